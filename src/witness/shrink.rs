//! Makes a failing run's inputs as plain as they can be, by the facts that held in it. A plain run must confirm the result.

use crate::core::Scalar;
use crate::interp::inputs::{InputId, Inputs, Key};
use crate::interp::{Event, Session};
use crate::logic::term::{Term, Terms};
use rustc_hash::FxHashMap;

/// A failing value may depend on a whole buffer. Only this many of its inputs are made smaller.
const CAUSES_SHRUNK: usize = 8;

pub struct Shrinker<'a> {
    terms: &'a Terms,
    inputs: &'a Inputs,
    pub values: FxHashMap<InputId, i128>,
    /// For each input, the facts up to the failure that mention it.
    facts: FxHashMap<InputId, Vec<Term>>,
    /// How many facts it has evaluated.
    pub work: u64,
}

impl<'a> Shrinker<'a> {
    pub fn new(session: &'a Session, values: FxHashMap<InputId, i128>, events: &[Event]) -> Shrinker<'a> {
        let mut facts: FxHashMap<InputId, Vec<Term>> = FxHashMap::default();
        for event in events {
            for id in inputs_of(session, event.fact) {
                facts.entry(id).or_default().push(event.fact);
            }
        }
        Shrinker { terms: &session.terms, inputs: &session.inputs, values, facts, work: 0 }
    }

    /// Blames the arguments as far as they can carry the failure, then moves each cause toward zero.
    pub fn shrink_causes(&mut self, causes: &[InputId]) {
        let numbers = causes.iter().copied().filter(|id| self.is_number(*id)).take(CAUSES_SHRUNK);
        let (arguments, others): (Vec<_>, Vec<_>) =
            numbers.partition(|id| matches!(self.inputs.get(*id).key, Key::Parameter(_)));
        if !others.is_empty() {
            for &id in &arguments {
                let range = self.inputs.get(id).range;
                self.move_toward(id, if self.values[&id] < 0 { range.lo } else { range.hi });
            }
        }
        for id in others.into_iter().chain(arguments) {
            self.move_toward(id, 0);
        }
    }

    /// Sets the other numbers to zero where no fact minds. Gives the rest, which only get smaller.
    pub fn clear_others(&mut self, used: &[(InputId, i128)], causes: &[InputId]) -> Vec<InputId> {
        let mut needed = Vec::new();
        for &(id, _) in used {
            if !causes.contains(&id) && self.is_number(id) && !self.try_value(id, 0) && !needed.contains(&id) {
                if !self.try_value(id, 1) && needed.len() < CAUSES_SHRUNK {
                    self.move_toward(id, 0);
                }
                needed.push(id);
            }
        }
        needed
    }

    pub(super) fn is_number(&self, id: InputId) -> bool {
        matches!(self.inputs.get(id).ty, Scalar::Int(_)) && self.values.contains_key(&id)
    }

    /// The facts need not be monotone, so this finds a value that is good, and perhaps not the best.
    pub(super) fn move_toward(&mut self, id: InputId, mut goal: i128) {
        if self.try_value(id, goal) {
            return;
        }
        while self.values[&id].abs_diff(goal) > 1 {
            let middle = self.values[&id].midpoint(goal);
            if !self.try_value(id, middle) {
                goal = middle;
            }
        }
    }

    /// Keeps the value if all facts still hold with it.
    pub(super) fn try_value(&mut self, id: InputId, value: i128) -> bool {
        let value_of = |var: Term| {
            let other = self.inputs.by_term.get(&var)?;
            if *other == id { Some(value) } else { self.values.get(other).copied() }
        };
        let mut facts = self.facts.get(&id).into_iter().flatten().rev().inspect(|_| self.work += 1);
        if !facts.all(|fact| self.terms.evaluate(*fact, &value_of) == Some(1)) {
            return false;
        }
        self.values.insert(id, value);
        true
    }
}

/// The inputs that a term depends on.
pub fn inputs_of(session: &Session, term: Term) -> Vec<InputId> {
    let mut found = Vec::new();
    session.terms.visit(term, &mut |_, part| found.extend(session.inputs.by_term.get(&part)));
    found
}
