//! A loop's head, with all that the loop writes forgotten.

use crate::core::graph::Loop;
use crate::core::{Access, Expr, Instr, IntType, Scalar, Slot, Unmodelled, Var};
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::Term;
use crate::verify::facts::Reason;
use crate::verify::symbolic::{Area, Context, Memory, State, UNSET, Write};
use std::collections::BTreeMap;
use std::rc::Rc;

const CELLS_TRACKED: usize = 12;

/// Where a value that changes in a loop is kept.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// A register. A pointer that only moves within its object is this start plus an offset.
    Register(Slot, Term),
    Cell(Term, Access),
}

/// A value at a loop's head.
#[derive(Clone, Copy, Debug)]
pub struct Varying {
    pub atom: Term,
    pub source: Source,
    pub at_entry: Term,
}

#[derive(Clone)]
pub struct Head {
    pub entry: State,
    /// Together they stand for the start of every iteration.
    pub states: Vec<State>,
    pub varying: Vec<Varying>,
    /// Terms older than this do not change in the loop.
    pub birth: u32,
    /// The memory at the head, if the loop writes any.
    memory: Option<Memory>,
}

/// A register that a loop assigns.
struct Assigned {
    var: Var,
    /// Whether it is a pointer that only moves by offsets.
    only_moves: bool,
}

impl Varying {
    pub fn slot(&self) -> Option<Slot> {
        match self.source {
            Source::Register(slot, _) => Some(slot),
            Source::Cell(..) => None,
        }
    }

    /// What stands for `atom` in another state, if the value is set there.
    pub fn value_in(&self, cx: &mut Context, state: &State) -> Option<Term> {
        match self.source {
            Source::Register(slot, _) if state.register(slot) == UNSET => None,
            Source::Register(slot, start) => Some(cx.prover.terms.sub(state.register(slot), start)),
            Source::Cell(addr, access) => Some(cx.peek(state, addr, access)),
        }
    }
}

impl Head {
    /// With `within`, the loop is trusted to write no memory but those areas.
    pub fn forget(cx: &mut Context, cycle: &Loop, entry: State, within: Option<Rc<[Area]>>) -> Head {
        let mut state = entry.clone();
        let may_free = |instr: &Instr| matches!(instr, Instr::Call(call) if cx.may_free(call));
        if cx.is_specified() && cycle.instrs(cx.body()).any(may_free) {
            cx.note_unowned_freed(&mut state);
        }
        let birth = cx.prover.terms.tick();
        let mut varying = Vec::new();
        for (slot, assigned) in assigned_registers(cx, cycle) {
            if cx.graph().is_live(assigned.var, cycle.head) {
                varying.extend(forget_register(cx, &mut state, slot, &assigned));
            } else {
                state.set_register(slot, UNSET);
            }
        }
        let memory = loop_write(cx, cycle, within).map(|write| cx.write(state.memory, write));
        state.memory = memory.unwrap_or(state.memory);
        Head { entry, states: vec![state], varying, birth, memory }
    }

    pub(super) fn varying_by_atom(&self, atom: Term) -> Option<&Varying> {
        self.varying.iter().find(|varying| varying.atom == atom)
    }

    /// Adds the integers that a trial has read at addresses that stay the same.
    pub(super) fn track_cells(&mut self, cx: &mut Context) {
        let Some(memory) = self.memory else { return };
        let terms = &cx.prover.terms;
        let mut reads = cx.unknown_reads(memory).to_vec();
        reads.retain(|read| {
            let is_fixed = terms.info(read.addr).birth < self.birth && !terms.info(read.addr).open;
            is_fixed && read.access.ty.int().is_some() && terms.constant(read.value).is_none()
        });
        reads.truncate(CELLS_TRACKED);
        for read in reads {
            if self.varying_by_atom(read.value).is_none() {
                let at_entry = cx.peek(&self.entry, read.addr, read.access);
                self.varying.push(Varying { atom: read.value, source: Source::Cell(read.addr, read.access), at_entry });
            }
        }
    }

    /// A pointer that the invariants show to keep its first value still points into the same object.
    pub(super) fn restore_steady_pointers(&self, cx: &mut Context, state: &mut State) {
        for varying in &self.varying {
            let moved = cx.prover.terms.sub(varying.atom, varying.at_entry);
            if let Source::Register(slot, Term::ZERO) = varying.source
                && cx.origin_of(varying.at_entry).is_some()
                && cx.prover.range(state.path, moved).value() == Some(0)
            {
                state.set_register(slot, varying.at_entry);
            }
        }
    }
}

fn assigned_registers(cx: &Context, cycle: &Loop) -> BTreeMap<Slot, Assigned> {
    let mut found = BTreeMap::new();
    for instr in cycle.instrs(cx.body()) {
        for var in instr.defines() {
            let Some(slot) = cx.slot(var) else { continue };
            let moves = matches!(instr, Instr::Assign(_, value @ Expr::Offset(..)) if *value.base() == Expr::Var(var));
            found.entry(slot).or_insert(Assigned { var, only_moves: true }).only_moves &= moves;
        }
    }
    found
}

/// Gives the register any value. It is worth an invariant only if it had a modelled one on entry.
fn forget_register(cx: &mut Context, state: &mut State, slot: Slot, assigned: &Assigned) -> Option<Varying> {
    let ty = cx.body().type_of(assigned.var);
    let old = state.register(slot);
    let (start, atom) = if assigned.only_moves && old != UNSET {
        let offsets = Range::of(IntType::signed(cx.program.target.pointer + 1));
        (old, cx.prover.terms.var(offsets))
    } else {
        (Term::ZERO, cx.fresh(state, ty))
    };
    state.set_register(slot, cx.prover.terms.add(start, atom));
    if old == UNSET || matches!(ty, Scalar::Float(_)) {
        return None;
    }
    cx.blame(atom, Reason::Invariant);
    Some(Varying { atom, source: Source::Register(slot, start), at_entry: cx.prover.terms.sub(old, start) })
}

fn loop_write(cx: &Context, cycle: &Loop, within: Option<Rc<[Area]>>) -> Option<Write> {
    let effects = &cx.program.linkage[cx.function()].loop_effects[&cycle.head];
    if **effects == Effects::default() {
        return None;
    }
    if cycle.instrs(cx.body()).any(|instr| matches!(instr, Instr::Clobber(None, Unmodelled::Setjmp))) {
        return Some(Write::Everything);
    }
    Some(Write::Effects { effects: effects.clone(), frame: Some(cx.frame_id()), within })
}
