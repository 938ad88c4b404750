//! Follows function pointers through registers, parameters, results and private objects.
//!
//! A call through a pointer gets its targets if nothing unknown flows there. A function whose address
//! goes anywhere else becomes an entry.

use super::{Entry, Program};
use crate::core::{
    Alias, Body, Call, Constant, Exit, Expr, FunctionId, Global, Init, InitCell, Instr, LocalId, Object, Scalar, Sym,
    Unmodelled, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Register(FunctionId, Var),
    Result(FunctionId),
    Local(FunctionId, LocalId),
    Global(Sym),
    /// The address of a function.
    Function(Sym),
    /// Where values come from, and go to, that are not followed.
    Unknown,
    Escape,
}

struct Flows<'p> {
    program: &'p Program,
    edges: FxHashMap<Node, Vec<Node>>,
}

pub(super) fn resolve(program: &mut Program) {
    let mut flows = Flows { program, edges: FxHashMap::default() };
    flows.add_globals();
    for index in program.functions.keys().filter(|&index| program.linkage[index].reachable) {
        flows.add_function(index);
    }
    let mut addressed: Vec<Sym> =
        flows.edges.keys().filter_map(|node| if let Node::Function(sym) = node { Some(*sym) } else { None }).collect();
    addressed.sort();
    for (index, function) in program.functions.iter_enumerated() {
        if program.linkage[index].entry != Entry::No || addressed.binary_search(&function.sym).is_ok() {
            for param in 0..function.body.params {
                flows.edge(Node::Unknown, Node::Register(index, Var(param)));
            }
            flows.edge(Node::Result(index), Node::Escape);
        }
    }
    let unknown = flows.reach(Node::Unknown);
    let mut held: FxHashMap<Node, Vec<Sym>> = FxHashMap::default();
    for &sym in &addressed {
        for node in flows.reach(Node::Function(sym)) {
            held.entry(node).or_default().push(sym);
        }
    }
    let mut escaped = held.remove(&Node::Escape).unwrap_or_default();
    for (index, function) in program.functions.iter_mut_enumerated() {
        for instr in function.body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            if let Instr::Call(call @ Call { callee: Expr::Var(_), .. }) = instr
                && let Expr::Var(var) = call.callee
            {
                let targets = held.get(&Node::Register(index, var)).cloned().unwrap_or_default();
                if unknown.contains(&Node::Register(index, var)) || targets.is_empty() {
                    escaped.extend(targets)
                } else {
                    call.targets = Some(targets)
                }
            }
        }
        let targets = function.body.calls().filter_map(Call::known_targets).flatten();
        let callees = &mut program.linkage[index].callees;
        callees.extend(targets.filter_map(|sym| program.index.get(sym)));
        callees.sort_unstable();
        callees.dedup();
    }
    for &index in escaped.iter().filter_map(|sym| program.index.get(sym)) {
        let linkage = &mut program.linkage[index];
        if linkage.reachable {
            linkage.entry = Entry::Free;
            linkage.escapes = true;
        }
    }
}

impl Flows<'_> {
    fn edge(&mut self, from: Node, to: Node) {
        self.edges.entry(from).or_default().push(to);
    }

    fn reach(&self, source: Node) -> FxHashSet<Node> {
        let mut reached = FxHashSet::default();
        let mut pending = vec![source];
        while let Some(node) = pending.pop() {
            pending.extend(self.edges.get(&node).into_iter().flatten().filter(|next| reached.insert(**next)));
        }
        reached
    }

    fn add_globals(&mut self) {
        for global in self.program.globals.values() {
            for object in global.references() {
                if let Object::Function(sym) = object {
                    let is_followed = !global.escapes && !global.mentions.contains(&object);
                    self.edge(Node::Function(sym), if is_followed { Node::Global(global.sym) } else { Node::Escape });
                }
            }
            if self.may_start_unknown(global) || !self.program.sees_all_writes && !global.constant {
                self.edge(Node::Unknown, Node::Global(global.sym));
            }
        }
    }

    /// Whether its initialiser may hold a pointer to code other than the functions that it names.
    fn may_start_unknown(&self, global: &Global) -> bool {
        let cells = match &global.init {
            None => return true,
            Some(Init::Text(_)) => return false,
            Some(Init::Cells(cells)) => cells,
        };
        let is_unknown = |cell: &InitCell| match cell.value {
            Constant::Unknown => true,
            Constant::Int(_) | Constant::Addr(Object::Global(_), _) => {
                self.program.naming.forges_functions && cell.width == u64::from(self.program.target.pointer)
            }
            Constant::Float(_) | Constant::Addr(..) => false,
        };
        !global.mentions.is_empty() || cells.iter().any(is_unknown)
    }

    /// The private object that an address is in.
    fn memory(&self, function: FunctionId, addr: &Expr) -> Option<Node> {
        match addr.root()? {
            Object::Local(local) => (!self.program.functions[function].body.locals[local.index()].escapes)
                .then_some(Node::Local(function, local)),
            Object::Global(sym) => {
                self.program.globals.get(&sym).filter(|global| !global.escapes).map(|_| Node::Global(sym))
            }
            Object::Function(_) => None,
        }
    }

    fn flow(&mut self, function: FunctionId, value: &Expr, to: Node) {
        match value {
            Expr::Int(0) => {}
            Expr::Var(var) => self.edge(Node::Register(function, *var), to),
            Expr::Addr(Object::Function(sym)) => self.edge(Node::Function(*sym), to),
            other => {
                self.edge(Node::Unknown, to);
                self.escape(function, other);
            }
        }
    }

    fn escape(&mut self, function: FunctionId, value: &Expr) {
        if matches!(value, Expr::Compare(..)) {
            return;
        }
        value.walk(&mut |part| match part {
            Expr::Var(var) if self.program.functions[function].body.type_of(*var) == Scalar::Pointer => {
                self.edge(Node::Register(function, *var), Node::Escape);
            }
            Expr::Addr(Object::Function(sym)) => self.edge(Node::Function(*sym), Node::Escape),
            _ => {}
        });
    }

    /// Something that is not followed reads and writes the object at this address.
    fn share(&mut self, function: FunctionId, addr: &Expr) {
        if let Some(object) = self.memory(function, addr) {
            self.edge(object, Node::Escape);
            self.edge(Node::Unknown, object);
        }
        self.escape(function, addr);
    }

    fn add_function(&mut self, index: FunctionId) {
        let body = &self.program.functions[index].body;
        let register = |var: &Var| (body.type_of(*var) == Scalar::Pointer).then_some(Node::Register(index, *var));
        for block in &body.blocks {
            match &block.exit {
                Exit::Return(Some(value)) if body.result == Some(Scalar::Pointer) => {
                    self.flow(index, value, Node::Result(index))
                }
                Exit::Return(Some(value)) => self.escape(index, value),
                _ => {}
            }
            for instr in &block.instrs {
                match instr {
                    Instr::Assign(var, value) => match register(var) {
                        Some(to) => self.flow(index, value, to),
                        None => self.escape(index, value),
                    },
                    Instr::Any(var, why) => {
                        if let Some(to) = register(var) {
                            self.edge(Node::Unknown, to);
                            if *why == Unmodelled::Asm {
                                self.edge(to, Node::Escape);
                            }
                        }
                    }
                    Instr::Load(var, place) => match (self.memory(index, &place.addr), register(var)) {
                        (from, Some(to)) => self.edge(from.unwrap_or(Node::Unknown), to),
                        (Some(from), None) if matches!(place.access.alias, Alias::Any | Alias::Union) => {
                            self.edge(from, Node::Escape)
                        }
                        _ => {}
                    },
                    Instr::Store(place, value) if place.access.ty == Scalar::Pointer => {
                        self.flow(index, value, self.memory(index, &place.addr).unwrap_or(Node::Escape));
                    }
                    Instr::Store(place, value) => {
                        self.escape(index, value);
                        if matches!(place.access.alias, Alias::Any | Alias::Union)
                            && let Some(to) = self.memory(index, &place.addr)
                        {
                            self.edge(Node::Unknown, to);
                        }
                    }
                    Instr::Copy { to, from, .. } => {
                        self.edge(
                            self.memory(index, from).unwrap_or(Node::Unknown),
                            self.memory(index, to).unwrap_or(Node::Escape),
                        );
                    }
                    Instr::Clobber(Some(addr), _) => self.share(index, addr),
                    Instr::Primitive(_) => instr.exprs(&mut |operand| self.escape(index, operand)),
                    Instr::Call(call) => self.add_call(index, call, call.result.as_ref().and_then(register)),
                    _ => {}
                }
            }
        }
    }

    fn add_call(&mut self, caller: FunctionId, call: &Call, result: Option<Node>) {
        let callee = call.direct().and_then(|sym| self.program.analysed(sym));
        if !matches!(call.callee, Expr::Var(_) | Expr::Addr(_)) {
            self.escape(caller, &call.callee);
        }
        for (position, (argument, ty)) in (0..).zip(&call.args) {
            let takes_pointer = |body: &Body| position < body.params && body.type_of(Var(position)) == Scalar::Pointer;
            match callee.filter(|&callee| takes_pointer(&self.program.functions[callee].body)) {
                Some(callee) if *ty == Scalar::Pointer => {
                    self.flow(caller, argument, Node::Register(callee, Var(position)))
                }
                Some(callee) => {
                    self.edge(Node::Unknown, Node::Register(callee, Var(position)));
                    self.escape(caller, argument);
                }
                None => self.share(caller, argument),
            }
        }
        let from = callee.filter(|&callee| self.program.functions[callee].body.result == Some(Scalar::Pointer));
        if let Some(to) = result {
            self.edge(from.map_or(Node::Unknown, Node::Result), to);
        }
    }
}
