//! Reads the marks that `c-tests/README.md` describes, and compares them with a scan.

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

/// A line and a rule.
type Place = (u64, String);

fn marks(text: &str) -> BTreeMap<Place, &str> {
    let mut found = BTreeMap::new();
    for (number, line) in (1..).zip(text.lines()) {
        for mark in line.split_once("//=").into_iter().flat_map(|(_, marks)| marks.split(';')) {
            let (rule, verdict) = mark.trim().split_once(' ').unwrap_or((mark, ""));
            found.insert((number, rule.to_owned()), verdict);
        }
    }
    found
}

/// What the checks of one place got.
#[derive(Debug, Default)]
struct Got {
    verdicts: BTreeSet<String>,
    is_shown: bool,
}

/// Also gives whether the scan had a problem to report.
fn scan(file: &Path, flags: &str, may_be_incomplete: bool) -> Result<(BTreeMap<Place, Got>, bool), String> {
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_overproof"));
    command.args(["check", "--format", "json", "--no-cache", "-j", "1", name]).args(flags.split_whitespace());
    let output = command.current_dir(file.parent().unwrap()).output().unwrap();
    let code = output.status.code();
    if !(matches!(code, Some(0 | 1)) || code == Some(2) && may_be_incomplete) {
        return Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut found = BTreeMap::<Place, Got>::new();
    for check in report["checks"].as_array().unwrap() {
        let field = |name: &str| check[name].as_str().unwrap().to_owned();
        if Path::new(&field("file")).ends_with(name) {
            let got = found.entry((check["line"].as_u64().unwrap(), field("rule"))).or_default();
            got.verdicts.insert(field("verdict"));
            got.is_shown |= check["level"] == "error" || check["level"] == "warning";
        }
    }
    Ok((found, !report["problems"].as_array().unwrap().is_empty()))
}

fn holds(mark: &str, Got { verdicts, is_shown }: &Got, has_problem: bool) -> bool {
    let is_flagged = verdicts.contains("violated") || verdicts.contains("unknown");
    match mark {
        "proved" => verdicts.iter().eq(["proved"]),
        "intended" => verdicts.iter().filter(|verdict| *verdict != "proved").eq(["intended"]),
        "violated" => verdicts.contains("violated"),
        "flagged" => is_flagged,
        "diagnosed" => is_flagged || has_problem,
        "unrefuted" => !verdicts.contains("violated"),
        "shown" => verdicts.contains("violated") && *is_shown,
        "quiet" => !verdicts.is_empty() && !is_shown,
        _ => false,
    }
}

fn flags(text: &str) -> String {
    text.lines().filter_map(|line| line.strip_prefix("// flags:")).collect()
}

/// Whether a file has no mark, and is scanned only through the flags of one in its folder or the folder above.
fn is_companion(file: &Path, text: &str) -> bool {
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut neighbours = file.ancestors().skip(1).take(2).flat_map(|folder| folder.read_dir().unwrap());
    let names_it = |path: &Path| {
        path.extension().is_some_and(|it| it == "c" || it == "h")
            && flags(&std::fs::read_to_string(path).unwrap_or_default()).contains(name)
    };
    !text.contains("//=") && neighbours.any(|entry| names_it(&entry.unwrap().path()))
}

/// One message for each mark that does not hold, and for each unmarked check that is not proved.
pub fn mismatches(file: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(file).unwrap();
    if is_companion(file, &text) {
        return Vec::new();
    }
    let wanted = marks(&text);
    let may_be_incomplete = wanted.values().any(|mark| *mark == "diagnosed");
    let (got, has_problem) = match scan(file, &flags(&text), may_be_incomplete) {
        Ok((got, false)) if got.is_empty() => return vec![format!("{}: there is no check", file.display())],
        Ok(found) => found,
        Err(why) => return vec![format!("{}: {why}", file.display())],
    };
    let mut places: BTreeSet<&Place> = wanted.keys().collect();
    if !text.contains("// marked lines only") {
        places.extend(got.keys());
    }
    let none = Got::default();
    let mut messages = Vec::new();
    for place @ (line, rule) in places {
        let want = wanted.get(place).unwrap_or(&"proved");
        let have = got.get(place).unwrap_or(&none);
        if !holds(want, have, has_problem) {
            messages.push(format!("{}:{line}: {rule}: want {want}, got {have:?}", file.display()));
        }
    }
    messages
}
