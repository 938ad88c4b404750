//! What one run of a function is told, and what it finds out. Plain data that every other folder shares.

mod bounds;
mod inputs;
mod knowledge;
mod mode;
mod objects;
mod outcome;
mod status;
mod stores;
#[cfg(test)]
mod tests;

pub use bounds::Bounds;
pub use knowledge::{Knowledge, Laws};
pub use mode::Mode;
pub use objects::{Form, Invariants, Sightings};
pub use outcome::Outcome;
pub use status::{CheckKey, Goal, KEEPS_FRAME, Reason, Status};
pub use stores::{Private, Stored, Stores};
