//! The order of a scan. Each pass sees only the checks that those before it left open.

use super::schedule::Order;
use super::searches::{self, Depth};
use super::strategies::{self, Strategy, Subject};
use super::{Verifier, laws, objects, phase, sequences, suggestions, trust};
use crate::core::ByFunction;
use crate::verify::facts::Mode;

enum Pass {
    /// Cheap rounds over the call graph, which give summaries, contexts and the ranges of private memory.
    Inference,
    /// Looks for witnesses from each entry.
    Search(Depth),
    /// Runs each function that has open checks again, in the mode that the strategy gives it.
    Proof(&'static str, Strategy),
}

const PASSES: [Pass; 9] = [
    Pass::Inference,
    Pass::Search(Depth::Quick),
    Pass::Proof("solver", strategies::solver),
    Pass::Proof("guessing", strategies::guessing),
    Pass::Proof("state machines", strategies::state_machines),
    Pass::Proof("peeling", strategies::peeling),
    Pass::Search(Depth::Deep),
    Pass::Proof("invariants", strategies::checked_guessing),
    Pass::Proof("induction", strategies::induction),
];

/// After the first round, which assumes nothing of any caller.
const LATER_ROUNDS: [Order; 3] = [Order::CallersFirst, Order::CalleesFirst, Order::CallersFirst];

pub(super) fn scan(verifier: &mut Verifier) {
    laws::prove(verifier);
    run_passes(verifier);
    trust::withdraw_broken_frames(verifier, run_passes);
    trust::withdraw_unproved_obligations(verifier, run_passes);
    objects::prove(verifier, prove);
    // Once, since it changes no proof and needs the final statuses.
    sequences::find(verifier);
    suggestions::find(verifier);
}

/// Judges every check afresh, without the obligations that are distrusted by now.
fn run_passes(verifier: &mut Verifier) {
    verifier.rounds.start_over(verifier.options.rules);
    for pass in &PASSES {
        match *pass {
            Pass::Inference => phase(verifier.options, "inference", || infer(verifier)),
            Pass::Search(depth) => searches::run(verifier, depth),
            Pass::Proof(name, strategy) => prove(verifier, name, strategy),
        }
    }
}

fn infer(verifier: &mut Verifier) {
    let rounds = &mut verifier.rounds;
    rounds.run(Order::CalleesFirst, |_| Mode::CHEAP);
    verifier.general_summaries = rounds.summaries().clone();
    rounds.start_using_contexts();
    for order in LATER_ROUNDS {
        if verifier.program.functions.keys().any(|function| rounds.has_work(function)) {
            rounds.run(order, |_| Mode::CHEAP);
        }
    }
    // No later run knows more extents than these did.
    rounds.ignore_vacuous_checks();
}

fn prove(verifier: &mut Verifier, name: &'static str, strategy: Strategy) {
    let rounds = &mut verifier.rounds;
    let mut modes: ByFunction<Mode> = ByFunction::new();
    let mut is_worth_running = false;
    for function in verifier.program.functions.keys() {
        let subject = Subject::new(&rounds.knowledge, verifier.effort, function);
        let mode = strategy(&subject);
        is_worth_running |= mode.is_some() && rounds.has_work(function);
        // A round must run every function that reaches an open check. Repeating an earlier run costs nothing.
        modes.push(mode.unwrap_or(subject.solver_mode()));
    }
    if is_worth_running {
        phase(verifier.options, name, || rounds.run(Order::Any, |function| modes[function]));
    }
}
