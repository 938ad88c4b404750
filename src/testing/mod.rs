//! What the unit tests of several modules share.

pub mod samples;

use crate::core::Unit;
use crate::link::{self, Program};
use crate::{frontend, lower};
use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Lowers C text for a machine with 32-bit `int` and 64-bit `long`.
pub fn lowered(text: &str) -> Unit {
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, text).unwrap();
    let request = frontend::Request {
        path: file.path().to_str().unwrap(),
        arguments: &["--target=x86_64-linux-gnu".to_owned()],
        wanted_names: &[],
        display_path: &str::to_owned,
    };
    let unit =
        lower::lower(frontend::parse(&request).unwrap(), &lower::Options { conversions: false, side_files: &[] });
    assert!(unit.problems.is_empty(), "{text}\n{:#?}", unit.problems);
    unit
}

pub fn linked(text: &str) -> Program {
    link::link(vec![lowered(text)], &[], &link::api::Layout::default())
}
