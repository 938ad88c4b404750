//! Tells a library from its clients, and finds what its users can call.

mod clients;
mod headers;

use super::Program;
use crate::core::{Function, FunctionId, RecordKey, Sym};
use crate::source::Problem;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Tells whether a path is among some that the project has named.
pub type Paths = Arc<dyn Fn(&str) -> bool + Send + Sync>;

/// What the project says in place of the defaults.
#[derive(Clone, Default)]
pub struct Layout {
    pub public_headers: Option<Paths>,
    pub clients: Option<Paths>,
    /// Whether to look for no library at all, so that all entries are alike and their memory is free.
    pub is_ignored: bool,
    /// The files whose unsigned arithmetic is meant to wrap.
    pub wrapping_files: Option<Paths>,
    /// The files that are left out of the report. They are somebody else's, so they offer nothing to users.
    pub excluded: Option<Paths>,
}

#[derive(Debug, Default)]
pub struct Api {
    pub is_ignored: bool,
    /// Whether the code is for others to call. Otherwise it is a program, and the rest is empty.
    pub is_library: bool,
    pub public_headers: BTreeSet<String>,
    /// The files of the tests, examples and tools.
    pub clients: BTreeSet<String>,
    public: FxHashSet<FunctionId>,
    /// The structs that the project defines, but in no public header.
    hidden_records: FxHashSet<RecordKey>,
    /// The variables that the public headers declare.
    public_globals: FxHashSet<String>,
}

/// Who names each function, by a call or by taking its address.
struct Users {
    by_library: FxHashSet<Sym>,
    by_clients: FxHashSet<Sym>,
}

impl Api {
    pub fn is_public(&self, function: FunctionId) -> bool {
        self.public.contains(&function)
    }

    pub fn public_count(&self) -> usize {
        self.public.len()
    }

    pub fn is_client(&self, function: &Function) -> bool {
        self.clients.contains(&*function.span.file)
    }

    /// Whether users cannot name the struct's fields. Without a public header, that is not known of any.
    pub fn hides(&self, record: RecordKey) -> bool {
        self.hidden_records.contains(&record)
    }

    /// The same, for a variable.
    pub fn hides_global(&self, name: &str) -> bool {
        !self.public_headers.is_empty() && !self.public_globals.contains(name)
    }
}

pub(super) fn find(program: &Program, layout: &Layout) -> Api {
    if layout.is_ignored {
        return Api { is_ignored: true, ..Api::default() };
    }
    let mut api = Api { is_library: true, clients: clients::find(program, layout), ..Api::default() };
    let users = Users::find(program, &api);
    let is_described = layout.public_headers.is_some() || layout.clients.is_some();
    if !is_described && clients::is_one_program(program, &users) {
        return Api::default();
    }
    api.public_headers = headers::find(program, &api, &users, layout);
    let is_public = headers::public_functions(program, &api, &users);
    api.public = is_public.iter_enumerated().filter(|(_, is_public)| **is_public).map(|(id, _)| id).collect();
    if !api.public_headers.is_empty() {
        api.hidden_records = hidden_records(program, &api.public_headers);
    }
    for file in program.interfaces.iter().flat_map(|interface| &interface.files) {
        if api.public_headers.contains(&file.path) {
            api.public_globals.extend(file.variables.iter().cloned());
        }
    }
    api
}

/// A pattern that matches nothing would silently leave the library without a public header.
pub(super) fn problem(api: &Api, layout: &Layout) -> Option<Problem> {
    if layout.public_headers.is_none() || layout.is_ignored || !api.public_headers.is_empty() {
        return None;
    }
    let problem = Problem::warning(None, "`api.headers` matches no header that the scanned files include");
    Some(problem.with_help("its patterns start from the folder of overproof.toml".to_owned()))
}

impl Users {
    fn find(program: &Program, api: &Api) -> Users {
        let mut users = Users { by_library: FxHashSet::default(), by_clients: FxHashSet::default() };
        for function in &program.functions {
            let named = if api.is_client(function) { &mut users.by_clients } else { &mut users.by_library };
            function.body.objects(&mut |object| named.extend(object.sym().filter(|sym| *sym != function.sym)));
        }
        for global in program.globals.values() {
            users.by_library.extend(global.references().filter_map(|object| object.sym()));
        }
        users
    }

    fn is_unused(&self, function: &Function) -> bool {
        !self.by_library.contains(&function.sym) && !self.by_clients.contains(&function.sym)
    }

    fn is_only_for_clients(&self, function: &Function) -> bool {
        !self.by_library.contains(&function.sym) && self.by_clients.contains(&function.sym)
    }
}

fn hidden_records(program: &Program, public_headers: &BTreeSet<String>) -> FxHashSet<RecordKey> {
    let mut hidden = FxHashSet::default();
    let mut shown = FxHashSet::default();
    for file in program.interfaces.iter().flat_map(|interface| &interface.files) {
        let records = if public_headers.contains(&file.path) { &mut shown } else { &mut hidden };
        records.extend(&file.records);
    }
    &hidden - &shown
}
