//! `// overproof: ignore[RULE] reason` comments.

use super::Report;
use super::review::Policy;
use super::sources::Sources;
use crate::rule::Rule;
use crate::source::text::{is_comment, pieces};
use crate::source::{Problem, SourceFile, Span, suggestion, to_text};
use std::collections::HashMap;

const MARK: &str = "overproof:";

struct Suppression {
    comment: Span,
    /// The comment's own line if code comes before it there, and else the next line of code.
    line: u32,
    rule: Rule,
    reason: String,
}

/// Gives, for each check, the reason that it is suppressed for, and warnings about the comments.
pub fn apply(report: &Report, sources: &Sources, policy: &Policy) -> (Vec<Option<String>>, Vec<Problem>) {
    let mut reasons = vec![None; report.checks.len()];
    let mut warnings = Vec::new();
    let files = report.sources.iter().filter_map(|name| sources.file(name));
    let suppressions: Vec<_> = files.flat_map(|file| read(&file, &mut warnings)).collect();
    if suppressions.is_empty() {
        return (reasons, warnings);
    }
    let mut by_line: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, finding) in report.checks.iter().enumerate() {
        by_line.entry((&finding.span.file, finding.span.at.line, finding.rule)).or_default().push(index);
        // A comment on a macro's definition covers its uses.
        if let Some(definition) = &finding.macro_definition {
            for line in definition.start.line..=definition.end.line {
                by_line.entry((&definition.file, line, finding.rule)).or_default().push(index);
            }
        }
    }
    for Suppression { comment, line, rule, reason } in suppressions.iter().filter(|it| policy.rules.contains(&it.rule))
    {
        let checks = by_line.get(&(&comment.file, *line, *rule)).map_or(&[][..], Vec::as_slice);
        let findings: Vec<_> = checks.iter().filter(|&&index| report.checks[index].level.is_some()).collect();
        for &&index in &findings {
            reasons[index] = Some(reason.clone());
        }
        // Code that was not analysed may still need its comment.
        let around = report.functions.iter().rfind(|it| it.span.file == comment.file && it.span.at.line <= *line);
        let is_unseen = checks.is_empty() && (policy.is_partial || around.is_some_and(|it| it.skipped.is_some()));
        if findings.is_empty() && !is_unseen {
            let warning = Problem::warning(comment.clone(), format!("this `ignore[{rule}]` matches nothing"));
            warnings.push(warning.with_help(format!("line {line} has no such finding, so the comment can go")));
        }
    }
    (reasons, warnings)
}

fn read(file: &SourceFile, warnings: &mut Vec<Problem>) -> Vec<Suppression> {
    let mut found: Vec<Suppression> = Vec::new();
    if memchr::memmem::find(&file.bytes, MARK.as_bytes()).is_none() {
        return found;
    }
    // The suppressions from `settled` on are waiting for the next line of code.
    let mut last_code = None;
    let mut settled = 0;
    for piece in pieces(&file.bytes) {
        let text = &file.bytes[piece.clone()];
        let line_at = |offset: usize| file.position(offset as u32).line;
        if !is_comment(text) {
            for waiting in &mut found[settled..] {
                waiting.line = line_at(piece.start);
            }
            // A byte-order mark is no code.
            last_code = Some(piece.start).filter(|_| text[0].is_ascii()).or(last_code);
            settled = found.len();
            continue;
        }
        let body = to_text(&text[2..]);
        let comment = file.span(piece.start as u32, piece.end as u32);
        let body = body.trim_end_matches("*/").trim_start_matches(['/', '*', '!']).trim();
        let Some(order) = body.strip_prefix(MARK).map(str::trim_start).filter(|order| order.starts_with("ignore"))
        else {
            continue;
        };
        let (rules, reason) = parse(order, &comment, warnings);
        let line = comment.at.line;
        found.extend(rules.into_iter().map(|rule| Suppression {
            comment: comment.clone(),
            line,
            rule,
            reason: reason.to_owned(),
        }));
        if last_code.map(line_at) == Some(line) {
            settled = found.len();
        }
    }
    found
}

fn parse<'a>(order: &'a str, comment: &Span, warnings: &mut Vec<Problem>) -> (Vec<Rule>, &'a str) {
    let mut warn = |message: String, help: Option<String>| {
        let form = || format!("write `// {MARK} ignore[RULE] reason`");
        warnings.push(Problem::warning(comment.clone(), message).with_help(help.unwrap_or_else(form)));
    };
    let list = order.strip_prefix("ignore").and_then(|rest| rest.trim_start().strip_prefix('['));
    let Some((names, reason)) = list.and_then(|list| list.split_once(']')) else {
        warn("this `ignore` names no rule, so it does nothing".to_owned(), None);
        return (Vec::new(), "");
    };
    if reason.trim().is_empty() {
        warn("this `ignore` gives no reason".to_owned(), None);
    }
    let rule = |name: &str| {
        Rule::from_id(name).or_else(|| {
            warn(format!("there is no rule `{name}`"), suggestion(name, Rule::all().iter().map(|rule| rule.info().id)));
            None
        })
    };
    (names.split(',').map(str::trim).filter_map(rule).collect(), reason.trim())
}
