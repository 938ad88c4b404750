//! Bounds on a term: by intervals, by combining recorded relations, and by cases at joins.

use super::path::Path;
use super::{Prover, Unreachable};
use crate::core::{BitOp, IntType};
use crate::logic::operations::zero_bits;
use crate::logic::range::{NEG_INF, POS_INF, Range, add_upper, negate};
use crate::logic::term::{Linear, Node, Operator, Term};
use num_integer::Integer;
use smallvec::SmallVec;

/// How deep the range of an operation is computed again from its operands.
const RECOMPUTE_DEPTH: u32 = 2;
/// How many sums one search for a bound may look at, and how many atoms each may have.
const SEARCH_FUEL: u32 = 24;
const SEARCHED_ATOMS: usize = 8;
/// For one atom, how many of the newest relations are looked at, and how many of those are tried.
const RELATIONS_SEEN: usize = 24;
const RELATIONS_TRIED: usize = 6;
/// How many relations one bound may combine.
const RELATIONS_CHAINED: usize = 3;
/// How many joins are taken apart, one inside the other, and how many ways each may have.
const NESTED_CASES: usize = 5;
const WAYS_SPLIT: usize = 12;
const DISJUNCTS_TRIED: usize = 6;

/// One search for an upper bound.
struct Search {
    /// All of these hold. The later ones are ways into joins that are being taken apart.
    paths: SmallVec<[Path; 6]>,
    used: SmallVec<[Term; 4]>,
    fuel: u32,
}

impl Prover {
    pub fn range(&mut self, path: Path, term: Term) -> Range {
        self.range_within(path, term, RECOMPUTE_DEPTH)
    }

    fn range_within(&mut self, path: Path, term: Term, depth: u32) -> Range {
        let fixed = self.terms.range(term);
        let derived = match *self.terms.node(term) {
            _ if fixed.value().is_some() => return fixed,
            Node::Sum(..) => {
                let linear = self.terms.linear(term);
                let add = |sum: Range, &(atom, factor): &(Term, i128)| {
                    sum.add(self.range_within(path, atom, depth).scale(factor))
                };
                let sum = linear.parts.iter().fold(Range::exactly(linear.constant), add);
                if linear.parts.len() == 1 {
                    return sum;
                }
                let (form, scale, constant) = self.normal_form(term);
                return self
                    .recorded(path, form)
                    .map_or(sum, |known| sum.meet(known.scale(scale).add(Range::exactly(constant))));
            }
            _ if depth == 0 => fixed,
            Node::Binary(op, a, b) => {
                fixed.meet(op.range(self.range_within(path, a, depth - 1), self.range_within(path, b, depth - 1)))
            }
            Node::Wrap(ty, inner) => fixed.meet(self.range_within(path, inner, depth - 1).wrap(ty)),
            Node::Opaque(inner) => self.range_within(path, inner, depth),
            Node::If(test, yes, no) => match self.decide_within(path, test, depth - 1) {
                Some(holds) => self.range_within(path, if holds { yes } else { no }, depth - 1),
                None => self.range_within(path, yes, depth - 1).join(self.range_within(path, no, depth - 1)),
            },
            _ => fixed,
        };
        self.recorded(path, term).map_or(derived, |known| known.meet(derived))
    }

    /// Whether the fact holds, if ranges alone tell.
    pub fn decide(&mut self, path: Path, fact: Term) -> Option<bool> {
        self.decide_within(path, fact, RECOMPUTE_DEPTH)
    }

    fn decide_within(&mut self, path: Path, fact: Term, depth: u32) -> Option<bool> {
        if let Some(known) = self.recorded(path, fact).and_then(Range::value) {
            return Some(known != 0);
        }
        match *self.terms.node(fact) {
            Node::Bool(holds) => Some(holds),
            Node::Not(inner) => self.decide_within(path, inner, depth).map(|holds| !holds),
            Node::AtMostZero(term) => {
                let range = self.range_within(path, term, depth);
                (range.hi <= 0 || range.lo > 0).then_some(range.hi <= 0)
            }
            Node::IsZero(term) => {
                let range = self.range_within(path, term, depth);
                (!range.contains(0) || range.value().is_some()).then_some(range.contains(0))
            }
            Node::And(ref all) => {
                let answers: SmallVec<[_; 4]> =
                    all.clone().iter().map(|&part| self.decide_within(path, part, depth)).collect();
                if answers.contains(&Some(false)) { Some(false) } else { (!answers.contains(&None)).then_some(true) }
            }
            _ => None,
        }
    }

    /// Whether cheap reasoning shows the fact.
    pub fn shows(&mut self, path: Path, fact: Term) -> bool {
        if let Some(holds) = self.decide(path, fact) {
            return holds;
        }
        match self.terms.node(fact).clone() {
            Node::And(all) => all.iter().all(|&part| self.shows(path, part)),
            Node::AtMostZero(term) => self.upper(path, term, 0) <= 0,
            Node::IsZero(term) => self.upper(path, term, 0) <= 0 && self.lower(path, term, 0) >= 0,
            Node::Not(inner) => match self.terms.node(inner).clone() {
                Node::IsZero(term) => self.lower(path, term, 1) >= 1 || self.upper(path, term, -1) <= -1,
                Node::And(all) => {
                    self.assume(path, inner).is_err()
                        || all.iter().take(DISJUNCTS_TRIED).any(|&part| {
                            let negated = self.terms.not(part);
                            self.shows(path, negated)
                        })
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// An upper bound. The search stops once it is at most `goal`.
    pub fn upper(&mut self, path: Path, term: Term, goal: i128) -> i128 {
        let plain = self.range(path, term).hi;
        if plain <= goal {
            return plain;
        }
        let mut search = Search { paths: SmallVec::from_slice(&[path]), used: SmallVec::new(), fuel: SEARCH_FUEL };
        let linear = self.terms.linear(term);
        plain.min(self.search_upper(&linear, goal, &mut search))
    }

    pub fn lower(&mut self, path: Path, term: Term, goal: i128) -> i128 {
        let negated = self.terms.neg(term);
        negate(self.upper(path, negated, negate(goal)))
    }

    /// The best range that cheap reasoning finds.
    pub fn tight(&mut self, path: Path, term: Term) -> Range {
        let range = self.range(path, term);
        if range.value().is_some() {
            return range;
        }
        range.meet(Range::new(self.lower(path, term, range.hi), self.upper(path, term, range.lo)))
    }

    fn atom_range(&mut self, atom: Term, search: &Search) -> Range {
        search.paths.iter().fold(Range::ALL, |range, &path| range.meet(self.range_within(path, atom, 1)))
    }

    fn search_upper(&mut self, linear: &Linear, goal: i128, search: &mut Search) -> i128 {
        let mut best = linear.constant;
        self.searches += 1;
        for &(atom, factor) in &linear.parts {
            let range = self.atom_range(atom, search);
            if range.is_empty() {
                return NEG_INF + 2;
            }
            best = add_upper(best, range.scale(factor).hi);
        }
        if best <= goal || search.fuel == 0 || linear.parts.len() > SEARCHED_ATOMS || linear.parts.is_empty() {
            return best;
        }
        search.fuel -= 1;
        // Cases may use only a part of the fuel, or they would leave none for the relations.
        let reserve = search.fuel / 3;
        search.fuel -= reserve;
        best = best.min(self.by_cases(linear, goal, search).unwrap_or(POS_INF));
        search.fuel += reserve;
        if best > goal && search.used.len() < RELATIONS_CHAINED {
            best = best.min(self.by_relations(linear, goal, search));
        }
        best
    }

    /// Writes a multiple of the sum as a multiple of a relation plus a rest that lacks one atom.
    fn by_relations(&mut self, linear: &Linear, goal: i128, search: &mut Search) -> i128 {
        let mut candidates: SmallVec<[(i128, i128, Linear, Term); 8]> = SmallVec::new();
        for &(atom, own) in linear.parts.iter().rev() {
            let relations = self.relations.get(&atom).into_iter().flatten().rev().take(RELATIONS_SEEN);
            let known = relations.filter(|form| !search.used.contains(form)).filter_map(|&form| {
                Some((form, search.paths.iter().filter_map(|&path| self.recorded(path, form)).reduce(Range::meet)?))
            });
            for (form, range) in known.take(RELATIONS_TRIED) {
                let relation = self.terms.linear(form);
                let theirs = relation.coefficient(atom);
                let gcd = if theirs.abs() == 1 { 1 } else { own.gcd(&theirs) };
                let multiple = theirs.abs() / gcd;
                let factor = own / gcd * theirs.signum();
                let bound = range.scale(factor).hi;
                let is_news =
                    bound < self.terms.range(form).scale(factor).hi && candidates.iter().all(|other| other.3 != form);
                if let Some(rest) =
                    linear.times(multiple).and_then(|scaled| scaled.plus(&relation, -factor)).filter(|_| is_news)
                {
                    candidates.push((multiple, bound, rest, form));
                }
            }
        }
        candidates.sort_by_key(|candidate| candidate.2.parts.len());
        let mut best = POS_INF;
        for (multiple, bound, rest, form) in candidates {
            let wanted = goal.saturating_add(1).saturating_mul(multiple).saturating_sub(1).saturating_sub(bound);
            search.used.push(form);
            let total = add_upper(bound, self.search_upper(&rest, wanted, search));
            search.used.pop();
            best = best.min(if total == POS_INF { total } else { total.div_euclid(multiple) });
            if best <= goal {
                break;
            }
        }
        best
    }

    /// Takes apart the youngest atom that is one of several values.
    fn by_cases(&mut self, linear: &Linear, goal: i128, search: &mut Search) -> Option<i128> {
        let replace = |this: &Self, linear: &Linear, atom: Term, value: Term| {
            linear.without(atom).plus(&this.terms.linear(value), linear.coefficient(atom))
        };
        for &(atom, _) in &linear.parts {
            if let Node::Wrap(ty, inner) = *self.terms.node(atom)
                && self.atom_range(inner, search).fits(ty)
            {
                return Some(self.search_upper(&replace(self, linear, atom, inner)?, goal, search));
            }
        }
        let has_cases = |atom: &Term| {
            matches!(self.terms.node(*atom), Node::If(..))
                || matches!(self.terms.node(*atom), Node::Phi(_, values) if values.len() <= WAYS_SPLIT)
        };
        let atom =
            linear.parts.iter().map(|part| part.0).filter(has_cases).max_by_key(|atom| self.terms.info(*atom).birth)?;
        if search.paths.len() > NESTED_CASES || self.terms.info(atom).open {
            return None;
        }
        let mut cases: SmallVec<[(Path, Term, Linear); 2]> = SmallVec::new();
        match self.terms.node(atom).clone() {
            Node::If(test, yes, no) => {
                for (taken, value) in [(test, yes), (self.terms.not(test), no)] {
                    if let Ok(way) = self.assume(*search.paths.last()?, taken) {
                        cases.push((way, value, replace(self, linear, atom, value)?));
                    }
                }
            }
            Node::Phi(join, values) => {
                for (index, &way) in self.joins[join.index()].ways.iter().enumerate() {
                    cases.push((way, values[index], self.on_way(linear, join, index)?));
                }
            }
            _ => return None,
        }
        let possible = self.atom_range(atom, search);
        let mut worst = NEG_INF + 2;
        for (way, value, on_way) in cases {
            search.paths.push(way);
            if !self.atom_range(value, search).meet(possible).is_empty() {
                worst = worst.max(self.search_upper(&on_way, goal.max(worst), search));
            }
            search.paths.pop();
        }
        Some(worst)
    }

    /// Reduces a term to a type, leaving it as it is wherever it is shown to fit.
    pub fn wrap(&mut self, path: Path, ty: IntType, term: Term) -> Term {
        let range = self.range(path, term);
        let limits = Range::of(ty);
        if range.fits(ty)
            || ty.limits().is_some()
                && self.lower(path, term, limits.lo) >= limits.lo
                && self.upper(path, term, limits.hi) <= limits.hi
        {
            return term;
        }
        let wrapped = range.wrap(ty);
        let width = |range: Range| range.lo.abs_diff(range.hi);
        if ty.limits().is_some()
            && range.lo != NEG_INF
            && width(wrapped) == width(range)
            && wrapped.lo == ty.wrap(range.lo)
        {
            return self.terms.offset(term, wrapped.lo - range.lo);
        }
        self.terms.wrap(ty, term)
    }

    /// Simplifies the result of an operation by what the path knows, and records how it relates to its
    /// operands.
    pub fn settle(&mut self, path: Path, term: Term) -> Result<(Path, Term), Unreachable> {
        let (op, a, b) = match *self.terms.node(term) {
            Node::Binary(op, a, b) => (op, a, b),
            Node::Wrap(ty, inner) => {
                let (path, inner) = self.settle(path, inner)?;
                let wrapped = self.wrap(path, ty, inner);
                return self.pin(path, wrapped, Range::of(ty)).map(|path| (path, wrapped));
            }
            _ => return Ok((path, term)),
        };
        let (x, y) = if op == Operator::Mul {
            (self.tight(path, a), self.tight(path, b))
        } else {
            (self.range(path, a), self.range(path, b))
        };
        let is_below = |low: Range, high: Range| low.lo >= 0 && low.hi < 1 << zero_bits(high);
        let simpler = match op {
            Operator::Bits(BitOp::And, _) if x.lo >= 0 && y.value().is_some_and(|mask| mask & x.mask() == x.mask()) => {
                Some(a)
            }
            Operator::Bits(BitOp::Or | BitOp::Xor, _) if is_below(x, y) || is_below(y, x) => Some(self.terms.add(a, b)),
            Operator::Rem if x.lo >= 0 && x.hi < y.lo => Some(a),
            _ => op.range(x, y).value().map(|value| self.terms.int(value)),
        };
        if let Some(simpler) = simpler {
            return Ok((path, simpler));
        }
        let mut ranges = vec![(term, op.range(x, y))];
        let at_most = Range::new(NEG_INF, 0);
        match (op, y.value()) {
            (Operator::Div | Operator::Floor, Some(divisor @ 2..)) => {
                let is_floor = op == Operator::Floor || self.lower(path, a, 0) >= 0;
                let remainder = Range::new(
                    if is_floor { 0 } else { 1 - divisor },
                    if is_floor || x.hi > 0 { divisor - 1 } else { 0 },
                );
                ranges.push((self.terms.add_scaled(a, term, -divisor), remainder));
            }
            (Operator::Div | Operator::Floor, _) if x.lo >= 0 && y.lo >= 1 => {
                ranges.push((self.terms.sub(term, a), at_most))
            }
            (Operator::Rem | Operator::Bits(BitOp::And, _), _) => {
                if x.lo >= 0 {
                    ranges.push((self.terms.sub(term, a), at_most));
                }
                let below = if op == Operator::Rem { Range::new(NEG_INF, -1) } else { at_most };
                if y.lo >= i128::from(op == Operator::Rem) {
                    ranges.push((self.terms.sub(term, b), below));
                }
            }
            (Operator::Bits(BitOp::Or, _), _) if x.lo >= 0 && y.lo >= 0 => {
                ranges.push((self.terms.sub(a, term), at_most))
            }
            _ => {}
        }
        self.bound(path, &ranges, false).map(|path| (path, term))
    }

    /// Records a range that the term is known to have, if intervals alone would not find it again.
    pub fn pin(&mut self, path: Path, term: Term, range: Range) -> Result<Path, Unreachable> {
        if self.range(path, term).within(range) { Ok(path) } else { self.bound(path, &[(term, range)], false) }
    }
}
