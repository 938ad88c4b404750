//! Commands, options, exit codes and the terminal.

mod common;

use common::*;
use std::process::Stdio;

#[test]
fn the_exit_code_follows_fail_on() {
    let warning = "int twice(int a) { return a * 2; }\n";
    let project = Project::new(&[("safe.c", SAFE), ("error.c", OVERFLOWS), ("warning.c", warning)]);
    project.run(&["check", "safe.c"]).expect(0, &["1 check in 1 function: 1 proved"]);
    project.run(&["check", "warning.c"]).expect(1, &["warning[signed-overflow]"]);
    project.run(&["check", "warning.c", "--fail-on", "error"]).expect(0, &[]);
    project.run(&["check", "--fail-on", "error", "error.c"]).expect(1, &["error[signed-overflow]"]);
    project.run(&["check", "error.c", "--fail-on", "never"]).expect(0, &[]);
    project.run(&["check", "missing.c", "--fail-on", "never"]).expect(2, &[]);
}

#[test]
fn notes_are_counted_and_listed_on_request() {
    let source = "int f(void) { int a; __asm__(\"\" : \"=r\"(a)); return a + 1; }\n";
    let project = Project::new(&[("a.c", source)]);
    let quiet = project.run(&["check"]);
    assert!(!quiet.expect(0, &["1 unknown", "1 note (--notes lists them)"]).stdout.contains("note["));
    project.run(&["check", "--notes"]).expect(0, &["note[signed-overflow]"]);
    project.run(&["check", "--fail-on", "note"]).expect(1, &["note[signed-overflow]"]);
    assert_eq!(list(&project.sarif(&[])["results"]).len(), 0);
    assert_eq!(project.sarif(&["--notes"])["results"][0]["level"], "note");
}

#[test]
fn bad_files_are_located_and_the_rest_is_reported() {
    let contract = "/*@ requires cuont > 0; @*/\nint f(int count) { return count; }\n";
    let project = Project::new(&[
        ("good.c", OVERFLOWS),
        ("syntax.c", "\nint g(void) { return 1 +; }\n"),
        ("contract.c", contract),
    ]);
    let cases = [
        ("missing.c", "cannot read", "--> missing.c"),
        ("syntax.c", "expected expression", "syntax.c:2:25"),
        ("contract.c", "cuont", "contract.c:1:14"),
    ];
    for (file, message, place) in cases {
        project.run(&["check", file, "good.c"]).expect(2, &[message, place, "good.c:1:46"]);
        let run = project.check(&[file, "good.c"]);
        assert!(run.expect(2, &[]).stderr.contains(place));
        assert!(run.verdicts().contains(&"good.c:1 violated".to_owned()));
        assert_eq!(run.json()["problems"][0]["file"], file);
    }
}

#[test]
fn options_choose_rules_targets_entries_and_flags() {
    let source = "long wide(int a) { return (long)a + STEP; }\nchar narrow(int a) { return a; }\n";
    let project = Project::new(&[("a.c", source)]);
    let verdicts = |options: &[&str]| project.check(&[options, &["a.c", "--", "-DSTEP=1"]].concat()).verdicts();
    assert_eq!(verdicts(&["--target", "x86_64-linux-gnu"]), ["a.c:1 proved"]);
    assert_eq!(verdicts(&["--target", "i386-linux-gnu"]), ["a.c:1 violated"]);
    assert_eq!(
        verdicts(&["--enable", "lossy-conversion", "--disable", "signed-overflow", "--entry", "narrow"]),
        ["a.c:2 violated"]
    );
    assert!(verdicts(&["--entry", "narrow"]).is_empty());
    project.run(&["check", "--entry", "wise", "--", "-DSTEP=1"]).expect(2, &["did you mean `wide`?"]);
    project.run(&["check", "--enable", "lossy-convertion"]).expect(2, &["lossy-conversion"]);
    project.run(&["check", "--target", "nonsense"]).expect(2, &["a.c"]);
}

#[test]
fn spec_files_add_contracts() {
    let specs = "/*@ requires a < 100; @*/\nint next(int a);\n";
    let project = Project::new(&[("a.i", "int next(int a) { return a + 1; }\n"), ("a.spec", specs)]);
    assert_eq!(project.check(&[]).verdicts(), ["a.i:1 violated"]);
    assert_eq!(project.check(&["--specs", "a.spec"]).verdicts(), ["a.i:1 proved"]);
    project.run(&["check", "--specs", "gone.spec"]).expect(2, &["gone.spec", "1 violated"]);
}

#[test]
fn core_and_entail_print_their_answers() {
    let queries = "checkentail x > 1 |- x > 0.\ncheckentail x > 0 |- x > 1.\n";
    let project =
        Project::new(&[("a.c", SAFE), ("bad.c", "int f( {"), ("q.slk", queries), ("bad.slk", "checkentail x > |- .")]);
    project.run(&["core", "a.c"]).expect(0, &["widen", "add"]);
    project.run(&["core", "bad.c"]).expect(2, &["bad.c:1:"]);
    project.run(&["entail", "q.slk"]).expect(0, &["Entail 1: Valid", "Entail 2: Fail"]);
    project.run(&["entail", "bad.slk"]).expect(2, &["bad.slk:1:"]);
    project.run(&["entail", "gone.slk"]).expect(2, &["cannot read"]);
}

#[test]
fn explain_completions_and_timings() {
    let project = Project::new(&[("a.c", SAFE)]);
    project.run(&["explain"]).expect(0, &["signed-overflow", "heap-access", "(opt-in)"]);
    project.run(&["explain", "size-overflow"]).expect(0, &["malloc", "CWE-680"]);
    project.run(&["explain", "size-overflw"]).expect(2, &["size-overflow"]);
    for shell in ["bash", "zsh", "fish"] {
        project.run(&["completions", shell]).expect(0, &["baseline"]);
    }
    assert!(project.run(&["check", "--timings"]).stderr.contains("slowest functions"));
}

#[test]
fn a_missing_libclang_is_said_once() {
    let project = Project::new(&[("a.c", SAFE), ("b.c", OVERFLOWS)]);
    let run = Run::of(project.command(&["check"]).env("LIBCLANG_PATH", &project.root));
    assert_eq!(run.expect(2, &["scripts/setup"]).stdout.matches("libclang 17 or later is needed").count(), 1);
    Run::of(project.command(&["explain"]).env("LIBCLANG_PATH", &project.root)).expect(0, &[]);
}

#[test]
fn a_terminal_gets_progress_and_colour_unless_no_color_is_set() {
    let project = Project::new(&[("a.c", OVERFLOWS)]);
    let on_terminal = |no_color: &str| {
        let line = format!("stty cols 100 rows 30; '{BINARY}' check");
        Run::of(project.program("script", &["-qec", &line, "/dev/null"]).env("TERM", "xterm").env("NO_COLOR", no_color))
    };
    on_terminal("").expect(1, &["parsing", "/1 files", "\x1b[91m"]);
    assert!(!on_terminal("1").expect(1, &["error[signed-overflow]"]).stdout.contains("\x1b[91m"));
    let piped = project.run(&["check"]);
    assert!(piped.stderr.is_empty() && !piped.stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_quiet() {
    let project = Project::new(&[("a.c", OVERFLOWS)]);
    let commands: [(&[&str], i32); 5] = [
        (&["check"], 1),
        (&["check", "--format", "sarif"], 1),
        (&["core"], 0),
        (&["explain"], 0),
        (&["completions", "bash"], 0),
    ];
    for (arguments, code) in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(project.command(arguments).stdout(Stdio::from(writer)));
        assert_eq!((run.code, run.stderr.as_str()), (code, ""), "{arguments:?}");
    }
}
