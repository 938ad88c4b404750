//! The forms of one loop, each with the bound that is known to hold at the head.

use super::{Head, Varying};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::symbolic::{Context, State};

const ATOMS_IN_FORM: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Template {
    pub form: Term,
    pub at_entry: Range,
    /// What the form's parts imply by their types alone.
    trivial: Range,
    /// Holds at the head in every iteration.
    pub bound: Range,
    /// The values that a guessed bound may retreat to.
    pub thresholds: Vec<i128>,
}

#[derive(Clone, Default)]
pub struct Templates(pub(super) Vec<Template>);

impl Template {
    fn is_informative(&self) -> bool {
        self.bound != self.trivial
    }
}

impl Templates {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn are_informative(&self) -> bool {
        self.0.iter().any(Template::is_informative)
    }

    /// Adds a form, unless it is known already or is not linear in the values that vary.
    pub(super) fn add(&mut self, cx: &mut Context, head: &Head, form: Term) -> Option<&mut Template> {
        let (form, ..) = cx.prover.normal_form(form);
        if let Some(known) = self.0.iter().position(|template| template.form == form) {
            return Some(&mut self.0[known]);
        }
        let parts = cx.prover.terms.linear(form).parts;
        let mut varies = false;
        for &(atom, _) in &parts {
            if head.varying_by_atom(atom).is_some() {
                varies = true;
            } else if cx.prover.terms.info(atom).birth >= head.birth {
                return None;
            }
        }
        if !varies || parts.len() > ATOMS_IN_FORM {
            return None;
        }
        let first = value_at_entry(cx, head, form)?;
        let at_entry = cx.prover.tight(head.entry.path, first);
        let trivial = cx.prover.terms.range(form);
        self.0.push(Template { form, at_entry, trivial, bound: trivial, thresholds: vec![-1, 0, 1] });
        self.0.last_mut()
    }

    /// A state in which the bounds hold.
    pub fn assume(&self, cx: &mut Context, state: &State, tell_solver: bool) -> Result<State, Unreachable> {
        let tell_solver = tell_solver || cx.prover.has_solver();
        let mut path = state.path;
        for &Template { form, bound, .. } in self.0.iter().filter(|template| template.is_informative()) {
            // Bounds that the earlier ones imply would only slow the solver.
            let known = cx.prover.range(path, form);
            if known.meet(bound) == known {
                continue;
            }
            let lo = if bound.lo > known.lo { bound.lo } else { NEG_INF };
            let hi = if bound.hi < known.hi { bound.hi } else { POS_INF };
            let (modulus, residue) = bound.congruence();
            let news = Range::new(lo, hi).with_congruence(modulus, residue);
            path = cx.prover.bound(path, &[(form, news)], tell_solver)?;
        }
        Ok(state.on(path))
    }

    /// Those of the head's states in which the bounds can hold.
    pub(super) fn assume_in_each(&self, cx: &mut Context, head: &Head) -> Vec<State> {
        head.states.iter().filter_map(|state| self.assume(cx, state, true).ok()).collect()
    }

    /// The states that stand for the start of every iteration.
    pub fn at_head(&self, cx: &mut Context, head: &Head) -> Vec<State> {
        let mut states = self.assume_in_each(cx, head);
        for state in &mut states {
            head.restore_steady_pointers(cx, state);
        }
        states
    }
}

pub(super) fn value_at_entry(cx: &mut Context, head: &Head, form: Term) -> Option<Term> {
    instance(cx, head, form, |_, varying| Some(varying.at_entry))
}

pub(super) fn value_in(cx: &mut Context, head: &Head, form: Term, state: &State) -> Option<Term> {
    instance(cx, head, form, |cx, varying| varying.value_in(cx, state))
}

/// The form's value for other values of the loop's variables.
fn instance(
    cx: &mut Context,
    head: &Head,
    form: Term,
    value_of: impl Fn(&mut Context, &Varying) -> Option<Term>,
) -> Option<Term> {
    let linear = cx.prover.terms.linear(form);
    let mut sum = cx.prover.terms.int(linear.constant);
    for &(atom, factor) in &linear.parts {
        let value = match head.varying_by_atom(atom) {
            Some(varying) => value_of(cx, varying)?,
            None => atom,
        };
        sum = cx.prover.terms.add_scaled(sum, value, factor);
    }
    Some(sum)
}
