//! Chooses the calls that a user would make before one to a given public function.

use super::arguments::{Maker, zeroed};
use super::creators::{Creator, Creators, PLAIN_POINTER};
use super::needs::Needs;
use super::{names, success};
use crate::core::{FunctionId, Scalar};
use crate::interp::script::{Argument, Creation, Made, ScriptCall, Success};
use crate::link::{Entry, Program};
use crate::witness::{ManagedState, Targets};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::ops::Range;

/// For each round: which of the suiting creators it uses, and which of the configuring calls, best first.
const CHOICES: [(usize, Range<usize>); 5] = [(0, 0..0), (0, 0..3), (1, 0..3), (0, 3..6), (2, 0..3)];
pub const ROUNDS: usize = CHOICES.len();
/// How many objects a creator may need in turn, as a statement needs a connection.
const DEEPEST_CREATION: u32 = 3;
/// How often a function that adds to its own operands is called before the call that is to fail.
const REPEATS: usize = 2;

pub struct Plan {
    pub calls: Vec<ScriptCall>,
    /// How many of the first calls create what the last needs.
    creators: usize,
}

pub struct Planner<'a> {
    program: &'a Program,
    maker: Maker<'a>,
    needs: Needs,
    public: Vec<FunctionId>,
    entries: Vec<FunctionId>,
}

#[derive(Clone, Default)]
struct Draft<'a> {
    calls: Vec<ScriptCall>,
    /// Each with its kind and the index of its call.
    objects: Vec<(&'a str, usize, Creator)>,
    /// Which of the suiting creators the first object is to have.
    variant: usize,
}

impl Plan {
    pub fn is_single_call(&self) -> bool {
        self.calls.len() == 1
    }

    pub fn creation(&self) -> &[ScriptCall] {
        &self.calls[..self.creators]
    }
}

impl Draft<'_> {
    /// A call may take over a second object, as a list does an item. So no other call gets that one.
    fn keep_first_of_each_kind(&mut self) {
        let mut seen = FxHashSet::default();
        self.objects.retain(|(kind, ..)| seen.insert(*kind));
    }
}

fn can_be_called(program: &Program, id: FunctionId) -> bool {
    let function = &program.functions[id];
    program.api.is_public(id)
        && program.linkage[id].entry == Entry::Free
        && program.analysed(function.sym).is_some()
        && function.name != "main"
        && !function.name.starts_with('_')
        && !function.implicit_entry
        && function.signature.params.len() == function.body.params as usize
}

impl<'a> Planner<'a> {
    /// `cycles` lists the call graph's strongly connected parts, callees first.
    pub fn new(
        program: &'a Program,
        state: &'a ManagedState,
        cycles: &[Vec<FunctionId>],
        targets: &Targets,
    ) -> Planner<'a> {
        let mut public: Vec<FunctionId> = program.functions.keys().filter(|id| can_be_called(program, *id)).collect();
        // Each unit has its own copy of an inline function.
        public.sort_by_key(|id| &program.functions[*id].name);
        public.dedup_by_key(|id| &program.functions[*id].name);
        let needs = Needs::find(program, cycles, targets);
        let mut entries = public.clone();
        entries.retain(|id| targets.leads_to_wanted[*id]);
        entries.sort_by_cached_key(|id| (targets.wanted[*id].is_clear(), needs.breadth(*id)));
        let maker = Maker::new(program, state, Creators::find(program, &public));
        Planner { program, maker, needs, public, entries }
    }

    /// The public functions that lead to wanted checks, the most promising first.
    pub fn entries(&self) -> &[FunctionId] {
        &self.entries
    }

    /// `None` if a user cannot make the arguments, or the round has nothing new to try.
    pub fn plan(&self, entry: FunctionId, round: usize) -> Option<Plan> {
        let (variant, ref chosen) = CHOICES[round];
        let mut draft = Draft { variant, ..Draft::default() };
        self.set_up_globals(&mut draft, entry);
        let creation = self.maker.creators.makes(entry).map(|(_, creator)| creator.creation);
        let last = self.call(&mut draft, entry, creation, 0)?;
        let creators = draft.calls.len();
        if draft.variant > 0 {
            return None;
        }
        let mut configuring = self.configurers(&draft, entry);
        configuring.truncate(chosen.end);
        if variant == 0 && !chosen.is_empty() && configuring.len() <= chosen.start {
            return None;
        }
        if chosen.start == 0 && configuring.contains(&entry) {
            configuring.retain(|function| *function != entry);
            configuring.splice(0..0, [entry; REPEATS]);
        }
        // The best comes last, so that no other undoes its work.
        for &function in configuring.iter().skip(chosen.start).rev() {
            draft.keep_first_of_each_kind();
            let Some(call) = self.call(&mut draft, function, None, 0) else { continue };
            let is_signed = matches!(self.program.functions[function].body.result, Some(Scalar::Int(ty)) if ty.signed);
            let success = if is_signed { Success::NotNegative } else { Success::Always };
            draft.calls.push(ScriptCall { success, is_optional: true, ..call });
        }
        draft.calls.push(ScriptCall { creates: None, ..last });
        Some(Plan { calls: draft.calls, creators })
    }

    /// A library that keeps its state in globals has a function to call first.
    fn set_up_globals(&self, draft: &mut Draft<'a>, entry: FunctionId) {
        let rank = |id: FunctionId| names::setting_up_rank(&self.program.functions[id].name);
        let is_set_up = |&id: &FunctionId| {
            rank(id).is_some()
                && self.maker.creators.makes(id).is_none()
                && self.kinds(id).is_empty()
                && (id == entry || self.needs.shares_global(id, entry))
        };
        let first = self.public.iter().copied().filter(is_set_up).min_by_key(|id| (rank(*id), *id != entry));
        if let Some(function) = first.filter(|function| *function != entry)
            && let Some(call) = self.call(draft, function, None, 0)
        {
            draft.calls.push(ScriptCall { success: success::of_creator(self.program, function), ..call });
        }
    }

    /// The kinds of the library's objects that a function takes.
    fn kinds(&self, function: FunctionId) -> Vec<&'a str> {
        let signature = &self.program.functions[function].signature;
        let params = signature.params.iter().enumerate().skip(signature.returns_record.into());
        params.filter_map(|(index, ty)| self.maker.creators.kind(ty, index)).collect()
    }

    /// The functions that a user may call on the draft's objects and that write what the entry reads, best first.
    fn configurers(&self, draft: &Draft<'a>, entry: FunctionId) -> Vec<FunctionId> {
        let creators = &self.maker.creators;
        let mut scored = Vec::new();
        for &function in &self.public {
            let score = self.needs.score(function, entry);
            let is_called = draft.calls.iter().any(|call| call.function == self.program.functions[function].sym);
            if score == 0 || is_called || names::tears_down(&self.program.functions[function].name) {
                continue;
            }
            let kinds = self.kinds(function);
            let mut shared = draft.objects.iter().filter(|(kind, ..)| kinds.contains(kind)).peekable();
            let is_related = shared.peek().is_some() || kinds.is_empty() && self.needs.shares_global(function, entry);
            let suits =
                shared.all(|(kind, _, creator)| creators.suiting(self.program, kind, function).contains(creator));
            if is_related && suits && creators.makes(function).is_none() {
                // A function that takes only objects mostly puts back first values.
                let takes_values = kinds.len() < self.program.functions[function].signature.params.len();
                scored.push((Reverse((takes_values, score)), function));
            }
        }
        scored.sort_by_key(|(score, _)| *score);
        scored.into_iter().map(|(_, function)| function).collect()
    }

    /// Adds the calls that create its objects to the draft, but not the call itself.
    fn call(&self, draft: &mut Draft<'a>, id: FunctionId, creates: Option<Creation>, depth: u32) -> Option<ScriptCall> {
        let function = &self.program.functions[id];
        let mut extended = draft.clone();
        let mut arguments: Vec<Argument> = Vec::new();
        let mut passed = Vec::new();
        for (index, ty) in function.signature.params.iter().enumerate() {
            let name = function.body.vars[index].name.clone().unwrap_or_default();
            let made = if index == 0 && function.signature.returns_record {
                zeroed(ty)?
            } else if creates == Some(Creation::Argument(index)) {
                self.maker.fresh_struct(ty.pointee()?)?
            } else if let Some(kind) = self.maker.creators.kind(ty, index) {
                let known = extended.objects.iter().find(|(own, call, _)| *own == kind && !passed.contains(call));
                let call = match known {
                    Some(&(_, call, _)) => call,
                    None => self.create(&mut extended, kind, id, depth)?,
                };
                passed.push(call);
                Made::Object(call)
            } else {
                self.maker.make(&name, ty, arguments.last().map(|before| &before.made), 0)?
            };
            arguments.push(Argument { name, made });
        }
        *draft = extended;
        Some(ScriptCall { function: function.sym, arguments, creates, success: Success::Always, is_optional: false })
    }

    /// Gives the index of the call that it adds.
    fn create(&self, draft: &mut Draft<'a>, kind: &'a str, user: FunctionId, depth: u32) -> Option<usize> {
        if depth >= DEEPEST_CREATION {
            return None;
        }
        let mut creators = self.maker.creators.suiting(self.program, kind, user);
        // Only the fields that both touch show that two functions mean the same by a `void *`.
        creators.retain(|creator| kind != PLAIN_POINTER || self.needs.shares_field(creator.function, user));
        creators.sort_by_key(|creator| {
            (self.kinds(creator.function).len(), self.program.functions[creator.function].body.params)
        });
        let mut to_skip = std::mem::take(&mut draft.variant);
        for creator in creators {
            let mut extended = draft.clone();
            let Some(call) = self.call(&mut extended, creator.function, Some(creator.creation), depth + 1) else {
                continue;
            };
            if to_skip > 0 {
                to_skip -= 1;
                continue;
            }
            *draft = extended;
            draft.objects.push((kind, draft.calls.len(), creator));
            draft.calls.push(ScriptCall { success: success::of_creator(self.program, creator.function), ..call });
            return Some(draft.calls.len() - 1);
        }
        None
    }
}
