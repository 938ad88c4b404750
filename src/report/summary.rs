//! The lines that end a report for people: counts, what was assumed, and where to start.

use super::review::{Review, Summary};
use super::{ApiReport, Level, counted, printable};

const HEADERS_NAMED: usize = 6;

pub fn text(review: &Review) -> String {
    let summary = review.summary();
    let report = &review.report;
    let mut lines = vec![verdicts(&summary)];
    lines.extend(shares(&summary));
    if !report.targets.is_empty() {
        lines.push(format!("target: {}", report.targets.join(", ")));
        lines.push(callers(&report.api));
    }
    lines.extend(levels(&summary, review.lists_notes));
    if summary.failures > 0 {
        lines.push(format!(
            "the scan is incomplete: {} in reading or analysing the input",
            counted(summary.failures, "error")
        ));
    }
    if summary.errors + summary.warnings > 1
        && let Some(first) = review.groups().first()
    {
        let level = if first.first.level == Some(Level::Error) { "error" } else { "warning" };
        lines.push(format!("start with the {level} at {}", first.first.span));
    }
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn verdicts(summary: &Summary) -> String {
    format!(
        "{} in {}: {} proved, {} violated, {} unknown, {} intended; {} skipped",
        counted(summary.checks, "check"),
        counted(summary.functions, "function"),
        summary.proved,
        summary.violated,
        summary.unknown,
        summary.intended,
        counted(summary.skipped, "function"),
    )
}

/// Rounds down, so that 100% means all.
fn shares(summary: &Summary) -> Option<String> {
    let varying = summary.checks - summary.constant;
    let proved = (100 * (summary.proved - summary.constant)).checked_div(varying)?;
    let violated = 100 * summary.violated / varying;
    let mut line = format!("shares: {proved}% proved, {violated}% violated");
    if summary.constant > 0 {
        line += &format!(", leaving out {} on constants", counted(summary.constant, "check"));
    }
    Some(line)
}

fn callers(api: &ApiReport) -> String {
    let entries = if api.entries == 1 { "1 entry".to_owned() } else { format!("{} entries", api.entries) };
    if !api.is_library {
        return format!("program: {entries}");
    }
    let mut line = format!("library: {}", counted(api.public_functions, "public function"));
    if api.public_headers.is_empty() {
        line += " and no public header";
    } else {
        let (named, others) = api.public_headers.split_at(api.public_headers.len().min(HEADERS_NAMED));
        line += &format!(" in {}", named.join(", "));
        if !others.is_empty() {
            line += &format!(" and {} more", others.len());
        }
    }
    line += &format!("; {entries}");
    if !api.clients.is_empty() {
        line += &format!("; {}", counted(api.clients.len(), "client file"));
    }
    line
}

fn levels(summary: &Summary, lists_notes: bool) -> Option<String> {
    let mut notes = counted(summary.notes, "note");
    if summary.endless_counts > 0 {
        notes += &format!(", {} of them on 64-bit counts", summary.endless_counts);
    }
    if !lists_notes {
        notes += " (--notes lists them)";
    }
    let parts = [
        (summary.errors, counted(summary.errors, "error")),
        (summary.warnings, counted(summary.warnings, "warning")),
        (summary.notes, notes),
        (summary.suppressed, format!("{} suppressed", summary.suppressed)),
        (summary.baselined, format!("{} in the baseline", summary.baselined)),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|(count, _)| *count > 0).map(|(_, part)| part).collect();
    if parts.is_empty() {
        return None;
    }
    Some(format!("findings: {}", parts.join(", ")))
}
