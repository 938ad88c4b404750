//! Runs a witness as a compiled program, and lets UBSan say whether the same operation fails.

mod harness;
mod places;
mod sequence;

use crate::link::Program;
use crate::report::Finding;
use crate::scan::Source;
use crate::source::Span;
use crate::witness::Witness;
pub use harness::{Harness, heading};
use places::{Presumed, folder_of, shell_word};
use rayon::prelude::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;
use wait_timeout::ChildExt;

/// Builtins and glibc's inline functions would bypass the harness's stand-ins for outside calls.
const COMPILE_FLAGS: &str = "-w -fno-builtin -U__OPTIMIZE__ -D__NO_INLINE__ -D__NO_CTYPE -U_FORTIFY_SOURCE \
    -fno-strict-aliasing -fcommon -ffunction-sections -fdata-sections -Wno-error=implicit-int \
    -Wno-error=implicit-function-declaration -Wno-error=int-conversion -Wno-error=return-mismatch \
    -Wno-error=return-type -Wno-error=incompatible-function-pointer-types";
const SANITIZERS: &str = "-fsanitize=signed-integer-overflow,unsigned-integer-overflow,shift,integer-divide-by-zero,\
    implicit-integer-truncation,implicit-integer-sign-change";
/// A tree may hold several programs, and code that the run never reaches may lack its libraries.
const LINK_FLAGS: &str = "-no-pie -Wl,--gc-sections,-z,muldefs,--unresolved-symbols=ignore-all -lm";

pub enum Outcome {
    /// UBSan's own words.
    Reproduced(String),
    Different(String),
    /// No compiled program can show this finding, for this reason.
    Impossible(&'static str),
    Broken(String),
}

pub struct Runner<'a> {
    compiler: String,
    limit: Duration,
    sources: &'a [Source],
    folder: tempfile::TempDir,
    /// The sources that compile, each with its object file.
    objects: OnceLock<Vec<(&'a Source, PathBuf)>>,
}

/// The first clang on the path. No other compiler checks unsigned arithmetic.
pub fn find_compiler() -> Option<String> {
    let mut names = ["clang".to_owned()].into_iter().chain((17..40).rev().map(|version| format!("clang-{version}")));
    let path = std::env::var_os("PATH")?;
    names.find(|name| std::env::split_paths(&path).any(|folder| folder.join(name).is_file()))
}

impl<'a> Runner<'a> {
    pub fn new(compiler: String, limit: Duration, sources: &'a [Source]) -> std::io::Result<Runner<'a>> {
        Ok(Runner { compiler, limit, sources, folder: tempfile::tempdir()?, objects: OnceLock::new() })
    }

    /// The file that the harness includes, so that it can name what is static there.
    fn home(&self, program: &Program, witness: &Witness) -> &'a Source {
        let file = &program.functions[program.index[&witness.entry]].span.file;
        let is_home = |source: &&Source| *crate::scan::display_path(&source.path) == **file;
        let name = Path::new(&**file).file_name().unwrap_or_default().to_string_lossy();
        let includes = |source: &&Source| {
            std::fs::read(&source.path).is_ok_and(|text| memchr::memmem::find(&text, name.as_bytes()).is_some())
        };
        self.sources.iter().find(is_home).or_else(|| self.sources.iter().find(includes)).unwrap_or(&self.sources[0])
    }

    fn flags(source: &Source, optimise: bool) -> Vec<String> {
        let own =
            [if optimise { "-O2" } else { "-O0" }, SANITIZERS].into_iter().chain(COMPILE_FLAGS.split_whitespace());
        source.arguments.iter().cloned().chain(own.map(str::to_owned)).collect()
    }

    fn compile(&self, arguments: &[String]) -> Result<(), String> {
        let output = Command::new(&self.compiler).args(arguments).stdin(Stdio::null()).output();
        let output = output.map_err(|error| format!("cannot run `{}`: {error}", self.compiler))?;
        let errors = String::from_utf8_lossy(&output.stderr);
        let first =
            errors.lines().find(|line| line.contains("error") || line.contains("cannot find")).unwrap_or_default();
        if output.status.success() { Ok(()) } else { Err(format!("the harness does not compile: {first}")) }
    }

    /// Compiles the other files once for all harnesses. Call it before `run` is called in parallel.
    pub fn prepare(&self) -> &[(&'a Source, PathBuf)] {
        let build = |(index, source): (usize, &'a Source)| {
            let object = self.folder.path().join(format!("unit{index}.o"));
            let mut arguments = Runner::flags(source, false);
            arguments.extend(["-c", "-x", "c", &source.path, "-o", &object.to_string_lossy()].map(str::to_owned));
            self.compile(&arguments).ok().map(|()| (source, object))
        };
        let has_others = self.sources.len() > 1;
        self.objects
            .get_or_init(|| self.sources.par_iter().enumerate().filter(|_| has_others).filter_map(build).collect())
    }

    /// Writes the harness to `keep`, if that is given, and runs it.
    pub fn run(&self, program: &Program, finding: &Finding, witness: &Witness, keep: Option<&Path>) -> Outcome {
        let home = self.home(program, witness);
        let harness = match Harness::new(program, finding, witness) {
            Ok(harness) => harness,
            Err(reason) => return Outcome::Impossible(reason),
        };
        // The optimiser finds the closed form of a long counting loop, as the witness did.
        let mut flags = Runner::flags(home, witness.skipped_iterations > 1 << 20);
        flags.extend(LINK_FLAGS.split(' ').map(str::to_owned).chain(harness.link_flags()));
        flags.extend(["-iquote".to_owned(), ".".to_owned()]);
        let headers = witness.sequence.as_ref().and_then(|calls| sequence::headers(program, calls));
        let links_home = headers.is_some();
        let included = headers.unwrap_or_else(|| vec![&home.path]);
        for path in included.iter().filter(|path| !places::inclusion(path).starts_with("#include")) {
            flags.extend(["-iquote".to_owned(), folder_of(path)]);
        }
        let others = self.sources.iter().filter(|source| links_home || *source != home).map(|source| &source.path);
        let rest: Vec<String> = others.chain(&flags).map(|word| shell_word(word)).collect();
        let attempt = || {
            let folder = tempfile::tempdir_in(self.folder.path()).map_err(|error| error.to_string())?;
            let file = keep.map_or(folder.path().join("harness.c"), Path::to_owned);
            let binary = folder.path().join("harness");
            let command =
                format!("{} {} {}", shell_word(&self.compiler), shell_word(&file.to_string_lossy()), rest.join(" "));
            let place = self.presumed(&finding.span, home, folder.path());
            let text = harness.text(&included, &command, &place.unwrap_or(Presumed::as_written(&finding.span)));
            std::fs::write(&file, text).map_err(|error| format!("cannot write {}: {error}", file.display()))?;
            let objects = self
                .nearest_first(program, witness)
                .into_iter()
                .filter(|(source, _)| *source != home)
                .map(|(_, object)| object);
            let mut files = vec![file.to_string_lossy().into_owned()];
            if links_home {
                files.extend(["-x", "c", &home.path, "-x", "none"].map(str::to_owned));
            }
            files.extend(objects.map(|path| path.to_string_lossy().into_owned()));
            let output = ["-o", &binary.to_string_lossy()].map(str::to_owned);
            self.compile(&files.into_iter().chain(flags.iter().cloned()).chain(output).collect::<Vec<_>>())?;
            self.execute(&binary, folder.path(), witness).map_err(|error| format!("cannot run the harness: {error}"))
        };
        attempt().unwrap_or_else(Outcome::Broken)
    }

    /// Where a `#line` has put an operation, if one has.
    fn presumed(&self, span: &Span, home: &Source, folder: &Path) -> Option<Presumed> {
        let copy = folder.join("marked.c");
        std::fs::write(&copy, places::marked(span)?).ok()?;
        let mut command = Command::new(&self.compiler);
        command.args(["-iquote", &folder_of(&span.file)]).args(&home.arguments).args(["-w", "-E", "-P"]).arg(copy);
        let output = command.stdin(Stdio::null()).output().ok()?;
        Presumed::from_output(&String::from_utf8_lossy(&output.stdout))
    }

    /// Of two definitions the linker takes the first, so the files on the witness's path lead.
    fn nearest_first(&self, program: &Program, witness: &Witness) -> Vec<&(&'a Source, PathBuf)> {
        let on_path = witness.calls.iter().map(|call| call.0).chain([witness.check.0]);
        let files: Vec<&str> = on_path.map(|sym| &*program.functions[program.index[&sym]].span.file).collect();
        let mut objects: Vec<_> = self.prepare().iter().collect();
        objects.sort_by_cached_key(|(source, _)| !files.contains(&crate::scan::display_path(&source.path).as_str()));
        objects
    }

    fn execute(&self, binary: &Path, folder: &Path, witness: &Witness) -> std::io::Result<Outcome> {
        let log = folder.join("errors");
        let mut command = Command::new(binary);
        command.current_dir(folder).env("UBSAN_OPTIONS", "symbolize=0").stdin(Stdio::null()).stdout(Stdio::null());
        let mut child = command.stderr(std::fs::File::create(&log)?).spawn()?;
        let status = child.wait_timeout(self.limit)?;
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        let errors = String::from_utf8_lossy(&std::fs::read(&log)?).into_owned();
        let message =
            errors.lines().rev().find_map(|line| line.split_once(harness::MARK)).map(|(_, message)| message.to_owned());
        Ok(match (message, status) {
            (Some(message), _) => Outcome::Reproduced(message),
            _ if witness.uninitialised => Outcome::Impossible("its witness reads a variable before it is set"),
            (_, None) if witness.skipped_iterations > 1 << 30 => {
                Outcome::Impossible("its witness has more loop iterations than fit in the time limit")
            }
            (_, None) => Outcome::Different(format!("the run was stopped after {} s", self.limit.as_secs())),
            (_, Some(status)) if status.code().is_none() || errors.contains("DEADLYSIGNAL") => {
                Outcome::Different("the run crashed first".to_owned())
            }
            _ => Outcome::Different("the run ended without that failure".to_owned()),
        })
    }
}
