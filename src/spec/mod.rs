//! The contract language: from comment text to the typed formulas of the core language.

pub mod ast;
pub mod cases;
pub mod definitions;
mod drafts;
mod expression;
pub mod files;
pub mod formula;
mod functions;
mod items;
pub mod lexer;
pub mod macro_history;
pub mod macros;
pub mod parser;
mod precedence;
pub mod primitives;
#[cfg(test)]
mod print;
mod recovery;
pub mod resolve;
mod traits;

use crate::source::{Problem, SourceFile};

/// Byte offsets into the file that holds the annotation.
pub type Range = (u32, u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub range: Range,
    pub message: String,
    pub help: Option<String>,
    /// Valid ACSL or HIP that has no meaning here. It is left out with a warning.
    pub unsupported: bool,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(range: Range, message: impl Into<String>) -> Error {
        Error { range, message: message.into(), help: None, unsupported: false }
    }

    pub fn unsupported(range: Range, what: impl std::fmt::Display) -> Error {
        Error { unsupported: true, ..Error::new(range, format!("{what} is not supported, so this clause is left out")) }
    }

    /// A warning about something that is applied all the same.
    pub fn remark(range: Range, message: impl Into<String>) -> Error {
        Error { unsupported: true, ..Error::new(range, message) }
    }

    pub fn with_help(self, help: Option<String>) -> Error {
        Error { help, ..self }
    }

    pub fn locate(self, file: &SourceFile) -> Problem {
        let span = file.span(self.range.0, self.range.1);
        let problem =
            if self.unsupported { Problem::warning(span, self.message) } else { Problem::error(span, self.message) };
        problem.with_help(self.help)
    }
}

/// The text of a range, on one line.
pub fn quote(file: &SourceFile, range: Range) -> String {
    let text = crate::source::to_text(file.slice(range.0, range.1));
    text.split_whitespace().filter(|word| !matches!(*word, "@" | "//@")).collect::<Vec<_>>().join(" ")
}
