//! k-induction: the first iterations from the entry, and any later one after as many that passed.

use super::LoopRun;
use crate::verify::invariants::Head;
use crate::verify::symbolic::State;

/// Runs the first iterations. From states for any iteration, gives states for any that comes after those.
pub(super) fn deepen(run: &mut LoopRun, head: &Head, mut any: Vec<State>) -> Vec<State> {
    if run.cx.is_quiet() || run.spec().is_some() || run.cx.owns_heap() {
        return any;
    }
    let mut first = vec![head.entry.clone()];
    for _ in 0..run.cx.mode.induction {
        first = run.advance(first);
        let back = run.trial(any).back;
        any = run.merge(back);
    }
    any
}
