//! What loads, writes and the lives of objects do to the heap that a state owns.

use super::frames::FrameId;
use super::touch::Touch;
use super::{Area, Chunk, Context, Origin, State, Write};
use crate::core::{Access, FunctionId, Object, Sort, Sym};
use crate::logic::range::Range;
use crate::logic::term::Term;

impl Context<'_> {
    /// The value of a cell, from its chunk if the state plainly owns it.
    pub fn peek(&mut self, state: &State, addr: Term, access: Access) -> Term {
        for chunk in &state.chunks {
            if let Chunk::Cell { addr: own, access: held, value } = *chunk
                && own == addr
                && held.ty == access.ty
                && held.same_shape(access)
            {
                return value;
            }
        }
        self.load(state.memory, addr, access)
    }

    /// Makes a write that may hit any chunk.
    pub fn disturb(&mut self, state: &mut State, write: Write) {
        self.disturb_chunks(state, &write);
        state.memory = self.write(state.memory, write);
    }

    pub fn disturb_chunks(&mut self, state: &mut State, write: &Write) {
        for mut chunk in std::mem::take(&mut state.chunks) {
            match &mut chunk {
                Chunk::Cell { addr, access, value } => match self.touch(write, *addr, *access) {
                    Touch::No => {}
                    Touch::Exactly(new) => *value = new,
                    Touch::If(test, new) => {
                        let new = new.unwrap_or_else(|| self.fresh(state, access.ty));
                        *value = self.prover.terms.choose(test, new, *value);
                    }
                    Touch::From(_) | Touch::Unknown => *value = self.fresh(state, access.ty),
                },
                Chunk::Instance { sym, .. } if self.may_break_instance(write, *sym) => continue,
                Chunk::Instance { .. } | Chunk::Bytes { .. } => {}
            }
            state.chunks.push(chunk);
        }
    }

    fn may_break_instance(&mut self, write: &Write, predicate: Sym) -> bool {
        let anywhere = self.prover.terms.var_of(Sort::Pointer, Range::ALL);
        let cells = self.knowledge.footprint(predicate);
        cells.into_iter().any(|access| !matches!(self.touch(write, anywhere, access), Touch::No))
    }

    fn is_in_same_object(&self, chunk: &Chunk, area: &Area) -> bool {
        let base = self.prover.terms.base(chunk.root());
        base.is_some() && base == self.prover.terms.base(area.start)
    }

    /// Whether the areas lie in objects of which the state owns every byte.
    pub(super) fn owns_outright(&self, state: &State, areas: &[Area]) -> bool {
        self.owns_heap() && areas.iter().all(|area| self.owns_object_of(state, area))
    }

    fn owns_object_of(&self, state: &State, area: &Area) -> bool {
        let terms = &self.prover.terms;
        let Some(size) = self.object_at(area.start).and_then(|object| object.size) else { return false };
        let mut owned = Some(0);
        for chunk in state.chunks.iter().filter(|chunk| self.is_in_same_object(chunk, area)) {
            let bytes = match *chunk {
                Chunk::Cell { access, .. } => Some(i128::from(access.width / 8)),
                Chunk::Bytes { size: own, .. } if own == size => return true,
                Chunk::Bytes { size: own, .. } => terms.constant(own),
                Chunk::Instance { .. } => None,
            };
            owned = owned.zip(bytes).map(|(so_far, bytes)| so_far + bytes);
        }
        owned.is_some() && owned == terms.constant(size)
    }

    /// Makes a write that can hit only the chunks in the objects of these areas.
    pub(super) fn disturb_within(&mut self, state: &mut State, write: Write, areas: &[Area]) {
        let (inside, outside): (Vec<_>, Vec<_>) =
            state.chunks.drain(..).partition(|chunk| areas.iter().any(|area| self.is_in_same_object(chunk, area)));
        state.chunks = inside;
        self.disturb(state, write);
        state.chunks.extend(outside);
    }

    pub(super) fn own_bytes(&mut self, state: &mut State, addr: Term, size: Term) {
        if self.owns_heap() {
            state.chunks.push(Chunk::Bytes { addr, size });
        }
    }

    /// A function that is given no heap owns the global structs that it or its callees' contracts name.
    pub fn own_globals(&mut self, state: &mut State, function: FunctionId) {
        if !self.owns_heap() {
            return;
        }
        for sym in self.knowledge.named_globals(function) {
            let addr = self.address(Object::Global(sym));
            if let Some(object) = self.object_starting_at(addr)
                && (object.escapes || object.has_fields)
                && let Some(size) = object.size
            {
                self.own_bytes(state, addr, size);
            }
        }
    }

    /// Starts the life of a local. `size` is that of a variable-length array.
    pub fn declare(&mut self, state: &mut State, addr: Term, size: Option<Term>) {
        let area = self.whole_area(addr);
        state.memory = self.write(state.memory, Write::Areas([area].into()));
        state.chunks.retain(|chunk| self.prover.terms.base(chunk.root()) != Some(addr));
        state.lifetimes.revive(addr);
        // Another state may have given a variable-length array another size, so it keeps one only if it is alone.
        let is_alone = !self.owns_heap() && !self.mode.partition && self.mode.peel == 0;
        let Some(object) = self.objects.known.get_mut(&addr) else { return };
        if size.is_some() {
            object.size = if is_alone { size } else { None };
        }
        if let Some(size) = object.size
            && object.escapes
        {
            self.own_bytes(state, addr, size);
        }
    }

    pub(super) fn release_locals(&mut self, state: &mut State, frame: FrameId) {
        state
            .chunks
            .retain(|chunk| !matches!(self.origin_of(chunk.root()), Some(Origin::Local(own, _)) if own == frame));
    }
}
