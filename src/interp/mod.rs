//! The core language's concrete interpreter. A run that reaches a failure is a witness.
//!
//! It stops wherever C has no defined next step or the model has no value, so what it reaches is real.
//! Values can carry a term over the inputs beside their number, which the search for witnesses uses.

mod acceleration;
mod calls;
mod causes;
mod channels;
mod expressions;
mod formulas;
mod hooks;
pub mod inputs;
mod library;
mod library_state;
mod memory;
mod naming;
mod outside;
mod pointers;
mod promises;
pub mod random;
mod record;
mod returning;
mod scanning;
pub mod script;
mod scripted;
mod spec_values;
pub mod startup;
#[cfg(test)]
mod tests;

pub use causes::{Cause, Root};
pub use record::{Recording, Replay, ReplayCall, ReplayCell, ReplayValue};
pub use scripted::{Contents, Given};

use crate::core::eval::{self, Outcome};
use crate::core::shapes::Within;
use crate::core::{
    Arith, BlockId, Body, CheckId, Comparison, Exit, Expr, FunctionId, Instr, Label, Op, Primitive, Site, Unmodelled,
    Var,
};
use crate::link::{Entry, Program};
use crate::logic::term::{Term, Terms};
use acceleration::Tracer;
use inputs::{Assignment, InputId, Inputs, Key};
use memory::{Background, Memory, ObjectId};
use rustc_hash::FxHashMap;
use scripted::ScriptRun;

/// Deeper calls would overflow the stack of a compiled program too.
const CALL_DEPTH: usize = 4000;
/// A run records this many conditions, and builds terms for this many steps.
const EVENTS_KEPT: usize = 600;
const SHADOWED_STEPS: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Data {
    Int(i128),
    Pointer(ObjectId, i64),
    Float(f64),
    /// A set or bag, by its index in `Machine::collections`.
    Collection(u32),
    /// A value without a model. Nothing may depend on it.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub data: Data,
    /// The number, or the pointer's offset, as a term over the inputs.
    pub shadow: Option<Term>,
    /// Whether it comes from outside the program.
    pub outside: bool,
}

/// Why a run ended before its entry returned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// It exited, met undefined behaviour, or needed a value without a model.
    Ended,
    OutOfSteps,
}

pub type Step<T> = Result<T, Halt>;

/// A function and one of its checks.
pub type CheckRef = (FunctionId, CheckId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// The edge to this block of this function was not taken.
    Edge(FunctionId, BlockId),
    /// The check passed.
    Check(CheckRef),
    /// A condition inside a contract, by where it is in memory, and its outcome.
    Condition(usize, bool),
    /// An assumption failed, which ended the run.
    Assumption(usize),
}

/// A fact about the inputs that held in a run, and what its negation would lead to.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub fact: Term,
    pub otherwise: Option<Choice>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub check: CheckRef,
    pub operands: Vec<Value>,
    /// The calls that led here, outermost first.
    pub calls: Vec<(FunctionId, Site)>,
    /// How many events the run had, this one included, if none was left out.
    pub events_before: Option<usize>,
}

struct Frame {
    function: FunctionId,
    /// Where its registers start in `Machine::registers`.
    base: usize,
    locals: Vec<Option<ObjectId>>,
    /// The call that it is making.
    site: Site,
    /// Set while it runs in an `ioc` case, to the caller's check.
    in_ioc: Option<Option<CheckRef>>,
    scope: Option<Box<spec_values::Scope>>,
}

pub struct Machine<'a> {
    program: &'a Program,
    /// Tells whether a check may fail, as far as the verifier knows, and whether a witness is wanted.
    judge: &'a dyn Fn(CheckRef) -> (bool, bool),
    pub terms: &'a mut Terms,
    pub inputs: &'a mut Inputs,
    assignment: &'a Assignment,
    memory: Memory<'a>,
    frames: Vec<Frame>,
    registers: Vec<Value>,
    collections: Vec<Vec<i128>>,
    occurrences: FxHashMap<(FunctionId, u32), u32>,
    tracer: Option<Tracer>,
    library: library_state::LibraryState,
    shadowing: bool,
    /// The step at which terms end. Each call of a script moves it on.
    shadowed_steps: u64,
    /// How the load that is being made is written.
    loading: Option<Within>,
    step_limit: u64,
    /// Whether the globals that outside code or a contract can set have any value.
    free_globals: (bool, bool),
    /// The functions that may have run before the entry.
    constructors: &'a mut Option<Vec<FunctionId>>,
    /// The objects that the library has kept a pointer to.
    kept: Vec<ObjectId>,
    pub steps: u64,
    pub used: Vec<(InputId, i128)>,
    values: FxHashMap<InputId, Value>,
    pub events: Vec<Event>,
    pub failures: Vec<Failure>,
    /// The blocks that ran, by function.
    pub covered: &'a mut FxHashMap<FunctionId, Vec<bool>>,
    pub new_blocks: u32,
    /// Whether an operation has wrapped that is not known to be meant.
    pub has_wrapped: bool,
    /// Input pointers that the run compared with others, each with a place that would have been related.
    pub wanted_aliases: Vec<(InputId, inputs::Alias)>,
    pub recording: Option<Recording>,
    pub script: ScriptRun,
}

impl Value {
    pub const UNKNOWN: Value = Value::of(Data::Unknown);

    pub const fn of(data: Data) -> Value {
        Value { data, shadow: None, outside: false }
    }

    pub const fn int(value: i128) -> Value {
        Value::of(Data::Int(value))
    }

    pub fn number(self) -> Option<i128> {
        if let Data::Int(value) = self.data { Some(value) } else { None }
    }
}

/// What one search keeps between its runs.
#[derive(Default)]
pub struct Session {
    pub terms: Terms,
    pub inputs: Inputs,
    pub covered: FxHashMap<FunctionId, Vec<bool>>,
    constructors: Option<Vec<FunctionId>>,
}

impl<'a> Machine<'a> {
    pub fn new(
        program: &'a Program,
        judge: &'a dyn Fn(CheckRef) -> (bool, bool),
        session: &'a mut Session,
        assignment: &'a Assignment,
        step_limit: u64,
    ) -> Machine<'a> {
        Machine {
            program,
            judge,
            terms: &mut session.terms,
            inputs: &mut session.inputs,
            covered: &mut session.covered,
            assignment,
            memory: Memory::default(),
            frames: Vec::new(),
            registers: Vec::new(),
            collections: Vec::new(),
            occurrences: FxHashMap::default(),
            tracer: None,
            library: library_state::LibraryState::default(),
            shadowing: true,
            shadowed_steps: SHADOWED_STEPS,
            loading: None,
            step_limit,
            free_globals: (false, false),
            constructors: &mut session.constructors,
            kept: Vec::new(),
            steps: 0,
            used: Vec::new(),
            values: FxHashMap::default(),
            events: Vec::new(),
            failures: Vec::new(),
            new_blocks: 0,
            has_wrapped: false,
            wanted_aliases: Vec::new(),
            recording: None,
            script: ScriptRun::default(),
        }
    }

    /// Makes the run a plain concrete one, which ends at the given check and notes what it was given.
    pub fn confirming(mut self, target: CheckRef) -> Machine<'a> {
        self.shadowing = false;
        self.recording = Some(Recording::new(target));
        self
    }

    pub fn run(&mut self, root: FunctionId) -> Step<()> {
        let function = &self.program.functions[root];
        let is_main = function.name == "main" && function.external && self.program.linkage[root].entry != Entry::No;
        self.constructors.get_or_insert_with(|| startup::before(self.program, root));
        let contract = self.program.contract(function.sym);
        self.free_globals = (!is_main, !is_main && contract.is_some());
        let mut arguments: Vec<Value> = Vec::new();
        for param in 0..function.body.params {
            let key = Key::Parameter(param);
            let ty = function.body.type_of(Var(param));
            arguments.push(
                match (
                    arguments.first().and_then(|count| count.number()),
                    function.signature.by_value.get(param as usize),
                ) {
                    (_, Some(Some(bytes))) => self.input_object(key, Some(*bytes), false),
                    (None, _) if function.name == "main" && param == 0 && ty.int().is_some() => {
                        self.input_within(key, ty, (1, 64), true)
                    }
                    (Some(count), _) if function.name == "main" && param == 1 => self.argument_vector(key, count),
                    _ => self.input(key, ty, false),
                },
            );
        }
        if let Some(recording) = &mut self.recording {
            recording.arguments = arguments.clone();
        }
        match contract {
            Some(contract) => self.run_against(root, contract, arguments),
            None => self.execute(root, &arguments, None, None).map(drop),
        }
    }

    fn frame(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    fn frame_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    fn body(&self) -> &'a Body {
        &self.program.functions[self.frame().function].body
    }

    fn set(&mut self, var: Var, value: Value) {
        let index = self.frame().base + var.index();
        self.registers[index] = value;
    }

    fn spend(&mut self, steps: u64) -> Step<()> {
        self.steps += steps;
        self.shadowing &= self.steps < self.shadowed_steps;
        if self.steps > self.step_limit { Err(Halt::OutOfSteps) } else { Ok(()) }
    }

    fn execute(
        &mut self,
        function: FunctionId,
        arguments: &[Value],
        scope: Option<spec_values::Scope>,
        in_ioc: Option<Option<CheckRef>>,
    ) -> Step<Value> {
        let body = &self.program.functions[function].body;
        if self.frames.len() >= CALL_DEPTH {
            return Err(Halt::Ended);
        }
        let base = self.registers.len();
        self.registers.extend_from_slice(arguments);
        self.registers.resize(base + body.vars.len(), Value::UNKNOWN);
        self.spend(1 + body.vars.len() as u64 / 32)?;
        let in_ioc = in_ioc.or(self.frames.last().and_then(|caller| caller.in_ioc));
        self.frames.push(Frame {
            function,
            base,
            locals: vec![None; body.locals.len()],
            site: Site(0),
            in_ioc,
            scope: scope.map(Box::new),
        });
        self.enter_scope();
        let mut covered = self.covered.get_mut(&function).map(std::mem::take).unwrap_or_default();
        covered.resize(body.blocks.len(), false);
        let result = self.run_blocks(body, &mut covered);
        let known = self.covered.entry(function).or_default();
        for (inner, outer) in known.iter().zip(&mut covered) {
            *outer |= *inner;
        }
        *known = covered;
        let result = result?;
        for local in self.frames.pop().into_iter().flat_map(|frame| frame.locals).flatten() {
            self.memory.kill(local);
        }
        self.registers.truncate(base);
        self.tracer.take_if(|tracer| tracer.depth > self.frames.len());
        Ok(result)
    }

    fn run_blocks(&mut self, body: &'a Body, covered: &mut [bool]) -> Step<Value> {
        let function = self.frame().function;
        let mut id = BlockId(0);
        let mut arrivals = Vec::new();
        let graph = &self.program.graphs[function];
        let mut from = id;
        loop {
            let block = &body.blocks[id.index()];
            self.spend(block.instrs.len() as u64 + 1)?;
            self.new_blocks += u32::from(!std::mem::replace(&mut covered[id.index()], true));
            if graph.is_head.contains(id.index()) {
                self.at_loop_head(id, &mut arrivals)?;
            }
            if !body.loops.is_empty() {
                self.check_loop_clauses(id, from)?;
            }
            self.fixed(id.0.into());
            block.instrs.iter().try_for_each(|instr| self.instr(instr))?;
            from = id;
            id = match &block.exit {
                Exit::Goto(to) => *to,
                Exit::Branch(test, yes, no) => {
                    let test = self.value(test)?;
                    let (taken, other) = if self.truth(test)? { (*yes, *no) } else { (*no, *yes) };
                    self.note(test, taken == *yes, Some(Choice::Edge(function, other)));
                    taken
                }
                Exit::Switch(value, cases, default) => self.switch(value, cases, *default)?,
                Exit::Jump(label, targets) => {
                    let label = self.value(label)?.number();
                    *targets.iter().find(|to| label == Some(i128::from(to.0) + 1)).ok_or(Halt::Ended)?
                }
                Exit::Return(value) => return value.as_ref().map_or(Ok(Value::UNKNOWN), |value| self.value(value)),
                Exit::Stop => return Err(Halt::Ended),
            };
        }
    }

    fn switch(&mut self, value: &Expr, cases: &[(i128, i128, BlockId)], default: BlockId) -> Step<BlockId> {
        const CASES_OFFERED: usize = 96;
        let value = self.value(value)?;
        let function = self.frame().function;
        let number = value.number().ok_or(Halt::Ended)?;
        self.fixed(number);
        let taken = cases.get(cases.partition_point(|case| case.1 < number)).filter(|case| case.0 <= number);
        if let Some(term) = value.shadow.filter(|_| self.shadowing) {
            let is_open = |case: &&(i128, i128, BlockId)| Some(*case) != taken;
            let start = self.steps as usize % cases.len().max(1);
            let offered = self.events.len() + CASES_OFFERED;
            for &(low, high, to) in cases[start..].iter().chain(&cases[..start]).filter(is_open) {
                if self.events.len() < offered.min(EVENTS_KEPT * 2) {
                    let matches = self.terms.within(term, crate::logic::range::Range::new(low, high));
                    self.events
                        .push(Event { fact: self.terms.not(matches), otherwise: Some(Choice::Edge(function, to)) });
                }
            }
            if let Some(&(low, high, _)) = taken {
                let fact = self.terms.within(term, crate::logic::range::Range::new(low, high));
                self.events.push(Event { fact, otherwise: Some(Choice::Edge(function, default)) });
            }
        }
        Ok(taken.map_or(default, |case| case.2))
    }

    /// Records that a value was, or was not, other than zero.
    fn note(&mut self, value: Value, holds: bool, otherwise: Option<Choice>) {
        if let Some(term) = value.shadow.filter(|_| self.shadowing) {
            let fact = if holds { self.terms.is_nonzero(term) } else { self.terms.is_zero(term) };
            if fact != Term::TRUE {
                self.events.push(Event { fact, otherwise });
            }
            self.shadowing = self.events.len() < EVENTS_KEPT;
        }
    }

    /// Notes how a check of the running function came out, and gives whether it passed.
    fn observe(&mut self, check: Option<CheckId>, passed: Value, operands: &[Value]) -> Step<bool> {
        self.observe_at(check.map(|check| (self.frame().function, check)), passed, operands)
    }

    fn observe_at(&mut self, check: Option<CheckRef>, passed: Value, operands: &[Value]) -> Step<bool> {
        let holds = passed.data != Data::Int(0);
        let wanted = check.filter(|check| (self.judge)(*check).1);
        self.note(
            passed,
            holds,
            if holds {
                wanted.map(Choice::Check)
            } else {
                Some(Choice::Assumption(check.map_or(0, |check| check.0.index() << 20 | check.1.index())))
            },
        );
        if let Some(check) = wanted.filter(|check| !holds && self.failures.iter().all(|known| known.check != *check)) {
            let depth = self.frames.iter().rposition(|frame| frame.function == check.0).unwrap_or(0);
            let calls = self.frames[..depth].iter().map(|frame| (frame.function, frame.site)).collect();
            let operands = operands.iter().chain([&passed]).copied().collect();
            let events_before = self.shadowing.then_some(self.events.len());
            self.failures.push(Failure { check, operands, calls, events_before });
            if self.recording.as_ref().is_some_and(|recording| recording.target == check) {
                return Err(Halt::Ended);
            }
        }
        Ok(holds)
    }

    fn may_fail(&self, check: Option<CheckId>) -> bool {
        check.is_some_and(|check| (self.judge)((self.frame().function, check)).0)
    }

    fn instr(&mut self, instr: &'a Instr) -> Step<()> {
        match instr {
            Instr::Assign(var, value) => {
                let value = self.value(value)?;
                self.set(*var, value);
            }
            // It gets its value when it is first read, so that only such reads are inputs.
            Instr::Uninit(var) => self.set(*var, Value::of(Data::Collection(u32::MAX))),
            Instr::Any(var, _) => self.set(*var, Value::UNKNOWN),
            Instr::Load(var, place) => {
                let (object, offset) = self.locate(place)?;
                self.loading = place.within;
                let value = self.read(object, offset, place.access)?;
                self.loading = None;
                self.set(*var, value);
            }
            Instr::Store(place, value) => {
                let value = self.value(value)?;
                let (object, offset) = self.locate(place)?;
                self.write(object, offset, place.access, value)?;
            }
            Instr::Copy { to, from, bytes } => {
                let to = self.value(to)?;
                let from = self.value(from)?;
                self.copy(to, from, (*bytes).into())?;
            }
            Instr::Zero { to, bytes } => {
                let to = self.value(to)?;
                self.fill(to, (*bytes).into(), Background::Byte(0))?;
            }
            Instr::Declare(local, size) => {
                let size = size
                    .as_ref()
                    .map(|size| {
                        self.value(size)?.number().filter(|size| (1..1 << 22).contains(size)).ok_or(Halt::Ended)
                    })
                    .transpose()?;
                self.declare(*local, size);
            }
            Instr::Clobber(Some(pointer), _) => {
                let pointer = self.value(pointer)?;
                if pointer.data == Data::Unknown {
                    return Err(Halt::Ended);
                }
                self.forget_object(pointer)?;
            }
            // No other thread runs beside a witness.
            Instr::Clobber(None, Unmodelled::Atomic) => {}
            Instr::Clobber(None, _) => return Err(Halt::Ended),
            Instr::Primitive(primitive) => self.primitive(primitive)?,
            Instr::Call(call) => self.call(call)?,
            Instr::Assert(formula, check) => self.check_annotation(formula, Some(*check))?,
            Instr::CheckSize(origin, check) => {
                let origin = self.value(origin)?;
                if origin.number().is_some() {
                    let passed = self.compare(Comparison::Eq, origin, Value::int(0))?;
                    self.observe(Some(*check), passed, &[origin])?;
                }
            }
            Instr::Mark(mark) => self.mark(Label::Mark(*mark)),
        }
        Ok(())
    }

    fn primitive(&mut self, primitive: &Primitive) -> Step<()> {
        let Primitive { result, op, ty, ref args, domain, overflow, wraps, wrapped } = *primitive;
        let first = &args[0];
        let last = &args[args.len() - 1];
        let a = self.value(&first.0)?;
        let b = if args.len() == 1 { a } else { self.value(&last.0)? };
        let Some((x, y)) = a.number().zip(b.number()).filter(|_| ty.bits <= 128 && first.1.bits <= 128) else {
            // It may or may not have failed here, so what follows cannot count as reached.
            if self.may_fail(domain) || !wraps && self.may_fail(overflow) {
                return Err(Halt::Ended);
            }
            for var in [result].into_iter().chain(wrapped) {
                self.set(var, Value::UNKNOWN);
            }
            return Ok(());
        };
        let outcome = eval::apply(op, ty, (x, first.1), (y, last.1));
        let operands = &[a, b][..args.len()];
        let (is_defined, fits, exact) = self.shadow_of(primitive, a, b);
        let flag = |holds: bool, shadow: Option<Term>| Value {
            data: Data::Int(holds.into()),
            shadow,
            outside: a.outside || b.outside,
        };
        let number = match outcome {
            Outcome::Exact(number) | Outcome::Overflow(number) => Some(number),
            Outcome::Undefined => None,
        };
        if is_defined.is_some() || number.is_none() {
            self.observe(domain, flag(number.is_some(), is_defined), operands)?;
        }
        let number = number.ok_or(Halt::Ended)?;
        let passed = flag(matches!(outcome, Outcome::Exact(_)), fits);
        self.trace_operation(op, ty, [x, y], outcome);
        let in_ioc = self.frame().in_ioc.filter(|_| op != Op::Narrow);
        if fits.is_some() || passed.data == Data::Int(0) {
            let own = overflow.map(|check| (self.frame().function, check));
            let check = in_ioc.map_or(own, |inherited| inherited.filter(|_| own.is_some()));
            let goes_on = wraps || in_ioc.is_some();
            // Where wrapping is no failure, the run need not keep to one side of it.
            let is_watched = !goes_on || check.is_some_and(|check| (self.judge)(check).1);
            let has_failed = is_watched && !self.observe_at(check, passed, operands)?;
            if has_failed && !goes_on {
                return Err(Halt::Ended);
            }
            let is_unmeant = overflow.is_some_and(|check| self.body().checks[check.index()].intent.is_none());
            self.has_wrapped |= is_unmeant && passed.data == Data::Int(0);
        }
        let shadow = exact.map(|exact| if wraps || in_ioc.is_some() { self.terms.wrap(ty, exact) } else { exact });
        self.set(result, Value { data: Data::Int(number), shadow, outside: passed.outside });
        if let Some(var) = wrapped {
            let did_wrap = self.compare(Comparison::Eq, passed, Value::int(0))?;
            self.set(var, did_wrap);
        }
        Ok(())
    }

    /// Terms for whether an operation is defined, whether it fits, and its exact result.
    fn shadow_of(&mut self, primitive: &Primitive, a: Value, b: Value) -> (Option<Term>, Option<Term>, Option<Term>) {
        let Primitive { op, ty, .. } = *primitive;
        let Some((x, y)) = self.shadows(a, b).filter(|_| ty.limits().is_some()) else { return (None, None, None) };
        let terms = &mut *self.terms;
        let is_defined = match op {
            Op::Div | Op::Rem => terms.is_nonzero(y),
            Op::Shl | Op::Shr => {
                let facts = vec![
                    terms.within(y, crate::logic::range::Range::new(0, i128::from(ty.bits) - 1)),
                    if op == Op::Shl { terms.le(Term::ZERO, x) } else { Term::TRUE },
                ];
                terms.all(facts)
            }
            _ => Term::TRUE,
        };
        let exact = match op {
            Op::Neg => terms.neg(x),
            Op::Narrow => x,
            _ => terms.arith(
                [Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem, Arith::Shl, Arith::Shr][op as usize],
                x,
                y,
            ),
        };
        let fits = match op {
            Op::Div | Op::Rem if ty.signed => {
                let lowest = terms.big(&ty.lowest());
                let minus_one = terms.int(-1);
                let facts = vec![terms.eq(x, lowest), terms.eq(y, minus_one)];
                let overflows = terms.all(facts);
                terms.not(overflows)
            }
            _ if primitive.overflow.is_none() => Term::TRUE,
            _ => terms.fits(exact, ty),
        };
        let [is_defined, fits] = [is_defined, fits].map(|fact| (fact != Term::TRUE).then(|| terms.indicator(fact)));
        (is_defined, fits, Some(exact))
    }
}
