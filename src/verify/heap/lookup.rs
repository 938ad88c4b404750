//! Finds the chunk that an address is in.

use super::Heap;
use crate::logic::term::Term;
use crate::verify::symbolic::{Area, Chunk, State};

/// How hard to try to show that two pointers are equal.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
    Syntax,
    Ranges,
    Solver,
}

impl Effort {
    /// The efforts from the least up to this one.
    pub fn and_below(self) -> impl Iterator<Item = Effort> {
        [Effort::Syntax, Effort::Ranges, Effort::Solver].into_iter().filter(move |effort| *effort <= self)
    }
}

impl Heap<'_, '_> {
    fn holds_by(&mut self, state: &State, fact: Term, effort: Effort) -> bool {
        let prover = &mut self.cx.prover;
        match effort {
            Effort::Syntax => fact == Term::TRUE,
            Effort::Ranges => prover.shows(state.path, fact),
            Effort::Solver => prover.decide(state.path, fact).unwrap_or_else(|| prover.proves(state.path, fact)),
        }
    }

    pub(super) fn are_equal(&mut self, state: &State, a: Term, b: Term, effort: Effort) -> bool {
        let equal = self.cx.prover.terms.eq(a, b);
        self.holds_by(state, equal, effort)
    }

    /// The pointer that an address is computed from.
    pub(super) fn root_of(&self, addr: Term) -> Term {
        self.cx.prover.terms.base(addr).unwrap_or(addr)
    }

    /// The chunk that holds a cell, or the given bytes where there is no access.
    pub(super) fn find_chunk(
        &mut self,
        state: &State,
        chunks: &[Chunk],
        area: Area,
        is_cell: bool,
        effort: Effort,
    ) -> Option<usize> {
        chunks.iter().position(|chunk| match *chunk {
            Chunk::Cell { addr, access, .. } => {
                if !is_cell || access.ty != area.access.ty || !access.same_shape(area.access) {
                    return false;
                }
                addr == area.start || access.may_alias(area.access) && self.are_equal(state, addr, area.start, effort)
            }
            Chunk::Bytes { addr, size } => self.bytes_hold(state, addr, size, area, effort),
            Chunk::Instance { .. } => false,
        })
    }

    fn bytes_hold(&mut self, state: &State, addr: Term, size: Term, area: Area, effort: Effort) -> bool {
        let terms = &mut self.cx.prover.terms;
        let base = terms.base(addr);
        let is_same_object = base == terms.base(area.start);
        let end = terms.add(addr, size);
        let facts = vec![terms.le(addr, area.start), terms.le(area.end, end), terms.is_nonzero(base.unwrap_or(addr))];
        let inside = terms.all(facts);
        let may_be_same_object = effort == Effort::Solver && self.cx.origin_of(area.start).is_none();
        let effort = if effort == Effort::Syntax { Effort::Ranges } else { effort };
        (is_same_object || may_be_same_object) && self.holds_by(state, inside, effort)
    }

    /// Takes an area out of the bytes that hold it, and leaves what is before and after it.
    pub(super) fn carve(&mut self, chunks: &mut Vec<Chunk>, index: usize, area: Area) {
        let Chunk::Bytes { addr, size } = chunks.remove(index) else { return };
        let terms = &mut self.cx.prover.terms;
        let end = terms.add(addr, size);
        let before = (addr, terms.sub(area.start, addr));
        let after = (area.end, terms.sub(end, area.end));
        for (addr, size) in [before, after] {
            if size != Term::ZERO {
                chunks.push(Chunk::Bytes { addr, size });
            }
        }
    }

    /// The instance whose root is the pointer that an address is computed from.
    pub(super) fn instance_at(&mut self, state: &State, chunks: &[Chunk], addr: Term, effort: Effort) -> Option<usize> {
        let root = self.root_of(addr);
        chunks.iter().position(|chunk| match chunk {
            Chunk::Instance { args, .. } => args[0] == addr || self.are_equal(state, args[0], root, effort),
            _ => false,
        })
    }
}
