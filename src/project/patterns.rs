//! The globs by which the settings name files and folders.

use crate::scan::display_path;
use crate::source::{Problem, SourceFile, Span};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use std::path::{Path, PathBuf};
use toml::Spanned;

/// As in `.gitignore`, a pattern without a slash matches at any depth.
fn anchored(pattern: &str) -> String {
    let pattern = pattern.trim_end_matches('/');
    if pattern.contains('/') {
        pattern.trim_start_matches("./").trim_start_matches('/').to_owned()
    } else {
        format!("**/{pattern}")
    }
}

#[derive(Default)]
pub struct Patterns {
    folder: PathBuf,
    patterns: GlobSet,
}

impl Patterns {
    /// They are written in `file`, and start from `folder`.
    pub fn new(written: &[Spanned<String>], folder: &Path, file: &SourceFile) -> Result<Patterns, Problem> {
        let mut patterns = GlobSetBuilder::new();
        for pattern in written {
            let place = file.span(pattern.span().start as u32, pattern.span().end as u32);
            let glob = GlobBuilder::new(&anchored(pattern.get_ref())).literal_separator(true).build();
            patterns.add(glob.map_err(|error| Problem::error(place, error.kind().to_string()))?);
        }
        let patterns = patterns.build().map_err(|error| Problem::error(Span::whole(&file.name), error.to_string()))?;
        Ok(Patterns { folder: folder.to_owned(), patterns })
    }

    /// Whether a pattern matches the path or a folder that it is in.
    pub fn matches(&self, path: &str) -> bool {
        if self.patterns.is_empty() {
            return false;
        }
        let whole = std::env::current_dir().unwrap_or_default().join(display_path(path));
        let inside = whole.strip_prefix(&self.folder).into_iter().flat_map(Path::ancestors);
        inside.filter(|part| !part.as_os_str().is_empty()).any(|part| self.patterns.is_match(part))
    }
}
