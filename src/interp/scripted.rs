//! Runs a script: makes the arguments of each call as a user would, and stops where a user would.

use super::inputs::{IS_MADE, InputId, Key};
use super::memory::{Background, Content, Kind, ObjectId};
use super::script::{Argument, Creation, Element, Made, Script, ScriptCall, Success, UserField};
use super::{Choice, Data, Halt, Machine, SHADOWED_STEPS, Step, Value, startup};
use crate::core::{Access, Alias, Comparison, IntType, Scalar, Sym};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// No user has a buffer of more bytes.
const LARGEST_BUFFER: u64 = 1 << 32;

/// The value that a run gave to an argument or a field.
#[derive(Clone, Debug)]
pub enum Given {
    Number(Data),
    Null,
    Buffer(ObjectId),
    Callback,
    /// One for each of its fields.
    Variable(Vec<Given>),
    Object,
}

/// What a run needs of a buffer.
pub struct Contents {
    /// How many elements it touched.
    pub length: u64,
    /// Those that it read before it wrote them.
    pub elements: BTreeMap<u64, Data>,
    pub is_written: bool,
}

#[derive(Default)]
pub struct ScriptRun {
    /// The arguments of each call so far, or `None` for one that was left out.
    pub calls: Vec<Option<Vec<Given>>>,
    /// Only a confirming run has them.
    pub(super) names: FxHashMap<InputId, String>,
    pub(super) callbacks: Vec<ObjectId>,
    /// How many bytes of each buffer were touched.
    pub(super) extents: FxHashMap<ObjectId, i64>,
}

impl Machine<'_> {
    pub fn run_script(&mut self, script: &Script) -> Step<()> {
        let mut objects: Vec<Value> = Vec::new();
        for (index, call) in script.calls.iter().enumerate() {
            if call.is_optional && !self.is_made(index) {
                self.script.calls.push(None);
                objects.push(Value::UNKNOWN);
                continue;
            }
            self.shadowed_steps = self.steps + SHADOWED_STEPS;
            let object = self.run_script_call(index, call, &objects)?;
            objects.push(object);
        }
        Ok(())
    }

    fn is_made(&mut self, call: usize) -> bool {
        let choice = self.input(Key::Argument(call as u32, IS_MADE), Scalar::Int(IntType::BOOL), false);
        let is_made = choice.data != Data::Int(0);
        self.note(choice, is_made, Some(Choice::Condition(call, is_made)));
        is_made
    }

    /// Gives the object that the call creates.
    fn run_script_call(&mut self, index: usize, call: &ScriptCall, objects: &[Value]) -> Step<Value> {
        let program = self.program;
        let function = program.index[&call.function];
        self.constructors.get_or_insert_with(|| startup::before(program, function));
        let mut arguments = Vec::new();
        let mut all_given = Vec::new();
        for (position, Argument { name, made }) in call.arguments.iter().enumerate() {
            let (value, given) = self.make(Key::Argument(index as u32, position as u32), name, made, objects)?;
            arguments.push(value);
            all_given.push(given);
        }
        self.script.calls.push(Some(all_given));
        let result = match program.contract(call.function) {
            Some(contract) => self.run_if_allowed(function, contract, &arguments)?,
            None => self.execute(function, &arguments, None, None)?,
        };
        let test = match call.success {
            Success::Always => None,
            Success::Zero => Some(Comparison::Eq),
            Success::Positive => Some(Comparison::Gt),
            Success::NotNegative => Some(Comparison::Ge),
        };
        if let Some(test) = test {
            let has_succeeded = self.compare(test, result, Value::int(0))?;
            self.assume(has_succeeded, index)?;
        }
        let object = match call.creates {
            None => return Ok(Value::UNKNOWN),
            Some(Creation::Result) => result,
            Some(Creation::Argument(position)) => arguments[position],
            Some(Creation::Through(position)) => {
                let access = Access::plain(Scalar::Pointer, program.target.pointer, Alias::Plain);
                let (cell, offset) = self.reach(arguments[position], access.bytes().into())?;
                self.read(cell, offset, access)?
            }
        };
        if matches!(object.data, Data::Pointer(..)) { Ok(object) } else { Err(Halt::Ended) }
    }

    fn make(&mut self, key: Key, name: &str, made: &Made, objects: &[Value]) -> Step<(Value, Given)> {
        let ty = match made {
            Made::Number(ty) | Made::Length(ty) => *ty,
            _ => Scalar::Pointer,
        };
        let id = self.input_id(key, ty);
        if self.recording.is_some() {
            self.script.names.insert(id, name.to_owned());
        }
        let pointer = |object: ObjectId| Value::of(Data::Pointer(object, 0));
        Ok(match made {
            Made::Number(_) => {
                let value = self.input(key, ty, false);
                (value, Given::Number(value.data))
            }
            Made::Length(_) => {
                let value = self.input_within(key, ty, (0, LARGEST_BUFFER.into()), false);
                (value, Given::Number(value.data))
            }
            Made::Null => (Value::int(0), Given::Null),
            Made::Object(creator) => (objects[*creator], Given::Object),
            Made::Buffer(_) => {
                let source = self.memory.new_source(id, false);
                let object = self.memory.create(Some(Value::int(LARGEST_BUFFER.into())), Background::Input(source, 0));
                self.script.extents.insert(object, 0);
                (pointer(object), Given::Buffer(object))
            }
            Made::Callback { .. } => {
                let object = self.memory.create(Some(Value::int(0)), Background::Unknown);
                // The C library may call it too, which ends a run.
                self.memory.object_mut(object).kind = Kind::Function(Sym::of(&id.0));
                self.script.callbacks.push(object);
                (pointer(object), Given::Callback)
            }
            Made::Variable { bytes, fields, .. } => {
                let object = self.memory.create(Some(Value::int((*bytes).into())), Background::Byte(0));
                let mut all_given = Vec::new();
                self.spend(fields.len() as u64)?;
                for field in fields {
                    let (value, given) = self.make_field(id, name, field, objects)?;
                    self.write(object, field.offset as i64, field.access, value)?;
                    all_given.push(given);
                }
                (pointer(object), Given::Variable(all_given))
            }
        })
    }

    /// A pointer in a struct may be left null.
    fn make_field(&mut self, outer: InputId, name: &str, field: &UserField, objects: &[Value]) -> Step<(Value, Given)> {
        let key = Key::Inside(outer, field.offset as i64 * 8 + i64::from(field.access.shift));
        let name = if self.recording.is_some() { format!("{name}->{}", field.value.name) } else { String::new() };
        if field.access.ty != Scalar::Pointer {
            return self.make(key, &name, &field.value.made, objects);
        }
        let id = self.input_id(key, Scalar::Pointer);
        if self.choose(id, (0, 1), None) == 0 {
            let shadow = self.shadowing.then_some(self.inputs.get(id).term);
            return Ok((Value { shadow, ..Value::int(0) }, Given::Null));
        }
        let (value, given) = self.make(key, &name, &field.value.made, objects)?;
        if let Data::Pointer(object, _) = value.data {
            self.memory.object_mut(object).origin = Some(id);
        }
        Ok((value, given))
    }

    /// Whether the script chose an input, and not the world outside the program.
    pub fn is_users(&self, id: InputId) -> bool {
        match self.inputs.get(id).key {
            Key::Argument(..) => true,
            Key::Inside(parent, _) | Key::Decimal(parent, _) => self.is_users(parent),
            _ => false,
        }
    }

    /// The values that make the same calls succeed in a longer script.
    pub fn hints(&self) -> Vec<(u64, i128)> {
        let users = self.used.iter().filter(|(id, _)| self.is_users(*id));
        users.map(|&(id, value)| (self.inputs.get(id).family, value)).collect()
    }

    /// `None` if the run took the buffer for something that a user cannot fill, such as a struct of the library.
    pub fn contents(&self, buffer: ObjectId, element: &Element) -> Option<Contents> {
        let Background::Input(given, _) = self.memory.object(buffer).background else { return None };
        let source = &self.memory.sources[given];
        for read in &source.reads {
            let is_member = read.within.is_some() || matches!(read.access.alias, Alias::Field(..));
            if read.access.ty == Scalar::Pointer || is_member && element.ty.is_none() {
                return None;
            }
        }
        let bits = element.bytes * 8;
        let mut elements = BTreeMap::new();
        for (&at, &(width, content)) in &source.cells {
            let Content::Scalar(value) = content else { continue };
            let at = u64::try_from(at).ok().filter(|at| at.is_multiple_of(bits))?;
            let width = u64::try_from(width).ok().filter(|width| width.is_multiple_of(bits))?;
            match (value.data, element.ty) {
                (Data::Float(_), Some(Scalar::Float(_))) if width == bits => {
                    elements.insert(at / bits, value.data);
                }
                (Data::Int(number), None | Some(Scalar::Int(_)))
                    if width == bits || !self.program.target.big_endian =>
                {
                    let ty = element.ty.and_then(Scalar::int).unwrap_or(IntType::unsigned(8));
                    for part in 0..width / bits {
                        let shifted = number.checked_shr((part * bits) as u32)?;
                        elements.insert(at / bits + part, Data::Int(ty.wrap(shifted)));
                    }
                }
                _ => return None,
            }
        }
        let touched = (*self.script.extents.get(&buffer)? as u64).div_ceil(element.bytes);
        let length = elements.keys().next_back().map_or(touched, |last| touched.max(last + 1));
        let is_as_given =
            |content: Content| matches!(content, Content::Fill(Background::Input(own, 0)) if own == given);
        let is_written = !self.memory.all_pieces(buffer).into_iter().all(|(_, _, content)| is_as_given(content));
        Some(Contents { length, elements, is_written })
    }
}
