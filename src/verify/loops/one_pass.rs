//! The least that is sound, for a run that has spent its budget: one pass, without invariants.

use super::LoopRun;

/// A loop that is entered only at its head still gets invariants until this many budgets are spent.
const GRACE: u64 = 2;

pub(super) fn is_due(run: &LoopRun) -> bool {
    let cx = &run.cx;
    if cx.owns_heap() || run.may_be_named() || !cx.is_spent() {
        return false;
    }
    let is_past_grace = cx.work_done() > GRACE * cx.mode.work;
    for (&block, states) in &cx.flow().waiting {
        let is_entered = run.cycle.contains(block) && !states.is_empty();
        if is_entered && (block != run.cycle.head || is_past_grace) {
            return true;
        }
    }
    false
}

/// The head stands for every state that any entry leads to.
pub(super) fn run(run: &mut LoopRun) {
    let cycle = run.cycle;
    let waiting = run.cx.flow().waiting.iter().filter(|(block, _)| cycle.contains(**block));
    let entries = waiting.flat_map(|(_, states)| states).cloned().collect();
    let entry = run.cx.merge_all_at(cycle.head, entries);
    for state in run.forget(entry).states {
        (run.runner.block)(run.cx, cycle.head, state);
    }
    (run.runner.steps)(run.cx, &cycle.steps);
    run.cx.flow_mut().waiting.remove(&cycle.head);
}
