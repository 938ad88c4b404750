//! Uses lemmas in both directions.

use super::Heap;
use super::matching::{Match, Trail, Wanted};
use crate::core::{Atom, Definition, Disjunct, Lemma, Sym};
use crate::logic::term::Term;
use crate::verify::symbolic::{Chunk, Env, State};

/// The position and predicate of a disjunct's first instance.
pub(super) fn first_instance(disjunct: &Disjunct) -> Option<(usize, Sym)> {
    for (index, (atom, _)) in disjunct.heap.iter().enumerate() {
        if let Atom::Instance(sym, _) = atom {
            return Some((index, *sym));
        }
    }
    None
}

impl<'p> Heap<'_, 'p> {
    /// The usable lemmas with one disjunct on the left, each with whether it is the induction hypothesis.
    fn lemmas(&self) -> Vec<(&'p Lemma, &'p Disjunct, bool)> {
        let symbols = self.cx.knowledge.laws.lemmas.iter().chain(&self.hypothesis);
        let usable = symbols.filter_map(|sym| match &self.cx.program.definitions.get(sym)?.0 {
            Definition::Lemma(lemma) if lemma.from.0.len() == 1 => {
                Some((lemma, &lemma.from.0[0], Some(*sym) == self.hypothesis))
            }
            _ => None,
        });
        usable.filter(|(_, from, is_hypothesis)| !is_hypothesis || first_instance(from).is_some()).collect()
    }

    /// Wants a lemma's left side. Its first instance must be there as it is, or lemmas would feed one another.
    fn want_premise(
        &mut self,
        attempt: &mut Match,
        from: &'p Disjunct,
        env: &mut Env<'p>,
        within: Option<&Wanted>,
        is_hypothesis: bool,
    ) {
        let first = attempt.wanted.len();
        self.want(attempt, from, env, within);
        if let Some((index, _)) = first_instance(from) {
            let wanted = &mut attempt.wanted[first + index];
            wanted.as_is = true;
            if let Chunk::Instance { smaller, .. } = &mut wanted.chunk {
                *smaller = is_hypothesis;
            }
        }
        attempt.lemma_uses += 1;
    }

    /// The ways to get a wanted instance from a lemma whose right side is just such an instance.
    pub(super) fn by_lemmas(&mut self, attempt: &Match, wanted: &Wanted, sym: Sym, args: &[Term]) -> Vec<Match> {
        let mut ways = Vec::new();
        for (lemma, from, is_hypothesis) in self.lemmas() {
            let [to] = lemma.to.0.as_slice() else { continue };
            let [(Atom::Instance(given, arguments), _)] = to.heap.as_slice() else { continue };
            if *given != sym {
                continue;
            }
            let mut next = attempt.clone();
            let mut env = Env::over(&lemma.logicals, &[]);
            self.want_premise(&mut next, from, &mut env, Some(wanted), is_hypothesis);
            // A lemma from one predicate to another cannot feed itself, so its premise may be derived.
            if let Some((index, _)) = first_instance(from).filter(|(_, own)| *own != sym && !is_hypothesis) {
                next.wanted[attempt.wanted.len() + index].as_is = false;
            }
            // A variable of the right side alone is existential there. Only an equation can give its value.
            self.bind_by_equations(&mut env, to);
            for (argument, &value) in arguments.iter().zip(args) {
                let given = self.cx.spec(&mut env, argument);
                next.obligations.push((self.cx.prover.terms.eq(given, value), wanted.text.clone()));
            }
            ways.push(next);
        }
        ways
    }

    /// For each lemma whose left side starts with this instance, the states that applying it gives.
    pub(super) fn rewrite_by_lemmas(&mut self, state: &State, index: usize) -> Vec<Vec<State>> {
        let Chunk::Instance { sym, args, .. } = &state.chunks[index] else { return Vec::new() };
        let mut ways = Vec::new();
        for (lemma, from, is_hypothesis) in self.lemmas() {
            // One that gives a single instance is used backward, when that instance is wanted.
            let is_backward =
                matches!(lemma.to.0.as_slice(), [to] if matches!(to.heap.as_slice(), [(Atom::Instance(..), _)]));
            let Some((first, _)) = first_instance(from).filter(|(_, own)| own == sym && !is_backward) else { continue };
            let mut start = Match { chunks: state.chunks.clone(), ..Match::default() };
            let mut env = Env::over(&lemma.logicals, &[]);
            self.want_premise(&mut start, from, &mut env, None, is_hypothesis);
            start.obligations.push((self.cx.prover.terms.eq(start.wanted[first].chunk.root(), args[0]), "".into()));
            start.logicals = env.logicals.clone();
            self.search(state, start, &mut Trail::default(), &mut |this, whole| {
                let facts = this.cx.prover.terms.all(whole.facts().collect());
                let applies = this.cx.prover.proves(state.path, facts);
                if applies {
                    let rest = State { chunks: whole.chunks, ..state.clone() };
                    let env = Env { logicals: whole.logicals, ..env.clone() };
                    ways.push(this.produce(rest, &lemma.to, env).into_iter().map(|(state, _)| state).collect());
                }
                applies
            });
        }
        ways
    }
}
