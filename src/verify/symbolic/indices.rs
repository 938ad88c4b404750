//! What an access tells of its index, given that no access is out of bounds.

use super::{Context, Origin, State};
use crate::core::Place;
use crate::logic::range::{POS_INF, Range};
use crate::logic::term::Term;
use crate::prover::Unreachable;

/// A pointer that is further than this from its base has no known reach.
const FARTHEST_OFFSET: u128 = 1 << 32;
/// A reach beyond this tells nothing of use.
const FARTHEST_REACH: i128 = 1 << 40;

impl Context<'_> {
    /// The offset of a pointer in an object whose size is a known constant, and that size.
    pub(super) fn place_in_array(&mut self, addr: Term) -> Option<(Term, i128)> {
        let object = self.object_at(addr)?;
        let size = self.prover.terms.constant(object.size?)?;
        // A declaration may understate a size.
        if let Origin::Global(sym) = object.origin
            && self.program.globals.get(&sym)?.init.is_none()
        {
            return None;
        }
        let base = self.prover.terms.base(addr)?;
        Some((self.prover.terms.sub(addr, base), size))
    }

    /// How far from a pointer the bytes of its object can lie.
    pub(super) fn reach(&mut self, pointer: Term) -> Term {
        let array = self.place_in_array(pointer);
        let terms = &mut self.prover.terms;
        let unknown = Range::new(0, POS_INF);
        let (offset, size) = match (array, terms.base(pointer)) {
            (Some((offset, size)), _) => (offset, terms.int(size)),
            (None, Some(base)) => {
                let offset = terms.sub(pointer, base);
                (offset, *self.objects.reaches.entry(base).or_insert_with(|| terms.var(unknown)))
            }
            (None, None) => return terms.var(unknown),
        };
        // The pointer itself may be outside, as in `table - 257`.
        let offsets = terms.range(offset);
        let farthest = offsets.lo.unsigned_abs().max(offsets.hi.unsigned_abs());
        if farthest < FARTHEST_OFFSET { terms.offset(size, farthest as i128) } else { terms.var(unknown) }
    }

    /// An address's offset from its base, and the offsets at which its object has bytes.
    fn valid_offsets(&mut self, state: &State, addr: Term, bytes: u64) -> Option<(Term, Range)> {
        if let Some((offset, size)) = self.place_in_array(addr) {
            return Some((offset, Range::new(0, size - i128::from(bytes))));
        }
        let base = self.prover.terms.base(addr)?;
        let reach = self.prover.range(state.path, *self.objects.reaches.get(&base)?).hi;
        if reach >= FARTHEST_REACH {
            return None;
        }
        Some((self.prover.terms.sub(addr, base), Range::new(-reach, reach)))
    }

    /// An access out of bounds is undefined, so the executions that go on had an index within them.
    pub fn locate(&mut self, state: &mut State, place: &Place) -> Result<Term, Unreachable> {
        let addr = self.value(state, &place.addr)?;
        if let Some((offset, inside)) = self.valid_offsets(state, addr, place.access.bytes())
            && !self.is_specified()
        {
            let known = self.prover.range(state.path, offset);
            // An access that is always out of bounds is a bug, and should not hide those after it.
            if !known.within(inside) && !known.meet(inside).is_empty() {
                state.path = self.prover.bound(state.path, &[(offset, inside)], true).unwrap_or(state.path);
            }
        }
        Ok(addr)
    }
}
