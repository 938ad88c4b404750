//! Attributes of types. One that is not known to be harmless is taken to switch off C's aliasing rules.

use super::Reader;
use super::clang::{Cursor, Type};
use crate::source::{Problem, text};
use clang_sys::{
    CXCursor_FunctionDecl, CXType_Atomic, CXType_ConstantArray, CXType_Elaborated, CXType_ExtVector,
    CXType_IncompleteArray, CXType_Pointer, CXType_Typedef, CXType_VariableArray, CXType_Vector,
};

/// Attributes that say nothing of memory, or whose whole effect is in the sizes and offsets that clang gives.
const HARMLESS: &[&str] = &[
    "align_value",
    "aligned",
    "alloc_align",
    "alloc_size",
    "annotate",
    "availability",
    "btf_decl_tag",
    "btf_type_tag",
    "cdecl",
    "counted_by",
    "deprecated",
    "enum_extensibility",
    "ext_vector_type",
    "fastcall",
    "flag_enum",
    "format",
    "guarded_by",
    "maybe_unused",
    "mode",
    "ms_abi",
    "ms_struct",
    "nodebug",
    "nodiscard",
    "nonnull",
    "nonstring",
    "noreturn",
    "packed",
    "regparm",
    "sentinel",
    "stdcall",
    "sysv_abi",
    "transparent_union",
    "unavailable",
    "unused",
    "used",
    "vector_size",
    "visibility",
    "warn_unused_result",
];

/// GCC swaps the bytes of such a struct's members. Clang drops the attribute and the pragma.
const BYTE_ORDER: &str = "scalar_storage_order";

impl<'u> Reader<'u> {
    /// Looks for the attributes that leave no trace in clang's types.
    pub(super) fn read_dropped_attributes(&mut self) {
        let mut speaks_of_aliasing = false;
        for file in &self.unit.files {
            let bytes = &file.source.bytes;
            speaks_of_aliasing |= mentions_may_alias(bytes);
            if memchr::memmem::find(bytes, BYTE_ORDER.as_bytes()).is_none() {
                continue;
            }
            let is_it = |token: &text::Piece| bare(&bytes[token.clone()]) == BYTE_ORDER;
            if let Some(token) = text::tokens(bytes).find(is_it) {
                let span = file.source.span(token.start as u32, token.end as u32);
                let message = format!("`{BYTE_ORDER}` is ignored: the struct is taken to have the target's byte order");
                let help = "do not rely on verdicts for code that also uses such a struct as bytes".to_owned();
                self.unit.problems.push(Problem::warning(span, message).with_help(help));
            }
        }
        if speaks_of_aliasing && self.top_level.iter().any(|&cursor| self.is_function_with_may_alias(cursor)) {
            self.unit.types.no_strict_aliasing = true;
        }
    }

    /// In a function the attribute may be in a cast, or on a type that is only named through `typeof`.
    fn is_function_with_may_alias(&self, cursor: Cursor<'u>) -> bool {
        if cursor.kind() != CXCursor_FunctionDecl || !cursor.is_definition() || cursor.point().is_system() {
            return false;
        }
        let written = self.unit.text(self.extent(cursor));
        text::tokens(written).any(|token| mentions_may_alias(&written[token]))
            || mentions_may_alias(cursor.printed(true).as_bytes())
    }
}

/// Whether a `typedef` on the way to a type lets it alias others, or overlap itself at odd addresses.
pub(super) fn has_loose_typedef(written: Type) -> bool {
    let mut ty = written;
    loop {
        ty = match ty.kind() {
            CXType_Elaborated => ty.named(),
            CXType_Pointer => ty.pointee(),
            CXType_Atomic => ty.atomic_value(),
            CXType_ConstantArray | CXType_IncompleteArray | CXType_VariableArray => ty.element(),
            CXType_Typedef => {
                let declaration = ty.declaration();
                // A vector is only ever accessed as bytes.
                let is_vector = matches!(ty.canonical().kind(), CXType_Vector | CXType_ExtVector);
                if declaration.has_attributes() && !is_vector && (may_alias(declaration) || is_underaligned(ty)) {
                    return true;
                }
                declaration.underlying_type()
            }
            _ => return false,
        };
    }
}

fn is_underaligned(ty: Type) -> bool {
    ty.alignment() < ty.canonical().alignment()
}

/// Whether the declaration of a type or member has `may_alias`, or an attribute that is not known.
pub(super) fn may_alias(declaration: Cursor) -> bool {
    declaration.has_attributes() && !attributes(&declaration.printed(false)).iter().all(|name| HARMLESS.contains(name))
}

/// Macros for the attribute have names such as `G_GNUC_MAY_ALIAS`.
fn mentions_may_alias(text: &[u8]) -> bool {
    [b"may_alias", b"MAY_ALIAS"].iter().any(|word| memchr::memmem::find(text, *word).is_some())
}

fn bare(word: &[u8]) -> &str {
    std::str::from_utf8(word).unwrap_or_default().trim_matches('_')
}

/// Clang prints one attribute to each `__attribute__((...))` or `[[...]]`.
fn attributes(printed: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for opener in ["__attribute__((", "[["] {
        for (at, _) in printed.match_indices(opener) {
            let mut words = text::words(&printed.as_bytes()[at + opener.len()..]).map(|word| word.trim_matches('_'));
            names.extend(words.find(|word| !matches!(*word, "gnu" | "clang")));
        }
    }
    names
}
