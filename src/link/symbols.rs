//! Decides what a name means when several units define it: one object, or one for each program in the tree.

use super::rename;
use crate::core::naming::HiddenUse;
use crate::core::{Global, Init, Sym, Unit, fingerprint};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// The units that define each name which more than one defines.
#[derive(Default)]
struct Rivals {
    definers: FxHashMap<Sym, Vec<usize>>,
    /// For a unit's copy of an inline function, the unit that has the first copy.
    originals: FxHashMap<(Sym, usize), usize>,
    files: Vec<String>,
    has_main: Vec<bool>,
}

/// Gives each definition of a name that is defined more than once a symbol of its own. Returns the
/// functions that may be called in ways that are not seen.
pub(super) fn separate(units: &mut [Unit]) -> FxHashSet<Sym> {
    let rivals = Rivals::find(units);
    let mut renames: Vec<FxHashMap<Sym, Sym>> = vec![FxHashMap::default(); units.len()];
    let mut ambiguous = FxHashSet::default();
    for (index, unit) in units.iter().enumerate() {
        for sym in names_in(unit).into_iter().filter(|sym| rivals.definers.contains_key(sym)) {
            if let Some(definer) = rivals.definer_for(sym, index) {
                renames[index].insert(sym, rivals.own_symbol(sym, definer));
            } else {
                ambiguous.insert(sym);
            }
        }
    }
    let mut unseen = FxHashSet::default();
    for (unit, mut renames) in units.iter_mut().zip(renames) {
        // A global that some unit may share with either program stays one object, of unknown first value.
        for global in unit.globals.iter_mut().filter(|global| ambiguous.contains(&global.sym)) {
            renames.remove(&global.sym);
            global.forget_first_value();
            global.escapes = true;
        }
        // A call may go to the inline definition or to the external one.
        for function in &mut unit.functions {
            function.weak |= function.inline && rivals.definers.contains_key(&function.sym);
        }
        // Whichever definition is meant, it is not the library's.
        unit.contracts.retain(|(sym, contract, _)| !(contract.library && ambiguous.contains(sym)));
        for declaration in unit.declarations.iter_mut().filter(|it| ambiguous.contains(&it.sym)) {
            declaration.system = false;
            declaration.in_library = false;
        }
        unseen.extend(ambiguous.iter().filter_map(|sym| renames.get(sym)));
        rename::apply(unit, &renames);
        unseen.extend(&unit.unseen_callees);
    }
    unseen
}

fn names_in(unit: &Unit) -> Vec<Sym> {
    let mut names: Vec<Sym> = unit.functions.iter().map(|function| function.sym).collect();
    names.extend(unit.declarations.iter().map(|declaration| declaration.sym));
    names.extend(unit.globals.iter().map(|global| global.sym));
    names.extend(unit.naming.hidden_uses.iter().map(|(sym, _)| *sym));
    names
}

fn has_main(unit: &Unit) -> bool {
    unit.functions.iter().any(|function| function.is_main())
}

fn is_definition(global: &Global) -> bool {
    global.external && global.init.is_some()
}

/// The variables that units without a `main` define. Any program in the tree may link those.
fn shared_variables(units: &[Unit]) -> FxHashSet<Sym> {
    let globals = units.iter().filter(|unit| !has_main(unit)).flat_map(|unit| &unit.globals);
    globals.filter(|global| is_definition(global)).map(|global| global.sym).collect()
}

/// Forgets the first value of each variable that has one or another, depending on what is linked.
pub(super) fn doubt_first_values(units: &mut [Unit]) {
    doubt_tentative_definitions(units);
    join_weak_definitions(units);
}

/// A program starts with zero in its tentative definition, unless it is linked with one that has a value.
fn doubt_tentative_definitions(units: &mut [Unit]) {
    let programs = units.iter().filter(|unit| has_main(unit)).count();
    let mut doubted: FxHashSet<Sym> = FxHashSet::default();
    for unit in units.iter() {
        // With one program and `-fcommon`, a tentative definition is no more than a declaration.
        let may_stand_alone = has_main(unit) && !(programs == 1 && unit.naming.has_common);
        for global in unit.globals.iter().filter(|global| is_definition(global)) {
            if global.tentative && may_stand_alone {
                doubted.insert(global.sym);
            }
        }
    }
    let shared = shared_variables(units);
    for global in units.iter_mut().flat_map(|unit| &mut unit.globals) {
        let is_zero = matches!(&global.init, Some(Init::Cells(cells)) if cells.is_empty());
        if doubted.contains(&global.sym) && shared.contains(&global.sym) && !is_zero {
            global.forget_first_value();
        }
    }
}

/// A weak definition and those that may replace it are one object.
fn join_weak_definitions(units: &mut [Unit]) {
    let mut replaceable = FxHashSet::default();
    for unit in units.iter() {
        let weak = unit.globals.iter().filter(|global| unit.naming.weak_variables.contains(&global.sym));
        replaceable.extend(weak.filter(|global| is_definition(global)).map(|global| global.sym));
    }
    for unit in units {
        for global in unit.globals.iter_mut().filter(|global| replaceable.contains(&global.sym)) {
            global.forget_first_value();
            global.tentative = true;
            global.bytes = None;
            unit.naming.add_use(global.sym, HiddenUse::Possible);
        }
    }
}

impl Rivals {
    fn find(units: &[Unit]) -> Rivals {
        let mut rivals = Rivals::default();
        let shared = shared_variables(units);
        let mut first_copies = FxHashMap::default();
        for (index, unit) in units.iter().enumerate() {
            let is_program = has_main(unit);
            rivals.files.push(unit.file.clone());
            rivals.has_main.push(is_program);
            let mut defined = FxHashSet::default();
            for function in unit.functions.iter().filter(|function| function.external) {
                let mut original = index;
                if function.inline {
                    // Macros can make the copies of one text differ.
                    let text = (function.sym, &function.span, fingerprint(&function.body));
                    original = *first_copies.entry(text).or_insert(index);
                }
                if original == index {
                    defined.insert(function.sym);
                } else {
                    rivals.originals.insert((function.sym, index), original);
                }
            }
            for global in unit.globals.iter().filter(|global| is_definition(global)) {
                // A tentative definition may be one object with any other that is linked with it.
                if !global.tentative || is_program && !shared.contains(&global.sym) {
                    defined.insert(global.sym);
                }
            }
            for sym in defined {
                rivals.definers.entry(sym).or_default().push(index);
            }
        }
        rivals.definers.retain(|_, units| units.len() > 1);
        rivals
    }

    /// The unit whose definition of a name another unit means, if that is clear.
    fn definer_for(&self, sym: Sym, user: usize) -> Option<usize> {
        let mut candidates = self.definers[&sym].clone();
        if candidates.contains(&user) {
            return Some(user);
        }
        if let Some(&original) = self.originals.get(&(sym, user)) {
            return Some(original);
        }
        // Two units that each have a `main` are never linked together.
        candidates.retain(|&other| !(self.has_main[user] && self.has_main[other]));
        self.nearest(user, &candidates)
    }

    /// The one candidate that shares more of the user's folder than any other.
    fn nearest(&self, user: usize, candidates: &[usize]) -> Option<usize> {
        let folders = |index: usize| Path::new(&self.files[index]).parent().into_iter().flat_map(Path::components);
        let shared = |other: usize| folders(user).zip(folders(other)).take_while(|(a, b)| a == b).count();
        let best = candidates.iter().map(|&other| shared(other)).max()?;
        let closest: Vec<usize> = candidates.iter().copied().filter(|&other| shared(other) == best).collect();
        if let [only] = closest[..] { Some(only) } else { None }
    }

    fn own_symbol(&self, sym: Sym, unit: usize) -> Sym {
        let file = &self.files[unit];
        let earlier_scans = self.files[..unit].iter().filter(|other| *other == file).count();
        Sym::of(&(sym, file, earlier_scans))
    }
}

/// Joins two declarations of one object.
pub(super) fn merge_globals(a: Global, b: Global) -> Global {
    let rank = |global: &Global| (global.init.is_some(), !global.tentative, global.bytes.is_some());
    let (mut best, other) = if rank(&b) > rank(&a) { (b, a) } else { (a, b) };
    best.escapes |= other.escapes;
    best.system |= other.system;
    best.external |= other.external;
    best.has_fields |= other.has_fields;
    best.constant &= other.constant;
    if other.mentions != best.mentions {
        best.mentions.extend(other.mentions);
    }
    best.records.extend(other.records);
    best
}
