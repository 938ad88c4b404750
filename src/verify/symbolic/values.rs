//! Evaluates expressions and primitives to terms.

use super::{Context, Env, State};
use crate::core::{Arith, Expr, IntType, Op, Primitive, Scalar, Sort};
use crate::logic::range::Range;
use crate::logic::term::{Operator, Term};
use crate::prover::Unreachable;
use crate::verify::facts::Reason;
use smallvec::SmallVec;

/// An index with a coefficient this large was computed from addresses.
const HUGE_COEFFICIENT: u128 = 1 << 56;

impl Context<'_> {
    pub fn range_of(&self, ty: Scalar) -> Range {
        match ty {
            Scalar::Int(ty) => Range::of(ty),
            Scalar::Pointer => Range::of(self.program.target.size_type()),
            Scalar::Float(_) => Range::ALL,
        }
    }

    /// Any value of a type. Floating values have no model, so one term stands for all.
    pub fn fresh(&mut self, state: &mut State, ty: Scalar) -> Term {
        let sort = match ty {
            Scalar::Float(_) => return Term::ZERO,
            Scalar::Pointer => Sort::Pointer,
            Scalar::Int(_) => Sort::Int,
        };
        let value = self.prover.terms.var_of(sort, self.range_of(ty));
        self.keep_in_type(state, value, ty);
        value
    }

    /// Any value of a type, with the reason why no more is known of it.
    pub fn unknown_because(&mut self, state: &mut State, ty: Scalar, cause: Reason) -> Term {
        let value = self.fresh(state, ty);
        self.blame(value, cause);
        value
    }

    /// Ranges cannot hold the limits of the widest types, so the path must.
    pub(super) fn keep_in_type(&mut self, state: &mut State, value: Term, ty: Scalar) {
        if let Scalar::Int(ty) = ty
            && ty.limits().is_none()
        {
            let fits = self.prover.terms.fits(value, ty);
            self.note_fact(state, fits);
        }
    }

    /// Adds a fact that is true of every execution. If the path seems to contradict it, the path goes on without it.
    pub fn note_fact(&mut self, state: &mut State, fact: Term) {
        if let Ok(path) = self.prover.assume(state.path, fact) {
            state.path = path;
        }
    }

    fn note_range(&mut self, state: &mut State, value: Term, ty: IntType) {
        if let Ok(path) = self.prover.pin(state.path, value, Range::of(ty)) {
            state.path = path;
        }
    }

    pub fn value(&mut self, state: &mut State, expr: &Expr) -> Result<Term, Unreachable> {
        Ok(match expr {
            Expr::Int(value) => self.prover.terms.int(*value),
            Expr::Float(_) | Expr::FloatOp(..) => Term::ZERO,
            Expr::Var(var) => self.get(state, *var),
            Expr::Addr(object) => self.address(*object),
            Expr::Offset(pointer, index, scale) => {
                let pointer = self.value(state, pointer)?;
                let index = self.value(state, index)?;
                self.move_pointer(pointer, index, *scale)
            }
            Expr::Distance(a, b, scale) => {
                let a = self.value(state, a)?;
                let b = self.value(state, b)?;
                self.pointer_distance(state, a, b, *scale)?
            }
            Expr::Compare(..) | Expr::Overflows(..) => {
                let holds = self.condition(state, expr)?;
                match self.prover.decide(state.path, holds) {
                    Some(true) => Term::ONE,
                    Some(false) => Term::ZERO,
                    None => self.prover.terms.indicator(holds),
                }
            }
            Expr::Bits(op, ty, a, b) => {
                let a = self.value(state, a)?;
                let b = self.value(state, b)?;
                let result = self.prover.terms.operate(Operator::Bits(*op, *ty), a, b);
                let result = self.settle(state, result)?;
                state.path = self.prover.pin(state.path, result, Range::of(*ty))?;
                result
            }
            Expr::Complement(ty, a) => {
                let a = self.value(state, a)?;
                let ones = if ty.signed { (-1).into() } else { ty.highest() };
                let ones = self.prover.terms.big(&ones);
                self.prover.terms.sub(ones, a)
            }
            Expr::Convert(from, to, a) => {
                let a = self.value(state, a)?;
                self.convert(state, a, *from, *to)
            }
            Expr::Wrapping(op, ty, a, b) => {
                let exact = self.exact(state, *op, a, b)?;
                self.prover.wrap(state.path, *ty, exact)
            }
            Expr::Select(test, yes, no) => {
                let test = self.condition(state, test)?;
                let test = self.prover.decide(state.path, test).map_or(test, Term::truth);
                let yes = self.value(state, yes)?;
                let no = self.value(state, no)?;
                self.prover.terms.choose(test, yes, no)
            }
        })
    }

    fn move_pointer(&mut self, pointer: Term, mut index: Term, scale: i64) -> Term {
        let terms = &mut self.prover.terms;
        // An index that was computed from pointers must not hide which object this one is in.
        let is_address = |&(atom, factor): &(Term, i128)| {
            terms.info(atom).sort == Sort::Pointer || factor.unsigned_abs() >= HUGE_COEFFICIENT
        };
        if terms.linear(index).parts.iter().any(is_address) {
            index = terms.opaque(index, Sort::Int);
        }
        let moved = terms.add_scaled(pointer, index, scale.into());
        if terms.base(moved) == terms.base(pointer) { moved } else { pointer }
    }

    fn pointer_distance(&mut self, state: &mut State, a: Term, b: Term, scale: i64) -> Result<Term, Unreachable> {
        let bytes = self.prover.terms.sub(a, b);
        let scale = self.prover.terms.int(scale.into());
        let fits = self.prover.terms.fits(bytes, IntType::signed(self.program.target.pointer));
        state.path = self.prover.assume(state.path, fits)?;
        let distance = self.prover.terms.operate(Operator::Div, bytes, scale);
        self.settle(state, distance)
    }

    fn settle(&mut self, state: &mut State, term: Term) -> Result<Term, Unreachable> {
        let (path, term) = self.prover.settle(state.path, term)?;
        state.path = path;
        Ok(term)
    }

    fn exact(&mut self, state: &mut State, op: Op, a: &Expr, b: &Expr) -> Result<Term, Unreachable> {
        let a = self.value(state, a)?;
        let b = self.value(state, b)?;
        let op = match op {
            Op::Add => Arith::Add,
            Op::Sub => Arith::Sub,
            _ => Arith::Mul,
        };
        Ok(self.prover.terms.arith(op, a, b))
    }

    /// The fact that an expression is not zero.
    pub fn condition(&mut self, state: &mut State, expr: &Expr) -> Result<Term, Unreachable> {
        match expr {
            Expr::Compare(_, Scalar::Float(_), ..) => {
                let holds = self.unknown_because(state, Scalar::Int(IntType::BOOL), Reason::Float);
                Ok(self.prover.terms.is_nonzero(holds))
            }
            Expr::Compare(op, _, a, b) => {
                let a = self.value(state, a)?;
                let b = self.value(state, b)?;
                Ok(self.prover.terms.compare(*op, a, b))
            }
            Expr::Overflows(op, ty, a, b) => {
                let exact = self.exact(state, *op, a, b)?;
                let fits = self.prover.terms.fits(exact, *ty);
                Ok(self.prover.terms.not(fits))
            }
            _ => {
                let value = self.value(state, expr)?;
                Ok(self.prover.terms.is_nonzero(value))
            }
        }
    }

    pub(super) fn convert(&mut self, state: &mut State, value: Term, from: Scalar, to: Scalar) -> Term {
        let address = self.program.target.size_type();
        match (from, to) {
            _ if from == to => value,
            (_, Scalar::Float(_)) => Term::ZERO,
            (Scalar::Float(_), _) => self.unknown_because(state, to, Reason::Float),
            (Scalar::Pointer, Scalar::Int(to)) if to.includes(address) => {
                self.note_range(state, value, address);
                value
            }
            (_, Scalar::Int(to)) => {
                let wrapped = self.prover.wrap(state.path, to, value);
                self.note_range(state, wrapped, to);
                wrapped
            }
            (_, Scalar::Pointer) => {
                let wrapped = self.prover.wrap(state.path, address, value);
                self.prover.terms.opaque(wrapped, Sort::Pointer)
            }
        }
    }

    /// The paper's CALL rule, for a primitive's contract.
    pub fn primitive(&mut self, state: &mut State, primitive: &Primitive) -> Result<(), Unreachable> {
        let Primitive { result, op, ty, ref args, domain, overflow, wraps, wrapped } = *primitive;
        let meaning =
            self.meanings.entry((op, ty)).or_insert_with(|| self.knowledge.primitives.meaning(op, ty)).clone();
        let mut operands = SmallVec::new();
        for (operand, _) in args {
            operands.push(self.value(state, operand)?);
        }
        let mut env = Env::of_arguments(operands);
        let is_defined = self.spec(&mut env, &meaning.domain);
        if is_defined != Term::TRUE || domain.is_some() {
            self.check(state.path, domain, is_defined);
            self.assume_new(state, is_defined)?;
        }
        let exact = self.spec(&mut env, &meaning.value);
        let fits = self.spec(&mut env, &meaning.fits);
        let mut value = self.settle(state, exact)?;
        let holds = self.check(state.path, overflow, fits);
        if !holds && (wraps || self.in_ioc()) {
            value = self.prover.terms.wrap(ty, value);
        } else {
            // An overflow is undefined, so the executions that go on had none.
            self.assume_new(state, fits)?;
            state.path = self.prover.pin(state.path, value, Range::of(ty))?;
        }
        if let Some(flag) = wrapped {
            let fails = if holds { Term::FALSE } else { self.prover.terms.not(fits) };
            let fails = self.prover.terms.indicator(fails);
            self.set(state, flag, fails);
        }
        self.set(state, result, value);
        Ok(())
    }

    fn assume_new(&mut self, state: &mut State, fact: Term) -> Result<(), Unreachable> {
        if self.prover.decide(state.path, fact) != Some(true) {
            state.path = self.prover.assume(state.path, fact)?;
        }
        Ok(())
    }
}
