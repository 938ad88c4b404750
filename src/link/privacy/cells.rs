//! The accesses to one object, and what a write means for a read that it can reach.

use super::offsets::{Area, Offsets};
use crate::core::{Access, Alias, Layouts, RecordKey, Scalar};

/// How some bytes are written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// By a load or a store.
    Scalar(Access),
    /// By a store elsewhere, whose bytes `memcpy` brought here. Unlike an assignment, it can put them in any member.
    Moved(Access),
    /// As bytes of which nothing is known.
    Raw,
    /// With zeros. A copy counts as this too, followed by the writes that it carries over.
    Fill,
    /// With a number of this many bits, in the initialiser of a global, from that bit of the first byte.
    Constant { value: i128, width: u64, shift: u8 },
    /// With an address, in the initialiser of a global.
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub area: Area,
    pub form: Form,
}

/// What a read may find that a write left.
#[derive(Debug, PartialEq)]
pub enum Found {
    /// Nothing, or zero.
    Nothing,
    /// What a store of the same field and type put there.
    OwnValue,
    Constant(i128),
    /// A whole pointer, for a read of one.
    Pointer,
    /// Bits that were written as something else, or only in part.
    Bytes,
}

impl Cell {
    pub const UNSEEN: Cell = Cell { area: Area::EVERYWHERE, form: Form::Raw };

    pub fn is_pointer(self) -> bool {
        match self.form {
            Form::Scalar(access) | Form::Moved(access) => access.ty == Scalar::Pointer,
            Form::Address => true,
            Form::Raw | Form::Fill | Form::Constant { .. } => false,
        }
    }

    /// The field that the access names.
    pub fn field(self) -> Option<Alias> {
        let Form::Scalar(access) = self.form else { return None };
        self.record().map(|_| access.alias)
    }

    fn record(self) -> Option<RecordKey> {
        let Form::Scalar(Access { alias: Alias::Field(record, _), .. }) = self.form else { return None };
        (record != RecordKey::PUNNED).then_some(record)
    }

    /// What this read may find of a write to the same object.
    pub fn finds(self, write: Cell, layouts: &Layouts) -> Found {
        if !write.area.overlaps(self.area) || self.is_another_member(write, layouts) {
            return Found::Nothing;
        }
        let lines_up = write.area.lines_up_with(self.area);
        match (self.form, write.form) {
            (_, Form::Fill) if !write.area.splits(self.area) => Found::Nothing,
            _ if self.is_pointer() && write.is_pointer() && lines_up => Found::Pointer,
            _ if self.is_pointer() => Found::Bytes,
            (Form::Scalar(read), Form::Scalar(written)) if read == written => {
                // An index is known only by its stride, but keeps to the elements of its array.
                if lines_up || !self.is_exact_with(write) { Found::OwnValue } else { Found::Bytes }
            }
            (Form::Scalar(read), Form::Moved(written)) if read == written && lines_up => Found::OwnValue,
            (Form::Scalar(read), Form::Constant { value, width, shift }) => match read.ty {
                Scalar::Int(ty) if lines_up && width == u64::from(read.width) && shift == read.shift => {
                    Found::Constant(ty.wrap(value))
                }
                _ if self.misses_bits(write, read, width, shift) => Found::Nothing,
                _ => Found::Bytes,
            },
            _ => Found::Bytes,
        }
    }

    fn is_exact_with(self, other: Cell) -> bool {
        self.area.at.is_exact() && other.area.at.is_exact()
    }

    /// Whether two bit-fields that start in the same byte share no bit.
    fn misses_bits(self, write: Cell, read: Access, width: u64, shift: u8) -> bool {
        let same_start = Area { bytes: 1, ..self.area }.overlaps(Area { bytes: 1, ..write.area });
        let is_before = u64::from(shift) + width <= u64::from(read.shift);
        let is_after = u16::from(read.shift) + read.width <= u16::from(shift);
        self.is_exact_with(write) && same_start && (is_before || is_after)
    }

    /// Whether the two name different members of one struct. They then only seem to overlap, because one has an
    /// index or both are bit-fields.
    fn is_another_member(self, other: Cell, layouts: &Layouts) -> bool {
        let Some(own) = self.record() else { return false };
        let Some(theirs) = other.record() else { return false };
        if self.field() == other.field() {
            return false;
        }
        if self.is_exact_with(other) {
            return own == theirs && self.struct_start() == other.struct_start();
        }
        // Two kinds of struct that start at the same places may take turns in the slots of a pool.
        let may_take_turns = own != theirs && self.struct_start() == other.struct_start();
        !may_take_turns && layouts.share_a_holder(own, theirs)
    }

    fn struct_start(self) -> Option<Offsets> {
        let Alias::Field(_, bits) = self.field()? else { return None };
        Some(self.area.at.minus(Offsets::exactly((bits / 8).into())))
    }
}
