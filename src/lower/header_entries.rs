//! Matches the prototypes in side files and in the library's headers to the program's functions.

use super::Lowering;
use super::attachment::Part;
use crate::frontend::ast;
use crate::frontend::types::{Kind, TypeId};
use crate::spec::Error;
use crate::spec::ast::{Item, ItemKind};
use crate::spec::files::{self, Entry, SpecFile};
use crate::spec::resolve::Resolver;

/// Their numbers, and `RAND_MAX`, differ from one library to the next.
const GENERATORS: [&str; 2] = ["rand", "random"];

fn is_glibc(triple: &str) -> bool {
    triple.contains("linux-gnu")
}

/// Any other function of the same name is the project's own.
pub(super) fn is_the_librarys(function: &ast::Function) -> bool {
    function.definition.is_none() && function.external && (function.system || files::is_reserved(&function.name))
}

impl<'a> Lowering<'a> {
    /// The library's contract for a function, if it is the library's.
    pub(super) fn library_part(&mut self, function: &ast::Function) -> Option<Part<'a>> {
        let (file, entry, takes_more) = files::library_entry(&function.name)?;
        if !is_the_librarys(function) {
            return None;
        }
        self.part_from(file, entry, function, Some(takes_more))
    }

    /// The clauses of an entry in a header, with the function's real types where it has a prototype.
    /// `library` tells, for an entry of the library, whether the function may take more arguments.
    pub(super) fn part_from(
        &mut self,
        file: &'a SpecFile,
        entry: &Entry,
        function: &ast::Function,
        library: Option<bool>,
    ) -> Option<Part<'a>> {
        let tree = self.cx.unit;
        let Kind::Function { result, params, .. } = self.cx.types[function.ty].kind.clone() else { return None };
        let defined = function
            .definition
            .as_ref()
            .map(|it| it.params.iter().map(|&param| tree.variable(param).ty).collect::<Vec<_>>());
        let written = file.prototype(entry).map_err(|error| self.report(&file.source, [error])).ok()?;
        let mut resolver = Resolver::new(&mut self.cx, &file.source);
        let mut written_type = |ty: &crate::spec::ast::TypeName| match resolver.c_type(ty, entry.prototype) {
            Err(_) if ty.stars > 0 => Some(resolver.void_pointer()),
            other => other.ok(),
        };
        let written_types: Vec<_> = written.params.iter().map(|param| written_type(param.ty.as_ref()?)).collect();
        let (mut types, result) = match defined.or(params) {
            Some(real) => (real, result),
            None => {
                (written_types.iter().copied().collect::<Option<_>>()?, written_type(&written.result).unwrap_or(result))
            }
        };
        // glibc takes a socket address as a transparent union, which hides the pointer from the contract.
        let mut hides_pointer = false;
        for (real, own) in types.iter_mut().zip(&written_types).filter(|_| library.is_some() && function.system) {
            let is_union = self.cx.types.record(*real).is_some_and(|record| record.is_union);
            if let Some(own) = own.filter(|own| is_union && self.cx.types.pointee(*own).is_some()) {
                *real = own;
                hides_pointer = true;
            }
        }
        let count_fits =
            types.len() == written.params.len() || library == Some(true) && types.len() > written.params.len();
        let is_pointer = |ty: TypeId| self.cx.types.int(ty).is_none();
        let kinds_fit = types.iter().zip(&written_types).all(|(real, own)| {
            own.is_none_or(|own| is_pointer(own) == is_pointer(*real)) && self.cx.types.record(*real).is_none()
        });
        if library.is_some() && !(count_fits && kinds_fit) {
            // The project uses the name for something else.
            return None;
        }
        if !count_fits && !written.params.is_empty() {
            let message = format!(
                "`{}` takes {} parameter{} in the program",
                entry.name,
                types.len(),
                if types.len() == 1 { "" } else { "s" }
            );
            self.report(&file.source, [Error::new(entry.prototype, message)]);
            return None;
        }
        let mut items = Vec::new();
        let mut errors = Vec::new();
        for &body in &entry.annotations {
            let parsed = file.parse(body, &tree.names);
            items.extend(parsed.0);
            errors.extend(parsed.1);
        }
        let clause = |word: &str| Item {
            kind: ItemKind::Trait(word.to_owned(), Vec::new()),
            range: entry.prototype,
            loop_number: None,
        };
        if hides_pointer {
            items.push(clause("overwrites"));
        }
        // A witness may choose only the results of the library that are known to happen.
        let says_what_happens = |item: &Item| matches!(&item.kind, ItemKind::Trait(word, _) if word == "happens");
        let has_other_generator = GENERATORS.contains(&entry.name.as_str()) && !is_glibc(&self.unit.interface.triple);
        if library.is_some() && (has_other_generator || !items.iter().any(says_what_happens)) {
            items.push(clause("loose"));
        }
        let own_names =
            function.definition.iter().flat_map(|it| &it.params).map(|&param| tree.variable(param).name.clone());
        let mut names: Vec<String> = written.params.into_iter().map(|param| param.name).collect();
        names.extend(own_names.skip(names.len()));
        names.resize(types.len(), String::new());
        let is_sound = errors.is_empty();
        self.report(&file.source, errors);
        is_sound.then(|| Part { file: &file.source, items, params: names.into_iter().zip(types).collect(), result })
    }
}
