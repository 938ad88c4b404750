//! What code that is not analysed may write: the C library, other threads, and the rest of the program.

use super::Program;
use super::effects::Effects;
use crate::core::{Body, Call, Instr, Sym, Traits, Unmodelled, fingerprint};
use std::sync::Arc;

/// A kind of code without a body, by what it may do beyond what a contract lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unlisted {
    /// It sets `errno` and the library's other globals.
    Plain,
    /// It also writes whatever has escaped.
    Overwriting,
    /// It also calls the functions that have escaped.
    CallingBack,
    /// It also lets other threads and contexts run.
    Library,
    /// It also calls external functions by name.
    Outside,
    /// As `Library` if anything else can run or share memory with the program, and otherwise as `Plain`.
    Waiting,
}

impl Unlisted {
    pub const ALL: [Unlisted; 6] = [
        Unlisted::Plain,
        Unlisted::Overwriting,
        Unlisted::CallingBack,
        Unlisted::Library,
        Unlisted::Outside,
        Unlisted::Waiting,
    ];
}

impl Program {
    /// What a bodiless function may write apart from what its contract lists, if anything.
    pub fn unlisted_effects(&self, sym: Sym) -> Option<&Arc<Effects>> {
        Some(self.effects_of(self.unlisted(sym, false)?))
    }

    /// The same for one call, and whether those writes are other code's rather than the callee's own.
    pub fn unlisted_effects_at(&self, body: &Body, call: &Call, sym: Sym) -> Option<(&Arc<Effects>, bool)> {
        let kind = self.unlisted_at(body, call, sym)?;
        Some((self.effects_of(kind), kind == Unlisted::Waiting))
    }

    /// Whether a bodiless function may itself write through, or hand on, pointers that its contract does not list.
    pub(super) fn may_use_any_pointer(&self, sym: Sym) -> bool {
        !matches!(self.unlisted(sym, false), None | Some(Unlisted::Plain | Unlisted::Waiting))
    }

    /// A hash of the unlisted effects of all calls to a function.
    pub fn unlisted_hash(&self, sym: Sym) -> Option<u128> {
        let effects = match self.unlisted(sym, !self.closed)? {
            Unlisted::Plain | Unlisted::Overwriting => fingerprint(&self.unlisted_effects(sym)),
            _ => self.outside_hash,
        };
        Some(fingerprint(&(effects, &self.sharing.hook_globals, self.sharing.has_own_allocator)))
    }

    /// What a call through a pointer to unknown functions may write.
    pub fn indirect_effects(&self) -> &Arc<Effects> {
        self.effects_of(self.indirect())
    }

    pub(super) fn indirect(&self) -> Unlisted {
        if self.closed { Unlisted::Library } else { Unlisted::Outside }
    }

    fn effects_of(&self, kind: Unlisted) -> &Arc<Effects> {
        match kind {
            Unlisted::Plain => &self.sharing.plain,
            Unlisted::Overwriting => &self.sharing.overwriting,
            Unlisted::CallingBack => &self.sharing.calling_back,
            Unlisted::Library => &self.library,
            Unlisted::Outside => &self.outside,
            Unlisted::Waiting => &self.sharing.waiting,
        }
    }

    pub(super) fn unlisted_at(&self, body: &Body, call: &Call, sym: Sym) -> Option<Unlisted> {
        self.unlisted(sym, self.has_foreign_stream(body, call, sym))
    }

    fn unlisted(&self, sym: Sym, has_foreign_stream: bool) -> Option<Unlisted> {
        if self.index.contains_key(&sym) {
            return Some(Unlisted::Outside);
        }
        match self.contract(sym) {
            Some(contract) if contract.traits.calls_back && !contract.library => Some(Unlisted::Library),
            Some(contract) if contract.library || contract.assigns.is_some() => {
                self.by_traits(&contract.traits, has_foreign_stream)
            }
            // Headers call `atoi` pure, though it sets `errno`.
            _ if self.declarations.get(&sym).is_some_and(|declaration| declaration.pure) => Some(Unlisted::Plain),
            _ if self.is_system(sym) => Some(Unlisted::Library),
            _ => Some(Unlisted::Outside),
        }
    }

    fn by_traits(&self, traits: &Traits, has_foreign_stream: bool) -> Option<Unlisted> {
        let reuses = traits.reuses && self.sharing.lends || traits.stream.is_some() && has_foreign_stream;
        let waits = traits.waits || reuses;
        if waits && (traits.calls_back || traits.overwrites) {
            Some(Unlisted::Library)
        } else if waits {
            Some(Unlisted::Waiting)
        } else if traits.calls_back {
            Some(Unlisted::CallingBack)
        } else if traits.overwrites {
            Some(Unlisted::Overwriting)
        } else if traits.quiet {
            None
        } else {
            Some(Unlisted::Plain)
        }
    }
}

impl Instr {
    /// Whether code that is not analysed may run at an instruction that is no call.
    pub fn lets_other_code_run(&self) -> bool {
        matches!(self, Instr::Clobber(None, _) | Instr::Clobber(_, Unmodelled::Atomic))
    }
}
