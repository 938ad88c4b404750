//! Runs one function forward on symbolic states, from its entry to its returns.

mod blocks;
mod calls;
mod instructions;

use crate::core::{Contract, FunctionId, Label, LoopSpec, Var};
use crate::link::Entry;
use crate::logic::term::Term;
use crate::prover::Budget;
use crate::verify::contracts;
use crate::verify::facts::{Bounds, Goal, KEEPS_FRAME, Knowledge, Mode, Outcome, Reason, Status};
use crate::verify::heap::Heap;
use crate::verify::symbolic::{Context, Env, State, Summaries};

/// Verifies a function for each case of its contract, or for the arguments that its callers pass.
pub fn verify<'p>(
    knowledge: &'p Knowledge<'p>,
    summaries: Summaries<'p>,
    mut mode: Mode,
    function: FunctionId,
    context: &Bounds,
) -> Outcome {
    if mode.guess && is_beyond_guessing(knowledge, function) {
        mode.budget = Budget::NONE;
    }
    let mut cx = Context::for_function(knowledge, summaries, mode, function);
    let (start, arguments) = entry_state(&mut cx, function);
    match cx.program.contract(cx.program.functions[function].sym) {
        Some(contract) => verify_against(&mut cx, function, contract, &start, &arguments),
        None => verify_in_context(&mut cx, function, context, start, &arguments),
    }
    cx.finish()
}

/// Whether only obligations are open, and quantified invariants make each query about a guess slow.
/// Guessed bounds hardly ever prove what such invariants did not.
fn is_beyond_guessing(knowledge: &Knowledge, function: FunctionId) -> bool {
    let functions = &knowledge.program.functions;
    let has_open_arithmetic = |&body: &FunctionId| {
        let mut checks = functions[body].body.checks.iter().zip(&knowledge.goals[body]);
        checks.any(|(check, goal)| *goal == Goal::Prove && !check.rule.is_obligation())
    };
    let mut clauses = functions[function].body.loops.iter().flat_map(LoopSpec::clauses);
    clauses.any(|clause| contracts::is_costly(&clause.formula))
        && !knowledge.inputs[function].bodies.iter().any(has_open_arithmetic)
}

/// A state that knows only the types of the arguments, and those arguments.
fn entry_state(cx: &mut Context, id: FunctionId) -> (State, Vec<Term>) {
    let function = &cx.program.functions[id];
    let is_started = cx.program.linkage[id].entry == Entry::Main && !cx.knowledge.profiles[id].is_called;
    let mut state = cx.empty_state(is_started && cx.program.main_runs_first);
    let arguments: Vec<Term> =
        function.body.parameters().map(|param| cx.fresh(&mut state, function.body.type_of(param))).collect();
    for &argument in arguments.iter().filter(|argument| **argument != Term::ZERO) {
        cx.prover.terms.backdate(argument);
    }
    if is_started
        && let Some(&count) = arguments.first()
        && function.body.type_of(Var(0)).int().is_some()
    {
        let is_natural = cx.prover.terms.le(Term::ZERO, count);
        cx.note_fact(&mut state, is_natural);
    }
    (state, arguments)
}

fn verify_in_context(cx: &mut Context, function: FunctionId, context: &Bounds, mut start: State, arguments: &[Term]) {
    if cx.assume_context(&mut start, function, arguments, context).is_err() {
        return;
    }
    cx.own_globals(&mut start, function);
    for (mut state, result) in blocks::run_body(cx, function, start, arguments, Vec::new()) {
        cx.rest(&mut state);
        cx.note_return(function, &state, arguments, result);
    }
}

fn verify_against<'p>(cx: &mut Context<'p>, id: FunctionId, contract: &'p Contract, start: &State, arguments: &[Term]) {
    let function = &cx.program.functions[id];
    for (index, case) in contract.cases.iter().enumerate() {
        cx.enter_case(index, case.ioc.is_some());
        for disjunct in &case.requires.0 {
            let env = Env::of_contract(contract, arguments);
            let Ok((mut state, env)) = Heap::new(cx).produce_disjunct(start.clone(), disjunct, env) else { continue };
            if disjunct.heap.is_empty() {
                cx.own_globals(&mut state, id);
            }
            let env = env.with_label(Label::Pre, &state);
            let permit = contracts::permit_of(cx, function, contract, env.at(&state), arguments);
            let returned = cx.permitting(permit, |cx| blocks::run_body(cx, id, state, arguments, env.logicals.clone()));
            contracts::check_returns(cx, id, case, &env, arguments, returned);
        }
    }
    if cx.strays() > 0 && contract.has_heap() {
        cx.record((function.sym, KEEPS_FRAME), Status::open(Reason::Unbounded));
    }
}
