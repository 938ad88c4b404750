//! Loops that are state machines: ranges for the loop's variables at each value of the state variable.

use super::LoopRun;
use crate::core::{Comparison, Exit, Expr, Slot};
use crate::logic::range::{NEG_INF, POS_INF, Range};
use crate::prover::Unreachable;
use crate::verify::invariants::{Head, Source};
use crate::verify::symbolic::{Context, State};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

const LEAST_STATES: usize = 3;
const MOST_STATES: usize = 256;
/// A range may grow this often in one state before it is given up.
const GROWTHS: u32 = 4;

/// A state is the values of the variables that only ever hold constants.
type Key = Vec<Option<i128>>;

/// What is known in one state of each value that varies.
struct Row {
    ranges: Vec<Range>,
    growths: u32,
}

/// Declines a loop that is no state machine of a bearable size.
pub(super) fn run(run: &mut LoopRun, entry: &State) -> bool {
    if !run.cx.mode.partition || run.cx.is_quiet() || run.cx.owns_heap() || run.spec().is_some() {
        return false;
    }
    let head = run.forget(entry.clone());
    let Some(slot) = state_register(run, &head) else { return false };
    let outer = run.cx.split_on(Some(slot));
    let table = explore(run, &head, slot);
    for row in table.iter().flat_map(BTreeMap::values) {
        let states = head_within(run.cx, &head, row).into_iter().collect();
        let out = run.iterate(states).out;
        run.cx.resume(out);
    }
    run.cx.split_on(outer);
    table.is_some()
}

/// The register that the loop compares with the most constants.
fn state_register(run: &LoopRun, head: &Head) -> Option<Slot> {
    let mut tests: FxHashMap<Slot, usize> = FxHashMap::default();
    for block in &run.cycle.blocks {
        let (tested, count) = match &run.cx.body().blocks[block.index()].exit {
            Exit::Switch(value, cases, _) => (value, cases.len()),
            Exit::Branch(Expr::Compare(Comparison::Eq | Comparison::Ne, _, value, constant), ..)
                if matches!(**constant, Expr::Int(_)) =>
            {
                (&**value, 1)
            }
            _ => continue,
        };
        tested.vars(&mut |var| {
            if let Some(slot) = run.cx.slot(var) {
                *tests.entry(slot).or_default() += count;
            }
        });
    }
    let slots = head.varying.iter().filter_map(|varying| varying.slot());
    let (count, slot) = slots.map(|slot| (tests.get(&slot).copied().unwrap_or(0), slot)).max()?;
    (count >= LEAST_STATES).then_some(slot)
}

fn head_within(cx: &mut Context, head: &Head, row: &Row) -> Result<State, Unreachable> {
    let mut state = head.states[0].clone();
    for (varying, range) in head.varying.iter().zip(&row.ranges) {
        match (varying.source, range.value()) {
            (Source::Register(slot, start), Some(value)) => {
                state.set_register(slot, cx.prover.terms.offset(start, value))
            }
            _ => state.path = cx.prover.bound(state.path, &[(varying.atom, *range)], true)?,
        }
    }
    Ok(state)
}

/// The positions in `head.varying` of the state variable, and of those that are copied into it, like a saved next state.
fn key_positions(run: &LoopRun, head: &Head, slot: Slot) -> BTreeSet<usize> {
    let position = |slot: Slot| head.varying.iter().position(|varying| varying.slot() == Some(slot));
    let mut found: BTreeSet<usize> = position(slot).into_iter().collect();
    for instr in run.cycle.instrs(run.cx.body()) {
        if instr.defines().any(|var| run.cx.slot(var) == Some(slot)) {
            instr.uses(&mut |var| found.extend(run.cx.slot(var).and_then(position)));
        }
    }
    found
}

/// Grows a row for each state until no iteration leaves the table.
fn explore(run: &mut LoopRun, head: &Head, slot: Slot) -> Option<BTreeMap<Key, Row>> {
    let positions = key_positions(run, head, slot);
    let mut table: BTreeMap<Key, Row> = BTreeMap::new();
    let mut pending = BTreeSet::new();
    let mut arrivals = vec![head.entry.clone()];
    loop {
        for state in arrivals {
            let ranges = ranges_in(run.cx, head, &state);
            let key: Key = positions.iter().map(|&position| ranges[position].value()).collect();
            let row = table.entry(key.clone()).or_insert(Row { ranges: vec![Range::EMPTY; ranges.len()], growths: 0 });
            if row.grow(&ranges) {
                pending.insert(key);
            }
        }
        let Some(key) = pending.pop_first() else { return Some(table) };
        if table.len() > MOST_STATES || run.cx.is_spent() {
            return None;
        }
        let states = head_within(run.cx, head, &table[&key]).into_iter().collect();
        arrivals = run.trial(states).back;
    }
}

fn ranges_in(cx: &mut Context, head: &Head, state: &State) -> Vec<Range> {
    let mut ranges = Vec::new();
    for varying in &head.varying {
        ranges.push(match varying.value_in(cx, state) {
            Some(value) => cx.prover.range(state.path, value),
            None => Range::ALL,
        });
    }
    ranges
}

impl Row {
    /// Makes it cover more ranges, and gives whether that changed it.
    fn grow(&mut self, more: &[Range]) -> bool {
        let mut has_grown = false;
        for (old, new) in self.ranges.iter_mut().zip(more) {
            let mut all = old.join(*new);
            if self.growths >= GROWTHS {
                let lo = if all.lo < old.lo { NEG_INF } else { all.lo };
                let hi = if all.hi > old.hi { POS_INF } else { all.hi };
                all = all.with_bounds(lo, hi);
            }
            has_grown |= all != *old;
            *old = all;
        }
        if has_grown {
            self.growths += 1;
        }
        has_grown
    }
}
