//! Loops with annotations, and loops in states that own heap.

use super::engine::{Engine, Permit};
use super::facts::Status;
use super::loops::{Head, Iteration, Source, Varying};
use super::memory::Area;
use super::specs::Env;
use super::state::{Chunk, State};
use crate::core::graph::Loop;
use crate::core::{Assigns, CheckId, Clause, Instr, Label, LoopSpec, Spec, Sym};
use std::rc::Rc;

/// The heap that the invariant does not mention. The body may use it, but must give it back.
struct Kept {
    chunk: Chunk,
    /// Whether the body changes the cell's value.
    varies: bool,
}

impl<'p> Engine<'p> {
    pub(super) fn run_specified_loop(&mut self, cycle: &'p Loop, spec: Option<&'p LoopSpec>, mut entry: State) {
        entry.mark(Label::LoopEntry(cycle.head));
        entry.mark(Label::LoopCurrent(cycle.head));
        let (invariants, owner) = (spec.map_or(&[][..], |spec| &spec.invariants), self.key(CheckId(0)).0);
        let mut starts = self.consume_clauses(entry.clone(), invariants, owner, self.frame_env());
        // Branches differ in their frames only where the heap was matched in several ways.
        if starts.len() > 1 && !invariants.iter().any(|clause| clause.formula.has_heap()) {
            starts = vec![(entry.clone(), self.frame_env().at(&entry))];
        }
        for (start, env) in starts {
            self.run_with_frame(cycle, spec, &entry, start, env);
        }
    }

    fn run_with_frame(
        &mut self,
        cycle: &'p Loop,
        spec: Option<&'p LoopSpec>,
        entry: &State,
        start: State,
        entry_env: Env<'p>,
    ) {
        let (invariants, owner) = (spec.map_or(&[][..], |spec| &spec.invariants), self.key(CheckId(0)).0);
        let ensures = spec.map_or(&[][..], |spec| &spec.ensures);
        let assigns =
            spec.and_then(|spec| spec.assigns.as_ref()).filter(|assigns| self.is_loop_invariant(cycle, assigns));
        let within: Option<Rc<[Area]>> =
            assigns.map(|assigns| self.areas(&mut self.frame_env().at(entry), assigns).into());
        let is_trusted =
            assigns.is_some_and(|assigns| !self.in_ioc && self.trust(assigns.check.map(|check| (owner, check))));
        // A loop with its own `ensures` on the heap is a call: it sees only what it requires.
        let is_call = ensures.iter().any(|clause| clause.formula.has_heap());
        let mut kept: Vec<Kept> = start
            .chunks
            .iter()
            .filter(|_| !is_call)
            .map(|chunk| Kept { chunk: chunk.clone(), varies: false })
            .collect();
        let (head, head_envs) = loop {
            let mut head = self.forget(
                cycle,
                State { chunks: Vec::new(), ..start.clone() },
                within.clone().filter(|_| is_trusted),
            );
            head.entry = entry.on(start.path);
            let envs = self.produce_head(&mut head, &kept, invariants, owner);
            if kept.is_empty() {
                break (head, envs);
            }
            let back = self.trial(cycle, head.states.clone()).back;
            if self.keeps_frame(back, invariants, owner, &mut kept) {
                break (head, envs);
            }
        };
        let (depth, strays, head_states) = (self.permits.len(), self.strays, head.states.clone());
        let assigns_check = spec.and_then(|spec| spec.assigns.as_ref()?.check);
        // Areas that move with the loop, like `a[0..i]`, are neither used nor checked.
        assigns_check
            .into_iter()
            .filter(|_| within.is_none() && !self.quiet)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|check| self.record((owner, check), Status::Vacuous));
        if let Some((check, areas)) = assigns_check.zip(within) {
            let instrs = cycle.blocks.iter().flat_map(|block| &self.body().blocks[block.index()].instrs);
            let declared = instrs
                .filter_map(|instr| if let Instr::Declare(local, _) = instr { Some(*local) } else { None })
                .collect();
            self.permits.push(Permit {
                areas,
                check: (owner, check),
                birth: head.birth,
                free_locals: (self.frame().serial, declared),
            });
        }
        if ensures.is_empty() {
            let Iteration { back, out } = self.run_from_head(cycle, head);
            self.permits.truncate(depth);
            if !self.quiet {
                back.into_iter().for_each(|state| drop(self.restore_invariants(cycle, state, invariants, owner)));
            }
            return self.resume(out);
        }
        let Some(spec) = spec else { return };
        let mut exits = Vec::new();
        for (state, env) in head_states.into_iter().zip(head_envs) {
            let single =
                Head { entry: head.entry.clone(), states: vec![state.clone()], varying: head.varying.clone(), ..head };
            let Iteration { back, mut out } = self.run_from_head(cycle, single);
            exits.extend(
                out.waiting
                    .remove(&spec.exit)
                    .unwrap_or_default()
                    .into_iter()
                    .inspect(|exit| {
                        drop(self.consume_clauses(
                            exit.clone(),
                            ensures,
                            owner,
                            env.clone().with_label(Label::LoopCurrent(cycle.head), &state),
                        ));
                    })
                    .collect::<Vec<_>>(),
            );
            self.resume(out);
            // The rest of the iterations are a recursive call.
            for (rest, inner) in back
                .into_iter()
                .flat_map(|state| self.restore_invariants(cycle, state, invariants, owner))
                .collect::<Vec<_>>()
            {
                for done in self.after_loop(cycle, spec, rest, inner) {
                    self.consume_clauses(
                        done,
                        ensures,
                        owner,
                        env.clone().with_label(Label::LoopCurrent(cycle.head), &state),
                    );
                }
            }
        }
        self.permits.truncate(depth);
        let entry_env = Env { here: None, ..entry_env }.with_label(Label::LoopCurrent(cycle.head), entry);
        let after = if is_call {
            self.after_loop(
                cycle,
                spec,
                State { chunks: if self.strays == strays { start.chunks } else { Vec::new() }, ..start },
                entry_env,
            )
        } else {
            exits
                .into_iter()
                .flat_map(|exit| self.produce_clauses(exit, ensures, owner, entry_env.clone()))
                .map(|(state, _)| state)
                .collect()
        };
        after.into_iter().for_each(|state| self.send(spec.exit, state));
    }

    /// Whether the areas of a `loop assigns` are the same in every iteration.
    fn is_loop_invariant(&self, cycle: &Loop, assigns: &Assigns) -> bool {
        let instrs = || cycle.blocks.iter().flat_map(|block| &self.body().blocks[block.index()].instrs);
        let effects = &self.program.linkage[self.frame().function].loop_effects[&cycle.head];
        let mut is_fixed = true;
        for region in &assigns.regions {
            region.walk(&mut |spec| match spec {
                Spec::Var(var) => is_fixed &= instrs().flat_map(Instr::defines).all(|other| other != *var),
                Spec::Load(_, access) => {
                    is_fixed &= !effects.writes_through_pointer(*access)
                        && effects.globals.is_empty()
                        && effects.locals.is_empty()
                }
                _ => {}
            });
        }
        is_fixed
    }

    fn produce_clauses(
        &mut self,
        state: State,
        clauses: &'p [Clause],
        owner: Sym,
        env: Env<'p>,
    ) -> Vec<(State, Env<'p>)> {
        let mut states = vec![(state, env)];
        for clause in clauses {
            if !self.in_ioc && self.trust(clause.check.map(|check| (owner, check))) {
                states =
                    states.into_iter().flat_map(|(state, env)| self.produce(state, &clause.formula, env)).collect();
            }
        }
        states
    }

    /// Gives the head its frame and its invariants. Returns the logical variables of each of its states.
    fn produce_head(&mut self, head: &mut Head, kept: &[Kept], invariants: &'p [Clause], owner: Sym) -> Vec<Env<'p>> {
        let mut state = head.states.remove(0);
        for Kept { chunk, varies } in kept {
            let mut chunk = chunk.clone();
            if let (Chunk::Cell { addr, access, value }, true) = (&mut chunk, varies) {
                let (at_entry, atom) = (*value, self.fresh(&mut state, access.ty));
                head.varying.extend(access.ty.int().map(|_| Varying {
                    atom,
                    source: Source::Cell(*addr, *access),
                    at_entry,
                }));
                *value = atom;
            }
            state.chunks.push(chunk);
        }
        let (states, envs) = self.produce_clauses(state, invariants, owner, self.frame_env()).into_iter().unzip();
        head.states = states;
        envs
    }

    /// Whether every iteration gives the frame back. If not, weakens it.
    fn keeps_frame(&mut self, back: Vec<State>, invariants: &'p [Clause], owner: Sym, kept: &mut Vec<Kept>) -> bool {
        let was_quiet = std::mem::replace(&mut self.quiet, true);
        let rests: Vec<_> = back
            .into_iter()
            .flat_map(|state| self.consume_clauses(state, invariants, owner, self.frame_env()))
            .collect();
        self.quiet = was_quiet;
        let mut states: Vec<State> = rests.into_iter().map(|(state, _)| state).collect();
        let mut is_kept = true;
        kept.retain_mut(|Kept { chunk, varies }| {
            loop {
                let (mut wanted, mut unknowns) = (chunk.clone(), Vec::new());
                if let (Chunk::Cell { value, .. }, true) = (&mut wanted, *varies) {
                    *value = self.prover.terms.var(crate::logic::range::Range::ALL);
                    unknowns.push(*value);
                }
                let take = |state: &State| self.take_chunks(state, std::slice::from_ref(&wanted), unknowns.clone());
                if let Some(rest) = states.iter().map(take).collect::<Option<Vec<_>>>() {
                    states = rest.concat();
                    return true;
                }
                is_kept = false;
                if !matches!(chunk, Chunk::Cell { .. }) || std::mem::replace(varies, true) {
                    return false;
                }
            }
        });
        is_kept
    }

    fn restore_invariants(
        &mut self,
        cycle: &Loop,
        state: State,
        invariants: &'p [Clause],
        owner: Sym,
    ) -> Vec<(State, Env<'p>)> {
        let env = self.frame_env().with_label(Label::LoopCurrent(cycle.head), &state);
        self.consume_clauses(state, invariants, owner, env)
    }

    /// The states after a loop with `ensures`, as a call from a state whose `requires` has been taken.
    fn after_loop(&mut self, cycle: &'p Loop, spec: &'p LoopSpec, before: State, env: Env<'p>) -> Vec<State> {
        let (owner, mut after) = (self.key(CheckId(0)).0, self.forget(cycle, before, None).states.remove(0));
        if !spec.ensures.iter().any(|clause| clause.formula.has_heap()) {
            after.chunks.clear();
        }
        self.produce_clauses(after, &spec.ensures, owner, env).into_iter().map(|(state, _)| state).collect()
    }
}
