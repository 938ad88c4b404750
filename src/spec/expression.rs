//! Types the terms and conditions of an annotation.

use super::ast::{Binder, Node, NodeKind};
use super::macros::TOKEN_LIMIT;
use super::resolve::{Binding, Resolver, Ty, Typed};
use super::{Error, Range, Result};
use crate::core::{Arith, BitOp, Comparison, IntType, Object, SetOp, Sort, Spec, Sym};
use crate::frontend::types::{Kind, Member};
use crate::logic::infinity::{self, Operand, Rewrite};
use crate::source::suggestion;

pub(super) fn condition(spec: Spec) -> Typed {
    Typed { spec, ty: Ty::Condition }
}

pub(super) fn integer(spec: Spec, limit: Option<IntType>) -> Typed {
    Typed { spec, ty: Ty::Math(limit) }
}

/// Whether the node is `\inf` (true) or `-\inf` (false).
fn infinity_sign(node: &Node) -> Option<bool> {
    match &node.kind {
        NodeKind::Infinity(_) => Some(true),
        NodeKind::Unary("-", inner) => infinity_sign(inner).map(|upper| !upper),
        _ => None,
    }
}

fn has_infinity(node: &Node) -> bool {
    node.any(&|node| node.kind == NodeKind::Infinity(None))
}

impl Resolver<'_, '_> {
    pub fn condition(&mut self, node: &Node) -> Result<Spec> {
        let typed = self.typed(node)?;
        self.as_condition(typed, node.range)
    }

    pub(super) fn as_condition(&self, typed: Typed, range: Range) -> Result<Spec> {
        match typed.ty {
            Ty::Condition => Ok(typed.spec),
            Ty::Set | Ty::Bag => Err(Error::new(range, "expected a condition, found a collection")),
            _ => Ok(Spec::compare(Comparison::Ne, typed.spec, Spec::int(0))),
        }
    }

    /// A term. A condition counts as 0 or 1.
    pub(super) fn term(&mut self, node: &Node) -> Result<Typed> {
        self.typed(node).map(as_term)
    }

    pub(super) fn number(&mut self, node: &Node) -> Result<Typed> {
        let typed = self.term(node)?;
        self.as_number(typed, node.range)
    }

    fn as_number(&self, typed: Typed, range: Range) -> Result<Typed> {
        match self.sort(Some(typed.ty)) {
            Sort::Int => Ok(as_term(typed)),
            Sort::Pointer => Err(Error::new(range, "expected an integer, found a pointer or a struct")),
            _ => Err(Error::new(range, "expected an integer, found a collection")),
        }
    }

    pub(super) fn limit_of(&self, ty: Ty) -> Option<IntType> {
        match ty {
            Ty::Math(limit) => limit,
            Ty::C(ty) => self.cx.types.int(ty).filter(|ty| *ty != IntType::MATH),
            _ => None,
        }
    }

    /// The type that C would compute in, by its usual arithmetic conversions.
    fn common_limit(&self, a: Ty, b: Ty) -> Option<IntType> {
        let int = self.cx.types.int_type();
        let promote = |ty: IntType| if ty.bits < int.bits { int } else { ty };
        let widest =
            [a, b].into_iter().filter_map(|ty| self.limit_of(ty)).map(promote).max_by_key(|ty| (ty.bits, !ty.signed));
        self.generic.or(widest)
    }

    pub(super) fn typed(&mut self, node: &Node) -> Result<Typed> {
        let range = node.range;
        self.work += 1;
        if self.work > TOKEN_LIMIT * 16 {
            return Err(Error::new(range, "this annotation is too large"));
        }
        match &node.kind {
            NodeKind::Int(value, suffix) => {
                let target = self.cx.types.target;
                let bits = [target.int, target.long, 64][suffix.matches('l').count().min(2)];
                Ok(integer(
                    Spec::Int(value.clone()),
                    (!suffix.is_empty()).then_some(IntType { bits, signed: !suffix.contains('u') }),
                ))
            }
            NodeKind::Name(name) => self.name(name, range),
            NodeKind::Primed(name) => match self.variable(name) {
                Some(Binding { entry: Some(_), in_memory: false, .. }) if self.in_loop.is_none() && self.in_ensures => {
                    Err(Error::new(range, format!("`{name}` is passed by value, so the caller never sees `{name}'`")))
                }
                Some(binding) => self.value_of(binding, range),
                None => Err(Error::new(range, format!("`{name}` is not a variable of the program"))),
            },
            NodeKind::Infinity(_) | NodeKind::Unary("-", _) if infinity_sign(node).is_some() => self.infinity(node),
            NodeKind::Unary("*", _) | NodeKind::Index(..) | NodeKind::Field(..) => {
                let (base, member) = self.place(node)?;
                self.read(base, member, range)
            }
            NodeKind::Unary(op, operand) => self.unary(op, operand),
            NodeKind::Binary(op, a, b) => self.binary(op, a, b, range),
            NodeKind::Conditional(test, yes, no) => {
                let test = self.condition(test)?;
                let (yes, no) = self.pair(yes, no)?;
                if yes.ty == Ty::Condition && no.ty == Ty::Condition {
                    return Ok(condition(Spec::And(vec![
                        test.clone().implies(yes.spec),
                        Spec::Or(vec![test, no.spec]),
                    ])));
                }
                let yes = as_term(yes);
                let no = as_term(no);
                let ty = if self.sort(Some(yes.ty)) == Sort::Int {
                    Ty::Math(self.common_limit(yes.ty, no.ty))
                } else {
                    yes.ty
                };
                Ok(Typed { spec: Spec::If(Box::new(test), Box::new(yes.spec), Box::new(no.spec)), ty })
            }
            NodeKind::Call(name, labels, arguments) => self.call(name, labels, arguments, range),
            NodeKind::Cast(ty, operand) => {
                let ty = self.logic_type(ty, range)?;
                let operand = self.term(operand)?.spec;
                let spec = match (ty, self.limit_of(ty)) {
                    (Ty::C(ty), _) if self.cx.types[ty].kind == Kind::Bool => {
                        as_term(condition(Spec::compare(Comparison::Ne, operand, Spec::int(0)))).spec
                    }
                    (_, Some(ty)) => Spec::Wrap(ty, Box::new(operand)),
                    (_, None) => operand,
                };
                Ok(Typed { spec, ty })
            }
            NodeKind::SizeOf(ty) => {
                let ty = self.c_type(ty, range)?;
                self.size_of(Ty::C(ty), range)
            }
            NodeKind::Quantified(is_forall, binders, body) => {
                let (vars, guard) = self.open_binders(binders, range)?;
                let body = self.condition(body);
                self.scoped.truncate(self.scoped.len() - vars.len());
                let claim = if *is_forall { body? } else { body?.negated() };
                let all = Spec::Forall(vars, Box::new(Spec::And(guard).implies(claim)));
                Ok(condition(if *is_forall { all } else { all.negated() }))
            }
            NodeKind::Let(name, value, body) => {
                let value = self.term(value)?;
                let (vars, _) = self.open_binders(&[Binder { name: name.clone(), ty: None }], range)?;
                self.logicals[vars[0] as usize].ty = Some(value.ty);
                let body = self.typed(body);
                self.scoped.pop();
                body.map(|body| Typed { spec: Spec::Let(vars[0], Box::new(value.spec), Box::new(body.spec)), ..body })
            }
            NodeKind::Collection(is_bag, elements) => {
                let elements = elements.iter().map(|element| Ok(self.number(element)?.spec)).collect::<Result<_>>()?;
                let ty = if *is_bag { Ty::Bag } else { Ty::Set };
                Ok(Typed { spec: Spec::Set(SetOp::Of, self.sort(Some(ty)), elements), ty })
            }
            NodeKind::Interval(..) => Err(Error::unsupported(range, "a range in this position")),
            NodeKind::Infinity(_) | NodeKind::Heap(..) => {
                Err(Error::new(range, "a heap formula cannot be negated, compared or put under `forall`"))
            }
        }
    }

    /// Brings variables into scope, and gives the ranges that their C types imply.
    pub(super) fn open_binders(&mut self, binders: &[Binder], range: Range) -> Result<(Vec<u32>, Vec<Spec>)> {
        let mut vars = Vec::new();
        let mut guard = Vec::new();
        for binder in binders {
            let index = self.binder(binder, range)?;
            guard.extend(self.declared_range(index));
            vars.push(index);
        }
        self.scoped.extend(binders.iter().map(|binder| binder.name.clone()).zip(vars.iter().copied()));
        Ok((vars, guard))
    }

    pub(super) fn declared_range(&self, index: u32) -> Option<Spec> {
        let ty = self.limit_of(self.logicals[index as usize].ty.filter(|ty| matches!(ty, Ty::C(_)))?)?;
        let at_least = Spec::compare(Comparison::Le, Spec::Int(ty.lowest()), Spec::Logical(index));
        Some(Spec::And(vec![at_least, Spec::compare(Comparison::Le, Spec::Logical(index), Spec::Int(ty.highest()))]))
    }

    fn name(&mut self, name: &str, range: Range) -> Result<Typed> {
        if let Some(binding) = self.variable(name) {
            let is_old = self.primes_in_use && !matches!(name, "res" | "\\result");
            let value = self.value_of(binding, range)?;
            return Ok(if is_old { Typed { spec: value.spec.at(self.old), ..value } } else { value });
        }
        let is_logical = self.scoped.iter().any(|(bound, _)| bound == name) || self.implicit.contains_key(name);
        match name {
            _ if is_logical => {}
            "true" | "\\true" | "emp" => return Ok(condition(Spec::Bool(true))),
            "false" | "\\false" => return Ok(condition(Spec::Bool(false))),
            "null" | "NULL" | "\\null" | "nullptr" => {
                return Ok(Typed { spec: Spec::int(0), ty: Ty::C(self.void_pointer()) });
            }
            "\\empty" => return Ok(Typed { spec: Spec::Set(SetOp::Of, Sort::Set, Vec::new()), ty: Ty::Set }),
            "\\big_endian" => return Ok(condition(Spec::Bool(self.cx.types.target.big_endian))),
            "\\width" if self.generic.is_some() => {
                return Ok(integer(Spec::int(self.generic.map_or(0, |ty| ty.bits)), None));
            }
            "errno" => {
                let (base, member) = self.place(&Node { kind: NodeKind::Name(name.to_owned()), range })?;
                return self.read(base, member, range);
            }
            "res" | "\\result" if !self.symbolic => {
                return Err(Error::new(
                    range,
                    format!("`{name}` is the result, so it belongs in the `ensures` of a function that has one"),
                ));
            }
            "ioc" => return Err(Error::new(range, "`ioc` can only be a case or a disjunct of a function's `ensures`")),
            _ if self.local_constants.contains_key(name) => {
                return Ok(integer(Spec::int(self.local_constants[name]), None));
            }
            _ if self.cx.unit.names.constants.contains_key(name) => {
                return Ok(integer(Spec::int(self.cx.unit.names.constants[name]), None));
            }
            _ if name.starts_with('\\') || self.cx.signatures.is_function(name) => {
                return self.call(name, &[], &[], range);
            }
            _ => {}
        }
        let index = self.logical(name, range);
        Ok(Typed { spec: Spec::Logical(index), ty: self.logicals[index as usize].ty.unwrap_or(Ty::Math(None)) })
    }

    fn value_of(&mut self, binding: Binding, range: Range) -> Result<Typed> {
        match self.cx.types[binding.ty].kind {
            _ if binding.in_memory => self.read(binding.spec, self.whole(binding.ty), range),
            Kind::Float(_) => Err(Error::unsupported(range, "a floating value")),
            _ => Ok(Typed { spec: binding.spec, ty: Ty::C(binding.ty) }),
        }
    }

    fn infinity(&mut self, node: &Node) -> Result<Typed> {
        let upper = infinity_sign(node) == Some(true);
        if self.symbolic {
            return Ok(integer(
                if upper { Spec::Infinity } else { Spec::arith(Arith::Sub, Spec::int(0), Spec::Infinity) },
                None,
            ));
        }
        let mut inner = node;
        while let NodeKind::Unary(_, operand) = &inner.kind {
            inner = operand;
        }
        let named = match &inner.kind {
            NodeKind::Infinity(Some(name)) => {
                let ty = self.c_type(name, node.range)?;
                Some(self.limit_of(Ty::C(ty)).ok_or_else(|| Error::new(node.range, "`\\inf` needs an integer type"))?)
            }
            _ => None,
        };
        let ty = named.unwrap_or(self.limit_type());
        self.saw_unsigned_limit |= !ty.signed;
        Ok(integer(Spec::Int(if upper { ty.highest() } else { ty.lowest() }), named))
    }

    fn limit_type(&self) -> IntType {
        self.generic.or(self.limit).unwrap_or(self.cx.types.int_type())
    }

    /// Types two nodes so that `\inf` in either takes its type from the other.
    pub(super) fn pair(&mut self, a: &Node, b: &Node) -> Result<(Typed, Typed)> {
        let mut x = self.typed(a)?;
        let mut y = self.typed(b)?;
        let a_has = has_infinity(a);
        let b_has = has_infinity(b);
        if a_has || b_has {
            let (own, other) = if a_has { (x.ty, y.ty) } else { (y.ty, x.ty) };
            let outer = self.limit;
            self.limit = self.limit_of(other).or(self.limit_of(own)).or(outer);
            let again = [(a_has, a), (b_has, b)].map(|(has, node)| has.then(|| self.typed(node)).transpose());
            self.limit = outer;
            let [again_a, again_b] = again;
            x = again_a?.unwrap_or(x);
            y = again_b?.unwrap_or(y);
        }
        Ok((x, y))
    }

    /// The object and the part of it that an lvalue names.
    pub(super) fn place(&mut self, node: &Node) -> Result<(Spec, Member)> {
        let range = node.range;
        let pointer = match &node.kind {
            NodeKind::Name(name) | NodeKind::Primed(name) => {
                return match self.variable(name) {
                    Some(binding) if binding.in_memory => Ok((binding.spec, self.whole(binding.ty))),
                    None if name == "errno" => {
                        let int = self.cx.types.int_type();
                        let int = self.cx.types.integer(int, "int");
                        Ok((Spec::Addr(Object::Global(Sym::external(name))), self.whole(int)))
                    }
                    _ => Err(Error::new(range, format!("`{name}` has no address"))),
                };
            }
            NodeKind::Field(base, name) => {
                let (base, outer) = self.fields_of(base)?;
                let types = &self.cx.types;
                return types.member(outer, name).map(|member| (base, member)).ok_or_else(|| {
                    let fields = types.record(outer.ty).into_iter().flat_map(|record| &record.fields);
                    let error = Error::new(range, format!("`{}` has no field `{name}`", types[outer.ty].name));
                    error.with_help(suggestion(name, fields.map(|field| field.name.as_str())))
                });
            }
            NodeKind::Index(array, index) => {
                let (base, element) = self.elements_of(array)?;
                let index = self.number(index)?.spec;
                return Ok((Spec::arith(Arith::Add, base, self.scaled(index, element, range)?), element));
            }
            NodeKind::Unary("*", pointer) => pointer,
            _ => return Err(Error::new(range, "this has no address")),
        };
        self.elements_of(pointer)
    }

    /// The struct before a `.` or `->`.
    fn fields_of(&mut self, node: &Node) -> Result<(Spec, Member)> {
        let typed = self.typed(node)?;
        match typed.ty {
            Ty::C(ty) if self.cx.types.record(ty).is_some() => self.place(node).or(Ok((typed.spec, self.whole(ty)))),
            _ => self.elements_of(node),
        }
    }

    /// The address of the first element of an array or of what a pointer points to, and its kind.
    pub(super) fn elements_of(&mut self, node: &Node) -> Result<(Spec, Member)> {
        let typed = self.typed(node)?;
        let Some((ty, element)) =
            (if let Ty::C(ty) = typed.ty { Some(ty).zip(self.cx.types.pointee(ty)) } else { None })
        else {
            return Err(Error::new(node.range, "expected a pointer or an array"));
        };
        let in_place = matches!(self.cx.types[ty].kind, Kind::Array(..)).then(|| self.place(node).ok()).flatten();
        let Some((_, array)) = in_place else { return Ok((typed.spec, self.whole(element))) };
        let in_volatile = self.cx.types.is_volatile(array);
        Ok((typed.spec, Member { in_volatile, ..Member::whole(element, array.alias) }))
    }

    pub(super) fn scaled(&self, index: Spec, element: Member, range: Range) -> Result<Spec> {
        let stride =
            self.cx.types.stride(element.ty).ok_or_else(|| Error::unsupported(range, "an element of unknown size"))?;
        Ok(Spec::arith(Arith::Mul, index, Spec::int(stride)))
    }

    pub(super) fn size_of(&self, ty: Ty, range: Range) -> Result<Typed> {
        let bytes = if let Ty::C(ty) = ty { self.cx.types[ty].bytes } else { None };
        if bytes.is_none() && matches!(ty, Ty::C(ty) if matches!(self.cx.types[ty].kind, Kind::Float(_))) {
            // The target has not told the size. A logic function without a definition has any value.
            return Ok(integer(Spec::Apply(Sym::of(&"sizeof"), Vec::new(), Vec::new()), None));
        }
        Ok(integer(Spec::int(bytes.ok_or_else(|| Error::new(range, "this has no size"))?), None))
    }

    fn unary(&mut self, op: &str, operand: &Node) -> Result<Typed> {
        match op {
            "!" => return Ok(condition(self.condition(operand)?.negated())),
            "&" => {
                let (base, member) = self.place(operand)?;
                let spec = Spec::arith(Arith::Add, base, Spec::int(member.offset / 8));
                return Ok(Typed { spec, ty: Ty::C(self.cx.types.pointer_to(member.ty)) });
            }
            _ => {}
        }
        let value = self.number(operand)?;
        let limit = self.common_limit(value.ty, value.ty);
        let from = match (op, limit) {
            ("+", _) => return Ok(value),
            ("~", Some(ty)) if !ty.signed => Spec::Int(ty.highest()),
            ("~", _) => Spec::int(-1),
            _ => Spec::int(0),
        };
        Ok(integer(Spec::arith(Arith::Sub, from, value.spec), limit))
    }

    fn binary(&mut self, op: &str, a: &Node, b: &Node, range: Range) -> Result<Typed> {
        let comparisons =
            [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];
        if let Some(op) = comparisons.into_iter().find(|comparison| comparison.symbol() == op) {
            return self.comparison(op, a, b, range).map(condition);
        }
        let mut x = self.typed(a)?;
        let mut y = self.typed(b)?;
        let is_logical = x.ty == Ty::Condition || y.ty == Ty::Condition;
        match op {
            "in" | "notin" => {
                let member = Spec::Set(
                    SetOp::Member,
                    self.collection(&y, b.range)?,
                    vec![self.as_number(x, a.range)?.spec, y.spec],
                );
                Ok(condition(if op == "in" { member } else { member.negated() }))
            }
            "subset" => {
                self.learn(&mut x, y.ty);
                self.learn(&mut y, x.ty);
                self.on_collections(SetOp::Subset, vec![x, y], range).map(|typed| condition(typed.spec))
            }
            "&&" | "**" | "||" | "==>" | "<==>" | "&" | "|" if is_logical || op.len() > 1 => {
                if op.len() == 1 {
                    self.warn_of_number_as_condition(op, &x, a.range);
                    self.warn_of_number_as_condition(op, &y, b.range);
                }
                let x = self.as_condition(x, a.range)?;
                let y = self.as_condition(y, b.range)?;
                Ok(condition(match op {
                    "||" | "|" => Spec::Or(vec![x, y]),
                    "==>" => x.implies(y),
                    "<==>" => Spec::And(vec![x.clone().implies(y.clone()), y.implies(x)]),
                    _ => Spec::And(vec![x, y]),
                }))
            }
            "+" if self.sort(Some(y.ty)) == Sort::Pointer && self.sort(Some(x.ty)) == Sort::Int => {
                self.binary(op, b, a, range)
            }
            "+" | "-" if self.sort(Some(x.ty)) == Sort::Pointer => {
                let (base, element) = self.elements_of(a)?;
                if op == "-" && self.sort(Some(y.ty)) == Sort::Pointer {
                    let bytes = Spec::arith(Arith::Sub, base, y.spec);
                    let distance = Spec::arith(Arith::Div, bytes, self.scaled(Spec::int(1), element, range)?);
                    return Ok(integer(distance, Some(IntType::signed(self.cx.types.target.pointer))));
                }
                let step = self.scaled(self.as_number(y, b.range)?.spec, element, range)?;
                let spec = Spec::arith(if op == "+" { Arith::Add } else { Arith::Sub }, base, step);
                Ok(Typed { spec, ty: Ty::C(self.cx.types.pointer_to(element.ty)) })
            }
            _ => {
                let x = self.as_number(x, a.range)?;
                let y = self.as_number(y, b.range)?;
                Ok(self.arithmetic(op, x, y))
            }
        }
    }

    /// Beside a condition `&` and `|` are HIP's connectives, where C would work on the number's bits.
    pub(super) fn warn_of_number_as_condition(&mut self, op: &str, operand: &Typed, range: Range) {
        let is_truth_value = match operand.ty {
            Ty::C(ty) => self.cx.types[ty].kind == Kind::Bool || self.cx.types.int(ty).is_none(),
            Ty::Math(_) => matches!(operand.spec, Spec::Logical(_)),
            Ty::Condition | Ty::Set | Ty::Bag => true,
        };
        if !is_truth_value {
            let message =
                format!("`{op}` has a condition on its other side, so this number only counts as zero or not");
            let help = format!("comparisons bind tighter than `{op}`: write `(a {op} b) == c`, or `{op}{op}`");
            self.warn(Error::remark(range, message).with_help(Some(help)));
        }
    }

    fn arithmetic(&self, op: &str, x: Typed, y: Typed) -> Typed {
        let limit = self.common_limit(x.ty, if matches!(op, "<<" | ">>") { x.ty } else { y.ty });
        if let Some(op) = [BitOp::And, BitOp::Or, BitOp::Xor].into_iter().find(|bits| bits.symbol() == op) {
            // Wide enough that no operand of a C type changes.
            return integer(Spec::Bits(op, IntType::signed(72), Box::new(x.spec), Box::new(y.spec)), limit);
        }
        // SLEEK treats infinity plus a constant as infinity.
        let is_infinite = |spec: &Spec| {
            spec.any(|part| *part == Spec::Infinity) && !spec.any(|part| matches!(part, Spec::Logical(_)))
        };
        match (op, &x.spec, &y.spec) {
            ("+" | "-", big, Spec::Int(_)) | ("+", Spec::Int(_), big) if is_infinite(big) => {
                return integer(big.clone(), None);
            }
            _ => {}
        }
        let ops = [Arith::Add, Arith::Sub, Arith::Mul, Arith::Div, Arith::Rem, Arith::Shl, Arith::Shr];
        let op = ["+", "-", "*", "/", "%", "<<", ">>"]
            .iter()
            .position(|symbol| *symbol == op)
            .map_or(Arith::Add, |i| ops[i]);
        integer(Spec::arith(op, x.spec, y.spec), limit)
    }

    fn comparison(&mut self, op: Comparison, a: &Node, b: &Node, range: Range) -> Result<Spec> {
        let (x, y) = self.pair(a, b)?;
        let mut x = as_term(x);
        let mut y = as_term(y);
        if op == Comparison::Eq {
            for side in [&x, &y] {
                if let Spec::Logical(index) = side.spec {
                    self.logicals[index as usize].equated = true;
                }
            }
        }
        if matches!(op, Comparison::Eq | Comparison::Ne) {
            self.learn(&mut x, y.ty);
            self.learn(&mut y, x.ty);
        }
        let is_record = |typed: &Typed| matches!(typed.ty, Ty::C(ty) if self.cx.types.record(ty).is_some());
        // HIP's `q' = q` says that a global struct stays where it is.
        if is_record(&x) && is_record(&y) && !self.primes_in_use {
            return Err(Error::unsupported(range, "comparing structs"));
        }
        match (self.sort(Some(x.ty)), self.sort(Some(y.ty))) {
            (Sort::Set | Sort::Bag, _) | (_, Sort::Set | Sort::Bag)
                if matches!(op, Comparison::Eq | Comparison::Ne) =>
            {
                let equal = self.on_collections(SetOp::Equal, vec![x, y], range)?.spec;
                return Ok(if op == Comparison::Eq { equal } else { equal.negated() });
            }
            (left, right) if left == right && matches!(left, Sort::Int | Sort::Pointer) => {}
            _ if [&x, &y].iter().any(|side| {
                side.spec == Spec::int(0) || matches!(side.spec, Spec::Logical(_)) && side.ty == Ty::Math(None)
            }) => {}
            _ => return Err(Error::new(range, "the two sides of this comparison have different kinds of type")),
        }
        let rewrite = self.with_operands([(a, &x), (b, &y)], |x, y, limits| match op {
            Comparison::Eq | Comparison::Ne => infinity::equal(x, y, limits),
            Comparison::Le | Comparison::Gt => infinity::at_most(x, y, limits),
            Comparison::Ge | Comparison::Lt => infinity::at_most(y, x, limits),
        });
        let normal = match rewrite.unwrap_or(Rewrite::Keep) {
            Rewrite::Keep => return Ok(Spec::compare(op, x.spec, y.spec)),
            Rewrite::Truth(holds) => Spec::Bool(holds),
            Rewrite::Equality => Spec::compare(Comparison::Eq, x.spec, y.spec),
        };
        Ok(if matches!(op, Comparison::Ne | Comparison::Gt | Comparison::Lt) { normal.negated() } else { normal })
    }

    /// Consults a rule for infinity, if one side is a bare `\inf` and the other has a C type.
    pub(super) fn with_operands<T>(
        &self,
        sides: [(&Node, &Typed); 2],
        rule: impl FnOnce(&Operand, &Operand, infinity::Limits) -> T,
    ) -> Option<T> {
        let (infinite, _) = sides.iter().find(|(node, _)| infinity_sign(node).is_some() && has_infinity(node))?;
        let (_, other) = sides.iter().find(|(node, _)| !std::ptr::eq(*node, *infinite) && !has_infinity(node))?;
        let ty = self.generic.or(self.limit_of(other.ty)).filter(|_| !self.symbolic)?;
        let [a, b] = sides.map(|(node, typed)| {
            match (infinity_sign(node).filter(|_| has_infinity(node)), &typed.spec, typed.ty) {
                (Some(upper), ..) => Operand::Infinity(upper),
                (_, Spec::Int(value), _) => Operand::Constant(value.clone()),
                // A parameter of a logic function may be given any integer.
                (_, Spec::Logical(_), _) => Operand::Unbounded,
                (_, _, Ty::C(own)) if self.cx.types.int(own).is_some_and(|own| ty.includes(own)) => Operand::Bounded,
                _ => Operand::Unbounded,
            }
        });
        Some(rule(&a, &b, Some((&ty.lowest(), &ty.highest()))))
    }

    fn collection(&self, typed: &Typed, range: Range) -> Result<Sort> {
        Some(self.sort(Some(typed.ty)))
            .filter(|sort| matches!(sort, Sort::Set | Sort::Bag))
            .ok_or_else(|| Error::new(range, "expected a set or a bag"))
    }

    pub(super) fn on_collections(&self, op: SetOp, operands: Vec<Typed>, range: Range) -> Result<Typed> {
        let ty = operands.first().map_or(Ty::Set, |first| first.ty);
        if operands.iter().any(|operand| operand.ty != ty) || !matches!(ty, Ty::Set | Ty::Bag) {
            return Err(Error::new(range, "expected operands that are all sets or all bags"));
        }
        Ok(Typed {
            spec: Spec::Set(op, self.sort(Some(ty)), operands.into_iter().map(|operand| operand.spec).collect()),
            ty,
        })
    }
}

fn as_term(typed: Typed) -> Typed {
    match typed.ty {
        Ty::Condition => integer(Spec::If(Box::new(typed.spec), Box::new(Spec::int(1)), Box::new(Spec::int(0))), None),
        _ => typed,
    }
}
