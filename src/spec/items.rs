//! Parses clauses and definitions.

use super::ast::{Binder, Item, ItemKind, Node, Prototype, TypeName};
use super::lexer::{KEYWORDS, Kind};
use super::parser::Parser;
use super::{Error, Result};
use crate::source::suggestion;

impl Parser<'_> {
    /// Reads to the end. An item with a mistake gives an error, and reading goes on after it.
    pub fn items(&mut self) -> (Vec<Item>, Vec<Error>) {
        let mut items = Vec::new();
        let mut errors = Vec::new();
        let mut open_blocks = 0;
        while self.kind(0).is_some() {
            if self.peek(0) == "axiomatic" && self.peek(2) == "{" {
                self.at += 3;
                open_blocks += 1;
            } else if open_blocks > 0 && self.eat("}") {
                open_blocks -= 1;
            } else if !self.eat(";") && !self.eat(".") {
                let from = self.at;
                if let Err(error) = self.item(&mut items) {
                    // What uses a definition with a mistake must not find another meaning for its name.
                    let start = self.range_at(from);
                    let kind = self.leave_out(from, error.clone());
                    items.push(Item { kind, range: self.since(start), loop_number: None });
                    errors.push(error);
                }
            }
        }
        for remark in std::mem::take(&mut self.remarks) {
            items.push(Item { range: remark.range, kind: ItemKind::Remark(remark), loop_number: None });
        }
        (items, errors)
    }

    fn item(&mut self, items: &mut Vec<Item>) -> Result<()> {
        let start = self.here();
        let from = self.at;
        let mut keyword = self.peek(0).to_owned();
        let mut loop_number = None;
        if keyword == "check" && matches!(self.peek(1), "requires" | "ensures" | "loop" | "lemma") {
            keyword = format!("check {}", self.peek(1));
        } else if keyword == "loop" {
            loop_number = self.peek(1).parse().ok();
            self.at += 1 + usize::from(loop_number.is_some());
            keyword = format!("loop {}", self.peek(0));
        }
        let kinds = match self.item_kinds(&keyword) {
            Ok(kinds) => kinds,
            Err(why) if why.unsupported => vec![self.leave_out(from, why)],
            Err(error) => return Err(error),
        };
        let is_whole_only = |kind: &ItemKind| {
            matches!(
                kind,
                ItemKind::Predicate { .. } | ItemKind::Logic { .. } | ItemKind::Lemma(..) | ItemKind::CheckEntail(..)
            )
        };
        if kinds.iter().any(is_whole_only) {
            self.expect_end_of_item()?;
        }
        items.extend(kinds.into_iter().map(|kind| Item { kind, range: self.since(start), loop_number }));
        Ok(())
    }

    fn item_kinds(&mut self, keyword: &str) -> Result<Vec<ItemKind>> {
        let start = self.here();
        if self.starts_predicate() && !keyword.starts_with("loop ") {
            return Ok(vec![self.predicate(true)?]);
        }
        self.at += 1;
        let kind = match keyword {
            "requires" | "loop requires" => ItemKind::Requires(self.named()?),
            "ensures" | "loop ensures" => ItemKind::Ensures(self.named()?),
            "assumes" => ItemKind::Assumes(self.named()?),
            "invariant" | "loop invariant" => ItemKind::Invariant(self.named()?),
            "assert" | "check" => ItemKind::Assert(self.named()?),
            "assigns" => ItemKind::Assigns(self.locations()?),
            "loop assigns" => ItemKind::LoopAssigns(self.locations()?),
            "input" | "frees" | "sizes" | "scans" | "prints" => ItemKind::Trait(keyword.to_owned(), self.locations()?),
            "loose" | "callbacks" | "retains" => ItemKind::Trait(keyword.to_owned(), Vec::new()),
            "quiet" | "waits" | "overwrites" => ItemKind::Trait(keyword.to_owned(), Vec::new()),
            "reuses" | "delivers" => ItemKind::Trait(keyword.to_owned(), self.locations()?),
            "happens" => ItemKind::Trait(keyword.to_owned(), vec![self.expression()?]),
            "wraps" | "loop wraps" => ItemKind::Wraps,
            "behavior" => {
                self.word()?;
                self.expect(":")?;
                ItemKind::Behavior
            }
            "case" => self.nested(Self::cases)?,
            "ghost" if self.peek(1) == ":" => {
                let name = self.word()?;
                self.at += 1;
                ItemKind::Label(name)
            }
            "pred" | "pred_prim" => self.predicate(keyword == "pred")?,
            "predicate" | "logic" => self.logic(keyword == "logic")?,
            "lemma" => return self.lemma(),
            "data" => self.data()?,
            "checkentail" => {
                let antecedent = self.formula()?;
                self.expect("|-")?;
                ItemKind::CheckEntail(antecedent, self.formula()?)
            }
            "print" => self.expect("residue").map(|()| ItemKind::PrintResidue)?,
            "loop variant" | "loop allocates" | "loop frees" | "loop unroll" | "loop pragma" => {
                return Err(Error::unsupported(start, format_args!("`{keyword}`")));
            }
            _ if KEYWORDS.contains(&keyword) || keyword.starts_with("check ") => {
                return Err(Error::unsupported(start, format_args!("`{keyword}`")));
            }
            _ => {
                let known = KEYWORDS.iter().copied().chain(["loop invariant", "loop assigns", "loop variant"]);
                let help = suggestion(keyword, known);
                if help.is_none() && self.kind(0) == Some(Kind::Word) && self.peek(1) == "(" {
                    return Err(Error::unsupported(start, "declaring a procedure in an annotation"));
                }
                self.at -= 1;
                return self
                    .expected("a clause such as `requires` or `ensures`")
                    .map_err(|error| error.with_help(help));
            }
        };
        Ok(vec![kind])
    }

    /// ACSL's clause names, as in `requires valid: ...`, are passed over.
    fn skip_names(&mut self) {
        while matches!(self.kind(0), Some(Kind::Word | Kind::Quoted)) && self.peek(1) == ":" {
            self.at += 2;
        }
    }

    fn named(&mut self) -> Result<Node> {
        self.skip_names();
        self.formula()
    }

    fn locations(&mut self) -> Result<Vec<Node>> {
        self.skip_names();
        let mut locations = self.separated(";", Self::element)?;
        if self.eat("\\from") {
            self.separated(";", Self::element)?;
        }
        locations.retain(|location| location.name() != Some("\\nothing"));
        Ok(locations)
    }

    fn cases(&mut self) -> Result<ItemKind> {
        self.expect("{")?;
        let mut arms = Vec::new();
        while !self.eat("}") {
            let guard = self.formula()?;
            self.expect("->")?;
            let mut clauses = Vec::new();
            while clauses.is_empty() || matches!(self.peek(0), "requires" | "ensures" | "case") {
                self.item(&mut clauses)?;
                self.eat(";");
            }
            arms.push((guard, clauses));
        }
        Ok(ItemKind::Case(arms))
    }

    fn predicate(&mut self, has_body: bool) -> Result<ItemKind> {
        let name = self.word()?;
        self.expect("<")?;
        let params = self.separated(">", |parser| {
            let binder = parser.binders_one()?;
            Ok(if parser.eat(":") { Binder { ty: Some(parser.type_name()?), ..binder } } else { binder })
        })?;
        self.close_angle()?;
        let mut body = None;
        if has_body {
            // `>==` leaves two `=`.
            if !self.eat("==") {
                self.expect("=")?;
                self.eat("=");
            }
            body = Some(self.formula()?);
        }
        let invariant = if self.eat("inv") { Some(self.formula()?) } else { None };
        Ok(ItemKind::Predicate { name, params, body, invariant })
    }

    /// `name`, or a type and a name.
    fn binders_one(&mut self) -> Result<Binder> {
        let is_typed = self.kind(1) == Some(Kind::Word) || self.peek(1) == "*";
        let ty = if is_typed { Some(self.type_name()?) } else { None };
        Ok(Binder { name: self.word()?, ty })
    }

    fn logic(&mut self, has_result: bool) -> Result<ItemKind> {
        let result = if has_result { Some(self.type_name()?) } else { None };
        let name = self.word()?;
        let labels = self.labels()?;
        let mut params = Vec::new();
        if self.eat("(") {
            params = self.binders(")")?;
            self.expect(")")?;
        }
        let reads = self.eat("reads") && !self.locations()?.is_empty();
        let body = if self.eat("=") { Some(self.formula()?) } else { None };
        Ok(ItemKind::Logic { name, labels, params, result, reads, body })
    }

    fn lemma(&mut self) -> Result<Vec<ItemKind>> {
        if matches!(self.peek(1), ":" | "{") {
            return Err(Error::unsupported(self.here(), "a lemma in ACSL's form"));
        }
        let mut name = "lemma".to_owned();
        if self.kind(0) == Some(Kind::Quoted) {
            name = self.peek(0).trim_matches('"').to_owned();
            self.at += 1;
        }
        self.arrows = true;
        let left = self.formula();
        self.arrows = false;
        let left = left?;
        let backward = self.eat("<");
        let forward = self.eat("->");
        if !(forward || backward && self.eat("-")) {
            return self.expected("`->`, `<-` or `<->`");
        }
        let right = self.formula()?;
        let directions = [(forward, left.clone(), right.clone()), (backward, right, left)];
        Ok(directions
            .into_iter()
            .filter(|way| way.0)
            .map(|(_, from, to)| ItemKind::Lemma(name.clone(), from, to))
            .collect())
    }

    fn data(&mut self) -> Result<ItemKind> {
        let name = self.word()?;
        self.expect("{")?;
        let mut fields = Vec::new();
        while !self.eat("}") {
            fields.push(Binder { ty: Some(self.type_name()?), name: self.word()? });
            self.eat(";");
        }
        Ok(ItemKind::Data(name, fields))
    }

    /// A C prototype. A parameter that points to a function counts as `void *`.
    pub fn prototype(&mut self) -> Result<Prototype> {
        let is_implicit = self.peek(1) == "(";
        let result = if is_implicit { TypeName { base: "int".to_owned(), stars: 0 } } else { self.type_name()? };
        self.word()?;
        self.expect("(")?;
        let mut params = Vec::new();
        while !matches!(self.peek(0), ")" | "...") && (self.peek(0), self.peek(1)) != ("void", ")") {
            let mut ty = self.type_name()?;
            let mut name = String::new();
            let mut depth = 0;
            while depth > 0 || !matches!(self.peek(0), "," | ")") {
                match (self.kind(0), self.peek(0)) {
                    (None, _) => return self.expected("`)`"),
                    (Some(Kind::Word), word) if name.is_empty() => name = word.to_owned(),
                    (_, "(") => {
                        ty = TypeName { base: "void".to_owned(), stars: 1 };
                        depth += 1;
                    }
                    (_, "[") => {
                        ty.stars += 1;
                        depth += 1;
                    }
                    (_, ")" | "]") => depth -= 1,
                    _ => {}
                }
                self.at += 1;
            }
            params.push(Binder { name, ty: Some(ty) });
            self.eat(",");
        }
        Ok(Prototype { result, params })
    }
}
