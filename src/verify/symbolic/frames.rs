//! Activations of functions: their registers, and the states that wait at their blocks.

use super::{Context, Results, State, UNSET};
use crate::core::graph::Graph;
use crate::core::{BlockId, Body, FunctionId, Slot, Sym, Var};
use crate::logic::term::{Node, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The time at which a frame was made, which also tells it from others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(pub(super) u32);

/// One activation: of the function being verified, or of a callee that is inlined.
pub(super) struct Frame {
    pub id: FrameId,
    pub function: FunctionId,
    pub entry: Rc<State>,
    pub logicals: Vec<Option<Term>>,
    /// The register whose constant values keep states apart.
    pub split_on: Option<Slot>,
    temporaries: Vec<Term>,
    flow: Flow,
}

/// The states that have reached a block that has not run yet, or a `return`.
#[derive(Default)]
pub struct Flow {
    pub waiting: FxHashMap<BlockId, Vec<State>>,
    pub returned: Results,
}

impl<'p> Context<'p> {
    /// Starts a function's frame, with the state waiting at its first block.
    pub fn enter(&mut self, function: FunctionId, mut state: State, arguments: &[Term], logicals: Vec<Option<Term>>) {
        state.registers = vec![UNSET; self.program.graphs[function].slot_vars.len()];
        state.registers[..arguments.len()].copy_from_slice(arguments);
        self.frames.push(Frame {
            id: FrameId(self.prover.terms.tick()),
            function,
            entry: Rc::new(state.clone()),
            logicals,
            split_on: None,
            temporaries: vec![UNSET; self.program.functions[function].body.vars.len()],
            flow: Flow::default(),
        });
        self.send(BlockId(0), state);
    }

    /// Ends the running frame, and gives the states in which it returned.
    pub fn leave(&mut self) -> Results {
        let frame = self.frames.pop().expect("each frame is left once");
        let mut returned = frame.flow.returned;
        for (state, _) in &mut returned {
            self.release_locals(state, frame.id);
        }
        returned
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub fn frame_id(&self) -> FrameId {
        self.frame().id
    }

    /// The function whose code is running.
    pub fn function(&self) -> FunctionId {
        self.frame().function
    }

    pub fn function_sym(&self) -> Sym {
        self.program.functions[self.function()].sym
    }

    /// The function being verified, while its body runs.
    pub fn root(&self) -> Option<FunctionId> {
        self.frames.first().map(|frame| frame.function)
    }

    pub fn body(&self) -> &'p Body {
        &self.program.functions[self.function()].body
    }

    pub fn graph(&self) -> &'p Graph {
        &self.program.graphs[self.function()]
    }

    pub fn slot(&self, var: Var) -> Option<Slot> {
        self.graph().slots[var.index()]
    }

    /// Keeps states with different constants in this register from merging. Gives the one that did so before.
    pub fn split_on(&mut self, slot: Option<Slot>) -> Option<Slot> {
        std::mem::replace(&mut self.frame_mut().split_on, slot)
    }

    pub fn flow(&self) -> &Flow {
        &self.frame().flow
    }

    pub fn flow_mut(&mut self) -> &mut Flow {
        &mut self.frame_mut().flow
    }

    pub fn send(&mut self, to: BlockId, mut state: State) {
        self.rest_if_loop_head(to, &mut state);
        self.flow_mut().waiting.entry(to).or_default().push(state);
    }

    /// Lets states go on that were set aside, such as those that left a loop.
    pub fn resume(&mut self, aside: Flow) {
        let flow = self.flow_mut();
        for (block, states) in aside.waiting {
            flow.waiting.entry(block).or_default().extend(states);
        }
        flow.returned.extend(aside.returned);
    }

    pub fn take_waiting(&mut self, block: BlockId) -> Vec<State> {
        let states = self.flow_mut().waiting.remove(&block).unwrap_or_default();
        self.merge_at(block, states)
    }

    pub(super) fn get(&mut self, state: &mut State, var: Var) -> Term {
        let slot = self.slot(var);
        let value = match slot {
            Some(slot) => state.register(slot),
            None => self.frame().temporaries[var.index()],
        };
        let better = if value == UNSET {
            self.fresh(state, self.body().type_of(var))
        } else if let Node::Wrap(ty, inner) = *self.prover.terms.node(value)
            && self.prover.range(state.path, inner).fits(ty)
        {
            // A later test may have shown that nothing wrapped, as in `while (n--)`.
            inner
        } else {
            return value;
        };
        // States that split in this block share its temporaries, so what one path shows must not change them.
        if let Some(slot) = slot {
            state.set_register(slot, better);
        }
        better
    }

    pub fn set(&mut self, state: &mut State, var: Var, value: Term) {
        match self.slot(var) {
            Some(slot) => state.set_register(slot, value),
            None => self.frame_mut().temporaries[var.index()] = value,
        }
    }
}
