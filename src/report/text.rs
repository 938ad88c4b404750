//! The report for a terminal, in the style of rustc.

use super::review::{Review, grouped};
use super::sources::{Sources, extent, token_length};
use super::{Finding, Level, WitnessReport, counted, printable, summary};
use crate::source::{Problem, Severity, Span, to_text};
use annotate_snippets::{AnnotationKind, Element, Group, Level as Heading, Origin, Renderer, Snippet};
use std::io::{self, Write};

const INPUTS_SHOWN: usize = 12;
const PLACES_SHOWN: usize = 8;
/// A longer line, as generated code has, is not quoted.
const LINE_BYTES_QUOTED: usize = 2000;

pub fn write(out: &mut dyn Write, review: &Review, colour: bool) -> io::Result<()> {
    for group in review.groups().iter().filter(|group| review.is_listed(group.first)) {
        writeln!(out, "{}\n", renderer(colour).render(&describe(group.first, &group.others, &review.sources)))?;
    }
    write!(out, "{}{}", problems(&review.report.problems, &review.sources, colour), summary::text(review))
}

fn renderer(colour: bool) -> Renderer {
    if colour { Renderer::styled() } else { Renderer::plain() }
}

fn describe(finding: &Finding, others: &[&Finding], sources: &Sources) -> Vec<Group<'static>> {
    let heading = match finding.level {
        Some(Level::Error) => Heading::ERROR,
        Some(Level::Warning) => Heading::WARNING,
        _ => Heading::NOTE,
    };
    let place = quote(&finding.span, finding.label.as_deref(), sources);
    let label = finding.label.as_ref();
    // The message ends with the label, which the caret shows if the line is quoted.
    let short =
        label.filter(|_| matches!(place, Element::Cause(_))).and_then(|label| finding.message.strip_suffix(label));
    let title = short.map_or(finding.message.as_str(), |short| short.trim_end_matches([':', ' ']));
    let notes = finding
        .witness
        .iter()
        .flat_map(witness)
        .chain(finding.notes.iter().map(|note| printable(note)))
        .chain(other_places(others));
    let main = (heading.primary_title(printable(title)).id(finding.rule.info().id).element(place))
        .elements(notes.map(|note| Heading::NOTE.message(note)))
        .elements(finding.help.iter().map(|help| Heading::HELP.message(printable(help))));
    let related = finding.related.iter();
    let related =
        related.map(|(span, what)| Heading::NOTE.secondary_title(printable(what)).element(quote(span, None, sources)));
    std::iter::once(main).chain(related).collect()
}

fn other_places(others: &[&Finding]) -> Option<String> {
    let mut places: Vec<String> = others.iter().map(|other| printable(&other.span.to_string())).collect();
    places.dedup();
    if places.is_empty() {
        return None;
    }
    let heading = format!("the same cause fails at {}:", counted(places.len(), "more place"));
    if places.len() > PLACES_SHOWN {
        places.truncate(PLACES_SHOWN);
        places.push("... (--format json has them all)".to_owned());
    }
    Some(format!("{heading}\n{}", places.join("\n")))
}

/// "run `f` with a = 1, b = 2"
pub fn inputs(witness: &WitnessReport) -> String {
    if !witness.sequence.is_empty() {
        return format!("run `{}`", witness.sequence.join(" "));
    }
    let mut shown: Vec<_> =
        witness.inputs.iter().take(INPUTS_SHOWN).map(|(name, value)| format!("{name} = {value}")).collect();
    if witness.inputs.len() > INPUTS_SHOWN {
        shown.push(format!("and {} more", witness.inputs.len() - INPUTS_SHOWN));
    }
    if shown.is_empty() {
        format!("run `{}`, which needs no input", witness.entry)
    } else {
        format!("run `{}` with {}", witness.entry, shown.join(", "))
    }
}

fn witness(witness: &WitnessReport) -> Vec<String> {
    // The first step is the entry and the last is the finding itself.
    let calls = witness.steps.iter().take(witness.steps.len().saturating_sub(1)).skip(1);
    let calls: Vec<_> = calls.map(|(span, what)| printable(&format!("{span}: {what}"))).collect();
    let path = (!calls.is_empty()).then(|| calls.join("\n"));
    let mut start = printable(&format!("witness: {}", inputs(witness)));
    if !witness.sequence.is_empty() {
        start = "witness: run these lines".to_owned();
        for line in &witness.sequence {
            start += &format!("\n    {}", printable(line));
        }
    }
    std::iter::once(start).chain(path).collect()
}

/// The source line with a caret under the operator and its operands underlined, or else only the place.
fn quote(span: &Span, label: Option<&str>, sources: &Sources) -> Element<'static> {
    let path = printable(&span.file);
    let file = (span.at.line > 0).then(|| sources.file(&span.file)).flatten();
    let Some(line) =
        file.as_ref().and_then(|file| file.line(span.at.line)).filter(|line| line.len() <= LINE_BYTES_QUOTED)
    else {
        return match span.at.line {
            0 => Origin::path(path).into(),
            line => Origin::path(path).line(line as usize).char_column(span.at.column as usize).into(),
        };
    };
    let whole = extent(span, line);
    let at = (span.at.column.saturating_sub(1) as usize).min(line.len());
    let after = if at == whole.start { whole.end } else { whole.end.min(at + token_length(&line[at..])) };
    // Decoding changes lengths, so the line is put together from the parts between the marks.
    let mut text = String::new();
    let mut from = 0;
    let left_end = whole.start + line[whole.start..at].trim_ascii_end().len();
    let right_start = whole.end - line[after..whole.end].trim_ascii_start().len();
    let [start, left_end, at, after, right_start, end, _] =
        [whole.start, left_end, at, after, right_start, whole.end, line.len()].map(|mut to| {
            while std::str::from_utf8(line).is_ok_and(|line| !line.is_char_boundary(to)) {
                to += 1;
            }
            text += &printable(&to_text(&line[from..to]));
            from = to;
            text.len()
        });
    let operands = [start..left_end, right_start..end].into_iter().filter(|range| !range.is_empty());
    (Snippet::source(text).path(path).line_start(span.at.line as usize))
        .annotation(AnnotationKind::Primary.span(at..after).label(label.map(printable)))
        .annotations(operands.map(|range| AnnotationKind::Context.span(range)))
        .into()
}

pub fn problems(problems: &[Problem], sources: &Sources, colour: bool) -> String {
    let describe = |(problem, others): (&Problem, usize)| {
        let heading = if problem.severity == Severity::Error { Heading::ERROR } else { Heading::WARNING };
        let group = Group::with_title(heading.primary_title(printable(&problem.message)))
            .elements(problem.span.iter().filter(|span| !span.file.is_empty()).map(|span| quote(span, None, sources)))
            .elements((others > 0).then(|| Heading::NOTE.message(format!("the same holds at {others} more places"))))
            .elements(problem.help.iter().map(|help| Heading::HELP.message(printable(help))));
        renderer(colour).render(&[group]) + "\n\n"
    };
    grouped(problems).into_iter().map(describe).collect()
}
