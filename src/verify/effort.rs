//! How much work a scan does. It follows from the program's size alone, so results are repeatable.

use super::facts::Mode;
use crate::prover::{Budget, Limits};
use crate::witness;

/// A program of this many instructions or more gets the least effort for each function.
const LARGE_PROGRAM: usize = 64_000;

/// From 1 for a large program to 32 for a small one, times the user's factor.
#[derive(Clone, Copy, Debug)]
pub struct Effort(u32);

impl Effort {
    /// The scale moves in powers of two, so that a small edit leaves cached results valid.
    pub fn new(instructions: usize, factor: u32) -> Effort {
        Effort((1 << (LARGE_PROGRAM / instructions.max(1)).clamp(1, 32).ilog2()) * factor.clamp(1, 1000))
    }

    fn is_high(self) -> bool {
        self.0 >= 16
    }

    pub fn inline_limit(self) -> usize {
        match self.0 {
            16.. => 4000,
            4.. => 120,
            _ => 40,
        }
    }

    /// The largest function, with what it inlines, that gets more than the cheap rounds.
    pub fn size_limit(self) -> usize {
        if self.is_high() { usize::MAX } else { 40 + 20 * self.0 as usize }
    }

    /// Whoever wrote a contract wants it proved, whatever the program's size.
    pub fn solver(self, is_specified: bool, size: usize) -> Mode {
        let scale = if is_specified { self.0.max(32) } else { self.0 };
        let limits = if scale >= 16 { Limits { steps: 4000, terms: 3000 } } else { Limits { steps: 200, terms: 120 } };
        let (queries, resources, work) = match is_specified {
            true => (scale * 100, 3000 * u64::from(scale), 400_000),
            false if size > self.size_limit() => return Mode::CHEAP,
            false => (3 * scale, 4000 + 400 * u64::from(scale), Mode::CHEAP.work),
        };
        Mode { budget: Budget { queries, resources, limits, retries_whole: is_specified }, work, ..Mode::CHEAP }
    }

    /// The further ways to prove what is still open in a function of this size, cheapest first.
    pub fn strategies(self, is_specified: bool, size: usize) -> Vec<Mode> {
        let work = if is_specified { 400_000 } else { 12_000 + 3000 * u64::from(self.0) };
        let [cheap, solver] = [Mode::CHEAP, self.solver(is_specified, size)].map(|mode| Mode { work, ..mode });
        let (guess, is_small) = (Mode { guess: true, ..cheap }, is_specified || size <= 6 * self.0 as usize);
        match self.is_high() || is_specified {
            false if size > self.size_limit() => Vec::new(),
            false => vec![guess],
            true => vec![
                guess,
                Mode { partition: true, work: 4 * work, ..cheap },
                if is_small { Mode { peel: 70, work: 2 * work, ..cheap } } else { guess },
                if is_specified || size <= 12 * self.0 as usize { Mode { guess: true, ..solver } } else { guess },
                if is_small { Mode { guess: true, peel: 1, induction: 1, ..solver } } else { guess },
            ],
        }
    }

    /// The search that comes before the solver.
    pub fn quick_search(self) -> witness::Effort {
        let scale = u64::from(self.0);
        witness::Effort {
            total: (150_000 * scale).min(1_000_000),
            patience: (15_000 * scale).min(120_000),
            per_run: 10_000 + 3000 * scale,
            queries: 0,
        }
    }

    /// The search for what no proof has settled. The entries of a program share its budget.
    pub fn deep_search(self, entries: usize, is_specified: bool) -> Option<witness::Effort> {
        let share = (u64::from(self.0) * 2 / (entries.next_power_of_two() as u64).max(2)).max(2);
        (self.is_high() || is_specified).then_some(witness::Effort {
            total: 200_000 * share,
            patience: 80_000 * share,
            per_run: 40_000 * share,
            queries: 8 + 2 * share as u32,
        })
    }
}
