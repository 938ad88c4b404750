//! Resolves predicates, logic functions and lemmas.

use super::ast::{Binder, Item, ItemKind, Node};
use super::resolve::{Context, Resolver, Ty};
use super::{Error, Range, Result};
use crate::core::{Arith, Definition, Label, Lemma, LogicFunction, Predicate, Spec, Sym};
use crate::source::{Problem, SourceFile, Span};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug)]
pub struct PredicateSignature {
    pub sym: Sym,
    /// Starting with `self`. They are learned from the body.
    pub params: Vec<Option<Ty>>,
}

#[derive(Clone, Debug)]
pub struct FunctionSignature {
    pub sym: Sym,
    pub labels: usize,
    pub params: Vec<Ty>,
    pub result: Ty,
}

#[derive(Debug, Default)]
pub struct Signatures {
    pub predicates: FxHashMap<String, PredicateSignature>,
    pub functions: FxHashMap<String, Vec<FunctionSignature>>,
    /// Names whose definition is not supported or has a mistake. Clauses that use them are left out.
    pub left_out: FxHashSet<String>,
    /// About clauses that are applied, but may not mean what their author meant.
    pub warnings: Vec<Problem>,
}

impl Signatures {
    pub fn is_function(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.left_out.contains(name)
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().map(String::as_str)
    }
}

pub type Defined = (Sym, Definition, Span);

/// Predicates and logic functions may use one another in any order.
pub fn resolve(
    cx: &mut Context,
    items: &[(&SourceFile, Item)],
    symbolic: bool,
    problems: &mut Vec<Problem>,
) -> Vec<Defined> {
    let mut pending: Vec<(&SourceFile, &Item, Sym)> = Vec::new();
    for (file, item) in items {
        // Units that read the same definition give it the same symbol.
        let sym =
            Sym::of(&(&file.name, item.range, pending.iter().filter(|other| other.1.range == item.range).count()));
        match Resolver::new(cx, file).declare(item, sym) {
            Ok(()) => pending.push((file, item, sym)),
            Err(error) => problems.push(leave_out(cx, item, sym, error).locate(file)),
        }
    }
    withdraw_rivals(cx, &pending, problems);
    let mut passes = 0;
    loop {
        let learned = |cx: &Context| cx.signatures.predicates.values().flat_map(|p| &p.params).flatten().count();
        let before = learned(cx);
        let define = |&(file, item, sym): &(&SourceFile, &Item, Sym)| {
            let mut resolver = Resolver::new(cx, file);
            resolver.symbolic = symbolic;
            resolver.define(item, sym)
        };
        let results: Vec<_> = pending.iter().map(define).collect();
        passes += 1;
        if learned(cx) != before && passes < 8 {
            continue;
        }
        if results.iter().all(Result::is_ok) {
            let located = |(&(file, item, sym), definition): (&(&SourceFile, &Item, Sym), Definition)| {
                (sym, definition, file.span(item.range.0, item.range.1))
            };
            let mut defined: Vec<Defined> = pending.iter().zip(results.into_iter().flatten()).map(located).collect();
            mark_recursion(&mut defined);
            return defined;
        }
        // What used a definition that failed fails in the next round.
        let mut results = results.into_iter();
        pending.retain(|&(file, item, sym)| {
            let error = results.next().and_then(Result::err);
            error.map(|error| problems.push(leave_out(cx, item, sym, error).locate(file))).is_none()
        });
    }
}

/// A predicate that one file defines twice, or whose other definition was left out, has no one meaning.
fn withdraw_rivals(cx: &mut Context, declared: &[(&SourceFile, &Item, Sym)], problems: &mut Vec<Problem>) {
    let mut seen = FxHashSet::default();
    for (file, item, _) in declared {
        let ItemKind::Predicate { name, .. } = &item.kind else { continue };
        if !seen.insert((&file.name, name)) {
            problems.push(Error::new(item.range, format!("`{name}` is defined twice in this file")).locate(file));
            cx.signatures.left_out.insert(name.clone());
        }
        if cx.signatures.left_out.contains(name) {
            cx.signatures.predicates.remove(name);
        }
    }
}

fn leave_out(cx: &mut Context, item: &Item, sym: Sym, error: Error) -> Error {
    let signatures = &mut *cx.signatures;
    signatures.predicates.retain(|_, signature| signature.sym != sym);
    for overloads in signatures.functions.values_mut() {
        overloads.retain(|signature| signature.sym != sym);
    }
    match &item.kind {
        ItemKind::Predicate { name, .. } | ItemKind::Logic { name, .. } => signatures.left_out.extend([name.clone()]),
        ItemKind::LeftOut { defines, .. } => signatures.left_out.extend(defines.iter().cloned()),
        _ => {}
    }
    error
}

impl Resolver<'_, '_> {
    fn declare(&mut self, item: &Item, sym: Sym) -> Result<()> {
        let mut types = |params: &[Binder]| {
            let types =
                params.iter().map(|param| param.ty.as_ref().map(|ty| self.logic_type(ty, item.range)).transpose());
            types.collect::<Result<Vec<_>>>()
        };
        match &item.kind {
            ItemKind::Predicate { name, params, .. } => {
                let signature = PredicateSignature { sym, params: [vec![None], types(params)?].concat() };
                // A project may define a name of the library again.
                self.cx.signatures.predicates.insert(name.clone(), signature);
            }
            ItemKind::Logic { name, labels, params, result, .. } => {
                let params = types(params)?.into_iter().map(|ty| ty.unwrap_or(Ty::Math(None))).collect();
                let result = result.as_ref().map_or(Ok(Ty::Condition), |ty| self.logic_type(ty, item.range))?;
                let signature = FunctionSignature { sym, labels: labels.len(), params, result };
                self.cx.signatures.functions.entry(name.clone()).or_default().insert(0, signature);
            }
            ItemKind::LeftOut { why, .. } | ItemKind::Remark(why) => return Err(why.clone()),
            _ => {}
        }
        Ok(())
    }

    fn add_parameter(&mut self, name: &str, ty: Option<Ty>, range: Range) {
        let index = self.add_logical(name, ty, true, range);
        self.implicit.insert(name.to_owned(), index);
    }

    fn define(&mut self, item: &Item, sym: Sym) -> Result<Definition> {
        match &item.kind {
            ItemKind::Predicate { name, params, body, invariant } => {
                self.predicate(name, params, body, invariant, item.range)
            }
            ItemKind::Logic { name, labels, params, reads, body, .. } => {
                let overloads = self.cx.signatures.functions.get(name).into_iter().flatten();
                let signature = overloads.into_iter().find(|signature| signature.sym == sym).cloned();
                let signature = signature.ok_or_else(|| Error::new(item.range, "this definition is not declared"))?;
                for (param, ty) in params.iter().zip(&signature.params) {
                    self.add_parameter(&param.name, Some(*ty), item.range);
                }
                self.labels = labels.iter().cloned().zip((0..).map(Label::Param)).collect();
                let is_condition = signature.result == Ty::Condition;
                let mut resolve = |body| {
                    self.settle(
                        |resolver| if is_condition { resolver.condition(body) } else { Ok(resolver.term(body)?.spec) },
                    )
                };
                let body = body.as_ref().map(&mut resolve).transpose()?;
                let logicals = self.core_logicals();
                Ok(Definition::Function(LogicFunction {
                    name: name.clone(),
                    logicals,
                    body,
                    recursive: false,
                    reads: *reads || !labels.is_empty(),
                    is_condition,
                    sort: self.sort(Some(signature.result)),
                }))
            }
            ItemKind::Lemma(name, from, to) => {
                self.add_parameter("self", None, item.range);
                let (from, to) = self.settle(|resolver| {
                    let from = resolver.formula(from);
                    let to = resolver.formula(to);
                    Ok((from?, to?))
                })?;
                Ok(Definition::Lemma(Lemma { name: name.clone(), logicals: self.core_logicals(), from, to }))
            }
            _ => Err(Error::new(item.range, "this is not a definition")),
        }
    }

    fn predicate(
        &mut self,
        name: &str,
        params: &[Binder],
        body: &Option<Node>,
        invariant: &Option<Node>,
        range: Range,
    ) -> Result<Definition> {
        let known =
            self.cx.signatures.predicates.get(name).map(|signature| signature.params.clone()).unwrap_or_default();
        let names = std::iter::once("self").chain(params.iter().map(|param| param.name.as_str()));
        for (index, name) in names.enumerate() {
            self.add_parameter(name, known.get(index).copied().flatten(), range);
        }
        // A predicate describes its own footprint, so a name in it is never a global.
        let unit = self.cx.unit;
        let hidden = unit.names.globals.keys().filter(|global| {
            !self.implicit.contains_key(*global)
                && body.iter().any(|body| body.any(&|node| node.name() == Some(global)))
        });
        let mut hidden: Vec<_> = hidden.collect();
        hidden.sort();
        for global in hidden {
            self.add_parameter(global, None, range);
        }
        let resolved = self.settle(|resolver| {
            let body = body.as_ref().map(|body| resolver.formula(body)).transpose();
            let invariant = invariant.as_ref().map(|invariant| resolver.condition(invariant)).transpose();
            Ok((body?, invariant?))
        });
        if let Some(signature) = self.cx.signatures.predicates.get_mut(name) {
            for (param, var) in signature.params.iter_mut().zip(&self.logicals) {
                *param = var.ty;
            }
        }
        let (mut body, invariant) = resolved?;
        let mut reads_memory = false;
        let mut note =
            |spec: &Spec| reads_memory |= matches!(spec, Spec::Load(..) | Spec::Strlen(_) | Spec::Decimal(_));
        if let Some(body) = &body {
            body.walk(&mut note);
        }
        if let Some(invariant) = &invariant {
            invariant.walk(&mut note);
        }
        if reads_memory {
            return Err(Error::new(range, "a predicate reads memory through its points-to facts only"));
        }
        for guard in (0..=params.len() as u32).filter_map(|index| self.declared_range(index)) {
            for case in body.iter_mut().flat_map(|body| &mut body.0) {
                case.pure.push((guard.clone(), "the parameter's type".to_owned()));
            }
        }
        let params = params.len() as u32 + 1;
        Ok(Definition::Predicate(Predicate {
            name: name.to_owned(),
            params,
            logicals: self.core_logicals(),
            body,
            invariant,
        }))
    }
}

/// A definition with a cycle, like `f(n) = f(n) + 1`, would prove anything. A recursive function keeps
/// its body only if it calls itself alone, always moving one integer parameter the same way.
fn mark_recursion(defined: &mut [Defined]) {
    let mut graph = petgraph::graphmap::DiGraphMap::<Sym, ()>::new();
    for (sym, definition, _) in defined.iter() {
        if let Definition::Function(LogicFunction { body: Some(body), .. }) = definition {
            body.walk(&mut |spec| {
                if let Spec::Apply(callee, ..) = spec {
                    graph.add_edge(*sym, *callee, ());
                }
            });
        }
    }
    let cycles = petgraph::algo::kosaraju_scc(&graph);
    for (sym, definition, _) in defined {
        let Definition::Function(function) = definition else { continue };
        let is_mutual = cycles.iter().any(|cycle| cycle.len() > 1 && cycle.contains(sym));
        function.recursive = is_mutual || graph.contains_edge(*sym, *sym);
        let moves = |body: &Spec, param: usize, way: Arith| {
            !body.any(|spec| match spec {
                Spec::Apply(callee, _, arguments) if callee == sym => {
                    !matches!(arguments.get(param), Some(Spec::Arith(op, var, step))
                    if *op == way && **var == Spec::Logical(param as u32) && matches!(&**step, Spec::Int(step)
                        if step.is_positive()))
                }
                _ => false,
            })
        };
        let params = 0..function.logicals.len();
        let ends =
            |body: &Spec| params.clone().any(|param| moves(body, param, Arith::Sub) || moves(body, param, Arith::Add));
        function.body = function.body.take().filter(|body| !function.recursive || !is_mutual && ends(body));
    }
}
