//! Copies what witnesses need to know of C's types into the unit.

use super::Lowering;
use crate::core::shapes::{CType, FieldShape, RecordShape, Shape, ShapeKey, Within};
use crate::core::{Scalar, fingerprint};
use crate::frontend::types::{Kind, Member, TypeId};

impl Lowering<'_> {
    pub(super) fn find_shapes(&mut self) {
        let types = &*self.cx.types;
        self.shape_keys = (0..types.records.len()).map(|index| self.shape_key(index)).collect();
        for ty in &types.types {
            let Kind::Record(index) = ty.kind else { continue };
            let key = self.shape_keys[index as usize];
            if self.unit.shapes.contains_key(&key) {
                continue;
            }
            let record = &types.records[index as usize];
            let mut fields = Vec::new();
            for field in &record.fields {
                let ty = self.c_type(field.ty);
                fields.push(FieldShape { name: field.name.clone(), offset: field.offset, width: field.width, ty });
            }
            let shape =
                RecordShape { key: record.key, is_union: record.is_union, bytes: ty.bytes.unwrap_or(0), fields };
            self.unit.shapes.insert(key, shape);
        }
    }

    fn shape_key(&self, index: usize) -> ShapeKey {
        let types = &*self.cx.types;
        let record = &types.records[index];
        let mut parts = Vec::new();
        for field in &record.fields {
            let ty = &types[field.ty];
            let inner = match types[types.innermost(field.ty)].kind {
                Kind::Record(inner) => Some(self.shape_key(inner as usize)),
                _ => None,
            };
            // clang names a struct without a tag after its line, and moving code must keep the key.
            let name = Some(&ty.name).filter(|name| !name.contains(" at "));
            parts.push((name, ty.bytes, inner));
        }
        ShapeKey(fingerprint(&(record.key, parts)) as u64)
    }

    pub(super) fn c_type(&self, id: TypeId) -> CType {
        let types = &*self.cx.types;
        let ty = &types[id];
        let shape = match &ty.kind {
            Kind::Void => Shape::Void,
            Kind::Bool | Kind::Int(_) | Kind::Float(_) => Shape::Number(types.scalar(id).unwrap_or(Scalar::Pointer)),
            Kind::Pointer(target) => Shape::Pointer(Box::new(self.c_type(*target))),
            Kind::Array(element, _) => Shape::Array(Box::new(self.c_type(*element))),
            Kind::Record(index) => self.shape_keys.get(*index as usize).map_or(Shape::Other, |key| Shape::Record(*key)),
            Kind::Function { result, params, .. } => {
                let params = params.iter().flatten().map(|param| types[*param].name.clone()).collect();
                Shape::Function(Box::new(self.c_type(*result)), params)
            }
            Kind::Opaque(_) | Kind::Invalid => Shape::Other,
        };
        CType { name: ty.name.clone(), bytes: ty.bytes, is_const: ty.constant, shape }
    }

    pub(super) fn within(&self, member: Member) -> Option<Within> {
        let Kind::Record(index) = self.cx.types[member.root].kind else { return None };
        Some(Within { record: *self.shape_keys.get(index as usize)?, offset: member.offset.try_into().ok()? })
    }
}
