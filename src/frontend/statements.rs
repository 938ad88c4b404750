//! Statements.

use super::ast::{Extent, Stmt, StmtKind};
use super::clang::Cursor;
use super::{NESTING_LIMIT, Reader};
use crate::source::text;
use clang_sys::{
    CXCursor_AsmStmt, CXCursor_BreakStmt, CXCursor_CaseStmt, CXCursor_CompoundStmt, CXCursor_ContinueStmt,
    CXCursor_DeclStmt, CXCursor_DefaultStmt, CXCursor_DoStmt, CXCursor_ForStmt, CXCursor_GotoStmt, CXCursor_IfStmt,
    CXCursor_IndirectGotoStmt, CXCursor_LabelStmt, CXCursor_MSAsmStmt, CXCursor_NullStmt, CXCursor_ReturnStmt,
    CXCursor_SwitchStmt, CXCursor_TypedefDecl, CXCursor_UnexposedStmt, CXCursor_VarDecl, CXCursor_WhileStmt,
    CXCursorKind,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is known of the function being read.
#[derive(Default)]
pub(super) struct Current<'u> {
    pub name: String,
    pub function: Option<Cursor<'u>>,
    pub failure: Option<String>,
    pub statics: u32,
    pub depth: u32,
    /// The parts of each `for` header and `_Generic`, from the printed function.
    pub printed: FxHashMap<CXCursorKind, FxHashMap<usize, Vec<String>>>,
    /// A number for each label. `__label__` lets several share a name.
    pub labels: FxHashMap<usize, usize>,
}

impl Current<'_> {
    pub fn fail(&mut self, reason: &str) {
        self.failure.get_or_insert_with(|| reason.to_owned());
    }

    /// Counts one level of nesting, or fails if that is one too many.
    pub fn descend(&mut self) -> bool {
        self.depth += 1;
        if self.depth > NESTING_LIMIT {
            self.fail(&format!("it nests more than {NESTING_LIMIT} levels deep"));
        }
        self.depth <= NESTING_LIMIT
    }
}

impl<'u> Reader<'u> {
    pub(super) fn stmt(&mut self, cursor: Cursor<'u>) -> Stmt {
        let kind = if self.current.descend() { self.stmt_kind(cursor) } else { None };
        self.current.depth -= 1;
        let kind = kind.unwrap_or_else(|| {
            self.current.fail("it has a kind of statement that is not understood");
            StmtKind::Sequence(Vec::new())
        });
        Stmt { kind, extent: if self.annotated { self.extent(cursor) } else { Extent::default() } }
    }

    fn boxed(&mut self, cursor: Cursor<'u>) -> Box<Stmt> {
        Box::new(self.stmt(cursor))
    }

    fn stmt_kind(&mut self, cursor: Cursor<'u>) -> Option<StmtKind> {
        if cursor.is_expression() {
            return Some(StmtKind::Expr(self.expr(cursor)));
        }
        let children = cursor.children();
        Some(match (cursor.kind(), children.as_slice()) {
            (CXCursor_CompoundStmt, all) => StmtKind::Block(all.iter().map(|&child| self.stmt(child)).collect()),
            (CXCursor_DeclStmt, all) => {
                let extent = if self.annotated { self.extent(cursor) } else { Extent::default() };
                StmtKind::Sequence(
                    all.iter().flat_map(|&child| self.local(child)).map(|kind| Stmt { kind, extent }).collect(),
                )
            }
            (CXCursor_NullStmt, _) => StmtKind::Sequence(Vec::new()),
            // A statement with an attribute, such as `[[fallthrough]];`.
            (CXCursor_UnexposedStmt, &[.., inner]) => self.stmt(inner).kind,
            (CXCursor_IfStmt, &[test, then]) => StmtKind::If(self.expr(test), self.boxed(then), None),
            (CXCursor_IfStmt, &[test, then, other]) => {
                StmtKind::If(self.expr(test), self.boxed(then), Some(self.boxed(other)))
            }
            (CXCursor_WhileStmt, &[test, body]) => {
                StmtKind::For { init: None, test: Some(self.expr(test)), step: None, body: self.boxed(body) }
            }
            (CXCursor_ForStmt, [header @ .., body]) => {
                let mut parts = header.iter().copied();
                let [init, test, step] =
                    self.for_parts(cursor, header.len())?.map(|is_there| is_there.then(|| parts.next()).flatten());
                StmtKind::For {
                    init: init.map(|init| self.boxed(init)),
                    test: test.map(|test| self.expr(test)),
                    step: step.map(|step| self.expr(step)),
                    body: self.boxed(*body),
                }
            }
            (CXCursor_DoStmt, &[body, test]) => StmtKind::Do(self.boxed(body), self.expr(test)),
            (CXCursor_SwitchStmt, &[value, body]) => StmtKind::Switch(self.expr(value), self.boxed(body)),
            (CXCursor_CaseStmt, [low, high @ .., body]) => {
                let range = (self.expr(*low), high.first().map(|high| self.expr(*high)));
                StmtKind::Case(Some(range), self.boxed(*body))
            }
            (CXCursor_DefaultStmt, &[body]) => StmtKind::Case(None, self.boxed(body)),
            (CXCursor_LabelStmt, &[.., body]) => StmtKind::Label(self.label(cursor), self.boxed(body)),
            (CXCursor_GotoStmt, &[label]) => StmtKind::Goto(self.label(label.referenced()?)),
            (CXCursor_IndirectGotoStmt, &[target]) => StmtKind::ComputedGoto(self.expr(target)),
            (CXCursor_BreakStmt, _) => StmtKind::Break,
            (CXCursor_ContinueStmt, _) => StmtKind::Continue,
            (CXCursor_ReturnStmt, value) => StmtKind::Return(value.first().map(|&value| self.expr(value))),
            (CXCursor_AsmStmt | CXCursor_MSAsmStmt, operands) => {
                let printed = self.current.function?.printed(true);
                let operands: Vec<_> = operands.iter().filter(|c| c.is_expression()).map(|&c| self.expr(c)).collect();
                self.note_inline_assembly(&printed, &operands);
                StmtKind::Asm(operands, printed.contains(" goto ("))
            }
            _ => return None,
        })
    }

    /// The label's name, then `#` and a number that tells it from others of that name.
    pub(super) fn label(&mut self, label: Cursor<'u>) -> String {
        let count = self.current.labels.len();
        format!("{}#{}", label.name(), self.current.labels.entry(label.identity()).or_insert(count))
    }

    fn local(&mut self, cursor: Cursor<'u>) -> Vec<StmtKind> {
        match cursor.kind() {
            CXCursor_VarDecl if cursor.has_static_storage() => {
                self.read_static(cursor);
                vec![StmtKind::Declare { var: self.variable(cursor), bounds: Vec::new(), init: None }]
            }
            CXCursor_VarDecl => {
                let var = self.variable(cursor);
                let bounds = self.array_bounds(cursor);
                vec![StmtKind::Declare { var, bounds, init: cursor.initializer().map(|init| self.expr(init)) }]
            }
            _ => {
                if self.annotated {
                    self.read_local_names(cursor);
                }
                let bounds = if cursor.kind() == CXCursor_TypedefDecl { self.array_bounds(cursor) } else { Vec::new() };
                bounds.into_iter().map(StmtKind::Expr).collect()
            }
        }
    }

    /// Which of the three parts of a `for` header are there. The tree leaves out the missing ones.
    fn for_parts(&mut self, cursor: Cursor<'u>, count: usize) -> Option<[bool; 3]> {
        if count == 0 || count == 3 {
            return Some([count == 3; 3]);
        }
        let [init, test, step] = self.printed_parts(cursor, "for", ";")? else { return None };
        let present = [init, test, step].map(|part| !part.is_empty());
        (present.iter().filter(|is_there| **is_there).count() == count).then_some(present)
    }

    /// The arguments of a construct as clang prints them, which works inside macros too.
    pub(super) fn printed_parts(&mut self, cursor: Cursor<'u>, keyword: &str, separator: &str) -> Option<&[String]> {
        let function = self.current.function?;
        let found = self.current.printed.entry(cursor.kind()).or_insert_with(|| {
            let lists = text::argument_lists(&function.printed(true), keyword, separator);
            let same_kind = function.descendants().into_iter().filter(|other| other.kind() == cursor.kind());
            let mut seen = FxHashSet::default();
            let all: Vec<_> = same_kind.map(Cursor::identity).filter(|identity| seen.insert(*identity)).collect();
            if all.len() == lists.len() { all.into_iter().zip(lists).collect() } else { FxHashMap::default() }
        });
        found.get(&cursor.identity()).map(Vec::as_slice)
    }
}
