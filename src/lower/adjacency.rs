//! Whether an annotation stands directly before the code that it would be applied to.

use crate::frontend::ast::{Extent, TranslationUnit};
use crate::source::text;
use crate::spec::macro_history::directives;

/// The directives that choose or tune the code after them, and are nothing by themselves.
const TRANSPARENT: &[&str] =
    &["if", "ifdef", "ifndef", "elif", "elifdef", "elifndef", "else", "endif", "pragma", "line", "error", "warning"];

/// The tokens between an annotation and the code after it, apart from directives.
struct Gap<'a> {
    tokens: Vec<&'a [u8]>,
    has_definition: bool,
    /// Whether the code is in an `#else` of what the annotation stands before.
    ends_in_other_branch: bool,
}

fn gap(unit: &TranslationUnit, annotation: Extent, code_start: u32) -> Gap<'_> {
    let bytes = unit.text(Extent { start: annotation.end, end: code_start.max(annotation.end), ..annotation });
    let directives = directives(bytes);
    let mut tokens = Vec::new();
    for token in text::tokens(bytes) {
        if !directives.iter().any(|directive| (directive.start..directive.end).contains(&token.start)) {
            tokens.push(&bytes[token]);
        }
    }
    let has_definition = directives.iter().any(|directive| !TRANSPARENT.contains(&directive.word.as_str()));
    let ends_in_other_branch = directives.last().is_some_and(|directive| directive.word.starts_with("el"));
    Gap { tokens, has_definition, ends_in_other_branch }
}

impl Gap<'_> {
    /// Whether it holds something else that the annotation may be about, such as code that `#if` left out.
    fn has_other_subject(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens {
            depth += i32::from(*token == b"(") - i32::from(*token == b")");
            if depth < 0 || matches!(*token, b";" | b"{" | b"}") {
                return true;
            }
        }
        self.has_definition
    }
}

/// Whether the annotation is a part of a directive, or is a remark at the end of a line of other code.
fn trails_other_code(unit: &TranslationUnit, annotation: Extent, code_start: u32) -> bool {
    let before = unit.text(Extent { start: 0, end: annotation.start, ..annotation });
    let mut lines = before.rsplit(|byte| *byte == b'\n');
    let own_line = lines.next().unwrap_or_default();
    let first_line = lines.take_while(|line| line.trim_ascii_end().ends_with(b"\\")).last().unwrap_or(own_line);
    if first_line
        .trim_ascii_start()
        .strip_prefix(b"#")
        .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"define"))
    {
        return true;
    }
    let follows_code = text::tokens(own_line).last().is_some_and(|token| matches!(own_line[token.start], b';' | b'}'));
    let after = unit.text(Extent { start: annotation.end, end: code_start.max(annotation.end), ..annotation });
    follows_code && after.contains(&b'\n')
}

/// The offset of a `#define` that directly follows an annotation with a line of its own.
pub(super) fn next_define(unit: &TranslationUnit, annotation: Extent) -> Option<u32> {
    let rest = unit.files.get(annotation.file.index())?.source.bytes.get(annotation.end as usize..)?;
    let mut tokens = text::tokens(rest);
    let hash = tokens.next()?;
    let word = tokens.next()?;
    let at = annotation.end + hash.start as u32;
    let is_define = &rest[hash] == b"#" && &rest[word] == b"define";
    (is_define && !trails_other_code(unit, annotation, at)).then_some(at)
}

pub(super) fn is_about_function(unit: &TranslationUnit, annotation: Extent, head: Extent, name: &str) -> bool {
    if annotation.start >= head.start {
        return true;
    }
    let gap = gap(unit, annotation, head.start);
    // Another branch of an `#if` may have another version of the same function.
    let head_tokens = gap.tokens.split(|token| matches!(*token, b";" | b"{")).next().unwrap_or_default();
    let is_other_version = head_tokens.windows(2).any(|pair| pair == [name.as_bytes(), b"("]);
    (is_other_version || !gap.has_other_subject()) && !trails_other_code(unit, annotation, head.start)
}

/// For a loop's clauses, which no other statement could take.
pub(super) fn is_about_loop(unit: &TranslationUnit, annotation: Extent, loop_start: u32) -> bool {
    let gap = gap(unit, annotation, loop_start);
    gap.ends_in_other_branch || !gap.has_other_subject()
}

pub(super) fn is_about_statement(unit: &TranslationUnit, annotation: Extent, statement_start: u32) -> bool {
    is_about_loop(unit, annotation, statement_start) && !trails_other_code(unit, annotation, statement_start)
}
