//! The only user of cvc5.

#[cfg(test)]
mod tests;
mod translate;

use crate::logic::range::Range;
use crate::logic::term::{Term, Terms};
use crate::timings;
use translate::Translator;

/// A solver slows down as popped queries pile up in it.
const QUERIES_PER_SOLVER: u32 = 60;

#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Unsat,
    /// With the values that were asked for.
    Sat(Vec<Option<i128>>),
    Unknown,
}

/// The narrowest logic that a query needs. cvc5 starts and answers faster in a narrow one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Logic {
    Linear,
    Nonlinear,
    All,
}

/// Starts cvc5 at the first query. Nothing is shared between two of these, so that answers do not
/// depend on which thread ran what.
pub struct Solver {
    resources: u64,
    /// For each logic, a solver and the number of queries it has had. They must drop before their manager.
    solvers: [Option<(cvc5::Solver, u32)>; 3],
    manager: Option<cvc5::TermManager>,
}

impl Solver {
    pub fn new(resources: u64) -> Solver {
        Solver { resources, solvers: Default::default(), manager: None }
    }

    /// `hint` gives ranges that are likely. They shape the encoding, and a wrong one is still sound.
    pub fn check(
        &mut self,
        terms: &Terms,
        formula: Term,
        hint: &dyn Fn(Term) -> Option<Range>,
        wanted: &[Term],
    ) -> Answer {
        timings::solver_call(|| {
            self.try_check(terms, formula, hint, wanted).unwrap_or_else(|_| {
                self.solvers = Default::default();
                cvc5::clear_error();
                Answer::Unknown
            })
        })
    }

    fn try_check(
        &mut self,
        terms: &Terms,
        formula: Term,
        hint: &dyn Fn(Term) -> Option<Range>,
        wanted: &[Term],
    ) -> cvc5::Result<Answer> {
        let manager = self.manager.get_or_insert_with(cvc5::TermManager::new);
        let mut translator = Translator::new(manager, terms, hint);
        let formula = translator.term(formula)?;
        let wanted = wanted.iter().map(|&term| translator.term(term)).collect::<cvc5::Result<Vec<_>>>()?;
        let (logic, side_conditions) = translator.finish();
        let slot = &mut self.solvers[logic as usize];
        let (solver, uses) = match slot.take().filter(|(_, uses)| *uses < QUERIES_PER_SOLVER) {
            Some(running) => slot.insert(running),
            None => slot.insert((start(manager, logic, self.resources)?, 0)),
        };
        *uses += 1;
        solver.push(1)?;
        side_conditions.into_iter().chain([formula]).try_for_each(|fact| solver.assert_formula(fact))?;
        let result = solver.check_sat()?;
        let answer = if result.is_unsat() {
            Answer::Unsat
        } else if result.is_sat() {
            let number = |term: cvc5::Term| {
                if term.is_integer_value() {
                    term.integer_value().ok()?.parse().ok()
                } else {
                    term.is_boolean_value().then(|| term.boolean_value().ok()).flatten().map(i128::from)
                }
            };
            Answer::Sat(if wanted.is_empty() {
                Vec::new()
            } else {
                solver.get_values(&wanted)?.into_iter().map(number).collect()
            })
        } else {
            // A query that was cut short can leave the solver in a poor state.
            *uses = QUERIES_PER_SOLVER;
            Answer::Unknown
        };
        solver.pop(1)?;
        Ok(answer)
    }
}

fn start(manager: &cvc5::TermManager, logic: Logic, resources: u64) -> cvc5::Result<cvc5::Solver> {
    let mut solver = cvc5::Solver::new(manager);
    let resources = resources.to_string();
    for (option, value) in
        [("incremental", "true"), ("produce-models", "true"), ("decision", "internal"), ("rlimit-per", &resources)]
    {
        solver.set_option(option, value)?;
    }
    solver.set_logic(["QF_UFLIA", "QF_UFNIA", "ALL"][logic as usize])?;
    Ok(solver)
}
