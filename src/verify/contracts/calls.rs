//! A call to a function that has a contract: its `requires` is checked, and its `ensures` assumed.

use super::clauses::{Bound, consume, key_of, produce_clauses};
use super::globals;
use crate::core::{Call, Case, Contract, Formula, Label, Scalar, Sym};
use crate::logic::term::Term;
use crate::prover::Unreachable;
use crate::verify::facts::{Goal, KEEPS_FRAME, Reason, Status};
use crate::verify::heap::Heap;
use crate::verify::symbolic::{Context, Env, Results, State};

const STACK_ALLOCATORS: &[&str] = &["alloca", "__builtin_alloca"];

pub(super) struct ContractCall<'a, 'p> {
    pub cx: &'a mut Context<'p>,
    pub call: &'p Call,
    pub callee: Sym,
    pub contract: &'p Contract,
    /// All the arguments, as the caller computed them.
    pub given: &'a [Term],
    /// The values of the contract's parameters.
    pub arguments: Vec<Term>,
}

/// One way in which the call can start.
struct Entry<'p> {
    /// Without the heap that the callee takes.
    state: State,
    env: Env<'p>,
    /// The case whose `requires` holds, if any does.
    case: Option<&'p Case>,
}

impl Entry<'_> {
    fn is_ioc(&self) -> bool {
        self.case.is_some_and(|case| case.ioc.is_some())
    }
}

pub fn call_by_contract<'p>(
    cx: &mut Context<'p>,
    mut state: State,
    call: &'p Call,
    callee: Sym,
    contract: &'p Contract,
    given: &[Term],
) -> Results {
    let arguments = cx.pass(&mut state, call, given, contract.params.iter().copied());
    let mut this = ContractCall { cx, call, callee, contract, given, arguments };
    let mut entries = this.check_requires(&state);
    this.inherit_overflow(&mut entries);
    let strays = this.cx.strays();
    let mut results = Results::new();
    for entry in entries {
        // An overflow inside the library is undefined behaviour, which ends the execution.
        if contract.library && entry.is_ioc() {
            continue;
        }
        for entry in this.release(entry) {
            if let Ok(after) = this.finish(entry) {
                results.extend(after);
            }
        }
    }
    // No caller sees what a call writes if it never returns.
    if results.is_empty() {
        cx.excuse_strays(strays);
    }
    cx.return_to(&state, call, results, contract.result)
}

/// Judges what a call would owe if it reached this callee. Nothing is learned from it.
pub fn check_possible_call<'p>(cx: &mut Context<'p>, mut state: State, call: &'p Call, callee: Sym, given: &[Term]) {
    let Some(contract) = cx.program.contract(callee) else { return };
    let arguments = cx.pass(&mut state, call, given, contract.params.iter().copied());
    let mut this = ContractCall { cx, call, callee, contract, given, arguments };
    let mut entries = this.check_requires(&state);
    this.inherit_overflow(&mut entries);
}

impl<'p> ContractCall<'_, 'p> {
    /// Where several cases fit a recursive call, the one being verified is the likely one.
    fn cases_by_likelihood(&self) -> Vec<&'p Case> {
        let mut cases: Vec<&Case> = self.contract.cases.iter().collect();
        if self.cx.root().is_some_and(|root| self.cx.program.functions[root].sym == self.callee) {
            let own = cases.remove(self.cx.case());
            cases.insert(0, own);
        }
        cases
    }

    fn check_requires(&mut self, state: &State) -> Vec<Entry<'p>> {
        let env = Env::of_contract(self.contract, &self.arguments).with_label(Label::Pre, state).at(state);
        let cases = self.cases_by_likelihood();
        let formulas: Vec<&Formula> = cases.iter().map(|case| &case.requires).collect();
        // As in the paper, a buffer that is overrun because of a permitted overflow is a part of that error.
        let is_excused = self.cx.in_ioc() && self.contract.library;
        let key = self.call.precondition.filter(|_| !is_excused).map(|check| self.cx.key(check));
        let mut entries = Vec::new();
        for branch in consume(self.cx, state.clone(), &formulas, env.clone(), key) {
            entries.push(Entry {
                state: branch.state,
                env: branch.env,
                case: branch.formula.map(|index| cases[index]),
            });
        }
        if self.contract.library {
            // Breaking the library's precondition is undefined behaviour, which ends the execution.
            entries.retain(|entry| entry.case.is_some());
            if let Some(key) = key {
                self.cx.stop_relying_on(key);
            }
        }
        if let Some(key) = key
            && self.contract.partial
        {
            if self.cx.goal(key) == Goal::Prove {
                self.cx.record(key, Status::open(Reason::LeftOut));
            }
            if !self.cx.trust(Some(key)) {
                entries.push(Entry { state: state.clone(), env, case: None });
            }
        }
        entries
    }

    /// A caller that can enter an `ioc` case inherits the overflow.
    fn inherit_overflow(&mut self, entries: &mut Vec<Entry<'p>>) {
        let Some(check) = self.call.overflow else { return };
        let key = self.cx.key(check);
        match self.cx.goal(key) {
            Goal::Proved => entries.retain(|entry| !entry.is_ioc()),
            Goal::Ignore => {}
            Goal::Prove => {
                entries.retain(|entry| !entry.is_ioc() || self.cx.prover.confirm_possible(entry.state.path).is_ok());
                let may_overflow = entries.iter().any(|entry| entry.is_ioc() || entry.case.is_none());
                let status = if !may_overflow {
                    Status::Proved
                } else if self.cx.in_ioc() {
                    Status::Intended
                } else {
                    let reason = Reason::Missing("no `ioc` case applies".to_owned());
                    Status::Open { reason, always: entries.iter().all(Entry::is_ioc) }
                };
                self.cx.record(key, status);
            }
        }
    }

    /// Takes away the heap that a `frees` clause names.
    fn release(&mut self, mut entry: Entry<'p>) -> Vec<Entry<'p>> {
        let Some(pointer) = &self.contract.traits.frees else { return vec![entry] };
        let pointer = self.cx.spec(&mut entry.env, pointer);
        let states = Heap::new(self.cx).release(entry.state, pointer, self.call.ownership);
        states.into_iter().map(|state| Entry { state, env: entry.env.clone(), case: entry.case }).collect()
    }

    /// Ends the lives of the objects that the callee may free.
    fn note_frees(&mut self, state: &mut State, env: &mut Env<'p>, is_covered: bool) {
        if let Some(pointer) = &self.contract.traits.frees {
            let pointer = self.cx.spec(env, pointer);
            let condition = self.condition_for_freeing(env.result);
            self.cx.note_freed(state, pointer, condition);
        }
        if let Some(result) = env.result
            && self.contract.library
            && STACK_ALLOCATORS.contains(&self.cx.program.name(self.callee))
        {
            self.cx.note_on_stack(result);
        }
        if !self.contract.may_free {
            return;
        }
        let is_verified = is_covered && self.cx.program.analysed(self.callee).is_some();
        if self.contract.has_heap() && is_verified && self.cx.trust(Some((self.callee, KEEPS_FRAME))) {
            self.cx.note_unowned_freed(state);
        } else {
            self.cx.note_any_freed(state);
        }
    }

    /// `realloc` and its kin keep the memory when they fail to give a size other than zero.
    fn condition_for_freeing(&mut self, result: Option<Term>) -> Term {
        let Contract { library, traits, .. } = self.contract;
        let reallocates = *library && self.contract.result == Some(Scalar::Pointer) && !traits.sizes.is_empty();
        let Some(result) = result.filter(|_| reallocates) else { return Term::TRUE };
        let terms = &mut self.cx.prover.terms;
        let mut ways = vec![terms.is_nonzero(result)];
        for size in traits.sizes.iter().filter_map(|index| self.arguments.get(*index as usize)) {
            ways.push(terms.is_zero(*size));
        }
        terms.any(ways)
    }

    /// The states after the call.
    fn finish(&mut self, entry: Entry<'p>) -> Result<Results, Unreachable> {
        let Entry { mut state, mut env, case } = entry;
        let before = env.clone();
        // The result comes first, so that memory written by the call can point into a new allocation.
        env.result =
            self.contract.result.map(|ty| self.cx.unknown_because(&mut state, ty, Reason::Result(self.callee)));
        let is_covered = case.is_some_and(|case| case.ioc.is_none());
        self.note_frees(&mut state, &mut env, is_covered);
        self.write_by_contract(&mut state, &mut env, is_covered);
        self.write_by_format(&mut state, env.result);
        let Some(case) = case else { return Ok(vec![(state, env.result)]) };
        if let Some(callee) = self.cx.program.analysed(self.callee)
            && !self.contract.partial
        {
            self.cx.assume_summary(&mut state, callee, &self.arguments, env.result)?;
        }
        if self.cx.program.index.contains_key(&self.callee) {
            globals::give_up_named(self.cx, &mut state, case);
        }
        let mut after = produce_clauses(self.cx, state, &case.ensures, self.callee, env);
        // Pure cases may overlap, and then each one's promises hold.
        if !self.contract.has_heap() && self.contract.logicals.is_empty() {
            for other in self.contract.cases.iter().filter(|other| !std::ptr::eq(*other, case)) {
                after.retain_mut(|bound| self.assume_case(bound, other, &before).is_ok());
            }
        }
        Ok(after.into_iter().map(|(state, env)| (state, env.result)).collect())
    }

    /// Assumes that if the case applied before the call, its promises hold.
    fn assume_case(
        &mut self,
        (state, after): &mut Bound<'p>,
        case: &'p Case,
        before: &Env<'p>,
    ) -> Result<(), Unreachable> {
        let applies = self.pure_formula(Env { proving: None, ..before.clone() }, &case.requires);
        for clause in &case.ensures {
            if self.cx.trust(key_of(self.callee, clause)) {
                let promise = self.pure_formula(Env { proving: Some(false), ..after.at(state) }, &clause.formula);
                let fact = self.cx.prover.terms.implies(applies, promise);
                state.path = self.cx.prover.assume(state.path, fact)?;
            }
        }
        Ok(())
    }

    fn pure_formula(&mut self, mut env: Env<'p>, formula: &Formula) -> Term {
        let mut cases = Vec::new();
        for disjunct in &formula.0 {
            let facts = disjunct.pure.iter().map(|(spec, _)| self.cx.spec(&mut env, spec)).collect();
            cases.push(self.cx.prover.terms.all(facts));
        }
        self.cx.prover.terms.any(cases)
    }
}
