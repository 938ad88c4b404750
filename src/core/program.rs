//! Functions, globals, and the translation units that hold them.

use super::handles::Handles;
use super::interface::Interface;
use super::naming::Naming;
use super::shapes::{CType, Shapes};
use super::{
    Access, Alias, Body, Contract, ContractSource, Definition, Deserialize, Layouts, Object, RecordKey, Scalar,
    Serialize, Site, Sym, Target,
};
use crate::source::{Position, Problem, Span};
use std::collections::BTreeSet;
use std::sync::Arc;

/// In bits.
const WIDER_THAN_ANY_OBJECT: u64 = 1 << 60;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct SiteInfo {
    file: u32,
    at: Position,
    start: Position,
    end: Position,
    macro_definition: Option<Site>,
}

/// The source places of one function.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sites {
    files: Vec<Arc<str>>,
    sites: Vec<SiteInfo>,
}

impl Sites {
    pub fn add(&mut self, span: &Span, macro_definition: Option<Site>) -> Site {
        let file = self.files.iter().position(|file| *file == span.file).unwrap_or_else(|| {
            self.files.push(span.file.clone());
            self.files.len() - 1
        });
        let Span { at, start, end, .. } = *span;
        self.sites.push(SiteInfo { file: file as u32, at, start, end, macro_definition });
        Site(self.sites.len() as u32 - 1)
    }

    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    pub fn last(&self) -> Site {
        Site(self.sites.len() as u32 - 1)
    }

    pub fn span(&self, site: Site) -> Span {
        let SiteInfo { file, at, start, end, .. } = self.sites[site.index()];
        Span { file: self.files[file as usize].clone(), at, start, end }
    }

    /// Where the macro is defined that the site's operation comes from.
    pub fn macro_definition(&self, site: Site) -> Option<Span> {
        self.sites[site.index()].macro_definition.map(|definition| self.span(definition))
    }
}

/// A function that the program defines.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub sym: Sym,
    pub name: String,
    pub span: Span,
    pub external: bool,
    /// Defined in a system header: it has no checks and is not reported.
    pub system: bool,
    /// A C99 `inline` definition, which every unit that includes it may repeat.
    pub inline: bool,
    /// Run by the loader, as a `constructor` or `destructor` is. Linking decides.
    pub implicit_entry: bool,
    /// Another definition may replace this one when the program is linked.
    pub weak: bool,
    /// Why it was skipped. Its body is then empty.
    pub skipped: Option<String>,
    pub body: Body,
    pub sites: Sites,
    pub signature: Signature,
}

/// What `replay` and witnesses need to know of a function's C type.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Signature {
    /// One for each parameter of the core function. A struct that is returned comes first.
    pub params: Vec<CType>,
    pub result: Option<CType>,
    /// For each parameter of the core function, the size of the struct that it stands for, if any.
    pub by_value: Vec<Option<u64>>,
    pub returns_record: bool,
    /// The structs that a caller can reach through the parameters and the result.
    pub records: Vec<RecordKey>,
}

/// A function that is called or named, but has no body in its unit.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Declaration {
    pub sym: Sym,
    pub name: String,
    /// Part of the C implementation, which cannot name the program's globals and functions.
    pub system: bool,
    /// Taken to be the library's or the compiler's, so that it has one definite behaviour.
    pub in_library: bool,
    /// Declared `const` or `pure`: it writes nothing.
    pub pure: bool,
    /// For each argument of a call in the core language, whether it points to something `const`.
    pub read_only: Vec<bool>,
    pub records: Vec<RecordKey>,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Constant {
    Int(i128),
    /// The bits of an `f64`.
    Float(u64),
    Addr(Object, i64),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct InitCell {
    /// Offset and width count bits.
    pub offset: u64,
    pub width: u64,
    pub value: Constant,
}

/// The first contents of a global. What it does not mention is zero.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub enum Init {
    /// Sorted and disjoint.
    Cells(Vec<InitCell>),
    Text(Vec<u8>),
}

/// A variable with static storage, or a string literal.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Global {
    pub sym: Sym,
    pub name: String,
    pub bytes: Option<u64>,
    /// `None` where it is only declared.
    pub init: Option<Init>,
    /// Defined without an initialiser, so that another unit's definition may be the same object.
    pub tentative: bool,
    pub external: bool,
    pub constant: bool,
    /// Declared by a system header, so the library may change it.
    pub system: bool,
    pub has_fields: bool,
    /// Whether a pointer of unknown origin can point into it. Linking decides.
    pub escapes: bool,
    /// Objects whose address is in the initialiser in a form that was not modelled.
    pub mentions: Vec<Object>,
    pub records: Vec<RecordKey>,
}

/// One translation unit, lowered.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Unit {
    pub file: String,
    pub target: Target,
    pub functions: Vec<Function>,
    pub declarations: Vec<Declaration>,
    pub globals: Vec<Global>,
    pub contracts: Vec<(Sym, Contract, ContractSource)>,
    pub definitions: Vec<(Sym, Definition, Span)>,
    pub layouts: Layouts,
    pub handles: Handles,
    pub interface: Interface,
    /// The `#define`s that have a `wraps` annotation.
    pub wrapping_macros: Vec<Span>,
    pub shapes: Shapes,
    pub naming: Naming,
    pub field_names: Vec<(Alias, String)>,
    /// Functions that skipped code may call with any arguments.
    pub unseen_callees: BTreeSet<Sym>,
    /// Whether nothing could be read of the file.
    pub failed: bool,
    /// The names in side files that this unit declares.
    pub side_matches: BTreeSet<String>,
    /// The project's own files that went into the unit.
    pub sources: Vec<String>,
    pub problems: Vec<Problem>,
}

impl Unit {
    pub fn failed(file: &str, problem: Problem) -> Unit {
        Unit { file: file.to_owned(), failed: true, problems: vec![problem], ..Unit::default() }
    }
}

impl Function {
    pub fn is_main(&self) -> bool {
        self.external && self.name == "main"
    }
}

impl Global {
    /// The objects whose addresses its initialiser holds.
    pub fn references(&self) -> impl Iterator<Item = Object> + '_ {
        let cells = if let Some(Init::Cells(cells)) = &self.init { cells.as_slice() } else { &[] };
        let addresses = cells
            .iter()
            .filter_map(|cell| if let Constant::Addr(object, _) = cell.value { Some(object) } else { None });
        addresses.chain(self.mentions.iter().copied())
    }

    /// A definition then starts with a value that no proof knows and no witness may choose.
    pub fn forget_first_value(&mut self) {
        if self.init.is_some() {
            self.mentions = self.references().collect();
            let whole = InitCell { offset: 0, width: WIDER_THAN_ANY_OBJECT, value: Constant::Unknown };
            self.init = Some(Init::Cells(vec![whole]));
            self.constant = false;
        }
    }
}

impl Init {
    /// The cells that overlap the given bits.
    pub fn overlapping(cells: &[InitCell], offset: u64, width: u64) -> &[InitCell] {
        let first = cells.partition_point(|cell| cell.offset + cell.width <= offset);
        let count = cells[first..].partition_point(|cell| cell.offset < offset + width);
        &cells[first..first + count]
    }

    /// The first value of the scalar at a byte offset, if it was initialised in that shape.
    pub fn read(&self, offset: u64, access: Access) -> Constant {
        let offset = offset * 8 + u64::from(access.shift);
        let width = u64::from(access.width);
        let value = match self {
            Init::Text(text) if width == 8 && offset.is_multiple_of(8) => {
                Constant::Int(text.get((offset / 8) as usize).copied().unwrap_or(0).into())
            }
            Init::Text(_) => Constant::Unknown,
            Init::Cells(cells) => match Init::overlapping(cells, offset, width) {
                [] => Constant::Int(0),
                [cell] if cell.offset == offset && cell.width == width => cell.value,
                _ => Constant::Unknown,
            },
        };
        match (value, access.ty) {
            (Constant::Int(value), Scalar::Int(ty)) if ty.limits().is_some() || value >= 0 => {
                Constant::Int(ty.wrap(value))
            }
            (Constant::Int(0), Scalar::Float(_)) => Constant::Float(0),
            (Constant::Int(0..) | Constant::Addr(..), Scalar::Pointer) | (Constant::Float(_), Scalar::Float(_)) => {
                value
            }
            _ => Constant::Unknown,
        }
    }
}
