//! Makes writes, and holds each against the `assigns` clauses in force.

use super::frames::FrameId;
use super::{Area, Context, Origin, State, Write};
use crate::core::{Access, LocalId, Object};
use crate::link::effects::Effects;
use crate::logic::term::Term;
use crate::verify::facts::{CheckKey, Reason, Status};
use std::rc::Rc;
use std::sync::Arc;

/// An `assigns` clause in force.
pub struct Permit {
    pub areas: Rc<[Area]>,
    pub check: CheckKey,
    /// Objects made after this time may be written freely.
    pub birth: u32,
    /// For a loop, its frame and the locals that it declares. Of that frame's locals only these are free.
    pub own_locals: Option<(FrameId, Vec<LocalId>)>,
}

#[derive(Default)]
pub(super) struct Watch {
    permits: Vec<Permit>,
    strays: u32,
}

impl Context<'_> {
    /// Runs something under an `assigns` clause, if there is one.
    pub fn permitting<T>(&mut self, permit: Option<Permit>, run: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.watch.permits.len();
        self.watch.permits.extend(permit);
        let result = run(self);
        self.watch.permits.truncate(depth);
        result
    }

    /// Counts the writes that may have hit heap which the state does not own.
    pub fn strays(&self) -> u32 {
        self.watch.strays
    }

    pub fn note_stray(&mut self) {
        self.watch.strays += 1;
    }

    /// Goes back to an earlier count, for writes that turn out to harm no caller.
    pub fn excuse_strays(&mut self, count: u32) {
        self.watch.strays = count;
    }

    pub fn read(&mut self, state: &mut State, addr: Term, access: Access) -> Term {
        if access.volatile {
            return self.unknown_because(state, access.ty, Reason::Volatile);
        }
        self.assume_invariants(state, addr, access);
        let value = self.peek(state, addr, access);
        self.keep_in_type(state, value, access.ty);
        value
    }

    /// A store that is not known to be to owned heap.
    pub fn store(&mut self, state: &mut State, addr: Term, access: Access, value: Term) {
        self.before_store(state, addr, access, value);
        if self.object_at(addr).is_none() {
            self.note_stray();
        }
        self.disturb(state, Write::Store(addr, access, value));
    }

    /// A store to a cell that the state owns, which can hit no other chunk. The caller updates the cell's own.
    pub fn store_owned(&mut self, state: &mut State, addr: Term, access: Access, value: Term) {
        self.before_store(state, addr, access, value);
        state.memory = self.write(state.memory, Write::Store(addr, access, value));
    }

    fn before_store(&mut self, state: &mut State, addr: Term, access: Access, value: Term) {
        self.before_field_store(state, addr, access, value);
        self.note_store(state, addr, access, value);
        if !self.watch.permits.is_empty() {
            let area = self.area(addr, access.bytes(), access);
            self.check_permits(state, Some(area));
        }
    }

    /// A write of the given areas that is no plain store.
    pub fn overwrite(&mut self, state: &mut State, write: Write, areas: &[Area]) {
        for &area in areas {
            self.note_overwrite(area);
            self.check_permits(state, Some(area));
        }
        if self.owns_outright(state, areas) {
            return self.disturb_within(state, write, areas);
        }
        if areas.iter().any(|area| self.object_at(area.start).is_none()) {
            self.note_stray();
        }
        self.disturb(state, write);
    }

    /// After this the areas may hold anything.
    pub fn scramble(&mut self, state: &mut State, areas: &[Area]) {
        self.overwrite(state, Write::Areas(areas.into()), areas);
    }

    pub fn apply_effects(&mut self, state: &mut State, effects: &Arc<Effects>) {
        if **effects == Effects::default() {
            return;
        }
        if effects.has_pointer_writes() {
            self.note_stray();
            self.check_permits(state, None);
        } else if !self.watch.permits.is_empty() {
            for &sym in &effects.globals {
                let global = self.program.globals.get(&sym);
                if global.is_some_and(|global| global.system) {
                    continue;
                }
                let addr = self.address(Object::Global(sym));
                let area = global.and_then(|global| global.bytes).map(|bytes| self.area(addr, bytes, Access::BYTE));
                self.check_permits(state, area);
            }
        }
        self.disturb(state, Write::of_call(effects.clone()));
    }

    /// Forgets what other threads may have written. An `assigns` clause speaks only of a function's own writes.
    pub fn let_others_run(&mut self, state: &mut State) {
        let effects = self.program.sharing.waiting.clone();
        if effects.has_pointer_writes() {
            self.note_stray();
        }
        self.disturb(state, Write::of_call(effects));
    }

    /// Checks a write, to an area or to who knows where, against the `assigns` clauses in force.
    pub fn check_permits(&mut self, state: &State, area: Option<Area>) {
        for index in 0..self.watch.permits.len() {
            let permit = &self.watch.permits[index];
            let key = permit.check;
            let is_free = area.is_some_and(|area| self.is_free_to_write(permit, area));
            // Like a loop's other clauses, its `assigns` is checked up to a permitted overflow.
            let is_excused = self.in_ioc() && permit.own_locals.is_some();
            if is_free || is_excused || !self.is_worth_proving(key) {
                continue;
            }
            let allowed = permit.areas.clone();
            let is_allowed = match area {
                Some(area) => self.lies_in(area, &allowed),
                None => Term::FALSE,
            };
            let holds = self.prover.proves(state.path, is_allowed);
            self.record(key, Status::proved_unless_missing(holds, "a write lies within the clause"));
        }
    }

    fn is_free_to_write(&self, permit: &Permit, area: Area) -> bool {
        let Some(object) = self.object_at(area.start) else { return false };
        match (object.origin, &permit.own_locals) {
            (Origin::Global(sym), _) => self.program.globals.get(&sym).is_some_and(|global| global.system),
            (Origin::Local(frame, local), Some((own_frame, own))) if frame == *own_frame => own.contains(&local),
            _ => object.birth > permit.birth,
        }
    }
}
