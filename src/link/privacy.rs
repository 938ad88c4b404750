//! Decides which fields only the program's own assignments write.

use super::{Entry, Program};
use crate::core::{Alias, Privacy, RecordKey, Unit};

/// Joins what the units show.
pub(super) fn gather(units: &[Unit]) -> Privacy {
    let mut all = Privacy::default();
    for Unit { privacy, .. } in units {
        all.punned.extend(&privacy.punned);
        all.exposed.extend(&privacy.exposed);
        all.exposed_fields.extend(&privacy.exposed_fields);
        all.field_values.extend(&privacy.field_values);
    }
    all
}

/// Outside code can write the fields of any struct that it is handed, or that it hands in.
pub(super) fn expose_records(program: &mut Program) {
    let entries = program.functions.iter().zip(&program.linkage).filter(|(function, linkage)| {
        matches!(linkage.entry, Entry::Free | Entry::Unseen) || function.external && !program.closed
    });
    let bodiless = program.declarations.values().filter(|it| !program.index.contains_key(&it.sym));
    let globals = program.globals.values().filter(|global| !program.closed || global.init.is_none());
    let records = entries
        .map(|(function, _)| &function.signature.records)
        .chain(bodiless.map(|it| &it.records))
        .chain(globals.map(|it| &it.records));
    program.privacy.exposed.extend(records.flatten());
}

impl Program {
    /// Whether only assignments that name this field give it a value.
    pub fn is_private(&self, alias: Alias) -> bool {
        let Alias::Field(record, _) = alias else { return false };
        self.sees_all_writes
            && record != RecordKey::PUNNED
            && !self.privacy.exposed.contains(&record)
            && !self.privacy.exposed_fields.contains(&alias)
    }

    /// The values that initialisers of globals give to a field.
    pub fn first_values(&self, field: Alias) -> impl Iterator<Item = i128> {
        self.privacy.field_values.range((field, i128::MIN)..=(field, i128::MAX)).map(|(_, value)| *value)
    }
}
