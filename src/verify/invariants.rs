//! Infers loop invariants: ranges for linear forms over the values that a loop changes.
//!
//! The forms come from the loop's tests and operations, and from pairs of counters. `tighten` derives
//! bounds that are inductive by construction. `guess` starts from what holds on entry and weakens it.

use super::engine::Engine;
use super::loops::{Head, Source, Varying};
use super::state::State;
use crate::core::graph::Loop;
use crate::logic::range::{NEG_INF, POS_INF, Range, negate};
use crate::logic::term::{Node, Term};
use crate::prover::path::Path;
use crate::solver::Answer;
use num_integer::Integer;

const CELLS_TRACKED: usize = 12;
const TESTS_TRACKED: usize = 24;
/// Pairs are formed among this many values, or twice as many when guessing.
const VALUES_PAIRED: usize = 4;
const GUESS_ROUNDS: u32 = 14;
/// A guessed bound gives way this many times before it is dropped.
const RETREATS: u32 = 4;

#[derive(Clone, Debug)]
pub struct Template {
    pub form: Term,
    at_entry: Range,
    /// What the form's parts imply by their types alone.
    trivial: Range,
    /// Holds at the head in every iteration.
    pub bound: Range,
    thresholds: Vec<i128>,
}

impl Template {
    pub fn is_informative(&self) -> bool {
        self.bound != self.trivial
    }
}

impl<'p> Engine<'p> {
    /// The form's value for other values of the loop's variables.
    fn instance(
        &mut self,
        form: Term,
        head: &Head,
        mut value: impl FnMut(&mut Self, &Varying) -> Option<Term>,
    ) -> Option<Term> {
        let linear = self.prover.terms.linear(form);
        let constant = self.prover.terms.int(linear.constant);
        linear.parts.iter().try_fold(constant, |sum, &(atom, factor)| {
            let atom = head
                .varying
                .iter()
                .find(|varying| varying.atom == atom)
                .map_or(Some(atom), |varying| value(self, varying))?;
            Some(self.prover.terms.add_scaled(sum, atom, factor))
        })
    }

    fn next_value(&mut self, form: Term, head: &Head, state: &State) -> Option<Term> {
        self.instance(form, head, |this, varying| this.value_in(state, varying.source))
    }

    fn add_template(&mut self, head: &Head, templates: &mut Vec<Template>, form: Term) -> Option<usize> {
        let (form, ..) = self.prover.normal_form(form);
        if let Some(known) = templates.iter().position(|template| template.form == form) {
            return Some(known);
        }
        let parts = self.prover.terms.linear(form).parts;
        let is_varying = |atom: Term| head.varying.iter().any(|varying| varying.atom == atom);
        let is_linear =
            parts.iter().all(|part| is_varying(part.0) || self.prover.terms.info(part.0).birth < head.birth);
        (is_linear && parts.len() <= 5 && parts.iter().any(|part| is_varying(part.0))).then_some(())?;
        let first = self.instance(form, head, |_, varying| Some(varying.at_entry))?;
        let (at_entry, trivial) = (self.prover.tight(head.entry.path, first), self.prover.terms.range(form));
        templates.push(Template { form, at_entry, trivial, bound: trivial, thresholds: vec![-1, 0, 1] });
        Some(templates.len() - 1)
    }

    /// Chooses the forms, from a trial iteration whose paths were made since `mark`.
    pub(super) fn templates(&mut self, head: &mut Head, back: &[State], mark: Path) -> Vec<Template> {
        let reads = head.memory.and_then(|memory| self.history.unknown_reads.get(&memory)).cloned().unwrap_or_default();
        let terms = &self.prover.terms;
        let fixed = reads.into_iter().filter(|(addr, access, atom)| {
            terms.info(*addr).birth < head.birth
                && !terms.info(*addr).open
                && access.ty.int().is_some()
                && terms.constant(*atom).is_none()
        });
        for (addr, access, atom) in fixed.take(CELLS_TRACKED).collect::<Vec<_>>() {
            if head.varying.iter().all(|varying| varying.atom != atom) {
                let at_entry = self.peek(&head.entry, addr, access);
                head.varying.push(Varying { atom, source: Source::Cell(addr, access), at_entry });
            }
        }
        let mut templates = Vec::new();
        for varying in &head.varying {
            self.add_template(head, &mut templates, varying.atom);
            let moved = self.prover.terms.sub(varying.atom, varying.at_entry);
            self.add_template(head, &mut templates, moved);
        }
        let most = templates.len() + TESTS_TRACKED;
        let terms = &self.prover.terms;
        let tested = self
            .prover
            .bounded_since(mark)
            .filter(|(form, _)| terms.info(*form).birth > head.birth && terms.range(*form) != Range::BOOL);
        for (form, range) in tested.take(TESTS_TRACKED * 16).collect::<Vec<_>>() {
            if let Some(index) = (templates.len() < most)
                .then(|| self.add_template(head, &mut templates, form))
                .flatten()
                .filter(|_| self.mode.guess)
            {
                let limits = [range.lo, range.hi].into_iter().filter(|limit| limit.unsigned_abs() < 1 << 100);
                templates[index].thresholds.extend(limits.flat_map(|limit| [limit - 1, limit, limit + 1]));
            }
        }
        self.add_counter_templates(head, &mut templates, back);
        templates
    }

    /// Relates values that move by bounded steps, as in `sum <= 255 * i`.
    pub(super) fn add_counter_templates(&mut self, head: &Head, templates: &mut Vec<Template>, back: &[State]) {
        let mut steps: Vec<(&Varying, Range)> = Vec::new();
        for varying in
            head.varying.iter().filter(|varying| self.prover.terms.base(varying.atom).is_none()).collect::<Vec<_>>()
        {
            let step = back.iter().try_fold(Range::EMPTY, |all, state| {
                let next = self.value_in(state, varying.source)?;
                // An unsigned sum wraps until it has a bound, so a guess starts from its exact step.
                let next = match *self.prover.terms.node(next) {
                    Node::Wrap(_, exact) if self.mode.guess => exact,
                    _ => next,
                };
                let change = self.prover.terms.sub(next, varying.atom);
                Some(all.join(self.prover.tight(state.path, change)))
            });
            steps
                .extend(step.filter(|step| !step.is_empty() && *step != Range::exactly(0)).map(|step| (varying, step)));
        }
        steps.sort_by_key(|(_, step)| step.lo.abs_diff(step.hi));
        steps.truncate(VALUES_PAIRED << u32::from(self.mode.guess));
        let is_small = |step: i128| step != 0 && step.unsigned_abs() < 1 << 31;
        for (index, &(a, a_step)) in steps.iter().enumerate() {
            for (position, &(b, b_step)) in steps.iter().enumerate().filter(|(position, _)| *position != index) {
                // `a` counts: it moves one way in every iteration, by this much at least.
                let pace = Some(if a_step.lo > 0 { a_step.lo } else { a_step.hi })
                    .filter(|pace| !a_step.contains(0) && a_step.lo.signum() == a_step.hi.signum() && is_small(*pace));
                let mut ratios: Vec<(i128, i128)> = pace
                    .into_iter()
                    .flat_map(|pace| [(pace, -b_step.lo.max(NEG_INF + 1)), (pace, -b_step.hi)])
                    .filter(|ratio| is_small(ratio.1))
                    .collect();
                let are_steady = [a_step, b_step].iter().all(|step| step.lo.abs_diff(step.hi) <= 2);
                if index < position && (self.mode.guess || are_steady) {
                    ratios.extend([(1, 1), (1, -1)]);
                }
                for (b_factor, a_factor) in ratios {
                    let terms = &mut self.prover.terms;
                    let mut combine = |b: Term, a: Term| {
                        let scaled = terms.add_scaled(Term::ZERO, b, b_factor);
                        terms.add_scaled(scaled, a, a_factor)
                    };
                    let (now, at_entry) = (combine(b.atom, a.atom), combine(b.at_entry, a.at_entry));
                    let moved = terms.sub(now, at_entry);
                    self.add_template(head, templates, moved);
                    if self.mode.guess {
                        self.add_template(head, templates, now);
                    }
                }
            }
        }
    }

    /// The greatest value of `next` among the cases in which it may exceed `now`.
    fn rise(&mut self, path: Path, next: Term, now: Term, goal: i128, birth: u32, depth: u32) -> i128 {
        let change = self.prover.terms.sub(next, now);
        if self.prover.range(path, change).hi <= 0 {
            return NEG_INF;
        }
        let plain = self.prover.upper(path, next, goal);
        if plain <= goal {
            return plain;
        }
        if self.prover.upper(path, change, 0) <= 0 {
            return NEG_INF;
        }
        match self.prover.cases(next, birth).filter(|cases| cases.len() as u32 <= depth) {
            Some(cases) => {
                let depth = depth / cases.len() as u32;
                plain.min(
                    cases
                        .into_iter()
                        .map(|(way, value)| self.rise(way, value, now, goal, birth, depth))
                        .max()
                        .unwrap_or(NEG_INF),
                )
            }
            None => plain,
        }
    }

    /// A form never passes the larger of its entry value and what an iteration that raises it leaves.
    pub(super) fn tighten(&mut self, head: &Head, templates: &mut [Template], back: &[State]) {
        for template in templates {
            let (mut lo, mut hi) = (template.at_entry.lo, template.at_entry.hi);
            let (mut modulus, residue) = template.at_entry.congruence();
            for state in back {
                let Some(next) = self.next_value(template.form, head, state) else {
                    (lo, hi, modulus) = (NEG_INF, POS_INF, 1);
                    break;
                };
                let terms = &mut self.prover.terms;
                let (change, below_next, below_now) =
                    (terms.sub(next, template.form), terms.neg(next), terms.neg(template.form));
                if hi < template.bound.hi {
                    hi = hi.max(self.rise(state.path, next, template.form, hi, head.birth, 8));
                }
                if lo > template.bound.lo {
                    lo = lo.min(negate(self.rise(state.path, below_next, below_now, negate(lo), head.birth, 8)));
                }
                if modulus != 1 {
                    let (by_step, by_value) = (
                        self.prover.range(state.path, change).congruence(),
                        self.prover.range(state.path, next).congruence(),
                    );
                    let kept =
                        [by_step.0.gcd(&by_step.1.unsigned_abs()), by_value.0.gcd(&by_value.1.abs_diff(residue))]
                            .map(|other| modulus.gcd(&other));
                    modulus = if kept.contains(&0) { 0 } else { kept[0].max(kept[1]) };
                }
            }
            template.bound = template.bound.meet(Range::new(lo, hi).with_congruence(modulus, residue));
        }
    }

    pub(super) fn with_invariants(
        &mut self,
        state: &State,
        templates: &[Template],
        tell_solver: bool,
    ) -> Option<State> {
        let ranges: Vec<_> = templates
            .iter()
            .filter(|template| template.is_informative())
            .map(|template| (template.form, template.bound))
            .collect();
        // Bounds that the earlier ones imply would only slow the solver.
        let mut path = state.path;
        for (form, bound) in ranges {
            let known = self.prover.range(path, form);
            if known.meet(bound) != known {
                let news = Range::new(
                    if bound.lo > known.lo { bound.lo } else { NEG_INF },
                    if bound.hi < known.hi { bound.hi } else { POS_INF },
                );
                let (modulus, residue) = bound.congruence();
                path = self.prover.bound(
                    path,
                    &[(form, news.with_congruence(modulus, residue))],
                    tell_solver || self.prover.has_solver(),
                )?;
            }
        }
        Some(state.on(path))
    }

    /// Improves the bounds to a set that is inductive as a whole, if it finds one, and then gives the states
    /// that come back to the head.
    pub(super) fn guess(&mut self, cycle: &'p Loop, head: &Head, templates: &mut Vec<Template>) -> Option<Vec<State>> {
        let (mut guesses, mut retreats) = (templates.clone(), vec![[0; 2]; templates.len()]);
        for guess in &mut guesses {
            self.sharpen_entry(head, guess);
            guess.bound = guess.bound.meet(Range::new(guess.at_entry.lo, guess.at_entry.hi));
        }
        for _ in 0..GUESS_ROUNDS {
            let states = head.states.iter().filter_map(|state| self.with_invariants(state, &guesses, true)).collect();
            let (back, mut is_inductive) = (self.trial(cycle, states).back, true);
            let back = self.merge(back, Some(&self.graph().live[cycle.head.index()]));
            for state in &back {
                while let Some(exceeded) = self.exceeded(head, &guesses, templates, state) {
                    is_inductive = false;
                    for (index, is_upper, value) in exceeded {
                        retreats[index][usize::from(is_upper)] += 1;
                        let value = value.filter(|_| retreats[index][usize::from(is_upper)] <= RETREATS);
                        guesses[index].retreat(is_upper, value, templates[index].bound);
                    }
                }
            }
            if is_inductive {
                *templates = guesses;
                self.tighten(head, templates, &back);
                return Some(back);
            }
            if self.is_spent() {
                break;
            }
        }
        None
    }

    /// Asks the solver for the sign of a form on entry, where cheap reasoning does not tell it.
    fn sharpen_entry(&mut self, head: &Head, template: &mut Template) {
        let Some(first) = self.instance(template.form, head, |_, varying| Some(varying.at_entry)) else { return };
        let is_simple = self.prover.terms.linear(first).parts.iter().all(|part| self.prover.terms.is_var(part.0));
        for sign in [Range::new(0, POS_INF), Range::new(NEG_INF, 0)].into_iter().filter(|_| !is_simple) {
            let holds = self.prover.terms.within(first, sign);
            if !template.at_entry.within(sign)
                && template.at_entry.contains(0)
                && self.prover.proves(head.entry.path, holds)
            {
                template.at_entry = template.at_entry.meet(sign);
            }
        }
    }

    /// Some guessed bounds that this state may break, each with a value beyond it if one is known.
    fn exceeded(
        &mut self,
        head: &Head,
        guesses: &[Template],
        sure: &[Template],
        state: &State,
    ) -> Option<Vec<(usize, bool, Option<i128>)>> {
        let mut doubtful = Vec::new();
        for (index, (guess, sure)) in guesses.iter().zip(sure).enumerate() {
            let next = self.next_value(guess.form, head, state);
            let (lo, hi) = (guess.bound.lo, guess.bound.hi);
            for is_upper in [false, true]
                .into_iter()
                .filter(|is_upper| if *is_upper { hi < sure.bound.hi } else { lo > sure.bound.lo })
            {
                let reach = next.map(|next| {
                    if is_upper {
                        self.prover.upper(state.path, next, hi)
                    } else {
                        self.prover.lower(state.path, next, lo)
                    }
                });
                if !reach.is_some_and(|reach| if is_upper { reach <= hi } else { reach >= lo }) {
                    doubtful.push((index, is_upper, next, reach));
                }
            }
        }
        let all = |doubtful: Vec<(usize, bool, Option<Term>, Option<i128>)>| {
            Some(doubtful.into_iter().map(|(index, is_upper, _, reach)| (index, is_upper, reach)).collect())
        };
        let values: Option<Vec<Term>> = doubtful.iter().map(|entry| entry.2).collect();
        let (false, Some(values)) = (doubtful.is_empty(), values) else {
            return if doubtful.is_empty() { None } else { all(doubtful) };
        };
        let side = |index: usize, is_upper: bool| {
            if is_upper {
                Range::new(NEG_INF, guesses[index].bound.hi)
            } else {
                Range::new(guesses[index].bound.lo, POS_INF)
            }
        };
        let facts = doubtful
            .iter()
            .zip(&values)
            .map(|(entry, &next)| self.prover.terms.within(next, side(entry.0, entry.1)))
            .collect();
        let kept = self.prover.terms.all(facts);
        match self.prover.refute(state.path, kept, &values).0 {
            Answer::Unsat => None,
            Answer::Unknown => all(doubtful),
            Answer::Sat(model) => {
                let broken = doubtful
                    .iter()
                    .zip(model)
                    .filter(|(entry, value)| value.is_none_or(|value| !side(entry.0, entry.1).contains(value)));
                Some(broken.map(|(entry, value)| (entry.0, entry.1, value)).collect::<Vec<_>>())
                    .filter(|broken| !broken.is_empty())
                    .or_else(|| all(doubtful))
            }
        }
    }
}

impl Template {
    /// Moves a bound to the first threshold at or past `value`, or back to what is sure.
    fn retreat(&mut self, is_upper: bool, value: Option<i128>, sure: Range) {
        let passed = self
            .thresholds
            .iter()
            .copied()
            .filter(|limit| value.is_some_and(|value| if is_upper { *limit >= value } else { *limit <= value }));
        let (lo, hi) = if is_upper {
            (self.bound.lo, passed.min().unwrap_or(POS_INF))
        } else {
            (passed.max().unwrap_or(NEG_INF), self.bound.hi)
        };
        self.bound = sure.meet(Range::new(lo, hi));
    }
}
