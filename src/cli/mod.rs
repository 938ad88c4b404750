//! The command line.

use crate::rule::Rule;
use crate::scan::{STACK_BYTES, Scan, Source};
use crate::source::{Severity, SourceFile};
use clap::Parser;
use std::process::ExitCode;

#[derive(Parser)]
struct Arguments {
    command: String,
    paths: Vec<String>,
    #[arg(long)]
    format: Option<String>,
    #[arg(long)]
    entry: Vec<String>,
    #[arg(long)]
    target: Option<String>,
    #[arg(long)]
    enable: Vec<Rule>,
    #[arg(long)]
    disable: Vec<Rule>,
    #[arg(long)]
    specs: Vec<String>,
    #[arg(long)]
    timings: bool,
    #[arg(long)]
    no_cache: bool,
    #[arg(short, default_value_t = 0)]
    jobs: usize,
    #[arg(last = true)]
    clang: Vec<String>,
}

pub fn main() -> ExitCode {
    crate::frontend::prepare_environment();
    let arguments = Arguments::parse();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(arguments.jobs).stack_size(STACK_BYTES).build();
    pool.map_or(ExitCode::from(2), |pool| pool.install(|| run(arguments)))
}

fn run(mut arguments: Arguments) -> ExitCode {
    arguments.clang.extend(arguments.target.map(|target| format!("--target={target}")));
    let read = |path: &String| std::fs::read(path).unwrap_or_default();
    let scan = Scan {
        sources: arguments.paths.iter().map(|path| Source { path: path.clone(), arguments: arguments.clang.clone() }).collect(),
        entries: arguments.entry,
        rules: Rule::all().iter().copied().filter(|rule| (rule.is_default() || arguments.enable.contains(rule)) && !arguments.disable.contains(rule)).collect(),
        side_files: arguments.specs.iter().map(|path| crate::spec::files::SpecFile::new(path, read(path))).collect(),
        effort: 1,
        cache_folder: None,
    };
    if arguments.command == "core" {
        scan.lower_all(&Default::default()).iter().for_each(|unit| print!("{}", crate::core::print::unit(unit)));
        return ExitCode::SUCCESS;
    }
    if arguments.command == "entail" {
        let (output, problems) = crate::verify::entail::answer(&SourceFile::new(&arguments.paths[0], read(&arguments.paths[0])), false);
        println!("{output}{problems:?}");
        return ExitCode::SUCCESS;
    }
    let report = scan.run(&|_| {});
    let check = |it: &crate::report::Finding| serde_json::json!({"file": &*it.span.file, "line": it.span.at.line, "column": it.span.at.column, "function": it.function, "rule": it.rule, "verdict": it.verdict, "level": it.level, "message": it.message, "help": it.help, "witness": it.witness.as_ref().map(|it| serde_json::json!({"entry": it.entry, "inputs": it.inputs}))});
    let function = |it: &crate::report::FunctionReport| serde_json::json!({"name": it.name, "file": &*it.span.file, "line": it.span.at.line, "status": if it.skipped.is_some() { "skipped" } else { "analyzed" }});
    println!("{}", serde_json::json!({"version": 1, "checks": report.checks.iter().map(check).collect::<Vec<_>>(), "functions": report.functions.iter().map(function).collect::<Vec<_>>()}));
    for problem in &report.problems {
        eprintln!("{:?}: {}: {}", problem.severity, problem.span.clone().unwrap_or_default(), problem.message);
    }
    if arguments.timings {
        eprint!("{}", crate::timings::summary());
    }
    ExitCode::from(if report.problems.iter().any(|problem| problem.severity == Severity::Error) { 2 } else { 0 })
}
