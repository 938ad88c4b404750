//! What one run of the engine is told, and what it finds out.

use crate::core::{Access, Alias, CheckId, Sym, Unmodelled};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::prover::Budget;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A check of the program.
pub type CheckKey = (Sym, CheckId);

/// Stands for a function's promise to write only heap that it owns. It is never reported.
pub const KEEPS_FRAME: CheckId = CheckId(u32::MAX);

/// How hard one run tries.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Mode {
    pub budget: Budget,
    /// Whether to guess invariants from the loop's entry and weaken them until they are inductive.
    pub guess: bool,
    /// How many iterations of each loop to run before looking for an invariant.
    pub peel: u32,
    /// How many iterations to assume free of failures before the one that is checked.
    pub induction: u32,
    /// Whether to keep a state for each value of a loop's state variable.
    pub partition: bool,
    /// How many instructions a run may take before it stops looking for invariants.
    pub work: u64,
}

impl Mode {
    pub const CHEAP: Mode =
        Mode { budget: Budget::NONE, guess: false, peel: 0, induction: 0, partition: false, work: 25_000 };
}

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
    pub fn join(self, other: Status) -> Status {
        let always = [&self, &other].iter().all(|status| matches!(status, Status::Open { always: true, .. }));
        match self.max(other) {
            Status::Open { reason, .. } => Status::Open { reason, always },
            settled => settled,
        }
    }
}

/// Ranges for a fixed list of linear forms over a function's parameters and result.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Bounds {
    /// No execution gets here.
    Never,
    /// A form that the list is too short for may have any value.
    Within(Vec<Range>),
}

impl Bounds {
    pub const ANY: Bounds = Bounds::Within(Vec::new());

    pub fn join(&self, other: &Bounds) -> Bounds {
        self.combine(other, Range::join)
    }

    /// Like `join`, but a bound that moves jumps to a threshold, so that iteration ends.
    pub fn widen(&self, newer: &Bounds, thresholds: &[i128]) -> Bounds {
        self.combine(newer, |old, new| {
            let all = old.join(new);
            let below = thresholds.iter().copied().filter(|bound| *bound <= all.lo).max().unwrap_or(NEG_INF);
            let above = thresholds.iter().copied().filter(|bound| *bound >= all.hi).min().unwrap_or(POS_INF);
            all.with_bounds(if all.lo < old.lo { below } else { old.lo }, if all.hi > old.hi { above } else { old.hi })
        })
    }

    fn combine(&self, other: &Bounds, combine: impl Fn(Range, Range) -> Range) -> Bounds {
        match (self, other) {
            (Bounds::Never, known) | (known, Bounds::Never) => known.clone(),
            (Bounds::Within(a), Bounds::Within(b)) => {
                Bounds::Within(a.iter().zip(b).map(|(a, b)| combine(*a, *b)).collect())
            }
        }
    }
}

/// Memory that only the program's own assignments write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Private {
    Global(Sym, Access),
    Field(Alias),
}

/// The least and greatest value stored. A store that cannot lower the cell adds nothing to the first,
/// and one that cannot raise it nothing to the second.
pub type Stores = BTreeMap<Private, (i128, i128)>;

pub fn add_store(stores: &mut Stores, key: Private, (lo, hi): (i128, i128)) {
    let known = stores.entry(key).or_insert((POS_INF, NEG_INF));
    *known = (known.0.min(lo), known.1.max(hi));
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// The checks that were reached, also those of inlined callees.
    pub checks: BTreeMap<CheckKey, Status>,
    /// What the function returns.
    pub summary: Bounds,
    /// What it passes to the callees that were not inlined.
    pub contexts: BTreeMap<Sym, Bounds>,
    pub stores: Stores,
    /// The obligations that were assumed.
    pub relied_on: BTreeSet<CheckKey>,
    /// Why the run broke off. It then tells nothing.
    pub failure: Option<String>,
}

impl Default for Outcome {
    fn default() -> Outcome {
        let (checks, contexts, stores, relied_on, failure) = Default::default();
        Outcome { checks, summary: Bounds::Never, contexts, stores, relied_on, failure }
    }
}

/// The predicate invariants and lemmas that have been proved, and so may be used.
#[derive(Clone, Debug, Default, Hash)]
pub struct Laws {
    pub invariants: BTreeSet<Sym>,
    pub lemmas: Vec<Sym>,
}
