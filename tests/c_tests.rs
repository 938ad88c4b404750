//! Holds the verdicts on the programs in `c-tests` against the marks in their lines.

mod marks;

use rayon::prelude::*;
use std::path::{Path, PathBuf};

fn check_folder(folder: &Path) -> Vec<String> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().into_path()).collect();
    files.retain(|file| match file.extension().and_then(|extension| extension.to_str()) {
        Some("c") => true,
        Some("h") => std::fs::read_to_string(file).unwrap().contains("//="),
        _ => false,
    });
    assert!(!files.is_empty(), "{} has no C file", folder.display());
    files.par_iter().with_max_len(1).flat_map_iter(|file| marks::mismatches(file)).collect()
}

#[test]
fn every_mark_holds() {
    let only = std::env::var("C_TESTS").unwrap_or_default();
    let mismatches = check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests").join(only));
    assert!(mismatches.is_empty(), "\n{}", mismatches.join("\n"));
}

#[test]
fn a_wrong_mark_and_an_unmarked_finding_are_both_noticed() {
    let folder = tempfile::tempdir().unwrap();
    let text = "int f(short a) { return a + 1; } //= signed-overflow violated\nint g(int a) { return a + 1; }\n";
    std::fs::write(folder.path().join("a.c"), text).unwrap();
    let mismatches = check_folder(folder.path());
    assert_eq!(mismatches.len(), 2, "{mismatches:?}");
    assert!(mismatches[0].contains("a.c:1: signed-overflow: want violated"), "{mismatches:?}");
    assert!(mismatches[1].contains("a.c:2: signed-overflow: want proved"), "{mismatches:?}");
}
