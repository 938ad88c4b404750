//! What the runs of one search call.

use crate::core::FunctionId;
use crate::interp::script::Script;
use crate::interp::{Machine, Session, Step};
use crate::link::Program;

#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// One function, with any arguments and any memory behind them.
    Entry(FunctionId),
    /// A user's calls, from the start of the program. It has at least one.
    Script(&'a Script),
}

impl<'a> Start<'a> {
    pub fn script(self) -> Option<&'a Script> {
        if let Start::Script(script) = self { Some(script) } else { None }
    }

    pub(super) fn is_trial(self) -> bool {
        self.script().is_some_and(|script| script.is_trial)
    }

    pub(super) fn functions(self, program: &Program) -> Vec<FunctionId> {
        match self {
            Start::Entry(root) => vec![root],
            Start::Script(script) => script.calls.iter().map(|call| program.index[&call.function]).collect(),
        }
    }

    pub fn last(self, program: &Program) -> FunctionId {
        *self.functions(program).last().expect("a script has a call")
    }

    /// The outermost function that a run has got to.
    pub(super) fn running(self, program: &Program, machine: &Machine) -> FunctionId {
        self.functions(program)[machine.script.calls.len().saturating_sub(1)]
    }

    pub(super) fn session(self) -> Session {
        let mut session = Session::default();
        if let Some(script) = self.script() {
            session.inputs.hints.extend(script.hints.iter().copied());
        }
        session
    }

    pub(super) fn run(self, machine: &mut Machine) -> Step<()> {
        match self {
            Start::Entry(root) => machine.run(root),
            Start::Script(script) => machine.run_script(script),
        }
    }
}
