//! The inside of a `FILE`. Many libraries make `feof` and `getc` macros that read it, and no contract lists it.

use super::Reader;
use super::attributes::is_listed;
use super::types::Kind;
use clang_sys::CXCursor_StructDecl;

/// What the C libraries call the struct behind `FILE`.
const STREAM_TAGS: &str = "_IO_FILE __sFILE __sFILE64 __FILE __FILE_TAG __file _iobuf __STDIO_FILE_STRUCT";

impl Reader<'_> {
    /// Any call to the library may change the members of a stream, so they count as volatile.
    pub(super) fn mark_stream_members(&mut self) {
        let mut streams = Vec::new();
        for cursor in self.top_level.iter().filter(|cursor| cursor.kind() == CXCursor_StructDecl) {
            if let Some(&record) = self.records.get(&cursor.canonical().identity())
                && is_listed(STREAM_TAGS, &cursor.name())
            {
                streams.push(record);
            }
        }
        for ty in &mut self.unit.types.types {
            ty.volatile |= matches!(ty.kind, Kind::Record(record) if streams.contains(&record));
        }
    }
}
