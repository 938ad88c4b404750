//! Rounds over all functions. Each is sound by itself, and uses what the earlier ones found: summaries
//! of callees, contexts from callers, and the ranges of private memory.

use super::engine::Engine;
use super::facts::{Bounds, CheckKey, Goal, KEEPS_FRAME, Mode, Outcome, Reason, Status, Stores, add_store};
use super::knowledge::Knowledge;
use super::schedule::{Order, Schedule};
use crate::cache::Cache;
use crate::core::{CheckId, Expr, fingerprint};
use crate::guard;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, OnceLock};

/// After this many steps a recursion's bounds are given up.
const FIXED_POINT_STEPS: u32 = 16;

/// One function's run in a round.
#[derive(Clone)]
struct Run {
    context: Bounds,
    outcome: Arc<Outcome>,
    /// A hash of its inputs apart from the goals. A run with the same one would tell nothing new.
    inputs: u128,
}

pub struct Rounds<'p> {
    pub knowledge: Knowledge<'p>,
    schedule: &'p Schedule,
    cache: &'p Cache,
    /// For each function, those whose runs make calls to it.
    callers: Vec<Vec<usize>>,
    runs: Vec<Run>,
    /// By the hash of a run's inputs. Goals only ever shrink, so an earlier outcome covers a later run.
    outcomes: Mutex<BTreeMap<u128, Arc<Outcome>>>,
    pub summaries: Vec<Bounds>,
    /// By function and check. It is `None` until a round has looked at the check.
    pub statuses: Vec<Vec<Option<Status>>>,
    pub keeps_frame: Vec<bool>,
    pub relied_on: BTreeSet<CheckKey>,
    pub failures: BTreeMap<usize, String>,
}

/// Runs the engine on one function, or takes the outcome from the cache.
pub fn run_function(
    knowledge: &Knowledge,
    cache: &Cache,
    function: usize,
    context: &Bounds,
    mode: Mode,
    summary_of: &dyn Fn(usize) -> Bounds,
    inputs: u128,
) -> Outcome {
    let goals: Vec<_> = knowledge.inputs[function].bodies.iter().map(|body| &knowledge.goals[*body]).collect();
    let source = &knowledge.program.functions[function];
    let verify = || {
        let mut engine = Engine::new(knowledge, summary_of, mode);
        engine.verify(function, context);
        engine.outcome
    };
    let outcome = cache.get_or_try(fingerprint(&("run", inputs, goals)), |_| true, || guard::function(source, verify));
    outcome.unwrap_or_else(|reason| broken_off(knowledge, function, reason))
}

pub fn hash_inputs(
    knowledge: &Knowledge,
    function: usize,
    context: &Bounds,
    mode: Mode,
    summary_of: &dyn Fn(usize) -> Bounds,
) -> u128 {
    let summaries: Vec<Bounds> = knowledge.inputs[function].callees.iter().map(|callee| summary_of(*callee)).collect();
    fingerprint(&(knowledge.round_hash(function), context, mode, summaries))
}

/// The outcome that claims nothing.
fn broken_off(knowledge: &Knowledge, function: usize, reason: String) -> Outcome {
    let (functions, inputs) = (&knowledge.program.functions, &knowledge.inputs[function]);
    let checks = inputs.bodies.iter().flat_map(|body| {
        (0..functions[*body].body.checks.len() as u32).map(|check| (functions[*body].sym, CheckId(check)))
    });
    Outcome {
        checks: checks
            .chain([(functions[function].sym, KEEPS_FRAME)])
            .map(|key| (key, Status::Open { reason: Reason::Budget, always: false }))
            .collect(),
        summary: Bounds::ANY,
        contexts: inputs.callees.iter().map(|callee| (functions[*callee].sym, Bounds::ANY)).collect(),
        failure: Some(reason),
        ..Outcome::default()
    }
}

impl<'p> Rounds<'p> {
    pub fn new(knowledge: Knowledge<'p>, schedule: &'p Schedule, cache: &'p Cache) -> Rounds<'p> {
        let (functions, linkage) = (&knowledge.program.functions, &knowledge.program.linkage);
        let mut callers = vec![Vec::new(); functions.len()];
        knowledge
            .inputs
            .iter()
            .enumerate()
            .for_each(|(caller, inputs)| inputs.callees.iter().for_each(|callee| callers[*callee].push(caller)));
        let first = |function: usize| {
            let context = if linkage[function].reachable && functions[function].skipped.is_none() {
                Bounds::ANY
            } else {
                Bounds::Never
            };
            Run { context, outcome: Arc::default(), inputs: 0 }
        };
        Rounds {
            runs: (0..functions.len()).map(first).collect(),
            outcomes: Mutex::default(),
            summaries: vec![Bounds::ANY; functions.len()],
            statuses: functions.iter().map(|function| vec![None; function.body.checks.len()]).collect(),
            keeps_frame: vec![false; functions.len()],
            knowledge,
            schedule,
            cache,
            callers,
            relied_on: BTreeSet::new(),
            failures: BTreeMap::new(),
        }
    }

    /// Whether a run of this function could settle a check.
    pub fn has_work(&self, function: usize) -> bool {
        let knowledge = &self.knowledge;
        let is_open = |body: usize| {
            (body == function || !knowledge.takes_anything[body]) && knowledge.goals[body].contains(&Goal::Prove)
        };
        self.runs[function].context != Bounds::Never
            && (knowledge.inputs[function].bodies.iter().any(|body| is_open(*body))
                || knowledge.owns_heap[function] && !self.keeps_frame[function])
    }

    /// With `Order::Any`, only the functions that have open checks are run, and nothing but checks is learned.
    pub fn run(&mut self, order: Order, mode_of: impl Fn(usize) -> Mode + Sync) {
        let current: Vec<OnceLock<Run>> = self.runs.iter().map(|_| OnceLock::new()).collect();
        let (this, functions) = (&*self, &self.knowledge.program.functions);
        let weight =
            |group: usize| this.schedule.groups[group].iter().map(|member| functions[*member].body.size()).sum();
        this.schedule.run(order, weight, |group| {
            let members = &this.schedule.groups[group];
            let is_done = |other: usize| {
                if order == Order::CalleesFirst {
                    this.schedule.group_of[other] < group
                } else {
                    order == Order::CallersFirst && this.schedule.group_of[other] > group
                }
            };
            let latest = |other: usize| current[other].get().filter(|_| is_done(other));
            let summary_of = |callee: usize| {
                latest(callee)
                    .filter(|run| run.context != Bounds::Never)
                    .map_or(&this.summaries[callee], |run| &run.outcome.summary)
                    .clone()
            };
            let context_of = |function: usize| match order {
                Order::CallersFirst
                    if !this.knowledge.always_takes_anything(function)
                        && this.runs[function].context != Bounds::Never =>
                {
                    let callers = this.callers[function]
                        .iter()
                        .filter(|caller| members.len() == 1 && !this.is_cycle(members) || !members.contains(caller));
                    let passed = callers.filter_map(|caller| {
                        latest(*caller).unwrap_or(&this.runs[*caller]).outcome.contexts.get(&functions[function].sym)
                    });
                    passed.fold(Bounds::Never, |all, context| all.join(context))
                }
                _ => this.runs[function].context.clone(),
            };
            let contexts: Vec<Bounds> = members.iter().map(|member| context_of(*member)).collect();
            if order != Order::Any && this.is_cycle(members) {
                members
                    .iter()
                    .zip(this.fixed_point(members, contexts, &mode_of, &summary_of))
                    .for_each(|(member, run)| _ = current[*member].set(run));
            } else {
                for (&member, context) in
                    members.iter().zip(contexts).filter(|(member, _)| order != Order::Any || this.has_work(**member))
                {
                    _ = current[member].set(this.run_one(member, context, mode_of(member), &summary_of));
                }
            }
        });
        self.learn(order, current.into_iter().map(OnceLock::into_inner).collect());
    }

    /// Whether a group calls itself.
    fn is_cycle(&self, members: &[usize]) -> bool {
        members.len() > 1 || self.knowledge.program.linkage[members[0]].callees.contains(&members[0])
    }

    fn run_one(&self, function: usize, context: Bounds, mode: Mode, summary_of: &dyn Fn(usize) -> Bounds) -> Run {
        if context == Bounds::Never {
            return Run { context, outcome: Arc::default(), inputs: 0 };
        }
        let inputs = hash_inputs(&self.knowledge, function, &context, mode, summary_of);
        if inputs == self.runs[function].inputs {
            return self.runs[function].clone();
        }
        let known = self.outcomes.lock().ok().and_then(|outcomes| outcomes.get(&inputs).cloned());
        let outcome = known.unwrap_or_else(|| {
            Arc::new(run_function(&self.knowledge, self.cache, function, &context, mode, summary_of, inputs))
        });
        self.outcomes.lock().iter_mut().for_each(|outcomes| _ = outcomes.insert(inputs, outcome.clone()));
        Run { context, outcome, inputs }
    }

    /// Grows the contexts and summaries of a recursion from nothing until they hold.
    fn fixed_point(
        &self,
        members: &[usize],
        outer: Vec<Bounds>,
        mode_of: &dyn Fn(usize) -> Mode,
        others: &dyn Fn(usize) -> Bounds,
    ) -> Vec<Run> {
        let functions = &self.knowledge.program.functions;
        let mut thresholds = vec![-1, 0, 1];
        for body in members.iter().map(|member| &functions[*member].body) {
            body.exprs(&mut |expr| {
                expr.walk(&mut |part| {
                    thresholds.extend(if let Expr::Int(value @ -0xffff_ffff..=0xffff_ffff) = *part {
                        vec![value - 1, value, value + 1]
                    } else {
                        Vec::new()
                    })
                })
            });
        }
        thresholds.truncate(12);
        let (mut contexts, mut summaries, mut is_stable) = (outer.clone(), vec![Bounds::Never; members.len()], false);
        for step in 0.. {
            let summary_of = |callee: usize| {
                members
                    .iter()
                    .position(|member| *member == callee)
                    .map_or_else(|| others(callee), |index| summaries[index].clone())
            };
            let runs: Vec<Run> = members
                .iter()
                .zip(&contexts)
                .map(|(member, context)| self.run_one(*member, context.clone(), mode_of(*member), &summary_of))
                .collect();
            let passed = |(member, outer): (&usize, &Bounds)| {
                runs.iter()
                    .filter_map(|run| run.outcome.contexts.get(&functions[*member].sym))
                    .fold(outer.clone(), |all, context| all.join(context))
            };
            let found: [Vec<Bounds>; 2] = [
                members.iter().zip(&outer).map(passed).collect(),
                runs.iter().map(|run| run.outcome.summary.clone()).collect(),
            ];
            if is_stable {
                return runs;
            }
            // Once the bounds hold, what the run found within them is true too, and is run once more.
            is_stable = [&contexts, &summaries]
                .iter()
                .zip(&found)
                .all(|(known, new)| known.iter().zip(new).all(|(known, new)| known.join(new) == *known));
            for (known, new) in [&mut contexts, &mut summaries]
                .into_iter()
                .zip(found)
                .flat_map(|(known, new)| known.iter_mut().zip(new))
            {
                *known = match step {
                    _ if is_stable => new,
                    0..3 => known.join(&new),
                    3..FIXED_POINT_STEPS => known.widen(&new, &thresholds),
                    _ => Bounds::ANY,
                };
            }
        }
        unreachable!("bounds that allow anything are stable")
    }

    fn learn(&mut self, order: Order, current: Vec<Option<Run>>) {
        let program = self.knowledge.program;
        let mut reached: Vec<Vec<Option<Status>>> =
            self.statuses.iter().map(|checks| vec![None; checks.len()]).collect();
        let mut stores = program.sees_all_writes.then(Stores::new);
        for (function, run) in current.into_iter().enumerate().filter_map(|(function, run)| Some((function, run?))) {
            let (outcome, own) = (&run.outcome, (program.functions[function].sym, KEEPS_FRAME));
            for (&(sym, check), status) in outcome.checks.iter().filter(|(key, _)| key.1 != KEEPS_FRAME) {
                let known = &mut reached[program.index[&sym]][check.index()];
                *known = Some(known.take().map_or(status.clone(), |known| known.join(status.clone())));
            }
            self.keeps_frame[function] |= !outcome.checks.contains_key(&own);
            self.relied_on.extend(&outcome.relied_on);
            if let Some(reason) = &outcome.failure {
                self.failures.insert(function, reason.clone());
                stores = None;
            }
            stores
                .iter_mut()
                .for_each(|stores| outcome.stores.iter().for_each(|(key, bounds)| add_store(stores, *key, *bounds)));
            if order != Order::Any {
                if run.context != Bounds::Never {
                    self.summaries[function] = outcome.summary.clone();
                }
                self.runs[function] = run;
            }
        }
        if order != Order::Any {
            self.knowledge.stores = stores;
        }
        let checks = self
            .statuses
            .iter_mut()
            .flatten()
            .zip(self.knowledge.goals.iter_mut().flatten())
            .zip(reached.into_iter().flatten());
        for ((status, goal), new) in checks.filter(|((_, goal), _)| **goal == Goal::Prove) {
            *status = Some(match (status.take(), new.unwrap_or(Status::Proved)) {
                (Some(Status::Intended), Status::Open { .. }) => Status::Intended,
                // Only cheap runs say that a check fails always, and running out of budget explains less.
                (Some(Status::Open { reason: old, always: was }), Status::Open { reason, always }) => Status::Open {
                    reason: if reason == Reason::Budget && old > Reason::Unbounded { old } else { reason },
                    always: always || was,
                },
                (_, new) => new,
            });
            if *status == Some(Status::Proved) {
                *goal = Goal::Proved;
            }
        }
    }
}
