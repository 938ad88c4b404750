//! What is known at one point of one path.

use super::{Lifetimes, Memory, Unrest};
use crate::core::{Access, Label, Slot, Sym};
use crate::logic::term::Term;
use crate::prover::path::Path;
use std::rc::Rc;

/// The cases that an instruction splits a state into, each with the value that it gives there.
pub type Results = Vec<(State, Option<Term>)>;

/// What a register holds before it is assigned, and after it dies.
pub const UNSET: Term = Term::FALSE;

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
    pub lifetimes: Lifetimes,
    pub unrest: Unrest,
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

    pub fn without_heap(self) -> State {
        State { chunks: Vec::new(), ..self }
    }

    pub fn register(&self, slot: Slot) -> Term {
        self.registers[slot.index()]
    }

    pub fn set_register(&mut self, slot: Slot, value: Term) {
        self.registers[slot.index()] = value;
    }

    pub fn mark(&mut self, label: Label) {
        let snapshot = Rc::new(State { marks: Vec::new(), ..self.clone() });
        self.marks.retain(|(other, _)| *other != label);
        self.marks.push((label, snapshot));
    }
}
