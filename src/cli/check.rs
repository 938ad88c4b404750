//! `overproof check`: scan, review, write the report.

use super::output::{self, Destination};
use super::progress::Progress;
use super::selection::{Plan, Selection};
use super::{Exit, Outcome};
use crate::project::config::FailOn;
use crate::report::baseline::Baseline;
use crate::report::review::{Policy, Review};
use crate::report::{Level, html, json, sarif, summary, text};
use crate::timings;
use clap::ValueHint;
use std::io::Write;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Sarif,
    Html,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub struct Check {
    /// The form of the report
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the report to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<String>,
    /// The lowest level that gives exit code 1 [default: warning]
    #[arg(long, value_name = "LEVEL")]
    fail_on: Option<FailOn>,
    /// Leave out the findings of this earlier SARIF report
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    baseline: Option<String>,
    /// List the notes in text and SARIF, rather than only counting them
    #[arg(long)]
    notes: bool,
    /// Keep the worst N findings in SARIF
    #[arg(long, value_name = "N", default_value_t = sarif::RESULT_LIMIT)]
    max_results: usize,
    /// Print where the time went, to stderr
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    pub selection: Selection,
}

impl Check {
    pub fn run(&self) -> Outcome {
        let Plan { scan, config, mut problems } = self.selection.plan()?;
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        let destination = Destination::new(self.output.as_deref())?;
        let fail_on = self.fail_on.or(config.fail_on).unwrap_or(FailOn::Warning).level();

        let progress = Progress::start(scan.sources.len());
        let mut report = scan.run(&|phase| progress.enter(phase));
        drop(progress);
        report.problems.append(&mut problems);

        // A file that was asked for by name is reported even if a pattern excludes it.
        let is_scanned = |path: &str| scan.sources.iter().any(|source| source.path == path);
        let policy = Policy {
            rules: &scan.rules,
            levels: &config.levels,
            is_excluded: &|path| config.excludes.matches(path) && !is_scanned(path),
            baseline: baseline.as_ref(),
            lists_notes: self.notes || fail_on == Some(Level::Note),
            is_partial: !scan.entries.is_empty(),
        };
        let review = timings::phase("review", || Review::new(report, &policy));
        let problems = &review.report.problems;
        if self.format != Format::Text || self.output.is_some() {
            output::print_problems(problems);
        }
        timings::phase("report", || self.write(&review, &destination))?;
        if self.output.is_some() {
            output::print_status(&summary::text(&review));
        }
        if self.timings {
            output::print_status(&timings::summary());
        }
        let fails = fail_on.is_some_and(|lowest| review.open().any(|(finding, _)| finding.level >= Some(lowest)));
        Ok(match Exit::after(problems) {
            Exit::Clean if fails => Exit::Findings,
            exit => exit,
        })
    }

    fn write(&self, review: &Review, destination: &Destination) -> Result<(), crate::source::Problem> {
        destination.write(|out: &mut dyn Write| match self.format {
            Format::Text => text::write(out, review, destination.has_colour()),
            Format::Json => json::write(out, review),
            Format::Sarif => sarif::write(out, review, self.max_results),
            Format::Html => html::write(out, review),
        })
    }
}
