//! What a function or a loop may write, by alias class and by name.

use super::{Entry, Program, formats};
use crate::core::graph::Step;
use crate::core::{
    Access, Alias, Arith, Body, Call, Contract, Function, FunctionId, Instr, IntType, LocalId, Object, RecordKey,
    Scalar, Spec, Sym, fingerprint, graph,
};
use petgraph::graph::NodeIndex;
use rayon::prelude::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Effects {
    /// Writes through pointers, in any type.
    pub anything: bool,
    /// Writes through pointers that name a field of one struct.
    fields: BTreeSet<Alias>,
    /// The same writes by type alone.
    field_types: BTreeSet<Access>,
    /// The other writes through pointers.
    others: BTreeSet<Access>,
    /// Writes by name to objects that escape, which a read through a pointer may see.
    named: BTreeSet<Access>,
    pub globals: BTreeSet<Sym>,
    /// For a loop, the function's own locals.
    pub locals: BTreeSet<LocalId>,
    /// Whether it calls the library, which changes `errno` and its other globals.
    pub library: bool,
}

/// Drops what does not matter to aliasing, so that the sets stay small.
fn class(access: Access) -> Access {
    let ty = if access.ty.int().is_some() { Scalar::Int(IntType::BOOL) } else { access.ty };
    let alias = if let Alias::Field(RecordKey::PUNNED, _) = access.alias {
        Alias::Field(RecordKey::PUNNED, 0)
    } else {
        access.alias
    };
    Access::plain(ty, access.width, alias)
}

impl Effects {
    pub fn everything_escaped() -> Effects {
        Effects { anything: true, ..Effects::default() }
    }

    pub fn library_only() -> Effects {
        Effects { library: true, ..Effects::default() }
    }

    pub fn by_name_only(&self) -> Effects {
        Effects { named: self.named.clone(), globals: self.globals.clone(), ..Effects::default() }
    }

    pub fn has_pointer_writes(&self) -> bool {
        self.anything || !self.fields.is_empty() || !self.others.is_empty()
    }

    /// Whether a write through a pointer may change what this access reads.
    pub fn writes_through_pointer(&self, access: Access) -> bool {
        let is_exact = matches!(access.alias, Alias::Field(record, _) if record != RecordKey::PUNNED);
        self.anything
            || self.others.iter().any(|other| other.may_alias(access))
            || match access.alias {
                _ if is_exact => self.fields.contains(&access.alias),
                Alias::Field(..) | Alias::Union => false,
                _ => self.field_types.iter().any(|other| other.may_alias(access)),
            }
    }

    /// The same, for an object that holds no struct.
    pub fn writes_plain_object(&self, access: Access) -> bool {
        self.anything
            || self.others.iter().any(|other| !matches!(other.alias, Alias::Field(..)) && other.may_alias(access))
    }

    pub fn writes_by_name(&self, access: Access) -> bool {
        self.named.iter().any(|other| other.may_alias(access))
    }

    pub fn through_pointer(&mut self, access: Access) {
        match access.alias {
            Alias::Any => self.anything = true,
            Alias::Field(record, _) if record != RecordKey::PUNNED => {
                self.fields.insert(access.alias);
                self.field_types.insert(Access { alias: Alias::Plain, ..class(access) });
            }
            _ => {
                self.others.insert(class(access));
            }
        }
    }

    fn merge(&mut self, other: &Effects) {
        self.library |= other.library;
        self.anything |= other.anything;
        self.globals.extend(&other.globals);
        self.named.extend(&other.named);
        if self.anything {
            self.fields.clear();
            self.field_types.clear();
            self.others.clear();
        } else {
            self.fields.extend(&other.fields);
            self.field_types.extend(&other.field_types);
            self.others.extend(&other.others);
        }
    }

    fn write(&mut self, program: &Program, body: &Body, root: Option<Object>, access: Access) {
        let (escapes, has_fields) = match root {
            None => return self.through_pointer(access),
            Some(Object::Function(_)) => return,
            Some(Object::Local(index)) => {
                self.locals.insert(index);
                let local = &body.locals[index.index()];
                (local.escapes, local.has_fields)
            }
            Some(Object::Global(sym)) => {
                self.globals.insert(sym);
                program.globals.get(&sym).map_or((false, false), |global| (global.escapes, global.has_fields))
            }
        };
        if escapes {
            // No access to a field can land in an object without one.
            let plain = Access { alias: Alias::Union, ..access };
            self.named.insert(class(if has_fields || access.alias != Alias::Plain { access } else { plain }));
        }
    }
}

/// Whose effects a call has, beyond those that `Effects::write` notes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Callee {
    Defined(FunctionId),
    Outside,
    Library,
}

impl Program {
    /// What a bodiless function may write apart from what its contract lists, if anything.
    pub fn unlisted_effects(&self, sym: Sym) -> Option<&Arc<Effects>> {
        self.unlisted(sym).map(|callee| if callee == Callee::Library { &self.library } else { &self.outside })
    }

    fn unlisted(&self, sym: Sym) -> Option<Callee> {
        match self.contract(sym).filter(|_| !self.index.contains_key(&sym)) {
            Some(contract) if contract.traits.calls_back => Some(Callee::Library),
            Some(contract) if contract.library || contract.assigns.is_some() => None,
            _ if self.declarations.get(&sym).is_some_and(|declaration| declaration.pure)
                && !self.index.contains_key(&sym) =>
            {
                None
            }
            _ if self.is_system(sym) => Some(Callee::Library),
            _ => Some(Callee::Outside),
        }
    }

    /// What a call through a pointer to unknown functions may write.
    pub fn indirect_effects(&self) -> &Arc<Effects> {
        if self.closed { &self.library } else { &self.outside }
    }

    /// The arguments that a format lets `scanf` or `printf` write through.
    pub fn format_targets(&self, call: &Call, contract: &Contract) -> std::ops::Range<usize> {
        let format =
            |index: u32| call.args.get(index as usize).and_then(|(argument, _)| formats::literal(self, argument));
        let writes = contract.traits.scans.is_some()
            || contract.traits.prints.is_some_and(|index| formats::may_store(format(index)));
        if writes { contract.params.len()..call.args.len() } else { 0..0 }
    }

    fn own_effects<'b>(&self, body: &'b Body, instrs: impl Iterator<Item = &'b Instr>) -> (Effects, BTreeSet<Callee>) {
        let mut effects = Effects::default();
        let mut callees = BTreeSet::new();
        for instr in instrs {
            match instr {
                Instr::Store(place, _) => effects.write(self, body, place.addr.root(), place.access),
                Instr::Copy { to, .. } | Instr::Zero { to, .. } | Instr::Clobber(Some(to), _) => {
                    effects.write(self, body, to.root(), Access::BYTE)
                }
                Instr::Declare(local, _) => {
                    effects.locals.insert(*local);
                }
                Instr::Clobber(None, _) => effects.anything = true,
                Instr::Call(call) => match call.known_targets() {
                    Some(targets) => {
                        for &sym in targets {
                            callees.extend(self.call_effects(body, call, sym, &mut effects));
                        }
                    }
                    None => {
                        callees.insert(if self.closed { Callee::Library } else { Callee::Outside });
                    }
                },
                _ => {}
            }
        }
        (effects, callees)
    }

    fn call_effects(&self, body: &Body, call: &Call, sym: Sym, effects: &mut Effects) -> Option<Callee> {
        if let Some(index) = self.analysed(sym) {
            return Some(Callee::Defined(index));
        }
        effects.library = true;
        if let Some(contract) = self.contract(sym) {
            for region in contract.assigns.iter().flat_map(|assigns| &assigns.regions) {
                let root = match region.base.pointer_base() {
                    Spec::Var(param) => call.args.get(param.index()).and_then(|(argument, _)| argument.root()),
                    Spec::Addr(object) => Some(*object),
                    _ => None,
                };
                effects.write(self, body, root, region.access.unwrap_or(Access::BYTE));
            }
            let pointers =
                call.args[self.format_targets(call, contract)].iter().filter(|(_, ty)| *ty == Scalar::Pointer);
            for (argument, _) in pointers {
                effects.write(self, body, argument.root(), Access::BYTE);
            }
        }
        self.unlisted(sym)
    }
}

impl Spec {
    fn pointer_base(&self) -> &Spec {
        if let Spec::Arith(Arith::Add | Arith::Sub, base, _) = self { base.pointer_base() } else { self }
    }
}

pub(super) fn compute(program: &mut Program) {
    let count = program.functions.len();
    let node = |callee: Callee| match callee {
        Callee::Defined(function) => function.index(),
        Callee::Outside => count,
        Callee::Library => count + 1,
    };
    let of_function = |function: &Function| {
        let (mut effects, callees) = program.own_effects(&function.body, function.body.instrs());
        // A caller can see nothing of the callee's locals, by name or by pointer.
        effects.locals.clear();
        if effects.globals.is_empty() {
            effects.named.clear();
        }
        (effects, callees)
    };
    let mut own: Vec<_> = program.functions.raw.par_iter().map(of_function).collect();
    let callable = |test: &dyn Fn(FunctionId) -> bool| {
        program.functions.keys().filter(|&index| test(index)).map(Callee::Defined).collect()
    };
    let escapes = |index: FunctionId| program.linkage[index].escapes || program.linkage[index].entry == Entry::Unseen;
    let unknown = Effects { library: true, ..Effects::everything_escaped() };
    own.push((unknown.clone(), callable(&|index| escapes(index) || program.functions[index].external)));
    own.push((unknown, callable(&escapes)));

    let mut graph = petgraph::Graph::<(), ()>::new();
    for _ in &own {
        graph.add_node(());
    }
    for (from, (_, callees)) in own.iter().enumerate() {
        for callee in callees {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(node(*callee)), ());
        }
    }
    let mut total = vec![Arc::<Effects>::default(); own.len()];
    for cycle in petgraph::algo::kosaraju_scc(&graph) {
        let mut effects = Effects::default();
        for (member, callees) in cycle.iter().map(|member| &own[member.index()]) {
            effects.merge(member);
            for callee in callees {
                effects.merge(&total[node(*callee)]);
            }
        }
        let effects = Arc::new(effects);
        for member in &cycle {
            total[member.index()] = effects.clone();
        }
    }

    let of_loops = |(function, graph): (&Function, &graph::Graph)| {
        let mut found = FxHashMap::default();
        let mut pending = graph.steps.iter().collect::<Vec<_>>();
        while let Some(step) = pending.pop() {
            let Step::Loop(inner) = step else { continue };
            let instrs = inner.instrs(&function.body);
            let (mut effects, callees) = program.own_effects(&function.body, instrs);
            for callee in callees {
                effects.merge(&total[node(callee)]);
            }
            found.insert(inner.head, Arc::new(effects));
            pending.extend(&inner.steps);
        }
        found
    };
    let loops: Vec<_> = program.functions.raw.par_iter().zip(&program.graphs.raw).map(of_loops).collect();
    program.outside = total[count].clone();
    program.library = total[count + 1].clone();
    for ((linkage, effects), loop_effects) in program.linkage.iter_mut().zip(total).zip(loops) {
        linkage.effects_hash = fingerprint(&effects);
        linkage.effects = effects;
        linkage.loop_effects = loop_effects;
    }
    program.outside_hash = fingerprint(&(&program.outside, &program.library, program.closed));
}
