//! One self-contained page. The report goes in as JSON, which the page's script only ever inserts as text.

use super::review::{Review, Standing, grouped};
use super::sources::token_length;
use super::{Finding, WitnessReport, printable, summary};
use crate::source::{Position, Problem, Span, to_text};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, Write};

const PAGE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: &str = include_str!("page/page.js");

pub fn write(out: &mut dyn Write, review: &Review) -> io::Result<()> {
    let report = &review.report;
    let mut files: BTreeMap<&str, Vec<_>> = report.sources.iter().map(|name| (name.as_str(), Vec::new())).collect();
    for (finding, standing) in review.checks() {
        files.entry(&finding.span.file).or_default().push((finding, standing));
    }
    writeln!(out, "{PAGE}<style>\n{STYLE}</style>")?;
    let problems = grouped(&report.problems).into_iter().map(|(problem, others)| {
        let place = problem.span.as_ref().map(Span::to_string);
        let Problem { severity, message, help, .. } = problem;
        json!({"severity": severity, "place": place, "message": message, "help": help, "others": others})
    });
    let skipped = report.functions.iter().filter_map(|function| {
        let message = format!("`{}` is skipped: {}", function.name, function.skipped.as_ref()?);
        let is_new = report.problems.iter().all(|problem| problem.message != message);
        is_new.then(|| json!({"severity": "warning", "place": function.span.to_string(), "message": message}))
    });
    let problems: Vec<_> = problems.chain(skipped).collect();
    data(out, "run", &json!({"summary": summary::text(review), "problems": problems}))?;
    for (name, checks) in files {
        let file = review.sources.file(name);
        let lines = file.iter().flat_map(|file| (1..=file.line_count()).filter_map(|number| file.line(number)));
        let lines: Vec<_> = lines.map(|line| printable(&to_text(line))).collect();
        let checks: Vec<_> = checks.into_iter().map(|(finding, standing)| check(review, finding, standing)).collect();
        data(out, "file", &json!({"name": name, "lines": lines, "checks": checks}))?;
    }
    writeln!(out, "<script>\n{SCRIPT}</script>")
}

/// Without `<`, nothing in the data can end its element.
fn data(out: &mut dyn Write, class: &str, value: &Value) -> io::Result<()> {
    writeln!(
        out,
        "<script type=\"application/json\" class=\"{class}\">{}</script>",
        value.to_string().replace('<', "\\u003c")
    )
}

fn check(review: &Review, finding: &Finding, standing: &Standing) -> Value {
    let span = &finding.span;
    let file = review.sources.file(&finding.span.file);
    let rest = file.as_ref().and_then(|file| file.line(span.at.line)?.get(span.at.column.checked_sub(1)? as usize..));
    let after = Position { column: span.at.column + rest.map_or(1, token_length) as u32, ..span.at };
    let places = |places: &[(Span, String)]| -> Vec<Value> {
        places.iter().map(|(span, what)| json!({"file": span.file, "line": span.at.line, "message": what})).collect()
    };
    let witness = |it: &WitnessReport| json!({"entry": it.entry, "inputs": it.inputs, "sequence": it.sequence, "steps": places(&it.steps)});
    let mut check = json!({
        "line": span.at.line,
        "from": review.sources.utf16_column(&span.file, span.at) - 1,
        "to": review.sources.utf16_column(&span.file, after) - 1,
        "rule": finding.rule,
        "verdict": finding.verdict,
        "message": finding.message,
    });
    if finding.is_on_constants() {
        check["constant"] = json!(true);
    }
    if finding.level.is_some() {
        check["detail"] = json!({
            "level": finding.level,
            "notes": finding.notes,
            "help": finding.help,
            "related": places(&finding.related),
            "suppressed": standing.suppressed,
            "baselined": standing.baselined,
            "witness": finding.witness.as_ref().map(witness),
        });
    }
    check
}
