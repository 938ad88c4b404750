//! The owned, typed tree that the front end hands on. Implicit conversions are explicit in it.

use super::types::{TypeId, Types};
use crate::core::interface::Interface;
use crate::core::naming::Naming;
use crate::core::{BitOp, Comparison, Op, Sym, Unmodelled};
use crate::source::{Problem, SourceFile, Span};
use rustc_hash::FxHashMap;

/// One of the unit's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// For what the compiler itself declares.
    pub const NONE: FileId = FileId(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Byte offsets into one of the unit's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extent {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// Where an operation is reported.
#[derive(Clone, Copy, Debug, Default)]
pub struct Location {
    pub extent: Extent,
    /// The offset of its operator.
    pub at: u32,
    pub macro_definition: Option<Extent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

#[derive(Debug)]
pub struct File {
    /// A system header's bytes are left out.
    pub source: SourceFile,
    pub system: bool,
}

#[derive(Debug, Default)]
pub struct TranslationUnit {
    pub name: String,
    pub files: Vec<File>,
    pub types: Types,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    /// Comments that may be annotations, in order, with their markers.
    pub comments: Vec<Extent>,
    /// Every top-level declaration of the project's files, in order. Filled if there are comments.
    pub declarations: Vec<Extent>,
    pub names: Names,
    pub interface: Interface,
    pub naming: Naming,
    /// `-fwrapv`
    pub signed_wraps: bool,
    pub problems: Vec<Problem>,
    /// The path of every file that was read, with a hash of its bytes.
    pub inputs: Vec<(String, u128)>,
}

/// The C names that annotations mention.
#[derive(Debug, Default)]
pub struct Names {
    pub typedefs: FxHashMap<String, TypeId>,
    pub tags: FxHashMap<String, TypeId>,
    pub constants: FxHashMap<String, i128>,
    pub globals: FxHashMap<String, VarId>,
    /// What follows `#define`.
    pub macros: FxHashMap<String, String>,
}

#[derive(Debug)]
pub struct Variable {
    pub name: String,
    pub ty: TypeId,
    /// `None` for parameters and automatic variables.
    pub storage: Option<Static>,
    /// Whether `&` is applied to it, or it is otherwise needed in memory.
    pub addressed: bool,
    pub cleanup: Option<FunctionId>,
}

#[derive(Debug)]
pub struct Static {
    pub sym: Sym,
    pub external: bool,
    pub system: bool,
    pub defined: bool,
    /// It may start with another value than its definition gives it.
    pub doubtful: bool,
    pub init: Option<Expr>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub noreturn: bool,
    pub returns_twice: bool,
    pub pure: bool,
    /// A call may run another body than this one.
    pub weak: bool,
    /// The project's own label sends its name to another function.
    pub relabelled: bool,
    pub no_sanitize_signed: bool,
    pub no_sanitize_unsigned: bool,
    pub no_sanitize_conversion: bool,
}

#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub sym: Sym,
    pub ty: TypeId,
    pub external: bool,
    /// Declared by a system header, or built into the compiler.
    pub system: bool,
    pub attributes: Attributes,
    /// Its declarations in the project's files, the definition among them. Filled if there are comments.
    pub prototypes: Vec<Prototype>,
    pub definition: Option<Definition>,
}

#[derive(Debug)]
pub struct Prototype {
    /// Up to the body, or to the `;`.
    pub head: Extent,
    pub params: Vec<VarId>,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Extent,
    pub extent: Extent,
    pub inline: bool,
    pub params: Vec<VarId>,
    /// The array bounds in the parameters' types, which are evaluated on entry.
    pub bounds: Vec<Expr>,
    /// Why there is none: the function has an error, or is beyond a limit.
    pub body: Result<Stmt, String>,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Filled if the unit has comments.
    pub extent: Extent,
}

#[derive(Debug)]
pub enum StmtKind {
    Block(Vec<Stmt>),
    /// Several statements with no scope of their own, as in `int a, b;`.
    Sequence(Vec<Stmt>),
    Expr(Expr),
    Declare {
        var: VarId,
        bounds: Vec<Expr>,
        init: Option<Expr>,
    },
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    /// `while` and `for`.
    For {
        init: Option<Box<Stmt>>,
        test: Option<Expr>,
        step: Option<Expr>,
        body: Box<Stmt>,
    },
    Do(Box<Stmt>, Expr),
    Switch(Expr, Box<Stmt>),
    /// An inclusive range, or `default`.
    Case(Option<(Expr, Option<Expr>)>, Box<Stmt>),
    Label(String, Box<Stmt>),
    Goto(String),
    ComputedGoto(Expr),
    Break,
    Continue,
    Return(Option<Expr>),
    /// Its operands, and whether it is an `asm goto`.
    Asm(Vec<Expr>, bool),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    /// Filled where a check or a call may stand.
    pub location: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Complement,
    Not,
    Deref,
    Address,
    /// `++` or `--`, and whether it gives the old value.
    Step(Op, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Arith(Op),
    Bits(BitOp),
    Compare(Comparison),
    And,
    Or,
    Comma,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(i128),
    Float(f64),
    /// A string literal. Wide ones have no bytes here.
    Text(Option<Vec<u8>>),
    Var(VarId),
    Function(FunctionId),
    LabelAddress(String),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// `=`, or a compound assignment.
    Assign(Option<Binary>, Box<Expr>, Box<Expr>),
    Cast {
        operand: Box<Expr>,
        implicit: bool,
    },
    /// `p->name` is `(*p).name`.
    Member(Box<Expr>, String),
    Call(Box<Expr>, Vec<Expr>),
    /// The middle is missing in GNU's `a ?: b`.
    Conditional(Box<Expr>, Option<Box<Expr>>, Box<Expr>),
    /// As written, with designators and without inner braces.
    List(Vec<(Vec<Designator>, Expr)>),
    CompoundLiteral(Box<Expr>),
    /// `({ ... })`
    Statements(Vec<Stmt>),
    /// `sizeof` of a variable-length array, with the expressions that it evaluates.
    VariableSize {
        operands: Vec<Expr>,
        /// The array's type, if it is given by an expression or a `typedef`. Otherwise the operands are its bounds.
        of: Option<TypeId>,
        element_bytes: Option<u64>,
    },
    /// One of these, but libclang does not tell which.
    OneOf(Vec<Expr>),
    /// With the operands that it evaluates.
    Unmodelled(Unmodelled, Vec<Expr>),
}

#[derive(Debug)]
pub enum Designator {
    Field(String),
    /// Inclusive.
    Range(u64, u64),
}

impl Expr {
    pub fn new(kind: ExprKind, ty: TypeId) -> Expr {
        Expr { kind, ty, location: None }
    }

    pub fn without_casts(&self) -> &Expr {
        match &self.kind {
            ExprKind::Cast { operand, .. } => operand.without_casts(),
            _ => self,
        }
    }
}

/// A node of either kind, for walking a function.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

impl<'a> Part<'a> {
    /// Visits this node and, wherever `visit` gives true, those inside it.
    pub fn walk(self, visit: &mut impl FnMut(Part<'a>) -> bool) {
        use {ExprKind as E, StmtKind as S};
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            if !visit(part) {
                continue;
            }
            let stmt = Part::Stmt;
            let expr = Part::Expr;
            match part {
                Part::Stmt(Stmt { kind, .. }) => match kind {
                    S::Block(all) | S::Sequence(all) => pending.extend(all.iter().map(stmt)),
                    S::Expr(e) | S::ComputedGoto(e) | S::Return(Some(e)) => pending.push(expr(e)),
                    S::Declare { bounds, init, .. } => pending.extend(bounds.iter().chain(init).map(expr)),
                    S::If(test, yes, no) => {
                        pending.extend([expr(test), stmt(yes)].into_iter().chain(no.as_deref().map(stmt)))
                    }
                    S::For { init, test, step, body } => {
                        pending.extend(
                            init.iter().chain([body]).map(|s| stmt(s)).chain(test.iter().chain(step).map(expr)),
                        );
                    }
                    S::Do(body, e) | S::Switch(e, body) => pending.extend([stmt(body), expr(e)]),
                    S::Case(_, body) | S::Label(_, body) => pending.push(stmt(body)),
                    S::Asm(all, _) => pending.extend(all.iter().map(expr)),
                    S::Goto(_) | S::Break | S::Continue | S::Return(None) => {}
                },
                Part::Expr(Expr { kind, .. }) => match kind {
                    E::Int(_) | E::Float(_) | E::Text(_) | E::Var(_) | E::Function(_) | E::LabelAddress(_) => {}
                    E::Unary(_, a) | E::Cast { operand: a, .. } | E::Member(a, _) | E::CompoundLiteral(a) => {
                        pending.push(expr(a))
                    }
                    E::Binary(_, a, b) | E::Assign(_, a, b) => pending.extend([expr(a), expr(b)]),
                    E::Call(callee, all) => pending.extend(all.iter().chain([&**callee]).map(expr)),
                    E::Conditional(a, b, c) => pending.extend(b.iter().chain([a, c]).map(|e| expr(e))),
                    E::List(items) => pending.extend(items.iter().map(|(_, e)| expr(e))),
                    E::Statements(all) => pending.extend(all.iter().map(stmt)),
                    E::VariableSize { operands: all, .. } | E::OneOf(all) | E::Unmodelled(_, all) => {
                        pending.extend(all.iter().map(expr))
                    }
                },
            }
        }
    }

    pub fn exprs(self, mut visit: impl FnMut(&'a Expr)) {
        self.walk(&mut |part| {
            if let Part::Expr(expr) = part {
                visit(expr);
            }
            true
        });
    }
}

impl TranslationUnit {
    pub fn span(&self, extent: Extent) -> Span {
        match self.files.get(extent.file.index()) {
            Some(file) => file.source.span(extent.start, extent.end),
            None => Span::whole(&self.name),
        }
    }

    pub fn text(&self, extent: Extent) -> &[u8] {
        self.files.get(extent.file.index()).map_or(&[], |file| file.source.slice(extent.start, extent.end))
    }

    pub fn is_system(&self, extent: Extent) -> bool {
        self.files.get(extent.file.index()).is_none_or(|file| file.system)
    }

    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}
