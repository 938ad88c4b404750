//! Calls: by contract, by inlining, by summary, or by knowing nothing.

use super::blocks;
use crate::core::{Call, FunctionId, Object, Sym};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::contracts;
use crate::verify::facts::Reason;
use crate::verify::symbolic::{Context, Results, State};

pub(super) fn run<'p>(cx: &mut Context<'p>, mut state: State, call: &'p Call) -> Result<Results, Unreachable> {
    let mut given = Vec::new();
    for (argument, _) in &call.args {
        given.push(cx.value(&mut state, argument)?);
    }
    let last_rest = cx.before_call(&mut state, call, &given);
    let mut results = call_targets(cx, state, call, &given)?;
    for (state, result) in &mut results {
        cx.after_call(state, call, &given, result, last_rest);
    }
    Ok(results)
}

fn call_targets<'p>(
    cx: &mut Context<'p>,
    mut state: State,
    call: &'p Call,
    given: &[Term],
) -> Result<Results, Unreachable> {
    if let Some(callee) = call.direct() {
        return call_function(cx, state, call, callee, given);
    }
    let pointer = cx.value(&mut state, &call.callee)?;
    match call.known_targets() {
        None => {
            for callee in cx.program.indirect_contracts(call) {
                if let Ok(state) = assume_target(cx, &state, pointer, callee) {
                    contracts::check_possible_call(cx, state, call, callee, given);
                }
            }
            cx.note_any_freed(&mut state);
            cx.apply_effects(&mut state, cx.program.indirect_effects());
            Ok(vec![(state, None)])
        }
        Some([only]) => call_function(cx, state, call, *only, given),
        Some(targets) => {
            let mut results = Results::new();
            for &target in targets {
                if let Ok(state) = assume_target(cx, &state, pointer, target)
                    && let Ok(after) = call_function(cx, state, call, target, given)
                {
                    results.extend(after);
                }
            }
            Ok(cx.merge_results(&state, call, results))
        }
    }
}

fn assume_target(cx: &mut Context, state: &State, pointer: Term, target: Sym) -> Result<State, Unreachable> {
    let address = cx.address(Object::Function(target));
    let is_target = match cx.function_at(pointer) {
        Some(other) if other != target => Term::FALSE,
        _ => cx.prover.terms.eq(pointer, address),
    };
    Ok(state.on(cx.prover.assume(state.path, is_target)?))
}

fn call_function<'p>(
    cx: &mut Context<'p>,
    mut state: State,
    call: &'p Call,
    sym: Sym,
    given: &[Term],
) -> Result<Results, Unreachable> {
    if let Some(contract) = cx.program.contract(sym) {
        return Ok(contracts::call_by_contract(cx, state, call, sym, contract, given));
    }
    let Some(callee) = cx.program.analysed(sym) else { return Ok(call_unknown(cx, state, call, sym)) };
    let body = &cx.program.functions[callee].body;
    let arguments = cx.pass(&mut state, call, given, body.parameters().map(|param| body.type_of(param)));
    let results = if cx.knowledge.profiles[callee].is_inlined {
        let inside = State { marks: Vec::new(), ..state.clone() };
        blocks::run_body(cx, callee, inside, &arguments, Vec::new())
    } else {
        if cx.program.may_free(call, sym) {
            cx.note_any_freed(&mut state);
        }
        call_by_summary(cx, state.clone(), callee, &arguments)?
    };
    Ok(cx.return_to(&state, call, results, body.result))
}

fn call_unknown(cx: &mut Context, mut state: State, call: &Call, sym: Sym) -> Results {
    if cx.program.may_free(call, sym) {
        cx.note_any_freed(&mut state);
    }
    if let Some(effects) = cx.program.unlisted_effects(sym) {
        cx.apply_effects(&mut state, effects);
    }
    let result = call.result.map(|var| cx.unknown_because(&mut state, cx.body().type_of(var), Reason::Result(sym)));
    vec![(state, result)]
}

fn call_by_summary(
    cx: &mut Context,
    mut state: State,
    callee: FunctionId,
    arguments: &[Term],
) -> Result<Results, Unreachable> {
    let function = &cx.program.functions[callee];
    cx.note_context(&state, callee, arguments);
    cx.apply_effects(&mut state, &cx.program.linkage[callee].effects);
    let result = function.body.result.map(|ty| cx.unknown_because(&mut state, ty, Reason::Result(function.sym)));
    cx.assume_summary(&mut state, callee, arguments, result)?;
    Ok(vec![(state, result)])
}
