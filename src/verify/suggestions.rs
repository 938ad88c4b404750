//! Finds a `requires` that would prove an open check, by running the function under it.

use super::facts::{Bounds, CheckKey, Mode, Status};
use super::knowledge::Knowledge;
use super::rounds::{hash_inputs, run_function};
use crate::cache::Cache;
use crate::core::{CheckId, Var};
use crate::logic::range::Range;

/// Larger functions would cost more than the hint is worth.
const SIZE_LIMIT: usize = 400;
const RANGES: [Range; 3] = [Range::new(0, 32767), Range::new(1, 32767), Range::new(1, 15)];

/// `summaries` must hold for any arguments, and the goals must assume nothing.
pub fn suggest(
    knowledge: &Knowledge,
    cache: &Cache,
    summaries: &[Bounds],
    function: usize,
    mut open: Vec<CheckId>,
) -> Vec<(CheckKey, String)> {
    let source = &knowledge.program.functions[function];
    let body = &source.body;
    let is_integer = |param: &usize| {
        body.type_of(Var(*param as u32)).int().is_some_and(|ty| ty.bits > 8)
            && body.vars[*param].name.as_ref().is_some_and(|name| !name.is_empty())
    };
    let params: Vec<usize> = (0..body.params as usize).filter(is_integer).collect();
    if params.is_empty()
        || params.len() > 6
        || body.size() > SIZE_LIMIT
        || knowledge.program.contract(source.sym).is_some()
    {
        return Vec::new();
    }
    let proved_with = |bounded: &[usize], range: Range, among: &[CheckId]| -> Vec<CheckId> {
        let context = Bounds::Within(
            (0..body.params as usize).map(|param| if bounded.contains(&param) { range } else { Range::ALL }).collect(),
        );
        let summary_of = |callee: usize| summaries[callee].clone();
        let inputs = hash_inputs(knowledge, function, &context, Mode::CHEAP, &summary_of);
        let outcome = run_function(knowledge, cache, function, &context, Mode::CHEAP, &summary_of, inputs);
        among
            .iter()
            .copied()
            .filter(|check| outcome.checks.get(&(source.sym, *check)) == Some(&Status::Proved))
            .collect()
    };
    let mut found = Vec::new();
    for range in RANGES {
        let helped = if open.is_empty() { Vec::new() } else { proved_with(&params, range, &open) };
        open.retain(|check| !helped.contains(check));
        // Each check keeps only the parameters that it needs.
        let mut groups = vec![(params.clone(), helped)];
        for param in params.iter().filter(|_| params.len() > 1) {
            for (bounded, checks) in std::mem::take(&mut groups).into_iter().filter(|(_, checks)| !checks.is_empty()) {
                let fewer: Vec<usize> = bounded.iter().copied().filter(|other| other != param).collect();
                let still = if fewer.is_empty() { Vec::new() } else { proved_with(&fewer, range, &checks) };
                groups.extend([
                    (bounded, checks.into_iter().filter(|check| !still.contains(check)).collect()),
                    (fewer, still),
                ]);
            }
        }
        for (bounded, checks) in groups {
            let bounds = bounded.iter().map(|param| {
                format!("{} <= {} <= {}", range.lo, body.vars[*param].name.as_deref().unwrap_or(""), range.hi)
            });
            let clause = format!("requires {};", bounds.collect::<Vec<_>>().join(" && "));
            found.extend(checks.into_iter().map(|check| ((source.sym, check), clause.clone())));
        }
    }
    found
}
