//! What follows from the uses of functions and variables that no C code shows.

use super::Program;
use super::reach::Reach;
use crate::core::naming::HiddenUse;
use crate::core::{Call, Expr, Function, Instr, Scalar, Sym, Unmodelled};

pub(super) fn apply(program: &mut Program) {
    for function in program.functions.iter().filter(|function| function.weak) {
        // A call to it is not followed, since another body may run.
        program.naming.add_use(function.sym, HiddenUse::Possible);
    }
    for global in program.globals.values_mut() {
        // The library can name its own variables, wherever they are defined.
        if global.system && global.external && global.init.is_some() {
            program.naming.add_use(global.sym, HiddenUse::Possible);
        }
    }
    for &(sym, _) in &program.naming.hidden_uses {
        if let Some(global) = program.globals.get_mut(&sym) {
            global.escapes = true;
        }
    }
    mark_loader_functions(program);
    share_with_library(program);
    add_calls_of_assembly(program);
}

/// The functions that are used in one of these ways, and those in the tables that are.
fn functions_used(program: &Program, ways: &[HiddenUse]) -> Vec<Sym> {
    let mut found = program.naming.used(ways);
    let tables: Vec<_> = found.iter().filter_map(|sym| program.globals.get(sym)).collect();
    found.extend(tables.iter().flat_map(|table| table.references()).filter_map(|object| object.sym()));
    found.retain(|sym| program.index.contains_key(sym));
    found
}

fn mark_loader_functions(program: &mut Program) {
    for sym in functions_used(program, &[HiddenUse::AtStart, HiddenUse::AtExit]) {
        program.functions[program.index[&sym]].implicit_entry = true;
    }
    let early = functions_used(program, &[HiddenUse::AtStart, HiddenUse::ByLibrary, HiddenUse::Unknown]);
    for sym in &early {
        program.linkage[program.index[sym]].may_run_first = true;
    }
    // Start-up code that was not scanned may also call what is kept for it, and walk any section.
    let mut tables = Reach::default();
    tables.add(program, program.naming.in_sections.iter().copied().filter(|sym| program.globals.contains_key(sym)));
    let has_hooks = program.functions.iter().any(|function| tables.contains(function.sym));
    // Assembly that runs first can write a variable by its name.
    let has_early_writes = program.naming.in_file_assembly.iter().any(|sym| program.globals.contains_key(sym));
    program.main_runs_first =
        early.is_empty() && !has_hooks && !has_early_writes && functions_used(program, &[HiddenUse::Kept]).is_empty();
}

/// Any call to the library may reach the project's own `malloc`, so what that uses is as good as the library's.
fn share_with_library(program: &mut Program) {
    let mut reach = Reach::default();
    reach.add(program, program.naming.used(&[HiddenUse::ByLibrary]));
    for global in program.globals.values_mut().filter(|global| reach.contains(global.sym) && !global.constant) {
        global.system = true;
        global.escapes = true;
    }
}

/// Assembly that may call a function has the effects of a call through an unknown pointer.
fn add_calls_of_assembly(program: &mut Program) {
    if !program.naming.assembly_calls && functions_used(program, &[HiddenUse::ByAssembly]).is_empty() {
        return;
    }
    program.naming.forges_functions = true;
    for function in &mut program.functions {
        for block in 0..function.body.blocks.len() {
            let mut instrs = Vec::new();
            for instr in std::mem::take(&mut function.body.blocks[block].instrs) {
                let is_assembly = matches!(instr, Instr::Clobber(None, Unmodelled::Asm));
                instrs.push(instr);
                if is_assembly {
                    instrs.extend(unknown_call(function));
                }
            }
            function.body.blocks[block].instrs = instrs;
        }
    }
}

fn unknown_call(function: &mut Function) -> [Instr; 2] {
    let pointer = function.body.add_var(None, Scalar::Pointer);
    let call = Call {
        result: None,
        callee: Expr::Var(pointer),
        args: Vec::new(),
        site: function.sites.add(&function.span, None),
        targets: None,
        precondition: None,
        overflow: None,
        ownership: None,
        permitted: None,
        whole: None,
    };
    [Instr::Any(pointer, Unmodelled::Asm), Instr::Call(call)]
}
