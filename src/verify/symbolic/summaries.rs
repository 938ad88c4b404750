//! Contexts and summaries: bounds on what a function is passed, and on what it returns.

use super::{Context, State};
use crate::core::{FunctionId, Scalar};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::facts::Bounds;

/// Relations are kept between this many integer parameters.
const RELATED_PARAMS: usize = 5;

impl Context<'_> {
    fn related(&self, function: FunctionId, arguments: &[Term]) -> Vec<Term> {
        let body = &self.program.functions[function].body;
        let integers = body.parameters().filter(|param| body.type_of(*param).int().is_some());
        integers.take(RELATED_PARAMS).filter_map(|param| arguments.get(param.index()).copied()).collect()
    }

    /// What a context bounds: each argument, the differences between integers, and how far pointers reach.
    fn context_forms(&mut self, function: FunctionId, arguments: &[Term]) -> Vec<Term> {
        let mut forms = arguments.to_vec();
        let related = self.related(function, arguments);
        for (index, &a) in related.iter().enumerate() {
            for &b in &related[..index] {
                forms.push(self.prover.terms.sub(a, b));
            }
        }
        let body = &self.program.functions[function].body;
        for (param, &argument) in body.parameters().zip(arguments) {
            if body.type_of(param) == Scalar::Pointer {
                forms.push(self.reach(argument));
            }
        }
        forms
    }

    /// What a summary bounds: the result, then how far it is from each integer argument and from its
    /// positive part, which bounds the depth of a recursion that counts it down.
    fn summary_forms(&mut self, function: FunctionId, arguments: &[Term], result: Option<Term>) -> Vec<Term> {
        let Some(result) = result else { return Vec::new() };
        let mut forms = vec![result];
        if self.program.functions[function].body.result.and_then(Scalar::int).is_some() {
            for argument in self.related(function, arguments) {
                let terms = &mut self.prover.terms;
                let positive = terms.max(argument, Term::ZERO);
                forms.push(terms.sub(result, argument));
                if self.knowledge.profiles[function].is_recursive {
                    forms.push(terms.sub(result, positive));
                }
            }
        }
        forms
    }

    fn bounds_of(&mut self, state: &State, forms: &[Term]) -> Bounds {
        let mut ranges = Vec::new();
        for &form in forms {
            let is_pointer = self.prover.terms.base(form).is_some();
            ranges.push(if is_pointer {
                self.prover.range(state.path, form)
            } else {
                self.prover.tight(state.path, form)
            });
        }
        if ranges.iter().any(|range| range.is_empty()) { Bounds::Never } else { Bounds::Within(ranges) }
    }

    fn assume_bounds(&mut self, state: &mut State, forms: &[Term], bounds: &Bounds) -> Result<(), Unreachable> {
        match bounds {
            Bounds::Never => state.path = self.prover.assume(state.path, Term::FALSE)?,
            Bounds::Within(ranges) => {
                for (&form, &range) in forms.iter().zip(ranges) {
                    let known = self.prover.range(state.path, form);
                    if known.meet(range) != known {
                        state.path = self.prover.bound(state.path, &[(form, range)], true)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub fn note_context(&mut self, state: &State, callee: FunctionId, arguments: &[Term]) {
        if self.is_quiet() || self.knowledge.always_takes_anything(callee) {
            return;
        }
        let forms = self.context_forms(callee, arguments);
        let context = self.bounds_of(state, &forms);
        let sym = self.program.functions[callee].sym;
        let known = self.ledger.outcome.contexts.entry(sym).or_insert(Bounds::Never);
        *known = known.join(&context);
    }

    pub fn assume_context(
        &mut self,
        state: &mut State,
        function: FunctionId,
        arguments: &[Term],
        context: &Bounds,
    ) -> Result<(), Unreachable> {
        let forms = self.context_forms(function, arguments);
        self.assume_bounds(state, &forms, context)
    }

    pub fn note_return(&mut self, function: FunctionId, state: &State, arguments: &[Term], result: Option<Term>) {
        let forms = self.summary_forms(function, arguments, result);
        self.ledger.outcome.summary = self.bounds_of(state, &forms).join(&self.ledger.outcome.summary);
    }

    pub fn assume_summary(
        &mut self,
        state: &mut State,
        callee: FunctionId,
        arguments: &[Term],
        result: Option<Term>,
    ) -> Result<(), Unreachable> {
        let forms = self.summary_forms(callee, arguments, result);
        self.assume_bounds(state, &forms, &(self.summaries)(callee))
    }
}
