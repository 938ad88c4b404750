//! Finds the ways in which a state's chunks can make up a formula's heap: by matching, folding and lemmas.

use super::Heap;
use super::lookup::Effort;
use crate::core::{Access, Atom, Disjunct, Formula, Predicate, SetOp, Sort, Spec, Sym};
use crate::logic::term::{Node, Term};
use crate::verify::symbolic::{Area, Chunk, Env, State};
use std::rc::Rc;

/// These bound the search, so that it always ends.
const FOLD_DEPTH: u32 = 8;
const LEMMA_USES: u32 = 3;
const MATCH_STEPS: u32 = 400;
/// Without the solver, impossible shapes pile up. Such a run stops matching after this much work.
const CHEAP_WORK: u64 = 1500;

/// A chunk that is still to be found.
#[derive(Clone)]
pub(super) struct Wanted {
    pub chunk: Chunk,
    pub text: Rc<str>,
    pub depth: u32,
    /// Whether it must be an instance that is there as it is, and not one made by a fold or a lemma.
    pub as_is: bool,
}

/// A match, in progress or whole.
#[derive(Clone, Default)]
pub(super) struct Match {
    pub wanted: Vec<Wanted>,
    /// What is left of the state's heap.
    pub chunks: Vec<Chunk>,
    pub obligations: Vec<(Term, Rc<str>)>,
    /// The existential variables that have no value yet.
    pub unknowns: Vec<Term>,
    pub logicals: Vec<Option<Term>>,
    pub lemma_uses: u32,
}

/// What a search has run into.
#[derive(Default)]
pub(super) struct Trail {
    pub steps: u32,
    /// The addresses of cells that were not there, and the roots of instances that were not.
    pub missed: Vec<Term>,
    /// The roots of instances that were taken as they are, with no attempt to fold them anew.
    pub taken_whole: Vec<Term>,
    /// The failure that came after the most progress, with how many chunks were left then.
    pub best: Option<(usize, Rc<str>)>,
}

impl Match {
    pub fn facts(&self) -> impl Iterator<Item = Term> {
        self.obligations.iter().map(|(fact, _)| *fact)
    }
}

impl Trail {
    fn fail(&mut self, attempt: &Match, text: &Rc<str>) {
        if self.best.as_ref().is_none_or(|(left, _)| attempt.chunks.len() < *left) {
            self.best = Some((attempt.chunks.len(), text.clone()));
        }
    }
}

/// Is given each whole match, and tells whether to stop.
pub(super) type Found<'f, 'a, 'p> = &'f mut dyn FnMut(&mut Heap<'a, 'p>, Match) -> bool;

impl<'a, 'p> Heap<'a, 'p> {
    /// Adds a disjunct's parts to what a match has to show. Its unbound variables become unknowns.
    pub(super) fn want(
        &mut self,
        attempt: &mut Match,
        disjunct: &'p Disjunct,
        env: &mut Env<'p>,
        within: Option<&Wanted>,
    ) {
        env.proving = Some(true);
        let was_unbound: Vec<usize> = (0..env.logicals.len()).filter(|&index| env.logicals[index].is_none()).collect();
        let describe = |text: &str| -> Rc<str> {
            within.map_or(text.into(), |outer| {
                format!("{text}`, a part of `{}", outer.text.rsplit('`').next().unwrap_or("")).into()
            })
        };
        // An unknown has no range of its own, or it could take a value outside it without a check.
        let mut named = Vec::new();
        Formula(vec![Disjunct { heap: disjunct.heap.clone(), pure: Vec::new() }]).walk(&mut |spec| {
            if let Spec::Logical(index) = spec {
                named.push(*index);
            }
        });
        for index in named {
            if env.logicals[index as usize].is_none() {
                self.cx.fresh_logical(env, index);
            }
        }
        for (atom, text) in &disjunct.heap {
            let chunk = self.chunk(env, atom, &mut Vec::new());
            if let (Atom::Cell { value: None, .. }, Chunk::Cell { value, .. }) = (atom, &chunk) {
                attempt.unknowns.push(*value);
            }
            attempt.wanted.push(Wanted {
                chunk,
                text: describe(text),
                depth: within.map_or(0, |outer| outer.depth + 1),
                as_is: false,
            });
        }
        for (spec, text) in &disjunct.pure {
            attempt.obligations.push((self.cx.spec(env, spec), describe(text)));
        }
        attempt.unknowns.extend(was_unbound.into_iter().filter_map(|index| env.logicals[index]));
    }

    /// Gives unknowns the values that equations force.
    fn instantiate(&mut self, attempt: &mut Match) {
        while let Some(pair @ (unknown, _)) = self.forced_value(attempt) {
            let terms = &mut self.cx.prover.terms;
            attempt.unknowns.retain(|other| *other != unknown);
            for wanted in &mut attempt.wanted {
                wanted.chunk = wanted.chunk.map(|term| terms.substitute(term, &[pair]));
            }
            for (fact, _) in &mut attempt.obligations {
                *fact = terms.substitute(*fact, &[pair]);
            }
            for value in attempt.logicals.iter_mut().flatten() {
                *value = terms.substitute(*value, &[pair]);
            }
        }
        attempt.obligations.retain(|(fact, _)| *fact != Term::TRUE);
    }

    fn forced_value(&mut self, attempt: &Match) -> Option<(Term, Term)> {
        if attempt.unknowns.is_empty() {
            return None;
        }
        let terms = &mut self.cx.prover.terms;
        let facts: Vec<Term> = attempt.facts().flat_map(|fact| terms.conjuncts(fact)).collect();
        facts.into_iter().find_map(|fact| match terms.node(fact).clone() {
            Node::IsZero(difference) => {
                attempt.unknowns.iter().rev().find_map(|&unknown| Some((unknown, terms.solve(difference, unknown)?)))
            }
            Node::Set(SetOp::Equal, _, sides) => [(sides[0], sides[1]), (sides[1], sides[0])]
                .into_iter()
                .find(|(unknown, value)| attempt.unknowns.contains(unknown) && !terms.mentions(*value, *unknown)),
            _ => None,
        })
    }

    pub(super) fn is_tired(&self) -> bool {
        !self.cx.prover.has_solver() && self.cx.instructions_run() > CHEAP_WORK
    }

    /// Gives true once `found` has asked to stop.
    pub(super) fn search(
        &mut self,
        state: &State,
        mut attempt: Match,
        trail: &mut Trail,
        found: Found<'_, 'a, 'p>,
    ) -> bool {
        trail.steps += 1;
        self.cx.spend(1);
        let is_over_budget = trail.steps > MATCH_STEPS || self.is_tired();
        if is_over_budget && !attempt.wanted.is_empty() {
            return false;
        }
        self.instantiate(&mut attempt);
        let is_false = |(fact, _): &&(Term, Rc<str>)| self.cx.prover.decide(state.path, *fact) == Some(false);
        if let Some((_, text)) = attempt.obligations.iter().find(is_false) {
            trail.fail(&attempt, text);
            return false;
        }
        let is_known = |wanted: &Wanted| {
            !attempt.unknowns.iter().any(|unknown| self.cx.prover.terms.mentions(wanted.chunk.root(), *unknown))
        };
        // Cells come first: they have one way to match, and their values give later roots.
        let rank = |wanted: &Wanted| (!is_known(wanted), matches!(wanted.chunk, Chunk::Instance { .. }));
        let Some(next) = (0..attempt.wanted.len()).min_by_key(|&index| rank(&attempt.wanted[index])) else {
            return found(self, attempt);
        };
        let is_known = is_known(&attempt.wanted[next]);
        let wanted = attempt.wanted.remove(next);
        let mut ways = if is_known {
            self.direct_matches(state, &attempt, &wanted)
        } else {
            self.guessed_matches(&attempt, &wanted)
        };
        if ways.is_empty() && is_known {
            trail.missed.push(wanted.chunk.root());
        }
        if let Chunk::Instance { sym, args, .. } = &wanted.chunk
            && !wanted.as_is
            && wanted.depth < FOLD_DEPTH
        {
            if is_known && !ways.is_empty() && self.is_fixed_by_root(*sym) {
                trail.taken_whole.push(args[0]);
            } else {
                ways.extend(self.folds(&attempt, &wanted, *sym, args));
            }
            if attempt.lemma_uses < LEMMA_USES && is_known {
                ways.extend(self.by_lemmas(&attempt, &wanted, *sym, args));
            }
        }
        if ways.is_empty() {
            trail.fail(&attempt, &wanted.text);
        }
        ways.into_iter().any(|way| self.search(state, way, trail, found))
    }

    /// Whether a predicate has no pointer but its root, so that two instances there cover the same heap.
    fn is_fixed_by_root(&self, sym: Sym) -> bool {
        self.cx
            .program
            .predicate(sym)
            .is_some_and(|it| it.logicals[1..it.params as usize].iter().all(|param| param.sort != Sort::Pointer))
    }

    fn with_chunk(&mut self, attempt: &Match, wanted: &Wanted, index: usize, skip: usize) -> Match {
        let mut next = attempt.clone();
        for (have, want) in next.chunks.remove(index).terms().into_iter().zip(wanted.chunk.terms()).skip(skip) {
            next.obligations.push((self.cx.prover.terms.eq(want, have), wanted.text.clone()));
        }
        next
    }

    fn direct_matches(&mut self, state: &State, attempt: &Match, wanted: &Wanted) -> Vec<Match> {
        let (area, value) = match wanted.chunk {
            Chunk::Cell { addr, access, value } => (self.cx.area(addr, access.bytes(), access), Some(value)),
            Chunk::Bytes { addr, size } => {
                (Area { start: addr, end: self.cx.prover.terms.add(addr, size), access: Access::BYTE }, None)
            }
            Chunk::Instance { .. } => return self.instance_matches(state, attempt, wanted),
        };
        let is_folded = self.instance_at(state, &attempt.chunks, area.start, Effort::Syntax).is_some()
            || self.cx.prover.terms.base(area.start).is_none();
        let mut efforts = if is_folded { Effort::Ranges } else { Effort::Solver }.and_below();
        let Some(index) =
            efforts.find_map(|effort| self.find_chunk(state, &attempt.chunks, area, value.is_some(), effort))
        else {
            return Vec::new();
        };
        if let Chunk::Cell { .. } = attempt.chunks[index] {
            return vec![self.with_chunk(attempt, wanted, index, 1)];
        }
        let mut next = attempt.clone();
        self.carve(&mut next.chunks, index, area);
        if let Some(value) = value {
            let held = self.cx.load(state.memory, area.start, area.access);
            next.obligations.push((self.cx.prover.terms.eq(value, held), wanted.text.clone()));
        }
        vec![next]
    }

    fn instance_matches(&mut self, state: &State, attempt: &Match, wanted: &Wanted) -> Vec<Match> {
        let root = wanted.chunk.root();
        // A root that has a cell of its own is no other instance's, unless that one is empty.
        let has_cell = attempt.chunks.iter().any(|chunk| matches!(chunk, Chunk::Cell { addr, .. } if *addr == root));
        let most = if has_cell { Effort::Ranges } else { Effort::Solver };
        for effort in most.and_below() {
            let mut equal = Vec::new();
            for (index, chunk) in attempt.chunks.iter().enumerate() {
                if is_like(chunk, &wanted.chunk) && self.are_equal(state, chunk.root(), root, effort) {
                    equal.push(index);
                }
            }
            if !equal.is_empty() {
                return equal.into_iter().map(|index| self.with_chunk(attempt, wanted, index, 1)).collect();
            }
        }
        Vec::new()
    }

    /// Where the root is an unknown, any chunk of the kind may be meant.
    fn guessed_matches(&mut self, attempt: &Match, wanted: &Wanted) -> Vec<Match> {
        (0..attempt.chunks.len())
            .filter(|&index| is_like(&attempt.chunks[index], &wanted.chunk))
            .map(|index| self.with_chunk(attempt, wanted, index, 0))
            .collect()
    }

    fn folds(&mut self, attempt: &Match, wanted: &Wanted, sym: Sym, args: &[Term]) -> Vec<Match> {
        let Some(Predicate { body: Some(body), logicals, .. }) = self.cx.program.predicate(sym) else {
            return Vec::new();
        };
        let fold = |case: &'p Disjunct| {
            let mut next = attempt.clone();
            self.want(&mut next, case, &mut Env::over(logicals, args), Some(wanted));
            next
        };
        body.0.iter().map(fold).collect()
    }
}

/// A wanted instance that is marked as smaller must be matched by one that is.
fn is_like(have: &Chunk, want: &Chunk) -> bool {
    match (have, want) {
        (Chunk::Cell { access: a, .. }, Chunk::Cell { access: b, .. }) => {
            a.ty == b.ty && a.same_shape(*b) && a.may_alias(*b)
        }
        (Chunk::Instance { sym: a, smaller, .. }, Chunk::Instance { sym: b, smaller: must_be, .. }) => {
            a == b && (*smaller || !must_be)
        }
        (Chunk::Bytes { .. }, Chunk::Bytes { .. }) => true,
        _ => false,
    }
}
