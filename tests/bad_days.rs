//! Files as people save them, crashes, hangs, interruptions and very large input.

mod common;

use common::*;
use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use std::fs::File;
use std::os::unix::fs::symlink;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::Duration;

#[test]
fn encodings_give_the_same_verdicts_and_right_columns() {
    let source = "/* é */ int next(int a) { return a == 2147483647 ? a + 1 : 0; }\n\
                  /*@ requires a < 5;\n  @*/\n\tint safe(int a) { return a + 1; }\n";
    let latin1 = source.chars().map(|c| c as u8).collect();
    let saved: [(&str, Vec<u8>, u32); 6] = [
        ("UTF-8", source.into(), 55),
        ("CRLF", source.replace('\n', "\r\n").into(), 55),
        ("CR", source.replace('\n', "\r").into(), 55),
        ("byte-order mark", format!("\u{feff}{source}").into(), 55),
        ("Latin-1", latin1, 54),
        ("UTF-16", utf16(source), 55),
    ];
    let project = Project::new(&[]);
    for (name, bytes, byte_column) in saved {
        project.write("a.c", bytes);
        let run = project.check(&[]);
        assert_eq!(run.verdicts(), ["a.c:1 violated", "a.c:4 proved"], "{name}");
        assert_eq!(
            [&run.json()["checks"][0]["column"], &run.json()["checks"][1]["column"]],
            [byte_column, 29],
            "{name}"
        );
        project.run(&["check"]).expect(1, &["a.c:1:54", "1 | /* é */ int next"]);
        let sarif = project.run(&["check", "--format", "sarif"]).json();
        let region = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["region"];
        assert_eq!([&region["startColumn"], &region["endColumn"]], [52, 57], "{name}");
    }
}

#[test]
fn odd_paths_and_links_are_scanned_once() {
    let project = Project::new(&[("my src/#1 é.c", OVERFLOWS), ("-dash.c", SAFE)]);
    symlink("my src/#1 é.c", project.root.join("link.c")).unwrap();
    symlink("..", project.root.join("my src/up")).unwrap();
    symlink("my src", project.root.join("alias")).unwrap();
    assert_eq!(project.check(&[]).expect(1, &[]).verdicts(), ["./-dash.c:1 proved", "my src/#1 é.c:1 violated"]);
    let location = project.sarif(&[])["results"][0]["locations"][0].take();
    assert_eq!(location["physicalLocation"]["artifactLocation"]["uri"], "my%20src/%231%20%C3%A9.c");

    // The build ran in the same checkout, under another name.
    let other_name = project.root.with_file_name("checkout");
    symlink(&project.root, &other_name).unwrap();
    let entry =
        serde_json::json!([{"directory": other_name, "file": "my src/#1 é.c", "command": "cc -c 'my src/#1 é.c'"}]);
    project.write("compile_commands.json", entry.to_string());
    assert_eq!(project.check(&[]).verdicts(), ["my src/#1 é.c:1 violated"]);
}

#[test]
fn a_pipe_is_refused_as_a_source_but_serves_for_contracts() {
    let project = Project::new(&[("a.c", "int next(int a) { return a + 1; }\n")]);
    let piped = |text: &str, arguments: &str| {
        Run::of(&mut project.program("sh", &["-c", &format!("echo '{text}' | '{BINARY}' check {arguments}")]))
    };
    piped(SAFE, "/dev/stdin").expect(2, &["not a regular file"]);
    piped("/*@ requires a < 5; @*/ int next(int a);", "a.c --specs /dev/stdin").expect(0, &["1 proved"]);
}

#[test]
fn a_missing_header_names_the_flag_to_add() {
    let project = Project::new(&[("a.c", "#include \"gone.h\"\n"), ("b.c", SAFE)]);
    project.run(&["check"]).expect(2, &["`gone.h`", "a.c:1:10", "-I DIR", "1 proved"]);
}

#[test]
fn a_crash_in_libclang_costs_one_file() {
    let crash = |kind| format!("#pragma clang __debug {kind}\n");
    let project =
        Project::new(&[("a.c", &crash("crash")), ("b.c", OVERFLOWS), ("c.c", &crash("parser_crash")), ("d.c", SAFE)]);
    let run = project.check(&["-j", "2"]);
    assert_eq!(run.expect(2, &["crashed on it", "--> a.c", "--> c.c"]).verdicts(), ["b.c:1 violated", "d.c:1 proved"]);
    assert_eq!(run.stdout, project.check(&["-j", "1"]).stdout);
}

/// `stuck.c` includes a pipe, so libclang waits for as long as nothing is written to it.
fn stuck_project() -> Project {
    let project = Project::new(&[("stuck.c", "#include \"pipe\"\n"), ("b.c", SAFE)]);
    project.tool("mkfifo", &["pipe"]);
    project
}

/// Starts a scan, and waits until its worker is reading the pipe.
fn start_stuck(project: &Project, options: &[&str]) -> (Child, Pid, File) {
    let mut command = project.command(&[&["check", "-j", "1"], options].concat());
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0).spawn().unwrap();
    let pipe = File::options().write(true).open(project.root.join("pipe")).unwrap();
    let is_worker = |pid: &i32| status_field(*pid, 1) == Some(child.id().to_string());
    let mut all =
        std::fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    let worker = Pid::from_raw(all.find(is_worker).unwrap()).unwrap();
    (child, worker, pipe)
}

/// Field 0 is a process's state, and field 1 its parent.
fn status_field(pid: i32, index: usize) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    status.rsplit_once(") ")?.1.split(' ').nth(index).map(str::to_owned)
}

#[test]
fn a_hang_costs_one_file() {
    let project = stuck_project();
    // With the other file in the cache, a slow machine cannot make it miss the timeout too.
    let stuck = project.read("stuck.c");
    project.write("stuck.c", "");
    project.run(&["check"]).expect(0, &["1 proved"]);
    project.write("stuck.c", stuck);
    project.run(&["check", "--timeout", "2"]).expect(2, &["after the timeout of 2 s", "--> stuck.c", "1 proved"]);
}

#[test]
fn a_killed_worker_costs_the_file_that_it_was_on() {
    let project = stuck_project();
    let (child, worker, _pipe) = start_stuck(&project, &[]);
    kill_process(worker, Signal::ABORT).unwrap();
    Run::from(child.wait_with_output().unwrap()).expect(2, &["crashed on it", "SIGABRT", "--> stuck.c", "1 proved"]);
}

#[test]
fn the_worker_dies_with_its_parent() {
    let project = stuck_project();
    let (mut child, _, _pipe) = start_stuck(&project, &[]);
    child.kill().unwrap();
    // The worker holds the other end of these pipes, so they close only when it is gone.
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    assert!(receiver.recv_timeout(Duration::from_secs(120)).expect("the worker lives on").stdout.is_empty());
}

#[test]
fn ctrl_c_leaves_the_earlier_report_whole() {
    let project = stuck_project();
    project.write("out/report.txt", "earlier");
    let (child, _, _pipe) = start_stuck(&project, &["-o", "out/report.txt"]);
    kill_process_group(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).stderr, "");
    assert_eq!(project.read("out/report.txt"), "earlier");

    // The file is replaced, never written in place.
    std::fs::hard_link(project.root.join("out/report.txt"), project.root.join("kept.txt")).unwrap();
    project.run(&["check", "b.c", "-o", "out/report.txt"]).expect(0, &[]);
    assert!(project.read("out/report.txt").contains("1 proved") && project.read("kept.txt") == "earlier");
    assert_eq!(std::fs::read_dir(project.root.join("out")).unwrap().count(), 1);
    project.run(&["check", "b.c", "-o", "gone/report.txt"]).expect(2, &["cannot write", "gone/report.txt"]);
}

#[test]
fn a_limit_on_address_space_gets_smaller_stacks() {
    let project = Project::new(&[("a.c", SAFE)]);
    let line = format!("ulimit -v 4000000; exec '{BINARY}' check -j 4");
    Run::of(&mut project.program("sh", &["-c", &line])).expect(0, &["1 proved"]);
}

#[test]
fn a_sum_of_ten_thousand_terms_is_proved() {
    let project =
        Project::new(&[("a.c", &format!("int sum(unsigned char a) {{ return a{}; }}\n", " + a".repeat(9_999)))]);
    project.run(&["check"]).expect(0, &["9999 proved", "0 functions skipped"]);
}

#[test]
fn a_switch_of_five_thousand_cases_is_proved() {
    let cases: String = (0..5000).map(|case| format!("case {case}: r = a + {case}; break;\n")).collect();
    let project =
        Project::new(&[("a.c", &format!("int pick(int a) {{ int r = 0; switch (a) {{\n{cases}}} return r; }}\n"))]);
    project.run(&["check"]).expect(0, &["5000 proved", "0 functions skipped"]);
}

#[test]
fn input_past_the_limits_is_refused_and_costs_nothing_else() {
    let nested = |depth: usize| format!("{}a{}", "(".repeat(depth), ")".repeat(depth));
    let contract = |formula: String| format!("/*@ requires {formula}; @*/\nint f(int a) {{ return a; }}\n");
    let project = Project::new(&[("good.c", SAFE)]);
    for (source, message) in [
        (format!("int f(int a) {{ return {}; }}\n", nested(100_000)), "2048"),
        (format!("int f(int a) {{ return a{}; }}\n", " | a".repeat(51_000)), "nests more than 50000"),
        (contract(nested(5000) + " > 0"), "nests more than 200"),
        (contract("a > 0; requires ".repeat(20_000) + "a > 0"), "limit of 30000 tokens"),
    ] {
        project.write("a.c", source);
        project.run(&["check"]).expect(2, &[message, "a.c:1:", "1 proved"]);
    }
}
