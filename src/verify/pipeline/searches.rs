//! Searches from each entry for witnesses against the checks that are open.

use super::{Verifier, phase};
use crate::core::{ByFunction, CheckId, FunctionId, fingerprint};
use crate::guard;
use crate::link::{Entry, Program};
use crate::verify::facts::{CheckKey, Status};
use crate::witness::{self, Found, Start, Targets, Witness};
use fixedbitset::FixedBitSet;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use std::collections::BTreeSet;

/// Entries are searched in waves of this many, and each wave skips what the earlier ones found.
const WAVE: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Depth {
    /// Before the solver.
    Quick,
    /// For what no cheap proof has settled.
    Deep,
}

#[derive(Default)]
pub(super) struct Searches {
    /// The checks that each kind of search has already looked for.
    done: BTreeSet<(Depth, CheckKey)>,
}

impl Searches {
    pub fn pass_over_obligations(&mut self, program: &Program) {
        for function in &program.functions {
            for (id, check) in function.body.checks_by_id() {
                if check.rule.is_obligation() {
                    self.done.insert((Depth::Quick, (function.sym, id)));
                    self.done.insert((Depth::Deep, (function.sym, id)));
                }
            }
        }
    }
}

pub(super) fn run(verifier: &mut Verifier, depth: Depth) {
    let program = verifier.program;
    let at_start = targets(verifier, depth);
    let mut roots: Vec<FunctionId> = verifier.schedule.cycles.iter().flatten().copied().collect();
    roots.retain(|&function| is_root(program, function) && at_start.leads_to_wanted[function]);
    let (mains, others): (Vec<_>, Vec<_>) =
        roots.into_iter().partition(|root| program.linkage[*root].entry == Entry::Main);
    for roots in [mains, others] {
        for wave in roots.chunks(WAVE) {
            run_wave(verifier, depth, wave, roots.len());
        }
    }
    for (function, wanted) in program.functions.iter().zip(&at_start.wanted) {
        for check in wanted.ones() {
            verifier.searches.done.insert((depth, (function.sym, CheckId::from(check))));
        }
    }
    for &key in verifier.results.witnesses.keys() {
        verifier.rounds.give_up(key);
    }
}

fn is_root(program: &Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    let linkage = &program.linkage[id];
    let is_entry = matches!(linkage.entry, Entry::Main | Entry::Free);
    let has_contract = linkage.reachable && program.contract(function.sym).is_some();
    (is_entry || has_contract) && function.skipped.is_none()
}

fn targets(verifier: &Verifier, depth: Depth) -> Targets {
    let program = verifier.program;
    let mut may_fail = program.by_function(FixedBitSet::new());
    let mut wanted = program.by_function(FixedBitSet::new());
    for (id, function) in program.functions.iter_enumerated() {
        for ((check_id, check), status) in function.body.checks_by_id().zip(&verifier.rounds.statuses()[id]) {
            if *status != Some(Status::Proved) {
                may_fail[id].grow_and_insert(check_id.index());
            }
            let key = (function.sym, check_id);
            let is_open = status.as_ref().is_some_and(Status::is_open) && check.intent.is_none();
            if is_open
                && !verifier.results.witnesses.contains_key(&key)
                && !verifier.searches.done.contains(&(depth, key))
            {
                wanted[id].grow_and_insert(check_id.index());
            }
        }
    }
    with_leads(verifier, may_fail, wanted)
}

pub(super) fn with_leads(
    verifier: &Verifier,
    may_fail: ByFunction<FixedBitSet>,
    wanted: ByFunction<FixedBitSet>,
) -> Targets {
    let program = verifier.program;
    let mut leads_to_wanted: ByFunction<bool> = program.by_function(false);
    for cycle in &verifier.schedule.cycles {
        let leads = cycle.iter().any(|&member| {
            !wanted[member].is_clear() || program.linkage[member].callees.iter().any(|callee| leads_to_wanted[*callee])
        });
        for &member in cycle {
            leads_to_wanted[member] = leads;
        }
    }
    Targets { may_fail, wanted, leads_to_wanted }
}

/// `peers` counts the entries that share the budget.
fn run_wave(verifier: &mut Verifier, depth: Depth, wave: &[FunctionId], peers: usize) {
    let targets = targets(verifier, depth);
    let mut jobs = Vec::new();
    for &root in wave.iter().filter(|root| targets.leads_to_wanted[**root]) {
        let is_specified = verifier.rounds.knowledge.profiles[root].is_specified;
        match depth {
            // Most checks under a contract hold, so there the solver comes before any search.
            Depth::Quick if !is_specified => jobs.push((root, verifier.effort.quick_search())),
            Depth::Deep if is_specified || verifier.effort.is_high() => {
                jobs.push((root, verifier.effort.deep_search(peers)))
            }
            Depth::Quick | Depth::Deep => {}
        }
    }
    let found: Vec<_> = phase(verifier.options, "witnesses", || {
        jobs.par_iter()
            .with_max_len(1)
            .map(|&(root, effort)| search_from(verifier, &targets, Start::Entry(root), effort))
            .collect()
    });
    let mut witnesses: Vec<Witness> = Vec::new();
    for ((root, _), found) in jobs.into_iter().zip(found) {
        match found {
            Ok(found) => witnesses.extend(found.witnesses),
            Err(reason) => {
                verifier.rounds.failures.insert(root, reason);
            }
        }
    }
    // Of several witnesses against one check, the most convincing is kept.
    witnesses.sort_by_key(|witness| (witness.uninitialised, !witness.from_outside, witness.calls.len()));
    for witness in witnesses {
        verifier.results.witnesses.entry(witness.check).or_insert(witness);
    }
}

/// A cached search is valid while all the functions that it ran are as they were.
pub(super) fn search_from(
    verifier: &Verifier,
    targets: &Targets,
    start: Start,
    effort: witness::Effort,
) -> Result<Found, String> {
    let program = verifier.program;
    let root = start.last(program);
    let hash_of_ran = |found: &Found| {
        let mut hashes = Vec::new();
        for sym in &found.ran {
            hashes.push(hash_of(verifier, targets, *program.index.get(sym)?));
        }
        Some(fingerprint(&hashes))
    };
    let search = || {
        let found = guard::function(&program.functions[root], || witness::search(program, targets, start, effort))?;
        Ok::<_, String>((hash_of_ran(&found), found))
    };
    let key = fingerprint(&("search", hash_of(verifier, targets, root), start.script(), effort));
    let is_valid = |(hash, found): &(Option<u128>, Found)| *hash == hash_of_ran(found);
    let (_, found) = verifier.options.cache.get_or_try(key, is_valid, search)?;
    Ok(found)
}

/// A hash of all that a search sees of one function.
fn hash_of(verifier: &Verifier, targets: &Targets, function: FunctionId) -> u128 {
    let callees = &verifier.program.linkage[function].callees;
    let leads: Vec<bool> = callees.iter().map(|callee| targets.leads_to_wanted[*callee]).collect();
    let may_fail: Vec<usize> = targets.may_fail[function].ones().collect();
    let wanted: Vec<usize> = targets.wanted[function].ones().collect();
    let signature = &verifier.program.functions[function].signature;
    fingerprint(&(verifier.rounds.knowledge.inputs[function].own_hash, signature, may_fail, wanted, leads))
}
