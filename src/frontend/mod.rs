//! The only user of libclang, and the only `unsafe` code. It hands on an owned, typed tree.

// libclang's constants keep their C names.
#![allow(non_upper_case_globals, unsafe_code)]

mod assembly;
pub mod ast;
mod attributes;
mod clang;
mod declarations;
mod expressions;
mod interface;
mod library;
pub mod local_names;
mod locations;
mod names;
mod read_types;
mod statements;
pub mod stock;
mod streams;
mod symbols;
mod type_attributes;
pub mod types;
mod variable_sizes;

pub use library::prepare_environment;

use crate::source::{Problem, Span, from_utf16};
use ast::{Extent, FunctionId, TranslationUnit, VarId};
use clang::{Cursor, Parsed};
use rustc_hash::FxHashMap;
use types::TypeId;

/// Expressions and statements may nest this deep. A chain like `a + b + c` nests once a term.
pub const NESTING_LIMIT: u32 = 50_000;

pub struct Request<'a> {
    pub path: &'a str,
    pub arguments: &'a [String],
    /// The words of side files, which may name things that the unit itself never uses.
    pub wanted_names: &'a [String],
    /// Turns a path that clang found into the one to report.
    pub display_path: &'a dyn Fn(&str) -> String,
}

/// Turns one parsed unit into our tree.
struct Reader<'u> {
    parsed: &'u Parsed,
    unit: TranslationUnit,
    files: FxHashMap<clang::File<'u>, ast::FileId>,
    types: FxHashMap<usize, TypeId>,
    records: FxHashMap<usize, u32>,
    variables: FxHashMap<usize, VarId>,
    functions: FxHashMap<usize, FunctionId>,
    /// The uses of macros in the project's files, in order.
    expansions: Vec<(Extent, Cursor<'u>)>,
    top_level: Vec<Cursor<'u>>,
    errors: Vec<(Extent, String)>,
    dropped: attributes::Dropped,
    symbols: symbols::Symbols<'u>,
    assembly: assembly::Assembly,
    /// Definitions that are still to be read.
    queue: Vec<(FunctionId, Cursor<'u>)>,
    /// Whether annotations have to be matched to declarations and statements.
    annotated: bool,
    current: statements::Current<'u>,
}

/// Fails only if nothing can be read. Errors in the C text are problems of the unit.
pub fn parse(request: &Request) -> Result<TranslationUnit, Problem> {
    let resource_dir = library::load()?;
    let failure = |message: String| Problem::error(Span::whole(request.path), message);
    let bytes = std::fs::read(request.path).map_err(|error| failure(format!("cannot read this file: {error}")))?;
    let mut replaced: Vec<_> = from_utf16(&bytes).map(|bytes| (request.path.to_owned(), bytes)).into_iter().collect();
    replaced.extend(stock::files(request.arguments));
    let mut arguments = vec!["-xc".to_owned(), "-fbracket-depth=2048".to_owned()];
    // glibc then declares `isdigit` and its kin as functions, whose contracts say more than its tables.
    arguments.push("-D__NO_CTYPE".to_owned());
    arguments.extend(resource_dir.map(|dir| format!("-resource-dir={}", dir.display())));
    arguments.extend(request.arguments.iter().filter(|flag| !matches!(flag.as_str(), "-w" | "--no-warnings")).cloned());
    // Old C needs the warnings that clang promotes to errors turned off.
    arguments.extend(["-Wno-everything", "-ferror-limit=0", "-fno-spell-checking"].map(String::from));
    for warning in attributes::WARNINGS {
        arguments.push(warning.to_owned());
        arguments.push(warning.replacen("-W", "-Wno-error=", 1));
    }
    loop {
        let parsed = Parsed::new(request.path, &arguments, &replaced).map_err(failure)?;
        let wide_header = parsed.errors().iter().find_map(|(_, message)| {
            let path = message.split_once("byte order mark detected in '")?.1.rsplit_once('\'')?.0;
            let is_new = replaced.iter().all(|(known, _)| known != path);
            Some((path.to_owned(), from_utf16(&std::fs::read(path).ok()?)?)).filter(|_| is_new)
        });
        match wide_header {
            Some(header) => replaced.push(header),
            None => return Ok(Reader::new(&parsed, request).read(request)),
        }
    }
}

impl<'u> Reader<'u> {
    fn new(parsed: &'u Parsed, request: &Request) -> Reader<'u> {
        let is_on = |on: &[&str], off: &[&str]| {
            let last =
                request.arguments.iter().map(String::as_str).rfind(|flag| on.contains(flag) || off.contains(flag));
            last.is_some_and(|flag| on.contains(&flag))
        };
        let mut unit = TranslationUnit { name: request.path.to_owned(), ..TranslationUnit::default() };
        unit.signed_wraps = is_on(&["-fwrapv", "-fno-strict-overflow"], &["-fno-wrapv", "-fstrict-overflow"]);
        unit.types.no_strict_aliasing = is_on(&["-fno-strict-aliasing"], &["-fstrict-aliasing"]);
        unit.naming.has_common = is_on(&["-fcommon"], &["-fno-common"]);
        Reader {
            parsed,
            unit,
            files: FxHashMap::default(),
            types: FxHashMap::default(),
            records: FxHashMap::default(),
            variables: FxHashMap::default(),
            functions: FxHashMap::default(),
            expansions: Vec::new(),
            top_level: parsed.root().children(),
            errors: Vec::new(),
            dropped: attributes::Dropped::default(),
            symbols: symbols::Symbols::default(),
            assembly: assembly::Assembly::default(),
            queue: Vec::new(),
            annotated: false,
            current: statements::Current::default(),
        }
    }

    fn read(mut self, request: &Request) -> TranslationUnit {
        self.read_files(request);
        self.annotated = !self.unit.comments.is_empty() || !request.wanted_names.is_empty();
        self.read_target();
        self.read_errors();
        self.read_dropped();
        self.read_symbols();
        self.read_declarations();
        if self.annotated {
            self.read_names(request.wanted_names);
        }
        while let Some((function, cursor)) = self.queue.pop() {
            self.read_definition(function, cursor);
        }
        self.resolve_assembly();
        self.find_section_markers();
        self.read_interface();
        self.mark_stream_members();
        self.unit
    }
}
