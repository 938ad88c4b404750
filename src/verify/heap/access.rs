//! Loads, stores and `free` on owned heap.

use super::Heap;
use super::lookup::Effort;
use crate::core::{Alias, CheckId, Expr, Place};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::facts::{CheckKey, Status};
use crate::verify::symbolic::{Area, Chunk, Results, State};

/// How many predicates one access may unfold, or lemmas it may apply.
const OPENING_DEPTH: u32 = 3;
/// The same, for a cell that is not at the root of an instance.
const INNER_OPENING_DEPTH: u32 = 2;

/// A case of a state, with the index of the chunk that holds a cell, if it owns one.
type Exposed = (State, Option<usize>);

impl Heap<'_, '_> {
    pub fn load(&mut self, mut state: State, place: &Place) -> Result<Results, Unreachable> {
        let addr = self.cx.value(&mut state, &place.addr)?;
        let area = self.cx.area(addr, place.access.bytes(), place.access);
        let mut results = Results::new();
        for (mut state, index) in self.expose(state, area, OPENING_DEPTH) {
            if self.check_ownership(&mut state, place.check, area, index.is_some()).is_err() {
                continue;
            }
            let value = match index.map(|index| &state.chunks[index]) {
                Some(Chunk::Cell { value, .. }) if !place.access.volatile => *value,
                _ => self.cx.read(&mut state, addr, place.access),
            };
            results.push((state, Some(value)));
        }
        Ok(results)
    }

    pub fn store(&mut self, mut state: State, place: &Place, value: &Expr) -> Result<Results, Unreachable> {
        let value = self.cx.value(&mut state, value)?;
        let addr = self.cx.value(&mut state, &place.addr)?;
        let area = self.cx.area(addr, place.access.bytes(), place.access);
        let mut results = Results::new();
        for (mut state, index) in self.expose(state, area, OPENING_DEPTH) {
            if self.check_ownership(&mut state, place.check, area, index.is_some()).is_err() {
                continue;
            }
            match index {
                None => self.cx.store(&mut state, addr, place.access, value),
                Some(index) => {
                    self.cx.store_owned(&mut state, addr, place.access, value);
                    self.update_chunk(&mut state.chunks, index, area, value);
                }
            }
            results.push((state, None));
        }
        Ok(results)
    }

    /// Opens predicates until the cell is at hand.
    fn expose(&mut self, state: State, area: Area, depth: u32) -> Vec<Exposed> {
        // A named object is found by its name or not at all.
        let is_named = self.cx.is_named(area.start);
        let most = if is_named { Effort::Syntax } else { Effort::Solver };
        for effort in most.and_below() {
            if let Some(index) = self.find_chunk(&state, &state.chunks, area, true, effort) {
                return vec![(state, Some(index))];
            }
            if let Some(index) = self.instance_at(&state, &state.chunks, area.start, effort)
                && depth > 0
                && let Some(cases) = self.unfold(&state, index, false)
            {
                return self.expose_in_each(cases, area, depth - 1);
            }
        }
        if depth > 0
            && !is_named
            && let Some(found) = self.expose_inside(&state, area, depth)
        {
            return found;
        }
        vec![(state, None)]
    }

    fn expose_in_each(&mut self, cases: Vec<State>, area: Area, depth: u32) -> Vec<Exposed> {
        cases.into_iter().flat_map(|case| self.expose(case, area, depth)).collect()
    }

    /// The cell may be deep inside an instance that has the pointer as another argument.
    fn expose_inside(&mut self, state: &State, area: Area, depth: u32) -> Option<Vec<Exposed>> {
        let base = self.cx.prover.terms.base(area.start)?;
        for (index, chunk) in state.chunks.iter().enumerate() {
            if !matches!(chunk, Chunk::Instance { args, .. } if args.contains(&base)) {
                continue;
            }
            let mut ways = self.rewrite_by_lemmas(state, index);
            ways.extend(self.unfold(state, index, false));
            for cases in ways {
                let found = self.expose_in_each(cases, area, depth.min(INNER_OPENING_DEPTH) - 1);
                if found.iter().all(|(_, index)| index.is_some()) {
                    return Some(found);
                }
            }
        }
        None
    }

    fn update_chunk(&mut self, chunks: &mut Vec<Chunk>, index: usize, area: Area, new: Term) {
        match &mut chunks[index] {
            Chunk::Cell { value, .. } => *value = new,
            Chunk::Bytes { addr, size } => {
                if self.becomes_cell(*addr, *size, area) {
                    self.carve(chunks, index, area);
                    chunks.push(Chunk::Cell { addr: area.start, access: area.access, value: new });
                }
            }
            Chunk::Instance { .. } => {}
        }
    }

    /// A field becomes a cell, whose value then outlasts calls. Elements of arrays stay in memory.
    fn becomes_cell(&self, addr: Term, size: Term, stored: Area) -> bool {
        let terms = &self.cx.prover.terms;
        let is_whole = terms.constant(size) == terms.distance(stored.end, stored.start);
        let offset = terms.base(stored.start).and_then(|base| terms.distance(stored.start, base));
        let is_field = matches!(stored.access.alias, Alias::Field(_, bit) if offset == Some(i128::from(bit / 8)));
        let is_bytes = stored.access.width.is_multiple_of(8) && stored.access.shift == 0;
        terms.distance(stored.start, addr).is_some() && is_bytes && (is_whole || is_field)
    }

    fn key_to_prove(&self, check: Option<CheckId>) -> Option<CheckKey> {
        if self.cx.in_ioc() { None } else { self.cx.key_to_prove(check) }
    }

    /// Records a `heap-access` check. An access through null is undefined, so the path goes on with another pointer.
    fn check_ownership(
        &mut self,
        state: &mut State,
        check: Option<CheckId>,
        area: Area,
        is_owned: bool,
    ) -> Result<(), Unreachable> {
        if let Some(key) = self.key_to_prove(check) {
            let inside = if is_owned { Term::TRUE } else { self.cx.needs_no_owner(state, area) };
            let holds = is_owned || self.cx.prover.proves(state.path, inside);
            self.cx.record(key, Status::proved_unless_missing(holds, "the pointer leads to memory that is owned here"));
        }
        if !is_owned && let Some(base) = self.cx.prover.terms.base(area.start) {
            let is_set = self.cx.prover.terms.is_nonzero(base);
            state.path = self.cx.prover.assume(state.path, is_set)?;
        }
        Ok(())
    }

    /// `free`. A function such as `realloc`, which may fail and keep the memory, gives it up all the same.
    pub fn release(&mut self, state: State, pointer: Term, check: Option<CheckId>) -> Vec<State> {
        if !self.cx.owns_heap() {
            return vec![state];
        }
        let cases = self.open_root(state, pointer, OPENING_DEPTH);
        cases.into_iter().map(|case| self.release_opened(case, pointer, check)).collect()
    }

    /// Unfolds the instances at a pointer, since any of them may be empty.
    fn open_root(&mut self, state: State, pointer: Term, depth: u32) -> Vec<State> {
        if depth > 0
            && let Some(index) = self.instance_at(&state, &state.chunks, pointer, Effort::Solver)
            && let Some(cases) = self.unfold(&state, index, false)
        {
            return cases.into_iter().flat_map(|case| self.open_root(case, pointer, depth - 1)).collect();
        }
        vec![state]
    }

    fn release_opened(&mut self, mut state: State, pointer: Term, check: Option<CheckId>) -> State {
        let count_pieces =
            |state: &State| state.chunks.iter().filter(|chunk| !matches!(chunk, Chunk::Instance { .. })).count();
        let pieces = count_pieces(&state);
        self.remove_object(&mut state, pointer);
        let was_owned = count_pieces(&state) < pieces && !self.cx.is_named(pointer);
        let is_allowed = was_owned || self.are_equal(&state, pointer, Term::ZERO, Effort::Solver);
        if let Some(key) = self.key_to_prove(check) {
            let missing = "the pointer is null or leads to an allocation that is owned here";
            self.cx.record(key, Status::proved_unless_missing(is_allowed, missing));
        }
        if is_allowed {
            return state;
        }
        // What is freed without being owned may be a part of any chunk.
        self.cx.note_stray();
        state.without_heap()
    }

    fn remove_object(&mut self, state: &mut State, pointer: Term) {
        let mut answers: Vec<(Term, bool)> = Vec::new();
        for chunk in std::mem::take(&mut state.chunks) {
            let root = self.root_of(chunk.root());
            let is_in_object = match answers.iter().find(|(other, _)| *other == root) {
                Some(&(_, known)) => known,
                None => self.are_equal(state, root, pointer, Effort::Solver),
            };
            answers.push((root, is_in_object));
            if !is_in_object {
                state.chunks.push(chunk);
            }
        }
    }
}
