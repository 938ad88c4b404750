//! `overproof explain`, and the page of rules that is made from the same text.

use crate::rule::Rule;

const TERMINAL_WIDTH: usize = 80;

pub fn list() -> String {
    let line = |rule: &Rule| {
        format!("{:<18}{}{}\n", rule.info().id, rule.info().summary, if rule.is_default() { "" } else { " (opt-in)" })
    };
    Rule::all().iter().map(line).collect::<String>() + "\nRun `overproof explain RULE` for more.\n"
}

pub fn rule(rule: Rule) -> String {
    format!("{rule}: {}\n\n{}", rule.info().summary, body(rule, TERMINAL_WIDTH))
}

fn body(rule: Rule, width: usize) -> String {
    let info = rule.info();
    let mut paragraphs = vec![info.description.to_owned(), info.advice.to_owned()];
    if !info.cwes.is_empty() {
        let names: Vec<_> = info.cwes.iter().map(|number| format!("CWE-{number}")).collect();
        paragraphs.push(format!("Weaknesses: {}.", names.join(", ")));
    }
    paragraphs.iter().map(|paragraph| wrap(paragraph, width)).collect::<Vec<_>>().join("\n")
}

fn wrap(paragraph: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split_whitespace() {
        // A line must not end inside `code`, where Markdown could take the next for a list.
        let goes_on = |line: &String| line.len() + 1 + word.len() <= width || line.matches('`').count() % 2 == 1;
        match lines.last_mut().filter(|line| goes_on(line)) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_of_rules_is_current() {
        let mut page =
            "# Rules\n\n<!-- Made from src/rule.rs by `UPDATE_DOCS=1 cargo test --lib page_of_rules`. -->\n\n\
                        `overproof explain RULE` prints the same text. `--enable` and `--disable` choose the rules.\n"
                .to_owned();
        for &rule in Rule::all() {
            page += &format!("\n## {rule}\n\n{}.\n\n{}", rule.info().summary, body(rule, 110));
        }
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/rules.md");
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(path, &page).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == page, "docs/rules.md is stale: rerun with UPDATE_DOCS=1");
    }
}
