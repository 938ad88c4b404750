//! Format strings: the one thing about the C library that a contract cannot say.

use super::Program;
use crate::core::{Expr, Init, IntType, Object, Scalar, Target};

/// What one conversion of `scanf` stores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scanned {
    /// A number, of at most this many characters if there is a limit, and its radix.
    Number(Scalar, Option<u32>, u32),
    /// At most this many bytes, if there is a limit.
    Text(Option<u32>),
    /// `%n`, which is not an input and is not counted in the result.
    Count(IntType),
}

/// The text of an argument that is a string literal, up to its first null character.
pub fn literal<'p>(program: &'p Program, argument: &Expr) -> Option<&'p [u8]> {
    let Expr::Addr(Object::Global(sym)) = argument else { return None };
    let global = program.globals.get(sym).filter(|global| global.constant)?;
    let Some(Init::Text(text)) = &global.init else { return None };
    text.split(|byte| *byte == 0).next()
}

/// What is left of a format.
struct Reader<'f>(&'f [u8]);

impl<'f> Reader<'f> {
    fn take(&mut self, test: impl Fn(u8) -> bool) -> &'f [u8] {
        let count = self.0.iter().take_while(|byte| test(**byte)).count();
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    fn byte(&mut self) -> Option<u8> {
        let (first, rest) = self.0.split_first()?;
        self.0 = rest;
        Some(*first)
    }

    fn eat(&mut self, wanted: u8) -> bool {
        self.0.first() == Some(&wanted) && self.byte().is_some()
    }

    /// Moves past the `%` of the next conversion, if there is one.
    fn find_conversion(&mut self) -> bool {
        loop {
            self.take(|byte| byte != b'%');
            if !self.eat(b'%') {
                return false;
            }
            if !self.eat(b'%') {
                return true;
            }
        }
    }
}

/// The letter of each conversion in a `printf` format, unless the last is cut short.
fn conversions(format: &[u8]) -> Option<Vec<u8>> {
    let mut found = Vec::new();
    let mut reader = Reader(format);
    while reader.find_conversion() {
        reader.take(|byte| byte.is_ascii_digit() || b"$#-+ '*.I".contains(&byte));
        reader.take(|byte| b"hljztLqZ".contains(&byte));
        found.push(reader.byte()?);
    }
    Some(found)
}

/// Whether a `printf` format is known to have only these conversions.
fn has_only(format: Option<&[u8]>, allowed: &[u8]) -> bool {
    format.and_then(conversions).is_some_and(|found| found.iter().all(|conversion| allowed.contains(conversion)))
}

/// Whether `printf` with this format may write through an argument. Any conversion that is not known may be `%n`.
pub fn may_store(format: Option<&[u8]>) -> bool {
    !has_only(format, b"diouxXbBeEfFgGaAcCsSmp")
}

/// Whether `printf` with this format may spell one of its pointers, which can then be read back.
pub fn may_show_address(format: Option<&[u8]>, pointers: usize) -> bool {
    let Some(found) = format.and_then(conversions) else { return true };
    // Old code prints pointers with `%x`.
    let followed = found.iter().filter(|conversion| b"sSn".contains(conversion)).count();
    followed != pointers || !has_only(format, b"diouxXbBeEfFgGaAcCsSmn")
}

/// What `scanf` stores through each further argument, or `None` for a format that is not understood.
pub fn scanned(format: &[u8], target: Target) -> Option<Vec<Scanned>> {
    let mut reader = Reader(format);
    let mut found = Vec::new();
    while reader.find_conversion() {
        let is_stored = !reader.eat(b'*');
        let item = scanned_item(&mut reader, target)?;
        if is_stored {
            found.push(item);
        }
    }
    Some(found)
}

fn scanned_item(reader: &mut Reader, target: Target) -> Option<Scanned> {
    let digits = reader.take(|byte| byte.is_ascii_digit());
    let width = std::str::from_utf8(digits).ok()?.parse::<u32>().ok();
    let length = reader.take(|byte| b"hljztL".contains(&byte));
    let bits = match length {
        b"" => target.int,
        b"hh" => 8,
        b"h" => 16,
        b"l" => target.long,
        b"z" | b"t" => target.pointer,
        b"ll" | b"j" | b"L" => 64,
        _ => return None,
    };
    let unsigned = Scalar::Int(IntType::unsigned(bits));
    let terminated = Scanned::Text(width.map(|width| width.saturating_add(1)));
    Some(match (reader.byte()?, length) {
        (b'd' | b'i', _) => Scanned::Number(Scalar::Int(IntType::signed(bits)), width, 10),
        (b'u', _) => Scanned::Number(unsigned, width, 10),
        (b'x' | b'X', _) => Scanned::Number(unsigned, width, 16),
        (b'o', _) => Scanned::Number(unsigned, width, 8),
        (b'f' | b'e' | b'g', b"") => Scanned::Number(Scalar::Float(32), width, 10),
        (b'f' | b'e' | b'g', b"l") => Scanned::Number(Scalar::Float(64), width, 10),
        (b'n', _) => Scanned::Count(IntType::signed(bits)),
        (b'c', b"") => Scanned::Text(Some(width.unwrap_or(1))),
        (b's', b"") => terminated,
        (b'[', b"") => {
            // A `]` that comes first belongs to the set.
            reader.eat(b'^');
            reader.eat(b']');
            reader.take(|byte| byte != b']');
            terminated
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_conversions() {
        let short = Scanned::Number(Scalar::Int(IntType::unsigned(16)), Some(3), 10);
        assert_eq!(scanned(b"%*s 100%% %3hu %9[a-z]", Target::default()).unwrap(), [short, Scanned::Text(Some(10))]);
        assert_eq!(scanned(b"%ms", Target::default()), None);
        assert!(may_store(Some(b"%d%ln")) && may_store(None) && !may_store(Some(b"%s on\n")));
        assert!(may_store(Some(b"%Zn")) && may_store(Some(b"%w32n")) && !may_store(Some(b"100%%n %-*.3zu")));
        assert_eq!(scanned(b"%[^]%d]", Target::default()).unwrap(), [Scanned::Text(None)]);
    }
}
