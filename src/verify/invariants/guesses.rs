//! Bounds that start from what holds on entry, and give way until no iteration breaks them.

use super::templates::{self, Template};
use super::{Head, Templates};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::Term;
use crate::solver::Answer;
use crate::verify::symbolic::{Context, State};

/// A guessed bound gives way this many times before it is dropped.
const RETREATS: u32 = 4;

pub struct Guesses {
    guessed: Templates,
    /// For each form, the bound that holds whatever becomes of the guess.
    sure: Vec<Range>,
    /// For each form, how often each side has given way.
    retreats: Vec<[u32; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Lower,
    Upper,
}

/// One side of a guess that an iteration may break.
#[derive(Clone, Copy)]
struct Doubt {
    template: usize,
    side: Side,
    /// The form's value after the iteration.
    next: Option<Term>,
    /// A value that it may reach, if one is known.
    beyond: Option<i128>,
}

impl Side {
    /// The values that this side of a bound allows.
    fn allowed(self, bound: Range) -> Range {
        match self {
            Side::Lower => Range::new(bound.lo, POS_INF),
            Side::Upper => Range::new(NEG_INF, bound.hi),
        }
    }
}

impl Guesses {
    pub fn new(cx: &mut Context, head: &Head, sure: &Templates) -> Guesses {
        let mut guessed = sure.clone();
        for guess in &mut guessed.0 {
            sharpen_entry(cx, head, guess);
            guess.bound = guess.bound.meet(Range::new(guess.at_entry.lo, guess.at_entry.hi));
        }
        Guesses {
            guessed,
            sure: sure.0.iter().map(|template| template.bound).collect(),
            retreats: vec![[0; 2]; sure.count()],
        }
    }

    /// The states at the head if the guesses are right. Only a trial may start from them.
    pub fn at_head(&self, cx: &mut Context, head: &Head) -> Vec<State> {
        self.guessed.assume_in_each(cx, head)
    }

    /// Gives the guesses as invariants if a trial from `at_head` kept them all. Otherwise weakens those that it broke.
    pub fn confirm(&mut self, cx: &mut Context, head: &Head, back: &[State]) -> Option<Templates> {
        let mut is_inductive = true;
        for state in back {
            loop {
                let broken = self.broken_in(cx, head, state);
                if broken.is_empty() {
                    break;
                }
                is_inductive = false;
                for doubt in broken {
                    self.retreat(doubt);
                }
            }
        }
        is_inductive.then(|| self.guessed.clone())
    }

    /// The guesses that cheap reasoning cannot show in a state.
    fn doubts(&self, cx: &mut Context, head: &Head, state: &State) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        for (template, (guess, sure)) in self.guessed.0.iter().zip(&self.sure).enumerate() {
            let next = templates::value_in(cx, head, guess.form, state);
            let Range { lo, hi, .. } = guess.bound;
            if lo > sure.lo {
                let beyond = next.map(|next| cx.prover.lower(state.path, next, lo));
                if beyond.is_none_or(|least| least < lo) {
                    doubts.push(Doubt { template, side: Side::Lower, next, beyond });
                }
            }
            if hi < sure.hi {
                let beyond = next.map(|next| cx.prover.upper(state.path, next, hi));
                if beyond.is_none_or(|most| most > hi) {
                    doubts.push(Doubt { template, side: Side::Upper, next, beyond });
                }
            }
        }
        doubts
    }

    /// Some guesses that the state may break. There are none only if it keeps all.
    fn broken_in(&self, cx: &mut Context, head: &Head, state: &State) -> Vec<Doubt> {
        let doubts = self.doubts(cx, head, state);
        let values: Vec<Term> = doubts.iter().filter_map(|doubt| doubt.next).collect();
        if doubts.is_empty() || values.len() < doubts.len() {
            return doubts;
        }
        let allowed = |doubt: &Doubt| doubt.side.allowed(self.guessed.0[doubt.template].bound);
        let facts =
            doubts.iter().zip(&values).map(|(doubt, &next)| cx.prover.terms.within(next, allowed(doubt))).collect();
        let kept = cx.prover.terms.all(facts);
        let model = match cx.prover.refute(state.path, kept, &values).0 {
            Answer::Unsat => return Vec::new(),
            Answer::Unknown => return doubts,
            Answer::Sat(model) => model,
        };
        let mut broken = Vec::new();
        for (doubt, value) in doubts.iter().zip(model) {
            if value.is_none_or(|value| !allowed(doubt).contains(value)) {
                broken.push(Doubt { beyond: value, ..*doubt });
            }
        }
        if broken.is_empty() { doubts } else { broken }
    }

    /// Moves a bound to the first threshold at or past the value that broke it, or back to what is sure.
    fn retreat(&mut self, doubt: Doubt) {
        let retreats = &mut self.retreats[doubt.template][doubt.side as usize];
        *retreats += 1;
        let beyond = if *retreats <= RETREATS { doubt.beyond } else { None };
        let guess = &mut self.guessed.0[doubt.template];
        let thresholds = guess.thresholds.iter().copied();
        let Range { mut lo, mut hi, .. } = guess.bound;
        match doubt.side {
            Side::Lower => lo = beyond.and_then(|value| thresholds.filter(|it| *it <= value).max()).unwrap_or(NEG_INF),
            Side::Upper => hi = beyond.and_then(|value| thresholds.filter(|it| *it >= value).min()).unwrap_or(POS_INF),
        }
        guess.bound = self.sure[doubt.template].meet(Range::new(lo, hi));
    }
}

/// Asks the solver for the sign of a form on entry, where cheap reasoning does not tell it.
fn sharpen_entry(cx: &mut Context, head: &Head, template: &mut Template) {
    let Some(first) = templates::value_at_entry(cx, head, template.form) else { return };
    let prover = &mut cx.prover;
    if prover.terms.linear(first).parts.iter().all(|part| prover.terms.is_var(part.0)) {
        return;
    }
    for sign in [Range::new(0, POS_INF), Range::new(NEG_INF, 0)] {
        let holds = prover.terms.within(first, sign);
        let is_open = !template.at_entry.within(sign) && template.at_entry.contains(0);
        if is_open && prover.proves(head.entry.path, holds) {
            template.at_entry = template.at_entry.meet(sign);
        }
    }
}
