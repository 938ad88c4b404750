//! Expressions become instructions, with a primitive for each operation that can fail.

use super::function::Lowerer;
use super::places::Lvalue;
use crate::core::{
    BlockId, CheckId, Comparison, Exit, Expr, Instr, IntType, Intent, Op, Primitive, Scalar, Subject, Unmodelled, eval,
};
use crate::frontend::ast::{self, Binary, ExprKind, StmtKind, Unary};
use crate::frontend::types::{Kind, TypeId};
use crate::rule::Rule;

pub(super) fn convert_scalar(value: Expr, from: Scalar, to: Scalar) -> Expr {
    match (value, from, to) {
        (value, ..) if from == to => value,
        (value, Scalar::Int(from), Scalar::Int(to)) if to.includes(from) => value,
        (Expr::Int(value), Scalar::Int(_), Scalar::Int(to))
            if to.limits().is_some() || value >= 0 && to.wrap(value) == value =>
        {
            Expr::Int(to.wrap(value))
        }
        (Expr::Int(0), Scalar::Int(_), Scalar::Pointer) => Expr::Int(0),
        (Expr::Float(bits), Scalar::Float(32 | 64), Scalar::Int(to))
            if eval::float_to_int(f64::from_bits(bits), to).is_some() =>
        {
            Expr::Int(f64::from_bits(bits) as i128)
        }
        (value, ..) => Expr::Convert(from, to, Box::new(value)),
    }
}

fn zero(ty: Scalar) -> Expr {
    if matches!(ty, Scalar::Float(_)) { Expr::Float(0) } else { Expr::Int(0) }
}

/// An operand, as C has converted it.
struct Operand {
    value: Expr,
    ty: TypeId,
    /// Its type before promotion, where that was narrower than `int`.
    promoted: Option<String>,
}

impl<'a> Lowerer<'_, 'a> {
    pub fn effects(&mut self, expr: &'a ast::Expr) {
        match &expr.kind {
            ExprKind::Unary(Unary::Step(op, _), target) => {
                self.step(expr, *op, false, target);
            }
            ExprKind::Binary(Binary::Comma, a, b) => {
                for part in [a, b] {
                    self.effects(part);
                }
            }
            _ => {
                self.value(expr);
            }
        }
    }

    /// The core type of a value. What is no scalar is handled by its address.
    pub fn scalar(&self, ty: TypeId) -> Scalar {
        self.types().scalar(ty).unwrap_or(Scalar::Pointer)
    }

    pub fn value(&mut self, expr: &'a ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Int(value) => Expr::Int(*value),
            ExprKind::Float(value) => Expr::Float(value.to_bits()),
            ExprKind::Var(_)
            | ExprKind::Function(_)
            | ExprKind::Text(_)
            | ExprKind::Member(..)
            | ExprKind::CompoundLiteral(_)
            | ExprKind::Unary(Unary::Deref, _) => {
                let place = self.place(expr);
                self.read(&place)
            }
            ExprKind::LabelAddress(name) => {
                let block = self.label(name);
                self.outer.addressed_labels.insert(block);
                Expr::Int(i128::from(block.0) + 1)
            }
            ExprKind::Unary(op, operand) => self.unary(expr, *op, operand),
            ExprKind::Binary(Binary::Comma, a, b) => {
                self.effects(a);
                self.value(b)
            }
            ExprKind::Binary(Binary::And | Binary::Or, ..) => self.choose(
                expr.ty,
                |this, yes, no| this.branch(expr, yes, no, yes),
                |_, holds| Expr::Int(holds.into()),
            ),
            ExprKind::Binary(op, a, b) => {
                let a = self.operand(a);
                let b = self.operand(b);
                self.binary(expr, *op, a, b, expr.ty)
            }
            ExprKind::Assign(None, target, source) => {
                let value = self.value(source);
                let place = self.place(target);
                self.check_bit_field(&place, &value, source);
                self.write(&place, value, source.ty)
            }
            ExprKind::Assign(Some(op), target, source) => {
                let source = self.operand(source);
                let place = self.place(target);
                let old = self.read(&place);
                self.update(expr, &place, old, *op, source)
            }
            ExprKind::Cast { operand, implicit } => {
                let value = self.value(operand);
                self.checked_conversion(value, operand.ty, expr.ty, expr, *implicit)
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments),
            ExprKind::Conditional(test, Some(yes), no) => self.choose(
                expr.ty,
                |this, yes, no| this.branch(test, yes, no, yes),
                |this, holds| this.value_as(if holds { yes } else { no }, expr.ty),
            ),
            ExprKind::Conditional(test, None, other) => {
                let value = self.value(test);
                let ty = self.scalar(test.ty);
                let value = self.snapshot(value, ty);
                let is_set = Expr::compare(Comparison::Ne, ty, value.clone(), zero(ty));
                self.choose(
                    expr.ty,
                    |this, yes, no| this.switch_to(Exit::Branch(is_set, yes, no), yes),
                    |this, holds| {
                        if holds {
                            this.convert(value.clone(), test.ty, expr.ty)
                        } else {
                            this.value_as(other, expr.ty)
                        }
                    },
                )
            }
            ExprKind::OneOf(arms) => self.one_of(arms, expr.ty),
            ExprKind::Statements(all) => self.scoped(|this| {
                let (last, before) = all.split_last().map_or((None, &all[..]), |(last, before)| (Some(last), before));
                for stmt in before {
                    this.stmt(stmt);
                }
                match last {
                    Some(ast::Stmt { kind: StmtKind::Expr(last), .. }) => {
                        let value = this.value_as(last, expr.ty);
                        this.snapshot(value, this.scalar(expr.ty))
                    }
                    _ => {
                        if let Some(stmt) = last {
                            this.stmt(stmt);
                        }
                        this.unknown_value(expr.ty, Unmodelled::Expression)
                    }
                }
            }),
            ExprKind::VariableSize { operands, of, element_bytes } => {
                self.variable_size(operands, *of, *element_bytes, expr.location)
            }
            ExprKind::List(items) => {
                for (_, item) in items {
                    self.give_away(item, Unmodelled::Type);
                }
                self.unknown_value(expr.ty, Unmodelled::Type)
            }
            ExprKind::Unmodelled(why, operands) => {
                for operand in operands {
                    // `va_arg` moves its list on, and writes nothing else.
                    match (why, &operand.without_casts().kind) {
                        (Unmodelled::VariableArguments, ExprKind::Var(_)) => self.advance_list(operand.without_casts()),
                        _ => self.give_away(operand, *why),
                    }
                }
                self.unknown_value(expr.ty, *why)
            }
        }
    }

    pub fn advance_list(&mut self, list: &'a ast::Expr) {
        match self.place(list) {
            Lvalue::Memory(address, ..) => self.emit(Instr::Clobber(Some(address), Unmodelled::VariableArguments)),
            register => self.clobber(&register, Unmodelled::VariableArguments),
        }
    }

    fn value_as(&mut self, expr: &'a ast::Expr, ty: TypeId) -> Expr {
        let value = self.value(expr);
        self.convert(value, expr.ty, ty)
    }

    pub fn unknown_value(&mut self, ty: TypeId, why: Unmodelled) -> Expr {
        match self.types().scalar(ty) {
            Some(scalar) => self.any(scalar, why),
            None if self.types()[ty].kind == Kind::Void => Expr::Int(0),
            None => {
                let address = self.scratch(ty);
                self.emit(Instr::Clobber(Some(address.clone()), why));
                address
            }
        }
    }

    /// A value that depends on a branch. `test` leaves the first of its blocks current.
    fn choose(
        &mut self,
        ty: TypeId,
        test: impl FnOnce(&mut Self, BlockId, BlockId),
        mut arm: impl FnMut(&mut Self, bool) -> Expr,
    ) -> Expr {
        let result = self.temporary(self.scalar(ty));
        let yes = self.block();
        let no = self.block();
        let after = self.block();
        test(self, yes, no);
        for (holds, next) in [(true, no), (false, after)] {
            let value = arm(self, holds);
            self.emit(Instr::Assign(result, value));
            self.switch_to(Exit::Goto(after), next);
        }
        Expr::Var(result)
    }

    fn one_of(&mut self, arms: &'a [ast::Expr], ty: TypeId) -> Expr {
        if let [only] = arms {
            return self.value_as(only, ty);
        }
        let pick = self.any(Scalar::Int(IntType::BOOL), Unmodelled::Expression);
        let arm = |this: &mut Self, first| this.one_of(if first { &arms[..1] } else { &arms[1..] }, ty);
        self.choose(ty, |this, yes, no| this.switch_to(Exit::Branch(pick, yes, no), yes), arm)
    }

    /// Jumps on a condition, and goes on lowering in `next`.
    pub fn branch(&mut self, test: &'a ast::Expr, yes: BlockId, no: BlockId, next: BlockId) {
        let is_zero = |expr: &ast::Expr| matches!(expr.without_casts().kind, ExprKind::Int(0));
        let is_unsigned = |expr: &ast::Expr| self.types().int(expr.ty).is_some_and(|ty| !ty.signed);
        match &test.kind {
            ExprKind::Int(value) => self.switch_to(Exit::Goto(if *value != 0 { yes } else { no }), next),
            ExprKind::Unary(Unary::Not, inner) => self.branch(inner, no, yes, next),
            ExprKind::Binary(Binary::Compare(Comparison::Eq), a, b) if is_zero(b) => self.branch(a, no, yes, next),
            ExprKind::Binary(Binary::Compare(Comparison::Ne), a, b) if is_zero(b) => self.branch(a, yes, no, next),
            ExprKind::Binary(Binary::Compare(Comparison::Gt), a, b) if is_zero(b) && is_unsigned(a) => {
                self.branch(a, yes, no, next)
            }
            ExprKind::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                let second = self.block();
                if *op == Binary::And {
                    self.branch(a, second, no, second)
                } else {
                    self.branch(a, yes, second, second)
                }
                self.branch(b, yes, no, next);
            }
            ExprKind::Cast { operand, .. }
                if self
                    .types()
                    .int(test.ty)
                    .zip(self.types().int(operand.ty))
                    .is_some_and(|(to, from)| to.includes(from)) =>
            {
                self.branch(operand, yes, no, next);
            }
            ExprKind::Call(callee, arguments)
                if self.builtin_name(callee) == Some("expect") && arguments.len() == 2 =>
            {
                self.effects(&arguments[1]);
                self.branch(&arguments[0], yes, no, next);
            }
            _ => {
                let first_check = self.body.checks.len();
                let value = self.value(test);
                if let ExprKind::Unary(Unary::Step(Op::Sub, true), counter) = &test.kind
                    && self.body.checks.get(first_check).is_some_and(|check| check.rule == Rule::UnsignedWrap)
                    && matches!(counter.kind, ExprKind::Var(_))
                    && let Lvalue::Register(var, _) = self.place(counter)
                {
                    self.countdowns.push((CheckId(first_check as u32), var, no));
                }
                let value = self.truth(value, test.ty);
                self.switch_to(Exit::Branch(value, yes, no), next);
            }
        }
    }

    /// An integer that is zero exactly where the value is.
    fn truth(&mut self, value: Expr, ty: TypeId) -> Expr {
        match self.scalar(ty) {
            _ if self.types().is_aggregate(ty) => self.any(Scalar::Int(IntType::BOOL), Unmodelled::Type),
            Scalar::Int(_) => value,
            other => Expr::compare(Comparison::Ne, other, value, zero(other)),
        }
    }

    pub fn convert(&mut self, value: Expr, from: TypeId, to: TypeId) -> Expr {
        let source = &self.types()[from].kind;
        let target = &self.types()[to].kind;
        match (source, target) {
            (_, Kind::Void) => Expr::Int(0),
            (Kind::Record(_), Kind::Record(_)) | (Kind::Bool, Kind::Bool) => value,
            (Kind::Opaque(_), Kind::Opaque(_)) if self.types()[from].bytes == self.types()[to].bytes => value,
            // A cast to a union, or to or from a type without a model.
            (Kind::Void | Kind::Record(_) | Kind::Opaque(_), _) | (_, Kind::Record(_) | Kind::Opaque(_)) => {
                if matches!(source, Kind::Pointer(_)) {
                    let pointer = self.snapshot(value, Scalar::Pointer);
                    self.emit(Instr::Clobber(Some(pointer), Unmodelled::Type));
                }
                self.unknown_value(to, Unmodelled::Type)
            }
            (_, Kind::Bool) => Expr::compare(Comparison::Ne, self.scalar(from), value, zero(self.scalar(from))),
            _ => convert_scalar(value, self.scalar(from), self.scalar(to)),
        }
    }

    fn checked_conversion(&mut self, value: Expr, from: TypeId, to: TypeId, at: &ast::Expr, implicit: bool) -> Expr {
        if let Some(target) =
            self.types().int(to).filter(|_| self.outer.options.conversions && self.types()[to].kind != Kind::Bool)
        {
            match self.types().scalar(from) {
                Some(Scalar::Int(source)) if implicit => self.check_narrowing(value.clone(), source, target, to, at),
                Some(source @ Scalar::Float(_)) => {
                    let whole = convert_scalar(value.clone(), source, Scalar::Int(IntType::signed(128)));
                    self.check_narrowing(whole, IntType::signed(128), target, to, at);
                }
                _ => {}
            }
        }
        self.convert(value, from, to)
    }

    fn check_bit_field(&mut self, place: &Lvalue, value: &Expr, source: &ast::Expr) {
        if let Lvalue::Memory(_, member, _) = place
            && self.outer.options.conversions
            && let Some((from, to)) =
                self.types().int(member.ty).zip(self.types().access(*member).and_then(|access| access.ty.int()))
        {
            self.check_narrowing(value.clone(), from, to, member.ty, source);
        }
    }

    fn check_narrowing(&mut self, value: Expr, from: IntType, to: IntType, named: TypeId, at: &ast::Expr) {
        let always_fits = to.includes(from)
            || matches!(value, Expr::Compare(..))
            || matches!(value, Expr::Int(value) if to.wrap(value) == value && value >= 0);
        if !always_fits {
            let type_name = self.types()[named].name.clone();
            self.primitive(at, Op::Narrow, to, vec![(value, from)], type_name, None);
        }
    }

    fn operand(&mut self, expr: &'a ast::Expr) -> Operand {
        let mut written = expr;
        while let ExprKind::Cast { operand, implicit: true } = &written.kind {
            written = operand;
        }
        let types = self.types();
        let is_narrow = types.int(written.ty).is_some_and(|ty| !ty.signed && Some(ty) != types.int(expr.ty));
        let promoted =
            (is_narrow && types.int(expr.ty) == Some(types.int_type())).then(|| types[written.ty].name.clone());
        Operand { value: self.value(expr), ty: expr.ty, promoted }
    }

    fn unary(&mut self, expr: &'a ast::Expr, op: Unary, operand: &'a ast::Expr) -> Expr {
        match op {
            Unary::Address | Unary::Deref => {
                let place = self.place(operand);
                return self.address(place);
            }
            Unary::Step(op, gives_old) => return self.step(expr, op, gives_old, operand),
            _ => {}
        }
        let Operand { value, promoted, .. } = self.operand(operand);
        match (op, self.types().scalar(expr.ty)) {
            (Unary::Not, Some(Scalar::Int(ty))) => {
                let value = self.truth(value, operand.ty);
                Expr::compare(
                    Comparison::Eq,
                    Scalar::Int(self.types().int(operand.ty).unwrap_or(ty)),
                    value,
                    Expr::Int(0),
                )
            }
            (Unary::Complement, Some(Scalar::Int(ty))) => match value {
                Expr::Int(value) if ty.limits().is_some() => Expr::Int(ty.wrap(!value)),
                value => Expr::Complement(ty, Box::new(value)),
            },
            (Unary::Negate, Some(Scalar::Int(ty))) => match (&operand.kind, value) {
                // A negative literal is a number to its reader, not an operation.
                (ExprKind::Int(value @ 0..), _) if ty.signed => Expr::Int(-value),
                (_, value) => {
                    self.primitive(expr, Op::Neg, ty, vec![(value, ty)], self.types()[expr.ty].name.clone(), promoted)
                }
            },
            (Unary::Negate, Some(Scalar::Float(width))) => {
                Expr::FloatOp(Op::Neg, width, Box::new(value), Box::new(Expr::Float(0)))
            }
            (Unary::Negate, _) => self.opaque_operation(expr, Op::Neg, expr.ty),
            _ => self.unknown_value(expr.ty, Unmodelled::Type),
        }
    }

    fn step(&mut self, expr: &'a ast::Expr, op: Op, gives_old: bool, target: &'a ast::Expr) -> Expr {
        let place = self.place(target);
        let mut old = self.read(&place);
        if gives_old && let Lvalue::Register(..) = place {
            old = self.snapshot(old, self.scalar(target.ty));
        }
        let one = match self.scalar(target.ty) {
            Scalar::Float(_) => Operand { value: Expr::Float(1f64.to_bits()), ty: target.ty, promoted: None },
            _ => Operand { value: Expr::Int(1), ty: self.promoted(&place), promoted: None },
        };
        let new = self.update(expr, &place, old.clone(), Binary::Arith(op), one);
        if gives_old { old } else { new }
    }

    /// The type that an lvalue's value computes in. For a pointer, the type of its index.
    fn promoted(&mut self, place: &Lvalue) -> TypeId {
        let types = &mut *self.outer.cx.types;
        let ty = place.ty();
        let held = if let Lvalue::Memory(_, member, _) = place {
            types.access(*member).and_then(|access| access.ty.int())
        } else {
            types.int(ty)
        };
        let int = types.int_type();
        match held {
            Some(held)
                if types[ty].bit_precise
                    || held.bits > int.bits
                    || Some(held) == types.int(ty) && held.bits == int.bits =>
            {
                ty
            }
            Some(held) if !int.includes(held) => types.integer(held, "unsigned int"),
            _ => types.integer(int, "int"),
        }
    }

    /// `place op= source`. Clang has converted `source` to the type computed in, except for a shift.
    fn update(&mut self, expr: &'a ast::Expr, place: &Lvalue, old: Expr, op: Binary, source: Operand) -> Expr {
        let own = place.ty();
        let ty = match (op, self.types().scalar(own)) {
            (_, None | Some(Scalar::Pointer)) => own,
            (Binary::Arith(Op::Shl | Op::Shr), _) => self.promoted(place),
            _ => source.ty,
        };
        let is_narrow =
            self.types().int(own).is_some_and(|ty| !ty.signed) && self.types().int(ty) == Some(self.types().int_type());
        let promoted = is_narrow.then(|| self.types()[own].name.clone());
        let old = Operand { value: self.convert(old, own, ty), ty, promoted };
        let new = self.binary(expr, op, old, source, ty);
        let new = self.checked_conversion(new, ty, own, expr, true);
        self.check_bit_field(place, &new, expr);
        self.write(place, new, own)
    }

    fn binary(&mut self, expr: &'a ast::Expr, op: Binary, a: Operand, b: Operand, ty: TypeId) -> Expr {
        let left = self.types().scalar(a.ty);
        let right = self.types().scalar(b.ty);
        let x = Box::new(a.value);
        let y = Box::new(b.value);
        match (op, left, right) {
            (Binary::Arith(op), ..) if self.types().is_aggregate(ty) => self.opaque_operation(expr, op, ty),
            (Binary::Compare(op), Some(left), Some(right)) => {
                Expr::Compare(op, left, x, Box::new(convert_scalar(*y, right, left)))
            }
            (Binary::Bits(op), Some(Scalar::Int(left)), Some(Scalar::Int(_))) => match (&*x, &*y) {
                (Expr::Int(x), Expr::Int(y)) => Expr::Int(eval::bits(op, *x, *y)),
                _ => Expr::Bits(op, left, x, y),
            },
            (Binary::Arith(op), Some(Scalar::Int(left)), Some(Scalar::Int(right))) => self.primitive(
                expr,
                op,
                left,
                vec![(*x, left), (*y, right)],
                self.types()[ty].name.clone(),
                a.promoted.or(b.promoted),
            ),
            (Binary::Arith(op), Some(Scalar::Float(width)), Some(Scalar::Float(_))) => Expr::FloatOp(op, width, x, y),
            (Binary::Arith(op), Some(Scalar::Pointer), Some(Scalar::Int(_))) => {
                self.advance(*x, *y, a.ty, if op == Op::Sub { -1 } else { 1 })
            }
            (Binary::Arith(_), Some(Scalar::Int(_)), Some(Scalar::Pointer)) => self.advance(*y, *x, b.ty, 1),
            (Binary::Arith(_), Some(Scalar::Pointer), Some(Scalar::Pointer)) => {
                match self.types().pointee(a.ty).and_then(|element| self.types().stride(element)) {
                    Some(stride @ 1..) => Expr::Distance(x, y, stride as i64),
                    _ => self.unknown_value(ty, Unmodelled::VariableLength),
                }
            }
            _ => self.unknown_value(ty, Unmodelled::Type),
        }
    }

    /// An operation on complex or vector integers keeps its checks, on operands that are not known.
    fn opaque_operation(&mut self, expr: &'a ast::Expr, op: Op, ty: TypeId) -> Expr {
        if let Kind::Opaque(Some(element)) = self.types()[ty].kind {
            let args = (0..if op == Op::Neg { 1 } else { 2 })
                .map(|_| (self.any(Scalar::Int(element), Unmodelled::Type), element))
                .collect();
            self.primitive(expr, op, element, args, self.types()[ty].name.clone(), None);
        }
        self.unknown_value(ty, Unmodelled::Type)
    }

    pub fn primitive(
        &mut self,
        expr: &ast::Expr,
        op: Op,
        ty: IntType,
        args: Vec<(Expr, IntType)>,
        type_name: String,
        promoted: Option<String>,
    ) -> Expr {
        let is_signed_cast = |mut operand: &ast::Expr| {
            while let ExprKind::Cast { operand: inner, implicit: true } = &operand.kind {
                operand = inner;
            }
            matches!(&operand.kind, ExprKind::Cast { operand: inner, .. }
                if self.types().int(inner.ty).is_some_and(|ty| ty.signed))
        };
        let signed_casts = match &expr.kind {
            ExprKind::Binary(_, a, b) | ExprKind::Assign(_, a, b) if !ty.signed => {
                [is_signed_cast(a), is_signed_cast(b)]
            }
            _ => [false; 2],
        };
        let site = self.site(expr.location);
        let subject = Subject::Operation { op, ty, type_name, promoted, signed_casts };
        let domain = match op {
            Op::Div | Op::Rem => self.check(Rule::DivisionByZero, site, subject.clone()),
            Op::Shl | Op::Shr => self.check(Rule::InvalidShift, site, subject.clone()),
            _ => None,
        };
        let attributes = self.source.attributes;
        let rule = match op {
            Op::Narrow => Some((Rule::LossyConversion, attributes.no_sanitize_conversion)),
            Op::Shr => None,
            _ if ty.signed => Some((Rule::SignedOverflow, attributes.no_sanitize_signed)),
            Op::Div | Op::Rem | Op::Shl => None,
            _ => Some((Rule::UnsignedWrap, attributes.no_sanitize_unsigned)),
        };
        let idiom = self.idioms.get(&std::ptr::from_ref(expr)).copied().filter(|_| !ty.signed && op != Op::Narrow);
        let intent = self
            .wraps
            .map(Intent::Wraps)
            .or(rule.and_then(|(_, exempt)| exempt.then_some(Intent::NoSanitize)))
            .or(idiom);
        let overflow = rule.and_then(|(rule, _)| self.check(rule, site, subject));
        if let Some(check) = overflow {
            self.body.checks[check.index()].intent = intent;
        }
        let wraps =
            !ty.signed || op == Op::Narrow || intent.is_some() || self.tree().signed_wraps || self.source.system;
        let result = self.temporary(Scalar::Int(ty));
        self.emit(Instr::Primitive(Primitive { result, op, ty, args, domain, overflow, wraps, wrapped: None }));
        Expr::Var(result)
    }
}
