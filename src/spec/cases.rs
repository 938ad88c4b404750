//! Assembles a function's clauses into cases.

use super::ast::{Item, ItemKind, Node, NodeKind};
use super::drafts::{self, Draft};
use super::resolve::Resolver;
use super::{Error, Range, Result, quote, traits};
use crate::core::{Assigns, Clause, Contract, ContractSource, Disjunct, Formula, Label, Spec};
use crate::source::Problem;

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
            let drafts = next.cases(resolver, items, &Draft::new(Formula::truth()), uses_primes(items))?;
            Ok((next, drafts))
        })?;
        next.drafts = drafts::join(&next.drafts, &drafts);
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

    fn cases(&mut self, resolver: &mut Resolver, items: &[Item], outer: &Draft, primes: bool) -> Result<Vec<Draft>> {
        let fresh = || outer.clone();
        let mut done = Vec::new();
        let mut open = Some(fresh());
        // Inside a behavior: what it assumes, or `None` if that was left out.
        let mut behavior: Option<Option<Spec>> = None;
        let mut saw_ensures = false;
        let mut first_error = None;
        for item in items {
            // A clause that is left out still tells where a case starts.
            let left_out = if let ItemKind::LeftOut { keyword, .. } = &item.kind { keyword.as_str() } else { "" };
            let is_ensures = matches!(item.kind, ItemKind::Ensures(_)) || left_out == "ensures";
            let is_requires = matches!(item.kind, ItemKind::Requires(_) | ItemKind::Case(_))
                || matches!(left_out, "requires" | "case");
            resolver.in_ensures = is_ensures;
            resolver.primes_in_use = is_ensures && primes;
            if is_requires && behavior.is_none() && std::mem::take(&mut saw_ensures) {
                done.extend(open.take());
            }
            saw_ensures |= is_ensures;
            if left_out == "requires" {
                open.get_or_insert_with(fresh);
            }
            let outcome = match &item.kind {
                ItemKind::Case(arms) => {
                    let shared = open.take().unwrap_or_else(fresh).requires;
                    arms.iter().try_for_each(|(guard, items)| {
                        resolver.in_ensures = false;
                        resolver.primes_in_use = false;
                        let mut arm = Draft::new(shared.star(&resolver.formula(guard)?));
                        arm.origins.push(resolver.file.span(guard.range.0, guard.range.1));
                        done.extend(self.cases(resolver, items, &arm, primes)?);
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
        let span = resolver.file.span(item.range.0, item.range.1);
        if draft.origins.is_empty() {
            draft.origins.push(span.clone());
        }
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
                match self.tolerate(resolver, formula)? {
                    Some(formula) => {
                        draft.ensures.push(Clause { formula, source: self.note(resolver, item.range), check: None })
                    }
                    None => self.lose_promise(),
                }
            }
            ItemKind::Assumes(node) => {
                let before =
                    behavior.take().ok_or_else(|| Error::new(item.range, "`assumes` belongs in a `behavior`"))?;
                let assumed = resolver.condition(node);
                let assumed = self.tolerate(resolver, assumed)?;
                *behavior = Some(before.zip(assumed).map(|(before, assumed)| Spec::And(vec![before, assumed])));
                if let Some(Some(assumed)) = behavior {
                    draft.behaviors.push((span, assumed.clone()));
                }
            }
            _ => *behavior = Some(Some(Spec::Bool(true))),
        }
        Ok(())
    }

    /// The contract now allows outcomes that its author has ruled out, so no witness may choose among them.
    fn lose_promise(&mut self) {
        self.contract.traits.loose = true;
    }

    fn other(&mut self, resolver: &mut Resolver, item: &Item, behavior: &mut Option<Option<Spec>>) -> Result<()> {
        match &item.kind {
            ItemKind::Assigns(_) if behavior.is_some() => {
                self.warnings.push(Error::unsupported(item.range, "`assigns` in a behavior").locate(resolver.file));
                self.lose_promise();
            }
            ItemKind::Remark(remark) => self.warnings.push(remark.clone().locate(resolver.file)),
            ItemKind::Assigns(nodes) => self.assigns(resolver, nodes, item.range)?,
            ItemKind::Trait(word, nodes) => {
                traits::read(&mut self.contract.traits, resolver, word, nodes, item.range)?;
                if traits::names_written_memory(word, nodes) {
                    self.assigns(resolver, nodes, item.range)?;
                }
            }
            ItemKind::LeftOut { keyword, why, .. } => {
                self.warnings.push(why.clone().locate(resolver.file));
                self.contract.partial |= matches!(keyword.as_str(), "requires" | "case");
                if matches!(keyword.as_str(), "ensures" | "assigns" | "case") {
                    self.lose_promise();
                }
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
        if regions.is_none() {
            self.lose_promise();
        }
        let assigns = self.contract.assigns.get_or_insert(Assigns { regions: Vec::new(), source, check: None });
        match regions {
            Some(regions) => assigns.regions.extend(regions),
            // The other clauses alone would promise too much. `finish` drops them.
            None => assigns.source = u32::MAX,
        }
        Ok(())
    }

    pub fn finish(mut self, resolver: &Resolver) -> (Contract, ContractSource) {
        let mut contract = self.contract;
        contract.domain = self.drafts.iter().map(|draft| draft.requires.clone()).collect();
        if !resolver.is_library() {
            self.source.premises = drafts::premises(&self.drafts);
        }
        contract.cases = drafts::into_cases(self.drafts);
        contract.assigns = contract.assigns.filter(|assigns| assigns.source != u32::MAX);
        contract.ioc_is_unsigned = resolver.saw_unsigned_limit;
        (contract, self.source)
    }
}
