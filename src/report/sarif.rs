//! SARIF 2.1.0, within the limits of GitHub's and GitLab's dashboards.

use super::review::{Review, Standing, grouped};
use super::{Finding, Level, WitnessReport, baseline, counted, groups, line_hash, printable, summary, text};
use crate::rule::Rule;
use crate::source::{Severity, Span};
use serde_json::{Value, json};
use serde_sarif::sarif::{
    ArtifactLocation, CodeFlow, Invocation, Location, Message, MultiformatMessageString, Notification,
    PhysicalLocation, PropertyBag, Region, ReportingConfiguration, ReportingDescriptor, Result as Alert, ResultLevel,
    Run, Sarif, ThreadFlow, ThreadFlowLocation, Tool, ToolComponent,
};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

/// GitHub refuses a run with more results.
pub const RESULT_LIMIT: usize = 25_000;
/// GitLab drops a result whose message has more characters.
const MESSAGE_LIMIT: usize = 2048;
/// Keeps a full run under GitHub's limits on locations and size.
const STEP_LIMIT: usize = 100;
const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";

pub fn write(out: &mut dyn Write, review: &Review, limit: usize) -> io::Result<()> {
    let mut findings: Vec<_> = review.listed().collect();
    findings.sort_by_key(|(finding, _)| Reverse(groups::seriousness(finding)));
    let left_out = findings.len().saturating_sub(limit);
    findings.truncate(limit);

    let mut writer = Writer { review, line_hashes: HashMap::new() };
    let summary = review.summary();
    let driver = ToolComponent::builder()
        .name("overproof")
        .version(env!("CARGO_PKG_VERSION"))
        .semantic_version(env!("CARGO_PKG_VERSION"))
        .rules(review.rules.iter().copied().map(descriptor).collect::<Vec<_>>());
    let invocation = Invocation::builder()
        .execution_successful(summary.failures == 0 || summary.functions > summary.skipped)
        .tool_execution_notifications(writer.notifications(left_out));
    let facts = properties([
        ("summary", json!(summary)),
        ("targets", json!(review.report.targets)),
        ("api", json!(review.report.api)),
    ]);
    let run = Run::builder()
        .tool(Tool::builder().driver(driver.build()).build())
        .column_kind(json!("utf16CodeUnits"))
        .invocations(vec![invocation.build()])
        .results(findings.into_iter().map(|(finding, standing)| writer.alert(finding, standing)).collect::<Vec<_>>())
        .properties(PropertyBag::builder().additional_properties(facts).build());
    let log = Sarif::builder().schema(SCHEMA).version(json!("2.1.0")).runs(vec![run.build()]).build();
    serde_json::to_writer_pretty(&mut *out, &log)?;
    writeln!(out)
}

fn properties<const N: usize>(pairs: [(&str, Value); N]) -> BTreeMap<String, Value> {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn descriptor(rule: Rule) -> ReportingDescriptor {
    let info = rule.info();
    let plain = |text: &str| MultiformatMessageString::builder().text(text).build();
    let help = format!("{}\n\n{}", info.description, info.advice);
    // GitHub reads the first spelling, and GitLab the second.
    let cwes = info.cwes.iter().flat_map(|number| [format!("external/cwe/cwe-{number}"), format!("cwe-{number}")]);
    let tags: Vec<_> = ["security".to_owned(), "correctness".to_owned()].into_iter().chain(cwes).collect();
    let ranking = properties([("security-severity", json!(format!("{:.1}", info.security_severity)))]);
    let name: String = info.id.split('-').map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    ReportingDescriptor::builder()
        .id(info.id)
        .name(name)
        .short_description(plain(info.summary))
        .full_description(plain(info.description))
        .help(MultiformatMessageString::builder().text(&help).markdown(&help).build())
        .default_configuration(ReportingConfiguration::builder().level(json!("warning")).build())
        .properties(PropertyBag::builder().tags(tags).additional_properties(ranking).build())
        .build()
}

/// Text that a viewer shows as it is: `[a](b)` would be a link, and `{0}` a placeholder.
fn message(text: &str) -> Message {
    let mut text = printable(text);
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    text = text.replace('{', "{{").replace('}', "}}");
    if text.chars().count() > MESSAGE_LIMIT {
        text = text.chars().take(MESSAGE_LIMIT - 3).collect::<String>().trim_end_matches(['{', '}', '\\']).to_owned()
            + "...";
    }
    Message::builder().text(text).build()
}

struct Writer<'a> {
    review: &'a Review,
    line_hashes: HashMap<&'a str, Vec<(u64, u32)>>,
}

impl<'a> Writer<'a> {
    fn alert(&mut self, finding: &'a Finding, standing: &Standing) -> Alert {
        let mut sentences = vec![finding.message.clone()];
        sentences.extend(finding.witness.iter().map(|witness| format!("Witness: {}", text::inputs(witness))));
        sentences.extend(finding.notes.iter().map(|note| format!("Note: {note}")));
        sentences.extend(finding.help.iter().map(|help| format!("Help: {help}")));
        let fingerprints =
            [(baseline::KEY, standing.fingerprint.clone()), ("primaryLocationLineHash", self.line_hash(&finding.span))];
        let fingerprints = fingerprints.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
        let facts = properties([("verdict", json!(finding.verdict)), ("function", json!(finding.function))]);
        let mut alert = Alert::builder()
            .rule_id(finding.rule.info().id)
            .rule_index(self.review.rules.range(..finding.rule).count() as i64)
            .level(match finding.level {
                Some(Level::Error) => ResultLevel::Error,
                Some(Level::Warning) => ResultLevel::Warning,
                _ => ResultLevel::Note,
            })
            .message(message(&(sentences.join(". ") + ".")))
            .locations(vec![self.location(&finding.span, None)])
            .partial_fingerprints(fingerprints.collect::<BTreeMap<_, _>>())
            .properties(PropertyBag::builder().additional_properties(facts).build())
            .build();
        let related = (1..)
            .zip(&finding.related)
            .map(|(id, (span, what))| Location { id: Some(id), ..self.location(span, Some(what)) });
        alert.related_locations = Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty());
        alert.code_flows = finding
            .witness
            .as_ref()
            .filter(|witness| !witness.steps.is_empty())
            .map(|witness| vec![self.flow(witness)]);
        alert
    }

    fn flow(&self, witness: &WitnessReport) -> CodeFlow {
        // Of a very long path, the entry and the last calls say the most.
        let cut = witness.steps.len().saturating_sub(STEP_LIMIT);
        let steps = witness.steps.iter().take(1).chain(witness.steps.iter().skip(1 + cut));
        let steps =
            steps.map(|(span, what)| ThreadFlowLocation::builder().location(self.location(span, Some(what))).build());
        let thread = ThreadFlow::builder().locations(steps.collect::<Vec<_>>()).build();
        CodeFlow::builder().message(message(&text::inputs(witness))).thread_flows(vec![thread]).build()
    }

    fn location(&self, span: &Span, what: Option<&str>) -> Location {
        let sources = &self.review.sources;
        let artifact = ArtifactLocation::builder().uri(sources.uri(&span.file)).build();
        let mut physical = PhysicalLocation::builder().artifact_location(artifact).build();
        // An alert is shown on its first line, which has to be the operator's.
        let start = if span.start.line == span.at.line { span.start } else { span.at };
        let end = span.end.max(start);
        physical.region = (start.line > 0).then(|| {
            Region::builder()
                .start_line(start.line)
                .start_column(sources.utf16_column(&span.file, start) as i64)
                .end_line(end.line)
                .end_column(sources.utf16_column(&span.file, end) as i64)
                .build()
        });
        Location { message: what.map(message), ..Location::builder().physical_location(physical).build() }
    }

    fn line_hash(&mut self, span: &'a Span) -> Option<String> {
        // GitHub hashes the bytes on disk, whatever their encoding.
        let read = || self.review.sources.file(&span.file).and_then(|_| std::fs::read(&*span.file).ok());
        let hashes = self
            .line_hashes
            .entry(&span.file)
            .or_insert_with(|| read().map_or(Vec::new(), |bytes| line_hash::of_lines(&bytes)));
        let (hash, count) = hashes.get(span.at.line.checked_sub(1)? as usize)?;
        Some(format!("{hash:x}:{count}"))
    }

    fn notifications(&self, left_out: usize) -> Vec<Notification> {
        let notify = |level: &str, text: &str, span: Option<&Span>| Notification {
            locations: span.filter(|span| !span.file.is_empty()).map(|span| vec![self.location(span, None)]),
            ..Notification::builder().level(json!(level)).message(message(text)).build()
        };
        let mut all = Vec::new();
        for (problem, others) in grouped(&self.review.report.problems) {
            let others = if others > 0 { format!(" (and at {others} more places)") } else { String::new() };
            let help = problem.help.as_ref().map_or(String::new(), |help| format!(". Help: {help}"));
            let level = if problem.severity == Severity::Error { "error" } else { "warning" };
            all.push(notify(level, &format!("{}{others}{help}", problem.message), problem.span.as_ref()));
        }
        for function in &self.review.report.functions {
            let Some(reason) = &function.skipped else { continue };
            let text = format!("`{}` is skipped: {reason}", function.name);
            if self.review.report.problems.iter().all(|problem| problem.message != text) {
                all.push(notify("warning", &text, Some(&function.span)));
            }
        }
        if left_out > 0 {
            all.push(notify(
                "warning",
                &format!("the limit on results left out {}, the least severe", counted(left_out, "finding")),
                None,
            ));
        }
        all.push(notify("note", &summary::text(self.review).trim_end().replace('\n', "; "), None));
        all
    }
}
