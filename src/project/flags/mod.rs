//! Sorts the flags of GCC and clang: those to keep, those known not to matter, and those that the user must hear of.
//!
//! Only what a list names is kept, so no flag that loads a plugin or writes a file reaches clang.

mod tables;

use super::places::Place;
use super::shown;

/// A flag that the scan does not follow, although it may matter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unfollowed {
    pub flag: String,
    /// What it does, if that is known.
    pub effect: Option<&'static str>,
}

#[derive(Default)]
pub struct Sorted {
    /// With their paths made to start from the current folder.
    pub kept: Vec<String>,
    /// Files, and flags that do not matter.
    pub dropped: Vec<String>,
    pub unfollowed: Vec<Unfollowed>,
}

/// What `*` stands for, if one of the patterns matches the word.
pub fn captured<'w>(patterns: &str, word: &'w str) -> Option<&'w str> {
    patterns.split_whitespace().find_map(|pattern| match pattern.strip_suffix('*') {
        Some(start) => word.strip_prefix(start),
        None if pattern == word => Some(""),
        None => None,
    })
}

pub fn is_among(patterns: &str, word: &str) -> bool {
    captured(patterns, word).is_some()
}

pub fn words(text: &str) -> impl Iterator<Item = String> {
    text.split_whitespace().map(str::to_owned)
}

pub fn chooses_word_size(flag: &str) -> bool {
    matches!(flag, "-m16" | "-m32" | "-m64" | "-mx32")
}

/// Whether it depends on the target if clang takes the flag.
pub fn is_for_machine(flag: &str) -> bool {
    is_among(tables::MACHINE, flag) && !is_among(tables::NOT_MACHINE, flag)
}

pub fn sort(words: &[String], place: &Place) -> Sorted {
    let mut words = unwrapped(words).into_iter();
    let mut sorted = Sorted::default();
    while let Some(word) = words.next() {
        if is_among(tables::IRRELEVANT_WITH_OPERAND, word) {
            words.next();
            sorted.dropped.push(word.to_owned());
            continue;
        }
        let mut with_operand = tables::FOLDER_FLAGS.iter().chain(&tables::FILE_FLAGS).chain(&tables::WORD_FLAGS);
        let Some(flag) = with_operand.find(|flag| word.starts_with(**flag)) else {
            sorted.add(word);
            continue;
        };
        let operand = if word == *flag { words.next() } else { Some(&word[flag.len()..]) };
        match operand.and_then(|operand| with_its_operand(flag, operand, place)) {
            Some(flags) => sorted.kept.extend(flags),
            None => sorted.unfollowed.push(Unfollowed { flag: word.to_owned(), effect: None }),
        }
    }
    sorted
}

/// Gives long flags their short names. What is handed on to the preprocessor is judged like any other flag.
fn unwrapped(words: &[String]) -> Vec<&str> {
    let mut plain = Vec::new();
    for word in words {
        let (name, operand) = match word.split_once('=') {
            Some((name, operand)) => (name, Some(operand)),
            None => (word.as_str(), None),
        };
        if let Some((_, short)) = tables::SYNONYMS.iter().find(|(long, _)| *long == name) {
            plain.push(*short);
            plain.extend(operand);
        } else if let Some(list) = word.strip_prefix("-Wp,") {
            plain.extend(list.split(','));
        } else if !matches!(word.as_str(), "-Xclang" | "-Xpreprocessor") {
            plain.push(word);
        }
    }
    plain
}

fn with_its_operand(flag: &str, operand: &str, place: &Place) -> Option<Vec<String>> {
    let value = operand.strip_prefix('=').unwrap_or(operand);
    Some(match flag {
        _ if operand.starts_with('-') => return None,
        "-D" | "-U" => vec![format!("{flag}{operand}")],
        "-target" | "--target" => vec![format!("--target={value}")],
        "-arch" => vec![format!("--target={value}-apple-darwin")],
        "--std" => vec![standard(value)?],
        "--sysroot" => vec![format!("--sysroot={}", shown(&place.resolve(value)))],
        // A leading `=` stands for the sysroot.
        _ if value != operand || tables::FILE_FLAGS.contains(&flag) && !place.resolve(operand).exists() => {
            vec![flag.to_owned(), operand.to_owned()]
        }
        _ => vec![flag.to_owned(), shown(&place.resolve(operand))],
    })
}

fn standard(name: &str) -> Option<String> {
    if name.contains("++") || !is_among("c* gnu* iso9899:*", name) {
        return None;
    }
    // libclang 17 knows C23 only by its draft name.
    Some(format!("-std={}", name.replace("23", "2x").replace("2y", "2x").replace("iso9899:2024", "c2x")))
}

impl Sorted {
    /// Sorts a word that has no operand.
    fn add(&mut self, word: &str) {
        let switch = word.strip_prefix("-fno-").or_else(|| word.strip_prefix("-f")).unwrap_or_default();
        let replacement = tables::REPLACED.iter().find(|(patterns, _)| is_among(patterns, word));
        if let Some((_, flags)) = replacement {
            self.kept.extend(words(flags));
        }
        if let Some(sanitizers) = word.strip_prefix("-fsanitize=") {
            for (sanitizer, flag) in tables::SANITIZER_MACROS {
                if sanitizers.split(',').any(|name| name == sanitizer) {
                    self.kept.push(flag.to_owned());
                }
            }
        }
        if let Some((_, effect)) = tables::INEXPRESSIBLE.iter().find(|(patterns, _)| is_among(patterns, word)) {
            self.unfollowed.push(Unfollowed { flag: word.to_owned(), effect: Some(effect) });
        } else if replacement.is_some() {
            // It has been kept in another form.
        } else if is_among(tables::SIGNED_BITFIELDS, word) {
            self.unfollowed.retain(|earlier| !is_among(tables::UNSIGNED_BITFIELDS, &earlier.flag));
            self.dropped.push(word.to_owned());
        } else if let Some(flag) = word.strip_prefix("-std=").and_then(standard) {
            self.kept.push(flag);
        } else if is_among(tables::KEPT, word) || is_among(tables::KEPT_SWITCHES, switch) {
            self.kept.push(word.to_owned());
        } else if !word.starts_with('-')
            || is_among(tables::IRRELEVANT, word)
            || is_among(tables::IRRELEVANT_SWITCHES, switch)
        {
            self.dropped.push(word.to_owned());
        } else if is_for_machine(word) {
            self.kept.push(word.to_owned());
        } else {
            self.unfollowed.push(Unfollowed { flag: word.to_owned(), effect: None });
        }
    }
}
