//! `compile_commands.json`. No command in it is ever run.

use super::{flags, identity, shown};
use crate::report::counted;
use crate::scan::Source;
use crate::source::files::{read_json, read_text};
use crate::source::{Problem, Span};
use serde::Deserialize;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

const FILE_NAME: &str = "compile_commands.json";
const BUILD_FOLDERS: [&str; 7] =
    [".", "build", "builddir", "_build", "out", "cmake-build-debug", "cmake-build-release"];
/// Programs that stand before the compiler in a command.
const LAUNCHERS: [&str; 5] = ["ccache", "sccache", "distcc", "icecc", "env"];
/// More response files than this in one command means that they name each other.
const RESPONSE_FILE_LIMIT: usize = 64;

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
    pub source: Source,
    pub identity: PathBuf,
    pub problems: Vec<Problem>,
}

pub struct Database {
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
    pub fn read(path: &Path) -> Result<Database, Problem> {
        let name = shown(path);
        let real = identity(path);
        let written: Vec<Written> = read_json(&name, "a compile database")?;
        let mut entries = Vec::<Entry>::new();
        let mut problems = Vec::new();
        let mut positions = HashMap::new();
        let mut repeated = BTreeSet::new();
        let mut other_languages = 0;
        for written in &written {
            match entry(written, real.parent().unwrap_or(&real), &name) {
                Ok(Some(entry)) => {
                    let position = *positions.entry(entry.identity.clone()).or_insert(entries.len());
                    match entries.get(position) {
                        Some(first) => {
                            if first.source.arguments != entry.source.arguments {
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
            let example = &entries[first].source.path;
            warn(format!("the first command is used for {count} listed again with other flags, such as `{example}`"));
        }
        Ok(Database { entries, problems })
    }
}

/// Gives `None` for another language.
fn entry(written: &Written, database_folder: &Path, database: &str) -> Result<Option<Entry>, String> {
    let directory = database_folder.join(&written.directory);
    let words = match (&written.arguments, &written.command) {
        (Some(arguments), _) => arguments.clone(),
        (None, Some(command)) => shlex::split(command).ok_or("has a command with an unclosed quote")?,
        (None, None) => return Err("has neither `command` nor `arguments`".to_owned()),
    };
    let is_launcher = |word: &String| LAUNCHERS.contains(&base_name(word)) || word.contains('=');
    let mut words = words.into_iter().skip_while(is_launcher);
    let compiler = words.next().ok_or("has an empty command")?;
    let words = expand_response_files(words.collect(), &directory);
    if !is_c(&written.file, &compiler, words.as_deref().unwrap_or_default()) {
        return Ok(None);
    }
    let mut arguments = Vec::new();
    let mut problems = Vec::new();
    match flags::of_cross_compiler(&compiler) {
        Ok(flags) => arguments = flags,
        Err(triple) => {
            let message = format!("clang does not know the target `{triple}`, so its integer widths are not used");
            let help = "name a target that has the same widths with `--target`".to_owned();
            problems.push(Problem::warning(Span::whole(database), message).with_help(help));
        }
    }
    arguments.extend(flags::sort(&words?, &directory).kept);
    flags::drop_foreign_machine_flags(&mut arguments);
    let file = directory.join(&written.file);
    Ok(Some(Entry { source: Source { path: shown(&file), arguments }, identity: identity(&file), problems }))
}

fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_c(file: &str, compiler: &str, words: &[String]) -> bool {
    let language = words.iter().enumerate().rev().find_map(|(index, word)| match word.strip_prefix("-x")? {
        "" => words.get(index + 1).map(String::as_str),
        joined => Some(joined),
    });
    match language.filter(|language| *language != "none") {
        Some(language) => matches!(language, "c" | "cpp-output"),
        None => (file.ends_with(".c") || file.ends_with(".i")) && !base_name(compiler).contains("++"),
    }
}

fn expand_response_files(mut words: Vec<String>, directory: &Path) -> Result<Vec<String>, String> {
    for _ in 0..RESPONSE_FILE_LIMIT {
        let Some(index) = words.iter().position(|word| word.starts_with('@')) else { return Ok(words) };
        let path = shown(&directory.join(&words[index][1..]));
        let text = read_text(&path).map_err(|_| format!("needs the response file `{path}`, which cannot be read"))?;
        let inner =
            shlex::split(&text.replace('\r', "")).ok_or(format!("needs `{path}`, which has an unclosed quote"))?;
        words.splice(index..=index, inner);
    }
    Err("has response files that name each other".to_owned())
}
