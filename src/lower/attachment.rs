//! Finds each function's contract: on its declarations, in a side file, or in the library's headers.

use super::{Lowering, adjacency};
use crate::core::{Assigns, Atom, Contract, Scalar, Spec, Var};
use crate::frontend::ast::{self, Extent, FileId};
use crate::frontend::types::{Kind, TypeId};
use crate::source::{Problem, SourceFile, Span};
use crate::spec::ast::{Item, ItemKind};
use crate::spec::cases::Builder;
use crate::spec::files::{self, LIBRARY};
use crate::spec::macro_history::MacroHistory;
use crate::spec::resolve::{Binding, LogicalVar, Resolver};
use crate::spec::{Error, definitions};
use rustc_hash::FxHashMap;

/// One annotation in the C source, without the definitions that it held.
pub(super) struct Annotation {
    pub extent: Extent,
    pub items: Vec<Item>,
    /// Whether it had a mistake, which has been reported.
    pub broken: bool,
    pub used: bool,
}

/// What a function's body needs to know of its contract.
#[derive(Default)]
pub(super) struct Attached<'a> {
    pub contract: Option<Contract>,
    pub logicals: Vec<LogicalVar>,
    pub implicit: FxHashMap<String, u32>,
    pub wraps: Option<Span>,
    /// The `loop N ...` clauses.
    pub loops: Vec<(&'a SourceFile, Item)>,
    /// The place in the body whose annotations are being read.
    pub position: (FileId, u32),
}

/// The clauses on one declaration, and the parameters as it names them.
pub(super) struct Part<'a> {
    pub file: &'a SourceFile,
    pub items: Vec<Item>,
    pub params: Vec<(String, TypeId)>,
    pub result: TypeId,
}

#[derive(Clone, Copy, PartialEq)]
enum Author {
    Project,
    Library,
    /// The project describes one of the library's allocators, and both contracts hold.
    Both,
}

/// Whether a contract says anything of what memory holds.
fn speaks_of_memory(contract: &Contract) -> bool {
    let mut atoms = contract.formulas().flat_map(|formula| &formula.0).flat_map(|disjunct| &disjunct.heap);
    let mut speaks = atoms.any(|(atom, _)| matches!(atom, Atom::Cell { .. }))
        || contract.domain.iter().any(|formula| formula.has_heap());
    for formula in contract.formulas() {
        formula.walk(&mut |spec| speaks |= matches!(spec, Spec::Load(..) | Spec::Apply(..) | Spec::At(..)));
    }
    speaks
}

impl<'a> Lowering<'a> {
    pub(super) fn read_annotations(&mut self) {
        let tree = self.cx.unit;
        let mut defining: Vec<(&SourceFile, Item)> = Vec::new();
        for file in LIBRARY.iter().chain(self.options.side_files) {
            for &body in &file.definitions {
                let (items, errors) = file.parse(body, &tree.names);
                self.report(&file.source, errors);
                let (definitions, strays): (Vec<_>, _) = items.into_iter().partition(|item| item.kind.is_definition());
                self.report(
                    &file.source,
                    strays.iter().map(|item| {
                        Error::new(item.range, "a contract needs a comment of its own, after the definitions")
                    }),
                );
                defining.extend(definitions.into_iter().map(|item| (&file.source, item)));
            }
        }
        let macros = std::cell::LazyCell::new(|| MacroHistory::new(tree));
        for comments in tree.comments.chunk_by(|a, b| a.file == b.file) {
            let index = comments[0].file;
            let file = &tree.files[comments[0].file.index()].source;
            for ((start, end), body) in
                files::annotation_bodies(file, comments.iter().map(|comment| (comment.start, comment.end)))
            {
                let locals = self.cx.types.local_names.at(index, body.0);
                let (items, errors) = macros.parse_annotation(index, body, &locals);
                let (definitions, items): (Vec<_>, Vec<_>) =
                    items.into_iter().partition(|item| item.kind.is_definition());
                defining.extend(definitions.into_iter().map(|item| (file, item)));
                let extent = Extent { file: index, start, end };
                let broken = !errors.is_empty();
                self.report(file, errors);
                let mut used = items.is_empty() && !broken;
                if let [Item { kind: ItemKind::Wraps, .. }] = items[..]
                    && let Some(at) = adjacency::next_define(tree, extent)
                {
                    self.unit.wrapping_macros.push(file.span(at, at));
                    used = true;
                }
                self.annotations.push(Annotation { extent, used, items, broken });
            }
        }
        self.unit.definitions = definitions::resolve(&mut self.cx, &defining, false, &mut self.unit.problems);
    }

    pub(super) fn report(&mut self, file: &SourceFile, errors: impl IntoIterator<Item = Error>) {
        self.unit.problems.extend(errors.into_iter().map(|error| error.locate(file)));
    }

    pub(super) fn report_unattached(&mut self) {
        let tree = self.cx.unit;
        self.unit.problems.append(&mut self.cx.signatures.warnings);
        for annotation in self.annotations.iter().filter(|annotation| !annotation.used && !annotation.broken) {
            let problem =
                Problem::error(tree.span(annotation.extent), "this annotation belongs to no function or statement");
            let help = "put a contract just before a function, or between its signature and its body or `;`";
            self.unit.problems.push(problem.with_help(help.to_owned()));
        }
    }

    /// The annotations that stand in a declaration's head, or between it and the declaration before.
    fn claim(&mut self, head: Extent, name: &str) -> Vec<usize> {
        let tree = self.cx.unit;
        let earlier = &tree.declarations
            [..tree.declarations.partition_point(|other| (other.file, other.start) < (head.file, head.start))];
        let mut earlier =
            earlier.iter().rev().take(8).filter(|other| other.file == head.file && other.end <= head.start);
        let start = earlier.next().map_or(0, |other| other.end);
        let first = self.annotations.partition_point(|it| (it.extent.file, it.extent.start) < (head.file, start));
        let inside = self.annotations[first..].iter().take_while(|it| Extent { start, ..head }.contains(it.extent));
        let is_own = |it: &Annotation| !it.used && adjacency::is_about_function(tree, it.extent, head, name);
        let claimed: Vec<usize> = (first..).zip(inside).filter(|(_, it)| is_own(it)).map(|(index, _)| index).collect();
        for &index in &claimed {
            self.annotations[index].used = true;
        }
        claimed
    }

    pub(super) fn attach_contract(&mut self, function: &'a ast::Function) {
        let tree = self.cx.unit;
        let Some(result) = self.result_type(function.ty) else { return };
        let mut parts = Vec::new();
        let mut broken = false;
        for prototype in &function.prototypes {
            let claimed = self.claim(prototype.head, &function.name);
            broken |= claimed.iter().any(|&index| self.annotations[index].broken);
            let items: Vec<_> = claimed.iter().flat_map(|&index| self.annotations[index].items.clone()).collect();
            let params = prototype
                .params
                .iter()
                .map(|&param| (tree.variable(param).name.clone(), tree.variable(param).ty))
                .collect();
            if !items.is_empty() {
                parts.push(Part { file: &tree.files[prototype.head.file.index()].source, items, params, result });
            }
        }
        for file in self.options.side_files {
            for entry in file.entries.iter().filter(|entry| entry.name == function.name) {
                self.unit.side_matches.insert(entry.name.clone());
                let part = self.part_from(file, entry, function, None);
                broken |= part.is_none();
                parts.extend(part);
            }
        }
        let library = self.library_part(function);
        let mut attached = Attached::default();
        match (parts.is_empty() || broken, library) {
            (true, None) => {}
            (true, Some(library)) => self.build(function, vec![library], Author::Library, &mut attached),
            (false, library) => {
                // A project that describes an allocator itself rarely says that the memory is new.
                let allocates = |item: &Item| {
                    matches!(&item.kind, ItemKind::Ensures(node)
                    if node.any(&|node| matches!(&node.kind, crate::spec::ast::NodeKind::Call(name, ..)
                    if name == "\\fresh")))
                };
                let allocator = library.filter(|library| library.items.iter().any(allocates));
                let author = if allocator.is_some() { Author::Both } else { Author::Project };
                self.build(function, parts.into_iter().chain(allocator).collect(), author, &mut attached);
            }
        }
        self.attached.insert(function.sym, attached);
    }

    fn build(&mut self, function: &ast::Function, parts: Vec<Part<'a>>, author: Author, attached: &mut Attached<'a>) {
        let mut builder = Builder::default();
        let mut finished = None;
        let library = author == Author::Library;
        let mut param_types = Vec::new();
        let mut result_type = None;
        for Part { file, mut items, params, result } in parts {
            attached.loops.extend(items.extract_if(.., |item| item.loop_number.is_some()).map(|item| (file, item)));
            for item in items.extract_if(.., |item| matches!(item.kind, ItemKind::Wraps)) {
                attached.wraps = Some(file.span(item.range.0, item.range.1));
            }
            if items.is_empty() {
                continue;
            }
            let types = &*self.cx.types;
            let returns_record = types.is_aggregate(result);
            let scalar = |ty: TypeId| types.scalar(ty).unwrap_or(Scalar::Pointer);
            let scalars =
                returns_record.then_some(Scalar::Pointer).into_iter().chain(params.iter().map(|param| scalar(param.1)));
            param_types = scalars.collect();
            result_type = types.scalar(result);
            let mut resolver = Resolver::new(&mut self.cx, file);
            resolver.logicals = std::mem::take(&mut attached.logicals);
            resolver.implicit = std::mem::take(&mut attached.implicit);
            for ((name, ty), index) in params.into_iter().zip(u32::from(returns_record)..) {
                resolver.variables.insert(name, Binding::parameter(Var(index), ty, resolver.cx.types));
            }
            let spec = if returns_record { Spec::Var(Var(0)) } else { Spec::Result };
            resolver.result = (resolver.cx.types[result].kind != Kind::Void).then_some(Binding {
                ty: result,
                spec,
                in_memory: returns_record,
                entry: None,
            });
            let outcome = builder.add(&mut resolver, &items);
            finished = Some(builder.clone().finish(&resolver));
            attached.logicals = resolver.logicals;
            attached.implicit = resolver.implicit;
            if let Err(error) = outcome {
                // The library's contract may not fit how an old program declares the function.
                return self.report(file, Some(error).filter(|_| !library));
            }
        }
        let Some((mut contract, source)) = finished else { return };
        self.unit.problems.extend(builder.warnings.into_iter().filter(|_| !library));
        contract.params = param_types;
        contract.result = result_type;
        contract.library = library;
        if author == Author::Both && !speaks_of_memory(&contract) {
            contract.assigns.get_or_insert(Assigns { regions: Vec::new(), source: 0, check: None });
        }
        attached.contract = Some(contract.clone());
        self.unit.contracts.push((function.sym, contract, source));
    }

    /// Whether a contract says that the function returns, whatever its attributes say.
    pub(super) fn is_said_to_return(&self, function: &ast::Function) -> bool {
        let contract = self.attached.get(&function.sym).and_then(|attached| attached.contract.as_ref());
        let mut ensures = contract.iter().flat_map(|contract| &contract.cases).flat_map(|case| &case.ensures);
        let mentions_result = |formula: &crate::core::Formula| {
            let mut found = false;
            formula.walk(&mut |spec| found |= *spec == Spec::Result);
            found
        };
        ensures.any(|clause| mentions_result(&clause.formula))
    }
}
