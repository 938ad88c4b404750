//! The objects that a run knows by name or by allocation, and which pointers can lead into them.

use super::frames::FrameId;
use super::{Area, Context};
use crate::core::{Access, Alias, LocalId, Object, Scalar, Sort, Sym};
use crate::logic::range::Range;
use crate::logic::term::Term;
use rustc_hash::FxHashMap;

/// No object reaches this far from a pointer into it.
const BEYOND_ANY_OBJECT: i128 = 1 << 70;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Global(Sym),
    Local(FrameId, LocalId),
    Function(Sym),
    Allocation,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct KnownObject {
    pub origin: Origin,
    pub size: Option<Term>,
    pub escapes: bool,
    pub has_fields: bool,
    /// No older pointer can point into it.
    pub birth: u32,
}

#[derive(Default)]
pub(super) struct Objects {
    /// By the address of their start.
    pub known: FxHashMap<Term, KnownObject>,
    addresses: FxHashMap<Origin, Term>,
    /// For a pointer into an unknown object, a variable for how far from it that object's bytes can lie.
    pub reaches: FxHashMap<Term, Term>,
}

impl Context<'_> {
    pub fn address(&mut self, object: Object) -> Term {
        let origin = match object {
            Object::Global(sym) => Origin::Global(sym),
            Object::Function(sym) => Origin::Function(sym),
            Object::Local(local) => Origin::Local(self.frame_id(), local),
        };
        if let Some(&known) = self.objects.addresses.get(&origin) {
            return known;
        }
        let mut known = KnownObject { origin, size: None, escapes: true, has_fields: true, birth: 0 };
        let mut bytes = None;
        // A weak symbol's address may be null.
        let mut is_defined = false;
        match object {
            Object::Local(local) => {
                let local = &self.body().locals[local.index()];
                bytes = local.bytes;
                is_defined = true;
                known.escapes = local.escapes;
                known.has_fields = local.has_fields;
                known.birth = self.frame_id().0;
            }
            Object::Global(sym) => {
                if let Some(global) = self.program.globals.get(&sym) {
                    bytes = global.bytes;
                    is_defined = global.init.is_some() || global.system;
                    known.escapes = global.escapes;
                    known.has_fields = global.has_fields;
                }
            }
            Object::Function(sym) => {
                is_defined = self.program.index.contains_key(&sym);
                known.has_fields = false;
            }
        }
        let highest = self.range_of(Scalar::Pointer).hi;
        let address = self.prover.terms.var_of(Sort::Pointer, Range::new(is_defined.into(), highest));
        // A pointer that is chosen among addresses is then no older than their objects.
        self.prover.terms.date(address, known.birth);
        known.size = bytes.map(|bytes| self.prover.terms.int(bytes.into()));
        self.objects.known.insert(address, known);
        self.objects.addresses.insert(origin, address);
        address
    }

    pub(super) fn object_starting_at(&self, addr: Term) -> Option<KnownObject> {
        self.objects.known.get(&addr).copied()
    }

    pub(super) fn object_at(&self, addr: Term) -> Option<KnownObject> {
        self.object_starting_at(self.prover.terms.base(addr)?)
    }

    /// Where the object that an address is in comes from, if that is known.
    pub fn origin_of(&self, addr: Term) -> Option<Origin> {
        Some(self.object_at(addr)?.origin)
    }

    /// The function that a pointer is known to be the address of.
    pub fn function_at(&self, pointer: Term) -> Option<Sym> {
        let Origin::Function(sym) = self.object_starting_at(pointer)?.origin else { return None };
        Some(sym)
    }

    pub fn area(&mut self, start: Term, bytes: u64, access: Access) -> Area {
        Area { start, end: self.prover.terms.offset(start, bytes.into()), access }
    }

    /// All of the object that a pointer is in, wherever in it the pointer is.
    pub fn whole_area(&mut self, pointer: Term) -> Area {
        let base = self.prover.terms.base(pointer).unwrap_or(pointer);
        Area {
            start: self.prover.terms.offset(base, -BEYOND_ANY_OBJECT),
            end: self.prover.terms.offset(base, BEYOND_ANY_OBJECT),
            access: Access::BYTE,
        }
    }

    /// Whether the objects and the types rule out that two accesses meet.
    pub(super) fn are_apart(&self, (a, a_access): (Term, Access), (b, b_access): (Term, Access)) -> bool {
        if !a_access.may_alias(b_access) {
            return true;
        }
        if self.prover.terms.base(a) == self.prover.terms.base(b) {
            return false;
        }
        match (self.object_at(a), self.object_at(b)) {
            (Some(_), Some(_)) => true,
            (Some(object), None) => self.is_out_of_reach(object, b, b_access),
            (None, Some(object)) => self.is_out_of_reach(object, a, a_access),
            (None, None) => false,
        }
    }

    /// Whether an access through a pointer of unknown origin cannot land in the object.
    fn is_out_of_reach(&self, object: KnownObject, pointer: Term, access: Access) -> bool {
        let terms = &self.prover.terms;
        let is_older =
            terms.base(pointer).is_some_and(|base| terms.info(base).birth < object.birth && !terms.info(base).open);
        let lacks_the_field = !object.has_fields && matches!(access.alias, Alias::Field(..));
        !object.escapes || is_older || lacks_the_field
    }
}
