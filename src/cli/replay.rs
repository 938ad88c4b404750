//! `overproof replay`: scan, then compile and run each witness.

use super::output;
use super::selection::{Plan, Selection};
use super::{Exit, Outcome};
use crate::replay::{self, Runner};
use crate::report::{Finding, counted, printable};
use crate::source::Problem;
use crate::spec::primitives::CORE_HEADER;
use clap::ValueHint;
use rayon::prelude::{IntoParallelIterator, ParallelIterator};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Replay")]
pub struct Replay {
    /// Replay only the findings on this line
    #[arg(long, value_name = "FILE:LINE", value_parser = place)]
    at: Option<(String, u32)>,
    /// Keep the harnesses in this folder, as regression tests
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    keep: Option<PathBuf>,
    /// The clang to compile with [default: the first on the path]
    #[arg(long, value_name = "PROGRAM")]
    compiler: Option<String>,
    /// Stop each run after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    run_limit: u64,
    #[command(flatten)]
    pub selection: Selection,
}

fn place(text: &str) -> Result<(String, u32), &'static str> {
    let parsed = text.rsplit_once(':').and_then(|(file, line)| Some((file.to_owned(), line.parse().ok()?)));
    parsed.ok_or("write it as FILE:LINE, such as src/parse.c:120")
}

impl Replay {
    pub fn run(&self) -> Outcome {
        let Plan { scan, mut problems, .. } = self.selection.plan()?;
        let compiler = self.compiler.clone().or_else(replay::find_compiler).ok_or_else(|| {
            let help = "install clang with its sanitizers (`apt install clang libclang-rt-dev`), or pass `--compiler`";
            Problem::error(None, "no clang is on the path").with_help(help.to_owned())
        })?;
        let no_folder = |error| Problem::error(None, format!("cannot make a folder for the harnesses: {error}"));
        self.keep.iter().try_for_each(std::fs::create_dir_all).map_err(no_folder)?;
        let runner = Runner::new(compiler, Duration::from_secs(self.run_limit), &scan.sources).map_err(no_folder)?;
        let mut outcomes = Vec::new();
        let report = scan.run_with(CORE_HEADER, &|_| {}, |program, results, report| {
            let witness = |finding: &Finding| results.witnesses.get(&finding.witness.as_ref()?.check);
            let chosen = report.checks.iter().filter(|finding| self.is_chosen(finding));
            let chosen: Vec<_> = chosen.filter_map(|finding| Some((finding, witness(finding)?))).collect();
            if !chosen.is_empty() {
                runner.prepare();
            }
            let mut taken = HashSet::new();
            let mut jobs = Vec::new();
            for (finding, witness) in chosen {
                jobs.push((finding, witness, self.keep.as_ref().map(|folder| kept_path(folder, finding, &mut taken))));
            }
            let run = |(finding, witness, kept): (&Finding, _, Option<PathBuf>)| {
                (finding.clone(), runner.run(program, finding, witness, kept.as_deref()))
            };
            outcomes = jobs.into_par_iter().map(run).collect();
        });
        problems.extend(report.problems);
        if let Some((file, line)) = self.at.as_ref().filter(|_| outcomes.is_empty()) {
            problems.push(Problem::error(None, format!("no check is violated at {file}:{line}")));
        }
        let mut reproduced = 0;
        let mut different = 0;
        let mut impossible = 0;
        for (finding, outcome) in outcomes {
            let (count, words) = match outcome {
                replay::Outcome::Reproduced(message) => (&mut reproduced, format!("reproduced: {message}")),
                replay::Outcome::Different(reason) => (&mut different, format!("not reproduced: {reason}")),
                replay::Outcome::Impossible(reason) => (&mut impossible, format!("not replayable: {reason}")),
                replay::Outcome::Broken(reason) => {
                    problems.push(Problem::error(finding.span, reason));
                    continue;
                }
            };
            *count += 1;
            let file = &finding.span.file;
            let at = finding.span.at;
            output::print(
                &(printable(&format!("{file}:{}:{}: {}: {words}", at.line, at.column, finding.rule.info().id)) + "\n"),
            )?;
        }
        output::print_problems(&problems);
        let total = counted(reproduced + different + impossible, "finding");
        output::print(&format!(
            "{total}: {reproduced} reproduced, {different} not reproduced, {impossible} not replayable\n"
        ))?;
        Ok(match Exit::after(&problems) {
            Exit::Clean if different > 0 => Exit::Findings,
            exit => exit,
        })
    }

    fn is_chosen(&self, finding: &Finding) -> bool {
        let is_here = |(file, line): &(String, u32)| {
            *line == finding.span.at.line && Path::new(&*finding.span.file).ends_with(crate::scan::display_path(file))
        };
        self.at.as_ref().is_none_or(is_here)
    }
}

/// Findings may share a place, and paths may differ only in what a name leaves out. So a name gets a number if this
/// run has taken it, or if its file is anything but an earlier harness for the same line.
fn kept_path(folder: &Path, finding: &Finding, taken: &mut HashSet<PathBuf>) -> PathBuf {
    /// With the rest of a name, this many characters fit in any file system's limit.
    const LONGEST_STEM: usize = 48;
    let file = finding.span.file.trim_end_matches(".c").replace(|c: char| !c.is_alphanumeric(), "_");
    let excess = if file.len() > LONGEST_STEM * 4 { file.chars().count().saturating_sub(LONGEST_STEM) } else { 0 };
    let file: String = file.chars().skip(excess).collect();
    let at = finding.span.at;
    let stem = format!("{file}-{}-{}-{}", at.line, at.column, finding.rule.info().id);
    let heading = replay::heading(finding);
    let mut path = folder.join(format!("{stem}.c"));
    for number in 2.. {
        let is_anothers = std::fs::read(&path).is_ok_and(|text| !text.starts_with(heading.as_bytes()));
        if !is_anothers && taken.insert(path.clone()) {
            break;
        }
        path = folder.join(format!("{stem}-{number}.c"));
    }
    path
}
