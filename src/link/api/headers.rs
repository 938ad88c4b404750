//! Finds a library's public headers, and the functions that they offer.

use super::{Api, Layout, Users};
use crate::core::interface::FileInterface;
use crate::core::{ByFunction, Function, FunctionId};
use crate::link::Program;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A header or folder with one of these words in its name is not meant for users.
const PRIVATE_WORDS: [&str; 4] = ["impl", "internal", "priv", "private"];

const MOST_LEFTOVERS: usize = 2;

fn is_header(path: &str) -> bool {
    Path::new(path).extension().is_some_and(|extension| extension == "h")
}

fn files(program: &Program) -> impl Iterator<Item = &FileInterface> {
    program.interfaces.iter().flat_map(|interface| &interface.files)
}

pub(super) fn has_inline_code(program: &Program) -> bool {
    program.functions.iter().any(|function| !function.system && is_header(&function.span.file))
}

fn hidden_names(program: &Program) -> FxHashSet<&str> {
    let external = || files(program).flat_map(|file| &file.functions).filter(|function| function.is_external);
    // Some targets hide every function by default, which says nothing about any one of them.
    if external().all(|function| function.is_hidden) {
        return FxHashSet::default();
    }
    external().filter(|function| function.is_hidden).map(|function| function.name.as_str()).collect()
}

/// For each header, the defined functions that it lets those who include it call.
pub(super) fn offers(program: &Program) -> BTreeMap<&str, BTreeSet<FunctionId>> {
    let hidden = hidden_names(program);
    let mut offers: BTreeMap<&str, BTreeSet<FunctionId>> = BTreeMap::new();
    let mut external: FxHashMap<&str, Vec<FunctionId>> = FxHashMap::default();
    for (id, function) in program.functions.iter_enumerated().filter(|(_, function)| !function.system) {
        if function.external && !hidden.contains(function.name.as_str()) {
            external.entry(&function.name).or_default().push(id);
        } else if !function.external && function.inline && is_header(&function.span.file) {
            offers.entry(&function.span.file).or_default().insert(id);
        }
    }
    for file in files(program).filter(|file| is_header(&file.path)) {
        let offered = offers.entry(&file.path).or_default();
        for declared in file.functions.iter().filter(|declared| declared.is_external) {
            offered.extend(external.get(declared.name.as_str()).into_iter().flatten());
        }
    }
    offers
}

pub(super) fn find(program: &Program, api: &Api, users: &Users, layout: &Layout) -> BTreeSet<String> {
    let offers = offers(program);
    let is_excluded = |path: &str| layout.excluded.as_ref().is_some_and(|is_excluded| is_excluded(path));
    let may_be_public = |path: &str| !api.clients.contains(path) && !is_named_private(path) && !is_excluded(path);
    let candidates = || offers.iter().filter(|(path, _)| may_be_public(path));
    let offering = |is_for_users: &dyn Fn(&Function) -> bool| -> Vec<&str> {
        let is_offered =
            |id: &FunctionId| !api.is_client(&program.functions[*id]) && is_for_users(&program.functions[*id]);
        candidates().filter(|(_, offered)| offered.iter().any(is_offered)).map(|(path, _)| *path).collect()
    };
    let mut roots: Vec<&str> = Vec::new();
    match &layout.public_headers {
        Some(is_public) => roots.extend(offers.keys().copied().filter(|path| is_public(path))),
        None => {
            roots.extend(candidates().map(|(path, _)| *path).filter(|path| is_under_include(path)));
            roots.extend(offering(&|it| users.is_only_for_clients(it)));
            let with_unused = offering(&|it| it.external && users.is_unused(it));
            for &path in &with_unused {
                let builds_on_another = with_includes(program, vec![path])
                    .iter()
                    .any(|other| other != path && with_unused.contains(&other.as_str()));
                if !builds_on_another || !has_only_leftovers(program, users, &offers[path]) {
                    roots.push(path);
                }
            }
            // Private headers often have inline helpers that happen to be unused, so those are the last resort.
            if roots.is_empty() && !program.functions.iter().any(|it| it.external && !api.is_client(it)) {
                roots = offering(&|it| users.is_unused(it));
            }
        }
    }
    with_includes(program, roots)
}

/// Whether a header's unused functions are so few that they are more likely dead code than a service to users.
fn has_only_leftovers(program: &Program, users: &Users, offered: &BTreeSet<FunctionId>) -> bool {
    let unused = offered.iter().filter(|id| users.is_unused(&program.functions[**id])).count();
    unused <= MOST_LEFTOVERS && 2 * unused <= offered.len()
}

fn is_under_include(path: &str) -> bool {
    Path::new(path).iter().any(|folder| folder == "include")
}

fn is_named_private(path: &str) -> bool {
    // Further up, the folders are not the library's own.
    let mut parts = Path::new(path).iter().rev().take(2).map(|part| part.to_string_lossy().to_lowercase());
    parts.any(|part| part.split(['_', '-', '.']).any(|word| PRIVATE_WORDS.contains(&word)))
}

fn with_includes<'p>(program: &'p Program, mut pending: Vec<&'p str>) -> BTreeSet<String> {
    let mut includes: FxHashMap<&str, BTreeSet<&str>> = FxHashMap::default();
    for file in files(program) {
        includes.entry(&file.path).or_default().extend(file.includes.iter().map(String::as_str));
    }
    let mut found = BTreeSet::new();
    while let Some(path) = pending.pop() {
        if found.insert(path.to_owned()) {
            pending.extend(includes.get(path).into_iter().flatten());
        }
    }
    found
}

pub(super) fn public_functions(program: &Program, api: &Api, users: &Users) -> ByFunction<bool> {
    let mut is_public = program.by_function(false);
    let mut is_in_header = program.by_function(false);
    for (path, offered) in offers(program) {
        for id in offered {
            is_in_header[id] = true;
            is_public[id] |= api.public_headers.contains(path) && !api.is_client(&program.functions[id]);
        }
    }
    let has_header = is_public.iter_enumerated().any(|(id, is_public)| *is_public && program.functions[id].external);
    let hidden = hidden_names(program);
    for (id, function) in program.functions.iter_enumerated() {
        let can_be_linked = function.external && !function.system && !hidden.contains(function.name.as_str());
        // A client that declares a function for itself shows that users can. One that nobody names has no other use.
        let is_for_users = users.is_only_for_clients(function) || (users.is_unused(function) && !is_in_header[id]);
        if can_be_linked && !api.is_client(function) && (!has_header || is_for_users) {
            is_public[id] = true;
        }
    }
    is_public
}
