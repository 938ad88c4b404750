//! Guesses which memory a library manages, so that its users do not fill it as they please.

use crate::core::{Alias, Body, Expr, Function, Instr, Object, RecordKey, Sym, Var};
use crate::link::Program;
use crate::witness::{Cause, Root};
use rustc_hash::FxHashSet;

/// A function with one of these in its name sets up the structs that it writes.
const CREATING_WORDS: [&str; 10] =
    ["alloc", "begin", "create", "init", "mount", "new", "open", "reset", "setup", "start"];

#[derive(Default)]
pub(super) struct ManagedState {
    written_fields: FxHashSet<Alias>,
    written_globals: FxHashSet<Sym>,
    /// The structs that the library allocates, or has a function to set up.
    created: FxHashSet<RecordKey>,
}

impl ManagedState {
    pub fn find(program: &Program) -> ManagedState {
        let mut state = ManagedState::default();
        if program.api.is_ignored {
            return state;
        }
        for function in program.functions.iter().filter(|function| !program.api.is_client(function)) {
            state.note_stores(function);
        }
        state
    }

    fn note_stores(&mut self, function: &Function) {
        let name = function.name.to_lowercase();
        let sets_up = CREATING_WORDS.iter().any(|word| name.contains(word));
        let returned = returned_by_calls(&function.body);
        for instr in function.body.instrs() {
            let Instr::Store(place, _) = instr else { continue };
            if let Some(Object::Global(sym)) = place.addr.root() {
                self.written_globals.insert(sym);
            }
            if let Alias::Field(record, _) = place.access.alias {
                self.written_fields.insert(place.access.alias);
                if sets_up || matches!(place.addr.base(), Expr::Var(var) if returned.contains(var)) {
                    self.created.insert(record);
                }
            }
        }
    }

    /// Whether only the library could have put a witness's input where it is.
    pub fn holds(&self, program: &Program, cause: &Cause) -> bool {
        let is_in_managed_global = matches!(cause.root, Root::Global(sym) if self.written_globals.contains(&sym));
        is_in_managed_global || cause.fields.iter().any(|field| self.is_managed(program, *field))
    }

    fn is_managed(&self, program: &Program, field: Alias) -> bool {
        let Alias::Field(record, _) = field else { return false };
        program.api.hides(record) || self.created.contains(&record) && self.written_fields.contains(&field)
    }
}

/// The registers that hold what a call returned.
fn returned_by_calls(body: &Body) -> FxHashSet<Var> {
    let mut found = FxHashSet::default();
    for instr in body.instrs() {
        match instr {
            Instr::Call(call) => found.extend(call.result),
            Instr::Assign(to, Expr::Var(from)) if found.contains(from) => {
                found.insert(*to);
            }
            _ => {}
        }
    }
    found
}
