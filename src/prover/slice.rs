//! Cuts a path down to what can bear on one goal. Leaving a fact out only makes a proof harder.

use super::Prover;
use super::path::Path;
use crate::logic::range::Range;
use crate::logic::term::{JoinId, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, Hash)]
pub struct Limits {
    /// How many steps back along the path to look.
    pub steps: usize,
    /// How many distinct terms a query may have.
    pub terms: usize,
}

#[derive(Default)]
struct Slice {
    seen: FxHashSet<Term>,
    /// The atoms and joins that the goal and the chosen facts depend on.
    atoms: FxHashSet<Term>,
    joins: FxHashSet<JoinId>,
    chosen: FxHashSet<Term>,
    in_reach: FxHashSet<Path>,
    formulas: FxHashMap<Path, Term>,
}

impl Prover {
    /// A formula that every execution along the path satisfies, or `None` if the goal alone is too
    /// large. The flag tells whether nothing that bears on the goal was left out.
    pub(super) fn slice(&mut self, path: Path, goal: Term, limits: Limits) -> Option<(Term, bool)> {
        let mut slice = Slice::default();
        if !self.take_in(goal, &mut slice, limits.terms) {
            return None;
        }
        let (steps, mut is_whole) = self.steps_behind(path, limits.steps);
        slice.in_reach = steps.iter().copied().collect();
        let facts = steps
            .iter()
            .flat_map(|&step| self.terms.conjuncts(self.step(step).assumed).into_iter().map(move |fact| (step, fact)));
        let mut waiting: Vec<_> = facts
            .filter(|(_, fact)| *fact != Term::TRUE)
            .map(|(step, fact)| (step, fact, self.atoms_near(fact)))
            .collect();
        // With no atom to start from, the question is whether the path is possible at all.
        let takes_all = slice.atoms.is_empty() || self.takes_whole_path;
        loop {
            let deciding = self.deciding_steps(&slice.joins);
            let before = waiting.len();
            let mut rest = Vec::new();
            for (step, fact, atoms) in waiting {
                if !(takes_all || deciding.contains(&step) || atoms.iter().any(|atom| slice.atoms.contains(atom))) {
                    rest.push((step, fact, atoms));
                } else if self.take_in(fact, &mut slice, limits.terms) {
                    slice.chosen.insert(fact);
                } else {
                    is_whole = false;
                }
            }
            waiting = rest;
            if waiting.len() == before {
                break;
            }
        }
        let mut parts = vec![self.formula(path, &mut slice)];
        // Recorded ranges stand in for the steps that were out of reach.
        let mut ranged: Vec<(Term, Range)> =
            slice.seen.iter().filter_map(|&term| Some((term, self.recorded(path, term)?))).collect();
        ranged.retain(|(term, _)| {
            self.terms.range(*term) != Range::BOOL && (!is_whole || matches!(self.terms.node(*term), Node::Binary(..)))
        });
        ranged.sort_by_key(|(term, _)| *term);
        parts.extend(ranged.into_iter().map(|(term, range)| self.terms.within(term, range)).collect::<Vec<_>>());
        Some((self.terms.all(parts), is_whole))
    }

    /// Adds a term's parts to the slice, unless that makes it too large.
    fn take_in(&self, term: Term, slice: &mut Slice, limit: usize) -> bool {
        let mut added = Vec::new();
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            if slice.seen.insert(part) {
                added.push(part);
                pending.extend(self.terms.node(part).children());
                if slice.seen.len() > limit {
                    for part in &added {
                        slice.seen.remove(part);
                    }
                    return false;
                }
            }
        }
        for part in added {
            match self.terms.node(part) {
                Node::Phi(join, _) => {
                    slice.joins.insert(*join);
                    slice.atoms.insert(part);
                }
                Node::Var(_) | Node::Apply(..) => {
                    slice.atoms.insert(part);
                }
                _ => {}
            }
            if let Node::Apply(function, _) = self.terms.node(part) {
                slice.atoms.insert(function_key(*function));
            }
        }
        true
    }

    /// The atoms of a fact, without those in addresses and deep inside it. A quantified fact bears on
    /// every use of the functions in it.
    fn atoms_near(&self, fact: Term) -> Vec<Term> {
        let mut found = Vec::new();
        let mut pending = std::collections::VecDeque::from([fact]);
        let mut budget = 96;
        while let Some(part) = pending.pop_front().filter(|_| budget > 0) {
            budget -= 1;
            match self.terms.node(part) {
                Node::Apply(function, _) if self.terms.info(part).open => found.push(function_key(*function)),
                Node::Var(_) | Node::Apply(..) => found.push(part),
                node => {
                    if matches!(node, Node::Phi(..)) {
                        found.push(part);
                    }
                    pending.extend(node.children());
                }
            }
        }
        found
    }

    /// The nearest steps, through joins too, and whether those are all.
    fn steps_behind(&self, path: Path, limit: usize) -> (Vec<Path>, bool) {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = std::collections::VecDeque::from([path]);
        while let Some(next) = pending.pop_front() {
            if found.len() >= limit {
                return (found, false);
            }
            if next != Path::ROOT && seen.insert(next) {
                found.push(next);
                // What every execution has passed comes before the ways into joins.
                pending.push_front(self.step(next).parent);
                pending.extend(self.step(next).join.iter().flat_map(|join| &self.joins[join.index()].ways));
            }
        }
        (found, true)
    }

    /// The steps that tell the ways into these joins apart.
    fn deciding_steps(&self, joins: &FxHashSet<JoinId>) -> FxHashSet<Path> {
        let mut found = FxHashSet::default();
        for join in joins.iter().map(|join| &self.joins[join.index()]) {
            for &way in &join.ways {
                found.extend(
                    std::iter::successors(Some(way), |step| Some(self.step(*step).parent))
                        .take_while(|step| *step != join.shared)
                        .take(32),
                );
            }
        }
        found
    }

    /// The formula of the first way that is chosen, or else that of the last.
    fn one_of_ways(&mut self, join: JoinId, ways: &[Term]) -> Term {
        let Some((&last, earlier)) = ways.split_last() else { return Term::TRUE };
        let mut later = last;
        for (index, &way) in earlier.iter().enumerate().rev() {
            let chosen = self.terms.intern(Node::Choice(join, index as u32), Range::BOOL);
            let taken = self.terms.implies(chosen, way);
            let passed = self.terms.or(chosen, later);
            later = self.terms.and(taken, passed);
        }
        later
    }

    fn formula(&mut self, path: Path, slice: &mut Slice) -> Term {
        if !slice.in_reach.contains(&path) {
            return Term::TRUE;
        }
        if let Some(&known) = slice.formulas.get(&path) {
            return known;
        }
        let before = self.formula(self.step(path).parent, slice);
        let mut parts = self.terms.conjuncts(self.step(path).assumed);
        parts.retain(|fact| slice.chosen.contains(fact));
        if let Some(join) = self.step(path).join {
            let ways: Vec<Term> =
                self.joins[join.index()].ways.clone().into_iter().map(|way| self.formula(way, slice)).collect();
            if slice.joins.contains(&join) {
                parts.push(self.one_of_ways(join, &ways));
            } else if !ways.contains(&before) {
                parts.push(self.terms.any(ways));
            }
        }
        parts.push(before);
        let formula = self.terms.all(parts);
        slice.formulas.insert(path, formula);
        formula
    }
}

/// Stands for an uninterpreted function among the atoms.
fn function_key(function: u32) -> Term {
    Term(u32::MAX - function)
}
