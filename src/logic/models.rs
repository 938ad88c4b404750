//! Looks for values that make a formula true, by changing one atom at a time.
//!
//! Most queries about unannotated code are satisfiable, and this tells so in a fraction of the solver's
//! time. A wrong answer can only cost a proof.

use super::term::{Node, Operator, Term, Terms};
use crate::core::BitOp;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

const ROUNDS: usize = 48;
const MOVES_TRIED: usize = 10;

struct Model<'a> {
    terms: &'a Terms,
    atoms: FxHashMap<Term, i128>,
    values: RefCell<FxHashMap<Term, Option<i128>>>,
}

pub fn is_likely_satisfiable(terms: &Terms, formula: Term) -> bool {
    let mut model = Model { terms, atoms: FxHashMap::default(), values: RefCell::default() };
    let facts = terms.conjuncts(formula);
    let mut made = Vec::new();
    for round in 0..ROUNDS {
        let Some(broken) = model.broken(&facts) else { return false };
        let Some(&fact) = broken.get(round % broken.len().max(1)) else { return model.is_consistent() };
        let mut moves = Vec::new();
        suggest(terms, fact, 1, &|part| model.value(part), &mut moves, &mut 80);
        for (atom, value) in &mut moves {
            *value = (*value).clamp(terms.range(*atom).lo, terms.range(*atom).hi);
        }
        // Making a move twice would go in circles.
        moves.retain(|change| model.value(change.0) != Some(change.1) && !made.contains(change));
        let cost = |&(atom, value): &(Term, i128)| {
            let old = model.value(atom).unwrap_or(0);
            model.set(atom, value);
            let cost =
                model.broken(&facts).map_or(usize::MAX, |broken| broken.len() + usize::from(broken.contains(&fact)));
            model.set(atom, old);
            cost
        };
        let costs: Vec<usize> = moves.iter().take(MOVES_TRIED).map(cost).collect();
        if let Some((_, &(atom, value))) = costs.iter().zip(&moves).min_by_key(|(cost, _)| **cost) {
            model.set(atom, value);
            made.push((atom, value));
        }
    }
    false
}

impl Model<'_> {
    fn set(&mut self, atom: Term, value: i128) {
        self.atoms.insert(atom, value);
        self.values.get_mut().clear();
    }

    fn broken(&self, facts: &[Term]) -> Option<Vec<Term>> {
        facts
            .iter()
            .filter_map(|&fact| self.value(fact).map_or(Some(None), |holds| (holds == 0).then_some(Some(fact))))
            .collect()
    }

    fn value(&self, term: Term) -> Option<i128> {
        if let Some(known) = self.values.borrow().get(&term) {
            return *known;
        }
        let value = match *self.terms.node(term) {
            Node::Var(_) | Node::Apply(..) | Node::Choice(..) => {
                // Pointers start apart, and away from null.
                let range = self.terms.range(term);
                let is_pointer = self.terms.info(term).sort == crate::core::Sort::Pointer;
                Some(
                    self.atoms
                        .get(&term)
                        .copied()
                        .unwrap_or((i128::from(is_pointer) * i128::from(term.0) * 4096).min(range.hi).max(range.lo)),
                )
            }
            Node::Phi(join, ref values) => {
                let is_taken = |way: &usize| {
                    self.terms.find(&Node::Choice(join, *way as u32)).and_then(|choice| self.value(choice)) == Some(1)
                };
                self.value(values[(0..values.len() - 1).find(is_taken).unwrap_or(values.len() - 1)])
            }
            _ => self.terms.combine(term, |part| self.value(part)),
        };
        self.values.borrow_mut().insert(term, value);
        value
    }

    /// Whether each function has one value for the same arguments.
    fn is_consistent(&self) -> bool {
        let reached: Vec<Term> = self.values.borrow().keys().copied().collect();
        let mut results: FxHashMap<_, _> = FxHashMap::default();
        reached.into_iter().all(|term| {
            let Node::Apply(function, arguments) = self.terms.node(term) else { return true };
            let arguments: Vec<_> = arguments.iter().map(|argument| self.value(*argument)).collect();
            *results.entry((function, arguments)).or_insert(self.value(term)) == self.value(term)
        })
    }
}

/// Collects changes to one variable that may give a term the wanted value.
pub fn suggest(
    terms: &Terms,
    term: Term,
    wanted: i128,
    now: &impl Fn(Term) -> Option<i128>,
    moves: &mut Vec<(Term, i128)>,
    fuel: &mut u32,
) -> Option<()> {
    *fuel = fuel.checked_sub(1)?;
    let mut toward = |part: Term, value: i128| _ = suggest(terms, part, value, now, moves, fuel);
    match *terms.node(term) {
        Node::Var(_) | Node::Apply(..) | Node::Choice(..) => moves.push((term, wanted)),
        Node::Not(inner) => toward(inner, 1 - wanted),
        Node::And(ref all) => {
            for part in all.iter().filter(|part| now(**part) != Some(wanted)) {
                toward(*part, wanted);
            }
        }
        Node::AtMostZero(inner) => toward(inner, 1 - wanted),
        Node::IsZero(inner) if wanted == 1 => toward(inner, 0),
        Node::IsZero(inner) => {
            for value in [1, -1, terms.range(inner).hi] {
                toward(inner, value);
            }
        }
        Node::Sum(_, ref parts) => {
            let gap = wanted.checked_sub(now(term)?)?;
            for &(atom, factor) in parts.iter().rev() {
                // Rounding away from zero goes past the wanted value rather than short of it.
                toward(atom, now(atom)?.checked_add(gap / factor + (gap % factor).signum() * factor.signum())?);
            }
        }
        Node::Wrap(ty, inner) => {
            for periods in [0, 1, -1] {
                toward(inner, wanted.saturating_add(periods << ty.bits.min(120)));
            }
        }
        Node::If(test, yes, no) => {
            let holds = now(test)?;
            toward(if holds != 0 { yes } else { no }, wanted);
            toward(test, 1 - holds);
        }
        Node::Opaque(inner) => toward(inner, wanted),
        Node::Phi(join, ref values) => {
            let choices = (0..values.len() as u32 - 1).map(|way| terms.find(&Node::Choice(join, way)));
            let taken = choices.clone().position(|choice| choice.and_then(now) == Some(1)).unwrap_or(values.len() - 1);
            toward(values[taken], wanted);
            for choice in choices.take(taken + 1).flatten() {
                toward(choice, 1 - now(choice).unwrap_or(0));
            }
        }
        Node::Binary(op, a, b) => {
            let x = now(a)?;
            let y = now(b)?;
            let quotient =
                |other: i128| wanted.checked_div(other).map(|whole| whole + (wanted % other).signum() * other.signum());
            match op {
                Operator::Mul => {
                    for (part, value) in [(a, quotient(y)), (b, quotient(x))] {
                        if let Some(value) = value {
                            toward(part, value);
                        }
                    }
                }
                Operator::Div | Operator::Floor => toward(a, wanted.checked_mul(y)?),
                Operator::Rem => toward(a, wanted),
                Operator::Pow2 => toward(a, i128::from(128 - wanted.saturating_sub(1).max(0).leading_zeros())),
                Operator::Bits(BitOp::And, _) => {
                    for (part, value) in [(a, x & !y | wanted), (b, y & !x | wanted), (a, x | y)] {
                        toward(part, value);
                    }
                }
                Operator::Bits(BitOp::Or, _) => {
                    for (part, value) in [(a, wanted), (b, wanted)] {
                        toward(part, value);
                    }
                }
                Operator::Bits(BitOp::Xor, _) => {
                    for (part, value) in [(a, wanted ^ y), (b, wanted ^ x)] {
                        toward(part, value);
                    }
                }
                Operator::Add => toward(a, wanted.checked_sub(y)?),
            }
        }
        _ => {}
    }
    Some(())
}
