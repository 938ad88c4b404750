//! Lvalues: where they are, and how to read and write them.

use super::function::{Home, Lowerer};
use super::initializers::{self, Piece};
use crate::core::{Alias, Expr, Instr, IntType, Object, Op, Place, Scalar, Unmodelled, Var};
use crate::frontend::ast::{self, Binary, ExprKind, Location, Unary, VarId};
use crate::frontend::types::{Kind, Member, TypeId};

/// A struct with no more scalars than this is copied by fields, which keeps their values known.
const FIELDS_COPIED: usize = 16;

#[derive(Clone)]
pub(super) enum Lvalue {
    Register(Var, TypeId),
    /// The member's offset is still to be added to the address.
    Memory(Expr, Member, Option<Location>),
}

impl Lvalue {
    pub fn ty(&self) -> TypeId {
        match self {
            Lvalue::Register(_, ty) | Lvalue::Memory(_, Member { ty, .. }, _) => *ty,
        }
    }
}

fn at(address: Expr, ty: TypeId) -> Lvalue {
    Lvalue::Memory(address, Member::whole(ty, Alias::Plain), None)
}

impl<'a> Lowerer<'_, 'a> {
    pub fn variable_place(&mut self, id: VarId) -> Lvalue {
        let variable = self.tree().variable(id);
        match variable.storage.as_ref().ok_or_else(|| self.home(id)) {
            Ok(storage) => at(Expr::Addr(Object::Global(storage.sym)), variable.ty),
            Err(Home::Register(var)) => Lvalue::Register(var, variable.ty),
            Err(Home::Local(local)) => at(Expr::Addr(Object::Local(local)), variable.ty),
        }
    }

    pub fn place(&mut self, expr: &'a ast::Expr) -> Lvalue {
        match &expr.kind {
            ExprKind::Var(id) => self.variable_place(*id),
            ExprKind::Function(id) => at(Expr::Addr(Object::Function(self.tree().function(*id).sym)), expr.ty),
            ExprKind::Text(bytes) => at(Expr::Addr(self.outer.string(bytes.as_deref(), expr.ty)), expr.ty),
            ExprKind::Unary(Unary::Deref, pointer) => {
                let (address, alias) = self.pointer(pointer);
                Lvalue::Memory(address, Member::whole(expr.ty, alias), expr.location)
            }
            ExprKind::Member(base, name) => match self.place(base) {
                Lvalue::Memory(address, outer, location) => match self.types().member(outer, name) {
                    // The expression's own type carries the qualifiers of the whole.
                    Some(member) => Lvalue::Memory(address, Member { ty: expr.ty, ..member }, location),
                    None => self.somewhere_in(address, expr.ty),
                },
                register => register,
            },
            ExprKind::CompoundLiteral(init) => {
                let place = at(self.scratch(expr.ty), expr.ty);
                self.initialize(&place, expr.ty, init);
                place
            }
            // `__real__ z`
            ExprKind::Unmodelled(Unmodelled::Type, operands)
                if operands.iter().all(|it| self.types().is_aggregate(it.ty)) =>
            {
                let address = self.value(&operands[0]);
                self.somewhere_in(address, expr.ty)
            }
            _ => {
                if !self.types().is_aggregate(expr.ty) {
                    self.fail("it has a kind of lvalue that is not understood");
                }
                at(self.value(expr), expr.ty)
            }
        }
    }

    fn somewhere_in(&mut self, address: Expr, ty: TypeId) -> Lvalue {
        let offset = self.any(Scalar::Int(IntType::unsigned(16)), Unmodelled::Type);
        Lvalue::Memory(Expr::Offset(Box::new(address), Box::new(offset), 1), Member::whole(ty, Alias::Any), None)
    }

    /// A pointer's value, and how an access through it aliases: `s.array[i]` is still that field.
    fn pointer(&mut self, expr: &'a ast::Expr) -> (Expr, Alias) {
        let is_array = |this: &Self, expr: &ast::Expr| matches!(this.types()[expr.ty].kind, Kind::Array(..));
        match &expr.kind {
            ExprKind::Cast { operand, implicit: true } if is_array(self, operand) => match self.place(operand) {
                Lvalue::Memory(address, member, _) => (address.offset((member.offset / 8) as i64), member.alias),
                Lvalue::Register(var, _) => (Expr::Var(var), Alias::Plain),
            },
            ExprKind::Binary(Binary::Arith(Op::Add), base, index) if self.types().pointee(base.ty).is_some() => {
                let (base, alias) = self.pointer(base);
                let index = self.value(index);
                (self.advance(base, index, expr.ty, 1), alias)
            }
            _ => {
                // Like any pointer into it, the address of a vector may be used for its elements.
                let is_vector = matches!(&expr.kind, ExprKind::Unary(Unary::Address, inner)
                    if matches!(self.types()[inner.ty].kind, Kind::Opaque(_)));
                (self.value(expr), if is_vector { Alias::Any } else { Alias::Plain })
            }
        }
    }

    /// `pointer + sign * index`
    pub fn advance(&mut self, pointer: Expr, index: Expr, ty: TypeId, sign: i64) -> Expr {
        match (self.types().pointee(ty).and_then(|element| self.types().stride(element)), index) {
            (Some(stride), Expr::Int(index)) if index.abs() < 1 << 31 && stride < 1 << 31 => {
                pointer.offset(index as i64 * stride as i64 * sign)
            }
            (Some(stride), index) => Expr::Offset(Box::new(pointer), Box::new(index), stride as i64 * sign),
            (None, _) => {
                let bytes =
                    self.any(Scalar::Int(IntType::signed(self.types().target.pointer)), Unmodelled::VariableLength);
                Expr::Offset(Box::new(pointer), Box::new(bytes), 1)
            }
        }
    }

    pub fn address(&mut self, place: Lvalue) -> Expr {
        match place {
            Lvalue::Memory(address, member, _) => address.offset((member.offset / 8) as i64),
            Lvalue::Register(..) => {
                self.fail("it takes an address in a way that is not understood");
                Expr::Int(0)
            }
        }
    }

    fn scalar_place(&mut self, address: &Expr, member: Member, location: Option<Location>) -> Option<Place> {
        let access = self.types().access(member)?;
        let site = if location.is_some() || self.sites.is_empty() { self.site(location) } else { self.sites.last() };
        let within = self.outer.within(member);
        Some(Place { addr: address.clone().offset((member.offset / 8) as i64), access, site, check: None, within })
    }

    /// The value of a scalar, or the address of anything else.
    pub fn read(&mut self, place: &Lvalue) -> Expr {
        let value = self.load(place);
        // After an atomic load, what other threads wrote can be seen.
        if self.types()[place.ty()].atomic {
            self.emit(Instr::Clobber(None, Unmodelled::Atomic));
        }
        value
    }

    fn load(&mut self, place: &Lvalue) -> Expr {
        match place {
            Lvalue::Register(var, _) => Expr::Var(*var),
            Lvalue::Memory(address, member, location) => match self.scalar_place(address, *member, *location) {
                Some(place) => {
                    let var = self.temporary(place.access.ty);
                    self.emit(Instr::Load(var, place));
                    Expr::Var(var)
                }
                None if self.needs_own_copy(*member) => self.read_volatile(address, *member),
                None => self.address(place.clone()),
            },
        }
    }

    /// The scalars of a value that is copied by fields.
    fn fields_to_copy(&self, whole: Member) -> Option<Vec<Member>> {
        // The source may lie in a union, which its address no longer shows.
        if self.outer.is_in_union(whole.ty) {
            return None;
        }
        let mut members = Vec::new();
        self.types().scalars(whole, FIELDS_COPIED, &mut members)?;
        Some(members)
    }

    /// Whether a copy from the address alone would miss that some part is volatile.
    fn needs_own_copy(&self, member: Member) -> bool {
        let types = self.types();
        if !types.is_aggregate(member.ty) {
            return false;
        }
        types.is_volatile(member) || types.has_volatile_part(member.ty) && self.fields_to_copy(member).is_none()
    }

    /// The address of a new object of which nothing is known, but that the pointers at `from` may be in it.
    fn unknown_copy(&mut self, from: Expr, ty: TypeId, why: Unmodelled) -> Expr {
        let to = self.scratch(ty);
        self.emit(Instr::Copy { to: to.clone(), from, bytes: self.types()[ty].bytes.unwrap_or(0) });
        self.emit(Instr::Clobber(Some(to.clone()), why));
        to
    }

    /// Reads a struct or union into a new object, and gives its address.
    fn read_volatile(&mut self, address: &Expr, whole: Member) -> Expr {
        let Some(members) = self.fields_to_copy(whole) else {
            let from = address.clone().offset((whole.offset / 8) as i64);
            return self.unknown_copy(from, whole.ty, Unmodelled::Volatile);
        };
        let to = self.scratch(whole.ty);
        for member in members {
            let value = self.read(&Lvalue::Memory(address.clone(), member, None));
            let copy = Member { offset: member.offset - whole.offset, in_volatile: false, ..member };
            self.write(&Lvalue::Memory(to.clone(), copy, None), value, member.ty);
        }
        to
    }

    /// Stores a value of type `from`, and gives what the lvalue then holds.
    pub fn write(&mut self, place: &Lvalue, value: Expr, from: TypeId) -> Expr {
        let value = self.convert(value, from, place.ty());
        match place {
            Lvalue::Register(var, _) => {
                self.emit(Instr::Assign(*var, value));
                Expr::Var(*var)
            }
            Lvalue::Memory(address, member, location) => match self.scalar_place(address, *member, *location) {
                Some(target) => {
                    let declared = self.types().scalar(member.ty).unwrap_or(target.access.ty);
                    let value = super::expressions::convert_scalar(value, declared, target.access.ty);
                    self.emit(Instr::Store(target, value.clone()));
                    value
                }
                None => {
                    let to = self.address(place.clone());
                    self.copy(to.clone(), member.alias, value, member.ty);
                    to
                }
            },
        }
    }

    pub fn copy(&mut self, to: Expr, alias: Alias, from: Expr, ty: TypeId) {
        let Some(members) = self.fields_to_copy(Member::whole(ty, alias)) else {
            // A vector, like a `may_alias` struct, can move bytes from one field to another.
            let keeps_fields = self.types().record(ty).is_some_and(|record| !record.may_alias);
            let from = if keeps_fields { from } else { self.unknown_copy(from, ty, Unmodelled::Type) };
            return self.emit(Instr::Copy { to, from, bytes: self.types()[ty].bytes.unwrap_or(0) });
        };
        let values: Vec<_> =
            members.iter().map(|member| self.read(&Lvalue::Memory(from.clone(), *member, None))).collect();
        for (member, value) in members.into_iter().zip(values) {
            self.write(&Lvalue::Memory(to.clone(), member, None), value, member.ty);
        }
    }

    /// Lets code without a model write an lvalue and keep its address.
    pub fn clobber(&mut self, place: &Lvalue, why: Unmodelled) {
        let pointer = match place {
            Lvalue::Register(var, _) => Expr::Var(*var),
            Lvalue::Memory(..) => self.address(place.clone()),
        };
        if !matches!(place, Lvalue::Register(var, _) if self.body.type_of(*var) != Scalar::Pointer) {
            let pointer = self.snapshot(pointer, Scalar::Pointer);
            self.emit(Instr::Clobber(Some(pointer), why));
        }
        if let Lvalue::Register(var, _) = place {
            self.emit(Instr::Any(*var, why));
        }
    }

    /// Evaluates an operand of something without a model, which may keep it or write through it.
    pub fn give_away(&mut self, operand: &'a ast::Expr, why: Unmodelled) {
        let value = self.value(operand);
        if matches!(self.types()[operand.ty].kind, Kind::Pointer(_) | Kind::Array(..) | Kind::Record(_)) {
            let pointer = self.snapshot(value, Scalar::Pointer);
            self.emit(Instr::Clobber(Some(pointer), why));
        }
    }

    pub fn initialize(&mut self, place: &Lvalue, ty: TypeId, init: &'a ast::Expr) {
        let pieces = initializers::flatten(self.types(), ty, init).unwrap_or_else(|| {
            self.fail("it has an initialiser that is not understood");
            Vec::new()
        });
        // A range designator evaluates its expression once.
        let mut last: Option<(*const ast::Expr, Expr)> = None;
        for (member, piece) in pieces {
            let part = match place {
                Lvalue::Memory(address, ..) => Lvalue::Memory(address.clone(), member, None),
                register => register.clone(),
            };
            let bytes = self.types()[member.ty].bytes.unwrap_or(0);
            match piece {
                Piece::Zero => match self.types().scalar(member.ty) {
                    Some(scalar) => {
                        self.write(
                            &part,
                            if matches!(scalar, Scalar::Float(_)) { Expr::Float(0) } else { Expr::Int(0) },
                            member.ty,
                        );
                    }
                    None => {
                        let to = self.address(part);
                        self.emit(Instr::Zero { to, bytes });
                    }
                },
                Piece::Text(text) => {
                    let to = self.address(part);
                    let from = self.value(text);
                    self.emit(Instr::Zero { to: to.clone(), bytes });
                    self.emit(Instr::Copy { to, from, bytes: bytes.min(self.types()[text.ty].bytes.unwrap_or(0)) });
                }
                Piece::Value(expr) => {
                    let value = match last.take() {
                        Some((known, value)) if std::ptr::eq(known, expr) => value,
                        _ => self.value(expr),
                    };
                    self.write(&part, value.clone(), expr.ty);
                    last = Some((expr, value));
                }
            }
        }
    }
}
