//! Annotations inside a body: assertions, loop specifications, labels and `wraps`.

use super::function::{Home, Lowerer};
use crate::core::{Assigns, BlockId, CheckId, Clause, Instr, Label, LoopSpec, Object, Spec, Subject, Var};
use crate::frontend::ast::{Stmt, StmtKind};
use crate::rule::Rule;
use crate::source::SourceFile;
use crate::spec::ast::{Item, ItemKind};
use crate::spec::cases::uses_primes;
use crate::spec::resolve::{Binding, Resolver};
use crate::spec::{self, Error};

type Items<'a> = Vec<(&'a SourceFile, Item)>;

impl<'a> Lowerer<'_, 'a> {
    /// Applies the annotations that stand before a statement, and gives those that are a loop's.
    pub fn annotations_before(&mut self, stmt: &Stmt) -> Items<'a> {
        let (end, is_loop) = match &stmt.kind {
            StmtKind::For { body, .. } | StmtKind::Do(body, _) => (body.extent.start, true),
            _ => (stmt.extent.start, false),
        };
        self.take_annotations(stmt.extent.file, end, is_loop)
    }

    pub fn annotations_at_end(&mut self, block: &Stmt) {
        self.take_annotations(block.extent.file, block.extent.end, false);
    }

    fn take_annotations(&mut self, file: crate::frontend::ast::FileId, end: u32, is_loop: bool) -> Items<'a> {
        let mut for_loop = Vec::new();
        while let Some(index) = self.pending.pop_if(|index| {
            let extent = self.outer.annotations[*index].extent;
            extent.file == file && extent.start < end
        }) {
            let source = &self.outer.cx.unit.files[file.index()].source;
            let annotation = &mut self.outer.annotations[index];
            annotation.used = true;
            for item in if annotation.broken { Vec::new() } else { annotation.items.clone() } {
                match &item.kind {
                    ItemKind::Invariant(_)
                    | ItemKind::LoopAssigns(_)
                    | ItemKind::Requires(_)
                    | ItemKind::Ensures(_)
                        if is_loop =>
                    {
                        for_loop.push((source, item));
                    }
                    _ => self.apply(source, &item),
                }
            }
        }
        for_loop
    }

    fn apply(&mut self, file: &'a SourceFile, item: &Item) {
        match &item.kind {
            ItemKind::Wraps => {
                self.body.wraps.push(*self.wraps.insert(self.sites.add(&file.span(item.range.0, item.range.1), None)))
            }
            ItemKind::Label(name) => self.mark(name),
            ItemKind::Assert(node) => {
                if let Some(formula) =
                    self.resolve(file, self.loop_heads.last().copied(), false, |resolver| resolver.formula(node))
                {
                    let check = self.clause_check(Rule::Assertion, file, item);
                    self.emit(Instr::Assert(formula, check));
                }
            }
            ItemKind::LeftOut { why, defines, .. } => {
                self.outer.cx.signatures.left_out.extend(defines.clone());
                self.outer.report(file, [why.clone()]);
            }
            ItemKind::Invariant(_) | ItemKind::LoopAssigns(_) => {
                self.outer.report(
                    file,
                    [Error::new(item.range, "this clause must stand just before a loop, or before its body")],
                );
            }
            _ => {
                self.outer.report(file, [Error::unsupported(item.range, "a contract on a statement other than a loop")])
            }
        }
    }

    pub fn mark(&mut self, name: &str) {
        if !self.pending.is_empty() {
            let mark = self.marks.len() as u32;
            if let Label::Mark(mark) = *self.marks.entry(name.to_owned()).or_insert(Label::Mark(mark)) {
                self.emit(Instr::Mark(mark));
            }
        }
    }

    fn clause_check(&mut self, rule: Rule, file: &SourceFile, item: &Item) -> CheckId {
        let site = self.sites.add(&file.span(item.range.0, item.range.1), None);
        self.body.add_check(rule, site, Subject::Clause(spec::quote(file, item.range)))
    }

    pub fn annotate_loop(&mut self, mut items: Items<'a>, head: BlockId, exit: BlockId) {
        self.loop_count += 1;
        items.extend(self.attached.loops.extract_if(.., |(_, item)| item.loop_number == Some(self.loop_count)));
        let primes = uses_primes(&items.iter().map(|(_, item)| item.clone()).collect::<Vec<_>>());
        let mut spec = LoopSpec { head, exit, invariants: Vec::new(), ensures: Vec::new(), assigns: None };
        // The clauses of one loop share their logical variables.
        let outer_names = self.attached.implicit.clone();
        let mut assigns_is_whole = true;
        for (file, item) in &items {
            match &item.kind {
                ItemKind::Invariant(node) | ItemKind::Requires(node) | ItemKind::Ensures(node) => {
                    let is_ensures = matches!(item.kind, ItemKind::Ensures(_));
                    let formula = self.resolve(file, Some(head), true, |resolver| {
                        if is_ensures {
                            resolver.old = Label::LoopCurrent(head);
                            resolver.primes_in_use = primes;
                        }
                        resolver.formula(node)
                    });
                    let clause = formula.map(|formula| Clause {
                        formula,
                        source: 0,
                        check: Some(self.clause_check(Rule::Invariant, file, item)),
                    });
                    if is_ensures { &mut spec.ensures } else { &mut spec.invariants }.extend(clause);
                }
                ItemKind::LoopAssigns(nodes) => {
                    match self.resolve(file, Some(head), true, |resolver| resolver.locations(nodes)) {
                        Some(regions) => {
                            let mut fresh = || Assigns {
                                regions: Vec::new(),
                                source: 0,
                                check: Some(self.clause_check(Rule::Invariant, file, item)),
                            };
                            spec.assigns.get_or_insert_with(&mut fresh).regions.extend(regions);
                        }
                        None => assigns_is_whole = false,
                    }
                }
                _ => self.apply(file, item),
            }
        }
        self.attached.implicit = outer_names;
        spec.assigns = spec.assigns.filter(|_| assigns_is_whole);
        if spec.clauses().next().is_some() || spec.assigns.is_some() {
            self.body.loops.push(spec);
        }
    }

    /// Resolves one clause with the variables now in scope, and reports what goes wrong.
    fn resolve<T>(
        &mut self,
        file: &SourceFile,
        in_loop: Option<BlockId>,
        keep_names: bool,
        resolve: impl FnMut(&mut Resolver) -> spec::Result<T>,
    ) -> Option<T> {
        let first_param = self.body.params as usize - self.definition.params.len();
        let mut variables = rustc_hash::FxHashMap::default();
        for id in self.scope.clone() {
            let variable = self.tree().variable(id);
            let (spec, in_memory) = match variable.storage.as_ref().ok_or_else(|| self.home(id)) {
                Ok(storage) => (Spec::Addr(Object::Global(storage.sym)), true),
                Err(Home::Register(var)) => (Spec::Var(var), false),
                Err(Home::Local(local)) => (Spec::Addr(Object::Local(local)), true),
            };
            let entry = self
                .definition
                .params
                .iter()
                .position(|param| *param == id)
                .map(|index| Var((first_param + index) as u32));
            variables.insert(variable.name.clone(), Binding { ty: variable.ty, spec, in_memory, entry });
        }
        let mut resolver = Resolver::new(&mut self.outer.cx, file);
        resolver.variables = variables;
        resolver.labels = self.marks.clone();
        resolver.in_loop = in_loop;
        resolver.logicals = std::mem::take(&mut self.attached.logicals);
        resolver.implicit = self.attached.implicit.clone();
        let result = resolver.settle(resolve);
        self.body.logicals = resolver.core_logicals();
        self.attached.logicals = resolver.logicals;
        if keep_names {
            self.attached.implicit = resolver.implicit;
        }
        result.map_err(|error| self.outer.report(file, [error])).ok()
    }

    pub fn finish_annotations(&mut self) {
        for (file, item) in std::mem::take(&mut self.attached.loops) {
            let message = format!("`{}` has {} loops, so this matches nothing", self.source.name, self.loop_count);
            self.outer
                .unit
                .problems
                .push(crate::source::Problem::warning(file.span(item.range.0, item.range.1), message));
        }
    }
}
