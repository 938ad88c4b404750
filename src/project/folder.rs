//! Finds the C files of a folder that has no compile database, and guesses their include folders.

use super::patterns::Patterns;
use super::{identity, shown};
use crate::scan::Source;
use crate::source::files::read_bytes;
use crate::source::{Problem, Span};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// How a harness starts that `replay` has kept. It includes a source, and is no part of the program.
pub const HARNESS_START: &str = "/* Replays ";
/// Build tools keep their own test programs there.
const PASSED_OVER: [&str; 3] = ["CMakeFiles", "meson-private", "node_modules"];
/// A project's own file of such a name is a stand-in for another platform.
const SYSTEM_HEADERS: &str = "assert ctype dirent dlfcn endian errno fcntl float getopt inttypes limits locale \
    malloc math memory poll pthread regex setjmp signal stdarg stdatomic stdbool stddef stdint stdio stdlib string \
    strings termios threads time unistd wchar";

struct Include {
    name: String,
    is_quoted: bool,
}

struct Tree {
    by_name: HashMap<PathBuf, Vec<PathBuf>>,
    includes: HashMap<PathBuf, Vec<Include>>,
}

pub fn sources(folder: &Path, excludes: &Patterns, problems: &mut Vec<Problem>) -> Vec<Source> {
    let files = walk(folder, problems);
    let mut tree = Tree {
        by_name: HashMap::new(),
        includes: files.par_iter().map(|file| (file.clone(), includes(file))).collect(),
    };
    for file in &files {
        tree.by_name.entry(file.file_name().unwrap_or_default().into()).or_default().push(file.clone());
    }
    // A `.i` file beside its `.c` file is a by-product of the build.
    let is_unit = |file: &&PathBuf| match file.extension().and_then(OsStr::to_str) {
        Some("i") => !file.with_extension("c").exists(),
        extension => extension == Some("c"),
    };
    let units = files.iter().filter(is_unit).filter(|file| !excludes.matches(&file.to_string_lossy()));
    let units: Vec<_> = units.map(|file| (file, tree.follow(file))).collect();
    // A C file that another includes is checked as part of it, unless the two include each other.
    let reached: HashMap<_, _> = units.iter().map(|(file, (_, read))| (file.as_path(), read)).collect();
    let mut parts = HashSet::<&Path>::new();
    for (whole, read) in &reached {
        parts.extend(read.iter().filter(|part| reached.get(*part).is_some_and(|theirs| !theirs.contains(whole))));
    }
    let whole = units.iter().filter(|(file, _)| !parts.contains(file.as_path()));
    whole.map(|(file, (arguments, _))| Source { path: shown(file), arguments: arguments.clone() }).collect()
}

/// The C files and headers, as reports name them, in order.
fn walk(folder: &Path, problems: &mut Vec<Problem>) -> Vec<PathBuf> {
    let top = identity(folder);
    let is_wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        // A folder inside the tree is met under its own name too, and one above it was not asked for.
        let leads_back = |real: PathBuf| real.starts_with(&top) || top.starts_with(&real);
        let is_detour = entry.path_is_symlink() && entry.file_type().is_dir() && leads_back(identity(entry.path()));
        entry.depth() == 0 || !(name.starts_with('.') || PASSED_OVER.contains(&&*name) || is_detour)
    };
    let is_c = |path: &Path| matches!(path.extension().and_then(OsStr::to_str), Some("c" | "i" | "h" | "inc" | "def"));
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        match entry {
            Ok(entry) if !entry.file_type().is_file() || !is_c(entry.path()) || is_harness(entry.path()) => {}
            Ok(entry) if entry.path().to_str().is_some() => files.push(shown(entry.path()).into()),
            Ok(entry) => {
                problems.push(Problem::error(Span::whole(&shown(entry.path())), "this file's name is not UTF-8"))
            }
            Err(error) => {
                // Loops and broken links to other things lose no code.
                if let (Some(path), Some(cause)) = (error.path(), error.io_error())
                    && (is_c(path) || !path.is_symlink())
                {
                    problems.push(Problem::error(Span::whole(&shown(path)), format!("cannot read this: {cause}")));
                }
            }
        }
    }
    files
}

fn is_harness(file: &Path) -> bool {
    let mut start = [0; HARNESS_START.len()];
    let is_read = std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && start == HARNESS_START.as_bytes()
}

fn includes(file: &Path) -> Vec<Include> {
    let of_line = |line: &[u8]| {
        let rest = line.trim_ascii_start().strip_prefix(b"#")?.trim_ascii_start().strip_prefix(b"include")?;
        let (open, rest) = rest.trim_ascii_start().split_first().filter(|(open, _)| b"\"<".contains(open))?;
        let name = std::str::from_utf8(&rest[..memchr::memchr2(b'"', b'>', rest)?]).ok()?;
        Some(Include { name: name.to_owned(), is_quoted: *open == b'"' })
    };
    let bytes = read_bytes(&file.to_string_lossy()).unwrap_or_default();
    bytes
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(&bytes)
        .split(|byte| b"\r\n".contains(byte))
        .filter_map(of_line)
        .collect()
}

impl Tree {
    /// The flags that a unit needs to find its headers, and the files of the tree that it then reads.
    fn follow(&self, unit: &Path) -> (Vec<String>, HashSet<&Path>) {
        let mut flags = BTreeSet::new();
        let mut read = HashSet::new();
        let mut pending = vec![unit];
        while let Some(file) = pending.pop() {
            for include in self.includes.get(file).into_iter().flatten() {
                let beside =
                    include.is_quoted.then(|| file.with_file_name(&include.name)).filter(|path| path.is_file());
                let found = match beside {
                    Some(path) => {
                        self.includes.get_key_value(Path::new(&shown(&path))).map(|(known, _)| known.as_path())
                    }
                    None => self.nearest(unit, include).map(|(header, folder)| {
                        let flag = if include.is_quoted { "-iquote" } else { "-I" };
                        flags.insert((distance(unit, folder), shown(folder), flag));
                        header
                    }),
                };
                pending.extend(found.filter(|header| read.insert(*header)));
            }
        }
        (flags.into_iter().flat_map(|(_, folder, flag)| [flag.to_owned(), folder]).collect(), read)
    }

    /// The header that an `#include` most likely means, and the folder that it is found from.
    fn nearest(&self, unit: &Path, include: &Include) -> Option<(&Path, &Path)> {
        let is_standard =
            |stem: &str| stem.starts_with("sys/") || SYSTEM_HEADERS.split_whitespace().any(|name| name == stem);
        if !include.is_quoted && include.name.strip_suffix(".h").is_some_and(is_standard) {
            return None;
        }
        let name = Path::new(include.name.trim_start_matches("./"));
        let headers = self.by_name.get(Path::new(name.file_name()?))?.iter().filter(|header| header.ends_with(name));
        let candidates =
            headers.filter_map(|header| Some((header.as_path(), header.ancestors().nth(name.iter().count())?)));
        candidates.min_by_key(|(_, folder)| distance(unit, folder))
    }
}

/// Orders folders by the steps up from a file to a shared folder, then `include` first, then by the steps down.
fn distance(file: &Path, folder: &Path) -> (usize, bool, usize) {
    let shared = file.iter().zip(folder).take_while(|(a, b)| a == b).count();
    (file.iter().count() - shared, !folder.ends_with("include"), folder.iter().count() - shared)
}
