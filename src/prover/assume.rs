//! Adds facts to a path. This is the only code that can find a path impossible.

use super::Prover;
use super::path::{Path, RELATION_ATOMS};
use crate::logic::range::{NEG_INF, POS_INF, Range, add_upper, negate};
use crate::logic::term::{JoinId, Node, Operator, Term};
use smallvec::SmallVec;

/// How far a new range is pushed into the parts of a term.
const PROPAGATION_DEPTH: u32 = 4;
/// A disjunction with no more cases than this is taken case by case.
const CASES_TAKEN: usize = 4;
/// A join with more ways than this is not followed back.
const WAYS_FOLLOWED: usize = 16;
/// How many of a way's facts are brought along when it is found to be the only one.
const FACTS_BROUGHT: usize = 48;

/// Evidence that the facts on a path contradict each other, so that no execution takes it.
///
/// Ending a path proves everything after it. The field is private, so other code can only pass this on.
#[derive(Debug)]
pub struct Unreachable(());

impl Prover {
    /// The path on which the fact holds too.
    pub fn assume(&mut self, path: Path, fact: Term) -> Result<Path, Unreachable> {
        match fact {
            Term::TRUE => Ok(path),
            Term::FALSE => Err(Unreachable(())),
            _ => {
                let next = self.extend(path, fact);
                self.learn(next, fact, PROPAGATION_DEPTH)?;
                Ok(next)
            }
        }
    }

    /// Like `assume`, but takes small disjunctions case by case, so that ranges follow from them too.
    pub fn assume_by_cases(&mut self, path: Path, fact: Term) -> Result<Path, Unreachable> {
        let mut path = self.assume(path, fact)?;
        for part in self.terms.conjuncts(fact) {
            if !matches!(self.terms.node(part), Node::Not(_)) {
                continue;
            }
            let cases = self.terms.disjuncts(part);
            if !(2..=CASES_TAKEN).contains(&cases.len()) {
                continue;
            }
            let ways: Vec<Path> = cases.into_iter().filter_map(|case| self.assume(path, case).ok()).collect();
            let Some(&first) = ways.first() else { return Err(Unreachable(())) };
            let changed = self.changed_since(first, path);
            path = self.extend(path, Term::TRUE);
            for term in changed {
                if let Some(range) = self.hull(&ways, term) {
                    self.record(path, term, range);
                }
            }
        }
        Ok(path)
    }

    /// Like `assume`, for ranges. The solver is told unless they follow from what it knows.
    pub fn bound(&mut self, path: Path, ranges: &[(Term, Range)], tell_solver: bool) -> Result<Path, Unreachable> {
        let fact = if tell_solver { self.fact_of_ranges(ranges) } else { Term::TRUE };
        let next = self.extend(path, fact);
        for &(term, range) in ranges {
            self.restrict(next, term, range, PROPAGATION_DEPTH)?;
        }
        Ok(next)
    }

    /// Asks the solver whether any execution takes the path.
    pub fn confirm_possible(&mut self, path: Path) -> Result<(), Unreachable> {
        if self.proves(path, Term::FALSE) { Err(Unreachable(())) } else { Ok(()) }
    }

    fn fact_of_ranges(&mut self, ranges: &[(Term, Range)]) -> Term {
        let mut facts = Vec::new();
        for &(term, range) in ranges {
            facts.push(self.terms.within(term, range));
            if let (modulus @ 2.., residue) = range.congruence() {
                let aligned = self.terms.offset(term, -residue);
                let modulus = self.terms.int(modulus as i128);
                let remainder = self.terms.operate(Operator::Rem, aligned, modulus);
                facts.push(self.terms.is_zero(remainder));
            }
        }
        self.terms.all(facts)
    }

    fn learn(&mut self, path: Path, fact: Term, depth: u32) -> Result<(), Unreachable> {
        match self.terms.node(fact).clone() {
            Node::Bool(true) => Ok(()),
            Node::Bool(false) => Err(Unreachable(())),
            Node::And(all) => all.iter().try_for_each(|&part| self.learn(path, part, depth)),
            Node::AtMostZero(term) => self.restrict(path, term, Range::new(NEG_INF, 0), depth),
            Node::Not(inner) => self.learn_denial(path, inner, depth),
            _ if self.recorded(path, fact) == Some(Range::exactly(0)) => Err(Unreachable(())),
            Node::IsZero(term) => self.restrict(path, term, Range::exactly(0), depth),
            _ => {
                self.record(path, fact, Range::exactly(1));
                Ok(())
            }
        }
    }

    fn learn_denial(&mut self, path: Path, denied: Term, depth: u32) -> Result<(), Unreachable> {
        if self.decide(path, denied) == Some(true) {
            return Err(Unreachable(()));
        }
        self.record(path, denied, Range::exactly(0));
        match self.terms.node(denied).clone() {
            Node::IsZero(term) => {
                let range = self.range(path, term).without(0);
                self.restrict(path, term, range, depth)?;
                // A pointer or flag that is not zero did not come by the ways on which it was.
                if let Node::Phi(join, values) = self.terms.node(term).clone()
                    && depth > 0
                {
                    self.follow_join(path, join, &values, depth, |range| range != Range::exactly(0))?;
                }
            }
            Node::And(all) => {
                let open: Vec<Term> =
                    all.iter().copied().filter(|&part| self.decide(path, part) != Some(true)).collect();
                if let [only] = open[..] {
                    let negated = self.terms.not(only);
                    self.learn(path, negated, depth)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn restrict(&mut self, path: Path, term: Term, range: Range, depth: u32) -> Result<(), Unreachable> {
        let (form, scale, constant) = self.normal_form(term);
        let old = self.range(path, form);
        let range = old.meet(range.add(Range::exactly(-constant)).unscale(scale));
        if range.is_empty() {
            return Err(Unreachable(()));
        }
        if range == old || self.terms.info(form).open {
            return Ok(());
        }
        self.record(path, form, range);
        if depth == 0 {
            return Ok(());
        }
        match self.terms.node(form).clone() {
            Node::Sum(_, parts) if parts.len() <= RELATION_ATOMS => {
                let ranges: SmallVec<[Range; RELATION_ATOMS]> =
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
                Ok(())
            }
            Node::Opaque(inner) | Node::Binary(Operator::Add, inner, Term::ZERO) => {
                self.restrict(path, inner, range, depth)
            }
            Node::Wrap(ty, inner) => {
                // If only one period of the operand can give such a value, it lies in that period.
                let own = self.range(path, inner);
                let Some((lo, hi)) = ty.limits() else { return Ok(()) };
                let period = hi - lo + 1;
                let shifted = [-period, 0, period].map(|shift| range.add(Range::exactly(shift)).meet(own));
                match shifted.iter().filter(|part| !part.is_empty()).collect::<Vec<_>>()[..] {
                    [&only] if own.within(Range::new(lo - period, hi + period)) => {
                        self.restrict(path, inner, only, depth - 1)
                    }
                    _ => Ok(()),
                }
            }
            Node::Binary(op @ (Operator::Div | Operator::Floor), dividend, divisor) => {
                let Some(divisor) = self.terms.constant(divisor).filter(|divisor| *divisor > 0) else {
                    return Ok(());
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
                None => Ok(()),
            },
            Node::If(test, yes, no) => match [yes, no].map(|arm| self.range(path, arm).meet(range).is_empty()) {
                [false, false] => Ok(()),
                [yes_is_out, _] => {
                    let taken = if yes_is_out { self.terms.not(test) } else { test };
                    self.learn(path, taken, depth - 1)?;
                    self.restrict(path, if yes_is_out { no } else { yes }, range, depth - 1)
                }
            },
            Node::Phi(join, values) => {
                match self.follow_join(path, join, &values, depth, |own| !own.meet(range).is_empty())? {
                    Some(only) => self.restrict(path, only, range, depth - 1),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }

    /// If only one way into a join gives a possible value, all that was known on it holds. Gives that value.
    fn follow_join(
        &mut self,
        path: Path,
        join: JoinId,
        values: &[Term],
        depth: u32,
        is_possible: impl Fn(Range) -> bool,
    ) -> Result<Option<Term>, Unreachable> {
        if values.len() > WAYS_FOLLOWED {
            return Ok(None);
        }
        let ways = self.joins[join.index()].ways.clone();
        let shared = self.joins[join.index()].shared;
        let possible: Vec<_> =
            ways.into_iter().zip(values).filter(|&(way, &value)| is_possible(self.range(way, value))).collect();
        let (way, &value) = match possible[..] {
            [] => return Err(Unreachable(())),
            [only] => only,
            _ => return Ok(None),
        };
        for term in self.changed_since(way, shared).into_iter().take(FACTS_BROUGHT) {
            let Some(range) = self.recorded(way, term) else { continue };
            match self.terms.node(term) {
                Node::IsZero(_) | Node::And(_) | Node::Forall(..) | Node::Set(..) | Node::Choice(..) => {
                    self.record(path, term, range)
                }
                _ => self.restrict(path, term, range, depth.min(2) - 1)?,
            }
        }
        Ok(Some(value))
    }
}
