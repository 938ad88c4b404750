//! The `requires` that says just that an operation does not fail, where its operands follow from the parameters alone.

use crate::core::{Body, CheckId, Expr, Instr, IntType, Op, Primitive, Scalar, Var};
use crate::logic::range::Range;
use crate::verify::facts::Status;
use rustc_hash::FxHashMap;

/// A longer clause would be no help to a reader.
const DEEPEST: u32 = 4;

pub(super) struct Exact<'a> {
    body: &'a Body,
    statuses: &'a [Option<Status>],
    /// For each register that is set at all, the instruction that does so, if there is only one.
    definitions: FxHashMap<Var, Option<&'a Instr>>,
}

/// How tightly an expression's outermost operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Shift,
    Sum,
    Product,
    Atom,
}

/// A mathematical expression over the parameters, with the values that their types allow it.
struct Written {
    text: String,
    binding: Binding,
    range: Range,
}

impl Written {
    fn inside(&self, least: Binding) -> String {
        if self.binding >= least { self.text.clone() } else { format!("({})", self.text) }
    }
}

impl<'a> Exact<'a> {
    pub fn new(body: &'a Body, statuses: &'a [Option<Status>]) -> Exact<'a> {
        let mut definitions = FxHashMap::default();
        for instr in body.instrs() {
            for var in instr.defines() {
                definitions.entry(var).and_modify(|only| *only = None).or_insert(Some(instr));
            }
        }
        Exact { body, statuses, definitions }
    }

    pub fn condition(&self, operation: &Primitive, check: CheckId) -> Option<String> {
        operation.ty.limits()?;
        if operation.domain == Some(check) {
            return self.domain(operation);
        }
        if matches!(operation.op, Op::Div | Op::Rem) {
            let dividend = self.operand(operation, 0, DEEPEST)?;
            let divisor = self.operand(operation, 1, DEEPEST)?;
            let lowest = Range::of(operation.ty).lo;
            return Some(format!("{} != {lowest} || {} != -1", dividend.text, divisor.text));
        }
        within(&self.result(operation, DEEPEST)?, Range::of(operation.ty))
    }

    fn domain(&self, operation: &Primitive) -> Option<String> {
        let right = self.operand(operation, 1, DEEPEST)?;
        if matches!(operation.op, Op::Div | Op::Rem) {
            return right.range.value().is_none().then(|| format!("{} != 0", right.text));
        }
        let mut parts = Vec::new();
        if operation.op == Op::Shl && operation.ty.signed {
            let left = self.operand(operation, 0, DEEPEST)?;
            if left.range.lo < 0 {
                parts.push(within(&left, Range::new(0, left.range.hi))?);
            }
        }
        let counts = Range::new(0, i128::from(operation.ty.bits) - 1);
        if !right.range.within(counts) {
            parts.push(within(&right, counts)?);
        }
        (!parts.is_empty()).then(|| parts.join(" && "))
    }

    fn operand(&self, operation: &Primitive, index: usize, depth: u32) -> Option<Written> {
        self.expression(&operation.args.get(index)?.0, depth.checked_sub(1)?)
    }

    fn expression(&self, expr: &Expr, depth: u32) -> Option<Written> {
        match expr {
            Expr::Int(value) => {
                let binding = if *value < 0 { Binding::Sum } else { Binding::Atom };
                Some(Written { text: value.to_string(), binding, range: Range::exactly(*value) })
            }
            Expr::Convert(Scalar::Int(from), Scalar::Int(to), inner) => {
                let inner = self.expression(inner, depth)?;
                (to.includes(*from) || inner.range.fits(*to)).then_some(inner)
            }
            Expr::Var(var) if var.0 < self.body.params && !self.definitions.contains_key(var) => {
                let name = self.body.vars[var.index()].name.clone().filter(|name| !name.is_empty())?;
                Some(Written { text: name, binding: Binding::Atom, range: Range::of(self.body.type_of(*var).int()?) })
            }
            Expr::Var(var) if var.0 >= self.body.params => match (*self.definitions.get(var)?)? {
                Instr::Assign(_, value) => self.expression(value, depth.checked_sub(1)?),
                Instr::Primitive(inner) if inner.result == *var && self.is_exact(inner) => {
                    let written = self.result(inner, depth)?;
                    Some(Written { range: written.range.meet(Range::of(inner.ty)), ..written })
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the executions that get past an operation have its mathematical result.
    fn is_exact(&self, operation: &Primitive) -> bool {
        let cannot_wrap = matches!(operation.op, Op::Div | Op::Rem | Op::Shr) && !operation.ty.signed;
        let is_proved = operation.overflow.is_some_and(|check| self.statuses[check.index()] == Some(Status::Proved));
        !operation.wraps || cannot_wrap || is_proved
    }

    fn result(&self, operation: &Primitive, depth: u32) -> Option<Written> {
        let a = self.operand(operation, 0, depth)?;
        match operation.op {
            Op::Narrow => return Some(a),
            Op::Neg => {
                return Some(Written {
                    text: format!("-{}", a.inside(Binding::Atom)),
                    binding: Binding::Sum,
                    range: a.range.scale(-1),
                });
            }
            _ => {}
        }
        let b = self.operand(operation, 1, depth)?;
        let (binding, range) = match operation.op {
            Op::Add => (Binding::Sum, a.range.add(b.range)),
            Op::Sub => (Binding::Sum, a.range.add(b.range.scale(-1))),
            Op::Mul => (Binding::Product, a.range.mul(b.range)),
            Op::Div => (Binding::Product, a.range.div(b.range)),
            Op::Rem => (Binding::Product, a.range.rem(b.range)),
            Op::Shl => {
                (Binding::Shift, a.range.meet(Range::of(IntType::unsigned(operation.ty.bits))).mul(b.range.pow2()))
            }
            Op::Shr => (Binding::Shift, a.range.floor_div(b.range.pow2())),
            Op::Neg | Op::Narrow => return None,
        };
        let (left, right) = match binding {
            Binding::Sum => (Binding::Sum, Binding::Product),
            Binding::Product => (Binding::Product, Binding::Atom),
            Binding::Shift | Binding::Atom => (Binding::Atom, Binding::Atom),
        };
        Some(Written {
            text: format!("{} {} {}", a.inside(left), operation.op.symbol(), b.inside(right)),
            binding,
            range,
        })
    }
}

/// Leaves out a limit that the types already keep. A constant gets no condition, since none could help.
fn within(value: &Written, limits: Range) -> Option<String> {
    if value.range.value().is_some() {
        return None;
    }
    let text = value.inside(Binding::Sum);
    match (value.range.lo < limits.lo, value.range.hi > limits.hi) {
        (true, true) => Some(format!("{} <= {text} <= {}", limits.lo, limits.hi)),
        (true, false) => Some(format!("{text} >= {}", limits.lo)),
        (false, true) => Some(format!("{text} <= {}", limits.hi)),
        (false, false) => None,
    }
}
