//! Relations between values that move by bounded steps, as in `sum <= 255 * i`.

use super::{Head, Templates, Trial, Varying};
use crate::logic::range::{NEG_INF, Range};
use crate::logic::term::{Node, Term, Terms};
use crate::verify::symbolic::{Context, State};

/// Pairs are formed among this many values, and this many when guessing.
const VALUES_PAIRED: usize = 4;
const VALUES_PAIRED_IN_GUESSES: usize = 8;
/// A step that varies by no more than this is steady.
const STEADY_SPREAD: u128 = 2;
const LARGEST_FACTOR: u128 = 1 << 31;

struct Counter<'h> {
    value: &'h Varying,
    step: Range,
}

impl Counter<'_> {
    fn spread(&self) -> u128 {
        self.step.lo.abs_diff(self.step.hi)
    }

    /// If it moves one way in every iteration, by how much at least.
    fn pace(&self) -> Option<i128> {
        let Range { lo, hi, .. } = self.step;
        if self.step.contains(0) || lo.signum() != hi.signum() {
            return None;
        }
        let pace = if lo > 0 { lo } else { hi };
        is_factor(pace).then_some(pace)
    }
}

fn is_factor(step: i128) -> bool {
    step != 0 && step.unsigned_abs() < LARGEST_FACTOR
}

pub(super) fn propose(cx: &mut Context, head: &Head, trial: &Trial, templates: &mut Templates) {
    let is_guessing = cx.mode.guess;
    let mut counters = Vec::new();
    for value in &head.varying {
        if cx.prover.terms.base(value.atom).is_none()
            && let Some(step) = step_of(cx, value, trial.back)
            && !step.is_empty()
            && step != Range::exactly(0)
        {
            counters.push(Counter { value, step });
        }
    }
    counters.sort_by_key(Counter::spread);
    counters.truncate(if is_guessing { VALUES_PAIRED_IN_GUESSES } else { VALUES_PAIRED });
    for (a_index, a) in counters.iter().enumerate() {
        for (b_index, b) in counters.iter().enumerate().filter(|(b_index, _)| *b_index != a_index) {
            let mut factors = paced_factors(a, b);
            let are_steady = a.spread() <= STEADY_SPREAD && b.spread() <= STEADY_SPREAD;
            if a_index < b_index && (is_guessing || are_steady) {
                factors.extend([(1, 1), (1, -1)]);
            }
            for (b_factor, a_factor) in factors {
                let terms = &mut cx.prover.terms;
                let now = combine(terms, (b.value.atom, b_factor), (a.value.atom, a_factor));
                let at_entry = combine(terms, (b.value.at_entry, b_factor), (a.value.at_entry, a_factor));
                let moved = terms.sub(now, at_entry);
                templates.add(cx, head, moved);
                if is_guessing {
                    templates.add(cx, head, now);
                }
            }
        }
    }
}

/// Factors for `b` and `a` under which `a` makes up for the least and for the greatest step of `b`.
fn paced_factors(a: &Counter, b: &Counter) -> Vec<(i128, i128)> {
    let mut factors = Vec::new();
    if let Some(pace) = a.pace() {
        for step in [b.step.lo.max(NEG_INF + 1), b.step.hi] {
            if is_factor(-step) {
                factors.push((pace, -step));
            }
        }
    }
    factors
}

fn combine(terms: &mut Terms, (a, a_factor): (Term, i128), (b, b_factor): (Term, i128)) -> Term {
    let scaled = terms.add_scaled(Term::ZERO, a, a_factor);
    terms.add_scaled(scaled, b, b_factor)
}

fn step_of(cx: &mut Context, value: &Varying, back: &[State]) -> Option<Range> {
    let mut step = Range::EMPTY;
    for state in back {
        let mut next = value.value_in(cx, state)?;
        // An unsigned sum wraps until it has a bound, so a guess starts from its exact step.
        if let Node::Wrap(_, exact) = *cx.prover.terms.node(next)
            && cx.mode.guess
        {
            next = exact;
        }
        let change = cx.prover.terms.sub(next, value.atom);
        step = step.join(cx.prover.tight(state.path, change));
    }
    Some(step)
}
