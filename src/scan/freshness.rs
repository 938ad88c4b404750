//! Whether parsing a file again would read the same text: no file that it read has changed, and no file has come or
//! gone where clang may have looked for one.

use super::Source;
use crate::core::fingerprint;
use crate::frontend::stock;
use crate::source::files::read_bytes;
use memchr::memmem;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};

pub const FOLDER_VARIABLES: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "INCLUDE", "SDKROOT"];
/// Flags that may have a folder joined to them.
const FOLDER_FLAGS: [&str; 6] = ["-I", "-iquote", "-isystem", "-idirafter", "-isysroot", "-F"];
/// The starts of arguments that make clang read or look in places that are not followed here.
const OPAQUE_FLAGS: [&str; 6] = ["@", "-iwith", "--include-with", "-ivfsoverlay", "-include-pch", "--config"];
/// Where clang looks unasked, under the root or a sysroot.
const SYSTEM_FOLDERS: [&str; 3] = ["usr/local/include", "usr/include", "include"];

#[derive(Serialize, Deserialize)]
pub struct Origins {
    /// The files that were read, with their hashes.
    inputs: Vec<(String, u128)>,
    /// Each name that may have been looked for, in any folder.
    names: BTreeSet<String>,
    /// A hash of where those names lead to a file.
    matches: u128,
}

/// The names in each folder, read once in a scan.
#[derive(Default)]
pub struct Listings(Mutex<FxHashMap<PathBuf, Arc<FxHashSet<OsString>>>>);

impl Listings {
    fn of(&self, folder: &Path) -> Arc<FxHashSet<OsString>> {
        let read = || {
            let entries = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
            Arc::new(entries.map(|entry| entry.file_name()).collect())
        };
        match self.0.lock() {
            Ok(mut known) => known.entry(folder.to_owned()).or_insert_with(read).clone(),
            Err(_) => read(),
        }
    }
}

impl Origins {
    /// `None` if it cannot be told what the parse looked for.
    pub fn new(source: &Source, mut inputs: Vec<(String, u128)>, listings: &Listings) -> Option<Origins> {
        if source.arguments.iter().any(|argument| OPAQUE_FLAGS.iter().any(|flag| argument.starts_with(flag))) {
            return None;
        }
        let mut names = BTreeSet::new();
        for argument in &source.arguments {
            add_written_names(argument.as_bytes(), &mut names)?;
        }
        // A name that a macro gave is an end of the path that it led to.
        for (path, _) in &inputs {
            names.insert(path.clone());
            names.extend(path.match_indices('/').map(|(at, _)| path[at + 1..].to_owned()));
        }
        inputs.retain(|(path, _)| !path.starts_with(stock::ROOT));
        for (path, _) in &inputs {
            add_written_names(&read_bytes(path).ok()?, &mut names)?;
        }
        let matches = matches(source, &inputs, &names, listings);
        Some(Origins { inputs, names, matches })
    }

    pub fn are_unchanged(&self, source: &Source, listings: &Listings) -> bool {
        let is_unchanged = |(path, hash): &(String, u128)| {
            Path::new(path).is_file() && read_bytes(path).is_ok_and(|bytes| fingerprint(&bytes) == *hash)
        };
        self.inputs.iter().all(is_unchanged) && self.matches == matches(source, &self.inputs, &self.names, listings)
    }
}

/// Adds what `#include` and `__has_include` name. `None` if the text asks about a file that it does not spell out.
fn add_written_names(text: &[u8], names: &mut BTreeSet<String>) -> Option<()> {
    for at in memmem::find_iter(text, b"embed") {
        if text[..at].trim_ascii_end().ends_with(b"#") || text[..at].ends_with(b"__has_") {
            return None;
        }
    }
    for at in memmem::find_iter(text, b"include") {
        let after = &text[at + "include".len()..];
        let after = after.strip_prefix(b"_next").unwrap_or(after).trim_ascii_start();
        let operand = after.strip_prefix(b"(").map_or(after, <[u8]>::trim_ascii_start);
        if let [b'"' | b'<', rest @ ..] = operand {
            let length = rest.iter().position(|byte| matches!(byte, b'"' | b'>' | b'\n')).unwrap_or(rest.len());
            names.insert(String::from_utf8_lossy(&rest[..length]).into_owned());
        } else if let Some(before) = text[..at].strip_suffix(b"__has_")
            && after.starts_with(b"(")
            && !before.trim_ascii_end().ends_with(b"define")
        {
            return None;
        }
    }
    Some(())
}

/// More folders than clang searches, which can only cost a parse.
fn folders(source: &Source, inputs: &[(String, u128)]) -> BTreeSet<PathBuf> {
    let mut named = vec![PathBuf::from("/"), PathBuf::new()];
    for argument in &source.arguments {
        for part in [argument.as_str()].into_iter().chain(argument.split([',', '='])) {
            let folder = FOLDER_FLAGS.iter().find_map(|flag| part.strip_prefix(flag)).unwrap_or(part);
            if !folder.starts_with('-') {
                named.push(folder.into());
            }
        }
    }
    for list in FOLDER_VARIABLES.iter().filter_map(std::env::var_os) {
        named.extend(std::env::split_paths(&list));
    }
    let mut folders = BTreeSet::new();
    for folder in named {
        // Any of them may be a sysroot.
        folders.extend(SYSTEM_FOLDERS.iter().map(|system| folder.join(system)));
        folders.insert(folder);
    }
    for (path, _) in inputs {
        let mut above = Path::new(path).ancestors().skip(1);
        folders.extend(above.next().map(Path::to_owned));
        let is_for_headers = |folder: &&Path| folder.iter().any(|part| part == "include");
        folders.extend(above.take_while(is_for_headers).map(Path::to_owned));
    }
    folders
}

fn matches(source: &Source, inputs: &[(String, u128)], names: &BTreeSet<String>, listings: &Listings) -> u128 {
    let mut found = Vec::new();
    for folder in folders(source, inputs) {
        let listing = listings.of(&folder);
        if listing.is_empty() {
            continue;
        }
        for name in names {
            let may_exist = match Path::new(name).components().next() {
                Some(Component::Normal(first)) => listing.contains(first),
                // An absolute name is the same from every folder.
                Some(Component::RootDir) => folder == Path::new("/"),
                _ => true,
            };
            if may_exist && folder.join(name).is_file() {
                found.push(folder.join(name));
            }
        }
    }
    fingerprint(&found)
}
