//! One finding type, and a renderer for each format.

use crate::core::Sym;
use crate::rule::Rule;
use crate::source::{Problem, Span};
use serde::{Deserialize, Serialize};

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Intended,
    Unknown,
    Violated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
    Error,
}

/// A check and its verdict.
#[derive(Clone, Debug)]
pub struct Finding {
    pub span: Span,
    pub function: String,
    pub rule: Rule,
    pub verdict: Verdict,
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
    pub witness: Option<WitnessReport>,
}

#[derive(Clone, Debug)]
pub struct WitnessReport {
    /// Its key in `verify::Results::witnesses`.
    pub check: (Sym, crate::core::CheckId),
    pub entry: String,
    /// Names and values.
    pub inputs: Vec<(String, String)>,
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

/// Everything in it is sorted by place.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Every check, proved ones too.
    pub checks: Vec<Finding>,
    pub functions: Vec<FunctionReport>,
    pub problems: Vec<Problem>,
    /// The project's own files that were read.
    pub sources: Vec<String>,
}
