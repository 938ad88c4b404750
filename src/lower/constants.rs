//! Globals, string literals and the constant expressions that initialise them.

use super::Lowering;
use super::initializers::{self, Piece};
use crate::core::eval::{self, Outcome};
use crate::core::{Alias, Constant, Global, Init, InitCell, Object, Op, Scalar, Sym};
use crate::frontend::ast::{self, Binary, ExprKind, Part, Unary, VarId};
use crate::frontend::types::{Kind, Member, TypeId};
use std::collections::BTreeMap;

impl Lowering<'_> {
    pub(super) fn global(&mut self, id: VarId) {
        let variable = self.cx.unit.variable(id);
        let Some(storage) = &variable.storage else { return };
        if !self.lowered_variables.insert(id) {
            return;
        }
        let shape = self.shape(variable.ty);
        self.unit.naming.shapes.push((storage.sym, shape));
        let mut global = self.object(storage.sym, &variable.name, variable.ty, storage.init.as_ref());
        if !storage.defined {
            global.init = None;
        } else if storage.doubtful || global.init.is_none() {
            global.init.get_or_insert(Init::Cells(Vec::new()));
            global.forget_first_value();
        }
        if storage.doubtful {
            // Another definition may be larger, and code may step from it to its neighbours in a section.
            global.bytes = None;
        }
        global.external = storage.external;
        global.system = storage.system;
        global.escapes = storage.doubtful;
        if storage.external {
            global.records = self.records_behind([variable.ty]);
        }
        self.unit.globals.push(global);
    }

    fn object(&mut self, sym: Sym, name: &str, ty: TypeId, init: Option<&ast::Expr>) -> Global {
        let mut mentions = Vec::new();
        let contents = init.map_or(Some(Init::Cells(Vec::new())), |init| self.contents(ty, init, &mut mentions));
        let types = &self.cx.types;
        let element = self.cx.types.innermost(ty);
        // An initialiser can make a flexible array member longer than its type.
        let is_flexible =
            types.record(ty).and_then(|record| record.fields.last()).is_some_and(|last| types[last.ty].bytes.is_none());
        Global {
            sym,
            name: name.to_owned(),
            bytes: types[ty].bytes.filter(|_| !is_flexible),
            init: contents,
            tentative: init.is_none(),
            external: false,
            constant: (types[ty].constant || types[element].constant) && !types[ty].volatile,
            system: false,
            has_fields: types.has_fields(ty),
            escapes: false,
            mentions,
            records: Vec::new(),
        }
    }

    pub(super) fn string(&mut self, text: Option<&[u8]>, ty: TypeId) -> Object {
        let bytes = self.cx.types[ty].bytes;
        let sym = match text {
            Some(text) => Sym::of(&(text, bytes)),
            None => Sym::of(&(&self.unit.file, self.unit.globals.len())),
        };
        if self.lowered_globals.insert(sym) {
            let name =
                text.map_or("L\"...\"".to_owned(), |text| format!("\"{}\"", text[..text.len().min(32)].escape_ascii()));
            let plain = self.object(sym, &name, ty, None);
            self.unit.globals.push(Global {
                init: text.map(|text| Init::Text(text.to_vec())),
                constant: true,
                has_fields: false,
                ..plain
            });
        }
        Object::Global(sym)
    }

    fn contents(&mut self, ty: TypeId, init: &ast::Expr, mentions: &mut Vec<Object>) -> Option<Init> {
        let Some(pieces) = initializers::flatten(self.cx.types, ty, init) else {
            self.mentioned(init, mentions);
            return None;
        };
        let mut cells: BTreeMap<u64, InitCell> = BTreeMap::new();
        for (Member { offset, ty, .. }, piece, access) in
            pieces.into_iter().map(|(at, piece)| (at, piece, self.cx.types.access(at))).collect::<Vec<_>>()
        {
            let width = access
                .map(|access| u64::from(access.width))
                .or(self.cx.types[ty].bytes.map(|bytes| bytes * 8))
                .unwrap_or(1 << 40);
            let overridden =
                cells.range(..offset + width).rev().take_while(|(_, cell)| cell.offset + cell.width > offset);
            for cell in overridden.map(|(_, cell)| *cell).collect::<Vec<_>>() {
                cells.remove(&cell.offset);
                if cell.offset < offset || cell.offset + cell.width > offset + width {
                    self.mentioned(init, mentions);
                    return None;
                }
            }
            let mut put = |offset, width, value| {
                if value != Constant::Int(0) && width > 0 {
                    cells.insert(offset, InitCell { offset, width, value });
                }
            };
            match (piece, access) {
                (Piece::Zero, _) => {}
                (Piece::Text(ast::Expr { kind: ExprKind::Text(Some(text)), .. }), _) => {
                    for (at, byte) in (offset..offset + width).step_by(8).zip(text) {
                        put(at, 8, Constant::Int((*byte).into()));
                    }
                }
                (Piece::Value(expr), Some(access)) => {
                    let value = self.fold(expr);
                    let value = match (self.cast(value, expr.ty, ty), access.ty) {
                        (Constant::Int(value), Scalar::Int(field)) => Constant::Int(field.wrap(value)),
                        (value, _) => value,
                    };
                    if value == Constant::Unknown {
                        self.mentioned(expr, mentions);
                    }
                    put(offset, width, value);
                }
                (Piece::Text(expr) | Piece::Value(expr), _) => {
                    self.mentioned(expr, mentions);
                    put(offset, width, Constant::Unknown);
                }
            }
        }
        Some(Init::Cells(cells.into_values().collect()))
    }

    fn mentioned(&self, expr: &ast::Expr, mentions: &mut Vec<Object>) {
        Part::Expr(expr).exprs(|part| match part.kind {
            ExprKind::Var(id) => {
                mentions.extend(self.cx.unit.variable(id).storage.as_ref().map(|it| Object::Global(it.sym)))
            }
            ExprKind::Function(id) => mentions.push(Object::Function(self.cx.unit.function(id).sym)),
            _ => {}
        });
    }

    /// The value of a constant expression, as the compiler computes it.
    pub(super) fn fold(&mut self, expr: &ast::Expr) -> Constant {
        self.try_fold(expr).unwrap_or(Constant::Unknown)
    }

    fn fold_int(&mut self, expr: &ast::Expr) -> Option<eval::Operand> {
        let ty = self.cx.types.int(expr.ty).filter(|ty| ty.bits <= 128)?;
        if let Constant::Int(value) = self.try_fold(expr)? { Some((value, ty)) } else { None }
    }

    fn fold_truth(&mut self, expr: &ast::Expr) -> Option<bool> {
        truth(self.try_fold(expr)?)
    }

    fn try_fold(&mut self, expr: &ast::Expr) -> Option<Constant> {
        let flag = |holds: bool| Constant::Int(holds.into());
        Some(match &expr.kind {
            _ if matches!(self.cx.types[expr.ty].kind, Kind::Array(..) | Kind::Function { .. }) => {
                self.fold_address(expr)?
            }
            ExprKind::Int(value) => Constant::Int(*value),
            ExprKind::Float(value) => Constant::Float(value.to_bits()),
            ExprKind::LabelAddress(name) => {
                let block = *self.labels.get(name)?;
                self.addressed_labels.insert(block);
                Constant::Int(i128::from(block.0) + 1)
            }
            ExprKind::Cast { operand, .. } => {
                let value = self.try_fold(operand)?;
                self.cast(value, operand.ty, expr.ty)
            }
            ExprKind::Unary(Unary::Address, operand) => self.fold_address(operand)?,
            ExprKind::Unary(Unary::Not, operand) => flag(!self.fold_truth(operand)?),
            ExprKind::Unary(Unary::Complement, operand) => {
                self.fold_int(operand).map(|(value, ty)| Constant::Int(ty.wrap(!value)))?
            }
            ExprKind::Unary(Unary::Negate, operand) => self.fold_arithmetic(Op::Neg, operand, operand, expr.ty)?,
            ExprKind::Binary(Binary::Arith(op), a, b) => self.fold_arithmetic(*op, a, b, expr.ty)?,
            ExprKind::Binary(Binary::Bits(op), a, b) => {
                Constant::Int(eval::bits(*op, self.fold_int(a)?.0, self.fold_int(b)?.0))
            }
            ExprKind::Binary(Binary::Compare(op), a, b) => {
                let a = self.fold_int(a)?;
                let b = self.fold_int(b)?;
                flag(op.holds(a.1.meaning(a.0).cmp(&b.1.meaning(b.0))))
            }
            ExprKind::Binary(Binary::And, a, b) => flag(self.fold_truth(a)? && self.fold_truth(b)?),
            ExprKind::Binary(Binary::Or, a, b) => flag(self.fold_truth(a)? || self.fold_truth(b)?),
            ExprKind::Conditional(test, Some(yes), no) => {
                let chosen = if self.fold_truth(test)? { yes } else { no };
                self.try_fold(chosen)?
            }
            // Compilers accept the name of a constant where the standard wants a literal.
            ExprKind::Var(id) if self.cx.types[expr.ty].constant && !self.cx.types[expr.ty].volatile => {
                let storage = self.cx.unit.variable(*id).storage.as_ref().filter(|storage| !storage.doubtful)?;
                let init =
                    storage.init.as_ref().filter(|init| !matches!(init.without_casts().kind, ExprKind::Var(_)))?;
                let mut is_cyclic = false;
                Part::Expr(init)
                    .exprs(|part| is_cyclic |= matches!(part.kind, ExprKind::Var(other) if other.0 >= id.0));
                self.try_fold(Some(init).filter(|_| !is_cyclic)?)?
            }
            _ => return None,
        })
    }

    fn fold_arithmetic(&mut self, op: Op, a: &ast::Expr, b: &ast::Expr, ty: TypeId) -> Option<Constant> {
        match self.cx.types.scalar(ty)? {
            Scalar::Int(ty) => {
                let x = self.fold_int(a)?;
                match eval::apply(op, ty, x, if op == Op::Neg { x } else { self.fold_int(b)? }) {
                    Outcome::Exact(value) | Outcome::Overflow(value) => Some(Constant::Int(value)),
                    Outcome::Undefined => None,
                }
            }
            Scalar::Float(width) => {
                let x = self.try_fold(a)?;
                let (Constant::Float(x), Constant::Float(y)) = (x, if op == Op::Neg { x } else { self.try_fold(b)? })
                else {
                    return None;
                };
                Some(Constant::Float(eval::float(op, width, f64::from_bits(x), f64::from_bits(y))?.to_bits()))
            }
            Scalar::Pointer => {
                let (pointer, index) = if self.cx.types.int(a.ty).is_some() { (b, a) } else { (a, b) };
                let stride =
                    self.cx.types.stride(self.cx.types.pointee(ty)?)? as i64 * if op == Op::Sub { -1 } else { 1 };
                let bytes = i64::try_from(self.fold_int(index)?.0).ok()?.checked_mul(stride)?;
                moved(self.try_fold(pointer)?, bytes)
            }
        }
    }

    fn fold_address(&mut self, expr: &ast::Expr) -> Option<Constant> {
        let object = match &expr.kind {
            ExprKind::Var(id) => Object::Global(self.cx.unit.variable(*id).storage.as_ref()?.sym),
            ExprKind::Function(id) => Object::Function(self.cx.unit.function(*id).sym),
            ExprKind::Text(text) => self.string(text.as_deref(), expr.ty),
            ExprKind::Unary(Unary::Deref, pointer) => return self.try_fold(pointer),
            ExprKind::Member(base, name) => {
                let member = self.cx.types.member(Member::whole(base.ty, Alias::Plain), name)?;
                return moved(self.fold_address(base)?, (member.offset / 8) as i64);
            }
            ExprKind::CompoundLiteral(init) => {
                let sym = Sym::of(&(&self.unit.file, "literal", self.lowered_globals.len()));
                self.lowered_globals.insert(sym);
                let global = self.object(sym, "(compound literal)", expr.ty, Some(init));
                self.unit.globals.push(global);
                Object::Global(sym)
            }
            _ => return None,
        };
        Some(Constant::Addr(object, 0))
    }

    fn cast(&self, value: Constant, from: TypeId, to: TypeId) -> Constant {
        let types = &self.cx.types;
        let converted = match (value, types.scalar(to)) {
            _ if types[to].kind == Kind::Bool => truth(value).map(|holds| Constant::Int(holds.into())),
            (Constant::Int(value), Some(Scalar::Int(ty))) => (ty.bits <= 128).then(|| Constant::Int(ty.wrap(value))),
            (Constant::Int(value), Some(Scalar::Pointer)) => Some(Constant::Int(types.target.size_type().wrap(value))),
            (Constant::Int(value), Some(Scalar::Float(width))) => types
                .int(from)
                .and_then(|ty| eval::int_to_float((value, ty), width))
                .map(|value| Constant::Float(value.to_bits())),
            (Constant::Float(bits), Some(Scalar::Float(width))) => {
                eval::round(f64::from_bits(bits), width).map(|value| Constant::Float(value.to_bits()))
            }
            (Constant::Float(bits), Some(Scalar::Int(ty)))
                if matches!(types.scalar(from), Some(Scalar::Float(32 | 64))) =>
            {
                eval::float_to_int(f64::from_bits(bits), ty).map(Constant::Int)
            }
            (Constant::Addr(..), Some(Scalar::Pointer)) => Some(value),
            _ => None,
        };
        converted.unwrap_or(Constant::Unknown)
    }
}

fn truth(value: Constant) -> Option<bool> {
    match value {
        Constant::Int(value) => Some(value != 0),
        Constant::Float(bits) => Some(f64::from_bits(bits) != 0.0),
        Constant::Addr(..) | Constant::Unknown => None,
    }
}

fn moved(pointer: Constant, bytes: i64) -> Option<Constant> {
    match pointer {
        Constant::Addr(object, offset) => Some(Constant::Addr(object, offset.checked_add(bytes)?)),
        Constant::Int(address) => Some(Constant::Int(address + i128::from(bytes))),
        _ => None,
    }
}
