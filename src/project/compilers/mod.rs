//! Works out, from a compiler's name and flags, the machine that it builds for and how to tell clang the same.

mod dialects;
pub mod machines;
mod translation;
mod vendors;

use super::command::Command;
use super::flags::{self, Unfollowed, is_among};
use super::places::Place;
use machines::StandIn;
use std::path::PathBuf;
use vendors::{VENDORS, Vendor};

/// The last part of the name of a GCC or a clang.
const GNU_TOOLS: &str = "gcc cc clang g++ c++ clang++";
/// Other compilers for the host that take their flags.
const HOST_COMPILERS: &str = "c89 c99 c11 c17 icc icx mpicc mpiicc h5cc h5pcc ccc-analyzer afl-clang-fast
    afl-clang-lto afl-gcc-fast zig";
/// What stands before the name of a GCC or clang for the host.
const HOST_PREFIXES: &str = "musl llvm afl hfuzz c89 c99 intercept analyze apple zig";
/// Clang passes for GCC unless it is told not to. Few other compilers use C's aliasing rules.
const NOT_GNU: &str = "-fgnuc-version=0 -U__clang__ -fno-strict-aliasing";

/// The types behind `int_fast8_t`, `int_fast16_t` and `int_fast32_t`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fast {
    /// The least that fit, as in clang's own header.
    Least,
    /// None is narrower than `int`.
    Int,
    /// The same, but the first is a `char`.
    IntFrom16,
    /// The first is a `char`, and the others are `long`.
    LongFrom16,
}

/// How one file is compiled, before the user's settings apply.
pub struct Build {
    /// `None` for the host.
    pub triple: Option<String>,
    /// The machine that `triple` stands in for, with its name.
    pub stand_in: Option<(String, &'static StandIn)>,
    /// The compiler or the machine, if nothing is known of it.
    pub unknown: Option<Unknown>,
    /// What the compiler does on this machine without being asked.
    pub defaults: Vec<String>,
    pub flags: Vec<String>,
    pub fast: Fast,
    /// The headers of the compiler's C library, if it is installed here.
    pub headers: Option<PathBuf>,
    pub unfollowed: Vec<Unfollowed>,
}

pub enum Unknown {
    Compiler(String),
    Machine(String),
}

/// What a program's name says.
struct Identity {
    vendor: &'static Vendor,
    machine: String,
    is_gcc: bool,
}

/// Without its folder and extension, in lower case.
pub fn program_name(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase();
    let stem = [".exe", ".bat", ".cmd", ".py", ".real", ".br_real"].iter().find_map(|end| name.strip_suffix(end));
    stem.unwrap_or(&name).to_owned()
}

pub fn is_known(compiler: &str) -> bool {
    identify(compiler).is_some()
}

/// `gcc-12-posix` and `gcc12` are `gcc`, but `cc65` and `cl430` are compilers of their own.
fn without_version(name: &str) -> &str {
    let name = name.trim_end_matches("-posix").trim_end_matches("-win32");
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
    match stem.strip_suffix('-') {
        Some(stem) => stem.trim_end_matches("-mp"),
        None if stem.ends_with("gcc") || stem.ends_with("clang") || stem.ends_with("++") => stem,
        None => name,
    }
}

fn identify(compiler: &str) -> Option<Identity> {
    let name = program_name(compiler);
    let bare = without_version(&name);
    if let Some(vendor) = VENDORS.iter().find(|vendor| is_among(vendor.names, bare)) {
        return Some(Identity { vendor, machine: vendor.machine.to_owned(), is_gcc: false });
    }
    if let Some(machine) = name.strip_prefix("icc").filter(|machine| machines::stand_in_for(machine).is_some()) {
        return Some(Identity { vendor: &vendors::OTHER_IAR, machine: machine.to_owned(), is_gcc: false });
    }
    let (prefix, tool) = bare.rsplit_once('-').unwrap_or(("", bare));
    let is_gcc = is_among("gcc g++ cc c++", tool);
    let is_host = is_among(HOST_COMPILERS, &name)
        || is_among(GNU_TOOLS, tool) && (prefix.is_empty() || is_among(HOST_PREFIXES, prefix));
    let machine = if is_host {
        windows_host(compiler, is_gcc)
    } else if prefix == "mingw32" {
        "i686-w64-mingw32"
    } else if is_among(GNU_TOOLS, tool) && (prefix.contains('-') || is_machine(prefix)) {
        prefix
    } else {
        return None;
    };
    Some(Identity { vendor: &vendors::PLAIN, machine: machine.to_owned(), is_gcc })
}

fn is_machine(name: &str) -> bool {
    machines::is_known_to_clang(name) || machines::stand_in_for(name).is_some()
}

/// The triple of a compiler for the host that ran on Windows, or else nothing.
fn windows_host(compiler: &str, is_gcc: bool) -> &'static str {
    let path = compiler.to_lowercase().replace('\\', "/");
    if !path.ends_with(".exe") {
        ""
    } else if path.contains("cygwin") || path.contains("/usr/bin/") {
        "x86_64-pc-cygwin"
    } else if path.contains("/mingw32/bin/") || path.contains("/mingw/bin/") {
        "i686-w64-mingw32"
    } else if is_gcc || path.contains("mingw") || path.contains("msys") {
        "x86_64-w64-mingw32"
    } else {
        "x86_64-pc-windows-msvc"
    }
}

/// Visual Studio keeps each `cl.exe` in a folder that is named for its target.
fn msvc_triple(compiler: &str) -> Option<String> {
    let folder = compiler.rsplit(['/', '\\']).nth(1)?.to_lowercase();
    let architecture = match folder.rsplit('_').next()? {
        "x86" => "i686",
        "arm" => "thumbv7",
        "arm64" => "aarch64",
        _ => return None,
    };
    Some(format!("{architecture}-pc-windows-msvc"))
}

/// Zig's triples may end in a version of the C library, and its processors have `_` for `-`.
fn from_zig(flag: &str) -> Option<String> {
    if let Some(triple) = flag.strip_prefix("--target=") {
        let triple = triple.split('.').next().unwrap_or(triple);
        let triple = triple.replace("x86-", "i386-").replace("freestanding", "none");
        return if triple.starts_with("native") { None } else { Some(format!("--target={triple}")) };
    }
    Some(if flag.starts_with("-mcpu=") { flag.replace('_', "-") } else { flag.to_owned() })
}

fn is_c(file: &str, compiler: &str, words: &[String]) -> bool {
    let language = words.iter().enumerate().rev().find_map(|(index, word)| match word.strip_prefix("-x")? {
        "" => words.get(index + 1).map(String::as_str),
        joined => Some(joined),
    });
    match language.filter(|language| *language != "none") {
        Some(language) => matches!(language, "c" | "cpp-output"),
        None => (file.ends_with(".c") || file.ends_with(".i")) && !compiler.contains("++"),
    }
}

/// Gives `None` for another language than C. `file` is the name of the source, without its folder.
pub fn build(mut command: Command, file: &str, place: &Place) -> Result<Option<Build>, String> {
    let name = program_name(&command.compiler);
    let is_cl = command.words.iter().any(|word| word == "--driver-mode=cl");
    let identity = identify(if is_cl { "clang-cl" } else { &command.compiler });
    let is_unknown = identity.is_none();
    let Identity { vendor, mut machine, is_gcc } =
        identity.unwrap_or(Identity { vendor: &vendors::PLAIN, machine: String::new(), is_gcc: false });

    let expansion = command.expand_response_files(vendor.dialect.response_files, place);
    let translated = translation::translate(vendor, &command.words, file);
    let is_zig = name == "zig";
    let tool = if is_zig { command.words.first().unwrap_or(&name) } else { &name };
    if !is_c(file, tool, &translated.words) {
        return Ok(None);
    }
    expansion?;

    let mut words = vendor_defaults(vendor, &name);
    let default_count = words.len();
    words.extend(translated.words);
    words.extend(command.from_variables);
    if name == "cl" {
        machine = msvc_triple(&command.compiler).unwrap_or(machine);
    }
    machine = translated.machine.unwrap_or(machine);
    if machine.starts_with("aarch64") && (machine.ends_with("ilp32") || words.iter().any(|word| word == "-mabi=ilp32"))
    {
        machine = if machine.starts_with("aarch64_be") { "aarch64_be_ilp32" } else { "aarch64_ilp32" }.to_owned();
        words.retain(|word| word != "-mabi=ilp32");
    }
    // The defaults are for clang as they stand, but for those that it cannot express.
    let defaults: Vec<String> = words.drain(..default_count).collect();
    let (inexpressible, defaults): (Vec<_>, Vec<_>) = defaults.into_iter().partition(|it| it == "-funsigned-bitfields");
    let sorted = flags::sort(&[inexpressible, words].concat(), place);

    let mut build = Build {
        triple: None,
        stand_in: None,
        unknown: is_unknown.then(|| Unknown::Compiler(name.clone())),
        defaults: Vec::new(),
        flags: sorted.kept,
        fast: vendor.fast,
        headers: None,
        unfollowed: sorted.unfollowed,
    };
    if is_zig {
        build.flags = build.flags.iter().filter_map(|flag| from_zig(flag)).collect();
    }
    build.set_machine(&machine, is_gcc);
    build.flags.splice(0..0, defaults);
    if !machine.is_empty() && !machines::is_hosted(&machine) {
        build.headers = toolchain_headers(&command.compiler, &machine);
    }
    for flag in translated.unknown.into_iter().chain(command.unknown_wrapper) {
        build.unfollowed.push(Unfollowed { flag, effect: None });
    }
    Ok(Some(build))
}

fn vendor_defaults(vendor: &Vendor, name: &str) -> Vec<String> {
    let mut defaults = Vec::new();
    if !vendor.is_gnu {
        defaults.extend(flags::words(NOT_GNU));
    }
    if std::ptr::eq(vendor.dialect, &dialects::IAR) {
        defaults.extend(flags::words(vendors::IAR_DEFAULTS));
        defaults.push(format!("-D__{}__", name.to_uppercase()));
    }
    if std::ptr::eq(vendor.dialect, &dialects::TI) {
        defaults.extend(flags::words(vendors::TI_DEFAULTS));
    }
    defaults.extend(flags::words(vendor.dialect.keywords));
    defaults.extend(flags::words(vendor.defaults));
    defaults
}

impl Build {
    fn set_machine(&mut self, machine: &str, is_gcc: bool) {
        let named = self.flags.iter().rev().find_map(|flag| flag.strip_prefix("--target=")).map(str::to_owned);
        self.flags.retain(|flag| !flag.starts_with("--target="));
        if named.is_some() {
            self.triple = named;
            return;
        }
        if is_gcc {
            self.fast = gcc_fast_types(machine);
        }
        if let Some(stand_in) = machines::stand_in_for(machines::architecture(machine)) {
            self.triple = Some(stand_in.base.triple.to_owned());
            self.stand_in = Some((machine.to_owned(), stand_in));
            self.defaults.extend(flags::words(stand_in.base.disguise));
            if is_gcc {
                self.defaults.extend(flags::words(stand_in.gcc_flags));
            }
            if machine.contains("linux") {
                self.defaults.extend(flags::words("-D__linux__ -D__unix__"));
            }
        } else if machines::is_known_to_clang(machine) {
            let triple = machines::for_clang(machine, &self.flags);
            if is_gcc {
                self.defaults.extend(flags::words(&machines::gcc_defaults(&triple)));
            }
            if self.defaults.iter().any(|flag| flag == "-D__INT32_TYPE__=long") {
                self.defaults.push("-D__UINT32_TYPE__=unsigned long".to_owned());
                self.defaults.push("-D__UINT_LEAST32_TYPE__=unsigned long".to_owned());
            }
            self.triple = Some(triple);
        } else if !machine.is_empty() {
            self.unknown = Some(Unknown::Machine(machine.to_owned()));
        }
    }
}

fn gcc_fast_types(machine: &str) -> Fast {
    if machine.contains("musl") {
        Fast::IntFrom16
    } else if machine.is_empty() || machine.contains("linux") {
        Fast::LongFrom16
    } else if machine == "avr" || machines::is_hosted(machine) {
        Fast::Least
    } else {
        Fast::Int
    }
}

fn toolchain_headers(compiler: &str, triple: &str) -> Option<PathBuf> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let program = std::env::split_paths(&search_path).find_map(|folder| folder.join(compiler).canonicalize().ok())?;
    let top = program.parent()?.parent()?;
    let emscripten = program.with_file_name("cache").join("sysroot");
    let bases = [top.join(triple), top.join("lib").join(triple), emscripten];
    bases.iter().map(|base| base.join("include")).find(|folder| folder.is_dir())
}
