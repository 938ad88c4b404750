//! One finding type, and a renderer for each format.

pub mod baseline;
pub mod groups;
pub mod html;
pub mod json;
mod line_hash;
pub mod review;
pub mod sarif;
pub mod sources;
pub mod summary;
mod suppressions;
pub mod text;

use crate::core::Sym;
use crate::rule::Rule;
use crate::source::{Problem, Span};
use serde::{Deserialize, Serialize};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Intended,
    Unknown,
    Violated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
    Error,
}

/// What a proof rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// No operand can vary.
    Constant,
    /// No execution gets there.
    Unreachable,
    /// Users leave the fields of an opaque struct to the library.
    Encapsulation,
}

/// "1 file" or "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Replaces what could move a terminal's cursor or reorder the text around it, one character for one.
pub fn printable(text: &str) -> String {
    let is_unsafe =
        |c: char| c.is_control() && c != '\t' || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if is_unsafe(c) { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

/// A check and its verdict.
#[derive(Clone, Debug)]
pub struct Finding {
    pub span: Span,
    pub function: String,
    pub rule: Rule,
    pub verdict: Verdict,
    /// Only a proved check has any.
    pub basis: Vec<Basis>,
    /// Only a violated or unknown check has one.
    pub level: Option<Level>,
    /// One sentence that stands alone.
    pub message: String,
    /// A few words for the caret, such as the operands and the exact result.
    pub label: Option<String>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Other places, such as a macro's definition, each with what it is.
    pub related: Vec<(Span, String)>,
    /// The macro that the operation comes from.
    pub macro_definition: Option<Span>,
    pub witness: Option<WitnessReport>,
    /// Whether it fails only once a 64-bit count has run out.
    pub needs_endless_count: bool,
}

impl Finding {
    /// A check on constants is no achievement, so shares leave it out.
    pub fn is_on_constants(&self) -> bool {
        self.basis.contains(&Basis::Constant)
    }

    pub fn proved(span: Span, function: &str, rule: Rule, message: String) -> Finding {
        Finding {
            span,
            function: function.to_owned(),
            rule,
            verdict: Verdict::Proved,
            basis: Vec::new(),
            level: None,
            message,
            label: None,
            notes: Vec::new(),
            help: None,
            related: Vec::new(),
            macro_definition: None,
            witness: None,
            needs_endless_count: false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct WitnessReport {
    /// Its key in `verify::Results::witnesses`.
    pub check: (Sym, crate::core::CheckId),
    pub entry: String,
    /// The entry's parameter that the failing values come from, if they come from nothing else.
    pub sole_parameter: Option<u32>,
    /// Names and values.
    pub inputs: Vec<(String, String)>,
    /// The lines of C with which a user gets there, if they are known.
    pub sequence: Vec<String>,
    /// From the entry, through each call, to the failure.
    pub steps: Vec<(Span, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FunctionReport {
    pub span: Span,
    pub name: String,
    /// Why it was not analysed.
    pub skipped: Option<String>,
}

/// Who was taken to call the code.
#[derive(Clone, Debug, Default, Serialize)]
pub struct ApiReport {
    pub is_library: bool,
    pub public_headers: Vec<String>,
    pub public_functions: usize,
    /// The files of the library's tests, examples and tools.
    pub clients: Vec<String>,
    pub entries: usize,
}

/// Everything in it is sorted by place.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Every check, proved ones too.
    pub checks: Vec<Finding>,
    pub functions: Vec<FunctionReport>,
    pub problems: Vec<Problem>,
    /// The project's own files that were read.
    pub sources: Vec<String>,
    /// The triples of the machines that the files were parsed for.
    pub targets: Vec<String>,
    pub api: ApiReport,
}
