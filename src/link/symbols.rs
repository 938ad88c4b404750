//! Keeps apart what several programs in one tree define under the same name.

use crate::core::{Constant, Expr, Function, Global, Init, Object, Spec, Sym, Unit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// Gives each definition of a name that is defined more than once a symbol of its own. Returns the
/// functions that may be called in ways that are not seen.
pub(super) fn separate(units: &mut [Unit]) -> FxHashSet<Sym> {
    let mut definers: FxHashMap<Sym, Vec<usize>> = FxHashMap::default();
    let mut inline_places = FxHashSet::default();
    for (index, unit) in units.iter().enumerate() {
        let is_copy =
            |function: &&Function| function.inline && !inline_places.insert((function.sym, function.span.clone()));
        let mut is_copy = is_copy;
        let functions = unit
            .functions
            .iter()
            .filter(|function| function.external && !is_copy(function))
            .map(|function| function.sym);
        // Tentative definitions in several units may be one object, as with `-fcommon`.
        let has_main = unit.functions.iter().any(|function| function.name == "main");
        let globals = unit
            .globals
            .iter()
            .filter(|global| global.external && global.init.is_some() && (has_main || !global.tentative));
        for sym in functions.chain(globals.map(|global| global.sym)) {
            definers.entry(sym).or_default().push(index);
        }
    }
    definers.retain(|_, units| units.len() > 1);
    let files: Vec<String> = units.iter().map(|unit| unit.file.clone()).collect();
    let own_symbol = |sym: Sym, unit: usize| {
        Sym::of(&(sym, &files[unit], files[..unit].iter().filter(|file| **file == files[unit]).count()))
    };
    let mut renames: Vec<FxHashMap<Sym, Sym>> = vec![FxHashMap::default(); units.len()];
    let mut ambiguous = FxHashSet::default();
    for (index, unit) in units.iter().enumerate() {
        let functions =
            unit.functions.iter().map(|function| function.sym).chain(unit.declarations.iter().map(|it| it.sym));
        for sym in functions.chain(unit.globals.iter().map(|global| global.sym)) {
            let Some(candidates) = definers.get(&sym) else { continue };
            match candidates.contains(&index).then_some(index).or_else(|| nearest(&files, index, candidates)) {
                Some(definer) => {
                    renames[index].insert(sym, own_symbol(sym, definer));
                }
                None => {
                    ambiguous.insert(sym);
                }
            }
        }
    }
    let mut unseen = FxHashSet::default();
    for (unit, mut rename) in units.iter_mut().zip(renames) {
        // A global that some unit may share with either program stays one object, of unknown first value.
        for global in unit.globals.iter_mut().filter(|global| ambiguous.contains(&global.sym)) {
            rename.remove(&global.sym);
            global.init = None;
        }
        unseen.extend(ambiguous.iter().filter_map(|sym| rename.get(sym)));
        unseen.extend(unit.unseen_callees.iter().map(|sym| rename.get(sym).unwrap_or(sym)));
        if !rename.is_empty() {
            apply(unit, &rename);
        }
    }
    unseen
}

/// The one candidate that shares more of the user's folder than any other.
fn nearest(files: &[String], user: usize, candidates: &[usize]) -> Option<usize> {
    let folders = |index: usize| Path::new(&files[index]).parent().into_iter().flat_map(Path::components);
    let shared = |other: usize| folders(user).zip(folders(other)).take_while(|(a, b)| a == b).count();
    let best = candidates.iter().map(|&other| shared(other)).max()?;
    let mut closest = candidates.iter().filter(|&&other| shared(other) == best);
    closest.next().copied().filter(|_| closest.next().is_none())
}

fn apply(unit: &mut Unit, rename: &FxHashMap<Sym, Sym>) {
    let symbol = |sym: &mut Sym| *sym = rename.get(sym).copied().unwrap_or(*sym);
    let object = |object: &mut Object| {
        if let Object::Global(sym) | Object::Function(sym) = object {
            symbol(sym);
        }
    };
    let mut in_spec = |spec: &mut Spec| {
        if let Spec::Addr(named) = spec {
            object(named);
        }
    };
    for function in &mut unit.functions {
        symbol(&mut function.sym);
        function.body.specs_mut(&mut in_spec);
        function.body.exprs_mut(&mut |expr| {
            expr.walk_mut(&mut |part| {
                if let Expr::Addr(named) = part {
                    object(named);
                }
            })
        });
    }
    for declaration in &mut unit.declarations {
        symbol(&mut declaration.sym);
    }
    for (sym, contract, _) in &mut unit.contracts {
        symbol(sym);
        contract.walk_mut(&mut in_spec);
    }
    for global in &mut unit.globals {
        symbol(&mut global.sym);
        for mention in &mut global.mentions {
            object(mention);
        }
        if let Some(Init::Cells(cells)) = &mut global.init {
            for cell in cells {
                if let Constant::Addr(named, _) = &mut cell.value {
                    object(named);
                }
            }
        }
    }
}

pub(super) fn merge_globals(a: Global, b: Global) -> Global {
    let rank = |global: &Global| (global.init.is_some(), !global.tentative, global.bytes.is_some());
    let (mut best, other) = if rank(&b) > rank(&a) { (b, a) } else { (a, b) };
    best.escapes |= other.escapes;
    best.system |= other.system;
    best.records.extend(other.records);
    if other.escapes {
        best.init = None;
    }
    best
}
