//! The core language: control-flow graphs in which every operation that can fail is a call.
//!
//! Expressions cannot fail and have no effects. Registers hold the scalars whose address is never
//! taken; everything else is in memory, addressed in bytes.

pub mod contract;
pub mod eval;
pub mod graph;
pub mod handles;
pub mod interface;
mod layouts;
pub mod naming;
pub mod print;
pub mod program;
pub mod shapes;
mod traits;
pub mod types;
pub mod validate;
mod walk;

pub use contract::{
    Arith, Assigns, Atom, Case, Clause, Contract, ContractSource, Definition, Disjunct, Formula, Label, Lemma,
    LogicFunction, Logical, LoopSpec, Predicate, Premise, Region, SetOp, Sort, Spec,
};
pub use layouts::Layouts;
pub use program::{Constant, Declaration, Function, Global, Init, InitCell, Signature, Sites, Unit};
pub use traits::Traits;
pub use types::{Access, Alias, IntType, RecordKey, Scalar, Sym, Target, fingerprint};

use crate::rule::Rule;
use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> $name {
                $name(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.index()
            }
        }
    )*};
}

index_types!(
    /// A register. The parameters come first.
    Var,
    /// Where a symbolic state keeps a register that outlives a block.
    Slot,
    /// An object in a function's frame.
    LocalId,
    BlockId,
    /// A function of the linked program.
    FunctionId,
    /// A check of one function.
    CheckId,
    /// A source place of one function. Bodies hold no positions, so moving code keeps their hash.
    Site
);

/// One value for each function of the linked program.
pub type ByFunction<T> = TiVec<FunctionId, T>;

/// Something with an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Object {
    Local(LocalId),
    Global(Sym),
    Function(Sym),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Expr {
    /// An integer constant or a null pointer.
    Int(i128),
    /// The bits of an `f64`.
    Float(u64),
    Var(Var),
    /// `&object`
    Addr(Object),
    /// `pointer + index`, where an element takes the given number of bytes.
    Offset(Box<Expr>, Box<Expr>, i64),
    /// `pointer - pointer`, in elements of the given number of bytes.
    Distance(Box<Expr>, Box<Expr>, i64),
    /// `a < b` and its kin on operands of the given type. Gives 0 or 1.
    Compare(Comparison, Scalar, Box<Expr>, Box<Expr>),
    /// `a & b`, `a | b`, `a ^ b`
    Bits(BitOp, IntType, Box<Expr>, Box<Expr>),
    /// `~a`
    Complement(IntType, Box<Expr>),
    /// A cast from the first type to the second. Integers wrap.
    Convert(Scalar, Scalar, Box<Expr>),
    /// `a + b` and its kin on floating values of the given width.
    FloatOp(Op, u16, Box<Expr>, Box<Expr>),
    /// `a + b` and its kin where wrapping is the defined result: `__builtin_add_overflow`, atomics.
    Wrapping(Op, IntType, Box<Expr>, Box<Expr>),
    /// Whether the exact result of that operation leaves the type. Gives 0 or 1.
    Overflows(Op, IntType, Box<Expr>, Box<Expr>),
    /// `condition ? a : b` on values that are already computed.
    Select(Box<Expr>, Box<Expr>, Box<Expr>),
}

/// An operation of C that can fail. With a type, it names a primitive in `specs-headers/core.h`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    Neg,
    /// A conversion that should keep the value.
    Narrow,
}

/// `result = add<int>(a, b)`: one operation of C, in the type that C computes it in.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Primitive {
    pub result: Var,
    pub op: Op,
    pub ty: IntType,
    pub args: Vec<(Expr, IntType)>,
    /// Fails when no case of the contract applies: a zero divisor or a bad shift.
    pub domain: Option<CheckId>,
    /// Fails in the contract's `ioc` case.
    pub overflow: Option<CheckId>,
    /// Whether execution goes on with the wrapped value after an overflow.
    pub wraps: bool,
    /// A register that is set to whether the result wrapped, for `size-overflow`.
    pub wrapped: Option<Var>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Call {
    pub result: Option<Var>,
    pub callee: Expr,
    /// A struct is passed as its address. A struct result is written through an extra first argument.
    pub args: Vec<(Expr, Scalar)>,
    pub site: Site,
    /// For a call through a pointer: every function it can hold, if linking found them all.
    pub targets: Option<Vec<Sym>>,
    pub precondition: Option<CheckId>,
    /// Fails when the callee's `ioc` case can be entered.
    pub overflow: Option<CheckId>,
    /// Fails when the callee frees memory that is not owned.
    pub ownership: Option<CheckId>,
    /// The `wraps` annotation that covers the call.
    pub permitted: Option<Site>,
    /// What it does to whole structs. Linking keeps this only where it bears on a sealed field.
    pub whole: Option<handles::Whole>,
}

/// A scalar in memory.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub addr: Expr,
    pub access: Access,
    pub site: Site,
    /// The `heap-access` check, in a function whose contract describes the heap.
    pub check: Option<CheckId>,
    /// How it is written, if it is a member. Only witnesses use this.
    pub within: Option<shapes::Within>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Instr {
    Assign(Var, Expr),
    /// A declaration without an initialiser.
    Uninit(Var),
    /// A value that is not modelled, such as that of `va_arg`.
    Any(Var, Unmodelled),
    Load(Var, Place),
    Store(Place, Expr),
    /// Assignment of a struct or union that is too large or too odd to copy by fields.
    Copy {
        to: Expr,
        from: Expr,
        bytes: u64,
    },
    /// The zero fill of an initialiser.
    Zero {
        to: Expr,
        bytes: u64,
    },
    /// The start of a local object's life. A variable-length array has its size in bytes.
    Declare(LocalId, Option<Expr>),
    /// Writes that are not modelled: to the object that the pointer is in, or else to all that escaped.
    Clobber(Option<Expr>, Unmodelled),
    Primitive(Primitive),
    Call(Call),
    /// `//@ assert`
    Assert(Formula, CheckId),
    /// `size-overflow`: the expression is 0, or else the site where the size went wrong, plus one.
    CheckSize(Expr, CheckId),
    /// A label that `\at` can name.
    Mark(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Unmodelled {
    Asm,
    Atomic,
    Setjmp,
    VariableArguments,
    VariableLength,
    /// A copy of a volatile struct that is too large or too odd to read by fields.
    Volatile,
    /// Complex, vector and other types without a model.
    Type,
    Expression,
    /// A name whose address only the linker or the loader knows.
    Linker,
}

impl Unmodelled {
    pub fn describe(self) -> &'static str {
        match self {
            Unmodelled::Linker => "a name that the linker resolves",
            Unmodelled::Asm => "inline assembly",
            Unmodelled::Atomic => "an atomic operation",
            Unmodelled::Setjmp => "a second return from `setjmp`",
            Unmodelled::VariableArguments => "`va_arg`",
            Unmodelled::VariableLength => "the size of a variable-length array",
            Unmodelled::Volatile => "a copy of a volatile struct",
            Unmodelled::Type => "a complex or vector value",
            Unmodelled::Expression => "a compiler extension",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Exit {
    Goto(BlockId),
    /// To the first block if the integer is not zero.
    Branch(Expr, BlockId, BlockId),
    /// Inclusive ranges, then the default.
    Switch(Expr, Vec<(i128, i128, BlockId)>, BlockId),
    /// A computed `goto`. The address of a label is its block's number plus one.
    Jump(Expr, Vec<BlockId>),
    Return(Option<Expr>),
    /// After a `noreturn` call or `__builtin_unreachable`.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Block {
    pub instrs: Vec<Instr>,
    pub exit: Exit,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Register {
    /// Temporaries have none.
    pub name: Option<String>,
    pub ty: Scalar,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Local {
    pub name: String,
    pub bytes: Option<u64>,
    /// Whether it is a struct or holds one, so that an access to a field can land in it.
    pub has_fields: bool,
    /// Whether a pointer of unknown origin can point into it. Linking decides.
    pub escapes: bool,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Check {
    pub rule: Rule,
    pub site: Site,
    /// Why the program is taken to mean this overflow.
    pub intent: Option<Intent>,
    pub subject: Subject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Intent {
    /// The `wraps` annotation at this site.
    Wraps(Site),
    WrappingMacro,
    WrappingFile,
    Ioc,
    NoSanitize,
    CarryTest,
    Countdown,
    Constant,
    NegativeOperand,
    Mask,
    ElapsedTime,
}

/// What a report says the check is about.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Subject {
    /// The C name of the type computed in, and of the narrower type that was promoted to it. The flags
    /// tell which operands are written as casts of signed values.
    Operation {
        op: Op,
        ty: IntType,
        type_name: String,
        promoted: Option<String>,
        signed_casts: [bool; 2],
    },
    Call(String),
    Clause(String),
    Access,
}

#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Body {
    pub params: u32,
    pub result: Option<Scalar>,
    pub vars: Vec<Register>,
    pub locals: Vec<Local>,
    /// Execution starts in the first.
    pub blocks: Vec<Block>,
    pub checks: Vec<Check>,
    pub loops: Vec<LoopSpec>,
    /// Its `wraps` annotations.
    pub wraps: Vec<Site>,
    /// The logical variables of the function's contract, then those of its annotations.
    pub logicals: Vec<Logical>,
}

impl Body {
    pub fn add_var(&mut self, name: Option<String>, ty: Scalar) -> Var {
        self.vars.push(Register { name, ty });
        Var(self.vars.len() as u32 - 1)
    }

    pub fn add_check(&mut self, rule: Rule, site: Site, subject: Subject) -> CheckId {
        self.checks.push(Check { rule, site, intent: None, subject });
        CheckId(self.checks.len() as u32 - 1)
    }

    pub fn check_ids(&self) -> impl Iterator<Item = CheckId> + use<> {
        (0..self.checks.len()).map(CheckId::from)
    }

    pub fn checks_by_id(&self) -> impl Iterator<Item = (CheckId, &Check)> {
        self.check_ids().zip(&self.checks)
    }

    pub fn parameters(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.params).map(Var)
    }

    pub fn type_of(&self, var: Var) -> Scalar {
        self.vars[var.index()].ty
    }

    pub fn instrs(&self) -> impl Iterator<Item = &Instr> {
        self.blocks.iter().flat_map(|block| &block.instrs)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.instrs().filter_map(|instr| if let Instr::Call(call) = instr { Some(call) } else { None })
    }

    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.instrs.len() + 1).sum()
    }

    pub fn loop_at(&self, head: BlockId) -> Option<&LoopSpec> {
        self.loops.iter().find(|spec| spec.head == head)
    }
}

impl Expr {
    pub fn offset(self, bytes: i64) -> Expr {
        match self {
            pointer if bytes == 0 => pointer,
            Expr::Offset(base, index, 1) if matches!(*index, Expr::Int(_)) => {
                let Expr::Int(old) = *index else { unreachable!() };
                Expr::Offset(base, Box::new(Expr::Int(old + i128::from(bytes))), 1)
            }
            pointer => Expr::Offset(Box::new(pointer), Box::new(Expr::Int(bytes.into())), 1),
        }
    }

    pub fn compare(op: Comparison, ty: Scalar, a: Expr, b: Expr) -> Expr {
        Expr::Compare(op, ty, Box::new(a), Box::new(b))
    }

    /// The pointer that this one is computed from by offsets alone.
    pub fn base(&self) -> &Expr {
        match self {
            Expr::Offset(base, ..) => base.base(),
            other => other,
        }
    }

    /// The named object that this pointer is in, where the expression itself shows it.
    pub fn root(&self) -> Option<Object> {
        if let Expr::Addr(object) = self.base() { Some(*object) } else { None }
    }
}

impl Call {
    pub fn direct(&self) -> Option<Sym> {
        if let Expr::Addr(Object::Function(sym)) = self.callee { Some(sym) } else { None }
    }
}

impl Op {
    pub fn primitive(self, ty: IntType) -> String {
        let name = format!("{self:?}").to_lowercase();
        if ty.signed || self == Op::Narrow { name } else { format!("u{name}") }
    }

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "<<", ">>", "-", ""][self as usize]
    }
}

impl Comparison {
    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        [order.is_eq(), order.is_ne(), order.is_lt(), order.is_le(), order.is_gt(), order.is_ge()][self as usize]
    }
}

impl BitOp {
    pub fn symbol(self) -> &'static str {
        ["&", "|", "^"][self as usize]
    }
}
