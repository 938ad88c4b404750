//! Which objects may have been freed or left their block, and which extents contracts have promised on this path.

use super::frames::FrameId;
use super::{Area, Chunk, Context, Origin, State};
use crate::core::{Access, Call, LocalId, Object};
use crate::logic::term::{JoinId, Node, Term};

/// How many of the values that a pointer may have come from are looked at.
const SOURCES_FOLLOWED: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lifetimes {
    promises: Vec<Promise>,
    endings: Vec<Ending>,
}

/// What an assumed `dom` or `\valid` has said.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Promise {
    base: Term,
    start: Term,
    end: Term,
    time: u32,
}

/// The end of an object's life.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Ending {
    /// With none, it may be that of every allocation.
    pointer: Option<Term>,
    /// Also tells it from the others.
    time: u32,
    /// Zero on the executions that did not pass it.
    happened: Term,
}

/// Which endings count against a pointer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    /// Only those of that very pointer.
    Own,
    /// Also those that may be of the same object.
    Any,
}

impl Lifetimes {
    /// The areas that were promised for a base, each with the time of the promise.
    pub(super) fn promised(&self, base: Term) -> Vec<(Area, u32)> {
        let mut areas = Vec::new();
        for promise in self.promises.iter().filter(|promise| promise.base == base) {
            areas.push((Area { start: promise.start, end: promise.end, access: Access::BYTE }, promise.time));
        }
        areas
    }

    pub(super) fn revive(&mut self, local: Term) {
        self.endings.retain(|ending| ending.pointer != Some(local));
    }
}

impl Context<'_> {
    pub(super) fn promise(&mut self, state: &mut State, area: Area) {
        if let Some(base) = self.prover.terms.base(area.start) {
            let time = self.prover.terms.tick();
            state.lifetimes.promises.push(Promise { base, start: area.start, end: area.end, time });
        }
    }

    fn end_life(&mut self, state: &mut State, pointer: Option<Term>, condition: Term) {
        let time = self.prover.terms.tick();
        let happened = self.prover.terms.indicator(condition);
        state.lifetimes.endings.push(Ending { pointer, time, happened });
    }

    /// The object that the pointer leads to is freed if the condition holds.
    pub fn note_freed(&mut self, state: &mut State, pointer: Term, condition: Term) {
        let is_of_interest = self.is_specified() || self.origin_of(pointer) == Some(Origin::Allocation);
        if is_of_interest && pointer != Term::ZERO {
            self.end_life(state, Some(pointer), condition);
        }
    }

    /// Any allocation may be freed, unless the state still owns it.
    pub fn note_unowned_freed(&mut self, state: &mut State) {
        if self.is_specified() {
            self.end_life(state, None, Term::TRUE);
        }
    }

    /// Any allocation may be freed, also one that the state owns.
    pub fn note_any_freed(&mut self, state: &mut State) {
        self.note_unowned_freed(state);
        if self.owns_heap() {
            self.note_stray();
            state.chunks.retain(|chunk| self.is_named(chunk.root()));
        }
    }

    pub fn may_free(&self, call: &Call) -> bool {
        call.known_targets().is_none_or(|targets| targets.iter().any(|callee| self.program.may_free(call, *callee)))
    }

    /// The allocation lives only as long as the running function, as one from `alloca` does.
    pub fn note_on_stack(&mut self, allocation: Term) {
        self.stack_allocations.push((allocation, self.frame_id()));
    }

    /// The frame whose end is that of the object too.
    fn frame_of(&self, base: Term) -> Option<FrameId> {
        if let Some(Origin::Local(frame, _)) = self.origin_of(base) {
            return Some(frame);
        }
        self.stack_allocations.iter().find(|(allocation, _)| *allocation == base).map(|(_, frame)| *frame)
    }

    /// The fact that a pointer which was chosen among several is none that leads into a dead part of the stack.
    fn avoids_dead_stack(&mut self, state: &State, base: Term) -> Term {
        let mut facts = Vec::new();
        let mut pending = vec![base];
        for _ in 0..SOURCES_FOLLOWED {
            let Some(choice) = pending.pop() else { break };
            let sources = match self.prover.terms.node(choice) {
                Node::Phi(_, values) => values.to_vec(),
                Node::If(_, yes, no) => vec![*yes, *no],
                _ => continue,
            };
            for source in sources {
                let Some(inner) = self.prover.terms.base(source) else { continue };
                if self.frame_of(inner).is_none() {
                    pending.push(inner);
                    continue;
                }
                let is_alive = self.is_alive(state, inner, 0, Doubt::Own);
                let is_chosen = self.prover.terms.eq(choice, source);
                facts.push(self.prover.terms.implies(is_chosen, is_alive));
            }
        }
        self.prover.terms.all(facts)
    }

    pub fn end_local(&mut self, state: &mut State, local: LocalId) {
        if !self.is_specified() {
            return;
        }
        let addr = self.address(Object::Local(local));
        state.lifetimes.revive(addr);
        state.chunks.retain(|chunk| self.prover.terms.base(chunk.root()) != Some(addr));
        self.end_life(state, Some(addr), Term::TRUE);
    }

    /// Whether an address is in a variable or a function.
    pub fn is_named(&self, addr: Term) -> bool {
        self.origin_of(addr).is_some_and(|origin| origin != Origin::Allocation)
    }

    /// A fact which shows that an object that lived at the time `since` still does.
    pub(super) fn is_alive(&mut self, state: &State, base: Term, since: u32, doubt: Doubt) -> Term {
        if let Some(frame) = self.frame_of(base)
            && self.frames.iter().all(|running| running.id != frame)
        {
            return Term::FALSE;
        }
        let owns_part = |chunk: &Chunk| {
            !matches!(chunk, Chunk::Instance { .. }) && self.prover.terms.base(chunk.root()) == Some(base)
        };
        let counts_others = doubt == Doubt::Any && !self.is_named(base) && !state.chunks.iter().any(owns_part);
        let mut facts = Vec::new();
        if doubt == Doubt::Any {
            facts.push(self.avoids_dead_stack(state, base));
        }
        for ending in state.lifetimes.endings.iter().filter(|ending| ending.time >= since) {
            let mut excuses = vec![self.prover.terms.is_zero(ending.happened)];
            match ending.pointer {
                Some(pointer) if self.prover.terms.base(pointer) == Some(base) => {}
                _ if !counts_others => continue,
                Some(pointer) if self.is_named(pointer) => continue,
                Some(pointer) if self.are_apart((pointer, Access::BYTE), (base, Access::BYTE)) => continue,
                Some(pointer) => excuses.push(self.prover.terms.is_zero(pointer)),
                None => {}
            }
            facts.push(self.prover.terms.any(excuses));
        }
        self.prover.terms.all(facts)
    }

    /// Keeps the promises that all the states have, and the endings that any has.
    pub(super) fn merge_lifetimes(&mut self, join: JoinId, states: &[State]) -> Lifetimes {
        let first = &states[0].lifetimes;
        if states.iter().all(|state| state.lifetimes == *first) {
            return first.clone();
        }
        let mut merged = Lifetimes::default();
        for promise in &first.promises {
            let mut times = Vec::new();
            for state in states {
                let is_same = |other: &&Promise| Promise { time: promise.time, ..**other } == *promise;
                times.push(state.lifetimes.promises.iter().filter(is_same).map(|other| other.time).max());
            }
            if let Some(Some(time)) = times.into_iter().min() {
                merged.promises.push(Promise { time, ..*promise });
            }
        }
        for ending in states.iter().flat_map(|state| &state.lifetimes.endings) {
            if merged.endings.iter().any(|known| known.time == ending.time) {
                continue;
            }
            let mut ways = Vec::new();
            for state in states {
                let own = state.lifetimes.endings.iter().find(|other| other.time == ending.time);
                ways.push(own.map_or(Term::ZERO, |own| own.happened));
            }
            merged.endings.push(Ending { happened: self.prover.phi(join, ways), ..*ending });
        }
        merged
    }
}
