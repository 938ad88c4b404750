//! Evaluates the pure parts of contracts on concrete values. What cannot be told gives `Data::Unknown`.

use super::inputs::Key;
use super::memory::Kind;
use super::{Choice, Data, Machine, Step, Value};
use crate::core::{
    Access, Arith, CheckId, Comparison, IntType, Label, LogicFunction, Region, Scalar, SetOp, Sort, Spec,
};
use crate::logic::term::Operator;
use std::rc::Rc;

/// Each with its start and its length in bytes.
type Areas = Vec<(Value, i128)>;

/// A quantifier is tried on this many values at most, and a string is read this far.
const INSTANCES: i128 = 600;
const STRING_LIMIT: i64 = 1 << 16;
/// A string that is an input ends by itself after this many characters.
const INPUT_STRING: i64 = 24;

/// An earlier state: a snapshot of memory, or the present one, and the registers.
#[derive(Clone)]
pub struct Moment {
    pub memory: Option<usize>,
    pub registers: Rc<[Value]>,
}

/// What the names in a formula stand for.
#[derive(Clone)]
pub struct Scope {
    pub here: Moment,
    pub labels: Vec<(Label, Moment)>,
    pub result: Value,
    pub logicals: Vec<Option<Value>>,
    /// The bytes that the function may write, with the check of its `assigns` clause.
    pub assigns: Option<(Areas, CheckId, usize)>,
    /// Whether a `dom` that is met gives a size to an object that has none.
    pub is_assumed: bool,
    pub depth: u32,
}

impl Scope {
    pub fn new(registers: &[Value], logicals: usize) -> Scope {
        let here = Moment { memory: None, registers: registers.into() };
        Scope {
            here,
            labels: Vec::new(),
            result: Value::UNKNOWN,
            logicals: vec![None; logicals],
            assigns: None,
            is_assumed: false,
            depth: 0,
        }
    }

    fn moment(&self, label: Label) -> Option<Moment> {
        let labelled = self.labels.iter().rev().find(|(other, _)| *other == label).map(|(_, moment)| moment.clone());
        labelled.or_else(|| matches!(label, Label::Here | Label::Pre | Label::Param(0)).then(|| self.here.clone()))
    }
}

/// Tells apart the conditions of contracts, for the search.
pub fn identity<T>(part: &T) -> usize {
    std::ptr::from_ref(part) as usize
}

impl Machine<'_> {
    /// A term that cannot be evaluated, such as a read through null, is unknown and does not end the run.
    pub(super) fn spec(&mut self, scope: &mut Scope, spec: &Spec) -> Step<Value> {
        self.spend(1)?;
        let outer = std::mem::replace(&mut self.memory.view, scope.here.memory);
        let value = self.evaluate(scope, spec);
        self.memory.view = outer;
        value.or_else(|halt| if halt == super::Halt::Ended { Ok(Value::UNKNOWN) } else { Err(halt) })
    }

    /// Evaluates a condition that decides what happens next, so that the search can try the other way.
    pub(super) fn decide(&mut self, scope: &mut Scope, spec: &Spec) -> Step<Option<bool>> {
        let value = self.spec(scope, spec)?;
        let holds = value.number().map(|number| number != 0);
        if let Some(holds) = holds {
            self.note(value, holds, Some(Choice::Condition(identity(spec), holds)));
        }
        Ok(holds)
    }

    fn evaluate(&mut self, scope: &mut Scope, spec: &Spec) -> Step<Value> {
        Ok(match spec {
            Spec::Int(value) => i128::try_from(value).map_or(Value::UNKNOWN, Value::int),
            Spec::Bool(holds) => Value::int((*holds).into()),
            Spec::Var(var) => scope
                .here
                .registers
                .get(var.index())
                .copied()
                .filter(|value| !matches!(value.data, Data::Collection(_)))
                .unwrap_or(Value::UNKNOWN),
            Spec::Result => scope.result,
            Spec::Logical(index) => scope.logicals.get(*index as usize).copied().flatten().unwrap_or(Value::UNKNOWN),
            Spec::Addr(object) => self.address(*object),
            Spec::Load(addr, access) => {
                let addr = self.spec(scope, addr)?;
                let (object, offset) = self.reach(addr, access.bytes().into())?;
                self.read(object, offset, *access)?
            }
            Spec::At(label, inner) => {
                let Some(there) = scope.moment(*label) else { return Ok(Value::UNKNOWN) };
                let outer = std::mem::replace(&mut scope.here, there);
                let value = self.spec(scope, inner);
                scope.here = outer;
                value?
            }
            Spec::Arith(op, a, b) => {
                let a = self.spec(scope, a)?;
                let b = self.spec(scope, b)?;
                self.arithmetic(*op, a, b)?
            }
            Spec::Bits(op, ty, a, b) => {
                let a = self.spec(scope, a)?;
                let b = self.spec(scope, b)?;
                self.bits(*op, *ty, a, b)
            }
            Spec::Wrap(ty, inner) => {
                let inner = self.spec(scope, inner)?;
                if ty.limits().is_some() {
                    self.convert(inner, Scalar::Int(IntType::MATH), Scalar::Int(*ty))
                } else {
                    Value::UNKNOWN
                }
            }
            Spec::Compare(op, a, b) => {
                let a = self.spec(scope, a)?;
                let b = self.spec(scope, b)?;
                match (a.data, b.data) {
                    // `\separated` orders objects, and any order will do.
                    (Data::Pointer(x, _), Data::Pointer(y, _)) if x != y => Value::int(op.holds(x.cmp(&y)).into()),
                    _ => self.compare(*op, a, b)?,
                }
            }
            Spec::Not(inner) => {
                let inner = self.spec(scope, inner)?;
                self.compare(Comparison::Eq, inner, Value::int(0))?
            }
            Spec::And(all) | Spec::Or(all) => {
                let is_and = matches!(spec, Spec::And(_));
                let mut so_far = Value::int(is_and.into());
                for part in all {
                    if so_far.data == Data::Int((!is_and).into())
                        && (so_far.shadow.is_none()
                            || part.any(|part| matches!(part, Spec::Apply(..) | Spec::Load(..))))
                    {
                        break;
                    }
                    let part = self.spec(scope, part)?;
                    so_far = self.connect(is_and, so_far, part);
                }
                so_far
            }
            Spec::If(test, yes, no) => match self.decide(scope, test)? {
                Some(holds) => self.spec(scope, if holds { yes } else { no })?,
                None => Value::UNKNOWN,
            },
            Spec::Forall(vars, body) => self.forall(scope, vars, body)?,
            Spec::Let(var, value, body) => {
                scope.logicals[*var as usize] = Some(self.spec(scope, value)?);
                self.spec(scope, body)?
            }
            Spec::Apply(sym, labels, arguments) => {
                let Some(LogicFunction { body: Some(body), logicals, .. }) =
                    self.program.logic_function(*sym).filter(|_| scope.depth < 2000)
                else {
                    return Ok(Value::UNKNOWN);
                };
                let Some(moments) = labels.iter().map(|label| scope.moment(*label)).collect::<Option<Vec<_>>>() else {
                    return Ok(Value::UNKNOWN);
                };
                let mut inner = Scope {
                    here: moments.first().unwrap_or(&scope.here).clone(),
                    depth: scope.depth + 1,
                    is_assumed: scope.is_assumed,
                    ..Scope::new(&[], logicals.len())
                };
                inner.labels = (0..).map(Label::Param).zip(moments).collect();
                for (index, argument) in arguments.iter().enumerate() {
                    inner.logicals[index] = Some(self.spec(scope, argument)?);
                }
                self.spec(&mut inner, body)?
            }
            Spec::Set(op, sort, operands) => {
                let operands = operands.iter().map(|operand| self.spec(scope, operand)).collect::<Step<Vec<_>>>()?;
                self.collection(*op, *sort, &operands).unwrap_or(Value::UNKNOWN)
            }
            Spec::Valid(region) => self.is_valid(scope, region)?,
            Spec::Strlen(text) => {
                let text = self.spec(scope, text)?;
                self.string_length(text)?
            }
            Spec::Decimal(text) => {
                let text = self.spec(scope, text)?;
                self.decimal(text, IntType::signed(self.program.target.int))?
            }
            Spec::Infinity | Spec::Fresh(..) | Spec::Copied(..) | Spec::Filled(..) => Value::UNKNOWN,
        })
    }

    /// `and` or `or` of two conditions, either of which may be unknown.
    pub(super) fn connect(&mut self, is_and: bool, a: Value, b: Value) -> Value {
        let deciding = Data::Int((!is_and).into());
        match a.number().zip(b.number()) {
            Some((x, y)) => self.derived(Data::Int(if is_and { x & y } else { x | y }), a, b, |terms, x, y| {
                let facts = vec![terms.is_nonzero(x), terms.is_nonzero(y)];
                let fact = if is_and { terms.all(facts) } else { terms.any(facts) };
                terms.indicator(fact)
            }),
            None => [a, b].into_iter().find(|side| side.data == deciding).unwrap_or(Value::UNKNOWN),
        }
    }

    pub(super) fn arithmetic(&mut self, op: Arith, a: Value, b: Value) -> Step<Value> {
        let (x, y) = match (op, a.data, b.data) {
            (_, Data::Int(x), Data::Int(y)) => (x, y),
            (Arith::Add | Arith::Sub, _, Data::Int(_)) => {
                return Ok(self.advance(a, b, if op == Arith::Add { 1 } else { -1 }));
            }
            (Arith::Sub, ..) => return Ok(self.distance(a, b)?.map_or(Value::UNKNOWN, Value::int)),
            _ => return Ok(Value::UNKNOWN),
        };
        let number = match op {
            Arith::Add => x.checked_add(y),
            Arith::Sub => x.checked_sub(y),
            Arith::Mul => x.checked_mul(y),
            Arith::Div => Operator::Div.fold(x, y),
            Arith::Rem => Operator::Rem.fold(x, y),
            Arith::Shl => Operator::Pow2.fold(y, y).and_then(|power| x.checked_mul(power)),
            Arith::Shr => Operator::Pow2.fold(y, y).map(|power| x.div_euclid(power)),
            Arith::Min => Some(x.min(y)),
            Arith::Max => Some(x.max(y)),
        };
        for operand in [x, y] {
            self.fixed(operand);
        }
        Ok(number.map_or(Value::UNKNOWN, |number| {
            self.derived(Data::Int(number), a, b, |terms, x, y| terms.arith(op, x, y))
        }))
    }

    /// Tries every value between the bounds that the quantifier's guard gives.
    fn forall(&mut self, scope: &mut Scope, vars: &[u32], body: &Spec) -> Step<Value> {
        fn guards<'s>(spec: &'s Spec, found: &mut Vec<&'s Spec>) {
            match spec {
                Spec::Not(guard) => found.extend(guard.conjuncts()),
                Spec::Or(all) => {
                    for part in all {
                        guards(part, found);
                    }
                }
                _ => {}
            }
        }
        let mut tests = Vec::new();
        let mut bounds = vec![(i128::MIN, i128::MAX); vars.len()];
        guards(body, &mut tests);
        for var in vars {
            scope.logicals[*var as usize] = None;
        }
        let position = |spec: &Spec| vars.iter().position(|var| *spec == Spec::Logical(*var));
        for test in tests.iter().cycle().take(tests.len() * vars.len()) {
            let (low, high, gap) = match test {
                Spec::Compare(op @ (Comparison::Le | Comparison::Lt), low, high) => {
                    (low, high, i128::from(*op == Comparison::Lt))
                }
                Spec::Compare(op @ (Comparison::Ge | Comparison::Gt), high, low) => {
                    (low, high, i128::from(*op == Comparison::Gt))
                }
                _ => continue,
            };
            for (own, other, is_upper) in [(low, high, true), (high, low, false)] {
                let Some(index) = position(own) else { continue };
                let limit = match position(other) {
                    Some(other) => Some(if is_upper { bounds[other].1 } else { bounds[other].0 }),
                    None => {
                        // The instances below are for this bound, so the search must keep it.
                        let limit = self.spec(scope, other)?;
                        let same = self.compare(Comparison::Eq, limit, Value::of(limit.data))?;
                        self.note(same, true, Some(Choice::Condition(identity(other), true)));
                        limit.number()
                    }
                };
                match limit {
                    Some(limit) if is_upper => bounds[index].1 = bounds[index].1.min(limit.saturating_sub(gap)),
                    Some(limit) => bounds[index].0 = bounds[index].0.max(limit.saturating_add(gap)),
                    None => {}
                }
            }
        }
        let counts: Vec<i128> = bounds.iter().map(|(lo, hi)| hi.saturating_sub(*lo).saturating_add(1).max(0)).collect();
        let total = counts.iter().fold(1i128, |total, count| total.saturating_mul(*count));
        let mut so_far = if total > INSTANCES { Value::UNKNOWN } else { Value::int(1) };
        for mut instance in 0..if total > INSTANCES { 0 } else { total } {
            for ((var, (lo, _)), count) in vars.iter().zip(&bounds).zip(&counts) {
                scope.logicals[*var as usize] = Some(Value::int(lo + instance % count));
                instance /= count;
            }
            let holds = self.spec(scope, body)?;
            so_far = self.connect(true, so_far, holds);
        }
        for var in vars {
            scope.logicals[*var as usize] = None;
        }
        Ok(so_far)
    }

    fn collection(&mut self, op: SetOp, sort: Sort, operands: &[Value]) -> Option<Value> {
        let elements = |value: &Value| match value.data {
            Data::Int(number) => Some(vec![number]),
            Data::Collection(index) => self.collections.get(index as usize).cloned(),
            _ => None,
        };
        let all: Vec<Vec<i128>> = operands.iter().map(elements).collect::<Option<_>>()?;
        let without = |from: &[i128], taken: &[i128]| {
            let mut rest = from.to_vec();
            for element in taken {
                if let Ok(index) = rest.binary_search(element) {
                    rest.remove(index);
                }
            }
            rest
        };
        let mut result = match op {
            SetOp::Member | SetOp::Subset => return Some(Value::int(without(&all[0], &all[1]).is_empty().into())),
            SetOp::Equal => return Some(Value::int((all[0] == all[1]).into())),
            SetOp::Of | SetOp::Union => all.concat(),
            SetOp::Difference => without(&all[0], &all[1]),
            SetOp::Intersection => {
                all[1..].iter().fold(all[0].clone(), |common, other| without(&common, &without(&common, other)))
            }
        };
        result.sort_unstable();
        if sort == Sort::Set {
            result.dedup();
        }
        self.collections.push(result);
        Some(Value::of(Data::Collection(self.collections.len() as u32 - 1)))
    }

    fn is_valid(&mut self, scope: &mut Scope, region: &Region) -> Step<Value> {
        let base = self.spec(scope, &region.base)?;
        let start = self.spec(scope, &region.start)?;
        let end = self.spec(scope, &region.end)?;
        let is_empty = self.compare(Comparison::Le, end, start)?;
        let Data::Pointer(id, offset) = base.data else {
            if base.data == Data::Int(0) && !region.of_library {
                let is_set = self.compare(Comparison::Ne, base, Value::int(0))?;
                return Ok(self.connect(false, is_empty, is_set));
            }
            // Only a null pointer that the program wrote is known to be no buffer.
            let is_buffer = if scope.is_assumed || base.shadow.is_none() {
                self.compare(Comparison::Ne, base, Value::int(0))?
            } else {
                Value::UNKNOWN
            };
            return Ok(self.connect(false, is_empty, if scope.is_assumed { is_buffer } else { Value::UNKNOWN }));
        };
        let offset = Value { data: Data::Int(offset.into()), ..base };
        let start = self.arithmetic(Arith::Add, offset, start)?;
        let end = self.arithmetic(Arith::Add, offset, end)?;
        let object = self.memory.object(id);
        if object.kind == Kind::Dead && !region.of_library {
            return Ok(is_empty);
        }
        if object.is_given && scope.is_assumed && start.number().is_some_and(|start| start >= 0) {
            let size = self.arithmetic(Arith::Max, end, object.size.unwrap_or(Value::int(0)))?;
            let object = self.memory.object_mut(id);
            object.size = Some(size).filter(|size| size.number().is_some());
            object.is_owned = true;
        }
        let object = self.memory.object(id);
        let Some(size) = object.size.filter(|_| object.kind != Kind::Dead) else {
            return Ok(if object.is_given { Value::int(1) } else { Value::UNKNOWN });
        };
        let from_start = self.compare(Comparison::Ge, start, Value::int(0))?;
        let to_end = self.compare(Comparison::Le, end, size)?;
        let is_inside = self.connect(true, from_start, to_end);
        Ok(self.connect(false, is_empty, is_inside))
    }

    fn string_length(&mut self, text: Value) -> Step<Value> {
        let (id, start) = self.reach(text, 1)?;
        for length in 0..STRING_LIMIT {
            let next = Value::of(Data::Pointer(id, start + length));
            self.reach(next, 1)?;
            let is_last = self.memory.object(id).size.and_then(Value::number) == Some((start + length + 1).into());
            if is_last || length >= INPUT_STRING {
                self.preset(id, start + length, Access::BYTE, Value::int(0));
            }
            let byte = self.read(id, start + length, Access::BYTE)?;
            let goes_on = self.truth(byte)?;
            self.note(byte, goes_on, Some(Choice::Condition(0, goes_on)));
            if !goes_on {
                return Ok(Value { outside: byte.outside, ..Value::int(length.into()) });
            }
        }
        Ok(Value::UNKNOWN)
    }

    /// Text that is an input and has not been read becomes the digits of a number that is one.
    pub(super) fn decimal(&mut self, text: Value, ty: IntType) -> Step<Value> {
        let (id, start) = self.reach(text, 1)?;
        let room = (1..=21).rev().find(|bytes| {
            self.reach(Value::of(text.data), (*bytes).into()).is_ok() && self.unread_input(id, start, *bytes).is_some()
        });
        if let Some((room @ 2.., (source, bit))) = room.zip(self.unread_input(id, start, 1)) {
            let key = Key::Decimal(self.memory.sources[source].input, bit);
            let outside = self.memory.sources[source].outside;
            let number = self.input_within(key, Scalar::Int(ty), digits_bounds(room as u32 - 1), outside);
            for (offset, byte) in (start..).zip(number.number().unwrap_or(0).to_string().bytes().chain([0])) {
                self.preset(id, offset, Access::BYTE, Value { outside, ..Value::int(byte.into()) });
            }
            self.memory.spelled.push((id, start, number));
        }
        let mut bytes = Vec::new();
        for offset in start..start + 64 {
            self.reach(Value::of(Data::Pointer(id, offset)), 1)?;
            let byte = self.read(id, offset, Access::BYTE)?.number().ok_or(super::Halt::Ended)? as u8;
            let is_blank = bytes.is_empty() && (byte.is_ascii_whitespace() || byte == 0x0b);
            if !(is_blank || byte.is_ascii_digit() || bytes.is_empty() && b"+-".contains(&byte)) {
                let number = std::str::from_utf8(&bytes)
                    .ok()
                    .and_then(|text| text.parse().ok())
                    .or((bytes.len() < 2).then_some(0));
                let spelled = self
                    .memory
                    .spelled
                    .iter()
                    .rev()
                    .find(|known| (known.0, known.1) == (id, start) && known.2.number() == number);
                return Ok(spelled.map(|known| known.2).or(number.map(Value::int)).unwrap_or(Value::UNKNOWN));
            }
            if !is_blank {
                bytes.push(byte);
            }
        }
        Ok(Value::UNKNOWN)
    }
}

/// The numbers that this many characters can spell.
pub fn digits_bounds(characters: u32) -> (i128, i128) {
    let most = 10i128.pow(characters.clamp(1, 30));
    (1 - most / 10, most - 1)
}
