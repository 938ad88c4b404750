//! Annotations as they are written, before names mean anything.

use super::{Error, Range};
use num_bigint::BigInt;

/// Two nodes are equal whatever their places.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub range: Range,
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeKind {
    /// With its C suffix, in lower case.
    Int(BigInt, String),
    Name(String),
    /// `g'`
    Primed(String),
    /// `\inf` or `\inf(size_t)`
    Infinity(Option<TypeName>),
    Unary(&'static str, Box<Node>),
    /// The separating conjunction is `**` here. `&` and `|` are logical or bitwise by their operands.
    Binary(&'static str, Box<Node>, Box<Node>),
    Conditional(Box<Node>, Box<Node>, Box<Node>),
    /// `name{Labels}(arguments)`
    Call(String, Vec<String>, Vec<Node>),
    Index(Box<Node>, Box<Node>),
    /// Both `a.b` and `a->b`.
    Field(Box<Node>, String),
    Cast(TypeName, Box<Node>),
    SizeOf(TypeName),
    /// `low .. high`, inclusive.
    Interval(Option<Box<Node>>, Option<Box<Node>>),
    /// True for `\forall`.
    Quantified(bool, Vec<Binder>, Box<Node>),
    Let(String, Box<Node>, Box<Node>),
    /// `{a, b}`, or with true, `bag{a, b}`.
    Collection(bool, Vec<Node>),
    /// `root::name^<arguments>`, with the number of `^`.
    Heap(Box<Node>, TypeName, u32, Vec<Node>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct TypeName {
    /// Such as `unsigned long` or `struct node`, without qualifiers.
    pub base: String,
    pub stars: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub name: String,
    pub ty: Option<TypeName>,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub range: Range,
    /// The `N` of `loop N invariant`, by which a side file names a loop.
    pub loop_number: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Requires(Node),
    Ensures(Node),
    Assigns(Vec<Node>),
    Behavior,
    Assumes(Node),
    /// `case { guard -> clauses ... }`
    Case(Vec<(Node, Vec<Item>)>),
    /// `input`, `sizes`, `frees` and the other clauses that fill `Traits`.
    Trait(String, Vec<Node>),
    Wraps,
    Invariant(Node),
    LoopAssigns(Vec<Node>),
    Assert(Node),
    /// `ghost Name: ;`
    Label(String),
    Predicate {
        name: String,
        params: Vec<Binder>,
        body: Option<Node>,
        invariant: Option<Node>,
    },
    /// A `predicate` has no result type.
    Logic {
        name: String,
        labels: Vec<String>,
        params: Vec<Binder>,
        result: Option<TypeName>,
        /// Whether a `reads` clause names any memory.
        reads: bool,
        body: Option<Node>,
    },
    /// The first entails the second.
    Lemma(String, Node, Node),
    Data(String, Vec<Binder>),
    CheckEntail(Node, Node),
    PrintResidue,
    /// With the keyword that started it, and the names that it would have defined.
    LeftOut {
        keyword: String,
        defines: Vec<String>,
        why: Error,
    },
    /// A warning about how another item is read.
    Remark(Error),
}

/// `result name(params)`
#[derive(Clone, Debug)]
pub struct Prototype {
    pub result: TypeName,
    pub params: Vec<Binder>,
}

impl Node {
    pub fn children(&self) -> Vec<&Node> {
        use NodeKind::{
            Binary, Call, Cast, Collection, Conditional, Field, Heap, Index, Infinity, Int, Interval, Let, Name,
            Primed, Quantified, SizeOf, Unary,
        };
        match &self.kind {
            Int(..) | Name(_) | Primed(_) | Infinity(_) | SizeOf(_) => Vec::new(),
            Unary(_, a) | Field(a, _) | Cast(_, a) | Quantified(_, _, a) => vec![a],
            Binary(_, a, b) | Index(a, b) | Let(_, a, b) => vec![a, b],
            Conditional(a, b, c) => vec![a, b, c],
            Interval(a, b) => a.iter().chain(b).map(|node| &**node).collect(),
            Call(_, _, all) | Collection(_, all) => all.iter().collect(),
            Heap(root, _, _, all) => std::iter::once(&**root).chain(all).collect(),
        }
    }

    pub fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    pub fn size(&self) -> usize {
        1 + self.children().into_iter().map(Node::size).sum::<usize>()
    }

    /// Whether it is plainly a condition, so that a `&` beside it is no bitwise operator.
    pub fn is_condition(&self) -> bool {
        match &self.kind {
            NodeKind::Binary("&" | "|", a, b) => a.is_condition() || b.is_condition(),
            NodeKind::Binary(op, ..) => !["+", "-", "*", "/", "%", "<<", ">>", "^"].contains(op),
            NodeKind::Call(name, ..) => {
                ["dom", "\\valid", "\\valid_read", "\\fresh", "\\copied", "\\filled"].contains(&name.as_str())
            }
            NodeKind::Quantified(..) | NodeKind::Unary("!", _) => true,
            _ => false,
        }
    }

    pub fn name(&self) -> Option<&str> {
        if let NodeKind::Name(name) = &self.kind { Some(name) } else { None }
    }
}

impl ItemKind {
    /// Whether it defines something, rather than speaking of one function or statement.
    pub fn is_definition(&self) -> bool {
        match self {
            ItemKind::Predicate { .. } | ItemKind::Logic { .. } | ItemKind::Lemma(..) | ItemKind::Remark(_) => true,
            ItemKind::LeftOut { defines, .. } if !defines.is_empty() => true,
            ItemKind::LeftOut { keyword, .. } => [
                "lemma",
                "axiom",
                "inductive",
                "type",
                "predicate",
                "logic",
                "global",
                "volatile",
                "model",
                "procedure",
            ]
            .contains(&keyword.as_str()),
            _ => false,
        }
    }
}
