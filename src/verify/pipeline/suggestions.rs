//! Finds a `requires` that would prove an open check, by running the function under it.

use super::runs::Request;
use super::{Verifier, phase};
use crate::core::{CheckId, Function, FunctionId, Var};
use crate::logic::range::Range;
use crate::verify::facts::{Bounds, CheckKey, Mode, Status};
use rayon::iter::{IntoParallelIterator, ParallelIterator};

/// Larger functions would cost more than the hint is worth.
const SIZE_LIMIT: usize = 400;
const MOST_PARAMS: usize = 6;
const RANGES: [Range; 3] = [Range::new(0, 32767), Range::new(1, 32767), Range::new(1, 15)];

/// Checks that are proved if these parameters are bounded.
struct Helped {
    params: Vec<Var>,
    checks: Vec<CheckId>,
}

struct Suggester<'a> {
    verifier: &'a Verifier<'a>,
    id: FunctionId,
    function: &'a Function,
}

pub(super) fn find(verifier: &mut Verifier) {
    // A suggestion must hold whoever calls the function.
    verifier.rounds.reopen_checks(verifier.options.rules);
    let functions: Vec<_> = verifier.program.functions.iter_enumerated().collect();
    let of_function = |(id, function)| Suggester { verifier, id, function }.suggest();
    let found =
        phase(verifier.options, "suggestions", || functions.into_par_iter().flat_map_iter(of_function).collect());
    verifier.results.suggestions = found;
}

impl Suggester<'_> {
    fn suggest(&self) -> Vec<(CheckKey, String)> {
        let body = &self.function.body;
        let params: Vec<Var> = body.parameters().filter(|param| self.is_worth_bounding(*param)).collect();
        let is_small = body.size() <= SIZE_LIMIT.min(self.verifier.effort.size_limit());
        let has_contract = self.verifier.program.contract(self.function.sym).is_some();
        if params.is_empty() || params.len() > MOST_PARAMS || !is_small || has_contract {
            return Vec::new();
        }
        let mut open = self.open_checks();
        let mut found = Vec::new();
        for range in RANGES {
            let checks = self.proved_with(&params, range, &open);
            open.retain(|check| !checks.contains(check));
            for helped in self.with_fewest_params(Helped { params: params.clone(), checks }, range) {
                let clause = self.clause(&helped.params, range);
                found.extend(helped.checks.into_iter().map(|check| ((self.function.sym, check), clause.clone())));
            }
        }
        found
    }

    fn name(&self, param: Var) -> &str {
        self.function.body.vars[param.index()].name.as_deref().unwrap_or("")
    }

    fn is_worth_bounding(&self, param: Var) -> bool {
        self.function.body.type_of(param).int().is_some_and(|ty| ty.bits > 8) && !self.name(param).is_empty()
    }

    fn open_checks(&self) -> Vec<CheckId> {
        let mut open = Vec::new();
        for ((id, check), status) in self.function.body.checks_by_id().zip(&self.verifier.results.statuses[self.id]) {
            if check.intent.is_none() && status.as_ref().is_some_and(Status::is_open) {
                open.push(id);
            }
        }
        open
    }

    /// Splits the checks so that each keeps only the parameters that it needs.
    fn with_fewest_params(&self, all: Helped, range: Range) -> Vec<Helped> {
        let params = all.params.clone();
        let mut groups = vec![all];
        for param in params {
            for mut group in std::mem::take(&mut groups) {
                let fewer: Vec<Var> = group.params.iter().copied().filter(|other| *other != param).collect();
                let still_proved = self.proved_with(&fewer, range, &group.checks);
                group.checks.retain(|check| !still_proved.contains(check));
                groups.push(group);
                groups.push(Helped { params: fewer, checks: still_proved });
            }
        }
        groups
    }

    fn proved_with(&self, bounded: &[Var], range: Range, among: &[CheckId]) -> Vec<CheckId> {
        if bounded.is_empty() || among.is_empty() {
            return Vec::new();
        }
        let range_of = |param: Var| if bounded.contains(&param) { range } else { Range::ALL };
        let request = Request {
            knowledge: &self.verifier.rounds.knowledge,
            summaries: &|callee| self.verifier.general_summaries[callee].clone(),
            function: self.id,
            context: &Bounds::Within(self.function.body.parameters().map(range_of).collect()),
            mode: Mode::CHEAP,
        };
        let outcome = request.run(self.verifier.options.cache, request.hash());
        let is_proved = |check: &CheckId| outcome.checks.get(&(self.function.sym, *check)) == Some(&Status::Proved);
        among.iter().copied().filter(is_proved).collect()
    }

    fn clause(&self, params: &[Var], range: Range) -> String {
        let bounds: Vec<String> =
            params.iter().map(|param| format!("{} <= {} <= {}", range.lo, self.name(*param), range.hi)).collect();
        format!("requires {};", bounds.join(" && "))
    }
}
