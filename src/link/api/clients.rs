//! Finds the code that uses a library as an outsider would: tests, examples, benchmarks and tools.

use super::{Layout, Users, headers};
use crate::link::Program;
use std::collections::BTreeSet;
use std::path::Path;

const CLIENT_FOLDERS: [&str; 19] = [
    "bench",
    "benches",
    "benchmark",
    "benchmarks",
    "demo",
    "demos",
    "example",
    "examples",
    "fuzz",
    "fuzzer",
    "fuzzers",
    "fuzzing",
    "sample",
    "samples",
    "test",
    "testing",
    "tests",
    "unittest",
    "unittests",
];
/// Programs keep their own helpers in folders with these names, so only a file with a `main` counts there.
const TOOL_FOLDERS: [&str; 7] = ["apps", "bin", "cli", "contrib", "programs", "tool", "tools"];
/// A file is a client if its name starts or ends with one of these words.
const CLIENT_WORDS: [&str; 10] =
    ["bench", "benchmark", "demo", "example", "examples", "fuzz", "fuzzer", "test", "tests", "unittest"];

/// A header offers a library if this many of its functions are unused, and they are one in this many.
const LEAST_UNUSED: usize = 3;
const UNUSED_SHARE: usize = 10;

/// The files that define a `main`.
fn programs(program: &Program) -> BTreeSet<&str> {
    let mains = program.functions.iter().filter(|function| function.name == "main" && function.external);
    mains.map(|function| &*function.span.file).collect()
}

fn stem(path: &str) -> String {
    Path::new(path).file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The folders of a path that not all the scanned files share. A library may well be checked out under `tests`.
fn own_folders(path: &str, shared: usize) -> impl Iterator<Item = String> {
    let folders = Path::new(path).parent().into_iter().flatten();
    folders.skip(shared).map(|folder| folder.to_string_lossy().to_lowercase())
}

fn unit_files(program: &Program) -> Vec<&str> {
    program.interfaces.iter().filter_map(|interface| interface.files.first()).map(|file| file.path.as_str()).collect()
}

fn shared_folders(program: &Program) -> usize {
    let files = unit_files(program);
    let Some(first) = files.first() else { return 0 };
    let shared_with =
        |other: &&str| own_folders(first, 0).zip(own_folders(other, 0)).take_while(|(a, b)| a == b).count();
    files.iter().map(shared_with).min().unwrap_or(0)
}

fn is_named_as_client(path: &str, shared: usize) -> bool {
    let stem = stem(path);
    let words: Vec<&str> = stem.split(['_', '-', '.']).collect();
    [words[0], words[words.len() - 1]].iter().any(|word| CLIENT_WORDS.contains(word))
        || own_folders(path, shared).any(|folder| CLIENT_FOLDERS.contains(&folder.as_str()))
}

pub(super) fn find(program: &Program, layout: &Layout) -> BTreeSet<String> {
    let shared = shared_folders(program);
    let programs = programs(program);
    let mut clients = BTreeSet::new();
    for file in program.interfaces.iter().flat_map(|interface| &interface.files) {
        let is_client = match &layout.clients {
            Some(is_client) => is_client(&file.path),
            None => programs.contains(file.path.as_str()) || is_named_as_client(&file.path, shared),
        };
        if is_client {
            clients.insert(file.path.clone());
        }
    }
    // Clients need a library. Without one, the names are a coincidence.
    let has_library =
        program.functions.iter().any(|function| !function.system && !clients.contains(&*function.span.file));
    if has_library { clients } else { BTreeSet::new() }
}

/// Whether the code is there for one `main`, rather than for anyone who wants to call it.
pub(super) fn is_one_program(program: &Program, users: &Users) -> bool {
    let shared = shared_folders(program);
    let is_tool = |path: &str| own_folders(path, shared).any(|folder| TOOL_FOLDERS.contains(&folder.as_str()));
    let mut own_programs = programs(program);
    if !own_programs.is_empty() && own_programs.len() == unit_files(program).len() {
        // Each file is a whole program, unless it tries out a header.
        return !own_programs.iter().all(|path| is_named_as_client(path, shared)) || !headers::has_inline_code(program);
    }
    own_programs.retain(|path| !is_named_as_client(path, shared) && !is_tool(path));
    match Vec::from_iter(own_programs)[..] {
        [only] => stem(only) == "main" || !offers_unused_functions(program, users),
        [] => false,
        // Code that several programs share is a library to each.
        ref several => unit_files(program).iter().all(|file| belongs_to_one(file, several)),
    }
}

fn belongs_to_one(file: &str, programs: &[&str]) -> bool {
    let folders = programs.iter().filter_map(|main| Path::new(main).parent());
    folders.filter(|folder| Path::new(file).starts_with(folder)).count() == 1
}

fn offers_unused_functions(program: &Program, users: &Users) -> bool {
    headers::offers(program).values().any(|offered| {
        let unused = offered.iter().filter(|id| users.is_unused(&program.functions[**id])).count();
        unused >= LEAST_UNUSED && unused * UNUSED_SHARE >= offered.len()
    })
}
