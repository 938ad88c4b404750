//! Symbolic states, and what single expressions, loads, stores and pure contracts do to them.
//!
//! Nothing here follows control flow. The folders above drive a `Context`, and see only its public methods.

mod calls;
mod checks;
mod chunks;
mod encapsulation;
mod env;
mod extents;
mod frames;
mod indices;
mod lifetimes;
mod memory;
mod merge;
mod nulls;
mod objects;
mod spec_terms;
mod state;
mod stored;
mod summaries;
#[cfg(test)]
mod tests;
mod touch;
mod values;
mod writes;

pub use encapsulation::Unrest;
pub use env::Env;
pub use frames::Flow;
pub use lifetimes::Lifetimes;
pub use memory::{Area, Memory, Write};
pub use objects::Origin;
pub use state::{Chunk, Results, State, UNSET};
pub use writes::Permit;

use crate::core::{FunctionId, IntType, Op};
use crate::link::Program;
use crate::logic::term::Term;
use crate::prover::Prover;
use crate::spec::primitives::Meaning;
use crate::verify::facts::{Bounds, Knowledge, Mode, Outcome};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A search for a bound costs this many times less than an instruction.
const SEARCHES_PER_INSTRUCTION: u64 = 3;

/// What each function returns, as far as it is known.
pub type Summaries<'a> = &'a dyn Fn(FunctionId) -> Bounds;

/// One run: of a function with all that it inlines, or of the proof of a lemma.
pub struct Context<'p> {
    pub program: &'p Program,
    pub knowledge: &'p Knowledge<'p>,
    pub mode: Mode,
    pub prover: Prover,
    summaries: Summaries<'p>,
    task: Task,
    frames: Vec<frames::Frame>,
    history: memory::History,
    objects: objects::Objects,
    ledger: checks::Ledger,
    watch: writes::Watch,
    meanings: FxHashMap<(Op, IntType), Arc<Meaning>>,
    /// The allocations that end with a frame.
    stack_allocations: Vec<(Term, frames::FrameId)>,
    /// The variables of the quantifiers around the term that is being evaluated.
    quantified: Vec<Term>,
    /// Counts the instructions run.
    instructions: u64,
}

/// What is being verified.
#[derive(Default)]
struct Task {
    owns_heap: bool,
    is_specified: bool,
    /// The case of the function's own contract, and whether that is an `ioc` case.
    case: usize,
    in_ioc: bool,
    /// Whether an `ioc` case is being run only as far as its first overflow, for the sake of its obligations.
    stops_at_overflow: bool,
    /// The states in which that run returned.
    returns_without_overflow: Results,
}

impl<'p> Context<'p> {
    pub fn for_function(
        knowledge: &'p Knowledge<'p>,
        summaries: Summaries<'p>,
        mode: Mode,
        function: FunctionId,
    ) -> Context<'p> {
        let profile = knowledge.profiles[function];
        let task = Task { owns_heap: profile.owns_heap, is_specified: profile.is_specified, ..Task::default() };
        Context::new(knowledge, summaries, mode, task)
    }

    /// For reasoning about formulas, with no code to run.
    pub fn for_formulas(knowledge: &'p Knowledge<'p>, mode: Mode) -> Context<'p> {
        let task = Task { owns_heap: true, is_specified: true, ..Task::default() };
        Context::new(knowledge, &|_| Bounds::ANY, mode, task)
    }

    fn new(knowledge: &'p Knowledge<'p>, summaries: Summaries<'p>, mode: Mode, task: Task) -> Context<'p> {
        let mut prover = Prover::new(mode.budget);
        prover.takes_whole_path = task.owns_heap;
        Context {
            program: knowledge.program,
            knowledge,
            mode,
            prover,
            summaries,
            task,
            frames: Vec::new(),
            history: memory::History::default(),
            objects: objects::Objects::default(),
            ledger: checks::Ledger::default(),
            watch: writes::Watch::default(),
            meanings: FxHashMap::default(),
            stack_allocations: Vec::new(),
            quantified: Vec::new(),
            instructions: 0,
        }
    }

    pub fn finish(self) -> Outcome {
        self.ledger.outcome
    }

    /// Whether states keep track of the heap that they own.
    pub fn owns_heap(&self) -> bool {
        self.task.owns_heap
    }

    /// Whether there are contracts to prove, which need memory in more detail.
    pub fn is_specified(&self) -> bool {
        self.task.is_specified
    }

    pub fn enter_case(&mut self, index: usize, is_ioc: bool) {
        self.task.case = index;
        self.task.in_ioc = is_ioc;
    }

    pub fn case(&self) -> usize {
        self.task.case
    }

    /// Whether a permitted overflow may have happened.
    pub fn in_ioc(&self) -> bool {
        self.task.in_ioc && !self.task.stops_at_overflow
    }

    pub fn stops_at_overflow(&self) -> bool {
        self.task.stops_at_overflow
    }

    /// Runs an `ioc` case on the executions that have not overflowed yet, and keeps the states in which they return.
    pub fn run_until_overflow(&mut self, run: impl FnOnce(&mut Self) -> Results) {
        self.task.stops_at_overflow = true;
        self.task.returns_without_overflow = run(self);
        self.task.stops_at_overflow = false;
    }

    /// Lets `check` judge the states that `run_until_overflow` kept.
    pub fn check_returns_without_overflow(&mut self, check: impl FnOnce(&mut Self, Results)) {
        let returned = std::mem::take(&mut self.task.returns_without_overflow);
        self.task.stops_at_overflow = true;
        check(self, returned);
        self.task.stops_at_overflow = false;
    }

    pub fn spend(&mut self, instructions: u64) {
        self.instructions += instructions;
    }

    pub fn instructions_run(&self) -> u64 {
        self.instructions
    }

    /// What counts against `Mode::work`.
    pub fn work_done(&self) -> u64 {
        self.instructions + self.prover.searches / SEARCHES_PER_INSTRUCTION
    }

    /// From here on, loops get the least that is sound.
    pub fn is_spent(&self) -> bool {
        self.work_done() > self.mode.work
    }
}
