//! `overproof.toml`.

use super::patterns::Patterns;
use super::places::{Place, Relocation};
use super::{flags, identity, shown};
use crate::link::api::{Layout, Paths};
use crate::report::Level;
use crate::rule::Rule;
use crate::source::files::read_text;
use crate::source::{Problem, SourceFile, Span, suggestion};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::num::{NonZeroU32, NonZeroU64};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml::Spanned;

const FILE_NAME: &str = "overproof.toml";

#[derive(Clone, Copy, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    Error,
    Warning,
    Note,
    Never,
}

impl FailOn {
    pub fn level(self) -> Option<Level> {
        match self {
            FailOn::Error => Some(Level::Error),
            FailOn::Warning => Some(Level::Warning),
            FailOn::Note => Some(Level::Note),
            FailOn::Never => None,
        }
    }
}

/// The settings. After `load`, paths in them start from the current folder rather than from the file's.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    pub paths: Vec<String>,
    exclude: Vec<Spanned<String>>,
    pub database: Option<String>,
    #[serde(rename = "flags")]
    written_flags: Option<Spanned<Vec<String>>>,
    pub ignore_flags: Vec<String>,
    pub target: Option<String>,
    pub entries: Vec<String>,
    pub specs: Vec<String>,
    pub enable: Vec<Rule>,
    pub disable: Vec<Rule>,
    pub levels: BTreeMap<Rule, Level>,
    pub fail_on: Option<FailOn>,
    pub effort: Option<NonZeroU32>,
    pub timeout: Option<NonZeroU64>,
    api: ApiSettings,
    wraps: Option<Vec<Spanned<String>>>,
    #[serde(skip)]
    pub layout: Layout,
    /// The file's folder, or the current one if there is no file.
    #[serde(skip)]
    pub folder: PathBuf,
    #[serde(skip)]
    pub excludes: Patterns,
    #[serde(skip)]
    pub flags: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ApiSettings {
    headers: Option<Vec<Spanned<String>>>,
    clients: Option<Vec<Spanned<String>>>,
    infer: Option<bool>,
}

impl Config {
    /// Without a path, takes the nearest file from the current folder up to the repository's top, if there is one.
    pub fn load(path: Option<&str>) -> Result<Config, Problem> {
        let Some(path) = path.map(str::to_owned).or_else(nearest) else {
            return Ok(Config { folder: ".".into(), ..Config::default() });
        };
        let text = read_text(&path)?;
        let file = SourceFile::new(&path, text.clone().into_bytes());
        let place = |range: Range<usize>| file.span(range.start as u32, range.end as u32);
        let mut config: Config = toml::from_str(&text)
            .map_err(|error| mistake(error.span().map_or_else(|| Span::whole(&path), place), error.message()))?;
        let folder = identity(&Path::new(".").join(Path::new(&path).parent().unwrap_or(Path::new(""))));
        for path in config.paths.iter_mut().chain(&mut config.specs).chain(&mut config.database) {
            *path = shown(&folder.join(&path));
        }
        if let Some(written) = &config.written_flags {
            let here = Place { directory: folder.clone(), is_windows: false, relocation: &Relocation::default() };
            let flags::Sorted { kept, dropped, unfollowed } = flags::sort(written.get_ref(), &here);
            if let Some(flag) = dropped.first().or(unfollowed.first().map(|unfollowed| &unfollowed.flag)) {
                let help = "give one flag a string; only flags that change the meaning of C may stand here, and \
                            others go after `--` on the command line";
                let message = format!("`{flag}` is not allowed in `flags`");
                return Err(Problem::error(place(written.span()), message).with_help(help.to_owned()));
            }
            config.flags = kept;
        }
        let compile = |patterns: &[Spanned<String>]| Patterns::new(patterns, &folder, &file);
        let paths = |patterns: &Option<Vec<Spanned<String>>>| -> Result<Option<Paths>, Problem> {
            let Some(patterns) = patterns else { return Ok(None) };
            let patterns = compile(patterns)?;
            Ok(Some(Arc::new(move |path| patterns.matches(path))))
        };
        config.layout = Layout {
            public_headers: paths(&config.api.headers)?,
            clients: paths(&config.api.clients)?,
            is_ignored: config.api.infer == Some(false),
            wrapping_files: paths(&config.wraps)?,
            excluded: paths(&Some(config.exclude.clone()))?,
        };
        config.excludes = compile(&config.exclude)?;
        config.folder = folder;
        Ok(config)
    }
}

fn nearest() -> Option<String> {
    for folder in std::env::current_dir().ok()?.ancestors() {
        if folder.join(FILE_NAME).is_file() {
            return Some(shown(&folder.join(FILE_NAME)));
        }
        if folder.join(".git").exists() {
            break;
        }
    }
    None
}

/// Rewords serde's "unknown field `x`, expected one of `a`, `b`", and adds the nearest word.
fn mistake(span: Span, message: &str) -> Problem {
    let kinds = [("unknown field", "key"), ("unknown variant", "name")];
    let kind = kinds.iter().find(|(start, _)| message.starts_with(start));
    let mut quoted = message.split('`').skip(1).step_by(2);
    let (Some((_, kind)), Some(word)) = (kind, quoted.next()) else { return Problem::error(span, message.trim()) };
    let known: Vec<&str> = quoted.collect();
    let help = suggestion(&word.to_lowercase(), known.iter().copied())
        .unwrap_or_else(|| format!("expected one of {}", known.join(", ")));
    Problem::error(span, format!("unknown {kind} `{word}`")).with_help(help)
}
