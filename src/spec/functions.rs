//! Calls in annotations: the built-in functions, logic functions, and ranges of memory.

use super::ast::{Node, NodeKind};
use super::definitions::FunctionSignature;
use super::expression::{condition, integer};
use super::resolve::{Resolver, Ty, Typed};
use super::{Error, Range, Result};
use crate::core::{Access, Arith, Comparison, IntType, RecordKey, Region, SetOp, Sort, Spec};
use crate::frontend::types::Member;
use crate::logic::infinity;
use crate::source::suggestion;

const BUILT_IN: &[&str] = &[
    "\\old",
    "\\at",
    "\\result",
    "\\inf",
    "\\null",
    "\\true",
    "\\false",
    "\\valid",
    "\\valid_read",
    "\\separated",
    "\\fresh",
    "\\copied",
    "\\filled",
    "\\strlen",
    "\\decimal",
    "\\min",
    "\\max",
    "\\abs",
    "\\union",
    "\\inter",
    "\\subset",
    "dom",
    "min",
    "max",
    "abs",
    "union",
    "intersect",
    "diff",
];

/// Those of ACSL's built-in names that have no meaning here.
const OTHER_ACSL: &[&str] = &[
    "\\initialized",
    "\\block_length",
    "\\base_addr",
    "\\offset",
    "\\allocable",
    "\\freeable",
    "\\allocation",
    "\\dangling",
    "\\valid_function",
    "\\valid_string",
    "\\object_pointer",
    "\\sum",
    "\\product",
    "\\numof",
    "\\exit_status",
    "\\pow",
    "\\sqrt",
    "\\floor",
    "\\ceil",
    "\\is_finite",
    "\\is_NaN",
    "\\typeof",
    "\\type",
    "\\length",
    "\\nth",
    "\\concat",
    "\\Nil",
    "\\Cons",
    "\\with",
    "\\aligned",
    "\\ghost",
    "valid_string",
    "valid_read_string",
];

impl Resolver<'_, '_> {
    pub(super) fn call(&mut self, name: &str, labels: &[String], arguments: &[Node], range: Range) -> Result<Typed> {
        if self.cx.signatures.is_function(name) {
            return self.apply(name, labels, arguments, range);
        }
        match (name.trim_start_matches('\\'), arguments) {
            ("old", [inner]) => self.under_label(self.old, inner),
            ("at", [inner, label]) => {
                self.under_label(self.label_named(label.name().unwrap_or(""), label.range)?, inner)
            }
            ("sizeof", [inner]) => {
                let ty = self.typed(inner)?.ty;
                self.size_of(ty, range)
            }
            ("min" | "max", [a, b]) => self.extreme(name.ends_with("min"), a, b),
            ("abs", [inner]) => {
                let Typed { spec, ty } = self.number(inner)?;
                Ok(integer(
                    Spec::arith(Arith::Max, spec.clone(), Spec::arith(Arith::Sub, Spec::int(0), spec)),
                    self.limit_of(ty),
                ))
            }
            ("dom", [pointer, low, high]) => {
                let (base, element) = self.elements_of(pointer)?;
                let low = self.number(low)?.spec;
                let high = self.number(high)?.spec;
                Ok(condition(Spec::Valid(Box::new(self.elements(base, element, low, high, range)?))))
            }
            ("valid" | "valid_read", [pointers]) => Ok(condition(Spec::Valid(Box::new(self.pointed_to(pointers)?)))),
            ("separated", [_, _, ..]) => {
                let regions = arguments.iter().map(|pointers| self.pointed_to(pointers)).collect::<Result<Vec<_>>>()?;
                let pairs =
                    regions.iter().enumerate().flat_map(|(i, a)| regions[..i].iter().map(move |b| separated(a, b)));
                Ok(condition(Spec::And(pairs.collect())))
            }
            ("fresh", [pointer, bytes]) => {
                Ok(condition(Spec::Fresh(Box::new(self.elements_of(pointer)?.0), Box::new(self.number(bytes)?.spec))))
            }
            ("copied", [to, from, bytes]) => Ok(condition(Spec::Copied(
                Box::new(self.elements_of(to)?.0),
                Box::new(self.elements_of(from)?.0),
                Box::new(self.number(bytes)?.spec),
            ))),
            ("filled", [to, byte, bytes]) => Ok(condition(Spec::Filled(
                Box::new(self.elements_of(to)?.0),
                Box::new(self.number(byte)?.spec),
                Box::new(self.number(bytes)?.spec),
            ))),
            ("strlen", [text]) => {
                Ok(integer(Spec::Strlen(Box::new(self.elements_of(text)?.0)), Some(self.cx.types.target.size_type())))
            }
            ("decimal", [text]) => Ok(integer(Spec::Decimal(Box::new(self.elements_of(text)?.0)), None)),
            ("union", [_, ..]) => self.combine(SetOp::Union, arguments, range),
            ("inter" | "intersect", [_, ..]) => self.combine(SetOp::Intersection, arguments, range),
            ("diff", [_, _]) => self.combine(SetOp::Difference, arguments, range),
            ("subset", [_, _]) => self.combine(SetOp::Subset, arguments, range).map(|typed| condition(typed.spec)),
            _ if OTHER_ACSL.contains(&name) => Err(Error::unsupported(range, format_args!("`{name}`"))),
            _ if BUILT_IN.contains(&name) => {
                Err(Error::new(range, format!("`{name}` has the wrong number of arguments")))
            }
            _ => {
                let known = BUILT_IN.iter().copied().chain(self.cx.signatures.function_names());
                Err(Error::new(range, format!("there is no logic function `{name}`"))
                    .with_help(suggestion(name, known)))
            }
        }
    }

    fn extreme(&mut self, is_min: bool, a: &Node, b: &Node) -> Result<Typed> {
        self.number(a).and(self.number(b))?;
        let (x, y) = self.pair(a, b)?;
        if x.ty == Ty::Condition || y.ty == Ty::Condition {
            return Err(Error::new((a.range.0, b.range.1), "expected integers, found a condition"));
        }
        let limit = [x.ty, y.ty].into_iter().filter_map(|ty| self.limit_of(ty)).max_by_key(|ty| (ty.bits, !ty.signed));
        let spec = match self.with_operands([(a, &x), (b, &y)], infinity::first_is_least).flatten() {
            Some(first_is_least) => {
                if first_is_least == is_min {
                    x.spec
                } else {
                    y.spec
                }
            }
            None => Spec::arith(if is_min { Arith::Min } else { Arith::Max }, x.spec, y.spec),
        };
        Ok(integer(spec, limit))
    }

    fn combine(&mut self, op: SetOp, arguments: &[Node], range: Range) -> Result<Typed> {
        let mut operands = arguments.iter().map(|argument| self.typed(argument)).collect::<Result<Vec<_>>>()?;
        if let Some(ty) = operands.iter().map(|operand| operand.ty).find(|ty| matches!(ty, Ty::Set | Ty::Bag)) {
            for operand in &mut operands {
                self.learn(operand, ty);
            }
        }
        self.on_collections(op, operands, range)
    }

    /// What tells pointer types apart: the integer type or the struct that they lead to.
    fn element_of(&self, ty: Ty) -> Option<(Option<IntType>, Option<RecordKey>)> {
        let Ty::C(ty) = ty else { return None };
        let types = &self.cx.types;
        let element = types.pointee(ty)?;
        Some((types.int(element), types.record(element).map(|record| record.key)))
    }

    /// Applies the overload whose parameters have the arguments' sorts, and best fit their pointer types.
    fn apply(&mut self, name: &str, labels: &[String], arguments: &[Node], range: Range) -> Result<Typed> {
        let arguments = arguments.iter().map(|argument| self.term(argument)).collect::<Result<Vec<_>>>()?;
        let sorts = |types: &mut dyn Iterator<Item = Ty>| types.map(|ty| self.sort(Some(ty))).collect::<Vec<Sort>>();
        let given = sorts(&mut arguments.iter().map(|argument| argument.ty));
        let overloads = self.cx.signatures.functions.get(name).into_iter().flatten();
        let fitting = overloads.filter(|signature| sorts(&mut signature.params.iter().copied()) == given);
        let misfits = |signature: &&FunctionSignature| {
            let pairs = signature.params.iter().zip(&arguments);
            pairs.filter(|(param, argument)| self.element_of(**param) != self.element_of(argument.ty)).count()
        };
        let Some(signature) = fitting.min_by_key(misfits) else {
            return Err(if self.cx.signatures.left_out.contains(name) {
                Error::unsupported(range, format_args!("the definition of `{name}`"))
            } else {
                Error::new(range, format!("no definition of `{name}` takes these arguments"))
            });
        };
        if labels.len() != signature.labels && (labels.len() > 1 || signature.labels > 1) {
            return Err(Error::new(range, format!("`{name}` takes {} labels", signature.labels)));
        }
        let labels = labels.iter().map(|label| self.label_named(label, range)).collect::<Result<_>>()?;
        let spec = Spec::Apply(signature.sym, labels, arguments.into_iter().map(|argument| argument.spec).collect());
        let ty = if self.sort(Some(signature.result)) == Sort::Int && signature.result != Ty::Condition {
            Ty::Math(self.limit_of(signature.result))
        } else {
            signature.result
        };
        Ok(Typed { spec, ty })
    }

    /// Elements `low` up to, but not including, `high`.
    fn elements(&self, base: Spec, element: Member, low: Spec, high: Spec, range: Range) -> Result<Region> {
        let start = self.scaled(low, element, range)?;
        let end = self.scaled(high, element, range)?;
        Ok(Region { base, start, end, access: self.cx.types.access(element), of_library: self.is_library() })
    }

    fn interval(&mut self, pointer: &Node, interval: &Node) -> Result<Option<Region>> {
        let NodeKind::Interval(low, high) = &interval.kind else { return Ok(None) };
        let (base, element) = self.elements_of(pointer)?;
        let low = low.as_ref().map_or(Ok(Spec::int(0)), |low| self.number(low).map(|low| low.spec))?;
        let high = match high {
            Some(high) => Spec::arith(Arith::Add, self.number(high)?.spec, Spec::int(1)),
            None => Spec::int(Region::OPEN_END),
        };
        self.elements(base, element, low, high, interval.range).map(Some)
    }

    /// What `p` or `p + (low .. high)` points to.
    fn pointed_to(&mut self, node: &Node) -> Result<Region> {
        if let NodeKind::Binary("+", pointer, interval) = &node.kind
            && let Some(region) = self.interval(pointer, interval)?
        {
            return Ok(region);
        }
        if let NodeKind::Unary("&", location) = &node.kind {
            return self.location(location);
        }
        let (base, element) = self.elements_of(node)?;
        self.elements(base, element, Spec::int(0), Spec::int(1), node.range)
    }

    fn location(&mut self, node: &Node) -> Result<Region> {
        match &node.kind {
            NodeKind::Unary("*", pointers) => return self.pointed_to(pointers),
            NodeKind::Index(pointer, interval) => {
                if let Some(region) = self.interval(pointer, interval)? {
                    return Ok(region);
                }
            }
            _ => {}
        }
        let (base, member) = self.place(node)?;
        let access = self.cx.types.access(member);
        let bytes = access.map(Access::bytes).or(self.cx.types[member.ty].bytes).unwrap_or(Region::OPEN_END);
        let start = Spec::int(member.offset / 8);
        let end = Spec::int(member.offset / 8 + bytes);
        Ok(Region { base, start, end, access, of_library: self.is_library() })
    }

    /// The memory that an `assigns` clause names. Registers and the result are not memory.
    pub fn locations(&mut self, nodes: &[Node]) -> Result<Vec<Region>> {
        let mut regions = Vec::new();
        for node in nodes {
            let is_register = |name| {
                matches!(name, "\\result" | "res") || self.variable(name).is_some_and(|binding| !binding.in_memory)
            };
            if !node.name().is_some_and(is_register) {
                regions.push(self.location(node)?);
            }
        }
        Ok(regions)
    }
}

fn separated(a: &Region, b: &Region) -> Spec {
    let at = |region: &Region, offset: &Spec| Spec::arith(Arith::Add, region.base.clone(), offset.clone());
    let before = |a: &Region, b: &Region| Spec::compare(Comparison::Le, at(a, &a.end), at(b, &b.start));
    let is_empty = |region: &Region| Spec::compare(Comparison::Le, region.end.clone(), region.start.clone());
    Spec::Or(vec![before(a, b), before(b, a), is_empty(a), is_empty(b)])
}
