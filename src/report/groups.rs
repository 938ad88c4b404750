//! One cause, one finding: a macro or an argument that fails in many places is shown once.

use super::{Finding, Level, Verdict};
use crate::rule::Rule;
use crate::source::Span;
use std::cmp::Reverse;
use std::collections::HashMap;

/// A finding, and the others with its cause and its level.
pub struct Group<'a> {
    pub first: &'a Finding,
    pub others: Vec<&'a Finding>,
}

#[derive(PartialEq, Eq, Hash)]
enum Cause<'a> {
    /// An entry, and the one parameter of it that the failing values come from.
    Argument(&'a str, u32),
    Macro(&'a Span, Rule),
}

fn cause(finding: &Finding) -> Option<Cause<'_>> {
    if let Some(witness) = &finding.witness
        && let Some(parameter) = witness.sole_parameter
    {
        return Some(Cause::Argument(&witness.entry, parameter));
    }
    Some(Cause::Macro(finding.macro_definition.as_ref()?, finding.rule))
}

/// Greater for what should be read first.
pub fn seriousness(finding: &Finding) -> (Option<Level>, Verdict, u32) {
    (finding.level, finding.verdict, (finding.rule.info().security_severity * 10.0) as u32)
}

/// The most serious come first, and equally serious ones in the order of their places.
pub fn by_cause<'a>(findings: impl Iterator<Item = &'a Finding>) -> Vec<Group<'a>> {
    let mut findings: Vec<&Finding> = findings.collect();
    findings.sort_by_key(|finding| Reverse(seriousness(finding)));
    let mut groups: Vec<Group> = Vec::new();
    let mut positions = HashMap::new();
    for finding in findings {
        let position = match cause(finding) {
            Some(cause) => *positions.entry((cause, finding.level, finding.verdict)).or_insert(groups.len()),
            None => groups.len(),
        };
        match groups.get_mut(position) {
            Some(group) => group.others.push(finding),
            None => groups.push(Group { first: finding, others: Vec::new() }),
        }
    }
    groups
}
