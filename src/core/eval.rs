//! C's arithmetic on concrete values. The interpreter and constant folding use it; the verifier
//! takes its own from `specs-headers/core.h`, so each checks the other.

use super::{BitOp, IntType, Op};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Exact(i128),
    /// With the wrapped result.
    Overflow(i128),
    /// A zero divisor or a bad shift.
    Undefined,
}

/// An operand's bits, and the type that says what they mean.
pub type Operand = (i128, IntType);

pub fn apply(op: Op, ty: IntType, a: Operand, b: Operand) -> Outcome {
    if let Some(exact) = small(op, ty, a, b) {
        return if ty.wrap(exact) == exact { Outcome::Exact(exact) } else { Outcome::Overflow(ty.wrap(exact)) };
    }
    let x = a.1.meaning(a.0);
    let y = b.1.meaning(b.0);
    let Some(result) = exact(op, ty, &x, &y) else { return Outcome::Undefined };
    let bits = to_bits(&ty.wrap_big(&result));
    let overflows = match op {
        // C leaves `a % b` undefined where `a / b` overflows.
        Op::Rem => !ty.holds(&(x / y)),
        Op::Shl if !ty.signed => false,
        _ => !ty.holds(&result),
    };
    if overflows { Outcome::Overflow(bits) } else { Outcome::Exact(bits) }
}

/// The common cases, without big integers.
#[inline]
fn small(op: Op, ty: IntType, (a, a_type): Operand, (b, b_type): Operand) -> Option<i128> {
    if ty.bits > 64 || a_type.bits > 64 || b_type.bits > 64 {
        return None;
    }
    let count_is_valid = (0..i128::from(ty.bits)).contains(&b);
    match op {
        Op::Add => Some(a + b),
        Op::Sub => Some(a - b),
        Op::Mul => a.checked_mul(b),
        Op::Neg => Some(-a),
        Op::Narrow => Some(a),
        Op::Div if b != 0 => Some(a / b),
        Op::Rem if b != 0 && b != -1 => Some(a % b),
        Op::Shr if count_is_valid => Some(a >> b),
        Op::Shl if count_is_valid && a >= 0 => Some(if ty.signed { a << b } else { ty.wrap(a << b) }),
        _ => None,
    }
}

/// The mathematical result, where C defines the operation apart from overflow.
pub fn exact(op: Op, ty: IntType, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let count = || b.to_u16().filter(|count| *count < ty.bits);
    match op {
        Op::Add => Some(a + b),
        Op::Sub => Some(a - b),
        Op::Mul => Some(a * b),
        Op::Div => (!b.is_zero()).then(|| a / b),
        Op::Rem => (!b.is_zero()).then(|| a % b),
        Op::Shl => count().filter(|_| !a.is_negative()).map(|count| a << count),
        Op::Shr => count().map(|count| a >> count),
        Op::Neg => Some(-a),
        Op::Narrow => Some(a.clone()),
    }
}

/// The low 128 bits, in two's complement.
pub fn to_bits(value: &BigInt) -> i128 {
    value.to_i128().or_else(|| IntType::signed(128).wrap_big(value).to_i128()).unwrap_or_default()
}

pub fn bits(op: BitOp, a: i128, b: i128) -> i128 {
    match op {
        BitOp::And => a & b,
        BitOp::Or => a | b,
        BitOp::Xor => a ^ b,
    }
}

/// Floating arithmetic in `float` or `double`. Other widths have no model.
pub fn float(op: Op, width: u16, a: f64, b: f64) -> Option<f64> {
    let result = match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::Neg => -a,
        _ => return None,
    };
    round(result, width)
}

pub fn round(value: f64, width: u16) -> Option<f64> {
    match width {
        32 => Some(f64::from(value as f32)),
        64 => Some(value),
        _ => None,
    }
}

pub fn int_to_float((value, ty): Operand, width: u16) -> Option<f64> {
    match width {
        _ if value < 0 && !ty.signed => None,
        32 => Some(f64::from(value as f32)),
        _ => round(value as f64, width),
    }
}

/// `None` where C leaves the conversion undefined.
pub fn float_to_int(value: f64, ty: IntType) -> Option<i128> {
    let whole = value as i128;
    (value.is_finite() && ty.wrap(whole) == whole && (ty.signed || whole >= 0)).then_some(whole)
}
