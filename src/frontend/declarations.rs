//! Functions and variables. Those of system headers are read only when the project uses them.

use super::Reader;
use super::ast::{Attributes, Definition, Expr, Extent, Function, FunctionId, Prototype, Static, VarId, Variable};
use super::attributes::Marks;
use super::clang::Cursor;
use super::statements::Current;
use super::types::{Kind, Type, TypeId};
use crate::core::Sym;
use crate::core::naming::HiddenUse;
use crate::source::text;
use clang_sys::{
    CXCursor_CompoundLiteralExpr, CXCursor_CompoundStmt, CXCursor_FunctionDecl, CXCursor_InclusionDirective,
    CXCursor_InitListExpr, CXCursor_MacroDefinition, CXCursor_MacroExpansion, CXCursor_ParenExpr, CXCursor_ParmDecl,
    CXCursor_StringLiteral, CXCursor_VarDecl,
};

impl<'u> Reader<'u> {
    pub(super) fn read_declarations(&mut self) {
        let is_own = |cursor: &Cursor| cursor.kind() != CXCursor_MacroDefinition && !cursor.point().is_system();
        let own: Vec<_> = self.top_level.iter().copied().filter(is_own).collect();
        let uses = own.iter().filter(|cursor| cursor.kind() == CXCursor_MacroExpansion);
        self.expansions = uses.map(|&cursor| (self.extent(cursor), cursor)).collect();
        self.expansions.sort_by_key(|(extent, _)| *extent);
        for cursor in own {
            match cursor.kind() {
                CXCursor_MacroExpansion | CXCursor_InclusionDirective => continue,
                CXCursor_FunctionDecl => self.read_prototype(cursor),
                CXCursor_VarDecl => self.read_static(cursor),
                _ => self.unit.types.no_strict_aliasing |= attribute_text(cursor).contains("may_alias"),
            }
            self.note_file_assembly(cursor);
            if self.annotated {
                self.unit.declarations.push(self.extent(cursor));
            }
        }
        self.unit.declarations.sort();
        self.queue.reverse();
    }

    fn read_prototype(&mut self, cursor: Cursor<'u>) {
        let id = self.function(cursor);
        if self.annotated {
            let mut head = self.extent(cursor);
            head.end = match body_of(cursor) {
                Some(body) => self.extent(body).start,
                None => {
                    let rest =
                        self.unit.files.get(head.file.index()).and_then(|f| f.source.bytes.get(head.end as usize..));
                    let rest = rest.unwrap_or_default();
                    let semicolon = text::tokens(rest).find(|token| matches!(rest[token.start], b';' | b','));
                    head.end + semicolon.map_or(0, |token| token.start as u32)
                }
            };
            let params = cursor.parameters().into_iter().map(|param| self.variable(param)).collect();
            self.unit.functions[id.0 as usize].prototypes.push(Prototype { head, params });
        }
    }

    pub(super) fn function(&mut self, cursor: Cursor<'u>) -> FunctionId {
        let first = cursor.canonical();
        if let Some(&known) = self.functions.get(&first.identity()) {
            return known;
        }
        let name = cursor.name();
        let external = cursor.is_external();
        // An external function in a system header is the library's, even if the header inlines it.
        let definition = cursor.definition().filter(|definition| !external || !definition.point().is_system());
        let marks = self.marks(cursor);
        let attributes = self.function_attributes(cursor, &marks);
        let system = match definition {
            Some(definition) => definition.point().is_system(),
            None if attributes.relabelled => false,
            None => {
                first.point().is_system()
                    || cursor.point().is_system()
                    || ["__builtin_", "__sync_", "__atomic_"].iter().any(|prefix| name.starts_with(prefix))
            }
        };
        let id = FunctionId(self.unit.functions.len() as u32);
        let function = Function {
            sym: self.symbol_of(cursor, &marks),
            ty: self.read_type(definition.unwrap_or(cursor).ty()),
            name,
            external,
            system,
            attributes,
            prototypes: Vec::new(),
            definition: None,
        };
        self.unit.functions.push(function);
        self.functions.insert(first.identity(), id);
        self.note_function(id, cursor, &marks, definition.and_then(body_of).is_some());
        self.queue.extend(definition.map(|definition| (id, definition)));
        id
    }

    fn function_attributes(&mut self, cursor: Cursor<'u>, marks: &Marks) -> Attributes {
        let mut noreturn = marks.has("noreturn");
        for declaration in self.declarations_of(cursor) {
            let ty = self.read_type(declaration.ty());
            noreturn |= matches!(self.unit.types[ty].kind, Kind::Function { noreturn: true, .. });
        }
        // glibc does not mark these, since compilers know them by name.
        let is_setjmp = |name: &str| {
            let bare_name = name.trim_start_matches("__builtin").trim_start_matches('_');
            matches!(bare_name, "setjmp" | "sigsetjmp" | "vfork" | "getcontext")
        };
        let exempt = marks.arguments("no_sanitize");
        let exempts = |kinds: &[&str]| exempt.iter().any(|kind| kinds.contains(&kind.as_str()));
        Attributes {
            noreturn,
            returns_twice: marks.has("returns_twice")
                || is_setjmp(&cursor.name())
                || is_setjmp(&self.link_name(cursor)),
            pure: marks.has("const") || marks.has("pure"),
            weak: false,
            relabelled: self.is_relabelled(cursor),
            no_sanitize_signed: exempts(&["signed-integer-overflow", "integer", "undefined", "all"]),
            no_sanitize_unsigned: exempts(&["unsigned-integer-overflow", "integer", "all"]),
            no_sanitize_conversion: exempts(&["implicit-conversion", "implicit-integer-truncation", "integer", "all"]),
        }
    }

    pub(super) fn variable(&mut self, cursor: Cursor<'u>) -> VarId {
        let first = cursor.canonical();
        if let Some(&known) = self.variables.get(&first.identity()) {
            return known;
        }
        if cursor.is_invalid() {
            self.current.fail("it uses a declaration that has an error");
        }
        let marks = self.marks(cursor);
        let mut ty = self.variable_type(cursor);
        let storage = cursor.has_static_storage().then(|| self.storage(cursor, &marks));
        if storage.is_none() && marks.has_unknown() {
            let changeable = Type { volatile: true, ..self.unit.types[ty].clone() };
            ty = self.unit.types.add(changeable);
        }
        let cleanup = self.cleanup_function(&marks);
        let id = VarId(self.unit.variables.len() as u32);
        let addressed = cleanup.is_some() || self.unit.types[ty].volatile;
        self.unit.variables.push(Variable { name: cursor.name(), ty, storage, addressed, cleanup });
        self.variables.insert(first.identity(), id);
        self.note_static(id, cursor, &marks);
        id
    }

    fn variable_type(&mut self, cursor: Cursor<'u>) -> TypeId {
        let ty = self.type_of(cursor.definition().unwrap_or(cursor));
        // libclang shows a parameter's type, and `typeof` of it, as it was before it became a pointer.
        let is_array_value = |init: Cursor| {
            matches!(
                init.kind(),
                CXCursor_InitListExpr | CXCursor_StringLiteral | CXCursor_ParenExpr | CXCursor_CompoundLiteralExpr
            )
        };
        let was_decayed =
            !cursor.has_static_storage() && cursor.initializer().is_some_and(|init| !is_array_value(init));
        if cursor.kind() == CXCursor_ParmDecl || was_decayed { self.unit.types.decay(ty) } else { ty }
    }

    fn storage(&mut self, cursor: Cursor<'u>, marks: &Marks) -> Static {
        let sym = if cursor.has_linkage() {
            self.symbol_of(cursor, marks)
        } else {
            self.current.statics += 1;
            Sym::of(&(&self.unit.name, &self.current.name, cursor.name(), self.current.statics))
        };
        // Start-up code need not fill a section, and tools patch what is in one.
        let doubtful = marks.has("weak") || marks.has("section") || marks.has_unknown();
        let system = self.is_library_variable(cursor);
        Static { sym, external: cursor.is_external(), system, defined: false, doubtful, init: None }
    }

    fn cleanup_function(&mut self, marks: &Marks) -> Option<FunctionId> {
        let name = marks.arguments("cleanup").pop()?;
        let is_it = |cursor: &Cursor| cursor.kind() == CXCursor_FunctionDecl && cursor.name() == name;
        let mut found = self.top_level.iter().copied().find(is_it);
        if found.is_none() {
            found = self.current.function?.descendants().into_iter().find(is_it);
        }
        if found.is_none() {
            self.current.fail("it has a `cleanup` function that was not found");
        }
        Some(self.function(found?))
    }

    /// Reads one declaration of a variable with static storage.
    pub(super) fn read_static(&mut self, cursor: Cursor<'u>) {
        let id = self.variable(cursor);
        let ty = self.read_type(cursor.ty());
        let extent = self.extent(cursor);
        let is_broken = cursor.is_invalid() || self.errors.iter().any(|(at, _)| extent.contains(*at));
        let outer = self.current.failure.take();
        let init = cursor.initializer().filter(|_| !is_broken).map(|init| self.expr(init));
        let is_broken = is_broken | std::mem::replace(&mut self.current.failure, outer).is_some();
        if is_broken {
            self.note_names_in_broken(extent);
        }
        let sym = self.unit.variable(id).storage.as_ref().map(|storage| storage.sym);
        let is_alias = sym.is_some_and(|sym| self.is_second_name(sym));
        let variable = &mut self.unit.variables[id.0 as usize];
        if self.unit.types[variable.ty].bytes.is_none() {
            variable.ty = ty;
        }
        if let Some(storage) = &mut variable.storage {
            storage.defined |= (init.is_some() || !cursor.is_extern()) && !is_broken && !is_alias;
            storage.doubtful |= is_broken;
            storage.init = init.or(storage.init.take());
        }
    }

    /// An initialiser with an error may hold the address of all that it names. clang may end its extent early.
    fn note_names_in_broken(&mut self, declaration: Extent) {
        let Some(file) = self.unit.files.get(declaration.file.index()) else { return };
        let rest = file.source.bytes.get(declaration.start as usize..).unwrap_or_default();
        let end = text::tokens(rest).find(|token| rest[token.start] == b';').map_or(rest.len(), |token| token.start);
        let end = end.max((declaration.end - declaration.start) as usize).min(rest.len());
        let named: Vec<Sym> = text::words(&rest[..end]).map(|word| self.symbol_named(word)).collect();
        for sym in named {
            self.unit.naming.add_use(sym, HiddenUse::Possible);
        }
    }

    pub(super) fn read_definition(&mut self, id: FunctionId, cursor: Cursor<'u>) {
        let name = cursor.name();
        let extent = self.extent(cursor);
        let start = self.between((cursor.point(), cursor.point()));
        let name_extent = Extent { end: start.start + name.len() as u32, ..start };
        self.current = Current { name, function: Some(cursor), ..Current::default() };
        if let Some((at, message)) = self.errors.iter().find(|(at, _)| extent.contains(*at)) {
            self.current.fail(&format!("line {} has an error: {message}", self.unit.span(*at).at.line));
        }
        if cursor.is_invalid() {
            self.current.fail("its declaration has an error");
        }
        let params = cursor.parameters().into_iter().map(|param| self.variable(param)).collect();
        let mut bounds = Vec::new();
        for param in cursor.parameters() {
            bounds.extend(self.array_bounds(param));
        }
        let body = body_of(cursor).map(|body| self.stmt(body));
        // An alias counts as a definition, but has no body of its own.
        let Some(body) = body else { return };
        let body = self.current.failure.take().map_or(Ok(body), Err);
        let definition = Definition { name: name_extent, extent, inline: cursor.is_inline(), params, bounds, body };
        self.unit.functions[id.0 as usize].definition = Some(definition);
    }

    /// The expressions in a declaration's type, if it has a variable-length array. libclang may give
    /// them twice or in reverse.
    pub(super) fn array_bounds(&mut self, cursor: Cursor<'u>) -> Vec<Expr> {
        let ty = self.read_type(cursor.ty());
        if !self.unit.types[ty].variable {
            return Vec::new();
        }
        let init = cursor.initializer().map(Cursor::identity);
        let mut bounds = cursor.children();
        bounds.retain(|child| child.is_expression() && Some(child.identity()) != init);
        self.distinct_operands(bounds)
    }

    pub(super) fn distinct_operands(&mut self, mut cursors: Vec<Cursor<'u>>) -> Vec<Expr> {
        let mut seen = rustc_hash::FxHashSet::default();
        cursors.retain(|cursor| cursor.is_expression() && seen.insert(cursor.identity()));
        cursors.sort_by_key(|cursor| self.extent(*cursor));
        cursors.into_iter().map(|cursor| self.expr(cursor)).collect()
    }
}

pub(super) fn body_of(function: Cursor) -> Option<Cursor> {
    let children = if function.is_definition() { function.children() } else { Vec::new() };
    children.into_iter().rfind(|child| child.kind() == CXCursor_CompoundStmt)
}

/// libclang does not expose most attributes, but prints them.
fn attribute_text(cursor: Cursor) -> String {
    if cursor.has_attributes() { cursor.printed(false) } else { String::new() }
}
