//! The text of the files that a report points into.

use crate::source::files::read_bytes;
use crate::source::{Position, SourceFile, Span, to_text};
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Reads each file when it is first needed.
#[derive(Default)]
pub struct Sources {
    files: RefCell<HashMap<String, Option<Rc<SourceFile>>>>,
    /// The current folder, and the top of the repository that it is in.
    folders: OnceCell<(PathBuf, PathBuf)>,
}

impl Sources {
    pub fn file(&self, name: &str) -> Option<Rc<SourceFile>> {
        if let Some(known) = self.files.borrow().get(name) {
            return known.clone();
        }
        // Reading a pipe could block for ever.
        let bytes = Path::new(name).is_file().then(|| read_bytes(name).ok()).flatten();
        let file = bytes.map(|bytes| Rc::new(SourceFile::new(name, bytes)));
        self.files.borrow_mut().insert(name.to_owned(), file.clone());
        file
    }

    /// A position's column in UTF-16 units, from 1, as SARIF and JavaScript count.
    pub fn utf16_column(&self, name: &str, position: Position) -> usize {
        let file = self.file(name);
        let bytes = position.column.saturating_sub(1) as usize;
        let before = file.as_ref().and_then(|file| file.line(position.line)).and_then(|line| line.get(..bytes));
        1 + before.filter(|before| !before.is_ascii()).map_or(bytes, |before| to_text(before).encode_utf16().count())
    }

    /// A file's URI: relative to the top of the repository, or else of the current folder, if it is in there.
    pub fn uri(&self, name: &str) -> String {
        let (here, top) = self.folders.get_or_init(|| {
            let here = std::env::current_dir().unwrap_or_default();
            let top = here.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&here).to_owned();
            (here, top)
        });
        let whole = here.join(name.trim_start_matches("./"));
        let (mut uri, path) =
            whole.strip_prefix(top).map_or(("file://".to_owned(), &*whole), |inside| (String::new(), inside));
        for byte in path.to_string_lossy().bytes() {
            if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
                uri.push(char::from(byte))
            } else {
                _ = write!(uri, "%{byte:02X}")
            }
        }
        uri
    }
}

/// The bytes of a span's own line that it covers.
pub fn extent(span: &Span, line: &[u8]) -> Range<usize> {
    let offset = |position: Position| (position.column.saturating_sub(1) as usize).min(line.len());
    let at = offset(span.at);
    let start =
        if span.start.line == span.at.line { offset(span.start) } else { line.len() - line.trim_ascii_start().len() };
    let end = if span.end.line == span.at.line { offset(span.end) } else { line.trim_ascii_end().len() };
    start.min(at)..end.max(at)
}

/// The length of the operator or the word that a text starts with.
pub fn token_length(text: &[u8]) -> usize {
    match text {
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [b'<', b'<', ..] | [b'>', b'>', ..] | [b'+', b'+', ..] | [b'-', b'-' | b'>', ..] => 2,
        [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^', b'=', ..] => 2,
        _ => {
            let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_' || !byte.is_ascii();
            text.iter().take_while(is_word).count().max(1).min(text.len())
        }
    }
}
