//! Turns the program into constraints on pointers.
//!
//! Only registers and cells of pointer type are followed. A pointer that becomes anything else escapes, and one that
//! is made from anything else may lead to any object that has escaped.

use super::cells::{Cell, Form};
use super::offsets::{Area, Offsets};
use super::solver::{Copying, Node, ObjectId, Pointer, Solver};
use crate::core::{
    Access, Body, ByFunction, Call, Constant, Exit, Expr, FunctionId, Global, Init, InitCell, Instr, Object, Place,
    Scalar, Sym, Var,
};
use crate::link::{Entry, Program};
use rustc_hash::FxHashMap;

/// What an expression gives.
#[derive(Clone, Copy)]
pub enum Value {
    Zero,
    Number,
    Pointer(Pointer),
}

/// The nodes of one function.
struct Frame {
    /// Only a register of pointer type has one.
    registers: Vec<Option<Node>>,
    /// The address of each local.
    locals: Vec<Node>,
    result: Option<Node>,
}

pub struct Flows<'p> {
    pub program: &'p Program,
    pub solver: Solver<'p>,
    frames: ByFunction<Frame>,
    /// The address of each global.
    globals: FxHashMap<Sym, Node>,
    /// The function being read.
    current: FunctionId,
}

pub fn constrain(program: &Program) -> Solver<'_> {
    let mut solver = Solver::new(&program.privacy.layouts);
    let frames = program.functions.iter().map(|function| Frame::new(&function.body, &mut solver)).collect();
    let mut flows = Flows { program, solver, frames, globals: FxHashMap::default(), current: FunctionId::default() };
    flows.add_globals();
    for function in program.functions.keys() {
        flows.add_function(function);
    }
    flows.solver
}

impl Frame {
    fn new(body: &Body, solver: &mut Solver) -> Frame {
        Frame {
            registers: body.vars.iter().map(|var| (var.ty == Scalar::Pointer).then(|| solver.node())).collect(),
            locals: body.locals.iter().map(|_| solver.object().1).collect(),
            result: (body.result == Some(Scalar::Pointer)).then(|| solver.node()),
        }
    }
}

impl Value {
    /// The value taken as a pointer, unless it is null.
    pub fn pointer(self) -> Option<Pointer> {
        match self {
            Value::Zero => None,
            Value::Number => Some(Node::UNKNOWN.pointer()),
            Value::Pointer(pointer) => Some(pointer),
        }
    }

    fn of(node: Option<Node>) -> Value {
        node.map_or(Value::Number, |node| Value::Pointer(node.pointer()))
    }
}

impl Flows<'_> {
    fn add_globals(&mut self) {
        let mut globals: Vec<&Global> = self.program.globals.values().collect();
        // The limits of the solver make its answer depend on the order.
        globals.sort_by_key(|global| global.sym);
        let mut objects = Vec::new();
        for global in &globals {
            let (object, address) = self.solver.object();
            self.globals.insert(global.sym, address);
            objects.push(object);
        }
        for (global, object) in globals.into_iter().zip(objects) {
            if let Some(Init::Cells(cells)) = &global.init {
                for cell in cells {
                    self.add_first_value(object, cell);
                }
            }
            if self.is_shared(global) {
                self.solver.escape(self.globals[&global.sym].pointer());
            }
            for &mentioned in &global.mentions {
                self.solver.escape(self.address(mentioned));
            }
        }
    }

    /// Whether a global may hold what no code here stored. Text is not worth following.
    fn is_shared(&self, global: &Global) -> bool {
        !matches!(global.init, Some(Init::Cells(_)))
            || global.system
            || global.external && !self.program.closed
            || self.program.privacy.shared_globals.contains(&global.sym)
    }

    fn add_first_value(&mut self, object: ObjectId, cell: &InitCell) {
        let shift = cell.offset % 8;
        let area = Area::new(Offsets::exactly((cell.offset / 8).into()), Some((shift + cell.width).div_ceil(8)));
        let mut pointer = None;
        let form = match cell.value {
            Constant::Int(value) => Form::Constant { value, width: cell.width, shift: shift as u8 },
            Constant::Addr(target, offset) => {
                pointer = Some(self.address(target).moved(Offsets::exactly(offset.into())));
                Form::Address
            }
            Constant::Float(_) | Constant::Unknown => Form::Raw,
        };
        self.solver.initialize(object, Cell { area, form }, pointer);
    }

    fn address(&self, object: Object) -> Pointer {
        let node = match object {
            Object::Local(local) => self.frames[self.current].locals[local.index()],
            Object::Global(sym) => self.globals.get(&sym).copied().unwrap_or(Node::UNKNOWN),
            Object::Function(_) => Node::UNKNOWN,
        };
        node.pointer()
    }

    /// Whether it is the address of an object that the program does not name.
    pub fn is_temporary(&self, addr: &Expr) -> bool {
        let Expr::Addr(Object::Local(local)) = addr else { return false };
        self.program.functions[self.current].body.locals[local.index()].name.starts_with('%')
    }

    fn register(&self, var: Var) -> Option<Node> {
        self.frames[self.current].registers[var.index()]
    }

    fn add_function(&mut self, id: FunctionId) {
        self.current = id;
        let program = self.program;
        let function = &program.functions[id];
        let result = self.frames[id].result;
        if program.linkage[id].entry != Entry::No || function.external && !program.closed {
            for param in function.body.parameters() {
                self.assign(Value::Number, self.register(param));
            }
            self.give_away(Value::of(result));
        }
        for block in &function.body.blocks {
            for instr in &block.instrs {
                self.add_instr(instr);
            }
            match &block.exit {
                Exit::Return(Some(returned)) => {
                    let returned = self.value(returned);
                    self.assign(returned, result);
                }
                // A test keeps nothing, but may have a conversion in it.
                exit => exit.exprs(&mut |test| {
                    self.value(test);
                }),
            }
        }
    }

    fn add_instr(&mut self, instr: &Instr) {
        match instr {
            Instr::Assign(var, value) => {
                let value = self.value(value);
                self.assign(value, self.register(*var));
            }
            Instr::Any(var, _) => self.assign(Value::Number, self.register(*var)),
            Instr::Load(var, place) => self.add_load(place, self.register(*var)),
            Instr::Store(place, value) => self.add_store(place, value),
            Instr::Copy { to, from, bytes } => {
                let to = self.place(to);
                let from = self.place(from);
                self.solver.copy(to, from, *bytes, Copying::Value);
            }
            Instr::Zero { to, bytes } => {
                let to = self.place(to);
                self.solver.write(to, Cell { area: Area::new(Offsets::START, Some(*bytes)), form: Form::Fill }, None);
            }
            Instr::Call(call) => self.add_call(call),
            // What is not known to leave a pointer alone may do anything with it.
            _ => instr.exprs(&mut |operand| self.give_away_expr(operand)),
        }
    }

    fn add_load(&mut self, place: &Place, into: Option<Node>) {
        let from = self.place(&place.addr);
        self.solver.read(from, cell_of(place.access), into);
        if place.access.volatile {
            self.solver.expose(place.access.alias);
            self.assign(Value::Number, into);
        }
    }

    fn add_store(&mut self, place: &Place, value: &Expr) {
        let to = self.place(&place.addr);
        let value = self.value(value);
        let cell = cell_of(place.access);
        if cell.is_pointer() {
            self.solver.write(to, cell, value.pointer());
            return;
        }
        self.give_away(value);
        self.solver.write(to, cell, None);
        // The verifier compares what is stored in a field with what was there.
        if cell.field().is_some() {
            self.solver.read(to, cell, None);
        }
    }

    fn add_call(&mut self, call: &Call) {
        self.value(&call.callee);
        let arguments: Vec<Value> = call.args.iter().map(|(argument, _)| self.value(argument)).collect();
        let result = call.result.and_then(|var| self.register(var));
        let Some(targets) = call.known_targets() else { return self.add_unknown_call(&arguments, result) };
        for &sym in targets {
            match self.program.analysed(sym) {
                Some(callee) => self.bind(callee, &arguments, call.result),
                None => self.add_bodiless_call(sym, call, &arguments, result),
            }
        }
    }

    /// The call need not agree with the definition, in the number of arguments or in any type.
    fn bind(&mut self, callee: FunctionId, arguments: &[Value], result: Option<Var>) {
        let params = self.program.functions[callee].body.params as usize;
        for position in 0..params.max(arguments.len()) {
            let argument = arguments.get(position).copied().unwrap_or(Value::Number);
            let param = if position < params { self.frames[callee].registers[position] } else { None };
            self.assign(argument, param);
        }
        if let Some(var) = result {
            self.assign(Value::of(self.frames[callee].result), self.register(var));
        }
    }

    pub fn add_unknown_call(&mut self, arguments: &[Value], result: Option<Node>) {
        for &argument in arguments {
            self.give_away(argument);
        }
        self.assign(Value::Number, result);
    }

    /// With no node, the destination is not a pointer.
    pub fn assign(&mut self, value: Value, to: Option<Node>) {
        match (value.pointer(), to) {
            (Some(pointer), Some(to)) => self.solver.flow(pointer, to),
            _ => self.give_away(value),
        }
    }

    pub fn give_away(&mut self, value: Value) {
        if let Value::Pointer(pointer) = value {
            self.solver.escape(pointer);
        }
    }

    fn give_away_expr(&mut self, expr: &Expr) {
        let value = self.value(expr);
        self.give_away(value);
    }

    /// An address that is accessed. Some machines have memory at zero.
    fn place(&mut self, addr: &Expr) -> Pointer {
        self.value(addr).pointer().unwrap_or(Node::UNKNOWN.pointer())
    }

    fn value(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Int(0) => Value::Zero,
            Expr::Int(_) | Expr::Float(_) => Value::Number,
            Expr::Var(var) => Value::of(self.register(*var)),
            Expr::Addr(object) => Value::Pointer(self.address(*object)),
            Expr::Offset(base, index, scale) => {
                self.give_away_expr(index);
                let by = match **index {
                    Expr::Int(index) => Offsets::exactly(index.saturating_mul((*scale).into())),
                    _ => Offsets::multiples_of(*scale),
                };
                Value::Pointer(self.place(base).moved(by))
            }
            Expr::Compare(_, _, a, b) => {
                self.value(a);
                self.value(b);
                Value::Number
            }
            Expr::Distance(a, b, _) => {
                let a = self.value(a);
                let b = self.value(b);
                // The distance from a fixed address is an address.
                if !matches!((a, b), (Value::Pointer(_), Value::Pointer(_))) {
                    self.give_away(a);
                    self.give_away(b);
                }
                Value::Number
            }
            Expr::Complement(_, a) | Expr::Convert(_, _, a) => self.computed_from(&[a]),
            Expr::Bits(_, _, a, b)
            | Expr::FloatOp(_, _, a, b)
            | Expr::Wrapping(_, _, a, b)
            | Expr::Overflows(_, _, a, b) => self.computed_from(&[a, b]),
            Expr::Select(test, yes, no) => self.computed_from(&[test, yes, no]),
        }
    }

    fn computed_from(&mut self, operands: &[&Expr]) -> Value {
        for operand in operands {
            self.give_away_expr(operand);
        }
        Value::Number
    }
}

fn cell_of(access: Access) -> Cell {
    let area = Area::new(Offsets::START, Some(access.bytes()));
    Cell { area, form: Form::Scalar(Access { volatile: false, ..access }) }
}
