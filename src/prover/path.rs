//! Paths: what has been assumed on the way to a point, and the ranges that follow from it.
//!
//! Paths form a tree in which a join hangs under the last point that its ways share. A range can be
//! recorded for an atom, for a sum of atoms (a relation), or for a fact (0 or 1).

use super::Prover;
use crate::logic::range::{NEG_INF, POS_INF, Range, add_upper, negate};
use crate::logic::term::{Linear, Node, Operator, Term};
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
    pub join: Option<u32>,
    pub facts: Facts,
    pub changed: SmallVec<[Term; 4]>,
}

pub(super) struct Join {
    pub ways: Vec<Path>,
    pub shared: Path,
    pub birth: u32,
}

/// How far a new range is pushed into the parts of a term.
const PROPAGATION_DEPTH: u32 = 4;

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

    fn extend(&mut self, parent: Path, assumed: Term) -> Path {
        let depth = self.step(parent).depth + 1;
        let facts = self.step(parent).facts.clone();
        self.steps.push(Step { parent, depth, assumed, join: None, facts, changed: SmallVec::new() });
        Path(self.steps.len() as u32 - 1)
    }

    /// Only for a path that nothing extends yet.
    fn record(&mut self, path: Path, term: Term, range: Range) {
        self.is_recorded.grow_and_insert(term.0 as usize);
        let step = &mut self.steps[path.0 as usize];
        step.facts.insert_mut(term, range);
        step.changed.push(term);
        if let Node::Sum(_, parts) = self.terms.node(term) {
            for (atom, _) in parts.iter().filter(|_| parts.len() <= 6) {
                let relations = self.relations.entry(*atom).or_default();
                if let Some(index) = relations.iter().rev().take(32).position(|other| *other == term) {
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

    /// The path on which the fact holds too, or `None` if it plainly cannot.
    pub fn assume(&mut self, path: Path, fact: Term) -> Option<Path> {
        if let Term::TRUE | Term::FALSE = fact {
            return (fact == Term::TRUE).then_some(path);
        }
        let next = self.extend(path, fact);
        self.learn(next, fact, PROPAGATION_DEPTH).map(|()| next)
    }

    /// Like `assume`, but takes small disjunctions case by case, so that ranges follow from them too.
    pub fn assume_by_cases(&mut self, path: Path, fact: Term) -> Option<Path> {
        let mut path = self.assume(path, fact)?;
        for part in self.terms.conjuncts(fact) {
            let cases =
                if matches!(self.terms.node(part), Node::Not(_)) { self.terms.disjuncts(part) } else { Vec::new() };
            if !(2..=4).contains(&cases.len()) {
                continue;
            }
            let ways: Vec<Path> = cases.into_iter().filter_map(|case| self.assume(path, case)).collect();
            let changed = self.changed_since(*ways.first()?, path);
            let hull = |term: Term| {
                Some((
                    term,
                    ways.iter().try_fold(Range::EMPTY, |hull, &way| Some(hull.join(self.recorded(way, term)?)))?,
                ))
            };
            let ranges: Vec<_> = changed.into_iter().filter_map(hull).collect();
            path = self.extend(path, Term::TRUE);
            for (term, range) in ranges {
                self.record(path, term, range);
            }
        }
        Some(path)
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
            .filter(|join| self.joins[*join as usize].birth > birth)?;
        let ways = self.joins[join as usize].ways.clone();
        let on_way = |(index, way)| self.on_way(&linear, join, index).map(|value| (way, self.terms.sum(&value)));
        ways.into_iter().enumerate().map(on_way).collect()
    }

    pub(super) fn on_way(&self, linear: &Linear, join: u32, way: usize) -> Option<Linear> {
        linear.parts.iter().try_fold(linear.clone(), |sum, &(atom, factor)| match self.terms.node(atom) {
            Node::Phi(other, values) if *other == join => {
                sum.without(atom).plus(&self.terms.linear(values[way]), factor)
            }
            _ => Some(sum),
        })
    }

    /// Like `assume`, for ranges. The solver is told unless they follow from what it knows.
    pub fn bound(&mut self, path: Path, ranges: &[(Term, Range)], tell_solver: bool) -> Option<Path> {
        let mut facts = Vec::new();
        for &(term, range) in ranges.iter().filter(|_| tell_solver) {
            facts.push(self.terms.within(term, range));
            if let (modulus @ 2.., residue) = range.congruence() {
                let aligned = self.terms.offset(term, -residue);
                let modulus = self.terms.int(modulus as i128);
                let remainder = self.terms.operate(Operator::Rem, aligned, modulus);
                facts.push(self.terms.is_zero(remainder));
            }
        }
        let fact = self.terms.all(facts);
        let next = self.extend(path, fact);
        ranges.iter().try_for_each(|&(term, range)| self.restrict(next, term, range, PROPAGATION_DEPTH)).map(|()| next)
    }

    fn learn(&mut self, path: Path, fact: Term, depth: u32) -> Option<()> {
        match self.terms.node(fact).clone() {
            Node::Bool(holds) => holds.then_some(()),
            Node::And(all) => all.iter().try_for_each(|&part| self.learn(path, part, depth)),
            Node::AtMostZero(term) => self.restrict(path, term, Range::new(NEG_INF, 0), depth),
            Node::IsZero(term) => {
                if !(self.recorded(path, fact) != Some(Range::exactly(0))) {
                    return None;
                }
                self.restrict(path, term, Range::exactly(0), depth)
            }
            Node::Not(inner) => {
                if self.decide(path, inner) == Some(true) {
                    return None;
                }
                self.record(path, inner, Range::exactly(0));
                match self.terms.node(inner).clone() {
                    Node::IsZero(term) => {
                        let range = self.range(path, term).without(0);
                        self.restrict(path, term, range, depth)?;
                        self.follow_nonzero(path, term, depth)
                    }
                    Node::And(all) => {
                        match all.iter().filter(|&&part| self.decide(path, part) != Some(true)).collect::<Vec<_>>()[..]
                        {
                            [&only] => {
                                let negated = self.terms.not(only);
                                self.learn(path, negated, depth)
                            }
                            _ => Some(()),
                        }
                    }
                    _ => Some(()),
                }
            }
            _ => {
                if !(self.recorded(path, fact) != Some(Range::exactly(0))) {
                    return None;
                }
                self.record(path, fact, Range::exactly(1));
                Some(())
            }
        }
    }

    /// A pointer or flag that is not zero did not come by the ways on which it was.
    fn follow_nonzero(&mut self, path: Path, term: Term, depth: u32) -> Option<()> {
        match self.terms.node(term).clone() {
            Node::Phi(join, values) if depth > 0 => {
                self.follow_join(path, join, &values, depth, |range| range != Range::exactly(0)).map(drop)
            }
            _ => Some(()),
        }
    }

    fn restrict(&mut self, path: Path, term: Term, range: Range, depth: u32) -> Option<()> {
        let (form, scale, constant) = self.normal_form(term);
        let old = self.range(path, form);
        let range = old.meet(range.add(Range::exactly(-constant)).unscale(scale));
        if range.is_empty() || range == old || self.terms.info(form).open {
            return (!range.is_empty()).then_some(());
        }
        self.record(path, form, range);
        if depth == 0 {
            return Some(());
        }
        match self.terms.node(form).clone() {
            Node::Sum(_, parts) if parts.len() <= 6 => {
                let ranges: SmallVec<[Range; 6]> =
                    parts.iter().map(|&(atom, factor)| self.range(path, atom).scale(-factor)).collect();
                for (index, &(atom, factor)) in parts.iter().enumerate() {
                    let others = ranges.iter().enumerate().filter(|(other, _)| *other != index);
                    self.restrict(
                        path,
                        atom,
                        others.fold(range, |sum, (_, part)| sum.add(*part)).unscale(factor),
                        depth - 1,
                    )?;
                }
                Some(())
            }
            Node::Opaque(inner) | Node::Binary(Operator::Add, inner, Term::ZERO) => {
                self.restrict(path, inner, range, depth)
            }
            Node::Wrap(ty, inner) => {
                // If only one period of the operand can give such a value, it lies in that period.
                let (own, Some((lo, hi))) = (self.range(path, inner), ty.limits()) else { return Some(()) };
                let period = hi - lo + 1;
                let shifted = [-period, 0, period].map(|shift| range.add(Range::exactly(shift)).meet(own));
                match shifted.iter().filter(|part| !part.is_empty()).collect::<Vec<_>>()[..] {
                    [&only] if own.within(Range::new(lo - period, hi + period)) => {
                        self.restrict(path, inner, only, depth - 1)
                    }
                    _ => Some(()),
                }
            }
            Node::Binary(op @ (Operator::Div | Operator::Floor), dividend, divisor) => {
                let Some(divisor) = self.terms.constant(divisor).filter(|divisor| *divisor > 0) else {
                    return Some(());
                };
                let scaled = range.scale(divisor);
                let lo = if op == Operator::Div && range.lo <= 0 {
                    negate(add_upper(negate(scaled.lo), divisor - 1))
                } else {
                    scaled.lo
                };
                self.restrict(path, dividend, Range::new(lo, add_upper(scaled.hi, divisor - 1)), depth - 1)
            }
            Node::Binary(Operator::Rem, dividend, divisor) => match range.value().zip(self.terms.constant(divisor)) {
                Some((residue, modulus)) => {
                    let sign =
                        Range::new(if residue > 0 { 1 } else { NEG_INF }, if residue < 0 { -1 } else { POS_INF });
                    self.restrict(path, dividend, sign.with_congruence(modulus.unsigned_abs(), residue), depth - 1)
                }
                None => Some(()),
            },
            Node::If(test, yes, no) => match [yes, no].map(|arm| self.range(path, arm).meet(range).is_empty()) {
                [false, false] => Some(()),
                [yes_is_out, _] => {
                    let taken = if yes_is_out { self.terms.not(test) } else { test };
                    self.learn(path, taken, depth - 1)?;
                    self.restrict(path, if yes_is_out { no } else { yes }, range, depth - 1)
                }
            },
            Node::Phi(join, values) => {
                match self.follow_join(path, join, &values, depth, |own| !own.meet(range).is_empty())? {
                    Some(only) => self.restrict(path, only, range, depth - 1),
                    None => Some(()),
                }
            }
            _ => Some(()),
        }
    }

    /// If only one way into a join gives a possible value, all that was known on it holds. Gives that value.
    fn follow_join(
        &mut self,
        path: Path,
        join: u32,
        values: &[Term],
        depth: u32,
        is_possible: impl Fn(Range) -> bool,
    ) -> Option<Option<Term>> {
        if values.len() > 16 {
            return Some(None);
        }
        let ways = self.joins[join as usize].ways.clone();
        let shared = self.joins[join as usize].shared;
        let possible: Vec<_> =
            ways.into_iter().zip(values).filter(|&(way, &value)| is_possible(self.range(way, value))).collect();
        let [(way, &value)] = possible[..] else { return (!possible.is_empty()).then_some(None) };
        for term in self.changed_since(way, shared).into_iter().take(48) {
            let range = self.recorded(way, term)?;
            match self.terms.node(term) {
                Node::IsZero(_) | Node::And(_) | Node::Forall(..) | Node::Set(..) | Node::Choice(..) => {
                    self.record(path, term, range)
                }
                _ => self.restrict(path, term, range, depth.min(2) - 1)?,
            }
        }
        Some(Some(value))
    }

    fn changed_since(&self, mut path: Path, ancestor: Path) -> Vec<Term> {
        let mut changed = Vec::new();
        while path != ancestor {
            changed.extend(&self.step(path).changed);
            path = self.step(path).parent;
        }
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    fn common_ancestor(&self, mut a: Path, mut b: Path) -> Path {
        while a != b {
            if self.step(a).depth >= self.step(b).depth { a = self.step(a).parent } else { b = self.step(b).parent }
        }
        a
    }

    /// The path that is one of the given ones, and the join's number.
    pub fn join(&mut self, ways: Vec<Path>) -> (Path, u32) {
        let shared = ways.iter().fold(ways[0], |shared, &way| self.common_ancestor(shared, way));
        let shortest = ways.iter().copied().min_by_key(|&way| self.step(way).depth).unwrap_or(shared);
        let path = self.extend(shared, Term::TRUE);
        for term in self.changed_since(shortest, shared) {
            // A term that some way knows nothing of may have no meaning there.
            let hull = ways.iter().try_fold(Range::EMPTY, |hull, &way| Some(hull.join(self.recorded(way, term)?)));
            if let Some(hull) =
                hull.filter(|hull| *hull != self.recorded(shared, term).unwrap_or(self.terms.range(term)))
            {
                self.record(path, term, hull);
            }
        }
        let join = self.joins.len() as u32;
        let birth = self.terms.tick();
        self.steps[path.0 as usize].join = Some(join);
        self.joins.push(Join { ways, shared, birth });
        (path, join)
    }

    /// The value that is each of these on its way into a join.
    pub fn phi(&mut self, join: u32, mut values: Vec<Term>) -> Term {
        if values.iter().all(|value| *value == values[0]) {
            return values[0];
        }
        let (sort, base) = self.terms.factor_base(&mut values);
        let mut range = Range::EMPTY;
        for (index, &value) in values.iter().enumerate() {
            range = range.join(self.range(self.joins[join as usize].ways[index], value));
        }
        let range = if range.is_empty() { Range::ALL } else { range };
        let phi = self.terms.intern_as(Node::Phi(join, values.into()), range, sort, self.joins[join as usize].birth);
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
