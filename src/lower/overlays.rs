//! Finds the character members of structs that are used as the bytes of other objects. C lets them alias anything.

use crate::core::{Alias, Op};
use crate::frontend::ast::{Binary, Expr, ExprKind, Part, Stmt, StmtKind, Unary, VarId};
use crate::frontend::types::{Kind, Member, TypeId, Types};
use std::collections::{BTreeMap, BTreeSet};

type Fields = BTreeSet<Alias>;

/// `roots` are the bodies and initialisers of a unit.
pub(super) fn find(roots: &[Part], types: &Types) -> Fields {
    let mut finder = Overlays { types, held: BTreeMap::new(), found: Fields::new(), has_grown: true };
    while std::mem::take(&mut finder.has_grown) {
        for root in roots {
            root.walk(&mut |part| {
                finder.inspect(part);
                true
            });
        }
    }
    finder.found
}

struct Overlays<'a> {
    types: &'a Types,
    /// By its number, the arrays of bytes that a pointer variable is made to point into.
    held: BTreeMap<u32, Fields>,
    found: Fields,
    has_grown: bool,
}

impl Overlays<'_> {
    fn inspect(&mut self, part: Part) {
        match part {
            Part::Stmt(Stmt { kind: StmtKind::Declare { var, init: Some(source), .. }, .. }) => self.hold(*var, source),
            // An allocator hands out a part of its buffer.
            Part::Stmt(Stmt { kind: StmtKind::Return(Some(value)), .. }) if self.points_to_void(value.ty) => {
                self.found.extend(self.arrays_behind(value));
            }
            Part::Expr(Expr { kind: ExprKind::Assign(None, target, source), .. }) => {
                if let ExprKind::Var(var) = target.kind {
                    self.hold(var, source);
                }
            }
            Part::Expr(Expr { kind: ExprKind::Cast { operand, .. }, ty, .. }) => self.inspect_cast(operand, *ty),
            _ => {}
        }
    }

    fn hold(&mut self, var: VarId, source: &Expr) {
        for field in self.arrays_behind(source) {
            self.has_grown |= self.held.entry(var.0).or_default().insert(field);
        }
    }

    fn inspect_cast(&mut self, operand: &Expr, to: TypeId) {
        let Some(to) = self.element(to) else { return };
        if self.is_typed(to) {
            self.found.extend(self.arrays_behind(operand));
        }
        let Some(from) = self.element(operand.without_casts().ty) else { return };
        if self.types[from].kind == self.types[to].kind {
            return;
        }
        // A struct of nothing but bytes is a view of whatever it is cast from or to.
        for (view, other) in [(from, to), (to, from)] {
            let mut fields = Fields::new();
            if self.is_typed(other) && self.is_all_bytes(Member::whole(view, Alias::Plain), &mut fields) {
                self.found.extend(fields);
            }
        }
    }

    /// The members that a pointer is seen to lead into, of those that are arrays of bytes.
    fn arrays_behind(&self, pointer: &Expr) -> Fields {
        let mut fields = Fields::new();
        let mut pending = vec![pointer];
        while let Some(expr) = pending.pop() {
            let is_array = matches!(self.types[expr.ty].kind, Kind::Array(..));
            match &expr.kind {
                ExprKind::Var(var) => fields.extend(self.held.get(&var.0).into_iter().flatten()),
                ExprKind::Member(base, name) if is_array && self.is_byte(self.types.innermost(expr.ty)) => {
                    let member = self.types.member(Member::whole(base.ty, Alias::Plain), name);
                    fields.extend(member.map(|member| member.alias));
                }
                ExprKind::Unary(Unary::Address, place) => match &place.kind {
                    ExprKind::Unary(Unary::Deref, inner) => pending.push(inner),
                    _ => pending.push(place),
                },
                ExprKind::Unary(Unary::Deref, inner) if is_array => pending.push(inner),
                ExprKind::Cast { operand, .. } | ExprKind::Unary(Unary::Step(..), operand) => pending.push(operand),
                ExprKind::Binary(Binary::Arith(Op::Add) | Binary::Bits(_), a, b) => pending.extend([&**a, &**b]),
                // The distance between two pointers leads nowhere.
                ExprKind::Binary(Binary::Arith(Op::Sub), a, b) if self.types.int(b.ty).is_some() => pending.push(a),
                ExprKind::Conditional(test, yes, no) => pending.extend([&**yes.as_ref().unwrap_or(test), &**no]),
                _ => {}
            }
        }
        fields
    }

    /// Adds the member's fields while it finds only bytes.
    fn is_all_bytes(&self, member: Member, fields: &mut Fields) -> bool {
        let ty = self.types.innermost(member.ty);
        let Some(record) = self.types.record(ty) else {
            fields.insert(member.alias);
            return self.is_byte(ty);
        };
        (0..record.fields.len()).all(|index| self.is_all_bytes(self.types.field(member, record, index), fields))
    }

    fn element(&self, pointer: TypeId) -> Option<TypeId> {
        Some(self.types.innermost(self.types.pointee(pointer)?))
    }

    fn points_to_void(&self, ty: TypeId) -> bool {
        self.element(ty).is_some_and(|element| self.types[element].kind == Kind::Void)
    }

    fn is_byte(&self, ty: TypeId) -> bool {
        matches!(self.types[ty].kind, Kind::Int(int) if int.bits == 8)
    }

    /// Whether an access of this type is taken to miss objects of other types.
    fn is_typed(&self, ty: TypeId) -> bool {
        self.types[ty].kind != Kind::Void && !self.is_byte(ty)
    }
}
