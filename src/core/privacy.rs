//! What one unit shows of the ways in which the fields of structs get their values.

use super::{Alias, RecordKey};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Privacy {
    /// Structs that share a union or are cast to one another.
    pub punned: BTreeSet<RecordKey>,
    /// Structs whose fields may get a value other than by an assignment that names the field.
    pub exposed: BTreeSet<RecordKey>,
    /// Single fields of that kind.
    pub exposed_fields: BTreeSet<Alias>,
    /// The values that initialisers of globals give to fields.
    pub field_values: BTreeSet<(Alias, i128)>,
}
