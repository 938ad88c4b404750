//! Chooses the entry points, and finds what they reach.

use super::reach::Reach;
use super::{Entry, Program};
use crate::core::naming::HiddenUse;
use crate::core::{ByFunction, Expr, Function, FunctionId, Object, Sym, fingerprint};
use crate::source::{Problem, suggestion};
use rustc_hash::FxHashSet;
use std::path::Path;

/// The library's functions whose names start so load code, or find it by name.
const LOADERS: [&str; 9] =
    ["dlopen", "dlmopen", "dlsym", "dlvsym", "dlfunc", "LoadLibrary", "GetProcAddress", "lt_dl", "g_module_"];

/// What is known of the callers that were not read.
pub(super) struct Gaps {
    /// The functions that skipped code names, and those that several units define.
    pub unseen: FxHashSet<Sym>,
    /// Whether nothing could be read of some file.
    pub any_failed: bool,
}

/// The entries so far.
struct Choice<'p> {
    program: &'p Program,
    entries: ByFunction<Entry>,
    reached: Reach,
    /// The tables that are there for outside code.
    exported: Vec<Sym>,
}

/// `named` replaces `main` and the external functions, unless it is empty.
pub(super) fn find(program: &mut Program, named: &[String], gaps: &Gaps) {
    report_undefined(program, named);
    let mut choice =
        Choice { program, entries: program.by_function(Entry::No), reached: Reach::default(), exported: Vec::new() };
    choice.add_starts(named);
    choice.add_kept();
    let has_skipped = program
        .functions
        .iter()
        .any(|function| function.skipped.is_some() && (named.is_empty() || choice.reached.contains(function.sym)));
    let unseen = unseen_functions(program, gaps, has_skipped);
    if named.is_empty() {
        choice.add_external_functions(&unseen);
        choice.add_public_functions();
    }
    choice.add(unseen, Entry::Unseen);
    choice.add_hidden_uses(has_skipped);
    if named.is_empty() {
        choice.add_exported_tables();
        choice.add_contracts();
    }
    let has_outside_callers = choice.has_outside_callers();
    if named.is_empty() {
        choice.add_header_functions();
    }
    let runs_unscanned_code = has_skipped || gaps.any_failed || choice.calls_unscanned_code();
    if runs_unscanned_code {
        choice.add_callbacks();
    }

    let Choice { entries, reached, exported, .. } = choice;
    program.closed = !has_outside_callers && !runs_unscanned_code;
    // Functions that `--entry` leaves out may still run before it, and write what it reads.
    let all_reached = program.functions.iter().all(|function| !function.external || reached.contains(function.sym));
    program.sees_all_writes = !has_skipped && (all_reached || program.closed);
    record(program, &entries, &reached, &exported);
}

fn report_undefined(program: &mut Program, named: &[String]) {
    for name in named.iter().filter(|name| program.functions.iter().all(|function| function.name != **name)) {
        let help = suggestion(name, program.functions.iter().map(|function| function.name.as_str()));
        program.problems.push(Problem::error(None, format!("the entry `{name}` is not defined")).with_help(help));
    }
}

fn select(program: &Program, test: impl Fn(&Function) -> bool) -> Vec<FunctionId> {
    program.functions.keys().filter(|&id| test(&program.functions[id])).collect()
}

fn defined(program: &Program, symbols: impl IntoIterator<Item = Sym>) -> Vec<FunctionId> {
    symbols.into_iter().filter_map(|sym| program.index.get(&sym).copied()).collect()
}

/// The functions whose callers may be in code that could not be read or linked.
fn unseen_functions(program: &Program, gaps: &Gaps, has_skipped: bool) -> Vec<FunctionId> {
    select(program, |function| {
        if function.external {
            gaps.unseen.contains(&function.sym) || gaps.any_failed || function.weak
        } else {
            gaps.unseen.contains(&function.sym) && has_skipped
        }
    })
}

fn record(program: &mut Program, entries: &ByFunction<Entry>, reached: &Reach, exported: &[Sym]) {
    for (id, function) in program.functions.iter_enumerated() {
        program.linkage[id].entry = entries[id];
        program.linkage[id].reachable = reached.contains(function.sym);
    }
    for &(sym, how) in &program.naming.hidden_uses {
        if let Some(&id) = program.index.get(&sym)
            && !matches!(how, HiddenUse::AtStart | HiddenUse::AtExit)
        {
            program.linkage[id].escapes = true;
        }
    }
    for sym in exported {
        if let Some(table) = program.globals.get_mut(sym) {
            table.escapes = true;
        }
    }
}

impl Choice<'_> {
    /// A function that is an entry already stays the kind that it is.
    fn add(&mut self, functions: Vec<FunctionId>, entry: Entry) {
        for &id in &functions {
            if self.entries[id] == Entry::No {
                self.entries[id] = entry;
            }
        }
        let program = self.program;
        self.reached.add(program, functions.iter().map(|&id| program.functions[id].sym));
    }

    fn add_starts(&mut self, named: &[String]) {
        let is_wanted = |function: &Function| named.is_empty() || named.contains(&function.name);
        self.add(select(self.program, |function| function.is_main() && is_wanted(function)), Entry::Main);
        self.add(select(self.program, |function| named.contains(&function.name)), Entry::Free);
    }

    /// What the loader runs, and what attributes keep for outside code.
    fn add_kept(&mut self) {
        self.add(select(self.program, |function| function.implicit_entry), Entry::Free);
        self.add(defined(self.program, self.program.naming.used(&[HiddenUse::Kept])), Entry::Free);
    }

    /// All of a library's, and those of a program that it does not call itself.
    fn add_external_functions(&mut self, unseen: &[FunctionId]) {
        let program = self.program;
        let mut external = select(program, |function| function.external && !function.system);
        if program.functions.iter().any(Function::is_main) {
            external.retain(|id| !self.reached.contains(program.functions[*id].sym));
            external.retain(|id| unseen.binary_search(id).is_err());
        }
        self.add(external, Entry::Free);
    }

    /// What the library's own tests and tools pass to these says nothing of its other users.
    fn add_public_functions(&mut self) {
        let program = self.program;
        self.add(program.functions.keys().filter(|&id| program.api.is_public(id)).collect(), Entry::Free);
    }

    fn add_hidden_uses(&mut self, has_skipped: bool) {
        let program = self.program;
        let used = || program.naming.hidden_uses.iter().map(|(sym, _)| *sym);
        self.add(defined(program, used()), Entry::Unseen);
        // Skipped code may read any table.
        let is_read = |sym: &Sym| has_skipped || program.globals[sym].escapes;
        self.reached.add(program, program.globals.keys().copied().filter(is_read));
    }

    /// An external table that the program does not read is there for other code, as such a function is.
    fn add_exported_tables(&mut self) {
        for global in self.program.globals.values() {
            if global.external && !self.reached.contains(global.sym) && global.references().next().is_some() {
                self.exported.push(global.sym);
            }
        }
        self.reached.add(self.program, self.exported.iter().copied());
    }

    /// A contract is verified even if nothing calls its function.
    fn add_contracts(&mut self) {
        let program = self.program;
        let symbols = program.functions.iter().map(|function| function.sym);
        self.reached.add(program, symbols.filter(|sym| program.contract(*sym).is_some()));
    }

    /// A header's `static inline` function that nothing calls is there for the header's users.
    fn add_header_functions(&mut self) {
        let program = self.program;
        let mut copies = select(program, is_header_function);
        let mut called = FxHashSet::default();
        for function in copies.iter().map(|&id| &program.functions[id]) {
            if self.reached.contains(function.sym) {
                called.insert((&function.span, &function.name));
            }
        }
        // Each unit that includes the header has a copy, and one of each kind is enough.
        let mut kinds = FxHashSet::default();
        copies.retain(|&id| {
            let function = &program.functions[id];
            let place = (&function.span, &function.name);
            !called.contains(&place) && kinds.insert((place, kind_of_copy(program, function)))
        });
        self.add(copies, Entry::Free);
    }

    /// Whether code other than the loader may start the program's functions.
    fn has_outside_callers(&self) -> bool {
        let is_called_from_outside = |(function, entry): (&Function, &Entry)| {
            matches!(entry, Entry::Free | Entry::Unseen) && !function.implicit_entry
        };
        !self.entries.iter().any(|entry| *entry == Entry::Main)
            || self.program.functions.iter().zip(&self.entries).any(is_called_from_outside)
    }

    /// Whether an entry can lead to code that was not scanned and that may know the program's external names.
    fn calls_unscanned_code(&self) -> bool {
        let program = self.program;
        let mut calls_through_pointer = false;
        // Without these, a pointer can only hold a function whose address the program took.
        let mut has_foreign_pointers = program.naming.forges_functions;
        for sym in self.reached.symbols() {
            if let Some(&id) = program.index.get(&sym) {
                let function = &program.functions[id];
                if function.weak {
                    return true;
                }
                calls_through_pointer |= function.body.calls().any(|call| call.direct().is_none());
            } else if let Some(global) = program.globals.get(&sym) {
                has_foreign_pointers |= global.external && global.init.is_none() && !global.system;
            } else if let Some(declaration) = program.declarations.get(&sym) {
                let loads_code = LOADERS.iter().any(|start| declaration.name.starts_with(start));
                if loads_code || !program.is_system(sym) {
                    return true;
                }
            }
        }
        calls_through_pointer && has_foreign_pointers
    }

    /// Unscanned code can call each external function, those in each external table, and those that headers define.
    fn add_callbacks(&mut self) {
        let program = self.program;
        let mut left_out = Vec::new();
        left_out.extend(program.functions.iter().filter(|it| it.external).map(|it| it.sym));
        left_out.extend(program.globals.values().filter(|it| it.external).map(|it| it.sym));
        left_out.retain(|sym| !self.reached.contains(*sym));
        // What `--entry` leaves out is not analysed, so all that it calls takes anything.
        let mut behind = Reach::default();
        behind.add(program, left_out);
        let is_called_back = |function: &Function| {
            let can_be_named = function.external || is_header_function(function);
            self.reached.contains(function.sym) && (can_be_named || behind.contains(function.sym))
        };
        self.add(select(program, is_called_back), Entry::Unseen);
    }
}

fn is_header_function(function: &Function) -> bool {
    let is_in_header =
        Path::new(&*function.span.file).extension().is_some_and(|extension| extension != "c" && extension != "i");
    function.inline && !function.external && !function.system && is_in_header
}

/// A hash that tells copies of one function apart if macros made them or their callees differ.
fn kind_of_copy(program: &Program, function: &Function) -> Vec<u128> {
    let mut reach = Reach::default();
    reach.add(program, [function.sym]);
    let mut hashes = Vec::new();
    for sym in reach.symbols() {
        if let Some(global) = program.globals.get(&sym) {
            hashes.push(fingerprint(&(&global.name, &global.init)));
        }
        let Some(own) = program.index.get(&sym).map(|&id| &program.functions[id]) else { continue };
        if own.external {
            continue;
        }
        // Each unit has its own symbols for what is `static`.
        let mut body = own.body.clone();
        body.exprs_mut(&mut |expr| {
            expr.walk_mut(&mut |part| {
                if let Expr::Addr(Object::Function(sym) | Object::Global(sym)) = part {
                    *sym = Sym::external(program.name(*sym));
                }
            })
        });
        hashes.push(fingerprint(&body));
    }
    hashes.sort_unstable();
    hashes
}
