//! Intervals with a congruence. The extremes of `i128` stand for the two infinities.

use crate::core::IntType;
use num_integer::Integer;
use serde::{Deserialize, Serialize};

pub const NEG_INF: i128 = i128::MIN;
pub const POS_INF: i128 = i128::MAX;

/// The integers from `lo` to `hi` that are `residue` modulo `modulus`. It is empty if `lo > hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    pub lo: i128,
    pub hi: i128,
    modulus: u64,
    residue: u64,
}

fn is_infinite(bound: i128) -> bool {
    bound == NEG_INF || bound == POS_INF
}

pub fn negate(bound: i128) -> i128 {
    if is_infinite(bound) { !bound } else { -bound }
}

/// Adds two upper bounds, rounding up.
pub fn add_upper(a: i128, b: i128) -> i128 {
    if a == POS_INF || b == POS_INF { POS_INF } else { a.saturating_add(b).max(NEG_INF + 2) }
}

fn add_lower(a: i128, b: i128) -> i128 {
    negate(add_upper(negate(a), negate(b)))
}

fn multiply(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => i128::from(a) * i128::from(b),
        _ if a == 0 || b == 0 => 0,
        _ => a.checked_mul(b).filter(|_| !is_infinite(a) && !is_infinite(b)).unwrap_or(if (a < 0) == (b < 0) {
            POS_INF
        } else {
            NEG_INF
        }),
    }
}

impl Range {
    pub const ALL: Range = Range::new(NEG_INF, POS_INF);
    pub const EMPTY: Range = Range { lo: 1, hi: 0, modulus: 1, residue: 0 };
    pub const BOOL: Range = Range::new(0, 1);

    /// A bound that overflowed in the unhelpful direction is still only a very large number.
    pub const fn new(lo: i128, hi: i128) -> Range {
        let lo = if lo > POS_INF - 2 {
            POS_INF - 2
        } else if lo == NEG_INF + 1 {
            NEG_INF
        } else {
            lo
        };
        Range { lo, hi: if hi < NEG_INF + 2 { NEG_INF + 2 } else { hi }, modulus: 1, residue: 0 }
    }

    pub const fn exactly(value: i128) -> Range {
        Range::new(value, value)
    }

    pub fn of(ty: IntType) -> Range {
        ty.limits().map_or(Range::new(if ty.signed { NEG_INF } else { 0 }, POS_INF), |(lo, hi)| Range::new(lo, hi))
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn value(self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn contains(self, value: i128) -> bool {
        self.lo <= value
            && value <= self.hi
            && (self.modulus == 1 || value.rem_euclid(self.modulus.into()) == self.residue.into())
    }

    /// By the bounds alone.
    pub fn within(self, outer: Range) -> bool {
        self.is_empty() || outer.lo <= self.lo && self.hi <= outer.hi
    }

    pub fn fits(self, ty: IntType) -> bool {
        let widest = Range::of(IntType { bits: ty.bits.min(120), ..ty });
        ty == IntType::MATH
            || self.within(widest)
            || ty.bits >= 128 && !is_infinite(self.hi) && self.lo >= if ty.signed { NEG_INF + 1 } else { 0 }
    }

    /// Zero for a single value, which is congruent to itself modulo anything.
    pub fn congruence(self) -> (u128, i128) {
        self.value().map_or((self.modulus.into(), self.residue.into()), |value| (0, value))
    }

    /// Also moves the bounds inward to the nearest members.
    pub fn with_congruence(self, modulus: u128, residue: i128) -> Range {
        let Some(modulus) = u64::try_from(modulus).ok().filter(|modulus| *modulus > 1 && !self.is_empty()) else {
            return self;
        };
        let step = i128::from(modulus);
        // Most moduli are element sizes, which need no division.
        let reduce = |value: i128| if modulus.is_power_of_two() { value & (step - 1) } else { value.rem_euclid(step) };
        let residue = reduce(residue);
        let is_moderate = |bound: i128| bound.unsigned_abs() < 1 << 126;
        let lo = if is_moderate(self.lo) { self.lo + reduce(residue - self.lo) } else { self.lo };
        let hi = if is_moderate(self.hi) { self.hi - reduce(self.hi - residue) } else { self.hi };
        Range { lo, hi, modulus, residue: residue as u64 }
    }

    pub fn with_bounds(self, lo: i128, hi: i128) -> Range {
        Range::new(lo, hi).with_congruence(self.congruence().0, self.congruence().1)
    }

    pub fn meet(self, other: Range) -> Range {
        let finer = if self.modulus >= other.modulus { self } else { other };
        Range::new(self.lo.max(other.lo), self.hi.min(other.hi))
            .with_congruence(finer.modulus.into(), finer.residue.into())
    }

    pub fn join(self, other: Range) -> Range {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let hull = Range::new(self.lo.min(other.lo), self.hi.max(other.hi));
        match (self.congruence(), other.congruence()) {
            ((1, _), _) | (_, (1, _)) => hull,
            ((m, r), (n, s)) => hull.with_congruence(m.gcd(&n).gcd(&r.abs_diff(s)), r),
        }
    }

    pub fn add(self, other: Range) -> Range {
        if self.is_empty() || other.is_empty() {
            return Range::EMPTY;
        }
        let sum = Range::new(add_lower(self.lo, other.lo), add_upper(self.hi, other.hi));
        match (self.congruence(), other.congruence()) {
            ((1, _), _) | (_, (1, _)) => sum,
            ((m, r), (n, s)) => r.checked_add(s).map_or(sum, |residue| sum.with_congruence(m.gcd(&n), residue)),
        }
    }

    pub fn scale(self, factor: i128) -> Range {
        match factor {
            _ if self.is_empty() => self,
            1 => self,
            _ => {
                let a = multiply(self.lo, factor);
                let b = multiply(self.hi, factor);
                let (modulus, residue) = self.congruence();
                let congruence = modulus.checked_mul(factor.unsigned_abs()).zip(residue.checked_mul(factor));
                let (modulus, residue) = congruence.unwrap_or((1, 0));
                Range::new(a.min(b), a.max(b)).with_congruence(modulus, residue)
            }
        }
    }

    /// The values that, multiplied by `factor`, are in this range.
    pub fn unscale(self, factor: i128) -> Range {
        match factor {
            1 => self,
            _ if factor < 0 => self.scale(-1).unscale(-factor),
            _ => Range::new(
                if is_infinite(self.lo) { self.lo } else { Integer::div_ceil(&self.lo, &factor) },
                if is_infinite(self.hi) { self.hi } else { self.hi.div_euclid(factor) },
            ),
        }
    }

    pub fn mul(self, other: Range) -> Range {
        match (self.value(), other.value()) {
            (Some(factor), _) => other.scale(factor),
            (_, Some(factor)) => self.scale(factor),
            _ => self.corners(other, multiply),
        }
    }

    fn corners(self, other: Range, apply: impl Fn(i128, i128) -> i128) -> Range {
        if self.is_empty() || other.is_empty() {
            return Range::EMPTY;
        }
        let all =
            [apply(self.lo, other.lo), apply(self.lo, other.hi), apply(self.hi, other.lo), apply(self.hi, other.hi)];
        Range::new(all.into_iter().fold(POS_INF, i128::min), all.into_iter().fold(NEG_INF, i128::max))
    }

    /// Rounds toward zero. Division by zero gives zero, here and in the solver.
    pub fn div(self, divisor: Range) -> Range {
        let divide = |a: i128, b: i128| if is_infinite(a) { if b < 0 { !a } else { a } } else { a / b };
        let parts = [divisor.meet(Range::new(NEG_INF, -1)), divisor.meet(Range::new(1, POS_INF))];
        let zero = if divisor.contains(0) { Range::exactly(0) } else { Range::EMPTY };
        parts.into_iter().fold(zero, |all, part| all.join(self.corners(part, divide)))
    }

    /// The remainder of a division by zero is the dividend.
    pub fn rem(self, divisor: Range) -> Range {
        let largest = if divisor.contains(0) { POS_INF } else { add_upper(divisor.hi.max(negate(divisor.lo)), -1) };
        let bounds = Range::new(self.lo.max(negate(largest)).min(0), self.hi.min(largest).max(0));
        let (modulus, residue) = self.congruence();
        divisor.value().map_or(bounds, |divisor| bounds.with_congruence(modulus.gcd(&divisor.unsigned_abs()), residue))
    }

    /// Rounds down, for a positive divisor.
    pub fn floor_div(self, divisor: Range) -> Range {
        self.corners(divisor.meet(Range::new(1, POS_INF)), |a, b| if is_infinite(a) { a } else { a.div_euclid(b) })
    }

    /// A negative exponent counts as zero.
    pub fn pow2(self) -> Range {
        let power = |exponent: i128| if exponent < 126 { 1 << exponent.max(0) } else { POS_INF };
        Range::new(power(self.lo.min(125)), power(self.hi))
    }

    /// The least `2^n - 1` that is at least the upper bound.
    pub fn mask(self) -> i128 {
        if self.hi <= 0 { 0 } else { POS_INF >> (self.hi.leading_zeros() - 1) }
    }

    pub fn wrap(self, ty: IntType) -> Range {
        let Some((lo, hi)) = ty.limits().filter(|_| !self.fits(ty)) else {
            return if self.fits(ty) { self } else { Range::of(ty) };
        };
        let (modulus, residue) = self.congruence();
        let low = ty.wrap(self.lo);
        let high = ty.wrap(self.hi);
        let is_whole = !is_infinite(self.lo)
            && !is_infinite(self.hi)
            && self.lo.abs_diff(self.hi) <= lo.abs_diff(hi)
            && low <= high;
        if is_whole { Range::new(low, high) } else { Range::new(lo, hi) }
            .with_congruence(modulus.gcd(&(1 << ty.bits)), residue)
    }

    /// Without a value at one of its ends.
    pub fn without(self, value: i128) -> Range {
        match value {
            _ if self.value() == Some(value) => Range::EMPTY,
            _ if self.lo == value => self.with_bounds(value + 1, self.hi),
            _ if self.hi == value => self.with_bounds(self.lo, value - 1),
            _ => self,
        }
    }
}
