//! Infers the invariants of opaque structs, and tries the open checks again with them.
//!
//! This comes after all other proofs, so that a check rests on encapsulation only if nothing less settled it.

use super::candidates::{Candidates, Patience};
use super::schedule::Order;
use super::strategies::{self, Strategy, Subject};
use super::{Verifier, phase};
use crate::core::{CheckId, FunctionId};
use crate::link::Entry;
use crate::verify::facts::{Invariants, Mode, Outcome, Sightings, Status};
use crate::witness::Witness;
use rayon::iter::{IntoParallelIterator, ParallelIterator};
use std::collections::BTreeMap;

const PROOFS: [Strategy; 3] = [strategies::solver, strategies::guessing, strategies::checked_guessing];

const NO_PATIENCE: Patience = Patience { joins: 0, thresholds: 0 };
/// The inference is given up once it has used this many budgets.
const GRACE: usize = 5;

/// A function that can change a sealed field.
struct Writer {
    function: FunctionId,
    size: usize,
    mode: Mode,
    /// Whether it is too large to run again. Its one run assumes nothing, and all that it sees is taken to happen.
    runs_once: bool,
    /// Its last run, with a hash of the inputs.
    last: Option<(u128, Outcome)>,
}

/// `prove` runs one pass with a strategy.
pub(super) fn prove(verifier: &mut Verifier, prove: fn(&mut Verifier, &'static str, Strategy)) {
    let open = open_checks(verifier);
    if open.is_empty() {
        return;
    }
    verifier.rounds.aim_at(&[]);
    let invariants = phase(verifier.options, "objects", || infer(verifier));
    verifier.rounds.knowledge.objects = invariants;
    if verifier.rounds.knowledge.objects.is_none() {
        return;
    }
    verifier.rounds.aim_at(&open);
    phase(verifier.options, "objects", || verifier.rounds.run(Order::CallersFirst, |_| Mode::CHEAP));
    for strategy in PROOFS {
        prove(verifier, "objects", strategy);
    }
    let rounds = &verifier.rounds;
    if rounds.relied_on().any(|key| !rounds.is_proved(key)) {
        return;
    }
    let results = &mut verifier.results;
    for (function, check) in open {
        if rounds.statuses()[function][check.index()] != Some(Status::Proved) {
            continue;
        }
        let key = (verifier.program.functions[function].sym, check);
        results.statuses[function][check.index()] = Some(Status::Proved);
        results.encapsulated.insert(key);
        // It started from an object that the library cannot make.
        results.witnesses.remove(&key);
        if rounds.was_unreached(key) {
            results.unreached.insert(key);
        }
    }
}

/// The open checks in functions that access sealed fields, and in those that they call.
fn open_checks(verifier: &Verifier) -> Vec<(FunctionId, CheckId)> {
    let program = verifier.program;
    let mut may_gain = program.by_function(false);
    for &function in verifier.schedule.cycles.iter().flatten().rev() {
        may_gain[function] |= !verifier.rounds.knowledge.inputs[function].sealed.is_empty();
        for &callee in &program.linkage[function].callees {
            may_gain[callee] |= may_gain[function] && program.linkage[callee].entry == Entry::No;
        }
    }
    let mut open = Vec::new();
    for (id, function) in program.functions.iter_enumerated().filter(|(id, _)| may_gain[*id]) {
        for ((check_id, check), status) in function.body.checks_by_id().zip(&verifier.results.statuses[id]) {
            let witness = verifier.results.witnesses.get(&(function.sym, check_id));
            let is_real = witness.is_some_and(|witness| is_real(verifier, witness));
            if status.as_ref().is_some_and(Status::is_open) && !check.rule.is_obligation() && !is_real {
                open.push((id, check_id));
            }
        }
    }
    open
}

/// Whether all the objects in a witness were made by the program.
fn is_real(verifier: &Verifier, witness: &Witness) -> bool {
    witness.sequence.is_some() || verifier.program.linkage[verifier.program.index[&witness.entry]].entry == Entry::Main
}

fn writers(verifier: &Verifier) -> Vec<Writer> {
    let knowledge = &verifier.rounds.knowledge;
    let mut writers = Vec::new();
    for (function, inputs) in knowledge.inputs.iter_enumerated() {
        if inputs.changes_sealed && verifier.rounds.can_run(function) {
            let subject = Subject::new(knowledge, verifier.effort, function);
            let size = subject.size();
            let runs_once = size > verifier.effort.repeated_writer_limit();
            writers.push(Writer { function, size, mode: subject.object_mode(), runs_once, last: None });
        }
    }
    writers
}

fn gather<'a>(outcomes: impl Iterator<Item = &'a Outcome>) -> Sightings {
    let mut all: Sightings = BTreeMap::new();
    for (form, seen) in outcomes.flat_map(|outcome| &outcome.sightings) {
        all.entry(*form).or_default().extend(seen);
    }
    all
}

fn last_sightings<'a>(writers: impl Iterator<Item = &'a Writer>) -> Sightings {
    gather(writers.filter_map(|writer| writer.last.as_ref()).map(|(_, outcome)| outcome))
}

/// Runs the writers under the candidates until none of them breaks any.
fn infer(verifier: &mut Verifier) -> Option<Invariants> {
    let mut writers = writers(verifier);
    let budget = verifier.effort.object_work(writers.iter().map(|writer| writer.size).sum());
    let mut candidates = Candidates::new(&verifier.program.opaque);
    let mut work = 0;
    while work <= GRACE * budget {
        verifier.rounds.knowledge.objects = Some(candidates.bounds.clone());
        let rounds = &verifier.rounds;
        let mut due: Vec<(&mut Writer, u128)> = Vec::new();
        for writer in &mut writers {
            let inputs = rounds.aside(writer.function, writer.mode, |request| request.hash());
            if writer.last.as_ref().is_none_or(|(last, _)| *last != inputs && !writer.runs_once) {
                due.push((writer, inputs));
            }
        }
        if due.is_empty() {
            if candidates.drop_impossible() {
                continue;
            }
            return candidates.confirmed(&last_sightings(writers.iter())).filter(|invariants| !invariants.is_empty());
        }
        work += due.iter().map(|(writer, _)| writer.size).sum::<usize>();
        let cache = verifier.options.cache;
        let outcomes: Vec<&Outcome> = due
            .into_par_iter()
            .map(|(writer, inputs)| {
                let outcome = rounds.aside(writer.function, writer.mode, |request| request.run(cache, inputs));
                &writer.last.insert((inputs, outcome)).1
            })
            .collect();
        for outcome in &outcomes {
            if outcome.failure.is_some() || outcome.relied_on.iter().any(|key| !rounds.is_proved(*key)) {
                return None;
            }
        }
        let patience = if work > budget { NO_PATIENCE } else { verifier.effort.object_patience() };
        candidates.learn(&gather(outcomes.into_iter()), patience);
        candidates.cover(&last_sightings(writers.iter().filter(|writer| writer.runs_once)));
    }
    None
}
