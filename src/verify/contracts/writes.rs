//! What a call to a function with a contract writes.

use super::bodies::result_area;
use super::calls::ContractCall;
use crate::core::{Access, Alias, CheckId, Scalar};
use crate::link::effects::Effects;
use crate::link::formats::{self, Scanned};
use crate::logic::term::Term;
use crate::verify::facts::KEEPS_FRAME;
use crate::verify::symbolic::{Area, Env, State, Write};
use std::sync::Arc;

impl<'p> ContractCall<'_, 'p> {
    fn is_bodiless(&self) -> bool {
        !self.cx.program.index.contains_key(&self.callee)
    }

    /// Whether the callee keeps a promise about its writes. A body was held to it only where a normal case covers the call.
    fn keeps(&mut self, check: Option<CheckId>, is_covered: bool) -> bool {
        let is_verified = self.cx.program.analysed(self.callee).is_some() && is_covered;
        self.is_bodiless() || is_verified && self.cx.trust(check.map(|check| (self.callee, check)))
    }

    pub(super) fn write_by_contract(&mut self, state: &mut State, env: &mut Env<'p>, is_covered: bool) {
        let program = self.cx.program;
        let mut waits = false;
        let effects = match program.analysed(self.callee) {
            Some(callee) => Some(&program.linkage[callee].effects),
            None => match program.unlisted_effects_at(self.cx.body(), self.call, self.callee) {
                Some((effects, false)) => Some(effects),
                Some((_, true)) => {
                    waits = true;
                    None
                }
                None => None,
            },
        };
        let areas = match &self.contract.assigns {
            Some(assigns) if self.keeps(assigns.check, is_covered) => Some(self.cx.assigned_areas(env, assigns)),
            _ => None,
        };
        if waits {
            self.cx.let_others_run(state);
        }
        let keeps_frame = self.contract.has_heap() && is_covered && self.keeps(Some(KEEPS_FRAME), is_covered);
        if !keeps_frame {
            return self.write(state, areas, effects);
        }
        let frame = std::mem::take(&mut state.chunks);
        let strays = self.cx.strays();
        self.write(state, areas, effects);
        state.chunks = frame;
        self.cx.excuse_strays(strays);
        // What the callee writes by name may still be in the caller's part of the heap.
        if let Some(effects) = effects {
            self.cx.disturb_chunks(state, &Write::of_call(Arc::new(effects.by_name_only())));
        }
    }

    fn write(&mut self, state: &mut State, areas: Option<Vec<Area>>, effects: Option<&Arc<Effects>>) {
        match (areas, effects) {
            (Some(areas), Some(effects)) if !self.is_bodiless() => self.write_within(state, areas, effects),
            (areas, effects) => {
                if let Some(areas) = areas
                    && !areas.is_empty()
                {
                    self.cx.scramble(state, &areas);
                }
                if let Some(effects) = effects {
                    self.cx.apply_effects(state, effects);
                }
            }
        }
    }

    /// A body writes only what both its code and its `assigns` allow.
    fn write_within(&mut self, state: &mut State, mut areas: Vec<Area>, effects: &Arc<Effects>) {
        let program = self.cx.program;
        if let Some(callee) = program.analysed(self.callee) {
            areas.extend(result_area(self.cx, &program.functions[callee], &self.arguments));
        }
        for &area in &areas {
            self.cx.check_permits(state, Some(area));
        }
        if **effects == Effects::default() {
            return;
        }
        if effects.has_pointer_writes() {
            self.cx.note_stray();
        }
        self.cx.disturb(state, Write::Effects { effects: effects.clone(), frame: None, within: Some(areas.into()) });
    }

    /// What the conversions of a `scanf` format store, if it is a literal.
    fn scanned(&self) -> Option<Vec<Scanned>> {
        let (index, _) = self.contract.traits.scans?;
        let (format, _) = self.call.args.get(index as usize)?;
        formats::scanned(formats::literal(self.cx.program, format)?, self.cx.program.target)
    }

    pub(super) fn write_by_format(&mut self, state: &mut State, result: Option<Term>) {
        let scanned = self.scanned();
        for (position, index) in self.cx.program.format_targets(self.call, self.contract).enumerate() {
            if self.call.args[index].1 != Scalar::Pointer {
                continue;
            }
            let target = self.given[index];
            let area = match scanned.as_ref().and_then(|all| all.get(position)) {
                Some(&(Scanned::Number(Scalar::Int(ty), ..) | Scanned::Count(ty))) => {
                    let alias = if ty.bits == 8 { Alias::Any } else { Alias::Plain };
                    self.cx.area(target, u64::from(ty.bits / 8), Access::plain(Scalar::Int(ty), ty.bits, alias))
                }
                _ => self.cx.whole_area(target),
            };
            self.cx.scramble(state, &[area]);
        }
        if let (Some(scanned), Some(result)) = (scanned, result) {
            let most = self.cx.prover.terms.int(scanned.len() as i128);
            let is_counted = self.cx.prover.terms.le(result, most);
            self.cx.note_fact(state, is_counted);
        }
    }
}
