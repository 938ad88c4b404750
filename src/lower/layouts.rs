//! Finds the structs that are used as one another, that lie in one another, or that start without a value.

use super::{Lowering, overlays};
use crate::core::RecordKey;
use crate::frontend::ast::{Expr, ExprKind, Part, Stmt, StmtKind};
use crate::frontend::types::TypeId;
use std::collections::BTreeSet;

impl Lowering<'_> {
    pub(super) fn find_layouts(&mut self) {
        let tree = self.cx.unit;
        let types = &*self.cx.types;
        for record in &types.records {
            let mut inside = BTreeSet::new();
            for field in &record.fields {
                types.records_in(field.ty, false, &mut inside);
            }
            if record.members_overlap() || record.may_alias {
                self.in_unions.extend(&inside);
            }
            inside.insert(record.key);
            self.unit.layouts.holders.extend(inside.into_iter().map(|inner| (inner, record.key)));
        }
        self.unit.layouts.punned.extend(&self.in_unions);
        let bodies = tree.functions.iter().filter_map(|function| function.definition.as_ref()?.body.as_ref().ok());
        let inits = tree.variables.iter().filter_map(|variable| variable.storage.as_ref()?.init.as_ref());
        let roots: Vec<Part> = bodies.map(Part::Stmt).chain(inits.map(Part::Expr)).collect();
        self.cx.types.overlaid = overlays::find(&roots, self.cx.types);
        for root in roots {
            root.walk(&mut |part| {
                self.inspect(part);
                true
            });
        }
    }

    pub(super) fn is_in_union(&self, ty: TypeId) -> bool {
        self.key(ty).is_some_and(|key| self.in_unions.contains(&key))
    }

    fn key(&self, ty: TypeId) -> Option<RecordKey> {
        self.cx.types.record(self.cx.types.innermost(ty)).map(|record| record.key)
    }

    fn inspect(&mut self, part: Part) {
        match part {
            Part::Stmt(Stmt { kind: StmtKind::Declare { var, init: None, .. }, .. }) => {
                let variable = self.cx.unit.variable(*var);
                if variable.storage.is_none() {
                    self.cx.types.records_in(variable.ty, false, &mut self.unit.layouts.unset);
                }
            }
            Part::Expr(Expr { kind: ExprKind::Cast { operand, .. }, ty, .. }) => {
                self.inspect_cast(operand.without_casts().ty, *ty);
            }
            _ => {}
        }
    }

    fn inspect_cast(&mut self, from: TypeId, to: TypeId) {
        let types = &*self.cx.types;
        let Some(from) = types.pointee(from) else { return };
        let Some(to) = types.pointee(to) else { return };
        if self.key(from).is_none() || self.key(to).is_none() || self.key(from) == self.key(to) {
            return;
        }
        // A pointer to an incomplete struct says as little of what is there as a `void *`.
        if [from, to].iter().any(|ty| types.record(*ty).is_some_and(|record| record.fields.is_empty())) {
            return;
        }
        let mut in_from = BTreeSet::new();
        let mut in_to = BTreeSet::new();
        types.records_in(from, false, &mut in_from);
        types.records_in(to, false, &mut in_to);
        // A cast between a struct and one inside it leaves their fields apart.
        if !(in_from.is_subset(&in_to) || in_to.is_subset(&in_from)) {
            self.unit.layouts.punned.extend(in_from.union(&in_to));
        }
    }
}
