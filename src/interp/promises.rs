//! Sorts the promises of a bodiless function: equations, bounds, allocations, contents, and what is left to test.

use super::spec_values::Scope;
use super::{Halt, Machine, Step, Value};
use crate::core::{Case, Comparison, Contract, Scalar, Spec};

/// What the `ensures` and `happens` of one call have told.
#[derive(Default)]
pub(super) struct Promises<'a> {
    pub result: Option<Value>,
    pub bounds: (i128, i128),
    pub is_nonzero: bool,
    pub may_be_null: bool,
    /// Whether `ensures` alone leaves the result open.
    pub is_open: bool,
    /// The bytes that an allocation has, and whether it may fail.
    pub allocation: Option<(&'a Spec, bool)>,
    /// `\copied` and `\filled`.
    pub contents: Vec<&'a Spec>,
    pub rest: Vec<&'a Spec>,
    /// Whether `happens` is being read. A condition there that has no value rules nothing out.
    is_narrowing: bool,
}

fn mentions_result(spec: &Spec) -> bool {
    spec.any(|part| *part == Spec::Result)
}

impl<'a> Machine<'a> {
    pub(super) fn promises(&mut self, scope: &mut Scope, contract: &'a Contract, case: &'a Case) -> Step<Promises<'a>> {
        let mut promises = Promises { bounds: (i128::MIN, i128::MAX), ..Promises::default() };
        for clause in &case.ensures {
            let [only] = clause.formula.0.as_slice() else { return Err(Halt::Ended) };
            for (spec, _) in &only.pure {
                self.gather(scope, spec, contract, &mut promises)?;
            }
        }
        promises.is_open = promises.result.is_none();
        // What the library really does keeps its contract, so only results that are chosen need testing.
        if contract.library {
            let is_chosen = promises.is_open && !contract.traits.loose;
            promises.rest.retain(|spec| is_chosen && mentions_result(spec));
        }
        promises.is_narrowing = true;
        for spec in &contract.traits.happens {
            self.gather(scope, spec, contract, &mut promises)?;
        }
        Ok(promises)
    }

    fn gather(
        &mut self,
        scope: &mut Scope,
        spec: &'a Spec,
        contract: &Contract,
        promises: &mut Promises<'a>,
    ) -> Step<()> {
        let reads_new_state =
            |spec: &Spec| contract.assigns.is_some() && spec.any(|part| matches!(part, Spec::Load(..)));
        let is_known = |spec: &Spec| !mentions_result(spec) && !reads_new_state(spec);
        match spec {
            Spec::And(all) => return all.iter().try_for_each(|part| self.gather(scope, part, contract, promises)),
            Spec::Fresh(pointer, bytes) if **pointer == Spec::Result => {
                promises.allocation = Some((bytes, promises.allocation.is_some_and(|known| known.1)))
            }
            Spec::Copied(..) | Spec::Filled(..) => promises.contents.push(spec),
            Spec::Or(all)
                if all.len() == 2 && all[1].any(|part| matches!(part, Spec::Fresh(..))) && mentions_result(&all[0]) =>
            {
                promises.allocation = Some((&all[0], true));
                return self.gather(scope, &all[1], contract, promises);
            }
            Spec::Or(all) if all.len() == 2 && is_known(&all[0]) => {
                self.prepare_decimal(scope, &all[0], contract)?;
                return match self.decide(scope, &all[0])? {
                    Some(true) => Ok(()),
                    Some(false) => self.gather(scope, &all[1], contract, promises),
                    // A result that depends on something unknown is unknown too.
                    None if promises.is_narrowing => Ok(()),
                    None => {
                        promises.result = Some(Value::UNKNOWN);
                        Ok(())
                    }
                };
            }
            Spec::Or(all)
                if contract.result == Some(Scalar::Pointer)
                    && all.len() == 2
                    && all[0] == Spec::compare(Comparison::Eq, Spec::Result, Spec::int(0))
                    && !contract.traits.loose
                    && promises.result.is_none() =>
            {
                // `res == null or res == s`, as for `fgets`.
                promises.may_be_null = true;
                return self.gather(scope, &all[1], contract, promises);
            }
            Spec::Compare(op, a, b) if **a == Spec::Result && is_known(b) || **b == Spec::Result && is_known(a) => {
                let is_left = **a == Spec::Result;
                let value = self.spec(scope, if **a == Spec::Result { b } else { a })?;
                let bounds = &mut promises.bounds;
                let gap = i128::from(matches!(op, Comparison::Lt | Comparison::Gt));
                match (op, value.number()) {
                    (Comparison::Eq, _) => {
                        promises.result.get_or_insert(value);
                    }
                    (Comparison::Ne, number) => promises.is_nonzero |= number == Some(0),
                    (_, Some(number)) if matches!(op, Comparison::Le | Comparison::Lt) == is_left => {
                        bounds.1 = bounds.1.min(number - gap)
                    }
                    (_, Some(number)) => bounds.0 = bounds.0.max(number + gap),
                    (_, None) => promises.result = Some(Value::UNKNOWN),
                }
                promises.rest.push(spec);
            }
            _ => promises.rest.push(spec),
        }
        Ok(())
    }

    /// Spells input text as a number of the result's type before a condition reads it.
    fn prepare_decimal(&mut self, scope: &mut Scope, spec: &Spec, contract: &Contract) -> Step<()> {
        let mut text = None;
        spec.walk(&mut |part| {
            text = text.take().or(if let Spec::Decimal(text) = part { Some((**text).clone()) } else { None })
        });
        if let Some((text, ty)) = text.zip(contract.result.and_then(Scalar::int)) {
            let text = self.spec(scope, &text)?;
            self.decimal(text, ty)?;
        }
        Ok(())
    }
}
