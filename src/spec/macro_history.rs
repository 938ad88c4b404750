//! What a macro means at one place in a unit.
//!
//! libclang gives each macro's last definition, and no `#undef`. So the directives of the project's files are read
//! here, in the order of their `#include`s. Conditions are not evaluated: where one matters, the meaning is in doubt.

use super::ast::Item;
use super::lexer::lex;
use super::parser::Parser;
use super::{Error, Range, macros};
use crate::frontend::ast::{FileId, TranslationUnit};
use crate::frontend::local_names::{LocalMeaning, LocalName};
use crate::source::{text, to_text};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The branches of `#if` around a place, outermost first: a number for the `#if`, and one for its branch.
type Branches = Vec<(u32, u32)>;

/// Stands for the unknown place of a file whose `#include` was not found.
const UNPLACED: u32 = u32::MAX;

enum Change {
    /// What follows `#define`.
    Define(String),
    Undefine,
    /// `#pragma pop_macro`
    Restore,
}

#[derive(Clone, Default)]
struct Moment {
    /// Counts the directives before it.
    time: u32,
    branches: Branches,
}

enum Meaning<'a> {
    Macro(&'a str),
    NoMacro,
    InDoubt,
}

pub struct MacroHistory<'a> {
    unit: &'a TranslationUnit,
    changes: FxHashMap<String, Vec<(Moment, Change)>>,
    /// For each file that has been read, the moment at its start and after each directive, by offset.
    moments: FxHashMap<usize, Vec<(u32, Moment)>>,
    now: Moment,
}

impl<'a> MacroHistory<'a> {
    pub fn new(unit: &'a TranslationUnit) -> MacroHistory<'a> {
        let mut history =
            MacroHistory { unit, changes: FxHashMap::default(), moments: FxHashMap::default(), now: Moment::default() };
        let main = unit.files.iter().position(|file| *file.source.name == *unit.name);
        history.read_file(main.unwrap_or(0));
        for index in 0..unit.files.len() {
            history.now.branches = vec![(UNPLACED, 0)];
            history.read_file(index);
        }
        history
    }

    /// Lexes, expands and parses an annotation in one of the unit's files, with `locals` in scope.
    pub fn parse_annotation(&self, file: FileId, body: Range, locals: &[LocalName]) -> (Vec<Item>, Vec<Error>) {
        let moments = self.moments.get(&file.index()).map_or(&[][..], Vec::as_slice);
        let earlier = &moments[..moments.partition_point(|(offset, _)| *offset <= body.0)];
        let here = earlier.last().map(|(_, moment)| moment.clone()).unwrap_or_default();
        let in_doubt = RefCell::new(None);
        let lookup = |name: &str| match self.meaning(name, &here) {
            Meaning::Macro(line) => Some(line),
            Meaning::NoMacro => None,
            Meaning::InDoubt => {
                in_doubt.replace(Some(name.to_owned()));
                None
            }
        };
        let bytes = &self.unit.files[file.index()].source.bytes;
        let tokens = lex(bytes, body).and_then(|tokens| macros::expand(&tokens, &lookup));
        if let Some(name) = in_doubt.take() {
            let message = format!("the macro `{name}` changes under a condition, so its meaning here is not known");
            let help = "give its value a name that is defined once".to_owned();
            return (Vec::new(), vec![Error::new(body, message).with_help(Some(help))]);
        }
        let names = &self.unit.names;
        let is_typedef = |name: &str| {
            let ordinary = locals.iter().filter(|local| !matches!(local.meaning, LocalMeaning::Tag(_)));
            match ordinary.rev().find(|local| local.name == name) {
                Some(local) => matches!(local.meaning, LocalMeaning::Typedef(_)),
                None => names.typedefs.contains_key(name) || name.ends_with("_t"),
            }
        };
        match tokens {
            Ok(tokens) => Parser::new(tokens, body.1, &is_typedef).items(),
            Err(error) => (Vec::new(), vec![error]),
        }
    }

    fn meaning(&self, name: &str, here: &Moment) -> Meaning<'_> {
        let Some(last) = self.unit.names.macros.get(name) else { return Meaning::NoMacro };
        let all = self.changes.get(name).map_or(&[][..], Vec::as_slice);
        let is_last = |change: &Change| matches!(change, Change::Define(line) if is_same_definition(line, last));
        if all.iter().any(|(moment, _)| moment.is_unplaced()) || here.is_unplaced() {
            let is_steady = all.iter().all(|(_, change)| matches!(change, Change::Define(_)));
            return if is_steady { Meaning::Macro(last) } else { Meaning::InDoubt };
        }
        let mut before = Vec::new();
        let mut after = Vec::new();
        for (moment, change) in all.iter().filter(|(moment, _)| !moment.excludes(here)) {
            if moment.time <= here.time {
                before.push((here.branches.starts_with(&moment.branches), change));
            } else {
                after.push(change);
            }
        }
        // Whether the last definition is known to be made by now.
        let is_repeated =
            before.iter().any(|(_, change)| is_last(change)) && after.iter().all(|change| is_last(change));
        let is_settled = is_repeated || !after.iter().any(|change| is_last(change));
        match before.last() {
            Some((true, Change::Define(line))) => Meaning::Macro(line),
            Some((true, Change::Undefine)) => Meaning::NoMacro,
            None | Some((false, Change::Define(_))) if is_settled => Meaning::Macro(last),
            None if matches!(after.first(), Some(Change::Define(_))) => Meaning::NoMacro,
            _ => Meaning::InDoubt,
        }
    }

    fn read_file(&mut self, index: usize) {
        let unit = self.unit;
        let Some(file) = unit.files.get(index).filter(|_| !self.moments.contains_key(&index)) else { return };
        self.moments.insert(index, Vec::new());
        let mut moments = vec![(0, self.now.clone())];
        let directives = directives(&file.source.bytes);
        let guard = usize::from(has_guard(&directives));
        let depth = self.now.branches.len();
        for Directive { word, rest, end, .. } in &directives[guard..] {
            self.now.time += 1;
            match word.as_str() {
                "if" | "ifdef" | "ifndef" => self.now.branches.push((self.now.time, 0)),
                "else" | "elif" | "elifdef" | "elifndef" => {
                    if let Some((_, branch)) = self.now.branches[depth..].last_mut() {
                        *branch += 1;
                    }
                }
                "endif" if self.now.branches.len() > depth => {
                    self.now.branches.pop();
                }
                "include" | "include_next" | "import" => {
                    if let Some(included) = self.included(index, rest) {
                        self.read_file(included);
                    }
                }
                "define" => self.note(rest, Change::Define(rest.clone())),
                "undef" => self.note(rest, Change::Undefine),
                "pragma" => {
                    if let Some(name) = rest.strip_prefix("pop_macro") {
                        self.note(name, Change::Restore);
                    }
                }
                _ => {}
            }
            moments.push((*end as u32, self.now.clone()));
        }
        self.now.branches.truncate(depth);
        self.moments.insert(index, moments);
    }

    fn note(&mut self, line: &str, change: Change) {
        if let Some(name) = text::words(line.as_bytes()).next()
            && self.unit.names.macros.contains_key(name)
        {
            self.changes.entry(name.to_owned()).or_default().push((self.now.clone(), change));
        }
    }

    /// The project's file that an `#include` names: the one beside the includer, or else the only one that fits.
    fn included(&self, includer: usize, operand: &str) -> Option<usize> {
        let path = operand.strip_prefix(['"', '<'])?.split(['"', '>']).next()?;
        let tail = std::path::Path::new(path.rsplit("./").next()?);
        let name = |index: usize| std::path::Path::new(&*self.unit.files[index].source.name);
        let mut fitting: Vec<usize> = (0..self.unit.files.len()).collect();
        fitting.retain(|&index| !self.unit.files[index].system && name(index).ends_with(tail));
        match fitting[..] {
            [only] => Some(only),
            _ => fitting.into_iter().find(|&index| name(index) == name(includer).with_file_name(path)),
        }
    }
}

impl Moment {
    fn is_unplaced(&self) -> bool {
        self.branches.first() == Some(&(UNPLACED, 0))
    }

    /// Whether the two lie in different branches of one `#if`.
    fn excludes(&self, other: &Moment) -> bool {
        self.branches.iter().zip(&other.branches).any(|(a, b)| a.0 == b.0 && a.1 != b.1)
    }
}

fn is_same_definition(a: &str, b: &str) -> bool {
    let spelling = |line: &str| -> Vec<u8> {
        let bytes = line.as_bytes();
        text::tokens(bytes).flat_map(|token| bytes[token].to_vec()).collect()
    };
    spelling(a) == spelling(b)
}

pub struct Directive {
    pub word: String,
    pub rest: String,
    pub start: usize,
    pub end: usize,
}

fn has_guard(directives: &[Directive]) -> bool {
    let [test, define, .., last] = directives else { return false };
    let is_tested = |name| text::words(test.rest.as_bytes()).any(|word| word == name);
    let defines_flag = text::words(define.rest.as_bytes()).next().is_some_and(is_tested) && define.word == "define";
    // `#ifndef X`, `#define X 1`, `#endif` gives a default, and its `#endif` is not the file's last.
    let mut depth = 0;
    let closes_early = directives[..directives.len() - 1].iter().any(|directive| {
        depth += i32::from(directive.word.starts_with("if")) - i32::from(directive.word == "endif");
        depth == 0 || depth == 1 && directive.word.starts_with("el")
    });
    let has_value = text::tokens(define.rest.as_bytes()).count() > 1;
    let is_default = has_value && directives.len() == 3;
    test.word.starts_with("if") && defines_flag && last.word == "endif" && !closes_early && !is_default
}

pub fn directives(bytes: &[u8]) -> Vec<Directive> {
    let mut found = Vec::new();
    let mut pieces = text::pieces(bytes).peekable();
    while let Some(hash) = pieces.next() {
        if bytes[hash.start] != b'#' {
            continue;
        }
        let mut end = hash.end;
        while let Some(piece) = pieces.next_if(|piece| !ends_line(&bytes[end..piece.start])) {
            end = piece.end;
        }
        let line = to_text(&bytes[hash.end..end]);
        let line = line.trim_start();
        let word = text::words(line.as_bytes()).next().filter(|word| line.starts_with(word)).unwrap_or("");
        let rest = line[word.len()..].trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
        found.push(Directive { word: word.to_owned(), rest: rest.to_owned(), start: hash.start, end });
    }
    found
}

/// Whether the space between two tokens has a line break that no backslash continues.
fn ends_line(space: &[u8]) -> bool {
    let mut lines = space.split(|byte| *byte == b'\n');
    lines.next_back();
    lines.any(|line| !line.contains(&b'\\'))
}
