//! Which state the wanted checks under a function depend on, and which functions write it.

use crate::core::shapes::field_of;
use crate::core::{Alias, Body, ByFunction, Expr, FunctionId, Instr, Object, Place, Sym, Var};
use crate::link::Program;
use crate::witness::Targets;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// Writing an operand counts as much as writing this many other cells that are read on the way.
const OPERAND_WEIGHT: usize = 8;
/// A function that writes little is more likely a setter. This many cells are added to what each writes.
const WRITES_ADDED: usize = 8;
const SCORE_SCALE: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Field(Alias),
    Global(Sym),
}

/// Sets of cells, for a function with all that it calls.
#[derive(Clone, Default)]
struct Touched {
    written: FixedBitSet,
    /// By the functions that lead to a wanted check.
    read: FixedBitSet,
    operands: FixedBitSet,
}

pub struct Needs {
    touched: ByFunction<Touched>,
    globals: FixedBitSet,
}

impl Needs {
    /// `cycles` lists the call graph's strongly connected parts, callees first.
    pub fn find(program: &Program, cycles: &[Vec<FunctionId>], targets: &Targets) -> Needs {
        let mut numbers: FxHashMap<Cell, usize> = FxHashMap::default();
        let mut touched = program.by_function(Touched::default());
        for cycle in cycles {
            let mut all = Touched::default();
            for &member in cycle {
                all.add_own(program, targets, member, &mut numbers);
                for &callee in &program.linkage[member].callees {
                    all.written.union_with(&touched[callee].written);
                    all.read.union_with(&touched[callee].read);
                    all.operands.union_with(&touched[callee].operands);
                }
            }
            for &member in cycle {
                touched[member] = all.clone();
            }
        }
        let globals = numbers.iter().filter(|(cell, _)| matches!(cell, Cell::Global(_))).map(|(_, number)| *number);
        Needs { touched, globals: globals.collect() }
    }

    /// How likely a call to `writer` is to help a failure in `user`. Zero if it cannot.
    pub fn score(&self, writer: FunctionId, user: FunctionId) -> usize {
        let written = &self.touched[writer].written;
        let Touched { read, operands, .. } = &self.touched[user];
        let useful = written.intersection_count(read) + written.intersection_count(operands) * OPERAND_WEIGHT;
        (useful * SCORE_SCALE).div_ceil(written.count_ones(..) + WRITES_ADDED)
    }

    pub fn shares_global(&self, writer: FunctionId, user: FunctionId) -> bool {
        let mut shared = self.touched[writer].written.intersection(&self.touched[user].read);
        shared.any(|cell| self.globals.contains(cell))
    }

    pub fn shares_field(&self, writer: FunctionId, user: FunctionId) -> bool {
        let Touched { written, read, .. } = &self.touched[user];
        let mut own = self.touched[writer].written.ones();
        own.any(|cell| !self.globals.contains(cell) && (read.contains(cell) || written.contains(cell)))
    }

    /// How much state a function touches, as a measure of what a search through it costs.
    pub fn breadth(&self, function: FunctionId) -> usize {
        self.touched[function].read.union_count(&self.touched[function].written)
    }
}

impl Touched {
    fn add_own(&mut self, program: &Program, targets: &Targets, id: FunctionId, numbers: &mut FxHashMap<Cell, usize>) {
        let body = &program.functions[id].body;
        let operands = operand_registers(body, &targets.wanted[id]);
        let mut number = |place: &Place| {
            let next = numbers.len();
            Some(*numbers.entry(cell(program, place)?).or_insert(next))
        };
        for instr in body.instrs() {
            match instr {
                Instr::Store(place, _) => self.written.extend(number(place)),
                Instr::Load(var, place) if targets.leads_to_wanted[id] => {
                    self.read.extend(number(place));
                    self.operands.extend(number(place).filter(|_| operands.contains(var)));
                }
                _ => {}
            }
        }
    }
}

fn cell(program: &Program, place: &Place) -> Option<Cell> {
    match place.addr.root() {
        Some(Object::Global(sym)) if !program.globals.get(&sym)?.system => Some(Cell::Global(sym)),
        Some(_) => None,
        None => field_of(&program.shapes, place.access, place.within).map(Cell::Field),
    }
}

/// The registers that the operands of the wanted checks are computed from.
fn operand_registers(body: &Body, wanted: &FixedBitSet) -> FxHashSet<Var> {
    let mut found = FxHashSet::default();
    let mut known = usize::MAX;
    while !wanted.is_clear() && known != found.len() {
        known = found.len();
        for instr in body.blocks.iter().flat_map(|block| &block.instrs).rev() {
            let is_wanted = instr.checks().any(|check| wanted.contains(check.index()));
            let sources: Vec<&Expr> = match instr {
                Instr::Assign(to, value) if found.contains(to) => vec![value],
                Instr::Primitive(primitive) if is_wanted || found.contains(&primitive.result) => {
                    primitive.args.iter().map(|(argument, _)| argument).collect()
                }
                Instr::Call(call) if is_wanted => call.args.iter().map(|(argument, _)| argument).collect(),
                _ => continue,
            };
            for source in sources {
                source.walk(&mut |part| {
                    if let Expr::Var(var) = part {
                        found.insert(*var);
                    }
                });
            }
        }
    }
    found
}
