//! Finds the `wraps` and `ioc` annotations that permit nothing.

use crate::core::{FunctionId, Intent};
use crate::link::Program;
use crate::report::{Finding, Verdict};
use crate::source::{Problem, Span};
use std::collections::BTreeMap;

/// For each annotation's place and keyword, whether it permits anything.
#[derive(Default)]
pub(super) struct Annotations(BTreeMap<(Span, &'static str), bool>);

impl Annotations {
    /// `findings` are those of the function, by check.
    pub fn note(&mut self, program: &Program, id: FunctionId, findings: &[Option<Finding>]) {
        let function = &program.functions[id];
        let linkage = &program.linkage[id];
        let mut intended = Vec::new();
        for (check, finding) in function.body.checks.iter().zip(findings) {
            if finding.as_ref().is_some_and(|finding| finding.verdict == Verdict::Intended) {
                intended.push(check);
            }
        }
        if linkage.reachable {
            for &site in &function.body.wraps {
                let applies = intended.iter().any(|check| check.intent == Some(Intent::Wraps(site)));
                *self.0.entry((function.sites.span(site), "wraps")).or_default() |= applies;
            }
        }
        if let Some((contract, source)) = program.contracts.get(&function.sym)
            && function.skipped.is_none()
        {
            // The overflow may be in a callee that has no contract to say so.
            let calls_plain_code =
                linkage.callees.iter().any(|callee| program.contract(program.functions[*callee].sym).is_none());
            for clause in contract.cases.iter().filter_map(|case| case.ioc) {
                let (span, _) = &source.clauses[clause as usize];
                *self.0.entry((span.clone(), "ioc")).or_default() |= !intended.is_empty() || calls_plain_code;
            }
        }
    }

    pub fn unused(self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for ((span, word), applies) in self.0 {
            if !applies {
                problems.push(Problem::warning(
                    span,
                    format!("this `{word}` never applies: nothing that it covers can overflow"),
                ));
            }
        }
        problems
    }
}
