//! Decides which objects a pointer of unknown origin can point into.
//!
//! An object stays private while its address is only ever used on the spot: to load, store or copy, or as
//! an argument of a library function that does not keep it.

use super::sharing::ErrnoReach;
use super::{Program, formats};
use crate::core::{Body, Call, Contract, Expr, Global, Instr, LocalId, Object, Scalar, Sym};
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashSet;

pub(super) fn find(program: &mut Program) {
    let found: Vec<_> = program.functions.raw.par_iter().map(|function| escaping(program, &function.body)).collect();
    let mut globals: FxHashSet<Object> = program.globals.values().flat_map(Global::references).collect();
    for (function, escaped) in program.functions.iter_mut().zip(found) {
        for (index, local) in (0..).zip(&mut function.body.locals) {
            local.escapes = escaped.contains(&Object::Local(LocalId(index)));
        }
        globals.extend(escaped);
    }
    let gives_errno_away = globals.contains(&Object::Global(Sym::external("errno")))
        || globals.contains(&Object::Function(Sym::external("__errno_location")));
    if gives_errno_away {
        program.sharing.errno = ErrnoReach::AnyPointer;
    }
    let has_skipped = program.functions.iter().any(|function| function.skipped.is_some());
    for global in program.globals.values_mut() {
        let is_shared = global.external && (!program.closed || global.init.is_none());
        global.escapes |= is_shared || has_skipped || globals.contains(&Object::Global(global.sym));
    }
}

fn escaping(program: &Program, body: &Body) -> FxHashSet<Object> {
    let mut used = vec![false; body.vars.len()];
    body.exprs(&mut |expr| expr.vars(&mut |var| used[var.index()] = true));
    let mut found = FxHashSet::default();
    for block in &body.blocks {
        block.exit.exprs(&mut |expr| note(expr, false, &mut found));
        for instr in &block.instrs {
            match instr {
                Instr::Store(place, value) => {
                    note(&place.addr, true, &mut found);
                    note(value, false, &mut found);
                }
                Instr::Load(..) | Instr::Copy { .. } | Instr::Zero { .. } | Instr::Clobber(..) => {
                    instr.exprs(&mut |expr| note(expr, true, &mut found));
                }
                Instr::Call(call) => {
                    let gives_pointer =
                        call.result.is_some_and(|var| used[var.index()] && body.type_of(var) == Scalar::Pointer);
                    let contract = call.direct().and_then(|sym| program.contract(sym));
                    let borrows = contract.is_some_and(only_borrows) && !gives_pointer;
                    let first_shown = contract.and_then(|contract| first_shown(program, call, contract));
                    note(&call.callee, true, &mut found);
                    for (position, (argument, _)) in call.args.iter().enumerate() {
                        let is_shown = first_shown.is_some_and(|first| position >= first);
                        note(argument, borrows && !is_shown, &mut found);
                    }
                }
                _ => instr.exprs(&mut |expr| note(expr, false, &mut found)),
            }
        }
    }
    found
}

/// The position from which a call to `printf` may spell its arguments as addresses.
fn first_shown(program: &Program, call: &Call, contract: &Contract) -> Option<usize> {
    let (format, _) = call.args.get(contract.traits.prints? as usize)?;
    let extras = call.args.iter().skip(contract.params.len());
    let pointers = extras.filter(|(_, ty)| *ty == Scalar::Pointer).count();
    formats::may_show_address(formats::literal(program, format), pointers).then_some(contract.params.len())
}

fn only_borrows(contract: &Contract) -> bool {
    let mut written = contract.assigns.iter().flat_map(|assigns| &assigns.regions);
    let stores_pointer = written.any(|region| region.access.is_some_and(|access| access.ty == Scalar::Pointer));
    let traits = &contract.traits;
    contract.library && !traits.retains && !traits.calls_back && !traits.overwrites && !stores_pointer
}

/// Adds the objects whose address the expression gives away. `on_the_spot` exempts its own base.
fn note(expr: &Expr, on_the_spot: bool, found: &mut FxHashSet<Object>) {
    match expr {
        Expr::Addr(_) if on_the_spot => {}
        Expr::Offset(base, index, _) => {
            note(base, on_the_spot, found);
            note(index, false, found);
        }
        Expr::Compare(_, _, a, b) => {
            for side in [a, b] {
                note(side, true, found);
            }
        }
        _ => expr.walk(&mut |part| {
            if let Expr::Addr(object) = part {
                found.insert(*object);
            }
        }),
    }
}
