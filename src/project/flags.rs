//! Picks, from a compiler's command line, the flags that change the meaning of C.
//!
//! It is a list of what to keep, so flags that only GCC knows never reach clang, and neither do those that
//! load a plugin or write a file.

use super::shown;
use std::path::{Path, PathBuf};

/// Followed by a folder.
const FOLDER_FLAGS: [&str; 6] = ["-I", "-isystem", "-iquote", "-idirafter", "-isysroot", "--sysroot"];
/// Followed by a file, which is looked for in the include folders too.
const FILE_FLAGS: [&str; 2] = ["-include", "-imacros"];
/// Dropped with the next word, which could pass for a flag.
const WITH_OPERAND: [&str; 10] =
    ["-o", "-MF", "-MT", "-MQ", "-Xlinker", "-Xassembler", "-mllvm", "-include-pch", "--param", "-isystem-after"];
const PLAIN: [&str; 20] = [
    "-ansi",
    "-m16",
    "-m32",
    "-m64",
    "-mx32",
    "-pthread",
    "-nostdinc",
    "-nostdlibinc",
    "-undef",
    "-trigraphs",
    "-ffreestanding",
    "-fhosted",
    "-O",
    "-O0",
    "-O1",
    "-O2",
    "-O3",
    "-Os",
    "-Oz",
    "-Og",
];
/// Kept as `-fNAME` and as `-fno-NAME`.
const SWITCHES: [&str; 16] = [
    "signed-char",
    "unsigned-char",
    "wrapv",
    "strict-aliasing",
    "strict-overflow",
    "short-enums",
    "short-wchar",
    "pack-struct",
    "common",
    "builtin",
    "gnu89-inline",
    "ms-extensions",
    "asm",
    "gnu-keywords",
    "blocks",
    "dollars-in-identifiers",
];
/// The starts of the architecture names that clang knows.
const ARCHITECTURES: [&str; 22] = [
    "x86_64",
    "i386",
    "i486",
    "i586",
    "i686",
    "aarch64",
    "arm",
    "thumb",
    "avr",
    "msp430",
    "mips",
    "powerpc",
    "ppc",
    "riscv32",
    "riscv64",
    "s390x",
    "sparc",
    "wasm",
    "loongarch",
    "m68k",
    "hexagon",
    "bpf",
];
const X86_PROCESSORS: [&str; 20] = [
    "native",
    "x86-64",
    "x86-64-v2",
    "x86-64-v3",
    "x86-64-v4",
    "i386",
    "i486",
    "i586",
    "i686",
    "pentium4",
    "core2",
    "nehalem",
    "westmere",
    "sandybridge",
    "haswell",
    "broadwell",
    "skylake",
    "znver1",
    "znver2",
    "znver3",
];
const X86_FEATURES: [&str; 16] = [
    "sse", "sse2", "sse3", "ssse3", "sse4.1", "sse4.2", "avx", "avx2", "avx512f", "avx512bw", "avx512vl", "bmi",
    "bmi2", "aes", "pclmul", "popcnt",
];

#[derive(Default)]
pub struct Sorted {
    /// With their paths made to start from the current folder.
    pub kept: Vec<String>,
    pub dropped: Vec<String>,
}

/// `directory` is where the command would run.
pub fn sort(words: &[String], directory: &Path) -> Sorted {
    // What is handed on to the preprocessor is judged like any other flag.
    let unwrapped = words.iter().filter(|word| !matches!(word.as_str(), "-Xclang" | "-Xpreprocessor"));
    let mut words = unwrapped
        .flat_map(|word| word.strip_prefix("-Wp,").map_or(vec![word.as_str()], |list| list.split(',').collect()));
    let mut sorted = Sorted::default();
    while let Some(word) = words.next() {
        if WITH_OPERAND.contains(&word) {
            words.next();
            sorted.dropped.push(word.to_owned());
            continue;
        }
        let mut with_operand = FOLDER_FLAGS.iter().chain(&FILE_FLAGS).chain(&["-D", "-U", "-target", "--target"]);
        let kept = match with_operand.find(|flag| word.starts_with(**flag)) {
            Some(flag) => {
                let operand = Some(&word[flag.len()..]).filter(|joined| !joined.is_empty()).or_else(|| words.next());
                operand.and_then(|operand| with_its_operand(flag, operand, directory))
            }
            None => alone(word).map(|flag| vec![flag]),
        };
        match kept {
            Some(flags) => sorted.kept.extend(flags),
            None => sorted.dropped.push(word.to_owned()),
        }
    }
    sorted
}

fn with_its_operand(flag: &str, operand: &str, directory: &Path) -> Option<Vec<String>> {
    let value = operand.strip_prefix('=').unwrap_or(operand);
    Some(match flag {
        _ if operand.starts_with('-') => return None,
        "-D" | "-U" => vec![format!("{flag}{operand}")],
        "-target" | "--target" => vec![format!("--target={value}")],
        "--sysroot" => vec![format!("--sysroot={}", shown(&directory.join(value)))],
        // A leading `=` stands for the sysroot.
        _ if value != operand || FILE_FLAGS.contains(&flag) && !directory.join(operand).exists() => {
            vec![flag.to_owned(), operand.to_owned()]
        }
        _ => vec![flag.to_owned(), shown(&directory.join(operand))],
    })
}

fn alone(word: &str) -> Option<String> {
    if let Some(standard) = word.strip_prefix("-std=").or_else(|| word.strip_prefix("--std=")) {
        // libclang 17 knows C23 only by its draft name.
        let is_c = !standard.contains("++") && ["c", "gnu", "iso9899:"].iter().any(|start| standard.starts_with(start));
        return is_c.then(|| {
            format!("-std={}", standard.replace("23", "2x").replace("2y", "2x").replace("iso9899:2024", "c2x"))
        });
    }
    let switch = word.strip_prefix("-fno-").or_else(|| word.strip_prefix("-f"));
    let is_kept = PLAIN.contains(&word)
        || switch.is_some_and(|name| SWITCHES.contains(&name))
        || word.starts_with("-fpack-struct=")
        || machine_family(word).is_some();
    is_kept.then(|| word.to_owned())
}

/// For a flag that chooses a processor, the starts of the names of the architectures that have it.
fn machine_family(flag: &str) -> Option<&'static [&'static str]> {
    const X86: &[&str] = &["x86", "i386", "i486", "i586", "i686"];
    match flag.split_once('=').unwrap_or((flag, "")) {
        ("-march", name) if X86_PROCESSORS.contains(&name) => Some(X86),
        (_, "") if flag.strip_prefix("-m").is_some_and(|name| X86_FEATURES.contains(&name)) => Some(X86),
        ("-march", name) if name.starts_with("armv") => Some(&["arm", "thumb", "aarch64"]),
        ("-mcpu", name) if name.starts_with("cortex-") => Some(&["arm", "thumb", "aarch64"]),
        ("-mthumb", _) => Some(&["arm", "thumb"]),
        ("-march", name) if name.starts_with("rv32") || name.starts_with("rv64") => Some(&["riscv"]),
        ("-mabi", name) if name.starts_with("ilp32") || name.starts_with("lp64") => Some(&["riscv"]),
        ("-mmcu", name) if name.starts_with("at") => Some(&["avr"]),
        _ => None,
    }
}

/// Clang refuses a processor that the target does not have.
pub fn drop_foreign_machine_flags(arguments: &mut Vec<String>) {
    let target = arguments.iter().rev().find_map(|flag| flag.strip_prefix("--target="));
    let target = target.unwrap_or(std::env::consts::ARCH).to_owned();
    arguments
        .retain(|flag| machine_family(flag).is_none_or(|family| family.iter().any(|start| target.starts_with(start))));
}

/// Makes a file's flags fit the target that the user chose, whichever they were written for.
pub fn retarget(arguments: &mut Vec<String>, target: &str) {
    arguments
        .retain(|flag| !flag.starts_with("--target=") && !matches!(flag.as_str(), "-m16" | "-m32" | "-m64" | "-mx32"));
    arguments.push(format!("--target={target}"));
    drop_foreign_machine_flags(arguments);
}

/// The target and headers of a compiler with a name like `arm-none-eabi-gcc`. The error is a target that clang lacks.
pub fn of_cross_compiler(compiler: &str) -> Result<Vec<String>, String> {
    let name = compiler.rsplit('/').next().unwrap_or(compiler);
    let Some((triple, _)) = ["-gcc", "-clang", "-cc"].iter().find_map(|tool| name.rsplit_once(tool)) else {
        return Ok(Vec::new());
    };
    if !ARCHITECTURES.iter().any(|start| triple.starts_with(start)) {
        // A prefix of one word, as in `musl-gcc`, names a wrapper.
        return if triple.contains('-') { Err(triple.to_owned()) } else { Ok(Vec::new()) };
    }
    let mut flags = vec![format!("--target={triple}")];
    // Clang finds the headers of a Linux toolchain by itself.
    if let Some(headers) = toolchain_headers(compiler, triple).filter(|_| !triple.contains("linux")) {
        flags.extend(["-idirafter".to_owned(), shown(&headers)]);
    }
    Ok(flags)
}

fn toolchain_headers(compiler: &str, triple: &str) -> Option<PathBuf> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let program = std::env::split_paths(&search_path).find_map(|folder| folder.join(compiler).canonicalize().ok())?;
    let top = program.parent()?.parent()?;
    [top.to_owned(), top.join("lib")]
        .iter()
        .map(|base| base.join(triple).join("include"))
        .find(|folder| folder.is_dir())
}
