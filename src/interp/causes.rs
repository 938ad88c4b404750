//! Tells where an input of a run lives, so that a report can judge whether a user could have put it there.

use super::Machine;
use super::inputs::{InputId, Key};
use crate::core::{Access, Alias, Sym};
use serde::{Deserialize, Serialize};

/// What an input is reached from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Root {
    Parameter(u32),
    Global(Sym),
    /// The result of a call, a variable that was never set, or a choice in a contract.
    Other,
}

/// An input that a failure depends on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cause {
    pub root: Root,
    /// The fields on the way from the root, its own included.
    pub fields: Vec<Alias>,
    pub is_in_memory: bool,
    /// Whether it is a character of a buffer.
    pub is_byte: bool,
    pub value: i128,
}

impl Machine<'_> {
    /// How the run read the input at this bit of what another points to.
    pub(super) fn access_inside(&self, parent: InputId, at: i64) -> Option<Access> {
        let sources = self.memory.sources.iter().filter(|source| source.input == parent);
        sources.flat_map(|source| &source.accesses).find(|(own, _)| *own == at).map(|(_, access)| *access)
    }

    pub fn cause(&self, id: InputId, value: i128) -> Cause {
        let outermost = |root| Cause { root, fields: Vec::new(), is_in_memory: false, is_byte: false, value };
        match self.inputs.get(id).key {
            Key::Parameter(index) => outermost(Root::Parameter(index)),
            Key::Global(sym) => outermost(Root::Global(sym)),
            Key::Inside(parent, at) => {
                let mut cause = Cause { is_in_memory: true, is_byte: false, ..self.cause(parent, value) };
                match self.access_inside(parent, at) {
                    Some(Access { alias: field @ Alias::Field(..), .. }) => cause.fields.push(field),
                    Some(access) => cause.is_byte = access.width == 8 && access.alias != Alias::Union,
                    None => {}
                }
                cause
            }
            Key::Decimal(parent, _) => Cause { is_in_memory: true, is_byte: true, ..self.cause(parent, value) },
            _ => outermost(Root::Other),
        }
    }
}
