//! Separation logic: owned chunks, the accesses that use them, and entailment with frame inference.

mod access;
pub mod entailment;
mod lemmas;
mod matching;
mod produce;
