//! Proves the `inv` of a predicate, and lemmas by induction on their first instance.

use super::Heap;
use super::lemmas::first_instance;
use crate::core::{Definition, Lemma, Predicate, Sym};
use crate::prover::Proof;
use crate::verify::facts::{Reason, Status};
use crate::verify::symbolic::{Context, Env};

pub fn prove_law(cx: &mut Context, sym: Sym) -> Status {
    match &cx.program.definitions[&sym].0 {
        Definition::Predicate(predicate) => Heap::new(cx).prove_invariant(predicate),
        Definition::Lemma(lemma) => Heap { cx, hypothesis: Some(sym) }.prove_lemma(lemma),
        Definition::Function(_) => Status::Proved,
    }
}

fn unproved(proof: Proof, missing: String) -> Status {
    Status::open(if proof == Proof::OverBudget { Reason::Budget } else { Reason::Missing(missing) })
}

impl<'p> Heap<'_, 'p> {
    /// Shows that a predicate's cases imply its `inv`, given that of the instances inside them.
    fn prove_invariant(&mut self, predicate: &'p Predicate) -> Status {
        let (Some(body), Some(invariant)) = (&predicate.body, &predicate.invariant) else { return Status::Proved };
        let start = self.cx.empty_state(false);
        for (index, case) in body.0.iter().enumerate() {
            let env = Env::over(&predicate.logicals, &[]);
            let Ok((state, mut env)) = self.produce_disjunct(start.clone(), case, env) else { continue };
            let claim = self.cx.spec(&mut env, invariant);
            let proof = self.cx.prover.prove(state.path, claim);
            if proof != Proof::Proved {
                return unproved(proof, format!("it holds in case {}", index + 1));
            }
        }
        Status::Proved
    }

    fn prove_lemma(&mut self, lemma: &'p Lemma) -> Status {
        let start = self.cx.empty_state(false);
        for from in &lemma.from.0 {
            let env = Env::over(&lemma.logicals, &[]);
            let Ok((state, env)) = self.produce_disjunct(start.clone(), from, env) else { continue };
            let unfolded = first_instance(from).and_then(|(index, _)| self.unfold(&state, index, true));
            for case in unfolded.unwrap_or(vec![state]) {
                if let Some(failure) = self.entail(&case, &[&lemma.to], &env, true).failure {
                    return unproved(failure.proof, failure.missing);
                }
            }
        }
        Status::Proved
    }
}
