//! Terms over the mathematical integers, and the cheap reasoning that settles most checks.

pub mod bounds;
mod operations;
pub mod path;
pub mod prover;
pub mod range;
mod rewrite;
mod slice;
pub mod term;
