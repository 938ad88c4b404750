//! Runs one function forward on symbolic states.

use super::facts::{Bounds, CheckKey, Goal, Mode, Outcome, Reason, Status};
use super::knowledge::Knowledge;
use super::memory::{Area, History, Write};
use super::state::{State, UNSET};
use crate::core::graph::{Graph, Step};
use crate::core::{
    Access, BlockId, Body, CheckId, Exit, Instr, IntType, Label, Object, Op, Scalar, Sort, Sym, Unmodelled, Var,
};
use crate::link::Program;
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::{Node, Term};
use crate::prover::path::Path;
use crate::prover::{Proof, Prover};
use crate::spec::primitives::Meaning;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// A `default` assumes that no case matched, up to this many cases.
const CASES_EXCLUDED: usize = 64;

/// One activation: of the function being verified, or of a callee that is inlined.
pub struct Frame {
    pub function: usize,
    /// The time it was made, which also tells it from others.
    pub serial: u32,
    pub temporaries: Vec<Term>,
    pub flow: Flow,
    pub entry: Rc<State>,
    pub logicals: Vec<Option<Term>>,
    /// The register whose constant values keep states apart.
    pub split_on: Option<usize>,
}

/// The states that have reached a block that has not run yet, or a `return`.
#[derive(Default)]
pub struct Flow {
    pub waiting: FxHashMap<BlockId, Vec<State>>,
    pub returned: Vec<(State, Option<Term>)>,
}

/// An `assigns` clause in force.
pub struct Permit {
    pub areas: Rc<[Area]>,
    pub check: CheckKey,
    /// Objects made after this time may be written freely, and so may these locals of that frame.
    pub birth: u32,
    pub free_locals: (u32, Vec<u32>),
}

pub struct Engine<'p> {
    pub program: &'p Program,
    pub knowledge: &'p Knowledge<'p>,
    pub summary_of: &'p dyn Fn(usize) -> Bounds,
    pub mode: Mode,
    pub prover: Prover,
    pub history: History,
    pub frames: Vec<Frame>,
    pub outcome: Outcome,
    /// Whether this is a trial iteration of a loop, which reports nothing.
    pub quiet: bool,
    /// Whether states keep track of the heap that they own.
    pub owning: bool,
    /// Whether there are contracts to prove, which need memory in more detail.
    pub is_specified: bool,
    /// Whether an `ioc` case is being verified.
    pub in_ioc: bool,
    /// The case of its own contract that is being verified.
    pub case: usize,
    pub permits: Vec<Permit>,
    /// Counts the writes that may have hit heap which the state does not own.
    pub strays: u32,
    /// Counts the instructions run.
    pub work: u64,
    /// Why some values are unknown.
    pub causes: FxHashMap<Term, Reason>,
    /// The lemma being proved, which may be used on smaller instances.
    pub hypothesis: Option<Sym>,
    pub meanings: FxHashMap<(Op, IntType), Arc<Meaning>>,
}

impl<'p> Engine<'p> {
    pub fn new(knowledge: &'p Knowledge<'p>, summary_of: &'p dyn Fn(usize) -> Bounds, mode: Mode) -> Engine<'p> {
        Engine {
            program: knowledge.program,
            knowledge,
            summary_of,
            mode,
            prover: Prover::new(mode.budget),
            history: History::default(),
            frames: Vec::new(),
            outcome: Outcome::default(),
            quiet: false,
            owning: false,
            is_specified: false,
            in_ioc: false,
            case: 0,
            permits: Vec::new(),
            strays: 0,
            work: 0,
            causes: FxHashMap::default(),
            hypothesis: None,
            meanings: FxHashMap::default(),
        }
    }

    pub fn empty_state(&mut self, is_initial: bool) -> State {
        State {
            path: Path::ROOT,
            memory: self.start_memory(is_initial),
            registers: Vec::new(),
            chunks: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    pub(super) fn frame_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    pub(super) fn body(&self) -> &'p Body {
        &self.program.functions[self.frame().function].body
    }

    pub(super) fn graph(&self) -> &'p Graph {
        &self.program.graphs[self.frame().function]
    }

    pub(super) fn key(&self, check: CheckId) -> CheckKey {
        (self.program.functions[self.frame().function].sym, check)
    }

    /// Runs a body from a state without registers, and gives the states in which it returns.
    pub(super) fn run_body(
        &mut self,
        function: usize,
        mut state: State,
        arguments: &[Term],
        logicals: Vec<Option<Term>>,
    ) -> Vec<(State, Option<Term>)> {
        let (body, graph) = (&self.program.functions[function].body, &self.program.graphs[function]);
        state.registers = vec![UNSET; graph.slot_vars.len()];
        state.registers[..arguments.len()].copy_from_slice(arguments);
        let (serial, temporaries, entry) =
            (self.prover.terms.tick(), vec![UNSET; body.vars.len()], Rc::new(state.clone()));
        self.frames.push(Frame {
            function,
            serial,
            temporaries,
            flow: Flow::default(),
            entry,
            logicals,
            split_on: None,
        });
        self.send(BlockId(0), state);
        self.run_steps(&graph.steps);
        let mut returned = self.frames.pop().map(|frame| frame.flow.returned).unwrap_or_default();
        returned.iter_mut().for_each(|(state, _)| self.release_locals(state, serial));
        returned
    }

    pub(super) fn send(&mut self, to: BlockId, state: State) {
        self.frame_mut().flow.waiting.entry(to).or_default().push(state);
    }

    pub(super) fn take_waiting(&mut self, block: BlockId) -> Vec<State> {
        let states = self.frame_mut().flow.waiting.remove(&block).unwrap_or_default();
        self.merge(states, Some(&self.graph().live[block.index()]))
    }

    pub(super) fn run_steps(&mut self, steps: &'p [Step]) {
        for step in steps {
            match step {
                Step::Loop(inner) => self.run_loop(inner),
                Step::Block(block) => {
                    for state in self.take_waiting(*block) {
                        // A loop that never repeats, or is entered elsewhere, still has its invariant checked.
                        let clauses = self.body().loop_at(*block).map_or(&[][..], |spec| &spec.invariants);
                        clauses
                            .iter()
                            .for_each(|clause| drop(self.check_formula(state.clone(), &clause.formula, clause.check)));
                        self.run_block(*block, 0, state);
                    }
                }
            }
        }
    }

    pub(super) fn run_block(&mut self, id: BlockId, from: usize, mut state: State) {
        let block = &self.body().blocks[id.index()];
        self.work += (block.instrs.len() - from + 1) as u64;
        for (index, instr) in block.instrs.iter().enumerate().skip(from) {
            let mut results = match instr {
                Instr::Call(call) => self.call(state, call),
                Instr::Assert(formula, check) => {
                    self.check_formula(state, formula, Some(*check)).into_iter().map(|state| (state, None)).collect()
                }
                Instr::Load(_, place) | Instr::Store(place, _) if self.owning => self.owned_access(state, instr, place),
                _ => match self.simple(&mut state, instr) {
                    Some(()) => continue,
                    None => return,
                },
            };
            let resume = |this: &mut Self, (mut state, value): (State, Option<Term>)| {
                if let Some(var) = instr.defines().next() {
                    let value = value.unwrap_or_else(|| this.fresh(&mut state, this.body().type_of(var)));
                    this.set(&mut state, var, value);
                }
                state
            };
            let Some(last) = results.pop() else { return };
            for other in results {
                let other = resume(self, other);
                self.run_block(id, index + 1, other);
            }
            state = resume(self, last);
        }
        self.leave(state, &block.exit);
    }

    /// An instruction that leads to one state at most.
    fn simple(&mut self, state: &mut State, instr: &'p Instr) -> Option<()> {
        match instr {
            Instr::Assign(var, value) => {
                let value = self.value(state, value)?;
                self.set(state, *var, value);
            }
            Instr::Uninit(var) | Instr::Any(var, _) => {
                let value = self.fresh(state, self.body().type_of(*var));
                if let Instr::Any(_, why) = instr {
                    self.causes.insert(value, Reason::Unmodelled(*why));
                }
                self.set(state, *var, value);
            }
            Instr::Load(var, place) => {
                let addr = self.locate(state, place)?;
                let value = self.read(state, addr, place.access);
                self.set(state, *var, value);
            }
            Instr::Store(place, value) => {
                let (addr, value) = (self.locate(state, place)?, self.value(state, value)?);
                self.store(state, addr, place.access, value);
            }
            Instr::Copy { to, bytes, .. } | Instr::Zero { to, bytes } => {
                let to = self.value(state, to)?;
                let area = self.area(to, *bytes, Access::BYTE);
                let write = if let Instr::Copy { from, .. } = instr {
                    Write::Copy(area, self.value(state, from)?)
                } else {
                    Write::Zero(area)
                };
                self.overwrite(state, write, &[area]);
            }
            Instr::Declare(local, size) => {
                let addr = self.address(Object::Local(*local));
                let size = size.as_ref().map(|size| self.value(state, size));
                self.declare(state, addr, size.flatten());
            }
            Instr::Clobber(Some(pointer), _) => {
                let pointer = self.value(state, pointer)?;
                let area = self.whole_area(pointer);
                self.overwrite(state, Write::Areas([area].into()), &[area]);
            }
            Instr::Clobber(None, Unmodelled::Setjmp) => self.disturb(state, Write::Everything),
            Instr::Clobber(None, _) => self.apply_effects(state, &Arc::new(Effects::everything_escaped())),
            Instr::Primitive(primitive) => self.primitive(state, primitive)?,
            Instr::CheckSize(origin, check) => {
                let origin = self.value(state, origin)?;
                let is_right = self.prover.terms.is_zero(origin);
                self.check(state.path, Some(*check), is_right);
            }
            Instr::Mark(label) => state.mark(Label::Mark(*label)),
            Instr::Call(_) | Instr::Assert(..) => {}
        }
        Some(())
    }

    fn leave(&mut self, mut state: State, exit: &'p Exit) -> Option<()> {
        match exit {
            Exit::Goto(to) => self.send(*to, state),
            Exit::Branch(test, yes, no) => {
                let holds = self.condition(&mut state, test)?;
                let fails = self.prover.terms.not(holds);
                let (taken, passed) = (self.prover.assume(state.path, holds), self.prover.assume(state.path, fails));
                taken.into_iter().for_each(|path| self.send(*yes, state.on(path)));
                self.send(*no, State { path: passed?, ..state });
            }
            Exit::Switch(value, cases, default) => {
                let (value, mut rest) = (self.value(&mut state, value)?, Some(state.path));
                for &(low, high, to) in cases {
                    let terms = &mut self.prover.terms;
                    let (low_term, high_term) = (terms.int(low), terms.int(high));
                    let bounds = if low == high {
                        vec![terms.eq(value, low_term)]
                    } else {
                        vec![terms.le(low_term, value), terms.le(value, high_term)]
                    };
                    let matches = terms.all(bounds);
                    let differs = terms.not(matches);
                    self.prover.assume(state.path, matches).into_iter().for_each(|path| self.send(to, state.on(path)));
                    if cases.len() <= CASES_EXCLUDED || differs == Term::FALSE {
                        rest = rest.and_then(|path| self.prover.assume(path, differs));
                    }
                }
                self.send(*default, State { path: rest?, ..state });
            }
            Exit::Jump(_, targets) => targets.iter().for_each(|to| self.send(*to, state.clone())),
            Exit::Return(value) => {
                let value = match value {
                    Some(value) => Some(self.value(&mut state, value)?),
                    None => None,
                };
                self.frame_mut().flow.returned.push((state, value));
            }
            Exit::Stop => {}
        }
        Some(())
    }

    pub(super) fn range_of(&self, ty: Scalar) -> Range {
        match ty {
            Scalar::Int(ty) => Range::of(ty),
            Scalar::Pointer => Range::of(self.program.target.size_type()),
            Scalar::Float(_) => Range::ALL,
        }
    }

    /// Any value of a type. Floating values have no model, so one term stands for all.
    pub(super) fn fresh(&mut self, state: &mut State, ty: Scalar) -> Term {
        let sort = match ty {
            Scalar::Float(_) => return Term::ZERO,
            Scalar::Pointer => Sort::Pointer,
            Scalar::Int(_) => Sort::Int,
        };
        let value = self.prover.terms.var_of(sort, self.range_of(ty));
        self.keep_in_type(state, value, ty);
        value
    }

    /// Ranges cannot hold the limits of the widest types, so the path must.
    fn keep_in_type(&mut self, state: &mut State, value: Term, ty: Scalar) {
        if let Some(ty) = ty.int().filter(|ty| ty.limits().is_none()) {
            let fits = self.prover.terms.fits(value, ty);
            state.path = self.prover.assume(state.path, fits).unwrap_or(state.path);
        }
    }

    pub(super) fn get(&mut self, state: &mut State, var: Var) -> Term {
        let value = self.graph().slots[var.index()]
            .map_or(self.frame().temporaries[var.index()], |slot| state.registers[slot as usize]);
        let wrapped = if let Node::Wrap(ty, inner) = *self.prover.terms.node(value) { Some((ty, inner)) } else { None };
        let better = match wrapped {
            _ if value == UNSET => self.fresh(state, self.body().type_of(var)),
            // A later test may have shown that nothing wrapped, as in `while (n--)`.
            Some((ty, inner)) if self.prover.range(state.path, inner).fits(ty) => inner,
            _ => return value,
        };
        // States that split in this block share its temporaries, so what one path shows must not change them.
        if self.graph().slots[var.index()].is_some() {
            self.set(state, var, better);
        }
        better
    }

    pub(super) fn set(&mut self, state: &mut State, var: Var, value: Term) {
        match self.graph().slots[var.index()] {
            Some(slot) => state.registers[slot as usize] = value,
            None => self.frame_mut().temporaries[var.index()] = value,
        }
    }

    pub(super) fn read(&mut self, state: &mut State, addr: Term, access: Access) -> Term {
        if access.volatile {
            let value = self.fresh(state, access.ty);
            self.causes.insert(value, Reason::Volatile);
            return value;
        }
        let value = self.peek(state, addr, access);
        self.keep_in_type(state, value, access.ty);
        value
    }

    /// Whether a fact holds, which is recorded as the check's result in this state.
    pub(super) fn check(&mut self, path: Path, check: Option<CheckId>, fact: Term) -> bool {
        let goal = check.map_or(Goal::Ignore, |check| self.goal(self.key(check)));
        let Some(check) = check.filter(|_| goal == Goal::Prove) else {
            return goal == Goal::Proved || self.prover.shows(path, fact);
        };
        let proof = if self.has_failed(self.key(check)) && !self.prover.shows(path, fact) {
            Proof::Unproved
        } else {
            self.prover.prove(path, fact)
        };
        let status = match proof {
            Proof::Proved => Status::Proved,
            _ if self.in_ioc && self.body().checks[check.index()].rule.is_overflow() => Status::Intended,
            _ => self.failure(path, fact, proof, None),
        };
        self.record(self.key(check), status);
        proof == Proof::Proved
    }

    pub(super) fn goal(&self, (sym, check): CheckKey) -> Goal {
        let function = self.program.index[&sym];
        // A function that is verified for all arguments needs no second look where it is inlined.
        let is_covered = self.frames.first().is_some_and(|root| root.function != function)
            && self.knowledge.takes_anything[function];
        match self.knowledge.goals[function][check.index()] {
            Goal::Prove if self.quiet || is_covered => Goal::Ignore,
            goal => goal,
        }
    }

    pub(super) fn has_failed(&self, key: CheckKey) -> bool {
        matches!(self.outcome.checks.get(&key), Some(Status::Open { .. }))
    }

    pub(super) fn record(&mut self, key: CheckKey, status: Status) {
        let status = match self.outcome.checks.remove(&key) {
            Some(known) => known.join(status),
            None => status,
        };
        self.outcome.checks.insert(key, status);
    }

    pub(super) fn failure(&mut self, path: Path, fact: Term, proof: Proof, missing: Option<String>) -> Status {
        let mut reason = if proof == Proof::OverBudget {
            Reason::Budget
        } else {
            missing.map_or(Reason::Unbounded, Reason::Missing)
        };
        let (mut pending, mut budget) = (vec![fact], 64);
        while let Some(part) = pending.pop().filter(|_| budget > 0) {
            budget -= 1;
            reason = self.causes.get(&part).filter(|cause| **cause > reason).cloned().unwrap_or(reason);
            if !matches!(self.prover.terms.node(part), Node::Apply(..)) {
                pending.extend(self.prover.terms.node(part).children());
            }
        }
        let denied = self.prover.terms.not(fact);
        Status::Open { reason, always: proof != Proof::OverBudget && self.prover.shows(path, denied) }
    }

    /// Whether an obligation may be assumed. The outcome then rests on it.
    pub(super) fn trust(&mut self, key: Option<CheckKey>) -> bool {
        let Some(key) = key else { return true };
        let is_trusted = !self.knowledge.distrusted.contains(&key);
        self.outcome.relied_on.extend(is_trusted.then_some(key));
        is_trusted
    }
}
