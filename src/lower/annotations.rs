//! Annotations inside a body: assertions, loop specifications, labels and `wraps`.

use super::adjacency;
use super::function::{Home, Lowerer};
use crate::core::{Assigns, BlockId, CheckId, Clause, Instr, Label, LoopSpec, Object, Spec, Subject, Var};
use crate::frontend::ast::{FileId, Stmt, StmtKind};
use crate::frontend::local_names::LocalMeaning;
use crate::rule::Rule;
use crate::source::SourceFile;
use crate::spec::ast::{Item, ItemKind};
use crate::spec::cases::uses_primes;
use crate::spec::resolve::{Binding, Resolver};
use crate::spec::{self, Error};

type Items<'a> = Vec<(&'a SourceFile, Item)>;

fn is_loop_clause(item: &Item) -> bool {
    matches!(
        item.kind,
        ItemKind::Invariant(_) | ItemKind::LoopAssigns(_) | ItemKind::Requires(_) | ItemKind::Ensures(_)
    )
}

fn is_loop(stmt: &Stmt) -> bool {
    matches!(stmt.kind, StmtKind::For { .. } | StmtKind::Do(..))
}

impl<'a> Lowerer<'_, 'a> {
    /// Applies the annotations that stand before a statement, and gives those that are a loop's.
    pub fn annotations_before(&mut self, stmt: &Stmt) -> Items<'a> {
        self.end_locals();
        self.attached.position = (stmt.extent.file, stmt.extent.start);
        let loop_body = match &stmt.kind {
            StmtKind::For { body, .. } | StmtKind::Do(body, _) => Some(body),
            _ => None,
        };
        let mut for_loop = Vec::new();
        while let Some(index) = self.next_annotation(stmt.extent.file, stmt.extent.start) {
            let extent = self.outer.annotations[index].extent;
            for (file, item) in self.take_annotation(index) {
                let is_for_loop = is_loop_clause(&item) && loop_body.is_some();
                let is_adjacent = match item.kind {
                    ItemKind::Wraps => adjacency::is_about_statement(self.tree(), extent, stmt.extent.start),
                    _ => !is_for_loop || adjacency::is_about_loop(self.tree(), extent, stmt.extent.start),
                };
                if !is_adjacent {
                    let error = Error::new(item.range, "this clause must stand just before its statement");
                    self.outer.report(file, [error]);
                } else if is_for_loop {
                    for_loop.push((file, item));
                } else {
                    self.apply(file, &item);
                }
            }
        }
        // A loop's clauses may also stand before its body, unless that is a loop and takes them for its own.
        if let Some(body) = loop_body
            && !is_loop(body)
        {
            while let Some(index) = self.next_annotation(stmt.extent.file, body.extent.start)
                && self.outer.annotations[index].items.iter().any(is_loop_clause)
            {
                for_loop.extend(self.take_annotation(index));
            }
        }
        for_loop
    }

    pub fn annotations_at_end(&mut self, block: &Stmt) {
        self.attached.position = (block.extent.file, block.extent.end.saturating_sub(1));
        while let Some(index) = self.next_annotation(block.extent.file, block.extent.end) {
            self.end_locals();
            for (file, item) in self.take_annotation(index) {
                self.apply(file, &item);
            }
        }
    }

    /// The first annotation that is still to come, if it starts before `end`.
    fn next_annotation(&self, file: FileId, end: u32) -> Option<usize> {
        let index = *self.pending.last()?;
        let extent = self.outer.annotations[index].extent;
        (extent.file == file && extent.start < end).then_some(index)
    }

    fn take_annotation(&mut self, index: usize) -> Items<'a> {
        self.pending.pop();
        let tree = self.tree();
        let annotation = &mut self.outer.annotations[index];
        annotation.used = true;
        let file = &tree.files[annotation.extent.file.index()].source;
        let mut items = if annotation.broken { Vec::new() } else { annotation.items.clone() };
        // The clauses of a behavior do not hold without what it assumes.
        if let Some(position) = items.iter().position(|item| matches!(item.kind, ItemKind::Behavior)) {
            items.truncate(position + 1);
        }
        items.into_iter().map(|item| (file, item)).collect()
    }

    /// Tells `\valid` which locals have left their blocks. Any jump may have done that, so each new block is told.
    fn end_locals(&mut self) {
        if self.outer.annotations.is_empty() && self.outer.options.side_files.is_empty() {
            return;
        }
        let mut marks = Vec::new();
        for (id, home) in &self.homes {
            if let Home::Local(local) = home
                && !self.scope.contains(id)
            {
                marks.push(Label::mark_for_end_of(*local));
            }
        }
        marks.sort_unstable();
        for mark in marks {
            if !self.body.blocks[self.current.index()].instrs.contains(&Instr::Mark(mark)) {
                self.emit(Instr::Mark(mark));
            }
        }
    }

    fn apply(&mut self, file: &'a SourceFile, item: &Item) {
        match &item.kind {
            ItemKind::Wraps => {
                self.body.wraps.push(*self.wraps.insert(self.sites.add(&file.span(item.range.0, item.range.1), None)))
            }
            ItemKind::Label(name) => self.mark(name),
            ItemKind::Assert(node) => {
                let formula = self.resolve(file, self.loop_heads.last().copied(), false, |resolver| {
                    resolver.in_claim = true;
                    resolver.formula(node)
                });
                if let Some(formula) = formula {
                    let check = self.clause_check(Rule::Assertion, file, item);
                    self.emit(Instr::Assert(formula, check));
                }
            }
            ItemKind::LeftOut { why, .. } => self.outer.report(file, [why.clone()]),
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
        let mut spec =
            LoopSpec { head, exit, invariants: Vec::new(), ensures: Vec::new(), assigns: None, unlisted: None };
        // The clauses of one loop share their logical variables.
        let outer_names = self.attached.implicit.clone();
        let mut assigns_is_whole = true;
        for (file, item) in &items {
            match &item.kind {
                ItemKind::Invariant(node) | ItemKind::Requires(node) | ItemKind::Ensures(node) => {
                    let is_ensures = matches!(item.kind, ItemKind::Ensures(_));
                    let formula = self.resolve(file, Some(head), true, |resolver| {
                        resolver.in_claim = !matches!(item.kind, ItemKind::Requires(_));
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
        if spec.assigns.is_some() {
            spec.unlisted = self.unlisted_registers(&items);
        }
        if spec.clauses().next().is_some() || spec.assigns.is_some() {
            self.body.loops.push(spec);
        }
    }

    /// The registers in scope that no `loop assigns` among the items names, with a check that they stay as they are.
    fn unlisted_registers(&mut self, items: &Items<'a>) -> Option<(Vec<Var>, CheckId)> {
        let mut listed = Vec::new();
        for (_, item) in items {
            if let ItemKind::LoopAssigns(nodes) = &item.kind {
                listed.extend(nodes.iter().filter_map(|node| node.name()));
            }
        }
        let mut unlisted = Vec::new();
        for id in &self.scope {
            if let Some(Home::Register(var)) = self.homes.get(id)
                && !listed.contains(&self.tree().variable(*id).name.as_str())
            {
                unlisted.push(*var);
            }
        }
        let (file, first) = items.iter().find(|(_, item)| matches!(item.kind, ItemKind::LoopAssigns(_)))?;
        Some((unlisted, self.clause_check(Rule::Invariant, file, first)))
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
        let (in_file, offset) = self.attached.position;
        let mut local_names = self.types().local_names.at(in_file, offset);
        for id in self.scope.clone() {
            let variable = self.tree().variable(id);
            local_names.retain(|local| {
                let is_hidden = local.name == variable.name && local.next_variable.0 <= id.0;
                !is_hidden || matches!(local.meaning, LocalMeaning::Tag(_))
            });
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
        for local in local_names {
            let name = local.name;
            match local.meaning {
                LocalMeaning::Constant(value) => {
                    resolver.local_constants.insert(name, value);
                }
                LocalMeaning::Typedef(ty) => {
                    resolver.local_typedefs.insert(name, ty);
                }
                LocalMeaning::Tag(ty) => {
                    resolver.local_tags.insert(name, ty);
                }
            }
        }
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
