//! What `scanf` and its kin store. The numbers are inputs, and the text that spells them is left open.

use super::inputs::Key;
use super::memory::Background;
use super::spec_values::identity;
use super::{Choice, Data, Halt, Machine, Step, Value};
use crate::core::{Access, Alias, Call, Comparison, Contract, Scalar};
use crate::link::formats::{self, Scanned};

const ANY_SIGN: (i128, i128) = (i128::MIN, i128::MAX);

/// More digits than this spell any number of a type that `scanf` stores.
const MOST_DIGITS: u32 = 24;

/// The numbers that this many characters can spell. A sign takes one.
fn spelled_bounds(characters: u32, radix: u32) -> (i128, i128) {
    let limit = i128::from(radix).pow(characters.clamp(1, MOST_DIGITS));
    (1 - limit / i128::from(radix), limit - 1)
}

impl Machine<'_> {
    /// How many bytes of a text are still to be chosen, up to what a few numbers need.
    fn unread_room(&mut self, text: Value) -> Option<i64> {
        let (id, offset) = self.reach(text, 1).ok()?;
        (2..=32).rev().find(|bytes| {
            self.reach(Value::of(text.data), (*bytes).into()).is_ok() && self.unread_input(id, offset, *bytes).is_some()
        })
    }

    /// Where a text is free to spell numbers, and bounds for the first. Programs often look at the first
    /// character before they scan. If that is `0` or `-`, any number of that sign can still follow.
    fn free_text(&mut self, call: &Call, format: u32, text: Value) -> Option<(Value, (i128, i128))> {
        if self.unread_room(text).is_some() {
            return Some((text, ANY_SIGN));
        }
        let literal = formats::literal(self.program, &call.args.get(format as usize)?.0)?;
        ["%d", "%ld", "%lld"].iter().find(|start| literal.starts_with(start.as_bytes()))?;
        let (id, offset) = self.reach(text, 1).ok()?;
        let first = self.read(id, offset, Access::BYTE).ok()?;
        for (character, sign) in [(b'-', (i128::MIN, 0)), (b'0', (0, i128::MAX))] {
            let is_it = self.compare(Comparison::Eq, first, Value::int(character.into())).ok()?;
            let holds = is_it.number()? != 0;
            self.note(is_it, holds, Some(Choice::Condition(identity(call) + usize::from(character), holds)));
            if holds {
                return Some((self.advance(Value::of(text.data), Value::int(1), 1), sign));
            }
        }
        None
    }

    /// The text that `sscanf` read is empty, or spells what it stored, so nothing else may choose it.
    fn settle_text(&mut self, text: Value, is_empty: bool) -> Step<()> {
        let (Some(room), (id, offset)) = (self.unread_room(text), self.reach(text, 1)?) else { return Ok(()) };
        if is_empty {
            self.preset(id, offset, Access::BYTE, Value::int(0));
            return Ok(());
        }
        self.fill(Value::of(text.data), room.into(), Background::Unknown)
    }

    /// What a `scanf` stores, if its format is understood and its text, if any, is still an input.
    pub(super) fn scan_targets(&mut self, call: &Call, format: u32, text: Option<Value>) -> Option<Vec<Scanned>> {
        let mut items =
            formats::scanned(formats::literal(self.program, &call.args.get(format as usize)?.0)?, self.program.target)?;
        if let Some(text) = text {
            let (text, _) = self.free_text(call, format, text)?;
            let share = ((self.unread_room(text)? - 1) as usize / items.len().max(1)) as u32;
            for item in &mut items {
                let Scanned::Number(_, width, _) = item else { return None };
                *width = Some(width.unwrap_or(share).min(share));
            }
        }
        items.iter().all(|item| !matches!(item, Scanned::Number(_, Some(0), _))).then_some(items)
    }

    pub(super) fn write_by_format(
        &mut self,
        call: &Call,
        contract: &Contract,
        key: Key,
        given: &[Value],
        scanned: Option<Vec<Scanned>>,
        result: Value,
    ) -> Step<()> {
        let targets = self.program.format_targets(call, contract);
        let is_lost = |index: usize| given[index].data == Data::Unknown && call.args[index].1 == Scalar::Pointer;
        if targets.clone().any(is_lost) {
            return Err(Halt::Ended);
        }
        let Some((items, mut left)) = scanned.zip(result.number()) else {
            return given[targets].iter().try_for_each(|target| self.forget_object(*target));
        };
        let same = self.compare(Comparison::Ge, result, Value::int(left))?;
        self.note(same, true, None);
        let mut sign = ANY_SIGN;
        if let Some((format, Some(text))) = contract.traits.scans {
            let (text, first) = self.free_text(call, format, given[text as usize]).ok_or(Halt::Ended)?;
            if first != ANY_SIGN && left < 1 {
                return Err(Halt::Ended);
            }
            sign = first;
            self.settle_text(text, left < 0)?;
        }
        for (index, item) in targets.zip(items) {
            match item {
                Scanned::Count(_) => self.forget_object(given[index])?,
                _ if left <= 0 => break,
                Scanned::Text(_) => self.forget_object(given[index])?,
                Scanned::Number(ty, width, radix) => {
                    let bits = if let Scalar::Float(bits) = ty { bits } else { ty.int().map_or(0, |ty| ty.bits) };
                    self.fill_with_input(key, index, given[index], (bits / 8).into(), true, given)?;
                    let (id, offset) = self.reach(given[index], 1)?;
                    let parent = self.memory.sources[self.memory.sources.len() - 1].input;
                    let (lo, hi) = width.map_or(ANY_SIGN, |width| spelled_bounds(width, radix));
                    let sign = std::mem::replace(&mut sign, ANY_SIGN);
                    let value = self.input_within(Key::Inside(parent, 0), ty, (lo.max(sign.0), hi.min(sign.1)), true);
                    self.preset(id, offset, Access::plain(ty, bits, Alias::Plain), value);
                }
            }
            left -= i128::from(!matches!(item, Scanned::Count(_)));
        }
        Ok(())
    }
}
