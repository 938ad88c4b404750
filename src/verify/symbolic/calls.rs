//! How values cross a call.

use super::{Context, Results, State};
use crate::core::{Call, Scalar};
use crate::logic::term::Term;

impl Context<'_> {
    /// Converts arguments as a call without a prototype would. A missing one has any value.
    pub fn pass(
        &mut self,
        state: &mut State,
        call: &Call,
        given: &[Term],
        params: impl Iterator<Item = Scalar>,
    ) -> Vec<Term> {
        let mut passed = Vec::new();
        for (index, to) in params.enumerate() {
            passed.push(match call.args.get(index) {
                Some(&(_, from)) if self.is_passed_whole(from, to) => self.convert(state, given[index], from, to),
                _ => self.fresh(state, to),
            });
        }
        passed
    }

    /// An `int` where the callee expects a `long` leaves the upper half to chance.
    fn is_passed_whole(&self, from: Scalar, to: Scalar) -> bool {
        let target = self.program.target;
        let bits = |ty: Scalar| ty.int().map_or(target.pointer, |ty| ty.bits.max(target.int));
        from == to || !matches!(from, Scalar::Float(_)) && bits(from) >= bits(to)
    }

    /// Hands results of the type that the callee returns to the caller, and merges their states.
    pub fn return_to(
        &mut self,
        caller: &State,
        call: &Call,
        mut results: Results,
        returned: Option<Scalar>,
    ) -> Results {
        for (state, value) in &mut results {
            *value = self.take_result(state, call, *value, returned);
        }
        self.merge_results(caller, call, results)
    }

    fn take_result(
        &mut self,
        state: &mut State,
        call: &Call,
        value: Option<Term>,
        from: Option<Scalar>,
    ) -> Option<Term> {
        let to = self.body().type_of(call.result?);
        if !self.is_passed_whole(from?, to) {
            return None;
        }
        Some(self.convert(state, value?, from?, to))
    }

    /// Merges the states after a call, and gives them the caller's registers back.
    pub fn merge_results(&mut self, caller: &State, call: &Call, results: Results) -> Results {
        // The result is the only register while they merge.
        let mut states = Vec::new();
        for (mut state, value) in results {
            state.registers.clear();
            if let Some(var) = call.result {
                let value = value.unwrap_or_else(|| self.fresh(&mut state, self.body().type_of(var)));
                state.registers.push(value);
            }
            states.push(state);
        }
        let mut merged = Results::new();
        for mut state in self.merge(states) {
            let value = state.registers.first().copied();
            state.registers.clone_from(&caller.registers);
            state.marks.clone_from(&caller.marks);
            merged.push((state, value));
        }
        merged
    }
}
