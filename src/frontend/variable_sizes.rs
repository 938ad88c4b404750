//! `sizeof` of a variable-length array. libclang does not give a type that is its operand, so that is read from the
//! function as clang prints it.

use super::Reader;
use super::ast::{Expr, ExprKind};
use super::clang::Cursor;
use super::types::{Kind, TypeId};
use crate::source::text;
use clang_sys::{CXCursor_MacroDefinition, CXCursor_TypeRef, CXCursor_UnaryExpr};
use rustc_hash::FxHashSet;

/// The word that decides the size of a basic type, with the macro that gives it. The first that fits counts.
const SIZE_MACROS: &[(&str, &str)] = &[
    ("long double", "__SIZEOF_LONG_DOUBLE__"),
    ("long long", "__SIZEOF_LONG_LONG__"),
    ("long", "__SIZEOF_LONG__"),
    ("short", "__SIZEOF_SHORT__"),
    ("int", "__SIZEOF_INT__"),
    ("__int128", "__SIZEOF_INT128__"),
    ("float", "__SIZEOF_FLOAT__"),
    ("double", "__SIZEOF_DOUBLE__"),
];

impl<'u> Reader<'u> {
    pub(super) fn variable_size(&mut self, cursor: Cursor<'u>, children: Vec<Cursor<'u>>, ty: TypeId) -> Expr {
        let named = cursor.children().into_iter().find(|child| child.kind() == CXCursor_TypeRef);
        let named = named.map(|reference| self.read_type(reference.ty()));
        let operands = self.distinct_operands(without_repeats(children));
        let kind = match &operands[..] {
            [] => ExprKind::VariableSize { operands, of: named, element_bytes: None },
            [only] if matches!(self.unit.types[only.ty].kind, Kind::Array(..)) => {
                ExprKind::VariableSize { of: Some(only.ty), operands, element_bytes: None }
            }
            _ => ExprKind::VariableSize { operands, of: None, element_bytes: self.element_bytes(cursor, named) },
        };
        Expr { kind, ty, location: Some(self.locate(cursor, "")) }
    }

    /// The size of `T` in `sizeof(T[a][b])`. `named` is the `typedef` or tag in `T`, if it has one.
    fn element_bytes(&mut self, cursor: Cursor<'u>, named: Option<TypeId>) -> Option<u64> {
        let printed = self.printed_array_type(cursor)?;
        let (element, _) = printed.split_once('[')?;
        // `typeof`, `_Atomic(...)`, and pointers to arrays or functions.
        if element.contains('(') {
            return None;
        }
        if element.contains('*') {
            return Some(u64::from(self.unit.types.target.pointer) / 8);
        }
        if let Some(named) = named {
            return self.unit.types[named].bytes;
        }
        let is_neutral = |word: &&str| matches!(*word, "const" | "volatile" | "signed" | "unsigned");
        let words: Vec<&str> = text::words(element.as_bytes()).filter(|word| !is_neutral(word)).collect();
        match words.join(" ").as_str() {
            "char" | "_Bool" | "bool" => Some(1),
            name => self.predefined(SIZE_MACROS.iter().find(|(basic, _)| *basic == name)?.1),
        }
    }

    /// Pairs the cursors and the printed types of the function's `sizeof(T[n])`, if there are as many of each.
    fn printed_array_type(&mut self, cursor: Cursor<'u>) -> Option<String> {
        let function = self.current.function?;
        let mut seen = FxHashSet::default();
        let mut cursors = function.descendants();
        cursors.retain(|&other| is_size_of_written_array(other) && seen.insert(other.identity()));
        // Clang prints a space between `sizeof` and an expression, and none before a type.
        let printed = function.printed(true).replace("sizeof (", "size_of_value (");
        let mut types = text::argument_lists(&printed, "sizeof", ";").concat();
        types.retain(|ty| has_variable_bound(ty));
        if types.len() != cursors.len() {
            return None;
        }
        let position = cursors.iter().position(|other| other.identity() == cursor.identity())?;
        Some(types.swap_remove(position))
    }

    fn predefined(&self, name: &str) -> Option<u64> {
        let mut macros = self.top_level.iter().filter(|cursor| cursor.kind() == CXCursor_MacroDefinition);
        let definition = macros.find(|cursor| cursor.name() == name)?;
        self.parsed.macro_text(*definition).split_whitespace().nth(1)?.parse().ok()
    }
}

/// libclang gives a bound that is not constant twice, as two trees.
fn without_repeats(bounds: Vec<Cursor>) -> Vec<Cursor> {
    let mut distinct: Vec<Cursor> = Vec::new();
    for bound in bounds {
        if !distinct.iter().any(|known| known.point().same_as(bound.point())) {
            distinct.push(bound);
        }
    }
    distinct
}

fn is_size_of_written_array(cursor: Cursor) -> bool {
    if cursor.kind() != CXCursor_UnaryExpr || cursor.evaluate().is_some() {
        return false;
    }
    let mut operands = cursor.children();
    operands.retain(|child| child.is_expression());
    !operands.is_empty() && operands.iter().all(|operand| !operand.ty().canonical().name().contains('['))
}

/// Clang prints a constant bound as a number.
fn has_variable_bound(ty: &str) -> bool {
    ty.split('[').skip(1).any(|rest| !rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(']'))
}
