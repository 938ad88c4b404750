//! How much work a scan does. It follows from the program's size alone, so results are repeatable.

use super::facts::Mode;
use crate::logic::prover::{Budget, Limits};
use crate::witness;

/// A program of this many instructions or more gets the least effort for each function.
const LARGE_PROGRAM: usize = 64_000;

pub fn tune(name: &str, default: u64) -> u64 { std::env::var(name).map_or(default, |it| it.parse().unwrap()) } // DEBUG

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
            16.. => tune("IL", 4000) as usize,
            4.. => tune("IL", 120) as usize,
            _ => tune("IL", 40) as usize,
        }
    }

    /// Whoever wrote a contract wants it proved, whatever the program's size.
    pub fn solver(self, is_specified: bool) -> Mode {
        let scale = if is_specified { self.0.max(32) } else { self.0 };
        let limits = if scale >= 16 { Limits { steps: 4000, terms: 3000 } } else { Limits { steps: 200, terms: 120 } };
        let (queries, resources) = if is_specified { (scale * 100, 3000 * u64::from(scale)) } else { (tune("SQ", 3) as u32 * scale, tune("SR", 4000) + 400 * u64::from(scale)) };
        Mode { budget: Budget { queries, resources, limits }, work: if is_specified { 400_000 } else { Mode::CHEAP.work }, ..Mode::CHEAP }
    }

    /// The further ways to prove what is still open in a function of this size, cheapest first.
    pub fn strategies(self, is_specified: bool, size: usize) -> Vec<Mode> {
        let work = if is_specified { 400_000 } else { tune("SW", 6000) * u64::from(self.0) };
        let [cheap, solver] = [Mode::CHEAP, self.solver(is_specified)].map(|mode| Mode { work, ..mode });
        match self.is_high() || is_specified {
            false if size > tune("GS", 400) as usize => Vec::new(),
            false => vec![Mode { guess: true, work: work.max(12_000), ..cheap }],
            true => vec![
                Mode { guess: true, ..cheap },
                Mode { partition: true, work: 2 * work, ..cheap },
                Mode { peel: 70, ..cheap },
                Mode { guess: true, ..solver },
                Mode { guess: true, peel: 1, induction: 1, ..solver },
            ],
        }
    }

    /// The search that comes before the solver.
    pub fn quick_search(self) -> witness::Effort {
        let scale = u64::from(self.0);
        witness::Effort { total: (tune("QT", 150_000) * scale).min(1_000_000), patience: (tune("QP", 15_000) * scale).min(120_000), per_run: 10_000 + 3000 * scale, queries: 0 }
    }

    /// The search for what no proof has settled. The entries of a program share its budget.
    pub fn deep_search(self, entries: usize, is_specified: bool) -> Option<witness::Effort> {
        let share = (u64::from(self.0) * 2 / (entries.next_power_of_two() as u64).max(2)).max(2);
        (self.is_high() || is_specified).then_some(witness::Effort { total: tune("DT", 200_000) * share, patience: tune("DP", 80_000) * share, per_run: 40_000 * share, queries: 8 + tune("DQ", 2) as u32 * share as u32 })
    }
}
