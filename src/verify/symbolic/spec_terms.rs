//! Evaluates the pure parts of contracts to terms.

use super::memory::Symbol;
use super::{Context, Env, Origin, State, UNSET};
use crate::core::{Access, Comparison, Init, IntType, Label, LogicFunction, Scalar, Sort, Spec, Sym, Var};
use crate::logic::range::Range;
use crate::logic::term::{Operator, Term};
use std::rc::Rc;

/// Logic functions expand to this depth, and a recursive one unfolds once.
pub(super) const EXPANSION_DEPTH: u32 = 12;

impl<'p> Context<'p> {
    /// For an annotation in the running function.
    pub fn frame_env(&self) -> Env<'p> {
        let declared = &self.body().logicals;
        let mut logicals = self.frame().logicals.clone();
        logicals.resize(declared.len(), None);
        Env { declared, logicals, labels: vec![(Label::Pre, self.frame().entry.clone())], ..Env::default() }
    }

    pub fn fresh_logical(&mut self, env: &mut Env, index: u32) -> Term {
        let sort = env.declared[index as usize].sort;
        let range = if sort == Sort::Pointer { self.range_of(Scalar::Pointer) } else { Range::ALL };
        *env.logicals[index as usize].insert(self.prover.terms.var_of(sort, range))
    }

    /// A value that nothing is known of. Under a quantifier it may differ from one instance to the next.
    fn unknown(&mut self) -> Term {
        let mut value = self.prover.terms.var(Range::ALL);
        for &bound in &self.quantified {
            let function = self.history.symbol(Symbol::Valid);
            value = self.prover.terms.apply(function, &[bound, Term::ZERO, value], Sort::Int, Range::ALL, 0);
        }
        value
    }

    pub(super) fn specs(&mut self, env: &mut Env<'p>, all: &[Spec]) -> Vec<Term> {
        all.iter().map(|spec| self.spec(env, spec)).collect()
    }

    pub fn spec(&mut self, env: &mut Env<'p>, spec: &Spec) -> Term {
        match spec {
            Spec::Int(value) => self.prover.terms.big(value),
            Spec::Bool(holds) => Term::truth(*holds),
            Spec::Infinity => self.prover.infinity.unwrap_or_else(|| self.unknown()),
            Spec::Var(var) => self.variable(env, *var).unwrap_or_else(|| self.unknown()),
            Spec::Result => env.result.unwrap_or_else(|| self.unknown()),
            Spec::Logical(index) => env.logicals[*index as usize].unwrap_or_else(|| self.fresh_logical(env, *index)),
            Spec::Addr(object) => self.address(*object),
            Spec::Load(addr, access) => match (self.spec(env, addr), env.here.clone()) {
                (addr, Some(state)) if !access.volatile => self.peek(&state, addr, *access),
                _ => self.unknown(),
            },
            Spec::At(label, inner) => {
                let there = env.state_at(*label);
                let outer = std::mem::replace(&mut env.here, there);
                let value = self.spec(env, inner);
                env.here = outer;
                value
            }
            Spec::Arith(op, a, b) => {
                let a = self.spec(env, a);
                let b = self.spec(env, b);
                self.prover.terms.arith(*op, a, b)
            }
            Spec::Bits(op, ty, a, b) => {
                let a = self.spec(env, a);
                let b = self.spec(env, b);
                self.prover.terms.operate(Operator::Bits(*op, *ty), a, b)
            }
            Spec::Wrap(ty, inner) => {
                let inner = self.spec(env, inner);
                self.prover.terms.wrap(*ty, inner)
            }
            Spec::Compare(op, a, b) => {
                let a = self.spec(env, a);
                let b = self.spec(env, b);
                self.prover.terms.compare(*op, a, b)
            }
            Spec::Not(inner) => {
                // A claim may pass over extents that are not known. The denial of one that is assumed may not.
                let position = if env.proving == Some(true) { Some(false) } else { None };
                let inner = self.in_position(env, position, inner);
                self.prover.terms.not(inner)
            }
            Spec::And(all) => {
                let all = self.specs(env, all);
                self.prover.terms.all(all)
            }
            Spec::Or(all) if self.separates_objects(env, all) => Term::TRUE,
            Spec::Or(all) => {
                let all = self.specs(env, all);
                self.prover.terms.any(all)
            }
            Spec::If(test, yes, no) => match self.in_position(env, None, test) {
                Term::TRUE => self.spec(env, yes),
                Term::FALSE => self.spec(env, no),
                test => {
                    let yes = self.spec(env, yes);
                    let no = self.spec(env, no);
                    self.prover.terms.choose(test, yes, no)
                }
            },
            Spec::Forall(vars, body) => self.for_all(env, vars, body),
            Spec::Let(var, value, body) => {
                env.logicals[*var as usize] = Some(self.spec(env, value));
                let body = self.spec(env, body);
                env.logicals[*var as usize] = None;
                body
            }
            Spec::Apply(sym, labels, arguments) => {
                let arguments = self.specs(env, arguments);
                self.apply(env, *sym, labels, &arguments)
            }
            Spec::Set(op, sort, operands) => {
                let operands = self.specs(env, operands);
                self.prover.terms.set(*op, *sort, &operands)
            }
            Spec::Valid(region) => self.is_valid(env, region),
            Spec::Fresh(pointer, bytes) => {
                let pointer = self.spec(env, pointer);
                let bytes = self.spec(env, bytes);
                self.is_fresh(env, pointer, bytes)
            }
            // `learn_extents` gives these their meaning where they are assumed.
            Spec::Copied(..) | Spec::Filled(..) if env.proving == Some(false) => Term::TRUE,
            Spec::Copied(..) | Spec::Filled(..) => self.unknown_fact(Term::ZERO, Term::ZERO),
            Spec::Strlen(text) | Spec::Decimal(text) => {
                let text = self.spec(env, text);
                self.text_property(env, text, matches!(spec, Spec::Strlen(_)))
            }
        }
    }

    fn in_position(&mut self, env: &mut Env<'p>, proving: Option<bool>, spec: &Spec) -> Term {
        let outer = std::mem::replace(&mut env.proving, proving);
        let term = self.spec(env, spec);
        env.proving = outer;
        term
    }

    fn variable(&self, env: &Env, var: Var) -> Option<Term> {
        let value = match &env.arguments {
            Some(arguments) => *arguments.get(var.index())?,
            None => env.here.as_ref()?.register(self.slot(var)?),
        };
        (value != UNSET).then_some(value)
    }

    fn for_all(&mut self, env: &mut Env<'p>, vars: &[u32], body: &Spec) -> Term {
        let mut bound = Vec::new();
        for &var in vars {
            let term = self.prover.terms.bound_var(env.declared[var as usize].sort);
            env.logicals[var as usize] = Some(term);
            bound.push(term);
        }
        let depth = self.quantified.len();
        self.quantified.extend(&bound);
        let body = self.spec(env, body);
        self.quantified.truncate(depth);
        for &var in vars {
            env.logicals[var as usize] = None;
        }
        self.prover.terms.forall(&bound, body)
    }

    /// A fact that nothing is known of, and that may differ with its arguments.
    pub(super) fn unknown_fact(&mut self, a: Term, b: Term) -> Term {
        let function = self.history.symbol(Symbol::Valid);
        let unique = self.unknown();
        let value = self.prover.terms.apply(function, &[a, b, unique], Sort::Int, Range::ALL, 0);
        self.prover.terms.is_nonzero(value)
    }

    /// Whether these are the cases of a `\separated` whose ranges lie in two objects.
    fn separates_objects(&mut self, env: &mut Env<'p>, cases: &[Spec]) -> bool {
        let [Spec::Compare(Comparison::Le, a_end, b_start), Spec::Compare(Comparison::Le, b_end, a_start), _, _] =
            cases
        else {
            return false;
        };
        let bases = [a_start, a_end, b_start, b_end].map(|end| {
            let end = self.spec(env, end);
            self.prover.terms.base(end)
        });
        let [Some(a), also_a, Some(b), also_b] = bases else { return false };
        [also_a, also_b] == [Some(a), Some(b)] && self.are_apart((a, Access::BYTE), (b, Access::BYTE))
    }

    fn text_property(&mut self, env: &mut Env, text: Term, is_length: bool) -> Term {
        let Some(state) = env.here.clone() else { return self.unknown() };
        let memory = self.last_change(state.memory, text);
        if is_length && let Some(length) = self.literal_length(text) {
            return self.prover.terms.int(length as i128);
        }
        // No object is larger than `ptrdiff_t` can count, and a string has its terminator too.
        let room = match self.place_in_array(text) {
            Some((_, size)) if size > 0 && !self.is_specified() => size,
            _ => Range::of(IntType::signed(self.program.target.pointer)).hi,
        };
        let symbol = if is_length { Symbol::Strlen(memory) } else { Symbol::Decimal(memory) };
        let range = if is_length { Range::new(0, room - 1) } else { Range::ALL };
        let function = self.history.symbol(symbol);
        self.prover.terms.apply(function, &[text], Sort::Int, range, self.history.birth(memory))
    }

    fn literal_length(&self, text: Term) -> Option<usize> {
        let Origin::Global(sym) = self.origin_of(text)? else { return None };
        let Init::Text(bytes) = self.program.globals.get(&sym)?.init.as_ref()? else { return None };
        let offset = self.prover.terms.distance(text, self.prover.terms.base(text)?)?;
        let rest = bytes.get(usize::try_from(offset).ok()?..)?;
        Some(rest.iter().take_while(|byte| **byte != 0).count())
    }

    fn apply(&mut self, env: &mut Env<'p>, sym: Sym, labels: &[Label], arguments: &[Term]) -> Term {
        let Some(function) = self.program.logic_function(sym) else { return self.unknown() };
        let states: Vec<Option<Rc<State>>> = if labels.is_empty() {
            vec![env.here.clone()]
        } else {
            labels.iter().map(|label| env.state_at(*label)).collect()
        };
        let mut inner = Env::over(&function.logicals, arguments);
        for (position, state) in (0..).zip(&states) {
            if let Some(state) = state {
                inner.labels.push((Label::Param(position), state.clone()));
            }
        }
        inner.here = states[0].clone();
        inner.depth = env.depth + 1;
        inner.unfolding = env.unfolding || function.recursive;
        let body = function.body.as_ref().filter(|_| env.depth < EXPANSION_DEPTH);
        if let Some(body) = body
            && !function.recursive
        {
            inner.proving = if function.is_condition { env.proving } else { None };
            let value = self.spec(&mut inner, body);
            env.side_facts.append(&mut inner.side_facts);
            env.skipped_extent |= inner.skipped_extent;
            env.checked_extent |= inner.checked_extent;
            return value;
        }
        let Some(value) = self.uninterpreted(sym, function, &states, arguments) else {
            return if function.is_condition { self.unknown_fact(Term::ZERO, Term::ZERO) } else { self.unknown() };
        };
        if let Some(body) = body
            && !env.unfolding
            && !self.prover.terms.info(value).open
        {
            let mut unfolded = self.spec(&mut inner, body);
            let mut folded = value;
            if function.is_condition {
                folded = self.prover.terms.indicator(folded);
                unfolded = self.prover.terms.indicator(unfolded);
            }
            env.side_facts.push(self.prover.terms.eq(folded, unfolded));
        }
        value
    }

    /// A logic function's value as a function of its arguments and of the memories that it may read.
    fn uninterpreted(
        &mut self,
        sym: Sym,
        function: &LogicFunction,
        states: &[Option<Rc<State>>],
        arguments: &[Term],
    ) -> Option<Term> {
        let mut memories = [None; 2];
        if states.len() > memories.len() {
            return None;
        }
        if reads_memory(sym, function, arguments) {
            for (memory, state) in memories.iter_mut().zip(states) {
                *memory = Some(state.as_ref()?.memory);
            }
        }
        let birth = memories.iter().flatten().map(|memory| self.history.birth(*memory)).max().unwrap_or(0);
        let symbol = self.history.symbol(Symbol::Logic(sym, memories));
        let value = self.prover.terms.apply(symbol, arguments, function.sort, Range::ALL, birth);
        Some(if function.is_condition { self.prover.terms.is_nonzero(value) } else { value })
    }
}

fn reads_memory(sym: Sym, function: &LogicFunction, arguments: &[Term]) -> bool {
    let Some(body) = &function.body else {
        let takes_pointer = function.logicals.iter().any(|logical| logical.sort == Sort::Pointer);
        return function.reads || takes_pointer || function.recursive || arguments.is_empty();
    };
    body.any(|part| match part {
        Spec::Load(..) | Spec::Strlen(_) | Spec::Decimal(_) | Spec::Valid(_) => true,
        Spec::Apply(other, ..) => *other != sym,
        _ => false,
    })
}
