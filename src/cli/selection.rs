//! The options that choose what to scan, and how they combine with `overproof.toml`.

use crate::project;
use crate::project::config::Config;
use crate::rule::Rule;
use crate::scan::Scan;
use crate::source::Problem;
use crate::source::files::read_bytes;
use crate::spec::files::SpecFile;
use crate::{guard, timings};
use clap::ValueHint;
use std::num::{NonZeroU32, NonZeroU64};
use std::path::PathBuf;

const DEFAULT_TIMEOUT_SECONDS: u64 = 300;

#[derive(clap::Args)]
#[command(next_help_heading = "What to scan")]
pub struct Selection {
    /// C files and folders [default: the current folder]
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath, help_heading = None::<&str>)]
    paths: Vec<String>,
    /// A compile_commands.json, or the folder that holds it
    #[arg(short = 'p', long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    database: Option<String>,
    /// The settings [default: the nearest overproof.toml]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    config: Option<String>,
    /// Start from this function, and report only the code that it reaches
    #[arg(long = "entry", value_name = "NAME")]
    entries: Vec<String>,
    /// The machine whose integer widths apply, such as i386-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Turn a rule on; `overproof explain` lists them
    #[arg(long, value_name = "RULE", value_delimiter = ',', hide_possible_values = true)]
    enable: Vec<Rule>,
    /// Turn a rule off
    #[arg(long, value_name = "RULE", value_delimiter = ',', hide_possible_values = true)]
    disable: Vec<Rule>,
    /// A file of contracts for functions whose source has none
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    specs: Vec<String>,
    /// Flags for clang, such as -I and -D
    #[arg(last = true, value_name = "CLANG_ARGS", help_heading = None::<&str>)]
    clang: Vec<String>,

    /// Multiply every budget by this [default: 1]
    #[arg(long, value_name = "N", help_heading = "Resources")]
    effort: Option<NonZeroU32>,
    /// Skip a file or function that takes longer, as hung [default: 300]
    #[arg(long, value_name = "SECONDS", help_heading = "Resources")]
    timeout: Option<NonZeroU64>,
    /// The number of threads; 0 is one for each core
    #[arg(short, long, value_name = "N", default_value_t = 0, help_heading = "Resources")]
    pub jobs: usize,
    /// Neither read nor write the cache
    #[arg(long, help_heading = "Resources")]
    no_cache: bool,
    /// [default: $OVERPROOF_CACHE_DIR, else $XDG_CACHE_HOME/overproof, else ~/.cache/overproof]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Resources")]
    cache_dir: Option<PathBuf>,
}

/// A scan that is ready to run.
pub struct Plan {
    pub scan: Scan,
    pub config: Config,
    /// What was wrong with the project, short of stopping the scan.
    pub problems: Vec<Problem>,
}

impl Selection {
    /// Options replace the config's settings, except that rules, spec files and flags add to them.
    pub fn plan(&self) -> Result<Plan, Problem> {
        let config = Config::load(self.config.as_deref())?;
        guard::set_timeout(self.timeout.or(config.timeout).map_or(DEFAULT_TIMEOUT_SECONDS, NonZeroU64::get));
        let added: Vec<String> = config.flags.iter().chain(&self.clang).cloned().collect();
        let request = project::Request {
            paths: if self.paths.is_empty() { &config.paths } else { &self.paths },
            database: self.database.as_deref().or(config.database.as_deref()),
            root: &config.folder,
            excludes: &config.excludes,
            target: self.target.as_deref().or(config.target.as_deref()).or_else(|| target_in(&added)),
            ignored_flags: &config.ignore_flags,
        };
        let (mut sources, mut problems) = timings::phase("project", || project::find(&request))?;
        for source in &mut sources {
            source.arguments.extend(added.iter().cloned());
        }
        let mut side_files = Vec::new();
        for path in config.specs.iter().chain(&self.specs) {
            match read_bytes(path) {
                Ok(bytes) => side_files.push(SpecFile::new(path, bytes)),
                Err(problem) => problems.push(problem),
            }
        }
        let is_on = |rule: &Rule| {
            let in_config = (rule.is_default() || config.enable.contains(rule)) && !config.disable.contains(rule);
            (in_config || self.enable.contains(rule)) && !self.disable.contains(rule)
        };
        let scan = Scan {
            sources,
            entries: if self.entries.is_empty() { &config.entries } else { &self.entries }.clone(),
            rules: Rule::all().iter().copied().filter(is_on).collect(),
            layout: config.layout.clone(),
            side_files,
            effort: self.effort.or(config.effort).map_or(1, NonZeroU32::get),
            cache_folder: self.cache_folder(),
        };
        Ok(Plan { scan, config, problems })
    }

    fn cache_folder(&self) -> Option<PathBuf> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let users = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
        let chosen = self.cache_dir.clone().or_else(|| variable("OVERPROOF_CACHE_DIR"));
        chosen.or_else(|| Some(users()?.join("overproof"))).filter(|_| !self.no_cache)
    }
}

/// The last target that flags for clang name.
fn target_in(flags: &[String]) -> Option<&str> {
    let mut target = None;
    for (index, flag) in flags.iter().enumerate() {
        if flag == "-target" {
            target = flags.get(index + 1).map(String::as_str);
        } else if let Some(triple) = flag.strip_prefix("--target=") {
            target = Some(triple);
        }
    }
    target
}
