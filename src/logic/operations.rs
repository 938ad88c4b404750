//! The terms that are not linear, with their ranges and constant folding.

use super::range::{NEG_INF, POS_INF, Range, add_upper, negate};
use super::term::{Node, Operator, Term, Terms};
use crate::core::{Arith, BitOp, Comparison, IntType, SetOp, Sort, eval};

impl Operator {
    pub fn range(self, a: Range, b: Range) -> Range {
        match self {
            _ if a.is_empty() || b.is_empty() => Range::EMPTY,
            Operator::Add => a.add(b),
            Operator::Mul => a.mul(b),
            Operator::Div => a.div(b),
            Operator::Rem => a.rem(b),
            Operator::Floor => a.floor_div(b),
            Operator::Pow2 => a.pow2(),
            Operator::Bits(op, _) => bits_range(op, a, b),
        }
    }

    pub fn fold(self, a: i128, b: i128) -> Option<i128> {
        match self {
            Operator::Add => a.checked_add(b),
            Operator::Mul => a.checked_mul(b),
            Operator::Div => Some(a.checked_div(b).unwrap_or(0)),
            Operator::Rem => Some(a.checked_rem(b).unwrap_or(a)),
            Operator::Floor => a.checked_div_euclid(b),
            Operator::Pow2 => (a < 126).then(|| 1 << a.max(0)),
            Operator::Bits(op, _) => Some(eval::bits(op, a, b)),
        }
    }
}

/// How many low bits are known to be zero.
pub fn zero_bits(range: Range) -> u32 {
    let (modulus, residue) = range.congruence();
    modulus.trailing_zeros().min(residue.trailing_zeros()).min(62)
}

fn bits_range(op: BitOp, a: Range, b: Range) -> Range {
    // Both lie in `!magnitude ..= magnitude`, and so does the result.
    let magnitude = Range::exactly([a.hi, b.hi, negate(a.lo), negate(b.lo)].into_iter().fold(0, i128::max)).mask();
    let lowest = if magnitude == POS_INF { NEG_INF } else { !magnitude };
    let bounds = match (op, a.lo >= 0, b.lo >= 0) {
        (BitOp::And, true, true) => Range::new(0, a.hi.min(b.hi)),
        (BitOp::And, true, false) => Range::new(0, a.hi),
        (BitOp::And, false, true) => Range::new(0, b.hi),
        (BitOp::And, ..) => Range::new(lowest, a.hi.max(b.hi)),
        (BitOp::Or, true, true) => Range::new(a.lo.max(b.lo), magnitude.min(add_upper(a.hi, b.hi))),
        (BitOp::Xor, true, true) => Range::new(0, magnitude.min(add_upper(a.hi, b.hi))),
        (BitOp::Or, ..) => Range::new(a.lo.min(b.lo), if a.hi < 0 || b.hi < 0 { -1 } else { magnitude }),
        (BitOp::Xor, ..) => Range::new(lowest, magnitude),
    };
    let is_odd = |range: Range| range.congruence().0.is_multiple_of(2) && range.congruence().1 % 2 != 0;
    match op {
        BitOp::Or if is_odd(a) || is_odd(b) => bounds.with_congruence(2, 1),
        BitOp::And => bounds.with_congruence(1 << zero_bits(a).max(zero_bits(b)), 0),
        _ => bounds.with_congruence(1 << zero_bits(a).min(zero_bits(b)), 0),
    }
}

impl Terms {
    pub(super) fn binary(&mut self, op: Operator, a: Term, b: Term) -> Term {
        if let Some(value) = self.constant(a).zip(self.constant(b)).and_then(|(a, b)| op.fold(a, b)) {
            return self.int(value);
        }
        let mut range = op.range(self.range(a), self.range(b));
        if op == Operator::Mul && a == b {
            range = range.meet(Range::new(0, POS_INF));
        }
        self.intern(Node::Binary(op, a, b), range)
    }

    pub fn operate(&mut self, op: Operator, a: Term, b: Term) -> Term {
        let x = self.constant(a);
        let y = self.constant(b);
        match (op, x, y) {
            (Operator::Add, ..) => self.add(a, b),
            (Operator::Mul, Some(factor), _) => self.add_scaled(Term::ZERO, b, factor),
            (Operator::Mul, _, Some(factor)) => self.add_scaled(Term::ZERO, a, factor),
            (Operator::Div | Operator::Floor | Operator::Rem, None, Some(divisor)) if divisor != 0 => {
                let mut linear = self.linear(a);
                if linear.gcd() % divisor != 0 || linear.constant % divisor != 0 {
                    return self.binary(op, a, b);
                }
                linear.constant /= divisor;
                for part in &mut linear.parts {
                    part.1 /= divisor;
                }
                if op == Operator::Rem { Term::ZERO } else { self.sum(&linear) }
            }
            (Operator::Pow2, Some(exponent @ 126..=4096), _) => self.big(&(num_bigint::BigInt::from(1) << exponent)),
            (Operator::Bits(BitOp::Xor, _), ..) if a == b => Term::ZERO,
            (Operator::Bits(..), ..) if a == b => a,
            (Operator::Bits(BitOp::And, _), Some(0), _) | (Operator::Bits(BitOp::And, _), _, Some(0)) => Term::ZERO,
            (Operator::Bits(..), Some(0), _) => b,
            (Operator::Bits(..), _, Some(0)) => a,
            // A constant operand comes second.
            (Operator::Mul | Operator::Bits(..), ..) if x.is_some() || y.is_none() && a > b => self.binary(op, b, a),
            _ => self.binary(op, a, b),
        }
    }

    pub fn arith(&mut self, op: Arith, a: Term, b: Term) -> Term {
        let operator = match op {
            Arith::Add => return self.add(a, b),
            Arith::Sub => return self.sub(a, b),
            Arith::Min => return self.min(a, b),
            Arith::Max => return self.max(a, b),
            Arith::Mul | Arith::Shl => Operator::Mul,
            Arith::Div => Operator::Div,
            Arith::Rem => Operator::Rem,
            Arith::Shr => Operator::Floor,
        };
        let b = if matches!(op, Arith::Shl | Arith::Shr) { self.operate(Operator::Pow2, b, b) } else { b };
        self.operate(operator, a, b)
    }

    pub fn compare(&mut self, op: Comparison, a: Term, b: Term) -> Term {
        match op {
            Comparison::Eq => self.eq(a, b),
            Comparison::Lt => self.lt(a, b),
            Comparison::Le => self.le(a, b),
            Comparison::Gt => self.lt(b, a),
            Comparison::Ge => self.le(b, a),
            Comparison::Ne => {
                let equal = self.eq(a, b);
                self.not(equal)
            }
        }
    }

    pub fn min(&mut self, a: Term, b: Term) -> Term {
        let test = self.le(a, b);
        self.choose(test, a, b)
    }

    pub fn max(&mut self, a: Term, b: Term) -> Term {
        let test = self.le(a, b);
        self.choose(test, b, a)
    }

    /// What the values have in common: their sort, and the object that they point into.
    fn shared(&self, values: &[Term]) -> (Sort, Option<Term>) {
        let base = self.base(values[0]).filter(|base| values.iter().all(|value| self.base(*value) == Some(*base)));
        let is_pointer = base.is_none() && values.iter().any(|value| self.base(*value).is_some());
        (
            if is_pointer {
                Sort::Pointer
            } else if base.is_some() {
                Sort::Int
            } else {
                self.info(values[0]).sort
            },
            base,
        )
    }

    pub fn choose(&mut self, test: Term, yes: Term, no: Term) -> Term {
        match test {
            Term::TRUE => yes,
            _ if test == Term::FALSE || yes == no => no,
            _ => match self.shared(&[yes, no]) {
                (_, Some(base)) => {
                    let yes = self.sub(yes, base);
                    let no = self.sub(no, base);
                    let offset = self.choose(test, yes, no);
                    self.add(base, offset)
                }
                (sort, None) => self.intern_as(Node::If(test, yes, no), self.range(yes).join(self.range(no)), sort, 0),
            },
        }
    }

    /// 1 where the fact holds, else 0.
    pub fn indicator(&mut self, fact: Term) -> Term {
        self.choose(fact, Term::ONE, Term::ZERO)
    }

    /// Splits a base that all the values share from them.
    pub fn factor_base(&mut self, values: &mut [Term]) -> (Sort, Term) {
        let (sort, base) = self.shared(values);
        if let Some(base) = base {
            for value in values.iter_mut() {
                *value = self.sub(*value, base);
            }
        }
        (sort, base.unwrap_or(Term::ZERO))
    }

    pub fn wrap(&mut self, ty: IntType, term: Term) -> Term {
        match *self.node(term) {
            _ if self.range(term).fits(ty) => term,
            Node::Wrap(inner, _) if ty.includes(inner) => term,
            Node::Wrap(inner, value) if inner.bits >= ty.bits => self.wrap(ty, value),
            Node::Big(ref value) => self.big(&ty.wrap_big(value)),
            _ => match self.constant(term) {
                Some(value) => self.big(&ty.wrap_big(&value.into())),
                None => self.intern(Node::Wrap(ty, term), self.range(term).wrap(ty)),
            },
        }
    }

    /// Hides which object a pointer is in, as a cast to or from an integer does.
    pub fn opaque(&mut self, term: Term, sort: Sort) -> Term {
        if self.constant(term).is_some() {
            return term;
        }
        // It may point into an object younger than the numbers it was made from, and the two
        // directions of a cast must not be one term.
        let (inner, birth) = if sort == Sort::Pointer {
            (self.intern(Node::Opaque(term), self.range(term)), self.clock)
        } else {
            (term, 0)
        };
        let inner = if sort == Sort::Pointer {
            self.intern(Node::Binary(Operator::Add, inner, Term::ZERO), self.range(term))
        } else {
            inner
        };
        self.intern_as(Node::Opaque(inner), self.range(term), sort, birth)
    }

    pub fn set(&mut self, op: SetOp, sort: Sort, operands: &[Term]) -> Term {
        match op {
            SetOp::Equal | SetOp::Subset if operands[0] == operands[1] => Term::TRUE,
            SetOp::Member | SetOp::Subset | SetOp::Equal => {
                self.intern(Node::Set(op, sort, operands.into()), Range::BOOL)
            }
            _ => self.intern_as(Node::Set(op, sort, operands.into()), Range::ALL, sort, 0),
        }
    }
}
