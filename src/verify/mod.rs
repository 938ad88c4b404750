//! Gives every check of a linked program its status.
//!
//! Each folder imports only those that `docs/architecture.md` lists before it: `facts`, `symbolic`, `heap`,
//! `contracts`, `invariants`, `loops`, `engine`, `pipeline`. Start reading at `pipeline/passes.rs`.

mod contracts;
mod engine;
pub mod entail;
mod facts;
mod heap;
mod invariants;
mod loops;
mod pipeline;
mod symbolic;

pub use facts::{Reason, Status};
pub use pipeline::{Options, Results, verify};
