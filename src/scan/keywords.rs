//! Turns the many errors that a keyword of another compiler causes into one, which says how to define it.

use super::Source;
use crate::core::Unit;
use crate::report::counted;
use crate::source::files::read_text;
use crate::source::{Problem, Severity};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Each is known with one or two underscores before it and after it.
const KEYWORDS: &str = "at banked bank0 bank1 bank2 bank3 bdata bit code cregister critical data data16 data20 data24
    eds eeprom far far_func farflash fiq flash huge hugeflash idata interrupt intrinsic io ioport irq monitor naked near
    near_func no_init noinit nonbanked packed pdata persistent prog psv ramfunc reentrant regvar root rom saddr sbit sfr
    sfr16 sfr32 stackless svc swi task tiny trap using weak xdata";
/// These are known without underscores too.
const BARE_KEYWORDS: &str = "bit cregister far huge idata interrupt ioport near pdata reentrant rom sbit sfr xdata";

fn is_keyword(word: &str) -> bool {
    let list = if word.starts_with('_') { KEYWORDS } else { BARE_KEYWORDS };
    list.split_whitespace().any(|keyword| keyword == word.trim_matches('_'))
}

/// The keyword at a column or just before it, and whether it has arguments.
fn keyword_near(line: &str, column: usize) -> Option<(&str, bool)> {
    const WORDS_TRIED: usize = 2;
    let is_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let at = line.char_indices().nth(column.saturating_sub(1)).map_or(line.len(), |(at, _)| at);
    let mut end = line[at..].find(|letter| !is_word(letter)).map_or(line.len(), |length| at + length);
    for _ in 0..WORDS_TRIED {
        let through = line[..end].trim_end_matches([' ', '\t', '*', '(']);
        let start = through.trim_end_matches(is_word).len();
        if is_keyword(&through[start..]) {
            return Some((&through[start..], line[through.len()..].trim_start().starts_with('(')));
        }
        end = start;
    }
    None
}

/// The errors that one keyword causes.
struct Cause {
    unit: usize,
    first: Problem,
    has_arguments: bool,
    lines: BTreeSet<(Arc<str>, u32)>,
}

pub fn explain(sources: &[Source], units: &mut [Unit]) {
    let mut texts = BTreeMap::new();
    let mut causes = BTreeMap::<String, Cause>::new();
    for (index, (source, unit)) in sources.iter().zip(&*units).enumerate() {
        for problem in unit.problems.iter().filter(|problem| problem.severity == Severity::Error) {
            let Some(span) = problem.span.as_ref().filter(|span| span.at.line > 0 && problem.help.is_none()) else {
                continue;
            };
            let text = texts.entry(span.file.clone()).or_insert_with(|| read_text(&span.file).unwrap_or_default());
            let line = text.lines().nth(span.at.line as usize - 1).unwrap_or_default();
            let Some((keyword, has_arguments)) = keyword_near(line, span.at.column as usize) else { continue };
            // Then it is a name of the program, or has a meaning already.
            let is_defined = source.arguments.iter().any(|flag| flag.starts_with(&format!("-D{keyword}=")));
            if is_defined || problem.message.contains("undeclared") || problem.message.contains("no member") {
                continue;
            }
            let new = || Cause { unit: index, first: problem.clone(), has_arguments, lines: BTreeSet::new() };
            causes.entry(keyword.to_owned()).or_insert_with(new).lines.insert((span.file.clone(), span.at.line));
        }
    }
    let is_explained = |problem: &Problem| {
        let Some(span) = problem.span.as_ref().filter(|_| problem.severity == Severity::Error) else { return false };
        causes.values().any(|cause| cause.lines.contains(&(span.file.clone(), span.at.line)))
    };
    for unit in &mut *units {
        unit.problems.retain(|problem| !is_explained(problem));
    }
    for (keyword, cause) in causes {
        let lines = counted(cause.lines.len(), "line");
        let message = format!("{}: clang does not have the keyword `{keyword}`, seen on {lines}", cause.first.message);
        let parameters = if cause.has_arguments { "(...)" } else { "" };
        let help = format!(
            "define it in overproof.toml: `flags = [\"-D{keyword}{parameters}=\"]`, with what it means after the `=` \
             if it changes a type, a layout or who calls a function"
        );
        units[cause.unit].problems.push(Problem::error(cause.first.span, message).with_help(help));
    }
}
