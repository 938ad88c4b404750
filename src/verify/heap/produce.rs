//! Adds a formula to a state, and unfolds predicates.

use super::Heap;
use crate::core::{Atom, Comparison, Disjunct, Formula, Scalar, SetOp, Sort, Spec};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::symbolic::{Chunk, Env, State};

/// Unions and quantifiers would slow every later query, so only unfolding brings them in.
pub(super) fn is_heavy(spec: &Spec) -> bool {
    spec.any(|part| matches!(part, Spec::Forall(..) | Spec::Set(SetOp::Union, ..)))
}

impl<'p> Heap<'_, 'p> {
    /// The cases in which the formula can hold.
    pub fn produce(&mut self, state: State, formula: &'p Formula, env: Env<'p>) -> Vec<(State, Env<'p>)> {
        formula
            .0
            .iter()
            .filter_map(|disjunct| self.produce_disjunct(state.clone(), disjunct, env.clone()).ok())
            .collect()
    }

    pub fn produce_disjunct(
        &mut self,
        mut state: State,
        disjunct: &'p Disjunct,
        mut env: Env<'p>,
    ) -> Result<(State, Env<'p>), Unreachable> {
        env.proving = Some(false);
        let mut facts = Vec::new();
        env = env.at(&state);
        self.bind_by_equations(&mut env, disjunct);
        for (atom, _) in &disjunct.heap {
            let chunk = self.chunk(&mut env, atom, &mut facts);
            facts.push(self.chunk_facts(&state, &chunk, true));
            state.chunks.push(chunk);
        }
        if !disjunct.heap.is_empty() {
            env = env.at(&state);
        }
        for (spec, _) in &disjunct.pure {
            facts.push(self.cx.learn_extents(&mut env, &mut state, spec));
            facts.push(self.cx.spec(&mut env, spec));
        }
        facts.append(&mut env.side_facts);
        let fact = self.cx.prover.terms.all(facts);
        state.path = self.cx.prover.assume_by_cases(state.path, fact)?;
        Ok((state, env))
    }

    /// Gives `v` the value of `e` in `v = e`, so that pointers that are equal are also the same term.
    pub(super) fn bind_by_equations(&mut self, env: &mut Env<'p>, disjunct: &Disjunct) {
        for (spec, _) in &disjunct.pure {
            let Spec::Compare(Comparison::Eq, a, b) = spec else { continue };
            for (var, value) in [(a, b), (b, a)] {
                let is_unbound =
                    |spec: &Spec| matches!(spec, Spec::Logical(index) if env.logicals[*index as usize].is_none());
                if let Spec::Logical(index) = **var
                    && is_unbound(var)
                    && !value
                        .any(|part| is_unbound(part) || matches!(part, Spec::Load(..)) && !disjunct.heap.is_empty())
                {
                    env.logicals[index as usize] = Some(self.cx.spec(env, value));
                }
            }
        }
    }

    /// `facts` gets what cells imply: the ranges of their types, and that their root is not the constant null.
    pub(super) fn chunk(&mut self, env: &mut Env<'p>, atom: &Atom, facts: &mut Vec<Term>) -> Chunk {
        let mut at = |this: &mut Self, root: &Spec, offset: u64| {
            let root = this.cx.spec(env, root);
            facts.push(Term::truth(root != Term::ZERO));
            this.cx.prover.terms.offset(root, offset.into())
        };
        match atom {
            Atom::Cell { root, offset, access, value } => {
                let addr = at(self, root, *offset);
                let sort = if access.ty == Scalar::Pointer { Sort::Pointer } else { Sort::Int };
                let any = |this: &mut Self| this.cx.prover.terms.var_of(sort, this.cx.range_of(access.ty));
                let value = match value {
                    None => any(self),
                    Some(Spec::Logical(index)) if env.logicals[*index as usize].is_none() => {
                        *env.logicals[*index as usize].insert(any(self))
                    }
                    Some(value) => self.cx.spec(env, value),
                };
                facts.extend(access.ty.int().map(|ty| self.cx.prover.terms.fits(value, ty)));
                Chunk::Cell { addr, access: *access, value }
            }
            Atom::Bytes { root, offset, bytes } => {
                Chunk::Bytes { addr: at(self, root, *offset), size: self.cx.prover.terms.int((*bytes).into()) }
            }
            Atom::Instance(sym, arguments) => Chunk::Instance {
                sym: *sym,
                args: arguments.iter().map(|argument| self.cx.spec(env, argument)).collect(),
                smaller: false,
            },
        }
    }

    /// What owning a chunk beside those of the state implies. With `look_inside`, an instance also tells
    /// that one of its cases holds, apart from the heap.
    pub(super) fn chunk_facts(&mut self, state: &State, chunk: &Chunk, look_inside: bool) -> Term {
        let mut facts = Vec::new();
        match chunk {
            Chunk::Cell { addr, .. } | Chunk::Bytes { addr, .. } => {
                let terms = &mut self.cx.prover.terms;
                let base = terms.base(*addr).filter(|base| terms.distance(*addr, *base).is_some());
                facts.extend(base.map(|base| terms.is_nonzero(base)));
                // Structs differ if their first fields do.
                for other in state.chunks.iter().filter(|_| base == Some(*addr)) {
                    if let (Chunk::Cell { addr: there, access: theirs, .. }, Chunk::Cell { access, .. }) =
                        (other, chunk)
                        && access.shift == theirs.shift
                        && access.may_alias(*theirs)
                    {
                        facts.push(terms.compare(Comparison::Ne, *addr, *there));
                    }
                }
            }
            Chunk::Instance { sym, args, .. } => {
                let Some(predicate) = self.cx.program.predicate(*sym) else { return Term::TRUE };
                let env = Env { proving: Some(false), ..Env::over(&predicate.logicals, args) };
                let invariant =
                    predicate.invariant.as_ref().filter(|_| self.cx.knowledge.laws.invariants.contains(sym));
                facts.extend(invariant.map(|invariant| self.cx.spec(&mut env.clone(), invariant)));
                if let Some(body) = predicate.body.as_ref().filter(|_| look_inside) {
                    let cases = body.0.iter().map(|case| self.case_facts(state, case, env.clone())).collect();
                    facts.push(self.cx.prover.terms.any(cases));
                }
            }
        }
        self.cx.prover.terms.all(facts)
    }

    fn case_facts(&mut self, state: &State, case: &'p Disjunct, mut env: Env<'p>) -> Term {
        let mut facts = Vec::new();
        for (atom, _) in &case.heap {
            let chunk = self.chunk(&mut env, atom, &mut facts);
            facts.push(self.chunk_facts(state, &chunk, false));
        }
        for (spec, _) in &case.pure {
            if !is_heavy(spec) {
                facts.push(self.cx.spec(&mut env, spec));
            }
        }
        self.cx.prover.terms.all(facts)
    }

    /// Replaces an instance by each of its cases that is possible. An abstract predicate has none to give.
    pub(super) fn unfold(&mut self, state: &State, index: usize, marks_smaller: bool) -> Option<Vec<State>> {
        let mut rest = state.clone();
        let Chunk::Instance { sym, args, smaller } = rest.chunks.remove(index) else { return None };
        let predicate = self.cx.program.predicate(sym)?;
        let kept = rest.chunks.len();
        let mut cases = Vec::new();
        for (mut case, _) in self.produce(rest, predicate.body.as_ref()?, Env::over(&predicate.logicals, &args)) {
            for chunk in &mut case.chunks[kept..] {
                if let Chunk::Instance { smaller: inner, .. } = chunk {
                    *inner = smaller || marks_smaller;
                }
            }
            cases.push(case);
        }
        if cases.len() > 1 {
            cases.retain(|case| self.cx.prover.confirm_possible(case.path).is_ok());
        }
        Some(cases)
    }
}
