//! Loops: forget what they write, find what still holds, and run the body once from there.

use super::engine::{Engine, Flow};
use super::facts::Reason;
use super::memory::{Memory, Write};
use super::state::{State, UNSET};
use crate::core::graph::Loop;
use crate::core::{Access, Expr, Instr, IntType, Label, Scalar, Unmodelled, Var};
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::Term;

/// Where a value that changes in a loop is kept.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// A register. A pointer that only moves within its object is this start plus an offset.
    Register(usize, Term),
    Cell(Term, Access),
}

/// A value at a loop's head.
#[derive(Clone, Copy, Debug)]
pub struct Varying {
    pub atom: Term,
    pub source: Source,
    pub at_entry: Term,
}

/// A loop's head, with all that the loop writes forgotten.
pub struct Head {
    pub entry: State,
    pub states: Vec<State>,
    pub varying: Vec<Varying>,
    /// Terms older than this do not change in the loop.
    pub birth: u32,
    /// The memory at the head, if the loop writes any.
    pub memory: Option<Memory>,
}

/// Where one iteration leads.
pub struct Iteration {
    pub back: Vec<State>,
    pub out: Flow,
}

impl<'p> Engine<'p> {
    /// Instructions run so far, with the searches for bounds, which cost less each.
    fn work_done(&self) -> u64 {
        self.work + self.prover.searches / 3
    }

    /// From here on, loops get the least that is sound.
    pub(super) fn is_spent(&self) -> bool {
        self.work_done() > self.mode.work
    }

    /// One pass without invariants. The head stands for every state that any entry leads to.
    fn run_once(&mut self, cycle: &'p Loop) {
        let waiting = self.frame().flow.waiting.iter().filter(|(block, _)| cycle.contains(**block));
        let entries = waiting.flat_map(|(_, states)| states).cloned().collect();
        let entry = self.merge_alike(entries, Some(&self.graph().live[cycle.head.index()]));
        for state in self.forget(cycle, entry, None).states {
            self.run_block(cycle.head, 0, state);
        }
        self.run_steps(&cycle.steps);
        self.frame_mut().flow.waiting.remove(&cycle.head);
    }

    pub(super) fn run_loop(&mut self, cycle: &'p Loop) {
        let is_plain =
            !self.owning && !self.is_specified && self.body().loops.is_empty() && self.body().logicals.is_empty();
        let mut entered =
            self.frame().flow.waiting.iter().filter(|(block, states)| cycle.contains(**block) && !states.is_empty());
        if is_plain
            && self.is_spent()
            && entered.any(|(block, _)| *block != cycle.head || self.work_done() > 2 * self.mode.work)
        {
            return self.run_once(cycle);
        }
        // A jump into the middle runs to the head first, and is then one more way to enter.
        if self.frame().flow.waiting.keys().any(|block| *block != cycle.head && cycle.contains(*block)) {
            self.run_steps(&cycle.steps);
        }
        let (spec, mut states) = (self.body().loop_at(cycle.head), self.take_waiting(cycle.head));
        for _ in 0..if spec.is_some() || self.quiet { 0 } else { self.mode.peel } {
            if states.is_empty() || self.work_done() > self.mode.work / 4 {
                break;
            }
            states = self.advance(cycle, states);
        }
        for state in states {
            match spec {
                None if self.mode.partition
                    && !self.quiet
                    && !self.owning
                    && self.run_partitioned(cycle, &state).is_some() => {}
                None if !self.owning => {
                    let head = self.forget(cycle, state, None);
                    let out = self.run_from_head(cycle, head).out;
                    self.resume(out);
                }
                _ => self.run_specified_loop(cycle, spec, state),
            }
        }
    }

    /// Runs one iteration in earnest, and gives the states that come back to the head.
    fn advance(&mut self, cycle: &'p Loop, states: Vec<State>) -> Vec<State> {
        let Iteration { back, out } = self.iterate(cycle, states);
        self.resume(out);
        self.merge(back, Some(&self.graph().live[cycle.head.index()]))
    }

    pub(super) fn iterate(&mut self, cycle: &'p Loop, states: Vec<State>) -> Iteration {
        let outer = std::mem::take(&mut self.frame_mut().flow);
        let is_annotated = !self.body().logicals.is_empty() || !self.body().loops.is_empty() || self.is_specified;
        for mut state in states {
            if is_annotated {
                state.mark(Label::LoopCurrent(cycle.head));
            }
            self.run_block(cycle.head, 0, state);
        }
        self.run_steps(&cycle.steps);
        let mut out = std::mem::replace(&mut self.frame_mut().flow, outer);
        Iteration { back: out.waiting.remove(&cycle.head).unwrap_or_default(), out }
    }

    /// An iteration that reports nothing.
    pub(super) fn trial(&mut self, cycle: &'p Loop, states: Vec<State>) -> Iteration {
        let was_quiet = std::mem::replace(&mut self.quiet, true);
        let iteration = self.iterate(cycle, states);
        self.quiet = was_quiet;
        iteration
    }

    /// Lets the states that left a loop go on.
    pub(super) fn resume(&mut self, out: Flow) {
        let flow = &mut self.frame_mut().flow;
        out.waiting.into_iter().for_each(|(block, states)| flow.waiting.entry(block).or_default().extend(states));
        flow.returned.extend(out.returned);
    }

    /// The registers that the loop assigns, each with whether it is a pointer that only moves by offsets.
    fn assigned(&self, cycle: &Loop) -> Vec<(usize, Var, bool)> {
        let (body, mut found) = (self.body(), std::collections::BTreeMap::new());
        for instr in cycle.blocks.iter().flat_map(|block| &body.blocks[block.index()].instrs) {
            for (var, slot) in instr.defines().filter_map(|var| Some((var, self.graph().slots[var.index()]?))) {
                let moves =
                    matches!(instr, Instr::Assign(_, value @ Expr::Offset(..)) if *value.base() == Expr::Var(var));
                found.entry(slot as usize).or_insert((var, true)).1 &= moves;
            }
        }
        found.into_iter().map(|(slot, (var, moves))| (slot, var, moves)).collect()
    }

    /// With `within`, the loop is trusted to write no memory but those areas.
    pub(super) fn forget(
        &mut self,
        cycle: &Loop,
        entry: State,
        within: Option<std::rc::Rc<[super::memory::Area]>>,
    ) -> Head {
        let (mut state, birth, mut varying) = (entry.clone(), self.prover.terms.tick(), Vec::new());
        for (slot, var, moves) in self.assigned(cycle) {
            let (ty, old) = (self.body().type_of(var), entry.registers[slot]);
            if !self.graph().is_live(var, cycle.head) {
                state.registers[slot] = UNSET;
                continue;
            }
            let (start, atom) = if moves && old != UNSET {
                (old, self.prover.terms.var(Range::of(IntType::signed(self.program.target.pointer + 1))))
            } else {
                (Term::ZERO, self.fresh(&mut state, ty))
            };
            state.registers[slot] = self.prover.terms.add(start, atom);
            if old != UNSET && !matches!(ty, Scalar::Float(_)) {
                self.causes.insert(atom, Reason::Invariant);
                varying.push(Varying {
                    atom,
                    source: Source::Register(slot, start),
                    at_entry: self.prover.terms.sub(old, start),
                });
            }
        }
        let effects = &self.program.linkage[self.frame().function].loop_effects[&cycle.head];
        let is_timeless = cycle
            .blocks
            .iter()
            .flat_map(|block| &self.body().blocks[block.index()].instrs)
            .any(|instr| matches!(instr, Instr::Clobber(None, Unmodelled::Setjmp)));
        let write =
            if is_timeless { Write::Everything } else { Write::Effects(effects.clone(), self.frame().serial, within) };
        let memory = (**effects != Effects::default()).then(|| self.write(state.memory, write));
        state.memory = memory.unwrap_or(state.memory);
        Head { entry, states: vec![state], varying, birth, memory }
    }

    /// A pointer that the invariants show to keep its first value still points into the same object.
    fn with_steady_pointers(&mut self, head: &Head, mut state: State) -> State {
        for varying in &head.varying {
            let moved = self.prover.terms.sub(varying.atom, varying.at_entry);
            if let Source::Register(slot, Term::ZERO) = varying.source
                && self.object_at(varying.at_entry).is_some()
                && self.prover.range(state.path, moved).value() == Some(0)
            {
                state.registers[slot] = varying.at_entry;
            }
        }
        state
    }

    /// Finds invariants, and gives the iteration that stands for all.
    pub(super) fn run_from_head(&mut self, cycle: &'p Loop, mut head: Head) -> Iteration {
        let mark = self.prover.mark();
        let mut trial = self.trial(cycle, head.states.clone());
        let mut templates = self.templates(&mut head, &trial.back, mark);
        self.tighten(&head, &mut templates, &trial.back);
        let is_spent = self.is_spent();
        if self.quiet && (cycle.depth > 2 || is_spent) {
            // Inside another loop's trial, it is enough to tell the exits what was found.
            let exits =
                trial.out.waiting.values_mut().flatten().chain(trial.out.returned.iter_mut().map(|(state, _)| state));
            exits
                .chain(&mut trial.back)
                .for_each(|state| *state = self.with_invariants(state, &templates, false).unwrap_or(state.clone()));
            return trial;
        }
        let assuming = |this: &mut Self, templates: &[_]| {
            let states: Vec<State> =
                head.states.iter().filter_map(|state| this.with_invariants(state, templates, true)).collect();
            states.into_iter().map(|state| this.with_steady_pointers(&head, state)).collect()
        };
        if !self.quiet && !is_spent {
            // What the first invariants exclude may have hidden others.
            if templates.iter().any(|template| template.is_informative()) {
                let states = assuming(self, &templates);
                let back = self.trial(cycle, states).back;
                self.add_counter_templates(&head, &mut templates, &back);
                self.tighten(&head, &mut templates, &back);
            }
            // A guessed bound can limit a counter, that one a sum, and that one a sum of sums.
            for _ in 0..if self.mode.guess { 3 } else { 0 } {
                let (Some(back), known) = (self.guess(cycle, &head, &mut templates), templates.len()) else { break };
                self.add_counter_templates(&head, &mut templates, &back);
                if templates.len() == known || self.is_spent() {
                    break;
                }
            }
        }
        let mut states: Vec<State> = assuming(self, &templates);
        if !self.quiet && self.body().loop_at(cycle.head).is_none() && !self.owning {
            // k-induction: the first iterations from the entry, and any later one after as many that passed.
            let (mut first, live) = (vec![head.entry.clone()], &self.graph().live[cycle.head.index()]);
            for _ in 0..self.mode.induction {
                first = self.advance(cycle, first);
                let back = self.trial(cycle, states).back;
                states = self.merge(back, Some(live));
            }
        }
        self.iterate(cycle, states)
    }

    pub(super) fn value_in(&mut self, state: &State, source: Source) -> Option<Term> {
        match source {
            Source::Register(slot, start) => Some(state.registers[slot])
                .filter(|value| *value != UNSET)
                .map(|value| self.prover.terms.sub(value, start)),
            Source::Cell(addr, access) => Some(self.peek(state, addr, access)),
        }
    }
}
