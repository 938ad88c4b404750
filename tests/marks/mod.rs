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

fn verdicts(file: &Path, flags: &str) -> Result<BTreeMap<Place, BTreeSet<String>>, String> {
    let name = file.file_name().unwrap().to_str().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_overproof"));
    command.args(["check", "--format", "json", "--no-cache", "-j", "1", name]).args(flags.split_whitespace());
    let output = command.current_dir(file.parent().unwrap()).output().unwrap();
    if !matches!(output.status.code(), Some(0 | 1)) {
        return Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
    }
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut found = BTreeMap::<Place, BTreeSet<String>>::new();
    for check in report["checks"].as_array().unwrap() {
        let field = |name: &str| check[name].as_str().unwrap().to_owned();
        if Path::new(&field("file")).ends_with(name) {
            found.entry((check["line"].as_u64().unwrap(), field("rule"))).or_default().insert(field("verdict"));
        }
    }
    Ok(found)
}

fn holds(mark: &str, got: &BTreeSet<String>) -> bool {
    match mark {
        "proved" => got.iter().eq(["proved"]),
        "intended" => got.iter().filter(|verdict| *verdict != "proved").eq(["intended"]),
        "violated" => got.contains("violated"),
        "flagged" => got.contains("violated") || got.contains("unknown"),
        _ => false,
    }
}

/// One message for each mark that does not hold, and for each unmarked check that is not proved.
pub fn mismatches(file: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(file).unwrap();
    let flags = text.lines().next().and_then(|line| line.strip_prefix("// flags:")).unwrap_or("");
    let wanted = marks(&text);
    let none = BTreeSet::new();
    let got = match verdicts(file, flags) {
        Ok(got) if got.is_empty() => return vec![format!("{}: there is no check", file.display())],
        Ok(got) => got,
        Err(why) => return vec![format!("{}: {why}", file.display())],
    };
    let mismatch = |place: &Place| {
        let want = wanted.get(place).unwrap_or(&"proved");
        let have = got.get(place).unwrap_or(&none);
        (!holds(want, have)).then(|| format!("{}:{}: {}: want {want}, got {have:?}", file.display(), place.0, place.1))
    };
    wanted.keys().chain(got.keys()).collect::<BTreeSet<_>>().into_iter().filter_map(mismatch).collect()
}
