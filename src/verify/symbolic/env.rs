//! What the names in a formula stand for.

use super::State;
use crate::core::{Contract, Label, Logical};
use crate::logic::term::Term;
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Env<'p> {
    /// The parameters' values, in a function's contract. In an annotation, registers come from the state.
    pub arguments: Option<SmallVec<[Term; 4]>>,
    pub result: Option<Term>,
    pub logicals: Vec<Option<Term>>,
    pub declared: &'p [Logical],
    pub here: Option<Rc<State>>,
    pub labels: Vec<(Label, Rc<State>)>,
    /// Whether the current position is a claim to prove (`Some(true)`), one to assume, or both.
    pub proving: Option<bool>,
    /// Facts that hold by definition, such as unfoldings of recursive functions.
    pub side_facts: Vec<Term>,
    /// Whether a `dom` was passed over because the extent is not known, and whether one was not.
    pub skipped_extent: bool,
    pub checked_extent: bool,
    pub depth: u32,
    pub unfolding: bool,
}

impl<'p> Env<'p> {
    pub fn of_arguments(arguments: SmallVec<[Term; 4]>) -> Env<'p> {
        Env { arguments: Some(arguments), ..Env::default() }
    }

    pub fn of_contract(contract: &'p Contract, arguments: &[Term]) -> Env<'p> {
        Env { arguments: Some(arguments.into()), ..Env::over(&contract.logicals, &[]) }
    }

    pub fn over(declared: &'p [Logical], known: &[Term]) -> Env<'p> {
        let mut logicals: Vec<_> = known.iter().copied().map(Some).collect();
        logicals.resize(declared.len(), None);
        Env { declared, logicals, ..Env::default() }
    }

    pub fn at(&self, state: &State) -> Env<'p> {
        let mut env = Env { here: Some(Rc::new(state.clone())), ..self.clone() };
        env.labels.extend(state.marks.iter().cloned());
        env
    }

    pub fn with_label(mut self, label: Label, state: &State) -> Env<'p> {
        self.labels.insert(0, (label, Rc::new(state.clone())));
        self
    }

    pub(super) fn state_at(&self, label: Label) -> Option<Rc<State>> {
        let labelled = self.labels.iter().find(|(other, _)| *other == label).map(|(_, state)| state.clone());
        // In a `requires` the entry is here, and a logic function's only label is wherever it is used.
        labelled.or_else(|| self.here.clone().filter(|_| matches!(label, Label::Here | Label::Pre | Label::Param(0))))
    }
}
