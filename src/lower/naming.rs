//! What linking needs to know of the types behind a unit's names.

use super::Lowering;
use crate::core::fingerprint;
use crate::core::naming::Shape;
use crate::frontend::ast::{Expr, ExprKind, Part};
use crate::frontend::types::{Kind, TypeId};

/// `SIG_IGN` and its kin are small numbers in the type of a function pointer, and nothing calls them.
const LARGEST_SENTINEL: i128 = 2;

impl Lowering<'_> {
    pub(super) fn shape(&self, ty: TypeId) -> Shape {
        let types = &*self.cx.types;
        let element = types.innermost(ty);
        let kind = match &types[element].kind {
            Kind::Bool => ("bool", 0),
            Kind::Int(int) => ("integer", u64::from(int.bits)),
            Kind::Float(bits) => ("float", u64::from(*bits)),
            Kind::Pointer(_) => ("pointer", 0),
            _ => ("other", types.record(element).map_or(0, |record| record.key.0)),
        };
        Shape { element: types[element].bytes.map(|_| fingerprint(&kind) as u64), bytes: types[ty].bytes }
    }

    pub(super) fn find_forged_functions(&mut self) {
        let tree = self.cx.unit;
        let mut parts = Vec::new();
        for definition in tree.functions.iter().filter_map(|function| function.definition.as_ref()) {
            parts.extend(definition.body.iter().map(Part::Stmt));
        }
        for storage in tree.variables.iter().filter_map(|variable| variable.storage.as_ref()) {
            parts.extend(storage.init.iter().map(Part::Expr));
        }
        let mut forges = false;
        for part in parts {
            part.exprs(|expr| forges |= self.forges_function(expr));
        }
        self.unit.naming.forges_functions = forges;
    }

    fn forges_function(&self, expr: &Expr) -> bool {
        let ExprKind::Cast { operand, .. } = &expr.kind else { return false };
        let types = &*self.cx.types;
        let is_code = |ty: TypeId| matches!(types[types.pointee(ty).unwrap_or(ty)].kind, Kind::Function { .. });
        if !is_code(expr.ty) {
            return false;
        }
        let source = operand.without_casts();
        !is_code(source.ty) && !matches!(source.kind, ExprKind::Int(0..=LARGEST_SENTINEL))
    }

    /// The library's contract for a name says nothing of the function that a label sends the name to.
    pub(super) fn drop_contracts_of_relabelled(&mut self) {
        for function in self.cx.unit.functions.iter().filter(|function| function.attributes.relabelled) {
            self.unit.contracts.retain(|(sym, contract, _)| *sym != function.sym || !contract.library);
        }
    }
}
