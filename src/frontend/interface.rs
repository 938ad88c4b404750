//! Notes what each of the project's files includes, declares and defines.

use super::Reader;
use super::clang::{Cursor, File};
use crate::core::interface::{DeclaredFunction, FileInterface, Interface};
use clang_sys::{
    CXCursor_FunctionDecl, CXCursor_InclusionDirective, CXCursor_MacroDefinition, CXCursor_MacroExpansion,
    CXCursor_StructDecl, CXCursor_UnionDecl, CXCursor_VarDecl,
};

impl<'u> Reader<'u> {
    /// Comes last, when all the types that the unit uses have been read.
    pub(super) fn read_interface(&mut self) {
        let mut files: Vec<FileInterface> = Vec::new();
        for file in &self.unit.files {
            files.push(FileInterface { path: file.source.name.to_string(), ..FileInterface::default() });
        }
        for &cursor in &self.top_level {
            if matches!(cursor.kind(), CXCursor_MacroDefinition | CXCursor_MacroExpansion) {
                continue;
            }
            if let Some((file, _)) = cursor.point().in_file()
                && let Some(index) = self.own_file(file)
            {
                self.note_declaration(cursor, &mut files[index]);
            }
        }
        let own = files.into_iter().zip(&self.unit.files).filter(|(_, file)| !file.system);
        self.unit.interface = Interface { triple: self.parsed.triple(), files: own.map(|(own, _)| own).collect() };
    }

    fn own_file(&self, file: File<'u>) -> Option<usize> {
        let index = self.files.get(&file)?.index();
        (!self.unit.files[index].system).then_some(index)
    }

    fn note_declaration(&self, cursor: Cursor<'u>, file: &mut FileInterface) {
        match cursor.kind() {
            CXCursor_InclusionDirective => {
                if let Some(index) = self.own_file(cursor.included_file()) {
                    file.includes.push(self.unit.files[index].source.name.to_string());
                }
            }
            CXCursor_FunctionDecl => file.functions.push(DeclaredFunction {
                name: cursor.name(),
                is_external: cursor.is_external(),
                is_hidden: cursor.is_hidden(),
            }),
            CXCursor_VarDecl => file.variables.push(cursor.name()),
            CXCursor_StructDecl | CXCursor_UnionDecl if cursor.is_definition() => {
                if let Some(&index) = self.records.get(&cursor.canonical().identity()) {
                    file.records.push(self.unit.types.records[index as usize].key);
                }
                for inner in cursor.children() {
                    self.note_declaration(inner, file);
                }
            }
            _ => {}
        }
    }
}
