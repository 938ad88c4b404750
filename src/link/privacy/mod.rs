//! Shows which fields get their values only from assignments that name them.
//!
//! A flow-insensitive analysis of the whole program finds the objects that each pointer can lead into, and so
//! every write that can reach each read. A field is private if all that reach it are stores to that same field,
//! zero fills, copies of those, or constants in the initialiser of a global.
//!
//! `flows` turns the program into constraints, `library` does so for calls to the C library, and `solver` solves
//! them. `cells` says what one write means for one read.

mod cells;
mod flows;
mod library;
mod offsets;
mod solver;

use super::Program;
use crate::core::{Alias, Layouts, RecordKey, Sym, Unit};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub(super) struct Privacy {
    pub layouts: Layouts,
    /// Globals that the program reaches in ways which its code does not show.
    shared_globals: BTreeSet<Sym>,
    /// The fields that annotations name. They may read objects that no code does.
    pub specified: BTreeSet<Alias>,
    /// Each private field, with the values that initialisers of globals give to it.
    private: BTreeMap<Alias, BTreeSet<i128>>,
}

/// Joins what the units show.
pub(super) fn gather(units: &[Unit]) -> Privacy {
    let mut all = Privacy::default();
    for unit in units {
        all.layouts.punned.extend(&unit.layouts.punned);
        all.layouts.unset.extend(&unit.layouts.unset);
        all.layouts.holders.extend(&unit.layouts.holders);
        all.shared_globals.extend(unit.globals.iter().filter(|global| global.escapes).map(|global| global.sym));
    }
    all
}

/// Needs the entries and the targets of calls.
pub(super) fn find(program: &mut Program) {
    if !program.sees_all_writes {
        return;
    }
    let fields = flows::constrain(program).solve();
    let privacy = &mut program.privacy;
    for (field, first_values) in fields.seen {
        let Alias::Field(record, _) = field else { continue };
        let is_shown = record != RecordKey::PUNNED
            && !fields.exposed.contains(&field)
            && !privacy.layouts.unset.contains(&record)
            && !privacy.specified.contains(&field);
        if is_shown {
            privacy.private.insert(field, first_values);
        }
    }
}

impl Program {
    pub(super) fn layouts(&self) -> &Layouts {
        &self.privacy.layouts
    }

    pub(super) fn is_specified(&self, field: Alias) -> bool {
        self.privacy.specified.contains(&field)
    }

    /// Whether only assignments that name this field give it a value, other than zero and its first values.
    pub fn is_private(&self, alias: Alias) -> bool {
        self.privacy.private.contains_key(&alias)
    }

    /// The values that initialisers of globals give to a private field.
    pub fn first_values(&self, field: Alias) -> impl Iterator<Item = i128> {
        self.privacy.private.get(&field).into_iter().flatten().copied()
    }
}
