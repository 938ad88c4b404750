//! Runs a loop's body once.

use super::LoopRun;
use crate::core::graph::Step;
use crate::core::{BlockId, Label, LoopSpec};
use crate::verify::invariants::Head;
use crate::verify::symbolic::{Context, Flow, State};

/// How to run code, which only the engine knows.
#[derive(Clone, Copy)]
pub struct Runner<'p> {
    pub block: fn(&mut Context<'p>, BlockId, State),
    pub steps: fn(&mut Context<'p>, &'p [Step]),
}

/// Where one iteration leads.
pub(super) struct Iteration {
    pub back: Vec<State>,
    /// The states that left the loop. They go no further unless they are resumed.
    pub out: Flow,
}

impl<'p> LoopRun<'_, 'p> {
    pub(super) fn spec(&self) -> Option<&'p LoopSpec> {
        self.cx.body().loop_at(self.cycle.head)
    }

    /// Whether a clause could name the start of an iteration.
    pub(super) fn may_be_named(&self) -> bool {
        let body = self.cx.body();
        !body.logicals.is_empty() || !body.loops.is_empty() || self.cx.is_specified()
    }

    pub(super) fn forget(&mut self, entry: State) -> Head {
        Head::forget(self.cx, self.cycle, entry, None)
    }

    pub(super) fn merge(&mut self, back: Vec<State>) -> Vec<State> {
        self.cx.merge_at(self.cycle.head, back)
    }

    pub(super) fn iterate(&mut self, states: Vec<State>) -> Iteration {
        let head = self.cycle.head;
        let outer = std::mem::take(self.cx.flow_mut());
        for mut state in states {
            if self.may_be_named() {
                state.mark(Label::LoopCurrent(head));
            }
            (self.runner.block)(self.cx, head, state);
        }
        (self.runner.steps)(self.cx, &self.cycle.steps);
        let mut out = std::mem::replace(self.cx.flow_mut(), outer);
        Iteration { back: out.waiting.remove(&head).unwrap_or_default(), out }
    }

    /// An iteration that reports nothing.
    pub(super) fn trial(&mut self, states: Vec<State>) -> Iteration {
        let LoopRun { cycle, runner, .. } = *self;
        self.cx.quietly(|cx| LoopRun { cx, cycle, runner }.iterate(states))
    }

    /// Runs one iteration in earnest, and gives the states that come back to the head.
    pub(super) fn advance(&mut self, states: Vec<State>) -> Vec<State> {
        let Iteration { back, out } = self.iterate(states);
        self.cx.resume(out);
        self.merge(back)
    }
}
