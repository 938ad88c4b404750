//! Results of earlier scans, by a hash of all that went into them.
//!
//! A project's entries are one file, which is replaced in one step when a scan ends. So a scan that is
//! killed changes nothing, and of two at once the later wins. Each entry has a checksum.

use crate::core::fingerprint;
use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::hash::Hash;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The files of this many projects are kept.
const PROJECTS_KEPT: usize = 64;
/// A key, a checksum and a length.
const HEADER: usize = 16 + 8 + 4;

#[derive(Default)]
pub struct Cache {
    file: Option<PathBuf>,
    stored: FxHashMap<u128, Arc<[u8]>>,
    /// The entries that this scan has made or used. They answer repeated questions too.
    used: Mutex<FxHashMap<u128, Arc<[u8]>>>,
}

impl Cache {
    /// `project` names the file. A cache that cannot be read is empty.
    pub fn open(folder: &Path, project: &impl Hash) -> Cache {
        let file = folder.join(format!("{:032x}.cache", fingerprint(&(env!("OVERPROOF_BUILD"), project))));
        let bytes = std::fs::read(&file).unwrap_or_default();
        let mut stored = FxHashMap::default();
        let mut rest = bytes.as_slice();
        while let Some((key, checksum, value, after)) = split_entry(rest) {
            if checksum == xxh3_64_with_seed(value, key as u64 ^ (key >> 64) as u64) {
                stored.insert(key, value.into());
            }
            rest = after;
        }
        Cache { file: Some(file), stored, used: Mutex::default() }
    }

    pub fn is_persistent(&self) -> bool {
        self.file.is_some()
    }

    /// The entry for a key if there is one and it is still valid, and else what `compute` gives.
    pub fn get_or_try<T: Serialize + DeserializeOwned, E>(
        &self,
        key: u128,
        is_valid: impl FnOnce(&T) -> bool,
        compute: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if let Some(bytes) = self.entry(key)
            && let Ok(value) = postcard::from_bytes(&bytes)
            && is_valid(&value)
        {
            self.keep(key, bytes);
            return Ok(value);
        }
        let value = compute()?;
        if let Ok(bytes) = postcard::to_stdvec(&value) {
            self.keep(key, bytes.into());
        }
        Ok(value)
    }

    fn entry(&self, key: u128) -> Option<Arc<[u8]>> {
        if let Ok(used) = self.used.lock()
            && let Some(bytes) = used.get(&key)
        {
            return Some(bytes.clone());
        }
        self.stored.get(&key).cloned()
    }

    fn keep(&self, key: u128, bytes: Arc<[u8]>) {
        if let Ok(mut used) = self.used.lock() {
            used.insert(key, bytes);
        }
    }

    /// A cache that cannot be written only costs time, so failures are passed over.
    pub fn save(self) {
        let (Some(file), Ok(used)) = (self.file, self.used.into_inner()) else { return };
        let is_unchanged = used.len() == self.stored.len()
            && used.iter().all(|(key, value)| self.stored.get(key).is_some_and(|old| Arc::ptr_eq(old, value)));
        if let Some(folder) = file.parent().filter(|_| !is_unchanged) {
            let _ = write_entries(folder, &file, &used).and_then(|()| prune(folder));
        }
    }
}

fn split_entry(bytes: &[u8]) -> Option<(u128, u64, &[u8], &[u8])> {
    let (key, rest) = bytes.split_first_chunk()?;
    let (checksum, rest) = rest.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
    Some((u128::from_le_bytes(*key), u64::from_le_bytes(*checksum), value, rest))
}

fn write_entries(folder: &Path, file: &Path, entries: &FxHashMap<u128, Arc<[u8]>>) -> std::io::Result<()> {
    let mut bytes = Vec::with_capacity(entries.values().map(|value| HEADER + value.len()).sum());
    for (key, value) in entries {
        bytes.extend(key.to_le_bytes());
        bytes.extend(xxh3_64_with_seed(value, *key as u64 ^ (key >> 64) as u64).to_le_bytes());
        bytes.extend((value.len() as u32).to_le_bytes());
        bytes.extend_from_slice(value);
    }
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().suffix(".cache").tempfile_in(folder)?;
    draft.write_all(&bytes)?;
    draft.persist(file).map(drop).map_err(|error| error.error)
}

/// Removes the oldest cache files, and nothing else that the folder may hold.
fn prune(folder: &Path) -> std::io::Result<()> {
    let is_ours = |name: &str| {
        name.strip_suffix(".cache").is_some_and(|stem| {
            stem.starts_with(".tmp") || stem.len() == 32 && stem.bytes().all(|byte| byte.is_ascii_hexdigit())
        })
    };
    let files = std::fs::read_dir(folder)?.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_ours));
    let mut files: Vec<_> =
        files.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    files.sort();
    files.iter().rev().skip(PROJECTS_KEPT).try_for_each(|(_, path)| std::fs::remove_file(path))
}
