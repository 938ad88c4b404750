//! Assumes the invariants of opaque structs, and notes what the code does to them.
//!
//! In each state, the invariants hold of every object but those that it lists as changed. The list is emptied wherever
//! other code could look at an object, and the values at that point go into the outcome. Whoever asked for the run
//! must see that they lie within what was assumed.
//!
//! A field that has not been written is never read, so it may be taken to hold any value. It is taken to satisfy the
//! invariants, and so new memory needs no special care unless it is full of zeros.

use super::{Context, Memory, State, Write};
use crate::core::handles::Whole;
use crate::core::{Access, Alias, BlockId, Call, FunctionId, Instr, RecordKey, Scalar, Sym};
use crate::link::opaque::SealedField;
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::logic::term::Term;
use crate::prover::path::Path;
use crate::verify::facts::Form;

/// The functions of the C library after which no other code can have seen an object.
const UNSEEING: [&str; 15] = [
    "__assert_fail",
    "abort",
    "abs",
    "aligned_alloc",
    "calloc",
    "free",
    "malloc",
    "memcmp",
    "memcpy",
    "memmove",
    "memset",
    "strcmp",
    "strcpy",
    "strdup",
    "strlen",
];

/// The objects whose invariants may be broken for now.
#[derive(Clone, Debug, Default)]
pub struct Unrest {
    changes: Vec<Change>,
    /// While there are changes, an earlier memory in which all objects rested.
    last_rest: Option<Memory>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Change {
    form: Form,
    /// The address of the struct.
    object: Term,
    /// If the struct is new and may be all zeros, the pointer to its allocation, which may be null.
    allocation: Option<Term>,
}

impl Unrest {
    fn is_new(&self, object: Term) -> bool {
        self.changes.iter().any(|change| change.object == object && change.allocation.is_some())
    }

    fn rest_before(&self, now: Memory) -> Option<Memory> {
        if self.changes.is_empty() { Some(now) } else { self.last_rest }
    }
}

fn byte_offset(field: Alias) -> i128 {
    if let Alias::Field(_, bits) = field { (bits / 8).into() } else { 0 }
}

/// Loads and stores.
impl<'p> Context<'p> {
    fn sealed(&self, field: Alias) -> Option<&'p SealedField> {
        self.knowledge.objects.as_ref()?;
        self.program.opaque.fields.get(&field)
    }

    /// Contracts write and own memory in ways of their own, which are not followed here.
    fn follows_objects(&self) -> bool {
        !self.is_specified() && !self.owns_heap()
    }

    /// Whether only stores that name the field, and writes of whole structs, can change what the access reads.
    pub(super) fn is_sealed(&self, access: Access) -> bool {
        self.sealed(access.alias).is_some() && self.follows_objects()
    }

    /// The range of a form that is still of interest.
    fn candidate(&self, form: Form) -> Option<Range> {
        self.knowledge.objects.as_ref()?.get(&form).copied()
    }

    pub(super) fn invariant(&self, form: Form) -> Option<Range> {
        self.candidate(form).filter(|range| !range.is_empty())
    }

    fn field_value(&mut self, memory: Memory, object: Term, field: Alias) -> Term {
        let addr = self.prover.terms.offset(object, byte_offset(field));
        self.load(memory, addr, self.program.opaque.fields[&field].access)
    }

    fn form_value(&mut self, memory: Memory, object: Term, form: Form) -> Term {
        let value = self.field_value(memory, object, form.field());
        let Form::Difference(_, other) = form else { return value };
        let other = self.field_value(memory, object, other);
        self.prover.terms.sub(value, other)
    }

    fn assume_form(&mut self, state: &mut State, memory: Memory, object: Term, form: Form) {
        let Some(range) = self.invariant(form) else { return };
        let value = self.form_value(memory, object, form);
        if !self.prover.range(state.path, value).within(range)
            && let Ok(path) = self.prover.bound(state.path, &[(value, range)], true)
        {
            state.path = path;
        }
    }

    /// Before an access: the invariants that name the field held when all objects last rested.
    pub(super) fn assume_invariants(&mut self, state: &mut State, addr: Term, access: Access) {
        let Some(sealed) = self.sealed(access.alias) else { return };
        let Some(memory) = state.unrest.rest_before(state.memory) else { return };
        let object = self.prover.terms.offset(addr, -byte_offset(access.alias));
        if state.unrest.is_new(object) {
            return;
        }
        for &other in &sealed.related {
            self.assume_form(state, memory, object, Form::Resting(other));
        }
        for form in Form::at_rest(access.alias, sealed) {
            self.assume_form(state, memory, object, form);
        }
    }

    pub(super) fn before_field_store(&mut self, state: &mut State, addr: Term, access: Access, value: Term) {
        if access.volatile {
            self.rest(state);
        }
        let Some(sealed) = self.sealed(access.alias) else { return };
        self.assume_invariants(state, addr, access);
        self.sight(state.path, Form::Always(access.alias), value);
        let object = self.prover.terms.offset(addr, -byte_offset(access.alias));
        state.unrest.last_rest = state.unrest.rest_before(state.memory);
        for form in Form::at_rest(access.alias, sealed) {
            self.note_change(state, Change { form, object, allocation: None });
        }
    }

    fn note_change(&mut self, state: &mut State, change: Change) {
        if self.candidate(change.form).is_none() {
            return;
        }
        if !self.follows_objects() {
            self.ledger.outcome.sightings.entry(change.form).or_default().insert((NEG_INF, POS_INF));
            return;
        }
        let changes = &mut state.unrest.changes;
        if !changes.iter().any(|known| known.form == change.form && known.object == change.object) {
            changes.push(change);
        }
    }

    /// Notes the values that a form takes here. It works hard only for what would break the candidate.
    fn sight(&mut self, path: Path, form: Form, value: Term) {
        let Some(candidate) = self.candidate(form).filter(|_| !self.is_quiet()) else { return };
        let mut seen = self.prover.range(path, value);
        if candidate.is_empty() || !seen.within(candidate) {
            seen = self.prover.tight(path, value);
        }
        if !candidate.is_empty() {
            for side in [Range::new(candidate.lo, POS_INF), Range::new(NEG_INF, candidate.hi)] {
                let holds = self.prover.terms.within(value, side);
                if !seen.within(side) && self.prover.proves(path, holds) {
                    seen = seen.meet(side);
                }
            }
        }
        if !seen.is_empty() {
            self.ledger.outcome.sightings.entry(form).or_default().insert((seen.lo, seen.hi));
        }
    }
}

/// The places where objects rest.
impl Context<'_> {
    /// From here on, other code may look at any object.
    pub fn rest(&mut self, state: &mut State) {
        for change in std::mem::take(&mut state.unrest.changes) {
            self.sight_change(state, change);
        }
    }

    fn sight_change(&mut self, state: &State, change: Change) {
        if self.is_quiet() {
            return;
        }
        let exists = change.allocation.map_or(Term::TRUE, |pointer| self.prover.terms.is_nonzero(pointer));
        if let Ok(path) = self.prover.assume(state.path, exists) {
            let value = self.form_value(state.memory, change.object, change.form);
            self.sight(path, change.form, value);
        }
    }

    pub(super) fn rest_if_loop_head(&mut self, block: BlockId, state: &mut State) {
        if !state.unrest.changes.is_empty() && self.program.linkage[self.function()].loop_effects.contains_key(&block) {
            self.rest(state);
        }
    }

    /// Leaves the states with the same changes. An object that one of them has not changed may not exist in it.
    pub(super) fn align_unrest(&mut self, states: &mut [State]) {
        if states.iter().all(|state| state.unrest.changes.is_empty()) {
            return;
        }
        let mut shared = states[0].unrest.changes.clone();
        let mut last_rest = states[0].unrest.last_rest;
        for state in states.iter() {
            let is_null = |cx: &mut Self, pointer| cx.prover.range(state.path, pointer).value() == Some(0);
            shared.retain(|change| state.unrest.changes.contains(change));
            shared.retain(|change| !change.allocation.is_some_and(|pointer| is_null(self, pointer)));
            last_rest = last_rest.filter(|_| state.unrest.last_rest == last_rest);
        }
        for state in states.iter() {
            for &change in state.unrest.changes.iter().filter(|change| !shared.contains(change)) {
                self.sight_change(state, change);
                // It would no longer be known as new.
                last_rest = last_rest.filter(|_| change.allocation.is_none());
            }
        }
        for state in states {
            state.unrest = Unrest { changes: shared.clone(), last_rest };
        }
    }

    /// For an instruction that is no load, store or call.
    pub fn rest_before(&mut self, state: &mut State, instr: &Instr) {
        if state.unrest.changes.is_empty() {
            return;
        }
        match instr {
            Instr::Copy { to, from, bytes } => {
                if let Ok(to) = self.value(state, to)
                    && let Ok(from) = self.value(state, from)
                {
                    self.forget_overwritten(state, to, from, *bytes);
                }
                self.rest(state);
            }
            Instr::Clobber(..) => self.rest(state),
            _ => {}
        }
    }

    /// What a new object holds does not matter if a copy of an older one replaces it.
    fn forget_overwritten(&self, state: &mut State, to: Term, from: Term, bytes: u64) {
        let terms = &self.prover.terms;
        let Some(source) = terms.base(from) else { return };
        state.unrest.changes.retain(|change| {
            let is_younger = change.allocation.is_some_and(|it| terms.info(it).birth > terms.info(source).birth);
            let start = terms.distance(change.object, to).filter(|start| *start >= 0);
            let is_covered = |field: Alias| start.is_some_and(|start| start + byte_offset(field) < bytes.into());
            let last = if let Form::Difference(_, later) = change.form { later } else { change.form.field() };
            !(is_younger && is_covered(last))
        });
    }

    fn library_name(&self, sym: Sym) -> Option<&str> {
        let name = self.program.name(sym);
        self.program.is_system(sym).then(|| name.strip_prefix("__builtin_").unwrap_or(name))
    }

    /// Whether a call runs only code that this run follows, or that looks at no object.
    fn hides_unrest(&self, sym: Sym) -> bool {
        match self.program.analysed(sym) {
            Some(callee) => self.knowledge.profiles[callee].is_inlined && !self.is_verified_at_rest(callee),
            None => self.library_name(sym).is_some_and(|name| UNSEEING.contains(&name)),
        }
    }

    /// An entry's checks are judged in its own run alone, which assumes the invariants, and not where it is inlined.
    fn is_verified_at_rest(&self, function: FunctionId) -> bool {
        self.knowledge.always_takes_anything(function)
            && !self.knowledge.inputs[function].sealed.is_empty()
            && !self.program.functions[function].body.checks.is_empty()
    }

    /// Gives a memory in which all objects rested, for `after_call`.
    pub fn before_call(&mut self, state: &mut State, call: &Call, arguments: &[Term]) -> Option<Memory> {
        if state.unrest.changes.is_empty() {
            return Some(state.memory);
        }
        match (call.whole, arguments) {
            (Some(Whole::Copies(_, bytes)), &[to, from, ..]) => {
                self.forget_overwritten(state, to, from, bytes);
                self.rest(state);
            }
            (_, &[block]) if call.direct().is_some_and(|sym| self.library_name(sym) == Some("free")) => {
                let terms = &self.prover.terms;
                state.unrest.changes.retain(|change| terms.distance(change.object, block).is_none());
            }
            _ if call.known_targets().is_some_and(|targets| targets.iter().all(|sym| self.hides_unrest(*sym))) => {}
            _ => self.rest(state),
        }
        state.unrest.rest_before(state.memory)
    }

    /// Makes the write of a call that fills whole structs, since what it writes as bytes misses sealed fields.
    pub fn after_call(
        &mut self,
        state: &mut State,
        call: &Call,
        arguments: &[Term],
        result: &mut Option<Term>,
        last_rest: Option<Memory>,
    ) {
        if self.knowledge.objects.is_none() {
            return;
        }
        match (call.whole, arguments) {
            (Some(Whole::Copies(_, bytes)), &[to, ..]) if self.follows_objects() => {
                // The call may have moved the source itself.
                let from = self.fresh(state, Scalar::Pointer);
                let area = self.area(to, bytes, Access::BYTE);
                state.memory = self.write(state.memory, Write::Copy(area, from));
            }
            (Some(Whole::Clears(record, bytes)), &[to, ..]) => {
                if self.follows_objects() {
                    let area = self.area(to, bytes, Access::BYTE);
                    state.memory = self.write(state.memory, Write::Zero(area));
                }
                state.unrest.last_rest = last_rest;
                self.change_all(state, record, to, None);
            }
            (Some(Whole::Makes(record, _)), _) => {
                let pointer = result.unwrap_or_else(|| self.fresh(state, Scalar::Pointer));
                *result = Some(pointer);
                // Any other function may give out zeros without seeming to write them.
                let mut targets = call.known_targets().into_iter().flatten();
                let writes_zeros = targets.all(|sym| self.library_name(*sym) == Some("calloc"));
                state.unrest.last_rest = last_rest.filter(|_| writes_zeros);
                self.change_all(state, record, pointer, Some(pointer));
            }
            _ => {}
        }
    }

    fn change_all(&mut self, state: &mut State, record: RecordKey, start: Term, allocation: Option<Term>) {
        let opaque = &self.program.opaque;
        for &(field, offset) in opaque.parts(record) {
            let object = self.prover.terms.offset(start, offset.into());
            for form in Form::at_rest(field, &opaque.fields[&field]) {
                self.note_change(state, Change { form, object, allocation });
            }
        }
    }
}
