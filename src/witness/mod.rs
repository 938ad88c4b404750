//! Searches for inputs with which an entry reaches a failure, and confirms them by a plain concrete run.

mod confirm;
mod flip;
mod search;
pub mod sequence;
mod shrink;
mod start;
mod state;
mod stretch;
#[cfg(test)]
mod tests;

use crate::core::{CheckId, Site, Sym};
use crate::interp::Replay;
use serde::{Deserialize, Serialize};

pub use crate::interp::{Cause, Root};
pub use search::{Effort, Found, Targets, search};
pub use sequence::Sequence;
pub use start::Start;
pub use state::ManagedState;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witness {
    pub check: (Sym, CheckId),
    pub entry: Sym,
    /// The calls that lead from the entry to the failure.
    pub calls: Vec<(Sym, Site)>,
    /// The failing operation's operands, or the call's arguments, where they are numbers.
    pub operands: Vec<Option<i128>>,
    /// Names and values, those that the failure depends on first.
    pub inputs: Vec<(String, String)>,
    /// The inputs that the failing values are computed from.
    pub causes: Vec<Cause>,
    /// The others that matter.
    pub conditions: Vec<Cause>,
    /// Whether an operation that is not known to be meant wrapped on the way.
    pub has_wrapped_before: bool,
    /// Whether the failing value comes from outside the program, with no help from odd state.
    pub from_outside: bool,
    /// Whether the run reads a variable before it is set, which no compiled program can be made to repeat.
    pub uninitialised: bool,
    /// How many loop iterations the run passed in closed form.
    pub skipped_iterations: u128,
    pub replay: Replay,
    /// The calls that a user makes, if the run starts with the program. The last is to the entry.
    pub sequence: Option<Sequence>,
}
