//! Finds the unsigned operations that plainly mean to wrap.

use crate::core::{Comparison, Intent, Op};
use crate::frontend::ast::{Binary, Expr, ExprKind, Part, Stmt, StmtKind, Unary};
use rustc_hash::FxHashMap;

pub(super) fn find(body: &Stmt) -> FxHashMap<*const Expr, Intent> {
    let mut found = FxHashMap::default();
    Part::Stmt(body).walk(&mut |part| {
        match part {
            Part::Expr(expr) => {
                if is_negated_constant(expr) {
                    found.insert(std::ptr::from_ref(expr), Intent::Constant);
                }
                found.extend(tested_operation(expr, None).map(|operation| (operation, Intent::CarryTest)));
            }
            Part::Stmt(Stmt { kind: StmtKind::Block(all), .. }) => {
                for pair in all.windows(2) {
                    let Some(stored) = stored_operation(&pair[0]) else { continue };
                    let next = if let StmtKind::If(test, ..) = &pair[1].kind {
                        Part::Expr(test)
                    } else {
                        Part::Stmt(&pair[1])
                    };
                    next.walk(&mut |part| {
                        if let Part::Expr(expr) = part {
                            found.extend(
                                tested_operation(expr, Some(&stored)).map(|operation| (operation, Intent::CarryTest)),
                            );
                        }
                        !matches!(part, Part::Stmt(Stmt { kind: StmtKind::Block(_), .. }))
                    });
                }
            }
            Part::Stmt(_) => {}
        }
        true
    });
    found
}

type Test<'a> = Box<dyn Fn(&Expr) -> bool + 'a>;

/// An operation whose result was put in a variable.
struct Stored<'a> {
    is_target: Test<'a>,
    operation: &'a Expr,
}

fn stored_operation(stmt: &Stmt) -> Option<Stored<'_>> {
    let (is_target, operation): (Test, _) = match &stmt.kind {
        StmtKind::Sequence(all) => return stored_operation(all.last()?),
        StmtKind::Declare { var, init: Some(init), .. } => {
            (Box::new(|expr: &Expr| matches!(expr.kind, ExprKind::Var(other) if other == *var)), implicit(init))
        }
        StmtKind::Expr(whole @ Expr { kind: ExprKind::Assign(op, target, source), .. }) => {
            (Box::new(|expr: &Expr| same(expr, target)), if op.is_some() { whole } else { implicit(source) })
        }
        _ => return None,
    };
    operands(operation).map(|_| Stored { is_target, operation })
}

fn implicit(expr: &Expr) -> &Expr {
    if let ExprKind::Cast { operand, implicit: true } = &expr.kind { implicit(operand) } else { expr }
}

fn operands(expr: &Expr) -> Option<(Op, &Expr, &Expr)> {
    match &expr.kind {
        ExprKind::Binary(Binary::Arith(op), a, b) | ExprKind::Assign(Some(Binary::Arith(op)), a, b) => {
            Some((*op, a, b))
        }
        _ => None,
    }
}

/// The operation that a comparison tests for wrapping: `a + b < a`, `a - b > a` or `a * b / a != b`.
fn tested_operation(test: &Expr, stored: Option<&Stored>) -> Option<*const Expr> {
    use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
    let ExprKind::Binary(Binary::Compare(order), left, right) = &test.kind else { return None };
    let source = |expr| match (stored, implicit(expr)) {
        (Some(stored), expr) => (stored.is_target)(expr).then_some(stored.operation),
        (None, Expr { kind: ExprKind::Assign(None, _, source), .. }) => Some(implicit(source)),
        (None, expr) => Some(expr),
    };
    let sides = [(left, right, matches!(order, Lt | Ge)), (right, left, matches!(order, Gt | Le))];
    sides.into_iter().find_map(|(result, other, result_is_less)| {
        if matches!(order, Eq | Ne) {
            let (Op::Div, product, divisor) = operands(implicit(result))? else { return None };
            let operation = source(product)?;
            let (Op::Mul, a, b) = operands(operation)? else { return None };
            return (same(a, divisor) && same(b, other) || same(b, divisor) && same(a, other))
                .then_some(operation as _);
        }
        let operation = source(result)?;
        let is_test = match operands(operation)? {
            (Op::Add, a, b) => result_is_less && (same(a, other) || same(b, other)),
            (Op::Sub, a, _) => !result_is_less && same(a, other),
            _ => false,
        };
        is_test.then_some(operation as _)
    })
}

/// `-1u`, `-sizeof(long)` and `0u - 1`.
fn is_negated_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Unary(Unary::Negate, operand) => is_constant(operand),
        ExprKind::Binary(Binary::Arith(Op::Sub), a, b) => {
            matches!(a.without_casts().kind, ExprKind::Int(0)) && is_constant(b)
        }
        _ => false,
    }
}

fn is_constant(expr: &Expr) -> bool {
    match &expr.without_casts().kind {
        ExprKind::Int(_) => true,
        ExprKind::Unary(Unary::Negate | Unary::Complement, a) => is_constant(a),
        ExprKind::Binary(Binary::Arith(_) | Binary::Bits(_), a, b) => is_constant(a) && is_constant(b),
        _ => false,
    }
}

/// Whether two expressions without effects are written alike.
pub(super) fn same(a: &Expr, b: &Expr) -> bool {
    match (&a.without_casts().kind, &b.without_casts().kind) {
        (ExprKind::Int(a), ExprKind::Int(b)) => a == b,
        (ExprKind::Var(a), ExprKind::Var(b)) => a == b,
        (ExprKind::Member(a, x), ExprKind::Member(b, y)) => x == y && same(a, b),
        (ExprKind::Unary(Unary::Deref, a), ExprKind::Unary(Unary::Deref, b)) => same(a, b),
        (ExprKind::Binary(x, a, c), ExprKind::Binary(y, b, d)) => x == y && same(a, b) && same(c, d),
        _ => false,
    }
}
