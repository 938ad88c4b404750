//! Whether a maintainer should look at a check. This may use any good heuristic, and never changes a verdict.

use super::Located;
use super::verdicts::Judgement;
use crate::core::{Subject, Sym};
use crate::link::{Entry, Program};
use crate::report::Level;
use crate::rule::Rule;
use crate::witness::Witness;

pub(super) fn level(located: &Located, judgement: &Judgement) -> Option<Level> {
    match *judgement {
        Judgement::Proved(_) | Judgement::Intended(_) => None,
        Judgement::Violated { witness, always } if always || is_beyond_doubt(located, witness) => Some(Level::Error),
        Judgement::Violated { .. } => Some(Level::Warning),
        Judgement::Unknown { .. } if is_promised(located) => Some(Level::Warning),
        Judgement::Unknown { .. } => Some(Level::Note),
    }
}

/// Whether someone wrote a contract or a clause, and so expects a proof.
fn is_promised(located: &Located) -> bool {
    located.program.contract(located.function.sym).is_some() || matches!(located.check.subject, Subject::Clause(_))
}

/// Whether no promise that callers keep in silence could rule the witness out.
fn is_beyond_doubt(located: &Located, witness: &Witness) -> bool {
    let program = located.program;
    let starts_from_main = program.linkage[program.index[&witness.entry]].entry == Entry::Main;
    witness.from_outside || starts_from_main || has_users_contract(program, witness.entry) || is_users_clause(located)
}

fn has_users_contract(program: &Program, sym: Sym) -> bool {
    program.contract(sym).is_some_and(|contract| !contract.library)
}

fn is_users_clause(located: &Located) -> bool {
    let program = located.program;
    match &located.check.subject {
        Subject::Call(name) if located.check.rule == Rule::Precondition => {
            program.contracts.keys().any(|sym| has_users_contract(program, *sym) && program.name(*sym) == name)
        }
        Subject::Call(_) | Subject::Operation { .. } => false,
        Subject::Clause(_) | Subject::Access => true,
    }
}
