//! What the C types of one unit show of pointers to structs, which the core language no longer does.
//!
//! While such a pointer keeps its type, it can only be used to name fields. These facts say where one loses its type or
//! gets it, and where `void *` values go in between.

use super::{Alias, RecordKey, Sym};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// Something that holds a `void *`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Holder {
    Variable(Sym),
    Param(Sym, u32),
    Result(Sym),
    /// That field of every struct.
    Field(Alias),
    /// Every pointer to the incomplete struct with this tag.
    Tag(Sym),
    /// The result of one call.
    Call(Sym),
    /// What public functions give to users and take from them.
    Users,
}

/// Where a `void *` comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Origin {
    Held(Holder),
    Struct(RecordKey),
    /// What this call allocates.
    Allocation(Sym),
    /// Bytes of which nothing is known.
    Foreign,
}

/// What is done with a `void *`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Sink {
    Held(Holder),
    /// It becomes a pointer to a struct: straight from this call, if there is one.
    Struct(RecordKey, Option<Sym>),
    /// Some of its bytes are set to zero.
    Zeros,
    /// Anything may be written through it.
    Bytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Fact {
    Flow(Origin, Sink),
    /// The allocation may be full of zeros.
    MayBeZero(Sym),
    /// A call, and the function whose `void *` it gives.
    Returns(Sym, Sym),
    /// A function that the unit calls, and a struct that its type leads to.
    Shares(Sym, RecordKey),
    /// A function, and a hash of the pointer types that it takes and gives.
    Declares(Sym, Sym),
    /// The function's address is taken.
    Addressed(Sym),
    /// The function uses this parameter only as `*p`.
    OnlyDereferences(Sym, u32),
    /// The address of a field is this argument of the function.
    Lends(Alias, Sym, u32),
    /// The field gets values by other means than its name.
    Exposed(Alias),
    /// So do all the fields in the struct.
    Filled(RecordKey),
    /// A struct may be all zeros from where no call says so.
    Zeroed(RecordKey),
    /// A pointer to the struct is moved.
    Indexed(RecordKey),
    Array(Alias),
    /// A struct, one that is a member of it, and the offset in bytes unless it is in an array.
    Contains(RecordKey, RecordKey, Option<u64>),
    /// A struct or union, and what a member of it points to.
    PointsTo(RecordKey, Origin),
    Union(RecordKey),
    /// A struct with this key is defined in a system header or in a function. One of the project's may share the key.
    DefinedElsewhere(RecordKey),
    Tagged(RecordKey, Sym),
    /// The unit does something that these facts cannot describe.
    Unclear,
}

pub type Handles = BTreeSet<Fact>;

/// What a call does to whole structs.
#[derive(Clone, Copy, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Whole {
    /// Its result is one, which may be all zeros. The symbol tells the call from others.
    Makes(RecordKey, Sym),
    /// It sets this many bytes to zero, from its first argument.
    Clears(RecordKey, u64),
    /// It copies this many bytes from its second argument to its first.
    Copies(RecordKey, u64),
}

/// Whether a function that is not scanned, or a pointer to one, is taken to give fresh memory.
pub fn is_allocator(name: &str) -> bool {
    name.to_lowercase().contains("alloc")
}

/// Whether it is taken to write nothing that the program reads again.
pub fn manages_memory(name: &str) -> bool {
    is_allocator(name) || name.to_lowercase().replace("freez", "").contains("free")
}
