//! For each pass that proves, which functions it is for and in what mode it runs them.

use super::Effort;
use crate::core::FunctionId;
use crate::verify::facts::{Knowledge, Mode};

/// A state machine runs its body once for each state, and peeling once for each iteration.
const STATE_MACHINE_WORK: u64 = 4;
const PEELING_WORK: u64 = 2;
/// Enough for a loop over the bits of a 64-bit value.
const ITERATIONS_PEELED: u32 = 70;

/// Gives `None` for a function that the pass is not for.
pub(super) type Strategy = fn(&Subject) -> Option<Mode>;

/// What a strategy looks at in a function.
pub(super) struct Subject {
    effort: Effort,
    is_specified: bool,
    /// These two include what it inlines.
    size: usize,
    has_loops: bool,
}

impl Subject {
    pub fn new(knowledge: &Knowledge, effort: Effort, function: FunctionId) -> Subject {
        let program = knowledge.program;
        let bodies = &knowledge.inputs[function].bodies;
        Subject {
            effort,
            is_specified: knowledge.profiles[function].is_specified,
            size: bodies.iter().map(|body| program.functions[*body].body.size()).sum(),
            has_loops: bodies.iter().any(|body| !program.linkage[*body].loop_effects.is_empty()),
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// For finding what the function leaves in opaque structs.
    pub fn object_mode(&self) -> Mode {
        let guessing = guessing(self).unwrap_or(Mode::CHEAP);
        if self.effort.is_high() { Mode { budget: self.solver_mode().budget, ..guessing } } else { guessing }
    }

    pub fn solver_mode(&self) -> Mode {
        if self.is_specified {
            self.effort.specified_mode()
        } else if self.is_within(self.effort.size_limit()) {
            self.effort.solver_mode()
        } else {
            Mode::CHEAP
        }
    }

    /// Whoever wrote a contract wants it proved, whatever the function's size.
    fn is_within(&self, size_limit: usize) -> bool {
        self.is_specified || self.size <= size_limit
    }

    fn gets_every_loop_pass(&self) -> bool {
        self.has_loops && (self.effort.is_high() || self.is_specified)
    }

    fn loop_work(&self) -> u64 {
        self.effort.loop_work(self.is_specified)
    }
}

pub(super) fn solver(subject: &Subject) -> Option<Mode> {
    Some(subject.solver_mode())
}

pub(super) fn guessing(subject: &Subject) -> Option<Mode> {
    if !subject.has_loops || !subject.is_within(subject.effort.size_limit()) {
        return None;
    }
    Some(Mode { guess: true, work: subject.loop_work(), ..Mode::CHEAP })
}

pub(super) fn state_machines(subject: &Subject) -> Option<Mode> {
    if !subject.gets_every_loop_pass() {
        return None;
    }
    Some(Mode { partition: true, work: STATE_MACHINE_WORK * subject.loop_work(), ..Mode::CHEAP })
}

pub(super) fn peeling(subject: &Subject) -> Option<Mode> {
    let mode = Mode { peel: ITERATIONS_PEELED, work: PEELING_WORK * subject.loop_work(), ..Mode::CHEAP };
    costly(subject, subject.effort.unrolling_limit(), mode)
}

/// Guesses that the solver checks.
pub(super) fn checked_guessing(subject: &Subject) -> Option<Mode> {
    let mode = Mode { guess: true, work: subject.loop_work(), ..subject.solver_mode() };
    costly(subject, subject.effort.checked_guessing_limit(), mode)
}

pub(super) fn induction(subject: &Subject) -> Option<Mode> {
    let mode = Mode { guess: true, peel: 1, induction: 1, work: subject.loop_work(), ..subject.solver_mode() };
    costly(subject, subject.effort.unrolling_limit(), mode)
}

/// A function that is too large for the mode makes do with guessing.
fn costly(subject: &Subject, size_limit: usize, mode: Mode) -> Option<Mode> {
    if !subject.gets_every_loop_pass() {
        return None;
    }
    if subject.is_within(size_limit) { Some(mode) } else { guessing(subject) }
}
