//! Guesses what an operation is for, from what the code does with its operands and its result.

use crate::core::{BitOp, CheckId, Comparison, Exit, Expr, Function, Instr, Op, Primitive, Scalar, Sym, Var};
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
/// A test against a limit up to this one may be for a class of characters.
const ALPHABET: i128 = 26;
/// How many operations may lie between a sum and the test for its wrapping.
const TESTED_DISTANCE: u32 = 6;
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
    /// Those that are converted to the signed type of their width.
    read_as_signed: FxHashSet<Var>,
    /// The checks of sizes that were signed, and are so again when they are passed.
    signed_again: FxHashSet<CheckId>,
    /// The orderings that branches test, other than the tests of loops.
    orderings: Vec<(&'a Expr, &'a Expr)>,
    /// The results of calls, each with the function that gave it.
    readings: FxHashMap<Var, Sym>,
    /// The results of subtractions that are held against an upper limit at once.
    limited: FxHashSet<Var>,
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
            read_as_signed: FxHashSet::default(),
            signed_again: FxHashSet::default(),
            orderings: Vec::new(),
            readings: FxHashMap::default(),
            limited: FxHashSet::default(),
            loaded_from: FxHashMap::default(),
            stored_to: FxHashMap::default(),
        };
        for instr in function.body.instrs() {
            flows.note_instr(program, instr);
        }
        let graph = &program.graphs[program.index[&function.sym]];
        for (index, block) in function.body.blocks.iter().enumerate() {
            if let Exit::Branch(Expr::Compare(op, _, left, right), ..) = &block.exit {
                flows.note_test(*op, left, right, graph.is_head.contains(index));
            }
            if let Exit::Return(Some(value)) = &block.exit {
                value.walk(&mut |part| flows.note_conversion(part));
            }
            for pair in block.instrs.windows(2) {
                if let [Instr::CheckSize(_, check), Instr::Call(call)] = pair
                    && call.args.iter().any(|(argument, _)| is_signed_again(argument))
                {
                    flows.signed_again.insert(*check);
                }
            }
        }
        flows
    }

    fn note_test(&mut self, op: Comparison, left: &'a Expr, right: &'a Expr, is_loop: bool) {
        let is_upper_limit = match op {
            Comparison::Eq | Comparison::Ne => return,
            Comparison::Lt | Comparison::Le => true,
            // `size - 4 >= needed` is a common bug, and `c - '0' > 9` a common idiom.
            Comparison::Gt | Comparison::Ge => matches!(right, Expr::Int(1..=ALPHABET)),
        };
        if let Expr::Var(var) = left
            && is_upper_limit
        {
            self.limited.insert(*var);
        }
        if is_loop {
            self.note_measure(left);
            self.note_measure(right);
        } else {
            self.orderings.push((left, right));
        }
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
                self.readings.extend(call.result.zip(call.direct()));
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

    fn note_conversion(&mut self, expr: &Expr) {
        if let Expr::Convert(Scalar::Int(from), Scalar::Int(to), inner) = expr
            && let Expr::Var(var) = **inner
            && to.signed
            && to.bits == from.bits
        {
            self.read_as_signed.insert(var);
        }
    }

    fn note_expr(&mut self, expr: &Expr) {
        self.note_conversion(expr);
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

    /// `x - low < count`, where a wrap fails the test, or `now() - start < delay`.
    fn is_range_test(&self, operation: &Primitive) -> bool {
        let [(minuend, _), (subtrahend, _)] = &operation.args[..] else { return false };
        let is_offset = matches!(subtrahend, Expr::Int(_));
        let is_elapsed = matches!(minuend, Expr::Var(now) if self.readings.contains_key(now));
        let copies = reached(&self.later, operation.result, 1);
        let is_limited =
            copies.iter().any(|var| self.limited.contains(var) && (*var == operation.result || !self.is_result(*var)));
        operation.op == Op::Sub && (is_offset || is_elapsed) && is_limited
    }

    fn is_result(&self, var: Var) -> bool {
        self.operations.values().any(|operation| operation.result == var)
    }

    /// Whether a sum, or a longer one that it is a part of, is compared with one of its terms.
    fn is_tested_afterwards(&self, operation: &Primitive) -> bool {
        let sums = reached(&self.later, operation.result, TESTED_DISTANCE);
        let terms = reached(&self.earlier, operation.result, TESTED_DISTANCE);
        let is_sum = |side: &Expr| matches!(side, Expr::Var(var) if sums.contains(var));
        let is_term = |side: &Expr| matches!(side, Expr::Var(var) if terms.contains(var) && !sums.contains(var));
        operation.op == Op::Add
            && self.orderings.iter().any(|(a, b)| is_sum(a) && is_term(b) || is_term(a) && is_sum(b))
    }

    /// Whether the callee gets a negative size as the negative number that it was, and so can test for it.
    pub fn keeps_sign(&self, check: CheckId) -> bool {
        self.signed_again.contains(&check)
    }

    /// Whether the operation is guarded, or looks like a part of a hash, a cipher or a mask and feeds no size, index or bound.
    pub fn looks_meant(&self, check: CheckId) -> bool {
        let Some(operation) = self.operations.get(&check) else { return false };
        if self.is_range_test(operation) || self.is_tested_afterwards(operation) {
            return true;
        }
        if reached(&self.later, operation.result, u32::MAX).iter().any(|var| self.measures.contains(var)) {
            return false;
        }
        let after = reached(&self.later, operation.result, MIXING_DISTANCE);
        let before = reached(&self.earlier, operation.result, MIXING_DISTANCE);
        let is_mixing = after.iter().chain(&before).any(|var| self.mixed.contains(var));
        let is_only_masked = self.masked.contains(&operation.result) && !self.later.contains_key(&operation.result);
        let is_difference = operation.op == Op::Sub;
        let is_negation = operation.op == Op::Neg || is_difference && matches!(operation.args[0].0, Expr::Int(0));
        let is_distance = is_difference && self.read_as_signed.contains(&operation.result);
        self.has_modular_name || is_mixing || is_only_masked || is_negation || is_distance
    }
}

/// `(int)(n & ~1u)`, for a signed `n`.
fn is_signed_again(argument: &Expr) -> bool {
    let Expr::Convert(Scalar::Int(from), Scalar::Int(to), inner) = argument else { return false };
    let Expr::Bits(_, _, operand, _) = &**inner else { return false };
    let was_signed =
        matches!(**operand, Expr::Convert(Scalar::Int(first), ..) if first.signed && first.bits <= to.bits);
    to.signed && !from.signed && was_signed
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
