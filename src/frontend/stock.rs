//! Headers that exist only in memory, for machines whose own are not installed here.

/// Arguments name these folders to have their headers. No such folder is on the disk.
pub const ROOT: &str = "/overproof-headers/";
/// What ISO C fixes of the usual headers. It belongs last among the include folders.
pub const LIBRARY: &str = "/overproof-headers/library";
/// A `stdint.h` that takes `int_fastN_t` from the predefined macros. It belongs before clang's own.
pub const FAST_TYPES: &str = "/overproof-headers/fast";

const HEADERS: [(&str, &str, &str); 7] = [
    (FAST_TYPES, "stdint.h", include_str!("stock/stdint.h")),
    (LIBRARY, "assert.h", include_str!("stock/assert.h")),
    (LIBRARY, "ctype.h", include_str!("stock/ctype.h")),
    (LIBRARY, "inttypes.h", include_str!("stock/inttypes.h")),
    (LIBRARY, "stdio.h", include_str!("stock/stdio.h")),
    (LIBRARY, "stdlib.h", include_str!("stock/stdlib.h")),
    (LIBRARY, "string.h", include_str!("stock/string.h")),
];

/// The path and the text of each header in a folder that the arguments name.
pub(super) fn files(arguments: &[String]) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for (folder, name, text) in HEADERS {
        if arguments.iter().any(|argument| argument == folder) {
            files.push((format!("{folder}/{name}"), text.into()));
        }
    }
    files
}
