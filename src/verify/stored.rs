//! What constants, private globals and private fields can hold, from their initialisers and all their stores.

use super::engine::Engine;
use super::facts::{Private, add_store};
use super::memory::{Area, Origin};
use super::state::State;
use crate::core::{Access, Constant, Global, Init, Scalar};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::Term;

/// The least and the greatest access, for listing all those to one global.
const ALL_ACCESSES: (Access, Access) = (
    Access::plain(Scalar::Int(crate::core::IntType::unsigned(0)), 0, crate::core::Alias::Any),
    Access::plain(Scalar::Float(u16::MAX), 0, crate::core::Alias::Any),
);

pub fn keys_of(sym: crate::core::Sym) -> std::ops::RangeInclusive<Private> {
    Private::Global(sym, ALL_ACCESSES.0)..=Private::Global(sym, ALL_ACCESSES.1)
}

impl<'p> Engine<'p> {
    fn global_at(&self, addr: Term) -> Option<&'p Global> {
        if let Origin::Global(sym) = self.object_at(addr)?.origin { self.program.globals.get(&sym) } else { None }
    }

    /// The value of a cell that still has its first one.
    pub(super) fn first_value(&mut self, addr: Term, offset: Term, access: Access, is_initial: bool) -> Option<Term> {
        let global = self.global_at(addr)?;
        let is_unwritten = || {
            !global.escapes
                && self
                    .knowledge
                    .stores
                    .as_ref()
                    .is_some_and(|stores| stores.range(keys_of(global.sym)).next().is_none())
        };
        let init = global.init.as_ref().filter(|_| global.constant || is_initial || is_unwritten())?;
        let offset = u64::try_from(self.prover.terms.constant(offset)?)
            .ok()
            .filter(|offset| global.bytes.is_none_or(|bytes| *offset < bytes))?;
        match init.read(offset, access) {
            Constant::Int(value) => Some(self.prover.terms.int(value)),
            Constant::Addr(object, offset) => {
                let base = self.address(object);
                Some(self.prover.terms.offset(base, offset.into()))
            }
            Constant::Float(_) | Constant::Unknown => None,
        }
    }

    pub(super) fn stored_range(&self, addr: Term, offset: Term, access: Access, is_initial: bool) -> Range {
        let any = self.range_of(access.ty);
        if access.ty.int().is_none_or(|ty| ty.limits().is_none()) {
            return any;
        }
        let widen = |range: Range, (lo, hi): &(i128, i128)| Range::new(range.lo.min(*lo), range.hi.max(*hi));
        let of_field = || {
            let stores = self.knowledge.stores.as_ref().filter(|_| self.program.is_private(access.alias))?;
            let first = self.program.field_values.range((access.alias, NEG_INF)..=(access.alias, POS_INF));
            let first = first.fold(Range::exactly(0), |range, (_, value)| widen(range, &(*value, *value)));
            Some(stores.get(&Private::Field(access.alias)).into_iter().fold(first, widen))
        };
        let of_global = || {
            let global = self.global_at(addr)?;
            let first = first_range(global.init.as_ref()?, global.bytes, self.prover.terms.range(offset), access)?;
            if global.constant || is_initial {
                return Some(first);
            }
            let mut stores = self.knowledge.stores.as_ref().filter(|_| !global.escapes)?.range(keys_of(global.sym));
            stores.try_fold(first, |range, (key, stored)| match key {
                Private::Global(_, other) if *other == access => Some(widen(range, stored)),
                Private::Global(_, other) if other.may_alias(access) => None,
                // Punning a named object is common enough to allow for, whatever C says.
                Private::Global(_, other)
                    if [other.alias, access.alias]
                        .iter()
                        .any(|alias| !matches!(alias, crate::core::Alias::Field(..))) =>
                {
                    None
                }
                _ => Some(range),
            })
        };
        Some(of_field().into_iter().chain(of_global()).fold(any, Range::meet))
            .filter(|range| !range.is_empty())
            .unwrap_or(any)
    }

    /// Notes a store to private memory, before it is made.
    pub(super) fn note_store(&mut self, state: &State, addr: Term, access: Access, value: Term) {
        let access = Access { volatile: false, ..access };
        let global =
            self.global_at(addr).filter(|global| !global.escapes).map(|global| Private::Global(global.sym, access));
        let field = self.program.is_private(access.alias).then_some(Private::Field(access.alias));
        if self.quiet || global.is_none() && field.is_none() {
            return;
        }
        let mut stored = (NEG_INF, POS_INF);
        if access.ty.int().is_some() {
            let (range, old) = (self.prover.tight(state.path, value), self.load(state.memory, addr, access));
            let change = self.prover.terms.sub(value, old);
            let change = self.prover.range(state.path, change);
            stored = (if change.lo >= 0 { POS_INF } else { range.lo }, if change.hi <= 0 { NEG_INF } else { range.hi });
        }
        global.into_iter().chain(field).for_each(|key| add_store(&mut self.outcome.stores, key, stored));
    }

    /// Notes that an area of private memory may hold anything.
    pub(super) fn note_overwrite(&mut self, area: Area) {
        if let Some(global) = self.global_at(area.start).filter(|global| !global.escapes && !self.quiet) {
            add_store(&mut self.outcome.stores, Private::Global(global.sym, Access::BYTE), (NEG_INF, POS_INF));
        }
    }
}

/// The first values of the cells at the given offsets.
fn first_range(init: &Init, bytes: Option<u64>, offsets: Range, access: Access) -> Option<Range> {
    const OFFSETS_READ: u128 = 1 << 16;
    if matches!(init, Init::Cells(cells) if cells.is_empty()) {
        return Some(Range::exactly(0));
    }
    let offsets = offsets.meet(Range::new(0, i128::from(bytes?) - i128::from(access.bytes())));
    let step = offsets.congruence().0.max(1);
    (!offsets.is_empty() && offsets.lo.abs_diff(offsets.hi) / step < OFFSETS_READ).then_some(())?;
    (offsets.lo..=offsets.hi).step_by(step as usize).try_fold(Range::EMPTY, |range, offset| {
        match init.read(offset as u64, access) {
            Constant::Int(value) => Some(range.join(Range::exactly(value))),
            _ => None,
        }
    })
}
