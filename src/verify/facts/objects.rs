//! The invariants of opaque structs: a range for each of some forms over their sealed fields.

use crate::core::Alias;
use crate::link::opaque::SealedField;
use crate::logic::range::Range;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// An object *rests* wherever other code could look at it: at calls, at returns, and at the heads of loops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Form {
    /// A field, at any time.
    Always(Alias),
    /// A field, while its object rests.
    Resting(Alias),
    /// The first field minus the second, while their object rests.
    Difference(Alias, Alias),
}

/// What a run may assume of each form. It is empty while nothing has been seen, and then nothing is assumed.
/// A form that is missing has been given up.
pub type Invariants = BTreeMap<Form, Range>;

/// For each form, the least and greatest value at each place where a run changed it.
pub type Sightings = BTreeMap<Form, BTreeSet<(i128, i128)>>;

impl Form {
    /// Those that a store to the field changes, and that hold only at rest.
    pub fn at_rest(field: Alias, sealed: &SealedField) -> impl Iterator<Item = Form> {
        let own = (!sealed.is_array).then_some(Form::Resting(field));
        let relations = sealed.related.iter().map(move |&other| Form::Difference(field.min(other), field.max(other)));
        own.into_iter().chain(relations)
    }

    pub fn all_of(field: Alias, sealed: &SealedField) -> impl Iterator<Item = Form> {
        [Form::Always(field)].into_iter().chain(Form::at_rest(field, sealed))
    }

    pub fn field(self) -> Alias {
        match self {
            Form::Always(field) | Form::Resting(field) | Form::Difference(field, _) => field,
        }
    }
}
