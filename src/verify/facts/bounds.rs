//! The domain of summaries and contexts.

use crate::logic::range::{NEG_INF, POS_INF, Range};
use serde::{Deserialize, Serialize};

/// Ranges for a fixed list of linear forms over a function's parameters and result.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Bounds {
    /// No execution gets here.
    Never,
    /// A form that the list is too short for may have any value.
    Within(Vec<Range>),
}

impl Bounds {
    pub const ANY: Bounds = Bounds::Within(Vec::new());

    pub fn join(&self, other: &Bounds) -> Bounds {
        self.combine(other, Range::join)
    }

    /// Like `join`, but a bound that moves jumps to a threshold, so that iteration ends.
    pub fn widen(&self, newer: &Bounds, thresholds: &[i128]) -> Bounds {
        self.combine(newer, |old, new| {
            let all = old.join(new);
            let mut lo = old.lo;
            let mut hi = old.hi;
            if all.lo < old.lo {
                lo = thresholds.iter().copied().filter(|bound| *bound <= all.lo).max().unwrap_or(NEG_INF);
            }
            if all.hi > old.hi {
                hi = thresholds.iter().copied().filter(|bound| *bound >= all.hi).min().unwrap_or(POS_INF);
            }
            all.with_bounds(lo, hi)
        })
    }

    fn combine(&self, other: &Bounds, combine: impl Fn(Range, Range) -> Range) -> Bounds {
        match (self, other) {
            (Bounds::Never, known) | (known, Bounds::Never) => known.clone(),
            (Bounds::Within(a), Bounds::Within(b)) => {
                Bounds::Within(a.iter().zip(b).map(|(a, b)| combine(*a, *b)).collect())
            }
        }
    }
}
