//! A function's cases as they are written: how those of two declarations join, and how `ioc` is split off.

use super::formula::IOC;
use crate::core::{Case, Clause, Disjunct, Formula, Label, Premise, Spec};
use crate::source::Span;

#[derive(Clone)]
pub(super) struct Draft {
    pub requires: Formula,
    pub ensures: Vec<Clause>,
    /// Where it starts, on each declaration that has a part in it.
    pub origins: Vec<Span>,
    /// What each behavior assumes.
    pub behaviors: Vec<(Span, Spec)>,
}

impl Draft {
    pub fn new(requires: Formula) -> Draft {
        Draft { requires, ensures: Vec::new(), origins: Vec::new(), behaviors: Vec::new() }
    }

    fn has_heap(&self) -> bool {
        self.requires.has_heap()
    }

    /// What both say. Heap that both describe in the same words is there once.
    fn joined(&self, other: &Draft) -> Draft {
        let mut both = self.clone();
        if self.requires != other.requires {
            both.requires = self.requires.star(&other.requires);
        }
        for clause in &other.ensures {
            if !clause.formula.has_heap() || self.ensures.iter().all(|own| own.formula != clause.formula) {
                both.ensures.push(clause.clone());
            }
        }
        both.origins.extend_from_slice(&other.origins);
        both.behaviors.extend_from_slice(&other.behaviors);
        both
    }
}

/// The cases in which the contracts of two declarations both hold.
pub(super) fn join(old: &[Draft], new: &[Draft]) -> Vec<Draft> {
    let is_repeated = old.len() == new.len() && old.iter().zip(new).all(|(a, b)| a.requires == b.requires);
    if is_repeated {
        return old.iter().zip(new).map(|(a, b)| a.joined(b)).collect();
    }
    // Several cases with heap on both declarations are other ways to call the function, as in HIP.
    let are_alternatives =
        old.len() + new.len() > 2 && old.iter().any(Draft::has_heap) && new.iter().any(Draft::has_heap);
    if old.is_empty() || new.is_empty() || are_alternatives {
        return [old, new].concat();
    }
    let mut all = Vec::new();
    for a in old {
        all.extend(new.iter().map(|b| a.joined(b)));
    }
    all
}

pub(super) fn premises(drafts: &[Draft]) -> Vec<Premise> {
    let mut premises: Vec<Premise> = Vec::new();
    for draft in drafts {
        let mut ways = Vec::new();
        for origin in &draft.origins {
            ways.push((origin, draft.requires.clone()));
        }
        for (origin, assumed) in &draft.behaviors {
            let assumed = Disjunct { heap: Vec::new(), pure: vec![(assumed.clone(), String::new())] };
            ways.push((origin, draft.requires.star(&Formula(vec![assumed]))));
        }
        // Where overflow is permitted, the other disjuncts need not be possible.
        let mut ensures = draft.ensures.clone();
        ensures.retain(|clause| !clause.formula.0.iter().any(is_ioc));
        for (span, requires) in ways {
            match premises.iter_mut().find(|premise| premise.span == *span) {
                Some(premise) => premise.ways.push((requires, ensures.clone())),
                None => premises.push(Premise { span: span.clone(), ways: vec![(requires, ensures.clone())] }),
            }
        }
    }
    premises
}

fn is_ioc(disjunct: &Disjunct) -> bool {
    disjunct.pure.iter().any(|(_, text)| text == IOC)
}

/// The normal cases, and then those of `ioc`.
pub(super) fn into_cases(drafts: Vec<Draft>) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut errors = Vec::new();
    for draft in drafts {
        let mut normal = Case { requires: draft.requires, ensures: Vec::new(), ioc: None, owed: Vec::new() };
        // Each with the position of the clause that it excuses, if that says when overflow is permitted.
        let mut permissions = Vec::new();
        let mut has_normal_outcome = true;
        for mut clause in draft.ensures {
            let (marked, others): (Vec<_>, Vec<_>) = clause.formula.0.drain(..).partition(is_ioc);
            for Disjunct { mut pure, .. } in marked {
                // Only what it says of the entry state tells when overflow is permitted.
                pure.retain_mut(|(spec, text)| text != IOC && to_entry_state(spec));
                let excused = (!pure.is_empty() && !others.is_empty()).then_some(normal.ensures.len());
                let requires = normal.requires.star(&Formula(vec![Disjunct { heap: Vec::new(), pure }]));
                permissions.push((
                    Case { requires, ensures: Vec::new(), ioc: Some(clause.source), owed: Vec::new() },
                    excused,
                ));
            }
            has_normal_outcome &= !others.is_empty();
            if !others.is_empty() {
                normal.ensures.push(Clause { formula: Formula(others), ..clause });
            }
        }
        for (mut error, excused) in permissions {
            let owed = (0..normal.ensures.len()).filter(|clause| Some(*clause) != excused);
            error.owed = owed.map(|clause| (cases.len(), clause)).collect();
            errors.push(error);
        }
        if !has_normal_outcome {
            // No call enters it. It only holds the clauses that its `ioc` cases owe.
            normal.requires = Formula(Vec::new());
        }
        if has_normal_outcome || !normal.ensures.is_empty() {
            cases.push(normal);
        }
    }
    for normal in cases.iter_mut().flat_map(|case| &mut case.requires.0) {
        take_out(normal, &errors);
    }
    cases.extend(errors);
    cases
}

/// Rewrites a fact of an `ensures` for use in a `requires`, if it speaks of the entry state alone.
fn to_entry_state(spec: &mut Spec) -> bool {
    let mut now = spec.clone();
    now.walk_mut(&mut |part| {
        if matches!(part, Spec::At(Label::Pre, _)) {
            *part = Spec::Bool(true);
        }
    });
    !now.any(|part| matches!(part, Spec::Result | Spec::Load(..) | Spec::Apply(..) | Spec::Strlen(_)))
}

/// Takes the states of `ioc` cases out of a normal case, where they speak of the same heap.
fn take_out(normal: &mut Disjunct, errors: &[Case]) {
    let own = normal.clone();
    for error in errors.iter().flat_map(|case| &case.requires.0) {
        let mut logicals = Vec::new();
        Formula(vec![own.clone()]).walk(&mut |spec| {
            if matches!(spec, Spec::Logical(_)) {
                logicals.push(spec.clone());
            }
        });
        let is_new = |spec: &&Spec| !matches!(spec, Spec::Valid(_)) && own.pure.iter().all(|(known, _)| known != *spec);
        let facts: Vec<Spec> = error.pure.iter().map(|(spec, _)| spec).filter(is_new).cloned().collect();
        let is_foreign = |spec: &Spec| matches!(spec, Spec::Logical(_)) && !logicals.contains(spec);
        let same_heap = error.heap.iter().all(|(atom, _)| own.heap.iter().any(|(known, _)| known == atom));
        if same_heap && !facts.iter().any(|fact| fact.any(is_foreign)) {
            normal.pure.push((Spec::And(facts).negated(), "no `ioc` case applies".to_owned()));
        }
    }
}
