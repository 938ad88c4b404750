//! C's types as users write them. Witnesses need them to name their inputs and to make arguments.

use super::{Access, Alias, RecordKey, Scalar};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A struct or union, by a hash of its members and their types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ShapeKey(pub u64);

pub type Shapes = BTreeMap<ShapeKey, RecordShape>;

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct CType {
    /// Without its own qualifiers. What a pointer points to is named without typedefs.
    pub name: String,
    pub bytes: Option<u64>,
    pub is_const: bool,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Shape {
    Void,
    Number(Scalar),
    Pointer(Box<CType>),
    Array(Box<CType>),
    Record(ShapeKey),
    /// The result, and the names of the parameters' types.
    Function(Box<CType>, Vec<String>),
    Other,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RecordShape {
    pub key: RecordKey,
    pub is_union: bool,
    /// Zero for one that is only declared.
    pub bytes: u64,
    pub fields: Vec<FieldShape>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FieldShape {
    /// Empty for an anonymous member.
    pub name: String,
    /// In bits.
    pub offset: u64,
    pub width: Option<u16>,
    pub ty: CType,
}

/// The outermost struct or union that an lvalue names, and the first bit of the lvalue in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Within {
    pub record: ShapeKey,
    pub offset: u32,
}

/// The member that an access is to, also where its alias does not tell: in a union, or a struct that is cast.
pub fn field_of(shapes: &Shapes, access: Access, within: Option<Within>) -> Option<Alias> {
    match (access.alias, within) {
        (Alias::Field(record, _), _) if record != RecordKey::PUNNED => Some(access.alias),
        (_, Some(Within { record, offset })) => Some(Alias::Field(shapes.get(&record)?.key, offset)),
        (Alias::Field(..), None) => Some(access.alias),
        (_, None) => None,
    }
}

impl CType {
    pub fn pointee(&self) -> Option<&CType> {
        if let Shape::Pointer(target) = &self.shape { Some(target) } else { None }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        match self.shape {
            Shape::Number(ty) => Some(ty),
            Shape::Pointer(_) => Some(Scalar::Pointer),
            _ => None,
        }
    }

    pub fn record(&self) -> Option<ShapeKey> {
        if let Shape::Record(key) = self.shape { Some(key) } else { None }
    }
}

impl FieldShape {
    /// `None` for an array without a length.
    pub fn bits(&self) -> Option<u64> {
        self.width.map(u64::from).or(self.ty.bytes.map(|bytes| bytes * 8))
    }
}
