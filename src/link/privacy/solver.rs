//! Finds where each pointer can lead, by inclusion, and pairs the reads of each object with its writes.
//!
//! An object *escapes* when code that is not followed may get its address. Such code reads and writes all of it as
//! bytes, so whatever it points to escapes too. One object, `OUTSIDE`, stands for all that have escaped. A limit that
//! is reached lets an object escape, which is always sound, and keeps the work close to linear.

use super::cells::{Cell, Form, Found};
use super::offsets::{Area, Offsets};
use crate::core::{Alias, Layouts};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// How many places one pointer can lead to.
const TARGET_LIMIT: usize = 96;
/// How many of them may be in one object before they are described by a stride.
const OFFSET_LIMIT: usize = 6;
/// How many different accesses one object can have, apart from its initialiser.
const CELL_LIMIT: usize = 2048;

/// Something that holds pointers: a register, a result, or a cell of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(u32);

/// A variable, or all that one call allocates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(u32);

const OUTSIDE: ObjectId = ObjectId(0);

/// What a node holds, moved by some bytes.
#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub node: Node,
    pub by: Offsets,
}

#[derive(Clone, Copy, PartialEq)]
struct Target {
    object: ObjectId,
    at: Offsets,
}

/// What is done with each target of a node. Areas count from the target.
#[derive(Clone, Copy)]
enum Use {
    Flow(Node, Offsets),
    Escape,
    /// With the node that gets the value, if it is a pointer.
    Read(Cell, Option<Node>),
    Write(Cell, Option<Pointer>),
    /// From the target to the start of a buffer.
    CopyOut(Area, ObjectId, Copying),
    /// From the start of a buffer to the target.
    CopyIn(Area, ObjectId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Copying {
    /// An assignment, which has the same type on both sides.
    Value,
    Bytes,
}

/// A copy of an area of the object that holds this.
#[derive(Clone, Copy)]
struct Transfer {
    from: Area,
    to: Target,
    how: Copying,
}

#[derive(Default)]
struct NodeState {
    targets: Vec<Target>,
    uses: Vec<Use>,
}

#[derive(Default)]
struct ObjectState {
    escapes: bool,
    /// A cell that holds a pointer has a node.
    reads: Vec<(Cell, Option<Node>)>,
    writes: Vec<(Cell, Option<Node>)>,
    transfers: Vec<Transfer>,
    /// How many cells count toward the limit.
    cells: usize,
}

/// Steps wait in a queue, so that a long chain of pointers needs no deep stack.
enum Step {
    Apply(Use, Target),
    Carry(Transfer, Cell, Option<Node>),
}

/// What the solution says of fields.
#[derive(Default)]
pub struct Fields {
    /// Each field that the code names, with the constants that initialisers put where it is read.
    pub seen: BTreeMap<Alias, BTreeSet<i128>>,
    /// Those that some other write can reach.
    pub exposed: FxHashSet<Alias>,
}

pub struct Solver<'p> {
    layouts: &'p Layouts,
    nodes: Vec<NodeState>,
    objects: Vec<ObjectState>,
    reads: FxHashMap<(ObjectId, Cell), Option<Node>>,
    writes: FxHashMap<(ObjectId, Cell), Option<Node>>,
    pending: VecDeque<Step>,
    fields: Fields,
}

impl Node {
    /// Holds a pointer to any object that has escaped.
    pub const UNKNOWN: Node = Node(0);
    /// Whatever flows here escapes.
    const ESCAPE: Node = Node(1);

    pub fn pointer(self) -> Pointer {
        Pointer { node: self, by: Offsets::START }
    }
}

impl Pointer {
    pub fn moved(self, by: Offsets) -> Pointer {
        Pointer { node: self.node, by: self.by.plus(by) }
    }
}

/// The constraints.
impl<'p> Solver<'p> {
    pub fn new(layouts: &'p Layouts) -> Solver<'p> {
        let mut solver = Solver {
            layouts,
            nodes: Vec::new(),
            objects: Vec::new(),
            reads: FxHashMap::default(),
            writes: FxHashMap::default(),
            pending: VecDeque::new(),
            fields: Fields::default(),
        };
        let (outside, unknown) = solver.object();
        let escape = solver.node();
        debug_assert!(outside == OUTSIDE && unknown == Node::UNKNOWN && escape == Node::ESCAPE);
        solver.release(OUTSIDE);
        solver
    }

    pub fn node(&mut self) -> Node {
        self.nodes.push(NodeState::default());
        Node(self.nodes.len() as u32 - 1)
    }

    /// A new object that nothing has written, and a node that holds its address.
    pub fn object(&mut self) -> (ObjectId, Node) {
        let object = ObjectId(self.objects.len() as u32);
        self.objects.push(ObjectState::default());
        let address = self.node();
        self.nodes[address.0 as usize].targets.push(Target { object, at: Offsets::START });
        (object, address)
    }

    pub fn flow(&mut self, from: Pointer, to: Node) {
        if to == Node::ESCAPE {
            self.escape(from);
        } else {
            self.add_use(from.node, Use::Flow(to, from.by));
        }
    }

    pub fn escape(&mut self, pointer: Pointer) {
        self.add_use(pointer.node, Use::Escape);
    }

    /// The cell's area counts from the pointer, as in `write`.
    pub fn read(&mut self, from: Pointer, cell: Cell, into: Option<Node>) {
        if let Some(field) = cell.field() {
            self.fields.seen.entry(field).or_default();
        }
        self.add_use(from.node, Use::Read(Cell { area: cell.area.moved(from.by), ..cell }, into));
    }

    pub fn write(&mut self, to: Pointer, cell: Cell, value: Option<Pointer>) {
        self.add_use(to.node, Use::Write(Cell { area: cell.area.moved(to.by), ..cell }, value));
    }

    /// Keeps the form of each write that it takes whole.
    pub fn copy(&mut self, to: Pointer, from: Pointer, bytes: u64, how: Copying) {
        let (buffer, _) = self.object();
        let area = Area::new(Offsets::START, Some(bytes));
        self.write(to, Cell { area, form: Form::Fill }, None);
        self.add_use(from.node, Use::CopyOut(area.moved(from.by), buffer, how));
        self.add_use(to.node, Use::CopyIn(area.moved(to.by), buffer));
    }

    /// A part of the initialiser of a global. It must come before all other constraints.
    pub fn initialize(&mut self, object: ObjectId, cell: Cell, value: Option<Pointer>) {
        let content = value.map(|value| {
            let content = self.node();
            self.flow(value, content);
            content
        });
        self.objects[object.0 as usize].writes.push((cell, content));
    }

    pub fn expose(&mut self, field: Alias) {
        self.fields.exposed.insert(field);
    }

    pub fn solve(mut self) -> Fields {
        while let Some(step) = self.pending.pop_front() {
            match step {
                Step::Apply(how, target) => self.apply(how, target),
                Step::Carry(transfer, cell, content) => self.carry(transfer, cell, content),
            }
        }
        self.fields
    }
}

/// The solution.
impl Solver<'_> {
    fn state(&mut self, object: ObjectId) -> &mut ObjectState {
        &mut self.objects[object.0 as usize]
    }

    fn add_use(&mut self, node: Node, how: Use) {
        let state = &mut self.nodes[node.0 as usize];
        state.uses.push(how);
        self.pending.extend(state.targets.iter().map(|&target| Step::Apply(how, target)));
    }

    fn add_target(&mut self, node: Node, mut target: Target) {
        if self.state(target.object).escapes {
            target = Target { object: OUTSIDE, at: Offsets::ANYWHERE };
        }
        let state = &mut self.nodes[node.0 as usize];
        let mut count = 0;
        let mut joined = target.at;
        for known in state.targets.iter().filter(|known| known.object == target.object) {
            if known.at.join(target.at) == known.at {
                return;
            }
            count += 1;
            joined = joined.join(known.at);
        }
        if count >= OFFSET_LIMIT {
            target.at = joined;
        }
        if state.targets.len() >= TARGET_LIMIT && target.object != OUTSIDE {
            self.release(target.object);
            return self.add_target(node, target);
        }
        state.targets.push(target);
        self.pending.extend(state.uses.iter().map(|&how| Step::Apply(how, target)));
    }

    fn apply(&mut self, how: Use, target: Target) {
        let object = target.object;
        match how {
            Use::Flow(to, by) => self.add_target(to, Target { object, at: target.at.plus(by) }),
            Use::Escape => self.release(object),
            Use::Read(cell, into) => {
                let content = self.add_read(object, Cell { area: cell.area.moved(target.at), ..cell });
                if let (Some(content), Some(into)) = (content, into) {
                    self.flow(content.pointer(), into);
                }
            }
            Use::Write(cell, value) => {
                self.write_cell(object, Cell { area: cell.area.moved(target.at), ..cell }, value)
            }
            Use::CopyOut(area, buffer, how) => {
                let to = Target { object: buffer, at: Offsets::START };
                self.add_transfer(object, Transfer { from: area.moved(target.at), to, how });
            }
            Use::CopyIn(area, buffer) => {
                let to = Target { object, at: area.at.plus(target.at) };
                let from = Area { at: Offsets::START, ..area };
                self.add_transfer(buffer, Transfer { from, to, how: Copying::Value });
            }
        }
    }

    /// Lets an object escape.
    fn release(&mut self, object: ObjectId) {
        if self.state(object).escapes {
            return;
        }
        self.state(object).escapes = true;
        self.pair_read(object, Cell::UNSEEN, None);
        self.pair_write(object, Cell::UNSEEN, None);
        // That write is all that a later copy needs to carry.
        self.state(object).writes = vec![(Cell::UNSEEN, None)];
    }

    /// Counts a new cell, and tells whether the object is still followed.
    fn has_room(&mut self, object: ObjectId) -> bool {
        self.state(object).cells += 1;
        if self.state(object).cells > CELL_LIMIT {
            self.release(object);
        }
        !self.state(object).escapes
    }

    /// Gives the node for the pointers that the read finds.
    fn add_read(&mut self, object: ObjectId, cell: Cell) -> Option<Node> {
        if let Some(&known) = self.reads.get(&(object, cell)) {
            return known;
        }
        if !self.has_room(object) {
            self.fields.exposed.extend(cell.field());
            return Some(Node::UNKNOWN);
        }
        let content = cell.is_pointer().then(|| self.node());
        self.reads.insert((object, cell), content);
        self.pair_read(object, cell, content);
        content
    }

    fn write_cell(&mut self, object: ObjectId, cell: Cell, value: Option<Pointer>) {
        let content = match self.writes.get(&(object, cell)).copied() {
            Some(known) => known,
            None if self.has_room(object) => {
                let content = cell.is_pointer().then(|| self.node());
                self.writes.insert((object, cell), content);
                self.pair_write(object, cell, content);
                content
            }
            None => None,
        };
        if let Some(value) = value {
            self.flow(value, content.unwrap_or(Node::ESCAPE));
        }
    }

    fn pair_read(&mut self, object: ObjectId, cell: Cell, content: Option<Node>) {
        self.state(object).reads.push((cell, content));
        for index in 0..self.state(object).writes.len() {
            let write = self.state(object).writes[index];
            self.meet((cell, content), write);
        }
    }

    fn pair_write(&mut self, object: ObjectId, cell: Cell, content: Option<Node>) {
        self.state(object).writes.push((cell, content));
        for index in 0..self.state(object).reads.len() {
            let read = self.state(object).reads[index];
            self.meet(read, (cell, content));
        }
        for &transfer in &self.objects[object.0 as usize].transfers {
            if transfer.from.overlaps(cell.area) {
                self.pending.push_back(Step::Carry(transfer, cell, content));
            }
        }
    }

    fn meet(&mut self, (read, into): (Cell, Option<Node>), (write, stored): (Cell, Option<Node>)) {
        match read.finds(write, self.layouts) {
            Found::Nothing | Found::OwnValue => {}
            Found::Constant(value) => {
                if let Some(field) = read.field() {
                    self.fields.seen.entry(field).or_default().insert(value);
                }
            }
            Found::Pointer => {
                if read.form != write.form {
                    self.fields.exposed.extend(read.field());
                }
                if let (Some(stored), Some(into)) = (stored, into) {
                    self.flow(stored.pointer(), into);
                }
            }
            Found::Bytes => {
                self.fields.exposed.extend(read.field());
                if let Some(stored) = stored {
                    self.escape(stored.pointer());
                }
                if let Some(into) = into {
                    self.add_target(into, Target { object: OUTSIDE, at: Offsets::ANYWHERE });
                }
            }
        }
    }

    fn add_transfer(&mut self, object: ObjectId, transfer: Transfer) {
        let state = &mut self.objects[object.0 as usize];
        state.transfers.push(transfer);
        for &(cell, content) in &state.writes {
            if transfer.from.overlaps(cell.area) {
                self.pending.push_back(Step::Carry(transfer, cell, content));
            }
        }
    }

    /// Repeats a write at the other end of a copy.
    fn carry(&mut self, transfer: Transfer, cell: Cell, content: Option<Node>) {
        let Transfer { from, to, how } = transfer;
        let value = content.map(Node::pointer);
        let is_whole = match cell.form {
            Form::Raw => false,
            // Only the edges of a fill tell anything.
            Form::Fill if !cell.area.splits(from) => return,
            Form::Fill => true,
            Form::Scalar(_) | Form::Moved(_) | Form::Constant { .. } | Form::Address => !from.splits(cell.area),
        };
        if is_whole {
            let area = Area { at: from.position_of(cell.area).plus(to.at), ..cell.area };
            let form = match cell.form {
                Form::Scalar(access) if how == Copying::Bytes => Form::Moved(access),
                form => form,
            };
            self.write_cell(to.object, Cell { area, form }, value);
        } else {
            self.write_cell(to.object, Cell { area: Area { at: to.at, ..from }, form: Form::Raw }, value);
        }
    }
}
