//! Passes over what cannot be read, so that no part of it is taken for a clause of its own.

use super::ast::ItemKind;
use super::lexer::{KEYWORDS, Kind};
use super::parser::Parser;
use super::{Error, Result};

/// How far into a definition its name can be.
const NAME_WITHIN: usize = 8;

impl Parser<'_> {
    /// Moves past the item that starts at `from`, and gives what stands in for it.
    pub(super) fn leave_out(&mut self, from: usize, why: Error) -> ItemKind {
        self.at = from;
        let first = self.peek(0).to_owned();
        let starts_predicate = self.starts_predicate();
        let mut defines = Vec::from_iter(self.defined_name());
        // `check`, `admit` and `loop` come before the word that tells the kind of clause.
        let mut kind_at = usize::from(matches!(first.as_str(), "check" | "admit"));
        let mut keyword = if KEYWORDS.contains(&first.as_str()) { first.clone() } else { "procedure".to_owned() };
        if first == "loop" {
            kind_at = 1 + usize::from(self.kind(1) == Some(Kind::Number));
        }
        if matches!(self.peek(kind_at), "requires" | "ensures") {
            keyword = self.peek(kind_at).to_owned();
            self.skip_item(from + kind_at);
        } else if first == "for" {
            self.skip_for();
        } else {
            self.skip_item(from);
        }
        if starts_predicate {
            keyword = "pred".to_owned();
        } else if first.starts_with("checkentail") {
            keyword = "checkentail".to_owned();
        } else if first == "ghost" {
            defines = self.ghost_names(from);
        }
        ItemKind::LeftOut { keyword, defines, why }
    }

    /// Moves from the item that starts at `from` to the next one.
    fn skip_item(&mut self, from: usize) {
        self.at = from + 1;
        let mut depth = 0;
        let mut after_end = false;
        while self.kind(0).is_some() {
            let text = self.peek(0);
            let is_modifier =
                matches!(text, "check" | "admit" | "loop") && matches!(self.peek(1), "requires" | "ensures");
            let starts_item =
                KEYWORDS.contains(&text) && after_end || matches!(text, "requires" | "ensures") || is_modifier;
            // SLEEK's other kinds of query have their numbers too.
            let starts_query = text.starts_with("checkentail");
            if depth == 0 && (starts_item || starts_query || text == "}") {
                return;
            }
            depth += i32::from(text == "{") - i32::from(text == "}");
            after_end = matches!(text, ";" | "." | "}" | ":");
            self.at += 1;
        }
    }

    /// `for names:` governs one assertion, or else all the clauses that follow it.
    fn skip_for(&mut self) {
        while !matches!(self.peek(0), ":" | "") {
            self.at += 1;
        }
        if matches!(self.peek(1), "assert" | "check" | "admit" | "invariant") && self.peek(2) != "loop" {
            return self.skip_item(self.at + 1);
        }
        while self.kind(0).is_some() {
            self.at += 1;
        }
    }

    /// Whether HIP's `name<...> == ...` starts here.
    pub(super) fn starts_predicate(&self) -> bool {
        self.kind(0) == Some(Kind::Word) && self.peek(1) == "<" && !KEYWORDS[..2].contains(&self.peek(0))
    }

    fn defined_name(&self) -> Option<String> {
        let position = match self.peek(0) {
            _ if self.starts_predicate() => 0,
            "pred" | "pred_prim" | "data" => 1,
            "inductive" | "predicate" | "logic" | "type" => {
                (1..NAME_WITHIN).find(|index| matches!(self.peek(index + 1), "(" | "{" | "=" | ";"))?
            }
            _ => return None,
        };
        Some(self.peek(position).to_owned())
    }

    /// The variables and functions that the ghost code from `from` up to here declares.
    fn ghost_names(&mut self, from: usize) -> Vec<String> {
        let end = std::mem::replace(&mut self.at, from);
        let mut names = Vec::new();
        let mut depth = 0;
        let mut in_value = false;
        while self.at + 1 < end {
            let before = self.peek(0);
            depth += i32::from(matches!(before, "(" | "[")) - i32::from(matches!(before, ")" | "]"));
            in_value = before == "=" || in_value && before != ";" && (before != "," || depth > 0);
            let follows_type = self.kind(0) == Some(Kind::Word) && self.at > from || matches!(before, "*" | ",");
            let ends_declarator = matches!(self.peek(2), "," | ";" | "=" | "[" | "(" | ")" | "");
            if !in_value && follows_type && ends_declarator && self.kind(1) == Some(Kind::Word) {
                names.push(self.peek(1).to_owned());
            }
            self.at += 1;
        }
        self.at = end;
        names
    }

    /// A definition or a query that is followed by more of itself was read only in part.
    pub(super) fn expect_end_of_item(&self) -> Result<()> {
        let is_closed = self.peek(0) == ";";
        let ahead = usize::from(is_closed);
        let next = self.peek(ahead);
        let is_end = match self.kind(ahead) {
            None => true,
            Some(Kind::Word) if matches!(next, "or" | "and" | "inv") || next.starts_with("inv_") => false,
            Some(Kind::Word) => is_closed || KEYWORDS.contains(&next) && next != "case" || self.starts_predicate(),
            Some(_) => matches!(next, "." | ";" | "}"),
        };
        if is_end { Ok(()) } else { self.expected("the end of this definition or query") }
    }
}
