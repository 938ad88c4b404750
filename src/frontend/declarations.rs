//! Functions and variables. Those of system headers are read only when the project uses them.

use super::Reader;
use super::ast::{Attributes, Definition, Expr, Extent, Function, FunctionId, Prototype, Static, VarId, Variable};
use super::clang::Cursor;
use super::statements::Current;
use super::types::Kind;
use crate::core::Sym;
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
            if self.annotated {
                self.unit.declarations.push(self.extent(cursor));
            }
        }
        self.unit.declarations.sort();
        self.queue.reverse();
    }

    fn read_prototype(&mut self, cursor: Cursor<'u>) {
        let id = self.function(cursor);
        self.read_attributes(id, cursor);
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
        let system = match definition {
            Some(definition) => definition.point().is_system(),
            None => {
                first.point().is_system()
                    || cursor.point().is_system()
                    || ["__builtin_", "__sync_", "__atomic_"].iter().any(|prefix| name.starts_with(prefix))
            }
        };
        let id = FunctionId(self.unit.functions.len() as u32);
        let function = Function {
            sym: if external { Sym::external(&name) } else { Sym::of(&(&self.unit.name, &name)) },
            ty: self.read_type(definition.unwrap_or(cursor).ty()),
            name,
            external,
            system,
            attributes: Attributes::default(),
            prototypes: Vec::new(),
            definition: None,
        };
        self.unit.functions.push(function);
        self.functions.insert(first.identity(), id);
        self.read_attributes(id, cursor);
        self.queue.extend(definition.map(|definition| (id, definition)));
        id
    }

    fn read_attributes(&mut self, id: FunctionId, cursor: Cursor<'u>) {
        let printed = attribute_text(cursor);
        let named = attribute_names(&printed);
        let has = |name: &str| named.iter().any(|attribute| attribute == name);
        let exempt = text::argument_lists(&printed, "no_sanitize", ",").concat();
        let exempts = |kinds: &[&str]| exempt.iter().any(|kind| kinds.contains(&kind.trim_matches('"')));
        let ty = self.read_type(cursor.ty());
        let function = &mut self.unit.functions[id.0 as usize];
        let known = &mut function.attributes;
        known.noreturn |= matches!(self.unit.types[ty].kind, Kind::Function { noreturn: true, .. })
            || has("noreturn")
            || text::words(printed.as_bytes()).any(|word| word == "_Noreturn");
        // glibc does not mark these, since compilers know them by name.
        let bare_name = function.name.trim_start_matches("__builtin").trim_start_matches('_');
        known.returns_twice |=
            has("returns_twice") || matches!(bare_name, "setjmp" | "sigsetjmp" | "vfork" | "getcontext");
        known.pure |= has("const") || has("pure");
        known.weak |= has("weak");
        known.implicit_entry |= has("constructor") || has("destructor") || has("used");
        known.no_sanitize_signed |= exempts(&["signed-integer-overflow", "integer", "undefined", "all"]);
        known.no_sanitize_unsigned |= exempts(&["unsigned-integer-overflow", "integer", "all"]);
        known.no_sanitize_conversion |=
            exempts(&["implicit-conversion", "implicit-integer-truncation", "integer", "all"]);
        if let Some(target) = self.named_by(&printed, "alias") {
            let target = self.function(target);
            self.unit.functions[target.0 as usize].attributes.implicit_entry = true;
        }
    }

    /// The top-level declaration that an attribute such as `cleanup(f)` names.
    fn named_by(&self, printed: &str, attribute: &str) -> Option<Cursor<'u>> {
        let names = text::argument_lists(&printed[printed.find("__attribute__")?..], attribute, ",").concat();
        let name = names.first()?.trim_matches('"');
        let is_it = |cursor: &&Cursor| {
            matches!(cursor.kind(), CXCursor_FunctionDecl | CXCursor_VarDecl) && cursor.name() == name
        };
        self.top_level.iter().find(is_it).copied()
    }

    pub(super) fn variable(&mut self, cursor: Cursor<'u>) -> VarId {
        let first = cursor.canonical();
        if let Some(&known) = self.variables.get(&first.identity()) {
            return known;
        }
        let name = cursor.name();
        let mut ty = self.type_of(cursor.definition().unwrap_or(cursor));
        // libclang shows a parameter's type, and `typeof` of it, as it was before it became a pointer.
        let is_array_value = |init: Cursor| {
            matches!(
                init.kind(),
                CXCursor_InitListExpr | CXCursor_StringLiteral | CXCursor_ParenExpr | CXCursor_CompoundLiteralExpr
            )
        };
        let was_decayed =
            !cursor.has_static_storage() && cursor.initializer().is_some_and(|init| !is_array_value(init));
        if cursor.kind() == CXCursor_ParmDecl || was_decayed {
            ty = self.unit.types.decay(ty);
        }
        if cursor.is_invalid() {
            self.current.fail("it uses a declaration that has an error");
        }
        let printed = attribute_text(cursor);
        let storage = cursor.has_static_storage().then(|| Static {
            sym: match (cursor.is_external(), cursor.has_linkage()) {
                (true, _) => Sym::external(&name),
                (false, true) => Sym::of(&(&self.unit.name, &name)),
                (false, false) => {
                    self.current.statics += 1;
                    Sym::of(&(&self.unit.name, &self.current.name, &name, self.current.statics))
                }
            },
            external: cursor.is_external(),
            system: first.point().is_system() && cursor.is_external(),
            defined: false,
            exposed: attribute_names(&printed)
                .iter()
                .any(|a| matches!(a.as_str(), "used" | "weak" | "alias" | "section")),
            init: None,
        });
        let cleanup = self.named_by(&printed, "cleanup").map(|function| self.function(function));
        let id = VarId(self.unit.variables.len() as u32);
        let addressed = cleanup.is_some() || self.unit.types[ty].volatile;
        self.unit.variables.push(Variable { name, ty, storage, addressed, cleanup });
        self.variables.insert(first.identity(), id);
        if let Some(target) = self.named_by(&printed, "alias").filter(|target| target.kind() == CXCursor_VarDecl) {
            let target = self.variable(target);
            self.variables.insert(first.identity(), target);
            if let Some(storage) = &mut self.unit.variables[target.0 as usize].storage {
                storage.exposed = true;
            }
            return target;
        }
        id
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
        let variable = &mut self.unit.variables[id.0 as usize];
        if self.unit.types[variable.ty].bytes.is_none() {
            variable.ty = ty;
        }
        if let Some(storage) = &mut variable.storage {
            storage.defined |= (init.is_some() || !cursor.is_extern()) && !is_broken;
            storage.exposed |= is_broken;
            storage.init = init.or(storage.init.take());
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

fn body_of(function: Cursor) -> Option<Cursor> {
    let children = if function.is_definition() { function.children() } else { Vec::new() };
    children.into_iter().rfind(|child| child.kind() == CXCursor_CompoundStmt)
}

/// libclang does not expose most attributes, but prints them.
fn attribute_text(cursor: Cursor) -> String {
    if cursor.has_attributes() { cursor.printed(false) } else { String::new() }
}

/// The names in `__attribute__((name))` and `[[name]]`, apart from those on parameters.
fn attribute_names(printed: &str) -> Vec<String> {
    let depth_at =
        |at: usize| printed[..at].matches('(').count() as isize - printed[..at].matches(')').count() as isize;
    let starts = ["__attribute__((", "[["].into_iter().flat_map(|opener| printed.match_indices(opener));
    starts
        .filter(|(at, _)| depth_at(*at) == 0)
        .filter_map(|(at, opener)| {
            text::words(&printed.as_bytes()[at + opener.len()..]).find(|w| !matches!(*w, "gnu" | "clang"))
        })
        .map(|name| name.trim_matches('_').to_lowercase())
        .collect()
}
