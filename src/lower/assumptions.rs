//! `__builtin_assume`. No proof rests on it, and no witness may break it.

use super::function::Lowerer;
use crate::core::{Exit, Expr, Scalar, Unmodelled};
use crate::frontend::ast::{self, Binary, ExprKind, Unary};

/// Whether evaluating it has no effect and needs no check. The compiler does not evaluate it at all.
fn is_harmless(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Var(_) => true,
        ExprKind::Cast { operand, .. } | ExprKind::Unary(Unary::Not | Unary::Complement, operand) => {
            is_harmless(operand)
        }
        ExprKind::Binary(Binary::Compare(_) | Binary::Bits(_) | Binary::And | Binary::Or, a, b) => {
            is_harmless(a) && is_harmless(b)
        }
        _ => false,
    }
}

impl<'a> Lowerer<'_, 'a> {
    pub fn assumption(&mut self, condition: &'a ast::Expr) -> Expr {
        let after = self.block();
        if is_harmless(condition) {
            let broken = self.block();
            self.branch(condition, after, broken, broken);
        }
        // The interpreter cannot follow a jump to an unknown label, while the verifier takes its only target.
        let label = self.any(Scalar::Pointer, Unmodelled::Expression);
        self.switch_to(Exit::Jump(label, vec![after]), after);
        Expr::Int(0)
    }
}
