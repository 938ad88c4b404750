//! The verdicts against UBSan: `overproof replay`, and slices of the differential tests.

mod common;

use common::{BINARY, OVERFLOWS, Project, Run, SAFE};
use rayon::prelude::*;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn generated_programs_agree_with_ubsan() {
    let compare = |arguments: &str| {
        let mut command = Command::new(Path::new(ROOT).join("scripts/oracle/compare.py"));
        Run::of(command.arg(BINARY).args(arguments.split(' '))).expect(0, &["witnesses run", " 0 faults"]);
    };
    compare("--programs 200 --csmith 6");
    // A small file gets the costlier strategies.
    compare("--seed 1000 --programs 12 --per-file 3 --csmith 0");
}

#[test]
fn wide_programs_agree_with_ubsan_and_their_contracts() {
    let compare = |arguments: &str, counted: &str| {
        let mut command = Command::new(Path::new(ROOT).join("scripts/oracle/compare_wide.py"));
        Run::of(command.arg(BINARY).args(arguments.split(' '))).expect(0, &[counted, "UBSan fired", " 0 faults"]);
    };
    compare("--programs 300 --libraries 0 --timeout 300", "expectations that failed");
    compare("--programs 50 --libraries 1 --timeout 300", "50 libraries");
}

#[test]
fn wide_programs_have_no_race_or_bad_access() {
    let mut command = Command::new(Path::new(ROOT).join("scripts/oracle/check_wide.py"));
    Run::of(command.args(["--programs", "100"])).expect(0, &["0 faults"]);
}

#[test]
fn every_violated_operation_in_c_tests_replays() {
    let files =
        walkdir::WalkDir::new(Path::new(ROOT).join("c-tests")).into_iter().map(|entry| entry.unwrap().into_path());
    let files: Vec<_> = files.filter(|file| file.extension().is_some_and(|it| it == "c")).collect();
    let replay = |file: &std::path::PathBuf| {
        let text = std::fs::read_to_string(file).unwrap();
        let flags = text.lines().find_map(|line| line.strip_prefix("// flags:")).unwrap_or("");
        let rules = ["signed-overflow", "unsigned-wrap", "invalid-shift", "division-by-zero", "lossy-conversion"];
        let is_marked = rules
            .iter()
            .any(|rule| text.contains(&format!("{rule} violated")) || text.contains(&format!("{rule} flagged")));
        // Code for another machine cannot run on this one.
        if !is_marked || flags.contains("--target") || text.contains("// no replay: ") {
            return Ok(0);
        }
        let mut command = Command::new(BINARY);
        command
            .args(["replay", "--no-cache", "-j", "1", "--run-limit", "60"])
            .arg(file.file_name().unwrap())
            .args(flags.split_whitespace());
        let run = Run::of(command.current_dir(file.parent().unwrap()));
        if run.code == 0 {
            Ok(run.stdout.matches(": reproduced: ").count())
        } else {
            Err(format!("{}{}", run.stdout, run.stderr))
        }
    };
    let results: Vec<Result<usize, String>> = files.par_iter().map(replay).collect();
    let failures: String = results.iter().filter_map(|result| result.clone().err()).collect();
    assert!(failures.is_empty(), "{failures}");
    assert!(results.into_iter().flatten().sum::<usize>() >= 50);
}

#[test]
fn a_witness_with_heap_globals_and_outside_calls_replays_across_files() {
    let entry = "#include <stdio.h>\n\
                 struct node { struct node *next; int value; };\n\
                 extern int bias;\n\
                 int sensor(void);\n\
                 int scale(int, int);\n\
                 int read_one(struct node *list, int (*accept)(int)) {\n\
                   int count;\n\
                   if (!list->next || bias != 7 || sensor() != 3 || !accept(1)) return 0;\n\
                   if (scanf(\"%d\", &count) != 1) return 0;\n\
                   return scale(list->next->value, count);\n\
                 }\n";
    let project = Project::new(&[("entry.c", entry), ("scale.c", "int scale(int a, int b) { return a * b; }\n")]);
    project
        .run(&["replay", "--entry", "read_one"])
        .expect(0, &["scale.c:1:36: signed-overflow: reproduced", "1 finding: 1 reproduced"]);
}

#[test]
fn a_kept_harness_fails_until_the_code_is_mended() {
    let project = Project::new(&[("a.c", OVERFLOWS)]);
    project
        .run(&["replay", "a.c", "--at", "a.c:1", "--keep", "kept"])
        .expect(0, &["2147483647 + 1 cannot be represented"]);
    let harness = project.read("kept/a-1-46-signed-overflow.c");
    let command = harness.lines().find_map(|line| line.strip_prefix(" *   ")).unwrap();
    let rerun = || {
        project.tool("sh", &["-c", command]);
        Run::of(&mut project.program(project.root.join("a.out"), &[])).code
    };
    assert_eq!(rerun(), 1);
    project.write("a.c", "int next(int a) { return a == 2147483647 ? 0 : a + 1; }\n");
    assert_eq!(rerun(), 0);
}

#[test]
fn a_run_that_does_not_fail_is_told_apart() {
    // The scan sees the first definition, and the sanitized build the second.
    let differs = "#if !__has_feature(undefined_behavior_sanitizer)\nint next(int a) { return a + 1; }\n\
                   #else\nint next(int a) { return 0; }\n#endif\n";
    let project = Project::new(&[("a.c", differs), ("b.c", SAFE)]);
    project.run(&["replay", "a.c"]).expect(1, &["not reproduced: the run ended without that failure"]);
    project.run(&["replay", "b.c", "--at", "b.c:1"]).expect(2, &["no check is violated at b.c:1"]);
    project.run(&["replay", "a.c", "--compiler", "no-such-clang"]).expect(2, &["cannot run `no-such-clang`"]);
}
