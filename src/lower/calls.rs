//! Calls, and the compiler's built-in functions that no contract can describe.

use super::function::Lowerer;
use super::header_entries::is_the_librarys;
use super::places::Lvalue;
use crate::core::{Alias, Call, Constant, Exit, Expr, Instr, IntType, Object, Op, Scalar, Sym, Unmodelled, Var};
use crate::frontend::ast::{self, ExprKind, Location, Unary};
use crate::frontend::types::{Kind, Member};

/// What the C libraries call the function behind the macro `errno`.
const ERRNO_FUNCTIONS: [&str; 5] = ["__errno_location", "__error", "__errno", "___errno", "_errno"];
const DIVISIONS: [&str; 4] = ["div", "ldiv", "lldiv", "imaxdiv"];

/// The function that a callee names, through `*`, `&` and casts.
pub(super) fn named_function(callee: &ast::Expr) -> Option<ast::FunctionId> {
    match &callee.kind {
        ExprKind::Function(id) => Some(*id),
        ExprKind::Cast { operand, .. } | ExprKind::Unary(Unary::Deref | Unary::Address, operand) => {
            named_function(operand)
        }
        _ => None,
    }
}

impl<'a> Lowerer<'_, 'a> {
    pub fn builtin_name(&self, callee: &ast::Expr) -> Option<&'a str> {
        self.tree().function(named_function(callee)?).name.strip_prefix("__builtin_")
    }

    pub fn emit_call(
        &mut self,
        result: Option<Var>,
        callee: Expr,
        args: Vec<(Expr, Scalar)>,
        location: Option<Location>,
    ) {
        let call = self.new_call(result, callee, args, location);
        self.emit(Instr::Call(call));
    }

    fn new_call(
        &mut self,
        result: Option<Var>,
        callee: Expr,
        args: Vec<(Expr, Scalar)>,
        location: Option<Location>,
    ) -> Call {
        let site = self.site(location);
        let permitted = self.wraps;
        Call {
            result,
            callee,
            args,
            site,
            targets: None,
            precondition: None,
            overflow: None,
            ownership: None,
            permitted,
            whole: None,
        }
    }

    pub fn call(&mut self, expr: &'a ast::Expr, callee: &'a ast::Expr, arguments: &'a [ast::Expr]) -> Expr {
        if let Some(value) = self.builtin_name(callee).and_then(|name| self.builtin(name, expr, arguments)) {
            return value;
        }
        let function = named_function(callee).map(|id| self.tree().function(id));
        if let Some(value) = function.and_then(|function| self.library_operation(function, expr, arguments)) {
            return value;
        }
        let target = match function {
            Some(function) => Expr::Addr(Object::Function(function.sym)),
            None => self.value(callee),
        };
        let mut args: Vec<_> =
            arguments.iter().map(|argument| (self.value(argument), self.scalar(argument.ty))).collect();
        if function.is_some_and(|function| function.attributes.returns_twice) {
            return self.returns_twice(expr);
        }
        let result = self.types().scalar(expr.ty).map(|ty| self.temporary(ty));
        let record = self.types().is_aggregate(expr.ty).then(|| self.scratch(expr.ty));
        args.splice(0..0, record.iter().map(|address| (address.clone(), Scalar::Pointer)));
        let mut call = self.new_call(result, target, args, expr.location);
        call.whole = self.outer.wholes.get(&std::ptr::from_ref(expr)).copied();
        self.emit(Instr::Call(call));
        let never_returns = match function {
            Some(function) => function.attributes.noreturn && !self.outer.is_said_to_return(function),
            None => self
                .types()
                .pointee(callee.ty)
                .is_some_and(|ty| matches!(self.types()[ty].kind, Kind::Function { noreturn: true, .. })),
        };
        if never_returns {
            self.end(Exit::Stop);
        }
        result.map(Expr::Var).or(record).unwrap_or(Expr::Int(0))
    }

    /// The functions of the library that the core language can express.
    fn library_operation(
        &mut self,
        function: &ast::Function,
        expr: &'a ast::Expr,
        arguments: &'a [ast::Expr],
    ) -> Option<Expr> {
        let name = function.name.as_str();
        match arguments {
            [] if ERRNO_FUNCTIONS.contains(&name) && is_the_librarys(function) => {
                self.types().pointee(expr.ty)?;
                Some(Expr::Addr(Object::Global(Sym::external("errno"))))
            }
            [a, b] if DIVISIONS.contains(&name) && is_the_librarys(function) => self.division(expr, a, b),
            _ => None,
        }
    }

    /// `div` and its kin, which fail wherever the operators do.
    fn division(&mut self, expr: &'a ast::Expr, a: &'a ast::Expr, b: &'a ast::Expr) -> Option<Expr> {
        self.types().record(expr.ty)?;
        let whole = Member::whole(expr.ty, Alias::Plain);
        let quotient = self.types().member(whole, "quot")?;
        let remainder = self.types().member(whole, "rem")?;
        let ty = self.types().int(quotient.ty)?;
        let mut operands = Vec::new();
        for operand in [a, b] {
            let value = self.value(operand);
            let value = self.convert(value, operand.ty, quotient.ty);
            operands.push((self.snapshot(value, Scalar::Int(ty)), ty));
        }
        let address = self.scratch(expr.ty);
        for (op, member) in [(Op::Div, quotient), (Op::Rem, remainder)] {
            let type_name = self.types()[quotient.ty].name.clone();
            let value = self.primitive(expr, op, ty, operands.clone(), type_name, None);
            self.write(&Lvalue::Memory(address.clone(), member, None), value, quotient.ty);
        }
        Some(address)
    }

    /// The interpreter takes the first return, and the verifier both.
    fn returns_twice(&mut self, expr: &ast::Expr) -> Expr {
        let result = self.temporary(self.scalar(expr.ty));
        let first = self.block();
        let second = self.block();
        let after = self.block();
        self.switch_to(Exit::Jump(Expr::Int(i128::from(first.0) + 1), vec![first, second]), first);
        self.emit(Instr::Assign(result, Expr::Int(0)));
        self.switch_to(Exit::Goto(after), second);
        self.emit(Instr::Any(result, Unmodelled::Setjmp));
        self.fall_into(after);
        self.second_returns.push((second, first));
        Expr::Var(result)
    }

    fn builtin(&mut self, name: &str, expr: &'a ast::Expr, arguments: &'a [ast::Expr]) -> Option<Expr> {
        Some(match (name, arguments) {
            ("expect" | "expect_with_probability" | "assume_aligned", [value, rest @ ..]) => {
                let value = self.value(value);
                for argument in rest {
                    self.effects(argument);
                }
                value
            }
            // These do not evaluate their operands, and their answer depends on the optimiser.
            ("constant_p", [operand]) => match self.outer.fold(operand) {
                Constant::Int(_) => Expr::Int(1),
                _ => self.any(Scalar::Int(IntType::BOOL), Unmodelled::Expression),
            },
            ("assume", [condition]) => self.assumption(condition),
            ("object_size" | "dynamic_object_size" | "classify_type" | "assume", _) => {
                self.unknown_value(expr.ty, Unmodelled::Expression)
            }
            ("va_start" | "c23_va_start" | "va_end" | "va_copy", [list, ..]) => {
                match list.without_casts().kind {
                    ExprKind::Var(_) => self.advance_list(list.without_casts()),
                    _ => self.give_away(list, Unmodelled::VariableArguments),
                }
                Expr::Int(0)
            }
            (_, [a, b, result]) => {
                let stem = name.strip_suffix("_overflow")?;
                let (_, op) = [("add", Op::Add), ("sub", Op::Sub), ("mul", Op::Mul)]
                    .into_iter()
                    .find(|(word, _)| stem.contains(word))?;
                self.checked_operation(op, a, b, result)?
            }
            _ => return None,
        })
    }

    /// `__builtin_add_overflow` and its kin, which `ckd_add` expands to.
    fn checked_operation(&mut self, op: Op, a: &'a ast::Expr, b: &'a ast::Expr, result: &'a ast::Expr) -> Option<Expr> {
        let target = self.types().pointee(result.ty)?;
        let narrow = |ty| self.types().int(ty).filter(|ty| ty.limits().is_some());
        let ty = narrow(a.ty).and(narrow(b.ty)).and(narrow(target))?;
        let x = Box::new(self.value(a));
        let y = Box::new(self.value(b));
        let place = Lvalue::Memory(self.value(result), Member::whole(target, Alias::Plain), None);
        let overflows = self.snapshot(Expr::Overflows(op, ty, x.clone(), y.clone()), Scalar::Int(IntType::BOOL));
        self.write(&place, Expr::Wrapping(op, ty, x, y), target);
        Some(overflows)
    }
}
