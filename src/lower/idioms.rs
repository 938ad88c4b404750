//! Finds the unsigned operations that certainly mean to wrap: the result is right for every operand, or is tested.

use super::ticks::Readings;
use super::wrap_tests::WrapTests;
use crate::core::{BitOp, Comparison, Intent, Op};
use crate::frontend::ast::{Binary, Expr, ExprKind, Part, Stmt, StmtKind, TranslationUnit, Unary, VarId};
use crate::frontend::types::Types;
use rustc_hash::FxHashMap;

pub(super) fn find(body: &Stmt, unit: &TranslationUnit, types: &Types) -> FxHashMap<*const Expr, Intent> {
    let reader = Idioms { unit, types };
    let readings = Readings::find(body);
    let mut found = FxHashMap::default();
    let mut short_masks = Vec::new();
    let mut note = |operations: Vec<&Expr>, intent: Intent| {
        found.extend(operations.into_iter().map(|operation| (std::ptr::from_ref(operation), intent)));
    };
    Part::Stmt(body).walk(&mut |part| {
        match part {
            Part::Expr(expr) => {
                if is_negated_constant(expr) {
                    note(vec![expr], Intent::Constant);
                }
                short_masks.extend(reader.short_masks(expr));
                note(reader.negated_masks(expr), Intent::Mask);
                note(Vec::from_iter(readings.elapsed(expr)), Intent::ElapsedTime);
                note(Vec::from_iter(WrapTests(&reader).tested_in_place(expr)), Intent::CarryTest);
            }
            Part::Stmt(Stmt { kind: StmtKind::Block(all), .. }) => {
                for index in 1..all.len() {
                    let (before, rest) = all.split_at(index);
                    note(Vec::from_iter(WrapTests(&reader).tested_by(before, &rest[0])), Intent::CarryTest);
                    note(Vec::from_iter(reader.magnitude(before, &rest[0])), Intent::NegativeOperand);
                }
            }
            Part::Stmt(_) => {}
        }
        true
    });
    for mask in short_masks {
        found.remove(&std::ptr::from_ref(mask));
    }
    found
}

pub(super) struct Idioms<'a> {
    unit: &'a TranslationUnit,
    pub types: &'a Types,
}

/// How many statements back the assignment that made a copy is looked for.
const COPY_DISTANCE: usize = 8;

impl Idioms<'_> {
    /// The operand without the casts that keep its value.
    pub fn exact<'e>(&self, expr: &'e Expr) -> &'e Expr {
        let ExprKind::Cast { operand, .. } = &expr.kind else { return expr };
        let keeps_value = match (self.types.int(expr.ty), self.types.int(operand.ty)) {
            (Some(to), _) if matches!(operand.kind, ExprKind::Int(value) if to.holds(&value.into())) => true,
            (Some(to), Some(from)) => to.includes(from),
            (None, None) => true,
            _ => false,
        };
        if keeps_value { self.exact(operand) } else { expr }
    }

    /// Whether two expressions without effects have the same value.
    pub fn same(&self, a: &Expr, b: &Expr) -> bool {
        let a = self.exact(a);
        let b = self.exact(b);
        if self.types[a.ty].volatile {
            return false;
        }
        let same_type = self.types.int(a.ty) == self.types.int(b.ty);
        match (&a.kind, &b.kind) {
            (ExprKind::Int(a), ExprKind::Int(b)) => a == b,
            (ExprKind::Var(a), ExprKind::Var(b)) => a == b,
            (ExprKind::Member(a, x), ExprKind::Member(b, y)) => x == y && self.same(a, b),
            (ExprKind::Cast { operand: a, .. }, ExprKind::Cast { operand: b, .. })
            | (ExprKind::Unary(Unary::Deref, a), ExprKind::Unary(Unary::Deref, b)) => same_type && self.same(a, b),
            (ExprKind::Binary(x, a, c), ExprKind::Binary(y, b, d)) => {
                x == y && same_type && self.same(a, b) && self.same(c, d)
            }
            _ => false,
        }
    }

    /// What a variable was last given, if it still has that value after these statements.
    pub fn copied_from<'e>(&self, var: VarId, stmts: &'e [Stmt]) -> Option<&'e Expr> {
        let flat: Vec<&Stmt> = stmts[stmts.len().saturating_sub(COPY_DISTANCE)..].iter().flat_map(parts).collect();
        for (index, stmt) in flat.iter().enumerate().rev() {
            let source = match &stmt.kind {
                StmtKind::Declare { var: declared, init, .. } if *declared == var => init.as_ref()?,
                StmtKind::Expr(Expr { kind: ExprKind::Assign(None, target, source), .. }) if is_var(target, var) => {
                    source
                }
                _ => continue,
            };
            let original = variable(source.without_casts()).filter(|original| *original != var)?;
            let is_kept = |stmt: &&Stmt| self.keeps(var, stmt) && self.keeps(original, stmt);
            return flat[index + 1..].iter().all(is_kept).then_some(source);
        }
        None
    }

    /// Whether a variable is a register that the statement does not assign, and no jump enters the statement.
    fn keeps(&self, var: VarId, stmt: &Stmt) -> bool {
        let variable = self.unit.variable(var);
        let mut is_kept = variable.storage.is_none() && !variable.addressed;
        Part::Stmt(stmt).walk(&mut |part| {
            is_kept &= match part {
                Part::Expr(expr) => changed_by(expr).is_none_or(|target| !is_var(target, var)),
                Part::Stmt(stmt) => !matches!(stmt.kind, StmtKind::Label(..) | StmtKind::Case(..) | StmtKind::Asm(..)),
            };
            is_kept
        });
        is_kept
    }

    /// The negation in `m = (unsigned)v; if (v < 0) m = -m;`.
    fn magnitude<'e>(&self, before: &'e [Stmt], stmt: &'e Stmt) -> Option<&'e Expr> {
        let StmtKind::If(test, then, _) = &stmt.kind else { return None };
        let ExprKind::Binary(Binary::Compare(Comparison::Lt), signed, zero) = &test.kind else { return None };
        if !matches!(self.exact(zero).kind, ExprKind::Int(0)) {
            return None;
        }
        let signed = variable(self.exact(signed))?;
        let body = match &then.kind {
            StmtKind::Block(all) => all.as_slice(),
            _ => std::slice::from_ref(&**then),
        };
        for (index, inner) in body.iter().enumerate() {
            let StmtKind::Expr(Expr { kind: ExprKind::Assign(None, _, source), .. }) = &inner.kind else { continue };
            let negation = source.without_casts();
            let Some(copy) = negated(negation).and_then(|operand| variable(self.exact(operand))) else { continue };
            let Some(cast) = self.copied_from(copy, before).map(|it| self.exact(it)) else { continue };
            let ExprKind::Cast { operand, .. } = &cast.kind else { continue };
            // A copy that was cut short, or widened with zeros, does not negate to the magnitude.
            let bits = |ty| self.types.int(ty).map(|ty| ty.bits);
            let same_width = self.types.int(negation.ty) == self.types.int(self.unit.variable(copy).ty)
                && bits(cast.ty) == bits(negation.ty)
                && bits(operand.ty) <= bits(cast.ty);
            if is_var(self.exact(operand), signed) && same_width && body[..index].iter().all(|it| self.keeps(copy, it))
            {
                return Some(negation);
            }
        }
        None
    }

    /// The negation in `wide & -8u`, which clears the upper half as well as the low bits.
    fn short_masks<'e>(&self, expr: &'e Expr) -> Vec<&'e Expr> {
        let ExprKind::Binary(Binary::Bits(BitOp::And), a, b) = &expr.kind else { return Vec::new() };
        let mut found = Vec::new();
        for side in [a, b] {
            let ExprKind::Cast { operand, implicit: true } = &side.kind else { continue };
            if is_negated_constant(operand) && self.types[side.ty].bytes > self.types[operand.ty].bytes {
                found.push(&**operand);
            }
        }
        found
    }

    /// The negations in `m & -m` and `-at & 15`, which take the lowest bit and the padding for every operand.
    fn negated_masks<'e>(&self, expr: &'e Expr) -> Vec<&'e Expr> {
        let ExprKind::Binary(Binary::Bits(BitOp::And), a, b) = &expr.kind else { return Vec::new() };
        let mut found = Vec::new();
        for (negation, other) in [(a, b), (b, a)] {
            let Some(operand) = negated(negation) else { continue };
            let is_low_mask =
                matches!(self.exact(other).kind, ExprKind::Int(mask) if mask & mask.wrapping_add(1) == 0 && mask > 0);
            if is_low_mask || self.same(operand, other) {
                found.push(&**negation);
            }
        }
        found
    }
}

/// The declarations of `int a, b;`, or else the statement itself.
pub(super) fn parts(stmt: &Stmt) -> &[Stmt] {
    match &stmt.kind {
        StmtKind::Sequence(all) => all,
        _ => std::slice::from_ref(stmt),
    }
}

pub(super) fn variable(expr: &Expr) -> Option<VarId> {
    if let ExprKind::Var(var) = expr.kind { Some(var) } else { None }
}

fn is_var(expr: &Expr, var: VarId) -> bool {
    variable(expr) == Some(var)
}

/// The lvalue that the operator at the top of an expression assigns.
pub(super) fn changed_by(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Assign(_, target, _) | ExprKind::Unary(Unary::Step(..), target) => Some(target),
        _ => None,
    }
}

/// The operand of `-x` or `0 - x`.
fn negated(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Unary(Unary::Negate, operand) => Some(operand),
        ExprKind::Binary(Binary::Arith(Op::Sub), a, b) if matches!(a.without_casts().kind, ExprKind::Int(0)) => Some(b),
        _ => None,
    }
}

/// `-1u`, `-sizeof(long)` and `0u - 1`.
fn is_negated_constant(expr: &Expr) -> bool {
    negated(expr).is_some_and(is_constant)
}

fn is_constant(expr: &Expr) -> bool {
    match &expr.without_casts().kind {
        ExprKind::Int(_) => true,
        ExprKind::Unary(Unary::Negate | Unary::Complement, a) => is_constant(a),
        ExprKind::Binary(Binary::Arith(_) | Binary::Bits(_), a, b) => is_constant(a) && is_constant(b),
        _ => false,
    }
}
