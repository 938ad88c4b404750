//! Loops that are state machines: ranges for the loop's variables at each value of the state variable.

use super::engine::Engine;
use super::loops::{Head, Source};
use super::state::State;
use crate::core::graph::Loop;
use crate::core::{Comparison, Exit, Expr};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

const LEAST_STATES: usize = 3;
const MOST_STATES: usize = 256;
/// A range may grow this often in one state before it is given up.
const GROWTHS: u32 = 4;

/// A state is the values of the variables that only ever hold constants.
type Key = Vec<Option<i128>>;

impl<'p> Engine<'p> {
    /// The register that the loop compares with the most constants.
    fn state_register(&self, cycle: &Loop, head: &Head) -> Option<usize> {
        let mut tests: FxHashMap<usize, usize> = FxHashMap::default();
        for block in cycle.blocks.iter().map(|block| &self.body().blocks[block.index()]) {
            let (tested, count) = match &block.exit {
                Exit::Switch(value, cases, _) => (value, cases.len()),
                Exit::Branch(Expr::Compare(Comparison::Eq | Comparison::Ne, _, value, constant), ..)
                    if matches!(**constant, Expr::Int(_)) =>
                {
                    (&**value, 1)
                }
                _ => continue,
            };
            tested.vars(&mut |var| {
                self.graph().slots[var.index()]
                    .into_iter()
                    .for_each(|slot| *tests.entry(slot as usize).or_default() += count)
            });
        }
        let slots = head
            .varying
            .iter()
            .filter_map(|varying| if let Source::Register(slot, _) = varying.source { Some(slot) } else { None });
        slots
            .map(|slot| (tests.get(&slot).copied().unwrap_or(0), slot))
            .max()
            .filter(|(count, _)| *count >= LEAST_STATES)
            .map(|(_, slot)| slot)
    }

    /// Gives `None`, having reported nothing, if the loop is no state machine of a bearable size.
    pub(super) fn run_partitioned(&mut self, cycle: &'p Loop, entry: &State) -> Option<()> {
        let head = self.forget(cycle, entry.clone(), None);
        let slot = self.state_register(cycle, &head)?;
        let outer = self.frame_mut().split_on.replace(slot);
        let table = self.explore(cycle, &head, slot);
        for ranges in table.iter().flat_map(BTreeMap::values) {
            let states = self.head_within(&head, &ranges.0).into_iter().collect();
            let out = self.iterate(cycle, states).out;
            self.resume(out);
        }
        self.frame_mut().split_on = outer;
        table.map(drop)
    }

    fn head_within(&mut self, head: &Head, ranges: &[Range]) -> Option<State> {
        let mut state = head.states[0].clone();
        for (varying, range) in head.varying.iter().zip(ranges) {
            match (varying.source, range.value()) {
                (Source::Register(slot, start), Some(value)) => {
                    state.registers[slot] = self.prover.terms.offset(start, value)
                }
                _ => state.path = self.prover.bound(state.path, &[(varying.atom, *range)], true)?,
            }
        }
        Some(state)
    }

    fn explore(&mut self, cycle: &'p Loop, head: &Head, slot: usize) -> Option<BTreeMap<Key, (Vec<Range>, u32)>> {
        let own = head
            .varying
            .iter()
            .position(|varying| matches!(varying.source, Source::Register(other, _) if other == slot))?;
        // A variable that is copied into the state variable, like a saved next state, is part of the state.
        let mut keyed = BTreeSet::from([own]);
        let instrs = cycle.blocks.iter().flat_map(|block| &self.body().blocks[block.index()].instrs);
        for instr in
            instrs.filter(|instr| instr.defines().any(|var| self.graph().slots[var.index()] == Some(slot as u32)))
        {
            let is_source = |source: Source, var: crate::core::Var| {
                matches!(source, Source::Register(other, _)
                if self.graph().slots[var.index()] == Some(other as u32))
            };
            instr.uses(&mut |var| keyed.extend(head.varying.iter().position(|varying| is_source(varying.source, var))));
        }
        let (mut table, mut pending) = (BTreeMap::<Key, (Vec<Range>, u32)>::new(), BTreeSet::new());
        let mut arrivals = vec![head.entry.clone()];
        loop {
            for state in arrivals {
                let range = |varying: &super::loops::Varying| {
                    self.value_in(&state, varying.source)
                        .map_or(Range::ALL, |value| self.prover.range(state.path, value))
                };
                let ranges: Vec<Range> = head.varying.iter().map(range).collect();
                let key: Key = keyed.iter().map(|&index| ranges[index].value()).collect();
                let (known, growths) = table.entry(key.clone()).or_insert((vec![Range::EMPTY; ranges.len()], 0));
                let grow = |(old, new): (&Range, Range)| match old.join(new) {
                    all if *growths < GROWTHS => all,
                    all => all.with_bounds(
                        if all.lo < old.lo { NEG_INF } else { all.lo },
                        if all.hi > old.hi { POS_INF } else { all.hi },
                    ),
                };
                let grown: Vec<Range> = known.iter().zip(ranges).map(grow).collect();
                if grown != *known {
                    (*known, *growths) = (grown, *growths + 1);
                    pending.insert(key);
                }
            }
            let Some(key) = pending.pop_first() else { return Some(table) };
            (table.len() <= MOST_STATES && !self.is_spent()).then_some(())?;
            let states = self.head_within(head, &table[&key].0).into_iter().collect();
            arrivals = self.trial(cycle, states).back;
        }
    }
}
