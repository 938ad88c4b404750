//! What contracts say of the extents of objects: `dom`, `\valid`, `\fresh`, `\copied` and `\filled`.

use super::objects::KnownObject;
use super::spec_terms::EXPANSION_DEPTH;
use super::{Area, Context, Env, Origin, State, Write};
use crate::core::{Access, Assigns, Comparison, Label, LogicFunction, Region, Sort, Spec};
use crate::logic::term::Term;

/// The areas that a pointer's object is known to have.
pub struct Extents {
    pub areas: Vec<Area>,
    /// Whether that is all of the object.
    pub is_whole: bool,
}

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

    pub fn extents(&mut self, pointer: Term) -> Option<Extents> {
        let base = self.prover.terms.base(pointer)?;
        if let Some(size) = self.object_starting_at(base).and_then(|object| object.size) {
            let whole = Area { start: base, end: self.prover.terms.add(base, size), access: Access::BYTE };
            return Some(Extents { areas: vec![whole], is_whole: true });
        }
        Some(Extents { areas: self.objects.valid.get(&base)?.clone(), is_whole: false })
    }

    /// Forgets what `dom` has said, for a case of a contract that may not say it.
    pub fn forget_extents(&mut self) {
        self.objects.valid.clear();
    }

    /// The fact that an area is empty, or is inside one of the others.
    pub fn lies_in(&mut self, area: Area, others: &[Area]) -> Term {
        let terms = &mut self.prover.terms;
        let mut ways = vec![terms.le(area.end, area.start)];
        for other in others {
            let bounds = vec![terms.le(other.start, area.start), terms.le(area.end, other.end)];
            ways.push(terms.all(bounds));
        }
        terms.any(ways)
    }

    pub(super) fn is_valid(&mut self, env: &mut Env, area: Area) -> Term {
        let extents = if area.start == Term::ZERO {
            Some(Extents { areas: Vec::new(), is_whole: true })
        } else {
            self.extents(area.start)
        };
        match (env.proving, extents) {
            (Some(false), _) => Term::TRUE,
            (Some(true), None) => {
                env.skipped_extent = true;
                Term::TRUE
            }
            (Some(true), Some(extents)) | (None, Some(extents @ Extents { is_whole: true, .. })) => {
                env.checked_extent = true;
                self.lies_in(area, &extents.areas)
            }
            (None, _) => self.unknown_fact(area.start, area.end),
        }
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
            Spec::Valid(region) => return self.learn_valid(env, region),
            Spec::Fresh(pointer, bytes) if **pointer == Spec::Result => {
                let pointer = self.spec(env, pointer);
                let size = self.spec(env, bytes);
                self.learn_allocation(state, pointer, size);
            }
            Spec::Copied(to, source, bytes) | Spec::Filled(to, source, bytes) if is_after_call => {
                let region = Region { base: (**to).clone(), start: Spec::int(0), end: (**bytes).clone(), access: None };
                let area = self.region(env, &region);
                let source = self.spec(env, source);
                // The call has already made the area's old contents unknown. This only tells the new ones.
                if matches!(spec, Spec::Copied(..)) {
                    state.memory = self.write(state.memory, Write::Copy(area, source));
                } else if source == Term::ZERO {
                    state.memory = self.write(state.memory, Write::Zero(area));
                }
            }
            _ => {}
        }
        Term::TRUE
    }

    fn learn_valid(&mut self, env: &mut Env<'p>, region: &Region) -> Term {
        let area = self.region(env, region);
        let pointer = self.spec(env, &region.base);
        let terms = &mut self.prover.terms;
        if let Some(base) = terms.base(area.start) {
            self.objects.valid.entry(base).or_default().push(area);
        }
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
