//! Tells a pointer into an object from null plus an offset, which `&p->field` and `p + 1` give for a null `p`.

use super::Context;
use crate::logic::term::{Node, Term};

/// A fixed address below this may be a null pointer's field or element.
const NULL_PAGE: i128 = 4096;
/// How many choices between pointers are looked into.
const CHOICES_FOLLOWED: u32 = 64;

impl Context<'_> {
    /// The fact that a pointer is not null, and was not computed from one that is.
    pub(super) fn avoids_null(&mut self, pointer: Term) -> Term {
        let mut fuel = CHOICES_FOLLOWED;
        match self.origin_is_set(pointer, &mut fuel) {
            Some(fact) => fact,
            None => self.prover.terms.is_nonzero(pointer),
        }
    }

    /// `None` if the pointer's own value tells.
    fn origin_is_set(&mut self, pointer: Term, fuel: &mut u32) -> Option<Term> {
        if pointer == Term::ZERO {
            return None;
        }
        let Some(base) = self.prover.terms.base(pointer) else {
            let least = self.prover.terms.int(NULL_PAGE);
            return Some(self.prover.terms.le(least, pointer));
        };
        let chosen = self.chosen_is_set(base, fuel);
        if chosen.is_none() && base != pointer { Some(self.prover.terms.is_nonzero(base)) } else { chosen }
    }

    /// The same for a choice between pointers.
    fn chosen_is_set(&mut self, choice: Term, fuel: &mut u32) -> Option<Term> {
        let node = self.prover.terms.node(choice).clone();
        let sources = match &node {
            Node::Phi(_, values) => values.to_vec(),
            Node::If(_, yes, no) => vec![*yes, *no],
            _ => return None,
        };
        *fuel = fuel.checked_sub(1)?;
        let facts: Vec<Option<Term>> = sources.iter().map(|source| self.origin_is_set(*source, fuel)).collect();
        if facts.iter().all(Option::is_none) {
            return None;
        }
        let mut flags = Vec::new();
        for (source, fact) in sources.into_iter().zip(facts) {
            let fact = fact.unwrap_or_else(|| self.prover.terms.is_nonzero(source));
            flags.push(self.prover.terms.indicator(fact));
        }
        let flag = match node {
            Node::Phi(join, _) => self.prover.phi(join, flags),
            Node::If(test, ..) => self.prover.terms.choose(test, flags[0], flags[1]),
            _ => return None,
        };
        Some(self.prover.terms.is_nonzero(flag))
    }
}
