//! Hash-consed terms. Sums are kept in a normal form, so equal linear expressions are one term.

use super::range::{POS_INF, Range};
use crate::core::{BitOp, IntType, SetOp, Sort};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub u32);

/// A point where paths meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JoinId(pub u32);

impl JoinId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// A sum whose coefficients would not fit the normal form.
    Add,
    Mul,
    /// Rounds toward zero.
    Div,
    Rem,
    /// Rounds down. The divisor is a power of two.
    Floor,
    /// Two to the first operand.
    Pow2,
    Bits(BitOp, IntType),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A constant plus multiples of atoms, which are all the other integer terms.
    Sum(i128, Box<[(Term, i128)]>),
    Big(BigInt),
    Var(u32),
    /// An uninterpreted function, such as the contents of memory at some time.
    Apply(u32, Box<[Term]>),
    /// One value for each way into a join.
    Phi(JoinId, Box<[Term]>),
    If(Term, Term, Term),
    Binary(Operator, Term, Term),
    Wrap(IntType, Term),
    /// The same number, but no longer known to point into any object.
    Opaque(Term),
    Set(SetOp, Sort, Box<[Term]>),
    Bool(bool),
    /// Whether a join was entered by this way, given that it was by no earlier one.
    Choice(JoinId, u32),
    IsZero(Term),
    AtMostZero(Term),
    Not(Term),
    And(Box<[Term]>),
    Forall(Box<[Term]>, Term),
}

#[derive(Clone, Copy, Debug)]
pub struct Info {
    /// Holds wherever the term can be used. For a phi, that is only after its join.
    pub range: Range,
    /// When the youngest value in it came to be.
    pub birth: u32,
    pub sort: Sort,
    /// Whether it has a quantifier's variable in it.
    pub open: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linear {
    pub constant: i128,
    /// Sorted by atom.
    pub parts: SmallVec<[(Term, i128); 4]>,
}

pub struct Terms {
    nodes: Vec<Node>,
    infos: Vec<Info>,
    known: FxHashMap<Node, Term>,
    /// Counts the values and memory states made so far.
    pub clock: u32,
}

/// Constants and coefficients beyond this go into `Node::Big`, so that sums of them cannot overflow.
const SMALL: u128 = 1 << 120;

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);
    pub const ZERO: Term = Term(2);
    pub const ONE: Term = Term(3);

    pub fn truth(holds: bool) -> Term {
        Term(holds.into())
    }
}

impl Linear {
    /// `self + factor * other`, unless a number grows too large.
    pub fn plus(&self, other: &Linear, factor: i128) -> Option<Linear> {
        let step = |own: i128, other: i128| {
            let product = if factor == 1 { other } else { other.checked_mul(factor)? };
            own.checked_add(product).filter(|sum| sum.unsigned_abs() < SMALL)
        };
        let mut sum = Linear { constant: step(self.constant, other.constant)?, parts: self.parts.clone() };
        for &(atom, coefficient) in &other.parts {
            match sum.parts.binary_search_by_key(&atom, |part| part.0) {
                Ok(index) => sum.parts[index].1 = step(sum.parts[index].1, coefficient)?,
                Err(index) => sum.parts.insert(index, (atom, step(0, coefficient)?)),
            }
        }
        sum.parts.retain(|part| part.1 != 0);
        Some(sum)
    }

    pub fn times(&self, factor: i128) -> Option<Linear> {
        Linear::default().plus(self, factor)
    }

    pub fn coefficient(&self, atom: Term) -> i128 {
        self.parts.iter().find(|part| part.0 == atom).map_or(0, |part| part.1)
    }

    pub fn without(&self, atom: Term) -> Linear {
        Linear { constant: self.constant, parts: self.parts.iter().copied().filter(|part| part.0 != atom).collect() }
    }

    pub fn gcd(&self) -> i128 {
        self.parts.iter().fold(0, |gcd, part| if gcd == 1 || part.1.abs() == 1 { 1 } else { part.1.gcd(&gcd) })
    }
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms { nodes: Vec::new(), infos: Vec::new(), known: FxHashMap::default(), clock: 0 };
        terms.intern(Node::Bool(false), Range::exactly(0));
        terms.intern(Node::Bool(true), Range::exactly(1));
        terms.int(0);
        terms.int(1);
        terms
    }
}

impl Node {
    pub fn children(&self) -> SmallVec<[Term; 4]> {
        match self {
            Node::Big(_) | Node::Var(_) | Node::Bool(_) | Node::Choice(..) => SmallVec::new(),
            Node::Sum(_, parts) => parts.iter().map(|part| part.0).collect(),
            Node::Apply(_, all) | Node::Phi(_, all) | Node::Set(_, _, all) | Node::And(all) => {
                SmallVec::from_slice(all)
            }
            Node::If(a, b, c) => SmallVec::from_slice(&[*a, *b, *c]),
            Node::Binary(_, a, b) => SmallVec::from_slice(&[*a, *b]),
            Node::Wrap(_, a)
            | Node::Opaque(a)
            | Node::IsZero(a)
            | Node::AtMostZero(a)
            | Node::Not(a)
            | Node::Forall(_, a) => SmallVec::from_slice(&[*a]),
        }
    }
}

impl Terms {
    pub fn find(&self, node: &Node) -> Option<Term> {
        self.known.get(node).copied()
    }

    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }

    pub fn info(&self, term: Term) -> &Info {
        &self.infos[term.0 as usize]
    }

    pub fn range(&self, term: Term) -> Range {
        self.info(term).range
    }

    pub fn tick(&mut self) -> u32 {
        self.clock += 1;
        self.clock
    }

    pub fn intern(&mut self, node: Node, range: Range) -> Term {
        self.intern_as(node, range, Sort::Int, 0)
    }

    pub fn intern_as(&mut self, node: Node, range: Range, sort: Sort, birth: u32) -> Term {
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let mut info = Info { range, birth, sort, open: false };
        for child in node.children() {
            info.birth = info.birth.max(self.info(child).birth);
            info.open |= self.info(child).open;
        }
        let term = Term(self.nodes.len() as u32);
        self.known.insert(node.clone(), term);
        self.nodes.push(node);
        self.infos.push(info);
        term
    }

    pub fn var(&mut self, range: Range) -> Term {
        self.var_of(Sort::Int, range)
    }

    pub fn var_of(&mut self, sort: Sort, range: Range) -> Term {
        let term = Term(self.nodes.len() as u32);
        let birth = self.tick();
        self.nodes.push(Node::Var(term.0));
        self.infos.push(Info { range, birth, sort, open: false });
        term
    }

    /// A variable for a quantifier to bind.
    pub fn bound_var(&mut self, sort: Sort) -> Term {
        let term = self.var_of(sort, Range::ALL);
        self.infos[term.0 as usize].open = true;
        self.infos[term.0 as usize].birth = 0;
        term
    }

    /// Makes a variable as old as the function's entry.
    pub fn backdate(&mut self, var: Term) {
        self.date(var, 0);
    }

    /// Says when the value of a variable came to be, which may be before it is first mentioned.
    pub fn date(&mut self, var: Term, birth: u32) {
        self.infos[var.0 as usize].birth = birth;
    }

    pub fn is_var(&self, term: Term) -> bool {
        matches!(self.node(term), Node::Var(_))
    }

    pub fn apply(&mut self, function: u32, arguments: &[Term], sort: Sort, range: Range, birth: u32) -> Term {
        self.intern_as(Node::Apply(function, arguments.into()), range, sort, birth)
    }

    pub fn int(&mut self, value: i128) -> Term {
        if value.unsigned_abs() >= SMALL {
            return self.big(&value.into());
        }
        self.intern(Node::Sum(value, Box::default()), Range::exactly(value))
    }

    pub fn big(&mut self, value: &BigInt) -> Term {
        match value.to_i128() {
            Some(small) if small.unsigned_abs() < SMALL => self.int(small),
            exact => {
                let magnitude = exact
                    .and_then(i128::checked_abs)
                    .filter(|it| *it < POS_INF - 2)
                    .map_or(Range::new(POS_INF, POS_INF), Range::exactly);
                self.intern(Node::Big(value.clone()), magnitude.scale(if value.is_negative() { -1 } else { 1 }))
            }
        }
    }

    pub fn constant(&self, term: Term) -> Option<i128> {
        match self.node(term) {
            Node::Sum(value, parts) if parts.is_empty() => Some(*value),
            _ => None,
        }
    }

    pub fn linear(&self, term: Term) -> Linear {
        match self.node(term) {
            Node::Sum(constant, parts) => Linear { constant: *constant, parts: SmallVec::from_slice(parts) },
            _ => Linear { constant: 0, parts: SmallVec::from_slice(&[(term, 1)]) },
        }
    }

    pub fn sum(&mut self, linear: &Linear) -> Term {
        if let (0, [(atom, 1)]) = (linear.constant, linear.parts.as_slice()) {
            return *atom;
        }
        let node = Node::Sum(linear.constant, linear.parts.as_slice().into());
        if let Some(&known) = self.known.get(&node) {
            return known;
        }
        let range = linear
            .parts
            .iter()
            .fold(Range::exactly(linear.constant), |sum, &(atom, factor)| sum.add(self.range(atom).scale(factor)));
        self.intern(node, range)
    }

    /// `a + factor * b`
    pub fn add_scaled(&mut self, a: Term, b: Term, factor: i128) -> Term {
        if b == Term::ZERO {
            return a;
        }
        match self.linear(a).plus(&self.linear(b), factor) {
            Some(linear) => self.sum(&linear),
            None => {
                let factor = self.int(factor);
                let product = self.binary(Operator::Mul, factor, b);
                self.binary(Operator::Add, a, product)
            }
        }
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.add_scaled(a, b, 1)
    }

    pub fn sub(&mut self, a: Term, b: Term) -> Term {
        self.add_scaled(a, b, -1)
    }

    pub fn neg(&mut self, a: Term) -> Term {
        self.sub(Term::ZERO, a)
    }

    pub fn offset(&mut self, a: Term, constant: i128) -> Term {
        if constant == 0 {
            return a;
        }
        let constant = self.int(constant);
        self.add(a, constant)
    }

    /// The one atom of a pointer that says which object it is in.
    pub fn base(&self, pointer: Term) -> Option<Term> {
        let is_pointer = |atom: Term| self.info(atom).sort == Sort::Pointer;
        let Node::Sum(_, parts) = self.node(pointer) else { return is_pointer(pointer).then_some(pointer) };
        let mut bases = parts.iter().filter(|part| is_pointer(part.0));
        bases.next().filter(|base| base.1 == 1 && bases.next().is_none()).map(|base| base.0)
    }

    /// `a - b`, if it is the same wherever they are used.
    pub fn distance(&self, a: Term, b: Term) -> Option<i128> {
        let is_atom = |parts: &[(Term, i128)], atom: Term| parts == [(atom, 1)];
        match (self.node(a), self.node(b)) {
            _ if a == b => Some(0),
            (Node::Sum(x, own), Node::Sum(y, other)) => (own == other).then_some(x - y),
            (Node::Sum(x, parts), _) => is_atom(parts, b).then_some(*x),
            (_, Node::Sum(y, parts)) => is_atom(parts, a).then_some(-y),
            _ => None,
        }
    }

    /// What `var` must be for `difference` to be zero, if it occurs once and with coefficient ±1.
    pub fn solve(&mut self, difference: Term, var: Term) -> Option<Term> {
        let linear = self.linear(difference);
        let factor = linear.coefficient(var);
        let rest = linear.without(var);
        if factor.abs() != 1 || rest.parts.iter().any(|part| self.mentions(part.0, var)) {
            return None;
        }
        Some(self.sum(&rest.times(-factor)?))
    }

    pub fn le(&mut self, a: Term, b: Term) -> Term {
        let difference = self.sub(a, b);
        self.at_most_zero(difference)
    }

    pub fn lt(&mut self, a: Term, b: Term) -> Term {
        let next = self.offset(a, 1);
        self.le(next, b)
    }

    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        if let sort @ (Sort::Set | Sort::Bag) = self.info(a).sort {
            return self.set(SetOp::Equal, sort, &[a, b]);
        }
        let difference = self.sub(a, b);
        self.is_zero(difference)
    }

    pub fn is_nonzero(&mut self, a: Term) -> Term {
        let is_zero = self.is_zero(a);
        self.not(is_zero)
    }

    /// A test on `c ? k1 : k2` is a test on `c`.
    fn test_of_choice(&mut self, linear: &Linear, holds: fn(i128) -> bool) -> Option<Term> {
        let [(atom, factor)] = *linear.parts.as_slice() else { return None };
        let Node::If(test, yes, no) = *self.node(atom) else { return None };
        let outcome = |arm| Some(holds(self.constant(arm)?.checked_mul(factor)?.checked_add(linear.constant)?));
        Some(match (outcome(yes)?, outcome(no)?) {
            (true, false) => test,
            (false, true) => self.not(test),
            (both, _) => Term::truth(both),
        })
    }

    pub fn at_most_zero(&mut self, term: Term) -> Term {
        let range = self.range(term);
        if range.hi <= 0 || range.lo > 0 {
            return Term::truth(range.hi <= 0);
        }
        let mut linear = self.linear(term);
        if let Some(test) = self.test_of_choice(&linear, |value| value <= 0) {
            return test;
        }
        let gcd = linear.gcd();
        let mut term = term;
        if gcd > 1 {
            for part in &mut linear.parts {
                part.1 /= gcd;
            }
            linear.constant = Integer::div_ceil(&linear.constant, &gcd);
            term = self.sum(&linear);
        }
        self.intern(Node::AtMostZero(term), Range::BOOL)
    }

    pub fn is_zero(&mut self, term: Term) -> Term {
        let range = self.range(term);
        if !range.contains(0) || range.value().is_some() {
            return Term::truth(range.contains(0));
        }
        let mut linear = self.linear(term);
        if let Some(test) = self.test_of_choice(&linear, |value| value == 0) {
            return test;
        }
        let divisor = linear.gcd() * linear.parts[0].1.signum();
        if linear.constant % divisor != 0 {
            return Term::FALSE;
        }
        for part in &mut linear.parts {
            part.1 /= divisor;
        }
        linear.constant /= divisor;
        let term = self.sum(&linear);
        self.intern(Node::IsZero(term), Range::BOOL)
    }

    pub fn within(&mut self, term: Term, range: Range) -> Term {
        let mut facts = Vec::new();
        for (bound, sign) in
            [(range.lo, -1), (range.hi, 1)].into_iter().filter(|(bound, _)| bound.unsigned_abs() < SMALL)
        {
            let excess = self.offset(term, -bound);
            let excess = self.add_scaled(Term::ZERO, excess, sign);
            facts.push(self.at_most_zero(excess));
        }
        self.all(facts)
    }

    pub fn fits(&mut self, term: Term, ty: IntType) -> Term {
        if ty.limits().is_some() || ty == IntType::MATH {
            return self.within(term, Range::of(ty));
        }
        let lowest = self.big(&ty.lowest());
        let highest = self.big(&ty.highest());
        let bounds = vec![self.le(lowest, term), self.le(term, highest)];
        self.all(bounds)
    }

    pub fn not(&mut self, fact: Term) -> Term {
        match *self.node(fact) {
            Node::Bool(holds) => Term::truth(!holds),
            Node::Not(inner) => inner,
            Node::AtMostZero(term) => {
                let flipped = self.sub(Term::ONE, term);
                self.at_most_zero(flipped)
            }
            _ => self.intern(Node::Not(fact), Range::BOOL),
        }
    }

    /// Nested conjunctions stay nested, so that paths share their common parts.
    pub fn all(&mut self, mut facts: Vec<Term>) -> Term {
        facts.retain(|fact| *fact != Term::TRUE);
        facts.sort_unstable();
        facts.dedup();
        match facts.as_slice() {
            [] => Term::TRUE,
            [only] | [only @ Term::FALSE, ..] => *only,
            _ => self.intern(Node::And(facts.into()), Range::BOOL),
        }
    }

    pub fn any(&mut self, facts: Vec<Term>) -> Term {
        let negated = facts.into_iter().map(|fact| self.not(fact)).collect();
        let none = self.all(negated);
        self.not(none)
    }

    pub fn and(&mut self, a: Term, b: Term) -> Term {
        self.all(vec![a, b])
    }

    pub fn or(&mut self, a: Term, b: Term) -> Term {
        self.any(vec![a, b])
    }

    pub fn implies(&mut self, a: Term, b: Term) -> Term {
        let unless = self.not(a);
        self.or(unless, b)
    }

    pub fn forall(&mut self, vars: &[Term], body: Term) -> Term {
        if vars.is_empty() || !self.info(body).open {
            return body;
        }
        let term = self.intern(Node::Forall(vars.into(), body), Range::BOOL);
        // A quantifier's variables are made before those of the quantifiers inside it.
        let outermost = vars.iter().min().copied();
        let mut is_open = false;
        self.visit(body, &mut |terms, part| {
            is_open |= terms.is_var(part) && terms.info(part).open && Some(part) < outermost
        });
        self.infos[term.0 as usize].open = is_open;
        term
    }

    pub fn conjuncts(&self, fact: Term) -> Vec<Term> {
        match self.node(fact) {
            Node::And(all) => all.iter().flat_map(|&part| self.conjuncts(part)).collect(),
            _ => vec![fact],
        }
    }

    pub fn disjuncts(&mut self, fact: Term) -> Vec<Term> {
        let negated = self.not(fact);
        self.conjuncts(negated).into_iter().map(|part| self.not(part)).collect()
    }
}
