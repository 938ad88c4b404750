//! `compile_commands.json`. No command in it is ever run.

use super::command::{self, Command};
use super::compilers::{self, Build};
use super::places::{Place, Relocation, has_drive, portable};
use super::{identity, shown};
use crate::report::counted;
use crate::source::files::read_json;
use crate::source::{Problem, Span};
use serde::Deserialize;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

const FILE_NAME: &str = "compile_commands.json";
const BUILD_FOLDERS: [&str; 7] =
    [".", "build", "builddir", "_build", "out", "cmake-build-debug", "cmake-build-release"];

#[derive(Deserialize)]
#[serde(expecting = "an entry with `directory`, `file`, and `command` or `arguments`")]
struct Written {
    #[serde(default)]
    directory: String,
    file: String,
    command: Option<String>,
    arguments: Option<Vec<String>>,
}

pub struct Entry {
    pub path: String,
    pub identity: PathBuf,
    pub build: Build,
}

pub struct Database {
    pub name: String,
    /// One for each C file.
    pub entries: Vec<Entry>,
    pub problems: Vec<Problem>,
}

/// The database that `-p` means, which may be given its folder.
pub fn named(path: &str) -> PathBuf {
    if Path::new(path).is_dir() { Path::new(path).join(FILE_NAME) } else { path.into() }
}

/// The database in a folder, or in one of its usual build folders.
pub fn near(folder: &Path) -> Option<PathBuf> {
    BUILD_FOLDERS.iter().map(|build| folder.join(build).join(FILE_NAME)).find(|path| path.is_file())
}

impl Database {
    /// `root` is the project's top folder.
    pub fn read(path: &Path, root: &Path) -> Result<Database, Problem> {
        let name = shown(path);
        let real = identity(path);
        let written: Vec<Written> = read_json(&name, "a compile database")?;
        let folder = real.parent().unwrap_or(&real);
        let listed: Vec<_> = written.iter().map(|written| written.directory_and_file(folder)).collect();
        let relocation = Relocation::find(&listed, &homes(folder, &identity(root)));
        let mut entries = Vec::<Entry>::new();
        let mut problems = Vec::new();
        let mut positions = HashMap::new();
        let mut repeated = BTreeSet::new();
        let mut other_languages = 0;
        for (written, (directory, _)) in written.iter().zip(listed) {
            let place = Place { directory, is_windows: written.is_for_windows(), relocation: &relocation };
            match entry(written, &place) {
                Ok(Some(entry)) => {
                    let position = *positions.entry(entry.identity.clone()).or_insert(entries.len());
                    match entries.get(position) {
                        Some(first) => {
                            if first.build.flags != entry.build.flags || first.build.triple != entry.build.triple {
                                repeated.insert(position);
                            }
                        }
                        None => entries.push(entry),
                    }
                }
                Ok(None) => other_languages += 1,
                Err(cause) => {
                    problems
                        .push(Problem::error(Span::whole(&name), format!("the entry for `{}` {cause}", written.file)));
                }
            }
        }
        let mut warn = |message| problems.push(Problem::warning(Span::whole(&name), message));
        if other_languages > 0 {
            warn(format!("passed over {} for C++, assembly or another language", counted(other_languages, "command")));
        }
        if let Some(&first) = repeated.first() {
            let count = counted(repeated.len(), "file");
            let example = &entries[first].path;
            warn(format!("the first command is used for {count} listed again with other flags, such as `{example}`"));
        }
        Ok(Database { name, entries, problems })
    }
}

impl Written {
    fn is_for_windows(&self) -> bool {
        let has_windows_program = match (&self.arguments, &self.command) {
            (Some(arguments), _) => command::is_for_windows(arguments.iter().map(String::as_str)),
            (None, Some(command)) => command::is_for_windows(command.split_whitespace()),
            (None, None) => false,
        };
        has_windows_program || has_drive(&self.directory) || has_drive(&self.file)
    }

    fn directory_and_file(&self, database_folder: &Path) -> (PathBuf, PathBuf) {
        let is_windows = self.is_for_windows();
        let directory = database_folder.join(portable(&self.directory, is_windows));
        let file = directory.join(portable(&self.file, is_windows));
        (directory, file)
    }
}

/// The folders that may be the top of the project that a database describes, its own first.
fn homes(database_folder: &Path, root: &Path) -> Vec<PathBuf> {
    let mut homes = vec![database_folder.to_owned()];
    let is_build_folder = BUILD_FOLDERS[1..].iter().any(|name| database_folder.ends_with(name));
    if database_folder.starts_with(root) {
        let above = database_folder.ancestors().skip(1).take_while(|folder| folder.starts_with(root));
        homes.extend(above.map(Path::to_owned));
    } else {
        homes.extend(database_folder.parent().filter(|_| is_build_folder).map(Path::to_owned));
        homes.push(root.to_owned());
    }
    homes
}

/// Gives `None` for another language.
fn entry(written: &Written, place: &Place) -> Result<Option<Entry>, String> {
    let words = match (&written.arguments, &written.command) {
        (Some(arguments), _) => arguments.clone(),
        (None, Some(text)) => command::split(text, place.is_windows).ok_or("has a command with an unclosed quote")?,
        (None, None) => return Err("has neither `command` nor `arguments`".to_owned()),
    };
    let command = Command::new(&words).ok_or("has an empty command")?;
    let file = place.resolve(&written.file);
    let file_name = file.file_name().unwrap_or_default().to_string_lossy();
    let Some(build) = compilers::build(command, &file_name, place)? else { return Ok(None) };
    Ok(Some(Entry { path: shown(&file), identity: identity(&file), build }))
}
