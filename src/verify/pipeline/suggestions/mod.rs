//! Finds a weak `requires` that would prove an open check: the operation's own condition, or else ranges for the
//! parameters, which are tried by running the function under them.

mod exact;

use super::runs::Request;
use super::{Verifier, phase};
use crate::core::{CheckId, Function, FunctionId, Instr, Var};
use crate::logic::range::Range;
use crate::verify::facts::{Bounds, CheckKey, Mode, Status};
use exact::Exact;
use rayon::iter::{IntoParallelIterator, ParallelIterator};

/// Larger functions would cost more than the hint is worth.
const SIZE_LIMIT: usize = 400;
const MOST_PARAMS: usize = 6;
const MOST_BITS: u32 = 64;
/// Where the search starts. Each upper bound is one below a power of two.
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
        if self.verifier.program.contract(self.function.sym).is_some() {
            return Vec::new();
        }
        let mut open = self.open_checks();
        if open.is_empty() {
            return Vec::new();
        }
        let mut found = self.exact_conditions(&open);
        open.retain(|check| found.iter().all(|(other, _)| other != check));
        found.extend(self.ranges(open));
        found
            .into_iter()
            .map(|(check, condition)| ((self.function.sym, check), format!("requires {condition};")))
            .collect()
    }

    fn exact_conditions(&self, open: &[CheckId]) -> Vec<(CheckId, String)> {
        let exact = Exact::new(&self.function.body, &self.verifier.results.statuses[self.id]);
        let mut found = Vec::new();
        for instr in self.function.body.instrs() {
            let Instr::Primitive(operation) = instr else { continue };
            for check in instr.checks().filter(|check| open.contains(check)) {
                found.extend(exact.condition(operation, check).map(|condition| (check, condition)));
            }
        }
        found
    }

    fn ranges(&self, mut open: Vec<CheckId>) -> Vec<(CheckId, String)> {
        let body = &self.function.body;
        let params: Vec<Var> = body.parameters().filter(|param| self.is_worth_bounding(*param)).collect();
        let is_small = body.size() <= SIZE_LIMIT.min(self.verifier.effort.size_limit());
        if params.is_empty() || params.len() > MOST_PARAMS || !is_small {
            return Vec::new();
        }
        let mut found = Vec::new();
        for range in RANGES {
            let checks = self.proved_with(&params, range, &open);
            open.retain(|check| !checks.contains(check));
            for helped in self.with_fewest_params(Helped { params: params.clone(), checks }, range) {
                if helped.checks.is_empty() {
                    continue;
                }
                let condition = self.condition(&helped.params, self.widest(&helped, range));
                found.extend(helped.checks.into_iter().map(|check| (check, condition.clone())));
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

    /// Raises the upper bound by powers of two, as far as the checks stay proved.
    fn widest(&self, helped: &Helped, range: Range) -> Range {
        let up_to = |bits: u32| Range::new(range.lo, (1 << bits) - 1);
        let types = helped.params.iter().filter_map(|param| self.function.body.type_of(*param).int());
        let mut good = range.hi.count_ones();
        let mut too_wide =
            types.map(|ty| u32::from(ty.bits) - u32::from(ty.signed)).min().unwrap_or(0).min(MOST_BITS) + 1;
        while good + 1 < too_wide {
            let middle = good.midpoint(too_wide);
            if self.proved_with(&helped.params, up_to(middle), &helped.checks).len() == helped.checks.len() {
                good = middle;
            } else {
                too_wide = middle;
            }
        }
        up_to(good)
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

    fn condition(&self, params: &[Var], range: Range) -> String {
        let bounds: Vec<String> =
            params.iter().map(|param| format!("{} <= {} <= {}", range.lo, self.name(*param), range.hi)).collect();
        bounds.join(" && ")
    }
}
