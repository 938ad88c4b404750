//! Judges checks, and keeps what the run has found and what that rests on.

use super::Context;
use crate::core::CheckId;
use crate::logic::term::{Node, Term};
use crate::prover::Proof;
use crate::prover::path::Path;
use crate::verify::facts::{CheckKey, Goal, Outcome, Reason, Status};
use rustc_hash::FxHashMap;

/// How many parts of a failed fact are searched for the cause.
const PARTS_BLAMED: u32 = 64;

#[derive(Default)]
pub(super) struct Ledger {
    pub outcome: Outcome,
    /// Whether this is a trial iteration of a loop, which reports nothing.
    is_quiet: bool,
    /// Why some values are unknown.
    causes: FxHashMap<Term, Reason>,
}

impl Context<'_> {
    pub fn is_quiet(&self) -> bool {
        self.ledger.is_quiet
    }

    /// Runs something without reporting what it finds.
    pub fn quietly<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let was_quiet = std::mem::replace(&mut self.ledger.is_quiet, true);
        let result = run(self);
        self.ledger.is_quiet = was_quiet;
        result
    }

    /// Notes why a value is unknown, for the checks that fail by it.
    pub fn blame(&mut self, value: Term, cause: Reason) {
        self.ledger.causes.insert(value, cause);
    }

    /// For a check of the running function.
    pub fn key(&self, check: CheckId) -> CheckKey {
        (self.function_sym(), check)
    }

    pub fn goal(&self, (sym, check): CheckKey) -> Goal {
        let function = self.program.index[&sym];
        // A function that is verified for all arguments needs no second look where it is inlined.
        let is_covered = self.root().is_some_and(|root| root != function) && self.knowledge.takes_anything[function];
        // The other run of an `ioc` case covers these executions too, and judges their arithmetic.
        let is_left_to_other_run = self.stops_at_overflow()
            && !self.program.functions[function].body.checks[check.index()].rule.is_obligation();
        match self.knowledge.goals[function][check.index()] {
            Goal::Prove if self.is_quiet() || is_covered || is_left_to_other_run => Goal::Ignore,
            goal => goal,
        }
    }

    /// The key of a check of the running function, if this run is to prove it.
    pub fn key_to_prove(&self, check: Option<CheckId>) -> Option<CheckKey> {
        let key = self.key(check?);
        (self.goal(key) == Goal::Prove).then_some(key)
    }

    pub fn has_failed(&self, key: CheckKey) -> bool {
        self.ledger.outcome.checks.get(&key).is_some_and(Status::is_open)
    }

    /// Whether a proof in one more state could still settle the check.
    pub fn is_worth_proving(&self, key: CheckKey) -> bool {
        self.goal(key) == Goal::Prove && !self.has_failed(key)
    }

    /// Whether a fact holds, which is recorded as the check's result in this state.
    pub fn check(&mut self, path: Path, check: Option<CheckId>, fact: Term) -> bool {
        let Some(check) = check else { return self.prover.shows(path, fact) };
        let key = self.key(check);
        match self.goal(key) {
            Goal::Proved => return true,
            Goal::Ignore => return self.prover.shows(path, fact),
            Goal::Prove => {}
        }
        let proof = if self.has_failed(key) && !self.prover.shows(path, fact) {
            Proof::Unproved
        } else {
            self.prover.prove(path, fact)
        };
        let status = match proof {
            Proof::Proved => Status::Proved,
            _ if self.in_ioc() && self.body().checks[check.index()].rule.is_overflow() => Status::Intended,
            _ => self.failure(path, fact, proof, Reason::Unbounded),
        };
        self.record(key, status);
        proof == Proof::Proved
    }

    pub fn record(&mut self, key: CheckKey, status: Status) {
        let checks = &mut self.ledger.outcome.checks;
        let status = match checks.remove(&key) {
            Some(known) => known.join(status),
            None => status,
        };
        checks.insert(key, status);
    }

    /// The status of a fact that was not proved. A value in it may give a better reason than `plain`.
    pub fn failure(&mut self, path: Path, fact: Term, proof: Proof, plain: Reason) -> Status {
        let mut reason = if proof == Proof::OverBudget { Reason::Budget } else { plain };
        let mut pending = vec![fact];
        for _ in 0..PARTS_BLAMED {
            let Some(part) = pending.pop() else { break };
            if let Some(cause) = self.ledger.causes.get(&part)
                && *cause > reason
            {
                reason = cause.clone();
            }
            let node = self.prover.terms.node(part);
            if !matches!(node, Node::Apply(..)) {
                pending.extend(node.children());
            }
        }
        let denied = self.prover.terms.not(fact);
        let always = proof != Proof::OverBudget && self.prover.shows(path, denied);
        Status::Open { reason, always }
    }

    /// Whether an obligation may be assumed. The outcome then rests on it.
    pub fn trust(&mut self, key: Option<CheckKey>) -> bool {
        let Some(key) = key else { return true };
        if self.knowledge.distrusted.contains(&key) {
            return false;
        }
        self.ledger.outcome.relied_on.insert(key);
        true
    }

    /// For an obligation whose breach is undefined behaviour, so that no proof needs it to hold.
    pub fn stop_relying_on(&mut self, key: CheckKey) {
        self.ledger.outcome.relied_on.remove(&key);
    }
}
