//! Holds the imports of `src` to the order of the tables in `docs/architecture.md`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The first column of the table under a heading. A module may import only those before it.
fn listed(heading: &str) -> Vec<String> {
    let (_, section) = include_str!("../docs/architecture.md").split_once(&format!("\n## {heading}\n")).unwrap();
    let lines = section.lines().take_while(|line| !line.starts_with("## "));
    lines.filter_map(|line| Some(line.strip_prefix("| `")?.split_once('`')?.0.to_owned())).collect()
}

/// The paths that a text's `crate::` and `super::` stand for, one for each name in braces.
fn paths(text: &str, module: &[String]) -> Vec<Vec<String>> {
    let code: String = text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
    let mut found = Vec::new();
    for (start, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        if code[..start].ends_with("::") {
            continue;
        }
        let mut path = module.to_vec();
        let mut rest = &code[start..];
        loop {
            let length = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            match &rest[..length] {
                "crate" => path.clear(),
                "super" => path.truncate(path.len() - 1),
                "" => break,
                name => path.push(name.to_owned()),
            }
            rest = &rest[length..];
            let Some(after) = rest.strip_prefix("::") else { break };
            rest = after;
        }
        let names = rest.strip_prefix('{').map_or("", |group| group.split_once('}').unwrap().0);
        for name in names.split(',') {
            found.push([path.clone(), name.trim().split("::").map(str::to_owned).collect()].concat());
        }
    }
    found
}

/// Each source file that is no test, with its module's path.
fn sources() -> Vec<(PathBuf, Vec<String>)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    for entry in walkdir::WalkDir::new(&root) {
        let file = entry.unwrap().into_path();
        let stem = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<String> =
            stem.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect();
        let is_apart = |part: &String| part.ends_with("tests") || ["testing", "lib", "main"].contains(&part.as_str());
        if file.extension().is_some_and(|extension| extension == "rs") && !module.iter().any(is_apart) {
            found.push((file, module));
        }
    }
    found
}

/// Checks the modules that are directly inside `parent`.
fn check_layers(heading: &str, parent: &[&str]) {
    let layers = listed(heading);
    let layer_of = |path: &[String]| {
        let name = path.get(parent.len()).filter(|_| path[..parent.len()] == *parent)?;
        Some((layers.iter().position(|layer| layer == name), name.clone()))
    };
    let mut present = BTreeSet::new();
    let mut upward = BTreeSet::new();
    for (file, module) in sources() {
        let Some((own, name)) = layer_of(&module) else { continue };
        present.insert(name);
        let text = std::fs::read_to_string(&file).unwrap();
        for path in paths(&text, &module) {
            if let Some((other, name)) = layer_of(&path)
                && other > own
            {
                upward.insert(format!("{} imports `{name}`", file.display()));
            }
        }
    }
    assert_eq!(present, layers.iter().cloned().collect(), "the map and the folders differ");
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn modules_import_only_those_before_them() {
    check_layers("Modules", &[]);
}

#[test]
fn the_verifiers_folders_import_only_those_before_them() {
    check_layers("Inside the verifier", &["verify"]);
}

#[test]
fn relative_and_grouped_imports_are_understood() {
    let module = ["verify", "heap", "access"].map(str::to_owned);
    let found = paths("use super::super::{loops, engine::run}; // crate::cli\nfn f() { crate::scan::run() }", &module);
    let found: Vec<String> = found.iter().map(|path| path.join("::")).collect();
    assert_eq!(found, ["scan::run::", "verify::loops", "verify::engine::run"]);
}
