//! Evaluates expressions and primitives to terms, and makes stores.

use super::engine::Engine;
use super::facts::{Goal, Reason, Status};
use super::memory::{Area, Origin, Write};
use super::specs::Env;
use super::state::State;
use crate::core::{Access, Arith, Expr, IntType, Object, Op, Primitive, Scalar, Sort, Sym};
use crate::link::effects::Effects;
use crate::logic::range::Range;
use crate::logic::term::{Operator, Term};
use std::sync::Arc;

impl<'p> Engine<'p> {
    /// Gives `None` if the state turns out to be impossible.
    pub(super) fn value(&mut self, state: &mut State, expr: &Expr) -> Option<Term> {
        Some(match expr {
            Expr::Int(value) => self.prover.terms.int(*value),
            Expr::Float(_) | Expr::FloatOp(..) => Term::ZERO,
            Expr::Var(var) => self.get(state, *var),
            Expr::Addr(object) => self.address(*object),
            Expr::Offset(pointer, index, scale) => {
                let (pointer, mut index) = (self.value(state, pointer)?, self.value(state, index)?);
                let terms = &mut self.prover.terms;
                // An index that was computed from pointers must not hide which object this one is in.
                if terms
                    .linear(index)
                    .parts
                    .iter()
                    .any(|part| terms.info(part.0).sort == Sort::Pointer || part.1.unsigned_abs() >> 56 != 0)
                {
                    index = terms.opaque(index, Sort::Int);
                }
                let moved = terms.add_scaled(pointer, index, (*scale).into());
                if terms.base(moved) == terms.base(pointer) { moved } else { pointer }
            }
            Expr::Distance(a, b, scale) => {
                let (a, b) = (self.value(state, a)?, self.value(state, b)?);
                let (bytes, scale) = (self.prover.terms.sub(a, b), self.prover.terms.int((*scale).into()));
                let fits = self.prover.terms.fits(bytes, IntType::signed(self.program.target.pointer));
                state.path = self.prover.assume(state.path, fits)?;
                let distance = self.prover.terms.operate(Operator::Div, bytes, scale);
                self.settle(state, distance)?
            }
            Expr::Compare(..) | Expr::Overflows(..) => {
                let holds = self.condition(state, expr)?;
                self.prover.decide(state.path, holds).map_or_else(
                    || self.prover.terms.indicator(holds),
                    |holds| if holds { Term::ONE } else { Term::ZERO },
                )
            }
            Expr::Bits(op, ty, a, b) => {
                let (a, b) = (self.value(state, a)?, self.value(state, b)?);
                let result = self.prover.terms.operate(Operator::Bits(*op, *ty), a, b);
                let result = self.settle(state, result)?;
                state.path = self.prover.pin(state.path, result, Range::of(*ty))?;
                result
            }
            Expr::Complement(ty, a) => {
                let (a, ones) =
                    (self.value(state, a)?, self.prover.terms.big(&if ty.signed { (-1).into() } else { ty.highest() }));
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
                let (yes, no) = (self.value(state, yes)?, self.value(state, no)?);
                self.prover.terms.choose(test, yes, no)
            }
        })
    }

    fn settle(&mut self, state: &mut State, term: Term) -> Option<Term> {
        let (path, term) = self.prover.settle(state.path, term)?;
        state.path = path;
        Some(term)
    }

    fn exact(&mut self, state: &mut State, op: Op, a: &Expr, b: &Expr) -> Option<Term> {
        let (a, b) = (self.value(state, a)?, self.value(state, b)?);
        let op = if op == Op::Add {
            Arith::Add
        } else if op == Op::Sub {
            Arith::Sub
        } else {
            Arith::Mul
        };
        Some(self.prover.terms.arith(op, a, b))
    }

    /// The fact that an expression is not zero.
    pub(super) fn condition(&mut self, state: &mut State, expr: &Expr) -> Option<Term> {
        let value = match expr {
            Expr::Compare(_, Scalar::Float(_), ..) => {
                self.convert(state, Term::ZERO, Scalar::Float(64), Scalar::Int(IntType::BOOL))
            }
            Expr::Compare(op, _, a, b) => {
                let (a, b) = (self.value(state, a)?, self.value(state, b)?);
                return Some(self.prover.terms.compare(*op, a, b));
            }
            Expr::Overflows(op, ty, a, b) => {
                let exact = self.exact(state, *op, a, b)?;
                let fits = self.prover.terms.fits(exact, *ty);
                return Some(self.prover.terms.not(fits));
            }
            _ => self.value(state, expr)?,
        };
        Some(self.prover.terms.is_nonzero(value))
    }

    pub(super) fn convert(&mut self, state: &mut State, value: Term, from: Scalar, to: Scalar) -> Term {
        let address = self.program.target.size_type();
        match (from, to) {
            _ if from == to => value,
            (_, Scalar::Float(_)) => Term::ZERO,
            (Scalar::Float(_), _) => {
                let any = self.fresh(state, to);
                self.causes.insert(any, Reason::Float);
                any
            }
            (Scalar::Pointer, Scalar::Int(to)) if to.includes(address) => {
                state.path = self.prover.pin(state.path, value, Range::of(address)).unwrap_or(state.path);
                value
            }
            (_, Scalar::Int(to)) => {
                let wrapped = self.prover.wrap(state.path, to, value);
                state.path = self.prover.pin(state.path, wrapped, Range::of(to)).unwrap_or(state.path);
                wrapped
            }
            (_, Scalar::Pointer) => {
                let wrapped = self.prover.wrap(state.path, address, value);
                self.prover.terms.opaque(wrapped, Sort::Pointer)
            }
        }
    }

    /// The paper's CALL rule, for a primitive's contract.
    pub(super) fn primitive(&mut self, state: &mut State, primitive: &Primitive) -> Option<()> {
        let Primitive { result, op, ty, ref args, domain, overflow, wraps, wrapped } = *primitive;
        let meaning =
            self.meanings.entry((op, ty)).or_insert_with(|| self.knowledge.primitives.meaning(op, ty)).clone();
        let mut env =
            Env::of_arguments(args.iter().map(|(operand, _)| self.value(state, operand)).collect::<Option<_>>()?);
        let is_defined = self.spec(&mut env, &meaning.domain);
        if is_defined != Term::TRUE || domain.is_some() {
            self.check(state.path, domain, is_defined);
            self.assume_new(state, is_defined)?;
        }
        let (value, fits) = (self.spec(&mut env, &meaning.value), self.spec(&mut env, &meaning.fits));
        let mut value = self.settle(state, value)?;
        let holds = self.check(state.path, overflow, fits);
        if holds || !(wraps || self.in_ioc) {
            self.assume_new(state, fits)?;
            state.path = self.prover.pin(state.path, value, Range::of(ty))?;
        } else {
            value = self.prover.terms.wrap(ty, value);
        }
        if let Some(flag) = wrapped {
            let fails = if holds { Term::FALSE } else { self.prover.terms.not(fits) };
            let fails = self.prover.terms.indicator(fails);
            self.set(state, flag, fails);
        }
        self.set(state, result, value);
        Some(())
    }

    fn assume_new(&mut self, state: &mut State, fact: Term) -> Option<()> {
        if self.prover.decide(state.path, fact) != Some(true) {
            state.path = self.prover.assume(state.path, fact)?;
        }
        Some(())
    }

    /// A store that is not known to be to owned heap.
    pub(super) fn store(&mut self, state: &mut State, addr: Term, access: Access, value: Term) {
        self.before_store(state, addr, access, value);
        self.strays += u32::from(self.object_at(addr).is_none());
        self.disturb(state, Write::Store(addr, access, value));
    }

    pub(super) fn before_store(&mut self, state: &State, addr: Term, access: Access, value: Term) {
        self.note_store(state, addr, access, value);
        if !self.permits.is_empty() {
            let area = self.area(addr, access.bytes(), access);
            self.check_permits(state, Some(area));
        }
    }

    /// A write of the given areas that is no plain store.
    pub(super) fn overwrite(&mut self, state: &mut State, write: Write, areas: &[Area]) {
        for &area in areas {
            self.note_overwrite(area);
            self.check_permits(state, Some(area));
        }
        if !self.overwrite_owned(state, &write, areas) {
            self.strays += u32::from(areas.iter().any(|area| self.object_at(area.start).is_none()));
            self.disturb(state, write);
        }
    }

    pub(super) fn apply_effects(&mut self, state: &mut State, effects: &Arc<Effects>) {
        if **effects == Effects::default() {
            return;
        }
        let is_visible = |sym: &Sym| self.program.globals.get(sym).is_none_or(|global| !global.system);
        if effects.has_pointer_writes() {
            self.strays += 1;
            self.check_permits(state, None);
        } else if !self.permits.is_empty() {
            for sym in effects.globals.iter().copied().filter(is_visible).collect::<Vec<_>>() {
                let addr = self.address(Object::Global(sym));
                let area = self
                    .program
                    .globals
                    .get(&sym)
                    .and_then(|global| global.bytes)
                    .map(|bytes| self.area(addr, bytes, Access::BYTE));
                self.check_permits(state, area);
            }
        }
        self.disturb(state, Write::Effects(effects.clone(), 0, None));
    }

    /// Checks a write, to an area or to who knows where, against the `assigns` clauses in force.
    pub(super) fn check_permits(&mut self, state: &State, area: Option<Area>) {
        for index in 0..self.permits.len() {
            let permit = &self.permits[index];
            let (key, allowed) = (permit.check, permit.areas.clone());
            let is_free = area.and_then(|area| self.object_at(area.start)).is_some_and(|object| match object.origin {
                Origin::Global(sym) => self.program.globals.get(&sym).is_some_and(|global| global.system),
                Origin::Local(serial, local) if serial == permit.free_locals.0 => permit.free_locals.1.contains(&local),
                _ => object.birth > permit.birth,
            });
            if is_free || self.in_ioc || self.goal(key) != Goal::Prove || self.has_failed(key) {
                continue;
            }
            let terms = &mut self.prover.terms;
            let mut ways: Vec<Term> = area.iter().map(|area| terms.le(area.end, area.start)).collect();
            for (area, outer) in area.iter().flat_map(|area| allowed.iter().map(move |outer| (area, outer))) {
                let bounds = vec![terms.le(outer.start, area.start), terms.le(area.end, outer.end)];
                ways.push(terms.all(bounds));
            }
            let is_allowed = terms.any(ways);
            let status = if self.prover.proves(state.path, is_allowed) {
                Status::Proved
            } else {
                Status::Open { reason: Reason::Missing("a write lies within the clause".to_owned()), always: false }
            };
            self.record(key, status);
        }
    }
}
