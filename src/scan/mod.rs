//! One scan, from source files to a report: frontend, lower, link, verify, findings.

mod freshness;
mod keywords;

use crate::cache::Cache;
use crate::core::{Unit, fingerprint};
use crate::link::{self, Program};
use crate::report::Report;
use crate::rule::Rule;
use crate::source::{Problem, Severity, Span};
use crate::spec::files::SpecFile;
use crate::spec::primitives::{CORE_HEADER, Primitives};
use crate::{findings, frontend, guard, lower, timings, verify};
use freshness::{Listings, Origins};
use rayon::prelude::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Component, PathBuf};

/// Deep enough for the longest expressions and call chains that the limits allow. Unused stack costs nothing.
pub const STACK_BYTES: usize = 1 << 30;

/// A file to parse. Paths in it are relative to the current folder, or absolute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Source {
    pub path: String,
    /// For clang, without the compiler's name, the file and output options.
    pub arguments: Vec<String>,
}

pub struct Scan {
    pub sources: Vec<Source>,
    /// If there are none, the default entry points are used.
    pub entries: Vec<String>,
    pub layout: link::api::Layout,
    pub rules: BTreeSet<Rule>,
    pub side_files: Vec<SpecFile>,
    /// Multiplies every budget.
    pub effort: u32,
    pub cache_folder: Option<PathBuf>,
}

/// A lowered unit, with what it came from.
#[derive(Serialize, Deserialize)]
struct CachedUnit {
    /// `None` if the unit may depend on more than can be recorded, or there is no cache.
    origins: Option<Origins>,
    unit: Unit,
}

impl Scan {
    /// Must run on threads with `STACK_BYTES` of stack. `progress` is told each phase as it starts.
    pub fn run(&self, progress: &(dyn Fn(&str) + Sync)) -> Report {
        self.run_with(CORE_HEADER, progress, |_, _, _| {})
    }

    /// `inspect` sees the program and the results that the report was made from.
    pub fn run_with(
        &self,
        primitives: &str,
        progress: &(dyn Fn(&str) + Sync),
        inspect: impl FnOnce(&Program, &verify::Results, &Report),
    ) -> Report {
        let project = (
            std::env::current_dir().ok(),
            self.sources.iter().map(|source| &source.path).collect::<Vec<_>>(),
            primitives,
        );
        let cache = match &self.cache_folder {
            Some(folder) => Cache::open(folder, &project),
            None => Cache::default(),
        };
        progress("parsing");
        let mut units = timings::phase("parse and lower", || self.lower_all(&cache));
        keywords::explain(&self.sources, &mut units);
        let sources: BTreeSet<String> = units.iter().flat_map(|unit| &unit.sources).cloned().collect();
        let mut problems = self.side_file_problems(&units);
        let program = timings::phase("link", || link::link(units, &self.entries, &self.layout));
        let options = verify::Options {
            rules: &self.rules,
            effort: self.effort,
            primitives: &Primitives::new(primitives),
            cache: &cache,
            progress,
        };
        let results = verify::verify(&program, &options);
        let mut report =
            timings::phase("findings", || findings::collect(&program, &results, &self.rules, !self.entries.is_empty()));
        report.problems.append(&mut problems);
        report.problems.sort();
        report.problems.dedup();
        report.sources = sources.into_iter().collect();
        timings::phase("cache", || cache.save());
        inspect(&program, &results, &report);
        // Freeing a large program takes longer than the process has left to live.
        std::mem::forget((program, results));
        report
    }

    pub fn lower_all(&self, cache: &Cache) -> Vec<Unit> {
        let side_texts: Vec<_> = self.side_files.iter().map(|file| (&file.source.name, &file.source.bytes)).collect();
        let wanted_names: Vec<String> =
            side_texts.iter().flat_map(|(_, bytes)| crate::source::text::words(bytes)).map(str::to_owned).collect();
        let options =
            lower::Options { conversions: self.rules.contains(&Rule::LossyConversion), side_files: &self.side_files };
        let listings = Listings::default();
        let lower = |source: &Source| {
            let parse = || {
                let request = frontend::Request {
                    path: &source.path,
                    arguments: &source.arguments,
                    wanted_names: &wanted_names,
                    display_path: &display_path,
                };
                let mut tree = frontend::parse(&request)?;
                let inputs = std::mem::take(&mut tree.inputs);
                let origins = if cache.is_persistent() { Origins::new(source, inputs, &listings) } else { None };
                Ok(CachedUnit { origins, unit: lower::lower(tree, &options) })
            };
            let compute = || {
                guard::file(&source.path, parse)
                    .unwrap_or_else(|reason| Err(Problem::error(Span::whole(&source.path), reason)))
            };
            // A unit with an error may lack a header that has been added since.
            let is_current = |cached: &CachedUnit| {
                cached.unit.problems.iter().all(|problem| problem.severity != Severity::Error)
                    && cached.origins.as_ref().is_some_and(|origins| origins.are_unchanged(source, &listings))
            };
            let environment = (std::env::var_os("LIBCLANG_PATH"), freshness::FOLDER_VARIABLES.map(std::env::var_os));
            let key = fingerprint(&("unit", source, options.conversions, &side_texts, environment));
            let lowered = if cache.is_persistent() { cache.get_or_try(key, is_current, compute) } else { compute() };
            match lowered {
                Ok(cached) => cached.unit,
                Err(problem) => Unit::failed(&source.path, problem),
            }
        };
        self.sources.par_iter().with_max_len(1).map(lower).collect()
    }

    fn side_file_problems(&self, units: &[Unit]) -> Vec<Problem> {
        let of_file = |file: &SpecFile| {
            let unmatched =
                file.entries.iter().filter(|entry| units.iter().all(|unit| !unit.side_matches.contains(&entry.name)));
            let warning = |entry: &crate::spec::files::Entry| {
                let message = format!("this contract matches nothing: the program has no function `{}`", entry.name);
                let names = units.iter().flat_map(|unit| &unit.functions).map(|function| function.name.as_str());
                Problem::warning(file.source.span(entry.prototype.0, entry.prototype.1), message)
                    .with_help(crate::source::suggestion(&entry.name, names))
            };
            unmatched.map(warning).chain(file.problems.iter().cloned()).collect::<Vec<_>>()
        };
        self.side_files.iter().flat_map(of_file).collect()
    }
}

/// A path as reports give it: without `.` and `..`, and relative to the current folder if it is in it.
pub fn display_path(path: &str) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let whole = here.join(path);
    let mut plain = PathBuf::new();
    for component in whole.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    // `..` after a symbolic link leads somewhere else.
    let real = whole
        .canonicalize()
        .ok()
        .filter(|real| path.contains("..") && plain.canonicalize().ok().as_ref() != Some(real));
    let plain = real.unwrap_or(plain);
    plain.strip_prefix(&here).unwrap_or(&plain).to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Verdict;

    #[test]
    fn the_header_of_primitives_drives_the_verifier() {
        let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
        std::fs::write(&file, "int next(short a) { return a + 1; }\n").unwrap();
        let scan = Scan {
            sources: vec![Source { path: file.path().display().to_string(), arguments: Vec::new() }],
            entries: Vec::new(),
            layout: link::api::Layout::default(),
            rules: [Rule::SignedOverflow].into(),
            side_files: Vec::new(),
            effort: 1,
            cache_folder: None,
        };
        let verdict = |header: &str| scan.run_with(header, &|_| {}, |_, _, _| {}).checks[0].verdict;
        assert_eq!(verdict(CORE_HEADER), Verdict::Proved);
        // Now `add` overflows above 100. No real run does, so there is no witness.
        assert_eq!(
            verdict(&CORE_HEADER.replace("a + b <= \\inf", "a + b <= 100").replace("a + b > \\inf", "a + b > 100")),
            Verdict::Unknown
        );
    }
}
