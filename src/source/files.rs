//! Reads files, whichever way an editor saved them.

use super::{Problem, Span, from_utf16, to_text};

/// A file's bytes, with UTF-16 turned into UTF-8.
pub fn read_bytes(path: &str) -> Result<Vec<u8>, Problem> {
    let unreadable = |error| Problem::error(Span::whole(path), format!("cannot read this file: {error}"));
    std::fs::read(path).map(|bytes| from_utf16(&bytes).unwrap_or(bytes)).map_err(unreadable)
}

/// A file's text, whichever way an editor saved it.
pub fn read_text(path: &str) -> Result<String, Problem> {
    read_bytes(path).map(|bytes| to_text(&bytes))
}

/// Reads a JSON file. `what` names the kind of file that it should be.
pub fn read_json<T: serde::de::DeserializeOwned>(path: &str, what: &str) -> Result<T, Problem> {
    serde_json::from_str(&read_text(path)?).map_err(|error| {
        let span = Span::point(path.into(), error.line() as u32, error.column().max(1) as u32);
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
        Problem::error(span, format!("this is not {what}: {cause}"))
    })
}
