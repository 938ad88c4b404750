//! Holds the contracts of `specs-headers` against the system's own headers and C library.

mod translate;

use crate::interp::random::Generator;
use crate::spec::files::{LIBRARY, SpecFile, library_entry};
use crate::{frontend, lower};
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

fn write_program(folder: &Path, files: &[SpecFile]) {
    let trials = files.iter().flat_map(|file| file.entries.iter().map(move |entry| translate::trial(file, entry)));
    let (functions, runs): (String, Vec<_>) = trials.unzip();
    let definitions: String = files.iter().map(translate::logic_functions).collect();
    let runs: String = runs.into_iter().flatten().collect();
    let text = format!("{}{definitions}{functions}static void run_all(void)\n{{\n{runs}}}\n", translate::HARNESS);
    std::fs::write(folder.join("trials.c"), text).unwrap();
}

/// One line for each function that was tried.
fn run_trials(files: &[SpecFile]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    write_program(folder.path(), files);
    build_and_run(folder.path())
}

fn build_and_run(folder: &Path) -> Vec<String> {
    let run = |command: &mut Command| {
        let output = command.current_dir(folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let lenient = ["-w", "-Wno-incompatible-pointer-types", "-Wno-int-conversion"];
    run(Command::new("cc").args(lenient).args(["-fno-builtin", "trials.c", "-o", "trials", "-lm"]));
    run(&mut Command::new(folder.join("trials"))).lines().map(str::to_owned).collect()
}

/// Both ways: real results meet the contracts, and those that a witness may choose are seen.
#[test]
fn the_real_library_keeps_its_contracts() {
    let (held, others): (Vec<_>, Vec<_>) = run_trials(&LIBRARY).into_iter().partition(|line| line.starts_with("held "));
    println!("{} functions keep their contracts", held.len());
    assert!(others.is_empty(), "{others:#?}");
    assert!(held.len() >= 150, "{held:?}");
}

#[test]
fn a_false_contract_is_noticed() {
    let text = "/*@ assigns to[0 .. n - 1]; ensures 0 <= res <= n; @*/ ssize_t read(int fd, void *to, size_t n);
                /*@ assigns to[0 .. n - 2]; @*/ void *memset(void *to, int c, size_t n);";
    let lines = run_trials(&[SpecFile::new("false.h", text.into())]);
    assert_eq!(lines, ["broken read: ensures 0 <= res <= n", "broken memset: assigns"]);
}

#[test]
fn a_result_that_cannot_happen_is_noticed() {
    let text = "/*@ ensures res >= -1; happens true; @*/ int dup(int fd);
                /*@ quiet; happens res == ('0' <= c <= '9' ? 1 : 0); @*/ int isdigit(int c);
                /*@ quiet; @*/ int close(int fd);";
    let lines = run_trials(&[SpecFile::new("false.h", text.into())]);
    assert_eq!(lines, ["unseen dup: 1024", "broken isdigit: happens", "broken close: quiet"]);
}

#[test]
fn seeded_random_numbers_are_the_librarys() {
    const SEEDS: [u32; 5] = [0, 1, 77, 0x7fff_ffff, u32::MAX];
    const DRAWS: usize = 100;
    let mut text = String::from("#include <stdio.h>\n#include <stdlib.h>\nint main(void)\n{\n");
    let mut expected = Vec::new();
    for seed in SEEDS {
        text += &format!("    srand({seed}u); for (int i = 0; i < {DRAWS}; i++) printf(\"%d\\n\", rand());\n");
        let mut generator = Generator::new(seed);
        expected.extend((0..DRAWS).map(|_| generator.draw().to_string()));
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("trials.c"), text + "}\n").unwrap();
    assert_eq!(build_and_run(folder.path()), expected);
}

/// A library contract that does not fit a declaration is dropped in silence, so only a test can tell.
#[test]
fn every_contract_attaches_to_the_systems_declaration() {
    let folder = tempfile::tempdir().unwrap();
    write_program(folder.path(), &LIBRARY);
    let attached = move || {
        let path = folder.path().join("trials.c").to_str().unwrap().to_owned();
        let request =
            frontend::Request { path: &path, arguments: &[], wanted_names: &[], display_path: &str::to_owned };
        let tree = frontend::parse(&request).unwrap();
        let names: Vec<_> = tree.functions.iter().map(|function| (function.sym, function.name.clone())).collect();
        let unit = lower::lower(tree, &lower::Options { conversions: false, side_files: &[] });
        assert!(unit.problems.is_empty(), "{:#?}", unit.problems);
        let attached = names.iter().filter(|(sym, _)| unit.contracts.iter().any(|(own, ..)| own == sym));
        attached.filter_map(|(_, name)| Some(library_entry(name)?.1.name.as_str())).collect::<BTreeSet<_>>()
    };
    let attached =
        std::thread::Builder::new().stack_size(crate::scan::STACK_BYTES).spawn(attached).unwrap().join().unwrap();
    let all = LIBRARY.iter().flat_map(|file| &file.entries).map(|entry| entry.name.as_str());
    let missing: Vec<&str> = all.filter(|name| !attached.contains(name)).collect();
    println!("{} contracts attach", attached.len());
    assert!(missing.is_empty(), "{missing:?}");
    assert!(attached.len() >= 150);
}
