//! Format strings: the one thing about the C library that a contract cannot say.

use super::Program;
use crate::core::{Expr, Init, IntType, Object, Scalar, Target};

/// What one conversion of `scanf` stores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scanned {
    /// A number, of at most this many characters if there is a limit.
    Number(Scalar, Option<u32>),
    /// At most this many bytes, if there is a limit.
    Text(Option<u32>),
    /// `%n`, which is not an input and is not counted in the result.
    Count(IntType),
}

/// The text of an argument that is a string literal.
pub fn literal<'p>(program: &'p Program, argument: &Expr) -> Option<&'p [u8]> {
    let Expr::Addr(Object::Global(sym)) = argument else { return None };
    if let Some(Init::Text(text)) = &program.globals.get(sym)?.init { Some(text) } else { None }
}

/// Whether `printf` with this format may write through an argument, by `%n`.
pub fn may_store(format: Option<&[u8]>) -> bool {
    let converts =
        |rest: &[u8]| rest.iter().find(|byte| byte.is_ascii_alphabetic() && !b"hljztLq".contains(byte)) == Some(&b'n');
    format.is_none_or(|format| format.split(|byte| *byte == b'%').skip(1).any(converts))
}

/// What `scanf` stores through each further argument, or `None` for a format that is not understood.
pub fn scanned(format: &[u8], target: Target) -> Option<Vec<Scanned>> {
    let mut rest = format;
    let mut found = Vec::new();
    let mut take = |test: &dyn Fn(u8) -> bool| {
        let (taken, after) = rest.split_at(rest.iter().take_while(|byte| test(**byte)).count());
        rest = after;
        taken
    };
    loop {
        take(&|byte| byte != b'%');
        match take(&|byte| byte == b'%').len() {
            0 => return Some(found),
            percents if percents % 2 == 0 => continue,
            _ => {}
        }
        let is_stored = take(&|byte| byte == b'*').is_empty();
        let width = std::str::from_utf8(take(&|byte| byte.is_ascii_digit())).ok()?.parse::<u32>().ok();
        let length = take(&|byte| b"hljztL".contains(&byte));
        let is_first = std::cell::Cell::new(true);
        let conversion = *take(&|_| is_first.replace(false)).first()?;
        let bits = match length {
            b"" => target.int,
            b"hh" => 8,
            b"h" => 16,
            b"l" => target.long,
            b"z" | b"t" => target.pointer,
            _ => 64,
        };
        let item = match (conversion, length) {
            (b'd' | b'i', _) => Scanned::Number(Scalar::Int(IntType::signed(bits)), width),
            (b'u' | b'x' | b'X' | b'o', _) => Scanned::Number(Scalar::Int(IntType::unsigned(bits)), width),
            (b'f' | b'e' | b'g', b"" | b"l") => {
                Scanned::Number(Scalar::Float(if length.is_empty() { 32 } else { 64 }), width)
            }
            (b'n', _) => Scanned::Count(IntType::signed(bits)),
            (b'c', b"") => Scanned::Text(Some(width.unwrap_or(1))),
            (b's', b"") => Scanned::Text(width.map(|width| width.saturating_add(1))),
            (b'[', b"") => {
                take(&|byte| byte != b']');
                Scanned::Text(width.map(|width| width.saturating_add(1)))
            }
            _ => return None,
        };
        if is_stored {
            found.push(item);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_conversions() {
        let short = Scanned::Number(Scalar::Int(IntType::unsigned(16)), Some(3));
        assert_eq!(scanned(b"%*s 100%% %3hu %9[a-z]", Target::default()).unwrap(), [short, Scanned::Text(Some(10))]);
        assert_eq!(scanned(b"%ms", Target::default()), None);
        assert!(may_store(Some(b"%d%ln")) && may_store(None) && !may_store(Some(b"%s on\n")));
    }
}
