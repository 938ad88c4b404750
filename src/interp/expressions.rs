//! Evaluates expressions on concrete values, and on their shadows.

use super::inputs::Key;
use super::memory::ObjectId;
use super::{Data, Halt, Machine, Step, Value};
use crate::core::eval::{self, Outcome};
use crate::core::{Arith, BitOp, Comparison, Expr, IntType, Scalar, Var};
use crate::logic::term::{Node, Operator, Term};

const SUM_LIMIT: usize = 8;
const ALIASES_KEPT: usize = 6;
/// What building a term costs, in steps.
const SHADOW_COST: u64 = 10;

impl Machine<'_> {
    /// Terms for two integers, or two offsets, if at least one depends on the inputs.
    pub(super) fn shadows(&mut self, a: Value, b: Value) -> Option<(Term, Term)> {
        if !self.shadowing || a.shadow.is_none() && b.shadow.is_none() {
            return None;
        }
        // A sum of many inputs, like a checksum, costs more to follow than it tells.
        let is_long = |term: Term| matches!(self.terms.node(term), Node::Sum(_, parts) if parts.len() > SUM_LIMIT);
        let [a, b] = [a, b].map(|value| Value { shadow: value.shadow.filter(|term| !is_long(*term)), ..value });
        self.steps += SHADOW_COST;
        let mut term = |value: Value| match value.data {
            Data::Int(number) => Some(value.shadow.unwrap_or_else(|| self.terms.int(number))),
            Data::Pointer(_, offset) => Some(value.shadow.unwrap_or_else(|| self.terms.int(offset.into()))),
            _ => None,
        };
        term(a).zip(term(b))
    }

    /// A result of two operands. `shadow` builds its term from theirs.
    pub(super) fn derived(
        &mut self,
        data: Data,
        a: Value,
        b: Value,
        shadow: impl FnOnce(&mut crate::logic::term::Terms, Term, Term) -> Term,
    ) -> Value {
        let shadow = self
            .shadows(a, b)
            .map(|(x, y)| shadow(self.terms, x, y))
            .filter(|term| self.terms.constant(*term).is_none());
        Value { data, shadow, outside: a.outside || b.outside }
    }

    pub(super) fn truth(&mut self, value: Value) -> Step<bool> {
        let number = value.number().ok_or(Halt::Ended)?;
        self.keeps_sign(number);
        Ok(number != 0)
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Step<Value> {
        Ok(match expr {
            Expr::Int(number) => Value::int(*number),
            Expr::Float(bits) => Value::of(Data::Float(f64::from_bits(*bits))),
            Expr::Var(var) => match self.registers[self.frame().base + var.index()] {
                Value { data: Data::Collection(_), .. } => self.uninitialised_register(*var),
                value => value,
            },
            Expr::Addr(object) => self.address(*object),
            Expr::Offset(pointer, index, scale) => {
                let pointer = self.value(pointer)?;
                let index = self.value(index)?;
                self.advance(pointer, index, (*scale).into())
            }
            Expr::Distance(a, b, scale) => {
                let a = self.value(a)?;
                let b = self.value(b)?;
                let Some(bytes) = self.distance(a, b)? else { return Ok(Value::UNKNOWN) };
                self.fixed(if *scale == 1 { 0 } else { bytes });
                let scale = i128::from(*scale);
                if bytes % scale != 0 || IntType::signed(self.program.target.pointer).wrap(bytes) != bytes {
                    return Err(Halt::Ended);
                }
                self.derived(Data::Int(bytes / scale), a, b, |terms, x, y| {
                    let bytes = terms.sub(x, y);
                    let scale = terms.int(scale);
                    terms.operate(Operator::Div, bytes, scale)
                })
            }
            Expr::Compare(op, ty, a, b) => match (self.value(a)?, self.value(b)?) {
                (Value { data: Data::Int(x), .. }, Value { data: Data::Int(y), .. })
                    if *ty == Scalar::Int(IntType::unsigned(128)) =>
                {
                    for number in [x, y] {
                        self.fixed(number);
                    }
                    Value::int(op.holds((x as u128).cmp(&(y as u128))).into())
                }
                (a, b) => self.compare(*op, a, b)?,
            },
            Expr::Bits(op, ty, a, b) => {
                let a = self.value(a)?;
                let b = self.value(b)?;
                self.bits(*op, *ty, a, b)
            }
            Expr::Complement(ty, a) => {
                let a = self.value(a)?;
                let ones = ty.wrap(-1);
                a.number().filter(|_| ty.bits <= 128).map_or(Value::UNKNOWN, |number| {
                    self.derived(Data::Int(number ^ ones), Value::int(ones), a, |terms, x, y| terms.sub(x, y))
                })
            }
            Expr::Convert(from, to, a) => {
                let a = self.value(a)?;
                self.convert(a, *from, *to)
            }
            Expr::FloatOp(op, width, a, b) => match (self.value(a)?, self.value(b)?) {
                (a @ Value { data: Data::Float(x), .. }, b @ Value { data: Data::Float(y), .. }) => {
                    for operand in [x, y] {
                        self.fixed(operand.to_bits().into());
                    }
                    Value {
                        outside: a.outside || b.outside,
                        ..Value::of(eval::float(*op, *width, x, y).map_or(Data::Unknown, Data::Float))
                    }
                }
                _ => Value::UNKNOWN,
            },
            Expr::Wrapping(op, ty, a, b) | Expr::Overflows(op, ty, a, b) => {
                let a = self.value(a)?;
                let b = self.value(b)?;
                let wide = IntType::signed(128);
                let Some((x, y)) = a.number().zip(b.number()) else { return Ok(Value::UNKNOWN) };
                let outcome @ (Outcome::Exact(number) | Outcome::Overflow(number)) =
                    eval::apply(*op, *ty, (x, wide), (y, wide))
                else {
                    return Err(Halt::Ended);
                };
                self.trace_operation(*op, *ty, [x, y], outcome);
                let gives_flag = matches!(expr, Expr::Overflows(..));
                let number = if gives_flag { matches!(outcome, Outcome::Overflow(_)).into() } else { number };
                self.derived(Data::Int(number), a, b, |terms, x, y| {
                    let exact = terms.arith([Arith::Add, Arith::Sub, Arith::Mul][*op as usize], x, y);
                    let fits = terms.fits(exact, *ty);
                    if gives_flag { terms.choose(fits, Term::ZERO, Term::ONE) } else { terms.wrap(*ty, exact) }
                })
            }
            Expr::Select(test, yes, no) => {
                let test = self.value(test)?;
                let yes = self.value(yes)?;
                let no = self.value(no)?;
                let Ok(holds) = self.truth(test) else { return Ok(Value::UNKNOWN) };
                let chosen = if holds { yes } else { no };
                let arms = self.shadows(test, yes).zip(self.shadows(test, no));
                let shadow = arms.map(|((test, yes), (_, no))| {
                    let test = self.terms.is_nonzero(test);
                    self.terms.choose(test, yes, no)
                });
                Value { shadow: shadow.or(chosen.shadow), outside: chosen.outside || test.outside, ..chosen }
            }
        })
    }

    fn uninitialised_register(&mut self, var: Var) -> Value {
        let function = self.program.functions[self.frame().function].sym;
        let ty = self.body().type_of(var);
        let value = if ty == Scalar::Pointer {
            Value::UNKNOWN
        } else {
            self.input(Key::Uninitialised(function, var.0, false), ty, false)
        };
        self.set(var, value);
        value
    }

    pub(super) fn advance(&mut self, pointer: Value, index: Value, scale: i128) -> Value {
        match (pointer.data, index.number().and_then(|index| index.checked_mul(scale))) {
            (_, Some(0)) if index.shadow.is_none() => pointer,
            (Data::Pointer(object, offset), Some(bytes)) if (bytes + i128::from(offset)).unsigned_abs() < 1 << 56 => {
                self.bounded(bytes + i128::from(offset), -(1 << 56), 1 << 56);
                self.derived(Data::Pointer(object, offset + bytes as i64), pointer, index, |terms, x, y| {
                    terms.add_scaled(x, y, scale)
                })
            }
            // A field of a null pointer. Its shadow still tells which input was null.
            (Data::Int(0), Some(_)) if pointer.shadow.is_some() => Value { data: Data::Unknown, ..pointer },
            _ => Value::UNKNOWN,
        }
    }

    /// The bytes between two pointers. Pointers into two objects have none, and the run ends.
    pub(super) fn distance(&mut self, a: Value, b: Value) -> Step<Option<i128>> {
        match (a.data, b.data) {
            (Data::Pointer(x, here), Data::Pointer(y, there)) if x == y => {
                Ok(Some(i128::from(here) - i128::from(there)))
            }
            (Data::Pointer(x, _), Data::Pointer(y, _)) => {
                self.want_alias(x, y, None);
                Err(Halt::Ended)
            }
            (Data::Int(0), Data::Int(0)) => Ok(Some(0)),
            _ => Ok(None),
        }
    }

    /// Notes that the younger of two given objects could have been a place in the older.
    fn want_alias(&mut self, x: ObjectId, y: ObjectId, offset: Option<i64>) {
        let [younger, older] = [x.max(y), x.min(y)].map(|id| {
            Some(self.memory.object(id))
                .filter(|object| object.is_given && !object.is_owned)
                .and_then(|object| object.origin)
        });
        let wanted = younger.zip(older).map(|(younger, older)| (younger, super::inputs::Alias(older, offset)));
        self.wanted_aliases.extend(
            wanted.filter(|wanted| self.wanted_aliases.len() < ALIASES_KEPT && !self.wanted_aliases.contains(wanted)),
        );
    }

    pub(super) fn compare(&mut self, op: Comparison, a: Value, b: Value) -> Step<Value> {
        let is_equality = matches!(op, Comparison::Eq | Comparison::Ne);
        let difference = match (a.data, b.data) {
            (Data::Int(x), Data::Int(y)) => x.saturating_sub(y),
            (Data::Float(x), Data::Float(y)) => {
                for operand in [x, y] {
                    self.fixed(operand.to_bits().into());
                }
                return Ok(Value::int(x.partial_cmp(&y).map_or(op == Comparison::Ne, |order| op.holds(order)).into()));
            }
            (Data::Pointer(object, _), Data::Int(0)) | (Data::Int(0), Data::Pointer(object, _)) if is_equality => {
                // The input that made the object tells whether it is there.
                let shadow = self.memory.object(object).origin.map(|input| self.inputs.get(input).term);
                return self.compare(op, Value { shadow, ..Value::int(1) }, Value::int(0));
            }
            (Data::Pointer(x, here), Data::Pointer(y, there)) if x != y && is_equality => {
                self.want_alias(x, y, Some(if x > y { there - here } else { here - there }));
                return Ok(Value::int((op == Comparison::Ne).into()));
            }
            (Data::Collection(x), Data::Collection(y)) => {
                (self.collections.get(x as usize) != self.collections.get(y as usize)).into()
            }
            _ => match self.distance(a, b)? {
                Some(bytes) => bytes,
                None => return Ok(Value::UNKNOWN),
            },
        };
        let holds = op.holds(difference.cmp(&0));
        match (op, holds) {
            (Comparison::Le, true) | (Comparison::Gt, false) => self.bounded(difference, i128::MIN, 0),
            (Comparison::Ge, true) | (Comparison::Lt, false) => self.bounded(difference, 0, i128::MAX),
            _ => self.keeps_sign(difference),
        }
        Ok(self.derived(Data::Int(holds.into()), a, b, |terms, x, y| {
            let fact = terms.compare(op, x, y);
            terms.indicator(fact)
        }))
    }

    pub(super) fn bits(&mut self, op: BitOp, ty: IntType, a: Value, b: Value) -> Value {
        let Some((x, y)) = a.number().zip(b.number()) else { return Value::UNKNOWN };
        for operand in [x, y] {
            self.fixed(operand);
        }
        self.derived(Data::Int(eval::bits(op, x, y)), a, b, |terms, x, y| terms.operate(Operator::Bits(op, ty), x, y))
    }

    pub(super) fn convert(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let data = match (value.data, to) {
            _ if from == to => return value,
            (Data::Int(_), Scalar::Int(ty)) if ty.bits > 128 => None,
            (Data::Int(number), Scalar::Int(ty)) => {
                let limits = ty.limits().filter(|_| ty.wrap(number) == number);
                if let Some((lo, hi)) = limits {
                    self.bounded(number, lo, hi)
                } else {
                    self.fixed(number)
                }
                let shadow = value
                    .shadow
                    .filter(|_| self.shadowing && ty.limits().is_some())
                    .map(|term| self.terms.wrap(ty, term));
                return Value { data: Data::Int(ty.wrap(number)), shadow, ..value };
            }
            (Data::Int(number), Scalar::Pointer) => Some(Data::Int(self.program.target.size_type().wrap(number))),
            (Data::Int(number), Scalar::Float(width)) => {
                from.int().and_then(|ty| eval::int_to_float((number, ty), width)).map(Data::Float)
            }
            (Data::Float(number), Scalar::Float(width)) => eval::round(number, width).map(Data::Float),
            // The conversion that `lossy-conversion` checks goes through the widest type, and must not fail early.
            (Data::Float(number), Scalar::Int(ty)) if ty == IntType::signed(128) && number.is_finite() => {
                Some(Data::Int(number as i128))
            }
            (Data::Float(number), Scalar::Int(ty)) => eval::float_to_int(number, ty).map(Data::Int),
            // An address survives a round trip through an integer, but has no number.
            (Data::Pointer(..), Scalar::Pointer) => return value,
            (Data::Pointer(..), Scalar::Int(ty)) if ty.bits >= self.program.target.pointer => return value,
            _ => None,
        };
        self.fixed(value.number().unwrap_or(0));
        Value { data: data.unwrap_or(Data::Unknown), shadow: None, ..value }
    }
}
