//! Fingerprints that survive moved lines, and the earlier report that they are matched against.

use super::sources::Sources;
use super::{Finding, Verdict};
use crate::source::files::read_json;
use crate::source::{Problem, Span};
use serde::Deserialize;
use std::collections::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

/// The key in SARIF's `partialFingerprints`. Users keep baselines, so a change to the hash needs a new key, and
/// this one must still be matched.
pub const KEY: &str = "overproof/v1";
/// So many bytes of a line count, on each side of the operation.
const CONTEXT_BYTES: usize = 256;

/// For each violated or unknown check, a hash of its rule, verdict, file, function and line of text, and a
/// number that tells equal ones apart. Line numbers, spacing and witness values play no part.
pub fn fingerprints(checks: &[Finding], sources: &Sources) -> Vec<Option<String>> {
    let mut latest: HashMap<u64, (&Span, u32)> = HashMap::new();
    let mut fingerprints = Vec::with_capacity(checks.len());
    for finding in checks {
        fingerprints.push(finding.level.map(|_| {
            let hash = hash(finding, sources);
            let (span, count) = latest.entry(hash).or_insert((&finding.span, 1));
            // The operations of one macro use share a place, and so a fingerprint.
            *count += u32::from(*span != &finding.span);
            *span = &finding.span;
            format!("{hash:016x}:{count}")
        }));
    }
    fingerprints
}

fn hash(finding: &Finding, sources: &Sources) -> u64 {
    let span = &finding.span;
    let file = sources.file(&finding.span.file);
    let line = file.as_ref().and_then(|file| file.line(span.at.line)).unwrap_or_default();
    let (before, after) = line.split_at((span.at.column.saturating_sub(1) as usize).min(line.len()));
    let comment = after.windows(2).take(4 * CONTEXT_BYTES).position(|pair| pair == b"//" || pair == b"/*");
    let verdict = if finding.verdict == Verdict::Violated { "violated" } else { "unknown" };
    let mut bytes =
        format!("{}\0{verdict}\0{}\0{}\0", finding.rule, sources.uri(&span.file), finding.function).into_bytes();
    bytes.extend(before.iter().rev().filter(|byte| byte.is_ascii_graphic()).take(CONTEXT_BYTES));
    bytes.push(0);
    bytes.extend(
        after[..comment.unwrap_or(after.len())].iter().filter(|byte| byte.is_ascii_graphic()).take(CONTEXT_BYTES),
    );
    xxh3_64(&bytes)
}

pub struct Baseline(HashSet<String>);

#[derive(Deserialize)]
struct Log {
    runs: Vec<Run>,
}

#[derive(Deserialize)]
struct Run {
    #[serde(default)]
    results: Vec<Alert>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Alert {
    #[serde(default)]
    partial_fingerprints: HashMap<String, String>,
}

impl Baseline {
    pub fn read(path: &str) -> Result<Baseline, Problem> {
        let help = || format!("write one with `overproof check --format sarif -o {path}`");
        let log: Log = read_json(path, "a SARIF report").map_err(|problem| problem.with_help(help()))?;
        let alerts: Vec<Alert> = log.runs.into_iter().flat_map(|run| run.results).collect();
        let known: HashSet<_> =
            alerts.iter().filter_map(|alert| alert.partial_fingerprints.get(KEY).cloned()).collect();
        if known.is_empty() && !alerts.is_empty() {
            let message = format!("no result in this report has an `{KEY}` fingerprint");
            return Err(Problem::error(Span::whole(path), message).with_help(help()));
        }
        Ok(Baseline(known))
    }

    pub fn contains(&self, fingerprint: &str) -> bool {
        self.0.contains(fingerprint)
    }
}
