//! Loads, stores and `free` on owned heap, and what other writes do to it.

use crate::core::{Access, Alias, CheckId, Instr, Object, Place, Sort};
use crate::logic::range::Range;
use crate::logic::term::Term;
use crate::verify::calls::Results;
use crate::verify::engine::Engine;
use crate::verify::facts::{Goal, Reason, Status};
use crate::verify::memory::{Area, Origin, Touch, Write};
use crate::verify::state::{Chunk, State};

/// How many predicates one access may unfold, or lemmas it may apply.
const OPENING_DEPTH: u32 = 3;

/// How hard to try to show that two pointers are equal.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Effort {
    Syntax,
    Ranges,
    Solver,
}

pub(super) const EFFORTS: [Effort; 3] = [Effort::Syntax, Effort::Ranges, Effort::Solver];

impl<'p> Engine<'p> {
    pub(super) fn holds_by(&mut self, state: &State, fact: Term, effort: Effort) -> bool {
        match effort {
            Effort::Syntax => fact == Term::TRUE,
            Effort::Ranges => self.prover.shows(state.path, fact),
            Effort::Solver => {
                self.prover.decide(state.path, fact).unwrap_or_else(|| self.prover.proves(state.path, fact))
            }
        }
    }

    pub(super) fn are_equal(&mut self, state: &State, a: Term, b: Term, effort: Effort) -> bool {
        let equal = self.prover.terms.eq(a, b);
        self.holds_by(state, equal, effort)
    }

    /// The value of a cell, from its chunk if the state plainly owns it.
    pub(in crate::verify) fn peek(&mut self, state: &State, addr: Term, access: Access) -> Term {
        let owned = state.chunks.iter().find_map(|chunk| match chunk {
            Chunk::Cell { addr: own, access: held, value }
                if *own == addr && held.ty == access.ty && held.same_shape(access) =>
            {
                Some(*value)
            }
            _ => None,
        });
        owned.unwrap_or_else(|| self.load(state.memory, addr, access))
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
                let is_like = is_cell && access.ty == area.access.ty && access.same_shape(area.access);
                is_like
                    && (addr == area.start
                        || access.may_alias(area.access) && self.are_equal(state, addr, area.start, effort))
            }
            Chunk::Bytes { addr, size } => {
                let terms = &mut self.prover.terms;
                let (base, own) = (terms.base(addr), terms.base(area.start));
                let end = terms.add(addr, size);
                let facts =
                    vec![terms.le(addr, area.start), terms.le(area.end, end), terms.is_nonzero(base.unwrap_or(addr))];
                let inside = terms.all(facts);
                (base == own || effort == Effort::Solver && self.object_at(area.start).is_none())
                    && self.holds_by(state, inside, if effort == Effort::Syntax { Effort::Ranges } else { effort })
            }
            Chunk::Instance { .. } => false,
        })
    }

    /// Takes an area out of the bytes that hold it, and leaves what is before and after it.
    pub(super) fn carve(&mut self, chunks: &mut Vec<Chunk>, index: usize, area: Area) {
        let Chunk::Bytes { addr, size } = chunks.remove(index) else { return };
        let terms = &mut self.prover.terms;
        let end = terms.add(addr, size);
        let parts = [(addr, terms.sub(area.start, addr)), (area.end, terms.sub(end, area.end))];
        chunks.extend(
            parts.into_iter().filter(|(_, size)| *size != Term::ZERO).map(|(addr, size)| Chunk::Bytes { addr, size }),
        );
    }

    /// The instance whose root is the pointer that an address is computed from.
    pub(super) fn instance_at(&mut self, state: &State, chunks: &[Chunk], addr: Term, effort: Effort) -> Option<usize> {
        let base = self.prover.terms.base(addr).unwrap_or(addr);
        chunks.iter().position(|chunk| {
            matches!(chunk, Chunk::Instance { args, .. }
            if args[0] == addr || self.are_equal(state, args[0], base, effort))
        })
    }

    /// Opens predicates until the cell is at hand. Gives each state with the index of its chunk, if any.
    fn expose(&mut self, state: State, area: Area, depth: u32) -> Vec<(State, Option<usize>)> {
        // A named object is found by its name or not at all.
        let is_named = self.object_at(area.start).is_some_and(|object| object.origin != Origin::Allocation);
        for effort in EFFORTS.into_iter().filter(|effort| !is_named || *effort == Effort::Syntax) {
            if let Some(index) = self.find_chunk(&state, &state.chunks, area, true, effort) {
                return vec![(state, Some(index))];
            }
            let opened = self
                .instance_at(&state, &state.chunks, area.start, effort)
                .filter(|_| depth > 0)
                .and_then(|index| self.unfold(&state, index, false));
            if let Some(cases) = opened {
                return cases.into_iter().flat_map(|case| self.expose(case, area, depth - 1)).collect();
            }
        }
        // The cell may be deep inside an instance that has the pointer as another argument.
        let base = self.prover.terms.base(area.start);
        let mentions = |chunk: &Chunk| {
            matches!(chunk, Chunk::Instance { args, .. }
            if base.is_some_and(|base| args.contains(&base)))
        };
        for index in (0..state.chunks.len()).filter(|&index| depth > 0 && !is_named && mentions(&state.chunks[index])) {
            let ways: Vec<Vec<State>> =
                self.rewrite_by_lemmas(&state, index).into_iter().chain(self.unfold(&state, index, false)).collect();
            for cases in ways {
                let found: Vec<_> =
                    cases.into_iter().flat_map(|case| self.expose(case, area, depth.min(2) - 1)).collect();
                if found.iter().all(|(_, index)| index.is_some()) {
                    return found;
                }
            }
        }
        vec![(state, None)]
    }

    pub(in crate::verify) fn owned_access(&mut self, mut state: State, instr: &'p Instr, place: &'p Place) -> Results {
        let stored =
            if let Instr::Store(_, value) = instr { self.value(&mut state, value).map(Some) } else { Some(None) };
        let Some((stored, addr)) = stored.zip(self.value(&mut state, &place.addr)) else { return Vec::new() };
        let (area, access) = (self.area(addr, place.access.bytes(), place.access), place.access);
        let mut results = Vec::new();
        for (mut state, index) in self.expose(state, area, OPENING_DEPTH) {
            if !self.check_ownership(&mut state, place.check, area, index.is_some()) {
                continue;
            }
            let Some(value) = stored else {
                let held = index.and_then(|index| {
                    if let Chunk::Cell { value, .. } = state.chunks[index] { Some(value) } else { None }
                });
                let value = held.filter(|_| !access.volatile).unwrap_or_else(|| self.read(&mut state, addr, access));
                results.push((state, Some(value)));
                continue;
            };
            match index {
                None => self.store(&mut state, addr, access, value),
                Some(index) => {
                    self.before_store(&state, addr, access, value);
                    state.memory = self.write(state.memory, Write::Store(addr, access, value));
                    self.update_chunk(&mut state.chunks, index, area, value);
                }
            }
            results.push((state, None));
        }
        results
    }

    fn update_chunk(&mut self, chunks: &mut Vec<Chunk>, index: usize, area: Area, new: Term) {
        match &mut chunks[index] {
            Chunk::Cell { value, .. } => *value = new,
            // A field becomes a cell, whose value then outlasts calls. Elements of arrays stay in memory.
            Chunk::Bytes { addr, size } => {
                let terms = &self.prover.terms;
                let is_whole = terms.constant(*size) == terms.distance(area.end, area.start);
                let is_field = matches!(area.access.alias, Alias::Field(_, offset)
                    if terms.base(area.start).and_then(|base| terms.distance(area.start,
                    base)) == Some(i128::from(offset / 8)));
                if terms.distance(area.start, *addr).is_some()
                    && area.access.width.is_multiple_of(8)
                    && area.access.shift == 0
                    && (is_whole || is_field)
                {
                    self.carve(chunks, index, area);
                    chunks.push(Chunk::Cell { addr: area.start, access: area.access, value: new });
                }
            }
            Chunk::Instance { .. } => {}
        }
    }

    /// Records a `heap-access` check. Gives false if the execution cannot go on, its pointer being null.
    fn check_ownership(&mut self, state: &mut State, check: Option<CheckId>, area: Area, is_owned: bool) -> bool {
        let is_allocated = self.object_at(area.start).is_none_or(|object| object.origin == Origin::Allocation);
        if let Some(key) =
            check.map(|check| self.key(check)).filter(|key| self.goal(*key) == Goal::Prove && !self.in_ioc)
        {
            // Named objects and what `dom` covers need no owner.
            let extents = self.extents(area.start).filter(|(_, is_object)| !(*is_object && is_allocated));
            let inside = extents.map_or(Term::FALSE, |(extents, _)| self.lies_in(area, &extents));
            let status = if is_owned || self.prover.proves(state.path, inside) {
                Status::Proved
            } else {
                Status::Open {
                    reason: Reason::Missing("the pointer leads to memory that is owned here".to_owned()),
                    always: false,
                }
            };
            self.record(key, status);
        }
        let base = self.prover.terms.base(area.start).filter(|_| !is_owned);
        let is_set = base.map_or(Term::TRUE, |base| self.prover.terms.is_nonzero(base));
        self.prover.assume(state.path, is_set).map(|path| state.path = path).is_some()
    }

    /// Makes a write that may hit any chunk.
    pub(in crate::verify) fn disturb(&mut self, state: &mut State, write: Write) {
        self.disturb_chunks(state, &write);
        state.memory = self.write(state.memory, write);
    }

    pub(in crate::verify) fn disturb_chunks(&mut self, state: &mut State, write: &Write) {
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
                Chunk::Instance { sym, .. } => {
                    let anywhere = self.prover.terms.var_of(Sort::Pointer, Range::ALL);
                    if self
                        .knowledge
                        .footprint(*sym)
                        .into_iter()
                        .any(|access| !matches!(self.touch(write, anywhere, access), Touch::No))
                    {
                        continue;
                    }
                }
                Chunk::Bytes { .. } => {}
            }
            state.chunks.push(chunk);
        }
    }

    /// Makes a write whose areas lie in objects that the state owns outright, if they do.
    pub(in crate::verify) fn overwrite_owned(&mut self, state: &mut State, write: &Write, areas: &[Area]) -> bool {
        let terms = &self.prover.terms;
        let is_inside = |area: &Area, chunk: &Chunk| {
            terms.base(chunk.root()).is_some() && terms.base(chunk.root()) == terms.base(area.start)
        };
        let bytes_owned = |area: &Area| {
            let sizes = state.chunks.iter().filter(|chunk| is_inside(area, chunk)).map(|chunk| match chunk {
                Chunk::Cell { access, .. } => Some(i128::from(access.width / 8)),
                Chunk::Bytes { size, .. } => terms.constant(*size),
                Chunk::Instance { .. } => None,
            });
            sizes.sum::<Option<i128>>()
        };
        let is_whole = |area: &Area| {
            self.object_at(area.start).and_then(|object| object.size).is_some_and(|size| {
                terms.constant(size).is_some() && terms.constant(size) == bytes_owned(area)
                    || state.chunks.iter().any(|chunk| {
                        is_inside(area, chunk) && matches!(chunk, Chunk::Bytes { size: own, .. } if *own == size)
                    })
            })
        };
        if !self.owning || !areas.iter().all(is_whole) {
            return false;
        }
        let (inside, outside): (Vec<_>, Vec<_>) =
            state.chunks.drain(..).partition(|chunk| areas.iter().any(|area| is_inside(area, chunk)));
        state.chunks = inside;
        self.disturb(state, write.clone());
        state.chunks.extend(outside);
        true
    }

    pub(in crate::verify) fn own_bytes(&mut self, state: &mut State, addr: Term, size: Term) {
        state.chunks.extend(self.owning.then_some(Chunk::Bytes { addr, size }));
    }

    /// A function that is given no heap owns the global structs that it or its callees' contracts name.
    pub(in crate::verify) fn own_globals(&mut self, state: &mut State, function: usize) {
        for sym in if self.owning { self.knowledge.named_globals(function) } else { Vec::new() } {
            let addr = self.address(Object::Global(sym));
            if let Some(size) = self
                .history
                .objects
                .get(&addr)
                .filter(|object| object.escapes || object.has_fields)
                .and_then(|object| object.size)
            {
                self.own_bytes(state, addr, size);
            }
        }
    }

    pub(in crate::verify) fn declare(&mut self, state: &mut State, addr: Term, size: Option<Term>) {
        let area = self.whole_area(addr);
        state.memory = self.write(state.memory, Write::Areas([area].into()));
        state.chunks.retain(|chunk| self.prover.terms.base(chunk.root()) != Some(addr));
        let Some(object) = self.history.objects.get_mut(&addr) else { return };
        // Another state may have given a variable-length array another size, so it keeps one only if it is alone.
        if size.is_some() {
            object.size = size.filter(|_| !self.owning && !self.mode.partition && self.mode.peel == 0);
        }
        if let Some(size) = object.size.filter(|_| object.escapes) {
            self.own_bytes(state, addr, size);
        }
    }

    pub(in crate::verify) fn release_locals(&mut self, state: &mut State, serial: u32) {
        state.chunks.retain(|chunk| {
            !matches!(self.object_at(chunk.root()).map(|object| object.origin),
            Some(Origin::Local(own, _)) if own == serial)
        });
    }

    /// `free`. A function such as `realloc`, which may fail and keep the memory, gives it up all the same.
    pub(in crate::verify) fn release(&mut self, mut state: State, pointer: Term, check: Option<CheckId>) -> State {
        if !self.owning {
            return state;
        }
        let area = self.area(pointer, 1, Access::BYTE);
        for _ in 0..OPENING_DEPTH {
            let opened = self
                .instance_at(&state, &state.chunks, area.start, Effort::Solver)
                .and_then(|index| self.unfold(&state, index, false));
            let Some([only]) = opened.as_deref() else { break };
            state = only.clone();
        }
        let (count, mut kept) = (state.chunks.len(), Vec::new());
        let mut roots: Vec<(Term, bool)> = Vec::new();
        for chunk in std::mem::take(&mut state.chunks) {
            let base = self.prover.terms.base(chunk.root()).unwrap_or(chunk.root());
            let known = roots.iter().find(|(other, _)| *other == base).map(|(_, is_it)| *is_it);
            let is_it = known.unwrap_or_else(|| self.are_equal(&state, base, pointer, Effort::Solver));
            roots.push((base, is_it));
            kept.extend((!is_it).then_some(chunk));
        }
        let is_heap = self.object_at(pointer).is_none_or(|object| object.origin == Origin::Allocation);
        let is_owned = kept.len() < count && is_heap || self.are_equal(&state, pointer, Term::ZERO, Effort::Solver);
        if let Some(key) =
            check.map(|check| self.key(check)).filter(|key| self.goal(*key) == Goal::Prove && !self.in_ioc)
        {
            let missing =
                Reason::Missing("the pointer is null or leads to an allocation that is owned here".to_owned());
            self.record(key, if is_owned { Status::Proved } else { Status::Open { reason: missing, always: false } });
        }
        // What is freed without being owned may be a part of any chunk.
        self.strays += u32::from(!is_owned);
        State { chunks: if is_owned { kept } else { Vec::new() }, ..state }
    }
}
