//! The paper's METH and CALL rules: what a contract gives a body, and what it asks of a call.

mod bodies;
mod calls;
mod clauses;
mod globals;
mod vacuity;
mod writes;

pub use bodies::{check_returns, permit_of};
pub use calls::{call_by_contract, check_possible_call};
pub use clauses::{check_assertion, consume_clauses, is_costly, produce_clauses};
pub use vacuity::unmeetable;
