//! Files, positions, macro uses and clang's errors.

use super::ast::{Extent, File, FileId, Location};
use super::clang::{Cursor, Point};
use super::{Reader, Request};
use crate::core::fingerprint;
use crate::source::text;
use crate::source::{Problem, SourceFile, Span};
use memchr::memmem;

/// More errors than this in one unit are mostly echoes of the first.
const ERRORS_SHOWN: usize = 20;

impl<'u> Reader<'u> {
    pub(super) fn read_files(&mut self, request: &Request) {
        let mut times_entered = Vec::new();
        for file in self.parsed.inclusions() {
            let index = self.files.entry(file).or_insert(FileId(self.unit.files.len() as u32)).index();
            if index == times_entered.len() {
                let path = file.name();
                let system = self.parsed.is_system(file);
                let bytes = self.parsed.contents(file);
                let name = if system || path == request.path { path.clone() } else { (request.display_path)(&path) };
                self.unit.inputs.push((path, fingerprint(&bytes)));
                let source = SourceFile::new(&name, if system { Vec::new() } else { bytes.to_vec() });
                self.unit.files.push(File { source, system });
                times_entered.push(0);
            }
            times_entered[index] += 1;
        }
        for (index, file) in self.unit.files.iter().enumerate() {
            let bytes = &file.source.bytes;
            if memmem::find(bytes, b"/*@").or_else(|| memmem::find(bytes, b"//@")).is_some() {
                let marked =
                    text::pieces(bytes).filter(|at| matches!(bytes[at.clone()], [b'/', b'*' | b'/', b'@', ..]));
                let extent =
                    |at: text::Piece| Extent { file: FileId(index as u32), start: at.start as u32, end: at.end as u32 };
                self.unit.comments.extend(marked.map(extent));
            }
        }
        if !self.unit.comments.is_empty() {
            // A guarded header that is entered twice is skipped once, and its annotations still count.
            let skipped: Vec<_> = self.parsed.skipped().into_iter().map(|ends| self.between(ends)).collect();
            self.unit.comments.retain(|comment| {
                skipped.iter().filter(|range| range.contains(*comment)).count() < times_entered[comment.file.index()]
            });
        }
    }

    pub(super) fn read_errors(&mut self) {
        for (point, message) in self.parsed.errors() {
            let extent = self.between((point, point));
            if self.errors.len() < ERRORS_SHOWN {
                let span = match (point.in_file(), point.line_and_column()) {
                    (Some(_), (line, column)) if self.unit.is_system(extent) => {
                        Span::point(self.unit.span(extent).file, line, column)
                    }
                    _ => self.unit.span(Extent { end: extent.start + 1, ..extent }),
                };
                let header = message.strip_suffix("' file not found").and_then(|rest| rest.strip_prefix('\''));
                let problem = match header {
                    Some(header) => Problem::error(span, format!("cannot find the header `{header}`"))
                        .with_help(format!("add the folder that holds it: `-- -I DIR`, where DIR/{header} exists")),
                    None => Problem::error(span, &message),
                };
                self.unit.problems.push(problem);
            }
            self.errors.push((extent, message));
        }
    }

    pub(super) fn between(&self, (start, end): (Point<'u>, Point<'u>)) -> Extent {
        let Some((file, start)) = start.in_file() else { return Extent { file: FileId::NONE, start: 0, end: 0 } };
        let end = end.in_file().filter(|(other, _)| *other == file).map_or(start, |(_, end)| end.max(start));
        Extent { file: self.files.get(&file).copied().unwrap_or(FileId::NONE), start, end }
    }

    pub(super) fn extent(&self, cursor: Cursor<'u>) -> Extent {
        self.between(cursor.ends())
    }

    /// Where to report an expression whose operator comes first, or that has none.
    pub(super) fn locate(&self, cursor: Cursor<'u>, operator: &str) -> Location {
        let extent = self.extent(cursor);
        if self.unit.text(extent).starts_with(operator.as_bytes()) && self.macro_at(extent).is_none() {
            Location { extent, at: extent.start, macro_definition: None }
        } else {
            self.locate_in_macro(extent)
        }
    }

    /// Where to report an operator that follows `left`, and comes before `right` if there is one.
    pub(super) fn locate_after(
        &self,
        cursor: Cursor<'u>,
        left: Cursor<'u>,
        operator: &str,
        right: Option<Cursor<'u>>,
    ) -> Location {
        let extent = self.extent(cursor);
        let left = self.extent(left);
        let gap = Extent { start: left.end, end: right.map_or(extent.end, |right| self.extent(right).start), ..left };
        match text::find_operator(self.unit.text(gap), operator) {
            Some(offset) => {
                let at = gap.start + offset as u32;
                let extent = Extent { start: extent.start.min(at), end: extent.end.max(at + 1), ..left };
                Location { extent, at, macro_definition: None }
            }
            None => self.locate_in_macro(Extent { end: extent.end.max(left.end), ..extent }),
        }
    }

    fn macro_at(&self, extent: Extent) -> Option<usize> {
        self.expansions.binary_search_by_key(&(extent.file, extent.start), |(used, _)| (used.file, used.start)).ok()
    }

    /// An operation in a macro's body is reported at the innermost use of a macro that spans it.
    fn locate_in_macro(&self, extent: Extent) -> Location {
        let before =
            self.expansions.partition_point(|(used, _)| (used.file, used.start) <= (extent.file, extent.start));
        let nearby = || self.expansions[..before].iter().rev().take(16);
        let starts_in = |used: &Extent| used.contains(Extent { end: extent.start + 1, ..extent });
        let used =
            nearby().find(|(used, _)| used.contains(extent)).or_else(|| nearby().find(|(used, _)| starts_in(used)));
        match used {
            Some(&(used, cursor)) => {
                let definition = cursor.referenced().map(|definition| self.extent(definition));
                Location {
                    extent: used,
                    at: used.start,
                    macro_definition: definition.filter(|at| !self.unit.is_system(*at)),
                }
            }
            None => Location { extent, at: extent.start, macro_definition: None },
        }
    }
}

impl Extent {
    pub fn contains(self, inner: Extent) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}
