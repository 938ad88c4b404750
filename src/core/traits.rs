//! The clauses that only a function without a body can have.

use super::{Region, Spec};
use serde::{Deserialize, Serialize};

/// What is special about a bodiless function, beyond `requires`, `ensures` and `assigns`.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Traits {
    /// Whether the result, and what `assigns` names, come from outside the program.
    pub input: bool,
    /// The contract allows more than the function does, so a witness may not choose its results.
    pub loose: bool,
    /// Results that meet these, and the `ensures`, can really happen. Only witnesses use them.
    pub happens: Vec<Spec>,
    /// The part of the written memory that a witness may choose, after a call that succeeds.
    pub delivers: Vec<Region>,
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
    /// Whether it leaves `errno` and the library's other globals alone.
    pub quiet: bool,
    /// Whether it can wait for another thread or process, whose writes are then seen.
    pub waits: bool,
    /// Whether it may write any memory that has escaped, without running the program's code.
    pub overwrites: bool,
    /// Whether it may write memory that the library was given earlier, such as the buffer of a stream.
    pub reuses: bool,
    /// The parameter that is the stream which it writes to.
    pub stream: Option<u32>,
}
