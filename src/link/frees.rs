//! Which calls may free memory, apart from what a `frees` clause names.

use super::Program;
use crate::core::{Call, Scalar, Sym};
use rustc_hash::FxHashSet;

/// Tells each contract whether its function's body may free memory.
pub(super) fn mark_contracts(program: &mut Program) {
    let mut freeing = Vec::new();
    for &sym in program.contracts.keys() {
        if program.index.contains_key(&sym) && body_may_free(program, sym) {
            freeing.push(sym);
        }
    }
    for sym in freeing {
        if let Some((contract, _)) = program.contracts.get_mut(&sym) {
            contract.may_free = true;
        }
    }
}

fn body_may_free(program: &Program, root: Sym) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(sym) = pending.pop() {
        let Some(id) = program.analysed(sym) else { return true };
        for call in program.functions[id].body.calls() {
            let Some(targets) = call.known_targets() else { return true };
            for &target in targets {
                if !program.index.contains_key(&target) {
                    if program.may_free(call, target) {
                        return true;
                    }
                } else if seen.insert(target) {
                    pending.push(target);
                }
            }
        }
    }
    false
}

impl Program {
    pub fn may_free(&self, call: &Call, callee: Sym) -> bool {
        if let Some(contract) = self.contract(callee) {
            return contract.may_free || contract.traits.frees.is_some();
        }
        if let Some(id) = self.analysed(callee) {
            // All freeing ends in a function without a body.
            return self.linkage[id].effects.library;
        }
        if self.index.contains_key(&callee) {
            return true;
        }
        if self.declarations.get(&callee).is_some_and(|declaration| declaration.pure) {
            return false;
        }
        !self.is_system(callee) || call.args.iter().any(|(_, ty)| *ty == Scalar::Pointer)
    }
}
