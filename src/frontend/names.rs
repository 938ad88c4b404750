//! Collects the macros, types, constants and globals that annotations mention.

use super::Reader;
use super::ast::{Extent, VarId};
use super::clang::Cursor;
use super::local_names::{LocalMeaning, LocalName};
use crate::source::text;
use clang_sys::{
    CXCursor_CompoundStmt, CXCursor_EnumConstantDecl, CXCursor_EnumDecl, CXCursor_FunctionDecl,
    CXCursor_MacroDefinition, CXCursor_StructDecl, CXCursor_TypedefDecl, CXCursor_UnionDecl, CXCursor_VarDecl,
};
use rustc_hash::FxHashMap;

/// `sizeof` in a contract reads these.
const SIZE_MACROS: [&str; 2] = ["__SIZEOF_DOUBLE__", "__SIZEOF_LONG_DOUBLE__"];

impl<'u> Reader<'u> {
    pub(super) fn read_names(&mut self, wanted: &[String]) {
        let mut declared: FxHashMap<String, Vec<Cursor<'u>>> = FxHashMap::default();
        for &cursor in &self.top_level {
            for named in named_parts(cursor) {
                declared.entry(named.name()).or_default().push(named);
            }
        }
        let in_comments = self.unit.comments.iter().flat_map(|comment| text::words(self.unit.text(*comment)));
        let mut queue: Vec<String> = in_comments.map(str::to_owned).chain(wanted.iter().cloned()).collect();
        queue.extend(SIZE_MACROS.map(str::to_owned));
        while let Some(name) = queue.pop() {
            for cursor in declared.remove(&name).unwrap_or_default() {
                if cursor.kind() == CXCursor_MacroDefinition {
                    let line = self.parsed.macro_text(cursor);
                    queue.extend(text::words(line.as_bytes()).map(str::to_owned));
                    self.unit.names.macros.insert(name.clone(), line);
                } else {
                    self.read_name(cursor);
                }
            }
        }
    }

    /// Makes the types and constants of a declaration inside a function known to the annotations in its scope.
    pub(super) fn read_local_names(&mut self, cursor: Cursor<'u>) {
        if cursor.kind() == CXCursor_FunctionDecl {
            return self.read_name(cursor);
        }
        let scope = self.scope_of(cursor);
        let next_variable = VarId(self.unit.variables.len() as u32);
        for named in named_parts(cursor) {
            let meaning = match named.kind() {
                CXCursor_EnumConstantDecl => LocalMeaning::Constant(self.constant_value(named)),
                CXCursor_TypedefDecl => LocalMeaning::Typedef(self.read_type(named.ty())),
                _ => LocalMeaning::Tag(self.read_type(named.ty())),
            };
            self.unit.types.local_names.0.push(LocalName { name: named.name(), meaning, scope, next_variable });
        }
    }

    fn scope_of(&self, declaration: Cursor<'u>) -> Extent {
        let declared = self.extent(declaration);
        let mut ends = Vec::new();
        for block in self.current.function.into_iter().flat_map(Cursor::descendants) {
            if block.kind() == CXCursor_CompoundStmt && self.extent(block).contains(declared) {
                ends.push(self.extent(block).end);
            }
        }
        Extent { file: declared.file, start: declared.end, end: ends.into_iter().min().unwrap_or(u32::MAX) }
    }

    fn constant_value(&mut self, constant: Cursor<'u>) -> i128 {
        let ty = self.read_type(constant.ty());
        self.unit.types.int(ty).map_or(0, |ty| ty.wrap(constant.enum_value()))
    }

    fn read_name(&mut self, cursor: Cursor<'u>) {
        let name = cursor.name();
        match cursor.kind() {
            CXCursor_FunctionDecl => {
                self.function(cursor);
            }
            CXCursor_VarDecl => {
                let id = self.variable(cursor);
                self.unit.names.globals.insert(name, id);
            }
            CXCursor_EnumConstantDecl => {
                let value = self.constant_value(cursor);
                self.unit.names.constants.insert(name, value);
            }
            CXCursor_TypedefDecl => {
                let ty = self.read_type(cursor.ty());
                self.unit.names.typedefs.insert(name, ty);
            }
            _ => {
                let ty = self.read_type(cursor.ty());
                self.unit.names.tags.insert(name, ty);
            }
        }
    }
}

/// A declaration, and the tags and constants declared inside it.
fn named_parts(cursor: Cursor) -> Vec<Cursor> {
    match cursor.kind() {
        CXCursor_StructDecl | CXCursor_UnionDecl | CXCursor_EnumDecl => {
            cursor.children().into_iter().flat_map(named_parts).chain([cursor]).collect()
        }
        CXCursor_MacroDefinition
        | CXCursor_TypedefDecl
        | CXCursor_EnumConstantDecl
        | CXCursor_VarDecl
        | CXCursor_FunctionDecl => vec![cursor],
        _ => Vec::new(),
    }
}
