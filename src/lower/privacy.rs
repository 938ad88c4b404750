//! Finds the structs that are used as one another, and the fields that can get a value other than by
//! an assignment that names them. The other fields hold only what such assignments store.

use super::Lowering;
use super::calls::named_function;
use crate::core::{Alias, Contract, RecordKey, Spec};
use crate::frontend::ast::{Expr, ExprKind, Part, Stmt, StmtKind, Unary, VarId};
use crate::frontend::types::{Kind, Member, TypeId};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

impl Lowering<'_> {
    pub(super) fn find_exposed_records(&mut self) {
        let tree = self.cx.unit;
        let types = &*self.cx.types;
        for field in types.records.iter().filter(|record| record.is_union).flat_map(|record| &record.fields) {
            types.records_in(field.ty, false, &mut self.unit.privacy.punned);
        }
        self.in_unions = self.unit.privacy.punned.clone();
        if types.no_strict_aliasing {
            self.unit.privacy.exposed.extend(types.records.iter().map(|record| record.key));
        }
        let bodies = tree.functions.iter().filter_map(|function| function.definition.as_ref()?.body.as_ref().ok());
        let inits = tree.variables.iter().filter_map(|variable| variable.storage.as_ref()?.init.as_ref());
        // The casts and decays that are known to be harmless, found before the walk reaches them.
        let mut harmless = FxHashSet::default();
        for root in bodies.map(Part::Stmt).chain(inits.map(Part::Expr)) {
            root.walk(&mut |part| {
                match part {
                    Part::Stmt(stmt) => self.inspect_stmt(stmt, &mut harmless),
                    Part::Expr(expr) if !harmless.remove(&std::ptr::from_ref(expr)) => {
                        self.inspect_expr(expr, &mut harmless)
                    }
                    Part::Expr(_) => {}
                }
                true
            });
        }
        self.unit.privacy.exposed.extend(&self.exposed_deeply);
    }

    pub(super) fn is_in_union(&self, ty: TypeId) -> bool {
        self.key(ty).is_some_and(|key| self.in_unions.contains(&key))
    }

    fn key(&self, ty: TypeId) -> Option<RecordKey> {
        self.cx.types.record(self.cx.types.innermost(ty)).map(|record| record.key)
    }

    fn library_contract(&self, call: &Expr) -> Option<&Contract> {
        let ExprKind::Call(callee, _) = &call.kind else { return None };
        let function = self.cx.unit.function(named_function(callee)?);
        self.attached.get(&function.sym)?.contract.as_ref().filter(|contract| contract.library)
    }

    fn expose(&mut self, ty: TypeId) {
        self.cx.types.records_in(ty, true, &mut self.exposed_deeply);
    }

    fn inspect_stmt(&mut self, stmt: &Stmt, harmless: &mut FxHashSet<*const Expr>) {
        match &stmt.kind {
            StmtKind::Declare { var, init: None, .. } if self.cx.unit.variable(*var).storage.is_none() => {
                self.cx.types.records_in(self.cx.unit.variable(*var).ty, false, &mut self.unit.privacy.exposed);
            }
            StmtKind::Block(all) => {
                for index in 0..all.len() {
                    self.inspect_allocation(&all[index..], harmless);
                }
            }
            StmtKind::Asm(operands, _) => {
                for operand in operands {
                    self.expose_operand(operand);
                }
            }
            _ => {}
        }
    }

    /// `p = malloc(...)` exposes only the fields that the statements right after it do not assign.
    fn inspect_allocation(&mut self, stmts: &[Stmt], harmless: &mut FxHashSet<*const Expr>) -> Option<()> {
        let (var, source) = assignment(&stmts[0]).filter(|(var, _)| self.cx.unit.variable(*var).storage.is_none())?;
        let contract = self
            .library_contract(source.without_casts())
            .filter(|contract| contract.params.iter().all(|ty| ty.int().is_some()))?;
        let mut is_fresh = false;
        let mut is_zeroed = false;
        contract.walk(&mut |spec| {
            is_fresh |= matches!(spec, Spec::Fresh(..));
            is_zeroed |= matches!(spec, Spec::Filled(..));
        });
        let types = &*self.cx.types;
        let whole = Member::whole(types.pointee(source.ty).filter(|_| is_fresh)?, Alias::Plain);
        let ExprKind::Call(_, arguments) = &source.without_casts().kind else { return None };
        let is_one = matches!(arguments.as_slice(), [size]
            if matches!(size.without_casts().kind, ExprKind::Int(bytes)
            if Some(bytes as u64) == types[whole.ty].bytes));
        let mut unset = Vec::new();
        if !is_zeroed {
            types.scalars(whole, 64, &mut unset).filter(|()| is_one)?;
        }
        for stmt in &stmts[1..] {
            let mentions_it = |part: Part| {
                let mut found = false;
                part.exprs(|expr| found |= matches!(expr.kind, ExprKind::Var(other) if other == var));
                found
            };
            match &stmt.kind {
                StmtKind::If(_, failure, None) if !mentions_it(Part::Stmt(failure)) && ends_function(failure, self) => {
                }
                StmtKind::Expr(Expr { kind: ExprKind::Assign(None, target, value), .. })
                    if !mentions_it(Part::Expr(value)) =>
                {
                    let ExprKind::Member(base, name) = &target.kind else { break };
                    let ExprKind::Unary(Unary::Deref, pointer) = &base.kind else { break };
                    let is_it = matches!(pointer.without_casts().kind, ExprKind::Var(other) if other == var);
                    let set = types.member(whole, name).filter(|_| is_it)?;
                    unset.retain(|member| member.alias != set.alias);
                }
                _ => break,
            }
        }
        self.unit.privacy.exposed_fields.extend(unset.iter().map(|member| member.alias));
        harmless.extend(std::iter::successors(Some(source), |expr| operand_of(expr)).map(std::ptr::from_ref));
        Some(())
    }

    fn inspect_expr(&mut self, expr: &Expr, harmless: &mut FxHashSet<*const Expr>) {
        let types = &*self.cx.types;
        match &expr.kind {
            ExprKind::Call(_, arguments)
                if self.library_contract(expr).is_some_and(|it| it.traits.frees.is_some() && it.result.is_none()) =>
            {
                harmless.extend(arguments.iter().map(std::ptr::from_ref));
            }
            ExprKind::Call(callee, arguments) => {
                // What no prototype of the program describes may be read as any type.
                let function = named_function(callee).map(|id| self.cx.unit.function(id));
                let described = match (function, types.pointee(callee.ty).map(|ty| &types[ty].kind)) {
                    (Some(function), _) if function.definition.is_none() && function.system => 0,
                    (_, Some(Kind::Function { params: Some(params), .. })) => params.len(),
                    (Some(function), _) => function.definition.as_ref().map_or(0, |definition| {
                        let target = |ty| types.pointee(ty).and_then(|ty| self.key(ty));
                        let agrees = |(param, argument): &(&VarId, &Expr)| {
                            target(self.cx.unit.variable(**param).ty) == target(argument.ty)
                        };
                        definition.params.iter().zip(arguments).take_while(agrees).count()
                    }),
                    _ => 0,
                };
                if function.is_some_and(|function| function.definition.is_none() && function.system) {
                    self.expose(expr.ty);
                }
                for argument in arguments.iter().skip(described) {
                    self.expose(argument.ty);
                }
            }
            ExprKind::Unary(Unary::Deref, pointer) => {
                if let ExprKind::Binary(_, base, _) = &pointer.kind
                    && operand_of(base).is_some_and(|array| matches!(types[array.ty].kind, Kind::Array(..)))
                {
                    harmless.insert(&**base);
                }
            }
            ExprKind::Unary(Unary::Address, operand) => self.expose_field(operand),
            ExprKind::Cast { operand, .. } => {
                if matches!(types[operand.ty].kind, Kind::Array(..)) {
                    self.expose_field(operand);
                }
                self.inspect_cast(operand, expr.ty);
            }
            ExprKind::Unmodelled(_, operands) => {
                self.expose(expr.ty);
                for operand in operands {
                    self.expose_operand(operand);
                }
            }
            _ => {}
        }
    }

    fn inspect_cast(&mut self, operand: &Expr, to: TypeId) {
        let types = &*self.cx.types;
        let innermost = |ty| {
            std::iter::successors(Some(ty), |ty| types.pointee(*ty))
                .enumerate()
                .last()
                .map(|(depth, ty)| (depth, self.key(ty)))
        };
        let is_test = matches!(types[to].kind, Kind::Bool | Kind::Void);
        if is_test || innermost(operand.ty) == innermost(to) || matches!(operand.without_casts().kind, ExprKind::Int(0))
        {
            return;
        }
        let from_record = types.pointee(operand.without_casts().ty);
        let to_record = types.pointee(to);
        if let Some((a, b)) =
            from_record.zip(to_record).filter(|(a, b)| self.key(*a).is_some() && self.key(*b).is_some())
        {
            let mut in_a = BTreeSet::new();
            let mut in_b = BTreeSet::new();
            types.records_in(a, false, &mut in_a);
            types.records_in(b, false, &mut in_b);
            // A cast between a struct and one inside it leaves their fields apart.
            if !(in_a.is_subset(&in_b) || in_b.is_subset(&in_a)) {
                self.unit.privacy.punned.extend(in_a.union(&in_b));
            }
        }
        self.expose(operand.ty);
        self.expose(to);
    }

    fn expose_operand(&mut self, operand: &Expr) {
        self.expose(operand.ty);
        self.expose_field(operand);
    }

    /// Notes that a pointer to a scalar field, or into an array field, is made.
    fn expose_field(&mut self, lvalue: &Expr) {
        match &lvalue.kind {
            ExprKind::Member(base, name) => {
                let member = self.cx.types.member(Member::whole(base.ty, Alias::Plain), name);
                self.unit.privacy.exposed_fields.extend(member.map(|member| member.alias));
            }
            ExprKind::Unary(Unary::Deref, pointer) => {
                if let ExprKind::Binary(_, base, _) = &pointer.kind {
                    self.expose_field(base.without_casts());
                }
            }
            _ => {}
        }
    }
}

fn operand_of(cast: &Expr) -> Option<&Expr> {
    if let ExprKind::Cast { operand, .. } = &cast.kind { Some(operand) } else { None }
}

fn assignment(stmt: &Stmt) -> Option<(VarId, &Expr)> {
    match &stmt.kind {
        StmtKind::Sequence(all) => assignment(all.last()?),
        StmtKind::Declare { var, init, .. } => Some((*var, init.as_ref()?)),
        StmtKind::Expr(Expr { kind: ExprKind::Assign(None, target, source), .. }) => match target.kind {
            ExprKind::Var(var) => Some((var, source)),
            _ => None,
        },
        _ => None,
    }
}

fn ends_function(stmt: &Stmt, lowering: &Lowering) -> bool {
    match &stmt.kind {
        StmtKind::Block(all) => all.last().is_some_and(|last| ends_function(last, lowering)),
        StmtKind::Return(_) => true,
        StmtKind::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => {
            named_function(callee).is_some_and(|id| lowering.cx.unit.function(id).attributes.noreturn)
        }
        _ => false,
    }
}
