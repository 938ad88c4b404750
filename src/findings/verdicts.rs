//! What is true of a check. Nothing here may guess.

use crate::core::{Check, IntType, Intent, Op, Subject};
use crate::report::Basis;
use crate::verify::{Reason, Status};
use crate::witness::Witness;

/// A verdict, with what it follows from. `always` tells that the check fails wherever it is reached.
pub(super) enum Judgement<'a> {
    Proved(Vec<Basis>),
    Intended(Intent),
    Violated { witness: &'a Witness, always: bool },
    Unknown { reason: &'a Reason, always: bool },
}

pub(super) fn judge<'a>(
    check: &Check,
    status: &'a Status,
    witness: Option<&'a Witness>,
    basis: Vec<Basis>,
) -> Judgement<'a> {
    match (status, check.intent, witness) {
        (Status::Proved | Status::Vacuous, _, None) => Judgement::Proved(basis),
        (_, Some(intent), _) => Judgement::Intended(intent),
        (Status::Intended, None, _) => Judgement::Intended(Intent::Ioc),
        (_, None, Some(witness)) if is_modular_sum(check, status, witness) => {
            Judgement::Intended(Intent::NegativeOperand)
        }
        (_, None, Some(witness)) => Judgement::Violated { witness, always: status.always_fails() },
        (Status::Open { reason, always }, None, None) => Judgement::Unknown { reason, always: *always },
    }
}

/// `0u - (unsigned)n` or `size + (size_t)n`, where the code has made sure that `n` is negative.
fn is_modular_sum(check: &Check, status: &Status, witness: &Witness) -> bool {
    let Subject::Operation { op: op @ (Op::Add | Op::Sub), ty, signed_casts, .. } = check.subject else { return false };
    let is_negative = |index: usize| {
        signed_casts[index] && witness.operands[index].is_some_and(|value| IntType::signed(ty.bits).wrap(value) < 0)
    };
    status.always_fails() && (is_negative(1) || op == Op::Add && is_negative(0))
}
