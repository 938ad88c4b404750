//! Places in source files, and the problems that are not findings.

pub mod files;
pub mod text;

use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

/// A line and a byte column, both counted from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A stretch of a file. `at` is the point that a report names, such as an expression's operator.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: Arc<str>,
    pub at: Position,
    pub start: Position,
    pub end: Position,
}

impl Span {
    pub fn point(file: Arc<str>, line: u32, column: u32) -> Span {
        let at = Position { line, column };
        Span { file, at, start: at, end: Position { line, column: column + 1 } }
    }

    /// Stands for a whole file, such as one that cannot be read.
    pub fn whole(file: &str) -> Span {
        Span { file: file.into(), ..Span::default() }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.at.line {
            0 => write!(f, "{}", self.file),
            line => write!(f, "{}:{line}:{}", self.file, self.at.column),
        }
    }
}

/// A file's name and bytes, with what it takes to turn offsets into positions.
#[derive(Debug)]
pub struct SourceFile {
    pub name: Arc<str>,
    pub bytes: Vec<u8>,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn new(name: &str, bytes: Vec<u8>) -> SourceFile {
        let first = if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let breaks = memchr::memchr2_iter(b'\n', b'\r', &bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let line_starts = std::iter::once(first).chain(breaks.map(|at| at + 1)).map(|at| at as u32).collect();
        SourceFile { name: name.into(), bytes, line_starts }
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset).max(1);
        Position { line: line as u32, column: offset.saturating_sub(self.line_starts[line - 1]) + 1 }
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        let at = self.position(start);
        Span { file: self.name.clone(), at, start: at, end: self.position(end.max(start)) }
    }

    pub fn line_count(&self) -> u32 {
        self.line_starts.len() as u32 - u32::from(self.line_starts.last() == Some(&(self.bytes.len() as u32)))
    }

    /// The bytes of a line, without its ending.
    pub fn line(&self, number: u32) -> Option<&[u8]> {
        let start = *self.line_starts.get(number.checked_sub(1)? as usize)? as usize;
        let rest = &self.bytes[start..];
        Some(&rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())])
    }

    pub fn slice(&self, start: u32, end: u32) -> &[u8] {
        self.bytes.get(start as usize..end as usize).unwrap_or_default()
    }
}

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Transcodes UTF-16 to UTF-8. Gives `None` for anything else, which clang reads as it is.
pub fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let (body, big_endian) = match bytes {
        [0xff, 0xfe, body @ ..] => (body, false),
        [0xfe, 0xff, body @ ..] => (body, true),
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => (bytes, false),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => (bytes, true),
        _ => return None,
    };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units: Vec<u16> = body.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
    Some(String::from_utf16_lossy(&units).into_bytes())
}

/// Reads bytes as UTF-8, or as Latin-1 where they are not.
pub fn to_text(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes);
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Something could not be read, parsed or analysed. The exit code becomes 2.
    Error,
    Warning,
}

/// Something wrong with the input or the run, as opposed to a verdict about the program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Problem {
    pub severity: Severity,
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
}

impl Problem {
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Error, span: span.into(), message: message.into(), help: None }
    }

    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Problem {
        Problem { severity: Severity::Warning, ..Problem::error(span, message) }
    }

    pub fn with_help(self, help: impl Into<Option<String>>) -> Problem {
        Problem { help: help.into(), ..self }
    }
}

/// "did you mean `x`?" for the known word that is nearest to a mistyped one.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (distance, best) = known.into_iter().map(|name| (strsim::damerau_levenshtein(word, name), name)).min()?;
    (distance <= word.len().div_ceil(3)).then(|| format!("did you mean `{best}`?"))
}
