//! The paper's METH and CALL rules, and assertions.

use super::calls::Results;
use super::engine::{Engine, Permit};
use super::facts::{Bounds, CheckKey, Goal, KEEPS_FRAME, Reason, Status};
use super::heap::entailment::{Branch, Entailed};
use super::memory::{Area, Write};
use super::specs::Env;
use super::state::State;
use crate::core::{
    Access, Alias, Assigns, Call, Case, CheckId, Clause, Contract, Disjunct, Formula, Label, LoopSpec, Predicate,
    Scalar, Spec, Sym, Var,
};
use crate::link::effects::Effects;
use crate::link::{Entry, formats};
use crate::logic::term::Term;
use crate::prover::{Budget, Proof, Prover};
use crate::rule::Rule;
use std::rc::Rc;
use std::sync::Arc;

/// More returning states than this are merged before the postcondition is checked.
const RETURNS_KEPT_APART: usize = 8;

/// Whether it has quantifiers, or logic functions that may hide them.
fn is_costly(formula: &Formula) -> bool {
    let mut found = false;
    formula.walk(&mut |spec| found |= matches!(spec, Spec::Forall(..) | Spec::Apply(..)));
    found
}

impl<'p> Engine<'p> {
    /// Verifies a function for each case of its contract, or for the arguments that its callers pass.
    pub fn verify(&mut self, function: usize, context: &Bounds) {
        let (source, linkage) = (&self.program.functions[function], &self.program.linkage[function]);
        (self.owning, self.is_specified) = (self.knowledge.owns_heap[function], self.knowledge.is_specified[function]);
        if self.mode.guess && self.is_beyond_guessing(function) {
            self.prover = Prover::new(Budget::NONE);
        }
        self.prover.takes_whole_path = self.owning;
        let is_initial = linkage.entry == Entry::Main && !self.knowledge.is_called[function];
        let mut start = self.empty_state(is_initial);
        let arguments: Vec<Term> =
            (0..source.body.params).map(|param| self.fresh(&mut start, source.body.type_of(Var(param)))).collect();
        arguments
            .iter()
            .filter(|argument| **argument != Term::ZERO)
            .for_each(|argument| self.prover.terms.backdate(*argument));
        if let Some(&count) = arguments
            .first()
            .filter(|_| source.name == "main" && source.body.type_of(Var(0)).int().is_some() && is_initial)
        {
            let is_natural = self.prover.terms.le(Term::ZERO, count);
            start.path = self.prover.assume(start.path, is_natural).unwrap_or(start.path);
        }
        let Some(contract) = self.program.contract(source.sym) else {
            let forms = self.context_forms(function, &arguments);
            if self.assume_bounds(&mut start, &forms, context).is_some() {
                self.own_globals(&mut start, function);
                for (state, result) in self.run_body(function, start, &arguments, Vec::new()) {
                    self.note_return(function, &state, &arguments, result);
                }
            }
            return;
        };
        let env = Env { arguments: Some(arguments.as_slice().into()), ..Env::over(&contract.logicals, &[]) };
        for (index, case) in contract.cases.iter().enumerate() {
            (self.case, self.in_ioc) = (index, case.ioc.is_some());
            for disjunct in &case.requires.0 {
                self.history.valid.clear();
                if let Some((mut state, env)) = self.produce_disjunct(start.clone(), disjunct, env.clone()) {
                    if disjunct.heap.is_empty() {
                        self.own_globals(&mut state, function);
                    }
                    self.verify_case(function, contract, case, state, env, &arguments);
                }
            }
        }
        if self.strays > 0 && contract.has_heap() {
            self.record((source.sym, KEEPS_FRAME), Status::Open { reason: Reason::Unbounded, always: false });
        }
    }

    /// Whether only obligations are open, and quantified invariants make each query about a guess slow.
    /// Guessed bounds hardly ever prove what such invariants did not.
    fn is_beyond_guessing(&self, function: usize) -> bool {
        let is_open = |&body: &usize| {
            let mut checks = self.program.functions[body].body.checks.iter().zip(&self.knowledge.goals[body]);
            checks.any(|(check, goal)| *goal == Goal::Prove && !check.rule.is_obligation())
        };
        let mut clauses = self.program.functions[function].body.loops.iter().flat_map(LoopSpec::clauses);
        clauses.any(|clause| is_costly(&clause.formula)) && !self.knowledge.inputs[function].bodies.iter().any(is_open)
    }

    fn verify_case(
        &mut self,
        function: usize,
        contract: &'p Contract,
        case: &'p Case,
        state: State,
        env: Env<'p>,
        arguments: &[Term],
    ) {
        let source = &self.program.functions[function];
        let env = env.with_label(Label::Pre, &state);
        if let Some((assigns, check)) = contract.assigns.as_ref().and_then(|assigns| Some((assigns, assigns.check?))) {
            let mut areas = self.areas(&mut env.at(&state), assigns);
            if let Some(&Some(bytes)) = source.signature.by_value.first().filter(|_| source.signature.returns_record) {
                areas.push(self.area(arguments[0], bytes, Access::BYTE));
            }
            self.permits.push(Permit {
                areas: areas.into(),
                check: (source.sym, check),
                birth: self.prover.terms.clock,
                free_locals: (0, Vec::new()),
            });
        }
        let mut returned = self.run_body(function, state, arguments, env.logicals.clone());
        self.permits.clear();
        for (state, result) in &mut returned {
            *result = source.body.result.map(|ty| result.unwrap_or_else(|| self.fresh(state, ty)));
            (state.registers, state.marks) = (result.iter().copied().collect(), Vec::new());
            self.note_return(function, state, arguments, *result);
        }
        let mut states: Vec<State> = returned.into_iter().map(|(state, _)| state).collect();
        if states.len() > RETURNS_KEPT_APART {
            states = self.merge(states, None);
        }
        for state in states {
            let is_open =
                |check: CheckId| self.goal((source.sym, check)) == Goal::Prove && !self.has_failed((source.sym, check));
            if !case.ensures.iter().filter_map(|clause| clause.check).any(is_open) {
                break;
            }
            let env = Env { result: state.registers.first().copied(), ..env.clone() };
            self.consume_clauses(state, &case.ensures, source.sym, env);
        }
    }

    pub(super) fn areas(&mut self, env: &mut Env<'p>, assigns: &Assigns) -> Vec<Area> {
        assigns.regions.iter().map(|region| self.region(env, region)).collect()
    }

    /// Checks clauses one after the other, each on the heap that the earlier ones left.
    pub(super) fn consume_clauses(
        &mut self,
        state: State,
        clauses: &'p [Clause],
        owner: Sym,
        env: Env<'p>,
    ) -> Vec<(State, Env<'p>)> {
        // Pure clauses may read cells that an earlier clause took.
        let env = env.at(&state);
        clauses.iter().fold(vec![(state, env)], |states, clause| {
            let key = clause.check.map(|check| (owner, check));
            let branches = states
                .into_iter()
                .flat_map(|(state, env)| self.consume(state, &[&clause.formula], env, key))
                .collect::<Vec<_>>();
            branches.into_iter().map(|branch| (branch.state, branch.env)).collect()
        })
    }

    /// Checks that one of the formulas holds, and takes its heap. If that fails and the obligation is not
    /// trusted, or no heap fits, there is also a branch with no formula.
    pub(super) fn consume(
        &mut self,
        state: State,
        formulas: &[&'p Formula],
        env: Env<'p>,
        key: Option<CheckKey>,
    ) -> Vec<Branch<'p>> {
        let goal = key.filter(|_| !self.in_ioc).map_or(Goal::Ignore, |key| self.goal(key));
        let has_heap = formulas.iter().any(|formula| formula.has_heap());
        let wants_proof = goal == Goal::Prove && key.is_some_and(|key| !self.has_failed(key));
        if has_heap && key.is_some_and(|key| self.knowledge.distrusted.contains(&key)) {
            return vec![Branch { state: State { chunks: Vec::new(), ..state }, formula: None, env }];
        }
        let Entailed { mut branches, failure, is_vacuous } =
            self.entail(&state, formulas, &env, wants_proof || has_heap);
        if let Some(key) = key.filter(|_| goal == Goal::Prove) {
            let status = match &failure {
                None => {
                    if is_vacuous {
                        Status::Vacuous
                    } else {
                        Status::Proved
                    }
                }
                Some(failure) => self.failure(state.path, failure.fact, failure.proof, Some(failure.missing.clone())),
            };
            self.record(key, status);
        }
        if let Some(failure) = failure.filter(|_| has_heap || goal != Goal::Proved) {
            // Heap that was matched in one way only may not be the heap that is really there.
            let is_trusted = !self.in_ioc && self.trust(key);
            if !is_trusted && has_heap {
                branches.clear();
            }
            if !is_trusted || has_heap && (failure.lacks_heap || goal == Goal::Proved) {
                let chunks = if has_heap { Vec::new() } else { state.chunks.clone() };
                branches.push(Branch { state: State { chunks, ..state }, formula: None, env });
            }
        }
        branches
    }

    /// An assertion. What it says may be assumed after it, and the heap stays as it is.
    pub(super) fn check_formula(&mut self, state: State, formula: &'p Formula, check: Option<CheckId>) -> Vec<State> {
        // Assertions build on one another. Once one is distrusted, the costly ones are neither proved nor assumed.
        let is_broken = |&(sym, other): &CheckKey| {
            sym == self.key(other).0
                && self.body().checks.get(other.index()).is_some_and(|it| it.rule == Rule::Assertion)
        };
        if is_costly(formula) && self.knowledge.distrusted.iter().any(is_broken) {
            if let Some(key) = check.map(|check| self.key(check)).filter(|key| self.goal(*key) == Goal::Prove) {
                self.record(key, Status::Open { reason: Reason::Unfounded, always: false });
            }
            return vec![state];
        }
        let env = self.frame_env().at(&state);
        let branches = self.consume(state.clone(), &[formula], env, check.map(|check| self.key(check)));
        if formula.has_heap() || branches.iter().any(|branch| branch.formula.is_none()) {
            return vec![state];
        }
        branches.into_iter().map(|branch| branch.state).collect()
    }

    pub(super) fn call_by_contract(
        &mut self,
        mut state: State,
        call: &'p Call,
        sym: Sym,
        contract: &'p Contract,
        given: &[Term],
    ) -> Results {
        let arguments = self.pass(&mut state, call, given, contract.params.iter().copied());
        let env = Env { arguments: Some(arguments.as_slice().into()), ..Env::over(&contract.logicals, &[]) }
            .with_label(Label::Pre, &state)
            .at(&state);
        let mut order: Vec<usize> = (0..contract.cases.len()).collect();
        // Where several cases fit a recursive call, the one being verified is the likely one.
        if self.frames.first().is_some_and(|root| self.program.functions[root.function].sym == sym) {
            order.sort_by_key(|index| *index != self.case);
        }
        let formulas: Vec<&Formula> = order.iter().map(|&index| &contract.cases[index].requires).collect();
        let key = call.precondition.map(|check| self.key(check));
        let mut branches = self.consume(state.clone(), &formulas, env.clone(), key);
        if contract.library {
            // Breaking the library's precondition is undefined behaviour, which ends the execution.
            branches.retain(|branch| branch.formula.is_some());
            key.into_iter().for_each(|key| _ = self.outcome.relied_on.remove(&key));
        }
        if let Some(key) = key.filter(|_| contract.partial) {
            if self.goal(key) == Goal::Prove {
                self.record(key, Status::Open { reason: Reason::LeftOut, always: false });
            }
            if !self.trust(Some(key)) {
                branches.push(Branch { state: state.clone(), formula: None, env });
            }
        }
        let is_ioc =
            |branch: &Branch| branch.formula.is_some_and(|position| contract.cases[order[position]].ioc.is_some());
        self.inherit_overflow(call, &mut branches, is_ioc);
        let (mut results, strays) = (Results::new(), self.strays);
        for branch in branches.into_iter().filter(|branch| !(contract.library && is_ioc(branch))) {
            let case = branch.formula.map(|position| &contract.cases[order[position]]);
            results.extend(self.after_call(branch, case, call, sym, contract, given));
        }
        // No caller sees what a call writes if it never returns.
        if results.is_empty() {
            self.strays = strays;
        }
        for (state, value) in &mut results {
            *value = self.take_result(state, call, *value, contract.result);
        }
        self.merge_results(results, &state, call)
    }

    /// A caller that can enter an `ioc` case inherits the overflow.
    fn inherit_overflow(&mut self, call: &Call, branches: &mut Vec<Branch<'p>>, is_ioc: impl Fn(&Branch) -> bool) {
        let Some(key) = call.overflow.map(|check| self.key(check)) else { return };
        match self.goal(key) {
            Goal::Proved => branches.retain(|branch| !is_ioc(branch)),
            Goal::Ignore => {}
            Goal::Prove => {
                branches.retain(|branch| !is_ioc(branch) || !self.prover.proves(branch.state.path, Term::FALSE));
                let status = match branches.iter().any(|branch| is_ioc(branch) || branch.formula.is_none()) {
                    false => Status::Proved,
                    true if self.in_ioc => Status::Intended,
                    true => Status::Open {
                        reason: Reason::Missing("no `ioc` case applies".to_owned()),
                        always: branches.iter().all(&is_ioc),
                    },
                };
                self.record(key, status);
            }
        }
    }

    fn after_call(
        &mut self,
        branch: Branch<'p>,
        case: Option<&'p Case>,
        call: &'p Call,
        sym: Sym,
        contract: &'p Contract,
        given: &[Term],
    ) -> Results {
        let Branch { mut state, mut env, .. } = branch;
        let (callee, before) = (self.program.analysed(sym), env.clone());
        if let Some(pointer) = &contract.traits.frees {
            let pointer = self.spec(&mut env, pointer);
            state = self.release(state, pointer, call.ownership);
        }
        // The result comes first, so that memory written by the call can point into a new allocation.
        env.result = contract.result.map(|ty| self.fresh(&mut state, ty));
        self.causes.extend(env.result.map(|result| (result, Reason::Result(sym))));
        self.write_by_contract(&mut state, &mut env, sym, contract, case.is_some_and(|case| case.ioc.is_none()));
        self.write_by_format(&mut state, call, contract, given, env.result);
        let Some(case) = case else { return vec![(state, env.result)] };
        let arguments = env.arguments.clone().unwrap_or_default();
        if callee.is_some_and(|callee| {
            !contract.partial && self.assume_summary(&mut state, callee, &arguments, env.result).is_none()
        }) {
            return Vec::new();
        }
        let mut states = vec![(state, env)];
        for clause in &case.ensures {
            if self.trust(clause.check.map(|check| (sym, check))) {
                states =
                    states.into_iter().flat_map(|(state, env)| self.produce(state, &clause.formula, env)).collect();
            }
        }
        // Pure cases may overlap, and then each one's promises hold.
        for other in contract
            .cases
            .iter()
            .filter(|other| !contract.has_heap() && !std::ptr::eq(*other, case) && contract.logicals.is_empty())
        {
            states = states
                .into_iter()
                .filter_map(|(state, env)| self.assume_case(state, other, sym, &before, &env).map(|state| (state, env)))
                .collect();
        }
        states.into_iter().map(|(state, env)| (state, env.result)).collect()
    }

    fn assume_case(
        &mut self,
        mut state: State,
        case: &'p Case,
        sym: Sym,
        before: &Env<'p>,
        after: &Env<'p>,
    ) -> Option<State> {
        let applies = self.pure_formula(&mut Env { proving: None, ..before.clone() }, &case.requires);
        for clause in &case.ensures {
            if self.trust(clause.check.map(|check| (sym, check))) {
                let promise = self.pure_formula(&mut Env { proving: Some(false), ..after.at(&state) }, &clause.formula);
                let fact = self.prover.terms.implies(applies, promise);
                state.path = self.prover.assume(state.path, fact)?;
            }
        }
        Some(state)
    }

    fn pure_formula(&mut self, env: &mut Env<'p>, formula: &Formula) -> Term {
        let conjunction = |disjunct: &Disjunct| {
            let facts = disjunct.pure.iter().map(|(spec, _)| self.spec(env, spec)).collect();
            self.prover.terms.all(facts)
        };
        let cases = formula.0.iter().map(conjunction).collect();
        self.prover.terms.any(cases)
    }

    fn write_by_contract(
        &mut self,
        state: &mut State,
        env: &mut Env<'p>,
        sym: Sym,
        contract: &'p Contract,
        is_covered: bool,
    ) {
        let (callee, is_bodiless) = (self.program.analysed(sym), !self.program.index.contains_key(&sym));
        let effects = callee.map(|callee| &self.program.linkage[callee].effects).or(self.program.unlisted_effects(sym));
        let is_kept = |this: &mut Self, check: Option<CheckId>| {
            is_bodiless || callee.is_some() && is_covered && this.trust(check.map(|check| (sym, check)))
        };
        let areas = contract
            .assigns
            .as_ref()
            .filter(|assigns| is_kept(self, assigns.check))
            .map(|assigns| self.areas(env, assigns));
        let keeps_frame = contract.has_heap() && is_covered && is_kept(self, Some(KEEPS_FRAME));
        let frame = if keeps_frame { std::mem::take(&mut state.chunks) } else { Vec::new() };
        let strays = self.strays;
        match (areas, effects) {
            (Some(mut areas), Some(effects)) if !is_bodiless => {
                if let Some(function) =
                    callee.map(|callee| &self.program.functions[callee]).filter(|it| it.signature.returns_record)
                {
                    let result = env.arguments.as_ref().map_or(Term::ZERO, |arguments| arguments[0]);
                    areas.push(self.area(result, function.signature.by_value[0].unwrap_or(0), Access::BYTE));
                }
                areas.iter().for_each(|area| self.check_permits(state, Some(*area)));
                if **effects != Effects::default() {
                    self.strays += u32::from(effects.has_pointer_writes());
                    self.disturb(state, Write::Effects(effects.clone(), 0, Some(areas.into())));
                }
            }
            (areas, effects) => {
                let areas: Rc<[Area]> = areas.unwrap_or_default().into();
                if !areas.is_empty() {
                    self.overwrite(state, Write::Areas(areas.clone()), &areas);
                }
                self.apply_effects(state, effects.unwrap_or(&Arc::new(Effects::library_only())));
            }
        }
        if keeps_frame {
            // What the callee writes by name may still be in the caller's part of the heap.
            (state.chunks, self.strays) = (frame, strays);
            effects.into_iter().for_each(|effects| {
                self.disturb_chunks(state, &Write::Effects(Arc::new(effects.by_name_only()), 0, None))
            });
        }
    }

    fn write_by_format(
        &mut self,
        state: &mut State,
        call: &Call,
        contract: &Contract,
        given: &[Term],
        result: Option<Term>,
    ) {
        let format = contract
            .traits
            .scans
            .and_then(|(index, _)| formats::literal(self.program, &call.args.get(index as usize)?.0));
        let scanned = format.and_then(|format| formats::scanned(format, self.program.target));
        for (position, index) in self
            .program
            .format_targets(call, contract)
            .enumerate()
            .filter(|(_, index)| call.args[*index].1 == Scalar::Pointer)
        {
            let area = match scanned.as_ref().and_then(|all| all.get(position)) {
                Some(formats::Scanned::Number(Scalar::Int(ty), _) | formats::Scanned::Count(ty)) => self.area(
                    given[index],
                    u64::from(ty.bits / 8),
                    Access::plain(Scalar::Int(*ty), ty.bits, if ty.bits == 8 { Alias::Any } else { Alias::Plain }),
                ),
                _ => self.whole_area(given[index]),
            };
            self.overwrite(state, Write::Areas([area].into()), &[area]);
        }
        if let Some((scanned, result)) = scanned.zip(result) {
            let most = self.prover.terms.int(scanned.len() as i128);
            let is_counted = self.prover.terms.le(result, most);
            state.path = self.prover.assume(state.path, is_counted).unwrap_or(state.path);
        }
    }

    /// Proves that a predicate's cases imply its `inv`, given that of the instances inside them.
    pub fn verify_invariant(&mut self, predicate: &'p Predicate) -> Result<(), (Proof, String)> {
        (self.owning, self.is_specified, self.prover.takes_whole_path) = (true, true, true);
        let (Some(body), Some(invariant)) = (&predicate.body, &predicate.invariant) else { return Ok(()) };
        let start = self.empty_state(false);
        for (index, disjunct) in body.0.iter().enumerate() {
            let Some((state, mut env)) =
                self.produce_disjunct(start.clone(), disjunct, Env::over(&predicate.logicals, &[]))
            else {
                continue;
            };
            let claim = self.spec(&mut env, invariant);
            match self.prover.prove(state.path, claim) {
                Proof::Proved => {}
                proof => return Err((proof, format!("it holds in case {}", index + 1))),
            }
        }
        Ok(())
    }
}
