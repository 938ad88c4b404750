//! Calls, and the contracts and annotations that a run passes.

use super::memory::{Kind, ObjectId};
use super::spec_values::{Moment, Scope, identity};
use super::{CheckRef, Choice, Data, Halt, Machine, Step, Value};
use crate::core::{
    BlockId, Call, Case, CheckId, Comparison, Contract, Formula, FunctionId, Instr, IntType, Label, Region, Scalar,
    Site, Subject, Sym, Var,
};

impl<'a> Machine<'a> {
    pub(super) fn call(&mut self, call: &'a Call) -> Step<()> {
        let arguments = call.args.iter().map(|(argument, _)| self.value(argument)).collect::<Step<Vec<_>>>()?;
        self.frame_mut().site = call.site;
        let target = match call.direct() {
            Some(sym) => Some(sym),
            None => {
                let pointer = self.value(&call.callee)?;
                let Data::Pointer(id, 0) = pointer.data else { return self.reach(pointer, i128::MAX >> 1).map(drop) };
                self.fixed(id.0.into());
                if self.script.callbacks.contains(&id) {
                    if let Some(var) = call.result {
                        let zero = self.convert(Value::int(0), Scalar::Int(IntType::BOOL), self.body().type_of(var));
                        self.set(var, zero);
                    }
                    return Ok(());
                }
                match self.memory.object(id) {
                    object if object.is_given && object.size.is_none() => {
                        if let Some(recording) = &mut self.recording {
                            recording.called.push(id);
                        }
                        None
                    }
                    object => Some(if let Kind::Function(sym) = object.kind { sym } else { return Err(Halt::Ended) }),
                }
            }
        };
        let (value, ty) = match target.map(|sym| (sym, self.program.contract(sym), self.program.index.get(&sym))) {
            Some((sym, _, Some(_))) if self.program.analysed(sym).is_none() => return Err(Halt::Ended),
            Some((sym, Some(contract), _)) => {
                (self.call_by_contract(call, sym, contract, &arguments)?, contract.result)
            }
            Some((_, None, Some(&callee))) => {
                let body = &self.program.functions[callee].body;
                let arguments = self.pass(call, &arguments, (0..body.params).map(|param| body.type_of(Var(param))));
                (self.execute(callee, &arguments, None, None)?, body.result)
            }
            _ => (self.call_outside(call, target, &arguments)?, call.result.map(|var| self.body().type_of(var))),
        };
        if let Some(var) = call.result {
            let value = ty.map_or(Value::UNKNOWN, |ty| self.pass_one(value, ty, self.body().type_of(var)));
            self.set(var, value);
        }
        Ok(())
    }

    /// Old code that passes an `int` for a `long` usually works, but no witness may count on it.
    fn pass_one(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        let bits = |ty: Scalar| ty.int().map_or(self.program.target.pointer, |ty| ty.bits.max(self.program.target.int));
        let is_float = |ty: Scalar| matches!(ty, Scalar::Float(_));
        if from == to
            || is_float(from) == is_float(to)
                && (bits(from) >= bits(to) || value.number().is_some_and(|number| number >= 0))
        {
            self.convert(value, from, to)
        } else {
            Value::UNKNOWN
        }
    }

    fn pass(&mut self, call: &Call, arguments: &[Value], params: impl Iterator<Item = Scalar>) -> Vec<Value> {
        params
            .enumerate()
            .map(|(index, to)| {
                call.args.get(index).map_or(Value::UNKNOWN, |(_, from)| self.pass_one(arguments[index], *from, to))
            })
            .collect()
    }

    fn call_by_contract(&mut self, call: &'a Call, sym: Sym, contract: &'a Contract, given: &[Value]) -> Step<Value> {
        let arguments = self.pass(call, given, contract.params.iter().copied());
        // Its real precondition may exclude this call, and then nothing after it is a fair witness.
        if contract.partial {
            return Err(Halt::Ended);
        }
        let scope = Scope::new(&arguments, contract.logicals.len());
        let mut covered = Value::int(0);
        let mut normal = Value::int(0);
        let mut chosen = None;
        for case in &contract.cases {
            let found = self.satisfy(&case.requires, &scope)?;
            covered = self.connect(false, covered, found.holds);
            normal = self.connect(false, normal, if case.ioc.is_none() { found.holds } else { Value::int(0) });
            let is_only = contract.cases.len() == 1 && found.holds.data == Data::Unknown;
            chosen = chosen.or((found.holds.data == Data::Int(1) || is_only).then_some((case, found.scope)));
            if contract.cases.len() > 1
                && !contract.has_ioc()
                && let Some(holds) = found.holds.number()
            {
                self.note(found.holds, holds != 0, Some(Choice::Condition(identity(case), holds != 0)));
            }
        }
        let is_sure = covered.number().is_some() || contract.library || !self.may_fail(call.precondition);
        if !is_sure || covered.number().is_some() && !self.observe(call.precondition, covered, &arguments)? {
            return Err(Halt::Ended);
        }
        let (case, scope) = chosen.ok_or(Halt::Ended)?;
        let inherited = call.overflow.map(|check| (self.frame().function, check));
        let inherited = self.frame().in_ioc.unwrap_or(inherited);
        match self.program.analysed(sym) {
            Some(callee) => {
                if contract.has_ioc() && case.ioc.is_none() {
                    self.note(normal, true, inherited.filter(|check| (self.judge)(*check).1).map(Choice::Check));
                }
                self.run_case(callee, contract, case, scope, case.ioc.map(|_| inherited))
            }
            None if contract.has_ioc()
                && (normal.number().is_none() || !self.observe_at(inherited, normal, &arguments)?) =>
            {
                Err(Halt::Ended)
            }
            None => {
                let result = self.call_bodiless(call, sym, contract, case, scope, given)?;
                if contract.library {
                    self.after_library_contract(contract, given)?;
                }
                Ok(result)
            }
        }
    }

    /// Runs an entry on arguments and memory that one case of its contract allows.
    pub(super) fn run_against(
        &mut self,
        function: FunctionId,
        contract: &'a Contract,
        arguments: Vec<Value>,
    ) -> Step<()> {
        let normal: Vec<&Case> = contract.cases.iter().filter(|case| case.ioc.is_none() && !contract.partial).collect();
        let last = normal.len().checked_sub(1).ok_or(Halt::Ended)? as i128;
        let pick = self.input_within(
            super::inputs::Key::Logical(u32::MAX),
            Scalar::Int(IntType::unsigned(8)),
            (0, last),
            false,
        );
        let case = normal[pick.number().unwrap_or(0) as usize];
        for other in (0..=last).filter(|other| pick.number() != Some(*other)) {
            let is_other = self.compare(Comparison::Eq, pick, Value::int(other))?;
            self.note(is_other, false, Some(Choice::Condition(identity(normal[other as usize]), true)));
        }
        let found = self
            .satisfy(&case.requires, &Scope { is_assumed: true, ..Scope::new(&arguments, contract.logicals.len()) })?;
        self.assume(found.holds, identity(case))?;
        for object in &found.objects {
            self.memory.object_mut(*object).is_owned = true;
        }
        self.run_case(function, contract, case, Scope { is_assumed: false, ..found.scope }, None).map(drop)
    }

    /// Runs a function for a user who keeps to its contract.
    pub(super) fn run_if_allowed(
        &mut self,
        function: FunctionId,
        contract: &'a Contract,
        arguments: &[Value],
    ) -> Step<Value> {
        let scope = Scope::new(arguments, contract.logicals.len());
        for case in contract.cases.iter().filter(|case| case.ioc.is_none() && !contract.partial) {
            let found = self.satisfy(&case.requires, &scope)?;
            if self.assume(found.holds, identity(case)).is_ok() {
                return self.run_case(function, contract, case, found.scope, None);
            }
        }
        Err(Halt::Ended)
    }

    pub(super) fn assume(&mut self, holds: Value, place: usize) -> Step<()> {
        let is_true = holds.number().ok_or(Halt::Ended)? != 0;
        self.note(holds, is_true, (!is_true).then_some(Choice::Assumption(place)));
        if is_true { Ok(()) } else { Err(Halt::Ended) }
    }

    fn run_case(
        &mut self,
        function: FunctionId,
        contract: &'a Contract,
        case: &'a Case,
        mut scope: Scope,
        in_ioc: Option<Option<CheckRef>>,
    ) -> Step<Value> {
        let is_wanted = |check: Option<CheckId>| check.is_some_and(|check| (self.judge)((function, check)).1);
        let checks_ensures = case.ensures.iter().any(|clause| is_wanted(clause.check));
        let body = &self.program.functions[function].body;
        if let Some((assigns, check)) = contract
            .assigns
            .as_ref()
            .filter(|assigns| is_wanted(assigns.check))
            .and_then(|assigns| Some((assigns, assigns.check?)))
        {
            let areas =
                assigns.regions.iter().map(|region| self.area(&mut scope, region)).collect::<Step<Option<Vec<_>>>>()?;
            let is_plain = !self.program.functions[function].signature.returns_record;
            scope.assigns = areas.filter(|_| is_plain).map(|areas| (areas, check, self.memory.objects.len()));
        }
        if checks_ensures || !body.loops.is_empty() || body.instrs().any(|instr| matches!(instr, Instr::Assert(..))) {
            self.spend(self.memory.snapshot_cost())?;
            scope.labels.push((
                Label::Pre,
                Moment { memory: Some(self.memory.snapshot()), registers: scope.here.registers.clone() },
            ));
        }
        let arguments = scope.here.registers.clone();
        scope.result = self.execute(function, &arguments, Some(scope.clone()), in_ioc)?;
        for clause in case.ensures.iter().filter(|_| checks_ensures) {
            let found = self.satisfy(&clause.formula, &scope)?;
            if found.holds.number().is_some() {
                self.frames.push(super::Frame {
                    function,
                    base: self.registers.len(),
                    locals: Vec::new(),
                    site: Site(0),
                    in_ioc: None,
                    scope: None,
                });
                self.observe(clause.check, found.holds, &[scope.result])?;
                self.frames.pop();
            }
            scope.logicals = found.scope.logicals;
        }
        Ok(scope.result)
    }

    /// The start and length of a region.
    pub(super) fn area(&mut self, scope: &mut Scope, region: &Region) -> Step<Option<(Value, i128)>> {
        let base = self.spec(scope, &region.base)?;
        let start = self.spec(scope, &region.start)?;
        let end = self.spec(scope, &region.end)?;
        Ok(start
            .number()
            .zip(end.number())
            .filter(|_| base.data != Data::Unknown)
            .map(|(from, to)| (self.advance(base, start, 1), (to - from).max(0))))
    }

    /// Gives a function that has annotations but no contract a scope for them.
    pub(super) fn enter_scope(&mut self) {
        let body = self.body();
        if self.frame().scope.is_none() && body.checks.iter().any(|check| matches!(check.subject, Subject::Clause(_))) {
            self.frame_mut().scope = Some(Box::new(Scope::new(&[], 0)));
            self.mark(Label::Pre);
        }
    }

    pub(super) fn mark(&mut self, label: Label) {
        if self.frame().scope.is_some() {
            self.steps += self.memory.snapshot_cost();
            let moment =
                Moment { memory: Some(self.memory.snapshot()), registers: self.registers[self.frame().base..].into() };
            if let Some(scope) = &mut self.frame_mut().scope {
                scope.labels.retain(|(other, _)| *other != label);
                scope.labels.push((label, moment.clone()));
            }
        }
    }

    pub(super) fn check_annotation(&mut self, formula: &'a Formula, check: Option<CheckId>) -> Step<()> {
        let is_wanted =
            check.is_some_and(|check| (self.judge)((self.frame().function, check)).1) && self.frame().in_ioc.is_none();
        let Some(mut scope) = self.frame().scope.as_deref().filter(|_| is_wanted).cloned() else { return Ok(()) };
        scope.here = Moment { memory: None, registers: self.registers[self.frame().base..].into() };
        scope.logicals.resize(self.body().logicals.len(), None);
        self.tracer = None;
        let holds = self.satisfy(formula, &scope)?.holds;
        if holds.number().is_some() { self.observe(check, holds, &[]).map(drop) } else { Ok(()) }
    }

    pub(super) fn check_loop_clauses(&mut self, block: BlockId, from: BlockId) -> Step<()> {
        let Some(spec) = self.body().loop_at(block) else { return Ok(()) };
        if !self.program.graphs[self.frame().function].is_back_edge(from, block) {
            self.mark(Label::LoopEntry(block));
        }
        self.mark(Label::LoopCurrent(block));
        spec.invariants.iter().try_for_each(|clause| self.check_annotation(&clause.formula, clause.check))
    }

    pub(super) fn check_assigns(&mut self, id: ObjectId, offset: i64, bytes: i64) -> Step<()> {
        // Only the entry's clause is watched. A search from a callee watches that one's.
        let Some((areas, check, first_new)) =
            self.frames.first().and_then(|frame| frame.scope.as_ref()?.assigns.as_ref())
        else {
            return Ok(());
        };
        let is_global = self
            .memory
            .named
            .iter()
            .any(|(sym, named)| *named == id && self.program.globals.get(sym).is_some_and(|global| !global.system));
        let object = self.memory.object(id);
        let covers = |(start, length): &(Value, i128)| {
            matches!(start.data, Data::Pointer(own, at)
            if own == id && at <= offset && i128::from(offset + bytes - at) <= *length)
        };
        let was_there = is_global
            || object.is_given
                && ((id.0 as usize) < *first_new
                    || object
                        .origin
                        .is_some_and(|input| !matches!(self.inputs.get(input).key, super::inputs::Key::Result(..))));
        if was_there && !areas.iter().any(covers) {
            self.observe_at(Some((self.frames[0].function, *check)), Value::int(0), &[])?;
        }
        Ok(())
    }

    /// A null or freed pointer is never owned. What the entry was given is owned if its contract says so.
    pub(super) fn observe_ownership(&mut self, check: Option<CheckId>, pointer: Value) -> Step<()> {
        let passed = match pointer.data {
            Data::Pointer(id, _) => {
                let object = self.memory.object(id);
                let is_foreign = object.is_given
                    && !object.is_owned
                    && self.frames.len() == 1
                    && object
                        .origin
                        .is_some_and(|input| !matches!(self.inputs.get(input).key, super::inputs::Key::Result(..)));
                let shadow = object.origin.filter(|_| !is_foreign).map(|input| self.inputs.get(input).term);
                Value { shadow, ..Value::int((object.kind != Kind::Dead && !is_foreign).into()) }
            }
            Data::Int(0) => pointer,
            Data::Unknown if pointer.shadow.is_some() => Value { data: Data::Int(0), ..pointer },
            _ => return Ok(()),
        };
        self.observe(check, passed, &[pointer]).map(drop)
    }
}
