//! overproof proves that the integer arithmetic of a C program cannot overflow, or shows the input that
//! makes it. The command line is the supported interface; `docs/architecture.md` maps the modules.

#![deny(unsafe_code)]

mod cache;
mod cli;
mod core;
mod findings;
mod frontend;
mod guard;
mod interp;
#[cfg(test)]
mod libc_tests;
mod link;
mod logic;
mod lower;
mod project;
mod prover;
mod replay;
mod report;
mod rule;
mod scan;
mod solver;
mod source;
mod spec;
#[cfg(test)]
mod testing;
mod timings;
mod verify;
mod witness;

pub use cli::main;
