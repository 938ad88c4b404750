//! Follows control flow: runs blocks in order, and sends their states on.

use super::{calls, instructions};
use crate::core::graph::Step;
use crate::core::{BlockId, Exit, FunctionId, Instr, Label, Primitive};
use crate::logic::term::{Term, Terms};
use crate::prover::Unreachable;
use crate::verify::contracts;
use crate::verify::heap::Heap;
use crate::verify::loops::{self, Runner};
use crate::verify::symbolic::{Context, Results, State};

/// A `default` assumes that no case matched, up to this many cases.
const CASES_EXCLUDED: usize = 64;

/// Runs a body from a state without registers, and gives the states in which it returns.
pub(super) fn run_body(
    cx: &mut Context,
    function: FunctionId,
    state: State,
    arguments: &[Term],
    logicals: Vec<Option<Term>>,
) -> Results {
    // Where nothing overflows, an `ioc` case still owes its postconditions and invariants.
    if cx.in_ioc() && cx.root().is_none() {
        cx.run_until_overflow(|cx| run_body(cx, function, state.clone(), arguments, logicals.clone()));
    }
    cx.enter(function, state, arguments, logicals);
    run_steps(cx, &cx.graph().steps);
    cx.leave()
}

fn run_steps<'p>(cx: &mut Context<'p>, steps: &'p [Step]) {
    for step in steps {
        match *step {
            Step::Loop(ref cycle) => loops::run(cx, cycle, Runner { block: run_block, steps: run_steps }),
            Step::Block(block) => {
                for state in cx.take_waiting(block) {
                    // A loop that never repeats, or is entered elsewhere, still has its invariant checked.
                    for clause in cx.body().loop_at(block).into_iter().flat_map(|spec| &spec.invariants) {
                        contracts::check_assertion(cx, state.clone(), &clause.formula, clause.check);
                    }
                    run_block(cx, block, state);
                }
            }
        }
    }
}

fn run_block(cx: &mut Context, block: BlockId, state: State) {
    // A path that is shown impossible ends here.
    let _: Result<(), Unreachable> = run_from(cx, block, 0, state);
}

fn run_from(cx: &mut Context, id: BlockId, first: usize, mut state: State) -> Result<(), Unreachable> {
    let block = &cx.body().blocks[id.index()];
    cx.spend((block.instrs.len() - first + 1) as u64);
    for (index, instr) in block.instrs.iter().enumerate().skip(first) {
        let mut cases = match instr {
            Instr::Call(call) => calls::run(cx, state, call)?,
            Instr::Assert(formula, check) => {
                let states = contracts::check_assertion(cx, state, formula, Some(*check));
                states.into_iter().map(|state| (state, None)).collect()
            }
            Instr::Load(_, place) if cx.owns_heap() => Heap::new(cx).load(state, place)?,
            Instr::Store(place, value) if cx.owns_heap() => Heap::new(cx).store(state, place, value)?,
            Instr::Primitive(primitive) if cx.stops_at_overflow() && is_unmeant_wrap(cx, primitive) => {
                cx.primitive(&mut state, &Primitive { wraps: false, ..primitive.clone() })?;
                continue;
            }
            Instr::Mark(mark) => {
                match Label::local_ended_by(*mark) {
                    Some(local) => cx.end_local(&mut state, local),
                    None => instructions::run(cx, &mut state, instr)?,
                }
                continue;
            }
            _ => {
                instructions::run(cx, &mut state, instr)?;
                continue;
            }
        };
        // The last case goes on here, so that a long block needs no deep recursion. There is none only
        // if each was shown impossible, or had undefined behaviour.
        let Some((last, last_value)) = cases.pop() else { return Ok(()) };
        for (mut other, value) in cases {
            set_result(cx, &mut other, instr, value);
            let _: Result<(), Unreachable> = run_from(cx, id, index + 1, other);
        }
        state = last;
        set_result(cx, &mut state, instr, last_value);
    }
    leave(cx, state, &block.exit)
}

/// Whether the operation wraps, and only an `ioc` case can permit that.
fn is_unmeant_wrap(cx: &Context, primitive: &Primitive) -> bool {
    let Some(check) = primitive.overflow else { return false };
    let check = &cx.body().checks[check.index()];
    primitive.wraps && check.rule.is_overflow() && check.intent.is_none()
}

fn set_result(cx: &mut Context, state: &mut State, instr: &Instr, value: Option<Term>) {
    if let Some(var) = instr.defines().next() {
        let value = value.unwrap_or_else(|| cx.fresh(state, cx.body().type_of(var)));
        cx.set(state, var, value);
    }
}

fn leave(cx: &mut Context, mut state: State, exit: &Exit) -> Result<(), Unreachable> {
    match exit {
        Exit::Goto(to) => cx.send(*to, state),
        Exit::Branch(test, yes, no) => {
            let holds = cx.condition(&mut state, test)?;
            let fails = cx.prover.terms.not(holds);
            if let Ok(path) = cx.prover.assume(state.path, holds) {
                cx.send(*yes, state.on(path));
            }
            state.path = cx.prover.assume(state.path, fails)?;
            cx.send(*no, state);
        }
        Exit::Switch(value, cases, default) => {
            let value = cx.value(&mut state, value)?;
            let mut unmatched = Ok(state.path);
            for &(low, high, to) in cases {
                let matches = matches_case(&mut cx.prover.terms, value, low, high);
                let differs = cx.prover.terms.not(matches);
                if let Ok(path) = cx.prover.assume(state.path, matches) {
                    cx.send(to, state.on(path));
                }
                if let Ok(path) = unmatched
                    && (cases.len() <= CASES_EXCLUDED || differs == Term::FALSE)
                {
                    unmatched = cx.prover.assume(path, differs);
                }
            }
            state.path = unmatched?;
            cx.send(*default, state);
        }
        Exit::Jump(_, targets) => {
            for &to in targets {
                cx.send(to, state.clone());
            }
        }
        Exit::Return(value) => {
            let value = match value {
                Some(value) => Some(cx.value(&mut state, value)?),
                None => None,
            };
            cx.flow_mut().returned.push((state, value));
        }
        Exit::Stop => {}
    }
    Ok(())
}

fn matches_case(terms: &mut Terms, value: Term, low: i128, high: i128) -> Term {
    let low = terms.int(low);
    let high = terms.int(high);
    if low == high {
        return terms.eq(value, low);
    }
    let bounds = vec![terms.le(low, value), terms.le(value, high)];
    terms.all(bounds)
}
