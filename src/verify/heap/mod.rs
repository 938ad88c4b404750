//! Separation logic: the accesses that use owned chunks, and entailment with frame inference.

mod access;
mod entailment;
mod laws;
mod lemmas;
mod lookup;
mod matching;
mod produce;

pub use entailment::{Branch, Entailed};
pub use laws::prove_law;

use crate::core::Sym;
use crate::verify::symbolic::Context;

/// Reasons about the chunks of a run's states.
pub struct Heap<'a, 'p> {
    cx: &'a mut Context<'p>,
    /// The lemma being proved, which may be used on smaller instances.
    hypothesis: Option<Sym>,
}

impl<'a, 'p> Heap<'a, 'p> {
    pub fn new(cx: &'a mut Context<'p>) -> Heap<'a, 'p> {
        Heap { cx, hypothesis: None }
    }
}
