//! Walks over whole terms: searching, substituting and evaluating.

use super::term::{Node, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

impl Terms {
    /// Visits each distinct part of a term once.
    pub fn visit(&self, term: Term, visit: &mut impl FnMut(&Terms, Term)) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            visit(self, part);
            pending.extend(self.node(part).children().into_iter().filter(|child| seen.insert(*child)));
        }
    }

    /// A term is made after its parts, so older terms need no search.
    pub fn mentions(&self, term: Term, part: Term) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(next) = pending.pop() {
            if next == part {
                return true;
            }
            pending
                .extend(self.node(next).children().into_iter().filter(|child| *child >= part && seen.insert(*child)));
        }
        false
    }

    pub fn substitute(&mut self, term: Term, pairs: &[(Term, Term)]) -> Term {
        let Some(oldest) = pairs.iter().map(|pair| pair.0).min() else { return term };
        self.rebuild(term, oldest, &mut pairs.iter().copied().collect(), &mut |_, part| part)
    }

    /// Rebuilds a term from its leaves up, passing each part through `change`.
    pub fn rewrite(&mut self, term: Term, change: &mut impl FnMut(&mut Terms, Term) -> Term) -> Term {
        self.rebuild(term, Term(0), &mut FxHashMap::default(), change)
    }

    fn rebuild(
        &mut self,
        term: Term,
        oldest: Term,
        done: &mut FxHashMap<Term, Term>,
        change: &mut impl FnMut(&mut Terms, Term) -> Term,
    ) -> Term {
        if term < oldest {
            return term;
        }
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let node = self.node(term).clone();
        let info = *self.info(term);
        let parts: Vec<Term> =
            node.children().into_iter().map(|child| self.rebuild(child, oldest, done, change)).collect();
        let rebuilt = match node {
            _ if parts == node.children().as_slice() => term,
            Node::Sum(constant, old) => {
                let constant = self.int(constant);
                old.iter().zip(parts).fold(constant, |sum, (old, new)| self.add_scaled(sum, new, old.1))
            }
            Node::Apply(function, _) => self.apply(function, &parts, info.sort, info.range, info.birth),
            Node::Phi(join, _) => self.intern_as(Node::Phi(join, parts.into()), info.range, info.sort, info.birth),
            Node::If(..) => self.choose(parts[0], parts[1], parts[2]),
            Node::Binary(op, ..) => self.operate(op, parts[0], parts[1]),
            Node::Wrap(ty, _) => self.wrap(ty, parts[0]),
            Node::Opaque(_) => self.opaque(parts[0], info.sort),
            Node::Set(op, sort, _) => self.set(op, sort, &parts),
            Node::IsZero(_) => self.is_zero(parts[0]),
            Node::AtMostZero(_) => self.at_most_zero(parts[0]),
            Node::Not(_) => self.not(parts[0]),
            Node::And(_) => self.all(parts),
            Node::Forall(vars, _) => self.forall(&vars, parts[0]),
            Node::Big(_) | Node::Var(_) | Node::Bool(_) | Node::Choice(..) => term,
        };
        let changed = change(self, rebuilt);
        done.insert(term, changed);
        changed
    }

    /// The value for given values of the variables. A fact gives 0 or 1.
    pub fn evaluate(&self, term: Term, value_of: &impl Fn(Term) -> Option<i128>) -> Option<i128> {
        self.evaluate_within(term, value_of, &mut 400)
    }

    fn evaluate_within(&self, term: Term, value_of: &impl Fn(Term) -> Option<i128>, fuel: &mut u32) -> Option<i128> {
        *fuel = fuel.checked_sub(1)?;
        if self.is_var(term) {
            value_of(term)
        } else {
            self.combine(term, |part| self.evaluate_within(part, value_of, fuel))
        }
    }

    /// A term's value from those of its operands.
    pub fn combine(&self, term: Term, mut value: impl FnMut(Term) -> Option<i128>) -> Option<i128> {
        match *self.node(term) {
            Node::Bool(holds) => Some(holds.into()),
            Node::Sum(constant, ref parts) => {
                parts.iter().try_fold(constant, |sum, part| sum.checked_add(value(part.0)?.checked_mul(part.1)?))
            }
            Node::If(test, yes, no) => {
                let chosen = if value(test)? != 0 { yes } else { no };
                value(chosen)
            }
            Node::Binary(op, a, b) => op.fold(value(a)?, value(b)?),
            Node::Wrap(ty, inner) => ty.limits().and(value(inner)).map(|value| ty.wrap(value)),
            Node::Opaque(inner) => value(inner),
            Node::IsZero(inner) | Node::Not(inner) => Some((value(inner)? == 0).into()),
            Node::AtMostZero(inner) => Some((value(inner)? <= 0).into()),
            Node::And(ref all) => {
                all.iter().try_fold(1, |so_far, &part| if so_far == 0 { Some(0) } else { value(part) })
            }
            Node::Var(_)
            | Node::Big(_)
            | Node::Apply(..)
            | Node::Phi(..)
            | Node::Set(..)
            | Node::Choice(..)
            | Node::Forall(..) => None,
        }
    }
}
