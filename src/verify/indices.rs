//! What an access tells of its index, given that no access is out of bounds.

use super::engine::Engine;
use super::memory::Origin;
use super::state::State;
use crate::core::{Place, Sym};
use crate::logic::range::{POS_INF, Range};
use crate::logic::term::Term;

impl Engine<'_> {
    /// The offset of a pointer in an object whose size is a known constant, and that size.
    pub(super) fn place_in_array(&mut self, addr: Term) -> Option<(Term, i128)> {
        let object = self.object_at(addr)?;
        // A declaration may understate a size.
        let is_defined = |sym: Sym| self.program.globals.get(&sym).is_some_and(|global| global.init.is_some());
        let size = self
            .prover
            .terms
            .constant(object.size?)
            .filter(|_| !matches!(object.origin, Origin::Global(sym) if !is_defined(sym)))?;
        let base = self.prover.terms.base(addr)?;
        Some((self.prover.terms.sub(addr, base), size))
    }

    /// How far from a pointer the bytes of its object can lie.
    pub(super) fn reach(&mut self, pointer: Term) -> Term {
        let (array, terms) = (self.place_in_array(pointer), &mut self.prover.terms);
        let unknown = Range::new(0, POS_INF);
        let (offset, size) = match (array, terms.base(pointer)) {
            (Some((offset, size)), _) => (offset, terms.int(size)),
            (None, Some(base)) => {
                (terms.sub(pointer, base), *self.history.reaches.entry(base).or_insert_with(|| terms.var(unknown)))
            }
            (None, None) => return terms.var(unknown),
        };
        // The pointer itself may be outside, as in `table - 257`.
        let offsets = terms.range(offset);
        match offsets.lo.unsigned_abs().max(offsets.hi.unsigned_abs()) {
            farthest @ ..0x1_0000_0000 => terms.offset(size, farthest as i128),
            _ => terms.var(unknown),
        }
    }

    /// An address's offset from its base, and the offsets at which its object has bytes.
    fn valid_offsets(&mut self, state: &State, addr: Term, bytes: u64) -> Option<(Term, Range)> {
        if let Some((offset, size)) = self.place_in_array(addr) {
            return Some((offset, Range::new(0, size - i128::from(bytes))));
        }
        let base = self.prover.terms.base(addr)?;
        let reach = Some(self.prover.range(state.path, *self.history.reaches.get(&base)?).hi)
            .filter(|reach| *reach < 1 << 40)?;
        Some((self.prover.terms.sub(addr, base), Range::new(-reach, reach)))
    }

    /// An access out of bounds is undefined, so the executions that go on had an index within them.
    pub(super) fn locate(&mut self, state: &mut State, place: &Place) -> Option<Term> {
        let addr = self.value(state, &place.addr)?;
        if let Some((offset, inside)) =
            self.valid_offsets(state, addr, place.access.bytes()).filter(|_| !self.is_specified)
        {
            let known = self.prover.range(state.path, offset);
            // An access that is always out of bounds is a bug, and should not hide those after it.
            if !known.within(inside) && !known.meet(inside).is_empty() {
                state.path = self.prover.bound(state.path, &[(offset, inside)], true).unwrap_or(state.path);
            }
        }
        Some(addr)
    }
}
