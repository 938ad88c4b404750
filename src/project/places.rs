//! Finds the files that a database names, also if it was made in another folder, in a container or on Windows.

use super::identity;
use std::path::{Component, Path, PathBuf};

/// This many files suggest where the project has moved, and this many judge each suggestion.
const SUGGESTING_FILES: usize = 8;
const JUDGING_FILES: usize = 200;

/// Folders as the database names them, each with where it is now.
#[derive(Default)]
pub struct Relocation {
    moves: Vec<(PathBuf, PathBuf)>,
}

/// Where a command ran.
pub struct Place<'a> {
    /// As the database names it.
    pub directory: PathBuf,
    pub is_windows: bool,
    pub relocation: &'a Relocation,
}

impl Place<'_> {
    pub fn resolve(&self, path: &str) -> PathBuf {
        self.relocation.apply(self.directory.join(portable(path, self.is_windows)))
    }
}

pub fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', b'/' | b'\\', ..] if letter.is_ascii_alphabetic())
}

/// `c:\src` becomes `/C:/src`, so that it counts as absolute.
pub fn portable(path: &str, is_windows: bool) -> PathBuf {
    if !is_windows {
        return path.into();
    }
    let path = path.replace('\\', "/");
    if has_drive(&path) { format!("/{}{}", path[..1].to_uppercase(), &path[1..]).into() } else { path.into() }
}

/// Without `.` and `..`, which cannot be followed through a folder that is gone.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

impl Relocation {
    /// `listed` has the folder and the file of each entry. `homes` are the folders where the project may be now,
    /// the database's own first.
    pub fn find(listed: &[(PathBuf, PathBuf)], homes: &[PathBuf]) -> Relocation {
        let is_at_home = |path: &Path| path.exists() && homes.iter().any(|home| identity(path).starts_with(home));
        let is_in_place = |(directory, file): &(PathBuf, PathBuf)| {
            is_at_home(file) || file.exists() && identity(directory).starts_with(&homes[0])
        };
        if listed.iter().any(is_in_place) {
            return Relocation::default();
        }
        let files: Vec<PathBuf> = spread(listed, JUDGING_FILES).map(|(_, file)| plain(file)).collect();
        // Where the files are still there, only a whole copy of them takes their place.
        let needed = files.iter().filter(|file| file.is_file()).count().max(1);
        let mut best = None;
        for file in spread(&files, SUGGESTING_FILES) {
            for old in file.ancestors().skip(1) {
                for home in homes {
                    let is_found = |file: &Path| file.strip_prefix(old).is_ok_and(|rest| home.join(rest).is_file());
                    if !is_found(file) {
                        continue;
                    }
                    let found = files.iter().filter(|file| is_found(file)).count();
                    // Of equally good moves, the one that matches more of each path is the less likely to be chance.
                    let rank = (found, std::cmp::Reverse(old.components().count()));
                    if found >= needed && best.as_ref().is_none_or(|(known, _)| rank > *known) {
                        best = Some((rank, (old.to_owned(), home.clone())));
                    }
                }
            }
        }
        let Some((_, sources)) = best else { return Relocation::default() };
        let mut moves = vec![sources];
        // A build folder may have moved apart from the sources. It is where the database is.
        let first = plain(&listed[0].0);
        let holds_all = |folder: &&Path| listed.iter().all(|(directory, _)| plain(directory).starts_with(folder));
        if let Some(build) = first.ancestors().find(holds_all).filter(|build| build.parent().is_some()) {
            moves.push((build.to_owned(), homes[0].clone()));
        }
        Relocation { moves }
    }

    fn apply(&self, path: PathBuf) -> PathBuf {
        if self.moves.is_empty() {
            return path;
        }
        let path = plain(&path);
        let mut candidates = Vec::new();
        for (old, new) in &self.moves {
            if let Ok(rest) = path.strip_prefix(old) {
                candidates.push(new.join(rest));
            }
        }
        candidates.push(path);
        let existing = candidates.iter().position(|candidate| candidate.exists());
        candidates.swap_remove(existing.unwrap_or(0))
    }
}

/// At most `count` items, from all over the list.
fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(count).max(1))
}
