//! Finds inputs that keep a run's conditions up to one, and flip that one: by changing a single input
//! where that is enough, and else by the solver.

use crate::interp::inputs::{Assignment, InputId};
use crate::interp::{Event, Session};
use crate::logic::models::suggest;
use crate::logic::term::{Term, Terms};
use crate::solver::{Answer, Solver};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

const RESOURCES: u64 = 20_000;
/// What a query costs, in interpreter steps, and how many facts it may have.
const QUERY_COST: u64 = 20_000;
const FACTS_PER_QUERY: usize = 120;
const MOVES_TRIED: usize = 24;

/// One run.
pub struct Trace {
    pub assignment: Assignment,
    pub used: Vec<(InputId, i128)>,
    pub events: Vec<Event>,
    /// For each input's variable, the events that mention it.
    mentions: OnceCell<FxHashMap<Term, Vec<usize>>>,
}

pub struct Flipper {
    solver: Solver,
    queries: u32,
    asked: FxHashSet<Term>,
    variables: FxHashMap<Term, Vec<Term>>,
}

impl Trace {
    pub fn new(assignment: Assignment, used: Vec<(InputId, i128)>, events: Vec<Event>) -> Trace {
        Trace { assignment, used, events, mentions: OnceCell::new() }
    }
}

impl Flipper {
    pub fn new(queries: u32) -> Flipper {
        Flipper {
            solver: Solver::new(RESOURCES),
            queries,
            asked: FxHashSet::default(),
            variables: FxHashMap::default(),
        }
    }

    fn variables(&mut self, terms: &Terms, fact: Term, spent: &mut u64) -> &[Term] {
        self.variables.entry(fact).or_insert_with(|| {
            let mut found = Vec::new();
            let mut pending = vec![fact];
            let mut seen = FxHashSet::default();
            while let Some(part) = pending.pop().filter(|_| seen.len() < 200) {
                if terms.is_var(part) {
                    found.push(part);
                }
                pending.extend(terms.node(part).children().into_iter().filter(|child| seen.insert(*child)));
            }
            *spent += seen.len() as u64;
            found
        })
    }

    pub fn flip(
        &mut self,
        session: &mut Session,
        trace: &Trace,
        event: usize,
        may_ask: bool,
        spent: &mut u64,
    ) -> Option<Assignment> {
        let goal = session.terms.not(trace.events[event].fact);
        let terms = &session.terms;
        let inputs = &session.inputs;
        let mentions = trace.mentions.get_or_init(|| {
            let mut mentions: FxHashMap<Term, Vec<usize>> = FxHashMap::default();
            for (index, event) in trace.events.iter().enumerate() {
                for var in self.variables(terms, event.fact, spent) {
                    mentions.entry(*var).or_default().push(index);
                }
            }
            mentions
        });
        let value_of = |changes: &[(Term, i128)], var: Term| {
            changes
                .iter()
                .find(|change| change.0 == var)
                .map(|change| change.1)
                .or_else(|| trace.assignment.values.get(inputs.by_term.get(&var)?).copied())
        };
        let holds = |changes: &[(Term, i128)], fact: Term| terms.evaluate(fact, &|var| value_of(changes, var));
        let variables = self.variables(terms, goal, spent).to_vec();
        let mut moves = Vec::new();
        suggest(terms, goal, 1, &|part| holds(&[], part), &mut moves, &mut 60);
        let mut tries: Vec<Vec<(Term, i128)>> =
            moves.into_iter().take(MOVES_TRIED).map(|change| vec![change]).collect();
        for pattern in 0..1u32 << variables.len().min(3) {
            let extreme = |(index, &var): (usize, &Term)| {
                (var, if pattern >> index.min(2) & 1 == 0 { terms.range(var).hi } else { terms.range(var).lo })
            };
            tries.push(variables.iter().enumerate().map(extreme).collect());
        }
        let apply = |changes: &[(Term, i128)]| {
            let mut assignment = trace.assignment.clone();
            assignment
                .values
                .extend(changes.iter().filter_map(|(var, value)| Some((*inputs.by_term.get(var)?, *value))));
            assignment
        };
        let mut careless = None;
        for changes in
            tries.iter().filter(|changes| changes.iter().all(|(var, value)| terms.range(*var).contains(*value)))
        {
            *spent += 4;
            if holds(changes, goal) != Some(1) {
                continue;
            }
            let mut earlier = changes
                .iter()
                .flat_map(|(var, _)| mentions.get(var))
                .flatten()
                .filter(|index| **index < event)
                .inspect(|_| *spent += 2);
            if earlier.all(|index| holds(changes, trace.events[*index].fact) != Some(0)) {
                return Some(apply(changes));
            }
            careless = careless.or(Some(changes));
        }
        let careless = careless.map(|changes| apply(changes));
        if self.queries == 0 || !may_ask {
            return careless;
        }
        // The earlier facts that share inputs with the goal, directly or not.
        let mut related = variables;
        let mut facts = vec![goal];
        let mut next = 0;
        while let Some(var) = related.get(next).copied().filter(|_| facts.len() < FACTS_PER_QUERY) {
            next += 1;
            for fact in mentions
                .get(&var)
                .into_iter()
                .flatten()
                .filter(|index| **index < event)
                .map(|index| trace.events[*index].fact)
            {
                if !facts.contains(&fact) && facts.len() < FACTS_PER_QUERY {
                    facts.push(fact);
                    let new: Vec<Term> = self
                        .variables(terms, fact, spent)
                        .iter()
                        .copied()
                        .filter(|var| !related.contains(var))
                        .collect();
                    related.extend(new);
                }
            }
        }
        let query = session.terms.all(facts);
        if !self.asked.insert(query) {
            return careless;
        }
        let answer = self.solver.check(&session.terms, query, &|_| None, &related);
        let cost = if answer == Answer::Unknown { 8 } else { 1 };
        self.queries = self.queries.saturating_sub(cost);
        *spent += QUERY_COST * u64::from(cost);
        let Answer::Sat(values) = answer else { return careless };
        let mut assignment = trace.assignment.clone();
        assignment.values.extend(
            related.iter().zip(values).filter_map(|(var, value)| Some((*session.inputs.by_term.get(var)?, value?))),
        );
        Some(assignment)
    }
}
