//! What contracts say of the extents of objects: `dom`, `\valid`, `\fresh`, `\copied` and `\filled`.

use super::lifetimes::Doubt;
use super::objects::KnownObject;
use super::spec_terms::EXPANSION_DEPTH;
use super::{Area, Context, Env, Origin, State, Write};
use crate::core::{Access, Assigns, Comparison, Label, LogicFunction, Region, Sort, Spec};
use crate::logic::term::Term;

impl<'p> Context<'p> {
    pub(super) fn region(&mut self, env: &mut Env<'p>, region: &Region) -> Area {
        let base = self.spec(env, &region.base);
        let start = self.spec(env, &region.start);
        let end = self.spec(env, &region.end);
        Area {
            start: self.offset_within(base, start),
            end: self.offset_within(base, end),
            access: region.access.unwrap_or(Access::BYTE),
        }
    }

    /// An offset that was computed from pointers must not hide which object the base is in.
    fn offset_within(&mut self, base: Term, mut offset: Term) -> Term {
        let terms = &mut self.prover.terms;
        if terms.linear(offset).parts.iter().any(|part| terms.info(part.0).sort == Sort::Pointer) {
            offset = terms.opaque(offset, Sort::Int);
        }
        terms.add(base, offset)
    }

    pub fn assigned_areas(&mut self, env: &mut Env<'p>, assigns: &Assigns) -> Vec<Area> {
        assigns.regions.iter().map(|region| self.region(env, region)).collect()
    }

    /// All of the object that starts at `base`, if its size is known.
    fn whole_object(&mut self, base: Term) -> Option<Area> {
        let size = self.object_starting_at(base)?.size?;
        Some(Area { start: base, end: self.prover.terms.add(base, size), access: Access::BYTE })
    }

    /// The fact that an area is empty, or is inside one of the others.
    pub fn lies_in(&mut self, area: Area, others: &[Area]) -> Term {
        let terms = &mut self.prover.terms;
        let mut ways = vec![terms.le(area.end, area.start)];
        for other in others {
            let mut bounds = vec![terms.le(other.start, area.start), terms.le(area.end, other.end)];
            // A bit-field shares its bytes with its neighbours.
            if other.access.shift != 0 || !other.access.width.is_multiple_of(8) {
                bounds.push(terms.eq(other.start, area.start));
                bounds.push(Term::truth(other.access.shift == area.access.shift));
                bounds.push(Term::truth(other.access.width == area.access.width));
            }
            ways.push(terms.all(bounds));
        }
        terms.any(ways)
    }

    /// The fact that an area lies in what is known of a living object, if any extent of it is known.
    fn lies_in_object(&mut self, state: &State, area: Area, base: Term, doubt: Doubt) -> Option<Term> {
        let whole = self.whole_object(base);
        let mut extents = state.lifetimes.promised(base);
        extents.extend(whole.map(|whole| (whole, self.prover.terms.info(base).birth)));
        if extents.is_empty() {
            return None;
        }
        let mut ways = Vec::new();
        for (extent, since) in extents {
            let is_inside = self.lies_in(area, &[whole.unwrap_or(extent)]);
            let is_alive = self.is_alive(state, base, since, doubt);
            ways.push(self.prover.terms.and(is_inside, is_alive));
        }
        Some(self.prover.terms.any(ways))
    }

    /// The fact that an access needs no owner, since it is to a variable or to what `dom` covers.
    pub fn needs_no_owner(&mut self, state: &State, area: Area) -> Term {
        let Some(base) = self.prover.terms.base(area.start) else { return Term::FALSE };
        if self.whole_object(base).is_some() && !self.is_named(base) {
            return Term::FALSE;
        }
        self.lies_in_object(state, area, base, Doubt::Any).unwrap_or(Term::FALSE)
    }

    pub(super) fn is_valid(&mut self, env: &mut Env<'p>, region: &Region) -> Term {
        let area = self.region(env, region);
        if env.proving == Some(false) {
            return Term::TRUE;
        }
        let Some(state) = env.here.clone() else { return self.unknown_fact(area.start, area.end) };
        let is_empty = self.prover.terms.le(area.end, area.start);
        let pointer = self.spec(env, &region.base);
        if pointer == Term::ZERO {
            env.checked_extent = true;
            return is_empty;
        }
        let base = self.prover.terms.base(area.start);
        let doubt = if region.of_library { Doubt::Own } else { Doubt::Any };
        let is_set = if region.of_library { Term::TRUE } else { self.avoids_null(base.unwrap_or(pointer)) };
        let is_inside = base.and_then(|base| self.lies_in_object(&state, area, base, doubt));
        let mut facts = vec![is_set];
        match (is_inside, base) {
            (Some(is_inside), _) => facts.push(is_inside),
            (None, Some(base)) => facts.push(self.is_alive(&state, base, self.prover.terms.info(base).birth, doubt)),
            (None, None) => {}
        }
        // Only a variable is known to be invalid wherever it is not shown to be valid.
        if env.proving.is_none() && (is_inside.is_none() || !self.is_named(area.start)) {
            return self.unknown_fact(area.start, area.end);
        }
        let is_buffer = self.prover.terms.all(facts);
        let is_valid = self.prover.terms.or(is_empty, is_buffer);
        if is_inside.is_some() {
            env.checked_extent = true;
            return is_valid;
        }
        env.skipped_extent = true;
        let is_plain = !self.prover.terms.info(is_valid).open && self.prover.shows(state.path, is_valid);
        if is_plain { Term::TRUE } else { is_valid }
    }

    pub(super) fn is_fresh(&mut self, env: &Env, pointer: Term, bytes: Term) -> Term {
        match (env.proving, self.object_starting_at(pointer)) {
            (Some(false), _) => self.prover.terms.is_nonzero(pointer),
            (Some(true), Some(KnownObject { origin: Origin::Allocation, size: Some(size), .. })) => {
                let facts = vec![self.prover.terms.is_nonzero(pointer), self.prover.terms.eq(bytes, size)];
                self.prover.terms.all(facts)
            }
            _ => self.unknown_fact(pointer, bytes),
        }
    }

    /// Records the extents and allocations that an assumed fact states outright, and gives what follows.
    pub fn learn_extents(&mut self, env: &mut Env<'p>, state: &mut State, spec: &Spec) -> Term {
        let is_after_call = env.labels.iter().any(|(label, _)| *label == Label::Pre);
        match spec {
            Spec::And(all) => {
                let facts = all.iter().map(|part| self.learn_extents(env, state, part)).collect();
                return self.prover.terms.all(facts);
            }
            Spec::At(Label::Here, inner) => return self.learn_extents(env, state, inner),
            Spec::Or(cases) => {
                for part in extents_unless_null(cases) {
                    self.learn_extents(env, state, part);
                }
            }
            Spec::Apply(sym, labels, arguments) if labels.is_empty() && env.depth < EXPANSION_DEPTH => {
                if let Some(function @ LogicFunction { body: Some(body), recursive: false, .. }) =
                    self.program.logic_function(*sym)
                {
                    let mut inner = Env::over(&function.logicals, &self.specs(env, arguments));
                    inner.here = env.here.clone();
                    inner.depth = env.depth + 1;
                    return self.learn_extents(&mut inner, state, body);
                }
            }
            Spec::Valid(region) => return self.learn_valid(env, state, region),
            Spec::Fresh(pointer, bytes) if **pointer == Spec::Result => {
                let pointer = self.spec(env, pointer);
                let size = self.spec(env, bytes);
                self.learn_allocation(state, pointer, size);
            }
            Spec::Copied(to, source, bytes) | Spec::Filled(to, source, bytes) if is_after_call => {
                let region = Region {
                    base: (**to).clone(),
                    start: Spec::int(0),
                    end: (**bytes).clone(),
                    access: None,
                    of_library: true,
                };
                let area = self.region(env, &region);
                let source = self.spec(env, source);
                // The call has already made the area's old contents unknown. This only tells the new ones.
                if matches!(spec, Spec::Copied(..)) {
                    state.memory = self.write(state.memory, Write::OfBytes(area, Some(source)));
                } else if source == Term::ZERO {
                    state.memory = self.write(state.memory, Write::OfBytes(area, None));
                }
            }
            _ => {}
        }
        Term::TRUE
    }

    fn learn_valid(&mut self, env: &mut Env<'p>, state: &mut State, region: &Region) -> Term {
        let area = self.region(env, region);
        let pointer = self.spec(env, &region.base);
        self.promise(state, area);
        let terms = &mut self.prover.terms;
        let is_empty = terms.le(area.end, area.start);
        let is_set = terms.is_nonzero(pointer);
        terms.or(is_empty, is_set)
    }

    fn learn_allocation(&mut self, state: &mut State, pointer: Term, size: Term) {
        if !self.prover.terms.is_var(pointer) || self.objects.known.contains_key(&pointer) {
            return;
        }
        let birth = self.prover.terms.info(pointer).birth;
        let object =
            KnownObject { origin: Origin::Allocation, size: Some(size), escapes: true, has_fields: true, birth };
        self.objects.known.insert(pointer, object);
        self.own_bytes(state, pointer, size);
    }
}

/// What `p == null or ...` says of the extent of `p`. A null pointer has none, so that case takes nothing away.
fn extents_unless_null(cases: &[Spec]) -> Vec<&Spec> {
    let [first, second] = cases else { return Vec::new() };
    for (null, other) in [(first, second), (second, first)] {
        if let Spec::Compare(Comparison::Eq, pointer, zero) = null
            && **zero == Spec::int(0)
            && describes_extent(other, pointer)
        {
            return other.conjuncts().into_iter().filter(|part| describes_extent(part, pointer)).collect();
        }
    }
    Vec::new()
}

fn describes_extent(spec: &Spec, pointer: &Spec) -> bool {
    spec.any(|part| match part {
        Spec::Fresh(own, _) | Spec::Filled(own, ..) => **own == *pointer,
        Spec::Valid(region) => region.base == *pointer,
        _ => false,
    })
}
