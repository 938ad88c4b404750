//! Guesses which memory a library manages, so that its users do not fill it as they please.

use super::{Cause, Root};
use crate::core::shapes::{CType, field_of};
use crate::core::{Alias, Body, Expr, Function, Instr, Object, RecordKey, Signature, Sym, Var};
use crate::link::Program;
use rustc_hash::FxHashSet;

/// A function with one of these in its name sets up the structs that it writes.
const CREATING_WORDS: [&str; 10] =
    ["alloc", "begin", "create", "init", "mount", "new", "open", "reset", "setup", "start"];

#[derive(Default)]
pub struct ManagedState {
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
            state.note_stores(program, function);
            state.note_handed_out(program, function);
        }
        state
    }

    fn note_stores(&mut self, program: &Program, function: &Function) {
        let sets_up = sets_up(function);
        let returned = returned_by_calls(&function.body);
        for instr in function.body.instrs() {
            let Instr::Store(place, _) = instr else { continue };
            if let Some(Object::Global(sym)) = place.addr.root() {
                self.written_globals.insert(sym);
            }
            if let Some(field @ Alias::Field(record, _)) = field_of(&program.shapes, place.access, place.within) {
                self.written_fields.insert(field);
                if sets_up || matches!(place.addr.base(), Expr::Var(var) if returned.contains(var)) {
                    self.created.insert(record);
                }
            }
        }
    }

    /// A struct that a function returns by pointer may be all zero, so that no store shows its creation.
    fn note_handed_out(&mut self, program: &Program, function: &Function) {
        let Signature { params, result, .. } = &function.signature;
        let is_given = |record| params.iter().any(|param| param.pointee().and_then(CType::record) == Some(record));
        let stored = params.iter().filter_map(CType::pointee).filter(|_| sets_up(function));
        for pointer in result.iter().chain(stored) {
            if let Some(record) = pointer.pointee().and_then(CType::record)
                && !is_given(record)
                && (sets_up(function) || params.iter().all(|param| param.pointee().is_none()))
            {
                self.created.extend(program.shapes.get(&record).map(|shape| shape.key));
            }
        }
    }

    /// Whether only the library could have put a witness's input where it is.
    pub fn holds(&self, program: &Program, cause: &Cause) -> bool {
        let is_in_managed_global = matches!(cause.root, Root::Global(sym) if self.is_managed_global(program, sym));
        is_in_managed_global || cause.fields.iter().any(|field| self.is_managed(program, *field))
    }

    fn is_managed_global(&self, program: &Program, sym: Sym) -> bool {
        self.written_globals.contains(&sym) || program.api.hides_global(program.name(sym))
    }

    pub(super) fn is_managed(&self, program: &Program, field: Alias) -> bool {
        let Alias::Field(record, _) = field else { return false };
        if record == RecordKey::PUNNED {
            return self.created.contains(&record);
        }
        program.api.hides(record) || self.created.contains(&record) && self.written_fields.contains(&field)
    }
}

fn sets_up(function: &Function) -> bool {
    let name = function.name.to_lowercase();
    CREATING_WORDS.iter().any(|word| name.contains(word))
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
