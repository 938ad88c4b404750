//! Finds elapsed times: `now() - began < limit`, which is right however often the clock wraps.

use super::calls::named_function;
use super::idioms::{changed_by, variable};
use crate::core::{Comparison, Op};
use crate::frontend::ast::{Binary, Expr, ExprKind, FunctionId, Part, Stmt, StmtKind, VarId};
use rustc_hash::FxHashMap;

/// For each variable that the function sets, the clock that all its values come from, if there is one.
pub(super) struct Readings(FxHashMap<VarId, Option<FunctionId>>);

impl Readings {
    pub fn find(body: &Stmt) -> Readings {
        let mut declared: FxHashMap<VarId, Option<FunctionId>> = FxHashMap::default();
        let mut assigned = Vec::new();
        Part::Stmt(body).walk(&mut |part| {
            match part {
                Part::Stmt(Stmt { kind: StmtKind::Declare { var, init, .. }, .. }) => {
                    declared.insert(*var, init.as_ref().and_then(clock_of));
                }
                Part::Expr(Expr { kind: ExprKind::Assign(None, target, source), .. }) => {
                    assigned.extend(variable(target).map(|var| (var, clock_of(source))));
                }
                Part::Expr(expr) => assigned.extend(changed_by(expr).and_then(variable).map(|var| (var, None))),
                Part::Stmt(_) => {}
            }
            true
        });
        for (var, clock) in assigned {
            if declared.get(&var) != Some(&clock) {
                declared.remove(&var);
            }
        }
        Readings(declared)
    }

    /// The subtraction, if `expr` compares the difference of two readings of one clock with a limit.
    pub fn elapsed<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let ExprKind::Binary(Binary::Compare(comparison), difference, _) = &expr.kind else { return None };
        let ExprKind::Binary(Binary::Arith(Op::Sub), now, began) = &difference.kind else { return None };
        let clock = clock_of(now)?;
        let is_ordering = !matches!(comparison, Comparison::Eq | Comparison::Ne);
        let is_same_clock = self.0.get(&variable(began.without_casts())?) == Some(&Some(clock));
        (is_ordering && is_same_clock).then_some(difference)
    }
}

/// The function of a call without arguments. A converted result is no reading, since it wraps at another width.
fn clock_of(expr: &Expr) -> Option<FunctionId> {
    let ExprKind::Call(callee, arguments) = &expr.kind else { return None };
    named_function(callee).filter(|_| arguments.is_empty())
}
