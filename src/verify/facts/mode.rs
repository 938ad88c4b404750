//! How hard one run tries.

use crate::prover::Budget;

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
