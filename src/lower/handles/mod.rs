//! Notes where pointers to structs lose their type or get it, and which fields have their address taken.

mod calls;
mod conversions;

use super::Lowering;
use super::initializers::{self, Piece};
use crate::core::handles::{Fact, Holder, Origin, Sink, Whole};
use crate::core::{Alias, Op, RecordKey, Sym};
use crate::frontend::ast::{self, Binary, Expr, ExprKind, Part, Stmt, StmtKind, Unary, VarId};
use crate::frontend::types::{Kind, Member, TypeId, Types};
use conversions::{Class, UNFOLLOWED};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// What each call does to whole structs.
pub(super) type Wholes = FxHashMap<*const Expr, Whole>;

struct Finder<'l, 'a> {
    outer: &'l mut Lowering<'a>,
    /// The function being read, or the global whose initialiser is.
    owner: Sym,
    function: Option<&'a ast::Function>,
    /// The expressions that one around them has accounted for.
    explained: FxHashSet<*const Expr>,
    /// A name for each call of the owner that gives a `void *`.
    calls: FxHashMap<*const Expr, Sym>,
}

impl Lowering<'_> {
    pub(super) fn find_handles(&mut self) {
        let tree = self.cx.unit;
        let mut finder = Finder {
            outer: self,
            owner: Sym(0),
            function: None,
            explained: FxHashSet::default(),
            calls: FxHashMap::default(),
        };
        for second in finder.outer.unit.naming.second_names.clone() {
            finder.note(Fact::Addressed(second.target));
        }
        finder.read_records();
        finder.find_records_defined_elsewhere();
        for (id, variable) in (0..).map(VarId).zip(&tree.variables) {
            finder.read_variable(id, variable);
        }
        for function in &tree.functions {
            finder.read_function(function);
        }
    }
}

impl<'a> Finder<'_, 'a> {
    fn types(&self) -> &Types {
        self.outer.cx.types
    }

    fn note(&mut self, fact: Fact) {
        self.outer.unit.handles.insert(fact);
    }

    fn send(&mut self, origins: &[Origin], sink: Sink) {
        for &origin in origins {
            self.note(Fact::Flow(origin, sink));
        }
    }

    fn expose(&mut self, record: RecordKey) {
        self.send(&[Origin::Struct(record)], Sink::Bytes);
    }

    /// For a holder that is read and written in ways which are not followed.
    fn lose_track_of(&mut self, holder: Holder) {
        self.send(&[Origin::Held(holder)], Sink::Bytes);
        self.send(&UNFOLLOWED, Sink::Held(holder));
    }

    fn note_for_records_in(&mut self, ty: TypeId, fact: fn(RecordKey) -> Fact) {
        let mut records = BTreeSet::new();
        self.types().records_in(ty, false, &mut records);
        self.outer.unit.handles.extend(records.into_iter().map(fact));
    }

    fn read_records(&mut self) {
        let types = self.types();
        let mut facts = Vec::new();
        for record in types.records.iter().filter(|record| !record.fields.is_empty()) {
            facts.push(Fact::Tagged(record.key, Sym::of(&record.tag)));
            if types.no_strict_aliasing {
                // Accesses then do not say which field they are to.
                facts.push(Fact::Filled(record.key));
            }
            if record.members_overlap() || record.may_alias {
                facts.push(Fact::Union(record.key));
            }
            for field in &record.fields {
                let element = types.innermost(field.ty);
                let is_array = element != field.ty;
                if let Some(inner) = types.record(element) {
                    facts.push(Fact::Contains(record.key, inner.key, (!is_array).then_some(field.offset / 8)));
                } else if is_array {
                    facts.push(Fact::Array(Alias::Field(record.key, field.offset as u32)));
                }
                facts.extend(self.structs_behind(element).into_iter().map(|to| Fact::PointsTo(record.key, to)));
            }
        }
        self.outer.unit.handles.extend(facts);
    }

    /// A key follows from the names and offsets of the members, so the definitions have to be counted.
    fn find_records_defined_elsewhere(&mut self) {
        let mut unexplained: FxHashMap<RecordKey, i64> = FxHashMap::default();
        for record in &self.types().records {
            *unexplained.entry(record.key).or_default() += 1;
        }
        for &key in self.outer.unit.interface.files.iter().flat_map(|file| &file.records) {
            *unexplained.entry(key).or_default() -= 1;
        }
        for (key, count) in unexplained {
            if count > 0 {
                self.note(Fact::DefinedElsewhere(key));
            }
        }
    }

    /// Whether a global can be reached in ways that the C code does not show.
    fn is_shared(&self, storage: &ast::Static) -> bool {
        let naming = &self.outer.unit.naming;
        storage.doubtful
            || storage.system
            || naming.in_sections.contains(&storage.sym)
            || naming.hidden_uses.iter().any(|(sym, _)| *sym == storage.sym)
            || naming.second_names.iter().any(|second| second.target == storage.sym)
    }

    fn read_variable(&mut self, id: VarId, variable: &'a ast::Variable) {
        let is_exposed = variable.storage.as_ref().is_some_and(|storage| self.is_shared(storage));
        if self.class(variable.ty) == Class::Untyped && (variable.addressed || variable.cleanup.is_some() || is_exposed)
        {
            self.lose_track_of(self.variable(id));
        }
        if let Some(cleanup) = variable.cleanup {
            self.note(Fact::Addressed(self.outer.cx.unit.function(cleanup).sym));
            self.send(&self.structs_behind(variable.ty), Sink::Bytes);
            self.note_for_records_in(variable.ty, Fact::Filled);
        }
        let Some(storage) = &variable.storage else { return };
        let is_all_zeros = storage.defined && storage.init.is_none() && !is_exposed;
        self.note_for_records_in(variable.ty, if is_all_zeros { Fact::Zeroed } else { Fact::Filled });
        if let Some(init) = &storage.init {
            self.start(storage.sym, None);
            self.initialize(id, init);
            self.read(Part::Expr(init));
        }
    }

    fn start(&mut self, owner: Sym, function: Option<&'a ast::Function>) {
        self.owner = owner;
        self.function = function;
        self.explained.clear();
        self.calls.clear();
    }

    fn read_function(&mut self, function: &'a ast::Function) {
        self.read_signature(function);
        let Some(definition) = &function.definition else { return };
        let Ok(body) = &definition.body else { return };
        self.start(function.sym, Some(function));
        for (position, &param) in (0..).zip(&definition.params) {
            if self.class(self.outer.cx.unit.variable(param).ty) == Class::Untyped {
                self.send(&[Origin::Held(Holder::Param(function.sym, position))], Sink::Held(self.variable(param)));
            }
        }
        for bound in &definition.bounds {
            self.read(Part::Expr(bound));
        }
        self.read(Part::Stmt(body));
        self.find_only_dereferenced(&definition.params, body);
    }

    fn read(&mut self, root: Part<'a>) {
        root.walk(&mut |part| {
            match part {
                Part::Stmt(stmt) => self.read_stmt(stmt),
                Part::Expr(expr) if self.explained.contains(&std::ptr::from_ref(expr)) => {}
                Part::Expr(expr) => self.read_expr(expr),
            }
            true
        });
    }

    fn read_stmt(&mut self, stmt: &'a Stmt) {
        match &stmt.kind {
            StmtKind::Declare { var, init: Some(init), .. } => self.initialize(*var, init),
            StmtKind::Return(Some(value)) => {
                let Some(function) = self.function else { return };
                let Kind::Function { result, .. } = self.types()[function.ty].kind else { return };
                let origins = self.convert(value, result);
                self.send(&origins, Sink::Held(Holder::Result(function.sym)));
            }
            StmtKind::Asm(operands, _) => self.read_unmodelled(operands),
            _ => {}
        }
    }

    fn read_expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Function(id) => self.note(Fact::Addressed(self.outer.cx.unit.function(*id).sym)),
            ExprKind::Cast { operand, .. } => {
                self.convert(operand, expr.ty);
            }
            ExprKind::Unary(Unary::Address, place) => self.take_address(place),
            ExprKind::Unary(Unary::Deref, pointer) if self.class(pointer.ty) == Class::Untyped => {
                self.give_away(pointer)
            }
            ExprKind::Unary(Unary::Deref, pointer) => {
                if let Some((decay, _)) = self.indexed_array(pointer) {
                    self.explained.insert(decay);
                }
            }
            ExprKind::Unary(Unary::Step(..), pointer) | ExprKind::Assign(Some(_), pointer, _) => {
                self.note_moved(pointer)
            }
            ExprKind::Binary(Binary::Arith(_), a, b) if self.types().pointee(expr.ty).is_some() => {
                self.note_moved(a);
                self.note_moved(b);
            }
            ExprKind::Assign(None, place, value) => {
                let origins = self.convert(value, place.ty);
                self.send(&origins, self.holder(place).map_or(Sink::Bytes, Sink::Held));
            }
            ExprKind::Conditional(test, yes, no) => {
                self.convert(yes.as_ref().unwrap_or(test), expr.ty);
                self.convert(no, expr.ty);
            }
            ExprKind::Call(callee, arguments) => self.read_call(expr, callee, arguments),
            ExprKind::CompoundLiteral(init) => {
                let origins = self.read_initializer(expr.ty, init);
                self.send(&origins, Sink::Bytes);
            }
            ExprKind::Unmodelled(_, operands) => self.read_unmodelled(operands),
            _ => {}
        }
    }

    fn note_moved(&mut self, pointer: &'a Expr) {
        match self.class(pointer.ty) {
            Class::Struct(record) => self.note(Fact::Indexed(record)),
            Class::Untyped => {
                self.give_away(pointer);
                if let Some(holder) = self.holder(pointer) {
                    self.lose_track_of(holder);
                }
            }
            Class::Incomplete(_) | Class::Other => {}
        }
    }

    /// Any operand may be written, or written through.
    fn read_unmodelled(&mut self, operands: &'a [Expr]) {
        for operand in operands {
            self.give_away(operand);
            self.take_address(operand.without_casts());
            self.note_for_records_in(operand.ty, Fact::Filled);
            if let Some(holder) = self.holder(operand.without_casts()) {
                self.lose_track_of(holder);
            }
        }
    }

    fn initialize(&mut self, var: VarId, init: &'a Expr) {
        let origins = self.read_initializer(self.outer.cx.unit.variable(var).ty, init);
        self.send(&origins, Sink::Held(self.variable(var)));
    }

    /// Gives the origins of the value, if it is a `void *`.
    fn read_initializer(&mut self, ty: TypeId, init: &'a Expr) -> Vec<Origin> {
        if self.function.is_none() {
            self.note_for_records_in(ty, Fact::Filled);
        }
        let Some(pieces) = initializers::flatten(self.types(), ty, init) else {
            self.note(Fact::Unclear);
            return Vec::new();
        };
        let is_scalar = self.types().scalar(ty).is_some();
        let mut own = Vec::new();
        for (member, piece) in pieces {
            match piece {
                Piece::Zero => self.note_for_records_in(ty, Fact::Zeroed),
                Piece::Text(_) => self.note(Fact::Exposed(member.alias)),
                Piece::Value(value) => {
                    let origins = self.convert(value, member.ty);
                    match member.alias {
                        _ if is_scalar => own.extend(origins),
                        Alias::Field(..) => self.send(&origins, Sink::Held(Holder::Field(member.alias))),
                        _ => self.send(&origins, Sink::Bytes),
                    }
                }
            }
        }
        own
    }

    fn variable(&self, id: VarId) -> Holder {
        let tree = self.outer.cx.unit;
        match &tree.variable(id).storage {
            Some(storage) => Holder::Variable(storage.sym),
            None => Holder::Variable(Sym::of(&(&tree.name, id))),
        }
    }

    /// The field that an lvalue names.
    fn field(&self, place: &Expr) -> Option<Alias> {
        let ExprKind::Member(base, name) = &place.kind else { return None };
        let member = self.types().member(Member::whole(base.ty, Alias::Plain), name)?;
        matches!(member.alias, Alias::Field(..)).then_some(member.alias)
    }

    /// For an lvalue of type `void *` whose contents are followed.
    fn holder(&self, place: &Expr) -> Option<Holder> {
        if self.class(place.ty) != Class::Untyped {
            return None;
        }
        match place.kind {
            ExprKind::Var(id) => Some(self.variable(id)),
            _ => self.field(place).map(Holder::Field),
        }
    }

    /// The array that a pointer is into, where an access through it still names that array. It comes after its decay.
    fn indexed_array(&self, pointer: &'a Expr) -> Option<(&'a Expr, &'a Expr)> {
        match &pointer.kind {
            ExprKind::Cast { operand, implicit: true } if self.is_array(operand) => Some((pointer, operand)),
            ExprKind::Binary(Binary::Arith(Op::Add), base, _) => self.indexed_array(base),
            _ => None,
        }
    }

    fn is_array(&self, expr: &Expr) -> bool {
        matches!(self.types()[expr.ty].kind, Kind::Array(..))
    }

    /// A pointer to a number may be moved on to the fields around it. One into an array keeps to its elements.
    fn take_address(&mut self, place: &'a Expr) {
        if let ExprKind::Unary(Unary::Deref, pointer) = &place.kind
            && let Some((_, array)) = self.indexed_array(pointer)
        {
            return self.take_address(array);
        }
        let Some(field @ Alias::Field(record, _)) = self.field(place) else { return };
        match self.types()[place.ty].kind {
            Kind::Record(_) => {}
            Kind::Array(..) | Kind::Pointer(_) => self.note(Fact::Exposed(field)),
            _ => self.expose(record),
        }
    }
}
