//! The size of a variable-length array: a product that the program does not spell, and that can wrap around.

use super::expressions::convert_scalar;
use super::function::Lowerer;
use crate::core::{CheckId, Expr, Instr, IntType, Intent, Op, Primitive, Scalar, Subject, Unmodelled};
use crate::frontend::ast::{self, ExprKind, Location};
use crate::frontend::types::{Kind, TypeId};
use crate::rule::Rule;

/// A value, and the type in which it is given.
type Factor = (Expr, IntType);

impl<'a> Lowerer<'_, 'a> {
    /// Evaluates the bounds in a declaration. Gives the size of the variable, if it is an array and that is known.
    pub fn declare_sizes(&mut self, ty: TypeId, bounds: &'a [ast::Expr]) -> Option<Expr> {
        if !self.types()[ty].variable {
            return None;
        }
        let location = self.types().declared_at.get(&ty).copied();
        let size = self.size_from_bounds(ty, bounds, location);
        if !matches!(self.types()[ty].kind, Kind::Array(..)) {
            return None;
        }
        if size.is_none() {
            // It still needs its check.
            self.bytes_of(ty, location);
        }
        size
    }

    /// The size of the array that a type is or points to, if the bounds are those of its first levels.
    fn size_from_bounds(&mut self, ty: TypeId, bounds: &'a [ast::Expr], location: Option<Location>) -> Option<Expr> {
        let factors = self.factors(bounds).filter(|factors| !factors.is_empty())?;
        let mut array = ty;
        while let Kind::Pointer(target) = self.types()[array].kind {
            array = target;
        }
        let mut levels = Vec::new();
        let mut element = array;
        for _ in bounds {
            let Kind::Array(inner, _) = self.types()[element].kind else { return None };
            levels.push(element);
            element = inner;
        }
        let element_bytes = self.bytes_of(element, location);
        let total = self.product(element_bytes, factors, location);
        for level in levels {
            let size = self.temporary(self.size_type());
            // libclang does not tell which bound is for which level. No part is larger than the checked whole.
            let set = if level == array {
                Instr::Assign(size, total.clone())
            } else {
                Instr::Any(size, Unmodelled::VariableLength)
            };
            self.emit(set);
            self.array_sizes.insert(level, size);
        }
        Some(total)
    }

    /// `sizeof`, of an expression or a `typedef` of the type `of`, or else of a type with these bounds.
    pub fn variable_size(
        &mut self,
        operands: &'a [ast::Expr],
        of: Option<TypeId>,
        element_bytes: Option<u64>,
        location: Option<Location>,
    ) -> Expr {
        let factors = self.factors(operands);
        match (of, factors, element_bytes) {
            // An array that exists has a size that fits.
            (Some(array), ..) if is_variable(operands) && !self.array_sizes.contains_key(&array) => self.any_size(),
            (Some(array), ..) => self.bytes_of(array, location),
            (None, Some(factors), Some(bytes)) => self.product(Expr::Int(bytes.into()), factors, location),
            _ => {
                let element = self.any_size();
                let count = (self.any_size(), self.types().target.size_type());
                self.product(element, vec![count], location)
            }
        }
    }

    fn size_type(&self) -> Scalar {
        Scalar::Int(self.types().target.size_type())
    }

    fn any_size(&mut self) -> Expr {
        self.any(self.size_type(), Unmodelled::VariableLength)
    }

    /// Evaluates all of them, and gives their values if all are integers.
    fn factors(&mut self, bounds: &'a [ast::Expr]) -> Option<Vec<Factor>> {
        let mut factors = Vec::new();
        for bound in bounds {
            let value = self.value(bound);
            if let Some(ty) = self.types().int(bound.ty) {
                factors.push((value, ty));
            }
        }
        (factors.len() == bounds.len()).then_some(factors)
    }

    fn bytes_of(&mut self, ty: TypeId, location: Option<Location>) -> Expr {
        if let Some(bytes) = self.types()[ty].bytes {
            return Expr::Int(bytes.into());
        }
        if let Some(&size) = self.array_sizes.get(&ty) {
            return Expr::Var(size);
        }
        let Kind::Array(element, _) = self.types()[ty].kind else { return self.any_size() };
        // The bound is that of a parameter, a cast or a `typedef`, and was not kept.
        let element = self.bytes_of(element, location);
        let count = (self.any_size(), self.types().target.size_type());
        self.product(element, vec![count], location)
    }

    fn product(&mut self, element: Expr, factors: Vec<Factor>, location: Option<Location>) -> Expr {
        let size_type = self.types().target.size_type();
        let mut greatest = greatest_value(&element, size_type);
        let mut size = element;
        for (value, ty) in factors {
            greatest *= greatest_value(&value, ty);
            if ty.bits > size_type.bits && !matches!(value, Expr::Int(_)) {
                self.size_step(Op::Narrow, vec![(value.clone(), ty)], true, location);
            }
            let count = convert_scalar(value, Scalar::Int(ty), Scalar::Int(size_type));
            // A negative bound is a fault of its own. Where nothing else can make it wrap, it needs no check.
            let can_wrap = greatest > size_type.highest();
            size = self.size_step(Op::Mul, vec![(size, size_type), (count, size_type)], can_wrap, location);
        }
        size
    }

    fn size_step(&mut self, op: Op, args: Vec<Factor>, is_checked: bool, location: Option<Location>) -> Expr {
        let ty = self.types().target.size_type();
        let overflow = if is_checked { self.size_check(op, ty, location) } else { None };
        let result = self.temporary(Scalar::Int(ty));
        let primitive = Primitive { result, op, ty, args, domain: None, overflow, wraps: true, wrapped: None };
        self.emit(Instr::Primitive(primitive));
        Expr::Var(result)
    }

    fn size_check(&mut self, op: Op, ty: IntType, location: Option<Location>) -> Option<CheckId> {
        let site = self.site(location);
        let type_name = "size_t".to_owned();
        let subject = Subject::Operation { op, ty, type_name, promoted: None, signed_casts: [false; 2] };
        let check = self.check(Rule::SizeOverflow, site, subject)?;
        self.body.checks[check.index()].intent = self.wraps.map(Intent::Wraps);
        Some(check)
    }
}

fn is_variable(operands: &[ast::Expr]) -> bool {
    matches!(operands, [ast::Expr { kind: ExprKind::Var(_), .. }])
}

fn greatest_value(value: &Expr, ty: IntType) -> num_bigint::BigInt {
    match value {
        Expr::Int(value) => (*value).into(),
        _ => ty.highest(),
    }
}
