//! Calls to functions without a body. Their contracts are run: equations give values, and what is left
//! open is an input, or unknown where the contract is loose.

use super::inputs::Key;
use super::memory::{Background, Kind};
use super::spec_values::{Scope, identity};
use super::{Data, Halt, Machine, Step, Value};
use crate::core::{Call, Case, Comparison, Contract, IntType, Label, Region, Scalar, Spec, Sym};
use crate::link::formats::Scanned;

/// Larger allocations fail, as they would on most machines.
const LARGEST_ALLOCATION: i128 = 1 << 32;

/// What the `ensures` of one call have told so far.
struct Promises<'a> {
    result: Option<Value>,
    bounds: (i128, i128),
    is_nonzero: bool,
    may_be_null: bool,
    /// The bytes that an allocation has, and whether it may fail.
    allocation: Option<(&'a Spec, bool)>,
    /// `\copied` and `\filled`.
    contents: Vec<&'a Spec>,
    rest: Vec<&'a Spec>,
}

fn mentions_result(spec: &Spec) -> bool {
    spec.any(|part| *part == Spec::Result)
}

impl<'a> Machine<'a> {
    /// A function without a contract. The program's own may return anything; the library's does
    /// something definite that is not known.
    pub(super) fn call_unknown(&mut self, call: &Call, target: Option<Sym>, arguments: &[Value]) -> Step<Value> {
        let key = self.next_key(call.site);
        let ty = call.result.map(|var| self.body().type_of(var));
        let declaration = target.and_then(|sym| self.program.declarations.get(&sym));
        let is_written = |index: usize| {
            declaration.is_none_or(|it| !it.pure && !it.read_only.get(index).is_some_and(|read_only| *read_only))
        };
        if declaration.is_some_and(|it| it.in_library) {
            if arguments.iter().any(|argument| {
                matches!(argument.data, Data::Pointer(id, _)
                if matches!(self.memory.object(id).kind, Kind::Function(_)))
            }) {
                return Err(Halt::Ended);
            }
            arguments
                .iter()
                .enumerate()
                .filter(|(index, _)| is_written(*index))
                .try_for_each(|(_, argument)| self.forget_object(*argument))?;
            return Ok(Value::UNKNOWN);
        }
        // A function without effects gives the same result for the same arguments, which inputs would not.
        if declaration.is_some_and(|it| it.pure) && matches!(key, Key::Result(_, _, 1..)) {
            return Ok(Value::UNKNOWN);
        }
        let result = ty.map_or(Value::UNKNOWN, |ty| self.input(key, ty, false));
        self.record_call(target, call, result);
        for (index, argument) in
            arguments.iter().enumerate().filter(|(index, _)| is_written(*index) && declaration.is_some())
        {
            if let Data::Pointer(id, 0) = argument.data
                && self.frames.iter().rev().take(2).any(|frame| frame.locals.contains(&Some(id)))
                && let Some(bytes) = self.memory.object(id).size.and_then(Value::number)
            {
                self.fill_with_input(key, index, *argument, bytes, false, arguments)?;
            }
        }
        Ok(result)
    }

    pub(super) fn fill_with_input(
        &mut self,
        call: Key,
        index: usize,
        to: Value,
        bytes: i128,
        outside: bool,
        arguments: &[Value],
    ) -> Step<()> {
        let call = self.input_id(call, Scalar::Pointer);
        let input = self.input_id(Key::Written(call, index as u32), Scalar::Pointer);
        let source = self.memory.new_source(input, outside);
        self.record_write(source, to, arguments);
        self.fill(to, bytes, Background::Input(source, 0))
    }

    pub(super) fn call_bodiless(
        &mut self,
        call: &Call,
        sym: Sym,
        contract: &'a Contract,
        case: &'a Case,
        mut scope: Scope,
        given: &[Value],
    ) -> Step<Value> {
        let traits = &contract.traits;
        let key = self.next_key(call.site);
        if traits.calls_back || case.ensures.iter().any(|clause| clause.formula.has_heap()) {
            return Err(Halt::Ended);
        }
        let mut promises = Promises {
            result: None,
            bounds: (i128::MIN, i128::MAX),
            is_nonzero: false,
            may_be_null: false,
            allocation: None,
            contents: Vec::new(),
            rest: Vec::new(),
        };
        let writes = contract.assigns.as_ref().map_or(&[][..], |assigns| &assigns.regions);
        for clause in &case.ensures {
            let [only] = clause.formula.0.as_slice() else { return Err(Halt::Ended) };
            only.pure.iter().try_for_each(|(spec, _)| self.gather(&mut scope, spec, contract, &mut promises))?;
        }
        // Everything is read from the state before the call, and then written.
        let areas = writes.iter().map(|region| self.area(&mut scope, region)).collect::<Step<Vec<_>>>()?;
        // What the library really does keeps its contract, so only results that are chosen need testing.
        promises
            .rest
            .retain(|spec| !contract.library || promises.result.is_none() && mentions_result(spec) && !traits.loose);
        let has_label = |part: &Spec| {
            matches!(part, Spec::At(..)) || matches!(part, Spec::Apply(_, labels, _) if !labels.is_empty())
        };
        if promises.rest.iter().any(|spec| spec.any(has_label)) && !writes.is_empty() {
            scope.labels.push((
                Label::Pre,
                super::spec_values::Moment { memory: Some(self.memory.snapshot()), ..scope.here.clone() },
            ));
        }
        let scanned =
            traits.scans.map(|(format, text)| self.scan_targets(call, format, text.map(|text| given[text as usize])));
        let is_free = !traits.loose && !matches!(scanned, Some(None));
        let most = scanned
            .as_ref()
            .and_then(Option::as_ref)
            .map(|all| all.iter().filter(|item| !matches!(item, Scanned::Count(_))).count() as i128);
        promises.bounds.1 = promises.bounds.1.min(most.unwrap_or(i128::MAX));
        let is_chosen = (promises.result.is_none() || promises.may_be_null) && is_free;
        scope.result = match (promises.result, promises.allocation, contract.result) {
            (Some(result), ..) if promises.may_be_null => {
                let succeeds = self.input_preferring(
                    key,
                    Scalar::Int(IntType::BOOL),
                    (0, 1),
                    false,
                    Some(matches!(key, Key::Result(_, _, ..8)).into()),
                );
                let holds = self.truth(succeeds)?;
                self.note(succeeds, holds, Some(super::Choice::Condition(identity(call), holds)));
                promises.rest.retain(|_| holds);
                if holds { result } else { Value::int(0) }
            }
            (Some(result), ..) => result,
            (_, Some((bytes, may_fail)), _) if !traits.loose => self.allocate(&mut scope, key, bytes, may_fail)?,
            (_, _, Some(ty)) if is_free => {
                let bounds = if promises.is_nonzero && promises.bounds.1 > 0 {
                    (promises.bounds.0.max(1), promises.bounds.1)
                } else {
                    promises.bounds
                };
                let success = most.or((ty == Scalar::Pointer || !writes.is_empty() && bounds.1 < i128::from(i32::MAX))
                    .then_some(bounds.1.clamp(1, 1 << 16)));
                self.input_preferring(
                    key,
                    ty,
                    if ty == Scalar::Pointer { (bounds.0.max(0), 1) } else { bounds },
                    traits.input,
                    success,
                )
            }
            _ => Value::UNKNOWN,
        };
        let is_real = self.program.declarations.get(&sym).is_some_and(|it| it.in_library);
        let is_chosen = if promises.allocation.is_some() {
            scope.result.data == Data::Int(0)
        } else {
            is_chosen && contract.result.is_some() || !is_real
        };
        if is_chosen || traits.input {
            self.record_call(Some(sym), call, scope.result);
        } else {
            self.record_real_call(sym);
        }
        let mut contents = Vec::new();
        let has_failed = scope.result.data == Data::Int(0) && promises.allocation.is_some();
        for spec in promises.contents.iter().filter(|_| !has_failed) {
            let (Spec::Copied(to, source, bytes) | Spec::Filled(to, source, bytes)) = spec else { continue };
            let to = self.spec(&mut scope, to)?;
            let source = self.spec(&mut scope, source)?;
            let bytes = self.spec(&mut scope, bytes)?.number().ok_or(Halt::Ended)?;
            let taken = if matches!(spec, Spec::Copied(..)) { Some(self.take_bytes(source, bytes)?) } else { None };
            contents.push((
                to,
                bytes,
                taken,
                source.number().map_or(Background::Unknown, |byte| Background::Byte(byte as u8)),
            ));
        }
        for (index, area) in areas.into_iter().enumerate() {
            let (start, bytes) = area.ok_or(Halt::Ended)?;
            match start.data {
                Data::Int(0) => {}
                _ if bytes >= i128::from(Region::OPEN_END) => self.forget_object(start)?,
                _ if is_free && (traits.input || !contract.library) => {
                    self.fill_with_input(key, index, start, bytes, traits.input, given)?
                }
                _ => self.fill(start, bytes, Background::Unknown)?,
            }
        }
        for (to, bytes, taken, filler) in contents {
            match taken {
                Some(taken) => self.put_bytes(to, bytes, taken)?,
                None => self.fill(to, bytes, filler)?,
            }
        }
        self.write_by_format(call, contract, key, given, scanned.flatten(), scope.result)?;
        self.release(contract, call, &mut scope, promises.allocation.is_some())?;
        for spec in promises.rest {
            let holds = self.spec(&mut scope, spec)?;
            if holds.number().is_some() || !contract.library {
                self.assume(holds, identity(spec))?;
            }
        }
        Ok(scope.result)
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

    fn allocate(&mut self, scope: &mut Scope, key: Key, bytes: &Spec, may_fail: bool) -> Step<Value> {
        let size = self.spec(scope, bytes)?;
        let is_small = self.compare(Comparison::Le, size, Value::int(LARGEST_ALLOCATION))?;
        let fits = self.truth(is_small)? && size.number().is_some_and(|size| size >= 0);
        self.note(is_small, fits, Some(super::Choice::Condition(identity(bytes), fits)));
        let id = self.input_id(key, Scalar::Pointer);
        if !fits || self.choose(id, ((!may_fail).into(), 1), Some(1)) == 0 {
            return if may_fail {
                Ok(Value { shadow: Some(self.inputs.get(id).term).filter(|_| fits && self.shadowing), ..Value::int(0) })
            } else {
                Err(Halt::Ended)
            };
        }
        let Key::Result(function, site, _) = key else { return Err(Halt::Ended) };
        let background = self.uninitialised(Key::Uninitialised(function, u32::MAX - site, true));
        let object = self.memory.create(Some(size), background);
        self.memory.object_mut(object).kind = Kind::Allocated;
        self.memory.object_mut(object).origin = may_fail.then_some(id);
        Ok(Value::of(Data::Pointer(object, 0)))
    }

    /// `free`, and `realloc`, which moves what fits to its new allocation.
    fn release(&mut self, contract: &Contract, call: &Call, scope: &mut Scope, moves: bool) -> Step<()> {
        let Some(pointer) = &contract.traits.frees else { return Ok(()) };
        let pointer = self.spec(scope, pointer)?;
        if pointer.data == Data::Int(0) || moves && scope.result.data == Data::Int(0) {
            return Ok(());
        }
        self.observe_ownership(call.ownership, pointer)?;
        let Data::Pointer(id, 0) = pointer.data else { return Err(Halt::Ended) };
        let kind = self.memory.object(id).kind;
        let is_given = self.memory.object(id).is_given;
        let size = self.memory.object(id).size.and_then(Value::number);
        if kind != Kind::Allocated && !(is_given && kind == Kind::Data) {
            return Err(Halt::Ended);
        }
        if let (Data::Pointer(new, _), true) = (scope.result.data, moves) {
            let room = self.memory.object(new).size.and_then(Value::number).unwrap_or(0);
            self.copy(scope.result, pointer, size.unwrap_or(room).min(room))?;
        }
        if let Some(recording) = &mut self.recording {
            recording.freed.push(id);
        }
        self.memory.kill(id);
        Ok(())
    }
}
