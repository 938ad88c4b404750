//! What one write does to the value at one address.

use super::frames::FrameId;
use super::objects::KnownObject;
use super::{Area, Context, Origin, Write};
use crate::core::{Access, Alias, IntType, Scalar};
use crate::link::effects::Effects;
use crate::link::sharing::ErrnoReach;
use crate::logic::term::Term;

pub(super) enum Touch {
    No,
    /// It is this value now.
    Exactly(Term),
    /// Under the condition it is the given value, or else any.
    If(Term, Option<Term>),
    /// It is what the other address held before.
    From(Term),
    Unknown,
}

impl Context<'_> {
    pub(super) fn touch(&mut self, write: &Write, addr: Term, access: Access) -> Touch {
        match write {
            Write::Store(_, stored, _) if stored.alias != access.alias && self.is_sealed(access) => Touch::No,
            Write::Areas(_) if self.is_sealed(access) => Touch::No,
            Write::Store(to, stored, value) => self.touch_store(*to, *stored, *value, addr, access),
            Write::OfBytes(area, from) => {
                // The zeros of an allocation may yet become a struct.
                let is_new = from.is_none() && self.origin_of(area.start) == Some(Origin::Allocation);
                if self.is_sealed(access) && !is_new { Touch::No } else { self.touch_fill(*area, *from, addr, access) }
            }
            Write::Zero(area) => self.touch_fill(*area, None, addr, access),
            Write::Copy(area, from) => self.touch_fill(*area, Some(*from), addr, access),
            Write::Areas(areas) => self.touch_areas(areas, addr, access),
            Write::Effects { effects, frame, within } => {
                self.touch_effects(effects, *frame, within.as_deref(), addr, access)
            }
            Write::Start { .. } | Write::Everything | Write::Join(..) => Touch::Unknown,
        }
    }

    fn overlap(&mut self, area: Area, addr: Term, access: Access) -> Term {
        let is_near = self.prover.terms.distance(addr, area.start).is_some();
        if !is_near && self.are_apart((area.start, area.access), (addr, access)) {
            return Term::FALSE;
        }
        let terms = &mut self.prover.terms;
        let end = terms.offset(addr, access.bytes().into());
        let facts = vec![terms.lt(addr, area.end), terms.lt(area.start, end), terms.lt(area.start, area.end)];
        terms.all(facts)
    }

    fn touch_areas(&mut self, areas: &[Area], addr: Term, access: Access) -> Touch {
        let overlaps = areas.iter().map(|area| self.overlap(*area, addr, access)).collect();
        let overlaps = self.prover.terms.any(overlaps);
        let terms = &self.prover.terms;
        let is_elsewhere = |area: &Area| terms.base(area.start) != terms.base(addr);
        match overlaps {
            Term::FALSE => Touch::No,
            Term::TRUE => Touch::Unknown,
            // Only `\separated` and explicit ranges could tell whether areas of two objects meet.
            _ if !self.is_specified() && areas.iter().any(is_elsewhere) => Touch::Unknown,
            _ => Touch::If(overlaps, None),
        }
    }

    /// For an area that is copied from an address, or else filled with zeros.
    fn touch_fill(&mut self, area: Area, from: Option<Term>, addr: Term, access: Access) -> Touch {
        let overlap = self.overlap(area, addr, access);
        let object = self.object_starting_at(area.start);
        let terms = &mut self.prover.terms;
        // An access that starts in an object which the area fills also ends in it.
        let fills = object.is_some_and(|object| object.size == Some(terms.sub(area.end, area.start)));
        let end = terms.offset(addr, access.bytes().into());
        let is_inside = fills && terms.base(addr) == Some(area.start)
            || terms.le(area.start, addr) == Term::TRUE && terms.le(end, area.end) == Term::TRUE;
        if overlap == Term::FALSE {
            return Touch::No;
        }
        if !is_inside {
            return self.touch_areas(&[area], addr, access);
        }
        let Some(from) = from else { return Touch::Exactly(Term::ZERO) };
        let offset = terms.sub(addr, area.start);
        Touch::From(terms.add(from, offset))
    }

    fn touch_effects(
        &mut self,
        effects: &Effects,
        frame: Option<FrameId>,
        within: Option<&[Area]>,
        addr: Term,
        access: Access,
    ) -> Touch {
        let object = self.object_at(addr);
        let origin = object.map(|object| object.origin);
        let by_name = match origin {
            Some(Origin::Global(sym)) => effects.globals.contains(&sym),
            Some(Origin::Local(own, local)) => frame == Some(own) && effects.locals.contains(&local),
            Some(Origin::Function(_) | Origin::Allocation) => false,
            None => effects.writes_by_name(access),
        };
        // No `assigns` clause limits what happens to the library's own globals.
        if let Some(Origin::Global(sym)) = origin
            && (effects.library || by_name)
            && self.program.globals.get(&sym).is_some_and(|global| global.system)
        {
            return Touch::Unknown;
        }
        if origin.is_none() && self.may_be_errno(effects.errno, addr, access) {
            return Touch::Unknown;
        }
        let by_pointer = match object {
            Some(KnownObject { escapes: false, .. }) => false,
            Some(KnownObject { has_fields: false, .. }) => effects.writes_plain_object(access),
            _ if self.is_sealed(access) => effects.writes_sealed(access.alias),
            _ => effects.writes_through_pointer(access),
        };
        if !by_name && !by_pointer {
            return Touch::No;
        }
        match within {
            Some(areas) if !effects.waits => self.touch_areas(areas, addr, access),
            _ => Touch::Unknown,
        }
    }

    /// For an address of unknown origin.
    fn may_be_errno(&self, reach: ErrnoReach, addr: Term, access: Access) -> bool {
        let bits = self.program.target.int;
        let errno = Access::plain(Scalar::Int(IntType::signed(bits)), bits, Alias::Plain);
        let is_field = matches!(access.alias, Alias::Field(..));
        match reach {
            ErrnoReach::None => false,
            ErrnoReach::IntPointers => {
                let is_element = self.prover.terms.base(addr).is_some_and(|base| base != addr);
                access.ty == errno.ty && !is_field && !is_element
            }
            ErrnoReach::AnyPointer => errno.may_alias(access) && !is_field,
        }
    }

    fn touch_store(&mut self, to: Term, stored: Access, value: Term, addr: Term, access: Access) -> Touch {
        let distance = self.prover.terms.distance(addr, to);
        let is_apart = match distance {
            Some(bytes) => {
                let bits = bytes * 8 + i128::from(access.shift) - i128::from(stored.shift);
                bits >= i128::from(stored.width) || -bits >= i128::from(access.width)
            }
            None => self.are_apart((to, stored), (addr, access)),
        };
        if is_apart {
            return Touch::No;
        }
        // Characters and unions may overlap a value in part. Others are the same object or another.
        let is_typed = |access: Access| matches!(access.alias, Alias::Plain | Alias::Field(..));
        let is_whole_or_nothing = match distance {
            Some(bytes) => bytes == 0,
            None => stored.width == 8 || is_typed(stored) && is_typed(access),
        };
        if !stored.same_shape(access) || !is_whole_or_nothing {
            let area = self.area(to, stored.bytes(), Access::BYTE);
            return if distance.is_some() { Touch::Unknown } else { self.touch_areas(&[area], addr, access) };
        }
        let value = match access.ty.int() {
            Some(ty) if access.ty != stored.ty => self.prover.terms.wrap(ty, value),
            _ => value,
        };
        match self.prover.terms.eq(addr, to) {
            Term::TRUE => Touch::Exactly(value),
            Term::FALSE => Touch::No,
            same => Touch::If(same, Some(value)),
        }
    }
}
