//! The forms that the loop's tests and operations bound, such as `i - n`.

use super::{Head, Templates, Trial};
use crate::logic::range::Range;
use crate::verify::symbolic::Context;

const CONDITIONS_SEEN: usize = 384;
const CONDITIONS_TRACKED: usize = 24;
/// A limit this large stands for none.
const NO_LIMIT: u128 = 1 << 100;

pub(super) fn propose(cx: &mut Context, head: &Head, trial: &Trial, templates: &mut Templates) {
    let most = templates.count() + CONDITIONS_TRACKED;
    let terms = &cx.prover.terms;
    let bounded: Vec<_> = cx
        .prover
        .bounded_since(trial.mark)
        .filter(|(form, _)| terms.info(*form).birth > head.birth && terms.range(*form) != Range::BOOL)
        .take(CONDITIONS_SEEN)
        .collect();
    for (form, range) in bounded {
        if templates.count() >= most {
            break;
        }
        let Some(template) = templates.add(cx, head, form) else { continue };
        for limit in [range.lo, range.hi] {
            if cx.mode.guess && limit.unsigned_abs() < NO_LIMIT {
                template.thresholds.extend([limit - 1, limit, limit + 1]);
            }
        }
    }
}
