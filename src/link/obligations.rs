//! Adds the checks that depend on contracts, which may come from another unit.

use super::Program;
use crate::core::{
    Body, Call, CheckId, Contract, ContractSource, Expr, Formula, Function, Instr, Intent, Subject, Sym,
};
use crate::rule::Rule;
use rustc_hash::FxHashMap;

pub(super) fn attach(program: &mut Program) {
    for index in program.functions.keys() {
        if program.functions[index].system || program.functions[index].skipped.is_some() {
            continue;
        }
        let owns_heap = program.describes_heap(&program.functions[index]);
        let mut blocks = std::mem::take(&mut program.functions[index].body.blocks);
        let mut body = Body { checks: std::mem::take(&mut program.functions[index].body.checks), ..Body::default() };
        let by_value = &program.functions[index].signature.by_value;
        for instr in blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            match instr {
                Instr::Call(call) => at_call(program, call, owns_heap, &mut body),
                Instr::Load(_, place) | Instr::Store(place, _) if owns_heap => {
                    let is_own_copy = matches!(place.addr.base(), Expr::Var(var)
                        if by_value.get(var.index()).is_some_and(Option::is_some));
                    if place.addr.root().is_none() && !is_own_copy {
                        place.check = Some(body.add_check(Rule::HeapAccess, place.site, Subject::Access));
                    }
                }
                _ => {}
            }
        }
        let function = &mut program.functions[index];
        function.body.blocks = blocks;
        function.body.checks = body.checks;
        if let Some((contract, source)) =
            program.contracts.get_mut(&function.sym).filter(|(contract, _)| !contract.library)
        {
            at_definition(function, contract, source);
        }
    }
}

fn at_call(program: &Program, call: &mut Call, owns_heap: bool, body: &mut Body) {
    for sym in call.known_targets().unwrap_or_default().to_vec() {
        let Some(contract) = program.contract(sym) else { continue };
        let mut add = |slot: &mut Option<CheckId>, rule| {
            slot.get_or_insert_with(|| body.add_check(rule, call.site, Subject::Call(program.name(sym).to_owned())));
        };
        if contract.partial || !contract.domain.iter().any(Formula::is_trivial) {
            add(&mut call.precondition, Rule::Precondition);
        }
        if contract.has_ioc() {
            add(&mut call.overflow, ioc_rule(program, sym, contract));
        }
        if owns_heap && contract.traits.frees.is_some() {
            add(&mut call.ownership, Rule::HeapAccess);
        }
    }
    if let Some((check, annotation)) = call.overflow.zip(call.permitted) {
        body.checks[check.index()].intent = Some(Intent::Wraps(annotation));
    }
}

/// The rule that a caller inherits: that of the callee's own operations where they agree.
fn ioc_rule(program: &Program, sym: Sym, contract: &Contract) -> Rule {
    let checks = program.index.get(&sym).into_iter().flat_map(|&index| &program.functions[index].body.checks);
    let has = |rule| checks.clone().any(|check| check.rule == rule);
    let is_unsigned = if has(Rule::SignedOverflow) == has(Rule::UnsignedWrap) {
        contract.ioc_is_unsigned
    } else {
        has(Rule::UnsignedWrap)
    };
    if is_unsigned { Rule::UnsignedWrap } else { Rule::SignedOverflow }
}

fn at_definition(function: &mut Function, contract: &mut Contract, source: &ContractSource) {
    let mut checks = FxHashMap::default();
    let mut check = |clause: u32| {
        Some(*checks.entry(clause).or_insert_with(|| {
            let (span, text) = &source.clauses[clause as usize];
            function.body.add_check(Rule::Postcondition, function.sites.add(span, None), Subject::Clause(text.clone()))
        }))
    };
    for clause in contract.cases.iter_mut().flat_map(|case| &mut case.ensures) {
        clause.check = check(clause.source);
    }
    if let Some(assigns) = &mut contract.assigns {
        assigns.check = check(assigns.source);
    }
    if function.body.logicals.len() < contract.logicals.len() {
        function.body.logicals = contract.logicals.clone();
    }
}
