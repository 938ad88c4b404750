//! Converts clang's types, and finds the target's sizes.

use super::Reader;
use super::clang;
use super::type_attributes::{has_loose_typedef, may_alias};
use super::types::{Field, Kind, Record, Type, TypeId};
use crate::core::IntType;
use clang_sys::{
    CXCursor_MacroDefinition, CXCursor_UnionDecl, CXCursor_VarDecl, CXType_Atomic, CXType_Bool, CXType_Char_S,
    CXType_Char_U, CXType_Complex, CXType_ConstantArray, CXType_Dependent, CXType_Double, CXType_Enum,
    CXType_ExtVector, CXType_Float, CXType_Float16, CXType_Float128, CXType_FunctionNoProto, CXType_FunctionProto,
    CXType_Half, CXType_IncompleteArray, CXType_Int128, CXType_Invalid, CXType_LongDouble, CXType_NullPtr,
    CXType_Pointer, CXType_Record, CXType_UInt128, CXType_Unexposed, CXType_VariableArray, CXType_Vector, CXType_Void,
};

impl<'u> Reader<'u> {
    pub(super) fn read_target(&mut self) {
        self.read_dropped_attributes();
        let target = &mut self.unit.types.target;
        let macros = self.top_level.iter().filter(|cursor| cursor.kind() == CXCursor_MacroDefinition);
        for &definition in macros.take_while(|cursor| cursor.point().in_file().is_none()) {
            let bits = |old: u16| {
                let line = self.parsed.macro_text(definition);
                line.split_whitespace().nth(1).and_then(|bytes| bytes.parse::<u16>().ok()).map_or(old, |n| n * 8)
            };
            match definition.name().as_str() {
                "__SIZEOF_INT__" => target.int = bits(target.int),
                "__SIZEOF_LONG__" => target.long = bits(target.long),
                "__SIZEOF_POINTER__" => target.pointer = bits(target.pointer),
                "__CHAR_UNSIGNED__" => target.char_is_signed = false,
                "__BIG_ENDIAN__" => target.big_endian = true,
                _ => {}
            }
        }
    }

    pub(super) fn type_of(&mut self, cursor: clang::Cursor<'u>) -> TypeId {
        let ty = self.read_type(cursor.ty());
        if self.unit.types[ty].kind == Kind::Invalid {
            self.current.fail("it uses a declaration that has an error");
        }
        if self.unit.types[ty].variable && cursor.kind() == CXCursor_VarDecl {
            let location = self.locate(cursor, "");
            self.unit.types.declared_at.insert(ty, location);
        }
        ty
    }

    pub(super) fn read_type(&mut self, written: clang::Type<'u>) -> TypeId {
        if let Some(&known) = self.types.get(&written.identity()) {
            return known;
        }
        self.unit.types.no_strict_aliasing |= has_loose_typedef(written);
        let canonical = written.canonical();
        let is_atomic = canonical.kind() == CXType_Atomic;
        let ty = if is_atomic { canonical.atomic_value().canonical() } else { canonical };
        // A record can point to itself, so the type needs its number before its parts are read.
        let id = self.unit.types.add(Type::new(Kind::Invalid, None, ""));
        self.types.insert(written.identity(), id);
        let kind = self.read_kind(ty);
        let inner = if let Kind::Array(inner, _) | Kind::Pointer(inner) = kind { Some(inner) } else { None };
        let variable = ty.kind() == CXType_VariableArray || inner.is_some_and(|inner| self.unit.types[inner].variable);
        // Asking for the size of a built-in function's type crashes libclang.
        let is_placeholder = ty.kind() == CXType_Unexposed && ty.name().starts_with('<');
        let is_sized = !is_placeholder
            && !matches!(kind, Kind::Invalid | Kind::Void | Kind::Function { .. } | Kind::Array(_, None));
        self.unit.types.types[id.0 as usize] = Type {
            bytes: is_sized.then(|| canonical.bytes()).flatten(),
            name: written.unqualified().name(),
            constant: canonical.is_const(),
            volatile: canonical.is_volatile() || is_atomic,
            atomic: is_atomic,
            variable,
            bit_precise: ty.kind() == CXType_Unexposed,
            kind,
        };
        id
    }

    fn read_kind(&mut self, ty: clang::Type<'u>) -> Kind {
        let bits = || ty.bytes().unwrap_or(0) as u16 * 8;
        match ty.kind() {
            CXType_Void => Kind::Void,
            CXType_Bool => Kind::Bool,
            CXType_Char_U..=CXType_UInt128 => Kind::Int(IntType::unsigned(bits())),
            CXType_Char_S..=CXType_Int128 => Kind::Int(IntType::signed(bits())),
            CXType_Float | CXType_Double | CXType_LongDouble | CXType_Float128 | CXType_Half | CXType_Float16 => {
                Kind::Float(bits())
            }
            CXType_Enum if ty.declaration().is_invalid() => Kind::Invalid,
            CXType_Enum if ty.bytes().is_none() => Kind::Opaque(None),
            CXType_Enum => self.read_kind(ty.declaration().enum_type().canonical()),
            CXType_Pointer => Kind::Pointer(self.read_type(ty.pointee())),
            CXType_NullPtr => Kind::Pointer(self.unit.types.add(Type::new(Kind::Void, None, "void"))),
            CXType_ConstantArray | CXType_IncompleteArray | CXType_VariableArray => {
                Kind::Array(self.read_type(ty.element()), ty.length())
            }
            CXType_Record => self.read_record(ty),
            CXType_FunctionProto | CXType_FunctionNoProto => {
                let result = self.read_type(ty.result());
                let params = ty.parameters().into_iter().map(|param| self.read_type(param)).collect();
                let noreturn =
                    ty.name().ends_with("__attribute__((noreturn))") && !ty.result().name().contains("noreturn");
                Kind::Function { result, params: (ty.kind() == CXType_FunctionProto).then_some(params), noreturn }
            }
            CXType_Complex | CXType_Vector | CXType_ExtVector => match self.read_kind(ty.element().canonical()) {
                Kind::Int(element) => Kind::Opaque(Some(element)),
                _ => Kind::Opaque(None),
            },
            CXType_Invalid | CXType_Dependent => Kind::Invalid,
            _ => {
                let name = ty.name();
                let width = name.split_once("_BitInt(").and_then(|(_, rest)| rest.trim_end_matches(')').parse().ok());
                match width {
                    Some(bits) => Kind::Int(IntType { bits, signed: !name.contains("unsigned") }),
                    None => Kind::Opaque(None),
                }
            }
        }
    }

    fn read_record(&mut self, ty: clang::Type<'u>) -> Kind {
        let declaration = ty.declaration();
        if declaration.is_invalid() {
            return Kind::Invalid;
        }
        let identity = declaration.canonical().identity();
        if let Some(&known) = self.records.get(&identity) {
            return Kind::Record(known);
        }
        let is_union = declaration.kind() == CXCursor_UnionDecl;
        let index = self.unit.types.records.len();
        self.unit.types.records.push(Record::new(is_union, Vec::new()));
        self.records.insert(identity, index as u32);
        let read_field = |field: clang::Cursor<'u>| Field {
            // libclang names an anonymous member after its place in the file.
            name: Some(field.name()).filter(|name| !name.contains(' ')).unwrap_or_default(),
            ty: self.read_type(field.ty()),
            offset: field.field_offset().unwrap_or(0),
            width: field.field_width(),
        };
        let members = ty.fields();
        let mut record = Record::new(is_union, members.iter().copied().map(read_field).collect());
        let definition = declaration.definition().unwrap_or(declaration);
        record.tag = declaration.ty().canonical().name();
        record.may_alias = may_alias(definition) || members.iter().any(|&member| may_alias(member));
        record.is_packed = members.iter().any(|&member| is_misaligned(member, ty));
        self.unit.types.records[index] = record;
        Kind::Record(index as u32)
    }
}

/// Whether a member can lie at an address that its type does not allow.
fn is_misaligned(member: clang::Cursor, record: clang::Type) -> bool {
    if member.field_width().is_some() {
        return false;
    }
    let Some(needed) = member.ty().canonical().alignment() else { return false };
    let offset = member.field_offset().unwrap_or(0) / 8;
    record.alignment().is_some_and(|given| given < needed) || !offset.is_multiple_of(needed)
}
