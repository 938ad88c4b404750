//! Calls to functions without a body. Their contracts are run: equations give values, and what is left
//! open is an input, or unknown where the contract is loose.

use super::inputs::Key;
use super::memory::{Background, Kind};
use super::promises::Promises;
use super::spec_values::{Moment, Scope, identity};
use super::{Choice, Data, Halt, Machine, Step, Value};
use crate::core::{Call, Case, Comparison, Contract, IntType, Label, Object, Region, Scalar, Spec, Sym};
use crate::link::formats::Scanned;

/// Larger allocations fail, as they would on most machines.
const LARGEST_ALLOCATION: i128 = 1 << 32;
/// An allocation that cannot fail is on the stack.
const LARGEST_STACK_ALLOCATION: i128 = 1 << 22;
/// A call that fills a buffer gives this many elements, if it can and the search wants nothing else.
const PREFERRED_COUNT: i128 = 1 << 16;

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
        if let Some(declaration) = declaration.filter(|it| it.in_library) {
            self.pass_hooks()?;
            self.forget_library_globals()?;
            self.note_unknown_call(&declaration.name, arguments);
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
        let overwrites = traits.overwrites && given.iter().any(|argument| self.is_writable(*argument));
        if traits.calls_back || overwrites || case.ensures.iter().any(|clause| clause.formula.has_heap()) {
            return Err(Halt::Ended);
        }
        let mut promises = self.promises(&mut scope, contract, case)?;
        // Everything is read from the state before the call, and then written.
        let writes = contract.assigns.as_ref().map_or(&[][..], |assigns| &assigns.regions);
        let areas = writes.iter().map(|region| self.area(&mut scope, region)).collect::<Step<Vec<_>>>()?;
        let has_label = |part: &Spec| {
            matches!(part, Spec::At(..)) || matches!(part, Spec::Apply(_, labels, _) if !labels.is_empty())
        };
        if promises.rest.iter().any(|spec| spec.any(has_label)) && !writes.is_empty() {
            scope.labels.push((Label::Pre, Moment { memory: Some(self.memory.snapshot()), ..scope.here.clone() }));
        }
        let mut scanned = None;
        let mut is_free = !traits.loose;
        if let Some((format, text)) = traits.scans {
            scanned = self.scan_targets(call, format, text.and_then(|text| given.get(text as usize).copied()));
            is_free &= scanned.is_some();
        }
        if let Some(items) = &scanned {
            let most = items.iter().filter(|item| !matches!(item, Scanned::Count(_))).count();
            promises.bounds.1 = promises.bounds.1.min(most as i128);
            // Text matches anything, so only the end of the input stops the first conversion.
            promises.is_nonzero |= matches!(items.first(), Some(Scanned::Text(_)));
        }

        let name = self.program.library_name(sym).filter(|_| !traits.quiet).unwrap_or_default();
        if contract.library && !traits.quiet {
            self.pass_allocator(name, promises.allocation.is_some())?;
            self.pass_hooks()?;
        }
        let settled = if traits.loose { None } else { self.result_by_state(name, given)? };
        scope.result = match settled {
            Some(result) => result,
            None => self.choose_result(call, contract, key, &mut scope, &mut promises, is_free)?,
        };
        scope.result = self.note_state(name, given, scope.result, promises.bounds.1)?;
        let result = scope.result;
        self.note_channel(name, given, result)?;
        let is_null = result.data == Data::Int(0) && contract.result == Some(Scalar::Pointer);
        let is_unknown = result.data == Data::Unknown && contract.result.is_some();
        let is_chosen = match promises.allocation {
            Some(_) => is_null,
            None => is_free && !traits.quiet && (promises.is_open || promises.may_be_null) && contract.result.is_some(),
        };
        let is_real = self.program.declarations.get(&sym).is_some_and(|it| it.in_library);
        if is_chosen || traits.input || !is_real && promises.allocation.is_none() {
            self.record_call(Some(sym), call, result);
        } else {
            self.record_real_call(sym);
        }
        let has_failed = is_null && (promises.allocation.is_some() || promises.may_be_null);
        if has_failed || is_unknown && contract.library && is_free {
            promises.contents.clear();
            promises.rest.retain(|_| !contract.library);
        }

        let is_input = is_free && !contract.library && traits.delivers.is_empty();
        self.write_areas(contract, &mut scope, &promises, areas, is_input.then_some(key), given)?;
        let is_error = is_null || result.number().is_some_and(|number| number < 0);
        if is_free && !is_error && !is_unknown {
            self.deliver(contract, &mut scope, key, given)?;
            if name == "fgets" {
                self.note_line();
            }
        }
        self.write_by_format(call, contract, key, given, scanned, result)?;
        self.release(contract, call, &mut scope, promises.allocation.is_some())?;
        // A call that succeeds can leave `errno` as it was. A count that falls short may be a failure too.
        let is_signed = promises.bounds.0 < 0 && contract.result.and_then(Scalar::int).is_some_and(|ty| ty.signed);
        let is_short = !is_signed && result.number().is_some_and(|count| count < promises.bounds.1);
        let may_have_failed = result.data == Data::Unknown || is_chosen && (is_error || is_short);
        if contract.library && !traits.quiet && may_have_failed {
            self.forget_library_globals()?;
        }
        for spec in promises.rest {
            let holds = self.spec(&mut scope, spec)?;
            if holds.number().is_some() || !contract.library {
                self.assume(holds, identity(spec))?;
            }
        }
        Ok(result)
    }

    fn is_writable(&self, argument: Value) -> bool {
        let Data::Pointer(id, _) = argument.data else { return false };
        self.memory.object(id).kind != Kind::ReadOnly
    }

    fn forget_library_globals(&mut self) -> Step<()> {
        let program = self.program;
        for &sym in &program.sharing.known_globals {
            let global = self.address(Object::Global(sym));
            self.forget_object(global)?;
        }
        Ok(())
    }

    /// The result that the promises give, or else an input within them if `is_free`.
    fn choose_result(
        &mut self,
        call: &Call,
        contract: &Contract,
        key: Key,
        scope: &mut Scope,
        promises: &mut Promises<'a>,
        is_free: bool,
    ) -> Step<Value> {
        match (promises.result, promises.allocation, contract.result) {
            (Some(result), ..) if promises.may_be_null => {
                let preferred = Some(matches!(key, Key::Result(_, _, ..8)).into());
                let succeeds = self.input_preferring(key, Scalar::Int(IntType::BOOL), (0, 1), false, preferred);
                let holds = self.truth(succeeds)?;
                self.note(succeeds, holds, Some(Choice::Condition(identity(call), holds)));
                promises.rest.retain(|_| holds);
                Ok(if holds { result } else { Value::int(0) })
            }
            (Some(result), ..) => Ok(result),
            (_, Some((bytes, may_fail)), _) if is_free => self.allocate(scope, key, bytes, may_fail),
            (_, _, Some(ty)) if is_free => {
                let (mut lowest, mut highest) = promises.bounds;
                if promises.is_nonzero && highest > 0 {
                    lowest = lowest.max(1);
                }
                let fills = contract.assigns.as_ref().is_some_and(|assigns| !assigns.regions.is_empty());
                let counts = contract.traits.scans.is_some() || fills && highest < i128::from(i32::MAX);
                let success = (ty == Scalar::Pointer || counts).then_some(highest.clamp(1, PREFERRED_COUNT));
                if ty == Scalar::Pointer {
                    lowest = lowest.max(0);
                    highest = 1;
                }
                Ok(self.input_preferring(key, ty, (lowest, highest), contract.traits.input, success))
            }
            _ => Ok(Value::UNKNOWN),
        }
    }

    /// Gives the areas the contents that were promised. The rest is an input of the call `key`, or else unknown.
    fn write_areas(
        &mut self,
        contract: &Contract,
        scope: &mut Scope,
        promises: &Promises<'a>,
        areas: Vec<Option<(Value, i128)>>,
        key: Option<Key>,
        given: &[Value],
    ) -> Step<()> {
        let mut contents = Vec::new();
        for spec in &promises.contents {
            let (Spec::Copied(to, source, bytes) | Spec::Filled(to, source, bytes)) = spec else { continue };
            let to = self.spec(scope, to)?;
            let source = self.spec(scope, source)?;
            let bytes = self.spec(scope, bytes)?.number().ok_or(Halt::Ended)?;
            let taken = if matches!(spec, Spec::Copied(..)) { Some(self.take_bytes(source, bytes)?) } else { None };
            let filler = source.number().map_or(Background::Unknown, |byte| Background::Byte(byte as u8));
            contents.push((to, bytes, taken, filler));
        }
        for (index, area) in areas.into_iter().enumerate() {
            let (start, bytes) = area.ok_or(Halt::Ended)?;
            match (start.data, key) {
                (Data::Int(0), _) => {}
                (Data::Unknown, _) if bytes > 0 => return Err(Halt::Ended),
                _ if bytes >= i128::from(Region::OPEN_END) => self.forget_object(start)?,
                (_, Some(key)) => self.fill_with_input(key, index, start, bytes, contract.traits.input, given)?,
                (_, None) => self.fill(start, bytes, Background::Unknown)?,
            }
        }
        for (to, bytes, taken, filler) in contents {
            match taken {
                Some(taken) => self.put_bytes(to, bytes, taken)?,
                None => self.fill(to, bytes, filler)?,
            }
        }
        Ok(())
    }

    fn deliver(&mut self, contract: &Contract, scope: &mut Scope, key: Key, given: &[Value]) -> Step<()> {
        for (index, region) in contract.traits.delivers.iter().enumerate() {
            let (start, bytes) = self.area(scope, region)?.ok_or(Halt::Ended)?;
            self.fill_with_input(key, index, start, bytes, contract.traits.input, given)?;
        }
        Ok(())
    }

    fn allocate(&mut self, scope: &mut Scope, key: Key, bytes: &Spec, may_fail: bool) -> Step<Value> {
        let size = self.spec(scope, bytes)?;
        let half_of_memory = 1 << (self.program.target.pointer - 1);
        let largest = if may_fail { LARGEST_ALLOCATION } else { LARGEST_STACK_ALLOCATION };
        let is_small = self.compare(Comparison::Le, size, Value::int(largest.min(half_of_memory - 1)))?;
        let fits = self.truth(is_small)? && size.number().is_some_and(|size| size >= 0);
        self.note(is_small, fits, Some(Choice::Condition(identity(bytes), fits)));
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
