//! Guesses invariants, and tries them until a set holds as a whole.

use super::LoopRun;
use crate::prover::path::Path;
use crate::verify::invariants::{self, Guesses, Head, Templates, Trial};
use crate::verify::symbolic::State;

/// A guessed bound can limit a counter, that one a sum, and that one a sum of sums.
const LAYERS: u32 = 3;
const TRIALS_PER_LAYER: u32 = 14;

pub(super) fn improve(run: &mut LoopRun, head: &Head, mark: Path, templates: &mut Templates) {
    if !run.cx.mode.guess {
        return;
    }
    for _ in 0..LAYERS {
        let Some(back) = guess(run, head, templates) else { break };
        let known = templates.count();
        invariants::propose_more(run.cx, head, &Trial { back: &back, mark }, templates);
        if templates.count() == known || run.cx.is_spent() {
            break;
        }
    }
}

/// Improves the bounds if it finds an inductive set, and then gives the states that come back to the head.
fn guess(run: &mut LoopRun, head: &Head, templates: &mut Templates) -> Option<Vec<State>> {
    let mut guesses = Guesses::new(run.cx, head, templates);
    for _ in 0..TRIALS_PER_LAYER {
        let states = guesses.at_head(run.cx, head);
        let back = run.trial(states).back;
        let back = run.merge(back);
        if let Some(confirmed) = guesses.confirm(run.cx, head, &back) {
            *templates = confirmed;
            templates.tighten(run.cx, head, &back);
            return Some(back);
        }
        if run.cx.is_spent() {
            break;
        }
    }
    None
}
