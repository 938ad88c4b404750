//! Entailment with frame inference: a state entails a formula if the ways to match it cover all its cases.

use super::access::Effort;
use super::matching::{Match, Trail, Wanted};
use super::produce::is_heavy;
use crate::core::{Formula, Sort};
use crate::logic::term::Term;
use crate::prover::Proof;
use crate::verify::engine::Engine;
use crate::verify::specs::Env;
use crate::verify::state::{Chunk, State};
use std::rc::Rc;

/// How many predicates of the state may be unfolded, one inside the other, and in all.
const UNFOLD_DEPTH: u32 = 4;
const UNFOLDINGS: u32 = 16;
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

/// What is to be shown: the start of a match for each disjunct, with the formula that it is from.
type Starts<'p> = [(usize, Match, Env<'p>)];

impl<'p> Engine<'p> {
    /// Without `use_solver`, a failure only means that cheap reasoning does not show it.
    pub fn entail(&mut self, state: &State, formulas: &[&'p Formula], env: &Env<'p>, use_solver: bool) -> Entailed<'p> {
        let (mut starts, mut side_facts, mut is_vacuous) = (Vec::new(), Vec::new(), true);
        for (index, disjunct) in formulas
            .iter()
            .enumerate()
            .flat_map(|(index, formula)| formula.0.iter().map(move |disjunct| (index, disjunct)))
        {
            let (mut attempt, mut env) =
                (Match::default(), Env { skipped_extent: false, checked_extent: false, ..env.clone() });
            self.want(&mut attempt, disjunct, &mut env, None);
            side_facts.append(&mut env.side_facts);
            is_vacuous &= env.skipped_extent
                && !env.checked_extent
                && attempt.wanted.is_empty()
                && attempt.obligations.iter().all(|(fact, _)| *fact == Term::TRUE);
            attempt.logicals = env.logicals.clone();
            starts.push((index, attempt, env));
        }
        let side_facts = self.prover.terms.all(side_facts);
        let state = state.on(self.prover.assume(state.path, side_facts).unwrap_or(state.path));
        let (branches, failure) = self.entail_within(&state, &starts, use_solver, UNFOLD_DEPTH, &mut { UNFOLDINGS });
        Entailed { branches, failure, is_vacuous }
    }

    /// Takes given chunks from a state, if it has them in every case. `unknowns` may take any values.
    pub(in crate::verify) fn take_chunks(
        &mut self,
        state: &State,
        chunks: &[Chunk],
        unknowns: Vec<Term>,
    ) -> Option<Vec<State>> {
        let wanted = chunks
            .iter()
            .map(|chunk| Wanted { chunk: chunk.clone(), text: Rc::from(""), depth: 0, as_is: false })
            .collect();
        let starts = [(0, Match { wanted, unknowns, ..Match::default() }, Env::default())];
        let (branches, failure) = self.entail_within(state, &starts, true, 1, &mut 4);
        failure.is_none().then(|| branches.into_iter().map(|branch| branch.state).collect())
    }

    /// A match's obligations, with and without a quantifier for the unknowns that are left.
    fn condition_of(&mut self, whole: &Match) -> (Term, Term) {
        let terms = &mut self.prover.terms;
        let plain = terms.all(whole.obligations.iter().map(|(fact, _)| *fact).collect());
        let (quantified, free): (Vec<Term>, _) = terms
            .conjuncts(plain)
            .into_iter()
            .partition(|fact| whole.unknowns.iter().any(|unknown| terms.mentions(*fact, *unknown)));
        let (body, free) = (terms.all(quantified), terms.all(free));
        let used: Vec<Term> = whole.unknowns.iter().copied().filter(|unknown| terms.mentions(body, *unknown)).collect();
        let pairs: Vec<_> = used
            .into_iter()
            .map(|unknown| {
                (
                    unknown,
                    terms.bound_var(if let sort @ (Sort::Set | Sort::Bag) = terms.info(unknown).sort {
                        sort
                    } else {
                        Sort::Int
                    }),
                )
            })
            .collect();
        let body = terms.substitute(body, &pairs);
        let denied = terms.not(body);
        let never = terms.forall(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>(), denied);
        let exists = terms.not(never);
        (terms.and(free, exists), plain)
    }

    fn entail_within(
        &mut self,
        state: &State,
        starts: &Starts<'p>,
        use_solver: bool,
        depth: u32,
        fuel: &mut u32,
    ) -> (Vec<Branch<'p>>, Option<Failure>) {
        let prove = |this: &mut Self, fact: Term| {
            if use_solver {
                this.prover.prove(state.path, fact)
            } else {
                if this.prover.shows(state.path, fact) { Proof::Proved } else { Proof::Unproved }
            }
        };
        let has_heap = starts.iter().any(|(_, start, _)| !start.wanted.is_empty());
        let (mut trail, mut matches, mut proof) = (Trail::default(), Vec::new(), Proof::Unproved);
        for (position, (_, start, _)) in starts.iter().enumerate() {
            trail.steps = 0;
            let mut found = |this: &mut Self, whole: Match| {
                let (condition, plain) = this.condition_of(&whole);
                // Pure cases are proved together, since any that applies may have something to say.
                if has_heap {
                    proof = prove(this, condition);
                    matches.truncate(if proof == Proof::Proved { 0 } else { MATCHES_KEPT });
                }
                matches.push((position, whole, condition, plain));
                proof == Proof::Proved || has_heap && matches.len() == MATCHES_KEPT
            };
            self.search(state, Match { chunks: state.chunks.clone(), ..start.clone() }, &mut trail, &mut found);
            if proof == Proof::Proved {
                break;
            }
        }
        let covered = self.prover.terms.any(matches.iter().map(|found| found.2).collect());
        if proof != Proof::Proved && (matches.len() != 1 || !has_heap) {
            proof = prove(self, covered);
        }
        let mut branches = Vec::new();
        for (position, whole, _, plain) in &matches {
            let (formula, _, env) = &starts[*position];
            let is_possible =
                |this: &mut Self, path| matches.len() == 1 || !has_heap || !this.prover.proves(path, Term::FALSE);
            if let Some(path) = self.prover.assume_by_cases(state.path, *plain).filter(|path| is_possible(self, *path))
            {
                let state = State { path, chunks: whole.chunks.clone(), ..state.clone() };
                branches.push(Branch {
                    state,
                    formula: Some(*formula),
                    env: Env { logicals: whole.logicals.clone(), ..env.clone() },
                });
            }
        }
        if proof == Proof::Proved {
            return (branches, None);
        }
        if let Some(branches) = (use_solver && depth > 0 && !self.is_tired_of_heap())
            .then(|| self.entail_by_cases(state, starts, &trail, depth, fuel))
            .flatten()
        {
            return (branches, None);
        }
        // Blame the match that got furthest.
        let best = matches
            .iter()
            .min_by_key(|found| found.1.chunks.len())
            .filter(|found| trail.best.as_ref().is_none_or(|(left, _)| found.1.chunks.len() <= *left));
        let blamed = best.filter(|_| depth == UNFOLD_DEPTH).and_then(|(_, whole, ..)| {
            let (last, earlier) = whole.obligations.split_last()?;
            let open: Vec<_> = earlier.iter().filter(|(fact, _)| !self.prover.shows(state.path, *fact)).collect();
            Some(open.into_iter().find(|(fact, _)| prove(self, *fact) != Proof::Proved).unwrap_or(last).1.clone())
        });
        let missing = blamed.or(trail.best.map(|(_, text)| text)).map_or("false".to_owned(), |text| text.to_string());
        let lacks_heap = has_heap && (matches.is_empty() || !trail.missed.is_empty() && branches.is_empty());
        (
            branches,
            Some(Failure {
                missing: format!("`{missing}`"),
                fact: if has_heap { Term::TRUE } else { covered },
                proof,
                lacks_heap,
            }),
        )
    }

    /// Unfolds an instance of the state, or rewrites it by a lemma, and shows the entailment in each case.
    fn entail_by_cases(
        &mut self,
        state: &State,
        starts: &Starts<'p>,
        trail: &Trail,
        depth: u32,
        fuel: &mut u32,
    ) -> Option<Vec<Branch<'p>>> {
        let instances: Vec<usize> =
            (0..state.chunks.len()).filter(|&index| matches!(state.chunks[index], Chunk::Instance { .. })).collect();
        let is_missed = |this: &mut Self, terms: &[Term], effort| {
            trail.missed.iter().any(|&addr| {
                terms
                    .iter()
                    .any(|&term| this.are_equal(state, this.prover.terms.base(addr).unwrap_or(addr), term, effort))
            })
        };
        // First those whose root was missed, then those that hold a missed pointer, then the rest.
        let mut ranked: Vec<(u8, usize)> = Vec::new();
        for index in instances {
            let terms = state.chunks[index].terms();
            let rank = if is_missed(self, &terms[..1], Effort::Ranges) {
                0
            } else if is_missed(self, &terms[1..], Effort::Syntax) {
                1
            } else {
                2
            };
            // The state already knows what the others' cases say, apart from heavy facts and the next level.
            let Chunk::Instance { sym, .. } = state.chunks[index] else { continue };
            let cases =
                self.program.predicate(sym).into_iter().flat_map(|predicate| &predicate.body).flat_map(|body| &body.0);
            let is_taken = trail.taken_whole.iter().any(|&root| self.are_equal(state, root, terms[0], Effort::Ranges));
            let tells_more = depth == UNFOLD_DEPTH
                && (is_taken || cases.flat_map(|case| &case.pure).any(|(spec, _)| is_heavy(spec)));
            ranked.extend((rank < 2 || tells_more).then_some((rank, index)));
        }
        ranked.sort_unstable();
        for (rank, index) in ranked {
            let by_lemma = if rank < 2 { self.rewrite_by_lemmas(state, index) } else { Vec::new() };
            let count = by_lemma.len();
            let mut ways = by_lemma.into_iter().map(Some).chain([None]).collect::<Vec<_>>();
            // A root that was missed is most likely one fold away.
            ways.rotate_right(usize::from(rank == 0 && count > 0));
            for way in ways {
                *fuel = fuel.checked_sub(1)?;
                let Some(cases) = way.or_else(|| self.unfold(state, index, false)) else { continue };
                let mut show = |case: State| match self.entail_within(
                    &case,
                    starts,
                    true,
                    if rank == 2 { depth.min(2) - 1 } else { depth - 1 },
                    fuel,
                ) {
                    (branches, None) => Some(branches),
                    _ => None,
                };
                if let Some(all) = cases.into_iter().map(&mut show).collect::<Option<Vec<_>>>() {
                    return Some(all.into_iter().flatten().collect());
                }
            }
        }
        None
    }
}
