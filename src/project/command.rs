//! Takes a command line apart: its words, the programs before the compiler, and its response files.

use super::compilers::{self, program_name};
use super::flags::is_among;
use super::places::{Place, has_drive};
use super::shown;
use crate::source::files::read_text;

/// Programs that run the compiler with its flags unchanged.
const WRAPPERS: &str = "ccache sccache buildcache clcache cachepot distcc pump icecc icerun gomacc rewrapper env nice
    ionice nohup time timeout stdbuf xcrun wine wine64 libtool glibtool slibtool doltcompile doltlibtool compile sh bash
    dash python python3 cmake";
/// Those of them that run `cc` if no compiler is named.
const RUN_CC: &str = "distcc icecc";
/// Variables that list include folders, each with the flag that does the same.
const FOLDER_VARIABLES: [(&str, &str); 2] = [("CPATH=", "-I"), ("C_INCLUDE_PATH=", "-isystem")];
/// More response files than this in one command means that they name each other.
const RESPONSE_FILE_LIMIT: usize = 64;

pub struct Command {
    pub compiler: String,
    pub words: Vec<String>,
    /// What the variables that are set before the compiler add, as flags of GCC.
    pub from_variables: Vec<String>,
    /// A program before the compiler that is not known to leave the flags alone.
    pub unknown_wrapper: Option<String>,
}

/// Whether the first words of a command show that it is for Windows, where `\` is part of a path.
pub fn is_for_windows<'w>(words: impl Iterator<Item = &'w str>) -> bool {
    for word in words.take_while(|word| !word.starts_with('-')) {
        let word = word.trim_matches('"');
        if has_drive(word) || word.to_lowercase().ends_with(".exe") || is_among("cl clang-cl", &program_name(word)) {
            return true;
        }
    }
    false
}

/// `None` if a quote is not closed.
pub fn split(text: &str, is_windows: bool) -> Option<Vec<String>> {
    if !is_windows {
        return shlex::split(&text.replace('\r', ""));
    }
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut is_quoted = false;
    let mut backslashes = 0;
    for letter in text.chars().chain([' ']) {
        if letter == '\\' {
            backslashes += 1;
            continue;
        }
        // Backslashes escape each other only before a quote.
        let literal = if letter == '"' { backslashes / 2 } else { backslashes };
        if literal > 0 {
            word.get_or_insert_default().push_str(&"\\".repeat(literal));
        }
        if letter == '"' && backslashes % 2 == 0 {
            is_quoted = !is_quoted;
            word.get_or_insert_default();
        } else if letter.is_whitespace() && !is_quoted {
            words.extend(word.take());
        } else {
            word.get_or_insert_default().push(letter);
        }
        backslashes = 0;
    }
    if is_quoted { None } else { Some(words) }
}

impl Command {
    /// `None` if there is no program.
    pub fn new(words: &[String]) -> Option<Command> {
        let is_wrapper = |word: &String| is_among(WRAPPERS, &program_name(word));
        let is_program = |word: &String| !word.starts_with('-') && !word.contains('=') && !is_wrapper(word);
        let head = words.iter().take_while(|word| !matches!(word.as_str(), "-c" | "-o")).count();
        let known = words[..head].iter().position(|word| is_program(word) && compilers::is_known(word));
        let first = words.iter().position(|word| !word.contains('='))?;
        let runs_cc = is_among(RUN_CC, &program_name(&words[first]))
            && words.get(first + 1).is_some_and(|next| next.starts_with('-'));
        if known.is_none() && runs_cc {
            return Command::new(&[&words[..first], &["cc".to_owned()], &words[first + 1..]].concat());
        }
        let position = known.or_else(|| words.iter().position(is_program))?;
        let mut from_variables = Vec::new();
        for word in &words[..position] {
            for (variable, flag) in FOLDER_VARIABLES {
                for folder in word.strip_prefix(variable).into_iter().flat_map(|list| list.split(':')) {
                    from_variables.extend([flag.to_owned(), folder.to_owned()]);
                }
            }
        }
        let is_wrapped_by_unknown = first < position && !is_wrapper(&words[first]);
        Some(Command {
            compiler: words[position].clone(),
            words: words[position + 1..].to_vec(),
            from_variables,
            unknown_wrapper: is_wrapped_by_unknown.then(|| program_name(&words[first])),
        })
    }

    /// `flags` are the compiler's own ways to name a response file, beside `@`.
    pub fn expand_response_files(&mut self, flags: &str, place: &Place) -> Result<(), String> {
        for _ in 0..RESPONSE_FILE_LIMIT {
            let Some((range, name)) = self.response_file(flags) else { return Ok(()) };
            let path = shown(&place.resolve(name));
            let text =
                read_text(&path).map_err(|_| format!("needs the response file `{path}`, which cannot be read"))?;
            let inner = split(&text, place.is_windows).ok_or(format!("needs `{path}`, which has an unclosed quote"))?;
            self.words.splice(range, inner);
        }
        Err("has response files that name each other".to_owned())
    }

    /// The words that name the first response file, and its name.
    fn response_file(&self, flags: &str) -> Option<(std::ops::Range<usize>, &str)> {
        for (index, word) in self.words.iter().enumerate() {
            if let Some(name) = word.strip_prefix('@') {
                return Some((index..index + 1, name));
            }
            if let Some((flag, name)) = word.split_once('=')
                && is_among(flags, flag)
            {
                return Some((index..index + 1, name));
            }
            if is_among(flags, word) {
                return Some((index..index + 2, self.words.get(index + 1)?));
            }
        }
        None
    }
}
