//! Gives every check of a linked program its status.
//!
//! Cheap rounds come first, then a quick search for witnesses, then the solver, and last the costlier
//! proofs and searches for whatever is still open.

mod calls;
mod contracts;
mod effort;
mod engine;
pub mod entail;
mod facts;
mod heap;
mod indices;
mod invariants;
mod knowledge;
mod loop_specs;
mod loops;
mod memory;
mod partition;
mod rounds;
mod schedule;
mod specs;
mod state;
mod stored;
mod suggestions;
mod values;

pub use facts::{CheckKey, Reason, Status};

use crate::cache::Cache;
use crate::core::{CheckId, Definition, Sym, fingerprint};
use crate::link::{Entry, Program};
use crate::prover::Proof;
use crate::rule::Rule;
use crate::spec::primitives::Primitives;
use crate::witness::{self, Found, Targets, Witness};
use crate::{guard, timings};
use effort::Effort;
use engine::Engine;
use facts::{Bounds, Goal, KEEPS_FRAME, Laws, Mode};
use fixedbitset::FixedBitSet;
use knowledge::Knowledge;
use rayon::prelude::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rounds::Rounds;
use schedule::{Order, Schedule};
use std::collections::{BTreeMap, BTreeSet};

/// Entries are searched in waves of this many, and each wave skips what the earlier ones found.
const WAVE: usize = 48;
/// After this many rounds of dropping failed obligations, all are dropped.
const DISTRUST_ROUNDS: u32 = 5;

pub struct Options<'a> {
    pub rules: &'a BTreeSet<Rule>,
    /// Multiplies every budget.
    pub effort: u32,
    pub primitives: &'a Primitives,
    pub cache: &'a Cache,
    /// Is told the name of each phase as it starts.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

#[derive(Default)]
pub struct Results {
    /// By function and check. A disabled check has none.
    pub statuses: Vec<Vec<Option<Status>>>,
    pub witnesses: BTreeMap<CheckKey, Witness>,
    pub suggestions: BTreeMap<CheckKey, String>,
    /// For each lemma and each predicate with an `inv`.
    pub laws: BTreeMap<Sym, Status>,
    /// The functions that the tool failed on.
    pub failures: BTreeMap<usize, String>,
}

struct Verifier<'a> {
    program: &'a Program,
    options: &'a Options<'a>,
    schedule: &'a Schedule,
    effort: Effort,
    results: Results,
    /// The checks that each kind of search has already looked for.
    searched: [BTreeSet<CheckKey>; 2],
}

pub fn verify(program: &Program, options: &Options) -> Results {
    let reachable = program.functions.iter().zip(&program.linkage).filter(|(_, linkage)| linkage.reachable);
    let (schedule, effort) = (
        Schedule::new(program),
        Effort::new(reachable.map(|(function, _)| function.body.size()).sum(), options.effort),
    );
    let mut verifier = Verifier {
        program,
        options,
        schedule: &schedule,
        effort,
        results: Results::default(),
        searched: Default::default(),
    };
    let mut knowledge =
        timings::phase("link", || Knowledge::new(program, options.primitives, &schedule.cycles, effort.inline_limit()));
    verifier.prove_laws(&mut knowledge);
    let (mut rounds, mut general) = verifier.settle(knowledge);
    // A broken frame has no finding of its own. Unless its function has one, no verdict may rest on it.
    loop {
        let is_unexplained = |function: usize| {
            let mut checks = program.functions[function].body.checks.iter().zip(&rounds.statuses[function]);
            !rounds.keeps_frame[function]
                && !checks
                    .any(|(check, status)| check.rule.is_obligation() && matches!(status, Some(Status::Open { .. })))
        };
        let broken: Vec<CheckKey> = rounds
            .relied_on
            .iter()
            .copied()
            .filter(|(sym, check)| *check == KEEPS_FRAME && is_unexplained(program.index[sym]))
            .collect();
        if broken.is_empty() {
            break;
        }
        let mut knowledge = rounds.knowledge;
        knowledge.distrusted.extend(broken);
        (rounds, general) = verifier.settle(knowledge);
    }
    verifier.results.statuses = rounds.statuses.clone();
    // The obligations have their verdicts now, and later rounds seek no witness against them.
    for function in &program.functions {
        let obligations = (0..).zip(&function.body.checks).filter(|(_, check)| check.rule.is_obligation());
        verifier
            .searched
            .iter_mut()
            .for_each(|searched| searched.extend(obligations.clone().map(|(id, _)| (function.sym, CheckId(id)))));
    }
    // An obligation is judged assuming the others, so that one mistake gives one finding. Arithmetic
    // is judged again without those that failed, until all that it rests on is proved.
    for attempt in 1.. {
        let is_proved = |&(sym, check): &CheckKey| match program.index[&sym] {
            function if check == KEEPS_FRAME => rounds.keeps_frame[function],
            function => matches!(rounds.statuses[function][check.index()], Some(Status::Proved | Status::Vacuous)),
        };
        let failed: Vec<CheckKey> = rounds.relied_on.iter().copied().filter(|key| !is_proved(key)).collect();
        if failed.is_empty() {
            break;
        }
        let mut knowledge = rounds.knowledge;
        knowledge.distrusted.extend(if attempt < DISTRUST_ROUNDS {
            failed
        } else {
            rounds.relied_on.into_iter().collect()
        });
        (rounds, general) = verifier.settle(knowledge);
    }
    for ((function, first), last) in
        program.functions.iter().zip(&mut verifier.results.statuses).zip(std::mem::take(&mut rounds.statuses))
    {
        for ((_, first), last) in
            function.body.checks.iter().zip(first).zip(last).filter(|((check, _), _)| !check.rule.is_obligation())
        {
            *first = match (first.take(), last) {
                (Some(Status::Proved), Some(Status::Open { .. })) => {
                    Some(Status::Open { reason: Reason::Unfounded, always: false })
                }
                (_, last) => last,
            };
        }
    }
    verifier.suggest(rounds.knowledge, &general);
    verifier.results
}

impl<'a> Verifier<'a> {
    fn phase<T>(&self, name: &'static str, run: impl FnOnce() -> T) -> T {
        (self.options.progress)(name);
        timings::phase(name, run)
    }

    fn first_goals(&self, distrusted: &BTreeSet<CheckKey>) -> Vec<Vec<Goal>> {
        let of_function = |function: &crate::core::Function| {
            let goal = |(id, check): (u32, &crate::core::Check)| match check.rule.is_obligation() {
                true if distrusted.contains(&(function.sym, CheckId(id))) => Goal::Ignore,
                false if !self.options.rules.contains(&check.rule) => Goal::Ignore,
                _ => Goal::Prove,
            };
            (0..).zip(&function.body.checks).map(goal).collect()
        };
        self.program.functions.iter().map(of_function).collect()
    }

    /// Proves the predicates' invariants together, and then each lemma from those before it.
    fn prove_laws(&mut self, knowledge: &mut Knowledge) {
        let (definitions, mode) = (&self.program.definitions, self.effort.solver(true, 0));
        let open = |proof: Proof, missing: String| Status::Open {
            reason: if proof == Proof::OverBudget { Reason::Budget } else { Reason::Missing(missing) },
            always: false,
        };
        let attempt = |knowledge: &Knowledge, sym: Sym| {
            let prove = || {
                let mut engine = Engine::new(knowledge, &|_| Bounds::ANY, mode);
                match &definitions[&sym].0 {
                    Definition::Predicate(predicate) => engine
                        .verify_invariant(predicate)
                        .map_or_else(|(proof, missing)| open(proof, missing), |()| Status::Proved),
                    Definition::Lemma(lemma) => engine
                        .verify_lemma(sym, lemma)
                        .map_or_else(|failure| open(failure.proof, failure.missing), |()| Status::Proved),
                    Definition::Function(_) => Status::Proved,
                }
            };
            guard::definition(&definitions[&sym].1, prove).unwrap_or(open(Proof::OverBudget, String::new()))
        };
        self.results.laws = prove_laws(knowledge, attempt);
    }

    /// Runs all rounds. Also gives the summaries that hold for any arguments.
    fn settle(&mut self, mut knowledge: Knowledge<'a>) -> (Rounds<'a>, Vec<Bounds>) {
        let count = self.program.functions.len();
        (knowledge.goals, knowledge.takes_anything, knowledge.stores) =
            (self.first_goals(&knowledge.distrusted), vec![true; count], None);
        let (mut rounds, effort) = (Rounds::new(knowledge, self.schedule, self.options.cache), self.effort);
        let general = self.phase("inference", || {
            rounds.run(Order::CalleesFirst, |_| Mode::CHEAP);
            let general = rounds.summaries.clone();
            rounds.knowledge.takes_anything =
                (0..count).map(|function| rounds.knowledge.always_takes_anything(function)).collect();
            for order in [Order::CallersFirst, Order::CalleesFirst, Order::CallersFirst] {
                if (0..count).any(|function| rounds.has_work(function)) {
                    rounds.run(order, |_| Mode::CHEAP);
                }
            }
            general
        });
        // No later run knows more extents than these did.
        for (goal, _) in rounds
            .knowledge
            .goals
            .iter_mut()
            .flatten()
            .zip(rounds.statuses.iter().flatten())
            .filter(|(_, status)| **status == Some(Status::Vacuous))
        {
            *goal = Goal::Ignore;
        }
        self.search(&mut rounds, false);
        let is_specified = rounds.knowledge.is_specified.clone();
        let size_of = |bodies: &[usize]| bodies.iter().map(|body| self.program.functions[*body].body.size()).sum();
        let sizes: Vec<usize> = rounds.knowledge.inputs.iter().map(|inputs| size_of(&inputs.bodies)).collect();
        let solver = |function: usize| effort.solver(is_specified[function], sizes[function]);
        self.phase("solver", || rounds.run(Order::Any, solver));
        let strategies_of = |function: usize| {
            let bodies = &rounds.knowledge.inputs[function].bodies;
            let has_loops = bodies.iter().any(|body| !self.program.linkage[*body].loop_effects.is_empty());
            if has_loops { effort.strategies(is_specified[function], sizes[function]) } else { Vec::new() }
        };
        let strategies: Vec<Vec<Mode>> = (0..count).map(strategies_of).collect();
        for (step, name) in ["guessing", "state machines", "peeling", "invariants", "induction"].into_iter().enumerate()
        {
            if step == 3 {
                self.search(&mut rounds, true);
            }
            if (0..count).any(|function| step < strategies[function].len() && rounds.has_work(function)) {
                // A function without a further strategy repeats its last run, which costs nothing.
                let mode_of = |function: usize| strategies[function].get(step).copied().unwrap_or(solver(function));
                self.phase(name, || rounds.run(Order::Any, mode_of));
            }
        }
        self.results.failures.append(&mut rounds.failures);
        (rounds, general)
    }

    fn targets(&self, rounds: &Rounds, skipped: &BTreeSet<CheckKey>) -> Targets {
        let (mut may_fail, mut wanted) = (Vec::new(), Vec::new());
        for (function, statuses) in self.program.functions.iter().zip(&rounds.statuses) {
            let checks = || (0..).zip(function.body.checks.iter().zip(statuses));
            // A proof may rest on an obligation that this very run breaks.
            may_fail.push(
                checks()
                    .filter(|(_, (_, status))| **status != Some(Status::Proved))
                    .map(|(id, _)| id as usize)
                    .collect::<FixedBitSet>(),
            );
            let needs_witness = |(id, (check, status)): &(u32, (&crate::core::Check, &Option<Status>))| {
                let key = (function.sym, CheckId(*id));
                matches!(status, Some(Status::Open { .. }))
                    && check.intent.is_none()
                    && !self.results.witnesses.contains_key(&key)
                    && !skipped.contains(&key)
            };
            wanted.push(checks().filter(needs_witness).map(|(id, _)| id as usize).collect::<FixedBitSet>());
        }
        let mut leads_to_wanted = vec![false; wanted.len()];
        for cycle in &self.schedule.cycles {
            let leads = cycle.iter().any(|&member| {
                !wanted[member].is_clear()
                    || self.program.linkage[member].callees.iter().any(|callee| leads_to_wanted[*callee])
            });
            cycle.iter().for_each(|member| leads_to_wanted[*member] = leads);
        }
        Targets { may_fail, wanted, leads_to_wanted }
    }

    fn search(&mut self, rounds: &mut Rounds, is_deep: bool) {
        let (program, skipped) = (self.program, self.searched[usize::from(is_deep)].clone());
        let first = self.targets(rounds, &skipped);
        let is_root = |&function: &usize| {
            let (source, linkage) = (&program.functions[function], &program.linkage[function]);
            let is_start = matches!(linkage.entry, Entry::Main | Entry::Free)
                || linkage.reachable && program.contract(source.sym).is_some();
            is_start && source.skipped.is_none() && first.leads_to_wanted[function]
        };
        let (mains, others): (Vec<usize>, Vec<usize>) = self
            .schedule
            .cycles
            .iter()
            .flatten()
            .copied()
            .filter(is_root)
            .partition(|root| program.linkage[*root].entry == Entry::Main);
        let effort_of = |root: usize| {
            let entries = if program.linkage[root].entry == Entry::Main { mains.len() } else { others.len() };
            let is_specified = rounds.knowledge.is_specified[root];
            // Most checks under a contract hold, so the solver comes before any search.
            if is_deep {
                self.effort.deep_search(entries, is_specified)
            } else {
                (!is_specified).then(|| self.effort.quick_search())
            }
        };
        for wave in mains.chunks(WAVE).chain(others.chunks(WAVE)) {
            let targets = self.targets(rounds, &skipped);
            let state_of = |function: usize| {
                let leads: Vec<bool> =
                    program.linkage[function].callees.iter().map(|callee| targets.leads_to_wanted[*callee]).collect();
                let checks =
                    [&targets.may_fail, &targets.wanted].map(|checks| checks[function].ones().collect::<Vec<_>>());
                fingerprint(&(rounds.knowledge.inputs[function].own_hash, checks, leads))
            };
            let state_of_all = |found: &Found| {
                found
                    .ran
                    .iter()
                    .map(|sym| Some(state_of(*program.index.get(sym)?)))
                    .collect::<Option<Vec<_>>>()
                    .map(|all| fingerprint(&all))
            };
            let search = |&root: &usize| {
                let effort = effort_of(root).filter(|_| targets.leads_to_wanted[root])?;
                let run = || {
                    guard::function(&program.functions[root], || witness::search(program, &targets, root, effort))
                        .map(|found| (state_of_all(&found), found))
                };
                let found = self.options.cache.get_or_try(
                    fingerprint(&("search", state_of(root), effort)),
                    |(state, found): &(Option<u128>, Found)| *state == state_of_all(found),
                    run,
                );
                Some((root, found))
            };
            let found: Vec<_> =
                self.phase("witnesses", || wave.par_iter().with_max_len(1).filter_map(search).collect());
            let mut new: Vec<Witness> = Vec::new();
            for (root, found) in found {
                found.map_or_else(
                    |reason| drop(rounds.failures.insert(root, reason)),
                    |(_, found)| new.extend(found.witnesses),
                );
            }
            new.sort_by_key(|witness| (witness.uninitialised, !witness.from_outside, witness.calls.len()));
            new.into_iter().for_each(|witness| _ = self.results.witnesses.entry(witness.check).or_insert(witness));
        }
        for (function, wanted) in program.functions.iter().zip(&first.wanted) {
            self.searched[usize::from(is_deep)]
                .extend(wanted.ones().map(|check| (function.sym, CheckId(check as u32))));
        }
        for (sym, check) in self.results.witnesses.keys() {
            let goal = &mut rounds.knowledge.goals[program.index[sym]][check.index()];
            *goal = if *goal == Goal::Prove { Goal::Ignore } else { *goal };
        }
    }

    fn suggest(&mut self, mut knowledge: Knowledge, general: &[Bounds]) {
        (knowledge.goals, knowledge.takes_anything) =
            (self.first_goals(&knowledge.distrusted), vec![true; general.len()]);
        let of_function = |(function, statuses): (usize, &Vec<Option<Status>>)| {
            let checks = (0..).zip(self.program.functions[function].body.checks.iter().zip(statuses));
            let open = checks
                .filter(|(_, (check, status))| check.intent.is_none() && matches!(status, Some(Status::Open { .. })))
                .map(|(id, _)| CheckId(id));
            let is_small = self.program.functions[function].body.size() <= self.effort.size_limit();
            suggestions::suggest(&knowledge, self.options.cache, general, function, open.filter(|_| is_small).collect())
        };
        self.results.suggestions = self
            .phase("suggestions", || self.results.statuses.par_iter().enumerate().flat_map_iter(of_function).collect());
    }
}

/// Fills `knowledge.laws` with those that `attempt` proves, and gives the status of each.
fn prove_laws(knowledge: &mut Knowledge, attempt: impl Fn(&Knowledge, Sym) -> Status) -> BTreeMap<Sym, Status> {
    let (definitions, mut statuses) = (&knowledge.program.definitions, BTreeMap::new());
    let has_invariant =
        |sym: &Sym| matches!(&definitions[sym].0, Definition::Predicate(predicate) if predicate.invariant.is_some());
    knowledge.laws =
        Laws { invariants: definitions.keys().copied().filter(has_invariant).collect(), lemmas: Vec::new() };
    loop {
        let assumed = knowledge.laws.invariants.clone();
        statuses.extend(assumed.iter().map(|&sym| (sym, attempt(knowledge, sym))));
        knowledge.laws.invariants.retain(|sym| statuses[sym] == Status::Proved);
        if knowledge.laws.invariants == assumed {
            break;
        }
    }
    let mut lemmas: Vec<_> =
        definitions.iter().filter(|(_, (definition, _))| matches!(definition, Definition::Lemma(_))).collect();
    lemmas.sort_by_key(|(_, (_, span))| span);
    // A lemma may need one that is written after it.
    for _ in 0..2 {
        for (&sym, _) in
            lemmas.iter().copied().filter(|(sym, _)| !knowledge.laws.lemmas.contains(sym)).collect::<Vec<_>>()
        {
            let status = attempt(knowledge, sym);
            knowledge.laws.lemmas.extend((status == Status::Proved).then_some(sym));
            statuses.insert(sym, status);
        }
    }
    statuses
}
