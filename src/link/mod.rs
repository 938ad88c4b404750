//! Joins units into one program, and works out what follows from its shape alone: entry points,
//! escapes, call targets, effects, and the checks that contracts add.

mod aliases;
pub mod api;
pub mod effects;
mod entries;
mod escapes;
pub mod formats;
mod frees;
mod hidden;
mod obligations;
pub mod opaque;
mod permissions;
mod pointers;
mod privacy;
mod punning;
mod reach;
mod rename;
pub mod sharing;
mod sizes;
mod symbols;
mod unlisted;
mod unplaced;

use crate::core::graph::Graph;
use crate::core::interface::Interface;
use crate::core::naming::Naming;
use crate::core::shapes::Shapes;
use crate::core::{
    Alias, BlockId, Body, ByFunction, Call, Contract, ContractSource, Declaration, Definition, Expr, Formula, Function,
    FunctionId, Global, Instr, LogicFunction, LoopSpec, Object, Predicate, Spec, Sym, Target, Unit,
};
use crate::source::{Problem, Span};
use effects::Effects;
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Entry {
    /// Called from the program alone.
    #[default]
    No,
    /// `main`, which the loader calls.
    Main,
    /// Called from outside, with any arguments that its contract allows.
    Free,
    /// May be called by code that was not analysed. It takes any arguments, but gives no witness.
    Unseen,
}

/// What linking learns of a function.
#[derive(Debug, Default)]
pub struct Linkage {
    pub entry: Entry,
    /// Whether its address goes where it is not followed.
    pub escapes: bool,
    /// Whether it may have run before `main` or any other entry starts.
    pub may_run_first: bool,
    /// Whether an entry can lead to it.
    pub reachable: bool,
    /// The defined functions that its calls are known to reach.
    pub callees: Vec<FunctionId>,
    pub effects: Arc<Effects>,
    pub effects_hash: u128,
    /// What each loop writes, by its head.
    pub loop_effects: FxHashMap<BlockId, Arc<Effects>>,
}

#[derive(Debug, Default)]
pub struct Program {
    pub target: Target,
    pub api: api::Api,
    pub functions: ByFunction<Function>,
    pub linkage: ByFunction<Linkage>,
    pub graphs: ByFunction<Graph>,
    pub index: FxHashMap<Sym, FunctionId>,
    pub declarations: FxHashMap<Sym, Declaration>,
    pub globals: FxHashMap<Sym, Global>,
    pub contracts: FxHashMap<Sym, (Contract, ContractSource)>,
    pub definitions: BTreeMap<Sym, (Definition, Span)>,
    /// What a call to unknown code may write.
    pub outside: Arc<Effects>,
    /// What a call to a part of the C library without a contract may write.
    pub library: Arc<Effects>,
    /// A hash of those two, and of which a call through a pointer has.
    pub outside_hash: u128,
    pub sharing: sharing::Sharing,
    /// Whether no other code shares the program's external names.
    closed: bool,
    /// Whether none of the program's code can run before `main`, so that globals still have their first values there.
    pub main_runs_first: bool,
    naming: Naming,
    /// Whether all code that can run is analysed, so that every write to private state is seen.
    pub sees_all_writes: bool,
    privacy: privacy::Privacy,
    pub shapes: Shapes,
    pub opaque: opaque::Opaque,
    pub field_names: FxHashMap<Alias, String>,
    /// Those of the units that could be read.
    pub interfaces: Vec<Interface>,
    pub problems: Vec<Problem>,
}

pub fn link(mut units: Vec<Unit>, entries: &[String], layout: &api::Layout) -> Program {
    aliases::resolve(&mut units);
    symbols::doubt_first_values(&mut units);
    let unseen = symbols::separate(&mut units);
    let mut program = Program::default();
    let wrapping_macros: Vec<Span> = units.iter().flat_map(|unit| &unit.wrapping_macros).cloned().collect();
    let any_failed = units.iter().any(|unit| unit.failed);
    program.privacy = privacy::gather(&units);
    let handles = opaque::gather(&mut units);
    program.target = units.iter().find(|unit| !unit.failed).map_or(Target::default(), |unit| unit.target);
    for unit in units {
        program.absorb(unit);
    }
    program.declare_errno();
    unplaced::forget(&mut program);
    punning::merge(&mut program);
    program.linkage.resize_with(program.functions.len(), Linkage::default);
    hidden::apply(&mut program);
    permissions::apply(&mut program, &wrapping_macros, layout.wrapping_files.as_ref());
    sizes::instrument(&mut program);
    program.api = api::find(&program, layout);
    program.problems.extend(api::problem(&program.api, layout));
    entries::find(&mut program, entries, &entries::Gaps { unseen, any_failed });
    escapes::find(&mut program);
    pointers::resolve(&mut program);
    obligations::attach(&mut program);
    let graphs: Vec<Graph> = program.functions.raw.par_iter().map(|function| Graph::new(&function.body)).collect();
    program.graphs = graphs.into();
    opaque::find(&mut program, handles);
    effects::compute(&mut program);
    privacy::find(&mut program);
    program
}

impl Program {
    fn absorb(&mut self, unit: Unit) {
        for (sym, contract, source) in unit.contracts {
            let is_defined_here = unit.functions.iter().any(|function| function.sym == sym);
            let declared = unit.declarations.iter().find(|declaration| declaration.sym == sym).map(|it| &it.name);
            let defined = || unit.functions.iter().find(|function| function.sym == sym).map(|it| &it.name);
            let name = declared.or_else(defined).map_or("?", String::as_str);
            self.add_contract(sym, name, (contract, source), is_defined_here);
        }
        for function in unit.functions {
            // Only copies of one inline function still share a symbol.
            if !self.index.contains_key(&function.sym) {
                self.index.insert(function.sym, self.functions.next_key());
                self.functions.push(function);
            }
        }
        for declaration in unit.declarations {
            let known = self.declarations.entry(declaration.sym).or_insert(declaration.clone());
            known.system |= declaration.system;
            known.in_library |= declaration.in_library;
            known.pure &= declaration.pure || known.in_library;
        }
        for global in unit.globals {
            let merged = match self.globals.remove(&global.sym) {
                Some(known) => symbols::merge_globals(known, global),
                None => global,
            };
            self.globals.insert(merged.sym, merged);
        }
        self.definitions.extend(unit.definitions.into_iter().map(|(sym, definition, span)| (sym, (definition, span))));
        self.shapes.extend(unit.shapes);
        self.field_names.extend(unit.field_names);
        self.naming.absorb(unit.naming);
        if !unit.failed {
            self.interfaces.push(unit.interface);
        }
        self.problems.extend(unit.problems);
    }

    fn add_contract(&mut self, sym: Sym, name: &str, new: (Contract, ContractSource), is_defined_here: bool) {
        let Some(known) = self.contracts.remove(&sym) else {
            self.contracts.insert(sym, new);
            return;
        };
        // The defining unit's contract is the one that the body's annotations were resolved against.
        let replaces = is_defined_here || known.0.library && !new.0.library;
        let (kept, dropped) = if replaces { (new, known) } else { (known, new) };
        let is_lost = |(span, _): &&(Span, String)| kept.1.clauses.iter().all(|(other, _)| other != span);
        if !kept.0.library
            && !dropped.0.library
            && kept.0 != dropped.0
            && let Some((span, _)) = dropped.1.clauses.iter().find(is_lost)
        {
            let message = format!("this contract is not applied, since another file gives `{name}` a different one");
            self.problems.push(Problem::warning(span.clone(), message));
        }
        self.contracts.insert(sym, kept);
    }

    /// The library's contracts name `errno`, which C programs only reach through a macro.
    fn declare_errno(&mut self) {
        let sym = Sym::external("errno");
        let errno =
            Global { external: true, escapes: true, ..Global::hidden(sym, "errno", u64::from(self.target.int) / 8) };
        self.globals.entry(sym).or_insert(errno).system = true;
    }

    /// A project's own definition of a library name wins over the library's contract.
    pub fn contract(&self, sym: Sym) -> Option<&Contract> {
        let (contract, _) = self.contracts.get(&sym)?;
        (!contract.library || !self.index.contains_key(&sym)).then_some(contract)
    }

    /// The function whose body is the one that will run.
    pub fn analysed(&self, sym: Sym) -> Option<FunctionId> {
        self.index
            .get(&sym)
            .copied()
            .filter(|&index| self.functions[index].skipped.is_none() && !self.functions[index].weak)
    }

    pub fn name(&self, sym: Sym) -> &str {
        let defined = self.index.get(&sym).map(|&index| &self.functions[index].name);
        let declared =
            || self.declarations.get(&sym).map(|it| &it.name).or_else(|| self.globals.get(&sym).map(|it| &it.name));
        defined.or_else(declared).map_or("?", String::as_str)
    }

    /// Whether a bodiless function is part of the C implementation.
    pub fn is_system(&self, sym: Sym) -> bool {
        !self.index.contains_key(&sym)
            && (self.declarations.get(&sym).is_some_and(|it| it.system)
                || self.contract(sym).is_some_and(|it| it.library))
    }

    /// A table with the same value for each function.
    pub fn by_function<T: Clone>(&self, value: T) -> ByFunction<T> {
        vec![value; self.functions.len()].into()
    }

    pub fn predicate(&self, sym: Sym) -> Option<&Predicate> {
        if let (Definition::Predicate(predicate), _) = self.definitions.get(&sym)? { Some(predicate) } else { None }
    }

    pub fn logic_function(&self, sym: Sym) -> Option<&LogicFunction> {
        if let (Definition::Function(function), _) = self.definitions.get(&sym)? { Some(function) } else { None }
    }

    /// Whether a function's contract or annotations describe the heap.
    pub fn describes_heap(&self, function: &Function) -> bool {
        let asserts = function
            .body
            .instrs()
            .filter_map(|instr| if let Instr::Assert(formula, _) = instr { Some(formula) } else { None });
        self.contract(function.sym).is_some_and(Contract::has_heap)
            || function
                .body
                .loops
                .iter()
                .flat_map(LoopSpec::clauses)
                .map(|clause| &clause.formula)
                .chain(asserts)
                .any(Formula::has_heap)
    }
}

impl Call {
    /// The functions that the call can reach, if they are all known.
    pub fn known_targets(&self) -> Option<&[Sym]> {
        match &self.callee {
            Expr::Addr(Object::Function(sym)) => Some(std::slice::from_ref(sym)),
            _ => self.targets.as_deref(),
        }
    }
}

impl Global {
    /// A variable that the program does not declare, and whose first value is not known.
    fn hidden(sym: Sym, name: &str, bytes: u64) -> Global {
        Global {
            sym,
            name: name.to_owned(),
            bytes: Some(bytes),
            init: None,
            tentative: false,
            external: false,
            constant: false,
            system: true,
            has_fields: false,
            escapes: false,
            mentions: Vec::new(),
            records: Vec::new(),
        }
    }
}

impl Object {
    pub fn sym(self) -> Option<Sym> {
        if let Object::Global(sym) | Object::Function(sym) = self { Some(sym) } else { None }
    }
}

impl Body {
    /// Visits each object that the code or its annotations name.
    pub fn objects(&self, visit: &mut impl FnMut(Object)) {
        self.exprs(&mut |expr| {
            expr.walk(&mut |part| {
                if let Expr::Addr(object) = part {
                    visit(*object);
                }
            })
        });
        self.specs(&mut |spec| {
            if let Spec::Addr(object) = spec {
                visit(*object);
            }
        });
    }
}
