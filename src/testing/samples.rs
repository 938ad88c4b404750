//! Random ranges and expressions, each with a concrete value that is computed without the code under test.

use crate::core::{Arith, BitOp, Comparison, IntType};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::{Operator, Term, Terms};
use proptest::prelude::{Strategy, any};
use proptest::prop_oneof;
use proptest::sample::select;

pub const SMALL_TYPES: [IntType; 4] =
    [IntType::signed(8), IntType::unsigned(8), IntType::unsigned(3), IntType::signed(16)];
const WIDE: IntType = IntType::signed(120);

/// A range, and one of its members.
pub type Member = (Range, i128);

pub fn member() -> impl Strategy<Value = Member> {
    let value = prop_oneof![-300..300i128, -4..9i128];
    (value, 1..5i128, 0..40i128, 0..40i128, 0..8u8).prop_map(|(value, step, below, above, open)| {
        let lo = if open == 0 { NEG_INF } else { value - below * step };
        let hi = if open == 1 { POS_INF } else { value + above * step };
        (Range::new(lo, hi).with_congruence(step as u128, value), value)
    })
}

/// Three variables with the values of one execution.
pub struct Variables {
    pub terms: [Term; 3],
    pub values: [i128; 3],
}

impl Variables {
    pub fn new(terms: &mut Terms, members: [Member; 3]) -> Variables {
        Variables { terms: members.map(|(range, _)| terms.var(range)), values: members.map(|(_, value)| value) }
    }

    pub fn evaluate(&self, terms: &Terms, term: Term) -> Option<i128> {
        terms.evaluate(term, &|var| Some(self.values[self.terms.iter().position(|own| *own == var)?]))
    }
}

pub fn members() -> impl Strategy<Value = [Member; 3]> {
    [member(), member(), member()]
}

#[derive(Clone, Debug)]
pub enum Sample {
    Var(usize),
    Int(i128),
    Arith(Arith, Box<Sample>, Box<Sample>),
    /// The count is the low three bits of the second operand.
    Shift(Arith, Box<Sample>, Box<Sample>),
    Bits(BitOp, Box<Sample>, Box<Sample>),
    Wrap(IntType, Box<Sample>),
    /// 1 if it holds, else 0.
    Compare(Comparison, Box<Sample>, Box<Sample>),
}

pub fn sample() -> impl Strategy<Value = Sample> {
    let leaf = prop_oneof![
        3 => (0..3usize).prop_map(Sample::Var),
        1 => (-9..10i128).prop_map(Sample::Int),
        1 => select(vec![-256, -16, 15, 60, 255, 256]).prop_map(Sample::Int),
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let operand = || inner.clone().prop_map(Box::new);
        let arith = vec![Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem, Arith::Min, Arith::Max];
        let comparisons =
            vec![Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];
        prop_oneof![
            5 => (select(arith), operand(), operand()).prop_map(|(op, a, b)| Sample::Arith(op, a, b)),
            1 => (any::<bool>(), operand(), operand())
                .prop_map(|(left, a, b)| Sample::Shift(if left { Arith::Shl } else { Arith::Shr }, a, b)),
            2 => (select(vec![BitOp::And, BitOp::Or, BitOp::Xor]), operand(), operand())
                .prop_map(|(op, a, b)| Sample::Bits(op, a, b)),
            1 => (select(SMALL_TYPES.to_vec()), operand()).prop_map(|(ty, a)| Sample::Wrap(ty, a)),
            1 => (select(comparisons), operand(), operand()).prop_map(|(op, a, b)| Sample::Compare(op, a, b)),
        ]
    })
}

pub fn wrapped(ty: IntType, value: i128) -> i128 {
    let period = 1 << ty.bits;
    let lowest = if ty.signed { -period / 2 } else { 0 };
    (value - lowest).rem_euclid(period) + lowest
}

impl Sample {
    /// As for terms, a division by zero gives zero and leaves the dividend as its remainder.
    pub fn value(&self, vars: &Variables) -> i128 {
        match self {
            Sample::Var(index) => vars.values[*index],
            Sample::Int(value) => *value,
            Sample::Arith(op, a, b) | Sample::Shift(op, a, b) => {
                let a = a.value(vars);
                let b = b.value(vars);
                match op {
                    Arith::Add => a + b,
                    Arith::Sub => a - b,
                    Arith::Mul => a * b,
                    Arith::Div => a.checked_div(b).unwrap_or(0),
                    Arith::Rem => a.checked_rem(b).unwrap_or(a),
                    Arith::Shl => a << (b & 7),
                    Arith::Shr => a >> (b & 7),
                    Arith::Min => a.min(b),
                    Arith::Max => a.max(b),
                }
            }
            Sample::Bits(BitOp::And, a, b) => a.value(vars) & b.value(vars),
            Sample::Bits(BitOp::Or, a, b) => a.value(vars) | b.value(vars),
            Sample::Bits(BitOp::Xor, a, b) => a.value(vars) ^ b.value(vars),
            Sample::Wrap(ty, a) => wrapped(*ty, a.value(vars)),
            Sample::Compare(op, a, b) => op.holds(a.value(vars).cmp(&b.value(vars))).into(),
        }
    }

    pub fn term(&self, terms: &mut Terms, vars: &Variables) -> Term {
        match self {
            Sample::Var(index) => vars.terms[*index],
            Sample::Int(value) => terms.int(*value),
            Sample::Arith(op, a, b) => {
                let [a, b] = [a, b].map(|operand| operand.term(terms, vars));
                terms.arith(*op, a, b)
            }
            Sample::Shift(op, a, b) => {
                let [a, b] = [a, b].map(|operand| operand.term(terms, vars));
                let count = terms.wrap(IntType::unsigned(3), b);
                terms.arith(*op, a, count)
            }
            Sample::Bits(op, a, b) => {
                let [a, b] = [a, b].map(|operand| operand.term(terms, vars));
                terms.operate(Operator::Bits(*op, WIDE), a, b)
            }
            Sample::Wrap(ty, a) => {
                let a = a.term(terms, vars);
                terms.wrap(*ty, a)
            }
            Sample::Compare(op, a, b) => {
                let [a, b] = [a, b].map(|operand| operand.term(terms, vars));
                let holds = terms.compare(*op, a, b);
                terms.indicator(holds)
            }
        }
    }
}
