//! Concrete memory: objects of cells over a background, addressed in bits so that bit-fields are cells too.

use super::inputs::{InputId, Key};
use super::{Data, Halt, Machine, Step, Value, startup};
use crate::core::shapes::Within;
use crate::core::{Access, Constant, Init, IntType, LocalId, Object, Place, Scalar, Sym};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// An object that a run is given may reach this many bytes to either side of its pointer.
const GIVEN_REACH: i64 = 1 << 35;
const OBJECT_LIMIT: usize = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

/// What lies where nothing was stored. The number is added to an offset to find the place in the source.
#[derive(Clone, Copy, Debug)]
pub enum Background<'a> {
    Byte(u8),
    Init(&'a Init, i64),
    Input(usize, i64),
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub enum Content<'a> {
    Scalar(Value),
    Fill(Background<'a>),
}

/// Each with its first bit and its width.
type Pieces<'a> = Vec<(i64, i64, Content<'a>)>;
type Cells<'a> = BTreeMap<i64, (i64, Content<'a>)>;

#[derive(Clone, Debug)]
pub struct Stored<'a> {
    /// By first bit, each with its width.
    cells: Cells<'a>,
    pub background: Background<'a>,
    /// In bytes. An object that the run was given has the size it needs, unless `dom` gave it one.
    pub size: Option<Value>,
    pub kind: Kind,
    /// The pointer input that made it, which could have been null instead.
    pub origin: Option<InputId>,
    pub is_given: bool,
    pub is_owned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Data,
    Allocated,
    ReadOnly,
    Function(Sym),
    Dead,
}

/// Memory whose contents are inputs. They are chosen when first read, and never change.
pub struct Source<'a> {
    pub input: InputId,
    pub outside: bool,
    pub cells: Cells<'a>,
    pub reads: Vec<Read>,
}

/// How a cell of a source was first read.
pub struct Read {
    /// Its first bit.
    pub at: i64,
    pub access: Access,
    pub within: Option<Within>,
}

#[derive(Default)]
pub struct Memory<'a> {
    /// Shared with the snapshots that `\old` reads.
    pub objects: Vec<Rc<Stored<'a>>>,
    pub sources: Vec<Source<'a>>,
    pub named: FxHashMap<Sym, ObjectId>,
    /// The numbers that were written out as input text, with where.
    pub spelled: Vec<(ObjectId, i64, Value)>,
    pub snapshots: Vec<Vec<Rc<Stored<'a>>>>,
    /// The snapshot that reads see, instead of the present.
    pub view: Option<usize>,
}

impl<'a> Background<'a> {
    fn moved(self, by: i64) -> Background<'a> {
        match self {
            Background::Init(init, delta) => Background::Init(init, delta + by),
            Background::Input(source, delta) => Background::Input(source, delta + by),
            other => other,
        }
    }
}

impl<'a> Memory<'a> {
    pub fn create(&mut self, size: Option<Value>, background: Background<'a>) -> ObjectId {
        self.objects.push(Rc::new(Stored {
            cells: Cells::new(),
            background,
            size,
            kind: Kind::Data,
            origin: None,
            is_given: false,
            is_owned: false,
        }));
        ObjectId(self.objects.len() as u32 - 1)
    }

    pub fn new_source(&mut self, input: InputId, outside: bool) -> usize {
        self.sources.push(Source { input, outside, cells: Cells::new(), reads: Vec::new() });
        self.sources.len() - 1
    }

    pub fn object(&self, id: ObjectId) -> &Stored<'a> {
        self.view.and_then(|view| self.snapshots[view].get(id.0 as usize)).unwrap_or(&self.objects[id.0 as usize])
    }

    pub fn object_mut(&mut self, id: ObjectId) -> &mut Stored<'a> {
        Rc::make_mut(&mut self.objects[id.0 as usize])
    }

    pub fn kill(&mut self, id: ObjectId) {
        let object = self.object_mut(id);
        object.kind = Kind::Dead;
        object.cells = Cells::new();
    }

    pub fn snapshot(&mut self) -> usize {
        self.snapshots.push(self.objects.clone());
        self.snapshots.len() - 1
    }

    /// In steps. Each object that is written after a snapshot is copied.
    pub fn snapshot_cost(&self) -> u64 {
        self.objects.iter().map(|object| 1 + object.cells.len() as u64).sum::<u64>() / 8
    }

    pub fn all_pieces(&self, id: ObjectId) -> Pieces<'a> {
        match self.object(id).size.and_then(Value::number) {
            Some(bytes) => self.pieces(id, 0, bytes.clamp(0, GIVEN_REACH.into()) as i64 * 8),
            None => self.pieces(id, -GIVEN_REACH * 8, GIVEN_REACH * 8),
        }
    }

    /// The pieces of an object that make up some bits, each with its first bit and width.
    fn pieces(&self, id: ObjectId, start: i64, end: i64) -> Pieces<'a> {
        let object = self.object(id);
        // An object that is younger than the snapshot was there all along, untouched.
        let is_untouched = self.view.is_some_and(|view| id.0 as usize >= self.snapshots[view].len());
        pieces(if is_untouched { const { &Cells::new() } } else { &object.cells }, object.background, start, end)
    }
}

fn pieces<'a>(cells: &Cells<'a>, background: Background<'a>, start: i64, end: i64) -> Pieces<'a> {
    let before = cells.range(..start).next_back().filter(|(at, (width, _))| *at + width > start);
    let mut found = Vec::new();
    let mut next = start;
    for (&at, &(width, content)) in before.into_iter().chain(cells.range(start..end)) {
        if at > next {
            found.push((next, at - next, Content::Fill(background)));
        }
        let from = at.max(start);
        let to = (at + width).min(end);
        found.push((from, to - from, part_of(content, width, from - at, to - from)));
        next = to;
    }
    if next < end {
        found.push((next, end - next, Content::Fill(background)));
    }
    found
}

/// Some bits of a cell, counted from the least significant.
fn part_of(content: Content, width: i64, skip: i64, keep: i64) -> Content {
    match content {
        Content::Scalar(value) if keep < width => Content::Scalar(match raw_bits(value, width) {
            Some(bits) => {
                Value { data: Data::Int(IntType::unsigned(keep as u16).wrap(bits >> skip)), shadow: None, ..value }
            }
            None => Value::UNKNOWN,
        }),
        whole => whole,
    }
}

fn raw_bits(value: Value, width: i64) -> Option<i128> {
    match (value.data, width) {
        (Data::Int(bits), ..=128) => Some(bits),
        (Data::Float(value), 64) => Some(value.to_bits().into()),
        (Data::Float(value), 32) => Some((value as f32).to_bits().into()),
        _ => None,
    }
}

fn put<'a>(cells: &mut Cells<'a>, start: i64, width: i64, content: Content<'a>) {
    if let Some(cell) = cells.get_mut(&start).filter(|cell| cell.0 == width) {
        cell.1 = content;
        return;
    }
    let end = start + width;
    while let Some((&at, &(own, old))) = cells.range(..end).next_back().filter(|(at, (own, _))| *at + own > start) {
        cells.remove(&at);
        if at + own > end {
            cells.insert(end, (at + own - end, part_of(old, own, end - at, at + own - end)));
        }
        if at < start {
            cells.insert(at, (start - at, part_of(old, own, 0, start - at)));
        }
    }
    cells.insert(start, (width, content));
}

impl<'a> Machine<'a> {
    pub(super) fn address(&mut self, object: Object) -> Value {
        let id = match object {
            Object::Local(local) => self.frame().locals[local.index()].unwrap_or_else(|| self.declare(local, None)),
            Object::Global(sym) | Object::Function(sym) => self.memory.named.get(&sym).copied().unwrap_or_else(|| {
                let id = self.create_named(object, sym);
                *self.memory.named.entry(sym).insert_entry(id).get()
            }),
        };
        Value::of(Data::Pointer(id, 0))
    }

    fn create_named(&mut self, object: Object, sym: Sym) -> ObjectId {
        let global = self.program.globals.get(&sym).filter(|_| object == Object::Global(sym));
        let Some(global) = global else {
            let id = self.memory.create(Some(Value::int(0)), Background::Unknown);
            self.memory.object_mut(id).kind = Kind::Function(sym);
            return id;
        };
        let is_free = !global.constant
            && !global.system
            && (self.free_globals.1 || self.free_globals.0 && global.external && global.escapes);
        let is_set_early = self
            .constructors
            .iter()
            .flatten()
            .any(|&constructor| startup::may_write(self.program, constructor, global));
        let background = match &global.init {
            Some(_) if is_set_early && !is_free => Background::Unknown,
            Some(init) if !is_free => Background::Init(init, 0),
            _ if global.name == "errno" => Background::Byte(0),
            None if global.system || !global.external && !is_free => Background::Unknown,
            _ => {
                let input = self.input_id(Key::Global(sym), Scalar::Pointer);
                Background::Input(self.memory.new_source(input, false), 0)
            }
        };
        let id = self.memory.create(global.bytes.map(|bytes| Value::int(bytes.into())), background);
        self.memory.object_mut(id).kind = if global.constant { Kind::ReadOnly } else { Kind::Data };
        id
    }

    pub(super) fn uninitialised(&mut self, key: Key) -> Background<'a> {
        let input = self.input_id(key, Scalar::Pointer);
        Background::Input(self.memory.new_source(input, false), 0)
    }

    pub(super) fn declare(&mut self, local: LocalId, size: Option<i128>) -> ObjectId {
        let background =
            self.uninitialised(Key::Uninitialised(self.program.functions[self.frame().function].sym, local.0, true));
        let size = size.or(self.body().locals[local.index()].bytes.map(i128::from)).unwrap_or(0);
        // Coming back to a declaration in a loop reuses the object, as compiled code does.
        let id = self.frame().locals[local.index()].unwrap_or_else(|| self.memory.create(None, background));
        let object = self.memory.object_mut(id);
        object.cells = Cells::new();
        object.background = background;
        object.size = Some(Value::int(size));
        self.frame_mut().locals[local.index()] = Some(id);
        id
    }

    /// The object and offset of a pointer to this many bytes that can be accessed.
    pub(super) fn reach(&mut self, pointer: Value, bytes: i128) -> Step<(ObjectId, i64)> {
        let Data::Pointer(id, offset) = pointer.data else {
            // A null input could have been an object.
            self.note(pointer, false, Some(super::Choice::Assumption(0)));
            return Err(Halt::Ended);
        };
        self.fixed(i128::from(id.0) << 64 | i128::from(offset as u64));
        let object = self.memory.object(id);
        let (lowest, size) =
            object.size.and_then(Value::number).map_or((-GIVEN_REACH, GIVEN_REACH.into()), |size| (0, size));
        let is_inside = offset >= lowest && bytes >= 0 && i128::from(offset) + bytes <= size;
        let is_live =
            !matches!(object.kind, Kind::Dead | Kind::Function(_)) && self.memory.objects.len() < OBJECT_LIMIT;
        if let Some(term) = pointer
            .shadow
            .filter(|_| self.shadowing && (!is_inside || object.size.is_some_and(|size| size.shadow.is_none())))
        {
            let inside = self.terms.within(term, crate::logic::range::Range::new(lowest.into(), size - bytes));
            let shadow = Some(self.terms.indicator(inside));
            self.note(Value { shadow, ..pointer }, is_inside, (!is_inside).then_some(super::Choice::Assumption(1)));
        }
        if !is_inside || !is_live {
            return Err(Halt::Ended);
        }
        if self.recording.is_some()
            && let Some(extent) = self.script.extents.get_mut(&id)
        {
            *extent = (*extent).max(offset + bytes as i64);
        }
        Ok((id, offset))
    }

    pub(super) fn locate(&mut self, place: &Place) -> Step<(ObjectId, i64)> {
        let pointer = self.value(&place.addr)?;
        if place.check.is_some() {
            self.observe_ownership(place.check, pointer)?;
        }
        self.reach(pointer, place.access.bytes().into())
    }

    pub(super) fn read(&mut self, id: ObjectId, offset: i64, access: Access) -> Step<Value> {
        let start = offset * 8 + i64::from(access.shift);
        let width = i64::from(access.width);
        match self.memory.objects[id.0 as usize].cells.get(&start) {
            Some(&(own, Content::Scalar(value))) if own == width && self.memory.view.is_none() => {
                Ok(self.reinterpret(value, access))
            }
            _ => {
                self.spend(2)?;
                let parts = self.memory.pieces(id, start, start + width);
                Ok(self.assemble(&parts, access))
            }
        }
    }

    fn assemble(&mut self, parts: &[(i64, i64, Content<'a>)], access: Access) -> Value {
        match *parts {
            [(_, _, Content::Scalar(value))] => return self.reinterpret(value, access),
            [(start, _, Content::Fill(background))] => return self.read_background(background, start, access),
            _ if self.program.target.big_endian || access.width > 128 => return Value::UNKNOWN,
            _ => {}
        }
        let mut bits = 0;
        let mut outside = false;
        for &part @ (start, width, _) in parts {
            let piece = Access {
                ty: Scalar::Int(IntType::unsigned(width as u16)),
                width: width as u16,
                shift: start.rem_euclid(8) as u8,
                ..access
            };
            let value = self.assemble(&[part], piece);
            let Some(number) = value.number() else { return Value::UNKNOWN };
            self.fixed(number);
            bits |= number << (start - parts[0].0);
            outside |= value.outside;
        }
        self.reinterpret(Value { outside, ..Value::int(bits) }, access)
    }

    /// Reads the bits of a stored value as another type of the same width.
    fn reinterpret(&mut self, value: Value, access: Access) -> Value {
        let data = match (value.data, access.ty) {
            (Data::Int(number), Scalar::Int(ty)) if ty.wrap(number) == number => return value,
            // Bits beyond a `_Bool`'s or a `_BitInt`'s own make it a trap representation.
            (Data::Int(_), Scalar::Int(ty)) if ty.bits < access.width => Data::Unknown,
            (Data::Int(number), Scalar::Int(ty)) => {
                self.fixed(number);
                return Value {
                    data: Data::Int(ty.wrap(number)),
                    shadow: value.shadow.map(|term| self.terms.wrap(ty, term)),
                    ..value
                };
            }
            (Data::Int(_) | Data::Pointer(..), Scalar::Pointer) | (Data::Float(_), Scalar::Float(_)) => return value,
            (Data::Int(bits), Scalar::Float(64)) => Data::Float(f64::from_bits(bits as u64)),
            (Data::Int(bits), Scalar::Float(32)) => Data::Float(f32::from_bits(bits as u32).into()),
            (Data::Float(_), Scalar::Int(ty)) => {
                raw_bits(value, access.width.into()).map_or(Data::Unknown, |bits| Data::Int(ty.wrap(bits)))
            }
            _ => Data::Unknown,
        };
        Value { data, shadow: None, ..value }
    }

    fn read_background(&mut self, background: Background<'a>, start: i64, access: Access) -> Value {
        match background {
            Background::Unknown => Value::UNKNOWN,
            Background::Byte(byte) if byte == 0 || access.shift == 0 && access.width <= 120 => self
                .reinterpret(Value::int(IntType::unsigned(access.width).wrap(i128::from_le_bytes([byte; 16]))), access),
            Background::Byte(_) => Value::UNKNOWN,
            Background::Init(init, delta) => match init.read(((start + delta) / 8) as u64, access) {
                Constant::Int(number) => Value::int(number),
                Constant::Float(bits) => Value::of(Data::Float(f64::from_bits(bits))),
                Constant::Addr(object, offset) => self.offset(Value::int(offset.into()), object),
                Constant::Unknown => Value::UNKNOWN,
            },
            Background::Input(source, delta) => {
                let start = start + delta;
                let width = i64::from(access.width);
                let own = &self.memory.sources[source];
                let mut parts = pieces(&own.cells, Background::Unknown, start, start + width);
                let parent = own.input;
                let outside = own.outside;
                let is_whole = parts.len() == 1;
                for (at, width, content) in parts.iter_mut().filter(|part| matches!(part.2, Content::Fill(_))) {
                    let ty = if is_whole { access.ty } else { Scalar::Int(IntType::unsigned(*width as u16)) };
                    let is_uninitialised = matches!(self.inputs.get(parent).key, Key::Uninitialised(..));
                    let value = if is_uninitialised && ty == Scalar::Pointer {
                        Value::UNKNOWN
                    } else {
                        let chosen = self.input(Key::Inside(parent, *at), ty, outside);
                        self.within_line(source, *at, *width, chosen)
                    };
                    *content = Content::Scalar(value);
                    self.memory.sources[source].cells.insert(*at, (*width, *content));
                    let access = Access { ty, width: *width as u16, ..access };
                    let within = self.loading.filter(|_| *at == start);
                    self.memory.sources[source].reads.push(Read { at: *at, access, within });
                }
                self.assemble(&parts, access)
            }
        }
    }

    fn offset(&mut self, bytes: Value, object: Object) -> Value {
        let base = self.address(object);
        self.advance(base, bytes, 1)
    }

    /// The source that some bytes are still to be chosen from, and their first bit in it.
    pub(super) fn unread_input(&self, id: ObjectId, offset: i64, bytes: i64) -> Option<(usize, i64)> {
        let [(start, width, Content::Fill(Background::Input(source, delta)))] =
            self.memory.pieces(id, offset * 8, (offset + bytes) * 8)[..]
        else {
            return None;
        };
        let own = &self.memory.sources[source];
        let start = start + delta;
        let is_given = !matches!(self.inputs.get(own.input).key, Key::Uninitialised(..));
        (is_given
            && matches!(pieces(&own.cells, Background::Unknown, start, start + width)[..], [(_, _, Content::Fill(_))]))
        .then_some((source, start))
    }

    /// Chooses the value of an input cell that has not been read yet, and gives whether there was one.
    pub(super) fn preset(&mut self, id: ObjectId, offset: i64, access: Access, value: Value) -> bool {
        let Some((source, start)) = self.unread_input(id, offset, access.bytes() as i64).filter(|_| access.shift == 0)
        else {
            return false;
        };
        let source = &mut self.memory.sources[source];
        source.cells.insert(start, (access.width.into(), Content::Scalar(value)));
        source.reads.push(Read { at: start, access, within: None });
        true
    }

    fn writable(&mut self, id: ObjectId) -> Step<&mut Cells<'a>> {
        let object = self.memory.object_mut(id);
        if object.kind == Kind::ReadOnly { Err(Halt::Ended) } else { Ok(&mut object.cells) }
    }

    pub(super) fn write(&mut self, id: ObjectId, offset: i64, access: Access, value: Value) -> Step<()> {
        if let Some(tracer) = &mut self.tracer {
            tracer.stores.push((id, offset, access));
        }
        self.check_assigns(id, offset, access.bytes() as i64)?;
        // The parts of a cell are counted from its least significant bit, which is not the first everywhere.
        if self.program.target.big_endian
            && self.memory.pieces(id, offset * 8, offset * 8 + 1).iter().any(|part| part.1 != i64::from(access.width))
        {
            let cells = self.writable(id)?;
            let wider = cells.range(..=offset * 8).next_back().filter(|(at, (width, content))| {
                *at + width > offset * 8 && *width > i64::from(access.width) && matches!(content, Content::Scalar(_))
            });
            if let Some((&at, &(width, _))) = wider {
                cells.insert(at, (width, Content::Fill(Background::Unknown)));
            }
        }
        put(self.writable(id)?, offset * 8 + i64::from(access.shift), access.width.into(), Content::Scalar(value));
        Ok(())
    }

    pub(super) fn fill(&mut self, to: Value, bytes: i128, background: Background<'a>) -> Step<()> {
        if bytes == 0 {
            return Ok(());
        }
        let (id, offset) = self.reach(to, bytes)?;
        self.check_assigns(id, offset, bytes as i64)?;
        self.tracer = None;
        put(self.writable(id)?, offset * 8, bytes as i64 * 8, Content::Fill(background.moved(-offset * 8)));
        Ok(())
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, bytes: i128) -> Step<()> {
        let parts = self.take_bytes(from, bytes)?;
        self.put_bytes(to, bytes, parts)
    }

    pub(super) fn take_bytes(&mut self, from: Value, bytes: i128) -> Step<(i64, Pieces<'a>)> {
        if bytes == 0 {
            return Ok((0, Vec::new()));
        }
        let (id, offset) = self.reach(from, bytes)?;
        let parts = self.memory.pieces(id, offset * 8, (offset + bytes as i64) * 8);
        self.spend(parts.len() as u64).map(|()| (offset * 8, parts))
    }

    pub(super) fn put_bytes(&mut self, to: Value, bytes: i128, (first, parts): (i64, Pieces<'a>)) -> Step<()> {
        self.fill(to, bytes, Background::Unknown)?;
        let Data::Pointer(id, offset) = to.data else { return Ok(()) };
        for (start, width, content) in parts {
            let content = if let Content::Fill(background) = content {
                Content::Fill(background.moved(first - offset * 8))
            } else {
                content
            };
            put(self.writable(id)?, start - first + offset * 8, width, content);
        }
        Ok(())
    }

    /// Something without a model may have written anywhere in the object.
    pub(super) fn forget_object(&mut self, pointer: Value) -> Step<()> {
        match pointer.data {
            Data::Pointer(id, _) if matches!(self.memory.object(id).kind, Kind::Data | Kind::Allocated) => {
                self.tracer = None;
                put(self.writable(id)?, -GIVEN_REACH * 8, GIVEN_REACH * 16, Content::Fill(Background::Unknown));
            }
            _ => {}
        }
        Ok(())
    }
}
