//! Rounds over all functions. Each is sound by itself, and uses what the earlier ones found: summaries
//! of callees, contexts from callers, and the ranges of private memory.

use super::recursion;
use super::runs::Request;
use super::schedule::{GroupId, Order, Schedule};
use crate::cache::Cache;
use crate::core::{ByFunction, CheckId, Function, FunctionId};
use crate::link::Program;
use crate::rule::Rule;
use crate::verify::facts::{Bounds, CheckKey, Goal, KEEPS_FRAME, Knowledge, Mode, Outcome, Reason, Status, Stores};
use crate::verify::symbolic::Summaries;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock};

/// By check. It is `None` until a round has looked at the check.
type Statuses = ByFunction<Vec<Option<Status>>>;

/// One function's run in a round.
#[derive(Clone)]
pub(super) struct Run {
    context: Bounds,
    pub outcome: Arc<Outcome>,
    /// A hash of its inputs apart from the goals. A run with the same one would tell nothing new.
    inputs: u128,
}

pub(super) struct Rounds<'p> {
    pub knowledge: Knowledge<'p>,
    /// The functions that the tool failed on, in any round.
    pub failures: BTreeMap<FunctionId, String>,
    schedule: &'p Schedule,
    cache: &'p Cache,
    /// For each function, those whose runs make calls to it.
    callers: ByFunction<Vec<FunctionId>>,
    found: Found,
}

/// What the rounds have found since they last started over.
#[derive(Default)]
struct Found {
    runs: ByFunction<Run>,
    /// By the hash of a run's inputs. Goals only ever shrink, so an earlier outcome covers a later run.
    outcomes: Mutex<BTreeMap<u128, Arc<Outcome>>>,
    summaries: ByFunction<Bounds>,
    statuses: Statuses,
    keeps_frame: ByFunction<bool>,
    relied_on: BTreeSet<CheckKey>,
    unreached: BTreeSet<CheckKey>,
}

/// A round in progress.
struct Round<'r, 'p> {
    rounds: &'r Rounds<'p>,
    order: Order,
    mode_of: &'r (dyn Fn(FunctionId) -> Mode + Sync),
    runs: ByFunction<OnceLock<Run>>,
}

impl Run {
    fn not_made(context: Bounds) -> Run {
        Run { context, outcome: Arc::default(), inputs: 0 }
    }
}

fn no_statuses(program: &Program) -> Statuses {
    program.functions.iter().map(|function| vec![None; function.body.checks.len()]).collect()
}

impl<'p> Rounds<'p> {
    pub fn new(knowledge: Knowledge<'p>, schedule: &'p Schedule, cache: &'p Cache) -> Rounds<'p> {
        let mut callers = knowledge.program.by_function(Vec::new());
        for (caller, inputs) in knowledge.inputs.iter_enumerated() {
            for &callee in &inputs.callees {
                callers[callee].push(caller);
            }
        }
        Rounds { knowledge, failures: BTreeMap::new(), schedule, cache, callers, found: Found::default() }
    }

    /// Forgets all that the rounds have found.
    pub fn start_over(&mut self, rules: &BTreeSet<Rule>) {
        let program = self.knowledge.program;
        self.reopen_checks(rules);
        self.knowledge.stores = None;
        let mut runs = ByFunction::new();
        for (function, linkage) in program.functions.iter().zip(&program.linkage) {
            let can_run = linkage.reachable && function.skipped.is_none();
            runs.push(Run::not_made(if can_run { Bounds::ANY } else { Bounds::Never }));
        }
        self.found = Found {
            runs,
            outcomes: Mutex::default(),
            summaries: program.by_function(Bounds::ANY),
            statuses: no_statuses(program),
            keeps_frame: program.by_function(false),
            relied_on: BTreeSet::new(),
            unreached: BTreeSet::new(),
        };
    }

    /// Makes later runs assume no check and no context.
    pub fn reopen_checks(&mut self, rules: &BTreeSet<Rule>) {
        let program = self.knowledge.program;
        self.knowledge.goals = program.functions.iter().map(|function| self.first_goals(function, rules)).collect();
        self.knowledge.takes_anything = program.by_function(true);
    }

    fn first_goals(&self, function: &Function, rules: &BTreeSet<Rule>) -> Vec<Goal> {
        let mut goals = Vec::new();
        for (id, check) in function.body.checks_by_id() {
            // An obligation is judged even where its rule is off, since proofs may rest on it.
            let is_wanted = if check.rule.is_obligation() {
                !self.knowledge.distrusted.contains(&(function.sym, id))
            } else {
                rules.contains(&check.rule)
            };
            goals.push(if is_wanted { Goal::Prove } else { Goal::Ignore });
        }
        goals
    }

    /// From here on, a function that only the program calls is judged by what its callers pass.
    pub fn start_using_contexts(&mut self) {
        for function in self.knowledge.program.functions.keys() {
            self.knowledge.takes_anything[function] = self.knowledge.always_takes_anything(function);
        }
    }

    pub fn ignore_vacuous_checks(&mut self) {
        for (goal, status) in self.knowledge.goals.iter_mut().flatten().zip(self.found.statuses.iter().flatten()) {
            if *status == Some(Status::Vacuous) {
                *goal = Goal::Ignore;
            }
        }
    }

    /// Spends no more work on proving a check.
    pub fn give_up(&mut self, (sym, check): CheckKey) {
        let goal = &mut self.knowledge.goals[self.knowledge.program.index[&sym]][check.index()];
        if *goal == Goal::Prove {
            *goal = Goal::Ignore;
        }
    }

    /// Makes these open checks the only ones to prove, whether or not they were given up.
    pub fn aim_at(&mut self, checks: &[(FunctionId, CheckId)]) {
        for goal in self.knowledge.goals.iter_mut().flatten().filter(|goal| **goal == Goal::Prove) {
            *goal = Goal::Ignore;
        }
        for &(function, check) in checks {
            self.knowledge.goals[function][check.index()] = Goal::Prove;
        }
        // An outcome says nothing of the checks that it ignored. Those kept in `runs` are from before any was given up.
        self.found.outcomes = Mutex::default();
    }

    pub fn can_run(&self, function: FunctionId) -> bool {
        self.found.runs[function].context != Bounds::Never
    }

    /// Uses a request for a run with all that is known, which is no part of a round.
    pub fn aside<T>(&self, function: FunctionId, mode: Mode, use_it: impl FnOnce(&Request) -> T) -> T {
        let summaries = |callee: FunctionId| self.found.summaries[callee].clone();
        let context = &self.found.runs[function].context;
        use_it(&Request { knowledge: &self.knowledge, summaries: &summaries, function, context, mode })
    }

    pub fn summaries(&self) -> &ByFunction<Bounds> {
        &self.found.summaries
    }

    pub fn statuses(&self) -> &Statuses {
        &self.found.statuses
    }

    /// The obligations that some run assumed.
    pub fn relied_on(&self) -> impl Iterator<Item = CheckKey> {
        self.found.relied_on.iter().copied()
    }

    pub fn was_unreached(&self, key: CheckKey) -> bool {
        self.found.unreached.contains(&key)
    }

    pub fn is_proved(&self, (sym, check): CheckKey) -> bool {
        let function = self.knowledge.program.index[&sym];
        if check == KEEPS_FRAME {
            return self.found.keeps_frame[function];
        }
        matches!(self.found.statuses[function][check.index()], Some(Status::Proved | Status::Vacuous))
    }

    /// Whether a run of this function could settle a check.
    pub fn has_work(&self, function: FunctionId) -> bool {
        let knowledge = &self.knowledge;
        if self.found.runs[function].context == Bounds::Never {
            return false;
        }
        let has_open_frame = knowledge.profiles[function].owns_heap && !self.found.keeps_frame[function];
        has_open_frame || knowledge.inputs[function].bodies.iter().any(|body| knowledge.has_goals_in(function, *body))
    }

    /// With `Order::Any`, only the functions that have open checks are run, and nothing but checks is learned.
    pub fn run(&mut self, order: Order, mode_of: impl Fn(FunctionId) -> Mode + Sync) {
        let program = self.knowledge.program;
        let round = Round { rounds: self, order, mode_of: &mode_of, runs: program.by_function(OnceLock::new()) };
        self.schedule.run(order, |group| round.run_group(group));
        let mut runs = Vec::new();
        for (function, run) in program.functions.keys().zip(round.runs) {
            runs.extend(run.into_inner().map(|run| (function, run)));
        }
        self.learn_checks(&runs);
        if order != Order::Any {
            self.learn_bounds(runs);
        }
    }

    fn learn_checks(&mut self, runs: &[(FunctionId, Run)]) {
        let program = self.knowledge.program;
        let mut reached = no_statuses(program);
        for (function, Run { outcome, .. }) in runs {
            for (&(sym, check), status) in outcome.checks.iter().filter(|((_, check), _)| *check != KEEPS_FRAME) {
                let known = &mut reached[program.index[&sym]][check.index()];
                *known = Some(match known.take() {
                    Some(known) => known.join(status.clone()),
                    None => status.clone(),
                });
            }
            if !outcome.checks.contains_key(&(program.functions[*function].sym, KEEPS_FRAME)) {
                self.found.keeps_frame[*function] = true;
            }
            self.found.relied_on.extend(&outcome.relied_on);
            if let Some(reason) = &outcome.failure {
                self.failures.insert(*function, reason.clone());
            }
        }
        for ((id, function), statuses) in program.functions.iter_enumerated().zip(reached) {
            for (check, status) in function.body.check_ids().zip(statuses) {
                self.settle(id, check, status);
            }
        }
    }

    /// Every function that could reach an open check has been run, so one without a status is dead code.
    fn settle(&mut self, function: FunctionId, check: CheckId, new: Option<Status>) {
        let goal = &mut self.knowledge.goals[function][check.index()];
        if *goal != Goal::Prove {
            return;
        }
        if new.is_none() {
            self.found.unreached.insert((self.knowledge.program.functions[function].sym, check));
        }
        let status = &mut self.found.statuses[function][check.index()];
        let new = updated(status.take(), new.unwrap_or(Status::Proved));
        if new == Status::Proved {
            *goal = Goal::Proved;
        }
        *status = Some(new);
    }

    fn learn_bounds(&mut self, runs: Vec<(FunctionId, Run)>) {
        let mut stores = Stores::default();
        let mut sees_all_writes = self.knowledge.program.sees_all_writes;
        for (function, run) in runs {
            sees_all_writes &= run.outcome.failure.is_none();
            stores.add_all(&run.outcome.stores);
            if run.context != Bounds::Never {
                self.found.summaries[function] = run.outcome.summary.clone();
            }
            self.found.runs[function] = run;
        }
        self.knowledge.stores = sees_all_writes.then_some(stores);
    }
}

/// A check's status after one more round.
fn updated(old: Option<Status>, new: Status) -> Status {
    match (old, new) {
        (Some(Status::Intended), Status::Open { .. }) => Status::Intended,
        // Only cheap runs say that a check fails always, and running out of budget explains less.
        (Some(Status::Open { reason: old_reason, always: was_always }), Status::Open { reason, always }) => {
            let keeps_old = reason == Reason::Budget && old_reason > Reason::Unbounded;
            Status::Open { reason: if keeps_old { old_reason } else { reason }, always: always || was_always }
        }
        (_, new) => new,
    }
}

impl Round<'_, '_> {
    fn run_group(&self, group: GroupId) {
        let program = self.rounds.knowledge.program;
        let members = self.rounds.schedule.members(group);
        let summary_of = |callee: FunctionId| self.summary(callee, group);
        let contexts: Vec<Bounds> = members.iter().map(|member| self.context(*member, group)).collect();
        if self.order != Order::Any && self.rounds.schedule.is_recursive(group) {
            let run_one = |function, context, summaries: Summaries| self.run_one(function, context, summaries);
            for (member, run) in
                members.iter().zip(recursion::fixed_point(program, members, &contexts, &summary_of, run_one))
            {
                self.runs[*member].get_or_init(|| run);
            }
            return;
        }
        for (&member, context) in members.iter().zip(contexts) {
            if self.order != Order::Any || self.rounds.has_work(member) {
                let run = self.run_one(member, context, &summary_of);
                self.runs[member].get_or_init(|| run);
            }
        }
    }

    /// A function's run in this round, if the order ensures that it is done before the group starts.
    fn finished_before(&self, function: FunctionId, group: GroupId) -> Option<&Run> {
        if self.rounds.schedule.comes_before(self.order, function, group) { self.runs[function].get() } else { None }
    }

    fn summary(&self, callee: FunctionId, caller: GroupId) -> Bounds {
        match self.finished_before(callee, caller) {
            Some(run) if run.context != Bounds::Never => run.outcome.summary.clone(),
            _ => self.rounds.found.summaries[callee].clone(),
        }
    }

    /// What the callers outside its group pass to a function.
    fn context(&self, function: FunctionId, group: GroupId) -> Bounds {
        let Rounds { knowledge, schedule, callers, found, .. } = self.rounds;
        let known = &found.runs[function].context;
        if self.order != Order::CallersFirst || knowledge.always_takes_anything(function) || *known == Bounds::Never {
            return known.clone();
        }
        let sym = knowledge.program.functions[function].sym;
        let mut context = Bounds::Never;
        for &caller in &callers[function] {
            if schedule.is_recursive(group) && schedule.members(group).contains(&caller) {
                continue;
            }
            let run = self.finished_before(caller, group).unwrap_or(&found.runs[caller]);
            if let Some(passed) = run.outcome.contexts.get(&sym) {
                context = context.join(passed);
            }
        }
        context
    }

    fn run_one(&self, function: FunctionId, context: Bounds, summaries: Summaries) -> Run {
        if context == Bounds::Never {
            return Run::not_made(context);
        }
        let Rounds { knowledge, cache, found, .. } = self.rounds;
        let request = Request { knowledge, summaries, function, context: &context, mode: (self.mode_of)(function) };
        let inputs = request.hash();
        if inputs == found.runs[function].inputs {
            return found.runs[function].clone();
        }
        let known = found.outcomes.lock().ok().and_then(|outcomes| outcomes.get(&inputs).cloned());
        let outcome = known.unwrap_or_else(|| Arc::new(request.run(cache, inputs)));
        if let Ok(mut outcomes) = found.outcomes.lock() {
            outcomes.insert(inputs, outcome.clone());
        }
        Run { context, outcome, inputs }
    }
}
