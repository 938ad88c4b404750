//! Guesses which results of a creator tell its user to go on.

use super::names;
use crate::core::{Body, Exit, Expr, FunctionId, Instr, IntType, Scalar, Var};
use crate::interp::script::Success;
use crate::link::Program;

/// How many functions that only pass on a result are looked through.
const WRAPPERS_FOLLOWED: u32 = 3;
const SUCCESS_WORDS: [&str; 4] = ["ok", "okay", "success", "succeeded"];

pub fn of_creator(program: &Program, function: FunctionId) -> Success {
    match program.functions[function].body.result {
        Some(Scalar::Int(IntType::BOOL)) => Success::Positive,
        Some(Scalar::Int(_)) if succeeds_with_one(program, function, WRAPPERS_FOLLOWED) => Success::Positive,
        Some(Scalar::Int(_)) => Success::Zero,
        _ => Success::Always,
    }
}

/// A failure can return early, while success must do all the work.
fn succeeds_with_one(program: &Program, function: FunctionId, depth: u32) -> bool {
    let body = &program.functions[function].body;
    let mut work_for_one = None;
    let mut work_for_zero = None;
    for (block, work) in body.blocks.iter().zip(least_work(body)) {
        let (Exit::Return(Some(value)), Some(work)) = (&block.exit, work) else { continue };
        let least = match value {
            Expr::Int(0) => &mut work_for_zero,
            Expr::Int(1) => &mut work_for_one,
            Expr::Int(_) => continue,
            _ if is_truth(program, body, value, depth) => return true,
            _ => &mut work_for_zero,
        };
        *least = Some(least.map_or(work, |known: usize| known.min(work)));
    }
    work_for_one > work_for_zero
}

/// Whether a value that is not a constant is one for success.
fn is_truth(program: &Program, body: &Body, value: &Expr, depth: u32) -> bool {
    match value {
        Expr::Compare(..) => true,
        Expr::Convert(_, _, inner) => is_truth(program, body, inner, depth),
        Expr::Var(var) => depth > 0 && holds_truth(program, body, *var, depth - 1),
        _ => false,
    }
}

fn holds_truth(program: &Program, body: &Body, var: Var, depth: u32) -> bool {
    let name = body.vars[var.index()].name.as_deref().unwrap_or_default();
    if names::words(name).iter().any(|word| SUCCESS_WORDS.contains(&word.as_str())) {
        return true;
    }
    body.instrs().any(|instr| match instr {
        Instr::Assign(to, value) if *to == var => is_truth(program, body, value, depth),
        Instr::Call(call) if call.result == Some(var) => {
            let callee = call.direct().and_then(|sym| program.analysed(sym));
            callee.is_some_and(|callee| succeeds_with_one(program, callee, depth))
        }
        _ => false,
    })
}

/// For each block that can be reached, the fewest stores and tests on a way to its end.
fn least_work(body: &Body) -> Vec<Option<usize>> {
    let mut least: Vec<Option<usize>> = vec![None; body.blocks.len()];
    let mut pending = std::collections::VecDeque::from([(0, 0)]);
    while let Some((index, before)) = pending.pop_front() {
        let Some(block) = body.blocks.get(index) else { continue };
        let stores = block.instrs.iter().filter(|instr| matches!(instr, Instr::Store(..))).count();
        let work = before + stores + usize::from(matches!(block.exit, Exit::Branch(..)));
        if least[index].is_none_or(|known| work < known) {
            least[index] = Some(work);
            pending.extend(block.exit.targets().into_iter().map(|next| (next.index(), work)));
        }
    }
    least
}
