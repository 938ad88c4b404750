//! Terms over the mathematical integers, and their ranges.

pub mod infinity;
pub mod models;
pub mod operations;
pub mod range;
mod rewrite;
pub mod term;
#[cfg(test)]
mod tests;
