//! Paths: what has been assumed on the way to a point, and the ranges that follow from it.
//!
//! Paths form a tree in which a join hangs under the last point that its ways share. A range can be
//! recorded for an atom, for a sum of atoms (a relation), or for a fact (0 or 1).

use super::Prover;
use crate::logic::range::Range;
use crate::logic::term::{JoinId, Linear, Node, Term};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub(super) u32);

type Facts = rpds::HashTrieMap<Term, Range, archery::RcK, FxBuildHasher>;

pub(super) struct Step {
    pub parent: Path,
    pub depth: u32,
    /// What the solver is told of this step.
    pub assumed: Term,
    pub join: Option<JoinId>,
    pub facts: Facts,
    pub changed: SmallVec<[Term; 4]>,
}

pub(super) struct Join {
    pub ways: Vec<Path>,
    pub shared: Path,
    pub birth: u32,
}

/// A sum with more atoms than this is no relation between them.
pub(super) const RELATION_ATOMS: usize = 6;
/// A relation that is recorded again moves to the end of its atom's list, if it is among this many newest.
const RECENT_RELATIONS: usize = 32;

impl Path {
    pub const ROOT: Path = Path(0);
}

impl Step {
    pub fn root() -> Step {
        let facts = Facts::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, 8);
        Step { parent: Path::ROOT, depth: 0, assumed: Term::TRUE, join: None, facts, changed: SmallVec::new() }
    }
}

impl Prover {
    pub(super) fn step(&self, path: Path) -> &Step {
        &self.steps[path.0 as usize]
    }

    pub(super) fn recorded(&self, path: Path, term: Term) -> Option<Range> {
        self.is_recorded.contains(term.0 as usize).then(|| self.step(path).facts.get(&term).copied()).flatten()
    }

    pub(super) fn extend(&mut self, parent: Path, assumed: Term) -> Path {
        let depth = self.step(parent).depth + 1;
        let facts = self.step(parent).facts.clone();
        self.steps.push(Step { parent, depth, assumed, join: None, facts, changed: SmallVec::new() });
        Path(self.steps.len() as u32 - 1)
    }

    /// Only for a path that nothing extends yet.
    pub(super) fn record(&mut self, path: Path, term: Term, range: Range) {
        self.is_recorded.grow_and_insert(term.0 as usize);
        let step = &mut self.steps[path.0 as usize];
        step.facts.insert_mut(term, range);
        step.changed.push(term);
        if let Node::Sum(_, parts) = self.terms.node(term) {
            for (atom, _) in parts.iter().filter(|_| parts.len() <= RELATION_ATOMS) {
                let relations = self.relations.entry(*atom).or_default();
                if let Some(index) = relations.iter().rev().take(RECENT_RELATIONS).position(|other| *other == term) {
                    relations.remove(relations.len() - 1 - index);
                }
                relations.push(term);
            }
        }
    }

    /// Splits a term into `scale * form + constant`, where relations are recorded for the form.
    pub fn normal_form(&mut self, term: Term) -> (Term, i128, i128) {
        let Node::Sum(constant, ref parts) = *self.terms.node(term) else { return (term, 1, 0) };
        match **parts {
            [] => (Term::ZERO, 1, constant),
            [(atom, scale)] => (atom, scale, constant),
            _ => {
                let mut form = Linear { constant: 0, parts: SmallVec::from_slice(parts) };
                let scale = form.gcd() * form.parts[0].1.signum();
                for part in &mut form.parts {
                    part.1 /= scale;
                }
                (if (scale, constant) == (1, 0) { term } else { self.terms.sum(&form) }, scale, constant)
            }
        }
    }

    /// The values of a sum on each way into the latest join since `birth` that it depends on.
    pub fn cases(&mut self, term: Term, birth: u32) -> Option<Vec<(Path, Term)>> {
        let linear = self.terms.linear(term);
        let join_of = |atom: Term| if let Node::Phi(join, _) = self.terms.node(atom) { Some(*join) } else { None };
        let join = linear
            .parts
            .iter()
            .filter_map(|part| join_of(part.0))
            .max()
            .filter(|join| self.joins[join.index()].birth > birth)?;
        let ways = self.joins[join.index()].ways.clone();
        let on_way = |(index, way)| self.on_way(&linear, join, index).map(|value| (way, self.terms.sum(&value)));
        ways.into_iter().enumerate().map(on_way).collect()
    }

    pub(super) fn on_way(&self, linear: &Linear, join: JoinId, way: usize) -> Option<Linear> {
        linear.parts.iter().try_fold(linear.clone(), |sum, &(atom, factor)| match self.terms.node(atom) {
            Node::Phi(other, values) if *other == join => {
                sum.without(atom).plus(&self.terms.linear(values[way]), factor)
            }
            _ => Some(sum),
        })
    }

    pub(super) fn changed_since(&self, mut path: Path, ancestor: Path) -> Vec<Term> {
        let mut changed = Vec::new();
        while path != ancestor {
            changed.extend(&self.step(path).changed);
            path = self.step(path).parent;
        }
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    /// The range that covers a term on all the ways, if each has recorded one.
    pub(super) fn hull(&self, ways: &[Path], term: Term) -> Option<Range> {
        let mut hull = Range::EMPTY;
        for &way in ways {
            hull = hull.join(self.recorded(way, term)?);
        }
        Some(hull)
    }

    fn common_ancestor(&self, mut a: Path, mut b: Path) -> Path {
        while a != b {
            if self.step(a).depth >= self.step(b).depth { a = self.step(a).parent } else { b = self.step(b).parent }
        }
        a
    }

    /// The path that is one of the given ones, and the join's number.
    pub fn join(&mut self, ways: Vec<Path>) -> (Path, JoinId) {
        let shared = ways.iter().fold(ways[0], |shared, &way| self.common_ancestor(shared, way));
        let shortest = ways.iter().copied().min_by_key(|&way| self.step(way).depth).unwrap_or(shared);
        let path = self.extend(shared, Term::TRUE);
        for term in self.changed_since(shortest, shared) {
            // A term that some way knows nothing of may have no meaning there.
            let hull = self.hull(&ways, term);
            if let Some(hull) =
                hull.filter(|hull| *hull != self.recorded(shared, term).unwrap_or(self.terms.range(term)))
            {
                self.record(path, term, hull);
            }
        }
        let join = JoinId(self.joins.len() as u32);
        let birth = self.terms.tick();
        self.steps[path.0 as usize].join = Some(join);
        self.joins.push(Join { ways, shared, birth });
        (path, join)
    }

    /// The value that is each of these on its way into a join.
    pub fn phi(&mut self, join: JoinId, mut values: Vec<Term>) -> Term {
        if values.iter().all(|value| *value == values[0]) {
            return values[0];
        }
        let (sort, base) = self.terms.factor_base(&mut values);
        let mut range = Range::EMPTY;
        for (index, &value) in values.iter().enumerate() {
            range = range.join(self.range(self.joins[join.index()].ways[index], value));
        }
        let range = if range.is_empty() { Range::ALL } else { range };
        let phi = self.terms.intern_as(Node::Phi(join, values.into()), range, sort, self.joins[join.index()].birth);
        self.terms.add(base, phi)
    }

    pub fn mark(&self) -> Path {
        Path(self.steps.len() as u32)
    }

    /// The relations and atoms that got a range on any path made since the mark, each with a range it got.
    pub fn bounded_since(&self, mark: Path) -> impl Iterator<Item = (Term, Range)> + '_ {
        let steps = self.steps[mark.0 as usize..].iter().filter(|step| step.join.is_none());
        steps.flat_map(|step| step.changed.iter().filter_map(|term| Some((*term, *step.facts.get(term)?))))
    }
}
