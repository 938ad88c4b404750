//! Makes one symbol of a name and its aliases, where no other definition can come between them.

use super::rename;
use crate::core::naming::{HiddenUse, SecondName};
use crate::core::{Sym, Unit};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn resolve(units: &mut [Unit]) {
    if units.iter().all(|unit| unit.naming.second_names.is_empty()) {
        return;
    }
    let definitions = count_definitions(units);
    let is_unique = |sym: Sym| definitions.get(&sym).is_none_or(|count| *count == 1);
    let contracts = units.iter().flat_map(|unit| &unit.contracts);
    let specified: FxHashSet<Sym> = contracts.filter(|(_, it, _)| !it.library).map(|(sym, ..)| *sym).collect();

    let mut certain: Vec<SecondName> = Vec::new();
    for unit in units.iter_mut() {
        for second in std::mem::take(&mut unit.naming.second_names) {
            if !second.is_weak
                && is_unique(second.name)
                && is_unique(second.target)
                && !specified.contains(&second.name)
            {
                certain.push(second);
            } else {
                unit.naming.unplaced.insert(second.name);
                unit.naming.add_use(second.target, HiddenUse::Possible);
            }
        }
    }
    let renames = final_targets(&certain);
    let exported: FxHashSet<Sym> = certain.iter().filter(|it| it.is_external).map(|it| renames[&it.name]).collect();
    for unit in units {
        unit.contracts.retain(|(sym, ..)| !renames.contains_key(sym));
        rename::apply(unit, &renames);
        for function in &mut unit.functions {
            function.external |= exported.contains(&function.sym);
        }
    }
}

fn count_definitions(units: &[Unit]) -> FxHashMap<Sym, usize> {
    let mut counts = FxHashMap::default();
    for unit in units {
        let mut defined: FxHashSet<Sym> = unit.functions.iter().map(|function| function.sym).collect();
        defined.extend(unit.globals.iter().filter(|global| global.init.is_some()).map(|global| global.sym));
        defined.extend(unit.naming.second_names.iter().map(|second| second.name));
        for sym in defined {
            *counts.entry(sym).or_default() += 1;
        }
    }
    counts
}

/// Follows aliases of aliases.
fn final_targets(seconds: &[SecondName]) -> FxHashMap<Sym, Sym> {
    let next: FxHashMap<Sym, Sym> = seconds.iter().map(|second| (second.name, second.target)).collect();
    let mut targets = FxHashMap::default();
    for second in seconds {
        let mut target = second.target;
        // The bound ends a cycle, which no linker accepts.
        for _ in 0..seconds.len() {
            let Some(&further) = next.get(&target) else { break };
            target = further;
        }
        targets.insert(second.name, target);
    }
    targets
}
