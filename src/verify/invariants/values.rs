//! Each value that changes, and how far it has moved since the loop's entry.

use super::{Head, Templates, Trial};
use crate::verify::symbolic::Context;

pub(super) fn propose(cx: &mut Context, head: &Head, _: &Trial, templates: &mut Templates) {
    for varying in &head.varying {
        templates.add(cx, head, varying.atom);
        let moved = cx.prover.terms.sub(varying.atom, varying.at_entry);
        templates.add(cx, head, moved);
    }
}
