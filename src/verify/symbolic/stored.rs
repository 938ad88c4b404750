//! What constants, private globals and private fields can hold, from their initialisers and all their stores.

use super::{Area, Context, Origin, State};
use crate::core::{Access, Alias, Constant, Global, Init, RecordKey};
use crate::logic::range::Range;
use crate::logic::term::Term;
use crate::verify::facts::{Form, Private, Stored};

/// The first values of a table with more cells than this are not read.
const OFFSETS_READ: u128 = 1 << 16;

impl<'p> Context<'p> {
    fn global_at(&self, addr: Term) -> Option<&'p Global> {
        let Origin::Global(sym) = self.origin_of(addr)? else { return None };
        self.program.globals.get(&sym)
    }

    fn is_never_written(&self, global: &Global) -> bool {
        let Some(stores) = &self.knowledge.stores else { return false };
        !global.escapes && stores.to_global(global.sym).next().is_none()
    }

    /// The value of a cell that still has its first one.
    pub(super) fn first_value(&mut self, addr: Term, offset: Term, access: Access, is_initial: bool) -> Option<Term> {
        let global = self.global_at(addr)?;
        let init = global.init.as_ref()?;
        if !(global.constant || is_initial || self.is_never_written(global)) {
            return None;
        }
        let offset = u64::try_from(self.prover.terms.constant(offset)?).ok()?;
        if global.bytes.is_some_and(|bytes| offset >= bytes) {
            return None;
        }
        match init.read(offset, access) {
            Constant::Int(value) => Some(self.prover.terms.int(value)),
            Constant::Addr(object, offset) => {
                let base = self.address(object);
                Some(self.prover.terms.offset(base, offset.into()))
            }
            Constant::Float(_) | Constant::Unknown => None,
        }
    }

    /// The range of a cell that no store on the path tells.
    pub(super) fn stored_range(&self, addr: Term, offset: Term, access: Access, is_initial: bool) -> Range {
        let any = self.range_of(access.ty);
        if access.ty.int().is_none_or(|ty| ty.limits().is_none()) {
            return any;
        }
        let mut range = any;
        if let Some(of_field) = self.field_range(access.alias) {
            range = range.meet(of_field);
        }
        if let Some(of_object) = self.invariant(Form::Always(access.alias)) {
            range = range.meet(of_object);
        }
        if let Some(of_global) = self.global_range(addr, offset, access, is_initial) {
            range = range.meet(of_global);
        }
        if range.is_empty() { any } else { range }
    }

    fn field_range(&self, field: Alias) -> Option<Range> {
        let stores = self.knowledge.stores.as_ref()?;
        if !self.program.is_private(field) {
            return None;
        }
        let mut range = Range::exactly(0);
        for value in self.program.first_values(field) {
            range = Stored { least: value, greatest: value }.widen(range);
        }
        Some(stores.to_field(field).unwrap_or(Stored::NOTHING).widen(range))
    }

    fn global_range(&self, addr: Term, offset: Term, access: Access, is_initial: bool) -> Option<Range> {
        let global = self.global_at(addr)?;
        let mut range = first_range(global.init.as_ref()?, global.bytes, self.prover.terms.range(offset), access)?;
        if global.constant || is_initial {
            return Some(range);
        }
        if global.escapes || !self.is_on_grid(offset, access) {
            return None;
        }
        for (other, stored) in self.knowledge.stores.as_ref()?.to_global(global.sym) {
            if other == access {
                range = stored.widen(range);
            } else if other.may_alias(access) || !is_field(other) || !is_field(access) {
                // Punning a named object is common enough to allow for, whatever C says.
                return None;
            }
        }
        Some(range)
    }

    /// Whether the access covers the same bytes as another of its kind in the object, or none of them.
    fn is_on_grid(&self, offset: Term, access: Access) -> bool {
        let bytes = u128::from(access.bytes().max(1));
        let offsets = self.prover.terms.range(offset);
        let (step, remainder) = offsets.congruence();
        is_field(access) || step % bytes == 0 && remainder.rem_euclid(bytes as i128) == 0
    }

    /// Notes a store to private memory, before it is made.
    pub(super) fn note_store(&mut self, state: &State, addr: Term, access: Access, value: Term) {
        let access = Access { volatile: false, ..access };
        let global = self.global_at(addr).filter(|global| !global.escapes);
        let is_private_field = self.program.is_private(access.alias);
        if self.is_quiet() || global.is_none() && !is_private_field {
            return;
        }
        let stored = self.stored_by(state, addr, access, value);
        let base = self.prover.terms.base(addr).unwrap_or(Term::ZERO);
        let offset = self.prover.terms.sub(addr, base);
        let to_global = if self.is_on_grid(offset, access) { stored } else { Stored::ANYTHING };
        let stores = &mut self.ledger.outcome.stores;
        if let Some(global) = global {
            stores.add(Private::Global(global.sym, access), to_global);
        }
        if is_private_field {
            stores.add(Private::Field(access.alias), stored);
        }
    }

    fn stored_by(&mut self, state: &State, addr: Term, access: Access, value: Term) -> Stored {
        if access.ty.int().is_none() {
            return Stored::ANYTHING;
        }
        let range = self.prover.tight(state.path, value);
        let old = self.load(state.memory, addr, access);
        let change = self.prover.terms.sub(value, old);
        let change = self.prover.range(state.path, change);
        let mut stored = Stored::NOTHING;
        if change.lo < 0 {
            stored.least = range.lo;
        }
        if change.hi > 0 {
            stored.greatest = range.hi;
        }
        stored
    }

    /// Notes that an area of private memory may hold anything.
    pub(super) fn note_overwrite(&mut self, area: Area) {
        if let Some(global) = self.global_at(area.start)
            && !global.escapes
            && !self.is_quiet()
        {
            self.ledger.outcome.stores.add(Private::Global(global.sym, Access::BYTE), Stored::ANYTHING);
        }
    }
}

/// Whether the access names a field that nothing else overlaps.
fn is_field(access: Access) -> bool {
    matches!(access.alias, Alias::Field(record, _) if record != RecordKey::PUNNED)
}

/// The first values of the cells at the given offsets.
fn first_range(init: &Init, bytes: Option<u64>, offsets: Range, access: Access) -> Option<Range> {
    if matches!(init, Init::Cells(cells) if cells.is_empty()) {
        return Some(Range::exactly(0));
    }
    let offsets = offsets.meet(Range::new(0, i128::from(bytes?) - i128::from(access.bytes())));
    let step = offsets.congruence().0.max(1);
    if offsets.is_empty() || offsets.lo.abs_diff(offsets.hi) / step >= OFFSETS_READ {
        return None;
    }
    let mut range = Range::EMPTY;
    for offset in (offsets.lo..=offsets.hi).step_by(step as usize) {
        let Constant::Int(value) = init.read(offset as u64, access) else { return None };
        range = range.join(Range::exactly(value));
    }
    Some(range)
}
