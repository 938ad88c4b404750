//! Assembles a function's clauses into cases, and separates those that permit overflow.

use super::ast::{Item, ItemKind, Node, NodeKind};
use super::formula::IOC;
use super::resolve::Resolver;
use super::{Error, Range, Result, quote, traits};
use crate::core::{Assigns, Case, Clause, Contract, ContractSource, Disjunct, Formula, Label, Spec};
use crate::source::Problem;

/// A case as it is written.
#[derive(Clone)]
struct Draft {
    requires: Formula,
    ensures: Vec<Clause>,
}

/// Gathers the annotations of one function, which may stand on several of its declarations.
#[derive(Clone, Default)]
pub struct Builder {
    drafts: Vec<Draft>,
    contract: Contract,
    source: ContractSource,
    pub warnings: Vec<Problem>,
}

pub fn uses_primes(items: &[Item]) -> bool {
    items.iter().any(|item| match &item.kind {
        ItemKind::Ensures(node) => node.any(&|node| matches!(node.kind, NodeKind::Primed(_))),
        ItemKind::Case(arms) => arms.iter().any(|(_, items)| uses_primes(items)),
        _ => false,
    })
}

impl Builder {
    /// Adds the clauses of one declaration. Those of two declarations both hold.
    pub fn add(&mut self, resolver: &mut Resolver, items: &[Item]) -> Result<()> {
        let (mut next, drafts) = resolver.settle(|resolver| {
            let mut next = self.clone();
            let drafts = next.cases(resolver, items, &Formula::truth(), uses_primes(items))?;
            Ok((next, drafts))
        })?;
        match (next.drafts.as_mut_slice(), drafts.as_slice()) {
            ([old], [new]) => {
                old.requires = old.requires.star(&new.requires);
                old.ensures.extend_from_slice(&new.ensures);
            }
            (all @ [_, ..], [new]) if new.requires.is_trivial() => {
                for old in all.iter_mut() {
                    old.ensures.extend_from_slice(&new.ensures);
                }
            }
            _ => next.drafts.extend(drafts),
        }
        next.contract.logicals = resolver.core_logicals();
        *self = next;
        Ok(())
    }

    fn note(&mut self, resolver: &Resolver, range: Range) -> u32 {
        self.source.clauses.push((resolver.file.span(range.0, range.1), quote(resolver.file, range)));
        self.source.clauses.len() as u32 - 1
    }

    /// Turns the error of an unsupported clause into a warning.
    fn tolerate<T>(&mut self, resolver: &Resolver, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(why) if why.unsupported => {
                self.warnings.push(why.locate(resolver.file));
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn cases(&mut self, resolver: &mut Resolver, items: &[Item], outer: &Formula, primes: bool) -> Result<Vec<Draft>> {
        let fresh = || Draft { requires: outer.clone(), ensures: Vec::new() };
        let mut done = Vec::new();
        let mut open = Some(fresh());
        // Inside a behavior: what it assumes, or `None` if that was left out.
        let mut behavior: Option<Option<Spec>> = None;
        let mut saw_ensures = false;
        let mut first_error = None;
        for item in items {
            let is_ensures = matches!(item.kind, ItemKind::Ensures(_));
            resolver.in_ensures = is_ensures;
            resolver.primes_in_use = is_ensures && primes;
            if matches!(item.kind, ItemKind::Requires(_) | ItemKind::Case(_))
                && behavior.is_none()
                && std::mem::take(&mut saw_ensures)
            {
                done.extend(open.take());
            }
            saw_ensures |= is_ensures;
            let outcome = match &item.kind {
                ItemKind::Case(arms) => {
                    let shared = open.take().unwrap_or_else(fresh).requires;
                    arms.iter().try_for_each(|(guard, items)| {
                        resolver.in_ensures = false;
                        resolver.primes_in_use = false;
                        let requires = shared.star(&resolver.formula(guard)?);
                        done.extend(self.cases(resolver, items, &requires, primes)?);
                        Ok(())
                    })
                }
                ItemKind::Requires(_) | ItemKind::Ensures(_) | ItemKind::Behavior | ItemKind::Assumes(_) => {
                    self.clause(resolver, item, open.get_or_insert_with(fresh), &mut behavior)
                }
                _ => self.other(resolver, item, &mut behavior),
            };
            // Later clauses may still tell the types of logical variables.
            first_error = first_error.or(outcome.err());
        }
        first_error.map_or(Ok(done.into_iter().chain(open).collect()), Err)
    }

    fn clause(
        &mut self,
        resolver: &mut Resolver,
        item: &Item,
        draft: &mut Draft,
        behavior: &mut Option<Option<Spec>>,
    ) -> Result<()> {
        let mut guarded = |node: &Node, label: Label| match &*behavior {
            None => resolver.formula(node),
            Some(Some(assumed)) => {
                let spec = assumed.clone().at(label).implies(resolver.condition(node)?);
                Ok(Formula(vec![Disjunct { heap: Vec::new(), pure: vec![(spec, quote(resolver.file, node.range))] }]))
            }
            Some(None) => Err(Error::unsupported(item.range, "what this behavior assumes")),
        };
        match &item.kind {
            ItemKind::Requires(node) => {
                let formula = guarded(node, Label::Here);
                match self.tolerate(resolver, formula)? {
                    Some(formula) => draft.requires = draft.requires.star(&formula),
                    None => self.contract.partial = true,
                }
            }
            ItemKind::Ensures(node) => {
                let formula = guarded(node, Label::Pre);
                if let Some(formula) = self.tolerate(resolver, formula)? {
                    draft.ensures.push(Clause { formula, source: self.note(resolver, item.range), check: None });
                }
            }
            ItemKind::Assumes(node) => {
                let before =
                    behavior.take().ok_or_else(|| Error::new(item.range, "`assumes` belongs in a `behavior`"))?;
                let assumed = resolver.condition(node);
                let assumed = self.tolerate(resolver, assumed)?;
                *behavior = Some(before.zip(assumed).map(|(before, assumed)| Spec::And(vec![before, assumed])));
            }
            _ => *behavior = Some(Some(Spec::Bool(true))),
        }
        Ok(())
    }

    fn other(&mut self, resolver: &mut Resolver, item: &Item, behavior: &mut Option<Option<Spec>>) -> Result<()> {
        match &item.kind {
            ItemKind::Assigns(_) if behavior.is_some() => {
                self.warnings.push(Error::unsupported(item.range, "`assigns` in a behavior").locate(resolver.file));
            }
            ItemKind::Assigns(nodes) => self.assigns(resolver, nodes, item.range)?,
            ItemKind::Trait(word, nodes) => {
                traits::read(&mut self.contract.traits, resolver, word, nodes, item.range)?;
                if traits::names_written_memory(word, nodes) {
                    self.assigns(resolver, nodes, item.range)?;
                }
            }
            ItemKind::LeftOut { keyword, why, .. } => {
                self.warnings.push(why.clone().locate(resolver.file));
                self.contract.partial |= keyword.ends_with("requires") || keyword == "case";
                if keyword == "assumes" {
                    *behavior = Some(None);
                }
            }
            _ => return Err(Error::new(item.range, "this clause does not belong in a function's contract")),
        }
        Ok(())
    }

    fn assigns(&mut self, resolver: &mut Resolver, nodes: &[Node], range: Range) -> Result<()> {
        let regions = resolver.locations(nodes);
        let source = self.note(resolver, range);
        let regions = self.tolerate(resolver, regions)?;
        let assigns = self.contract.assigns.get_or_insert(Assigns { regions: Vec::new(), source, check: None });
        match regions {
            Some(regions) => assigns.regions.extend(regions),
            // The other clauses alone would promise too much. `finish` drops them.
            None => assigns.source = u32::MAX,
        }
        Ok(())
    }

    pub fn finish(mut self, resolver: &Resolver) -> (Contract, ContractSource) {
        let mut errors = Vec::new();
        for draft in &mut self.drafts {
            for clause in &mut draft.ensures {
                let (marked, normal) =
                    clause.formula.0.drain(..).partition(|case| case.pure.iter().any(|(_, text)| text == IOC));
                clause.formula.0 = normal;
                for Disjunct { mut pure, .. } in marked {
                    // Only what it says of the entry state tells when overflow is permitted.
                    pure.retain_mut(|(spec, text)| text != IOC && to_entry_state(spec));
                    let requires = draft.requires.star(&Formula(vec![Disjunct { heap: Vec::new(), pure }]));
                    errors.push(Case { requires, ensures: Vec::new(), ioc: Some(clause.source) });
                }
            }
        }
        let mut contract = self.contract;
        contract.domain = self.drafts.iter().map(|draft| draft.requires.clone()).collect();
        for Draft { mut requires, ensures } in self.drafts {
            if ensures.iter().all(|clause| !clause.formula.0.is_empty()) {
                for normal in &mut requires.0 {
                    take_out(normal, &errors);
                }
                contract.cases.push(Case { requires, ensures, ioc: None });
            }
        }
        contract.cases.extend(errors);
        contract.assigns = contract.assigns.filter(|assigns| assigns.source != u32::MAX);
        contract.ioc_is_unsigned = resolver.saw_unsigned_limit;
        (contract, self.source)
    }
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
