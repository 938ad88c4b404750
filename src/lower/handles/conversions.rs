//! Where each `void *` comes from, and what a change of type does to a pointer.

use super::Finder;
use crate::core::handles::{Fact, Holder, Origin, Sink, Whole};
use crate::core::{Alias, RecordKey, Sym};
use crate::frontend::ast::{Binary, Expr, ExprKind, Stmt, StmtKind, Unary};
use crate::frontend::types::{Kind, TypeId};

/// A `void *` from where it is not followed may be any bytes, or a handle that users hold.
pub(super) const UNFOLLOWED: [Origin; 2] = [Origin::Foreign, Origin::Held(Holder::Users)];

/// What a type points to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Untyped,
    Struct(RecordKey),
    /// By its tag.
    Incomplete(Sym),
    Other,
}

/// The lvalue whose address an expression takes.
pub(super) fn addressed(expr: &Expr) -> Option<&Expr> {
    if let ExprKind::Unary(Unary::Address, place) = &expr.kind { Some(place) } else { None }
}

impl<'a> Finder<'_, 'a> {
    pub(super) fn class(&self, ty: TypeId) -> Class {
        let types = self.types();
        let Some(target) = types.pointee(ty) else { return Class::Other };
        match types.record(types.innermost(target)) {
            Some(record) if record.fields.is_empty() => Class::Incomplete(Sym::of(&record.tag)),
            Some(record) => Class::Struct(record.key),
            None if types[target].kind == Kind::Void => Class::Untyped,
            None => Class::Other,
        }
    }

    /// A hash of a type that tells apart only pointers and what they lead to. All units agree on it.
    pub(super) fn shape(&self, ty: TypeId) -> Sym {
        let types = self.types();
        match &types[ty].kind {
            Kind::Void => Sym::of(&"void"),
            Kind::Pointer(inner) | Kind::Array(inner, _) => Sym::of(&self.shape(*inner)),
            Kind::Record(index) => Sym::of(&types.records[*index as usize].tag),
            Kind::Function { result, params, .. } => {
                let parts: Vec<Sym> = params.iter().flatten().chain([result]).map(|part| self.shape(*part)).collect();
                Sym::of(&parts)
            }
            _ => Sym::of(&"number"),
        }
    }

    /// The structs at the end of a chain of pointers, and those that a function there takes or gives.
    pub(super) fn structs_behind(&self, ty: TypeId) -> Vec<Origin> {
        match self.class(ty) {
            Class::Struct(record) => return vec![Origin::Struct(record)],
            Class::Incomplete(tag) => return vec![Origin::Held(Holder::Tag(tag))],
            Class::Untyped | Class::Other => {}
        }
        match &self.types()[ty].kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => self.structs_behind(*inner),
            Kind::Function { result, params, .. } => {
                params.iter().flatten().chain([result]).flat_map(|part| self.structs_behind(*part)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// For a value that goes where it is not followed.
    pub(super) fn give_away(&mut self, value: &'a Expr) {
        let origins = self.without_type(value);
        self.send(&origins, Sink::Bytes);
    }

    /// Notes what it means to take a value as another type. If that is `void *`, gives the origins.
    pub(super) fn convert(&mut self, value: &'a Expr, to: TypeId) -> Vec<Origin> {
        if self.is_array(value) {
            self.take_address(value);
        }
        let is_null = matches!(value.without_casts().kind, ExprKind::Int(0));
        if is_null || matches!(self.types()[to].kind, Kind::Void | Kind::Bool) {
            return Vec::new();
        }
        let sink = match (self.class(value.ty), self.class(to)) {
            (_, Class::Untyped) => return self.without_type(value),
            (Class::Other, Class::Other) if self.keeps_shape(value.ty, to) => return Vec::new(),
            (from, to) if from == to && from != Class::Other => return Vec::new(),
            (Class::Struct(_), Class::Struct(inner)) if self.starts_with(value.ty, inner) => return Vec::new(),
            (Class::Struct(inner), Class::Struct(_)) if self.starts_with(to, inner) => {
                // It may have been allocated under the other type.
                self.note_for_records_in(self.types().pointee(to).unwrap_or(to), Fact::Zeroed);
                return Vec::new();
            }
            (_, Class::Struct(record)) => Sink::Struct(record, self.note_maker(value, record)),
            (_, Class::Incomplete(tag)) => Sink::Held(Holder::Tag(tag)),
            (from, Class::Other) => {
                // An array of pointers has to be allocated somehow.
                if from != Class::Untyped || !self.calls_allocator(value) {
                    self.send(&self.structs_behind(to), Sink::Bytes);
                }
                Sink::Bytes
            }
        };
        let origins = self.without_type(value);
        self.send(&origins, sink);
        Vec::new()
    }

    fn keeps_shape(&self, from: TypeId, to: TypeId) -> bool {
        let types = self.types();
        match types.pointee(to) {
            Some(function) if matches!(types[from].kind, Kind::Function { .. }) => {
                self.shape(from) == self.shape(function)
            }
            _ => self.shape(from) == self.shape(to),
        }
    }

    /// Whether the struct that a pointer leads to has the other as its first member, at any depth.
    fn starts_with(&self, pointer: TypeId, inner: RecordKey) -> bool {
        let types = self.types();
        let mut next = types.pointee(pointer);
        while let Some(record) = next.and_then(|ty| types.record(types.innermost(ty))) {
            if record.key == inner {
                return true;
            }
            next = record.fields.first().map(|field| field.ty);
        }
        false
    }

    /// Marks the call, if it is one, whose `void *` is taken as a struct at once.
    fn note_maker(&mut self, mut value: &'a Expr, record: RecordKey) -> Option<Sym> {
        while let ExprKind::Cast { operand, .. } = &value.kind
            && self.class(value.ty) == Class::Untyped
        {
            value = operand;
        }
        if self.class(value.ty) != Class::Untyped || !self.may_allocate(value) {
            return None;
        }
        let call = self.name_of_call(value);
        self.outer.wholes.insert(value, Whole::Makes(record, call));
        Some(call)
    }

    /// The origins of a value that is taken as a `void *`.
    pub(super) fn without_type(&mut self, value: &'a Expr) -> Vec<Origin> {
        if self.is_array(value) {
            self.take_address(value);
        }
        // Such a pointer is no handle, and it can reach what follows the field.
        if let Some(place) = addressed(value)
            && !self.is_array(place)
            && let Some(Alias::Field(record, _)) = self.field(place)
        {
            self.expose(record);
        }
        match self.class(value.ty) {
            Class::Untyped => self.origins(value),
            Class::Struct(_) | Class::Incomplete(_) => self.structs_behind(value.ty),
            Class::Other => {
                self.send(&self.structs_behind(value.ty), Sink::Bytes);
                vec![Origin::Foreign]
            }
        }
    }

    fn origins(&mut self, value: &'a Expr) -> Vec<Origin> {
        if let Some(holder) = self.holder(value) {
            return vec![Origin::Held(holder)];
        }
        match &value.kind {
            ExprKind::Int(0) => Vec::new(),
            ExprKind::Cast { operand, .. }
            | ExprKind::Assign(None, _, operand)
            | ExprKind::Binary(Binary::Comma, _, operand) => self.convert(operand, value.ty),
            ExprKind::Conditional(test, yes, no) => {
                let mut origins = self.convert(yes.as_ref().unwrap_or(test), value.ty);
                origins.extend(self.convert(no, value.ty));
                origins
            }
            ExprKind::OneOf(all) => all.iter().flat_map(|one| self.convert(one, value.ty)).collect(),
            ExprKind::Statements(all) => {
                if let Some(Stmt { kind: StmtKind::Expr(last), .. }) = all.last() {
                    return self.convert(last, value.ty);
                }
                self.note(Fact::Unclear);
                Vec::new()
            }
            ExprKind::Call(..) => vec![Origin::Held(Holder::Call(self.name_of_call(value)))],
            _ => UNFOLLOWED.to_vec(),
        }
    }
}
