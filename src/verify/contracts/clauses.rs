//! Proves clauses and takes their heap, or assumes them and adds it.

use crate::core::{CheckId, Clause, Formula, Spec, Sym};
use crate::rule::Rule;
use crate::verify::facts::{CheckKey, Goal, Reason, Status};
use crate::verify::heap::{Branch, Entailed, Heap};
use crate::verify::symbolic::{Context, Env, State};

/// A state, with the values that a formula's variables have in it.
pub type Bound<'p> = (State, Env<'p>);

/// Whether it has quantifiers, or logic functions that may hide them.
pub fn is_costly(formula: &Formula) -> bool {
    let mut found = false;
    formula.walk(&mut |spec| found |= matches!(spec, Spec::Forall(..) | Spec::Apply(..)));
    found
}

pub(super) fn key_of(owner: Sym, clause: &Clause) -> Option<CheckKey> {
    Some((owner, clause.check?))
}

/// Assumes those of a function's clauses that are trusted.
pub fn produce_clauses<'p>(
    cx: &mut Context<'p>,
    state: State,
    clauses: &'p [Clause],
    owner: Sym,
    env: Env<'p>,
) -> Vec<Bound<'p>> {
    let mut cases = vec![(state, env)];
    for clause in clauses {
        if cx.trust(key_of(owner, clause)) {
            for (state, env) in std::mem::take(&mut cases) {
                cases.extend(Heap::new(cx).produce(state, &clause.formula, env));
            }
        }
    }
    cases
}

/// Checks clauses one after the other, each on the heap that the earlier ones left.
pub fn consume_clauses<'p>(
    cx: &mut Context<'p>,
    state: State,
    clauses: impl IntoIterator<Item = &'p Clause>,
    owner: Sym,
    env: Env<'p>,
) -> Vec<Bound<'p>> {
    // Pure clauses may read cells that an earlier clause took.
    let env = env.at(&state);
    let mut cases = vec![(state, env)];
    for clause in clauses {
        for (state, env) in std::mem::take(&mut cases) {
            for branch in consume(cx, state, &[&clause.formula], env, key_of(owner, clause)) {
                cases.push((branch.state, branch.env));
            }
        }
    }
    cases
}

/// Checks that one of the formulas holds, and takes its heap. If that fails and the obligation is not
/// trusted, or no heap fits, there is also a branch with no formula.
pub(super) fn consume<'p>(
    cx: &mut Context<'p>,
    state: State,
    formulas: &[&'p Formula],
    env: Env<'p>,
    key: Option<CheckKey>,
) -> Vec<Branch<'p>> {
    let goal = match key {
        Some(key) if !is_excused(cx, key) => cx.goal(key),
        _ => Goal::Ignore,
    };
    let to_prove = key.filter(|_| goal == Goal::Prove);
    let has_heap = formulas.iter().any(|formula| formula.has_heap());
    if has_heap && key.is_some_and(|key| cx.knowledge.distrusted.contains(&key)) {
        return vec![Branch { state: state.without_heap(), formula: None, env }];
    }
    let use_solver = has_heap || to_prove.is_some_and(|key| !cx.has_failed(key));
    let Entailed { mut branches, failure, is_vacuous } = Heap::new(cx).entail(&state, formulas, &env, use_solver);
    if let Some(key) = to_prove {
        let status = match &failure {
            None if is_vacuous => Status::Vacuous,
            None => Status::Proved,
            Some(failure) => {
                cx.failure(state.path, failure.fact, failure.proof, Reason::Missing(failure.missing.clone()))
            }
        };
        cx.record(key, status);
    }
    let Some(failure) = failure else { return branches };
    if !has_heap && goal == Goal::Proved {
        return branches;
    }
    let is_trusted = !cx.in_ioc() && cx.trust(key);
    if !has_heap {
        if !is_trusted {
            branches.push(Branch { state, formula: None, env });
        }
        return branches;
    }
    // Heap that was matched in one way only may not be the heap that is really there.
    if !is_trusted {
        branches.clear();
    }
    if !is_trusted || failure.lacks_heap || goal == Goal::Proved {
        branches.push(Branch { state: state.without_heap(), formula: None, env });
    }
    branches
}

/// A loop's clauses are checked up to a permitted overflow, and are not assumed after one.
fn is_excused(cx: &Context, (sym, check): CheckKey) -> bool {
    let function = &cx.program.functions[cx.program.index[&sym]];
    cx.in_ioc() && function.body.checks[check.index()].rule == Rule::Invariant
}

/// What an assertion says may be assumed after it, and the heap stays as it is.
pub fn check_assertion<'p>(
    cx: &mut Context<'p>,
    state: State,
    formula: &'p Formula,
    check: Option<CheckId>,
) -> Vec<State> {
    // Assertions build on one another. Once one is distrusted, the costly ones are neither proved nor assumed.
    if is_costly(formula) && has_distrusted_assertion(cx) {
        if let Some(key) = cx.key_to_prove(check) {
            cx.record(key, Status::open(Reason::Unfounded));
        }
        return vec![state];
    }
    let env = cx.frame_env().at(&state);
    let key = check.map(|check| cx.key(check));
    let branches = consume(cx, state.clone(), &[formula], env, key);
    if formula.has_heap() || branches.iter().any(|branch| branch.formula.is_none()) {
        return vec![state];
    }
    branches.into_iter().map(|branch| branch.state).collect()
}

fn has_distrusted_assertion(cx: &Context) -> bool {
    let is_assertion =
        |check: CheckId| cx.body().checks.get(check.index()).is_some_and(|it| it.rule == Rule::Assertion);
    cx.knowledge.distrusted.iter().any(|&(sym, check)| sym == cx.function_sym() && is_assertion(check))
}
