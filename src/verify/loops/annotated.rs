//! Loops with annotations, and loops in states that own heap.

use super::iteration::Iteration;
use super::{LoopRun, fixed_point};
use crate::core::{Assigns, Clause, Instr, Label, LoopSpec, Spec};
use crate::logic::range::Range;
use crate::verify::contracts::{consume_clauses, produce_clauses};
use crate::verify::facts::{Goal, Reason, Status};
use crate::verify::heap::Heap;
use crate::verify::invariants::{Head, Source, Varying};
use crate::verify::symbolic::{Area, Chunk, Context, Env, Permit, State};
use std::rc::Rc;

/// The heap that the invariant does not mention. The body may use it, but must give it back.
struct Kept {
    chunk: Chunk,
    /// Whether the body changes the cell's value.
    varies: bool,
}

/// One way to enter the loop.
struct Start<'p> {
    /// Without the heap that the invariants took.
    rest: State,
    env: Env<'p>,
}

pub(super) fn run(run: &mut LoopRun, entry: &State) -> bool {
    if run.spec().is_none() && !run.cx.owns_heap() {
        return false;
    }
    run.check_registers();
    let mut entry = entry.clone();
    entry.mark(Label::LoopEntry(run.cycle.head));
    entry.mark(Label::LoopCurrent(run.cycle.head));
    let mut starts = run.consume(entry.clone(), run.invariants(), run.cx.frame_env());
    // Branches differ in their frames only where the heap was matched in several ways.
    if starts.len() > 1 && !has_heap(run.invariants()) {
        starts = vec![(entry.clone(), run.cx.frame_env().at(&entry))];
    }
    for (rest, env) in starts {
        run.run_from(&entry, Start { rest, env });
    }
    true
}

fn has_heap(clauses: &[Clause]) -> bool {
    clauses.iter().any(|clause| clause.formula.has_heap())
}

impl<'p> LoopRun<'_, 'p> {
    fn invariants(&self) -> &'p [Clause] {
        self.spec().map_or(&[], |spec| &spec.invariants)
    }

    /// A loop with its own `ensures` on the heap is a call: it sees only what it requires.
    fn is_like_call(&self) -> bool {
        self.spec().is_some_and(|spec| has_heap(&spec.ensures))
    }

    fn consume(&mut self, state: State, clauses: &'p [Clause], env: Env<'p>) -> Vec<(State, Env<'p>)> {
        let owner = self.cx.function_sym();
        consume_clauses(self.cx, state, clauses, owner, env)
    }

    /// The clauses are not checked after a permitted overflow, so they are not assumed there.
    fn produce(&mut self, state: State, clauses: &'p [Clause], env: Env<'p>) -> Vec<(State, Env<'p>)> {
        if self.cx.in_ioc() {
            return vec![(state, env)];
        }
        let owner = self.cx.function_sym();
        produce_clauses(self.cx, state, clauses, owner, env)
    }

    fn permitting<T>(&mut self, permit: Option<Permit>, work: impl FnOnce(&mut LoopRun<'_, 'p>) -> T) -> T {
        let LoopRun { cycle, runner, .. } = *self;
        self.cx.permitting(permit, |cx| work(&mut LoopRun { cx, cycle, runner }))
    }

    fn run_from(&mut self, entry: &State, start: Start<'p>) {
        let assigns = self.spec().and_then(|spec| spec.assigns.as_ref());
        let mut areas: Option<Rc<[Area]>> = None;
        let mut trusted_areas = None;
        if let Some(assigns) = assigns
            && self.has_fixed_areas(assigns)
        {
            let mut env = self.cx.frame_env().at(entry);
            areas = Some(self.cx.assigned_areas(&mut env, assigns).into());
            if !self.cx.in_ioc() && self.cx.trust(assigns.check.map(|check| self.cx.key(check))) {
                trusted_areas = areas.clone();
            }
        }
        let (head, envs) = self.head_with_frame(entry, &start.rest, trusted_areas);
        let permit = assigns.and_then(|assigns| self.permit(assigns, areas, &head));
        match self.spec() {
            Some(spec) if !spec.ensures.is_empty() => {
                let strays = self.cx.strays();
                let exits = self.permitting(permit, |run| run.check_ensures(spec, &head, envs));
                let has_strayed = self.cx.strays() != strays;
                self.leave_by_ensures(spec, entry, start, exits, has_strayed);
            }
            _ => {
                let Iteration { back, out } = self.permitting(permit, |run| fixed_point::iterate_from(run, head));
                if !self.cx.is_quiet() {
                    for state in back {
                        self.restore_invariants(state);
                    }
                }
                self.cx.resume(out);
            }
        }
    }

    /// Checks that the loop assigns no register that its `loop assigns` leaves out.
    fn check_registers(&mut self) {
        let Some((unlisted, check)) = self.spec().and_then(|spec| spec.unlisted.as_ref()) else { return };
        let Some(key) = self.cx.key_to_prove(Some(*check)) else { return };
        let body = self.cx.body();
        let status = match self.cycle.instrs(body).flat_map(Instr::defines).find(|var| unlisted.contains(var)) {
            Some(var) => {
                let name = body.vars[var.index()].name.as_deref().unwrap_or("a variable");
                Status::open(Reason::Missing(format!("the loop leaves `{name}` as it is")))
            }
            None => Status::Vacuous,
        };
        self.cx.record(key, status);
    }

    /// Whether the areas of a `loop assigns` are the same in every iteration.
    fn has_fixed_areas(&self, assigns: &Assigns) -> bool {
        let effects = &self.cx.program.linkage[self.cx.function()].loop_effects[&self.cycle.head];
        let writes_by_name = !effects.globals.is_empty() || !effects.locals.is_empty();
        let mut is_fixed = true;
        for region in &assigns.regions {
            region.walk(&mut |spec| match spec {
                Spec::Var(var) => {
                    is_fixed &= self.cycle.instrs(self.cx.body()).flat_map(Instr::defines).all(|other| other != *var)
                }
                Spec::Load(_, access) => is_fixed &= !effects.writes_through_pointer(*access) && !writes_by_name,
                _ => {}
            });
        }
        is_fixed
    }

    fn permit(&mut self, assigns: &Assigns, areas: Option<Rc<[Area]>>, head: &Head) -> Option<Permit> {
        let check = self.cx.key(assigns.check?);
        // Areas that move with the loop, like `a[0..i]`, are neither used nor proved.
        let Some(areas) = areas else {
            if self.cx.goal(check) == Goal::Prove {
                let missing = "the clause names the same memory in every iteration".to_owned();
                self.cx.record(check, Status::open(Reason::Missing(missing)));
            }
            return None;
        };
        let mut declared = Vec::new();
        for instr in self.cycle.instrs(self.cx.body()) {
            if let Instr::Declare(local, _) = instr {
                declared.push(*local);
            }
        }
        Some(Permit { areas, check, birth: head.birth, own_locals: Some((self.cx.frame_id(), declared)) })
    }

    /// The head with its invariants, and as much of the frame as every iteration gives back.
    /// Also gives the logical variables of each of its states.
    fn head_with_frame(&mut self, entry: &State, rest: &State, within: Option<Rc<[Area]>>) -> (Head, Vec<Env<'p>>) {
        let mut kept = Vec::new();
        if !self.is_like_call() {
            kept.extend(rest.chunks.iter().map(|chunk| Kept { chunk: chunk.clone(), varies: false }));
        }
        loop {
            let mut head = Head::forget(self.cx, self.cycle, rest.clone().without_heap(), within.clone());
            head.entry = entry.on(rest.path);
            let envs = self.produce_head(&mut head, &kept);
            if kept.is_empty() {
                return (head, envs);
            }
            let back = self.trial(head.states.clone()).back;
            if self.keeps_frame(back, &mut kept) {
                return (head, envs);
            }
        }
    }

    fn produce_head(&mut self, head: &mut Head, kept: &[Kept]) -> Vec<Env<'p>> {
        let mut state = head.states.remove(0);
        for Kept { chunk, varies } in kept {
            let mut chunk = chunk.clone();
            if let Chunk::Cell { addr, access, value } = &mut chunk
                && *varies
            {
                let atom = self.cx.fresh(&mut state, access.ty);
                if access.ty.int().is_some() {
                    head.varying.push(Varying { atom, source: Source::Cell(*addr, *access), at_entry: *value });
                }
                *value = atom;
            }
            state.chunks.push(chunk);
        }
        let (states, envs) = self.produce(state, self.invariants(), self.cx.frame_env()).into_iter().unzip();
        head.states = states;
        envs
    }

    /// Whether every iteration gives the frame back. If not, weakens it.
    fn keeps_frame(&mut self, back: Vec<State>, kept: &mut Vec<Kept>) -> bool {
        let invariants = self.invariants();
        let owner = self.cx.function_sym();
        let mut states = Vec::new();
        for state in back {
            let cases = self.cx.quietly(|cx| consume_clauses(cx, state, invariants, owner, cx.frame_env()));
            states.extend(cases.into_iter().map(|(rest, _)| rest));
        }
        let mut is_kept = true;
        for mut piece in std::mem::take(kept) {
            let mut rests = take_from_each(self.cx, &states, &piece);
            is_kept &= rests.is_some();
            if rests.is_none() && matches!(piece.chunk, Chunk::Cell { .. }) && !piece.varies {
                piece.varies = true;
                rests = take_from_each(self.cx, &states, &piece);
            }
            if let Some(rests) = rests {
                states = rests;
                kept.push(piece);
            }
        }
        is_kept
    }

    fn restore_invariants(&mut self, state: State) -> Vec<(State, Env<'p>)> {
        let env = self.cx.frame_env().with_label(Label::LoopCurrent(self.cycle.head), &state);
        self.consume(state, self.invariants(), env)
    }

    /// Checks the loop's `ensures` from the start of any iteration. Gives the states at its exit.
    fn check_ensures(&mut self, spec: &'p LoopSpec, head: &Head, envs: Vec<Env<'p>>) -> Vec<State> {
        let mut all_exits = Vec::new();
        for (state, env) in head.states.iter().zip(envs) {
            let env = env.with_label(Label::LoopCurrent(self.cycle.head), state);
            let mut single = head.clone();
            single.states = vec![state.clone()];
            let Iteration { back, mut out } = fixed_point::iterate_from(self, single);
            for exit in out.waiting.remove(&spec.exit).unwrap_or_default() {
                self.consume(exit.clone(), &spec.ensures, env.clone());
                all_exits.push(exit);
            }
            self.cx.resume(out);
            // The rest of the iterations are a recursive call.
            let calls: Vec<_> = back.into_iter().flat_map(|state| self.restore_invariants(state)).collect();
            for (rest, inner) in calls {
                for done in self.after_call(spec, rest, inner) {
                    self.consume(done, &spec.ensures, env.clone());
                }
            }
        }
        all_exits
    }

    fn leave_by_ensures(
        &mut self,
        spec: &'p LoopSpec,
        entry: &State,
        start: Start<'p>,
        exits: Vec<State>,
        has_strayed: bool,
    ) {
        let env = Env { here: None, ..start.env }.with_label(Label::LoopCurrent(self.cycle.head), entry);
        let mut after = Vec::new();
        if self.is_like_call() {
            let frame = if has_strayed { start.rest.without_heap() } else { start.rest };
            after = self.after_call(spec, frame, env);
        } else {
            for exit in exits {
                after.extend(self.produce(exit, &spec.ensures, env.clone()).into_iter().map(|(state, _)| state));
            }
        }
        for state in after {
            self.cx.send(spec.exit, state);
        }
    }

    /// The states after a loop with `ensures`, as a call from a state whose `requires` has been taken.
    fn after_call(&mut self, spec: &'p LoopSpec, before: State, env: Env<'p>) -> Vec<State> {
        let mut after = self.forget(before).states.remove(0);
        if !self.is_like_call() {
            after.chunks.clear();
        }
        self.produce(after, &spec.ensures, env).into_iter().map(|(state, _)| state).collect()
    }
}

/// What is left of the states without a piece of the frame, if each has it.
fn take_from_each(cx: &mut Context, states: &[State], piece: &Kept) -> Option<Vec<State>> {
    let mut wanted = piece.chunk.clone();
    let mut unknowns = Vec::new();
    if let Chunk::Cell { value, .. } = &mut wanted
        && piece.varies
    {
        *value = cx.prover.terms.var(Range::ALL);
        unknowns.push(*value);
    }
    let mut rests = Vec::new();
    for state in states {
        rests.extend(Heap::new(cx).take_chunk(state, wanted.clone(), unknowns.clone())?);
    }
    Some(rests)
}
