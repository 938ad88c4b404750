//! What a run of one function can depend on. Its hash is the key under which the run is cached.

use super::knowledge::Profile;
use crate::core::handles::Whole;
use crate::core::{Alias, Body, ByFunction, Call, Contract, FunctionId, Instr, Object, Place, Spec, Sym, fingerprint};
use crate::interp::startup;
use crate::link::{Entry, Program};
use rayon::iter::{IntoParallelIterator, ParallelIterator};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Inputs {
    /// The function, and those inlined into it.
    pub bodies: Vec<FunctionId>,
    /// The other defined functions that those call.
    pub callees: Vec<FunctionId>,
    pub globals: BTreeSet<Sym>,
    pub fields: BTreeSet<Alias>,
    /// The sealed fields that it accesses, and whether it may change any.
    pub sealed: BTreeSet<Alias>,
    pub changes_sealed: bool,
    /// Of all that does not change between rounds, for the function alone.
    pub own_hash: u128,
    /// The same, with what is inlined.
    pub hash: u128,
}

/// `cycles` lists the call graph's strongly connected parts, callees first.
pub fn gather(program: &Program, cycles: &[Vec<FunctionId>], profiles: &ByFunction<Profile>) -> ByFunction<Inputs> {
    let ids: Vec<FunctionId> = program.functions.keys().collect();
    let alone: Vec<Inputs> = ids.into_par_iter().map(|id| of_function_alone(program, profiles, id)).collect();
    let mut all = ByFunction::from(alone);
    for &id in cycles.iter().flatten() {
        let mut own = std::mem::take(&mut all[id]);
        for &callee in program.linkage[id].callees.iter().filter(|callee| profiles[**callee].is_inlined) {
            let inner = &all[callee];
            own.bodies.extend(&inner.bodies);
            own.callees.extend(&inner.callees);
            own.globals.extend(&inner.globals);
            own.fields.extend(&inner.fields);
            own.sealed.extend(&inner.sealed);
            own.changes_sealed |= inner.changes_sealed;
            own.hash = fingerprint(&(own.hash, inner.hash));
        }
        for list in [&mut own.bodies, &mut own.callees] {
            list.sort_unstable_by_key(|other| program.functions[*other].sym);
            list.dedup();
        }
        all[id] = own;
    }
    all
}

/// Follows the names in a function to all that they stand for.
struct Walk<'p> {
    program: &'p Program,
    pending: Vec<Sym>,
    globals: BTreeSet<Sym>,
    fields: BTreeSet<Alias>,
    /// One for each name that was followed.
    hashes: Vec<u128>,
    /// Whether predicates or logic functions are used.
    needs_definitions: bool,
}

impl Walk<'_> {
    fn note_spec(&mut self, spec: &Spec) {
        match spec {
            Spec::Addr(object) => self.pending.extend(object.sym()),
            Spec::Load(_, access) => self.note_field(access.alias),
            Spec::Apply(..) => self.needs_definitions = true,
            _ => {}
        }
    }

    fn note_field(&mut self, alias: Alias) {
        if self.program.is_private(alias) {
            self.fields.insert(alias);
        }
    }

    fn follow_names(&mut self, profiles: &ByFunction<Profile>) {
        let program = self.program;
        let mut seen = BTreeSet::new();
        while let Some(sym) = self.pending.pop() {
            if !seen.insert(sym) {
                continue;
            }
            if let Some(global) = program.globals.get(&sym) {
                self.globals.insert(sym);
                self.pending.extend(global.references().filter_map(Object::sym));
                self.hashes.push(fingerprint(global));
                continue;
            }
            let contract = program.contract(sym);
            if let Some(contract) = contract {
                contract.walk(&mut |spec| self.note_spec(spec));
            }
            self.needs_definitions |= contract.is_some_and(Contract::has_heap);
            self.hashes.push(fingerprint(&(sym, contract, interface_hash(program, profiles, sym))));
        }
    }
}

/// What a caller can see of a function, apart from its contract and its summary.
fn interface_hash(program: &Program, profiles: &ByFunction<Profile>, sym: Sym) -> u128 {
    let Some(id) = program.analysed(sym) else {
        let effects = program.unlisted_hash(sym);
        return fingerprint(&(effects, program.declarations.get(&sym), program.index.contains_key(&sym)));
    };
    let function = &program.functions[id];
    let linkage = &program.linkage[id];
    let params: Vec<_> = function.body.parameters().map(|param| function.body.type_of(param)).collect();
    let types = (params, function.body.result, &function.signature.by_value);
    fingerprint(&(types, linkage.effects_hash, linkage.entry, profiles[id].is_inlined, profiles[id].is_recursive))
}

/// Those that a body reads, and those that it changes other than by a copy.
fn sealed_fields(program: &Program, body: &Body) -> (BTreeSet<Alias>, BTreeSet<Alias>) {
    let opaque = &program.opaque;
    let sealed = |place: &Place| Some(place.access.alias).filter(|field| opaque.fields.contains_key(field));
    let mut read = BTreeSet::new();
    let mut changed = BTreeSet::new();
    for instr in body.instrs() {
        match instr {
            Instr::Load(_, place) => read.extend(sealed(place)),
            Instr::Store(place, _) => changed.extend(sealed(place)),
            Instr::Call(Call { whole: Some(Whole::Makes(record, _) | Whole::Clears(record, _)), .. }) => {
                changed.extend(opaque.parts(*record).iter().map(|(field, _)| field));
            }
            _ => {}
        }
    }
    (read, changed)
}

fn of_function_alone(program: &Program, profiles: &ByFunction<Profile>, id: FunctionId) -> Inputs {
    let function = &program.functions[id];
    let body = &function.body;
    let mut walk = Walk {
        program,
        pending: body.calls().filter_map(Call::known_targets).flatten().copied().collect(),
        globals: BTreeSet::new(),
        fields: BTreeSet::new(),
        hashes: Vec::new(),
        needs_definitions: !body.logicals.is_empty() || program.describes_heap(function),
    };
    walk.pending.push(function.sym);
    walk.pending.extend(body.calls().flat_map(|call| program.indirect_contracts(call)));
    body.objects(&mut |object| walk.pending.extend(object.sym()));
    body.specs(&mut |spec| walk.note_spec(spec));
    walk.follow_names(profiles);
    for instr in body.instrs() {
        if let Instr::Load(_, place) | Instr::Store(place, _) = instr {
            walk.note_field(place.access.alias);
        }
    }

    let first_values: Vec<Vec<i128>> = walk.fields.iter().map(|field| program.first_values(*field).collect()).collect();
    let mut definitions = Vec::new();
    if walk.needs_definitions {
        definitions.extend(program.definitions.iter().map(|(sym, (definition, _))| (sym, definition)));
    }
    let calls_unknown = body.calls().any(|call| call.known_targets().is_none());
    let lets_others_run = body.instrs().any(Instr::lets_other_code_run);
    let unknown_effects = (calls_unknown || lets_others_run).then_some(program.outside_hash);
    let context = (program.target, profiles[id].is_called, unknown_effects, &walk.fields, first_values, definitions);
    let constructors = (program.linkage[id].entry != Entry::No).then(|| startup::hash(program, id));
    let runs_first = function.is_main() && program.main_runs_first;
    let hash = fingerprint(&(function.sym, &function.name, body, &walk.hashes, runs_first, context, constructors));
    let (read, changed) = sealed_fields(program, body);
    Inputs {
        bodies: vec![id],
        sealed: &read | &changed,
        changes_sealed: !changed.is_empty(),
        callees: program.linkage[id].callees.iter().copied().filter(|callee| !profiles[*callee].is_inlined).collect(),
        globals: walk.globals,
        fields: walk.fields,
        own_hash: hash,
        hash,
    }
}
