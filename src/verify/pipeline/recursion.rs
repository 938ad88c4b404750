//! Grows the contexts and summaries of a recursion from nothing until they hold.

use super::rounds::Run;
use crate::core::{Expr, FunctionId};
use crate::link::Program;
use crate::verify::facts::Bounds;
use crate::verify::symbolic::Summaries;

/// Bounds are joined for this many steps, then widened, and in the end given up.
const JOINING_STEPS: u32 = 3;
const WIDENING_STEPS: u32 = 16;
const THRESHOLDS: usize = 12;
const LARGEST_THRESHOLD: u128 = 0xffff_ffff;

/// `outer` is what each member is passed from outside the recursion, and `others` what other functions return.
pub(super) fn fixed_point(
    program: &Program,
    members: &[FunctionId],
    outer: &[Bounds],
    others: Summaries,
    run_one: impl Fn(FunctionId, Bounds, Summaries) -> Run,
) -> Vec<Run> {
    let run_all = |contexts: &[Bounds], summaries: &[Bounds]| -> Vec<Run> {
        let summary_of = |callee: FunctionId| match members.iter().position(|member| *member == callee) {
            Some(position) => summaries[position].clone(),
            None => others(callee),
        };
        members.iter().zip(contexts).map(|(member, context)| run_one(*member, context.clone(), &summary_of)).collect()
    };
    let thresholds = thresholds(program, members);
    let mut contexts = outer.to_vec();
    let mut summaries = vec![Bounds::Never; members.len()];
    let mut step = 0;
    loop {
        let runs = run_all(&contexts, &summaries);
        let new_contexts = passed(program, members, outer, &runs);
        let new_summaries: Vec<Bounds> = runs.iter().map(|run| run.outcome.summary.clone()).collect();
        // Once the bounds hold, what the runs found within them is true too, and may be tighter.
        if covers(&contexts, &new_contexts) && covers(&summaries, &new_summaries) {
            return run_all(&new_contexts, &new_summaries);
        }
        grow(&mut contexts, &new_contexts, step, &thresholds);
        grow(&mut summaries, &new_summaries, step, &thresholds);
        step += 1;
    }
}

/// What each member is passed, from outside and by these runs.
fn passed(program: &Program, members: &[FunctionId], outer: &[Bounds], runs: &[Run]) -> Vec<Bounds> {
    let mut contexts = outer.to_vec();
    for (member, context) in members.iter().zip(&mut contexts) {
        for run in runs {
            if let Some(inner) = run.outcome.contexts.get(&program.functions[*member].sym) {
                *context = context.join(inner);
            }
        }
    }
    contexts
}

fn covers(known: &[Bounds], new: &[Bounds]) -> bool {
    known.iter().zip(new).all(|(known, new)| known.join(new) == *known)
}

fn grow(known: &mut [Bounds], new: &[Bounds], step: u32, thresholds: &[i128]) {
    for (known, new) in known.iter_mut().zip(new) {
        *known = match step {
            ..JOINING_STEPS => known.join(new),
            JOINING_STEPS..WIDENING_STEPS => known.widen(new, thresholds),
            WIDENING_STEPS.. => Bounds::ANY,
        };
    }
}

/// The first constants of the code, each with its neighbours.
fn thresholds(program: &Program, members: &[FunctionId]) -> Vec<i128> {
    let mut found = vec![-1, 0, 1];
    let mut note = |part: &Expr| {
        if let Expr::Int(value) = *part
            && value.unsigned_abs() <= LARGEST_THRESHOLD
        {
            found.extend([value - 1, value, value + 1]);
        }
    };
    for &member in members {
        program.functions[member].body.exprs(&mut |expr| expr.walk(&mut note));
    }
    found.truncate(THRESHOLDS);
    found
}
