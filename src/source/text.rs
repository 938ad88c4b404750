//! A small scanner of C text, for what libclang's tree does not say.

/// A token or comment, as a range of the text. Operators come one byte at a time.
pub type Piece = std::ops::Range<usize>;

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

pub fn is_comment(text: &[u8]) -> bool {
    text.starts_with(b"/*") || text.starts_with(b"//")
}

/// Every word, literal, comment and punctuation byte.
pub fn pieces(text: &[u8]) -> impl Iterator<Item = Piece> + '_ {
    let mut at = 0;
    std::iter::from_fn(move || {
        while text.get(at).is_some_and(|byte| byte.is_ascii_whitespace() || *byte == b'\\') {
            at += 1;
        }
        let rest = text.get(at..).filter(|rest| !rest.is_empty())?;
        let length = match rest {
            [b'/', b'*', body @ ..] => memchr::memmem::find(body, b"*/").map_or(rest.len(), |end| end + 4),
            [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
            [quote @ (b'"' | b'\''), ..] => quoted_length(rest, *quote),
            _ => rest.iter().take_while(|byte| is_word_byte(**byte)).count().max(1),
        };
        at += length;
        Some(at - length..at)
    })
}

/// A stray apostrophe, as in `#error can't`, is one byte long.
fn quoted_length(text: &[u8], quote: u8) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at).filter(|byte| **byte != b'\n') {
        if byte == quote {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    1
}

pub fn tokens(text: &[u8]) -> impl Iterator<Item = Piece> + '_ {
    pieces(text).filter(|piece| !is_comment(&text[piece.clone()]))
}

/// Every run of word bytes, inside comments and literals too.
pub fn words(text: &[u8]) -> impl Iterator<Item = &str> {
    let runs = text.split(|byte| !is_word_byte(*byte)).filter(|run| !run.is_empty());
    runs.filter_map(|run| std::str::from_utf8(run).ok())
}

/// The offset of an operator in the text between two operands.
pub fn find_operator(text: &[u8], operator: &str) -> Option<usize> {
    tokens(text).map(|token| token.start).find(|&at| text[at..].starts_with(operator.as_bytes()))
}

/// For each `keyword(...)` in order, its arguments as `separator` splits them.
pub fn argument_lists(text: &str, keyword: &str, separator: &str) -> Vec<Vec<String>> {
    let all: Vec<Piece> = tokens(text.as_bytes()).collect();
    let word = |index: usize| all.get(index).and_then(|piece| text.get(piece.clone())).unwrap_or("");
    let list_at = |open: usize| {
        let mut depth = 0;
        let mut from = all[open].end;
        let mut parts = Vec::new();
        for (index, piece) in all.iter().enumerate().skip(open) {
            depth += i32::from(matches!(word(index), "(" | "[" | "{"));
            depth -= i32::from(matches!(word(index), ")" | "]" | "}"));
            if depth == 0 || depth == 1 && word(index) == separator {
                parts.push(text[from..piece.start].trim().to_owned());
                from = piece.end;
            }
            if depth == 0 {
                break;
            }
        }
        parts
    };
    (0..all.len()).filter(|&index| word(index) == keyword && word(index + 1) == "(").map(|i| list_at(i + 1)).collect()
}

/// The bytes that a narrow string or character literal stands for.
pub fn unescape(literal: &[u8]) -> Option<Vec<u8>> {
    let [quote @ (b'"' | b'\''), body @ .., last] = literal.strip_prefix(b"u8").unwrap_or(literal) else { return None };
    let mut body = (quote == last).then_some(body)?;
    let mut bytes = Vec::new();
    let number = |digits: &mut &[u8], radix: u32, most: usize| {
        let count = digits.iter().take(most).take_while(|byte| char::from(**byte).is_digit(radix)).count();
        let value = u32::from_str_radix(std::str::from_utf8(&digits[..count]).ok()?, radix).ok()?;
        *digits = &digits[count..];
        u8::try_from(value).ok()
    };
    while let Some((&byte, rest)) = body.split_first() {
        body = rest;
        match (byte, body.first()) {
            // Clang prints `""` to end an escape that the next digit would continue.
            (b'"', _) if *quote == b'"' => {}
            (b'\\', Some(b'0'..=b'7')) => bytes.push(number(&mut body, 8, 3)?),
            (b'\\', Some(&escaped)) => {
                body = &body[1..];
                bytes.push(match b"abfnrtve".iter().position(|letter| *letter == escaped) {
                    Some(index) => b"\x07\x08\x0c\n\r\t\x0b\x1b"[index],
                    None if escaped == b'x' => number(&mut body, 16, 8)?,
                    None if escaped.is_ascii_punctuation() => escaped,
                    None => return None,
                });
            }
            _ => bytes.push(byte),
        }
    }
    Some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_headers_at_their_own_semicolons_only() {
        let lists = argument_lists("for (i = \";\"; ; ({ a; b; })) for (;x;) ;", "for", ";");
        assert_eq!(lists, [["i = \";\"", "", "({ a; b; })"], ["", "x", ""]]);
    }

    #[test]
    fn reads_escapes() {
        assert_eq!(unescape(br#""a\n\377\x41""1\\""#).unwrap(), b"a\n\xffA1\\");
        assert_eq!(unescape(b"L\"wide\""), None);
    }
}
