//! Memory as a history of writes. A load walks back to the last write that may have changed it.

use super::engine::Engine;
use crate::core::{Access, Alias, Object, Scalar, Sort, Sym};
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::Term;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// One load looks at no more writes than this.
const WALK_LIMIT: u32 = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Memory(u32);

/// The bytes from `start` up to, but not including, `end`.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub start: Term,
    pub end: Term,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub enum Write {
    /// With whether the globals have their first values.
    Start(bool),
    Store(Term, Access, Term),
    Zero(Area),
    /// From the given address.
    Copy(Area, Term),
    /// The areas hold anything now.
    Areas(Rc<[Area]>),
    /// A call or a loop, whose locals are those of the frame with this serial number. With areas, it
    /// writes no more than those.
    Effects(Arc<Effects>, u32, Option<Rc<[Area]>>),
    Everything,
    Join(u32, Rc<[Memory]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Global(Sym),
    /// A frame's serial number, and the index of its local.
    Local(u32, u32),
    Function(Sym),
    Allocation,
}

#[derive(Clone, Copy, Debug)]
pub struct KnownObject {
    pub origin: Origin,
    pub size: Option<Term>,
    pub escapes: bool,
    pub has_fields: bool,
    /// No older pointer can point into it.
    pub birth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// Memory's contents by base and index, with the size of an element.
    Contents(Memory, Scalar, u8, u16, i128, Range),
    Logic(Sym, [Option<Memory>; 2]),
    Strlen(Memory),
    Decimal(Memory),
    Valid,
}

#[derive(Default)]
pub struct History {
    /// Each write, with the memory before it and its time.
    writes: Vec<(Write, Memory, u32)>,
    loads: FxHashMap<(Memory, Term, Access), Term>,
    symbols: FxHashMap<Symbol, u32>,
    pub objects: FxHashMap<Term, KnownObject>,
    addresses: FxHashMap<Origin, Term>,
    /// What `dom` has said of the pointers with each base.
    pub valid: FxHashMap<Term, Vec<Area>>,
    /// For a pointer into an unknown object, a variable for how far from it that object's bytes can lie.
    pub reaches: FxHashMap<Term, Term>,
    /// Each value that was read from no known store, with where it was read.
    pub unknown_reads: FxHashMap<Memory, Vec<(Term, Access, Term)>>,
}

/// What a write does to the value at an address.
pub enum Touch {
    No,
    /// It is this value now.
    Exactly(Term),
    /// Under the condition it is the given value, or else any.
    If(Term, Option<Term>),
    /// It is what the other address held before.
    From(Term),
    Unknown,
}

impl History {
    pub fn symbol(&mut self, symbol: Symbol) -> u32 {
        let count = self.symbols.len() as u32;
        *self.symbols.entry(symbol).or_insert(count)
    }

    pub fn birth(&self, memory: Memory) -> u32 {
        self.writes[memory.0 as usize].2
    }
}

impl Engine<'_> {
    pub(super) fn start_memory(&mut self, is_initial: bool) -> Memory {
        let memory = Memory(self.history.writes.len() as u32);
        self.history.writes.push((Write::Start(is_initial), memory, 0));
        memory
    }

    pub(super) fn write(&mut self, before: Memory, write: Write) -> Memory {
        self.history.writes.push((write, before, self.prover.terms.tick()));
        Memory(self.history.writes.len() as u32 - 1)
    }

    pub(super) fn address(&mut self, object: Object) -> Term {
        let origin = match object {
            Object::Global(sym) => Origin::Global(sym),
            Object::Function(sym) => Origin::Function(sym),
            Object::Local(index) => Origin::Local(self.frame().serial, index),
        };
        if let Some(&known) = self.history.addresses.get(&origin) {
            return known;
        }
        let (bytes, escapes, has_fields, birth) = match object {
            Object::Local(index) => {
                let local = &self.body().locals[index as usize];
                (local.bytes, local.escapes, local.has_fields, self.frame().serial)
            }
            Object::Global(sym) => self
                .program
                .globals
                .get(&sym)
                .map_or((None, true, true, 0), |it| (it.bytes, it.escapes, it.has_fields, 0)),
            Object::Function(_) => (None, true, false, 0),
        };
        // A weak symbol's address may be null.
        let is_defined = !matches!(object, Object::Function(sym) if !self.program.index.contains_key(&sym))
            && !matches!(object, Object::Global(sym)
                if self.program.globals.get(&sym).is_none_or(|it| it.init.is_none() && !it.system));
        let range = self.range_of(Scalar::Pointer);
        let address = self.prover.terms.var_of(Sort::Pointer, Range::new(is_defined.into(), range.hi));
        self.prover.terms.backdate(address);
        let size = bytes.map(|bytes| self.prover.terms.int(bytes.into()));
        self.history.objects.insert(address, KnownObject { origin, size, escapes, has_fields, birth });
        self.history.addresses.insert(origin, address);
        address
    }

    pub(super) fn object_at(&self, addr: Term) -> Option<KnownObject> {
        self.history.objects.get(&self.prover.terms.base(addr)?).copied()
    }

    pub(super) fn area(&mut self, start: Term, bytes: u64, access: Access) -> Area {
        Area { start, end: self.prover.terms.offset(start, bytes.into()), access }
    }

    /// All of the object that a pointer is in, wherever in it the pointer is.
    pub(super) fn whole_area(&mut self, pointer: Term) -> Area {
        let base = self.prover.terms.base(pointer).unwrap_or(pointer);
        Area {
            start: self.prover.terms.offset(base, -(1 << 70)),
            end: self.prover.terms.offset(base, 1 << 70),
            access: Access::BYTE,
        }
    }

    /// Whether the objects and the types rule out that two accesses meet.
    pub(super) fn are_apart(&self, (a, a_access): (Term, Access), (b, b_access): (Term, Access)) -> bool {
        let terms = &self.prover.terms;
        let excludes = |object: KnownObject, other: Term, access: Access| {
            let is_older =
                terms.base(other).is_some_and(|base| terms.info(base).birth < object.birth && !terms.info(base).open);
            !object.escapes || is_older || !object.has_fields && matches!(access.alias, Alias::Field(..))
        };
        !a_access.may_alias(b_access)
            || terms.base(a) != terms.base(b)
                && match (self.object_at(a), self.object_at(b)) {
                    (Some(_), Some(_)) => true,
                    (Some(object), None) => excludes(object, b, b_access),
                    (None, Some(object)) => excludes(object, a, a_access),
                    (None, None) => false,
                }
    }

    fn overlap(&mut self, area: Area, addr: Term, access: Access) -> Term {
        let is_near = self.prover.terms.distance(addr, area.start).is_some();
        if !is_near && self.are_apart((area.start, area.access), (addr, access)) {
            return Term::FALSE;
        }
        let terms = &mut self.prover.terms;
        let end = terms.offset(addr, access.bytes().into());
        let facts = vec![terms.lt(addr, area.end), terms.lt(area.start, end), terms.lt(area.start, area.end)];
        terms.all(facts)
    }

    fn touch_areas(&mut self, areas: &[Area], addr: Term, access: Access) -> Touch {
        let overlaps = areas.iter().map(|area| self.overlap(*area, addr, access)).collect();
        match self.prover.terms.any(overlaps) {
            Term::FALSE => Touch::No,
            Term::TRUE => Touch::Unknown,
            // Only `\separated` and explicit ranges could tell whether areas of two objects meet.
            _ if !self.is_specified
                && areas.iter().any(|area| self.prover.terms.base(area.start) != self.prover.terms.base(addr)) =>
            {
                Touch::Unknown
            }
            overlaps => Touch::If(overlaps, None),
        }
    }

    pub(super) fn touch(&mut self, write: &Write, addr: Term, access: Access) -> Touch {
        match *write {
            Write::Store(to, stored, value) => self.touch_store(to, stored, value, addr, access),
            Write::Zero(area) | Write::Copy(area, _) => {
                let overlap = self.overlap(area, addr, access);
                let terms = &mut self.prover.terms;
                // An access that starts in an object which the area fills also ends in it.
                let fills = self
                    .history
                    .objects
                    .get(&area.start)
                    .is_some_and(|object| object.size == Some(terms.sub(area.end, area.start)));
                let end = terms.offset(addr, access.bytes().into());
                let is_inside = fills && terms.base(addr) == Some(area.start)
                    || terms.le(area.start, addr) == Term::TRUE && terms.le(end, area.end) == Term::TRUE;
                match *write {
                    _ if overlap == Term::FALSE => Touch::No,
                    Write::Copy(_, from) if is_inside => {
                        let offset = terms.sub(addr, area.start);
                        Touch::From(terms.add(from, offset))
                    }
                    _ if is_inside => Touch::Exactly(Term::ZERO),
                    _ => self.touch_areas(&[area], addr, access),
                }
            }
            Write::Areas(ref areas) => self.touch_areas(areas, addr, access),
            Write::Effects(ref effects, serial, ref areas) => {
                let object = self.object_at(addr);
                let (by_name, is_system) = match object.map(|object| object.origin) {
                    Some(Origin::Global(sym)) => {
                        (effects.globals.contains(&sym), self.program.globals.get(&sym).is_some_and(|it| it.system))
                    }
                    Some(Origin::Local(frame, index)) => (frame == serial && effects.locals.contains(&index), false),
                    Some(_) => (false, false),
                    None => (effects.writes_by_name(access), false),
                };
                let by_pointer = match object {
                    Some(KnownObject { escapes: false, .. }) => false,
                    Some(KnownObject { has_fields: false, .. }) => effects.writes_plain_object(access),
                    _ => effects.writes_through_pointer(access),
                };
                match areas {
                    _ if is_system && (effects.library || by_name) => Touch::Unknown,
                    _ if !by_name && !by_pointer => Touch::No,
                    Some(areas) => self.touch_areas(areas, addr, access),
                    None => Touch::Unknown,
                }
            }
            Write::Start(_) | Write::Everything | Write::Join(..) => Touch::Unknown,
        }
    }

    fn touch_store(&mut self, to: Term, stored: Access, value: Term, addr: Term, access: Access) -> Touch {
        let distance = self.prover.terms.distance(addr, to);
        if let Some(bits) = distance.map(|bytes| bytes * 8 + i128::from(access.shift) - i128::from(stored.shift)) {
            if bits >= i128::from(stored.width) || -bits >= i128::from(access.width) {
                return Touch::No;
            }
        } else if self.are_apart((to, stored), (addr, access)) {
            return Touch::No;
        }
        // Characters and unions may overlap a value in part. Others are the same object or another.
        let is_aligned =
            stored.width == 8 || [stored, access].iter().all(|it| matches!(it.alias, Alias::Plain | Alias::Field(..)));
        if !stored.same_shape(access) || distance != Some(0) && (distance.is_some() || !is_aligned) {
            let area = self.area(to, stored.bytes(), Access::BYTE);
            return if distance.is_some() { Touch::Unknown } else { self.touch_areas(&[area], addr, access) };
        }
        let value =
            access.ty.int().filter(|_| access.ty != stored.ty).map_or(value, |ty| self.prover.terms.wrap(ty, value));
        match self.prover.terms.eq(addr, to) {
            Term::TRUE => Touch::Exactly(value),
            Term::FALSE => Touch::No,
            same => Touch::If(same, Some(value)),
        }
    }

    pub(super) fn load(&mut self, memory: Memory, addr: Term, access: Access) -> Term {
        if matches!(access.ty, Scalar::Float(_)) {
            return Term::ZERO;
        }
        let forks = if self.is_specified { 24 } else { 4 };
        self.load_within(memory, addr, Access { volatile: false, ..access }, forks, &mut { WALK_LIMIT })
    }

    fn load_within(&mut self, from: Memory, addr: Term, access: Access, forks: u32, fuel: &mut u32) -> Term {
        let mut memory = if self.is_constant(addr) { Memory(0) } else { from };
        let value = loop {
            if let Some(&known) = self.history.loads.get(&(memory, addr, access)) {
                break known;
            }
            let (write, before, _) = self.history.writes[memory.0 as usize].clone();
            *fuel = fuel.saturating_sub(1);
            let value = match write {
                _ if *fuel == 0 => self.contents(memory, addr, access, false),
                Write::Start(is_initial) => self.contents(memory, addr, access, is_initial),
                Write::Join(join, ways) => {
                    let values = ways.iter().map(|way| self.load_within(*way, addr, access, forks, fuel)).collect();
                    let merged = self.prover.phi(join, values);
                    if *fuel == 0 { self.contents(memory, addr, access, false) } else { merged }
                }
                _ => match self.touch(&write, addr, access) {
                    Touch::No => {
                        memory = before;
                        continue;
                    }
                    Touch::Exactly(value) => value,
                    Touch::From(source) => {
                        self.load_within(before, source, Access { alias: Alias::Any, ..access }, forks, fuel)
                    }
                    Touch::If(test, value) if forks > 0 => {
                        let changed = value.unwrap_or_else(|| self.contents(memory, addr, access, false));
                        let kept = self.load_within(before, addr, access, forks - 1, fuel);
                        self.prover.terms.choose(test, changed, kept)
                    }
                    Touch::If(..) | Touch::Unknown => self.contents(memory, addr, access, false),
                },
            };
            self.history.loads.insert((memory, addr, access), value);
            break value;
        };
        self.history.loads.insert((from, addr, access), value);
        value
    }

    fn is_constant(&self, addr: Term) -> bool {
        matches!(self.object_at(addr), Some(KnownObject { origin: Origin::Global(sym), .. })
            if self.program.globals.get(&sym).is_some_and(|it| it.constant))
    }

    /// The oldest memory in which all of the object that a pointer is in is as it is now.
    pub(super) fn last_change(&mut self, mut memory: Memory, pointer: Term) -> Memory {
        let offset = self.prover.terms.var(Range::ALL);
        let anywhere = self.prover.terms.add(pointer, offset);
        for _ in 0..WALK_LIMIT {
            let (write, before, _) = self.history.writes[memory.0 as usize].clone();
            if !matches!(self.touch(&write, anywhere, Access::BYTE), Touch::No) {
                break;
            }
            memory = before;
        }
        memory
    }

    /// A value that no store tells: a function of the address, in the range that the memory is known to hold.
    fn contents(&mut self, memory: Memory, addr: Term, access: Access, is_initial: bool) -> Term {
        let base = self.prover.terms.base(addr).unwrap_or(Term::ZERO);
        let offset = self.prover.terms.sub(addr, base);
        if let Some(known) = self.first_value(addr, offset, access, is_initial) {
            return known;
        }
        let range = self.stored_range(addr, offset, access, is_initial);
        // An index as the argument lets the solver match quantified facts about arrays.
        let (mut index, bytes) = (self.prover.terms.linear(offset), i128::from(access.bytes()).max(1));
        let stride = if index.gcd() % bytes == 0 && index.constant % bytes == 0 { bytes } else { 1 };
        index.constant /= stride;
        index.parts.iter_mut().for_each(|part| part.1 /= stride);
        let function =
            self.history.symbol(Symbol::Contents(memory, access.ty, access.shift, access.width, stride, range));
        let sort = if access.ty == Scalar::Pointer { Sort::Pointer } else { Sort::Int };
        let terms = &mut self.prover.terms;
        let index = terms.sum(&index);
        let value = range
            .value()
            .map(|value| terms.int(value))
            .unwrap_or_else(|| terms.apply(function, &[base, index], sort, range, self.history.birth(memory)));
        if matches!(self.history.writes[memory.0 as usize].0, Write::Effects(..)) {
            self.history.unknown_reads.entry(memory).or_default().push((addr, access, value));
        }
        value
    }
}
