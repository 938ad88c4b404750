//! Candidates for loop invariants: ranges for linear forms over the values that a loop changes.
//!
//! A domain proposes forms. It cannot make a proof wrong, since a form gets a bound only once that is
//! shown inductive. To add one, write its file and list it in `DOMAINS`.

mod conditions;
mod counters;
mod guesses;
mod head;
mod templates;
mod tighten;
mod values;

pub use guesses::Guesses;
pub use head::{Head, Source, Varying};
pub use templates::Templates;

use crate::prover::path::Path;
use crate::verify::symbolic::{Context, State};

/// What one iteration that reported nothing has shown.
pub struct Trial<'a> {
    /// The states that came back to the head.
    pub back: &'a [State],
    /// The paths of the loop's first trial were made after this one.
    pub mark: Path,
}

struct Domain {
    propose: fn(&mut Context, &Head, &Trial, &mut Templates),
    /// Whether better bounds can make it propose more, so that it is asked after each trial.
    is_repeated: bool,
}

const DOMAINS: [Domain; 3] = [
    Domain { propose: values::propose, is_repeated: false },
    Domain { propose: conditions::propose, is_repeated: false },
    Domain { propose: counters::propose, is_repeated: true },
];

/// Chooses the forms from a loop's first trial.
pub fn propose(cx: &mut Context, head: &mut Head, trial: &Trial) -> Templates {
    head.track_cells(cx);
    let mut templates = Templates::default();
    for domain in &DOMAINS {
        (domain.propose)(cx, head, trial, &mut templates);
    }
    templates
}

/// Adds the forms that a trial under better bounds suggests.
pub fn propose_more(cx: &mut Context, head: &Head, trial: &Trial, templates: &mut Templates) {
    for domain in DOMAINS.iter().filter(|domain| domain.is_repeated) {
        (domain.propose)(cx, head, trial, templates);
    }
}
