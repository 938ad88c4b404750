//! Contracts and entailments that must not pass in silence.

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

/// Holds the problems of a file in `tests/contracts` against its `//!` comments.
fn check_problems(name: &str, severity: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/contracts");
    let text = std::fs::read_to_string(folder.join(name)).unwrap();
    let mut wanted = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some((_, words)) = line.split_once("//! ") {
            wanted.insert(number, words);
        }
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_overproof"));
    let output = command.args(["check", "--format", "json", "--no-cache", name]).current_dir(folder).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    for problem in report["problems"].as_array().unwrap() {
        let words = wanted.remove(&problem["line"].as_u64().unwrap());
        assert!(words.is_some_and(|words| problem["message"].as_str().unwrap().contains(words)), "{problem}");
        assert_eq!(problem["severity"], severity, "{problem}");
    }
    assert!(wanted.is_empty(), "{name} lacks {wanted:?}");
}

#[test]
fn a_contract_that_cannot_be_met_or_may_be_misread_gets_a_warning() {
    check_problems("warned.c", "warning");
}

#[test]
fn an_annotation_does_not_slide_onto_other_code() {
    check_problems("refused.c", "error");
}

fn entail(queries: &str) -> String {
    let file = tempfile::Builder::new().suffix(".slk").tempfile().unwrap();
    std::fs::write(&file, format!("data node {{ node next; }}.\n{queries}")).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_overproof")).arg("entail").arg(file.path()).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn entail_does_not_instantiate_a_free_root() {
    for consequent in ["y::node<_>", "y::node<y>", "y::node<z> * z::node<y>"] {
        let query = format!("checkentail x::node<x> * a::node<b> * b::node<a> |- {consequent}.");
        assert_eq!(entail(&query), "Entail 1: Fail\n", "{consequent}");
    }
    for consequent in ["x::node<y> * y::node<_>", "exists y: y::node<_>"] {
        let query = format!("checkentail x::node<a> * a::node<_> |- {consequent}.");
        assert_eq!(entail(&query), "Entail 1: Valid\n", "{consequent}");
    }
}

#[test]
fn entail_does_not_answer_from_a_part_of_the_text() {
    let texts = [
        "pred p<n> == case { n = 0 -> self = null; n != 0 -> self::node<_>; }. checkentail x::p<1> |- x::p<2>.",
        "pred p<n> == self = null; or self::node<_>. checkentail x::p<1> |- x = null.",
        "pred p<n> == self = null where n = 1. checkentail x::p<1> |- x::p<2>.",
        "pred p<> == self::node<_>. checkentail x::p<> |- x = null. pred p<> == self = null.",
        "checkentail x::node<_> |- x::node<_> where false.",
        "checkentail x::node<_>@L |- x::node<_>.",
    ];
    for text in texts {
        assert_eq!(entail(&format!("{text} checkentail true |- true.")), "Entail 2: Valid\n", "{text}");
    }
}
