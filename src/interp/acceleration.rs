//! Skips the iterations of a counting loop in closed form, so that a run can reach `INT_MAX` by steps of one.
//!
//! Two rounds of the loop are traced. If they take one path, use only affine operations on what
//! changes, and move the state by the same step, then every value in round `k` is affine in `k`.
//! The path stays the same for as long as all tests keep their outcome and nothing leaves its type.

use super::memory::ObjectId;
use super::{Data, Halt, Machine, Step, Value};
use crate::core::eval::Outcome;
use crate::core::{Access, BlockId, IntType, Op};

const FIRST_TRY: u64 = 48;
const TRACE_LIMIT: usize = 8192;

#[derive(Clone, Copy)]
enum Seen {
    /// Must be the same in every round.
    Fixed(i128),
    /// May move, within these bounds.
    Bounded(i128, i128, i128),
    /// One of two factors must be the same in every round.
    Product(i128, i128),
}

type Cell = (ObjectId, i64, Access);

pub(super) struct Tracer {
    pub depth: usize,
    head: BlockId,
    /// How many iterations make a round, and how many are left of this one.
    period: u64,
    left: u64,
    seen: Vec<Seen>,
    pub stores: Vec<Cell>,
    /// For each round that has ended, what it saw, the cells that it wrote, and the state after it.
    rounds: Vec<(Vec<Seen>, Vec<Cell>, Vec<Value>)>,
}

impl Machine<'_> {
    #[inline]
    fn see(&mut self, seen: Seen) {
        if let Some(tracer) = &mut self.tracer {
            tracer.seen.push(seen);
            self.tracer.take_if(|tracer| tracer.seen.len() > TRACE_LIMIT);
        }
    }

    pub(super) fn fixed(&mut self, value: i128) {
        self.see(Seen::Fixed(value));
    }

    pub(super) fn bounded(&mut self, value: i128, lo: i128, hi: i128) {
        self.see(Seen::Bounded(value, lo, hi));
    }

    pub(super) fn keeps_sign(&mut self, value: i128) {
        self.see(Seen::Bounded(
            value,
            if value < 0 { i128::MIN } else { value.min(1) },
            if value > 0 { i128::MAX } else { value.max(-1) },
        ));
    }

    pub(super) fn trace_operation(&mut self, op: Op, ty: IntType, [a, b]: [i128; 2], outcome: Outcome) {
        if self.tracer.is_none() {
            return;
        }
        match (op, outcome, ty.limits()) {
            (Op::Add | Op::Sub | Op::Mul | Op::Neg | Op::Narrow, Outcome::Exact(result), Some((lo, hi))) => {
                self.see(if op == Op::Mul { Seen::Product(a, b) } else { Seen::Fixed(0) });
                self.bounded(result, lo, hi);
            }
            _ => {
                for operand in [a, b] {
                    self.fixed(operand);
                }
            }
        }
    }

    /// `arrivals` counts, for each loop of the running function, its iterations and its tries.
    pub(super) fn at_loop_head(&mut self, head: BlockId, arrivals: &mut Vec<(BlockId, u64, u32)>) -> Step<()> {
        let index = arrivals.iter().position(|known| known.0 == head).unwrap_or_else(|| {
            arrivals.push((head, 0, 0));
            arrivals.len() - 1
        });
        let depth = self.frames.len();
        let (_, count, tries) = &mut arrivals[index];
        *count += 1;
        match &mut self.tracer {
            // A skipped iteration would skip its annotations' checks too.
            None if *count >= FIRST_TRY << (*tries).min(16)
                && self.program.functions[self.frames[depth - 1].function].body.loops.is_empty() =>
            {
                let period = [1, 2, 1, 4][*tries as usize % 4];
                *count = 0;
                *tries += 1;
                self.tracer = Some(Tracer {
                    depth,
                    head,
                    period,
                    left: period,
                    seen: Vec::new(),
                    stores: Vec::new(),
                    rounds: Vec::new(),
                });
            }
            Some(tracer) if tracer.depth == depth && tracer.head == head => {
                tracer.left -= 1;
                if tracer.left == 0 && self.end_round()? {
                    *tries = 0;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives whether iterations were skipped.
    fn end_round(&mut self) -> Step<bool> {
        let Some(mut tracer) = self.tracer.take() else { return Ok(false) };
        let mut state = self.registers[self.frame().base..].to_vec();
        for &(object, offset, access) in &tracer.stores {
            state.push(self.read(object, offset, access)?);
        }
        self.spend(state.len() as u64 / 8)?;
        tracer.rounds.push((std::mem::take(&mut tracer.seen), std::mem::take(&mut tracer.stores), state));
        let [(_, cells, first), (before, same_cells, second), (after, also_same, third)] = tracer.rounds.as_slice()
        else {
            self.tracer = Some(Tracer { left: tracer.period, ..tracer });
            return Ok(false);
        };
        let steps: Option<Vec<i128>> = (first.iter().zip(second).zip(third))
            .map(|((a, b), c)| step(*a, *b).filter(|own| step(*b, *c) == Some(*own)))
            .collect();
        let (Some(steps), Some(rounds)) =
            (steps.filter(|_| cells == same_cells && cells == also_same), rounds_left(before, after))
        else {
            return Ok(false);
        };
        // Nothing bounds it, so it never ends.
        let rounds = Some(rounds).filter(|rounds| *rounds < 1 << 64).ok_or(Halt::Ended)?;
        let moved: Option<Vec<Value>> =
            third.iter().zip(steps).map(|(value, step)| advanced(*value, step.checked_mul(rounds)?)).collect();
        let Some(moved) = moved else { return Ok(false) };
        let base = self.frame().base;
        let count = self.registers.len() - self.frame().base;
        self.registers[base..].copy_from_slice(&moved[..count]);
        for (&(object, offset, access), value) in cells.iter().zip(&moved[count..]) {
            self.write(object, offset, access, *value)?;
        }
        if let Some(recording) = &mut self.recording {
            recording.skipped += rounds as u128 * u128::from(tracer.period);
        }
        Ok(rounds > 0)
    }
}

fn step(a: Value, b: Value) -> Option<i128> {
    match (a.data, b.data) {
        (Data::Int(a), Data::Int(b)) => b.checked_sub(a),
        (Data::Pointer(x, a), Data::Pointer(y, b)) if x == y => Some(i128::from(b) - i128::from(a)),
        (a, b) => (a == b).then_some(0),
    }
}

fn advanced(value: Value, by: i128) -> Option<Value> {
    let data = match value.data {
        _ if by == 0 => return Some(value),
        Data::Int(number) => Data::Int(number.checked_add(by)?),
        Data::Pointer(object, offset) => Data::Pointer(object, offset.checked_add(i64::try_from(by).ok()?)?),
        _ => return None,
    };
    Some(Value { data, shadow: None, ..value })
}

/// How many more rounds go as these two did.
fn rounds_left(before: &[Seen], after: &[Seen]) -> Option<i128> {
    if before.len() != after.len() {
        return None;
    }
    before.iter().zip(after).try_fold(i128::MAX, |rounds, pair| match pair {
        (Seen::Fixed(a), Seen::Fixed(b)) => (a == b).then_some(rounds),
        (Seen::Product(a, x), Seen::Product(b, y)) => (a == b || x == y).then_some(rounds),
        (Seen::Bounded(a, own_lo, own_hi), Seen::Bounded(b, lo, hi)) if (own_lo, own_hi) == (lo, hi) => {
            Some(rounds.min(match b.checked_sub(*a)? {
                0 => rounds,
                step @ 1.. => hi.saturating_sub(*b) / step,
                step => b.saturating_sub(*lo) / -step,
            }))
        }
        _ => None,
    })
}
