//! Adds the checks that depend on contracts, which may come from another unit.

use super::{Entry, Program, frees};
use crate::core::{
    Body, Call, CheckId, Contract, ContractSource, Expr, Formula, Function, Instr, Intent, Object, Scalar, Spec,
    Subject, Sym,
};
use crate::rule::Rule;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn attach(program: &mut Program) {
    frees::mark_contracts(program);
    let indirect = mark_indirect_callees(program);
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
                Instr::Call(call) => {
                    let callees = match call.known_targets() {
                        Some(targets) => targets.to_vec(),
                        None => indirect.iter().copied().filter(|sym| program.fits_contract(call, *sym)).collect(),
                    };
                    at_call(program, call, &callees, owns_heap, &mut body);
                }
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

/// The functions whose address is taken, and whose contracts ask something of a call.
fn mark_indirect_callees(program: &mut Program) -> Vec<Sym> {
    let mut addressed: FxHashSet<Sym> = FxHashSet::default();
    for global in program.globals.values() {
        addressed.extend(global.references().filter_map(Object::sym));
    }
    for function in &program.functions {
        let mut mentions: FxHashMap<Sym, i32> = FxHashMap::default();
        function.body.objects(&mut |object| {
            if let Object::Function(sym) = object {
                *mentions.entry(sym).or_default() += 1;
            }
        });
        for sym in function.body.calls().filter_map(Call::direct) {
            *mentions.entry(sym).or_default() -= 1;
        }
        addressed.extend(mentions.into_iter().filter(|(_, count)| *count > 0).map(|(sym, _)| sym));
    }
    let mut callees = Vec::new();
    for sym in addressed {
        // An address that is followed everywhere reaches only calls with known targets.
        let may_be_hidden = program.index.get(&sym).is_none_or(|id| program.linkage[*id].entry != Entry::No);
        if may_be_hidden
            && program.contract(sym).is_some_and(asks_of_indirect_calls)
            && let Some((contract, _)) = program.contracts.get_mut(&sym)
        {
            contract.binds_indirect_calls = true;
            callees.push(sym);
        }
    }
    callees.sort_by_key(|sym| (program.name(*sym), *sym));
    callees
}

fn has_precondition(contract: &Contract) -> bool {
    contract.partial || !contract.domain.iter().any(Formula::is_trivial)
}

/// What the library asks of buffers is checked only where the callee is known.
fn asks_of_indirect_calls(contract: &Contract) -> bool {
    let mut is_about_buffers = false;
    contract.walk(&mut |spec| is_about_buffers |= contract.library && matches!(spec, Spec::Valid(_)));
    contract.has_ioc() || has_precondition(contract) && !is_about_buffers
}

impl Program {
    /// The functions with contracts that a call with unknown targets may reach.
    pub fn indirect_contracts(&self, call: &Call) -> Vec<Sym> {
        let mut callees = Vec::new();
        if call.known_targets().is_some() || call.precondition.is_none() && call.overflow.is_none() {
            return callees;
        }
        for (&sym, (contract, _)) in &self.contracts {
            if contract.binds_indirect_calls && self.fits_contract(call, sym) {
                callees.push(sym);
            }
        }
        callees.sort();
        callees
    }

    /// A call with too few arguments, or with a pointer for a number, is undefined. More may go to a `...`.
    fn fits_contract(&self, call: &Call, callee: Sym) -> bool {
        let Some(contract) = self.contract(callee) else { return false };
        let mut pairs = contract.params.iter().zip(&call.args);
        call.args.len() >= contract.params.len()
            && pairs.all(|(param, (_, given))| (*param == Scalar::Pointer) == (*given == Scalar::Pointer))
    }
}

fn at_call(program: &Program, call: &mut Call, callees: &[Sym], owns_heap: bool, body: &mut Body) {
    let is_known = call.known_targets().is_some();
    for &sym in callees {
        let Some(contract) = program.contract(sym) else { continue };
        let mut add = |slot: &mut Option<CheckId>, rule| {
            slot.get_or_insert_with(|| body.add_check(rule, call.site, Subject::Call(program.name(sym).to_owned())));
        };
        if has_precondition(contract) {
            add(&mut call.precondition, Rule::Precondition);
        }
        if contract.has_ioc() {
            add(&mut call.overflow, ioc_rule(program, sym, contract));
        }
        if owns_heap && is_known && contract.traits.frees.is_some() {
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
