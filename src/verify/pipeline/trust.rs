//! Withdraws the obligations that proofs assumed and that were not proved, and judges the checks again.

use super::Verifier;
use super::rounds::Rounds;
use crate::core::Check;
use crate::verify::facts::{CheckKey, KEEPS_FRAME, Reason, Status};

/// After this many rounds of dropping failed obligations, all are dropped.
const DISTRUST_ROUNDS: u32 = 5;

/// A broken frame has no finding of its own. Unless its function has one, no verdict may rest on it.
pub(super) fn withdraw_broken_frames(verifier: &mut Verifier, judge_again: fn(&mut Verifier)) {
    loop {
        let rounds = &mut verifier.rounds;
        let broken: Vec<CheckKey> = rounds.relied_on().filter(|key| is_unexplained_frame(rounds, *key)).collect();
        if broken.is_empty() {
            return;
        }
        rounds.knowledge.distrusted.extend(broken);
        judge_again(verifier);
    }
}

fn is_unexplained_frame(rounds: &Rounds, key @ (sym, check): CheckKey) -> bool {
    if check != KEEPS_FRAME || rounds.is_proved(key) {
        return false;
    }
    let program = rounds.knowledge.program;
    let function = program.index[&sym];
    let mut checks = program.functions[function].body.checks.iter().zip(&rounds.statuses()[function]);
    !checks.any(|(check, status)| check.rule.is_obligation() && status.as_ref().is_some_and(Status::is_open))
}

/// An obligation is judged assuming the others, so that one mistake gives one finding. Arithmetic is judged
/// again without those that failed, until all that it rests on is proved. This gives the final statuses.
pub(super) fn withdraw_unproved_obligations(verifier: &mut Verifier, judge_again: fn(&mut Verifier)) {
    let mut statuses = verifier.rounds.statuses().clone();
    // The obligations have their verdicts now.
    note_unreached(verifier, |check| check.rule.is_obligation());
    verifier.searches.pass_over_obligations(verifier.program);
    for attempt in 1.. {
        let rounds = &mut verifier.rounds;
        let mut withdrawn: Vec<CheckKey> = rounds.relied_on().filter(|key| !rounds.is_proved(*key)).collect();
        if withdrawn.is_empty() {
            break;
        }
        if attempt >= DISTRUST_ROUNDS {
            withdrawn = rounds.relied_on().collect();
        }
        rounds.knowledge.distrusted.extend(withdrawn);
        judge_again(verifier);
    }
    for (id, function) in verifier.program.functions.iter_enumerated() {
        let last = &verifier.rounds.statuses()[id];
        for ((check, status), last) in function.body.checks.iter().zip(&mut statuses[id]).zip(last) {
            if check.rule.is_obligation() {
                continue;
            }
            let lost_its_proof = *status == Some(Status::Proved) && last.as_ref().is_some_and(Status::is_open);
            *status = if lost_its_proof { Some(Status::open(Reason::Unfounded)) } else { last.clone() };
        }
    }
    verifier.results.statuses = statuses;
    note_unreached(verifier, |check| !check.rule.is_obligation());
}

fn note_unreached(verifier: &mut Verifier, is_final: fn(&Check) -> bool) {
    for function in &verifier.program.functions {
        for (id, check) in function.body.checks_by_id() {
            if is_final(check) && verifier.rounds.was_unreached((function.sym, id)) {
                verifier.results.unreached.insert((function.sym, id));
            }
        }
    }
}
