//! Finds the files to scan and the flags to parse them with.

mod command;
mod compilers;
pub mod config;
mod database;
mod fitting;
mod flags;
mod folder;
mod patterns;
mod places;

pub use folder::HARNESS_START;

use crate::scan::{Source, display_path};
use crate::source::{Problem, Severity, Span};
use database::Database;
use fitting::Fitter;
use patterns::Patterns;
use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

pub struct Request<'a> {
    /// Files and folders. With none, all of `database`, or else `root`, is scanned.
    pub paths: &'a [String],
    pub database: Option<&'a str>,
    /// The project's top folder, where a database is looked for.
    pub root: &'a Path,
    pub excludes: &'a Patterns,
    /// It replaces the target of every build.
    pub target: Option<&'a str>,
    /// Flags of the build that get no warning.
    pub ignored_flags: &'a [String],
}

/// Gives each file once, sorted by path. Fails if there is nothing to report, or a needed database is unreadable.
pub fn find(request: &Request) -> Result<(Vec<Source>, Vec<Problem>), Problem> {
    let fitter = Fitter::new(request.target, request.ignored_flags);
    let mut finder = Finder { request, databases: BTreeMap::new(), fitter, problems: Vec::new() };
    let mut sources = Vec::new();
    match (request.paths, request.database) {
        ([], Some(database)) => sources = finder.listed(&database::named(database), None)?,
        ([], None) => sources = finder.in_folder(request.root)?,
        (paths, _) => {
            for path in paths.iter().map(Path::new) {
                sources.extend(if path.is_dir() { finder.in_folder(path)? } else { finder.file(path)? });
            }
        }
    }
    finder.problems.extend(finder.fitter.into_problems());
    // Of two names for one file, the one that is no link is kept.
    sources.sort_by_cached_key(|source| (Path::new(&source.path).is_symlink(), source.path.clone()));
    let mut seen = HashSet::new();
    sources.retain(|source| seen.insert(identity(Path::new(&source.path))));
    sources.sort_by(|a, b| a.path.cmp(&b.path));
    if sources.is_empty() && finder.problems.iter().all(|problem| problem.severity != Severity::Error) {
        let help = "name C files or a folder that has some, or give a compile database with `-p`";
        return Err(Problem::error(None, "found no C files to check").with_help(help.to_owned()));
    }
    Ok((sources, finder.problems))
}

struct Finder<'a> {
    request: &'a Request<'a>,
    databases: BTreeMap<PathBuf, Database>,
    fitter: Fitter<'a>,
    problems: Vec<Problem>,
}

impl Finder<'_> {
    /// The files of a database, or those of them at or under a path.
    fn listed(&mut self, database: &Path, under: Option<&Path>) -> Result<Vec<Source>, Problem> {
        if !self.databases.contains_key(database) {
            self.databases.insert(database.to_owned(), Database::read(database, self.request.root)?);
        }
        let database = &self.databases[database];
        let is_named = under.is_some_and(|path| !path.is_dir());
        let under = under.map(identity);
        let chosen = database.entries.iter().filter(|entry| {
            under.as_ref().is_none_or(|under| entry.identity.starts_with(under))
                && (is_named || !self.request.excludes.matches(&entry.path))
        });
        let mut sources = Vec::new();
        for entry in chosen {
            let arguments = self.fitter.arguments(&entry.build, &database.name);
            sources.push(Source { path: entry.path.clone(), arguments });
        }
        if !is_named {
            self.problems.extend(database.problems.clone());
        }
        Ok(sources)
    }

    /// Sources that no database lists.
    fn unlisted(&self, mut sources: Vec<Source>) -> Vec<Source> {
        for source in &mut sources {
            source.arguments.extend(self.request.target.map(|target| format!("--target={target}")));
        }
        sources
    }

    fn listed_by_project(&mut self, path: &Path) -> Result<Vec<Source>, Problem> {
        let database = self.request.database.map(database::named).or_else(|| database::near(self.request.root));
        database.map_or(Ok(Vec::new()), |database| self.listed(&database, Some(path)))
    }

    fn file(&mut self, path: &Path) -> Result<Vec<Source>, Problem> {
        // A source is read more than once, and a pipe would be empty the second time.
        if path.exists() && !path.is_file() {
            let problem = Problem::error(Span::whole(&path.to_string_lossy()), "this is not a regular file");
            self.problems.push(problem.with_help("save the code to a file first".to_owned()));
            return Ok(Vec::new());
        }
        let listed = self.listed_by_project(path)?;
        if !listed.is_empty() {
            return Ok(listed);
        }
        Ok(self.unlisted(vec![Source { path: shown(path), arguments: Vec::new() }]))
    }

    fn in_folder(&mut self, folder: &Path) -> Result<Vec<Source>, Problem> {
        if let Some(own) = self.request.database.is_none().then(|| database::near(folder)).flatten() {
            return self.listed(&own, None);
        }
        let listed = self.listed_by_project(folder)?;
        if !listed.is_empty() {
            return Ok(listed);
        }
        let sources = folder::sources(folder, self.request.excludes, &mut self.problems);
        Ok(self.unlisted(sources))
    }
}

/// The same for all names of one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// A path for clang and for reports: relative if it leads into the current folder, even through a link.
fn shown(path: &Path) -> String {
    let mut name = display_path(&path.to_string_lossy());
    if Path::new(&name).is_absolute() {
        let real = display_path(&identity(Path::new(&name)).to_string_lossy());
        name = if Path::new(&real).is_relative() { real } else { name };
    }
    match name.chars().next() {
        None => ".".to_owned(),
        // Clang would take it for an option.
        Some('-' | '@') => format!("./{name}"),
        Some(_) => name,
    }
}
