//! Applies a project's choices to a report: excludes, levels, suppressions and the baseline.

use super::baseline::{self, Baseline};
use super::groups::{self, Group};
use super::sources::Sources;
use super::{Finding, Level, Report, Verdict, suppressions};
use crate::rule::Rule;
use crate::source::{Problem, Severity};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

pub struct Policy<'a> {
    pub rules: &'a BTreeSet<Rule>,
    /// Replaces the level of a rule's errors and warnings.
    pub levels: &'a BTreeMap<Rule, Level>,
    pub is_excluded: &'a dyn Fn(&str) -> bool,
    pub baseline: Option<&'a Baseline>,
    pub lists_notes: bool,
    /// Whether only the code that named entries reach is in the report.
    pub is_partial: bool,
}

/// What the project has to say about one check.
#[derive(Clone, Default)]
pub struct Standing {
    /// The reason that an `ignore` comment gives.
    pub suppressed: Option<String>,
    pub baselined: bool,
    /// Only a violated or unknown check has one.
    pub fingerprint: Option<String>,
}

/// A report that is ready to render.
pub struct Review {
    pub report: Report,
    /// One for each of the report's checks.
    standings: Vec<Standing>,
    pub sources: Sources,
    pub rules: BTreeSet<Rule>,
    pub lists_notes: bool,
}

/// Verdicts count every check. Levels count the causes of the findings that are open.
#[derive(Default, Serialize)]
pub struct Summary {
    pub checks: usize,
    pub proved: usize,
    /// Those of the proved checks that are on constants.
    pub constant: usize,
    pub violated: usize,
    pub unknown: usize,
    pub intended: usize,
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    /// Those of the notes that need a 64-bit count to run out.
    pub endless_counts: usize,
    pub suppressed: usize,
    pub baselined: usize,
    pub functions: usize,
    pub skipped: usize,
    /// The problems that are errors.
    pub failures: usize,
}

impl Review {
    pub fn new(mut report: Report, policy: &Policy) -> Review {
        let mut known = HashMap::new();
        let mut is_kept = |file: &str| match known.get(file) {
            Some(&is_kept) => is_kept,
            None => *known.entry(file.to_owned()).or_insert(!(policy.is_excluded)(file)),
        };
        report.checks.retain(|finding| is_kept(&finding.span.file));
        report.functions.retain(|function| is_kept(&function.span.file));
        report.sources.retain(|file| is_kept(file));
        for finding in report.checks.iter_mut().filter(|finding| finding.level > Some(Level::Note)) {
            finding.level = policy.levels.get(&finding.rule).copied().or(finding.level);
        }
        let sources = Sources::default();
        let (reasons, mut warnings) = suppressions::apply(&report, &sources, policy);
        report.problems.append(&mut warnings);
        report.problems.sort();
        report.problems.dedup();
        let standing = |(suppressed, fingerprint): (_, Option<String>)| {
            let baselined =
                policy.baseline.zip(fingerprint.as_ref()).is_some_and(|(baseline, it)| baseline.contains(it));
            Standing { suppressed, baselined, fingerprint }
        };
        let standings =
            reasons.into_iter().zip(baseline::fingerprints(&report.checks, &sources)).map(standing).collect();
        Review { report, standings, sources, rules: policy.rules.clone(), lists_notes: policy.lists_notes }
    }

    pub fn checks(&self) -> impl Iterator<Item = (&Finding, &Standing)> {
        self.report.checks.iter().zip(&self.standings)
    }

    /// The findings that are neither suppressed nor in the baseline. Identical ones from one macro use come once.
    pub fn open(&self) -> impl Iterator<Item = (&Finding, &Standing)> {
        let mut seen = HashSet::new();
        self.checks().filter(move |(finding, standing)| {
            let is_open = finding.level.is_some() && standing.suppressed.is_none() && !standing.baselined;
            is_open && seen.insert((&finding.span, finding.rule, &finding.message))
        })
    }

    /// The open findings that text and SARIF show.
    pub fn listed(&self) -> impl Iterator<Item = (&Finding, &Standing)> {
        self.open().filter(|(finding, _)| self.is_listed(finding))
    }

    /// The open findings by cause, the most serious first.
    pub fn groups(&self) -> Vec<Group<'_>> {
        groups::by_cause(self.open().map(|(finding, _)| finding))
    }

    pub fn is_listed(&self, finding: &Finding) -> bool {
        self.lists_notes || finding.level > Some(Level::Note)
    }

    pub fn summary(&self) -> Summary {
        let Report { checks, functions, problems, .. } = &self.report;
        let with_verdict = |verdict| checks.iter().filter(|finding| finding.verdict == verdict).count();
        let groups = self.groups();
        let at_level = |level| groups.iter().filter(|group| group.first.level == Some(level)).count();
        Summary {
            checks: checks.len(),
            proved: with_verdict(Verdict::Proved),
            constant: checks.iter().filter(|finding| finding.is_on_constants()).count(),
            violated: with_verdict(Verdict::Violated),
            unknown: with_verdict(Verdict::Unknown),
            intended: with_verdict(Verdict::Intended),
            errors: at_level(Level::Error),
            warnings: at_level(Level::Warning),
            notes: at_level(Level::Note),
            endless_counts: groups.iter().filter(|group| group.first.needs_endless_count).count(),
            suppressed: self.standings.iter().filter(|standing| standing.suppressed.is_some()).count(),
            baselined: self.standings.iter().filter(|standing| standing.baselined).count(),
            functions: functions.len(),
            skipped: functions.iter().filter(|function| function.skipped.is_some()).count(),
            failures: problems.iter().filter(|problem| problem.severity == Severity::Error).count(),
        }
    }
}

/// Up to this many warnings with one message are each shown.
const REPEATS_SHOWN: usize = 3;

/// The problems to show, each with the number of others with its message that it stands for.
pub fn grouped(problems: &[Problem]) -> Vec<(&Problem, usize)> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for warning in problems.iter().filter(|problem| problem.severity == Severity::Warning) {
        *counts.entry(&warning.message).or_default() += 1;
    }
    let mut seen = HashSet::new();
    let shown = problems.iter().filter_map(|problem| match counts.get(problem.message.as_str()) {
        Some(&count) if count > REPEATS_SHOWN && problem.severity == Severity::Warning => {
            seen.insert(&problem.message).then_some((problem, count - 1))
        }
        _ => Some((problem, 0)),
    });
    shown.collect()
}
