//! Names that may stand for something else: linker symbols, replaceable aliases, and variables whose declarations
//! disagree. Later stages take two symbols for two objects, so each use of such a name becomes an unknown pointer.

use super::Program;
use crate::core::naming::{HiddenUse, Shape};
use crate::core::{Alias, Body, Constant, Expr, Global, Init, Instr, Object, Place, Scalar, Sym, Unmodelled, Var};
use std::collections::{BTreeMap, BTreeSet};

/// Linkers define these, and names that start with an underscore, as places among the program's objects.
const LINKER_NAMES: [&str; 3] = ["end", "edata", "etext"];

pub(super) fn forget(program: &mut Program) {
    let unplaced = find(program);
    if unplaced.is_empty() {
        return;
    }
    program.naming.forges_functions = true;
    for &sym in &unplaced {
        program.naming.add_use(sym, HiddenUse::Possible);
    }
    for function in &mut program.functions {
        forget_in_body(&mut function.body, &unplaced);
    }
    for global in program.globals.values_mut() {
        let Some(Init::Cells(cells)) = &mut global.init else { continue };
        for cell in cells {
            if let Constant::Addr(object, _) = cell.value
                && is_among(object, &unplaced)
            {
                cell.value = Constant::Unknown;
                global.mentions.push(object);
            }
        }
    }
}

fn find(program: &Program) -> BTreeSet<Sym> {
    let mut unplaced = program.naming.unplaced.clone();
    unplaced.extend(with_rival_shapes(&program.naming.shapes));
    // A linker script can give the ends of a section any names.
    let may_bound_section =
        if program.naming.in_sections.is_empty() { BTreeSet::new() } else { used_as_addresses(program) };
    for global in program.globals.values() {
        let is_undefined = global.external && global.init.is_none() && !global.system;
        let has_linker_name = global.name.starts_with('_') || LINKER_NAMES.contains(&global.name.as_str());
        if is_undefined && (has_linker_name || may_bound_section.contains(&global.sym)) {
            unplaced.insert(global.sym);
        }
        // The library has `environ` and its kin under a reserved name too.
        if let Some(plain) = global.name.strip_prefix("__").map(Sym::external)
            && global.system
            && program.globals.get(&plain).is_some_and(|other| other.system)
        {
            unplaced.extend([global.sym, plain]);
        }
    }
    for &sym in &program.naming.in_file_assembly {
        let is_bodiless = program.declarations.contains_key(&sym) && !program.index.contains_key(&sym);
        if program.globals.contains_key(&sym) || is_bodiless && !program.is_system(sym) {
            unplaced.insert(sym);
        }
    }
    // A call must keep its callee's name to owe its contract.
    unplaced.retain(|sym| program.contract(*sym).is_none_or(|contract| contract.library));
    unplaced
}

/// The symbols that are used other than to read or write a plain variable.
fn used_as_addresses(program: &Program) -> BTreeSet<Sym> {
    let mut found: BTreeSet<Sym> =
        program.globals.values().flat_map(Global::references).filter_map(Object::sym).collect();
    let mut note = |expr: &Expr| {
        expr.walk(&mut |part| {
            if let Expr::Addr(object) = part {
                found.extend(object.sym());
            }
        })
    };
    let is_plain = |place: &Place| match place.addr {
        Expr::Addr(Object::Global(sym)) => program.globals.get(&sym).is_some_and(|global| global.bytes.is_some()),
        _ => false,
    };
    for block in program.functions.iter().flat_map(|function| &function.body.blocks) {
        block.exit.exprs(&mut note);
        for instr in &block.instrs {
            match instr {
                Instr::Load(_, place) if is_plain(place) => {}
                Instr::Store(place, value) if is_plain(place) => note(value),
                _ => instr.exprs(&mut note),
            }
        }
    }
    found
}

fn with_rival_shapes(shapes: &[(Sym, Shape)]) -> Vec<Sym> {
    let differ = |a: Option<u64>, b: Option<u64>| a.is_some() && b.is_some() && a != b;
    let mut known: BTreeMap<Sym, Shape> = BTreeMap::new();
    let mut rivals = Vec::new();
    for &(sym, shape) in shapes {
        let known = known.entry(sym).or_default();
        if differ(known.element, shape.element) || differ(known.bytes, shape.bytes) {
            rivals.push(sym);
        }
        known.element = known.element.or(shape.element);
        known.bytes = known.bytes.or(shape.bytes);
    }
    rivals
}

fn is_among(object: Object, unplaced: &BTreeSet<Sym>) -> bool {
    object.sym().is_some_and(|sym| unplaced.contains(&sym))
}

fn forget_in_body(body: &mut Body, unplaced: &BTreeSet<Sym>) {
    let mut named = BTreeSet::new();
    body.objects(&mut |object| named.extend(object.sym().filter(|sym| unplaced.contains(sym))));
    if named.is_empty() {
        return;
    }
    let is_unplaced = |place: &Place| place.addr.root().is_some_and(|root| is_among(root, unplaced));
    for instr in body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
        // The type that a name is declared with says nothing of what is there.
        match instr {
            Instr::Load(_, place) if is_unplaced(place) => place.access.volatile = true,
            Instr::Store(place, _) if is_unplaced(place) => place.access.alias = Alias::Any,
            _ => {}
        }
    }
    let pointers: BTreeMap<Sym, Var> =
        named.into_iter().map(|sym| (sym, body.add_var(None, Scalar::Pointer))).collect();
    body.exprs_mut(&mut |expr| {
        expr.walk_mut(&mut |part| {
            if let Expr::Addr(object) = part
                && let Some(&pointer) = object.sym().and_then(|sym| pointers.get(&sym))
            {
                *part = Expr::Var(pointer);
            }
        })
    });
    let definitions = pointers.values().map(|&pointer| Instr::Any(pointer, Unmodelled::Linker));
    body.blocks[0].instrs.splice(0..0, definitions);
}
