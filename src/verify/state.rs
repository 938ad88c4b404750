//! Symbolic states, and how they merge at joins.

use super::engine::Engine;
use super::memory::{Memory, Write};
use crate::core::{Access, Label, Sym};
use crate::logic::term::Term;
use crate::prover::path::Path;
use fixedbitset::FixedBitSet;
use std::rc::Rc;

/// What a register holds before it is assigned, and after it dies.
pub const UNSET: Term = Term::FALSE;

/// With more heap shapes than this at one point, ownership is given up and the states merge.
const SHAPE_LIMIT: usize = 64;

/// A piece of heap that the state owns. No two overlap.
#[derive(Clone, Debug, PartialEq)]
pub enum Chunk {
    Cell {
        addr: Term,
        access: Access,
        value: Term,
    },
    /// Its contents are in the state's memory. It is empty if its base is null.
    Bytes {
        addr: Term,
        size: Term,
    },
    /// `smaller` marks a part of the instance that a lemma's proof does induction on.
    Instance {
        sym: Sym,
        args: Vec<Term>,
        smaller: bool,
    },
}

#[derive(Clone, Debug)]
pub struct State {
    pub path: Path,
    pub memory: Memory,
    pub registers: Vec<Term>,
    pub chunks: Vec<Chunk>,
    /// The earlier states that `\at` can name.
    pub marks: Vec<(Label, Rc<State>)>,
}

impl Chunk {
    pub fn root(&self) -> Term {
        match self {
            Chunk::Cell { addr, .. } | Chunk::Bytes { addr, .. } => *addr,
            Chunk::Instance { args, .. } => args[0],
        }
    }

    pub fn terms(&self) -> Vec<Term> {
        match self {
            Chunk::Cell { addr, value, .. } => vec![*addr, *value],
            Chunk::Bytes { addr, size } => vec![*addr, *size],
            Chunk::Instance { args, .. } => args.clone(),
        }
    }

    pub fn map(&self, mut change: impl FnMut(Term) -> Term) -> Chunk {
        match self {
            Chunk::Cell { addr, access, value } => {
                Chunk::Cell { addr: change(*addr), access: *access, value: change(*value) }
            }
            Chunk::Bytes { addr, size } => Chunk::Bytes { addr: change(*addr), size: change(*size) },
            Chunk::Instance { sym, args, smaller } => {
                Chunk::Instance { sym: *sym, args: args.iter().copied().map(change).collect(), smaller: *smaller }
            }
        }
    }
}

impl State {
    pub fn on(&self, path: Path) -> State {
        State { path, ..self.clone() }
    }

    pub fn mark(&mut self, label: Label) {
        let snapshot = Rc::new(State { marks: Vec::new(), ..self.clone() });
        self.marks.retain(|(other, _)| *other != label);
        self.marks.push((label, snapshot));
    }
}

impl Engine<'_> {
    /// Merges the states that have one heap shape. Registers outside `live` are dropped.
    pub(super) fn merge(&mut self, mut states: Vec<State>, live: Option<&FixedBitSet>) -> Vec<State> {
        if states.len() <= 1 {
            return states;
        }
        let split_on = self.frames.last().and_then(|frame| frame.split_on).filter(|_| live.is_some());
        if !self.owning && split_on.is_none() {
            return vec![self.merge_alike(states, live)];
        }
        let mut groups: Vec<(_, Vec<State>)> = Vec::new();
        for state in states.drain(..) {
            let shape = self.shape(&state, live, split_on);
            match groups.iter_mut().find(|(known, _)| *known == shape) {
                Some((_, group)) => group.push(state),
                None => groups.push((shape, vec![state])),
            }
        }
        if groups.len() > SHAPE_LIMIT {
            states.extend(
                groups.into_iter().flat_map(|(_, group)| group).map(|state| State { chunks: Vec::new(), ..state }),
            );
            return vec![self.merge_alike(states, live)];
        }
        groups.into_iter().map(|(_, group)| self.merge_alike(group, live)).collect()
    }

    /// What must agree for states to merge: their chunks, and the pointers that lead to them.
    fn shape(
        &self,
        state: &State,
        live: Option<&FixedBitSet>,
        split_on: Option<usize>,
    ) -> (Vec<Chunk>, Vec<Term>, Option<i128>) {
        let terms = &self.prover.terms;
        let pointer = |term: Term| if terms.base(term).is_some() { term } else { UNSET };
        let registers = state
            .registers
            .iter()
            .enumerate()
            .filter(|(slot, _)| self.owning && live.is_none_or(|live| live.contains(*slot)));
        let chunks = state.chunks.iter().map(|chunk| chunk.map(pointer)).collect();
        (
            chunks,
            registers.map(|(_, value)| pointer(*value)).collect(),
            split_on.and_then(|slot| terms.constant(state.registers[slot])),
        )
    }

    pub(super) fn merge_alike(&mut self, mut states: Vec<State>, live: Option<&FixedBitSet>) -> State {
        if states.len() == 1 {
            return states.remove(0);
        }
        let (path, join) = self.prover.join(states.iter().map(|state| state.path).collect());
        let mut merged = states[0].on(path);
        for (slot, value) in merged.registers.iter_mut().enumerate() {
            if states.iter().any(|state| state.registers[slot] != *value) {
                let values: Vec<Term> = states.iter().map(|state| state.registers[slot]).collect();
                let is_known = live.is_none_or(|live| live.contains(slot)) && !values.contains(&UNSET);
                *value = if is_known { self.prover.phi(join, values) } else { UNSET };
            }
        }
        for (index, chunk) in merged.chunks.iter_mut().enumerate() {
            let (all, mut position): (Vec<_>, _) =
                (states.iter().map(|state| state.chunks[index].terms()).collect(), 0..);
            *chunk = chunk.map(|_| {
                let position = position.next().unwrap_or_default();
                self.prover.phi(join, all.iter().map(|terms| terms[position]).collect())
            });
        }
        let is_shared = |mark: &(Label, Rc<State>)| {
            states.iter().all(|state| state.marks.iter().any(|other| Rc::ptr_eq(&mark.1, &other.1)))
        };
        merged.marks.retain(is_shared);
        if states.iter().any(|state| state.memory != merged.memory) {
            merged.memory =
                self.write(merged.memory, Write::Join(join, states.iter().map(|state| state.memory).collect()));
        }
        merged
    }
}
