//! Terms over the mathematical integers, and the cheap reasoning that settles most checks.

pub mod bounds;
pub mod models;
mod operations;
pub mod path;
pub mod prover;
pub mod range;
mod rewrite;
mod slice;
pub mod term;
