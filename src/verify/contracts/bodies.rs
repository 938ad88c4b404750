//! What a function's own contract asks of its body.

use super::clauses::{consume_clauses, key_of};
use super::globals;
use crate::core::{Access, Case, Clause, Contract, Function, FunctionId};
use crate::logic::term::Term;
use crate::verify::symbolic::{Area, Context, Env, Permit, Results, State};

/// More returning states than this are merged before the postcondition is checked.
const RETURNS_KEPT_APART: usize = 8;

/// Where a function that returns a struct writes it.
pub(super) fn result_area(cx: &mut Context, function: &Function, arguments: &[Term]) -> Option<Area> {
    if !function.signature.returns_record {
        return None;
    }
    let bytes = (*function.signature.by_value.first()?)?;
    Some(cx.area(*arguments.first()?, bytes, Access::BYTE))
}

/// What the body may write, if the contract limits it. `env` is that of the entry.
pub fn permit_of<'p>(
    cx: &mut Context<'p>,
    function: &Function,
    contract: &Contract,
    mut env: Env<'p>,
    arguments: &[Term],
) -> Option<Permit> {
    let assigns = contract.assigns.as_ref()?;
    let check = (function.sym, assigns.check?);
    let mut areas = cx.assigned_areas(&mut env, assigns);
    areas.extend(result_area(cx, function, arguments));
    Some(Permit { areas: areas.into(), check, birth: cx.prover.terms.clock, own_locals: None })
}

/// Checks a case's `ensures` in the states in which the body returns.
pub fn check_returns<'p>(
    cx: &mut Context<'p>,
    id: FunctionId,
    case: &'p Case,
    env: &Env<'p>,
    arguments: &[Term],
    returned: Results,
) {
    let states = keep_results(cx, id, case, arguments, returned);
    check_clauses(cx, id, case.ensures.iter().collect(), env, states);
    let Some(contract) = cx.program.contract(cx.program.functions[id].sym) else { return };
    cx.check_returns_without_overflow(|cx, returned| {
        let states = keep_results(cx, id, case, arguments, returned);
        let owed = case.owed.iter().map(|&(case, clause)| &contract.cases[case].ensures[clause]);
        check_clauses(cx, id, owed.collect(), env, states);
    });
}

/// The result is the only register from here on.
fn keep_results(cx: &mut Context, id: FunctionId, case: &Case, arguments: &[Term], returned: Results) -> Vec<State> {
    let function = &cx.program.functions[id];
    let mut states: Vec<State> = Vec::new();
    for (mut state, value) in returned {
        let result = function.body.result.map(|ty| value.unwrap_or_else(|| cx.fresh(&mut state, ty)));
        state.registers = result.into_iter().collect();
        state.marks.clear();
        cx.note_return(id, &state, arguments, result);
        globals::withhold_unnamed(cx, &mut state, case);
        states.push(state);
    }
    if states.len() > RETURNS_KEPT_APART { cx.merge(states) } else { states }
}

fn check_clauses<'p>(
    cx: &mut Context<'p>,
    id: FunctionId,
    clauses: Vec<&'p Clause>,
    env: &Env<'p>,
    states: Vec<State>,
) {
    let owner = cx.program.functions[id].sym;
    for state in states {
        let mut keys = clauses.iter().filter_map(|clause| key_of(owner, clause));
        if !keys.any(|key| cx.is_worth_proving(key)) {
            break;
        }
        let env = Env { result: state.registers.first().copied(), ..env.clone() };
        consume_clauses(cx, state, clauses.iter().copied(), owner, env);
    }
}
