//! The clauses that only a function without a body can have.

use super::Spec;
use serde::{Deserialize, Serialize};

/// What is special about a bodiless function, beyond `requires`, `ensures` and `assigns`.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Traits {
    /// Whether the result, and what `assigns` names, come from outside the program.
    pub input: bool,
    /// The contract allows more than the function does, so a witness may not choose its results.
    pub loose: bool,
    /// The parameters that are allocation sizes or copy lengths.
    pub sizes: Vec<u32>,
    pub frees: Option<Spec>,
    /// The parameter that is a `scanf` format, and the one that is the text to scan, if any.
    pub scans: Option<(u32, Option<u32>)>,
    /// The parameter that is a `printf` format.
    pub prints: Option<u32>,
    /// Whether it may call a function that was passed to the library.
    pub calls_back: bool,
    /// Whether it keeps a pointer argument after it returns.
    pub retains: bool,
}
