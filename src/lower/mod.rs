//! From the typed tree of C to the core language.

mod adjacency;
mod annotations;
mod assumptions;
mod attachment;
mod calls;
mod constants;
mod expressions;
mod function;
mod handles;
mod header_entries;
mod idioms;
mod initializers;
mod layouts;
mod naming;
mod overlays;
mod places;
mod shapes;
mod statements;
#[cfg(test)]
mod tests;
mod ticks;
mod variable_sizes;
mod wrap_tests;

use crate::core::shapes::ShapeKey;
use crate::core::{Alias, BlockId, Body, Declaration, Function, RecordKey, Signature, Sites, Sym, Unit, validate};
use crate::frontend::ast::{self, Part, TranslationUnit, VarId};
use crate::frontend::types::{Kind, TypeId};
use crate::source::text;
use crate::spec::definitions::Signatures;
use crate::spec::files::{SpecFile, library_entry};
use crate::spec::resolve::Context;
use attachment::{Annotation, Attached};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub struct Options<'a> {
    /// Whether conversions get `lossy-conversion` checks.
    pub conversions: bool,
    pub side_files: &'a [SpecFile],
}

/// What the functions of one unit share while they are lowered.
struct Lowering<'a> {
    cx: Context<'a>,
    options: &'a Options<'a>,
    unit: Unit,
    annotations: Vec<Annotation>,
    attached: FxHashMap<Sym, Attached<'a>>,
    lowered_globals: FxHashSet<Sym>,
    /// Labels can give several of these one symbol.
    lowered_variables: FxHashSet<VarId>,
    /// Where the labels of the function being lowered are.
    labels: FxHashMap<String, BlockId>,
    addressed_labels: BTreeSet<BlockId>,
    in_unions: BTreeSet<RecordKey>,
    /// One for each of the unit's records.
    shape_keys: Vec<ShapeKey>,
    wholes: handles::Wholes,
}

pub fn lower(mut tree: TranslationUnit, options: &Options) -> Unit {
    let mut types = std::mem::take(&mut tree.types);
    let mut signatures = Signatures::default();
    let problems = std::mem::take(&mut tree.problems);
    let sources = tree.files.iter().filter(|file| !file.system).map(|file| file.source.name.to_string()).collect();
    let interface = std::mem::take(&mut tree.interface);
    let naming = std::mem::take(&mut tree.naming);
    let mut lowering = Lowering {
        unit: Unit {
            file: tree.name.clone(),
            target: types.target,
            problems,
            sources,
            interface,
            naming,
            ..Unit::default()
        },
        cx: Context { unit: &tree, types: &mut types, signatures: &mut signatures },
        options,
        annotations: Vec::new(),
        attached: FxHashMap::default(),
        lowered_globals: FxHashSet::default(),
        lowered_variables: FxHashSet::default(),
        labels: FxHashMap::default(),
        addressed_labels: BTreeSet::new(),
        in_unions: BTreeSet::new(),
        shape_keys: Vec::new(),
        wholes: FxHashMap::default(),
    };
    lowering.read_annotations();
    for function in &tree.functions {
        lowering.attach_contract(function);
    }
    lowering.find_layouts();
    lowering.find_shapes();
    lowering.find_handles();
    for function in &tree.functions {
        match &function.definition {
            Some(definition) => lowering.define(function, definition),
            None => lowering.declare(function),
        }
    }
    for id in 0..tree.variables.len() as u32 {
        lowering.global(VarId(id));
    }
    lowering.report_unattached();
    lowering.drop_contracts_of_relabelled();
    lowering.find_forged_functions();
    let fields = lowering.cx.types.records.iter().flat_map(|record| {
        record.fields.iter().map(|field| (Alias::Field(record.key, field.offset as u32), field.name.clone()))
    });
    lowering.unit.field_names = fields.collect();
    lowering.unit
}

impl<'a> Lowering<'a> {
    fn records_behind(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<RecordKey> {
        let mut records = BTreeSet::new();
        for ty in types {
            self.cx.types.records_in(ty, true, &mut records);
        }
        records.into_iter().collect()
    }

    fn declare(&mut self, function: &ast::Function) {
        let ast::Function { sym, name, system, attributes, ty, .. } = function;
        let records = if *system { Vec::new() } else { self.records_behind([*ty]) };
        let types = &*self.cx.types;
        let Kind::Function { result, params, .. } = &types[*ty].kind else { return };
        let is_read_only = |&param: &TypeId| types.pointee(param).is_none_or(|target| types[target].constant);
        let read_only = types
            .is_aggregate(*result)
            .then_some(false)
            .into_iter()
            .chain(params.iter().flatten().map(is_read_only))
            .collect();
        // C reserves names that start with two underscores for its implementation.
        let is_reserved = *system || name.starts_with("__") && !attributes.relabelled;
        // Old code calls `read` and its kin without a prototype. That gives no contract, nor a free result.
        let is_called_blindly = params.is_none() && library_entry(name).is_some();
        self.unit.declarations.push(Declaration {
            sym: *sym,
            name: name.clone(),
            system: is_reserved,
            in_library: *system || is_called_blindly,
            pure: attributes.pure,
            read_only,
            records,
        });
    }

    fn define(&mut self, source: &'a ast::Function, definition: &'a ast::Definition) {
        let tree = self.cx.unit;
        let lowered = definition
            .body
            .as_ref()
            .map_err(String::clone)
            .and_then(|body| function::lower(self, source, definition, body));
        self.labels.clear();
        self.addressed_labels.clear();
        let (body, sites, skipped) =
            match lowered.and_then(|(body, sites)| validate::validate(&body).map(|()| (body, sites))) {
                Ok((body, sites)) => (body, sites, None),
                Err(reason) => {
                    self.forget_callers_of(definition);
                    (Body::default(), Sites::default(), Some(reason))
                }
            };
        let params = || definition.params.iter().map(|&param| tree.variable(param).ty);
        let size = |ty: TypeId| self.cx.types[ty].bytes.filter(|_| self.cx.types.is_aggregate(ty));
        let result = self.result_type(source.ty).and_then(size);
        let returned = self.result_type(source.ty).filter(|_| result.is_some());
        let signature = Signature {
            params: returned.into_iter().chain(params()).map(|ty| self.c_type(ty)).collect(),
            result: self.result_type(source.ty).map(|ty| self.c_type(ty)),
            by_value: result.map(Some).into_iter().chain(params().map(size)).collect(),
            returns_record: result.is_some(),
            records: self.records_behind(params().chain([source.ty])),
        };
        self.unit.functions.push(Function {
            sym: source.sym,
            name: source.name.clone(),
            span: tree.span(definition.name),
            external: source.external,
            system: source.system,
            inline: definition.inline,
            implicit_entry: false,
            weak: source.attributes.weak,
            skipped,
            body,
            sites,
            signature,
        });
    }

    /// Code that is skipped may call and write anything that it can name, through macros too.
    fn forget_callers_of(&mut self, skipped: &ast::Definition) {
        let tree = self.cx.unit;
        for comment in &mut self.annotations {
            comment.used |= skipped.extent.contains(comment.extent);
        }
        let mut named: FxHashSet<&str> = text::words(tree.text(skipped.extent)).collect();
        for file in &tree.files {
            let mut continues = false;
            for line in file.source.bytes.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii) {
                let in_macro = continues || line.starts_with(b"#");
                continues = in_macro && line.ends_with(b"\\");
                named.extend(text::words(line).filter(|_| in_macro));
            }
        }
        let functions = tree.functions.iter().filter(|function| named.contains(function.name.as_str()));
        self.unit.unseen_callees.extend(functions.map(|function| function.sym));
        if let Ok(body) = &skipped.body {
            Part::Stmt(body).exprs(|expr| {
                if let ast::ExprKind::Function(id) = expr.kind {
                    self.unit.unseen_callees.insert(tree.function(id).sym);
                }
            });
        }
    }

    fn result_type(&self, function: TypeId) -> Option<TypeId> {
        match self.cx.types[function].kind {
            Kind::Function { result, .. } => Some(result),
            _ => None,
        }
    }
}
