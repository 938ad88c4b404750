//! Splits annotation text into tokens, and tells annotations from other `@` comments.

use super::{Error, Range, Result};
use crate::source::suggestion;
use crate::source::text::{self, is_word_byte};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// A string or character literal.
    Quoted,
    Symbol,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: Kind,
    pub text: String,
    pub range: Range,
}

/// Longer ones first.
const SYMBOLS: &[&str] = &[
    "<==>", "==>", "...", "::", "..", "->", "==", "!=", "<=", ">=", "&&", "||", "|-", "<<", ">>", "##", "^^", "(", ")",
    "[", "]", "{", "}", "<", ">", "=", "!", "&", "|", "^", "~", "+", "-", "*", "/", "%", "?", ":", ";", ",", ".", "'",
    "#",
];

const UNICODE: &[(&str, &str)] = &[
    ("∀", "\\forall"),
    ("∃", "\\exists"),
    ("∞", "\\inf"),
    ("≤", "<="),
    ("≥", ">="),
    ("≡", "=="),
    ("≢", "!="),
    ("≠", "!="),
    ("∧", "&&"),
    ("∨", "||"),
    ("¬", "!"),
    ("⇒", "==>"),
    ("⇔", "<==>"),
    ("ℤ", "integer"),
];

/// The words that can start a clause or a definition.
pub const KEYWORDS: &[&str] = &[
    "requires",
    "ensures",
    "assigns",
    "assumes",
    "behavior",
    "case",
    "loop",
    "invariant",
    "assert",
    "check",
    "admit",
    "assume",
    "wraps",
    "ghost",
    "pred",
    "pred_prim",
    "predicate",
    "logic",
    "lemma",
    "axiomatic",
    "axiom",
    "inductive",
    "type",
    "terminates",
    "exits",
    "decreases",
    "complete",
    "disjoint",
    "allocates",
    "frees",
    "input",
    "loose",
    "sizes",
    "scans",
    "prints",
    "callbacks",
    "retains",
    "dprint",
    "bind",
    "for",
    "global",
    "volatile",
    "model",
    "returns",
    "breaks",
    "continues",
    "data",
    "checkentail",
    "print",
];

/// Splint's marks that can be followed by more words.
const SPLINT: &[&str] = &[
    "modifies",
    "globals",
    "uses",
    "sets",
    "defines",
    "releases",
    "access",
    "noaccess",
    "constant",
    "iter",
    "alt",
    "warn",
    "only",
    "null",
    "out",
    "in",
    "observer",
    "dependent",
    "temp",
    "keep",
    "exposed",
    "returned",
    "unused",
    "notnull",
    "relnull",
    "unique",
    "owned",
    "shared",
    "abstract",
];

/// The text of a comment without its markers.
pub fn comment_body(bytes: &[u8], (start, end): Range) -> Range {
    let body = &bytes[start as usize + 3..end as usize];
    let body = match body.strip_suffix(b"*/") {
        Some(inner) if bytes[start as usize + 1] == b'*' => {
            &inner[..inner.len() - inner.iter().rev().take_while(|b| b"*@".contains(b)).count()]
        }
        _ => body,
    };
    (start + 3, start + 3 + body.len() as u32)
}

/// Whether the body of an `@` comment is meant for us, mistyped or not, rather than for Doxygen or Splint.
pub fn is_annotation(body: &[u8]) -> bool {
    let pieces: Vec<&[u8]> = text::tokens(body).map(|at| &body[at]).filter(|piece| *piece != b"@").collect();
    let Some(first) = pieces.first().and_then(|word| std::str::from_utf8(word).ok()) else { return false };
    let is_splint = |word: &str| ["maxSet", "maxRead", "isnull", "notnull"].contains(&word);
    if !first.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || text::words(body).any(is_splint) {
        return false;
    }
    let is_spaced = body.first().is_some_and(u8::is_ascii_whitespace);
    let is_near = || suggestion(first, ["requires", "ensures", "invariant"]).is_some() && pieces.len() > 1;
    let defines_predicate = pieces.get(1) == Some(&&b"<"[..]) && memchr::memmem::find(body, b"==").is_some();
    // Doxygen has commands of these names too, and writes them with no space after the `@`.
    let is_shared = ["returns", "invariant", "type", "global", "data", "input", "for"].contains(&first);
    KEYWORDS.contains(&first) && (is_spaced || !is_shared)
        || is_near() && !is_shared
        || defines_predicate
        || is_spaced && pieces.len() > 1 && !SPLINT.contains(&first) && body.iter().any(|byte| b";<=>".contains(byte))
}

pub fn lex(bytes: &[u8], (start, end): Range) -> Result<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut at = start as usize;
    while let Some(rest) = bytes.get(at..end as usize).filter(|rest| !rest.is_empty()) {
        let word_length = |from: usize| from + rest[from..].iter().take_while(|byte| is_word_byte(**byte)).count();
        let touches =
            |test: fn(&Token) -> bool| tokens.last().is_some_and(|last| last.range.1 == at as u32 && test(last));
        let here = (at as u32, at as u32 + 1);
        let (kind, length) = match rest {
            [b'/', b'/', b'@', ..] => (None, 3),
            // HIP's permission marks, as in `x::ll<n>@D`.
            [b'@', b'A'..=b'Z', ..] if touches(|last| last.text == ">") => (Some(Kind::Symbol), word_length(1)),
            [b'@' | b'\t'..=b'\r' | b' ', ..] | [b'\\', b'\n' | b'\r', ..] => (None, 1),
            _ if text::is_comment(rest) => (None, text::pieces(rest).next().map_or(1, |comment| comment.end)),
            [b'0'..=b'9', ..] => {
                let whole = word_length(0);
                let has_fraction = matches!(rest[whole..], [b'.', b'0'..=b'9', ..]);
                (Some(Kind::Number), if has_fraction { word_length(whole + 1) } else { whole })
            }
            [b'\\', next, ..] if is_word_byte(*next) => (Some(Kind::Word), word_length(1)),
            [first, ..] if is_word_byte(*first) => (Some(Kind::Word), word_length(0)),
            [b'\'', ..] if touches(|last| last.kind == Kind::Word) => (Some(Kind::Symbol), 1),
            [b'"' | b'\'', ..] => match text::pieces(rest).next() {
                Some(literal) if literal.end > 1 => (Some(Kind::Quoted), literal.end),
                _ => return Err(Error::new(here, "this quote is not closed")),
            },
            _ => {
                if let Some((symbol, ascii)) = UNICODE.iter().find(|(symbol, _)| rest.starts_with(symbol.as_bytes())) {
                    let kind = if ascii.ends_with(char::is_alphabetic) { Kind::Word } else { Kind::Symbol };
                    tokens.push(Token {
                        kind,
                        text: (*ascii).to_owned(),
                        range: (here.0, here.0 + symbol.len() as u32),
                    });
                    (None, symbol.len())
                } else {
                    let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(symbol.as_bytes()));
                    let symbol =
                        symbol.ok_or_else(|| Error::new(here, "this character has no meaning in a contract"))?;
                    (Some(Kind::Symbol), symbol.len())
                }
            }
        };
        if let Some(kind) = kind {
            let text = String::from_utf8_lossy(&rest[..length]).into_owned();
            tokens.push(Token { kind, text, range: (at as u32, (at + length) as u32) });
        }
        at += length;
    }
    Ok(tokens)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_tools_comments_are_not_annotations() {
        for other in [
            "{",
            "}",
            "null",
            "-nullret",
            " unused ",
            "param x the size",
            "returns n > 0",
            "modifies x;",
            " Fast path ",
        ] {
            assert!(!is_annotation(other.as_bytes()), "{other}");
        }
        for ours in [" requires n > 0", "requires n > 0", " requirs n > 0", " wraps ", "\nll<n> == self = null"] {
            assert!(is_annotation(ours.as_bytes()), "{ours}");
        }
    }
}
