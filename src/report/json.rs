//! The report for scripts: every check, one a line.

use super::review::{Review, Standing};
use super::{Basis, Finding, FunctionReport, Level, Verdict};
use crate::rule::Rule;
use crate::source::{Problem, Severity, Span};
use serde::Serialize;
use std::io::{self, Write};

/// Fields may be added without changing it.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

#[derive(Serialize)]
struct Remark<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Check<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    function: &'a str,
    rule: Rule,
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    basis: Option<&'a [Basis]>,
    level: Option<Level>,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Remark<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suppressed: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    baselined: bool,
}

#[derive(Serialize)]
struct Witness<'a> {
    entry: &'a str,
    inputs: Vec<Input<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    sequence: &'a [String],
    steps: Vec<Remark<'a>>,
}

#[derive(Serialize)]
struct Input<'a> {
    name: &'a str,
    value: &'a str,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    file: &'a str,
    line: u32,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
}

#[derive(Serialize)]
struct Trouble<'a> {
    severity: Severity,
    #[serde(flatten)]
    place: Option<Place<'a>>,
    message: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

pub fn write(out: &mut dyn Write, review: &Review) -> io::Result<()> {
    write!(out, "{{\"version\":{VERSION}")?;
    write!(out, ",\n\"targets\":{}", serde_json::to_string(&review.report.targets)?)?;
    write!(out, ",\n\"api\":{}", serde_json::to_string(&review.report.api)?)?;
    list(out, "checks", review.checks().map(check))?;
    list(out, "functions", review.report.functions.iter().map(function))?;
    list(out, "problems", review.report.problems.iter().map(trouble))?;
    writeln!(out, ",\n\"summary\":{}}}", serde_json::to_string(&review.summary())?)
}

fn list(out: &mut dyn Write, key: &str, items: impl Iterator<Item = impl Serialize>) -> io::Result<()> {
    write!(out, ",\n\"{key}\":[")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        out.write_all(&serde_json::to_vec(&item)?)?;
    }
    write!(out, "\n]")
}

fn place(span: &Span) -> Place<'_> {
    Place {
        file: &span.file,
        line: span.at.line,
        column: span.at.column,
        end_line: span.end.line,
        end_column: span.end.column,
    }
}

fn remarks(places: &[(Span, String)]) -> Vec<Remark<'_>> {
    places.iter().map(|(span, message)| Remark { place: place(span), message }).collect()
}

fn check<'a>((finding, standing): (&'a Finding, &'a Standing)) -> Check<'a> {
    Check {
        place: place(&finding.span),
        function: &finding.function,
        rule: finding.rule,
        verdict: finding.verdict,
        basis: (finding.verdict == Verdict::Proved).then_some(&finding.basis),
        level: finding.level,
        message: &finding.message,
        witness: finding.witness.as_ref().map(|witness| Witness {
            entry: &witness.entry,
            inputs: witness.inputs.iter().map(|(name, value)| Input { name, value }).collect(),
            sequence: &witness.sequence,
            steps: remarks(&witness.steps),
        }),
        related: remarks(&finding.related),
        notes: &finding.notes,
        help: finding.help.as_deref(),
        suppressed: standing.suppressed.as_deref(),
        baselined: standing.baselined,
    }
}

fn function(function: &FunctionReport) -> Function<'_> {
    let FunctionReport { span, name, skipped } = function;
    let status = if skipped.is_some() { "skipped" } else { "analyzed" };
    Function { name, file: &span.file, line: span.at.line, status, reason: skipped.as_deref() }
}

fn trouble(problem: &Problem) -> Trouble<'_> {
    let Problem { severity, span, message, help } = problem;
    Trouble { severity: *severity, place: span.as_ref().map(place), message, help: help.as_deref() }
}
