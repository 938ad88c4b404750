//! What the engine knows of the whole program, and the keys under which its runs are cached.

use super::facts::{CheckKey, Goal, Laws, Private, Stores};
use crate::core::{Access, Alias, Atom, Call, Contract, Function, Instr, Object, Spec, Subject, Sym, fingerprint};
use crate::link::{Entry, Program};
use crate::spec::primitives::Primitives;
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use std::collections::BTreeSet;

pub struct Knowledge<'p> {
    pub program: &'p Program,
    pub primitives: &'p Primitives,
    /// By function and check.
    pub goals: Vec<Vec<Goal>>,
    /// Whether each function is run inside its callers.
    pub inlined: Vec<bool>,
    /// Whether, in this round, it is verified for all arguments.
    pub takes_anything: Vec<bool>,
    pub is_recursive: Vec<bool>,
    pub is_called: Vec<bool>,
    pub owns_heap: Vec<bool>,
    pub is_specified: Vec<bool>,
    /// Known once every function has been run.
    pub stores: Option<Stores>,
    /// The obligations that may not be assumed.
    pub distrusted: BTreeSet<CheckKey>,
    pub laws: Laws,
    pub inputs: Vec<Inputs>,
}

/// What a run of one function can depend on.
#[derive(Default)]
pub struct Inputs {
    /// The function, and those inlined into it.
    pub bodies: Vec<usize>,
    /// The other defined functions that those call.
    pub callees: Vec<usize>,
    pub globals: BTreeSet<Sym>,
    pub fields: BTreeSet<Alias>,
    /// Of all that does not change between rounds, for the function alone and with what is inlined.
    pub own_hash: u128,
    pub hash: u128,
}

impl<'p> Knowledge<'p> {
    /// `cycles` lists the call graph's strongly connected parts, callees first.
    pub fn new(
        program: &'p Program,
        primitives: &'p Primitives,
        cycles: &[Vec<usize>],
        inline_limit: usize,
    ) -> Knowledge<'p> {
        let count = program.functions.len();
        let (mut is_recursive, mut is_called, mut inlined, mut costs) =
            (vec![false; count], vec![false; count], vec![false; count], vec![0usize; count]);
        for (cycle, &index) in cycles.iter().flat_map(|cycle| cycle.iter().map(move |index| (cycle, index))) {
            let (function, linkage) = (&program.functions[index], &program.linkage[index]);
            is_recursive[index] = cycle.len() > 1 || linkage.callees.contains(&index);
            linkage.callees.iter().for_each(|callee| is_called[*callee] = true);
            let targets = function
                .body
                .calls()
                .filter_map(Call::known_targets)
                .flatten()
                .filter_map(|sym| program.index.get(sym));
            let size = function.body.size()
                + targets.filter(|callee| inlined[**callee]).map(|callee| costs[*callee]).sum::<usize>();
            // Each loop is run several times.
            costs[index] = size * if linkage.loop_effects.is_empty() { 1 } else { 3 };
            let is_plain = program.contract(function.sym).is_none()
                && function.body.checks.iter().all(|check| !matches!(check.subject, Subject::Clause(_)));
            inlined[index] = is_plain
                && !is_recursive[index]
                && program.analysed(function.sym).is_some()
                && costs[index] <= inline_limit;
        }
        let mut inputs: Vec<Inputs> = (0..count)
            .into_par_iter()
            .map(|index| own_inputs(program, index, &inlined, &is_recursive, is_called[index]))
            .collect();
        for &index in cycles.iter().flatten() {
            let mut own = std::mem::take(&mut inputs[index]);
            for &callee in program.linkage[index].callees.iter().filter(|callee| inlined[**callee]) {
                let inner = &inputs[callee];
                own.bodies.extend(&inner.bodies);
                own.callees.extend(&inner.callees);
                own.globals.extend(&inner.globals);
                own.fields.extend(&inner.fields);
                own.hash = fingerprint(&(own.hash, inner.hash));
            }
            for list in [&mut own.bodies, &mut own.callees] {
                list.sort_unstable_by_key(|other| program.functions[*other].sym);
                list.dedup();
            }
            inputs[index] = own;
        }
        let contracts = |index: usize| {
            let calls = inputs[index].bodies.iter().flat_map(|body| program.functions[*body].body.calls());
            calls.filter_map(Call::known_targets).flatten().filter_map(|sym| program.contract(*sym))
        };
        let owns_heap: Vec<bool> = (0..count)
            .map(|index| program.describes_heap(&program.functions[index]) || contracts(index).any(Contract::has_heap))
            .collect();
        let has_clauses = |function: &Function| {
            program.contract(function.sym).is_some()
                || function.body.checks.iter().any(|check| matches!(check.subject, Subject::Clause(_)))
        };
        let is_specified = (0..count)
            .map(|index| has_clauses(&program.functions[index]) || contracts(index).any(|it| !it.library))
            .collect();
        let (goals, takes_anything, stores, distrusted, laws) = Default::default();
        Knowledge {
            program,
            primitives,
            goals,
            inlined,
            takes_anything,
            is_recursive,
            is_called,
            owns_heap,
            is_specified,
            stores,
            distrusted,
            laws,
            inputs,
        }
    }

    /// Whether what its callers pass does not matter.
    pub fn always_takes_anything(&self, function: usize) -> bool {
        self.program.linkage[function].entry != Entry::No
            || self.program.contract(self.program.functions[function].sym).is_some()
    }

    /// The kinds of cell that an instance of a predicate may own.
    pub fn footprint(&self, predicate: Sym) -> BTreeSet<Access> {
        let (mut found, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![predicate]);
        while let Some(sym) = pending.pop() {
            let body = self.program.predicate(sym).and_then(|predicate| predicate.body.as_ref());
            found.extend(body.is_none().then_some(Access::BYTE));
            for (atom, _) in body.into_iter().flat_map(|body| &body.0).flat_map(|case| &case.heap) {
                match atom {
                    Atom::Cell { access, .. } => drop(found.insert(*access)),
                    Atom::Instance(inner, _) => pending.extend(seen.insert(*inner).then_some(*inner)),
                    Atom::Bytes { .. } => {}
                }
            }
        }
        found
    }

    pub fn named_globals(&self, function: usize) -> Vec<Sym> {
        let is_variable =
            |sym: &Sym| self.program.globals.get(sym).is_some_and(|global| !global.constant && !global.system);
        self.inputs[function].globals.iter().copied().filter(is_variable).collect()
    }

    /// A hash of what may change between rounds, apart from the goals and the summaries.
    pub fn round_hash(&self, function: usize) -> u128 {
        let inputs = &self.inputs[function];
        let stores = self.stores.as_ref().map(|stores| {
            let of_globals = inputs.globals.iter().flat_map(|sym| stores.range(super::stored::keys_of(*sym)));
            of_globals
                .chain(inputs.fields.iter().filter_map(|alias| stores.get_key_value(&Private::Field(*alias))))
                .collect::<Vec<_>>()
        });
        let is_read = !inputs.globals.is_empty() || !inputs.fields.is_empty();
        let records =
            |&body: &usize| body != function && !self.takes_anything[body] && self.goals[body].contains(&Goal::Prove);
        let is_near = |key: &&CheckKey| {
            inputs.bodies.iter().chain(&inputs.callees).any(|other| self.program.functions[*other].sym == key.0)
        };
        let distrusted: Vec<_> = self.distrusted.iter().filter(is_near).collect();
        fingerprint(&(
            inputs.hash,
            stores.filter(|_| is_read),
            inputs.bodies.iter().map(records).collect::<Vec<_>>(),
            distrusted,
            &self.laws,
        ))
    }
}

fn own_inputs(program: &Program, index: usize, inlined: &[bool], is_recursive: &[bool], is_called: bool) -> Inputs {
    let (function, linkage) = (&program.functions[index], &program.linkage[index]);
    let mut inputs = Inputs {
        bodies: vec![index],
        callees: linkage.callees.iter().copied().filter(|callee| !inlined[*callee]).collect(),
        ..Inputs::default()
    };
    let mut pending: Vec<Sym> =
        function.body.calls().filter_map(Call::known_targets).flatten().copied().chain([function.sym]).collect();
    function.body.objects(&mut |object| pending.extend(object.sym()));
    let (mut named, mut parts, mut has_specs) = (BTreeSet::new(), Vec::new(), !function.body.logicals.is_empty());
    let mut note_spec = |spec: &Spec, pending: &mut Vec<Sym>| match spec {
        Spec::Addr(object) => pending.extend(object.sym()),
        Spec::Load(_, access) if program.is_private(access.alias) => drop(inputs.fields.insert(access.alias)),
        Spec::Apply(..) => has_specs = true,
        _ => {}
    };
    function.body.specs(&mut |spec| note_spec(spec, &mut pending));
    let mut uses_heap = program.describes_heap(function);
    while let Some(sym) = pending.pop() {
        if !named.insert(sym) {
            continue;
        }
        if let Some(global) = program.globals.get(&sym) {
            inputs.globals.insert(sym);
            pending.extend(global.references().filter_map(Object::sym));
            parts.push(fingerprint(global));
            continue;
        }
        let (contract, defined) = (program.contract(sym), program.analysed(sym));
        contract.iter().for_each(|contract| contract.walk(&mut |spec| note_spec(spec, &mut pending)));
        uses_heap |= contract.is_some_and(Contract::has_heap);
        let callee = defined.map(|callee| {
            let Function { body, signature, .. } = &program.functions[callee];
            let types: Vec<_> = body.vars[..body.params as usize].iter().map(|param| param.ty).collect();
            (
                types,
                body.result,
                &signature.by_value,
                program.linkage[callee].effects_hash,
                program.linkage[callee].entry,
                inlined[callee],
                is_recursive[callee],
            )
        });
        let bodiless = defined.is_none().then(|| {
            (
                program.unlisted_effects(sym).map(|_| program.outside_hash),
                program.declarations.get(&sym),
                program.index.contains_key(&sym),
            )
        });
        parts.push(fingerprint(&(sym, contract, callee, bodiless)));
    }
    let places = function.body.instrs().filter_map(|instr| {
        if let Instr::Load(_, place) | Instr::Store(place, _) = instr { Some(place.access.alias) } else { None }
    });
    inputs.fields.extend(places.filter(|alias| program.is_private(*alias)));
    let first_values: Vec<_> = inputs
        .fields
        .iter()
        .map(|alias| program.field_values.range((*alias, i128::MIN)..=(*alias, i128::MAX)).collect::<Vec<_>>())
        .collect();
    let definitions: Vec<_> = program
        .definitions
        .iter()
        .filter(|_| has_specs || uses_heap)
        .map(|(sym, (definition, _))| (sym, definition))
        .collect();
    let calls_unknown =
        function.body.calls().any(|call| call.known_targets().is_none()).then_some(program.outside_hash);
    let context = (program.target, is_called, calls_unknown, &inputs.fields, first_values, definitions);
    inputs.own_hash = fingerprint(&(function.sym, &function.name, &function.body, parts, context));
    inputs.hash = inputs.own_hash;
    inputs
}
