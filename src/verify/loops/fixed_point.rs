//! The strategy that always works: forget what the loop writes, find what still holds, and run the body from there.

use super::iteration::Iteration;
use super::{LoopRun, guessing, induction};
use crate::verify::invariants::{self, Head, Templates, Trial};
use crate::verify::symbolic::{Context, State};

/// Inside another loop's trial, a loop that is nested deeper than this is run only once.
const DEPTH_REPEATED: u32 = 2;

pub(super) fn run(run: &mut LoopRun, entry: State) {
    let head = run.forget(entry);
    let out = iterate_from(run, head).out;
    run.cx.resume(out);
}

/// Finds invariants, and gives the iteration that stands for all.
pub(super) fn iterate_from(run: &mut LoopRun, mut head: Head) -> Iteration {
    let mark = run.cx.prover.mark();
    let first = run.trial(head.states.clone());
    let mut templates = invariants::propose(run.cx, &mut head, &Trial { back: &first.back, mark });
    templates.tighten(run.cx, &head, &first.back);
    let is_quiet = run.cx.is_quiet();
    let is_spent = run.cx.is_spent();
    if is_quiet && (run.cycle.depth > DEPTH_REPEATED || is_spent) {
        return with_invariants(run.cx, first, &templates);
    }
    if !is_quiet && !is_spent {
        // What the first invariants exclude may have hidden others.
        if templates.are_informative() {
            let states = templates.at_head(run.cx, &head);
            let back = run.trial(states).back;
            invariants::propose_more(run.cx, &head, &Trial { back: &back, mark }, &mut templates);
            templates.tighten(run.cx, &head, &back);
        }
        guessing::improve(run, &head, mark, &mut templates);
    }
    let states = templates.at_head(run.cx, &head);
    let states = induction::deepen(run, &head, states);
    run.iterate(states)
}

/// Tells the states after a trial what was found of its head, in place of running it again.
fn with_invariants(cx: &mut Context, mut trial: Iteration, templates: &Templates) -> Iteration {
    let waiting = trial.out.waiting.values_mut().flatten();
    let returned = trial.out.returned.iter_mut().map(|(state, _)| state);
    for state in waiting.chain(returned).chain(&mut trial.back) {
        if let Ok(better) = templates.assume(cx, state, false) {
            *state = better;
        }
    }
    trial
}
