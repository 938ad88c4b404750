//! Calls without a contract: by inlining, by summary, or by knowing nothing.

use super::engine::Engine;
use super::facts::{Bounds, Reason};
use super::memory::Origin;
use super::state::State;
use crate::core::{Call, Object, Scalar, Sym, Var};
use crate::logic::range::Range;
use crate::logic::term::Term;
use fixedbitset::FixedBitSet;

/// Relations are kept between this many integer parameters.
const RELATED_PARAMS: usize = 5;

pub type Results = Vec<(State, Option<Term>)>;

impl<'p> Engine<'p> {
    pub(super) fn call(&mut self, mut state: State, call: &'p Call) -> Results {
        let arguments: Option<Vec<Term>> =
            call.args.iter().map(|(argument, _)| self.value(&mut state, argument)).collect();
        let Some((arguments, pointer)) =
            arguments.zip(call.direct().map_or_else(|| self.value(&mut state, &call.callee), |_| Some(Term::ZERO)))
        else {
            return Vec::new();
        };
        let Some(targets) = call.known_targets() else {
            self.apply_effects(&mut state, self.program.indirect_effects());
            return vec![(state, None)];
        };
        if let [only] = targets {
            return self.call_function(state, call, *only, &arguments);
        }
        let mut results = Vec::new();
        for &target in targets {
            let address = self.address(Object::Function(target));
            let is_other = matches!(self.history.objects.get(&pointer).map(|object| object.origin),
                Some(Origin::Function(sym)) if sym != target);
            let is_it = if is_other { Term::FALSE } else { self.prover.terms.eq(pointer, address) };
            if let Some(path) = self.prover.assume(state.path, is_it) {
                results.extend(self.call_function(state.on(path), call, target, &arguments));
            }
        }
        self.merge_results(results, &state, call)
    }

    /// Merges the states after a call, and gives them the caller's registers back.
    pub(super) fn merge_results(&mut self, results: Results, caller: &State, call: &Call) -> Results {
        let ty = call.result.map(|var| self.body().type_of(var));
        let with_result = |(mut state, value): (State, Option<Term>)| {
            state.registers = ty.map(|ty| value.unwrap_or_else(|| self.fresh(&mut state, ty))).into_iter().collect();
            state
        };
        let states = results.into_iter().map(with_result).collect();
        let restore = |state: State| {
            let value = state.registers.first().copied();
            (State { registers: caller.registers.clone(), marks: caller.marks.clone(), ..state }, value)
        };
        self.merge(states, None::<&FixedBitSet>).into_iter().map(restore).collect()
    }

    /// Converts arguments as a call without a prototype would. A missing one has any value.
    pub(super) fn pass(
        &mut self,
        state: &mut State,
        call: &Call,
        arguments: &[Term],
        params: impl Iterator<Item = Scalar>,
    ) -> Vec<Term> {
        let pass = |(index, to): (usize, Scalar)| match (call.args.get(index), to) {
            (Some((_, from)), _) if self.is_passed_whole(*from, to) => self.convert(state, arguments[index], *from, to),
            _ => self.fresh(state, to),
        };
        params.enumerate().map(pass).collect()
    }

    /// An `int` where the callee expects a `long` leaves the upper half to chance.
    pub(super) fn is_passed_whole(&self, from: Scalar, to: Scalar) -> bool {
        let bits = |ty: Scalar| ty.int().map_or(self.program.target.pointer, |ty| ty.bits.max(self.program.target.int));
        from == to || !matches!(from, Scalar::Float(_)) && bits(from) >= bits(to)
    }

    pub(super) fn take_result(
        &mut self,
        state: &mut State,
        call: &Call,
        value: Option<Term>,
        from: Option<Scalar>,
    ) -> Option<Term> {
        let to = self.body().type_of(call.result?);
        let from = from.filter(|from| self.is_passed_whole(*from, to))?;
        Some(self.convert(state, value?, from, to))
    }

    fn call_function(&mut self, mut state: State, call: &'p Call, sym: Sym, arguments: &[Term]) -> Results {
        if let Some(contract) = self.program.contract(sym) {
            return self.call_by_contract(state, call, sym, contract, arguments);
        }
        let Some(callee) = self.program.analysed(sym) else {
            self.program.unlisted_effects(sym).into_iter().for_each(|effects| self.apply_effects(&mut state, effects));
            let result = call.result.map(|var| self.fresh(&mut state, self.body().type_of(var)));
            self.causes.extend(result.map(|result| (result, Reason::Result(sym))));
            return vec![(state, result)];
        };
        let body = &self.program.functions[callee].body;
        let arguments = self.pass(&mut state, call, arguments, (0..body.params).map(|param| body.type_of(Var(param))));
        let mut results = if self.knowledge.inlined[callee] {
            self.run_body(callee, State { marks: Vec::new(), ..state.clone() }, &arguments, Vec::new())
        } else {
            self.note_context(&state, callee, &arguments);
            let mut after = state.clone();
            self.apply_effects(&mut after, &self.program.linkage[callee].effects);
            let result = body.result.map(|ty| self.fresh(&mut after, ty));
            self.causes.extend(result.map(|result| (result, Reason::Result(sym))));
            self.assume_summary(&mut after, callee, &arguments, result).map(|()| (after, result)).into_iter().collect()
        };
        for (state, value) in &mut results {
            *value = self.take_result(state, call, *value, body.result);
        }
        self.merge_results(results, &state, call)
    }

    fn related(&self, function: usize, arguments: &[Term]) -> Vec<Term> {
        let body = &self.program.functions[function].body;
        let integers = (0..body.params).filter(|param| body.type_of(Var(*param)).int().is_some());
        integers.take(RELATED_PARAMS).filter_map(|param| arguments.get(param as usize).copied()).collect()
    }

    /// What a context bounds: each argument, the differences between integers, and how far pointers reach.
    pub(super) fn context_forms(&mut self, function: usize, arguments: &[Term]) -> Vec<Term> {
        let (mut forms, related) = (arguments.to_vec(), self.related(function, arguments));
        for (index, &a) in related.iter().enumerate() {
            forms.extend(related[..index].iter().map(|&b| self.prover.terms.sub(a, b)).collect::<Vec<_>>());
        }
        let body = &self.program.functions[function].body;
        let pointers =
            (0..body.params).zip(arguments).filter(|(param, _)| body.type_of(Var(*param)) == Scalar::Pointer);
        forms.extend(pointers.map(|(_, pointer)| self.reach(*pointer)));
        forms
    }

    /// What a summary bounds: the result, then how far it is from each integer argument and from its
    /// positive part, which bounds the depth of a recursion that counts it down.
    fn summary_forms(&mut self, function: usize, arguments: &[Term], result: Term) -> Vec<Term> {
        let mut forms = vec![result];
        if self.program.functions[function].body.result.and_then(Scalar::int).is_some() {
            for argument in self.related(function, arguments) {
                let terms = &mut self.prover.terms;
                let positive = terms.max(argument, Term::ZERO);
                forms.push(terms.sub(result, argument));
                forms.extend(self.knowledge.is_recursive[function].then(|| terms.sub(result, positive)));
            }
        }
        forms
    }

    fn bounds_of(&mut self, state: &State, forms: &[Term]) -> Bounds {
        let range = |&form: &Term| {
            if self.prover.terms.base(form).is_some() {
                self.prover.range(state.path, form)
            } else {
                self.prover.tight(state.path, form)
            }
        };
        let ranges: Vec<Range> = forms.iter().map(range).collect();
        if ranges.iter().any(|range| range.is_empty()) { Bounds::Never } else { Bounds::Within(ranges) }
    }

    pub(super) fn assume_bounds(&mut self, state: &mut State, forms: &[Term], bounds: &Bounds) -> Option<()> {
        let Bounds::Within(ranges) = bounds else { return None };
        for (&form, &range) in forms.iter().zip(ranges) {
            if self.prover.range(state.path, form).meet(range) != self.prover.range(state.path, form) {
                state.path = self.prover.bound(state.path, &[(form, range)], true)?;
            }
        }
        Some(())
    }

    fn note_context(&mut self, state: &State, callee: usize, arguments: &[Term]) {
        if self.quiet || self.knowledge.always_takes_anything(callee) {
            return;
        }
        let forms = self.context_forms(callee, arguments);
        let (context, sym) = (self.bounds_of(state, &forms), self.program.functions[callee].sym);
        let known = self.outcome.contexts.entry(sym).or_insert(Bounds::Never);
        *known = known.join(&context);
    }

    pub(super) fn note_return(&mut self, function: usize, state: &State, arguments: &[Term], result: Option<Term>) {
        let forms = result.map(|result| self.summary_forms(function, arguments, result)).unwrap_or_default();
        self.outcome.summary = self.bounds_of(state, &forms).join(&self.outcome.summary);
    }

    pub(super) fn assume_summary(
        &mut self,
        state: &mut State,
        callee: usize,
        arguments: &[Term],
        result: Option<Term>,
    ) -> Option<()> {
        let forms = result.map(|result| self.summary_forms(callee, arguments, result)).unwrap_or_default();
        self.assume_bounds(state, &forms, &(self.summary_of)(callee))
    }
}
