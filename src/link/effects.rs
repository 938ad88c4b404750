//! What a function or a loop may write, by alias class and by name.

use super::sharing::{self, ErrnoReach};
use super::unlisted::Unlisted;
use super::{Entry, Program, formats};
use crate::core::graph::Step;
use crate::core::handles::Whole;
use crate::core::{
    Access, Alias, Arith, Body, Call, Contract, Function, FunctionId, Instr, IntType, LocalId, Object, RecordKey,
    Scalar, Spec, Sym, Unmodelled, fingerprint, graph,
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
    /// The pointers through which that change can be seen.
    pub errno: ErrnoReach,
    /// Whether it waits for other threads. No `assigns` clause limits what they write.
    pub waits: bool,
    /// Whether it may fill whole structs, or run code that is not known. Otherwise it changes a sealed field only by name.
    fills_structs: bool,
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

    /// Whether a write through a pointer may change a sealed field.
    pub fn writes_sealed(&self, field: Alias) -> bool {
        self.fills_structs || self.waits || self.fields.contains(&field)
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
        self.errno = self.errno.max(other.errno);
        self.waits |= other.waits;
        self.anything |= other.anything;
        self.fills_structs |= other.fills_structs;
        self.fields.extend(&other.fields);
        self.globals.extend(&other.globals);
        self.named.extend(&other.named);
        if self.anything {
            self.field_types.clear();
            self.others.clear();
        } else {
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
    Unlisted(Unlisted),
}

/// What a piece of code writes itself, and what it calls.
type Own = (Effects, BTreeSet<Callee>);

impl Program {
    /// The arguments that a format lets `scanf` or `printf` write through.
    pub fn format_targets(&self, call: &Call, contract: &Contract) -> std::ops::Range<usize> {
        let format =
            |index: u32| call.args.get(index as usize).and_then(|(argument, _)| formats::literal(self, argument));
        let writes = contract.traits.scans.is_some()
            || contract.traits.prints.is_some_and(|index| formats::may_store(format(index)));
        if writes { contract.params.len().min(call.args.len())..call.args.len() } else { 0..0 }
    }

    fn own_effects<'b>(&self, body: &'b Body, instrs: impl Iterator<Item = &'b Instr>) -> Own {
        let mut effects = Effects::default();
        let mut callees = BTreeSet::new();
        for instr in instrs {
            effects.fills_structs |= matches!(
                instr,
                Instr::Copy { .. }
                    | Instr::Zero { .. }
                    | Instr::Call(Call { whole: Some(Whole::Clears(..) | Whole::Copies(..)), .. })
            );
            if let Instr::Clobber(_, Unmodelled::Atomic) = instr {
                callees.insert(Callee::Unlisted(Unlisted::Waiting));
            }
            match instr {
                Instr::Store(place, _) => effects.write(self, body, place.addr.root(), place.access),
                Instr::Copy { to, .. } | Instr::Zero { to, .. } | Instr::Clobber(Some(to), _) => {
                    effects.write(self, body, to.root(), Access::BYTE)
                }
                Instr::Declare(local, _) => {
                    effects.locals.insert(*local);
                }
                Instr::Clobber(None, Unmodelled::Atomic) => {}
                Instr::Clobber(None, _) => {
                    callees.insert(Callee::Unlisted(self.indirect()));
                }
                Instr::Call(call) => match call.known_targets() {
                    Some(targets) => {
                        for &sym in targets {
                            callees.extend(self.call_effects(body, call, sym, &mut effects));
                        }
                    }
                    None => {
                        callees.insert(Callee::Unlisted(self.indirect()));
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
        self.unlisted_at(body, call, sym).map(Callee::Unlisted)
    }
}

impl Spec {
    fn pointer_base(&self) -> &Spec {
        if let Spec::Arith(Arith::Add | Arith::Sub, base, _) = self { base.pointer_base() } else { self }
    }
}

/// Whether a function can lead to a place where another thread runs.
fn can_wait(own: &[Own], roots: &BTreeSet<Callee>) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending: Vec<Callee> = roots.iter().copied().collect();
    while let Some(callee) = pending.pop() {
        match callee {
            Callee::Defined(function) if seen.insert(function) => pending.extend(&own[function.index()].1),
            Callee::Unlisted(Unlisted::Library | Unlisted::Outside | Unlisted::Waiting) => return true,
            _ => {}
        }
    }
    false
}

/// What each of `Unlisted::ALL` writes and calls, given the same of the defined functions.
fn unlisted_code(program: &Program, own: &[Own]) -> Vec<Own> {
    let mut escaped = BTreeSet::new();
    let mut external = BTreeSet::new();
    let mut concurrent = BTreeSet::new();
    let mut mains = Vec::new();
    for (id, function) in program.functions.iter_enumerated() {
        let linkage = &program.linkage[id];
        if linkage.escapes || linkage.entry == Entry::Unseen {
            escaped.insert(Callee::Defined(id));
            concurrent.insert(Callee::Defined(id));
        }
        if function.external {
            external.insert(Callee::Defined(id));
        }
        if function.external && function.name == "main" {
            mains.push(Callee::Defined(id));
        } else if linkage.entry != Entry::No || function.external && !linkage.reachable {
            concurrent.insert(Callee::Defined(id));
        }
    }
    // `main` is other code only to a thread or coroutine that waits for it.
    if can_wait(own, &concurrent) {
        concurrent.extend(mains);
    }
    // It takes code without a contract to start a thread or to install a handler, and a function to give it.
    let calls_unknown = |(_, callees): &Own| {
        callees.contains(&Callee::Unlisted(Unlisted::Library)) || callees.contains(&Callee::Unlisted(Unlisted::Outside))
    };
    let may_start_thread = !escaped.is_empty() && own.iter().any(calls_unknown);
    let is_alone = program.closed && !program.sharing.lends && !may_start_thread;

    let allocators: BTreeSet<Callee> = sharing::allocators(program).into_iter().map(Callee::Defined).collect();
    let plain = Effects { library: true, errno: program.sharing.errno, ..Effects::default() };
    let anything = Effects { anything: true, fills_structs: true, ..plain.clone() };
    let library = Callee::Unlisted(Unlisted::Library);
    external.insert(library);
    escaped.extend(&allocators);
    concurrent.extend(&allocators);
    let describe = |kind: Unlisted| match kind {
        Unlisted::Plain => (plain.clone(), allocators.clone()),
        Unlisted::Overwriting => (anything.clone(), allocators.clone()),
        Unlisted::CallingBack => (anything.clone(), escaped.clone()),
        Unlisted::Library => (anything.clone(), concurrent.clone()),
        Unlisted::Outside => (anything.clone(), external.clone()),
        Unlisted::Waiting if is_alone => (plain.clone(), allocators.clone()),
        Unlisted::Waiting => (Effects { waits: true, ..plain.clone() }, BTreeSet::from([library])),
    };
    Unlisted::ALL.into_iter().map(describe).collect()
}

pub(super) fn compute(program: &mut Program) {
    sharing::find(program);
    let count = program.functions.len();
    let node = |callee: Callee| match callee {
        Callee::Defined(function) => function.index(),
        Callee::Unlisted(kind) => count + kind as usize,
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
    own.extend(unlisted_code(program, &own));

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
    let of_kind = |kind: Unlisted| total[node(Callee::Unlisted(kind))].clone();
    program.outside = of_kind(Unlisted::Outside);
    program.library = of_kind(Unlisted::Library);
    program.sharing.plain = of_kind(Unlisted::Plain);
    program.sharing.overwriting = of_kind(Unlisted::Overwriting);
    program.sharing.calling_back = of_kind(Unlisted::CallingBack);
    program.sharing.waiting = of_kind(Unlisted::Waiting);
    program.outside_hash = fingerprint(&(&total[count..], program.closed, program.sharing.lends));
    for ((linkage, effects), loop_effects) in program.linkage.iter_mut().zip(total).zip(loops) {
        linkage.effects_hash = fingerprint(&effects);
        linkage.effects = effects;
        linkage.loop_effects = loop_effects;
    }
}
