//! Scalar types, symbols, and C's rules for which accesses may alias.

use num_bigint::BigInt;
use num_integer::Integer;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::hash::Hash;
use xxhash_rust::xxh3::Xxh3Default;

/// A hash that is the same in every run of one build.
pub fn fingerprint(value: &impl Hash) -> u128 {
    let mut hasher = Xxh3Default::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

/// A function, global or predicate. It is a hash of the name, so units need no renumbering to link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Sym(pub u64);

impl Sym {
    pub fn external(name: &str) -> Sym {
        Sym::of(&name)
    }

    pub fn of(key: &impl Hash) -> Sym {
        Sym(fingerprint(key) as u64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct IntType {
    /// Zero stands for the mathematical integers.
    pub bits: u16,
    pub signed: bool,
}

impl IntType {
    pub const MATH: IntType = IntType::signed(0);
    pub const BOOL: IntType = IntType::unsigned(1);

    pub const fn signed(bits: u16) -> IntType {
        IntType { bits, signed: true }
    }

    pub const fn unsigned(bits: u16) -> IntType {
        IntType { bits, signed: false }
    }

    pub fn lowest(self) -> BigInt {
        if self.signed { -(BigInt::from(1) << self.value_bits()) } else { BigInt::ZERO }
    }

    pub fn highest(self) -> BigInt {
        (BigInt::from(1) << self.value_bits()) - 1
    }

    fn value_bits(self) -> u16 {
        self.bits.saturating_sub(self.signed.into())
    }

    /// The limits, if both fit an `i128` with room to spare.
    pub fn limits(self) -> Option<(i128, i128)> {
        (1..=120).contains(&self.bits).then(|| {
            let top = 1i128 << self.value_bits();
            (if self.signed { -top } else { 0 }, top - 1)
        })
    }

    pub fn holds(self, value: &BigInt) -> bool {
        self == IntType::MATH || (self.lowest() <= *value && *value <= self.highest())
    }

    /// Whether every value of `other` is a value of this type.
    pub fn includes(self, other: IntType) -> bool {
        self == IntType::MATH
            || other != IntType::MATH && (self.signed || !other.signed) && self.value_bits() >= other.value_bits()
    }

    /// Reduces modulo the type's size. An unsigned 128-bit value keeps its bits and may look negative.
    pub fn wrap(self, value: i128) -> i128 {
        match (128u16.checked_sub(self.bits), self.signed) {
            (None | Some(0 | 128), _) => value,
            (Some(spare), true) => (value << spare) >> spare,
            (Some(spare), false) => (((value as u128) << spare) >> spare) as i128,
        }
    }

    pub fn wrap_big(self, value: &BigInt) -> BigInt {
        match self {
            IntType::MATH => value.clone(),
            _ => (value - self.lowest()).mod_floor(&(BigInt::from(1) << self.bits)) + self.lowest(),
        }
    }

    /// The number that these bits mean in this type.
    pub fn meaning(self, bits: i128) -> BigInt {
        if self.signed { bits.into() } else { (bits as u128).into() }
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Scalar {
    Int(IntType),
    Pointer,
    /// With its width in bits.
    Float(u16),
}

impl Scalar {
    pub fn int(self) -> Option<IntType> {
        if let Scalar::Int(ty) = self { Some(ty) } else { None }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scalar::Int(ty) => ty.fmt(f),
            Scalar::Pointer => f.write_str("ptr"),
            Scalar::Float(bits) => write!(f, "f{bits}"),
        }
    }
}

/// A struct or union, by a hash of its members, so that every unit agrees on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RecordKey(pub u64);

impl RecordKey {
    /// Stands for every struct that shares a union with another, or that the program casts to another.
    pub const PUNNED: RecordKey = RecordKey(0);
}

/// How an lvalue is written, which decides what else it may name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Alias {
    /// A character type, `may_alias`, or anything under `-fno-strict-aliasing`.
    Any,
    /// Through a member of a union, or of a packed struct.
    Union,
    /// `*p` or `p[i]`.
    Plain,
    /// The member at this bit offset of the innermost struct, or an element of it.
    Field(RecordKey, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Access {
    pub ty: Scalar,
    /// The bits that it occupies, from bit `shift` of the byte at its address.
    pub width: u16,
    pub shift: u8,
    pub alias: Alias,
    /// Volatile or atomic: a load may see a value that the function did not store.
    pub volatile: bool,
}

impl Access {
    pub const BYTE: Access = Access::plain(Scalar::Int(IntType::unsigned(8)), 8, Alias::Any);

    pub const fn plain(ty: Scalar, width: u16, alias: Alias) -> Access {
        Access { ty, width, shift: 0, alias, volatile: false }
    }

    pub fn bytes(self) -> u64 {
        (u64::from(self.shift) + u64::from(self.width)).div_ceil(8)
    }

    /// Whether C's aliasing rules let the two touch the same memory.
    pub fn may_alias(self, other: Access) -> bool {
        let same_class =
            self.width == other.width && std::mem::discriminant(&self.ty) == std::mem::discriminant(&other.ty);
        match (self.alias, other.alias) {
            (Alias::Any, _) | (_, Alias::Any) => true,
            (Alias::Union, Alias::Field(record, _)) | (Alias::Field(record, _), Alias::Union) => {
                record == RecordKey::PUNNED
            }
            (Alias::Union, _) | (_, Alias::Union) => true,
            // An array member and a scalar one can overlap from different offsets.
            (Alias::Field(RecordKey::PUNNED, _), Alias::Field(RecordKey::PUNNED, _)) => same_class,
            (a @ Alias::Field(..), b @ Alias::Field(..)) => a == b,
            _ => same_class,
        }
    }

    /// Whether the two, at one address, cover the same bits and read them the same way up to sign.
    pub fn same_shape(self, other: Access) -> bool {
        self.width == other.width
            && self.shift == other.shift
            && match (self.ty, other.ty) {
                (Scalar::Int(a), Scalar::Int(b)) => a.bits == b.bits,
                (a, b) => a == b,
            }
    }
}

/// The sizes that the chosen target gives C's types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Target {
    pub int: u16,
    pub long: u16,
    pub pointer: u16,
    pub char_is_signed: bool,
    pub big_endian: bool,
}

impl Default for Target {
    fn default() -> Target {
        Target { int: 32, long: 64, pointer: 64, char_is_signed: true, big_endian: false }
    }
}

impl Target {
    pub fn size_type(self) -> IntType {
        IntType::unsigned(self.pointer)
    }
}
