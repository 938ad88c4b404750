//! Headers that attach contracts to functions by name: the embedded ones and the user's side files.

use super::ast::{Item, Prototype};
use super::lexer::{comment_body, is_annotation, lex};
use super::parser::Parser;
use super::{Error, Range, Result, macros};
use crate::frontend::ast::Names;
use crate::source::text;
use crate::source::{Problem, SourceFile, to_text};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

macro_rules! embed {
    ($($name:literal),*) => { &[$((concat!("specs-headers/", $name), include_str!(concat!("../../specs-headers/",
        $name)))),*] };
}

const LIBRARY_TEXT: &[(&str, &str)] = embed!(
    "builtins.h",
    "conventions.h",
    "ctype.h",
    "fcntl.h",
    "inet.h",
    "inttypes.h",
    "math.h",
    "socket.h",
    "stdio.h",
    "stdlib.h",
    "string.h",
    "time.h",
    "unistd.h"
);

/// The contracts of the C library.
pub static LIBRARY: LazyLock<Vec<SpecFile>> =
    LazyLock::new(|| LIBRARY_TEXT.iter().map(|(name, text)| SpecFile::new(name, text.as_bytes().to_vec())).collect());

#[derive(Debug)]
pub struct SpecFile {
    pub source: SourceFile,
    macros: FxHashMap<String, String>,
    pub entries: Vec<Entry>,
    /// The annotations that start with a definition.
    pub definitions: Vec<Range>,
    pub problems: Vec<Problem>,
}

/// A prototype and the annotations before or inside it.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub prototype: Range,
    pub annotations: Vec<Range>,
}

/// Lexes, expands and parses one annotation.
pub fn parse_annotation(
    file: &SourceFile,
    body: Range,
    own_macros: Option<&SpecFile>,
    names: &Names,
) -> (Vec<Item>, Vec<Error>) {
    // The program's macros must not change the library's contracts.
    let is_embedded = LIBRARY_TEXT.iter().any(|(name, _)| **name == *file.name);
    let lookup = |name: &str| {
        own_macros
            .and_then(|file| file.macros.get(name))
            .or(names.macros.get(name).filter(|_| !is_embedded))
            .map(String::as_str)
    };
    let is_typedef =
        |name: &str| names.typedefs.contains_key(name) || name.ends_with("_t") || name == "T" && own_macros.is_some();
    match lex(&file.bytes, body).and_then(|tokens| macros::expand(&tokens, &lookup)) {
        Ok(tokens) => Parser::new(tokens, body.1, &is_typedef).items(),
        Err(error) => (Vec::new(), vec![error]),
    }
}

/// The bodies of the annotations among some comments. Adjacent `//@` lines are one annotation.
pub fn annotation_bodies(file: &SourceFile, comments: impl IntoIterator<Item = Range>) -> Vec<(Range, Range)> {
    let mut merged: Vec<Range> = Vec::new();
    let is_line = |range: Range| file.bytes[range.0 as usize + 1] == b'/';
    for comment in comments {
        match merged.last_mut() {
            Some(last)
                if is_line(*last) && is_line(comment) && file.slice(last.1, comment.0).trim_ascii().is_empty() =>
            {
                last.1 = comment.1
            }
            _ => merged.push(comment),
        }
    }
    let bodies = merged.into_iter().map(|comment| (comment, comment_body(&file.bytes, comment)));
    bodies.filter(|(_, body)| is_annotation(file.slice(body.0, body.1))).collect()
}

impl SpecFile {
    pub fn new(name: &str, bytes: Vec<u8>) -> SpecFile {
        let source = SourceFile::new(name, to_text(&bytes).into_bytes());
        let bytes = &source.bytes;
        let mut macros = FxHashMap::default();
        let mut entries = Vec::new();
        let mut problems = Vec::new();
        let mut comments = Vec::new();
        let mut code = Vec::<text::Piece>::new();
        let mut definitions = Vec::new();
        let mut directive_end = 0;
        // Sorts the comments so far into definitions and a contract.
        let mut flush = |comments: &mut Vec<Range>| -> Vec<Range> {
            let bodies = annotation_bodies(&source, comments.drain(..)).into_iter().map(|(_, body)| body);
            let (defining, contract): (Vec<_>, _) =
                bodies.partition(|body| starts_with_definition(source.slice(body.0, body.1)));
            definitions.extend(defining);
            contract
        };
        for piece in text::pieces(bytes) {
            match &bytes[piece.clone()] {
                _ if piece.start < directive_end => {}
                b"#" => {
                    let is_end = |&at: &usize| bytes[at] == b'\n' && !bytes[..at].trim_ascii_end().ends_with(b"\\");
                    directive_end = (piece.end..bytes.len()).find(is_end).unwrap_or(bytes.len());
                    if let Some(line) =
                        to_text(&bytes[piece.end..directive_end]).trim().strip_prefix("define").map(str::trim)
                    {
                        macros
                            .extend(text::words(line.as_bytes()).next().map(|name| (name.to_owned(), line.to_owned())));
                    }
                }
                [b'/', b'*' | b'/', b'@', ..] => comments.push((piece.start as u32, piece.end as u32)),
                other if text::is_comment(other) => {}
                b";" => {
                    let open = code.iter().position(|token| bytes[token.start] == b'(').filter(|&open| open > 0);
                    if let Some((open, last)) = open.zip(code.last()) {
                        let name = to_text(&bytes[code[open - 1].clone()]);
                        let prototype = (code[0].start as u32, last.end as u32);
                        entries.push(Entry { name, prototype, annotations: flush(&mut comments) });
                    }
                    code.clear();
                }
                _ => code.push(piece),
            }
        }
        if let Some(stray) = flush(&mut comments).first() {
            problems.push(Error::new(*stray, "this contract is not followed by a prototype and `;`").locate(&source));
        }
        entries.retain(|entry| !entry.annotations.is_empty());
        SpecFile { source, macros, entries, definitions, problems }
    }

    pub fn parse(&self, body: Range, names: &Names) -> (Vec<Item>, Vec<Error>) {
        parse_annotation(&self.source, body, Some(self), names)
    }

    pub fn prototype(&self, entry: &Entry) -> Result<Prototype> {
        Parser::new(lex(&self.source.bytes, entry.prototype)?, entry.prototype.1, &|_| false).prototype()
    }

    pub fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }
}

fn starts_with_definition(body: &[u8]) -> bool {
    let mut tokens = text::tokens(body).map(|at| &body[at]).filter(|token| *token != b"@");
    let defining: [&[u8]; 7] = [b"pred", b"pred_prim", b"predicate", b"logic", b"lemma", b"axiomatic", b"inductive"];
    tokens.next().is_some_and(|first| defining.contains(&first)) || tokens.next() == Some(b"<")
}

/// The functions that have a twin for large files, whose name ends in `64`.
const LARGE_FILE_FUNCTIONS: &str = "open openat creat stat lstat fstat lseek pread pwrite ftruncate fopen freopen \
    tmpfile fseeko ftello mmap mkstemp posix_fadvise posix_fallocate";

/// The functions whose fortified twin takes its extra argument last.
const CHECKED_AT_THE_END: &str = "memcpy memmove mempcpy memset explicit_bzero strcpy stpcpy strncpy stpncpy strcat \
    strncat strlcpy strlcat read pread readlink getcwd gethostname";

/// The functions of ISO C that have a contract, apart from those of `math.h` and those with a reserved prefix.
const STANDARD_FUNCTIONS: &str = "getchar getc fgetc putchar putc fputc ungetc puts fputs perror fgets fread fwrite \
    printf fprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf scanf fscanf sscanf fopen freopen tmpfile \
    fclose fflush fseek ftell rewind clearerr feof ferror remove rename malloc calloc realloc aligned_alloc alloca \
    free abs labs llabs imaxabs div ldiv lldiv imaxdiv atoi atol atoll atof rand srand getenv system qsort bsearch \
    atexit exit quick_exit abort time clock difftime mktime gmtime localtime";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|other| other == name)
}

/// Whether C keeps an external name that has a contract for its library, even if no header is included.
pub fn is_reserved(name: &str) -> bool {
    let has_prefix = ["_", "str", "mem", "is", "to"].iter().any(|prefix| name.starts_with(prefix));
    let is_math = library_entry(name).is_some_and(|(file, ..)| file.source.name.ends_with("math.h"));
    has_prefix || is_math || is_among(STANDARD_FUNCTIONS, name)
}

/// The library's contract for a name, or for the function that the name is a variant of. The flag
/// tells that the variant may take more arguments at the end, as `__memcpy_chk` does.
pub fn library_entry(name: &str) -> Option<(&'static SpecFile, &'static Entry, bool)> {
    static INDEX: LazyLock<FxHashMap<&str, (&SpecFile, &Entry)>> = LazyLock::new(|| {
        LIBRARY
            .iter()
            .flat_map(|file| file.entries.iter().map(move |entry| (entry.name.as_str(), (file, entry))))
            .collect()
    });
    let plain =
        ["__builtin_", "__isoc99_", "__isoc23_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    let large = plain.strip_suffix("64").filter(|stem| is_among(LARGE_FILE_FUNCTIONS, stem));
    let checked = plain.strip_prefix("__").and_then(|rest| rest.strip_suffix("_chk"));
    let checked = checked.filter(|stem| is_among(CHECKED_AT_THE_END, stem));
    let candidates = [Some(name), Some(plain), large, plain.strip_suffix("_unlocked"), checked];
    let (position, (file, entry)) =
        candidates.iter().enumerate().find_map(|(i, name)| Some((i, *INDEX.get((*name)?)?)))?;
    Some((file, entry, position == 4))
}
