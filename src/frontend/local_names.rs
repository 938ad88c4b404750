//! The types and constants that are declared inside functions, which an annotation sees only in their scope.

use super::ast::{Extent, FileId, VarId};
use super::types::TypeId;

/// Each function's are in the order of their declarations.
#[derive(Debug, Default)]
pub struct LocalNames(pub Vec<LocalName>);

#[derive(Clone, Debug)]
pub struct LocalName {
    pub name: String,
    pub meaning: LocalMeaning,
    /// From its declaration to the end of its block.
    pub scope: Extent,
    /// It hides the variables with a lower number, and the others hide it.
    pub next_variable: VarId,
}

#[derive(Clone, Copy, Debug)]
pub enum LocalMeaning {
    Constant(i128),
    Typedef(TypeId),
    Tag(TypeId),
}

impl LocalNames {
    /// Those that are in scope at an offset, innermost last.
    pub fn at(&self, file: FileId, offset: u32) -> Vec<LocalName> {
        let place = Extent { file, start: offset, end: offset.saturating_add(1) };
        self.0.iter().filter(|local| local.scope.contains(place)).cloned().collect()
    }
}
