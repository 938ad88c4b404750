//! Replaces symbols throughout a unit.

use crate::core::{Constant, Definition, Expr, Init, Object, Spec, Sym, Unit};
use rustc_hash::FxHashMap;

pub(super) fn apply(unit: &mut Unit, renames: &FxHashMap<Sym, Sym>) {
    if renames.is_empty() {
        return;
    }
    let renamed = |sym: Sym| renames.get(&sym).copied().unwrap_or(sym);
    let in_object = |object: &mut Object| {
        if let Object::Global(sym) | Object::Function(sym) = object {
            *sym = renamed(*sym);
        }
    };
    let mut in_spec = |spec: &mut Spec| {
        if let Spec::Addr(object) = spec {
            in_object(object);
        }
    };
    let mut in_expr = |expr: &mut Expr| {
        if let Expr::Addr(object) = expr {
            in_object(object);
        }
    };
    for function in &mut unit.functions {
        function.sym = renamed(function.sym);
        function.body.specs_mut(&mut in_spec);
        function.body.exprs_mut(&mut |expr| expr.walk_mut(&mut in_expr));
    }
    for declaration in &mut unit.declarations {
        declaration.sym = renamed(declaration.sym);
    }
    for (sym, contract, _) in &mut unit.contracts {
        *sym = renamed(*sym);
        contract.walk_mut(&mut in_spec);
    }
    for (_, definition, _) in &mut unit.definitions {
        in_definition(definition, &mut in_spec);
    }
    for global in &mut unit.globals {
        global.sym = renamed(global.sym);
        global.mentions.iter_mut().for_each(in_object);
        if let Some(Init::Cells(cells)) = &mut global.init {
            for cell in cells {
                if let Constant::Addr(object, _) = &mut cell.value {
                    in_object(object);
                }
            }
        }
    }
    unit.unseen_callees = unit.unseen_callees.iter().map(|&sym| renamed(sym)).collect();
    unit.naming.rename(renamed);
}

fn in_definition(definition: &mut Definition, visit: &mut impl FnMut(&mut Spec)) {
    match definition {
        Definition::Predicate(predicate) => {
            if let Some(body) = &mut predicate.body {
                body.walk_mut(visit);
            }
            if let Some(invariant) = &mut predicate.invariant {
                invariant.walk_mut(visit);
            }
        }
        Definition::Function(function) => {
            if let Some(body) = &mut function.body {
                body.walk_mut(visit);
            }
        }
        Definition::Lemma(lemma) => {
            lemma.from.walk_mut(visit);
            lemma.to.walk_mut(visit);
        }
    }
}
