//! Expressions, with the many meanings of libclang's `UnexposedExpr` told apart.

use super::Reader;
use super::ast::{Binary, Designator, Expr, ExprKind, Extent, Unary};
use super::clang::{Cursor, Value};
use super::types::{Kind, TypeId};
use crate::core::{BitOp, Comparison, Op, Unmodelled};
use crate::source::text;
use clang_sys::{
    CXBinaryOperator_Add, CXBinaryOperator_AddAssign, CXBinaryOperator_And, CXBinaryOperator_AndAssign,
    CXBinaryOperator_Assign, CXBinaryOperator_Comma, CXBinaryOperator_Div, CXBinaryOperator_DivAssign,
    CXBinaryOperator_EQ, CXBinaryOperator_GE, CXBinaryOperator_GT, CXBinaryOperator_LAnd, CXBinaryOperator_LE,
    CXBinaryOperator_LOr, CXBinaryOperator_LT, CXBinaryOperator_Mul, CXBinaryOperator_MulAssign, CXBinaryOperator_NE,
    CXBinaryOperator_Or, CXBinaryOperator_OrAssign, CXBinaryOperator_Rem, CXBinaryOperator_RemAssign,
    CXBinaryOperator_Shl, CXBinaryOperator_ShlAssign, CXBinaryOperator_Shr, CXBinaryOperator_ShrAssign,
    CXBinaryOperator_Sub, CXBinaryOperator_SubAssign, CXBinaryOperator_Xor, CXBinaryOperator_XorAssign,
    CXBinaryOperatorKind, CXCursor_AddrLabelExpr, CXCursor_ArraySubscriptExpr, CXCursor_BinaryOperator,
    CXCursor_CStyleCastExpr, CXCursor_CXXBoolLiteralExpr, CXCursor_CXXNullPtrLiteralExpr, CXCursor_CallExpr,
    CXCursor_CharacterLiteral, CXCursor_CompoundAssignOperator, CXCursor_CompoundLiteralExpr,
    CXCursor_ConditionalOperator, CXCursor_DeclRefExpr, CXCursor_EnumConstantDecl, CXCursor_FloatingLiteral,
    CXCursor_FunctionDecl, CXCursor_GenericSelectionExpr, CXCursor_InitListExpr, CXCursor_IntegerLiteral,
    CXCursor_MemberRef, CXCursor_MemberRefExpr, CXCursor_ParenExpr, CXCursor_ParmDecl, CXCursor_StmtExpr,
    CXCursor_StringLiteral, CXCursor_TypedefDecl, CXCursor_UnaryExpr, CXCursor_UnaryOperator, CXCursor_UnexposedExpr,
    CXCursor_VarDecl, CXType_ConstantArray, CXType_Enum, CXType_Void, CXUnaryOperator_AddrOf, CXUnaryOperator_Deref,
    CXUnaryOperator_Extension, CXUnaryOperator_LNot, CXUnaryOperator_Minus, CXUnaryOperator_Not, CXUnaryOperator_Plus,
    CXUnaryOperator_PostDec, CXUnaryOperator_PostInc, CXUnaryOperator_PreDec, CXUnaryOperator_PreInc,
    CXUnaryOperator_Real,
};

impl<'u> Reader<'u> {
    pub(super) fn expr(&mut self, cursor: Cursor<'u>) -> Expr {
        let ty = self.type_of(cursor);
        let expr = if self.current.descend() { self.read_expr(cursor, ty) } else { None };
        self.current.depth -= 1;
        expr.unwrap_or_else(|| {
            self.current.fail("it has a kind of expression that is not understood");
            Expr::new(ExprKind::Unmodelled(Unmodelled::Expression, Vec::new()), ty)
        })
    }

    fn operand(&mut self, cursor: Cursor<'u>) -> Box<Expr> {
        Box::new(self.expr(cursor))
    }

    fn read_expr(&mut self, cursor: Cursor<'u>, ty: TypeId) -> Option<Expr> {
        let simple = |kind| Some(Expr::new(kind, ty));
        match cursor.kind() {
            CXCursor_IntegerLiteral if self.unit.types.int(ty)?.bits > 64 => {
                return simple(ExprKind::Unmodelled(Unmodelled::Expression, Vec::new()));
            }
            CXCursor_IntegerLiteral
            | CXCursor_CharacterLiteral
            | CXCursor_FloatingLiteral
            | CXCursor_CXXBoolLiteralExpr => {
                return simple(self.constant(cursor, ty)?);
            }
            CXCursor_CXXNullPtrLiteralExpr => return simple(ExprKind::Int(0)),
            CXCursor_StringLiteral => return simple(ExprKind::Text(text::unescape(cursor.name().as_bytes()))),
            CXCursor_DeclRefExpr => return self.reference(cursor.referenced()?, ty),
            _ => {}
        }
        let all = cursor.children();
        let children: Vec<_> = all.iter().copied().filter(|child| child.is_expression()).collect();
        // No operator gives an array: libclang shows an array parameter's type as it was written.
        let value_type = self.unit.types.decay(ty);
        let value = |kind, location| Some(Expr { kind, ty: value_type, location });
        match (cursor.kind(), children.as_slice()) {
            (CXCursor_ParenExpr, &[inner]) => Some(self.expr(inner)),
            (CXCursor_UnexposedExpr, _) => self.unexposed(cursor, &children, value_type),
            (CXCursor_UnaryOperator, &[operand]) => self.unary(cursor, operand, value_type),
            (CXCursor_BinaryOperator | CXCursor_CompoundAssignOperator, &[left, right]) => {
                let (op, assigns) = binary_operator(cursor.binary_operator())?;
                let operands = (self.operand(left), self.operand(right));
                let location = match op {
                    // libclang walks a whole chain of operators to find where one starts.
                    _ if self.current.failure.is_some() => None,
                    Some(Binary::Arith(op)) => Some(self.locate_after(cursor, left, op.symbol(), Some(right))),
                    _ if assigns && op.is_some() => Some(self.locate(cursor, "")),
                    _ => None,
                };
                let (left, right) = operands;
                value(
                    if assigns { ExprKind::Assign(op, left, right) } else { ExprKind::Binary(op?, left, right) },
                    location,
                )
            }
            (CXCursor_ConditionalOperator, &[test, yes, no]) => {
                value(ExprKind::Conditional(self.operand(test), Some(self.operand(yes)), self.operand(no)), None)
            }
            (CXCursor_CStyleCastExpr, [bounds @ .., operand]) => {
                let bounds =
                    if self.unit.types[ty].variable { self.distinct_operands(bounds.to_vec()) } else { Vec::new() };
                let cast = self.cast(cursor, *operand, value_type, false);
                let then = |rest: Expr, first| {
                    Expr::new(ExprKind::Binary(Binary::Comma, Box::new(first), Box::new(rest)), value_type)
                };
                Some(bounds.into_iter().rev().fold(cast, then))
            }
            (CXCursor_ArraySubscriptExpr, &[a, b]) => {
                let a = self.operand(a);
                let b = self.operand(b);
                if self.unit.types.pointee(a.ty).or(self.unit.types.pointee(b.ty)).is_none() {
                    // An element of a vector.
                    let address = Expr::new(ExprKind::Unary(Unary::Address, a), self.unit.types.pointer_to(ty));
                    let pointer = address.ty;
                    return self.dereference(
                        cursor,
                        Expr::new(ExprKind::Binary(Binary::Arith(Op::Add), Box::new(address), b), pointer),
                    );
                }
                let pointer = if self.unit.types.pointee(a.ty).is_some() { a.ty } else { b.ty };
                self.dereference(cursor, Expr::new(ExprKind::Binary(Binary::Arith(Op::Add), a, b), pointer))
            }
            (CXCursor_MemberRefExpr, &[base]) => {
                let mut base = self.expr(base);
                if self.unit.types.pointee(base.ty).is_some() {
                    base = self.dereference(cursor, base)?;
                }
                let name = cursor.name();
                // The step into an anonymous member is found again from the next member's name.
                if name.is_empty() || name.contains(' ') {
                    Some(base)
                } else {
                    simple(ExprKind::Member(Box::new(base), name))
                }
            }
            (CXCursor_CallExpr, [callee, arguments @ ..]) => {
                let callee = self.operand(*callee);
                let location = self.locate(cursor, "");
                value(
                    ExprKind::Call(callee, arguments.iter().map(|&argument| self.expr(argument)).collect()),
                    Some(location),
                )
            }
            (CXCursor_UnaryExpr, _) => match self.constant(cursor, ty) {
                Some(size) => simple(size),
                None => Some(self.variable_size(cursor, children, ty)),
            },
            (CXCursor_InitListExpr, items) => {
                simple(ExprKind::List(items.iter().map(|&item| self.list_item(item)).collect::<Option<_>>()?))
            }
            (CXCursor_CompoundLiteralExpr, &[.., list]) => simple(ExprKind::CompoundLiteral(self.operand(list))),
            (CXCursor_StmtExpr, _) => value(
                ExprKind::Statements(all.last()?.children().into_iter().map(|stmt| self.stmt(stmt)).collect()),
                None,
            ),
            (CXCursor_AddrLabelExpr, _) => simple(ExprKind::LabelAddress(self.label(all.first()?.referenced()?))),
            (CXCursor_GenericSelectionExpr, [selector, arms @ ..]) => self.generic(cursor, *selector, arms, ty),
            _ => simple(ExprKind::Unmodelled(Unmodelled::Expression, self.distinct_operands(children))),
        }
    }

    fn constant(&self, cursor: Cursor<'u>, ty: TypeId) -> Option<ExprKind> {
        Some(match cursor.evaluate()? {
            Value::Int(value) => ExprKind::Int(self.unit.types.int(ty)?.wrap(value)),
            Value::Float(value) => ExprKind::Float(value),
        })
    }

    fn reference(&mut self, declaration: Cursor<'u>, ty: TypeId) -> Option<Expr> {
        Some(match declaration.kind() {
            CXCursor_EnumConstantDecl => {
                Expr::new(ExprKind::Int(self.unit.types.int(ty)?.wrap(declaration.enum_value())), ty)
            }
            CXCursor_FunctionDecl => {
                let id = self.function(declaration);
                Expr::new(ExprKind::Function(id), self.read_type(declaration.ty()))
            }
            CXCursor_VarDecl | CXCursor_ParmDecl => {
                let id = self.variable(declaration);
                Expr::new(ExprKind::Var(id), self.unit.variable(id).ty)
            }
            _ => return None,
        })
    }

    fn dereference(&mut self, cursor: Cursor<'u>, pointer: Expr) -> Option<Expr> {
        let ty = self.unit.types.pointee(pointer.ty)?;
        let location = Some(self.locate(cursor, ""));
        Some(Expr { kind: ExprKind::Unary(Unary::Deref, Box::new(pointer)), ty, location })
    }

    fn cast(&mut self, cursor: Cursor<'u>, operand: Cursor<'u>, ty: TypeId, implicit: bool) -> Expr {
        let operand = self.operand(operand);
        let types = &self.unit.types;
        let may_lose = match (types.scalar(operand.ty), types.int(ty)) {
            (Some(from), Some(to)) => {
                !matches!(operand.kind, ExprKind::Int(0..=127)) && !from.int().is_some_and(|from| to.includes(from))
            }
            _ => false,
        };
        Expr { kind: ExprKind::Cast { operand, implicit }, ty, location: may_lose.then(|| self.locate(cursor, "")) }
    }

    fn unary(&mut self, cursor: Cursor<'u>, child: Cursor<'u>, ty: TypeId) -> Option<Expr> {
        let operand = self.expr(child);
        let (op, location) = match cursor.unary_operator() {
            CXUnaryOperator_PostInc => (Unary::Step(Op::Add, true), Some(self.locate_after(cursor, child, "++", None))),
            CXUnaryOperator_PostDec => (Unary::Step(Op::Sub, true), Some(self.locate_after(cursor, child, "--", None))),
            CXUnaryOperator_PreInc => (Unary::Step(Op::Add, false), Some(self.locate(cursor, "++"))),
            CXUnaryOperator_PreDec => (Unary::Step(Op::Sub, false), Some(self.locate(cursor, "--"))),
            CXUnaryOperator_Minus => (Unary::Negate, Some(self.locate(cursor, "-"))),
            CXUnaryOperator_Not => (Unary::Complement, None),
            CXUnaryOperator_LNot => (Unary::Not, None),
            CXUnaryOperator_Deref => return self.dereference(cursor, operand),
            CXUnaryOperator_Plus | CXUnaryOperator_Extension => return Some(operand),
            CXUnaryOperator_AddrOf => {
                if let ExprKind::Var(id) = operand.kind {
                    self.unit.variables[id.0 as usize].addressed = true;
                }
                (Unary::Address, None)
            }
            // `__real__` and `__imag__`.
            _ if self.unit.types.scalar(operand.ty).is_some() && cursor.unary_operator() == CXUnaryOperator_Real => {
                return Some(operand);
            }
            _ => return Some(Expr::new(ExprKind::Unmodelled(Unmodelled::Type, vec![operand]), ty)),
        };
        Some(Expr { kind: ExprKind::Unary(op, Box::new(operand)), ty, location })
    }

    fn unexposed(&mut self, cursor: Cursor<'u>, children: &[Cursor<'u>], ty: TypeId) -> Option<Expr> {
        let starts_with =
            |child: Cursor| cursor.point().same_as(child.point()) || cursor.ends().0.same_as(child.ends().0);
        let kind = match *children {
            // `__func__` is an array, not a conversion of one.
            [text]
                if text.kind() == CXCursor_StringLiteral && cursor.ty().canonical().kind() == CXType_ConstantArray =>
            {
                return Some(self.expr(text));
            }
            [operand] if starts_with(operand) => return Some(self.cast(cursor, operand, ty, true)),
            [test, _, _, other] if starts_with(test) => {
                ExprKind::Conditional(self.operand(test), None, self.operand(other))
            }
            [test, yes, no] if self.is_integer(test) && matches!(test.evaluate(), Some(Value::Int(_))) => {
                // `__builtin_choose_expr`
                return Some(self.expr(if matches!(test.evaluate(), Some(Value::Int(0))) { no } else { yes }));
            }
            _ => match self.constant(cursor, ty).filter(|_| self.unit.types.int(ty).is_some_and(|ty| ty.bits <= 64)) {
                // `offsetof` and `__builtin_types_compatible_p`.
                Some(constant) => constant,
                None => {
                    let names_type = cursor.children().iter().any(|child| child.kind() == CXCursor_MemberRef);
                    let why = match children.len() {
                        _ if names_type => Unmodelled::Expression,
                        1 => Unmodelled::VariableArguments,
                        0 => Unmodelled::Expression,
                        _ => Unmodelled::Atomic,
                    };
                    ExprKind::Unmodelled(why, self.distinct_operands(children.to_vec()))
                }
            },
        };
        Some(Expr::new(kind, ty))
    }

    fn is_integer(&mut self, cursor: Cursor<'u>) -> bool {
        let ty = self.read_type(cursor.ty());
        self.unit.types.int(ty).is_some()
    }

    fn list_item(&mut self, item: Cursor<'u>) -> Option<(Vec<Designator>, Expr)> {
        if item.kind() != CXCursor_UnexposedExpr || item.ty().kind() != CXType_Void {
            return Some((Vec::new(), self.expr(item)));
        }
        let children = item.children();
        let (value, steps) = children.split_last()?;
        let mut designators = Vec::new();
        for (position, step) in steps.iter().enumerate() {
            if step.kind() == CXCursor_MemberRef {
                let name = step.name();
                if !name.is_empty() && !name.contains(' ') {
                    designators.push(Designator::Field(name));
                }
                continue;
            }
            let Some(Value::Int(index)) = step.evaluate() else { return None };
            let index = u64::try_from(index).ok()?;
            match designators.last_mut() {
                Some(Designator::Range(_, last)) if self.is_range(steps[position - 1], *step)? => *last = index,
                _ => designators.push(Designator::Range(index, index)),
            }
        }
        Some((designators, self.expr(*value)))
    }

    /// Tells `[a ... b]` from `[a][b]`, which have the same children.
    fn is_range(&self, first: Cursor<'u>, second: Cursor<'u>) -> Option<bool> {
        let first = self.extent(first);
        let second = self.extent(second);
        let gap = self.unit.text(Extent { start: first.end, end: second.start, ..first });
        match (text::find_operator(gap, "..."), text::find_operator(gap, "]")) {
            (None, None) => Some(self.current.function?.printed(true).contains(" ... ")),
            (dots, _) => Some(dots.is_some()),
        }
    }

    /// `_Generic` shows all its arms. The chosen one has its type, and the printed text settles a tie.
    fn generic(&mut self, cursor: Cursor<'u>, selector: Cursor<'u>, arms: &[Cursor<'u>], ty: TypeId) -> Option<Expr> {
        let fits = |arm: &Cursor| arm.ty().canonical().identity() == cursor.ty().canonical().identity();
        let mut candidates: Vec<_> = arms.iter().copied().filter(fits).collect();
        if candidates.len() > 1
            && let Some(chosen) = self.chosen_arm(cursor, selector, arms.len())
        {
            candidates = vec![arms[chosen]];
        }
        let mut candidates: Vec<_> = candidates.into_iter().map(|arm| self.expr(arm)).collect();
        if candidates.len() > 1 { Some(Expr::new(ExprKind::OneOf(candidates), ty)) } else { candidates.pop() }
    }

    fn chosen_arm(&mut self, cursor: Cursor<'u>, selector: Cursor<'u>, count: usize) -> Option<usize> {
        let parts = self.printed_parts(cursor, "_Generic", ",").filter(|parts| parts.len() == count + 1)?.to_vec();
        let selector_type = self.read_type(selector.ty());
        if selector.ty().canonical().kind() == CXType_Enum
            || matches!(self.unit.types[selector_type].kind, Kind::Array(..))
        {
            return None;
        }
        let wanted = selector.ty().canonical().unqualified().name();
        let canonical = |name: &str| {
            let typedef = self.top_level.iter().find(|c| c.kind() == CXCursor_TypedefDecl && c.name() == name);
            typedef.map_or(name.to_owned(), |typedef| typedef.ty().canonical().name())
        };
        let names: Vec<_> =
            parts[1..].iter().map(|part| canonical(part.split(':').next().unwrap_or("").trim())).collect();
        let is_basic = |word| {
            [
                "default", "void", "_Bool", "bool", "char", "short", "int", "long", "signed", "unsigned", "float",
                "double", "const",
            ]
            .contains(&word)
        };
        let all_known = names.iter().all(|name| text::words(name.as_bytes()).all(is_basic));
        names.iter().position(|name| *name == wanted).or(names.iter().position(|name| all_known && name == "default"))
    }
}

/// The operation, and whether the operator assigns its result.
fn binary_operator(kind: CXBinaryOperatorKind) -> Option<(Option<Binary>, bool)> {
    let op = match kind {
        CXBinaryOperator_Assign => return Some((None, true)),
        CXBinaryOperator_Mul | CXBinaryOperator_MulAssign => Binary::Arith(Op::Mul),
        CXBinaryOperator_Div | CXBinaryOperator_DivAssign => Binary::Arith(Op::Div),
        CXBinaryOperator_Rem | CXBinaryOperator_RemAssign => Binary::Arith(Op::Rem),
        CXBinaryOperator_Add | CXBinaryOperator_AddAssign => Binary::Arith(Op::Add),
        CXBinaryOperator_Sub | CXBinaryOperator_SubAssign => Binary::Arith(Op::Sub),
        CXBinaryOperator_Shl | CXBinaryOperator_ShlAssign => Binary::Arith(Op::Shl),
        CXBinaryOperator_Shr | CXBinaryOperator_ShrAssign => Binary::Arith(Op::Shr),
        CXBinaryOperator_And | CXBinaryOperator_AndAssign => Binary::Bits(BitOp::And),
        CXBinaryOperator_Xor | CXBinaryOperator_XorAssign => Binary::Bits(BitOp::Xor),
        CXBinaryOperator_Or | CXBinaryOperator_OrAssign => Binary::Bits(BitOp::Or),
        CXBinaryOperator_LT => Binary::Compare(Comparison::Lt),
        CXBinaryOperator_GT => Binary::Compare(Comparison::Gt),
        CXBinaryOperator_LE => Binary::Compare(Comparison::Le),
        CXBinaryOperator_GE => Binary::Compare(Comparison::Ge),
        CXBinaryOperator_EQ => Binary::Compare(Comparison::Eq),
        CXBinaryOperator_NE => Binary::Compare(Comparison::Ne),
        CXBinaryOperator_LAnd => Binary::And,
        CXBinaryOperator_LOr => Binary::Or,
        CXBinaryOperator_Comma => Binary::Comma,
        _ => return None,
    };
    Some((Some(op), (CXBinaryOperator_MulAssign..=CXBinaryOperator_OrAssign).contains(&kind)))
}
