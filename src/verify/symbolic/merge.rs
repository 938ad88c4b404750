//! Merges the states that meet at a point.

use super::{Chunk, Context, State, UNSET, Write};
use crate::core::{BlockId, Label, Slot};
use crate::logic::term::{JoinId, Term};
use fixedbitset::FixedBitSet;
use std::rc::Rc;

/// With more heap shapes than this at one point, ownership is given up and the states merge.
const SHAPE_LIMIT: usize = 64;

/// What must agree for states to merge.
#[derive(PartialEq)]
struct Shape {
    chunks: Vec<Chunk>,
    /// The registers that may lead to those chunks.
    pointers: Vec<Term>,
    split_value: Option<i128>,
}

impl Context<'_> {
    /// Merges the states that have one shape, and drops the registers that are dead at the block.
    pub fn merge_at(&mut self, block: BlockId, states: Vec<State>) -> Vec<State> {
        self.merge_by_shape(states, Some(&self.graph().live[block.index()]), self.frame().split_on)
    }

    /// Merges the states that have one shape, with all their registers.
    pub fn merge(&mut self, states: Vec<State>) -> Vec<State> {
        self.merge_by_shape(states, None, None)
    }

    /// Makes one state of several that own no heap.
    pub fn merge_all_at(&mut self, block: BlockId, states: Vec<State>) -> State {
        self.merge_alike(states, Some(&self.graph().live[block.index()]))
    }

    fn merge_by_shape(&mut self, states: Vec<State>, live: Option<&FixedBitSet>, split_on: Option<Slot>) -> Vec<State> {
        if states.len() <= 1 {
            return states;
        }
        if !self.owns_heap() && split_on.is_none() {
            return vec![self.merge_alike(states, live)];
        }
        let mut groups: Vec<(Shape, Vec<State>)> = Vec::new();
        for state in states {
            let shape = self.shape(&state, live, split_on);
            match groups.iter_mut().find(|(known, _)| *known == shape) {
                Some((_, group)) => group.push(state),
                None => groups.push((shape, vec![state])),
            }
        }
        if groups.len() > SHAPE_LIMIT {
            let all = groups.into_iter().flat_map(|(_, group)| group).map(State::without_heap).collect();
            return vec![self.merge_alike(all, live)];
        }
        groups.into_iter().map(|(_, group)| self.merge_alike(group, live)).collect()
    }

    fn shape(&self, state: &State, live: Option<&FixedBitSet>, split_on: Option<Slot>) -> Shape {
        let terms = &self.prover.terms;
        let only_pointer = |term: Term| if terms.base(term).is_some() { term } else { UNSET };
        let mut pointers = Vec::new();
        for (slot, value) in state.registers.iter().enumerate() {
            if self.owns_heap() && live.is_none_or(|live| live.contains(slot)) {
                pointers.push(only_pointer(*value));
            }
        }
        Shape {
            chunks: state.chunks.iter().map(|chunk| chunk.map(only_pointer)).collect(),
            pointers,
            split_value: split_on.and_then(|slot| terms.constant(state.register(slot))),
        }
    }

    fn merge_alike(&mut self, mut states: Vec<State>, live: Option<&FixedBitSet>) -> State {
        if states.len() == 1 {
            return states.remove(0);
        }
        self.align_unrest(&mut states);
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
            *chunk = self.merge_chunks(join, &states, index);
        }
        merged.lifetimes = self.merge_lifetimes(join, &states);
        let is_shared = |mark: &(Label, Rc<State>)| {
            states.iter().all(|state| state.marks.iter().any(|other| Rc::ptr_eq(&mark.1, &other.1)))
        };
        merged.marks.retain(is_shared);
        if states.iter().any(|state| state.memory != merged.memory) {
            let ways = states.iter().map(|state| state.memory).collect();
            merged.memory = self.write(merged.memory, Write::Join(join, ways));
        }
        merged
    }

    fn merge_chunks(&mut self, join: JoinId, states: &[State], index: usize) -> Chunk {
        let ways: Vec<Vec<Term>> = states.iter().map(|state| state.chunks[index].terms()).collect();
        let mut position = 0;
        states[0].chunks[index].map(|_| {
            let values = ways.iter().map(|terms| terms[position]).collect();
            position += 1;
            self.prover.phi(join, values)
        })
    }
}
