//! Looks for sequences of public calls that reach the failures which no convincing witness shows yet.

use super::searches::{search_from, with_leads};
use super::{Verifier, phase};
use crate::core::fingerprint;
use crate::interp::script::{Script, ScriptCall};
use crate::link::{Entry, Program};
use crate::verify::facts::Status;
use crate::witness::sequence::{Plan, Planner, ROUNDS};
use crate::witness::{Effort, Found, ManagedState, Start, Targets, Witness};
use fixedbitset::FixedBitSet;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use std::collections::BTreeMap;

/// Sequences are searched in waves of this many. Each wave skips what the earlier ones found, and may be the last.
const WAVE: usize = 8;

struct Sequences<'v, 'a> {
    verifier: &'v mut Verifier<'a>,
    state: &'v ManagedState,
    /// By the hash of the calls that create a plan's objects, the inputs with which they succeed, if any were found.
    trials: BTreeMap<u128, Option<Vec<(u64, i128)>>>,
    /// For each script of the present round.
    effort: Effort,
    /// In steps.
    spent: u64,
}

pub(super) fn find(verifier: &mut Verifier) {
    if verifier.program.api.is_library {
        let state = &ManagedState::find(verifier.program);
        let effort = verifier.effort.sequence_search(true);
        let options = verifier.options;
        let mut sequences = Sequences { verifier, state, trials: BTreeMap::new(), effort, spent: 0 };
        phase(options, "sequences", || sequences.run());
    }
}

/// Whether a user could not simply do what the witness does.
fn is_doubtful(program: &Program, state: &ManagedState, witness: &Witness) -> bool {
    let entry = program.index[&witness.entry];
    let is_settled = witness.sequence.is_some()
        || witness.from_outside
        || program.linkage[entry].entry == Entry::Main
        || program.contract(witness.entry).is_some();
    let mut inputs = witness.causes.iter().chain(&witness.conditions);
    !is_settled && (!program.api.is_public(entry) || inputs.any(|input| state.holds(program, input)))
}

impl Sequences<'_, '_> {
    fn run(&mut self) {
        let mut targets = self.targets();
        if !targets.leads_to_wanted.iter().any(|leads| *leads) {
            return;
        }
        let planner = Planner::new(self.verifier.program, self.state, &self.verifier.schedule.cycles, &targets);
        let doubted = self.doubted(&targets);
        for round in 0..ROUNDS {
            self.effort = self.verifier.effort.sequence_search(round == 0);
            for wave in planner.entries().chunks(WAVE) {
                if self.spent >= self.verifier.effort.all_sequence_steps() {
                    return;
                }
                let mut plans = Vec::new();
                for &entry in wave.iter().filter(|entry| targets.leads_to_wanted[**entry]) {
                    // The earlier searches have made single calls, but passed over checks that had a witness.
                    let is_new = |plan: &Plan| !plan.is_single_call() || doubted.leads_to_wanted[entry];
                    plans.extend(planner.plan(entry, round).filter(is_new));
                }
                self.try_creators(&targets, &plans);
                let scripts: Vec<Script> = plans.into_iter().filter_map(|plan| self.with_hints(plan)).collect();
                let found = self.search(&targets, &scripts);
                if found.iter().any(|found| !found.witnesses.is_empty()) {
                    targets = self.targets();
                }
            }
        }
    }

    fn targets(&self) -> Targets {
        let Verifier { program, results, .. } = &*self.verifier;
        let mut may_fail = program.by_function(FixedBitSet::new());
        let mut wanted = program.by_function(FixedBitSet::new());
        for (id, function) in program.functions.iter_enumerated() {
            let is_client = program.api.is_client(function);
            for ((check_id, check), status) in function.body.checks_by_id().zip(&results.statuses[id]) {
                if *status != Some(Status::Proved) {
                    may_fail[id].grow_and_insert(check_id.index());
                }
                let is_open = status.as_ref().is_some_and(Status::is_open) && check.intent.is_none();
                let witness = results.witnesses.get(&(function.sym, check_id));
                if is_open && !is_client && witness.is_none_or(|witness| is_doubtful(program, self.state, witness)) {
                    wanted[id].grow_and_insert(check_id.index());
                }
            }
        }
        with_leads(self.verifier, may_fail, wanted)
    }

    /// Those of the targets that have a witness already.
    fn doubted(&self, targets: &Targets) -> Targets {
        let program = self.verifier.program;
        let mut wanted = program.by_function(FixedBitSet::new());
        for (sym, check) in self.verifier.results.witnesses.keys() {
            let function = program.index[sym];
            if targets.wanted[function].contains(check.index()) {
                wanted[function].grow_and_insert(check.index());
            }
        }
        with_leads(self.verifier, targets.may_fail.clone(), wanted)
    }

    /// Many plans start alike, so the arguments that their creators accept are looked for once, a creator at a time.
    fn try_creators(&mut self, targets: &Targets, plans: &[Plan]) {
        let most = plans.iter().map(|plan| plan.creation().len()).max().unwrap_or(0);
        for count in 1..=most {
            let mut keys = Vec::new();
            let mut scripts = Vec::new();
            for calls in plans.iter().filter_map(|plan| plan.creation().get(..count)) {
                let key = fingerprint(&calls);
                if !self.trials.contains_key(&key)
                    && !keys.contains(&key)
                    && let Some(hints) = self.hints(&calls[..count - 1])
                {
                    keys.push(key);
                    scripts.push(Script { calls: calls.to_vec(), hints, is_trial: true });
                }
            }
            for (key, found) in keys.into_iter().zip(self.search(targets, &scripts)) {
                self.trials.insert(key, found.hints);
            }
        }
    }

    /// `None` if no inputs are known with which these calls succeed.
    fn hints(&self, calls: &[ScriptCall]) -> Option<Vec<(u64, i128)>> {
        if calls.is_empty() { Some(Vec::new()) } else { self.trials.get(&fingerprint(&calls))?.clone() }
    }

    fn with_hints(&self, plan: Plan) -> Option<Script> {
        Some(Script { hints: self.hints(plan.creation())?, calls: plan.calls, is_trial: false })
    }

    /// Keeps the shortest witness against each check.
    fn search(&mut self, targets: &Targets, scripts: &[Script]) -> Vec<Found> {
        let verifier = &*self.verifier;
        let effort = if scripts.iter().any(|script| script.is_trial) {
            verifier.effort.sequence_search(false)
        } else {
            self.effort
        };
        let search = |script| search_from(verifier, targets, Start::Script(script), effort);
        let outcomes: Vec<_> = scripts.par_iter().with_max_len(1).map(search).collect();
        let mut all = Vec::new();
        for (script, outcome) in scripts.iter().zip(outcomes) {
            all.push(outcome.unwrap_or_else(|reason| {
                self.verifier.rounds.failures.insert(Start::Script(script).last(self.verifier.program), reason);
                Found::default()
            }));
        }
        let length = |witness: &Witness| witness.sequence.as_ref().map_or(usize::MAX, |it| it.lines.len());
        let known = &mut self.verifier.results.witnesses;
        for found in &all {
            self.spent += found.spent;
            for witness in &found.witnesses {
                if known.get(&witness.check).is_none_or(|old| length(witness) < length(old)) {
                    known.insert(witness.check, witness.clone());
                }
            }
        }
        all
    }
}
