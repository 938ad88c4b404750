//! Turns statuses and witnesses into verdicts, levels and words.

use crate::core::{
    Check, CheckId, Definition, IntType, Intent, Lemma, Op, Predicate, Site, Subject, Sym, eval, fingerprint,
};
use crate::link::{Entry, Program};
use crate::report::{Finding, FunctionReport, Level, Report, Verdict, WitnessReport};
use crate::rule::Rule;
use crate::source::{Problem, Span};
use crate::verify::{Reason, Results, Status};
use crate::witness::Witness;
use num_traits::Signed;
use rayon::prelude::{IntoParallelRefIterator, ParallelIterator, ParallelSliceMut};
use std::collections::{BTreeMap, BTreeSet};

/// With `only_reachable`, functions that no entry leads to are left out.
pub fn collect(program: &Program, results: &Results, rules: &BTreeSet<Rule>, only_reachable: bool) -> Report {
    let shown: Vec<usize> = (0..program.functions.len())
        .filter(|&index| !program.functions[index].system && (program.linkage[index].reachable || !only_reachable))
        .collect();
    let of_function = |&index: &usize| {
        let checks = (0..program.functions[index].body.checks.len() as u32).map(CheckId);
        checks.map(|id| Describer { program, results, index, id }.finding()).collect::<Vec<_>>()
    };
    let all: Vec<Vec<Option<Finding>>> = shown.par_iter().map(of_function).collect();
    // A function in a header is verified in each unit that includes it, and reported once, at its worst.
    let mut merged: BTreeMap<(&Span, &str, usize), Finding> = BTreeMap::new();
    let mut functions: BTreeMap<(&Span, &str), Option<String>> = BTreeMap::new();
    let mut report = Report { problems: program.problems.clone(), ..Report::default() };
    let mut annotations: BTreeMap<(Span, &str), bool> = BTreeMap::new();
    for (&index, findings) in shown.iter().zip(all) {
        let function = &program.functions[index];
        note_annotations(program, index, &findings, &mut annotations);
        let skipped = function.skipped.clone().or(results.failures.get(&index).cloned());
        let has_located_error = |problem: &Problem| {
            problem.span.as_ref().is_some_and(|span| {
                skipped.as_ref().is_some_and(|reason| reason.starts_with(&format!("line {} ", span.at.line)))
            })
        };
        if let Some(reason) = skipped.as_ref().filter(|_| !program.problems.iter().any(has_located_error)) {
            report
                .problems
                .push(Problem::error(function.span.clone(), format!("`{}` is skipped: {reason}", function.name)));
        }
        let known = functions.entry((&function.span, &function.name)).or_default();
        *known = known.take().or(skipped);
        let mut counts: BTreeMap<(Span, Rule), usize> = BTreeMap::new();
        for finding in findings.into_iter().flatten().filter(|finding| rules.contains(&finding.rule)) {
            let count = counts.entry((finding.span.clone(), finding.rule)).or_default();
            *count += 1;
            let key =
                (&function.span, function.name.as_str(), fingerprint(&(&finding.span, finding.rule, *count)) as usize);
            if merged.get(&key).is_none_or(|known| (known.verdict, known.level) < (finding.verdict, finding.level)) {
                merged.insert(key, finding);
            }
        }
    }
    let is_complete = rules.contains(&Rule::SignedOverflow) && rules.contains(&Rule::UnsignedWrap);
    let unused = annotations.into_iter().filter(|(_, applies)| !applies && is_complete);
    report.problems.extend(unused.map(|((span, word), _)| {
        Problem::warning(span, format!("this `{word}` never applies: nothing that it covers can overflow"))
    }));
    report.checks =
        merged.into_values().chain(laws(program, results).filter(|finding| rules.contains(&finding.rule))).collect();
    report.checks.par_sort_by(|a, b| {
        (&a.span, a.rule, &a.function, a.verdict, &a.message).cmp(&(
            &b.span,
            b.rule,
            &b.function,
            b.verdict,
            &b.message,
        ))
    });
    report.functions = functions
        .into_iter()
        .map(|((span, name), skipped)| FunctionReport { span: span.clone(), name: name.to_owned(), skipped })
        .collect();
    report
}

/// Notes each `wraps` and `ioc` of a function, and whether it permits anything.
fn note_annotations(
    program: &Program,
    index: usize,
    findings: &[Option<Finding>],
    annotations: &mut BTreeMap<(Span, &str), bool>,
) {
    let function = &program.functions[index];
    let checks = || {
        function
            .body
            .checks
            .iter()
            .zip(findings)
            .filter(|(_, finding)| finding.as_ref().is_some_and(|it| it.verdict == Verdict::Intended))
    };
    for &site in function.body.wraps.iter().filter(|_| program.linkage[index].reachable) {
        *annotations.entry((function.sites.span(site), "wraps")).or_default() |=
            checks().any(|(check, _)| check.intent == Some(Intent::Wraps(site)));
    }
    if let Some((contract, source)) = program.contracts.get(&function.sym).filter(|_| function.skipped.is_none()) {
        let applies = checks().next().is_some()
            || program.linkage[index]
                .callees
                .iter()
                .any(|callee| program.contract(program.functions[*callee].sym).is_none());
        for clause in contract.cases.iter().filter_map(|case| case.ioc) {
            *annotations.entry((source.clauses[clause as usize].0.clone(), "ioc")).or_default() |= applies;
        }
    }
}

fn laws<'a>(program: &'a Program, results: &'a Results) -> impl Iterator<Item = Finding> + 'a {
    results.laws.iter().filter_map(|(sym, status)| {
        let (definition, span) = &program.definitions[sym];
        let (name, subject) = match definition {
            Definition::Predicate(Predicate { name, body: Some(_), .. }) => (name, format!("the `inv` of `{name}`")),
            Definition::Lemma(Lemma { name, .. }) => (name, format!("the lemma `{name}`")),
            _ => return None,
        };
        let mut finding = plain(span.clone(), name, Rule::Assertion, format!("{subject} holds"));
        if let Status::Open { reason, .. } = status {
            (finding.verdict, finding.level) = (Verdict::Unknown, Some(Level::Warning));
            finding.message = format!("{subject} is not proved, so it is not used: {}", explain(program, reason));
        }
        Some(finding)
    })
}

fn plain(span: Span, function: &str, rule: Rule, message: String) -> Finding {
    let (level, label, notes, help, related, witness) = Default::default();
    Finding {
        span,
        function: function.to_owned(),
        rule,
        verdict: Verdict::Proved,
        level,
        message,
        label,
        notes,
        help,
        related,
        witness,
    }
}

fn explain(program: &Program, reason: &Reason) -> String {
    match reason {
        Reason::Unbounded => "nothing known rules it out, and no failing input was found".to_owned(),
        Reason::Result(sym) => format!("too little is known of what `{}` returns", program.name(*sym)),
        Reason::Invariant => "the loop's invariant is too weak".to_owned(),
        Reason::Float => "it depends on a floating value, which is not modelled".to_owned(),
        Reason::Volatile => "it depends on a volatile or atomic object".to_owned(),
        Reason::Unmodelled(what) => format!("it depends on {}, which is not modelled", what.describe()),
        Reason::LeftOut => "a `requires` of the callee is not supported".to_owned(),
        Reason::Missing(what) if what.starts_with('`') => format!("could not show {what}"),
        Reason::Missing(what) => format!("could not show that {what}"),
        Reason::Unfounded => "its proof needs a contract or an invariant that is not proved".to_owned(),
        Reason::Budget => "the solver's budget ran out".to_owned(),
    }
}

struct Describer<'a> {
    program: &'a Program,
    results: &'a Results,
    index: usize,
    id: CheckId,
}

impl Describer<'_> {
    fn finding(&self) -> Option<Finding> {
        let function = &self.program.functions[self.index];
        let (check, key) = (&function.body.checks[self.id.index()], (function.sym, self.id));
        let status =
            self.results.statuses[self.index][self.id.index()].as_ref().filter(|status| **status != Status::Vacuous)?;
        let (subject, [holds, may_fail, fails]) = phrases(check);
        let mut finding =
            plain(function.sites.span(check.site), &function.name, check.rule, format!("{subject} {holds}"));
        let intent = check.intent.or((*status == Status::Intended).then_some(Intent::Ioc));
        let witness = self.results.witnesses.get(&key);
        let intent = intent.or(witness
            .is_some_and(|witness| is_modular_sum(check, status, witness))
            .then_some(Intent::NegativeOperand));
        match (status, intent, witness) {
            (Status::Proved | Status::Vacuous, _, None) => return Some(finding),
            (_, Some(intent), _) => {
                (finding.verdict, finding.message) =
                    (Verdict::Intended, format!("{subject} {may_fail}, as intended: {}", describe_intent(intent)))
            }
            (_, None, Some(witness)) => {
                let always = matches!(status, Status::Open { always: true, .. });
                finding.message =
                    format!("{subject} {fails}{}", if always { " on every execution that gets here" } else { "" });
                self.add_witness(&mut finding, check, witness, always);
            }
            (Status::Open { reason, always }, None, None) => {
                let is_promised =
                    self.program.contract(function.sym).is_some() || matches!(check.subject, Subject::Clause(_));
                (finding.verdict, finding.level) =
                    (Verdict::Unknown, Some(if is_promised { Level::Warning } else { Level::Note }));
                let why = if *always && !check.rule.is_obligation() {
                    "it fails if it is reached, but no input that reaches it was found".to_owned()
                } else {
                    explain(self.program, reason)
                };
                finding.message = format!("{subject} {may_fail}: {why}");
            }
            (Status::Intended, None, None) => {}
        }
        if let Subject::Operation { type_name, promoted: Some(narrow), .. } = &check.subject
            && check.rule == Rule::SignedOverflow
        {
            finding.notes.push(format!(
                "`{narrow}` is promoted to `{type_name}` before the operation, so the arithmetic is signed"
            ));
        }
        finding.related.extend(
            function.sites.macro_definition(check.site).map(|span| (span, "the operation is in this macro".to_owned())),
        );
        // Where a caller passes the failing values, a `requires` would only move the finding there.
        let is_own = witness.is_none_or(|witness| witness.entry == function.sym);
        finding.help = self
            .results
            .suggestions
            .get(&key)
            .filter(|_| is_own)
            .map(|clause| format!("`/*@ {clause} @*/` on `{}` would prove it", function.name));
        Some(finding)
    }

    fn add_witness(&self, finding: &mut Finding, check: &Check, witness: &Witness, always: bool) {
        let (program, function) = (self.program, &self.program.functions[self.index]);
        let root = program.index[&witness.entry];
        let is_promised = |sym: Sym| program.contract(sym).is_some_and(|contract| !contract.library);
        let breaks_users_contract = match &check.subject {
            Subject::Call(name) => {
                check.rule == Rule::Precondition
                    && program.contracts.keys().any(|sym| is_promised(*sym) && program.name(*sym) == name)
            }
            Subject::Operation { .. } => false,
            Subject::Clause(_) | Subject::Access => true,
        };
        let is_error = always
            || witness.from_outside
            || program.linkage[root].entry == Entry::Main
            || is_promised(witness.entry)
            || breaks_users_contract;
        (finding.verdict, finding.level) =
            (Verdict::Violated, Some(if is_error { Level::Error } else { Level::Warning }));
        finding.label = label(check, &witness.operands);
        finding.message += &finding.label.as_ref().map_or(String::new(), |label| format!(": {label}"));
        let entry = program.functions[root].name.clone();
        let mut steps = vec![(program.functions[root].span.clone(), format!("`{entry}` is entered"))];
        let callees = witness.calls.iter().skip(1).map(|call| call.0).chain([function.sym]);
        for (&(caller, site), callee) in witness.calls.iter().zip(callees) {
            let step = (
                program.functions[program.index[&caller]].sites.span(site),
                format!("`{}` calls `{}`", program.name(caller), program.name(callee)),
            );
            // A deep recursion is one step.
            steps.extend((!steps.contains(&step)).then_some(step));
        }
        if let Some(site) = witness
            .operands
            .first()
            .copied()
            .flatten()
            .filter(|_| check.rule == Rule::SizeOverflow)
            .and_then(Site::from_origin)
        {
            finding.related.push((function.sites.span(site), "the size wraps around here".to_owned()));
            steps.extend(finding.related.last().cloned());
        }
        steps.push((finding.span.clone(), finding.message.clone()));
        if witness.skipped_iterations > 0 {
            finding.notes.push(format!("the run passes {} loop iterations in closed form", witness.skipped_iterations));
        }
        if witness.uninitialised {
            finding.notes.push("the run reads a variable before it is set".to_owned());
        }
        finding.witness = Some(WitnessReport { check: witness.check, entry, inputs: witness.inputs.clone(), steps });
    }
}

/// What a check is about, and what to say if it holds, if it may fail, and if it fails.
fn phrases(check: &Check) -> (String, [&'static str; 3]) {
    let subject = match &check.subject {
        Subject::Operation { op: Op::Narrow, type_name, .. } => format!("the conversion to `{type_name}`"),
        Subject::Operation { op, type_name, .. } => {
            let name = [
                "addition",
                "subtraction",
                "multiplication",
                "division",
                "remainder",
                "left shift",
                "right shift",
                "negation",
            ][*op as usize];
            format!("{name} in `{type_name}`")
        }
        Subject::Call(name) if check.rule == Rule::SizeOverflow => format!("the size passed to `{name}`"),
        Subject::Call(name) => format!("the call to `{name}`"),
        Subject::Clause(text) if text.chars().count() > 100 => {
            format!("`{} ...`", text.chars().take(96).collect::<String>())
        }
        Subject::Clause(text) => format!("`{text}`"),
        Subject::Access => "this access".to_owned(),
    };
    let phrases = match check.rule {
        Rule::SignedOverflow => ["cannot overflow", "may overflow", "overflows"],
        Rule::UnsignedWrap => ["cannot wrap around", "may wrap around", "wraps around"],
        Rule::InvalidShift => ["has valid operands", "may have an invalid operand", "has an invalid operand"],
        Rule::DivisionByZero => ["cannot be by zero", "may be by zero", "is by zero"],
        Rule::LossyConversion => ["keeps the value", "may change the value", "changes the value"],
        Rule::SizeOverflow => ["is neither wrapped nor negative", "may be wrapped or negative", "is wrong"],
        Rule::Precondition => ["meets its precondition", "may break its precondition", "breaks its precondition"],
        Rule::Postcondition | Rule::Invariant | Rule::Assertion => ["holds", "may not hold", "does not hold"],
        Rule::HeapAccess => {
            ["uses owned memory", "may use memory that is not owned", "uses memory that is null, freed or not owned"]
        }
    };
    (subject, phrases)
}

/// `0u - (unsigned)n` or `size + (size_t)n`, where the code has made sure that `n` is negative.
fn is_modular_sum(check: &Check, status: &Status, witness: &Witness) -> bool {
    let Subject::Operation { op: op @ (Op::Add | Op::Sub), ty, signed_casts, .. } = check.subject else { return false };
    let is_negative = |index: usize| {
        signed_casts[index] && witness.operands[index].is_some_and(|value| IntType::signed(ty.bits).wrap(value) < 0)
    };
    matches!(status, Status::Open { always: true, .. }) && (is_negative(1) || op == Op::Add && is_negative(0))
}

fn describe_intent(intent: Intent) -> &'static str {
    match intent {
        Intent::Wraps(_) => "a `wraps` annotation covers it",
        Intent::Ioc => "it does so only in an `ioc` case",
        Intent::NoSanitize => "the function is marked `no_sanitize`",
        Intent::CarryTest => "the result is tested for wrapping",
        Intent::Countdown => "the wrapped counter is never used",
        Intent::Constant => "it negates a constant",
        Intent::NegativeOperand => "a value that is known to be negative is cast to unsigned for it",
    }
}

/// The operands, and the exact result against the limit.
fn label(check: &Check, operands: &[Option<i128>]) -> Option<String> {
    let &Subject::Operation { op, ty, .. } = &check.subject else {
        return match (check.rule, operands) {
            (Rule::SizeOverflow, [Some(origin)]) => Some(
                if Site::from_origin(*origin).is_some() {
                    "it has wrapped around"
                } else {
                    "a negative value was made unsigned"
                }
                .to_owned(),
            ),
            (Rule::Postcondition, [Some(result)]) => Some(format!("the result is {result}")),
            (Rule::HeapAccess, [Some(0)]) => Some("the pointer is null".to_owned()),
            (_, []) | (Rule::HeapAccess | Rule::Postcondition, _) => None,
            _ => Some(format!(
                "the arguments are ({})",
                operands
                    .iter()
                    .map(|operand| operand.map_or("_".to_owned(), |it| it.to_string()))
                    .collect::<Vec<_>>()
                    .join(", ")
            )),
        };
    };
    let number = |bits: i128, is_own_type: bool| if is_own_type { ty.meaning(bits) } else { bits.into() };
    let (a, b) = (
        number((*operands.first()?)?, op != Op::Narrow),
        number((*operands.last()?)?, !matches!(op, Op::Shl | Op::Shr)),
    );
    let show = |value: &num_bigint::BigInt| if value.is_negative() { format!("({value})") } else { value.to_string() };
    let written = match op {
        Op::Neg => format!("-{}", show(&a)),
        Op::Narrow => a.to_string(),
        _ => format!("{a} {} {}", op.symbol(), show(&b)),
    };
    Some(match (check.rule, eval::exact(if op == Op::Rem { Op::Div } else { op }, ty, &a, &b)) {
        (Rule::InvalidShift, _) if op == Op::Shl && a.is_negative() => format!("{written} shifts a negative value"),
        (Rule::InvalidShift, _) => format!("the count in {written} is not between 0 and {}", ty.bits - 1),
        (_, None) => written,
        (_, Some(exact)) => {
            let limit = if exact > ty.highest() {
                format!("above the maximum {}", ty.highest())
            } else {
                format!("below the minimum {}", ty.lowest())
            };
            match op {
                Op::Narrow => format!("{written} is {limit}"),
                Op::Rem => format!("{written} has the quotient {exact}, {limit}"),
                _ => format!("{written} = {exact}, {limit}"),
            }
        }
    })
}
