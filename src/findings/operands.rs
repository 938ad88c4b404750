//! Shows the values with which a witness fails.

use crate::core::{Check, IntType, Op, Site, Subject, eval};
use crate::rule::Rule;
use num_bigint::BigInt;
use num_traits::Signed;

/// The operands, and the exact result against the limit.
pub(super) fn label(check: &Check, operands: &[Option<i128>]) -> Option<String> {
    let &Subject::Operation { op, ty, .. } = &check.subject else { return of_obligation(check.rule, operands) };
    let first = (*operands.first()?)?;
    let last = (*operands.last()?)?;
    // A converted value and a shift's count have types of their own.
    let a = if op == Op::Narrow { first.into() } else { ty.meaning(first) };
    let b = if matches!(op, Op::Shl | Op::Shr) { last.into() } else { ty.meaning(last) };
    Some(of_operation(check.rule, op, ty, &a, &b))
}

fn of_obligation(rule: Rule, operands: &[Option<i128>]) -> Option<String> {
    Some(match (rule, operands) {
        (Rule::SizeOverflow, [Some(origin)]) if Site::from_origin(*origin).is_some() => {
            "it has wrapped around".to_owned()
        }
        (Rule::SizeOverflow, [Some(_)]) => "a negative value was made unsigned".to_owned(),
        (Rule::Postcondition, [Some(result)]) => format!("the result is {result}"),
        (Rule::HeapAccess, [Some(0)]) => "the pointer is null".to_owned(),
        (_, []) | (Rule::HeapAccess | Rule::Postcondition, _) => return None,
        _ => {
            let shown: Vec<String> =
                operands.iter().map(|operand| operand.map_or("_".to_owned(), |it| it.to_string())).collect();
            format!("the arguments are ({})", shown.join(", "))
        }
    })
}

fn of_operation(rule: Rule, op: Op, ty: IntType, a: &BigInt, b: &BigInt) -> String {
    let show = |value: &BigInt| if value.is_negative() { format!("({value})") } else { value.to_string() };
    let written = match op {
        Op::Neg => format!("-{}", show(a)),
        Op::Narrow => a.to_string(),
        _ => format!("{a} {} {}", op.symbol(), show(b)),
    };
    if rule == Rule::InvalidShift {
        if op == Op::Shl && a.is_negative() {
            return format!("{written} shifts a negative value");
        }
        return format!("the count in {written} is not between 0 and {}", ty.bits - 1);
    }
    // A remainder fails where its quotient does.
    let failing = if op == Op::Rem { Op::Div } else { op };
    let Some(exact) = eval::exact(failing, ty, a, b) else { return written };
    let limit = if exact > ty.highest() {
        format!("above the maximum {}", ty.highest())
    } else {
        format!("below the minimum {}", ty.lowest())
    };
    match op {
        Op::Narrow => format!("{written} is {limit}"),
        Op::Rem => format!("{written} has the quotient {exact}, {limit}"),
        _ => format!("{written} = {exact}, {limit}"),
    }
}
