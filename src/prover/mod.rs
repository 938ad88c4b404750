//! Answers whether a fact holds on a path: by cheap reasoning first, then by the solver.

mod assume;
mod bounds;
pub mod path;
mod slice;
#[cfg(test)]
mod tests;

pub use assume::Unreachable;
pub use slice::Limits;

use crate::logic::infinity;
use crate::logic::term::{Term, Terms};
use crate::solver::{Answer, Solver};
use fixedbitset::FixedBitSet;
use path::{Join, Path, Step};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// Where queries have fewer terms than this, a short search for a model comes before the solver.
const SMALL_QUERY_TERMS: usize = 1000;
/// A query that uses up its resources costs as much as this many ordinary ones.
const EXHAUSTED_QUERY_COST: u32 = 8;

/// How much the solver may do. It counts work, not time, so that every run gives the same answers.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Budget {
    pub queries: u32,
    /// cvc5's resource units for one query.
    pub resources: u64,
    pub limits: Limits,
    /// Whether a goal that its slice does not prove is asked again with every fact in reach.
    pub retries_whole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Proof {
    Proved,
    /// What is known does not imply it.
    Unproved,
    OverBudget,
}

pub struct Prover {
    pub terms: Terms,
    steps: Vec<Step>,
    joins: Vec<Join>,
    /// The terms that have a recorded range on some path.
    is_recorded: FixedBitSet,
    /// The recorded sums that each atom is in, newest last.
    relations: FxHashMap<Term, Vec<Term>>,
    /// How many sums the searches for bounds have looked at.
    pub searches: u64,
    /// Whether queries get every fact in reach, as they must where contradictions prune states.
    pub takes_whole_path: bool,
    /// Whether a model that a short search finds spares the solver a query.
    guesses_models: bool,
    /// The variable that stands for `\inf` in `overproof entail`.
    pub infinity: Option<Term>,
    budget: Budget,
    solver: Solver,
    answers: FxHashMap<Term, Answer>,
}

impl Budget {
    pub const NONE: Budget =
        Budget { queries: 0, resources: 0, limits: Limits { steps: 0, terms: 0 }, retries_whole: false };
}

impl Prover {
    pub fn new(budget: Budget) -> Prover {
        Prover {
            terms: Terms::default(),
            steps: vec![Step::root()],
            joins: Vec::new(),
            is_recorded: FixedBitSet::new(),
            relations: FxHashMap::default(),
            searches: 0,
            takes_whole_path: false,
            guesses_models: budget.limits.terms < SMALL_QUERY_TERMS,
            infinity: None,
            budget,
            solver: Solver::new(budget.resources),
            answers: FxHashMap::default(),
        }
    }

    pub fn has_solver(&self) -> bool {
        self.budget.resources > 0
    }

    pub fn prove(&mut self, path: Path, fact: Term) -> Proof {
        if self.shows(path, fact) {
            return Proof::Proved;
        }
        let open: Vec<Term> = self.terms.conjuncts(fact).into_iter().filter(|&part| !self.shows(path, part)).collect();
        let open = self.terms.all(open);
        let mut answer = self.refute(path, open, &[]);
        // A slice leaves out facts that bear on the goal only through equal addresses.
        if self.budget.retries_whole && !self.takes_whole_path && matches!(answer, (Answer::Sat(_), _)) {
            self.takes_whole_path = true;
            let whole = self.refute(path, open, &[]);
            if whole.0 == Answer::Unsat {
                answer = whole;
            }
            self.takes_whole_path = false;
        }
        match answer {
            (Answer::Unsat, _) => Proof::Proved,
            (Answer::Sat(_), true) => Proof::Unproved,
            _ if !self.has_solver() => Proof::Unproved,
            _ => Proof::OverBudget,
        }
    }

    pub fn proves(&mut self, path: Path, fact: Term) -> bool {
        self.prove(path, fact) == Proof::Proved
    }

    /// Asks the solver for values of `wanted` with which the fact fails. The flag tells whether the
    /// query had all that bears on it.
    pub fn refute(&mut self, path: Path, fact: Term, wanted: &[Term]) -> (Answer, bool) {
        if self.budget.queries == 0 {
            return (Answer::Unknown, false);
        }
        let Some((known, is_whole)) = self.slice(path, fact, self.budget.limits) else {
            return (Answer::Unknown, false);
        };
        let denied = self.terms.not(fact);
        let mut query = self.terms.and(known, denied);
        if let Some(infinity) = self.infinity {
            query = infinity::eliminate(&mut self.terms, query, infinity);
        }
        if let Some(known) =
            self.answers.get(&query).filter(|known| wanted.is_empty() || !matches!(known, Answer::Sat(_)))
        {
            return (known.clone(), is_whole);
        }
        let answer = match query {
            Term::FALSE => Answer::Unsat,
            _ if wanted.is_empty()
                && self.guesses_models
                && crate::logic::models::is_likely_satisfiable(&self.terms, query) =>
            {
                return (Answer::Sat(Vec::new()), is_whole);
            }
            _ => {
                let is_recorded = &self.is_recorded;
                let facts = &self.steps[path.0 as usize].facts;
                let hint = |term: Term| facts.get(&term).copied().filter(|_| is_recorded.contains(term.0 as usize));
                self.solver.check(&self.terms, query, &hint, wanted)
            }
        };
        self.budget.queries =
            self.budget.queries.saturating_sub(if answer == Answer::Unknown { EXHAUSTED_QUERY_COST } else { 1 });
        self.answers.insert(query, answer.clone());
        (answer, is_whole)
    }
}
