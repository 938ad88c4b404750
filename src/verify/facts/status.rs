//! What is asked and known of a check.

use crate::core::{CheckId, Sym, Unmodelled};
use serde::{Deserialize, Serialize};

/// A check of the program.
pub type CheckKey = (Sym, CheckId);

/// Stands for a function's promise to write only heap that it owns. It is never reported.
pub const KEEPS_FRAME: CheckId = CheckId(u32::MAX);

/// What a run is to do with a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Prove,
    /// An earlier run proved it, so it may be assumed.
    Proved,
    /// It is disabled, or known to fail.
    Ignore,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reason {
    /// Nothing known bounds the operands.
    Unbounded,
    /// It depends on the result of this function.
    Result(Sym),
    Invariant,
    Float,
    Volatile,
    Unmodelled(Unmodelled),
    /// The callee has a `requires` that is not supported.
    LeftOut,
    /// The part of a contract, or the piece of heap, that was missing.
    Missing(String),
    /// It rests on an obligation that is not proved.
    Unfounded,
    Budget,
}

/// From best to worst. Where a check is reached in several states, the worst counts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    /// It only asks for buffers whose extent is not known, so there is nothing to check.
    Vacuous,
    Proved,
    /// It may fail in an `ioc` case, and nowhere else.
    Intended,
    /// `always` tells that it fails in every state that reaches it.
    Open {
        reason: Reason,
        always: bool,
    },
}

impl Status {
    /// Open, and not known to fail everywhere.
    pub fn open(reason: Reason) -> Status {
        Status::Open { reason, always: false }
    }

    /// Proved if it holds, and else open for want of what `missing` names.
    pub fn proved_unless_missing(holds: bool, missing: &str) -> Status {
        if holds { Status::Proved } else { Status::open(Reason::Missing(missing.to_owned())) }
    }

    pub fn is_open(&self) -> bool {
        matches!(self, Status::Open { .. })
    }

    pub fn always_fails(&self) -> bool {
        matches!(self, Status::Open { always: true, .. })
    }

    pub fn join(self, other: Status) -> Status {
        let always = self.always_fails() && other.always_fails();
        match self.max(other) {
            Status::Open { reason, .. } => Status::Open { reason, always },
            settled => settled,
        }
    }
}
