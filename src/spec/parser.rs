//! Parses expressions. HIP's notation and ACSL's are one grammar.

use super::ast::{Binder, Node, NodeKind, TypeName};
use super::lexer::{KEYWORDS, Kind, Token};
use super::macros::TOKEN_LIMIT;
use super::{Error, Range, Result, precedence};
use crate::source::text;
use num_bigint::BigInt;

/// Parentheses and prefix operators may nest this deep.
pub const NESTING_LIMIT: u32 = 200;

pub struct Parser<'a> {
    tokens: Vec<Token>,
    pub(super) at: usize,
    end: Range,
    is_typedef: &'a dyn Fn(&str) -> bool,
    depth: u32,
    /// Nodes that chained comparisons have copied.
    copied: usize,
    /// Whether `a >= b, c` is a list of comparisons here.
    lists: bool,
    /// Whether `<-` and `<->` are arrows here.
    pub(super) arrows: bool,
    /// Whether operators bind as they did in release 0.1.0.
    is_old_reading: bool,
    /// Warnings about how the items so far are read.
    pub(super) remarks: Vec<Error>,
}

/// HIP's marks on heap that leave it fully owned.
pub const FULL_PERMISSIONS: &[&str] = &["@D", "@M"];

const TYPE_WORDS: &[&str] =
    &["void", "char", "short", "int", "long", "signed", "unsigned", "float", "double", "_Bool", "__int128"];
const LOGIC_TYPES: &[&str] = &["integer", "boolean", "real", "set", "bag"];
const QUALIFIERS: &[&str] = &["const", "volatile", "restrict", "__restrict", "extern", "static", "inline", "register"];

/// Each level's spellings, with the operator that they stand for.
const IFF: &[(&str, &str)] = &[("<==>", "<==>")];
const OR: &[(&str, &str)] = &[("or", "||"), ("||", "||")];
const AND: &[(&str, &str)] = &[("&&", "&&"), ("and", "&&")];
const BIT_OR: &[(&str, &str)] = &[("|", "|")];
const BIT_AND: &[(&str, &str)] = &[("&", "&"), ("*", "**")];
const OLD_OR: &[(&str, &str)] = &[("or", "||"), ("||", "||"), ("|", "|")];
const OLD_AND: &[(&str, &str)] = &[("&&", "&&"), ("and", "&&"), ("&", "&"), ("*", "**")];
const COMPARE: &[(&str, &str)] = &[
    ("=", "=="),
    ("==", "=="),
    ("!=", "!="),
    ("<", "<"),
    ("<=", "<="),
    (">", ">"),
    (">=", ">="),
    ("in", "in"),
    ("\\in", "in"),
    ("notin", "notin"),
    ("subset", "subset"),
];
const XOR: &[(&str, &str)] = &[("^", "^")];
const SHIFT: &[(&str, &str)] = &[("<<", "<<"), (">>", ">>")];
const SUM: &[(&str, &str)] = &[("+", "+"), ("-", "-")];
const PRODUCT: &[(&str, &str)] = &[("*", "*"), ("/", "/"), ("%", "%")];
const PREFIX: &[(&str, &str)] = &[("-", "-"), ("+", "+"), ("!", "!"), ("not", "!"), ("~", "~"), ("*", "*"), ("&", "&")];

impl<'a> Parser<'a> {
    /// `end` is the offset to blame when the tokens run out.
    pub fn new(tokens: Vec<Token>, end: u32, is_typedef: &'a dyn Fn(&str) -> bool) -> Parser<'a> {
        let end = tokens.last().map_or((end, end), |last| last.range);
        Parser {
            tokens,
            at: 0,
            end,
            is_typedef,
            depth: 0,
            copied: 0,
            lists: true,
            arrows: false,
            is_old_reading: false,
            remarks: Vec::new(),
        }
    }

    pub(super) fn peek(&self, ahead: usize) -> &str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub(super) fn kind(&self, ahead: usize) -> Option<Kind> {
        self.tokens.get(self.at + ahead).map(|token| token.kind)
    }

    pub(super) fn here(&self) -> Range {
        self.range_at(self.at)
    }

    pub(super) fn range_at(&self, index: usize) -> Range {
        self.tokens.get(index).map_or(self.end, |token| token.range)
    }

    /// From `start` to the end of the last token read.
    pub(super) fn since(&self, start: Range) -> Range {
        let last = self.tokens.get(self.at.saturating_sub(1)).map_or(self.end, |token| token.range);
        (start.0, last.1.max(start.1))
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    pub(super) fn expected<T>(&self, what: &str) -> Result<T> {
        Err(Error::new(
            self.here(),
            match self.peek(0) {
                "" => format!("expected {what} after this"),
                found => format!("expected {what}, found `{found}`"),
            },
        ))
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub(super) fn word(&mut self) -> Result<String> {
        if self.kind(0) != Some(Kind::Word) {
            return self.expected("a name");
        }
        self.at += 1;
        Ok(self.tokens[self.at - 1].text.clone())
    }

    /// Reads a `>` that the lexer may have joined to what follows, as in `ll<n>==`.
    pub(super) fn close_angle(&mut self) -> Result<()> {
        match self.tokens.get_mut(self.at) {
            Some(token) if token.text.len() > 1 && token.text.starts_with('>') => {
                token.text.remove(0);
                Ok(())
            }
            _ => self.expect(">"),
        }
    }

    pub(super) fn separated<T>(&mut self, close: &str, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.peek(0) != close && (items.is_empty() || self.eat(",")) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= NESTING_LIMIT {
            return Err(Error::new(
                self.here(),
                format!("this annotation nests more than {NESTING_LIMIT} levels deep"),
            ));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn node(&self, start: Range, kind: NodeKind) -> Node {
        Node { kind, range: self.since(start) }
    }

    fn binary(&self, op: &'static str, a: Node, b: Node) -> Node {
        self.node(a.range, NodeKind::Binary(op, Box::new(a), Box::new(b)))
    }

    /// The whole formula of a clause or a definition.
    pub(super) fn formula(&mut self) -> Result<Node> {
        let from = self.at;
        let node = self.expression()?;
        if node.any(&|part| matches!(part.kind, NodeKind::Binary("&" | "^" | "|", ..))) {
            let mut old = Parser::new(self.tokens[from..self.at].to_vec(), self.end.1, self.is_typedef);
            old.arrows = self.arrows;
            old.is_old_reading = true;
            if let Ok(before) = old.expression() {
                self.remarks.extend(precedence::compare(&node, &before));
            }
        }
        Ok(node)
    }

    pub fn expression(&mut self) -> Result<Node> {
        self.with_lists(true)
    }

    /// An expression that a comma ends.
    pub(super) fn element(&mut self) -> Result<Node> {
        self.with_lists(false)
    }

    fn with_lists(&mut self, lists: bool) -> Result<Node> {
        let outer = std::mem::replace(&mut self.lists, lists);
        let node = self.conditional();
        self.lists = outer;
        node
    }

    fn conditional(&mut self) -> Result<Node> {
        let test = self.level(IFF, Self::implication)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = self.nested(Self::conditional)?;
        self.expect(":")?;
        let no = self.nested(Self::conditional)?;
        Ok(self.node(test.range, NodeKind::Conditional(Box::new(test), Box::new(yes), Box::new(no))))
    }

    fn implication(&mut self) -> Result<Node> {
        let left = self.level(if self.is_old_reading { OLD_OR } else { OR }, Self::exclusion)?;
        if !self.eat("==>") {
            return Ok(left);
        }
        let right = self.nested(Self::implication)?;
        Ok(self.binary("==>", left, right))
    }

    /// `a ^^ b` is `!(a <==> b)`.
    fn exclusion(&mut self) -> Result<Node> {
        let mut left = self.conjunction()?;
        while self.eat("^^") {
            let right = self.conjunction()?;
            let same = self.binary("<==>", left, right);
            left = self.node(same.range, NodeKind::Unary("!", Box::new(same)));
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Result<Node> {
        if self.is_old_reading { self.level(OLD_AND, Self::comparison) } else { self.level(AND, Self::bit_or) }
    }

    fn bit_or(&mut self) -> Result<Node> {
        self.level(BIT_OR, Self::bit_xor)
    }

    fn bit_xor(&mut self) -> Result<Node> {
        self.level(XOR, Self::bit_and)
    }

    fn bit_and(&mut self) -> Result<Node> {
        self.level(BIT_AND, Self::comparison)
    }

    fn operator(&mut self, spellings: &[(&str, &'static str)]) -> Option<&'static str> {
        let (_, op) = spellings.iter().find(|(spelling, _)| *spelling == self.peek(0))?;
        let is_arrow = self.arrows
            && *op == "<"
            && matches!(self.peek(1), "-" | "->")
            && self.here().1 == self.tokens[self.at + 1].range.0;
        if is_arrow || *op == "*" && self.heap_follows() {
            return None;
        }
        self.at += 1;
        Some(op)
    }

    /// Whether the `*` here separates heaps rather than multiplies.
    fn heap_follows(&self) -> bool {
        let mut depth = 0;
        let in_group = |token: &&Token| {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            depth > 0
        };
        let is_group = self.tokens[self.at + 1..].iter().take_while(in_group).any(|token| token.text == "::");
        let path =
            (1..).take_while(|&i| self.kind(i) == Some(Kind::Word) || matches!(self.peek(i), "'" | "." | "->")).take(8);
        is_group || self.peek(1) == "emp" || path.last().is_some_and(|last| self.peek(last + 1) == "::")
    }

    fn level(&mut self, spellings: &[(&str, &'static str)], operand: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        let mut left = operand(self)?;
        while let Some(op) = self.operator(spellings) {
            let right = operand(self)?;
            left = self.binary(op, left, right);
        }
        Ok(left)
    }

    /// `a < b <= c` is `a < b && b <= c`, and `a >= b, c` is `a >= b && a >= c`.
    fn comparison(&mut self) -> Result<Node> {
        let mut left = self.compared()?;
        let mut all: Option<Node> = None;
        while let Some(op) = self.operator(COMPARE) {
            loop {
                let right = self.compared()?;
                self.copied += left.size();
                if self.copied > TOKEN_LIMIT * 4 {
                    return Err(Error::new(left.range, "this chain of comparisons is too large"));
                }
                let link = self.binary(op, left.clone(), right.clone());
                all = Some(match all {
                    Some(before) => self.binary("&&", before, link),
                    None => link,
                });
                if !(self.lists && self.eat(",")) {
                    left = right;
                    break;
                }
            }
        }
        Ok(all.unwrap_or(left))
    }

    fn compared(&mut self) -> Result<Node> {
        if self.is_old_reading { self.level(XOR, Self::shift) } else { self.shift() }
    }

    fn shift(&mut self) -> Result<Node> {
        self.level(SHIFT, Self::sum)
    }

    fn sum(&mut self) -> Result<Node> {
        self.level(SUM, Self::product)
    }

    fn product(&mut self) -> Result<Node> {
        let mut left = self.unary()?;
        while !matches!(left.kind, NodeKind::Heap(..))
            && let Some(op) = self.operator(PRODUCT)
        {
            let right = self.unary()?;
            left = self.binary(op, left, right);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<Node> {
        self.nested(|parser| {
            let start = parser.here();
            if let Some(op) = parser.operator(PREFIX) {
                let operand = parser.unary()?;
                if op == "-" && matches!(&operand.kind, NodeKind::Int(_, suffix) if suffix.contains('u')) {
                    let message = "this is negative, since arithmetic in a contract does not wrap";
                    let help = "cast it, as in `(unsigned)-1`, or write `\\inf`".to_owned();
                    parser.remarks.push(Error::remark(parser.since(start), message).with_help(Some(help)));
                }
                return Ok(parser.node(start, NodeKind::Unary(op, Box::new(operand))));
            }
            if let Some(ty) = parser.parenthesised_type()? {
                let operand = parser.unary()?;
                return Ok(parser.node(start, NodeKind::Cast(ty, Box::new(operand))));
            }
            parser.postfix()
        })
    }

    fn postfix(&mut self) -> Result<Node> {
        let start = self.here();
        let mut node = self.primary()?;
        loop {
            // `->` also ends the guard of a case and the left side of a lemma, and `.` ends a SLEEK command.
            let is_field = self.kind(1) == Some(Kind::Word)
                && match self.peek(0) {
                    "->" => !matches!(self.peek(1), "requires" | "ensures" | "case") && !self.arrows,
                    "." => self.here().1 == self.tokens[self.at + 1].range.0,
                    _ => false,
                };
            let kind = if is_field {
                self.at += 1;
                NodeKind::Field(Box::new(node), self.word()?)
            } else if self.eat("[") {
                NodeKind::Index(Box::new(node), Box::new(self.interval("]")?))
            } else if self.eat("::") {
                return self.heap(node);
            } else {
                return Ok(node);
            };
            node = self.node(start, kind);
        }
    }

    fn heap(&mut self, root: Node) -> Result<Node> {
        let base = if TYPE_WORDS.contains(&self.peek(0)) || self.peek(0) == "struct" {
            self.base_type()?
        } else {
            self.word()?
        };
        let ty = TypeName { base, stars: self.stars() };
        let derefs = std::iter::from_fn(|| self.eat("^").then_some(1).or_else(|| self.eat("^^").then_some(2))).sum();
        self.expect("<")?;
        let arguments = self.separated(">", Self::sum)?;
        self.close_angle()?;
        if self.peek(0).starts_with('@') {
            if !FULL_PERMISSIONS.contains(&self.peek(0)) {
                let message = format!("`{}` is not supported, so this heap is owned in full", self.peek(0));
                self.remarks.push(Error::remark(self.here(), message));
            }
            self.at += 1;
        }
        Ok(self.node(root.range, NodeKind::Heap(Box::new(root), ty, derefs, arguments)))
    }

    /// An expression or `low .. high`, then `close`.
    fn interval(&mut self, close: &str) -> Result<Node> {
        let start = self.here();
        let low = if self.peek(0) == ".." { None } else { Some(self.expression()?) };
        let node = match (low, self.eat("..")) {
            (Some(node), false) => node,
            (low, _) => {
                let high = if self.peek(0) == close { None } else { Some(Box::new(self.expression()?)) };
                self.node(start, NodeKind::Interval(low.map(Box::new), high))
            }
        };
        self.expect(close)?;
        Ok(node)
    }

    fn primary(&mut self) -> Result<Node> {
        let start = self.here();
        let text = self.peek(0).to_owned();
        let Some(token_kind) = self.kind(0) else { return self.expected("an expression") };
        if token_kind == Kind::Symbol && !matches!(text.as_str(), "(" | "{")
            || matches!(text.as_str(), "requires" | "ensures" | "or")
        {
            return self.expected("an expression");
        }
        self.at += 1;
        let kind = match (token_kind, text.as_str()) {
            (Kind::Number, _) => number(&text, start)?,
            (Kind::Quoted, _) => match text::unescape(text.as_bytes()).as_deref() {
                Some(&[byte]) if text.starts_with('\'') && byte.is_ascii() => NodeKind::Int(byte.into(), String::new()),
                _ => return Err(Error::unsupported(start, "this literal")),
            },
            (_, "(") => self.interval(")")?.kind,
            (_, "{") => self.collection(false)?,
            (_, "bag") if self.eat("{") => self.collection(true)?,
            (_, "\\forall" | "\\exists" | "forall" | "exists") => self.quantified(text.ends_with("forall"))?,
            (_, "\\let") => {
                let name = self.word()?;
                self.expect("=")?;
                let value = self.expression()?;
                self.expect(";")?;
                NodeKind::Let(name, Box::new(value), Box::new(self.conditional()?))
            }
            (_, "\\lambda") => return Err(Error::unsupported(start, "`\\lambda`")),
            (_, "\\inf") => NodeKind::Infinity(self.parenthesised_type()?),
            (_, "sizeof") => match self.parenthesised_type()? {
                Some(ty) => NodeKind::SizeOf(ty),
                None => NodeKind::Call(text, Vec::new(), vec![self.unary()?]),
            },
            _ if self.eat("'") => NodeKind::Primed(text),
            _ => {
                let labels = self.labels()?;
                if self.eat("(") {
                    let arguments = self.separated(")", Self::element)?;
                    self.expect(")")?;
                    NodeKind::Call(text, labels, arguments)
                } else if labels.is_empty() {
                    NodeKind::Name(text)
                } else {
                    NodeKind::Call(text, labels, Vec::new())
                }
            }
        };
        Ok(self.node(start, kind))
    }

    pub(super) fn labels(&mut self) -> Result<Vec<String>> {
        if self.peek(0) != "{" || self.kind(1) != Some(Kind::Word) || !matches!(self.peek(2), "," | "}") {
            return Ok(Vec::new());
        }
        self.at += 1;
        let labels = self.separated("}", Self::word)?;
        self.expect("}").map(|()| labels)
    }

    fn collection(&mut self, is_bag: bool) -> Result<NodeKind> {
        let start = self.here();
        let elements = self.separated("}", Self::element);
        match (elements, self.eat("}")) {
            (Ok(elements), true) => Ok(NodeKind::Collection(is_bag, elements)),
            (Err(error), _) if self.depth + 1 >= NESTING_LIMIT => Err(error),
            _ => Err(Error::unsupported(start, "this form in braces")),
        }
    }

    /// ACSL's `\forall int i; body`, and HIP's `forall (i: body)` and `exists i: body`.
    fn quantified(&mut self, is_forall: bool) -> Result<NodeKind> {
        let enclosed = self.eat("(");
        let binders = self.binders(";")?;
        if binders.is_empty() || !self.eat(":") && !self.eat(";") {
            return self.expected("a variable, then `;` or `:`");
        }
        let body = self.conditional()?;
        if enclosed {
            self.expect(")")?;
        }
        Ok(NodeKind::Quantified(is_forall, binders, Box::new(body)))
    }

    /// `int *a, b, integer i`: a name without a type has the base type before it.
    pub(super) fn binders(&mut self, close: &str) -> Result<Vec<Binder>> {
        let mut base = None;
        self.separated(close, |parser| {
            let is_typed =
                parser.kind(1) == Some(Kind::Word) || parser.peek(1) == "*" || TYPE_WORDS.contains(&parser.peek(0));
            if parser.kind(0) == Some(Kind::Word) && is_typed || parser.peek(0) == "set" && parser.peek(1) == "<" {
                base = Some(parser.base_type()?);
            }
            let stars = parser.stars();
            let name = parser.word()?;
            let stars = stars + u32::from(parser.eat("[") && parser.eat("]"));
            Ok(Binder { name, ty: base.clone().map(|base| TypeName { base, stars }) })
        })
    }

    fn parenthesised_type(&mut self) -> Result<Option<TypeName>> {
        let word = self.peek(1);
        let is_builtin =
            TYPE_WORDS.contains(&word) || QUALIFIERS.contains(&word) || ["struct", "union", "enum"].contains(&word);
        let is_named = ((self.is_typedef)(word) || word == "integer") && matches!(self.peek(2), ")" | "*" | "const");
        if self.peek(0) != "(" || !is_builtin && !is_named {
            return Ok(None);
        }
        self.at += 1;
        let ty = self.type_name()?;
        self.expect(")").map(|()| Some(ty))
    }

    pub(super) fn type_name(&mut self) -> Result<TypeName> {
        Ok(TypeName { base: self.base_type()?, stars: self.stars() })
    }

    fn base_type(&mut self) -> Result<String> {
        let mut words: Vec<String> = Vec::new();
        loop {
            let next = self.peek(0);
            let wants_name = words.last().is_none_or(|last| ["struct", "union", "enum"].contains(&last.as_str()));
            if QUALIFIERS.contains(&next) {
                self.at += 1;
            } else if wants_name && !KEYWORDS[..2].contains(&next) || TYPE_WORDS.contains(&next) {
                words.push(self.word()?);
            } else if words.is_empty() {
                return self.expected("a type");
            } else {
                break;
            }
        }
        if LOGIC_TYPES.contains(&words[0].as_str()) && self.eat("<") {
            self.nested(Self::type_name)?;
            self.close_angle()?;
        }
        Ok(words.join(" "))
    }

    fn stars(&mut self) -> u32 {
        let mut stars = 0;
        while self.peek(0) == "*" || QUALIFIERS.contains(&self.peek(0)) {
            stars += u32::from(self.peek(0) == "*");
            self.at += 1;
        }
        stars
    }
}

fn number(text: &str, range: Range) -> Result<NodeKind> {
    let text = text.to_lowercase();
    let digits = text.trim_end_matches(['u', 'l']);
    let (radix, body) = match digits.as_bytes() {
        [b'0', b'x', body @ ..] => (16, body),
        [b'0', b'b', body @ ..] => (2, body),
        [b'0', body @ ..] if !body.is_empty() => (8, body),
        body => (10, body),
    };
    match BigInt::parse_bytes(body, radix).filter(|_| body.len() <= 400) {
        Some(value) => Ok(NodeKind::Int(value, text[digits.len()..].to_owned())),
        None if text.contains('.') => Err(Error::unsupported(range, "a real number")),
        None => Err(Error::new(range, format!("`{text}` is not a number"))),
    }
}
