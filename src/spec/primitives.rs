//! Reads the contracts of `add`, `uadd` and the other primitives, for one type at a time.

use super::cases::Builder;
use super::definitions::Signatures;
use super::files::SpecFile;
use super::resolve::{Binding, Context, Resolver};
use crate::core::{Comparison, Formula, IntType, Op, Spec, Var};
use crate::frontend::ast::TranslationUnit;
use crate::frontend::types::Types;
use rustc_hash::FxHashMap;
use std::sync::{Arc, RwLock};

pub const CORE_HEADER: &str = include_str!("../../specs-headers/core.h");

/// A primitive's contract, over its operands as the first registers.
#[derive(Debug)]
pub struct Meaning {
    /// What every case requires.
    pub domain: Spec,
    /// What the normal case requires beyond that, with the `ioc` case taken out.
    pub fits: Spec,
    /// What `res` equals in the normal case.
    pub value: Spec,
}

pub struct Primitives {
    header: SpecFile,
    known: RwLock<FxHashMap<(Op, IntType), Arc<Meaning>>>,
}

impl Primitives {
    pub fn new(header: &str) -> Primitives {
        Primitives {
            header: SpecFile::new("specs-headers/core.h", header.as_bytes().to_vec()),
            known: RwLock::default(),
        }
    }

    /// Panics if the header is malformed, which skips the function being verified.
    pub fn meaning(&self, op: Op, ty: IntType) -> Arc<Meaning> {
        if let Some(known) = self.known.read().ok().and_then(|known| known.get(&(op, ty)).cloned()) {
            return known;
        }
        let name = op.primitive(ty);
        let meaning =
            Arc::new(self.read(&name, ty).unwrap_or_else(|| panic!("the contract of `{name}` cannot be read")));
        if let Ok(mut known) = self.known.write() {
            known.insert((op, ty), meaning.clone());
        }
        meaning
    }

    fn read(&self, name: &str, ty: IntType) -> Option<Meaning> {
        let entry = self.header.entry(name)?;
        let unit = TranslationUnit::default();
        let mut cx = Context { unit: &unit, types: &mut Types::default(), signatures: &mut Signatures::default() };
        let mut resolver = Resolver::new(&mut cx, &self.header.source);
        resolver.generic = Some(ty);
        let prototype = self.header.prototype(entry).ok()?;
        for (index, param) in prototype.params.iter().enumerate() {
            let ty = resolver.c_type(param.ty.as_ref()?, entry.prototype).ok()?;
            resolver.variables.insert(param.name.clone(), Binding::parameter(Var(index as u32), ty, resolver.cx.types));
        }
        let result = resolver.c_type(&prototype.result, entry.prototype).ok()?;
        resolver.result = Some(Binding { ty: result, spec: Spec::Result, in_memory: false, entry: None });
        let (items, errors) = self.header.parse(*entry.annotations.first()?, &unit.names);
        let mut builder = Builder::default();
        builder.add(&mut resolver, &items).ok().filter(|()| errors.is_empty())?;
        let (contract, _) = builder.finish(&resolver);

        let facts = |formula: &Formula| {
            formula.0.iter().flat_map(|case| &case.pure).map(|(spec, _)| spec.clone()).collect::<Vec<_>>()
        };
        let normal = contract.cases.iter().find(|case| case.ioc.is_none())?;
        let is_shared = |fact: &Spec| contract.domain.iter().all(|case| facts(case).contains(fact));
        let (domain, fits) = facts(&normal.requires).into_iter().partition(is_shared);
        match facts(&normal.ensures.first()?.formula).pop()? {
            Spec::Compare(Comparison::Eq, result, value) if *result == Spec::Result => {
                Some(Meaning { domain: Spec::And(domain), fits: Spec::And(fits), value: *value })
            }
            _ => None,
        }
    }
}
