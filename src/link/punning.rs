//! Lets the fields of structs that are used as one another alias, and notes the fields that annotations name.

use super::Program;
use crate::core::{Access, Alias, Assigns, Atom, Clause, Definition, Formula, Instr, RecordKey, Spec};
use std::cell::RefCell;
use std::collections::BTreeSet;

pub(super) fn merge(program: &mut Program) {
    let punned = program.privacy.layouts.punned.clone();
    let merge = |access: &mut Access| {
        if let Alias::Field(record, _) = &mut access.alias
            && punned.contains(record)
        {
            *record = RecordKey::PUNNED;
        }
    };
    for body in program.functions.iter_mut().map(|function| &mut function.body) {
        for instr in body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            if let Instr::Load(_, place) | Instr::Store(place, _) = instr {
                merge(&mut place.access);
            }
        }
    }
    let specified = RefCell::new(BTreeSet::new());
    visit_annotations(program, &|access| {
        merge(access);
        specified.borrow_mut().insert(access.alias);
    });
    program.privacy.specified = specified.into_inner();
}

/// Visits each access in a contract, an annotation or a definition.
fn visit_annotations(program: &mut Program, visit: &dyn Fn(&mut Access)) {
    let mut in_spec = |spec: &mut Spec| {
        if let Spec::Load(_, access) = spec {
            visit(access);
        }
    };
    let in_formula = |formula: &mut Formula| {
        for (atom, _) in formula.0.iter_mut().flat_map(|disjunct| &mut disjunct.heap) {
            if let Atom::Cell { access, .. } = atom {
                visit(access);
            }
        }
    };
    let in_clauses = |clauses: &mut [Clause], assigns: Option<&mut Assigns>| {
        for clause in clauses.iter_mut() {
            in_formula(&mut clause.formula);
        }
        for region in assigns.into_iter().flat_map(|it| &mut it.regions) {
            if let Some(access) = &mut region.access {
                visit(access);
            }
        }
    };
    for body in program.functions.iter_mut().map(|function| &mut function.body) {
        body.specs_mut(&mut in_spec);
        for instr in body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            if let Instr::Assert(formula, _) = instr {
                in_formula(formula);
            }
        }
        for spec in &mut body.loops {
            in_clauses(&mut spec.invariants, spec.assigns.as_mut());
            in_clauses(&mut spec.ensures, None);
        }
    }
    for (contract, _) in program.contracts.values_mut() {
        contract.walk_mut(&mut in_spec);
        in_clauses(&mut [], contract.assigns.as_mut());
        for case in &mut contract.cases {
            in_formula(&mut case.requires);
            in_clauses(&mut case.ensures, None);
        }
    }
    for (definition, _) in program.definitions.values_mut() {
        match definition {
            Definition::Predicate(predicate) => {
                if let Some(body) = &mut predicate.body {
                    in_formula(body);
                }
            }
            Definition::Function(function) => {
                if let Some(body) = &mut function.body {
                    body.walk_mut(&mut in_spec);
                }
            }
            Definition::Lemma(lemma) => {
                in_formula(&mut lemma.from);
                in_formula(&mut lemma.to);
            }
        }
    }
}
