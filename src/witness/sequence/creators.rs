//! Finds the kinds of object that a library makes for its users, and the public functions that make each.

use super::names;
use crate::core::FunctionId;
use crate::core::shapes::{CType, Shape};
use crate::interp::script::Creation;
use crate::link::Program;
use std::collections::BTreeMap;

/// The kind of all handles that hide their type.
pub const PLAIN_POINTER: &str = "void *";

#[derive(Clone, Copy, PartialEq)]
pub struct Creator {
    pub function: FunctionId,
    pub creation: Creation,
    /// Lower for one that more surely makes a whole object.
    rank: usize,
}

/// By the name of the kind.
pub struct Creators<'a>(BTreeMap<&'a str, Vec<Creator>>);

/// The name of the kind of object that a value of this type is or points to.
pub fn kind_of(ty: &CType) -> Option<&str> {
    match &ty.shape {
        Shape::Record(_) => Some(&ty.name),
        Shape::Pointer(target) if target.record().is_some() => Some(&target.name),
        Shape::Pointer(target) if target.shape == Shape::Void => Some(PLAIN_POINTER),
        _ => None,
    }
}

impl<'a> Creators<'a> {
    pub fn find(program: &'a Program, public: &[FunctionId]) -> Creators<'a> {
        let mut creators = Creators(BTreeMap::new());
        for &function in public {
            creators.add_makers(program, function);
        }
        // Of several structs, a function sets up the one that no simpler function does.
        for count in 1..=3 {
            let mut found = Vec::new();
            for &function in public {
                found.extend(creators.as_initialiser(program, function, count));
            }
            for (kind, creator) in found {
                creators.0.entry(kind).or_default().push(creator);
            }
        }
        for all in creators.0.values_mut() {
            let best = all.iter().map(|creator| creator.rank).min();
            all.retain(|creator| Some(creator.rank) == best);
        }
        creators
    }

    /// Notes a function that returns an object, or stores a pointer to one.
    fn add_makers(&mut self, program: &'a Program, function: FunctionId) {
        let name = &program.functions[function].name;
        let signature = &program.functions[function].signature;
        let given = &signature.params[usize::from(signature.returns_record).min(signature.params.len())..];
        let sounds_right = names::setting_up_rank(name).is_some();
        let mut made: Vec<(&CType, Creation)> = Vec::new();
        match &signature.result {
            Some(ty) if signature.returns_record && sounds_right => made.push((ty, Creation::Argument(0))),
            Some(ty) if ty.pointee().is_some_and(|target| !target.is_const) => made.push((ty, Creation::Result)),
            _ => {}
        }
        for (index, param) in signature.params.iter().enumerate() {
            if let Some(target) = param.pointee().filter(|target| target.pointee().is_some() && !target.is_const) {
                made.push((target, Creation::Through(index)));
            }
        }
        for (ty, creation) in made.into_iter().filter(|_| !names::tears_down(name)) {
            let Some(kind) = kind_of(ty) else { continue };
            let is_raw_memory = ty.pointee().is_some_and(|target| target.shape == Shape::Void) && !sounds_right;
            if is_raw_memory || given.iter().any(|param| kind_of(param) == Some(kind) && kind != PLAIN_POINTER) {
                continue;
            }
            // What a function takes from another object is more likely a part of that one.
            let is_getter =
                !sounds_right && given.iter().any(|param| param.pointee().and_then(CType::record).is_some());
            let rank = if is_getter { usize::MAX } else { 0 };
            self.0.entry(kind).or_default().push(Creator { function, creation, rank });
        }
    }

    /// The struct that a function sets up, if it takes `count` that it could.
    fn as_initialiser(&self, program: &'a Program, function: FunctionId, count: usize) -> Option<(&'a str, Creator)> {
        let rank = names::setting_up_rank(&program.functions[function].name)?;
        let mut candidates = Vec::new();
        for (index, param) in program.functions[function].signature.params.iter().enumerate() {
            let Some(target) = param.pointee().filter(|target| !target.is_const) else { continue };
            let Some(shape) = target.record().and_then(|record| program.shapes.get(&record)) else { continue };
            if target.bytes.is_some() && !program.api.hides(shape.key) {
                candidates.push((target.name.as_str(), index));
            }
        }
        if candidates.len() != count || self.0.values().flatten().any(|creator| creator.function == function) {
            return None;
        }
        let is_new = |kind: &str| self.0.get(kind).is_none_or(|known| known.iter().all(|it| it.rank == usize::MAX));
        let (kind, index) = candidates.into_iter().find(|(kind, _)| count == 1 || is_new(kind))?;
        Some((kind, Creator { function, creation: Creation::Argument(index), rank }))
    }

    /// The kind of the parameter at this index, if the library makes such objects.
    pub fn kind(&self, ty: &'a CType, index: usize) -> Option<&'a str> {
        let may_be_handle = index == 0 || !ty.name.contains("void");
        kind_of(ty).filter(|kind| self.0.contains_key(kind) && (*kind != PLAIN_POINTER || may_be_handle))
    }

    pub fn makes(&self, function: FunctionId) -> Option<(&'a str, Creator)> {
        self.0.iter().find_map(|(kind, all)| Some((*kind, *all.iter().find(|it| it.function == function)?)))
    }

    /// One struct may serve two families, as for compressing and expanding. These are the creators of the user's.
    pub fn suiting(&self, program: &Program, kind: &str, user: FunctionId) -> Vec<Creator> {
        let user = &program.functions[user];
        let closeness = |creator: &Creator| {
            let function = &program.functions[creator.function];
            let is_initialiser = matches!(creator.creation, Creation::Argument(_));
            (names::shared_words(&function.name, &user.name), is_initialiser && function.span.file == user.span.file)
        };
        let mut all = self.0.get(kind).cloned().unwrap_or_default();
        let best = all.iter().map(closeness).max();
        all.retain(|creator| Some(closeness(creator)) == best);
        all
    }
}
