//! What a confirming run was given: in words for a report, and as data for `replay`.

use super::inputs::{InputId, Key};
use super::memory::{Background, Content, ObjectId};
use super::{CheckRef, Data, Machine, Value};
use crate::core::{Call, Sym};
use serde::{Deserialize, Serialize};
use std::collections::btree_map::{BTreeMap, Entry};

/// Calls to one function beyond this many are not recorded. They repeat the last result.
const CALLS_RECORDED: usize = 4096;

/// An argument, an offset from it, and the source of the inputs that go there.
type Written = (u32, i64, usize);
/// First bit, width in bits, and value.
pub type ReplayCell = (i64, u16, ReplayValue);

pub struct Recording {
    pub target: CheckRef,
    pub arguments: Vec<Value>,
    /// Each call's result, or `None` where the real function is to run, and what it writes.
    calls: Vec<(String, Option<Value>, Vec<Written>)>,
    /// The function that gave each result.
    pub(super) callees: BTreeMap<(Sym, u32), String>,
    pub called: Vec<ObjectId>,
    pub freed: Vec<ObjectId>,
    /// How many loop iterations were passed in closed form.
    pub skipped: u128,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReplayValue {
    Int(i128),
    Float(f64),
    /// An index into `Replay::objects`, and an offset in bytes.
    Pointer(u32, i64),
    /// An argument of the call that gives this result.
    Argument(u32),
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReplayObject {
    /// The global that it is. Any other object has to be made.
    pub global: Option<String>,
    pub is_function: bool,
    pub is_freed: bool,
    pub cells: Vec<ReplayCell>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReplayCall {
    /// Empty for a call through a pointer that the entry was given.
    pub function: String,
    /// `None` where the real function is to run.
    pub result: Option<ReplayValue>,
    /// An argument, an offset from it, and the cells to write there.
    pub writes: Vec<(u32, i64, Vec<ReplayCell>)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Replay {
    pub arguments: Vec<ReplayValue>,
    pub objects: BTreeMap<u32, ReplayObject>,
    pub calls: Vec<ReplayCall>,
}

impl Recording {
    pub fn new(target: CheckRef) -> Recording {
        Recording {
            target,
            arguments: Vec::new(),
            calls: Vec::new(),
            callees: Default::default(),
            called: Default::default(),
            freed: Default::default(),
            skipped: 0,
        }
    }
}

impl Machine<'_> {
    pub(super) fn record_call(&mut self, target: Option<Sym>, call: &Call, result: Value) {
        let caller = self.program.functions[self.frame().function].sym;
        let name = target.map_or("", |sym| self.program.name(sym));
        if let Some(recording) = self.recording.as_mut().filter(|recording| recording.calls.len() < CALLS_RECORDED) {
            recording
                .callees
                .insert((caller, call.site.0), if name.is_empty() { "(*callback)" } else { name }.to_owned());
            recording.calls.push((name.to_owned(), Some(result), Vec::new()));
        }
    }

    pub(super) fn record_real_call(&mut self, sym: Sym) {
        let name = self.program.name(sym);
        let calls = self
            .recording
            .iter_mut()
            .map(|recording| &mut recording.calls)
            .filter(|calls| calls.len() < CALLS_RECORDED);
        for calls in calls {
            calls.push((name.to_owned(), None, Vec::new()));
        }
    }

    pub(super) fn record_write(&mut self, source: usize, to: Value, arguments: &[Value]) {
        let through = (0..).zip(arguments).find_map(|(index, argument)| match (argument.data, to.data) {
            (Data::Pointer(a, from), Data::Pointer(b, at)) if a == b => Some((index, at - from, source)),
            _ => None,
        });
        for call in self
            .recording
            .iter_mut()
            .filter(|recording| recording.calls.len() < CALLS_RECORDED)
            .filter_map(|recording| recording.calls.last_mut())
        {
            call.2.extend(through);
        }
    }

    pub fn replay(&self) -> Replay {
        let (Some(recording), mut pending) = (&self.recording, Vec::new()) else { return Replay::default() };
        let convert = |value: Value, pending: &mut Vec<ObjectId>| match value.data {
            Data::Int(number) => ReplayValue::Int(number),
            Data::Float(number) => ReplayValue::Float(number),
            Data::Pointer(id, offset) => {
                pending.push(id);
                ReplayValue::Pointer(id.0, offset)
            }
            _ => ReplayValue::Unknown,
        };
        let cells = |source: usize, pending: &mut Vec<ObjectId>| -> Vec<_> {
            let scalars = self.memory.sources[source].cells.iter().filter_map(|(at, (width, content))| {
                if let Content::Scalar(value) = content { Some((*at, *width as u16, *value)) } else { None }
            });
            scalars.map(|(at, width, value)| (at, width, convert(value, pending))).collect()
        };
        let mut replay = Replay {
            arguments: recording.arguments.iter().map(|argument| convert(*argument, &mut pending)).collect(),
            ..Replay::default()
        };
        let is_chosen =
            |name: &String| recording.calls.iter().any(|(other, result, _)| other == name && result.is_some());
        for (function, result, writes) in recording.calls.iter().filter(|call| call.1.is_some() || is_chosen(&call.0)) {
            let result = result.map(|result| match result.data {
                // `fgets` gives back its buffer.
                Data::Pointer(id, _) if !self.memory.object(id).is_given => {
                    ReplayValue::Argument(writes.first().map_or(0, |write| write.0))
                }
                _ => convert(result, &mut pending),
            });
            let writes = writes
                .iter()
                .map(|&(argument, offset, source)| (argument, offset, cells(source, &mut pending)))
                .collect();
            replay.calls.push(ReplayCall { function: function.clone(), result, writes });
        }
        pending.extend(
            self.memory
                .named
                .values()
                .filter(|id| matches!(self.memory.object(**id).background, Background::Input(..))),
        );
        while let Some(id) = pending.pop() {
            if let Entry::Vacant(slot) = replay.objects.entry(id.0) {
                let global = self
                    .memory
                    .named
                    .iter()
                    .find(|(_, named)| **named == id)
                    .map(|(sym, _)| self.program.name(*sym).to_owned());
                let cells = if let Background::Input(source, _) = self.memory.object(id).background {
                    cells(source, &mut pending)
                } else {
                    Vec::new()
                };
                slot.insert(ReplayObject {
                    global,
                    is_function: recording.called.contains(&id),
                    is_freed: recording.freed.contains(&id),
                    cells,
                });
            }
        }
        replay
    }

    pub fn is_uninitialised(&self, id: InputId) -> bool {
        match self.inputs.get(id).key {
            Key::Inside(parent, _) => self.is_uninitialised(parent),
            key => matches!(key, Key::Uninitialised(..)),
        }
    }

    /// Whether an input is in memory that the entry's caller prepared, and may keep invariants for.
    pub fn is_callers_state(&self, id: InputId) -> bool {
        let Key::Inside(parent, _) = self.inputs.get(id).key else { return false };
        self.free_globals.0 && matches!(self.inputs.get(parent).key, Key::Parameter(_) | Key::Global(_))
            || self.is_callers_state(parent)
    }
}
