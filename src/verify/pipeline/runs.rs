//! One run of one function, through the cache and under the guard.

use crate::cache::Cache;
use crate::core::{FunctionId, fingerprint};
use crate::guard;
use crate::verify::engine;
use crate::verify::facts::{Bounds, KEEPS_FRAME, Knowledge, Mode, Outcome, Reason, Status};
use crate::verify::symbolic::Summaries;

pub(super) struct Request<'a> {
    pub knowledge: &'a Knowledge<'a>,
    pub summaries: Summaries<'a>,
    pub function: FunctionId,
    pub context: &'a Bounds,
    pub mode: Mode,
}

impl Request<'_> {
    /// A hash of all that the run depends on, apart from the goals.
    pub fn hash(&self) -> u128 {
        let callees = &self.knowledge.inputs[self.function].callees;
        let summaries: Vec<Bounds> = callees.iter().map(|callee| (self.summaries)(*callee)).collect();
        fingerprint(&(self.knowledge.round_hash(self.function), self.context, self.mode, summaries))
    }

    /// Takes the request's own `hash`, which callers have at hand.
    pub fn run(&self, cache: &Cache, hash: u128) -> Outcome {
        let Request { knowledge, summaries, function, context, mode } = *self;
        let goals: Vec<_> = knowledge.inputs[function].bodies.iter().map(|body| &knowledge.goals[*body]).collect();
        let verify = || {
            guard::function(&knowledge.program.functions[function], || {
                engine::verify(knowledge, summaries, mode, function, context)
            })
        };
        match cache.get_or_try(fingerprint(&("run", hash, goals)), |_| true, verify) {
            Ok(outcome) => outcome,
            Err(reason) => self.broken_off(reason),
        }
    }

    /// The outcome that claims nothing.
    fn broken_off(&self, reason: String) -> Outcome {
        let functions = &self.knowledge.program.functions;
        let inputs = &self.knowledge.inputs[self.function];
        let mut outcome = Outcome { summary: Bounds::ANY, failure: Some(reason), ..Outcome::default() };
        for &body in &inputs.bodies {
            for check in functions[body].body.check_ids() {
                outcome.checks.insert((functions[body].sym, check), Status::open(Reason::Budget));
            }
        }
        outcome.checks.insert((functions[self.function].sym, KEEPS_FRAME), Status::open(Reason::Budget));
        for &callee in &inputs.callees {
            outcome.contexts.insert(functions[callee].sym, Bounds::ANY);
        }
        outcome
    }
}
