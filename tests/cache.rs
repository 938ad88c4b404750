//! A cached scan gives the bytes of a cold one.

mod common;

use common::*;
use std::path::PathBuf;
use std::process::Stdio;

const MAIN: &str = "#include \"api.h\"\nint use(int a) { return clamp(a) * FACTOR + OFFSET; }\n";
const CALLEE: &str = "#include \"api.h\"\nint clamp(int a) { return a < 0 || a > 100 ? 0 : a; }\n";
const HEADER: &str = "#ifndef OFFSET\n#define OFFSET 0\n#endif\n#define FACTOR 1000\nint clamp(int a);\n";

fn project() -> Project {
    Project::new(&[("main.c", MAIN), ("callee.c", CALLEE), ("api.h", HEADER), ("other.c", OVERFLOWS)])
}

/// Gives the report, once a scan that fills the cache and one that reads it have both matched a cold one.
#[track_caller]
fn agreed(project: &Project, options: &[&str]) -> String {
    let cold = project.check(&[&["--no-cache"], options].concat());
    assert_eq!(project.check(options), cold);
    assert_eq!(project.check(options), cold);
    cold.stdout
}

fn cache_files(project: &Project) -> Vec<PathBuf> {
    std::fs::read_dir(project.cache()).into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn every_kind_of_edit_is_seen() {
    let project = project();
    let first = agreed(&project, &[]);
    let edits = [
        ("callee.c", CALLEE, CALLEE.replace("100", "100000000")),
        ("api.h", HEADER, HEADER.replace("1000", "100000000")),
        ("api.h", HEADER, HEADER.replace("int clamp", "/*@ requires a > 0; ensures \\result >= 0; @*/ int clamp")),
    ];
    for (file, original, edited) in edits {
        project.write(file, &edited);
        assert_ne!(agreed(&project, &[]), first, "{edited}");
        project.write(file, original);
        assert_eq!(agreed(&project, &[]), first);
    }
    assert_ne!(agreed(&project, &["--", "-DOFFSET=2147483647"]), first);
    assert_ne!(agreed(&project, &["--target", "msp430"]), first);
}

#[test]
fn a_warm_scan_parses_nothing_and_no_cache_writes_nothing() {
    let project = project();
    project.check(&["--no-cache"]);
    assert!(cache_files(&project).is_empty());
    let cold = project.check(&[]);
    assert_eq!(cache_files(&project).len(), 1);
    // The loader names each library that it opens.
    let loads_libclang =
        |options: &[&str]| Run::of(project.command(options).env("LD_DEBUG", "files")).stderr.contains("libclang.so");
    assert!(!loads_libclang(&["check"]) && loads_libclang(&["check", "--no-cache"]));
    assert_eq!(project.check(&["--cache-dir", ".elsewhere"]), cold);
    assert!(project.root.join(".elsewhere").is_dir());
    assert_eq!(project.check(&["--cache-dir", "main.c/unwritable"]), cold);
}

#[test]
fn a_damaged_cache_is_recomputed() {
    let project = project();
    let cold = project.check(&[]);
    let file = cache_files(&project).remove(0);
    let whole = std::fs::read(&file).unwrap();
    let flipped = whole.iter().enumerate().map(|(at, byte)| if at % 97 == 50 { !byte } else { *byte }).collect();
    for damaged in [Vec::new(), whole[..whole.len() / 2].to_vec(), flipped, vec![0xff; 4096]] {
        std::fs::write(&file, damaged).unwrap();
        assert_eq!(project.check(&[]), cold);
    }
}

#[test]
fn scans_at_once_and_at_any_width_agree() {
    let project = project();
    let cold = project.check(&["--no-cache", "-j", "1"]);
    assert_eq!(project.check(&["--no-cache", "-j", "2"]), cold);
    let start =
        |jobs| project.command(&["check", "--format", "json", "-j", jobs]).stdout(Stdio::piped()).spawn().unwrap();
    for child in ["1", "2", "2"].map(start) {
        assert_eq!(Run::from(child.wait_with_output().unwrap()), cold);
    }
    assert_eq!(project.check(&[]), cold);
}

#[test]
fn a_new_header_that_hides_another_is_seen() {
    const SMALL: &str = "#define K 1\n";
    let asks = "#if __has_include(<sub/k.inc>)\n#include <sub/k.inc>\n#else\n#define K 1\n#endif";
    let asks_by_macro = "#define NAME <sub/k.inc>\n#if __has_include(NAME)\n#include NAME\n#else\n#define K 1\n#endif";
    let two = ["-Ione", "-Itwo"];
    for (head, flags, path, new) in [
        ("#include \"sub/k.h\"", &two[..], "", "one/sub/k.h"),
        ("#include \"sub/k.h\"", &two, "", "sub/k.h"),
        ("#define NAME <sub/k.h>\n#include NAME", &two, "", "one/sub/k.h"),
        ("#include <../sub/k.h>", &["-Ione/sub", "-Itwo/sub"], "", "one/sub/k.h"),
        ("#include <sub/k.h>", &["-idirafter", "absent", "-idirafter", "two"], "", "absent/sub/k.h"),
        ("#include <sub/k.h>", &[], "one:two", "one/sub/k.h"),
        ("", &["-Ione", "-Itwo", "-include", "sub/k.h"], "", "one/sub/k.h"),
        (asks, &two, "", "one/sub/k.inc"),
        (asks_by_macro, &two, "", "one/sub/k.inc"),
    ] {
        let source = format!("{head}\nint f(short a) {{ return a * K; }}\n");
        let project = Project::new(&[("f.c", &source), ("two/sub/k.h", SMALL), ("one/sub/other.h", "")]);
        let scan = || Run::of(project.command(&[&["check", "f.c", "--"], flags].concat()).env("CPATH", path));
        scan().expect(0, &[]);
        project.write(new, "#define K 1000000\n");
        assert!(scan().stdout.contains("signed-overflow"), "{head} {flags:?}");
    }
}
