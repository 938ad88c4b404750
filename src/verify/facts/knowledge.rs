//! What a run of one function knows of the whole program.

use super::inputs::{self, Inputs};
use super::{CheckKey, Form, Goal, Invariants, Stores};
use crate::core::{Access, Atom, ByFunction, Call, Contract, Function, FunctionId, Subject, Sym, fingerprint};
use crate::link::{Entry, Program};
use crate::spec::primitives::Primitives;
use std::collections::BTreeSet;

/// A function with loops costs this many times its size, since each loop is run several times.
const LOOP_COST: usize = 3;

pub struct Knowledge<'p> {
    pub program: &'p Program,
    pub primitives: &'p Primitives,
    pub profiles: ByFunction<Profile>,
    pub inputs: ByFunction<Inputs>,
    /// By check.
    pub goals: ByFunction<Vec<Goal>>,
    /// Whether, in this round, a function is verified for all arguments.
    pub takes_anything: ByFunction<bool>,
    /// Known once every function has been run.
    pub stores: Option<Stores>,
    /// Given only to the runs whose proofs may rest on encapsulation.
    pub objects: Option<Invariants>,
    /// The obligations that may not be assumed.
    pub distrusted: BTreeSet<CheckKey>,
    pub laws: Laws,
}

/// What holds of a function in every round.
#[derive(Clone, Copy, Default)]
pub struct Profile {
    /// Whether it is run inside its callers.
    pub is_inlined: bool,
    pub is_recursive: bool,
    pub is_called: bool,
    /// Whether its states keep track of the heap that they own.
    pub owns_heap: bool,
    /// Whether it has contracts to prove, which need memory in more detail.
    pub is_specified: bool,
}

/// The predicate invariants and lemmas that have been proved, and so may be used.
#[derive(Clone, Debug, Default, Hash)]
pub struct Laws {
    pub invariants: BTreeSet<Sym>,
    pub lemmas: Vec<Sym>,
}

impl<'p> Knowledge<'p> {
    /// `cycles` lists the call graph's strongly connected parts, callees first.
    pub fn new(
        program: &'p Program,
        primitives: &'p Primitives,
        cycles: &[Vec<FunctionId>],
        inline_limit: usize,
    ) -> Knowledge<'p> {
        let mut profiles = call_profiles(program, cycles, inline_limit);
        let inputs = inputs::gather(program, cycles, &profiles);
        for (id, function) in program.functions.iter_enumerated() {
            let called = called_contracts(program, &inputs[id].bodies);
            profiles[id].owns_heap = program.describes_heap(function) || called.iter().any(|it| it.has_heap());
            profiles[id].is_specified = has_clauses(program, function) || called.iter().any(|it| !it.library);
        }
        Knowledge {
            program,
            primitives,
            profiles,
            inputs,
            goals: ByFunction::new(),
            takes_anything: ByFunction::new(),
            stores: None,
            objects: None,
            distrusted: BTreeSet::new(),
            laws: Laws::default(),
        }
    }

    /// Whether what its callers pass does not matter.
    pub fn always_takes_anything(&self, function: FunctionId) -> bool {
        self.program.linkage[function].entry != Entry::No
            || self.program.contract(self.program.functions[function].sym).is_some()
    }

    /// Whether a run of `root` has checks to prove in `body`, which is `root` or is inlined into it.
    pub fn has_goals_in(&self, root: FunctionId, body: FunctionId) -> bool {
        (body == root || !self.takes_anything[body]) && self.goals[body].contains(&Goal::Prove)
    }

    /// The kinds of cell that an instance of a predicate may own.
    pub fn footprint(&self, predicate: Sym) -> BTreeSet<Access> {
        let mut found = BTreeSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![predicate];
        while let Some(sym) = pending.pop() {
            let Some(body) = self.program.predicate(sym).and_then(|predicate| predicate.body.as_ref()) else {
                found.insert(Access::BYTE);
                continue;
            };
            for (atom, _) in body.0.iter().flat_map(|case| &case.heap) {
                match atom {
                    Atom::Cell { access, .. } => {
                        found.insert(*access);
                    }
                    Atom::Instance(inner, _) if seen.insert(*inner) => pending.push(*inner),
                    Atom::Instance(..) | Atom::Bytes { .. } => {}
                }
            }
        }
        found
    }

    pub fn named_globals(&self, function: FunctionId) -> Vec<Sym> {
        let is_variable =
            |sym: &Sym| self.program.globals.get(sym).is_some_and(|global| !global.constant && !global.system);
        self.inputs[function].globals.iter().copied().filter(is_variable).collect()
    }

    /// A hash of what may change between rounds, apart from the goals and the summaries.
    pub fn round_hash(&self, function: FunctionId) -> u128 {
        let inputs = &self.inputs[function];
        let reads_private_memory = !inputs.globals.is_empty() || !inputs.fields.is_empty();
        let stores = self.stores.as_ref().filter(|_| reads_private_memory).map(|stores| {
            let to_globals: Vec<Vec<_>> = inputs.globals.iter().map(|sym| stores.to_global(*sym).collect()).collect();
            let to_fields: Vec<_> = inputs.fields.iter().map(|field| stores.to_field(*field)).collect();
            (to_globals, to_fields)
        });
        let inlined_goals: Vec<bool> =
            inputs.bodies.iter().map(|&body| body != function && self.has_goals_in(function, body)).collect();
        let is_near = |(sym, _): &&CheckKey| {
            inputs.bodies.iter().chain(&inputs.callees).any(|other| self.program.functions[*other].sym == *sym)
        };
        let distrusted: Vec<_> = self.distrusted.iter().filter(is_near).collect();
        fingerprint(&(inputs.hash, stores, self.objects_hash(inputs), inlined_goals, distrusted, &self.laws))
    }

    fn objects_hash(&self, inputs: &Inputs) -> Option<u128> {
        let invariants = self.objects.as_ref().filter(|_| !inputs.sealed.is_empty())?;
        let opaque = &self.program.opaque;
        let mut bounds = Vec::new();
        for &field in &inputs.sealed {
            let sealed = &opaque.fields[&field];
            let of_related = sealed.related.iter().flat_map(|&other| [Form::Always(other), Form::Resting(other)]);
            bounds.extend(Form::all_of(field, sealed).chain(of_related).map(|form| invariants.get(&form)));
        }
        Some(fingerprint(&(opaque.hash, bounds)))
    }
}

fn has_clauses(program: &Program, function: &Function) -> bool {
    program.contract(function.sym).is_some()
        || function.body.checks.iter().any(|check| matches!(check.subject, Subject::Clause(_)))
}

fn called_contracts<'p>(program: &'p Program, bodies: &[FunctionId]) -> Vec<&'p Contract> {
    let calls = bodies.iter().flat_map(|body| program.functions[*body].body.calls());
    calls.filter_map(Call::known_targets).flatten().filter_map(|sym| program.contract(*sym)).collect()
}

/// The parts of the profiles that follow from the call graph.
fn call_profiles(program: &Program, cycles: &[Vec<FunctionId>], inline_limit: usize) -> ByFunction<Profile> {
    let mut profiles: ByFunction<Profile> = program.by_function(Profile::default());
    let mut costs = program.by_function(0);
    for cycle in cycles {
        for &id in cycle {
            let function = &program.functions[id];
            let linkage = &program.linkage[id];
            profiles[id].is_recursive = cycle.len() > 1 || linkage.callees.contains(&id);
            for &callee in &linkage.callees {
                profiles[callee].is_called = true;
            }
            let mut cost = function.body.size();
            for sym in function.body.calls().filter_map(Call::known_targets).flatten() {
                if let Some(&callee) = program.index.get(sym)
                    && profiles[callee].is_inlined
                {
                    cost += costs[callee];
                }
            }
            if !linkage.loop_effects.is_empty() {
                cost *= LOOP_COST;
            }
            costs[id] = cost;
            profiles[id].is_inlined = !has_clauses(program, function)
                && !profiles[id].is_recursive
                && program.analysed(function.sym).is_some()
                && cost <= inline_limit;
        }
    }
    profiles
}
