//! Decides which lemmas and invariants of predicates may be used.

use super::Verifier;
use crate::core::{Definition, Sym};
use crate::guard;
use crate::verify::contracts;
use crate::verify::facts::{Knowledge, Laws, Reason, Status};
use crate::verify::heap;
use crate::verify::symbolic::Context;
use std::collections::BTreeMap;

/// A lemma may need one that is written after it.
const LEMMA_ROUNDS: u32 = 2;

pub(super) fn prove(verifier: &mut Verifier) {
    let mode = verifier.effort.specified_mode();
    let attempt = |knowledge: &Knowledge, sym: Sym| {
        let (_, span) = &knowledge.program.definitions[&sym];
        let status = guard::definition(span, || heap::prove_law(&mut Context::for_formulas(knowledge, mode), sym));
        status.unwrap_or(Status::open(Reason::Budget))
    };
    verifier.results.laws = prove_laws(&mut verifier.rounds.knowledge, attempt);
    verifier.results.problems = contracts::unmeetable(&verifier.rounds.knowledge, mode);
}

/// Fills `knowledge.laws` with those that `attempt` proves, and gives the status of each.
pub fn prove_laws(knowledge: &mut Knowledge, attempt: impl Fn(&Knowledge, Sym) -> Status) -> BTreeMap<Sym, Status> {
    let mut lemmas = Vec::new();
    knowledge.laws = Laws::default();
    for (&sym, (definition, span)) in &knowledge.program.definitions {
        match definition {
            Definition::Predicate(predicate) if predicate.invariant.is_some() => {
                knowledge.laws.invariants.insert(sym);
            }
            Definition::Lemma(_) => lemmas.push((span, sym)),
            Definition::Predicate(_) | Definition::Function(_) => {}
        }
    }
    // The invariants are proved together, so one that fails may take others with it.
    let mut statuses = BTreeMap::new();
    loop {
        let assumed = knowledge.laws.invariants.clone();
        for &sym in &assumed {
            statuses.insert(sym, attempt(knowledge, sym));
        }
        knowledge.laws.invariants.retain(|sym| statuses[sym] == Status::Proved);
        if knowledge.laws.invariants == assumed {
            break;
        }
    }
    // Each lemma is proved from those that are proved already.
    lemmas.sort();
    for _ in 0..LEMMA_ROUNDS {
        for &(_, sym) in &lemmas {
            if knowledge.laws.lemmas.contains(&sym) {
                continue;
            }
            let status = attempt(knowledge, sym);
            if status == Status::Proved {
                knowledge.laws.lemmas.push(sym);
            }
            statuses.insert(sym, status);
        }
    }
    statuses
}
