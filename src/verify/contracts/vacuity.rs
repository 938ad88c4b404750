//! Finds the contracts that no state can meet. Under one of those, everything is proved.

use crate::core::{Atom, Clause, Contract, ContractSource, Definition, Disjunct, Formula, Label, Premise, Spec, Sym};
use crate::guard;
use crate::link::Program;
use crate::logic::term::Term;
use crate::source::Problem;
use crate::verify::facts::{Knowledge, Mode};
use crate::verify::heap::Heap;
use crate::verify::symbolic::{Context, Env, State, Write};
use std::collections::BTreeSet;

/// A warning for each case, behavior, `ensures` of a bodiless function and predicate that is shown to be contradictory.
pub fn unmeetable(knowledge: &Knowledge, mode: Mode) -> Vec<Problem> {
    let mut problems = endless_predicates(knowledge.program);
    for (&sym, (contract, source)) in &knowledge.program.contracts {
        if contract.library {
            continue;
        }
        for premise in &source.premises {
            let judge = || judge(&mut Context::for_formulas(knowledge, mode), sym, contract, source, premise);
            if let Ok(Some(problem)) = guard::definition(&premise.span, judge) {
                problems.push(problem);
            }
        }
    }
    problems.sort();
    problems
}

fn judge<'p>(
    cx: &mut Context<'p>,
    sym: Sym,
    contract: &'p Contract,
    source: &ContractSource,
    premise: &'p Premise,
) -> Option<Problem> {
    let program = cx.program;
    let name = program.name(sym);
    let mut start = cx.empty_state(false);
    let arguments: Vec<Term> = contract.params.iter().map(|ty| cx.fresh(&mut start, *ty)).collect();
    let mut broken_promise = None;
    for (requires, ensures) in &premise.ways {
        for (state, env) in possible_states(cx, start.clone(), requires, Env::of_contract(contract, &arguments)) {
            // A body is held to its `ensures`.
            if program.analysed(sym).is_some() {
                return None;
            }
            broken_promise = Some(first_impossible(cx, contract, ensures, state, env)?);
        }
    }
    let Some(clause) = broken_promise else {
        let message =
            format!("no state meets this part of the contract of `{name}`, so what is proved under it means nothing");
        let help = "look for bounds that contradict each other or a type; arithmetic in a contract does not wrap";
        return Some(Problem::warning(premise.span.clone(), message).with_help(help.to_owned()));
    };
    let (span, _) = &source.clauses[clause.source as usize];
    let message = format!("`{name}` cannot meet this `ensures`, so all that follows a call to it is proved");
    let help = "write `ensures \\false` for a function that never returns";
    Some(Problem::warning(span.clone(), message).with_help(help.to_owned()))
}

fn possible_states<'p>(
    cx: &mut Context<'p>,
    state: State,
    formula: &'p Formula,
    env: Env<'p>,
) -> Vec<(State, Env<'p>)> {
    let mut cases = Heap::new(cx).produce(state, formula, env);
    cases.retain(|(state, _)| cx.prover.confirm_possible(state.path).is_ok());
    cases
}

/// The clause after which no state is left, unless it says outright that the function does not return.
fn first_impossible<'p>(
    cx: &mut Context<'p>,
    contract: &'p Contract,
    ensures: &'p [Clause],
    before: State,
    env: Env<'p>,
) -> Option<&'p Clause> {
    let mut env = env.at(&before).with_label(Label::Pre, &before);
    let write = match &contract.assigns {
        Some(assigns) if contract.traits == Default::default() => {
            Write::Areas(cx.assigned_areas(&mut env, assigns).into())
        }
        _ => Write::Everything,
    };
    let mut after = before.without_heap();
    after.memory = cx.write(after.memory, write);
    env.result = contract.result.map(|ty| cx.fresh(&mut after, ty));
    let mut cases = vec![(after, env)];
    for clause in ensures.iter().filter(|clause| !says_no_return(&clause.formula)) {
        for (state, env) in std::mem::take(&mut cases) {
            cases.extend(possible_states(cx, state, &clause.formula, env));
        }
        if cases.is_empty() {
            return Some(clause);
        }
    }
    None
}

/// `ensures ioc` has no disjunct left.
fn says_no_return(formula: &Formula) -> bool {
    let is_false = |(_, text): &(Spec, String)| matches!(text.as_str(), "false" | "\\false");
    formula.0.iter().all(|disjunct| disjunct.pure.iter().any(is_false))
}

/// The predicates that no finite heap meets, since each of their cases needs another instance without end.
fn endless_predicates(program: &Program) -> Vec<Problem> {
    let mut endless = BTreeSet::new();
    for &sym in program.definitions.keys() {
        if program.predicate(sym).is_some_and(|predicate| predicate.body.is_some()) {
            endless.insert(sym);
        }
    }
    loop {
        let before = endless.clone();
        let recurs = |case: &Disjunct| {
            case.heap.iter().any(|(atom, _)| matches!(atom, Atom::Instance(inner, _) if before.contains(inner)))
        };
        endless.retain(|sym| {
            let body = program.predicate(*sym).and_then(|predicate| predicate.body.as_ref());
            body.is_some_and(|body| body.0.iter().all(recurs))
        });
        if endless == before {
            break;
        }
    }
    let mut problems = Vec::new();
    for sym in endless {
        if let (Definition::Predicate(predicate), span) = &program.definitions[&sym] {
            let message = format!("no heap meets `{}`, since it has no base case", predicate.name);
            problems.push(Problem::warning(span.clone(), message));
        }
    }
    problems
}
