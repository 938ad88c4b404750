//! Statements become blocks.

use super::function::{Home, Lowerer};
use crate::core::{Alias, BlockId, Constant, Exit, Expr, Instr, IntType, Object, Scalar, Unmodelled, Var};
use crate::frontend::ast::{self, ExprKind, Stmt, StmtKind, VarId};

pub(super) struct Switch {
    ty: IntType,
    cases: Vec<(i128, i128, BlockId)>,
    default: Option<BlockId>,
}

/// A `goto` whose cleanups are known only once its label has been seen.
pub(super) struct Jump {
    from: BlockId,
    to: BlockId,
    scope: Vec<VarId>,
}

impl<'a> Lowerer<'_, 'a> {
    pub fn stmt(&mut self, stmt: &'a Stmt) {
        let outer_wraps = self.wraps;
        let loop_items = self.annotations_before(stmt);
        match &stmt.kind {
            StmtKind::Block(all) => self.scoped(|this| {
                for inner in all {
                    this.stmt(inner);
                }
                this.annotations_at_end(stmt);
            }),
            StmtKind::Sequence(all) => {
                for inner in all {
                    self.stmt(inner);
                }
            }
            StmtKind::Expr(expr) => self.effects(expr),
            StmtKind::Declare { var, bounds, init } => self.declare(*var, bounds, init.as_ref()),
            StmtKind::If(test, then, other) => {
                let yes = self.block();
                let no = self.block();
                let after = self.block();
                self.branch(test, yes, no, yes);
                self.stmt(then);
                self.switch_to(Exit::Goto(after), no);
                if let Some(other) = other {
                    self.stmt(other);
                }
                self.fall_into(after);
            }
            StmtKind::For { init, test, step, body } => self.scoped(|this| {
                if let Some(init) = init {
                    this.stmt(init);
                }
                let head = this.block();
                let inside = this.block();
                let next = this.block();
                let exit = this.block();
                this.fall_into(head);
                this.annotate_loop(loop_items, head, exit);
                match test {
                    Some(test) => this.branch(test, inside, exit, inside),
                    None => this.fall_into(inside),
                }
                this.loop_body(body, head, next, exit);
                if let Some(step) = step {
                    this.effects(step);
                }
                this.switch_to(Exit::Goto(head), exit);
            }),
            StmtKind::Do(body, test) => {
                let head = self.block();
                let next = self.block();
                let exit = self.block();
                self.fall_into(head);
                // `do { ... } while (0)` in a macro is not a loop that a side file should count.
                if !matches!(test.without_casts().kind, ExprKind::Int(0)) || !loop_items.is_empty() {
                    self.annotate_loop(loop_items, head, exit);
                }
                self.loop_body(body, head, next, exit);
                self.branch(test, head, exit, exit);
            }
            StmtKind::Switch(value, body) => self.switch(value, body),
            StmtKind::Case(range, body) => {
                self.case(range.as_ref());
                self.stmt(body);
            }
            StmtKind::Label(name, body) => {
                let block = self.label(name);
                self.label_scopes.insert(block, self.with_cleanups(0));
                self.fall_into(block);
                self.mark(name.split('#').next().unwrap_or(name));
                self.stmt(body);
            }
            StmtKind::Goto(name) => {
                let to = self.label(name);
                let scope = self.with_cleanups(0);
                if !scope.is_empty() {
                    self.gotos.push(Jump { from: self.current, to, scope });
                }
                self.end(Exit::Goto(to));
            }
            StmtKind::ComputedGoto(target) => {
                let target = self.value(target);
                self.dispatch(target);
            }
            StmtKind::Break => self.leave(self.breaks.last().copied()),
            StmtKind::Continue => self.leave(self.continues.last().copied()),
            StmtKind::Return(value) => self.return_from(value.as_ref()),
            StmtKind::Asm(operands, jumps) => self.asm(operands, *jumps),
        }
        self.wraps = outer_wraps;
    }

    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.scope.len();
        let result = lower(self);
        self.clean_up(&self.with_cleanups(depth));
        self.scope.truncate(depth);
        result
    }

    fn with_cleanups(&self, depth: usize) -> Vec<VarId> {
        self.scope[depth..].iter().copied().filter(|&var| self.tree().variable(var).cleanup.is_some()).collect()
    }

    fn clean_up(&mut self, vars: &[VarId]) {
        for &var in vars.iter().rev() {
            if let (Some(function), Home::Local(local)) = (self.tree().variable(var).cleanup, self.home(var)) {
                let callee = Expr::Addr(Object::Function(self.tree().function(function).sym));
                self.emit_call(None, callee, vec![(Expr::Addr(Object::Local(local)), Scalar::Pointer)], None);
            }
        }
    }

    pub fn finish_gotos(&mut self) {
        for Jump { from, to, mut scope } in std::mem::take(&mut self.gotos) {
            scope.retain(|var| self.label_scopes.get(&to).is_none_or(|kept| !kept.contains(var)));
            self.current = from;
            self.clean_up(&scope);
        }
    }

    fn leave(&mut self, target: Option<(BlockId, usize)>) {
        match target {
            Some((to, depth)) => {
                self.clean_up(&self.with_cleanups(depth));
                self.end(Exit::Goto(to));
            }
            None => self.fail("it has a `break` or `continue` in a loop's header"),
        }
    }

    pub fn label(&mut self, name: &str) -> BlockId {
        self.outer.labels.get(name).copied().unwrap_or_else(|| {
            let block = self.block();
            self.outer.labels.insert(name.to_owned(), block);
            block
        })
    }

    fn loop_body(&mut self, body: &'a Stmt, head: BlockId, next: BlockId, exit: BlockId) {
        self.breaks.push((exit, self.scope.len()));
        self.continues.push((next, self.scope.len()));
        self.loop_heads.push(head);
        self.stmt(body);
        self.loop_heads.pop();
        self.continues.pop();
        self.breaks.pop();
        self.fall_into(next);
    }

    fn switch(&mut self, value: &'a ast::Expr, body: &'a Stmt) {
        let ty = self.types().int(value.ty).unwrap_or(self.types().int_type());
        let value = self.value(value);
        let dispatch = self.current;
        let exit = self.block();
        self.end(Exit::Stop);
        self.switches.push(Switch { ty, cases: Vec::new(), default: None });
        self.breaks.push((exit, self.scope.len()));
        self.stmt(body);
        self.breaks.pop();
        self.fall_into(exit);
        if let Some(Switch { mut cases, default, .. }) = self.switches.pop() {
            cases.sort();
            self.body.blocks[dispatch.index()].exit = Exit::Switch(value, cases, default.unwrap_or(exit));
        }
    }

    fn case(&mut self, range: Option<&'a (ast::Expr, Option<ast::Expr>)>) {
        let block = self.block();
        self.fall_into(block);
        let Some(ty) = self.switches.last().map(|switch| switch.ty) else { return };
        let mut bound = |expr| match self.outer.fold(expr) {
            Constant::Int(value) if ty.signed || ty.wrap(value) >= 0 => Some(ty.wrap(value)),
            _ => None,
        };
        let range = range.map(|(low, high)| bound(low).zip(bound(high.as_ref().unwrap_or(low))));
        match (range, self.switches.last_mut()) {
            (None, Some(switch)) => switch.default = Some(block),
            (Some(Some((low, high))), Some(switch)) => {
                if low <= high {
                    switch.cases.push((low, high, block));
                }
            }
            _ => self.fail("it has a `case` whose value is not understood"),
        }
    }

    fn declare(&mut self, var: VarId, bounds: &'a [ast::Expr], init: Option<&'a ast::Expr>) {
        let variable = self.tree().variable(var);
        self.scope.push(var);
        if let Some(storage) = &variable.storage {
            // The initialiser may hold the addresses of labels that are still to come.
            if let Some(init) = &storage.init {
                ast::Part::Expr(init).exprs(|expr| {
                    if let ExprKind::LabelAddress(name) = &expr.kind {
                        self.label(name);
                    }
                });
            }
            return self.outer.global(var);
        }
        let size = self.declare_sizes(variable.ty, bounds);
        match self.home(var) {
            Home::Register(register) => {
                let reads_itself = |init: &ast::Expr| {
                    let mut found = false;
                    ast::Part::Expr(init)
                        .exprs(|expr| found |= matches!(expr.kind, ExprKind::Var(other) if other == var));
                    found
                };
                if init.is_none_or(reads_itself) {
                    self.emit(Instr::Uninit(register));
                }
            }
            Home::Local(local) => self.emit(Instr::Declare(local, size)),
        }
        if let Some(init) = init {
            let place = self.variable_place(var);
            self.initialize(&place, variable.ty, init);
        }
    }

    fn return_from(&mut self, value: Option<&'a ast::Expr>) {
        let result = value.and_then(|value| {
            let expr = self.value(value);
            let ty = self.result_type()?;
            if self.types().is_aggregate(ty) {
                self.copy(Expr::Var(Var(0)), Alias::Plain, expr, ty);
                return None;
            }
            let converted = self.convert(expr, value.ty, ty);
            self.body.result.map(|_| converted)
        });
        self.clean_up(&self.with_cleanups(0));
        self.end(Exit::Return(result));
    }

    /// All computed gotos share one jump, so that an interpreter's handlers form one plain loop.
    fn dispatch(&mut self, target: Expr) {
        let shared = self.open_jumps.iter().find_map(|&(block, is_asm)| match self.body.blocks[block.index()].exit {
            Exit::Jump(Expr::Var(var), _) if !is_asm => Some((block, var)),
            _ => None,
        });
        let (block, var) = shared.unwrap_or_else(|| (self.block(), self.temporary(Scalar::Pointer)));
        self.emit(Instr::Assign(var, target));
        self.end(Exit::Goto(block));
        if shared.is_none() {
            self.body.blocks[block.index()].exit = Exit::Jump(Expr::Var(var), Vec::new());
            self.open_jumps.push((block, false));
        }
    }

    /// An operand that is an lvalue may be an output.
    fn asm(&mut self, operands: &'a [ast::Expr], jumps: bool) {
        for operand in operands {
            if matches!(operand.kind, ExprKind::Var(_) | ExprKind::Member(..) | ExprKind::Unary(ast::Unary::Deref, _)) {
                let place = self.place(operand);
                self.clobber(&place, Unmodelled::Asm);
            } else {
                self.give_away(operand, Unmodelled::Asm);
            }
        }
        self.emit(Instr::Clobber(None, Unmodelled::Asm));
        if jumps {
            let target = self.any(Scalar::Pointer, Unmodelled::Asm);
            let next = self.block();
            self.open_jumps.push((self.current, true));
            self.switch_to(Exit::Jump(target, vec![next]), next);
        }
    }
}
