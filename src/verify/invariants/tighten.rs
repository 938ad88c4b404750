//! Derives bounds that are inductive by construction.

use super::templates::{self, Template};
use super::{Head, Templates};
use crate::logic::range::{NEG_INF, Range, negate};
use crate::logic::term::Term;
use crate::prover::Prover;
use crate::prover::path::Path;
use crate::verify::symbolic::{Context, State};
use num_integer::Integer;

/// Into how many cases the joins of an iteration are taken apart for one bound.
const CASES: u32 = 8;

impl Templates {
    /// A form never passes the larger of its entry value and what an iteration that raises it leaves.
    pub fn tighten(&mut self, cx: &mut Context, head: &Head, back: &[State]) {
        for template in &mut self.0 {
            let reached = reached_by(cx, head, template, back).unwrap_or(Range::ALL);
            template.bound = template.bound.meet(reached);
        }
    }
}

fn reached_by(cx: &mut Context, head: &Head, template: &Template, back: &[State]) -> Option<Range> {
    let now = template.form;
    let Range { mut lo, mut hi, .. } = template.at_entry;
    let (mut modulus, residue) = template.at_entry.congruence();
    for state in back {
        let next = templates::value_in(cx, head, now, state)?;
        let prover = &mut cx.prover;
        let change = prover.terms.sub(next, now);
        let next_negated = prover.terms.neg(next);
        let now_negated = prover.terms.neg(now);
        if hi < template.bound.hi {
            hi = hi.max(rise(prover, state.path, Rise { now, goal: hi, birth: head.birth }, next, CASES));
        }
        if lo > template.bound.lo {
            let fall = Rise { now: now_negated, goal: negate(lo), birth: head.birth };
            lo = lo.min(negate(rise(prover, state.path, fall, next_negated, CASES)));
        }
        if modulus != 1 {
            let step = prover.range(state.path, change);
            modulus = kept_modulus(modulus, residue, step, prover.range(state.path, next));
        }
    }
    Some(Range::new(lo, hi).with_congruence(modulus, residue))
}

/// The congruence that survives an iteration, by its step or by the value that it leaves.
fn kept_modulus(modulus: u128, residue: i128, step: Range, next: Range) -> u128 {
    let (step_modulus, step_residue) = step.congruence();
    let (next_modulus, next_residue) = next.congruence();
    let by_step = modulus.gcd(&step_modulus.gcd(&step_residue.unsigned_abs()));
    let by_value = modulus.gcd(&next_modulus.gcd(&next_residue.abs_diff(residue)));
    if by_step == 0 || by_value == 0 { 0 } else { by_step.max(by_value) }
}

#[derive(Clone, Copy)]
struct Rise {
    /// The form's value at the head.
    now: Term,
    /// A bound that is good enough.
    goal: i128,
    /// Joins after this time are inside the loop.
    birth: u32,
}

/// The greatest value of `next` among the cases in which it may exceed the value at the head.
fn rise(prover: &mut Prover, path: Path, from: Rise, next: Term, most_cases: u32) -> i128 {
    let change = prover.terms.sub(next, from.now);
    if prover.range(path, change).hi <= 0 {
        return NEG_INF;
    }
    let plain = prover.upper(path, next, from.goal);
    if plain <= from.goal {
        return plain;
    }
    if prover.upper(path, change, 0) <= 0 {
        return NEG_INF;
    }
    let Some(cases) = prover.cases(next, from.birth) else { return plain };
    let count = cases.len() as u32;
    if count > most_cases {
        return plain;
    }
    let mut highest = NEG_INF;
    for (way, value) in cases {
        highest = highest.max(rise(prover, way, from, value, most_cases / count));
    }
    plain.min(highest)
}
