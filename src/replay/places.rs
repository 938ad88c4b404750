//! File names and lines, as C, the shell and UBSan want them.

use crate::source::Span;
use crate::source::files::read_text;
use crate::source::text::unescape;
use std::path::Path;

/// Stands before the line and the file in the output of the preprocessor.
const MARKER: &str = "replay_place_marker";

/// A string literal of C.
pub fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"./_- ".contains(&byte) {
            literal.push(char::from(byte));
        } else {
            literal += &format!("\\{byte:03o}");
        }
    }
    literal + "\""
}

/// One word for the shell, which does not end a comment of C that it stands in.
pub fn shell_word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|letter| letter.is_ascii_alphanumeric() || "./_-+=,:".contains(letter)) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', "'\\''").replace("*/", "*''/"))
}

/// Text that makes a file part of a harness. The name of a header has no escapes, so a file that no `#include` can
/// name is copied in, and needs `-iquote` with its folder.
pub fn inclusion(path: &str) -> String {
    let can_stand_before = |name: &str, close: char| {
        !name.contains(close) && !name.contains(char::is_control) && !name.contains("??") && !name.ends_with('\\')
    };
    let absolute = std::path::absolute(path).unwrap_or_default().to_string_lossy().into_owned();
    if can_stand_before(path, '"') {
        format!("#include \"{path}\"\n")
    } else if can_stand_before(&absolute, '>') {
        format!("#include <{absolute}>\n")
    } else {
        format!("#line 1 {}\n{}\n\n#line 1 \"harness\"\n", quoted(path), read_text(path).unwrap_or_default())
    }
}

pub fn folder_of(path: &str) -> String {
    Path::new(".").join(Path::new(path).parent().unwrap_or(Path::new(""))).to_string_lossy().into_owned()
}

/// Where UBSan will say that an operation is.
pub struct Presumed {
    /// Without its folder.
    pub file: String,
    pub line: u32,
}

impl Presumed {
    pub fn as_written(span: &Span) -> Presumed {
        Presumed { file: span.file.rsplit('/').next().unwrap_or_default().to_owned(), line: span.at.line }
    }

    /// Reads what the preprocessor made of the text that `marked` gave.
    pub fn from_output(output: &str) -> Option<Presumed> {
        let (_, rest) = output.split_once(&format!("{MARKER} "))?;
        let (line, rest) = rest.split_once(' ')?;
        let (literal, _) = rest.split_once(&format!(" {MARKER}"))?;
        let path = String::from_utf8_lossy(&unescape(literal.trim().as_bytes())?).into_owned();
        Some(Presumed { file: path.rsplit('/').next()?.trim_end_matches('\0').to_owned(), line: line.parse().ok()? })
    }
}

/// The file's text with a marker at the span, if a `#line` may come before it. Only the preprocessor knows which
/// directives count, and what their macros stand for.
pub fn marked(span: &Span) -> Option<String> {
    let text = read_text(&span.file).ok()?;
    let before: Vec<&str> = text.split_inclusive('\n').take(span.at.line.saturating_sub(1) as usize).collect();
    if !before.iter().any(|line| is_line_directive(line)) {
        return None;
    }
    let start: usize = before.iter().map(|line| line.len()).sum();
    let (column, _) = text[start..].char_indices().nth(span.at.column.saturating_sub(1) as usize)?;
    let (head, tail) = text.split_at(start + column);
    Some(format!("#line 1 {}\n{head} {MARKER} __LINE__ __FILE__ {MARKER} {tail}", quoted(&span.file)))
}

fn is_line_directive(line: &str) -> bool {
    let Some((_, rest)) = line.split_once('#') else { return false };
    let rest = rest.trim_start();
    rest.starts_with("line") || rest.starts_with(|letter: char| letter.is_ascii_digit())
}
