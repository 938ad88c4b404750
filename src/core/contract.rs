//! Contracts after name resolution: typed, with `\inf` replaced, and in terms of core addresses.

use super::{Access, BitOp, BlockId, CheckId, Comparison, IntType, LocalId, Object, Scalar, Sym, Traits, Var};
use crate::source::Span;
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

/// The state that memory and variables are read in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Label {
    Here,
    /// The function's entry.
    Pre,
    /// The entry of the loop with this head.
    LoopEntry(BlockId),
    /// The start of that loop's current iteration.
    LoopCurrent(BlockId),
    /// An `Instr::Mark`.
    Mark(u32),
    /// A label parameter of a logic function.
    Param(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    /// Rounds toward zero, as in C.
    Div,
    Rem,
    Shl,
    Shr,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    Int,
    Pointer,
    Set,
    Bag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SetOp {
    /// The collection of the given elements.
    Of,
    Union,
    Intersection,
    Difference,
    /// An element, then a collection.
    Member,
    Subset,
    Equal,
}

/// A pure term or condition. Arithmetic is mathematical, and pointers count bytes.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Spec {
    Int(BigInt),
    Bool(bool),
    /// Left only in `overproof entail`, where it has no type.
    Infinity,
    Var(Var),
    Result,
    Logical(u32),
    Addr(Object),
    Load(Box<Spec>, Access),
    At(Label, Box<Spec>),
    Arith(Arith, Box<Spec>, Box<Spec>),
    Bits(BitOp, IntType, Box<Spec>, Box<Spec>),
    Wrap(IntType, Box<Spec>),
    Compare(Comparison, Box<Spec>, Box<Spec>),
    Not(Box<Spec>),
    And(Vec<Spec>),
    Or(Vec<Spec>),
    /// Both arms are terms.
    If(Box<Spec>, Box<Spec>, Box<Spec>),
    /// `\exists` is a negated `\forall`.
    Forall(Vec<u32>, Box<Spec>),
    Let(u32, Box<Spec>, Box<Spec>),
    Apply(Sym, Vec<Label>, Vec<Spec>),
    Set(SetOp, Sort, Vec<Spec>),
    /// `dom` and `\valid`.
    Valid(Box<Region>),
    /// `\fresh(pointer, bytes)`: a new allocation.
    Fresh(Box<Spec>, Box<Spec>),
    /// `\copied(to, from, bytes)`: the bytes at `to` are those that were at `from` before the call.
    Copied(Box<Spec>, Box<Spec>, Box<Spec>),
    /// `\filled(to, byte, bytes)`
    Filled(Box<Spec>, Box<Spec>, Box<Spec>),
    /// `\strlen(s)`
    Strlen(Box<Spec>),
    /// `\decimal(s)`: the number that the text at `s` spells.
    Decimal(Box<Spec>),
}

/// The bytes from `base + start` up to, but not including, `base + end`.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Region {
    pub base: Spec,
    pub start: Spec,
    pub end: Spec,
    /// The type of its elements, where they are scalars.
    pub access: Option<Access>,
    /// In the library's contracts, `dom` asks about sizes alone, and takes the pointer to be set.
    pub of_library: bool,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Atom {
    /// Owns one scalar at `root + offset`. A struct is the separating conjunction of its cells.
    Cell { root: Spec, offset: u64, access: Access, value: Option<Spec> },
    /// Owns bytes whose value is not described, such as an array member.
    Bytes { root: Spec, offset: u64, bytes: u64 },
    /// The first argument is `self`.
    Instance(Sym, Vec<Spec>),
}

/// Each part has its source text, so that a failure can name it.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Disjunct {
    pub heap: Vec<(Atom, String)>,
    pub pure: Vec<(Spec, String)>,
}

/// A disjunction. Logical variables that are not yet bound are existential.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Formula(pub Vec<Disjunct>);

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Logical {
    pub name: String,
    pub sort: Sort,
    /// Whether a quantifier introduces it.
    pub quantified: bool,
}

/// A formula with the check that guards it. A function's clauses get theirs when it is linked.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Clause {
    pub formula: Formula,
    /// Indexes `ContractSource::clauses`.
    pub source: u32,
    pub check: Option<CheckId>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Assigns {
    pub regions: Vec<Region>,
    pub source: u32,
    pub check: Option<CheckId>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Case {
    /// The states of `ioc` cases are already taken out of the others.
    pub requires: Formula,
    pub ensures: Vec<Clause>,
    /// For an `ioc` case, its entry in `ContractSource::clauses`.
    pub ioc: Option<u32>,
    /// For an `ioc` case, what must still hold where nothing overflows: positions of a case and of its `ensures`.
    pub owed: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Contract {
    pub params: Vec<Scalar>,
    pub result: Option<Scalar>,
    pub logicals: Vec<Logical>,
    pub cases: Vec<Case>,
    /// The cases as written, before those of `ioc` were taken out. A call must meet one.
    pub domain: Vec<Formula>,
    pub assigns: Option<Assigns>,
    pub traits: Traits,
    /// Whether the `ioc` cases speak of an unsigned limit.
    pub ioc_is_unsigned: bool,
    /// Whether a `requires` was left out, so that the contract admits more than its author meant.
    pub partial: bool,
    /// Whether it describes the C library rather than the user's code.
    pub library: bool,
    /// Whether the function's body may free memory. Linking decides.
    pub may_free: bool,
    /// Whether a call through a pointer of unknown origin must meet it. Linking decides.
    pub binds_indirect_calls: bool,
}

/// Where a contract's clauses stand, apart from it so that moving them keeps its hash.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ContractSource {
    pub clauses: Vec<(Span, String)>,
    pub premises: Vec<Premise>,
}

/// A case or a behavior as it is written. Some state should meet it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Premise {
    pub span: Span,
    /// Its `requires` and `ensures`, once for each case of another declaration that it is joined with.
    pub ways: Vec<(Formula, Vec<Clause>)>,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct LoopSpec {
    pub head: BlockId,
    /// Where the loop's test and `break` lead.
    pub exit: BlockId,
    /// The loop's own `requires` is one of these.
    pub invariants: Vec<Clause>,
    /// Relates the start of any iteration, `Label::LoopCurrent`, to the loop's exit.
    pub ensures: Vec<Clause>,
    pub assigns: Option<Assigns>,
    /// The registers in scope that `assigns` does not list. They have a check of their own, on which no proof rests.
    pub unlisted: Option<(Vec<Var>, CheckId)>,
}

/// An inductive predicate. Its parameters are the first logical variables, starting with `self`.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Predicate {
    pub name: String,
    pub params: u32,
    pub logicals: Vec<Logical>,
    /// An abstract predicate has none.
    pub body: Option<Formula>,
    pub invariant: Option<Spec>,
}

/// ACSL's `predicate` and `logic`. The parameters are the first logical variables.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct LogicFunction {
    pub name: String,
    pub logicals: Vec<Logical>,
    /// A recursive function keeps its body only if it provably has no cycle.
    pub body: Option<Spec>,
    pub recursive: bool,
    /// Whether labels or a `reads` clause say that it depends on memory.
    pub reads: bool,
    pub is_condition: bool,
    pub sort: Sort,
}

/// `from` entails `to`.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Lemma {
    pub name: String,
    pub logicals: Vec<Logical>,
    pub from: Formula,
    pub to: Formula,
}

#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Definition {
    Predicate(Predicate),
    Function(LogicFunction),
    Lemma(Lemma),
}

impl Label {
    /// An `Instr::Mark` with this bit names no state. It tells that a local's block has ended.
    const END_OF_LOCAL: u32 = 1 << 31;

    pub fn mark_for_end_of(local: LocalId) -> u32 {
        Label::END_OF_LOCAL | local.index() as u32
    }

    pub fn local_ended_by(mark: u32) -> Option<LocalId> {
        (mark & Label::END_OF_LOCAL != 0).then(|| LocalId::from((mark & !Label::END_OF_LOCAL) as usize))
    }
}

impl Region {
    /// The element count of a range with no upper end, as in `p[0..]`. No object is that large.
    pub const OPEN_END: u64 = u64::MAX >> 1;
}

impl Formula {
    pub fn truth() -> Formula {
        Formula(vec![Disjunct::default()])
    }

    pub fn has_heap(&self) -> bool {
        self.0.iter().any(|disjunct| !disjunct.heap.is_empty())
    }

    pub fn is_trivial(&self) -> bool {
        let trivial = |d: &Disjunct| d.heap.is_empty() && d.pure.iter().all(|(spec, _)| *spec == Spec::Bool(true));
        self.0.iter().any(trivial)
    }

    /// The separating conjunction.
    pub fn star(&self, other: &Formula) -> Formula {
        let join = |a: &Disjunct, b: &Disjunct| Disjunct {
            heap: [a.heap.as_slice(), &b.heap].concat(),
            pure: [a.pure.as_slice(), &b.pure].concat(),
        };
        Formula(self.0.iter().flat_map(|a| other.0.iter().map(move |b| join(a, b))).collect())
    }
}

impl Contract {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.cases
            .iter()
            .flat_map(|case| std::iter::once(&case.requires).chain(case.ensures.iter().map(|c| &c.formula)))
    }

    pub fn has_heap(&self) -> bool {
        self.formulas().any(Formula::has_heap)
    }

    pub fn has_ioc(&self) -> bool {
        self.cases.iter().any(|case| case.ioc.is_some())
    }
}

impl LoopSpec {
    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.invariants.iter().chain(&self.ensures)
    }
}

impl Spec {
    pub fn int(value: impl Into<BigInt>) -> Spec {
        Spec::Int(value.into())
    }

    pub fn arith(op: Arith, a: Spec, b: Spec) -> Spec {
        match (op, a, b) {
            (Arith::Add, Spec::Int(a), Spec::Int(b)) => Spec::Int(a + b),
            (Arith::Sub, Spec::Int(a), Spec::Int(b)) => Spec::Int(a - b),
            (Arith::Mul, Spec::Int(a), Spec::Int(b)) => Spec::Int(a * b),
            (Arith::Add, a, b) if b == Spec::int(0) => a,
            (Arith::Mul, a, b) if b == Spec::int(1) => a,
            (op, a, b) => Spec::Arith(op, Box::new(a), Box::new(b)),
        }
    }

    pub fn compare(op: Comparison, a: Spec, b: Spec) -> Spec {
        Spec::Compare(op, Box::new(a), Box::new(b))
    }

    pub fn conjuncts(&self) -> Vec<&Spec> {
        if let Spec::And(all) = self { all.iter().flat_map(Spec::conjuncts).collect() } else { vec![self] }
    }

    pub fn negated(self) -> Spec {
        match self {
            Spec::Not(inner) => *inner,
            Spec::Bool(value) => Spec::Bool(!value),
            other => Spec::Not(Box::new(other)),
        }
    }

    pub fn implies(self, then: Spec) -> Spec {
        Spec::Or(vec![self.negated(), then])
    }

    pub fn at(self, label: Label) -> Spec {
        Spec::At(label, Box::new(self))
    }
}
