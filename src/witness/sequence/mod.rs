//! Witnesses that a user of a library could write: create an object, configure it, use it.

mod arguments;
mod creators;
mod lines;
mod names;
mod needs;
mod plan;
mod success;

use crate::core::Sym;
use serde::{Deserialize, Serialize};

pub(super) use lines::write;
pub use plan::{Plan, Planner, ROUNDS};

/// A run as C.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sequence {
    /// The definitions of the callbacks that it passes.
    pub callbacks: Vec<String>,
    /// The body of a function without a result.
    pub lines: Vec<String>,
    /// The functions that it calls.
    pub functions: Vec<Sym>,
}

impl Sequence {
    pub fn all_lines(&self) -> Vec<String> {
        self.callbacks.iter().chain(&self.lines).cloned().collect()
    }
}
