//! What one run of a function finds out.

use super::{Bounds, CheckKey, Sightings, Status, Stores};
use crate::core::Sym;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// The checks that were reached, also those of inlined callees.
    pub checks: BTreeMap<CheckKey, Status>,
    /// What the function returns.
    pub summary: Bounds,
    /// What it passes to the callees that were not inlined.
    pub contexts: BTreeMap<Sym, Bounds>,
    pub stores: Stores,
    /// What it leaves in opaque structs.
    pub sightings: Sightings,
    /// The obligations that were assumed.
    pub relied_on: BTreeSet<CheckKey>,
    /// Why the run broke off. It then tells nothing.
    pub failure: Option<String>,
}

/// That of a function which never runs.
impl Default for Outcome {
    fn default() -> Outcome {
        Outcome {
            checks: BTreeMap::new(),
            summary: Bounds::Never,
            contexts: BTreeMap::new(),
            stores: Stores::default(),
            sightings: Sightings::new(),
            relied_on: BTreeSet::new(),
            failure: None,
        }
    }
}
