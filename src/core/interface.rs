//! What a unit's files declare, from which linking tells what a library offers its users.

use super::RecordKey;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Interface {
    /// The machine that it was parsed for.
    pub triple: String,
    /// The project's own files that went into the unit. The first is the unit's own.
    pub files: Vec<FileInterface>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileInterface {
    pub path: String,
    /// The project's own files that it includes directly.
    pub includes: Vec<String>,
    pub functions: Vec<DeclaredFunction>,
    pub variables: Vec<String>,
    /// The structs and unions that it defines, if the unit uses them.
    pub records: Vec<RecordKey>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeclaredFunction {
    pub name: String,
    pub is_external: bool,
    /// Whether its visibility keeps it out of a shared library's symbols.
    pub is_hidden: bool,
}
