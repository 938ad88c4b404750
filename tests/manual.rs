//! Runs the C examples of the manuals. Each is a whole file, with marks as in `c-tests`.

mod marks;

use rayon::prelude::*;

/// A block that starts with `/* NAME.h */` is a header or side file for the other blocks.
fn check_examples(page: &str) {
    let folder = tempfile::tempdir().unwrap();
    let mut programs = Vec::new();
    for (index, block) in page.split("```c\n").skip(1).enumerate() {
        let (code, _) = block.split_once("```").unwrap();
        let header = code.strip_prefix("/* ").and_then(|rest| rest.split_once(".h */\n"));
        let name = header.map_or(format!("example{}.c", index + 1), |(stem, _)| format!("{stem}.h"));
        std::fs::write(folder.path().join(&name), code).unwrap();
        if header.is_none() {
            programs.push(folder.path().join(name));
        }
    }
    assert!(!programs.is_empty());
    let mismatches: Vec<String> = programs.par_iter().flat_map_iter(|file| marks::mismatches(file)).collect();
    assert!(mismatches.is_empty(), "\n{}", mismatches.join("\n"));
}

#[test]
fn contract_examples_hold() {
    check_examples(include_str!("../docs/contracts.md"));
}

#[test]
fn library_examples_hold() {
    check_examples(include_str!("../docs/libraries.md"));
}
