//! Runs loops. Each strategy turns a state that enters a loop into states that cover all its exits.
//!
//! To add one, write its file and list it in `STRATEGIES`.

mod annotated;
mod fixed_point;
mod guessing;
mod induction;
mod iteration;
mod one_pass;
mod peeling;
mod state_machine;

pub use iteration::Runner;

use crate::core::graph::Loop;
use crate::verify::symbolic::{Context, State};

/// Gives whether it has run the loop from this state. One that has not must have reported nothing.
type Strategy = fn(&mut LoopRun, &State) -> bool;

/// The first that takes a state runs it. One that none takes goes to `fixed_point`.
const STRATEGIES: [Strategy; 2] = [annotated::run, state_machine::run];

/// One loop of the running function.
struct LoopRun<'a, 'p> {
    cx: &'a mut Context<'p>,
    cycle: &'p Loop,
    runner: Runner<'p>,
}

/// Takes the states that wait in the loop, and leaves states waiting at its exits.
pub fn run<'p>(cx: &mut Context<'p>, cycle: &'p Loop, runner: Runner<'p>) {
    let mut run = LoopRun { cx, cycle, runner };
    if one_pass::is_due(&run) {
        return one_pass::run(&mut run);
    }
    // A jump into the middle runs to the head first, and is then one more way to enter.
    if run.cx.flow().waiting.keys().any(|block| *block != cycle.head && cycle.contains(*block)) {
        (runner.steps)(run.cx, &cycle.steps);
    }
    let entries = run.cx.take_waiting(cycle.head);
    for state in peeling::peel(&mut run, entries) {
        if !STRATEGIES.iter().any(|strategy| strategy(&mut run, &state)) {
            fixed_point::run(&mut run, state);
        }
    }
}
