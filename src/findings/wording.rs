//! The words of a finding.

use super::levels::Excuse;
use super::verdicts::Judgement;
use super::{Located, operands};
use crate::core::{Check, Function, Intent, Op, Site, Subject};
use crate::link::Program;
use crate::report::{Basis, Finding, Verdict, WitnessReport};
use crate::rule::Rule;
use crate::source::Span;
use crate::verify::Reason;
use crate::witness::{Cause, Root, Sequence, Witness};

/// A clause longer than this is cut short.
const CLAUSE_LENGTH: usize = 100;

/// The finding has no level yet.
pub(super) fn describe(located: &Located, judgement: &Judgement) -> Finding {
    let Located { program, function, check, .. } = *located;
    let subject = subject(check);
    let [holds, may_fail, fails] = predicates(check.rule);
    let mut finding =
        Finding::proved(function.sites.span(check.site), &function.name, check.rule, format!("{subject} {holds}"));
    match *judgement {
        Judgement::Proved(ref basis) => {
            finding.basis.clone_from(basis);
            if !basis.is_empty() {
                let reasons: Vec<&str> = basis.iter().copied().map(describe_basis).collect();
                finding.message += &format!(": {}", reasons.join(", and "));
            }
            return finding;
        }
        Judgement::Intended(intent) => {
            finding.verdict = Verdict::Intended;
            finding.message = format!("{subject} {may_fail}, as intended: {}", describe_intent(intent));
        }
        Judgement::Violated { witness, always } => {
            finding.verdict = Verdict::Violated;
            finding.message = format!("{subject} {fails}");
            if always {
                finding.message += " on every execution that gets here";
            }
            add_witness(&mut finding, located, witness);
        }
        Judgement::Unknown { reason, always } => {
            let why = if always && !check.rule.is_obligation() {
                "it fails if it is reached, but no input that reaches it was found".to_owned()
            } else {
                explain(program, reason)
            };
            finding.verdict = Verdict::Unknown;
            finding.message = format!("{subject} {may_fail}: {why}");
        }
    }
    if let Subject::Operation { type_name, promoted: Some(narrow), .. } = &check.subject
        && check.rule == Rule::SignedOverflow
    {
        finding
            .notes
            .push(format!("`{narrow}` is promoted to `{type_name}` before the operation, so the arithmetic is signed"));
    }
    if let Some(span) = function.sites.macro_definition(check.site) {
        finding.macro_definition = Some(span.clone());
        finding.related.push((span, "the operation is in this macro".to_owned()));
    }
    finding
}

/// Says why a violated check is only a note.
pub(super) fn add_excuse(finding: &mut Finding, excuse: Excuse) {
    let note = match excuse {
        Excuse::LooksMeant => "the wrap looks meant: it is tested, or feeds no size, index or bound",
        Excuse::KeepsSign => "the size is made signed again, so the function that is called can test its sign",
        Excuse::EndlessCount => "a 64-bit count would have to run out",
        Excuse::ForgedState => "the witness starts from state that the library manages, and may never make",
        Excuse::PrivateEntry => "the witness enters by a function that the library's users cannot call",
    };
    finding.notes.push(note.to_owned());
    finding.needs_endless_count = excuse == Excuse::EndlessCount;
    if excuse == Excuse::LooksMeant {
        finding.help = Some(format!("if it is, say so with `/*@ wraps @*/` on `{}`", finding.function));
    }
}

pub(super) fn suggestion(clause: &str, function: &Function) -> String {
    format!("`/*@ {clause} @*/` on `{}` would prove it", function.name)
}

fn add_witness(finding: &mut Finding, located: &Located, witness: &Witness) {
    finding.label = operands::label(located.check, &witness.operands);
    if let Some(label) = &finding.label {
        finding.message += &format!(": {label}");
    }
    let mut steps = calls(located, witness);
    if located.check.rule == Rule::SizeOverflow
        && matches!(located.check.subject, Subject::Call(_))
        && let Some(&Some(origin)) = witness.operands.first()
        && let Some(site) = Site::from_origin(origin)
    {
        let step = (located.function.sites.span(site), "the size wraps around here".to_owned());
        finding.related.push(step.clone());
        steps.push(step);
    }
    steps.push((finding.span.clone(), finding.message.clone()));
    if witness.skipped_iterations > 0 {
        finding.notes.push(format!("the run passes {} loop iterations in closed form", witness.skipped_iterations));
    }
    if witness.uninitialised {
        finding.notes.push("the run reads a variable before it is set".to_owned());
    }
    let entry = located.program.name(witness.entry).to_owned();
    let sole_parameter = match witness.causes[..] {
        [Cause { root: Root::Parameter(index), is_in_memory: false, .. }] => Some(index),
        _ => None,
    };
    let inputs = witness.inputs.clone();
    let sequence = witness.sequence.as_ref().map_or(Vec::new(), Sequence::all_lines);
    finding.witness = Some(WitnessReport { check: witness.check, entry, sole_parameter, inputs, sequence, steps });
}

/// The steps from the witness's entry to the function that fails.
fn calls(located: &Located, witness: &Witness) -> Vec<(Span, String)> {
    let program = located.program;
    let entry = &program.functions[program.index[&witness.entry]];
    let mut steps = vec![(entry.span.clone(), format!("`{}` is entered", entry.name))];
    let callees = witness.calls.iter().skip(1).map(|(caller, _)| *caller).chain([located.function.sym]);
    for (&(caller, site), callee) in witness.calls.iter().zip(callees) {
        let caller = &program.functions[program.index[&caller]];
        let step = (caller.sites.span(site), format!("`{}` calls `{}`", caller.name, program.name(callee)));
        // A deep recursion is one step.
        if !steps.contains(&step) {
            steps.push(step);
        }
    }
    steps
}

/// What a check is about.
fn subject(check: &Check) -> String {
    match &check.subject {
        Subject::Operation { op, type_name, .. } => format!("{} `{type_name}`", operation(*op)),
        Subject::Call(name) if check.rule == Rule::SizeOverflow => format!("the size passed to `{name}`"),
        Subject::Call(name) => format!("the call to `{name}`"),
        Subject::Clause(text) if text.chars().count() > CLAUSE_LENGTH => {
            let start: String = text.chars().take(CLAUSE_LENGTH - " ...".len()).collect();
            format!("`{start} ...`")
        }
        Subject::Clause(text) => format!("`{text}`"),
        Subject::Access => "this access".to_owned(),
    }
}

/// The words before the name of its type.
fn operation(op: Op) -> &'static str {
    match op {
        Op::Add => "addition in",
        Op::Sub => "subtraction in",
        Op::Mul => "multiplication in",
        Op::Div => "division in",
        Op::Rem => "remainder in",
        Op::Shl => "left shift in",
        Op::Shr => "right shift in",
        Op::Neg => "negation in",
        Op::Narrow => "the conversion to",
    }
}

/// What to say if a check holds, if it may fail, and if it fails.
fn predicates(rule: Rule) -> [&'static str; 3] {
    match rule {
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
    }
}

pub(super) fn explain(program: &Program, reason: &Reason) -> String {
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

fn describe_basis(basis: Basis) -> &'static str {
    match basis {
        Basis::Constant => "no operand can vary",
        Basis::Encapsulation => "by encapsulation, an opaque struct holds only what the library puts in it",
        Basis::Unreachable => "no execution gets here",
    }
}

fn describe_intent(intent: Intent) -> &'static str {
    match intent {
        Intent::Wraps(_) => "a `wraps` annotation covers it",
        Intent::WrappingMacro => "a `wraps` annotation on its macro covers it",
        Intent::WrappingFile => "the settings say that this file wraps",
        Intent::Ioc => "it does so only in an `ioc` case",
        Intent::NoSanitize => "the function is marked `no_sanitize`",
        Intent::CarryTest => "the result is tested for wrapping",
        Intent::Countdown => "the wrapped counter is never used",
        Intent::Mask => "the negated value is masked, which is right for every operand",
        Intent::ElapsedTime => "the difference of two readings of one counter is compared with a limit",
        Intent::Constant => "it negates a constant",
        Intent::NegativeOperand => "a value that is known to be negative is cast to unsigned for it",
    }
}
