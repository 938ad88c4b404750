//! How a user makes a value of a C type without the library's help.

use super::creators::Creators;
use super::names;
use crate::core::shapes::{CType, FieldShape, RecordShape, Shape};
use crate::core::{Access, Alias, IntType, RecordKey, Scalar};
use crate::interp::script::{Argument, Element, Made, UserField};
use crate::link::Program;
use crate::witness::ManagedState;
use rustc_hash::FxHashSet;

/// How many pointers deep a user's structs go, and how many fields of each are set.
const DEEPEST: u32 = 2;
const MOST_FIELDS: usize = 48;
/// A larger struct would not fit on the stack.
const LARGEST_VARIABLE: u64 = 1 << 20;
/// C has no constants for wider numbers.
const WIDEST_NUMBER: u16 = 64;

pub struct Maker<'a> {
    program: &'a Program,
    state: &'a ManagedState,
    pub creators: Creators<'a>,
    /// The structs that the project's files define. The others are the system's.
    own_records: FxHashSet<RecordKey>,
}

/// A scalar in a struct.
struct Leaf<'a> {
    path: String,
    /// In bits, from the start of the outermost struct.
    offset: u64,
    field: &'a FieldShape,
    alias: Alias,
}

impl<'a> Maker<'a> {
    pub fn new(program: &'a Program, state: &'a ManagedState, creators: Creators<'a>) -> Maker<'a> {
        let files = program.interfaces.iter().flat_map(|interface| &interface.files);
        let own_records = files.flat_map(|file| &file.records).copied().collect();
        Maker { program, state, creators, own_records }
    }

    /// `before` is the argument or field before it. `None` if a user cannot make one.
    pub fn make(&self, name: &str, ty: &'a CType, before: Option<&Made>, depth: u32) -> Option<Made> {
        match &ty.shape {
            Shape::Number(Scalar::Int(int)) if int.bits > WIDEST_NUMBER => None,
            Shape::Number(scalar @ Scalar::Int(_)) if is_length_of(name, before) => Some(Made::Length(*scalar)),
            Shape::Number(scalar) => Some(Made::Number(*scalar)),
            Shape::Record(_) => self.plain_struct(ty, depth),
            Shape::Pointer(target) => self.pointer_to(target, depth),
            _ => None,
        }
    }

    fn pointer_to(&self, target: &'a CType, depth: u32) -> Option<Made> {
        let buffer = |name: &str, ty, bytes| {
            Made::Buffer(Element { name: name.to_owned(), ty, bytes, is_const: target.is_const })
        };
        match &target.shape {
            Shape::Void => Some(buffer("unsigned char", None, 1)),
            Shape::Number(ty) => Some(buffer(&target.name, Some(*ty), target.bytes?)),
            Shape::Record(_) => self.plain_struct(target, depth),
            // Most often the library stores a pointer there.
            Shape::Pointer(_) if depth == 0 => zeroed(target),
            Shape::Function(result, params) if matches!(result.shape, Shape::Void | Shape::Number(_)) => {
                Some(Made::Callback { result: result.name.clone(), params: params.clone() })
            }
            Shape::Function(..) => Some(Made::Null),
            _ => None,
        }
    }

    /// A struct that the library takes as its user has filled it.
    fn plain_struct(&self, ty: &'a CType, depth: u32) -> Option<Made> {
        let shape = self.program.shapes.get(&ty.record()?)?;
        if depth >= DEEPEST || self.program.api.hides(shape.key) || self.creators.kind(ty, 0).is_some() {
            return None;
        }
        let leaves = self.leaves(shape);
        let is_systems = !self.own_records.contains(&shape.key);
        let is_foreign = |leaf: &Leaf| {
            self.state.is_managed(self.program, leaf.alias) || is_systems && leaf.field.ty.pointee().is_some()
        };
        if leaves.iter().any(is_foreign) {
            return None;
        }
        self.with_fields(ty, leaves, depth)
    }

    /// A struct for the library to set up. It is zero, but for the buffers of a stream.
    pub fn fresh_struct(&self, ty: &'a CType) -> Option<Made> {
        let mut leaves = self.leaves(self.program.shapes.get(&ty.record()?)?);
        leaves.retain(|leaf| names::is_stream_field(&leaf.path));
        self.with_fields(ty, leaves, 0)
    }

    fn with_fields(&self, ty: &CType, leaves: Vec<Leaf<'a>>, depth: u32) -> Option<Made> {
        let mut fields: Vec<UserField> = Vec::new();
        for Leaf { path, offset, field, alias } in leaves.into_iter().take(MOST_FIELDS) {
            let before = fields.last().map(|field| &field.value.made);
            let made = match (field.width, self.make(&field.name, &field.ty, before, depth + 1)) {
                (_, None | Some(Made::Null)) => continue,
                (Some(width), Some(Made::Number(Scalar::Int(int)) | Made::Length(Scalar::Int(int)))) => {
                    Made::Number(Scalar::Int(IntType { bits: width.min(int.bits), ..int }))
                }
                (_, Some(made)) => made,
            };
            let scalar = if let Made::Number(scalar) = made { scalar } else { field.ty.scalar()? };
            let access = Access { shift: (offset % 8) as u8, ..Access::plain(scalar, field.bits()? as u16, alias) };
            fields.push(UserField { offset: offset / 8, access, value: Argument { name: path, made } });
        }
        let bytes = ty.bytes.filter(|bytes| *bytes <= LARGEST_VARIABLE)?;
        Some(Made::Variable { ty: ty.name.clone(), bytes, fields })
    }

    /// Arrays and unions are left zero.
    fn leaves(&self, shape: &'a RecordShape) -> Vec<Leaf<'a>> {
        let mut found = Vec::new();
        for field in shape.fields.iter().filter(|_| !shape.is_union) {
            if let Some(inner) = field.ty.record().and_then(|record| self.program.shapes.get(&record)) {
                for leaf in self.leaves(inner) {
                    let path = if field.name.is_empty() { leaf.path } else { format!("{}.{}", field.name, leaf.path) };
                    found.push(Leaf { path, offset: field.offset + leaf.offset, ..leaf });
                }
            } else if field.ty.scalar().is_some() && !field.name.is_empty() {
                let alias = Alias::Field(shape.key, field.offset as u32);
                found.push(Leaf { path: field.name.clone(), offset: field.offset, field, alias });
            }
        }
        found
    }
}

fn is_length_of(name: &str, before: Option<&Made>) -> bool {
    match before {
        Some(Made::Buffer(element)) if element.is_const && element.name == "char" => names::is_string_length(name),
        Some(Made::Buffer(_)) => names::is_length(name),
        _ => false,
    }
}

pub fn zeroed(ty: &CType) -> Option<Made> {
    let bytes = ty.bytes.filter(|bytes| *bytes <= LARGEST_VARIABLE)?;
    Some(Made::Variable { ty: ty.name.clone(), bytes, fields: Vec::new() })
}
