//! The functions and globals that some roots name, directly or not.

use super::Program;
use crate::core::{Object, Sym};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Reach(FxHashSet<Sym>);

impl Reach {
    pub fn add(&mut self, program: &Program, roots: impl IntoIterator<Item = Sym>) {
        let mut pending: Vec<Sym> = roots.into_iter().collect();
        while let Some(sym) = pending.pop() {
            if !self.0.insert(sym) {
                continue;
            }
            if let Some(&id) = program.index.get(&sym) {
                program.functions[id].body.objects(&mut |object| pending.extend(object.sym()));
            }
            if let Some(global) = program.globals.get(&sym) {
                pending.extend(global.references().filter_map(Object::sym));
            }
        }
    }

    pub fn contains(&self, sym: Sym) -> bool {
        self.0.contains(&sym)
    }

    /// In no particular order.
    pub fn symbols(&self) -> impl Iterator<Item = Sym> {
        self.0.iter().copied()
    }
}
