//! Whether a maintainer should look at a check. This may use any good heuristic, and never changes a verdict.

use super::Located;
use super::purpose::Flows;
use super::verdicts::Judgement;
use crate::core::{Op, Subject, Sym};
use crate::link::{Entry, Program};
use crate::report::Level;
use crate::rule::Rule;
use crate::witness::{Cause, ManagedState, Root, Witness};

/// A library's own functions could well have left a value this small in its state.
const ORDINARY_STATE: u128 = 256;
/// An argument this large is the reason for a failure, whatever small state it meets.
const EXTREME_ARGUMENT: u128 = 1 << 14;
/// A path that needs one of these in a library's state needs a length or count that is as large as can be.
const LIMITS: [i128; 5] = [-1, i32::MAX as i128, u32::MAX as i128, i64::MAX as i128, u64::MAX as i128];
/// No count of real events or bytes gets this far, by steps that are at most this large.
const ENDLESS_COUNT: u128 = 1 << 56;
const COUNTING_STEP: u128 = 1 << 32;

/// Why a violated check is only a note.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Excuse {
    LooksMeant,
    KeepsSign,
    EndlessCount,
    ForgedState,
    PrivateEntry,
}

pub(super) struct Rating {
    pub level: Level,
    pub excuse: Option<Excuse>,
}

pub(super) struct Rater<'a> {
    pub located: &'a Located<'a>,
    pub state: &'a ManagedState,
    pub flows: &'a Flows<'a>,
}

impl Rater<'_> {
    pub fn rate(&self, judgement: &Judgement) -> Option<Rating> {
        let mut excuse = None;
        let level = match *judgement {
            Judgement::Proved(_) | Judgement::Intended(_) => return None,
            Judgement::Unknown { .. } if self.is_promised() => Level::Warning,
            Judgement::Unknown { .. } => Level::Note,
            Judgement::Violated { witness, .. } if self.breaks_contract(witness) => Level::Error,
            Judgement::Violated { witness, always } => {
                excuse = self.excuse(witness, always);
                match excuse {
                    Some(_) => Level::Note,
                    None if always || witness.from_outside || self.starts_from_main(witness) => Level::Error,
                    None => Level::Warning,
                }
            }
        };
        Some(Rating { level, excuse })
    }

    fn excuse(&self, witness: &Witness, always: bool) -> Option<Excuse> {
        let check = self.located.check;
        if check.rule == Rule::UnsignedWrap && self.flows.looks_meant(self.located.id) {
            return Some(Excuse::LooksMeant);
        }
        if check.rule == Rule::SizeOverflow && self.flows.keeps_sign(self.located.id) {
            return Some(Excuse::KeepsSign);
        }
        if self.needs_endless_count(witness) {
            return Some(Excuse::EndlessCount);
        }
        // Outside input is to blame only if the failure needs no odd argument beside it.
        let needs_argument = witness.causes.iter().any(|cause| matches!(cause.root, Root::Parameter(_)));
        if always || witness.from_outside && !needs_argument || self.starts_from_main(witness) {
            return None;
        }
        if witness.sequence.is_none() && self.forges_state(witness) {
            return Some(Excuse::ForgedState);
        }
        let program = self.located.program;
        if program.api.is_library && !program.api.is_public(program.index[&witness.entry]) {
            return Some(Excuse::PrivateEntry);
        }
        None
    }

    /// Whether someone wrote a contract or a clause, and so expects a proof.
    fn is_promised(&self) -> bool {
        let Located { program, function, check, .. } = *self.located;
        program.contract(function.sym).is_some() || matches!(check.subject, Subject::Clause(_))
    }

    fn breaks_contract(&self, witness: &Witness) -> bool {
        let Located { program, check, .. } = *self.located;
        let is_users_clause = match &check.subject {
            Subject::Call(name) if check.rule == Rule::Precondition => {
                program.contracts.keys().any(|sym| has_users_contract(program, *sym) && program.name(*sym) == name)
            }
            Subject::Call(_) | Subject::Operation { .. } => false,
            Subject::Clause(_) | Subject::Access => true,
        };
        is_users_clause || has_users_contract(program, witness.entry)
    }

    fn starts_from_main(&self, witness: &Witness) -> bool {
        let program = self.located.program;
        program.linkage[program.index[&witness.entry]].entry == Entry::Main
    }

    /// Whether a 64-bit counter has to run out, by small steps.
    fn needs_endless_count(&self, witness: &Witness) -> bool {
        let Subject::Operation { op: Op::Add | Op::Sub, ty, .. } = self.located.check.subject else { return false };
        if witness.skipped_iterations >= ENDLESS_COUNT {
            return true;
        }
        let [Some(count), Some(step)] = witness.operands[..] else { return false };
        let is_kept_count = |cause: &Cause| cause.is_in_memory && cause.value == count;
        ty.bits >= 64
            && count.unsigned_abs() >= ENDLESS_COUNT
            && step.unsigned_abs() <= COUNTING_STEP
            && witness.causes.iter().any(is_kept_count)
            && self.flows.accumulates(self.located.id)
    }

    /// Whether the failing values come from state that the library may never make.
    fn forges_state(&self, witness: &Witness) -> bool {
        // An object with one field that the library manages is the library's as a whole.
        let inputs = witness.causes.iter().chain(&witness.conditions);
        let roots: Vec<Root> =
            inputs.filter(|it| self.state.holds(self.located.program, it)).map(|it| it.root).collect();
        let is_managed = |cause: &&Cause| cause.is_in_memory && roots.contains(&cause.root);
        if witness.causes.is_empty() {
            return witness.conditions.iter().any(|condition| is_managed(&condition));
        }
        // Other large values may be magic numbers, which the library does store.
        if witness.conditions.iter().filter(is_managed).any(|it| !it.is_byte && LIMITS.contains(&it.value)) {
            return true;
        }
        // The bytes in a buffer are data, whoever holds the pointer to it.
        let (forged, given): (Vec<&Cause>, Vec<&Cause>) =
            witness.causes.iter().partition(|cause| is_managed(cause) && !cause.is_byte);
        if forged.is_empty() {
            return false;
        }
        let is_extreme =
            |cause: &&Cause| matches!(cause.root, Root::Parameter(_)) && cause.value.unsigned_abs() >= EXTREME_ARGUMENT;
        let is_ordinary = |cause: &&Cause| cause.value.unsigned_abs() <= ORDINARY_STATE;
        witness.has_wrapped_before || !forged.iter().all(is_ordinary) || !given.iter().any(is_extreme)
    }
}

fn has_users_contract(program: &Program, sym: Sym) -> bool {
    program.contract(sym).is_some_and(|contract| !contract.library)
}
