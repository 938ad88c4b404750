//! Finds the formulas that ACSL's precedence groups otherwise than release 0.1.0 did.
//!
//! That release gave `&` and `|` the levels of `&&` and `||`, and bound `^` tighter than comparisons.

use super::Error;
use super::ast::{Node, NodeKind};

/// The calls that give a number, and the names that give a condition.
const NUMERIC_CALLS: &[&str] = &["min", "max", "abs", "old", "at", "sizeof", "strlen", "decimal"];
const CONDITIONS: &[&str] = &["true", "false", "emp", "ioc"];

/// A warning if the two readings of one formula differ in more than the grouping of conjuncts and disjuncts.
pub(super) fn compare(now: &Node, before: &Node) -> Option<Error> {
    if shape(now) == shape(before) {
        return None;
    }
    let message = "`&`, `^` and `|` bind as in C and ACSL here, and overproof 0.1.0 grouped this formula differently";
    Some(Error::remark(now.range, message).with_help(Some("add parentheses to say which is meant".to_owned())))
}

fn shape(node: &Node) -> String {
    let mut parts = Vec::new();
    let operator = operator(node);
    add_operands(node, operator, &mut parts);
    format!("{operator}({})", parts.join(","))
}

fn add_operands(node: &Node, outer: &str, parts: &mut Vec<String>) {
    for child in node.children() {
        if matches!(outer, "&&" | "||") && operator(child) == outer {
            add_operands(child, outer, parts);
        } else {
            parts.push(shape(child));
        }
    }
}

fn operator(node: &Node) -> &'static str {
    match node.kind {
        NodeKind::Binary("**", ..) => "&&",
        NodeKind::Binary("&", ..) if may_be_condition(node) => "&&",
        NodeKind::Binary("|", ..) if may_be_condition(node) => "||",
        NodeKind::Binary(op, ..) => op,
        _ => "",
    }
}

fn may_be_condition(node: &Node) -> bool {
    match &node.kind {
        NodeKind::Binary("&" | "|", a, b) => may_be_condition(b) || may_be_condition(a),
        NodeKind::Call(name, ..) => !NUMERIC_CALLS.contains(&name.trim_start_matches('\\')),
        NodeKind::Name(name) => CONDITIONS.contains(&name.trim_start_matches('\\')),
        NodeKind::Heap(..) => true,
        _ => node.is_condition(),
    }
}
