//! What the C types of one unit show of its structs, which the core language no longer does.

use super::RecordKey;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Layouts {
    /// Structs that share a union or are cast to one another.
    pub punned: BTreeSet<RecordKey>,
    /// Structs in a variable that is declared without a value.
    pub unset: BTreeSet<RecordKey>,
    /// Each struct, with one that is it or has it as a member at any depth.
    pub holders: BTreeSet<(RecordKey, RecordKey)>,
}

impl Layouts {
    /// Whether some struct has the fields of both.
    pub fn share_a_holder(&self, a: RecordKey, b: RecordKey) -> bool {
        let mut of_a = self.holders.range((a, RecordKey(0))..=(a, RecordKey(u64::MAX)));
        a == b || of_a.any(|&(_, holder)| self.holders.contains(&(b, holder)))
    }
}
