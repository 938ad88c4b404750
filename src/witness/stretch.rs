//! Tries to fail a check by moving each of its inputs as far as the run's earlier conditions allow.
//!
//! A setter usually bounds its argument, so the failure needs several inputs at their bounds at once.

use super::flip::Trace;
use super::shrink::{Shrinker, inputs_of};
use crate::interp::Session;
use crate::interp::inputs::Assignment;
use crate::logic::term::Term;

const MOST_INPUTS: usize = 4;
/// What reading or evaluating a fact costs, in steps.
const FACT_COST: u64 = 2;

pub fn stretch(session: &Session, trace: &Trace, event: usize, spent: &mut u64) -> Option<Assignment> {
    let passes = trace.events[event].fact;
    let mut causes = inputs_of(session, passes);
    causes.sort();
    causes.dedup();
    if !(2..=MOST_INPUTS).contains(&causes.len()) {
        return None;
    }
    let mut shrinker = Shrinker::new(session, trace.assignment.values.clone(), &trace.events[..event]);
    causes.retain(|id| shrinker.is_number(*id));
    // An input that shares a bound with these takes room from them.
    for earlier in &trace.events[..event] {
        let inputs = inputs_of(session, earlier.fact);
        if inputs.iter().any(|id| causes.contains(id)) {
            for id in inputs {
                if !causes.contains(&id) && shrinker.is_number(id) {
                    shrinker.try_value(id, 0);
                }
            }
        }
    }
    let mut has_failed = false;
    for is_upward in [true, false] {
        for &id in &causes {
            if !has_failed {
                let range = session.inputs.get(id).range;
                shrinker.move_toward(id, if is_upward { range.hi } else { range.lo });
                let value_of = |var: Term| shrinker.values.get(session.inputs.by_term.get(&var)?).copied();
                has_failed = session.terms.evaluate(passes, &value_of) == Some(0);
            }
        }
    }
    *spent += (event as u64 + shrinker.work) * FACT_COST;
    has_failed.then(|| Assignment { values: shrinker.values, ..trace.assignment.clone() })
}
