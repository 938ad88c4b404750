//! Tells where an input of a run lives, so that a report can judge whether a user could have put it there.

use super::Machine;
use super::inputs::{InputId, Key};
use super::memory::Read;
use crate::core::shapes::field_of;
use crate::core::{Alias, Sym};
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
    /// How the run read the inputs that another points to.
    pub(super) fn reads_inside(&self, parent: InputId) -> impl Iterator<Item = &Read> {
        let sources = self.memory.sources.iter().filter(move |source| source.input == parent);
        sources.flat_map(|source| &source.reads)
    }

    /// The pointers that the run made point into the object of another.
    pub fn shared_pointers(&self) -> impl Iterator<Item = Cause> {
        let shared = self.used.iter().filter(|(id, value)| *value != 0 && self.assignment.aliases.contains_key(id));
        shared.map(|&(id, value)| self.cause(id, value))
    }

    pub fn cause(&self, id: InputId, value: i128) -> Cause {
        let outermost = |root| Cause { root, fields: Vec::new(), is_in_memory: false, is_byte: false, value };
        match self.inputs.get(id).key {
            Key::Parameter(index) => outermost(Root::Parameter(index)),
            Key::Argument(call, index) if call as usize + 1 == self.script.calls.len() => {
                outermost(Root::Parameter(index))
            }
            Key::Global(sym) => outermost(Root::Global(sym)),
            Key::Inside(parent, at) => {
                let mut cause = Cause { is_in_memory: true, is_byte: false, ..self.cause(parent, value) };
                if let Some(&Read { access, within, .. }) = self.reads_inside(parent).find(|read| read.at == at) {
                    match field_of(&self.program.shapes, access, within) {
                        Some(field) => cause.fields.push(field),
                        None => cause.is_byte = access.width == 8 && access.alias != Alias::Union,
                    }
                }
                cause
            }
            Key::Decimal(parent, _) => Cause { is_in_memory: true, is_byte: true, ..self.cause(parent, value) },
            _ => outermost(Root::Other),
        }
    }
}
