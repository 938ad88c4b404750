//! Runs a loop's first iterations one by one, which settles a short loop with no invariant.

use super::LoopRun;
use crate::verify::symbolic::State;

/// Peeling may use one part in this many of a run's budget.
const BUDGET_SHARE: u64 = 4;

/// Gives the states that are still in the loop.
pub(super) fn peel(run: &mut LoopRun, mut states: Vec<State>) -> Vec<State> {
    if run.spec().is_some() || run.cx.is_quiet() {
        return states;
    }
    for _ in 0..run.cx.mode.peel {
        if states.is_empty() || run.cx.work_done() > run.cx.mode.work / BUDGET_SHARE {
            break;
        }
        states = run.advance(states);
    }
    states
}
