//! Guesses what an operation is for, from what the code does with its operands and its result.

use crate::core::{BitOp, CheckId, Comparison, Exit, Expr, Function, Instr, Op, Primitive, Scalar, Var};
use crate::link::Program;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function with one of these in its name computes modulo the width of its type.
const MODULAR_WORDS: [&str; 24] = [
    "adler", "blake", "chacha", "checksum", "chksum", "cipher", "cksum", "crc", "crypt", "digest", "fnv", "hash",
    "jiffies", "md4", "md5", "murmur", "prng", "rand", "seed", "sha1", "sha2", "sha5", "tick", "xorshift",
];
/// What string hashes multiply by.
const HASH_FACTORS: [i128; 6] = [31, 33, 37, 101, 131, 65599];
/// A constant with this many bits set and this many changes between neighbours is no size, mask or round number.
const SCRAMBLING_BITS: u32 = 6;
const SCRAMBLING_CHANGES: u32 = 10;
/// How many operations away a sign of mixing may be.
const MIXING_DISTANCE: u32 = 4;

/// How values move between the registers of one function, in whatever order.
pub(super) struct Flows<'a> {
    has_modular_name: bool,
    operations: FxHashMap<CheckId, &'a Primitive>,
    /// The registers that are computed from each one, apart from by a mask or remainder that makes them small.
    later: FxHashMap<Var, Vec<Var>>,
    earlier: FxHashMap<Var, Vec<Var>>,
    /// The registers that are used as a size, an index or the bound of a loop.
    measures: FxHashSet<Var>,
    /// Those that are operands or results of `^`, or of arithmetic with a scrambling constant.
    mixed: FxHashSet<Var>,
    /// Those of which only the low bits are kept somewhere.
    masked: FxHashSet<Var>,
    /// For those that are loaded or stored, where.
    loaded_from: FxHashMap<Var, &'a Expr>,
    stored_to: FxHashMap<Var, &'a Expr>,
}

impl<'a> Flows<'a> {
    pub fn new(program: &Program, function: &'a Function) -> Flows<'a> {
        let name = function.name.to_lowercase();
        let mut flows = Flows {
            has_modular_name: MODULAR_WORDS.iter().any(|word| name.contains(word)),
            operations: FxHashMap::default(),
            later: FxHashMap::default(),
            earlier: FxHashMap::default(),
            measures: FxHashSet::default(),
            mixed: FxHashSet::default(),
            masked: FxHashSet::default(),
            loaded_from: FxHashMap::default(),
            stored_to: FxHashMap::default(),
        };
        for instr in function.body.instrs() {
            flows.note_instr(program, instr);
        }
        let graph = &program.graphs[program.index[&function.sym]];
        for head in graph.is_head.ones() {
            if let Exit::Branch(Expr::Compare(op, _, a, b), ..) = &function.body.blocks[head].exit
                && !matches!(op, Comparison::Eq | Comparison::Ne)
            {
                flows.note_measure(a);
                flows.note_measure(b);
            }
        }
        flows
    }

    fn note_instr(&mut self, program: &Program, instr: &'a Instr) {
        instr.exprs(&mut |expr| expr.walk(&mut |part| self.note_expr(part)));
        match instr {
            Instr::Assign(to, value) => {
                self.note_flow(value, *to);
                if matches!(value, Expr::Bits(BitOp::Xor, ..)) {
                    self.mixed.insert(*to);
                }
            }
            Instr::Load(to, place) => {
                self.loaded_from.insert(*to, &place.addr);
            }
            Instr::Store(place, Expr::Var(from)) => {
                self.stored_to.insert(*from, &place.addr);
            }
            Instr::Primitive(primitive) => self.note_operation(primitive),
            Instr::Declare(_, Some(size)) => self.note_measure(size),
            Instr::Call(call) => {
                let sizes = call.direct().and_then(|sym| program.contract(sym)).map_or(&[][..], |it| &it.traits.sizes);
                let is_allocator = call.direct().is_some_and(|sym| program.name(sym).to_lowercase().contains("alloc"));
                for (position, (argument, _)) in (0..).zip(&call.args) {
                    if is_allocator || sizes.contains(&position) {
                        self.note_measure(argument);
                    }
                }
            }
            _ => {}
        }
    }

    fn note_operation(&mut self, primitive: &'a Primitive) {
        if let Some(check) = primitive.overflow {
            self.operations.insert(check, primitive);
        }
        for (operand, _) in &primitive.args {
            if primitive.op != Op::Rem {
                self.note_flow(operand, primitive.result);
            }
            if let Expr::Int(constant) = *operand
                && (is_scrambling(constant) || primitive.op == Op::Mul && HASH_FACTORS.contains(&constant))
            {
                self.mixed.insert(primitive.result);
            }
        }
    }

    fn note_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Offset(_, index, _) => self.note_measure(index),
            Expr::Bits(BitOp::Xor, ..) => expr.vars(&mut |var| self.mixed.extend([var])),
            _ if keeps_low_bits(expr) => expr.vars(&mut |var| self.masked.extend([var])),
            _ => {}
        }
    }

    fn note_measure(&mut self, expr: &Expr) {
        self.measures.extend(unmasked_vars(expr));
    }

    fn note_flow(&mut self, from: &Expr, to: Var) {
        for var in unmasked_vars(from) {
            self.later.entry(var).or_default().push(to);
            self.earlier.entry(to).or_default().push(var);
        }
    }

    /// Whether the operation updates a cell in place, as `total += step` does.
    pub fn accumulates(&self, check: CheckId) -> bool {
        let Some(operation) = self.operations.get(&check) else { return false };
        let Expr::Var(total) = operation.args[0].0 else { return false };
        self.loaded_from.get(&total).is_some_and(|from| self.stored_to.get(&operation.result) == Some(from))
    }

    /// Whether the operation looks like a part of a hash, a cipher or a mask, and feeds no size, index or bound.
    pub fn looks_meant(&self, check: CheckId) -> bool {
        let Some(operation) = self.operations.get(&check) else { return false };
        if reached(&self.later, operation.result, u32::MAX).iter().any(|var| self.measures.contains(var)) {
            return false;
        }
        let after = reached(&self.later, operation.result, MIXING_DISTANCE);
        let before = reached(&self.earlier, operation.result, MIXING_DISTANCE);
        let is_mixing = after.iter().chain(&before).any(|var| self.mixed.contains(var));
        let is_only_masked = self.masked.contains(&operation.result) && !self.later.contains_key(&operation.result);
        self.has_modular_name || is_mixing || is_only_masked || operation.op == Op::Neg
    }
}

fn is_scrambling(constant: i128) -> bool {
    let bits = constant.unsigned_abs();
    let is_round = bits.is_multiple_of(100);
    !is_round && bits.count_ones() >= SCRAMBLING_BITS && (bits ^ bits >> 1).count_ones() >= SCRAMBLING_CHANGES
}

/// A mask that clears the top bit, or a conversion to a narrower type. The bits that a wrap loses do not matter to it.
fn keeps_low_bits(expr: &Expr) -> bool {
    match expr {
        Expr::Bits(BitOp::And, ty, a, b) => {
            let top = 1 << (ty.bits.clamp(1, 120) - 1);
            [a, b].iter().any(|side| matches!(***side, Expr::Int(mask) if (0..top).contains(&mask)))
        }
        Expr::Convert(Scalar::Int(from), Scalar::Int(to), _) => to.bits < from.bits && to.bits <= 16,
        _ => false,
    }
}

/// The registers whose whole value matters to an expression.
fn unmasked_vars(expr: &Expr) -> Vec<Var> {
    let mut all = Vec::new();
    let mut masked = Vec::new();
    expr.walk(&mut |part| match part {
        Expr::Var(var) => all.push(*var),
        _ if keeps_low_bits(part) => part.vars(&mut |var| masked.push(var)),
        _ => {}
    });
    all.retain(|var| !masked.contains(var));
    all
}

/// The registers within some steps of one, itself included.
fn reached(edges: &FxHashMap<Var, Vec<Var>>, start: Var, steps: u32) -> FxHashSet<Var> {
    let mut found = FxHashSet::from_iter([start]);
    let mut newest = vec![start];
    for _ in 0..steps {
        let next = newest.iter().filter_map(|var| edges.get(var)).flatten();
        newest = next.copied().filter(|var| found.insert(*var)).collect();
        if newest.is_empty() {
            break;
        }
    }
    found
}
