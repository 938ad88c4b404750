//! Makes clang's arguments from a build and the user's settings, and says what of the build they do not follow.

use super::compilers::{Build, Fast, Unknown, machines};
use super::flags::{self, Unfollowed, is_among};
use super::shown;
use crate::frontend::{self, stock};
use crate::source::{Problem, Span};
use std::collections::{BTreeMap, HashMap};

pub struct Fitter<'a> {
    target: Option<&'a str>,
    ignored_flags: &'a [String],
    /// Whether clang takes each list of arguments that it has been asked about.
    answers: HashMap<Vec<String>, bool>,
    /// One for each cause, however many files have it.
    problems: BTreeMap<String, Problem>,
}

impl<'a> Fitter<'a> {
    pub fn new(target: Option<&'a str>, ignored_flags: &'a [String]) -> Fitter<'a> {
        Fitter { target, ignored_flags, answers: HashMap::new(), problems: BTreeMap::new() }
    }

    pub fn into_problems(self) -> impl Iterator<Item = Problem> {
        self.problems.into_values()
    }

    pub fn arguments(&mut self, build: &Build, database: &str) -> Vec<String> {
        let triple = self.triple(build, database);
        let own = machines::family(build.triple.as_deref().unwrap_or(std::env::consts::ARCH));
        // The user asks about another machine, to which the compiler's habits and its processor do not apply.
        let is_elsewhere =
            build.stand_in.is_none() && self.target.is_some_and(|target| machines::family(target) != own);

        let target: Vec<String> = triple.iter().map(|triple| format!("--target={triple}")).collect();
        let mut arguments = target.clone();
        if triple.as_ref().is_some_and(|triple| triple.contains("msvc")) {
            arguments.push("-fno-strict-aliasing".to_owned());
        }
        // Clang hides every function there, although other files can call it.
        if triple.as_ref().is_some_and(|triple| triple.starts_with("wasm")) {
            arguments.push("-fvisibility=default".to_owned());
        }
        if !is_elsewhere {
            arguments.extend(build.defaults.iter().cloned());
        }
        let mut kept = build.flags.clone();
        if self.target.is_some() {
            kept.retain(|flag| !flags::chooses_word_size(flag));
        }
        if triple.as_ref().is_some_and(|triple| triple.contains("windows")) {
            kept.retain(|flag| !is_among("-fpic -fPIC -fpie -fPIE", flag));
        }
        let mut for_machine: Vec<String> = kept.iter().filter(|flag| flags::is_for_machine(flag)).cloned().collect();
        if build.stand_in.is_none() {
            for_machine = self.refused(target, for_machine);
        }
        kept.retain(|flag| !for_machine.contains(flag));
        arguments.extend(for_machine.iter().filter_map(|flag| avr_device_macro(flag)).filter(|_| own == "avr"));
        arguments.extend(kept);
        add_headers(&mut arguments, build, triple.as_deref(), is_elsewhere);

        for unfollowed in &build.unfollowed {
            self.tell_of_flag(unfollowed, database);
        }
        for flag in for_machine.into_iter().filter(|_| !is_elsewhere) {
            self.tell_of_flag(&Unfollowed { flag, effect: None }, database);
        }
        arguments
    }

    /// The target to give clang. `None` is the host.
    fn triple(&mut self, build: &Build, database: &str) -> Option<String> {
        if let Some(target) = self.target {
            return Some(target.to_owned());
        }
        let warn = |problems: &mut BTreeMap<String, Problem>, message: String, help: String| {
            problems.insert(message.clone(), Problem::warning(Span::whole(database), message).with_help(help));
        };
        let name_one = "name a target that has the same widths with `--target`, or with `target` in overproof.toml, \
                        such as `msp430` for an `int` of 16 bits or `arm-none-eabi` for a `long` of 32";
        let lacks = |machine: &str| format!("clang does not know the target `{machine}`, so the host's types are used");
        match (&build.unknown, &build.triple) {
            (Some(Unknown::Compiler(name)), None) => {
                let message = format!("the compiler `{name}` is not known, so the host's types are used");
                warn(&mut self.problems, message, name_one.to_owned());
            }
            (Some(Unknown::Machine(name)), None) => warn(&mut self.problems, lacks(name), name_one.to_owned()),
            _ => {}
        }
        let triple = build.triple.as_ref()?;
        if let Some((name, stand_in)) = &build.stand_in {
            let message = format!(
                "clang does not know the target `{name}`, so `{triple}` stands in for it: `int` and `long` are as \
                 wide, but {}",
                stand_in.difference
            );
            let help = format!("accept that with `target = \"{triple}\"` in overproof.toml, or name another target");
            warn(&mut self.problems, message, help);
        } else if !self.is_taken(vec![format!("--target={triple}")]) && self.is_taken(Vec::new()) {
            warn(&mut self.problems, lacks(triple), name_one.to_owned());
            return None;
        }
        Some(triple.clone())
    }

    /// The flags that clang does not have for the target.
    fn refused(&mut self, mut taken: Vec<String>, mut candidates: Vec<String>) -> Vec<String> {
        // Asking means loading libclang, which a scan from the cache can otherwise do without.
        let is_usual = taken.is_empty() && candidates.iter().all(|flag| flags::chooses_word_size(flag));
        if candidates.is_empty() || is_usual || self.is_taken([taken.as_slice(), &candidates].concat()) {
            return Vec::new();
        }
        // Then the fault is elsewhere, and the scan will report it.
        if !self.is_taken(taken.clone()) {
            return Vec::new();
        }
        // The others may depend on the processor.
        candidates.sort_by_key(|flag| (!flags::chooses_word_size(flag), !is_among("-march=* -mcpu=*", flag)));
        let mut refused = Vec::new();
        for flag in candidates {
            taken.push(flag);
            if !self.is_taken(taken.clone()) {
                refused.extend(taken.pop());
            }
        }
        refused
    }

    fn is_taken(&mut self, arguments: Vec<String>) -> bool {
        *self.answers.entry(arguments).or_insert_with_key(|arguments| {
            let request =
                frontend::Request { path: "/dev/null", arguments, wanted_names: &[], display_path: &str::to_owned };
            frontend::parse(&request).is_ok_and(|unit| unit.problems.is_empty())
        })
    }

    fn tell_of_flag(&mut self, unfollowed: &Unfollowed, database: &str) {
        let flag = &unfollowed.flag;
        let name = flag.split('=').next().unwrap_or(flag);
        if self.ignored_flags.iter().any(|ignored| ignored == flag || ignored == name || is_among(ignored, flag)) {
            return;
        }
        let message = match unfollowed.effect {
            Some(effect) => format!("in this build {effect} (`{flag}`), which clang cannot be told"),
            None => format!("`{flag}` is not understood, and may change a type, a layout or a macro"),
        };
        let help = format!(
            "verdicts are for the build without it; make up for it with `flags` or `target` in overproof.toml if it \
             matters, and then add `ignore-flags = [\"{name}\"]`"
        );
        let problem = Problem::warning(Span::whole(database), message).with_help(help);
        self.problems.entry(name.to_owned()).or_insert(problem);
    }
}

/// `-mmcu=attiny3226` defines `__AVR_ATtiny3226__`, which chooses the device's header.
fn avr_device_macro(flag: &str) -> Option<String> {
    let device = flag.strip_prefix("-mmcu=")?.to_uppercase();
    Some(format!("-D__AVR_{}__", device.replace("XMEGA", "xmega").replace("MEGA", "mega").replace("TINY", "tiny")))
}

/// Keeps the host's headers from a machine that is not the host, and gives it those that it has or needs.
fn add_headers(arguments: &mut Vec<String>, build: &Build, triple: Option<&str>, is_elsewhere: bool) {
    let has = |patterns: &str| arguments.iter().any(|flag| is_among(patterns, flag));
    let is_bare = triple.is_some_and(|triple| !machines::is_hosted(triple));
    let is_windows = triple.is_some_and(|triple| triple.contains("windows") || triple.contains("mingw"));
    let has_sysroot = has("--sysroot=* -isysroot");
    let is_freestanding = has("-ffreestanding");
    if has("-nostdinc") {
        return;
    }
    if is_bare && !has_sysroot {
        arguments.push("-nostdlibinc".to_owned());
    }
    if let Some(headers) = build.headers.as_ref().filter(|_| !is_elsewhere) {
        arguments.extend(["-idirafter".to_owned(), shown(headers)]);
    }
    if is_bare || is_windows {
        arguments.extend(["-idirafter".to_owned(), stock::LIBRARY.to_owned()]);
    }
    if (is_bare || is_windows || is_freestanding) && !is_elsewhere && build.fast != Fast::Least {
        arguments.extend(["-isystem".to_owned(), stock::FAST_TYPES.to_owned()]);
        arguments.extend(fast_type_macros(build.fast));
    }
}

fn fast_type_macros(fast: Fast) -> Vec<String> {
    let (widths, ty): (&[u32], &str) = match fast {
        Fast::Least => return Vec::new(),
        Fast::Int => (&[8, 16], "int"),
        Fast::IntFrom16 => (&[16], "int"),
        Fast::LongFrom16 => (&[16, 32], "long"),
    };
    let limit = format!("__{}_MAX__", ty.to_uppercase());
    let mut macros = Vec::new();
    for width in widths {
        macros.push(format!("-D__INT_FAST{width}_TYPE__={ty}"));
        macros.push(format!("-D__UINT_FAST{width}_TYPE__=unsigned {ty}"));
        macros.push(format!("-D__INT_FAST{width}_MAX__={limit}"));
        macros.push(format!("-D__UINT_FAST{width}_MAX__=({limit} * 2U + 1U)"));
    }
    macros
}
