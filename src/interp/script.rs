//! A plan for the calls that a user of a library makes. Its numbers and bytes are left open, as inputs.

use crate::core::{Access, Scalar, Sym};

/// It names all that it needs, so that its hash can key a search.
#[derive(Clone, Debug, Default, Hash)]
pub struct Script {
    pub calls: Vec<ScriptCall>,
    /// Values to start from, each with the family of its input.
    pub hints: Vec<(u64, i128)>,
    /// Whether the aim is only to find inputs with which every call succeeds.
    pub is_trial: bool,
}

#[derive(Clone, Debug, Hash)]
pub struct ScriptCall {
    pub function: Sym,
    /// One for each parameter of the core function.
    pub arguments: Vec<Argument>,
    pub creates: Option<Creation>,
    pub success: Success,
    /// Whether an input decides if the call is made.
    pub is_optional: bool,
}

#[derive(Clone, Debug, Hash)]
pub struct Argument {
    /// That of the parameter, or the path of the field.
    pub name: String,
    pub made: Made,
}

/// Where a creator leaves its object.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Creation {
    Result,
    /// In the struct that this argument points to.
    Argument(usize),
    /// In the pointer that this argument points to.
    Through(usize),
}

/// The results after which a careful user goes on.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Success {
    Always,
    Zero,
    Positive,
    NotNegative,
}

/// How a user makes a value.
#[derive(Clone, Debug, Hash)]
pub enum Made {
    Number(Scalar),
    /// The number of elements in the buffer before it.
    Length(Scalar),
    Null,
    Buffer(Element),
    /// A function that does nothing and returns zero. These are the names of its types.
    Callback {
        result: String,
        params: Vec<String>,
    },
    /// A variable of the user's own, which is zero but for these fields.
    Variable {
        ty: String,
        bytes: u64,
        fields: Vec<UserField>,
    },
    /// What the call with this index created.
    Object(usize),
}

#[derive(Clone, Debug, Hash)]
pub struct Element {
    pub name: String,
    /// `None` for `void`.
    pub ty: Option<Scalar>,
    pub bytes: u64,
    pub is_const: bool,
}

#[derive(Clone, Debug, Hash)]
pub struct UserField {
    /// In bytes.
    pub offset: u64,
    pub access: Access,
    pub value: Argument,
}
