//! How much work a scan does. It follows from the program's size alone, so results are repeatable.
//!
//! Sizes count instructions of the core language.

use super::candidates::Patience;
use crate::prover::{Budget, Limits};
use crate::verify::facts::Mode;
use crate::witness;

/// A program of this size or more gets the least effort for each function.
const LARGE_PROGRAM: usize = 64_000;
/// The scale of a small program, and the least from which programs get every pass.
const FULL_SCALE: u32 = 32;
const HIGH_SCALE: u32 = 16;
const MIDDLE_SCALE: u32 = 4;
const LARGEST_FACTOR: u32 = 1000;

/// An amount that grows with the scale.
#[derive(Clone, Copy)]
struct Scaled {
    base: u64,
    per_scale: u64,
}

/// The largest function that is inlined at a high, a middle and a low scale.
const INLINED_SIZES: [usize; 3] = [4000, 120, 40];
const SOLVED_SIZE: Scaled = Scaled { base: 40, per_scale: 20 };
const UNROLLED_SIZE: Scaled = Scaled { base: 0, per_scale: 6 };
const CHECKED_GUESSING_SIZE: Scaled = Scaled { base: 0, per_scale: 12 };

const QUERIES: Scaled = Scaled { base: 0, per_scale: 3 };
const QUERY_RESOURCES: Scaled = Scaled { base: 4000, per_scale: 400 };
const SMALL_QUERY: Limits = Limits { steps: 200, terms: 120 };
const LARGE_QUERY: Limits = Limits { steps: 4000, terms: 3000 };
const LOOP_WORK: Scaled = Scaled { base: 12_000, per_scale: 3000 };

const SPECIFIED_QUERIES: Scaled = Scaled { base: 0, per_scale: 100 };
const SPECIFIED_QUERY_RESOURCES: Scaled = Scaled { base: 0, per_scale: 3000 };
const SPECIFIED_WORK: u64 = 400_000;

/// The inference of object invariants may run the code that changes objects this often, and a little more.
const OBJECT_ROUNDS: usize = 3;
const OBJECT_SIZE: Scaled = Scaled { base: 0, per_scale: 1000 };
const REPEATED_WRITER_SIZE: Scaled = Scaled { base: 200, per_scale: 50 };
const HIGH_PATIENCE: Patience = Patience { joins: 2, thresholds: 3 };
const LOW_PATIENCE: Patience = Patience { joins: 1, thresholds: 1 };

/// The searches count steps of the interpreter.
const QUICK_STEPS: Scaled = Scaled { base: 0, per_scale: 150_000 };
const MOST_QUICK_STEPS: u64 = 1_000_000;
const QUICK_PATIENCE: Scaled = Scaled { base: 0, per_scale: 15_000 };
const MOST_QUICK_PATIENCE: u64 = 120_000;
const QUICK_RUN_STEPS: Scaled = Scaled { base: 10_000, per_scale: 3000 };

/// These grow with an entry's share of the scale.
const DEEP_STEPS: Scaled = Scaled { base: 0, per_scale: 200_000 };
const DEEP_PATIENCE: Scaled = Scaled { base: 0, per_scale: 80_000 };
const DEEP_RUN_STEPS: Scaled = Scaled { base: 0, per_scale: 40_000 };
const DEEP_QUERIES: Scaled = Scaled { base: 8, per_scale: 2 };
const LEAST_DEEP_SHARE: u32 = 2;

/// For one sequence of calls, and for all of a program's.
const SEQUENCE_STEPS: Scaled = Scaled { base: 60_000, per_scale: 15_000 };
const SEQUENCE_PATIENCE: Scaled = Scaled { base: 10_000, per_scale: 5000 };
const SEQUENCE_RUN_STEPS: Scaled = Scaled { base: 40_000, per_scale: 2000 };
const ALL_SEQUENCE_STEPS: Scaled = Scaled { base: 2_500_000, per_scale: 100_000 };
const BRIEF_SEQUENCE_SHARE: u64 = 3;
/// A sequence gets a query of the solver for this much of the scale.
const SCALE_PER_SEQUENCE_QUERY: u32 = 4;

impl Scaled {
    fn at(self, scale: u32) -> u64 {
        self.base + self.per_scale * u64::from(scale)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// From 1 for a large program to `FULL_SCALE` for a small one, times the user's factor.
    scale: u32,
}

impl Effort {
    /// The scale moves in powers of two, so that a small edit leaves cached results valid.
    pub fn new(program_size: usize, factor: u32) -> Effort {
        let share = (LARGE_PROGRAM / program_size.max(1)).clamp(1, FULL_SCALE as usize);
        Effort { scale: (1 << share.ilog2()) * factor.clamp(1, LARGEST_FACTOR) }
    }

    pub(super) fn is_high(self) -> bool {
        self.scale >= HIGH_SCALE
    }

    pub(super) fn inline_limit(self) -> usize {
        let [high, middle, low] = INLINED_SIZES;
        match self.scale {
            HIGH_SCALE.. => high,
            MIDDLE_SCALE.. => middle,
            _ => low,
        }
    }

    /// The largest function, with what it inlines, that gets more than the cheap rounds.
    pub(super) fn size_limit(self) -> usize {
        if self.is_high() { usize::MAX } else { SOLVED_SIZE.at(self.scale) as usize }
    }

    /// The largest that gets peeling and induction.
    pub(super) fn unrolling_limit(self) -> usize {
        UNROLLED_SIZE.at(self.scale) as usize
    }

    pub(super) fn checked_guessing_limit(self) -> usize {
        CHECKED_GUESSING_SIZE.at(self.scale) as usize
    }

    pub(super) fn loop_work(self, is_specified: bool) -> u64 {
        if is_specified { SPECIFIED_WORK } else { LOOP_WORK.at(self.scale) }
    }

    /// The sum of the sizes of the runs after which a candidate for an object invariant is dropped once it breaks.
    pub(super) fn object_work(self, size_of_writers: usize) -> usize {
        OBJECT_ROUNDS * size_of_writers + OBJECT_SIZE.at(self.scale) as usize
    }

    /// The largest function that is run again under each new candidate.
    pub(super) fn repeated_writer_limit(self) -> usize {
        if self.is_high() { usize::MAX } else { REPEATED_WRITER_SIZE.at(self.scale) as usize }
    }

    pub(super) fn object_patience(self) -> Patience {
        if self.is_high() { HIGH_PATIENCE } else { LOW_PATIENCE }
    }

    pub(super) fn solver_mode(self) -> Mode {
        let budget = Budget {
            queries: QUERIES.at(self.scale) as u32,
            resources: QUERY_RESOURCES.at(self.scale),
            limits: if self.is_high() { LARGE_QUERY } else { SMALL_QUERY },
            retries_whole: false,
        };
        Mode { budget, ..Mode::CHEAP }
    }

    /// For contracts and lemmas, whatever the program's size.
    pub fn specified_mode(self) -> Mode {
        let scale = self.scale.max(FULL_SCALE);
        let budget = Budget {
            queries: SPECIFIED_QUERIES.at(scale) as u32,
            resources: SPECIFIED_QUERY_RESOURCES.at(scale),
            limits: LARGE_QUERY,
            retries_whole: true,
        };
        Mode { budget, work: SPECIFIED_WORK, ..Mode::CHEAP }
    }

    /// The search that comes before the solver.
    pub(super) fn quick_search(self) -> witness::Effort {
        witness::Effort {
            total: QUICK_STEPS.at(self.scale).min(MOST_QUICK_STEPS),
            patience: QUICK_PATIENCE.at(self.scale).min(MOST_QUICK_PATIENCE),
            per_run: QUICK_RUN_STEPS.at(self.scale),
            queries: 0,
        }
    }

    /// The search for what no proof has settled. The entries of a program share twice its scale, and none gets more than half.
    pub(super) fn deep_search(self, entries: usize) -> witness::Effort {
        let sharers = entries.next_power_of_two().max(2) as u32;
        let share = (2 * self.scale / sharers).max(LEAST_DEEP_SHARE);
        witness::Effort {
            total: DEEP_STEPS.at(share),
            patience: DEEP_PATIENCE.at(share),
            per_run: DEEP_RUN_STEPS.at(share),
            queries: DEEP_QUERIES.at(share) as u32,
        }
    }

    /// A brief search is for a sequence that later ones extend.
    pub(super) fn sequence_search(self, is_brief: bool) -> witness::Effort {
        let share = if is_brief { BRIEF_SEQUENCE_SHARE } else { 1 };
        witness::Effort {
            total: SEQUENCE_STEPS.at(self.scale) / share,
            patience: SEQUENCE_PATIENCE.at(self.scale) / share,
            per_run: SEQUENCE_RUN_STEPS.at(self.scale),
            queries: self.scale / SCALE_PER_SEQUENCE_QUERY / share as u32,
        }
    }

    pub(super) fn all_sequence_steps(self) -> u64 {
        ALL_SEQUENCE_STEPS.at(self.scale)
    }
}
