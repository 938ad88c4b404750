//! The search from one entry: boundary values first, then runs that flip one condition of an earlier
//! run, then random changes to the runs that found new code.

use super::confirm::Confirmation;
use super::flip::{Flipper, Trace};
use super::stretch::stretch;
use super::{Start, Witness};
use crate::core::{BlockId, ByFunction, Expr, FunctionId, Instr, Scalar};
use crate::interp::inputs::{Assignment, InputId, mix};
use crate::interp::{CheckRef, Choice, Halt, Machine, Session};
use crate::link::Program;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// A confirming run may take twice the steps of the run that failed, and this many more.
const CONFIRMATION_SLACK: u64 = 1000;
/// What starting a run costs, in steps.
const RUN_COST: u64 = 60;
/// What recording one of its conditions costs.
const EVENT_COST: u64 = 4;
/// The first seeds give every input one of its boundary values.
const BOUNDARY_RUNS: u64 = 4;
/// One run in this many gets all the steps that a run may have. The others get a share, or the least.
const LONG_RUN_PERIOD: u64 = 16;
const SHORT_RUN_SHARE: u64 = 64;
const SHORT_RUN_STEPS: u64 = 4000;
/// How often one choice is queued, with the solver and without it.
const OFFERS_WITH_SOLVER: u32 = 48;
const OFFERS_WITHOUT_SOLVER: u32 = 4;

/// All counts are of interpreter steps, so that the search is the same on every machine.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Effort {
    pub total: u64,
    /// The search ends after this many steps that found nothing new.
    pub patience: u64,
    pub per_run: u64,
    pub queries: u32,
}

/// What is known of every check.
pub struct Targets {
    /// The checks that the verifier has not proved.
    pub may_fail: ByFunction<FixedBitSet>,
    /// Those of them that need a witness.
    pub wanted: ByFunction<FixedBitSet>,
    /// Whether a wanted check is in each function or in one that it calls.
    pub leads_to_wanted: ByFunction<bool>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Found {
    pub witnesses: Vec<Witness>,
    /// The functions that ran. The result depends on no others.
    pub ran: Vec<crate::core::Sym>,
    /// In steps.
    pub spent: u64,
    /// For a trial of a script, the inputs with which all its calls succeeded.
    pub hints: Option<Vec<(u64, i128)>>,
}

/// A condition of a run that is to be flipped.
struct Candidate {
    trace: Rc<Trace>,
    event: usize,
}

struct Search<'a> {
    program: &'a Program,
    targets: &'a Targets,
    start: Start<'a>,
    hints: Option<Vec<(u64, i128)>>,
    effort: Effort,
    session: Session,
    flipper: Flipper,
    /// By rank, lowest first.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
    candidates: Vec<Option<Candidate>>,
    /// How often each choice has been queued.
    offers: FxHashMap<Choice, u32>,
    /// The runs that reached new code.
    corpus: Vec<Rc<Trace>>,
    /// Runs to make next.
    ready: Vec<Assignment>,
    tried_aliases: FxHashSet<(InputId, crate::interp::inputs::Alias)>,
    useful: FxHashMap<FunctionId, FixedBitSet>,
    /// The functions whose constants have been gathered.
    read_functions: FxHashSet<FunctionId>,
    done: RefCell<FxHashSet<CheckRef>>,
    witnesses: Vec<Witness>,
    spent: u64,
    last_progress: u64,
}

pub fn search(program: &Program, targets: &Targets, start: Start, effort: Effort) -> Found {
    let mut search = Search {
        program,
        targets,
        start,
        hints: None,
        effort,
        session: start.session(),
        flipper: Flipper::new(effort.queries),
        queue: BinaryHeap::new(),
        candidates: Vec::new(),
        offers: FxHashMap::default(),
        corpus: Vec::new(),
        ready: (0..BOUNDARY_RUNS).rev().map(|seed| Assignment { seed, ..Assignment::default() }).collect(),
        tried_aliases: FxHashSet::default(),
        useful: FxHashMap::default(),
        read_functions: FxHashSet::default(),
        done: RefCell::default(),
        witnesses: Vec::new(),
        spent: 0,
        last_progress: 0,
    };
    for round in 0.. {
        if search.spent >= effort.total
            || search.spent - search.last_progress >= effort.patience
            || search.is_finished()
        {
            break;
        }
        // One run in four is a random one, so that flipping cannot starve it.
        let mut next = search.ready.pop();
        if next.is_none() && round % 4 != 0 {
            next = search.flip_next();
        }
        let next = next.unwrap_or_else(|| search.mutate(round));
        search.run(next);
    }
    let mut ran: Vec<_> = search
        .session
        .covered
        .keys()
        .map(|&function| program.functions[function].sym)
        .chain(start.functions(program).into_iter().map(|function| program.functions[function].sym))
        .collect();
    ran.sort();
    Found { witnesses: search.witnesses, ran, spent: search.spent, hints: search.hints }
}

impl Search<'_> {
    fn is_wanted(&self, check: CheckRef) -> bool {
        self.targets.wanted[check.0].contains(check.1.index()) && !self.done.borrow().contains(&check)
    }

    /// Whether every wanted check in reach has its witness, or the entry has no input to vary.
    fn is_finished(&self) -> bool {
        if self.start.is_trial() {
            return self.hints.is_some();
        }
        let is_open = |function: FunctionId| {
            self.targets.wanted[function]
                .ones()
                .any(|check| self.is_wanted((function, crate::core::CheckId(check as u32))))
                || self.program.linkage[function]
                    .callees
                    .iter()
                    .any(|callee| self.targets.leads_to_wanted[*callee] && !self.session.covered.contains_key(callee))
        };
        self.spent > 0
            && (self.session.inputs.all.is_empty()
                || self.last_progress == self.spent
                    && !self.start.functions(self.program).into_iter().any(is_open)
                    && !self.session.covered.keys().any(|function| is_open(*function)))
    }

    fn run(&mut self, assignment: Assignment) {
        let targets = self.targets;
        let done = &self.done;
        let judge = |check: CheckRef| {
            (
                targets.may_fail[check.0].contains(check.1.index()),
                targets.wanted[check.0].contains(check.1.index()) && !done.borrow().contains(&check),
            )
        };
        // Most runs are short, so that a few endless ones do not use up everything.
        let is_long = assignment.values.is_empty() && assignment.seed < BOUNDARY_RUNS
            || mix(self.spent, 1).is_multiple_of(LONG_RUN_PERIOD);
        let limit =
            if is_long { self.effort.per_run } else { (self.effort.per_run / SHORT_RUN_SHARE).max(SHORT_RUN_STEPS) };
        let mut machine = Machine::new(self.program, &judge, &mut self.session, &assignment, limit);
        let halt = self.start.run(&mut machine);
        if halt.is_ok() && self.start.is_trial() {
            self.hints = Some(machine.hints());
        }
        let Machine { steps, used, events, failures, new_blocks, wanted_aliases, .. } = machine;
        self.spent += steps + RUN_COST + events.len() as u64 * EVENT_COST;
        let trace =
            Rc::new(Trace::new(Assignment { values: used.iter().copied().collect(), ..assignment }, used, events));
        for failure in &failures {
            let Search { program, targets, start, .. } = *self;
            let confirmation =
                Confirmation { program, targets, start, failure, step_limit: steps * 2 + CONFIRMATION_SLACK };
            let (witness, steps) = confirmation.run(&mut self.session, &trace);
            self.spent += steps + RUN_COST;
            if let Some(witness) = witness {
                self.done.borrow_mut().insert(failure.check);
                self.witnesses.push(witness);
                self.last_progress = self.spent;
            }
        }
        for (pointer, alias) in
            wanted_aliases.into_iter().filter(|(pointer, _)| !trace.assignment.aliases.contains_key(pointer))
        {
            // A run that ended for want of an alias is always repaired. One that went on is tried once.
            if self.tried_aliases.insert((pointer, alias)) || alias.1.is_none() {
                let mut repaired = trace.assignment.clone();
                repaired.aliases.insert(pointer, alias);
                self.ready.push(repaired);
            }
        }
        if new_blocks > 0 || self.corpus.is_empty() {
            self.last_progress = self.spent;
            self.learn_constants();
            self.corpus.push(trace.clone());
        }
        self.offer(&trace, new_blocks > 0, halt == Err(Halt::Ended));
    }

    /// Queues the conditions of a run that are worth flipping.
    fn offer(&mut self, trace: &Rc<Trace>, is_new: bool, was_cut: bool) {
        let most = if self.effort.queries > 0 { OFFERS_WITH_SOLVER } else { OFFERS_WITHOUT_SOLVER };
        for (event, choice) in
            trace.events.iter().enumerate().filter_map(|(index, event)| Some((index, event.otherwise?)))
        {
            let rank = match choice {
                Choice::Check(check) if self.is_wanted(check) => 0,
                Choice::Check(_) => continue,
                Choice::Assumption(_) if was_cut && event + 1 == trace.events.len() => u32::from(!is_new) * 2,
                Choice::Assumption(_) => continue,
                Choice::Condition(..) => 4,
                Choice::Edge(function, block) => {
                    match (self.is_covered(function, block), self.is_useful(function, block)) {
                        (false, true) => 1,
                        (false, false) => 4,
                        (true, true) => 6,
                        (true, false) => 9,
                    }
                }
            };
            // A choice that has been tried before sinks in the queue, and is dropped in the end.
            let offers = self.offers.entry(choice).or_default();
            let (limit, penalty) = match choice {
                Choice::Assumption(_) if rank == 0 => (most * 2, *offers / 8),
                Choice::Assumption(_) => (most * 8, *offers / 4),
                _ if rank == 0 => (most * 2, *offers),
                _ => (most, *offers * 2),
            };
            if *offers < limit {
                self.queue.push(Reverse((rank + penalty, self.candidates.len())));
                self.candidates.push(Some(Candidate { trace: trace.clone(), event }));
                *offers += 1;
            }
        }
    }

    fn is_covered(&self, function: FunctionId, block: BlockId) -> bool {
        self.session.covered.get(&function).and_then(|blocks| blocks.get(block.index())) == Some(&true)
    }

    /// Whether a wanted check, or a call toward one, can follow a block in its function.
    fn is_useful(&mut self, function: FunctionId, block: BlockId) -> bool {
        let program = self.program;
        let targets = self.targets;
        let blocks = self.useful.entry(function).or_insert_with(|| {
            let body = &program.functions[function].body;
            let graph = &program.graphs[function];
            let leads = |instr: &Instr| match instr {
                Instr::Call(call)
                    if call
                        .known_targets()
                        .into_iter()
                        .flatten()
                        .filter_map(|sym| program.index.get(sym))
                        .any(|callee| targets.leads_to_wanted[*callee]) =>
                {
                    true
                }
                _ => instr.checks().any(|check| targets.wanted[function].contains(check.index())),
            };
            let mut before = vec![Vec::new(); body.blocks.len()];
            for (from, all) in graph.successors.iter().enumerate() {
                for to in all {
                    before[to.index()].push(from);
                }
            }
            let mut pending: Vec<usize> =
                (0..body.blocks.len()).filter(|&block| body.blocks[block].instrs.iter().any(leads)).collect();
            let mut useful = FixedBitSet::with_capacity(body.blocks.len());
            while let Some(block) = pending.pop() {
                pending.extend(before[block].iter().filter(|_| !useful.contains(block)));
                useful.insert(block);
            }
            useful
        });
        blocks.contains(block.index())
    }

    fn flip_next(&mut self) -> Option<Assignment> {
        while let Some(Reverse((rank, index))) = self.queue.pop() {
            let Candidate { trace, event } = self.candidates[index].take()?;
            let is_stale = match trace.events[event].otherwise? {
                Choice::Check(check) => !self.is_wanted(check),
                Choice::Edge(function, block) if rank < 4 => self.is_covered(function, block),
                _ => false,
            };
            if is_stale {
                continue;
            }
            if self.start.script().is_some()
                && matches!(trace.events[event].otherwise, Some(Choice::Check(_)))
                && let Some(stretched) = stretch(&self.session, &trace, event, &mut self.spent)
            {
                return Some(stretched);
            }
            // A script has few queries, and many choices in its early calls that lead nowhere.
            let is_direct = matches!(trace.events[event].otherwise, Some(Choice::Check(_))) || rank <= 1;
            let may_ask = is_direct || self.start.script().is_none_or(|script| script.is_trial);
            let flipped = self.flipper.flip(&mut self.session, &trace, event, may_ask, &mut self.spent);
            if flipped.is_some() || self.spent >= self.effort.total {
                return flipped;
            }
        }
        None
    }

    fn mutate(&mut self, round: u64) -> Assignment {
        let random = |salt: u64| mix(round, salt);
        // Later runs of the corpus have gone deeper.
        let parent = self
            .corpus
            .get((random(1) as usize % self.corpus.len().max(1)).max(random(2) as usize % self.corpus.len().max(1)));
        let Some(parent) = parent.filter(|parent| !parent.used.is_empty() && random(3) % 3 != 0) else {
            return Assignment {
                seed: round + BOUNDARY_RUNS,
                aliases: parent.map(|parent| parent.assignment.aliases.clone()).unwrap_or_default(),
                ..Assignment::default()
            };
        };
        let mut assignment = Assignment {
            seed: if random(4) % 2 == 0 { round + BOUNDARY_RUNS } else { parent.assignment.seed },
            ..parent.assignment.clone()
        };
        for change in 0..=random(5) % 3 {
            let (id, old) = parent.used[random(10 + change) as usize % parent.used.len()];
            let input = self.session.inputs.get(id);
            assignment.values.insert(
                id,
                if input.ty == Scalar::Pointer {
                    1 - old
                } else {
                    self.session.inputs.pick(input.range, random(20 + change))
                },
            );
        }
        assignment
    }

    fn learn_constants(&mut self) {
        const MOST: usize = 256;
        let mut functions: Vec<FunctionId> =
            self.session.covered.keys().copied().filter(|function| self.read_functions.insert(*function)).collect();
        functions.sort_unstable();
        for function in functions {
            self.program.functions[function].body.exprs(&mut |expr| match expr {
                Expr::Compare(_, _, _, limit) if self.session.inputs.constants.len() < MOST => {
                    if let Expr::Int(number @ (2..0x1_0000_0000_0000_0000 | -0x8000_0000_0000_0000..-1)) = **limit {
                        self.session.inputs.constants.push(number);
                    }
                }
                _ => {}
            });
        }
    }
}
