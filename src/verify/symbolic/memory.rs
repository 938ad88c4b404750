//! Memory as a history of writes. A load walks back to the last write that may have changed it.

use super::frames::FrameId;
use super::touch::Touch;
use super::{Context, Origin, State};
use crate::core::{Access, Alias, Scalar, Sort, Sym};
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::{JoinId, Term};
use crate::prover::path::Path;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// One load looks at no more writes than this.
const WALK_LIMIT: u32 = 600;
/// How many stores that may or may not hit it a load tells apart, without contracts and with them.
const FORKS: u32 = 4;
const SPECIFIED_FORKS: u32 = 24;

/// Memory after some write.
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
    Start {
        /// Whether the globals have their first values.
        is_initial: bool,
    },
    Store(Term, Access, Term),
    Zero(Area),
    /// From the given address.
    Copy(Area, Term),
    /// A fill or a copy by the C library. Where it is of whole structs, the call says so itself.
    OfBytes(Area, Option<Term>),
    /// The areas hold anything now.
    Areas(Rc<[Area]>),
    /// A call or a loop.
    Effects {
        effects: Arc<Effects>,
        /// For a loop, the frame whose locals it names.
        frame: Option<FrameId>,
        /// If there are areas, it writes no more than those.
        within: Option<Rc<[Area]>>,
    },
    Everything,
    Join(JoinId, Rc<[Memory]>),
}

/// An uninterpreted function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// Memory's contents by base and index.
    Contents {
        memory: Memory,
        ty: Scalar,
        shift: u8,
        width: u16,
        stride: i128,
        range: Range,
    },
    Logic(Sym, [Option<Memory>; 2]),
    Strlen(Memory),
    Decimal(Memory),
    Valid,
}

/// A value that was read from no known store.
#[derive(Clone, Copy)]
pub struct UnknownRead {
    pub addr: Term,
    pub access: Access,
    pub value: Term,
}

#[derive(Clone)]
struct Event {
    write: Write,
    before: Memory,
    time: u32,
}

#[derive(Default)]
pub(super) struct History {
    events: Vec<Event>,
    loads: FxHashMap<(Memory, Term, Access), Term>,
    symbols: FxHashMap<Symbol, u32>,
    unknown_reads: FxHashMap<Memory, Vec<UnknownRead>>,
}

impl Write {
    pub fn of_call(effects: Arc<Effects>) -> Write {
        Write::Effects { effects, frame: None, within: None }
    }
}

impl History {
    fn event(&self, memory: Memory) -> &Event {
        &self.events[memory.0 as usize]
    }

    pub fn symbol(&mut self, symbol: Symbol) -> u32 {
        let count = self.symbols.len() as u32;
        *self.symbols.entry(symbol).or_insert(count)
    }

    pub fn birth(&self, memory: Memory) -> u32 {
        self.event(memory).time
    }
}

impl Context<'_> {
    /// A state that knows nothing. With `is_initial`, the globals have their first values.
    pub fn empty_state(&mut self, is_initial: bool) -> State {
        let memory = Memory(self.history.events.len() as u32);
        self.history.events.push(Event { write: Write::Start { is_initial }, before: memory, time: 0 });
        State {
            path: Path::ROOT,
            memory,
            registers: Vec::new(),
            chunks: Vec::new(),
            lifetimes: Default::default(),
            unrest: Default::default(),
            marks: Vec::new(),
        }
    }

    pub fn write(&mut self, before: Memory, write: Write) -> Memory {
        let memory = Memory(self.history.events.len() as u32);
        self.history.events.push(Event { write, before, time: self.prover.terms.tick() });
        memory
    }

    /// The loads so far that saw what the call or loop that made this memory left there.
    pub fn unknown_reads(&self, memory: Memory) -> &[UnknownRead] {
        self.history.unknown_reads.get(&memory).map_or(&[], Vec::as_slice)
    }

    pub fn load(&mut self, memory: Memory, addr: Term, access: Access) -> Term {
        if matches!(access.ty, Scalar::Float(_)) {
            return Term::ZERO;
        }
        let forks = if self.is_specified() { SPECIFIED_FORKS } else { FORKS };
        let mut fuel = WALK_LIMIT;
        self.load_within(memory, addr, Access { volatile: false, ..access }, forks, &mut fuel)
    }

    fn load_within(&mut self, from: Memory, addr: Term, access: Access, forks: u32, fuel: &mut u32) -> Term {
        let mut memory = if self.is_constant(addr) { Memory(0) } else { from };
        let value = loop {
            if let Some(&known) = self.history.loads.get(&(memory, addr, access)) {
                break known;
            }
            if let Some(value) = self.left_by_last_write(memory, addr, access, forks, fuel) {
                self.history.loads.insert((memory, addr, access), value);
                break value;
            }
            memory = self.history.event(memory).before;
        };
        self.history.loads.insert((from, addr, access), value);
        value
    }

    /// The value at an address, or `None` if the write that made this memory left it as it was.
    fn left_by_last_write(
        &mut self,
        memory: Memory,
        addr: Term,
        access: Access,
        forks: u32,
        fuel: &mut u32,
    ) -> Option<Term> {
        let Event { write, before, .. } = self.history.event(memory).clone();
        *fuel = fuel.saturating_sub(1);
        Some(match write {
            _ if *fuel == 0 => self.contents(memory, addr, access, false),
            Write::Start { is_initial } => self.contents(memory, addr, access, is_initial),
            Write::Join(join, ways) => {
                let values = ways.iter().map(|way| self.load_within(*way, addr, access, forks, fuel)).collect();
                let merged = self.prover.phi(join, values);
                if *fuel == 0 { self.contents(memory, addr, access, false) } else { merged }
            }
            _ => match self.touch(&write, addr, access) {
                Touch::No => return None,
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
        })
    }

    fn is_constant(&self, addr: Term) -> bool {
        let Some(Origin::Global(sym)) = self.origin_of(addr) else { return false };
        self.program.globals.get(&sym).is_some_and(|global| global.constant)
    }

    /// The oldest memory in which all of the object that a pointer is in is as it is now.
    pub(super) fn last_change(&mut self, mut memory: Memory, pointer: Term) -> Memory {
        let offset = self.prover.terms.var(Range::ALL);
        let anywhere = self.prover.terms.add(pointer, offset);
        for _ in 0..WALK_LIMIT {
            let Event { write, before, .. } = self.history.event(memory).clone();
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
        let (index, stride) = self.as_index(offset, access);
        let Access { ty, shift, width, .. } = access;
        let function = self.history.symbol(Symbol::Contents { memory, ty, shift, width, stride, range });
        let sort = if ty == Scalar::Pointer { Sort::Pointer } else { Sort::Int };
        let value = match range.value() {
            Some(value) => self.prover.terms.int(value),
            None => self.prover.terms.apply(function, &[base, index], sort, range, self.history.birth(memory)),
        };
        if matches!(self.history.event(memory).write, Write::Effects { .. }) {
            self.history.unknown_reads.entry(memory).or_default().push(UnknownRead { addr, access, value });
        }
        value
    }

    /// An offset as an index and the size of an element, which lets the solver match quantified facts about arrays.
    fn as_index(&mut self, offset: Term, access: Access) -> (Term, i128) {
        let mut index = self.prover.terms.linear(offset);
        let bytes = i128::from(access.bytes()).max(1);
        let stride = if index.gcd() % bytes == 0 && index.constant % bytes == 0 { bytes } else { 1 };
        index.constant /= stride;
        for part in &mut index.parts {
            part.1 /= stride;
        }
        (self.prover.terms.sum(&index), stride)
    }
}
