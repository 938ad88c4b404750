//! The inputs of a run: named by where they enter, so that they stay the same from run to run.

use super::memory::{Background, ObjectId};
use super::{Data, Machine, Value};
use crate::core::{IntType, Scalar, Sym};
use crate::logic::range::Range;
use crate::logic::term::Term;
use rustc_hash::FxHashMap;
use std::hash::BuildHasher;

/// Later calls from one site repeat the result of this one, so that long loops have closed forms.
pub const DISTINCT_RESULTS: u32 = 40;
/// A chain of pointers is null from this depth on, unless the search says otherwise.
const POINTER_DEPTH: u32 = 5;
/// Stands in a key for the index of an argument, to name the input that decides whether a call is made.
pub(super) const IS_MADE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InputId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Parameter(u32),
    /// A call of a script, and one of its arguments.
    Argument(u32, u32),
    /// The first contents of a global.
    Global(Sym),
    /// The scalar at this bit of what another input points to or fills.
    Inside(InputId, i64),
    /// The number that the text at this bit spells.
    Decimal(InputId, i64),
    /// A function, a call site in it, and which time it is called.
    Result(Sym, u32, u32),
    /// What that call writes through an argument.
    Written(InputId, u32),
    /// A function, and a register or local in it.
    Uninitialised(Sym, u32, bool),
    /// A free choice in a contract.
    Logical(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub key: Key,
    pub ty: Scalar,
    /// Its variable. For a pointer, whether it is set.
    pub term: Term,
    pub range: Range,
    /// How many pointers lead to it, and a hash of its name that leaves out which call it is from.
    depth: u32,
    pub(super) family: u64,
}

#[derive(Default)]
pub struct Inputs {
    pub all: Vec<Input>,
    ids: FxHashMap<(Key, Scalar), InputId>,
    pub by_term: FxHashMap<Term, InputId>,
    /// Numbers that the program compares with.
    pub constants: Vec<i128>,
    /// By family, the values that are tried first.
    pub hints: FxHashMap<u64, i128>,
}

/// A place in the object of an input pointer. Without an offset, the offset is an input too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Alias(pub InputId, pub Option<i64>);

/// The values of some inputs, and a rule for all the others.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    pub values: FxHashMap<InputId, i128>,
    /// Pointers that point into the object of another.
    pub aliases: FxHashMap<InputId, Alias>,
    pub seed: u64,
}

pub fn mix(a: u64, b: u64) -> u64 {
    let mixed = (a ^ b.rotate_left(32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(b);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 7
}

impl Input {
    pub fn is_call_choice(&self) -> bool {
        matches!(self.key, Key::Argument(_, IS_MADE))
    }
}

impl Inputs {
    pub fn get(&self, id: InputId) -> &Input {
        &self.all[id.0 as usize]
    }

    /// A boundary value, a small one, or one near a constant of the program.
    pub fn pick(&self, range: Range, random: u64) -> i128 {
        let choice = random % 16;
        let more = i128::from(random / 16);
        let value = match choice {
            0 | 1 => 0,
            2 | 3 => 1,
            4 => -1,
            5 | 6 => range.hi,
            7 => range.lo,
            8 => {
                if more % 2 == 0 {
                    range.hi - 1
                } else {
                    range.lo + 1
                }
            }
            9 | 10 => more % 12,
            11 => (1 << (more % 64)) * if more / 64 % 4 == 0 { -1 } else { 1 },
            12 => more % 512 - 128,
            13 => range.lo.saturating_add(more % range.hi.saturating_sub(range.lo).max(1)),
            _ => self
                .constants
                .get(more as usize / 3 % self.constants.len().max(1))
                .map_or(2, |constant| constant + more % 3 - 1),
        };
        value.clamp(range.lo, range.hi)
    }

    fn default_value(&self, input: &Input, seed: u64) -> i128 {
        // Half of the rules give all calls from one site the same result.
        let name = if seed.is_multiple_of(2) { input.family } else { rustc_hash::FxBuildHasher.hash_one(input.key) };
        let random = mix(seed, name);
        match (input.ty, seed) {
            (Scalar::Pointer, 0..4) => (input.depth < POINTER_DEPTH.min(seed as u32 + 3)).into(),
            (Scalar::Pointer, _) => (input.depth < POINTER_DEPTH && random % 8 >= u64::from(input.depth)).into(),
            (_, 0) => 1.clamp(input.range.lo, input.range.hi),
            (_, 1) => input.range.hi,
            (_, 2) => 0.clamp(input.range.lo, input.range.hi),
            (_, 3) => input.range.lo,
            _ => self.pick(input.range, random),
        }
    }
}

impl Machine<'_> {
    pub(super) fn input_id(&mut self, key: Key, ty: Scalar) -> InputId {
        if let Some(&known) = self.inputs.ids.get(&(key, ty)) {
            return known;
        }
        let range = match ty {
            Scalar::Int(ty) if ty != IntType::MATH => Range::of(IntType { bits: ty.bits.min(120), ..ty }),
            Scalar::Pointer => Range::BOOL,
            _ => Range::of(IntType::signed(32)),
        };
        let (depth, family) = match key {
            Key::Inside(parent, at) | Key::Decimal(parent, at) => {
                (self.inputs.get(parent).depth + 1, mix(self.inputs.get(parent).family, at as u64))
            }
            Key::Written(call, argument) => (0, mix(self.inputs.get(call).family, argument.into())),
            Key::Result(function, site, _) => (0, mix(function.0, site.into())),
            other => (0, rustc_hash::FxBuildHasher.hash_one(other)),
        };
        let id = InputId(self.inputs.all.len() as u32);
        let term = self.terms.var(range);
        self.inputs.all.push(Input { key, ty, term, range, depth, family });
        self.inputs.ids.insert((key, ty), id);
        self.inputs.by_term.insert(term, id);
        id
    }

    /// The number for an input, moved into bounds that hold in this run.
    pub(super) fn choose(&mut self, id: InputId, (lo, hi): (i128, i128), preferred: Option<i128>) -> i128 {
        let input = self.inputs.get(id);
        let preferred = preferred
            .or_else(|| self.inputs.hints.get(&input.family).copied())
            .filter(|_| self.assignment.seed < 4 || !mix(self.assignment.seed, input.family).is_multiple_of(8));
        let number = self
            .assignment
            .values
            .get(&id)
            .copied()
            .or(preferred)
            .unwrap_or_else(|| self.inputs.default_value(input, self.assignment.seed));
        let number = number.min(hi).max(lo);
        self.used.push((id, number));
        number
    }

    pub(super) fn input(&mut self, key: Key, ty: Scalar, outside: bool) -> Value {
        self.input_within(key, ty, (i128::MIN, i128::MAX), outside)
    }

    pub(super) fn input_within(&mut self, key: Key, ty: Scalar, bounds: (i128, i128), outside: bool) -> Value {
        self.input_preferring(key, ty, bounds, outside, None)
    }

    pub(super) fn input_preferring(
        &mut self,
        key: Key,
        ty: Scalar,
        bounds: (i128, i128),
        outside: bool,
        preferred: Option<i128>,
    ) -> Value {
        let id = self.input_id(key, ty);
        let fits = |known: &&Value| known.number().is_none_or(|number| (bounds.0..=bounds.1).contains(&number));
        if let Some(known) = self.values.get(&id).filter(fits) {
            return *known;
        }
        let number = self.choose(id, bounds, preferred);
        let term = self.inputs.get(id).term;
        let mut value = Value { data: Data::Int(number), shadow: self.shadowing.then_some(term), outside };
        match ty {
            Scalar::Float(width) => {
                value.data = crate::core::eval::round(number as f64, width).map_or(Data::Unknown, Data::Float);
                value.shadow = None;
            }
            Scalar::Pointer if number != 0 => {
                let shared = self
                    .assignment
                    .aliases
                    .get(&id)
                    .and_then(|Alias(other, offset)| Some((self.values.get(other)?.data, *offset)));
                value = match shared {
                    Some((Data::Pointer(object, _), Some(offset))) => {
                        Value { data: Data::Pointer(object, offset), shadow: None, outside }
                    }
                    // The steps suit any element.
                    Some((Data::Pointer(object, _), None)) => {
                        const STEP: i128 = 16;
                        let steps = self.input_preferring(
                            Key::Decimal(id, -1),
                            Scalar::Int(IntType::signed(30)),
                            (i128::MIN, i128::MAX),
                            outside,
                            Some(4),
                        );
                        let shadow = steps.shadow.map(|steps| self.terms.add_scaled(Term::ZERO, steps, STEP));
                        Value {
                            data: Data::Pointer(object, (steps.number().unwrap_or(0) * STEP) as i64),
                            shadow,
                            outside,
                        }
                    }
                    _ => Value { data: Data::Pointer(self.lazy_object(id, None, outside), 0), shadow: None, outside },
                };
            }
            Scalar::Int(_) if value.shadow.is_some() && bounds != (i128::MIN, i128::MAX) => {
                let fact = self.terms.within(term, Range::new(bounds.0, bounds.1));
                self.events.push(super::Event { fact, otherwise: None });
            }
            _ => {}
        }
        self.values.insert(id, value);
        value
    }

    /// A pointer that is never null, to an object whose contents are inputs.
    pub(super) fn input_object(&mut self, key: Key, bytes: Option<u64>, outside: bool) -> Value {
        let id = self.input_id(key, Scalar::Pointer);
        let object = self.lazy_object(id, bytes, outside);
        self.memory.object_mut(object).origin = None;
        Value { data: Data::Pointer(object, 0), shadow: None, outside }
    }

    fn lazy_object(&mut self, id: InputId, bytes: Option<u64>, outside: bool) -> ObjectId {
        let source = self.memory.new_source(id, outside);
        let object = self.memory.create(bytes.map(|bytes| Value::int(bytes.into())), Background::Input(source, 0));
        self.memory.object_mut(object).origin = Some(id);
        self.memory.object_mut(object).is_given = true;
        object
    }

    /// `argv`: strings, then a null pointer.
    pub(super) fn argument_vector(&mut self, key: Key, count: i128) -> Value {
        let width = self.program.target.pointer;
        let vector = self.input_object(key, Some((count as u64 + 1) * u64::from(width / 8)), true);
        let id = self.input_id(key, Scalar::Pointer);
        let access = crate::core::Access::plain(Scalar::Pointer, width, crate::core::Alias::Plain);
        for index in 0..=count as i64 {
            let string = if i128::from(index) < count {
                self.input_object(Key::Inside(id, index * i64::from(width)), None, true)
            } else {
                Value::int(0)
            };
            if let Data::Pointer(object, _) = vector.data {
                self.preset(object, index * i64::from(width / 8), access, string);
            }
        }
        vector
    }

    /// The key of the next result or fresh value at a site of the running function.
    pub(super) fn next_key(&mut self, site: crate::core::Site) -> Key {
        let function = self.frame().function;
        let count = self.occurrences.entry((function, site.0)).or_default();
        *count += 1;
        let key = Key::Result(self.program.functions[function].sym, site.0, (*count - 1).min(DISTINCT_RESULTS));
        let is_new = *count <= DISTINCT_RESULTS;
        let count = *count;
        // Until the results repeat, no two iterations are alike.
        self.fixed(if is_new { count.into() } else { 0 });
        key
    }
}
