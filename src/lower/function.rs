//! The state of lowering one function, and the steps that build its blocks.

use super::Lowering;
use super::attachment::Attached;
use super::statements::{Jump, Switch};
use crate::core::graph::Graph;
use crate::core::{
    Block, BlockId, Body, CheckId, Exit, Expr, Instr, Intent, Label, Local, LocalId, Object, Scalar, Site, Sites,
    Subject, Unmodelled, Var, graph,
};
use crate::frontend::ast::{self, Location, Stmt, VarId};
use crate::frontend::types::TypeId;
use crate::rule::Rule;
use rustc_hash::FxHashMap;

/// Where a C variable lives.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(Var),
    Local(LocalId),
}

pub(super) struct Lowerer<'l, 'a> {
    pub outer: &'l mut Lowering<'a>,
    pub source: &'a ast::Function,
    pub definition: &'a ast::Definition,
    pub attached: Attached<'a>,
    pub body: Body,
    pub sites: Sites,
    pub current: BlockId,
    pub homes: FxHashMap<VarId, Home>,
    /// The variables in scope, innermost last.
    pub scope: Vec<VarId>,
    /// The registers that hold the sizes of variable-length arrays.
    pub array_sizes: FxHashMap<TypeId, Var>,
    /// Where `break` and `continue` go, and how many variables are in scope there.
    pub breaks: Vec<(BlockId, usize)>,
    pub continues: Vec<(BlockId, usize)>,
    pub switches: Vec<Switch>,
    /// The jumps that leave variables with a `cleanup`, and the scope at each label.
    pub gotos: Vec<Jump>,
    pub label_scopes: FxHashMap<BlockId, Vec<VarId>>,
    /// The blocks that end in a computed `goto`, or with true, an `asm goto`.
    pub open_jumps: Vec<(BlockId, bool)>,
    /// The blocks for the second return of each `setjmp`, with those for the first.
    pub second_returns: Vec<(BlockId, BlockId)>,
    pub idioms: FxHashMap<*const ast::Expr, Intent>,
    /// Each `n--` in a test, with the block that is taken when it wraps.
    pub countdowns: Vec<(CheckId, Var, BlockId)>,
    /// The `wraps` annotation in force.
    pub wraps: Option<Site>,
    /// The annotations in the body that are still to come, last first.
    pub pending: Vec<usize>,
    pub marks: FxHashMap<String, Label>,
    pub loop_heads: Vec<BlockId>,
    pub loop_count: u32,
    pub last_location: Location,
    pub failure: Option<String>,
}

pub(super) fn lower<'a>(
    outer: &mut Lowering<'a>,
    source: &'a ast::Function,
    definition: &'a ast::Definition,
    body: &'a Stmt,
) -> Result<(Body, Sites), String> {
    let attached = outer.attached.get_mut(&source.sym).map(Attached::for_body).unwrap_or_default();
    let first = outer.annotations.partition_point(|it| it.extent < definition.extent);
    let inside = outer.annotations[first..].iter().take_while(|it| definition.extent.contains(it.extent));
    let mut pending: Vec<usize> = (first..).zip(inside).filter(|(_, it)| !it.used).map(|(index, _)| index).collect();
    pending.reverse();
    let idioms = super::idioms::find(body, outer.cx.unit, outer.cx.types);
    let mut lowerer = Lowerer {
        outer,
        source,
        definition,
        attached,
        body: Body::default(),
        sites: Sites::default(),
        current: BlockId(0),
        homes: FxHashMap::default(),
        scope: Vec::new(),
        array_sizes: FxHashMap::default(),
        breaks: Vec::new(),
        continues: Vec::new(),
        switches: Vec::new(),
        gotos: Vec::new(),
        label_scopes: FxHashMap::default(),
        open_jumps: Vec::new(),
        second_returns: Vec::new(),
        idioms,
        countdowns: Vec::new(),
        wraps: None,
        pending,
        marks: FxHashMap::default(),
        loop_heads: Vec::new(),
        loop_count: 0,
        last_location: Location { extent: definition.name, at: definition.name.start, macro_definition: None },
        failure: None,
    };
    lowerer.enter();
    lowerer.stmt(body);
    let is_main = source.name == "main" && matches!(lowerer.body.result, Some(Scalar::Int(_)));
    lowerer.end(Exit::Return(is_main.then_some(Expr::Int(0))));
    lowerer.finish()
}

impl<'a> Attached<'a> {
    /// Leaves the contract, which calls to the function still need.
    fn for_body(&mut self) -> Attached<'a> {
        let contract = self.contract.take();
        std::mem::replace(self, Attached { contract, ..Attached::default() })
    }
}

impl<'a> Lowerer<'_, 'a> {
    pub fn tree(&self) -> &'a ast::TranslationUnit {
        self.outer.cx.unit
    }

    pub fn types(&self) -> &crate::frontend::types::Types {
        self.outer.cx.types
    }

    pub fn fail(&mut self, reason: &str) {
        self.failure.get_or_insert_with(|| reason.to_owned());
    }

    pub fn block(&mut self) -> BlockId {
        self.body.blocks.push(Block { instrs: Vec::new(), exit: Exit::Stop });
        BlockId(self.body.blocks.len() as u32 - 1)
    }

    pub fn emit(&mut self, instr: Instr) {
        self.body.blocks[self.current.index()].instrs.push(instr);
    }

    /// Ends the current block and goes on in `next`.
    pub fn switch_to(&mut self, exit: Exit, next: BlockId) {
        self.body.blocks[self.current.index()].exit = exit;
        self.current = next;
    }

    pub fn fall_into(&mut self, next: BlockId) {
        self.switch_to(Exit::Goto(next), next);
    }

    /// Ends the current block. What follows is dead unless it has a label.
    pub fn end(&mut self, exit: Exit) {
        let next = self.block();
        self.switch_to(exit, next);
    }

    pub fn temporary(&mut self, ty: Scalar) -> Var {
        self.body.add_var(None, ty)
    }

    /// Fixes an expression's value as it is now.
    pub fn snapshot(&mut self, value: Expr, ty: Scalar) -> Expr {
        let var = self.temporary(ty);
        self.emit(Instr::Assign(var, value));
        Expr::Var(var)
    }

    pub fn any(&mut self, ty: Scalar, why: Unmodelled) -> Expr {
        let var = self.temporary(ty);
        self.emit(Instr::Any(var, why));
        Expr::Var(var)
    }

    pub fn add_local(&mut self, name: &str, ty: TypeId) -> LocalId {
        let bytes = self.types()[ty].bytes;
        let has_fields = self.types().has_fields(ty);
        self.body.locals.push(Local { name: name.to_owned(), bytes, has_fields, escapes: true });
        LocalId::from(self.body.locals.len() - 1)
    }

    /// The address of a new object with no name.
    pub fn scratch(&mut self, ty: TypeId) -> Expr {
        let local = self.add_local(&format!("%{}", self.body.locals.len()), ty);
        self.emit(Instr::Declare(local, None));
        Expr::Addr(Object::Local(local))
    }

    /// A variable gets its home at first mention, since a `goto` can pass over its declaration.
    pub fn home(&mut self, id: VarId) -> Home {
        if let Some(&known) = self.homes.get(&id) {
            return known;
        }
        let variable = self.tree().variable(id);
        let home = match self.types().scalar(variable.ty).filter(|_| !variable.addressed) {
            Some(ty) => Home::Register(self.body.add_var(Some(variable.name.clone()), ty)),
            None => Home::Local(self.add_local(&variable.name, variable.ty)),
        };
        self.homes.insert(id, home);
        home
    }

    pub fn site(&mut self, location: Option<Location>) -> Site {
        let location = location.filter(|it| it.extent.file != ast::FileId::NONE).unwrap_or(self.last_location);
        self.last_location = location;
        let definition = location.macro_definition.map(|extent| self.sites.add(&self.tree().span(extent), None));
        let mut span = self.tree().span(location.extent);
        span.at = self.tree().span(ast::Extent { start: location.at, ..location.extent }).start;
        self.sites.add(&span, definition)
    }

    /// System headers get no checks.
    pub fn check(&mut self, rule: Rule, site: Site, subject: Subject) -> Option<CheckId> {
        (!self.source.system).then(|| self.body.add_check(rule, site, subject))
    }

    pub fn result_type(&self) -> Option<TypeId> {
        self.outer.result_type(self.source.ty)
    }

    fn enter(&mut self) {
        self.block();
        self.wraps = self.attached.wraps.as_ref().map(|span| self.sites.add(span, None));
        self.body.wraps.extend(self.wraps);
        let result = self.result_type();
        self.body.result = result.and_then(|ty| self.types().scalar(ty));
        if result.is_some_and(|ty| self.types().is_aggregate(ty)) {
            self.temporary(Scalar::Pointer);
        }
        let mut arrived = Vec::new();
        for &param in &self.definition.params {
            let variable = self.tree().variable(param);
            let scalar = self.types().scalar(variable.ty);
            let var = self.body.add_var(Some(variable.name.clone()), scalar.unwrap_or(Scalar::Pointer));
            if scalar.is_some() && !variable.addressed {
                self.homes.insert(param, Home::Register(var));
            } else {
                arrived.push((param, var));
            }
            self.scope.push(param);
        }
        self.body.params = self.body.vars.len() as u32;
        for (param, var) in arrived {
            let place = self.variable_place(param);
            if let Home::Local(local) = self.home(param) {
                self.emit(Instr::Declare(local, None));
            }
            self.write(&place, Expr::Var(var), self.tree().variable(param).ty);
        }
        for bound in &self.definition.bounds {
            self.effects(bound);
        }
        // The first block must not be a loop's head, or the entry would have no state of its own.
        let start = self.block();
        self.fall_into(start);
    }

    fn finish(mut self) -> Result<(Body, Sites), String> {
        self.finish_gotos();
        self.finish_annotations();
        for (block, is_asm) in std::mem::take(&mut self.open_jumps) {
            if let Exit::Jump(_, targets) = &mut self.body.blocks[block.index()].exit {
                targets.extend(if is_asm {
                    self.label_scopes.keys().copied().collect()
                } else {
                    self.outer.addressed_labels.clone()
                });
            }
        }
        for (second, first) in std::mem::take(&mut self.second_returns) {
            self.forget_after(second, first);
        }
        if !self.countdowns.is_empty() {
            let graph = Graph::new(&self.body);
            for &(check, _, _) in self.countdowns.iter().filter(|(_, var, wrapped)| !graph.is_live(*var, *wrapped)) {
                self.body.checks[check.index()].intent.get_or_insert(Intent::Countdown);
            }
        }
        self.failure.map_or(Ok((self.body, self.sites)), Err)
    }

    /// When `setjmp` returns again, all that the code after it writes may have been written.
    fn forget_after(&mut self, second: BlockId, first: BlockId) {
        let mut successors: Vec<_> = self.body.blocks.iter().map(|block| block.exit.targets()).collect();
        successors[0] = vec![first];
        let reached = graph::reverse_postorder(&successors).into_iter().skip(1);
        let written = reached.flat_map(|block| &self.body.blocks[block.index()].instrs).flat_map(Instr::defines);
        let named: std::collections::BTreeSet<Var> =
            written.filter(|var| self.body.vars[var.index()].name.is_some()).collect();
        self.current = second;
        for var in named {
            self.emit(Instr::Any(var, Unmodelled::Setjmp));
        }
        self.emit(Instr::Clobber(None, Unmodelled::Setjmp));
    }
}
