//! Prints a syntax tree in full parentheses, for the parser's property tests.

use super::ast::{Binder, Node, NodeKind, TypeName};
use super::lexer::lex;
use super::parser::Parser;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn type_name(ty: &TypeName) -> String {
    format!("{}{}", ty.base, " *".repeat(ty.stars as usize))
}

fn print(node: &Node) -> String {
    let list = |nodes: &[Node]| nodes.iter().map(print).collect::<Vec<_>>().join(", ");
    let end = |node: &Option<Box<Node>>| node.as_deref().map_or(String::new(), print);
    let text = match &node.kind {
        NodeKind::Int(value, suffix) => format!("{value}{suffix}"),
        NodeKind::Name(name) => name.clone(),
        NodeKind::Primed(name) => format!("{name}'"),
        NodeKind::Infinity(None) => "\\inf".to_owned(),
        NodeKind::Infinity(Some(ty)) => format!("\\inf({})", type_name(ty)),
        NodeKind::Unary(op, a) => format!("{op} {}", print(a)),
        NodeKind::Binary(op, a, b) => format!("{} {} {}", print(a), op.replace("**", "*"), print(b)),
        NodeKind::Conditional(a, b, c) => format!("{} ? {} : {}", print(a), print(b), print(c)),
        NodeKind::Call(name, labels, all) if labels.is_empty() => format!("{name}({})", list(all)),
        NodeKind::Call(name, labels, all) => format!("{name}{{{}}}({})", labels.join(", "), list(all)),
        NodeKind::Index(a, b) => format!("{}[{}]", print(a), print(b)),
        NodeKind::Field(a, name) => format!("{}->{name}", print(a)),
        NodeKind::Cast(ty, a) => format!("({}) {}", type_name(ty), print(a)),
        NodeKind::SizeOf(ty) => format!("sizeof({})", type_name(ty)),
        NodeKind::Interval(low, high) => format!("{} .. {}", end(low), end(high)),
        NodeKind::Quantified(is_forall, binders, body) => {
            let binder = |b: &Binder| format!("{} {}", b.ty.as_ref().map_or(String::new(), type_name), b.name);
            let binders = binders.iter().map(binder).collect::<Vec<_>>().join(", ");
            format!("{} {binders}; {}", if *is_forall { "\\forall" } else { "\\exists" }, print(body))
        }
        NodeKind::Let(name, value, body) => format!("\\let {name} = {}; {}", print(value), print(body)),
        NodeKind::Collection(is_bag, all) => format!("{}{{{}}}", if *is_bag { "bag" } else { "" }, list(all)),
        NodeKind::Heap(root, ty, derefs, all) => {
            format!("{}::{}{}<{}>", print(root), type_name(ty), "^".repeat(*derefs as usize), list(all))
        }
    };
    format!("({text})")
}

fn parse(text: &str) -> super::Result<Node> {
    Parser::new(lex(text.as_bytes(), (0, text.len() as u32))?, 0, &|_| false).expression()
}

fn node(kind: NodeKind) -> Node {
    Node { kind, range: (0, 0) }
}

fn name() -> impl Strategy<Value = String> {
    prop::sample::select(vec!["a", "n", "res", "next", "\\result"]).prop_map(String::from)
}

fn ty() -> impl Strategy<Value = TypeName> {
    (prop::sample::select(vec!["int", "unsigned long", "struct node"]), 0..2u32)
        .prop_map(|(base, stars)| TypeName { base: base.to_owned(), stars })
}

fn pure_tree() -> impl Strategy<Value = Node> {
    let leaf = prop_oneof![
        (any::<u64>(), prop::sample::select(vec!["", "u", "ull"])).prop_map(|(n, s)| NodeKind::Int(n.into(), s.into())),
        name().prop_map(NodeKind::Name),
        name().prop_map(NodeKind::Primed),
        prop::option::of(ty()).prop_map(NodeKind::Infinity),
        ty().prop_map(NodeKind::SizeOf),
    ];
    leaf.prop_map(node).prop_recursive(5, 48, 3, |inner| {
        let one = inner.clone().prop_map(Box::new);
        let many = prop::collection::vec(inner, 0..3);
        let binary =
            "+ - * / % << >> ^ & | && || ==> <==> == != < <= > >= in notin subset".split(' ').collect::<Vec<_>>();
        let labels = prop::collection::vec(Just("Pre".to_owned()), 0..3);
        prop_oneof![
            (prop::sample::select(vec!["-", "!", "~", "*", "&"]), one.clone())
                .prop_map(|(op, a)| NodeKind::Unary(op, a)),
            (prop::sample::select(binary), one.clone(), one.clone()).prop_map(|(op, a, b)| NodeKind::Binary(op, a, b)),
            (one.clone(), one.clone(), one.clone()).prop_map(|(a, b, c)| NodeKind::Conditional(a, b, c)),
            (name(), labels, many.clone()).prop_map(|(name, labels, all)| NodeKind::Call(name, labels, all)),
            (one.clone(), one.clone()).prop_map(|(a, b)| NodeKind::Index(a, b)),
            (one.clone(), name()).prop_map(|(a, name)| NodeKind::Field(a, name)),
            (ty(), one.clone()).prop_map(|(ty, a)| NodeKind::Cast(ty, a)),
            (prop::option::of(one.clone()), prop::option::of(one.clone())).prop_map(|(a, b)| NodeKind::Interval(a, b)),
            (any::<bool>(), name(), prop::option::of(ty()), one.clone())
                .prop_map(|(all, name, ty, body)| NodeKind::Quantified(all, vec![Binder { name, ty }], body)),
            (name(), one.clone(), one).prop_map(|(name, a, b)| NodeKind::Let(name, a, b)),
            (any::<bool>(), many).prop_map(|(is_bag, all)| NodeKind::Collection(is_bag, all)),
        ]
        .prop_map(node)
    })
}

fn tree() -> impl Strategy<Value = Node> {
    let atom = (name(), ty(), 0..3u32, prop::collection::vec(pure_tree(), 0..3)).prop_map(|(root, ty, derefs, all)| {
        node(NodeKind::Heap(Box::new(node(NodeKind::Name(root))), ty, derefs, all))
    });
    let star = |a, b| node(NodeKind::Binary("**", Box::new(a), Box::new(b)));
    (pure_tree(), prop::collection::vec(atom, 0..3)).prop_map(move |(pure, atoms)| atoms.into_iter().fold(pure, star))
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None,
        ..Config::default() })]

    #[test]
    fn printing_then_parsing_gives_the_same_tree(tree in tree()) {
        prop_assert_eq!(parse(&print(&tree)), Ok(tree));
    }

    #[test]
    fn any_tokens_give_items_or_errors_within_the_text(
        words in prop::collection::vec(prop::sample::select(
            "requires ensures case loop invariant pred lemma logic axiomatic data ghost behavior inv or x n' 1 1.5 \
             \"s\" :: < > == -> <- * & | ( ) { } [ ] .. . , ; : ? \\forall \\let \\inf int struct sizeof @ ' é"
                .split(' ').collect::<Vec<_>>()), 0..40),
    ) {
        let text = words.join(" ");
        let errors = match lex(text.as_bytes(), (0, text.len() as u32)) {
            Ok(tokens) => Parser::new(tokens, 0, &|_| false).items().1,
            Err(error) => vec![error],
        };
        prop_assert!(errors.iter().all(|error| error.range.0 <= error.range.1 && error.range.1 as usize <= text.len()));
    }
}

#[test]
fn both_spellings_give_one_tree() {
    assert_eq!(parse("0 <= n < 9 or res = 1"), parse("(0 <= n && n < 9) || res == 1"));
    assert_eq!(parse("a >= b, c"), parse("a >= b && a >= c"));
    assert_eq!(print(&parse("x::p<a * b> * y::p<>").unwrap()), "(((x)::p<((a) * (b))>) * ((y)::p<>))");
}
