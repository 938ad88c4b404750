//! Rewrites a compiler's flags as flags of GCC.

use super::dialects::{COMMON, KEIL, MSVC};
use super::vendors::Vendor;
use crate::project::flags::{captured, is_among};

#[derive(Default)]
pub struct Translated {
    pub words: Vec<String>,
    /// The machine that a flag chose.
    pub machine: Option<String>,
    pub unknown: Vec<String>,
}

/// `file` is the name of the source, without its folder.
pub fn translate(vendor: &Vendor, words: &[String], file: &str) -> Translated {
    let dialect = vendor.dialect;
    let is_msvc = std::ptr::eq(dialect, &MSVC);
    let mut words = words.to_vec();
    // Its path may look like a flag of MSVC, or like a directive.
    words.retain(|word| word.starts_with('-') || word.rsplit(['/', '\\']).next() != Some(file) || word.contains('='));
    if std::ptr::eq(dialect, &KEIL) {
        words = directives(&words.join(" "));
    }
    let mut translated = Translated::default();
    let mut words = words.into_iter();
    while let Some(written) = words.next() {
        let mut flag = match written.strip_prefix('/') {
            Some(rest) if is_msvc => format!("-{rest}"),
            _ => written.clone(),
        };
        if is_msvc && flag == "-link" {
            break;
        }
        if is_among(dialect.with_operand, &flag) {
            flag = format!("{flag}={}", words.next().unwrap_or_default());
        } else if let Some(joined) = with_joined_operand(dialect.with_operand, &flag)
            // `/openmp` names no output.
            && !dialect.rules.iter().any(|(patterns, _)| is_among(patterns, &flag))
        {
            flag = joined;
        }
        if is_msvc && flag.starts_with("-D=") && !flag["-D=".len()..].contains('=') {
            flag = flag.replacen('#', "=", 1);
        }
        let common = if dialect.with_operand.is_empty() { &[] } else { COMMON };
        let mut rules = vendor.rules.iter().chain(dialect.rules).chain(common);
        if let Some((rest, template)) = rules.find_map(|(patterns, to)| Some((captured(patterns, &flag)?, to))) {
            translated.expand(template, rest);
        } else if is_among(dialect.irrelevant, &flag) {
            continue;
        } else if dialect.has_gnu_flags && !(is_msvc && written.starts_with('/')) {
            translated.words.push(written);
        } else if flag.starts_with('-') && flag != "-c" {
            translated.unknown.push(if is_msvc { written } else { flag });
        }
    }
    translated
}

impl Translated {
    fn expand(&mut self, template: &str, rest: &str) {
        for part in template.split_whitespace() {
            let word = if part.contains("{}") {
                part.replace("{}", rest)
            } else {
                part.replace("{lower}", &rest.to_lowercase()).replace("{upper}", &rest.to_uppercase())
            };
            match word.strip_prefix("machine:") {
                Some(machine) => self.machine = Some(machine.to_owned()),
                None => self.words.push(word),
            }
        }
    }
}

/// `-DNAME` as `-D=NAME`. A long flag has its `=` already.
fn with_joined_operand(flags: &str, word: &str) -> Option<String> {
    let flag = flags.split_whitespace().find(|flag| !flag.starts_with("--") && word.starts_with(flag))?;
    let operand = &word[flag.len()..];
    Some(format!("{flag}={}", operand.strip_prefix('=').unwrap_or(operand)))
}

/// Keil's `LARGE DEFINE(A, B)` as `-LARGE`, `-DEFINE=A` and `-DEFINE=B`.
fn directives(text: &str) -> Vec<String> {
    let mut flags = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (name, after) = rest.split_at(rest.find([' ', '(']).unwrap_or(rest.len()));
        let flag = if name.starts_with('-') { name.to_owned() } else { format!("-{}", name.to_uppercase()) };
        rest = after.trim_start();
        match rest.strip_prefix('(') {
            Some(inside) => {
                let (list, after) = inside.split_once(')').unwrap_or((inside, ""));
                flags.extend(list.split([',', ';']).map(|item| format!("{flag}={}", item.trim())));
                rest = after.trim_start();
            }
            None => flags.push(flag),
        }
    }
    flags
}
