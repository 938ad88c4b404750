//! What the program stores in memory that only its own assignments write.

use crate::core::{Access, Alias, IntType, Scalar, Sym};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const LEAST_ACCESS: Access = Access::plain(Scalar::Int(IntType::unsigned(0)), 0, Alias::Any);
const GREATEST_ACCESS: Access = Access::plain(Scalar::Float(u16::MAX), 0, Alias::Any);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Private {
    Global(Sym, Access),
    Field(Alias),
}

/// The least and greatest value stored. A store that cannot lower the cell adds nothing to the first,
/// and one that cannot raise it nothing to the second.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub struct Stored {
    pub least: i128,
    pub greatest: i128,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stores(BTreeMap<Private, Stored>);

impl Stored {
    pub const ANYTHING: Stored = Stored { least: NEG_INF, greatest: POS_INF };
    pub const NOTHING: Stored = Stored { least: POS_INF, greatest: NEG_INF };

    /// What a cell that starts in a range may hold after these stores.
    pub fn widen(self, first: Range) -> Range {
        Range::new(first.lo.min(self.least), first.hi.max(self.greatest))
    }
}

impl Stores {
    pub fn add(&mut self, key: Private, stored: Stored) {
        let known = self.0.entry(key).or_insert(Stored::NOTHING);
        known.least = known.least.min(stored.least);
        known.greatest = known.greatest.max(stored.greatest);
    }

    pub fn add_all(&mut self, other: &Stores) {
        for (key, stored) in &other.0 {
            self.add(*key, *stored);
        }
    }

    pub fn to_field(&self, field: Alias) -> Option<Stored> {
        self.0.get(&Private::Field(field)).copied()
    }

    /// For each way in which the global is written, what is stored.
    pub fn to_global(&self, sym: Sym) -> impl Iterator<Item = (Access, Stored)> {
        let keys = Private::Global(sym, LEAST_ACCESS)..=Private::Global(sym, GREATEST_ACCESS);
        self.0.range(keys).filter_map(|(key, stored)| match key {
            Private::Global(_, access) => Some((*access, *stored)),
            Private::Field(_) => None,
        })
    }
}
