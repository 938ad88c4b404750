//! Chooses the entry points, and finds what they reach.

use super::{Entry, Program};
use crate::core::{Object, Sym};
use crate::source::{Problem, suggestion};
use rustc_hash::FxHashSet;

/// Adds the functions and globals that the roots name, directly or not.
fn reach(program: &Program, roots: impl IntoIterator<Item = Sym>, reached: &mut FxHashSet<Sym>) {
    let mut pending: Vec<Sym> = roots.into_iter().collect();
    while let Some(sym) = pending.pop() {
        if !reached.insert(sym) {
            continue;
        }
        if let Some(&index) = program.index.get(&sym) {
            program.functions[index].body.objects(&mut |object| pending.extend(object.sym()));
        }
        pending.extend(
            program.globals.get(&sym).into_iter().flat_map(|global| global.references()).filter_map(Object::sym),
        );
    }
}

pub(super) fn find(program: &mut Program, named: &[String], unseen: &FxHashSet<Sym>, any_failed: bool) {
    for name in named.iter().filter(|name| program.functions.iter().all(|function| function.name != **name)) {
        let help = suggestion(name, program.functions.iter().map(|function| function.name.as_str()));
        program.problems.push(Problem::error(None, format!("the entry `{name}` is not defined")).with_help(help));
    }
    let functions = &program.functions;
    let mut reached = FxHashSet::default();
    let mut entries = vec![Entry::No; functions.len()];
    let runs_early = functions.iter().any(|function| function.implicit_entry);
    for (entry, function) in entries.iter_mut().zip(functions) {
        let is_main = function.name == "main" && function.external;
        if is_main && named.is_empty() || named.contains(&function.name) || function.implicit_entry {
            *entry = if is_main && !runs_early { Entry::Main } else { Entry::Free };
        }
    }
    let symbols = |entries: &[Entry]| {
        functions
            .iter()
            .zip(entries)
            .filter(|(_, entry)| **entry != Entry::No)
            .map(|(it, _)| it.sym)
            .collect::<Vec<_>>()
    };
    reach(program, symbols(&entries), &mut reached);
    let has_main = entries.contains(&Entry::Main) || functions.iter().any(|function| function.name == "main");
    let is_skipped = functions
        .iter()
        .any(|function| function.skipped.is_some() && (named.is_empty() || reached.contains(&function.sym)));
    for (entry, function) in entries.iter_mut().zip(functions).filter(|(entry, _)| **entry == Entry::No) {
        let is_unseen = unseen.contains(&function.sym) && (is_skipped || function.external)
            || (any_failed || function.weak) && function.external;
        if named.is_empty()
            && function.external
            && !function.system
            && !(has_main && (reached.contains(&function.sym) || is_unseen))
        {
            *entry = Entry::Free;
        } else if is_unseen {
            *entry = Entry::Unseen;
        }
    }
    reach(program, symbols(&entries), &mut reached);
    if named.is_empty() {
        // Outside code can read an external table of functions, and a contract is verified even if nothing calls it.
        let external = program
            .globals
            .values()
            .filter(|global| global.external && !has_main || global.escapes)
            .map(|global| global.sym);
        let specified = functions.iter().map(|function| function.sym).filter(|sym| program.contract(*sym).is_some());
        reach(program, external.chain(specified).collect::<Vec<_>>(), &mut reached);
    }
    let calls_unknown = reached.iter().any(|sym| {
        program.declarations.contains_key(sym) && !program.index.contains_key(sym) && !program.is_system(*sym)
    });
    let is_weak = functions.iter().any(|function| function.weak);
    let only_main =
        entries.iter().all(|entry| matches!(entry, Entry::No | Entry::Main)) && entries.contains(&Entry::Main);
    program.closed = only_main && !calls_unknown && !is_skipped && !any_failed && !is_weak;
    // Functions that `--entry` leaves out may still run before it, and write what it reads.
    let all_reached = functions.iter().all(|function| !function.external || reached.contains(&function.sym));
    program.sees_all_writes = !is_skipped && (all_reached || program.closed);
    for ((linkage, entry), function) in program.linkage.iter_mut().zip(entries).zip(functions) {
        linkage.entry = entry;
        linkage.reachable = reached.contains(&function.sym);
    }
}
