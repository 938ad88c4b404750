//! Candidates for the invariants of opaque structs. They start from what the code is seen to store, and give way
//! until no function breaks them.

use crate::core::Alias;
use crate::link::opaque::Opaque;
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::verify::facts::{Form, Invariants, Sightings};
use std::collections::{BTreeMap, BTreeSet};

/// How often a bound gives way: first just as far as it must, and then to a threshold. After that it is dropped.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub joins: u32,
    pub thresholds: u32,
}

#[derive(Default)]
struct History {
    /// The bounds that were seen while nothing was assumed. They are often those of the code's own tests.
    thresholds: BTreeSet<i128>,
    lower_retreats: u32,
    upper_retreats: u32,
}

pub(super) struct Candidates<'p> {
    opaque: &'p Opaque,
    pub bounds: Invariants,
    histories: BTreeMap<Form, History>,
}

fn hull(seen: impl IntoIterator<Item = (i128, i128)>) -> Range {
    let mut all = Range::EMPTY;
    for (lo, hi) in seen {
        all = if all.is_empty() { Range::new(lo, hi) } else { Range::new(all.lo.min(lo), all.hi.max(hi)) };
    }
    all
}

impl<'p> Candidates<'p> {
    pub fn new(opaque: &'p Opaque) -> Candidates<'p> {
        let forms = opaque.fields.iter().flat_map(|(field, sealed)| Form::all_of(*field, sealed));
        Candidates { opaque, bounds: forms.map(|form| (form, Range::EMPTY)).collect(), histories: BTreeMap::new() }
    }

    /// The zero that a form can be without any run seeing it.
    fn unseen_zero(&self, form: Form) -> Option<(i128, i128)> {
        let sealed = &self.opaque.fields[&form.field()];
        let is_possible = if let Form::Always(_) = form { sealed.may_be_zero } else { sealed.is_zeroed_unseen };
        is_possible.then_some((0, 0))
    }

    fn type_range(&self, field: Alias) -> Range {
        self.opaque.fields[&field].access.ty.int().map_or(Range::ALL, Range::of)
    }

    /// Of a difference only the sign is kept. A form whose range says nothing is given up.
    fn set(&mut self, form: Form, range: Range) {
        let (range, any) = match form {
            Form::Difference(..) => {
                let lo = if range.lo >= 0 { range.lo.min(1) } else { NEG_INF };
                let hi = if range.hi <= 0 { range.hi.max(-1) } else { POS_INF };
                (Range::new(lo, hi), Range::ALL)
            }
            Form::Always(field) | Form::Resting(field) => (range, self.type_range(field)),
        };
        if any.within(range) {
            self.bounds.remove(&form);
        } else {
            self.bounds.insert(form, range);
        }
    }

    /// Takes in what runs under the present bounds have seen.
    pub fn learn(&mut self, sightings: &Sightings, patience: Patience) {
        for (&form, seen) in sightings {
            match self.bounds.get(&form) {
                Some(bound) if bound.is_empty() => self.guess(form, seen),
                Some(&bound) => self.retreat(form, bound, hull(seen.iter().copied()), patience),
                None => {}
            }
        }
    }

    /// Makes the bounds wide enough for all of this.
    pub fn cover(&mut self, sightings: &Sightings) {
        for (&form, seen) in sightings {
            if let Some(bound) = self.bounds.get(&form) {
                self.set(form, hull(seen.iter().copied().chain([(bound.lo, bound.hi)])));
            }
        }
    }

    /// Most of what was seen depends on fields of which nothing was assumed, so only the narrowest counts.
    fn guess(&mut self, form: Form, seen: &BTreeSet<(i128, i128)>) {
        let narrowest = seen.iter().copied().min_by_key(|(lo, hi)| lo.abs_diff(*hi));
        let constants = seen.iter().copied().filter(|(lo, hi)| lo == hi);
        self.set(form, hull(constants.chain(narrowest).chain(self.unseen_zero(form))));
        let thresholds = &mut self.histories.entry(form).or_default().thresholds;
        thresholds.extend(seen.iter().flat_map(|&(lo, hi)| [lo, hi]));
        thresholds.extend([-1, 0, 1]);
        if !matches!(form, Form::Difference(..)) {
            for &limit in &self.opaque.fields[&form.field()].limits {
                thresholds.extend([limit.saturating_sub(1), limit]);
            }
        }
    }

    fn retreat(&mut self, form: Form, bound: Range, seen: Range, patience: Patience) {
        let history = self.histories.entry(form).or_default();
        let give_way = |retreats: &mut u32, exact: i128, threshold: Option<&i128>, limit: i128| {
            *retreats += 1;
            if *retreats <= patience.joins {
                exact
            } else if *retreats <= patience.joins + patience.thresholds {
                threshold.copied().unwrap_or(limit)
            } else {
                limit
            }
        };
        let Range { mut lo, mut hi, .. } = bound;
        if seen.lo < lo {
            lo = give_way(&mut history.lower_retreats, seen.lo, history.thresholds.range(..=seen.lo).last(), NEG_INF);
        }
        if seen.hi > hi {
            hi = give_way(&mut history.upper_retreats, seen.hi, history.thresholds.range(seen.hi..).next(), POS_INF);
        }
        self.set(form, Range::new(lo, hi));
    }

    /// Given all that every function does under the bounds: the invariants, if the bounds hold. What was seen within
    /// them holds too, and may be tighter.
    pub fn confirmed(mut self, sightings: &Sightings) -> Option<Invariants> {
        for (form, bound) in std::mem::take(&mut self.bounds) {
            let seen = hull(sightings.get(&form).into_iter().flatten().copied().chain(self.unseen_zero(form)));
            if !bound.is_empty() && !seen.is_empty() && !seen.within(bound) {
                return None;
            }
            if !seen.is_empty() {
                self.set(form, seen);
            }
        }
        let impossible = self.impossible();
        self.bounds.retain(|form, _| !impossible.contains(form));
        Some(self.bounds)
    }

    /// Gives up the forms that no object could satisfy together, and tells whether there were any.
    pub fn drop_impossible(&mut self) -> bool {
        let impossible = self.impossible();
        self.bounds.retain(|form, _| !impossible.contains(form));
        !impossible.is_empty()
    }

    /// Fields that are not yet written are taken to satisfy the bounds, so some values must. These are constraints on
    /// differences, which have a solution if lowering each field's greatest value comes to an end above its least.
    fn impossible(&self) -> BTreeSet<Form> {
        let known = || self.bounds.iter().filter(|(_, bound)| !bound.is_empty());
        let mut ranges: BTreeMap<Alias, Range> =
            self.opaque.fields.keys().map(|&field| (field, self.type_range(field))).collect();
        for (form, &bound) in known().filter(|(form, _)| !matches!(form, Form::Difference(..))) {
            ranges.entry(form.field()).and_modify(|range| *range = range.meet(bound));
        }
        let mut highest: BTreeMap<Alias, i128> = ranges.iter().map(|(field, range)| (*field, range.hi)).collect();
        let mut lowered = Vec::new();
        for _ in 0..=ranges.len() {
            lowered.clear();
            for (&form, bound) in known() {
                let Form::Difference(a, b) = form else { continue };
                for (field, other, gap) in [(a, b, bound.hi), (b, a, bound.lo.saturating_neg())] {
                    let limit = highest[&other].saturating_add(gap);
                    if gap != POS_INF && limit < highest[&field] {
                        highest.insert(field, limit);
                        lowered.push(field);
                    }
                }
            }
            if lowered.is_empty() {
                break;
            }
        }
        let empty = ranges.iter().filter(|(field, range)| range.is_empty() || highest[field] < range.lo);
        lowered.extend(empty.map(|(field, _)| *field));
        let shares_struct = |a: Alias, b: Alias| matches!((a, b), (Alias::Field(a, _), Alias::Field(b, _)) if a == b);
        let forms = self.bounds.keys().copied();
        forms.filter(|form| lowered.iter().any(|field| shares_struct(*field, form.field()))).collect()
    }
}
