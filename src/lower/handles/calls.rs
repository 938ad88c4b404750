//! What calls do with pointers: those to the project's functions, to the C library, and through pointers.

use super::Finder;
use super::conversions::{Class, UNFOLLOWED, addressed};
use crate::core::handles::{self, Fact, Holder, Origin, Sink, Whole};
use crate::core::{Alias, Constant, Sym};
use crate::frontend::ast::{self, Binary, Expr, ExprKind, Part, Stmt, Unary, VarId};
use crate::frontend::types::{Kind, TypeId};
use crate::lower::calls::named_function;
use rustc_hash::FxHashMap;

/// The functions of the C library that only read through their `void *`, and keep no copy of it.
const READERS: [&str; 5] = ["fwrite", "memcmp", "pwrite", "send", "write"];

/// What `memset` or `memcpy` writes.
#[derive(Clone, Copy)]
enum Filling<'a> {
    Zeros,
    From(&'a Expr),
    Other,
}

fn without_implicit_casts(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Cast { operand, implicit: true } => without_implicit_casts(operand),
        _ => expr,
    }
}

fn library_name(function: &ast::Function) -> Option<&str> {
    let name = function.name.strip_prefix("__builtin_").unwrap_or(&function.name);
    (function.system && function.definition.is_none()).then_some(name)
}

impl<'a> Finder<'_, 'a> {
    pub(super) fn name_of_call(&mut self, call: &'a Expr) -> Sym {
        let next = Sym::of(&(self.owner, self.calls.len()));
        *self.calls.entry(call).or_insert(next)
    }

    fn called(&self, callee: &Expr) -> Option<&'a ast::Function> {
        named_function(callee).map(|id| self.outer.cx.unit.function(id))
    }

    /// Whether it is a call, and no `memset` or the like, which gives its argument back.
    pub(super) fn may_allocate(&self, value: &Expr) -> bool {
        let ExprKind::Call(callee, _) = &value.kind else { return false };
        self.called(callee).and_then(library_name).is_none_or(handles::is_allocator)
    }

    /// Whether it is a call to a function or pointer that is named like an allocator.
    pub(super) fn calls_allocator(&self, value: &'a Expr) -> bool {
        let ExprKind::Call(callee, _) = &value.kind else { return false };
        match self.called(callee) {
            Some(function) => handles::is_allocator(&function.name),
            None => handles::is_allocator(self.pointer_name(callee)),
        }
    }

    pub(super) fn read_signature(&mut self, function: &ast::Function) {
        if function.system || function.name == "main" {
            return;
        }
        self.note(Fact::Declares(function.sym, self.shape(function.ty)));
        if function.definition.is_none() || function.attributes.weak {
            for record in self.outer.records_behind([function.ty]) {
                self.note(Fact::Shares(function.sym, record));
            }
        }
    }

    /// Finds the pointer parameters that are only tested, and used as `*p`.
    pub(super) fn find_only_dereferenced(&mut self, params: &[VarId], body: &'a Stmt) {
        let mut other_uses: FxHashMap<VarId, i64> = FxHashMap::default();
        let mut count = |expr: &Expr, by: i64| {
            if let ExprKind::Var(id) = without_implicit_casts(expr).kind {
                *other_uses.entry(id).or_default() += by;
            }
        };
        Part::Stmt(body).exprs(|expr| match &expr.kind {
            ExprKind::Var(_) => count(expr, 1),
            ExprKind::Unary(Unary::Deref | Unary::Not, operand) => count(operand, -1),
            ExprKind::Binary(Binary::Compare(_), operand, _) => count(operand, -1),
            ExprKind::Unary(Unary::Address, place) => {
                if let ExprKind::Unary(Unary::Deref, operand) = &place.kind {
                    count(operand, 1);
                }
            }
            _ => {}
        });
        for (position, &param) in (0..).zip(params) {
            let ty = self.outer.cx.unit.variable(param).ty;
            let leads_to_number = self.types().pointee(ty).is_some_and(|target| self.types().int(target).is_some());
            if leads_to_number && other_uses.get(&param).is_none_or(|uses| *uses == 0) {
                self.note(Fact::OnlyDereferences(self.owner, position));
            }
        }
    }

    fn params_of(&self, ty: TypeId) -> Vec<TypeId> {
        match &self.types()[self.types().pointee(ty).unwrap_or(ty)].kind {
            Kind::Function { params: Some(params), .. } => params.clone(),
            _ => Vec::new(),
        }
    }

    pub(super) fn read_call(&mut self, call: &'a Expr, callee: &'a Expr, arguments: &'a [Expr]) {
        let result = match self.called(callee) {
            Some(function) => {
                Part::Expr(callee).exprs(|part| {
                    if matches!(part.kind, ExprKind::Function(_)) {
                        self.explained.insert(part);
                    }
                });
                match library_name(function) {
                    Some(name) => self.call_library(call, function, name, arguments),
                    None => self.call_function(call, function, arguments),
                }
            }
            None => self.call_pointer(call, callee, arguments),
        };
        if self.class(call.ty) == Class::Untyped {
            let own = Holder::Call(self.name_of_call(call));
            self.send(&result, Sink::Held(own));
        }
    }

    fn call_function(&mut self, call: &'a Expr, function: &ast::Function, arguments: &'a [Expr]) -> Vec<Origin> {
        let params = self.params_of(function.ty);
        for (position, argument) in (0..).zip(arguments) {
            let Some(&param) = params.get(position as usize) else {
                self.give_away(argument);
                continue;
            };
            let address = without_implicit_casts(argument);
            if let Some(place) = addressed(address)
                && let Some(field) = self.field(place)
                && self.types().int(place.ty).is_some()
                && self.types().pointee(param).map(|target| self.types()[target].bytes)
                    == Some(self.types()[place.ty].bytes)
            {
                self.explained.insert(address);
                self.note(Fact::Lends(field, function.sym, position));
            }
            let origins = self.convert(argument, param);
            self.send(&origins, Sink::Held(Holder::Param(function.sym, position)));
        }
        if self.class(call.ty) == Class::Untyped {
            let name = self.name_of_call(call);
            self.note(Fact::Returns(name, function.sym));
        }
        Vec::new()
    }

    fn pointer_name(&self, callee: &'a Expr) -> &'a str {
        match &callee.kind {
            ExprKind::Cast { operand, .. } | ExprKind::Unary(Unary::Deref, operand) => self.pointer_name(operand),
            ExprKind::Member(_, name) => name,
            ExprKind::Var(id) => &self.outer.cx.unit.variable(*id).name,
            _ => "",
        }
    }

    /// A callback may keep a pointer that has its struct's type, since users cannot look behind it.
    fn call_pointer(&mut self, call: &'a Expr, callee: &'a Expr, arguments: &'a [Expr]) -> Vec<Origin> {
        let name = self.pointer_name(callee);
        let params = self.params_of(callee.ty);
        for (position, argument) in arguments.iter().enumerate() {
            match params.get(position).map(|param| self.class(*param)) {
                Some(Class::Untyped) if handles::manages_memory(name) => self.pass_over(argument),
                Some(Class::Untyped) | None => self.give_away(argument),
                Some(_) => {}
            }
        }
        if handles::is_allocator(name) { self.allocate(call, true) } else { UNFOLLOWED.to_vec() }
    }

    fn allocate(&mut self, call: &'a Expr, may_be_zero: bool) -> Vec<Origin> {
        let name = self.name_of_call(call);
        if may_be_zero {
            self.note(Fact::MayBeZero(name));
        }
        vec![Origin::Allocation(name)]
    }

    fn call_library(
        &mut self,
        call: &'a Expr,
        function: &ast::Function,
        name: &str,
        arguments: &'a [Expr],
    ) -> Vec<Origin> {
        match (name, arguments) {
            ("malloc" | "aligned_alloc", _) => self.allocate(call, false),
            ("calloc", _) => self.allocate(call, true),
            ("free", [block]) => {
                self.pass_over(block);
                Vec::new()
            }
            ("realloc", [block, _]) => {
                let mut origins = self.allocate(call, false);
                if self.leads_to_pointers(self.pointer_in(block)) {
                    self.pass_over(block);
                    origins.push(Origin::Foreign);
                } else {
                    origins.extend(self.convert(block, call.ty));
                }
                origins
            }
            ("memset", [to, byte, size]) => {
                let filling = if self.constant(byte) == Some(0) { Filling::Zeros } else { Filling::Other };
                self.fill(call, to, filling, size)
            }
            ("bzero", [to, size]) => self.fill(call, to, Filling::Zeros, size),
            ("memcpy" | "memmove", [to, from, size]) => self.fill(call, to, Filling::From(from), size),
            _ if READERS.contains(&name) => Vec::new(),
            _ => {
                let params = self.params_of(function.ty);
                for (position, argument) in arguments.iter().enumerate() {
                    let target = params.get(position).and_then(|param| self.types().pointee(*param));
                    // Some builtins take an argument as a `void *` without converting it.
                    let takes_bytes = target.is_none_or(|target| self.types()[target].kind == Kind::Void);
                    if takes_bytes || self.class(argument.ty) == Class::Untyped {
                        self.give_away(argument);
                    }
                }
                vec![Origin::Foreign]
            }
        }
    }

    fn constant(&mut self, expr: &Expr) -> Option<u64> {
        let Constant::Int(value) = self.outer.fold(expr) else { return None };
        u64::try_from(value).ok()
    }

    /// The pointer or array under some casts.
    fn pointer_in(&self, expr: &'a Expr) -> &'a Expr {
        match &expr.kind {
            ExprKind::Cast { operand, .. } if self.types().pointee(operand.ty).is_some() => self.pointer_in(operand),
            _ => expr,
        }
    }

    fn leads_to_pointers(&self, pointer: &Expr) -> bool {
        let types = self.types();
        types.pointee(pointer.ty).is_some_and(|target| matches!(types[types.innermost(target)].kind, Kind::Pointer(_)))
    }

    /// For an argument whose casts do no harm.
    fn pass_over(&mut self, mut argument: &'a Expr) {
        while let ExprKind::Cast { operand, .. } = &argument.kind
            && self.types().pointee(operand.ty).is_some()
        {
            self.explained.insert(argument);
            argument = operand;
        }
    }

    /// Gives the origins of the result, which is the destination.
    fn fill(&mut self, call: &'a Expr, to: &'a Expr, filling: Filling<'a>, size: &'a Expr) -> Vec<Origin> {
        let pointer = self.pointer_in(to);
        let bytes = self.constant(size);
        let mut is_alike = matches!(filling, Filling::Zeros);
        if let Filling::From(from) = filling {
            let source = self.pointer_in(from);
            is_alike =
                self.class(source.ty) == self.class(pointer.ty) && self.shape(source.ty) == self.shape(pointer.ty);
            if is_alike || !self.leads_to_pointers(source) {
                self.pass_over(from);
            }
        }
        let element = self.types().pointee(pointer.ty).and_then(|ty| self.types()[self.types().innermost(ty)].bytes);
        if let Class::Struct(record) = self.class(pointer.ty)
            && let Some((bytes, element)) = bytes.zip(element)
            && (bytes == element || self.is_array(pointer) && self.types()[pointer.ty].bytes == Some(bytes))
            && is_alike
        {
            let is_copy = matches!(filling, Filling::From(_));
            let whole = if is_copy { Whole::Copies(record, bytes) } else { Whole::Clears(record, bytes) };
            if bytes != element && !is_copy {
                self.note(Fact::Zeroed(record));
            }
            self.outer.wholes.insert(call, whole);
            self.pass_over(to);
            return vec![Origin::Struct(record)];
        }
        if let Some(place) = addressed(pointer).or(Some(pointer).filter(|it| self.is_array(it)))
            && let Some(field @ Alias::Field(record, _)) = self.field(place)
            && let Some((bytes, room)) = bytes.zip(self.types()[place.ty].bytes)
        {
            if bytes > room {
                self.expose(record);
            } else if self.types().int(place.ty).is_some() {
                self.note(Fact::Exposed(field));
                self.pass_over(to);
                self.explained.insert(pointer);
                return vec![Origin::Foreign];
            }
        }
        if is_alike && self.leads_to_pointers(pointer) && addressed(pointer).is_none() && !self.is_array(pointer) {
            self.pass_over(to);
            return vec![Origin::Foreign];
        }
        let origins = self.without_type(to);
        self.send(&origins, if matches!(filling, Filling::Zeros) { Sink::Zeros } else { Sink::Bytes });
        origins
    }
}
