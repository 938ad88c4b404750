//! Turns statuses and witnesses into a report. `verdicts` says what is true of a check, `levels` whether a
//! maintainer should look, and `wording` how to say it.

mod annotations;
mod basis;
mod levels;
mod operands;
mod purpose;
mod verdicts;
mod wording;

use crate::core::{Check, CheckId, Definition, Function, FunctionId, Lemma, Predicate, fingerprint};
use crate::link::{Entry, Program};
use crate::report::{ApiReport, Basis, Finding, FunctionReport, Level, Report, Verdict};
use crate::rule::Rule;
use crate::source::{Problem, Span};
use crate::verify::{Results, Status};
use crate::witness::ManagedState;
use annotations::Annotations;
use levels::Rater;
use purpose::Flows;
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use rayon::slice::ParallelSliceMut;
use std::collections::{BTreeMap, BTreeSet};

/// One check, in its program.
struct Located<'a> {
    program: &'a Program,
    function: &'a Function,
    id: CheckId,
    check: &'a Check,
}

/// A function in a header is verified in each unit that includes it, and reported once, at its worst.
#[derive(Default)]
struct Merged<'a> {
    /// By the function's place and name, and why it was skipped.
    functions: BTreeMap<(&'a Span, &'a str), Option<String>>,
    /// By the same, and a hash of the check's place, its rule, and its number among those that share both.
    checks: BTreeMap<(&'a Span, &'a str, u64), Finding>,
}

/// With `only_reachable`, functions that no entry leads to are left out.
pub fn collect(program: &Program, results: &Results, rules: &BTreeSet<Rule>, only_reachable: bool) -> Report {
    let mut shown: Vec<FunctionId> = program.functions.keys().collect();
    shown.retain(|&id| !program.functions[id].system && (program.linkage[id].reachable || !only_reachable));
    let state = ManagedState::find(program);
    let all: Vec<Vec<Option<Finding>>> =
        shown.par_iter().map(|&id| of_function(program, results, &state, id)).collect();

    let mut problems = program.problems.clone();
    problems.extend_from_slice(&results.problems);
    let mut merged = Merged::default();
    let mut annotations = Annotations::default();
    for (&id, findings) in shown.iter().zip(all) {
        let function = &program.functions[id];
        annotations.note(program, id, &findings);
        let skipped = function.skipped.as_ref().or(results.failures.get(&id));
        if let Some(reason) = skipped
            && !is_reported(program, reason)
        {
            problems.push(Problem::error(function.span.clone(), format!("`{}` is skipped: {reason}", function.name)));
        }
        let enabled = findings.into_iter().flatten().filter(|finding| rules.contains(&finding.rule));
        merged.add(function, skipped, enabled);
    }
    if rules.contains(&Rule::SignedOverflow) && rules.contains(&Rule::UnsignedWrap) {
        problems.extend(annotations.unused());
    }

    let mut checks: Vec<Finding> = merged.checks.into_values().collect();
    if rules.contains(&Rule::Assertion) {
        checks.extend(of_laws(program, results));
    }
    checks.par_sort_by(|a, b| order(a).cmp(&order(b)));
    let mut functions = Vec::new();
    for ((span, name), skipped) in merged.functions {
        functions.push(FunctionReport { span: span.clone(), name: name.to_owned(), skipped });
    }
    let targets: BTreeSet<String> = program.interfaces.iter().map(|interface| interface.triple.clone()).collect();
    Report {
        checks,
        functions,
        problems,
        sources: Vec::new(),
        targets: targets.into_iter().collect(),
        api: api(program),
    }
}

fn api(program: &Program) -> ApiReport {
    let entries = program.linkage.iter().filter(|linkage| linkage.entry != Entry::No).count();
    ApiReport {
        is_library: program.api.is_library,
        public_headers: program.api.public_headers.iter().cloned().collect(),
        public_functions: program.api.public_count(),
        clients: program.api.clients.iter().cloned().collect(),
        entries,
    }
}

/// A copy of a function that runs says more than one that does not.
fn gravity(finding: &Finding) -> impl Ord + use<> {
    (finding.verdict, finding.level, std::cmp::Reverse(finding.basis.len()))
}

fn order(finding: &Finding) -> impl Ord {
    (&finding.span, finding.rule, &finding.function, finding.verdict, &finding.message)
}

/// Whether the reason why a function is skipped is an error that has a problem of its own.
fn is_reported(program: &Program, reason: &str) -> bool {
    let mut spans = program.problems.iter().filter_map(|problem| problem.span.as_ref());
    spans.any(|span| reason.starts_with(&format!("line {} ", span.at.line)))
}

impl<'a> Merged<'a> {
    fn add(&mut self, function: &'a Function, skipped: Option<&String>, findings: impl Iterator<Item = Finding>) {
        let known = self.functions.entry((&function.span, &function.name)).or_default();
        if known.is_none() {
            *known = skipped.cloned();
        }
        let mut counts: BTreeMap<(Span, Rule), usize> = BTreeMap::new();
        for finding in findings {
            let count = counts.entry((finding.span.clone(), finding.rule)).or_default();
            *count += 1;
            let key =
                (&function.span, function.name.as_str(), fingerprint(&(&finding.span, finding.rule, *count)) as u64);
            if self.checks.get(&key).is_none_or(|known| gravity(known) < gravity(&finding)) {
                self.checks.insert(key, finding);
            }
        }
    }
}

/// By check. One that is disabled or vacuous has no finding.
fn of_function(program: &Program, results: &Results, state: &ManagedState, id: FunctionId) -> Vec<Option<Finding>> {
    let function = &program.functions[id];
    let mut findings = Vec::new();
    let flows = Flows::new(program, function);
    let mut bases = basis::of_checks(program, function, results);
    for ((id, check), status) in function.body.checks_by_id().zip(&results.statuses[id]) {
        let basis = std::mem::take(&mut bases[id.index()]);
        findings.push(match status {
            None | Some(Status::Vacuous) => None,
            Some(status) => {
                let located = &Located { program, function, id, check };
                Some(of_check(&Rater { located, state, flows: &flows }, status, basis, results))
            }
        });
    }
    findings
}

fn of_check(rater: &Rater, status: &Status, basis: Vec<Basis>, results: &Results) -> Finding {
    let located = rater.located;
    let key = (located.function.sym, located.id);
    let witness = results.witnesses.get(&key);
    let judgement = verdicts::judge(located.check, status, witness, basis);
    let mut finding = wording::describe(located, &judgement);
    // Where a caller passes the failing values, a `requires` would only move the finding there.
    if let Some(clause) = results.suggestions.get(&key)
        && finding.verdict != Verdict::Proved
        && witness.is_none_or(|witness| witness.entry == located.function.sym)
    {
        finding.help = Some(wording::suggestion(clause, located.function));
    }
    if let Some(rating) = rater.rate(&judgement) {
        finding.level = Some(rating.level);
        if let Some(excuse) = rating.excuse {
            wording::add_excuse(&mut finding, excuse);
        }
    }
    finding
}

fn of_laws(program: &Program, results: &Results) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (sym, status) in &results.laws {
        let (definition, span) = &program.definitions[sym];
        let (name, subject) = match definition {
            Definition::Predicate(Predicate { name, body: Some(_), .. }) => (name, format!("the `inv` of `{name}`")),
            Definition::Lemma(Lemma { name, .. }) => (name, format!("the lemma `{name}`")),
            _ => continue,
        };
        let mut finding = Finding::proved(span.clone(), name, Rule::Assertion, format!("{subject} holds"));
        if let Status::Open { reason, .. } = status {
            finding.verdict = Verdict::Unknown;
            finding.level = Some(Level::Warning);
            finding.message =
                format!("{subject} is not proved, so it is not used: {}", wording::explain(program, reason));
        }
        findings.push(finding);
    }
    findings
}
