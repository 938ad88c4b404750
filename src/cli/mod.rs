//! The command line.

mod check;
mod explain;
mod output;
mod progress;
mod replay;
mod selection;

use crate::cache::Cache;
use crate::guard::{self, Role};
use crate::rule::Rule;
use crate::scan::STACK_BYTES;
use crate::source::files::read_bytes;
use crate::source::{Problem, Severity, SourceFile};
use clap::{CommandFactory, Parser, Subcommand};
use rustix::process::{Resource, getrlimit};
use selection::Selection;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

/// Proves that the integer arithmetic of a C program cannot overflow, or shows the input that makes it.
#[derive(Parser)]
#[command(name = "overproof", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str = "Exit code: 0 if there is no finding at or above --fail-on, 1 if there is one, 2 if \
                          something could not be read, parsed or analysed.";

#[derive(Subcommand)]
enum Command {
    /// Check C files, folders or a compile database
    #[command(after_help = EXIT_CODES)]
    Check(check::Check),
    /// Print C files in the core language that the verifier sees
    Core(Selection),
    /// Answer the `checkentail` queries in a file
    Entail {
        file: String,
        /// Print what is left of the heap after each valid entailment
        #[arg(long)]
        residue: bool,
    },
    /// Compile each witness with UBSan and run it. This executes the scanned code
    #[command(after_help = "Exit code: 1 if a witness did not fail on its line, 2 if something could not be built.")]
    Replay(replay::Replay),
    /// Describe a rule, or list them all
    Explain { rule: Option<Rule> },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy)]
enum Exit {
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}

impl Exit {
    fn after(problems: &[Problem]) -> Exit {
        if problems.iter().any(|problem| problem.severity == Severity::Error) { Exit::Trouble } else { Exit::Clean }
    }
}

/// A command's end. The error is a problem that left nothing to report.
type Outcome = Result<Exit, Problem>;

/// Runs the command line of this process. Call it before any thread is started.
pub fn main() -> ExitCode {
    crate::frontend::prepare_environment();
    guard::quieten_panics();
    let outcome = match Arguments::parse().command {
        Command::Check(check) => return in_worker(check.selection.jobs, || check.run()),
        Command::Core(selection) => return in_worker(selection.jobs, || core(&selection)),
        Command::Replay(replay) => return in_worker(replay.selection.jobs, || replay.run()),
        Command::Entail { file, residue } => on_deep_stacks(1, || entail(&file, residue)),
        Command::Explain { rule: Some(rule) } => output::print(&explain::rule(rule)),
        Command::Explain { rule: None } => output::print(&explain::list()),
        Command::Completions { shell } => completions(shell),
    };
    finish(outcome)
}

fn finish(outcome: Outcome) -> ExitCode {
    let exit = outcome.unwrap_or_else(|problem| {
        output::print_problems(&[problem]);
        Exit::Trouble
    });
    ExitCode::from(exit as u8)
}

/// Runs an analysis so that a crash or a hang costs one file or function.
fn in_worker(jobs: usize, work: impl FnOnce() -> Outcome + Send) -> ExitCode {
    match guard::supervise() {
        Role::Work { one_thread } => finish(on_deep_stacks(if one_thread { 1 } else { jobs }, work)),
        Role::Done(Ok(code)) => ExitCode::from(code),
        Role::Done(Err(reason)) => finish(Err(Problem::error(None, reason))),
    }
}

fn on_deep_stacks(threads: usize, work: impl FnOnce() -> Outcome + Send) -> Outcome {
    let threads = if threads == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { threads };
    // Under a limit on address space, the stacks share a quarter of it.
    let limit = getrlimit(Resource::As).current.and_then(|limit| usize::try_from(limit).ok());
    let bytes = limit.map_or(STACK_BYTES, |limit| STACK_BYTES.min(limit / 4 / threads));
    let build = |bytes| rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(bytes).build();
    // A system that does not overcommit memory can refuse the full size too.
    let pool = build(bytes).or_else(|_| build(bytes / 16)).map_err(|error| {
        Problem::error(None, format!("cannot start threads: {error}")).with_help("ask for fewer with `-j`".to_owned())
    })?;
    catch_unwind(AssertUnwindSafe(|| pool.install(work)))
        .unwrap_or_else(|_| Err(Problem::error(None, "overproof failed, which is a bug in overproof")))
}

fn core(selection: &Selection) -> Outcome {
    let mut plan = selection.plan()?;
    for unit in plan.scan.lower_all(&Cache::default()) {
        output::print(&crate::core::print::unit(&unit))?;
        plan.problems.extend(unit.problems);
    }
    plan.problems.extend(plan.scan.side_files.iter().flat_map(|file| file.problems.clone()));
    plan.problems.sort();
    plan.problems.dedup();
    output::print_problems(&plan.problems);
    Ok(Exit::after(&plan.problems))
}

fn entail(path: &str, residue: bool) -> Outcome {
    let (answers, problems) = crate::verify::entail::answer(&SourceFile::new(path, read_bytes(path)?), residue);
    output::print(&answers)?;
    output::print_problems(&problems);
    Ok(Exit::after(&problems))
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "overproof", &mut script);
    output::print(&String::from_utf8_lossy(&script))
}
