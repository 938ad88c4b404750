//! The names in assembly, which can call any function and write any variable that it names.

use super::Reader;
use super::ast::Expr;
use super::attributes::is_listed;
use super::clang::Cursor;
use super::types::Kind;
use crate::core::Sym;
use crate::core::naming::HiddenUse;
use crate::source::text;
use clang_sys::CXCursor_UnexposedDecl;
use rustc_hash::FxHashSet;

const CALL_INSTRUCTIONS: &str =
    "call calll callq lcall icall rcall eicall callx0 callx8 bl blr blx bctrl blrl jal jalr jsr bsr brasl basr";

#[derive(Default)]
pub(super) struct Assembly {
    /// The words of the assembly in functions.
    inline: FxHashSet<String>,
    /// The same outside functions.
    in_file: FxHashSet<String>,
}

impl<'u> Reader<'u> {
    /// Does nothing if the top-level declaration is not assembly.
    pub(super) fn note_file_assembly(&mut self, cursor: Cursor<'u>) {
        if cursor.kind() != CXCursor_UnexposedDecl {
            return;
        }
        let printed = cursor.printed(true);
        if printed.starts_with("__asm") {
            self.assembly.in_file.extend(words_of_template(&printed));
        }
    }

    /// `function` is the printed text of the function that the statement is in.
    pub(super) fn note_inline_assembly(&mut self, function: &str, operands: &[Expr]) {
        let mut words = Vec::new();
        if function.contains("__asm {") {
            // Microsoft's blocks have no quotes.
            words.extend(text::words(function.as_bytes()).map(str::to_owned));
        }
        for line in function.lines().map(str::trim_start).filter(|line| line.starts_with("asm ")) {
            words.extend(words_of_template(line));
        }
        let types = &self.unit.types;
        let is_code = |operand: &Expr| {
            let ty = operand.without_casts().ty;
            matches!(types[types.pointee(ty).unwrap_or(ty)].kind, Kind::Function { .. })
        };
        let has_call = words.iter().any(|word| is_listed(CALL_INSTRUCTIONS, &word.to_lowercase()));
        self.unit.naming.assembly_calls |= has_call || operands.iter().any(is_code);
        self.assembly.inline.extend(words);
    }

    /// Comes when all functions and variables have been read.
    pub(super) fn resolve_assembly(&mut self) {
        for sym in self.symbols_in(&self.assembly.inline) {
            self.unit.naming.add_use(sym, HiddenUse::ByAssembly);
        }
        for sym in self.symbols_in(&self.assembly.in_file) {
            self.unit.naming.add_use(sym, HiddenUse::Unknown);
            self.unit.naming.in_file_assembly.insert(sym);
        }
    }

    fn symbols_in(&self, words: &FxHashSet<String>) -> Vec<Sym> {
        let mut found: Vec<Sym> = words.iter().map(|word| self.symbol_named(word)).collect();
        // The assembler knows a function's `static` as `function.name` or `name.0`.
        for variable in self.unit.variables.iter().filter(|variable| words.contains(&variable.name)) {
            found.extend(variable.storage.as_ref().map(|storage| storage.sym));
        }
        found
    }
}

/// The words in the first string of a statement, with and without what targets put before a name.
fn words_of_template(statement: &str) -> Vec<String> {
    let bytes = statement.as_bytes();
    let Some(literal) = text::tokens(bytes).find(|token| bytes[token.start] == b'"') else { return Vec::new() };
    let literal = &bytes[literal];
    let template = text::unescape(literal).unwrap_or_else(|| literal.to_vec());
    let mut found = Vec::new();
    for word in text::words(&template) {
        let word = word.trim_start_matches('$');
        found.push(word.to_owned());
        found.extend(word.strip_prefix('_').map(str::to_owned));
    }
    // A label may hold dots.
    let pieces = template.split(|&byte| !text::is_word_byte(byte) && byte != b'.');
    found.extend(pieces.filter(|piece| piece.contains(&b'.')).map(|piece| String::from_utf8_lossy(piece).into_owned()));
    found
}
