//! C's types, as a table that owes nothing to libclang.

use super::ast::Location;
use super::local_names::LocalNames;
use crate::core::{Access, Alias, IntType, RecordKey, Scalar, Target, fingerprint};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Void,
    Bool,
    Int(IntType),
    Float(u16),
    Pointer(TypeId),
    /// The length is unknown for incomplete and variable-length arrays.
    Array(TypeId, Option<u64>),
    Record(u32),
    /// `params` is `None` without a prototype.
    Function {
        result: TypeId,
        params: Option<Vec<TypeId>>,
        noreturn: bool,
    },
    /// Complex and vector types, with their element type if it is an integer.
    Opaque(Option<IntType>),
    /// What clang gives an expression with an error in it.
    Invalid,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: Kind,
    pub bytes: Option<u64>,
    pub name: String,
    pub constant: bool,
    /// Volatile or atomic.
    pub volatile: bool,
    pub atomic: bool,
    /// Whether a variable-length array is part of it.
    pub variable: bool,
    /// `_BitInt`, which is never promoted.
    pub bit_precise: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Empty for an anonymous member and for padding bit-fields.
    pub name: String,
    pub ty: TypeId,
    /// In bits.
    pub offset: u64,
    pub width: Option<u16>,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub is_union: bool,
    /// Whether a member can be misaligned. Such a struct is laid over bytes at any offset, so two may overlap in part.
    pub is_packed: bool,
    /// Whether C's aliasing rules do not hold for it.
    pub may_alias: bool,
    pub fields: Vec<Field>,
    pub key: RecordKey,
    /// Its name with no `typedef` in the way, which is all that a unit knows of an incomplete one.
    pub tag: String,
}

/// A part of an object: where it is, and what an access to it may alias.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub ty: TypeId,
    /// The type of the whole, from whose start the offset counts.
    pub root: TypeId,
    /// In bits.
    pub offset: u64,
    pub width: Option<u16>,
    pub alias: Alias,
    /// Whether it is part of something volatile or atomic.
    pub in_volatile: bool,
}

#[derive(Debug, Default)]
pub struct Types {
    pub types: Vec<Type>,
    pub records: Vec<Record>,
    pub target: Target,
    pub no_strict_aliasing: bool,
    /// For a type with a variable-length array in it, the declaration that has its bounds.
    pub declared_at: FxHashMap<TypeId, Location>,
    pub local_names: LocalNames,
    /// The character members that this unit uses as the bytes of other objects.
    pub overlaid: BTreeSet<Alias>,
}

impl Type {
    pub fn new(kind: Kind, bytes: Option<u64>, name: &str) -> Type {
        Type {
            kind,
            bytes,
            name: name.to_owned(),
            constant: false,
            volatile: false,
            atomic: false,
            variable: false,
            bit_precise: false,
        }
    }
}

impl Record {
    pub fn new(is_union: bool, fields: Vec<Field>) -> Record {
        let layout: Vec<_> = fields.iter().map(|field| (&field.name, field.offset, field.width)).collect();
        let key = RecordKey(fingerprint(&(is_union, layout)) as u64 | 1);
        Record { is_union, is_packed: false, may_alias: false, fields, key, tag: String::new() }
    }

    /// Whether an access to one member may touch a part of another.
    pub fn members_overlap(&self) -> bool {
        self.is_union || self.is_packed
    }
}

impl Member {
    pub fn whole(ty: TypeId, alias: Alias) -> Member {
        Member { ty, root: ty, offset: 0, width: None, alias, in_volatile: false }
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }
}

impl Types {
    pub fn add(&mut self, ty: Type) -> TypeId {
        self.types.push(ty);
        TypeId(self.types.len() as u32 - 1)
    }

    pub fn pointer_to(&mut self, ty: TypeId) -> TypeId {
        let name = format!("{} *", self[ty].name);
        self.add(Type::new(Kind::Pointer(ty), Some(u64::from(self.target.pointer) / 8), &name))
    }

    pub fn integer(&mut self, ty: IntType, name: &str) -> TypeId {
        let bytes = if ty == IntType::MATH { 8 } else { u64::from(ty.bits).div_ceil(8) };
        self.add(Type::new(Kind::Int(ty), Some(bytes), name))
    }

    /// The type of a parameter that is declared with this one.
    pub fn decay(&mut self, ty: TypeId) -> TypeId {
        match self[ty].kind {
            Kind::Array(element, _) => self.pointer_to(element),
            Kind::Function { .. } => self.pointer_to(ty),
            _ => ty,
        }
    }

    pub fn int_type(&self) -> IntType {
        IntType::signed(self.target.int)
    }

    pub fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        match self[ty].kind {
            Kind::Bool => Some(Scalar::Int(IntType::BOOL)),
            Kind::Int(ty) => Some(Scalar::Int(ty)),
            Kind::Float(bits) => Some(Scalar::Float(bits)),
            Kind::Pointer(_) => Some(Scalar::Pointer),
            _ => None,
        }
    }

    pub fn int(&self, ty: TypeId) -> Option<IntType> {
        self.scalar(ty)?.int()
    }

    pub fn pointee(&self, ty: TypeId) -> Option<TypeId> {
        match self[ty].kind {
            Kind::Pointer(to) | Kind::Array(to, _) => Some(to),
            _ => None,
        }
    }

    /// The bytes that a pointer to this type steps by. GNU C steps `void *` by one.
    pub fn stride(&self, ty: TypeId) -> Option<u64> {
        if matches!(self[ty].kind, Kind::Void | Kind::Function { .. }) { Some(1) } else { self[ty].bytes }
    }

    pub fn record(&self, ty: TypeId) -> Option<&Record> {
        if let Kind::Record(index) = self[ty].kind { Some(&self.records[index as usize]) } else { None }
    }

    /// Whether a value of this type is passed around as the address of its bytes.
    pub fn is_aggregate(&self, ty: TypeId) -> bool {
        matches!(self[ty].kind, Kind::Record(_) | Kind::Opaque(_))
    }

    pub fn innermost(&self, ty: TypeId) -> TypeId {
        if let Kind::Array(element, _) = self[ty].kind { self.innermost(element) } else { ty }
    }

    /// Whether an object of this type can hold a struct. Arrays of bytes are used as raw storage.
    pub fn has_fields(&self, ty: TypeId) -> bool {
        let element = self.innermost(ty);
        self.scalar(element).is_none() || element != ty && self[element].bytes == Some(1)
    }

    /// The direct member with this index of the record at `outer`.
    pub fn field(&self, outer: Member, record: &Record, index: usize) -> Member {
        let field = &record.fields[index];
        let own = Alias::Field(record.key, field.offset as u32);
        let alias = match outer.alias {
            _ if record.may_alias => Alias::Any,
            Alias::Any | Alias::Union => outer.alias,
            _ if record.members_overlap() => Alias::Union,
            _ if self.overlaid.contains(&own) => Alias::Any,
            _ => own,
        };
        let in_volatile = self.is_volatile(outer);
        Member {
            ty: field.ty,
            root: outer.root,
            offset: outer.offset + field.offset,
            width: field.width,
            alias,
            in_volatile,
        }
    }

    pub fn is_volatile(&self, member: Member) -> bool {
        member.in_volatile || self[member.ty].volatile
    }

    /// Whether any part of a value of this type is volatile or atomic.
    pub fn has_volatile_part(&self, ty: TypeId) -> bool {
        match self[ty].kind {
            _ if self[ty].volatile => true,
            Kind::Array(element, _) => self.has_volatile_part(element),
            Kind::Record(index) => self.records[index as usize].fields.iter().any(|it| self.has_volatile_part(it.ty)),
            _ => false,
        }
    }

    /// The indexes that lead to a named member, through anonymous ones.
    pub fn path_to(&self, ty: TypeId, name: &str) -> Option<Vec<usize>> {
        self.record(ty)?.fields.iter().enumerate().find_map(|(index, field)| match field.name.as_str() {
            "" => self.path_to(field.ty, name).map(|rest| [vec![index], rest].concat()),
            own => (own == name).then(|| vec![index]),
        })
    }

    pub fn member(&self, outer: Member, name: &str) -> Option<Member> {
        let path = self.path_to(outer.ty, name)?;
        path.into_iter().try_fold(outer, |at, index| Some(self.field(at, self.record(at.ty)?, index)))
    }

    /// How to load or store a scalar member.
    pub fn access(&self, member: Member) -> Option<Access> {
        let mut ty = self.scalar(member.ty)?;
        let width = member.width.unwrap_or((self[member.ty].bytes? * 8) as u16);
        if let (Scalar::Int(int), Some(bits)) = (&mut ty, member.width) {
            int.bits = bits.min(int.bits);
        }
        let is_character = width == 8 && self[member.ty].kind != Kind::Bool && member.alias == Alias::Plain;
        let alias = if self.no_strict_aliasing || is_character { Alias::Any } else { member.alias };
        Some(Access { ty, width, shift: (member.offset % 8) as u8, alias, volatile: self.is_volatile(member) })
    }

    /// The scalars that make up a value, if there are at most `limit` and none is in a union.
    pub fn scalars(&self, member: Member, limit: usize, found: &mut Vec<Member>) -> Option<()> {
        match self[member.ty].kind {
            Kind::Record(_) => {
                let record = self.record(member.ty).filter(|record| !record.is_union)?;
                let mut used = (0..record.fields.len()).filter(|&index| record.fields[index].width != Some(0));
                used.try_for_each(|index| self.scalars(self.field(member, record, index), limit, found))
            }
            Kind::Array(element, length) => (0..length.filter(|&n| n <= limit as u64)?).try_for_each(|index| {
                let offset = member.offset + index * self[element].bytes? * 8;
                self.scalars(
                    Member { ty: element, offset, in_volatile: self.is_volatile(member), ..member },
                    limit,
                    found,
                )
            }),
            _ => {
                self.scalar(member.ty)?;
                found.push(member);
                if found.len() > limit {
                    return None;
                }
                Some(())
            }
        }
    }

    /// Adds the records that a value of this type contains and, if asked, those it points to.
    pub fn records_in(&self, ty: TypeId, follow_pointers: bool, found: &mut BTreeSet<RecordKey>) {
        match &self[ty].kind {
            Kind::Array(inner, _) => self.records_in(*inner, follow_pointers, found),
            Kind::Pointer(inner) if follow_pointers => self.records_in(*inner, true, found),
            Kind::Function { result, params, .. } if follow_pointers => {
                for &ty in params.iter().flatten().chain([result]) {
                    self.records_in(ty, true, found);
                }
            }
            Kind::Record(index) => {
                let record = &self.records[*index as usize];
                if found.insert(record.key) {
                    for field in &record.fields {
                        self.records_in(field.ty, follow_pointers, found);
                    }
                }
            }
            _ => {}
        }
    }
}
