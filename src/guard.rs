//! Keeps a failure of the tool on one file or function from costing the rest of the run.

use crate::core::Function;
use crate::source::Span;
use crate::timings;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Gives the reason if the work on this task did not finish. `task` is the same in every run.
fn run<T>(_task: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("overproof failed on it: {}", message.unwrap_or("no message"))
    })
}

pub fn file<T>(path: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    run(&format!("file {path}"), work)
}

pub fn function<T>(function: &Function, work: impl FnOnce() -> T) -> Result<T, String> {
    timings::function(&function.name, || run(&format!("function {} at {}", function.name, function.span), work))
}

pub fn definition<T>(span: &Span, work: impl FnOnce() -> T) -> Result<T, String> {
    run(&format!("definition at {span}"), work)
}
