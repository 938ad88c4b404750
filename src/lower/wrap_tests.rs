//! Recognises a comparison that tells exactly whether an unsigned operation wrapped: `a + b < a`, `a - b > a` or
//! `a * b / a != b`.

use super::idioms::{Idioms, changed_by, parts, variable};
use crate::core::{Comparison, Op};
use crate::frontend::ast::{Binary, Expr, ExprKind, Part, Stmt, StmtKind, Unary, VarId};
use num_bigint::BigInt;

/// The greatest value of each operand, where one is known.
type Limits = [Option<i128>; 2];

const NO_LIMITS: Limits = [None, None];
/// A guard is split into no more cases than this.
const WAYS: usize = 16;

pub(super) struct WrapTests<'i>(pub &'i Idioms<'i>);

/// Where a result is put.
#[derive(Clone, Copy)]
enum Target<'e> {
    Declared(VarId),
    Assigned(&'e Expr),
}

/// An operation, with the expressions that still give its operands afterwards.
#[derive(Clone, Copy)]
struct Operation<'e> {
    expr: &'e Expr,
    op: Op,
    operands: [Option<&'e Expr>; 2],
    target: Option<Target<'e>>,
}

/// How the value of an expression depends on a wrap.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    /// It is true, or false, whenever the operation wrapped.
    IfWrapped(bool),
    /// It takes the outcome of the test into account.
    Used,
}

impl WrapTests<'_> {
    /// The operation that is written inside the comparison that tests it.
    pub fn tested_in_place<'e>(&self, test: &'e Expr) -> Option<&'e Expr> {
        let ExprKind::Binary(Binary::Compare(_), left, right) = &test.kind else { return None };
        for side in [left, right] {
            let mut result = side.without_casts();
            if let ExprKind::Binary(Binary::Arith(Op::Div), product, _) = &result.kind {
                result = product.without_casts();
            }
            if let Some(operation) = self.operation(result, None)
                && self.compares(test, &operation, &|expr| std::ptr::eq(expr, result)).is_some()
            {
                return Some(operation.expr);
            }
        }
        None
    }

    /// The operation whose result the last of `before` stores, if `next` starts by testing it.
    pub fn tested_by<'e>(&self, before: &'e [Stmt], next: &'e Stmt) -> Option<&'e Expr> {
        let (last, earlier) = before.split_last()?;
        let mut operation = match &parts(last).last()?.kind {
            StmtKind::Declare { var, init: Some(init), .. } => self.operation(init, Some(Target::Declared(*var)))?,
            StmtKind::Expr(expr @ Expr { kind: ExprKind::Assign(..), .. }) => self.operation(expr, None)?,
            _ => return None,
        };
        // After `all = body; all += 12;` the first operand is still at hand.
        if let Some(Target::Assigned(target)) = operation.target
            && let Some(var) = variable(target)
            && let Some((_, first, _)) = written_operands(operation.expr)
            && self.0.same(first, target)
        {
            operation.operands[0] = self.0.copied_from(var, earlier);
        }
        self.starts_with_test(next, &operation).then_some(operation.expr)
    }

    /// Reads an operation, or an assignment of one.
    fn operation<'e>(&self, whole: &'e Expr, declared: Option<Target<'e>>) -> Option<Operation<'e>> {
        let (source, target) = match &whole.kind {
            ExprKind::Assign(None, target, source) => (&**source, Some(Target::Assigned(target))),
            ExprKind::Assign(Some(_), target, _) => (whole, Some(Target::Assigned(target))),
            _ => (whole, declared),
        };
        let expr = source.without_casts();
        let (op, a, b) = written_operands(expr)?;
        let mut operation = Operation { expr, op, operands: [None, None], target };
        if !self.keeps_result(source, &operation) {
            return None;
        }
        for (slot, operand) in [a, b].into_iter().enumerate() {
            let mut is_overwritten = false;
            Part::Expr(operand).exprs(|part| is_overwritten |= self.is_target(part, &operation));
            operation.operands[slot] = (!is_overwritten).then_some(operand);
        }
        Some(operation)
    }

    fn is_target(&self, expr: &Expr, operation: &Operation) -> bool {
        match operation.target {
            Some(Target::Declared(var)) => variable(expr) == Some(var),
            Some(Target::Assigned(target)) => self.0.same(expr, target),
            None => false,
        }
    }

    /// Whether an expression and the casts at its top are wide enough for all bits of the result.
    fn keeps_result(&self, expr: &Expr, operation: &Operation) -> bool {
        let bits = |expr: &Expr| self.0.types.int(expr.ty).map(|ty| ty.bits);
        let needed = match &operation.expr.kind {
            // The right side has the type that a compound assignment computes in.
            ExprKind::Assign(_, _, source) => bits(source),
            _ => bits(operation.expr),
        };
        match &expr.kind {
            _ if bits(expr) < needed => false,
            ExprKind::Cast { operand, .. } => self.keeps_result(operand, operation),
            _ => true,
        }
    }

    /// Whether an expression is the result as it is, or after casts that come back to its type.
    fn is_result(&self, expr: &Expr, operation: &Operation, is_it: &dyn Fn(&Expr) -> bool) -> bool {
        let int = |expr: &Expr| self.0.types.int(expr.ty);
        let inner = self.0.exact(expr);
        let is_unsigned = int(inner).is_some_and(|ty| !ty.signed);
        let is_unchanged = is_it(inner) && is_unsigned || int(inner) == int(operation.expr);
        is_unchanged && is_it(expr.without_casts()) && self.keeps_result(expr, operation)
    }

    /// If a comparison tests the operation, its value after a wrap.
    fn compares(&self, test: &Expr, operation: &Operation, is_it: &dyn Fn(&Expr) -> bool) -> Option<bool> {
        let ExprKind::Binary(Binary::Compare(order), left, right) = &test.kind else { return None };
        let is_operand = |slot: usize, expr: &Expr| operation.operands[slot].is_some_and(|it| self.0.same(it, expr));
        for (result, other, order) in [(left, right, *order), (right, left, mirrored(*order))] {
            if operation.op == Op::Mul {
                let ExprKind::Binary(Binary::Arith(Op::Div), product, divisor) = &self.0.exact(result).kind else {
                    continue;
                };
                let undoes =
                    is_operand(0, divisor) && is_operand(1, other) || is_operand(1, divisor) && is_operand(0, other);
                if undoes
                    && self.is_result(product, operation, is_it)
                    && matches!(order, Comparison::Eq | Comparison::Ne)
                {
                    return Some(order == Comparison::Ne);
                }
                continue;
            }
            let is_sum = operation.op == Op::Add;
            if !self.is_result(result, operation, is_it) || !(is_operand(0, other) || is_sum && is_operand(1, other)) {
                continue;
            }
            // With a step that is not zero, the result cannot equal the operand.
            let step = operation.operands[usize::from(is_operand(0, other))];
            let moves = step.is_some_and(|step| matches!(self.0.exact(step).kind, ExprKind::Int(1..)));
            match if is_sum { order } else { mirrored(order) } {
                Comparison::Lt => return Some(true),
                Comparison::Ge => return Some(false),
                Comparison::Le if moves => return Some(true),
                Comparison::Gt if moves => return Some(false),
                _ => {}
            }
        }
        None
    }

    /// The condition of a loop does not count: it compares a counter that moves.
    fn starts_with_test(&self, stmt: &Stmt, operation: &Operation) -> bool {
        match &stmt.kind {
            StmtKind::If(expr, ..)
            | StmtKind::Expr(expr)
            | StmtKind::Return(Some(expr))
            | StmtKind::Declare { init: Some(expr), .. } => self.answer(expr, operation).is_some(),
            StmtKind::Block(all) | StmtKind::Sequence(all) => {
                all.first().is_some_and(|first| self.starts_with_test(first, operation))
            }
            StmtKind::Do(body, test) if matches!(test.without_casts().kind, ExprKind::Int(0)) => {
                self.starts_with_test(body, operation)
            }
            _ => false,
        }
    }

    /// `None` unless the expression has a test of the stored result that nothing unrelated can switch off.
    fn answer(&self, expr: &Expr, operation: &Operation) -> Option<Answer> {
        if let Some(value) = self.compares(expr, operation, &|expr| self.is_target(expr, operation)) {
            return Some(Answer::IfWrapped(value));
        }
        let answer = |inner: &Expr| self.answer(inner, operation);
        let used = |inner: &Expr| answer(inner).map(|_| Answer::Used);
        match &expr.kind {
            ExprKind::Cast { operand, .. } => answer(operand),
            ExprKind::Unary(Unary::Not, operand) => match answer(operand)? {
                Answer::IfWrapped(value) => Some(Answer::IfWrapped(!value)),
                Answer::Used => Some(Answer::Used),
            },
            ExprKind::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                let deciding = Answer::IfWrapped(*op == Binary::Or);
                let (found, other) = match answer(a) {
                    Some(found) => (found, b),
                    None if has_effects(a) || self.acts_on_result(a, operation) => return None,
                    None => (answer(b)?, a),
                };
                let decides = found == deciding || found == Answer::Used;
                (decides || self.rules_out_wrap(other, *op == Binary::Or, operation)).then_some(found)
            }
            ExprKind::Binary(Binary::Comma, a, b) if !has_effects(a) => used(a).or_else(|| answer(b)),
            ExprKind::Binary(Binary::Comma, ..) => None,
            ExprKind::Binary(_, a, b) => used(a).or_else(|| used(b)),
            ExprKind::Assign(_, _, source) => used(source),
            ExprKind::Conditional(test, ..) => used(test),
            ExprKind::Call(_, arguments) => arguments.iter().find_map(used),
            ExprKind::Statements(all) => self.starts_with_test(all.first()?, operation).then_some(Answer::Used),
            _ => None,
        }
    }

    /// Whether an expression reads memory at the result, or passes it to a function.
    fn acts_on_result(&self, expr: &Expr, operation: &Operation) -> bool {
        let mut acts = false;
        Part::Expr(expr).exprs(|part| {
            let inputs = match &part.kind {
                ExprKind::Unary(Unary::Deref, pointer) => std::slice::from_ref(&**pointer),
                ExprKind::Call(_, arguments) => &arguments[..],
                _ => &[],
            };
            for input in inputs {
                Part::Expr(input).exprs(|inner| acts |= self.is_target(inner, operation));
            }
        });
        acts
    }

    /// Whether the operation cannot wrap if the guard has this value, as a product cannot if `a != 0` is false.
    fn rules_out_wrap(&self, guard: &Expr, value: bool, operation: &Operation) -> bool {
        let Some(ty) = self.0.types.int(operation.expr.ty) else { return false };
        let highest = ty.highest();
        self.limits(guard, value, operation).into_iter().all(|limits| {
            let [a, b] = limits.map(|limit| limit.map_or(highest.clone(), BigInt::from));
            match operation.op {
                Op::Add => a + b <= highest,
                Op::Mul => a * b <= highest,
                _ => b <= BigInt::from(0),
            }
        })
    }

    /// For each way in which a condition can have this value, how great the operands can be.
    fn limits(&self, expr: &Expr, value: bool, operation: &Operation) -> Vec<Limits> {
        let expr = self.0.exact(expr);
        match &expr.kind {
            ExprKind::Unary(Unary::Not, operand) => self.limits(operand, !value, operation),
            ExprKind::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                let a = self.limits(a, value, operation);
                let b = self.limits(b, value, operation);
                let ways = if value == (*op == Binary::Or) { [a, b].concat() } else { both(&a, &b) };
                if ways.len() > WAYS { vec![NO_LIMITS] } else { ways }
            }
            ExprKind::Binary(Binary::Compare(order), a, b) => match (&self.0.exact(a).kind, &self.0.exact(b).kind) {
                (_, ExprKind::Int(bound)) => vec![self.limits_by(a, *order, *bound, value, operation)],
                (ExprKind::Int(bound), _) => vec![self.limits_by(b, mirrored(*order), *bound, value, operation)],
                _ => vec![NO_LIMITS],
            },
            _ => vec![self.limits_by(expr, Comparison::Ne, 0, value, operation)],
        }
    }

    /// What it says of the operands that a comparison with a constant has this value.
    fn limits_by(&self, expr: &Expr, order: Comparison, bound: i128, value: bool, operation: &Operation) -> Limits {
        let limit = match (order, value) {
            (Comparison::Lt, true) | (Comparison::Ge, false) => bound.saturating_sub(1),
            (Comparison::Le | Comparison::Eq, true) | (Comparison::Gt | Comparison::Ne, false) => bound,
            _ => return NO_LIMITS,
        };
        // Zero is zero in every type, but a small signed value may be a great unsigned one.
        let is_zero = bound == 0 && matches!(order, Comparison::Eq | Comparison::Ne);
        let is_it =
            |operand: &Expr| self.0.same(operand, expr) || is_zero && self.0.same(operand.without_casts(), expr);
        operation.operands.map(|operand| operand.is_some_and(is_it).then_some(limit.max(0)))
    }
}

/// The ways in which two conditions can hold at once.
fn both(first: &[Limits], second: &[Limits]) -> Vec<Limits> {
    let mut ways = Vec::new();
    for a in first {
        for b in second {
            ways.push([0, 1].map(|slot| [a[slot], b[slot]].into_iter().flatten().min()));
        }
    }
    ways
}

fn written_operands(expr: &Expr) -> Option<(Op, &Expr, &Expr)> {
    match &expr.kind {
        ExprKind::Binary(Binary::Arith(op), a, b) | ExprKind::Assign(Some(Binary::Arith(op)), a, b) => {
            matches!(op, Op::Add | Op::Sub | Op::Mul).then_some((*op, a, b))
        }
        _ => None,
    }
}

fn has_effects(expr: &Expr) -> bool {
    let mut found = false;
    Part::Expr(expr).exprs(|part| found |= changed_by(part).is_some());
    found
}

/// The same comparison with its sides exchanged.
fn mirrored(order: Comparison) -> Comparison {
    match order {
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
        Comparison::Eq | Comparison::Ne => order,
    }
}
