//! Entailment with frame inference: a state entails a formula if the ways to match it cover all its cases.

use super::Heap;
use super::lookup::Effort;
use super::matching::{Match, Trail, Wanted};
use super::produce::is_heavy;
use crate::core::{Formula, Sort, Sym};
use crate::logic::term::Term;
use crate::prover::Proof;
use crate::verify::symbolic::{Chunk, Env, State};
use std::rc::Rc;

/// How many predicates of the state may be unfolded, one inside the other, and in all.
const UNFOLD_DEPTH: u32 = 4;
const UNFOLDINGS: u32 = 16;
/// The same, to find a loop's frame again.
const FRAME_UNFOLD_DEPTH: u32 = 1;
const FRAME_UNFOLDINGS: u32 = 4;
/// How deep to go into an instance that nothing missed points to.
const UNRELATED_DEPTH: u32 = 2;
const MATCHES_KEPT: usize = 12;

/// One case of a state after a formula's heap was taken from it.
pub struct Branch<'p> {
    /// Its chunks are the frame.
    pub state: State,
    /// Which of the formulas holds.
    pub formula: Option<usize>,
    pub env: Env<'p>,
}

pub struct Failure {
    /// The text of the fact or piece of heap that was missing.
    pub missing: String,
    /// The fact, or `Term::TRUE` for a piece of heap.
    pub fact: Term,
    pub proof: Proof,
    pub lacks_heap: bool,
}

pub struct Entailed<'p> {
    /// After a failure, the cases in which a formula does hold.
    pub branches: Vec<Branch<'p>>,
    pub failure: Option<Failure>,
    /// Whether all there was to show were extents that are not known.
    pub is_vacuous: bool,
}

/// One disjunct of what is to be shown.
struct Start<'p> {
    formula: usize,
    attempt: Match,
    env: Env<'p>,
}

/// One entailment, through all the cases that it splits the state into.
struct Query<'s, 'p> {
    starts: &'s [Start<'p>],
    use_solver: bool,
    unfoldings_left: u32,
}

/// A whole match of one start.
struct Matched {
    start: usize,
    whole: Match,
    /// Its obligations, with a quantifier for the unknowns that are left, and without one.
    condition: Term,
    plain: Term,
}

/// Why an instance may be worth unfolding, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    RootWasMissed,
    ArgumentWasMissed,
    HasMoreFacts,
}

impl Query<'_, '_> {
    fn has_heap(&self) -> bool {
        self.starts.iter().any(|start| !start.attempt.wanted.is_empty())
    }
}

impl<'p> Heap<'_, 'p> {
    /// Without `use_solver`, a failure only means that cheap reasoning does not show it.
    pub fn entail(&mut self, state: &State, formulas: &[&'p Formula], env: &Env<'p>, use_solver: bool) -> Entailed<'p> {
        let mut starts = Vec::new();
        let mut side_facts = Vec::new();
        let mut is_vacuous = true;
        for (index, formula) in formulas.iter().enumerate() {
            for disjunct in &formula.0 {
                let mut attempt = Match::default();
                let mut env = Env { skipped_extent: false, checked_extent: false, ..env.clone() };
                self.want(&mut attempt, disjunct, &mut env, None);
                side_facts.append(&mut env.side_facts);
                let asks_nothing = attempt.wanted.is_empty() && attempt.facts().all(|fact| fact == Term::TRUE);
                is_vacuous &= env.skipped_extent && !env.checked_extent && asks_nothing;
                attempt.logicals = env.logicals.clone();
                starts.push(Start { formula: index, attempt, env });
            }
        }
        let side_facts = self.cx.prover.terms.all(side_facts);
        let mut state = state.clone();
        self.cx.note_fact(&mut state, side_facts);
        let mut query = Query { starts: &starts, use_solver, unfoldings_left: UNFOLDINGS };
        let (branches, failure) = self.entail_within(&state, &mut query, UNFOLD_DEPTH);
        Entailed { branches, failure, is_vacuous }
    }

    /// Takes a chunk from a state, if it has it in every case. `unknowns` may take any values.
    pub fn take_chunk(&mut self, state: &State, chunk: Chunk, unknowns: Vec<Term>) -> Option<Vec<State>> {
        let wanted = vec![Wanted { chunk, text: Rc::from(""), depth: 0, as_is: false }];
        let starts =
            [Start { formula: 0, attempt: Match { wanted, unknowns, ..Match::default() }, env: Env::default() }];
        let mut query = Query { starts: &starts, use_solver: true, unfoldings_left: FRAME_UNFOLDINGS };
        match self.entail_within(state, &mut query, FRAME_UNFOLD_DEPTH) {
            (branches, None) => Some(branches.into_iter().map(|branch| branch.state).collect()),
            (_, Some(_)) => None,
        }
    }

    fn entail_within(
        &mut self,
        state: &State,
        query: &mut Query<'_, 'p>,
        depth: u32,
    ) -> (Vec<Branch<'p>>, Option<Failure>) {
        let has_heap = query.has_heap();
        let mut trail = Trail::default();
        let (matches, mut proof) = self.find_matches(state, query, &mut trail);
        let covered = self.cx.prover.terms.any(matches.iter().map(|found| found.condition).collect());
        let was_tried = has_heap && matches.len() == 1;
        if proof != Proof::Proved && !was_tried {
            proof = self.prove(state, query, covered);
        }
        let branches = self.branches(state, query, &matches);
        if proof == Proof::Proved {
            return (branches, None);
        }
        if query.use_solver
            && depth > 0
            && !self.is_tired()
            && let Some(branches) = self.entail_by_cases(state, query, &trail, depth)
        {
            return (branches, None);
        }
        let mut blamed = None;
        if depth == UNFOLD_DEPTH {
            blamed = self.blamed_obligation(state, query, &matches, &trail);
        }
        let missing = blamed.or(trail.best.map(|(_, text)| text)).unwrap_or("false".into());
        let failure = Failure {
            missing: format!("`{missing}`"),
            fact: if has_heap { Term::TRUE } else { covered },
            proof,
            lacks_heap: has_heap && (matches.is_empty() || !trail.missed.is_empty() && branches.is_empty()),
        };
        (branches, Some(failure))
    }

    fn prove(&mut self, state: &State, query: &Query, fact: Term) -> Proof {
        if query.use_solver {
            self.cx.prover.prove(state.path, fact)
        } else if self.cx.prover.shows(state.path, fact) {
            Proof::Proved
        } else {
            Proof::Unproved
        }
    }

    /// The ways to match, or only the one that is proved by itself. Also gives how the last attempt at that went.
    fn find_matches(&mut self, state: &State, query: &Query<'_, 'p>, trail: &mut Trail) -> (Vec<Matched>, Proof) {
        let has_heap = query.has_heap();
        let mut matches = Vec::new();
        let mut proof = Proof::Unproved;
        for (position, start) in query.starts.iter().enumerate() {
            trail.steps = 0;
            let attempt = Match { chunks: state.chunks.clone(), ..start.attempt.clone() };
            self.search(state, attempt, trail, &mut |this, whole| {
                let found = this.matched(position, whole);
                // Pure cases are proved together, since any that applies may have something to say.
                if has_heap {
                    proof = this.prove(state, query, found.condition);
                    matches.truncate(if proof == Proof::Proved { 0 } else { MATCHES_KEPT });
                }
                matches.push(found);
                proof == Proof::Proved || has_heap && matches.len() == MATCHES_KEPT
            });
            if proof == Proof::Proved {
                break;
            }
        }
        (matches, proof)
    }

    fn matched(&mut self, start: usize, whole: Match) -> Matched {
        let terms = &mut self.cx.prover.terms;
        let plain = terms.all(whole.facts().collect());
        let has_unknown = |fact: &Term| whole.unknowns.iter().any(|unknown| terms.mentions(*fact, *unknown));
        let (quantified, free): (Vec<Term>, _) = terms.conjuncts(plain).into_iter().partition(has_unknown);
        let body = terms.all(quantified);
        let free = terms.all(free);
        let mut renaming = Vec::new();
        for &unknown in &whole.unknowns {
            if terms.mentions(body, unknown) {
                let sort = match terms.info(unknown).sort {
                    Sort::Pointer => Sort::Int,
                    sort => sort,
                };
                renaming.push((unknown, terms.bound_var(sort)));
            }
        }
        let body = terms.substitute(body, &renaming);
        let bound: Vec<Term> = renaming.iter().map(|(_, bound)| *bound).collect();
        let denied = terms.not(body);
        let never = terms.forall(&bound, denied);
        let exists = terms.not(never);
        Matched { start, whole, condition: terms.and(free, exists), plain }
    }

    /// The state in which each match holds, where that is possible.
    fn branches(&mut self, state: &State, query: &Query<'_, 'p>, matches: &[Matched]) -> Vec<Branch<'p>> {
        let has_rivals = matches.len() > 1 && query.has_heap();
        let mut branches = Vec::new();
        for found in matches {
            let Ok(path) = self.cx.prover.assume_by_cases(state.path, found.plain) else { continue };
            if has_rivals && self.cx.prover.confirm_possible(path).is_err() {
                continue;
            }
            let start = &query.starts[found.start];
            branches.push(Branch {
                state: State { chunks: found.whole.chunks.clone(), ..state.on(path) },
                formula: Some(start.formula),
                env: Env { logicals: found.whole.logicals.clone(), ..start.env.clone() },
            });
        }
        branches
    }

    /// The first open obligation of the match that got furthest, unless a failed attempt got further.
    fn blamed_obligation(
        &mut self,
        state: &State,
        query: &Query,
        matches: &[Matched],
        trail: &Trail,
    ) -> Option<Rc<str>> {
        let best = &matches.iter().min_by_key(|found| found.whole.chunks.len())?.whole;
        if trail.best.as_ref().is_some_and(|(left, _)| *left < best.chunks.len()) {
            return None;
        }
        let (last, earlier) = best.obligations.split_last()?;
        let open: Vec<_> = earlier.iter().filter(|(fact, _)| !self.cx.prover.shows(state.path, *fact)).collect();
        let unproved = open.into_iter().find(|(fact, _)| self.prove(state, query, *fact) != Proof::Proved);
        Some(unproved.unwrap_or(last).1.clone())
    }

    /// Unfolds an instance of the state, or rewrites it by a lemma, and shows the entailment in each case.
    fn entail_by_cases(
        &mut self,
        state: &State,
        query: &mut Query<'_, 'p>,
        trail: &Trail,
        depth: u32,
    ) -> Option<Vec<Branch<'p>>> {
        let mut ranked = Vec::new();
        for (index, chunk) in state.chunks.iter().enumerate() {
            if let Chunk::Instance { sym, args, .. } = chunk
                && let Some(promise) = self.promise(state, trail, *sym, args, depth)
            {
                ranked.push((promise, index));
            }
        }
        ranked.sort_unstable();
        for (promise, index) in ranked {
            // `None` stands for unfolding, which is put off until its turn comes.
            let mut ways: Vec<Option<Vec<State>>> = Vec::new();
            let mut inner_depth = depth.min(UNRELATED_DEPTH) - 1;
            if promise != Promise::HasMoreFacts {
                ways.extend(self.rewrite_by_lemmas(state, index).into_iter().map(Some));
                inner_depth = depth - 1;
            }
            // A root that was missed is most likely one fold away.
            ways.insert(if promise == Promise::RootWasMissed { 0 } else { ways.len() }, None);
            for way in ways {
                query.unfoldings_left = query.unfoldings_left.checked_sub(1)?;
                let Some(cases) = way.or_else(|| self.unfold(state, index, false)) else { continue };
                if let Some(branches) = self.entail_in_each(cases, query, inner_depth) {
                    return Some(branches);
                }
            }
        }
        None
    }

    fn entail_in_each(&mut self, cases: Vec<State>, query: &mut Query<'_, 'p>, depth: u32) -> Option<Vec<Branch<'p>>> {
        let mut all = Vec::new();
        for case in cases {
            let (branches, None) = self.entail_within(&case, query, depth) else { return None };
            all.extend(branches);
        }
        Some(all)
    }

    fn promise(&mut self, state: &State, trail: &Trail, sym: Sym, args: &[Term], depth: u32) -> Option<Promise> {
        let missed = if self.was_missed(state, trail, &args[..1], Effort::Ranges) {
            Some(Promise::RootWasMissed)
        } else if self.was_missed(state, trail, &args[1..], Effort::Syntax) {
            Some(Promise::ArgumentWasMissed)
        } else {
            None
        };
        // The state already knows what the cases say, apart from heavy facts and the next level.
        let is_taken = trail.taken_whole.iter().any(|&root| self.are_equal(state, root, args[0], Effort::Ranges));
        let body = self.cx.program.predicate(sym).and_then(|predicate| predicate.body.as_ref());
        let mut facts = body.into_iter().flat_map(|body| &body.0).flat_map(|case| &case.pure);
        let tells_more = depth == UNFOLD_DEPTH && (is_taken || facts.any(|(spec, _)| is_heavy(spec)));
        missed.or(tells_more.then_some(Promise::HasMoreFacts))
    }

    fn was_missed(&mut self, state: &State, trail: &Trail, pointers: &[Term], effort: Effort) -> bool {
        for &addr in &trail.missed {
            let root = self.root_of(addr);
            if pointers.iter().any(|&pointer| self.are_equal(state, root, pointer, effort)) {
                return true;
            }
        }
        false
    }
}
