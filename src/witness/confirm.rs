//! Turns a failure into a witness: runs again with no terms, on the plainest inputs that still fail.

use super::flip::Trace;
use super::shrink::{Shrinker, inputs_of};
use super::{Cause, Start, Targets, Witness, sequence};
use crate::core::{FunctionId, Scalar};
use crate::interp::inputs::{Assignment, InputId, Key};
use crate::interp::{CheckRef, Failure, Machine, Session};
use crate::link::Program;

const INPUTS_SHOWN: usize = 12;
/// How many calls and pointers a sequence is tried without.
const OMISSIONS_TRIED: usize = 12;

pub struct Confirmation<'a> {
    pub program: &'a Program,
    pub targets: &'a Targets,
    pub start: Start<'a>,
    pub failure: &'a Failure,
    pub step_limit: u64,
}

/// Inputs to try, and what is known of those that matter.
struct Attempt {
    assignment: Assignment,
    /// The inputs that only steer the run, if all the others have been set to zero.
    steering: Option<Vec<InputId>>,
}

impl Confirmation<'_> {
    /// Also gives the steps of the last run that it made.
    pub fn run(&self, session: &mut Session, trace: &Trace) -> (Option<Witness>, u64) {
        let mut causes: Vec<InputId> = Vec::new();
        for term in self.failure.operands.iter().filter_map(|operand| operand.shadow) {
            causes.extend(inputs_of(session, term));
        }
        causes.sort();
        causes.dedup();
        let mut steps = 0;
        for attempt in self.attempts(session, trace, &causes) {
            let (witness, own_steps) = self.try_attempt(session, &attempt, &causes);
            steps = own_steps;
            if let Some(witness) = witness {
                let (witness, more_steps) = self.shorten(session, trace, attempt, &causes, witness);
                return (Some(witness), steps + more_steps);
            }
        }
        (None, steps)
    }

    fn try_attempt(&self, session: &mut Session, attempt: &Attempt, causes: &[InputId]) -> (Option<Witness>, u64) {
        let check = self.failure.check;
        let judge = |other: CheckRef| (self.targets.may_fail[other.0].contains(other.1.index()), other == check);
        let mut machine =
            Machine::new(self.program, &judge, session, &attempt.assignment, self.step_limit).confirming(check);
        let _ = self.start.run(&mut machine);
        let failure = machine.failures.first();
        let witness = failure.and_then(|failure| self.describe(&machine, failure, causes, attempt.steering.as_deref()));
        (witness, machine.steps)
    }

    /// Leaves out the calls and pointers that a sequence fails without. Also gives the steps that this took.
    fn shorten(
        &self,
        session: &mut Session,
        trace: &Trace,
        mut attempt: Attempt,
        causes: &[InputId],
        mut witness: Witness,
    ) -> (Witness, u64) {
        if witness.sequence.is_none() {
            return (witness, 0);
        }
        let mut choices = Vec::new();
        for &(id, value) in &trace.used {
            let input = session.inputs.get(id);
            match input.key {
                Key::Argument(..) if value != 0 && input.is_call_choice() => choices.insert(0, id),
                Key::Inside(..) if value != 0 && input.ty == Scalar::Pointer => choices.push(id),
                _ => {}
            }
        }
        let mut steps = 0;
        for id in choices.into_iter().take(OMISSIONS_TRIED) {
            attempt.assignment.values.insert(id, 0);
            let (shorter, own_steps) = self.try_attempt(session, &attempt, causes);
            steps += own_steps;
            match shorter {
                Some(shorter) => witness = shorter,
                None => {
                    attempt.assignment.values.insert(id, 1);
                }
            }
        }
        (witness, steps)
    }

    /// The plainest first. A value can matter in ways that the run's facts do not show, so the last is the run itself.
    fn attempts(&self, session: &Session, trace: &Trace, causes: &[InputId]) -> Vec<Attempt> {
        let original = &trace.assignment;
        let mut attempts = vec![Attempt { assignment: original.clone(), steering: None }];
        if let Some(count) = self.failure.events_before {
            let mut shrinker = Shrinker::new(session, original.values.clone(), &trace.events[..count]);
            shrinker.shrink_causes(causes);
            attempts.push(Attempt {
                assignment: Assignment { values: shrinker.values.clone(), ..original.clone() },
                steering: None,
            });
            let steering = Some(shrinker.clear_others(&trace.used, causes));
            attempts.push(Attempt { assignment: Assignment { values: shrinker.values, ..original.clone() }, steering });
        }
        attempts.reverse();
        attempts
    }

    /// `None` for a sequence that no user could write down and run.
    fn describe(
        &self,
        machine: &Machine,
        failure: &Failure,
        causes: &[InputId],
        steering: Option<&[InputId]>,
    ) -> Option<Witness> {
        let root = self.start.running(self.program, machine);
        let is_pointer = |id: InputId| machine.inputs.get(id).ty == Scalar::Pointer;
        let mut used: Vec<(InputId, i128)> = machine.used.clone();
        // A pointer that is set goes without saying.
        used.retain(|&(id, value)| !is_pointer(id) || value == 0);
        used.retain(|&(id, _)| !machine.inputs.get(id).is_call_choice());
        if let Some(steering) = steering {
            used.retain(|&(id, value)| value != 0 || is_pointer(id) || causes.contains(&id) || steering.contains(&id));
        }
        used.sort_by_key(|(id, _)| (!matches!(machine.inputs.get(*id).key, Key::Parameter(_)), !causes.contains(id)));
        let mut inputs = Vec::new();
        let mut from_elsewhere = Vec::new();
        for &(id, value) in &used {
            if inputs.len() < INPUTS_SHOWN
                && let Some(name) = machine.input_name(root, id)
            {
                let value = if is_pointer(id) { "NULL".to_owned() } else { value.to_string() };
                if !machine.is_users(id) {
                    from_elsewhere.push(format!("{name} = {value}"));
                }
                inputs.push((name, value));
            }
        }
        let uninitialised = machine.used.iter().any(|(id, _)| machine.is_uninitialised(*id));
        let sequence = match self.start {
            Start::Entry(_) => None,
            Start::Script(_) if uninitialised => return None,
            Start::Script(script) => Some(sequence::write(self.program, script, machine, &from_elsewhere)?),
        };
        let (failing, others): (Vec<_>, Vec<_>) = used.iter().partition(|(id, _)| causes.contains(id));
        let described = |all: Vec<&(InputId, i128)>| -> Vec<Cause> {
            all.into_iter().take(INPUTS_SHOWN).map(|&(id, value)| machine.cause(id, value)).collect()
        };
        let sym = |function: FunctionId| self.program.functions[function].sym;
        let (_, operands) = failure.operands.split_last().expect("the outcome of the check comes last");
        Some(Witness {
            check: (sym(failure.check.0), failure.check.1),
            entry: sym(root),
            calls: failure.calls.iter().map(|&(function, site)| (sym(function), site)).collect(),
            operands: operands.iter().map(|operand| operand.number()).collect(),
            inputs,
            causes: described(failing),
            conditions: described(others).into_iter().chain(machine.shared_pointers()).collect(),
            from_outside: failure.operands.iter().any(|operand| operand.outside)
                && !causes.iter().any(|id| machine.is_callers_state(*id)),
            has_wrapped_before: machine.has_wrapped,
            uninitialised,
            skipped_iterations: machine.recording.as_ref().map_or(0, |recording| recording.skipped),
            replay: machine.replay(),
            sequence,
        })
    }
}
