//! What the C library remembers between calls, which no contract can say: the ends of streams, the environment,
//! the descriptors in use and the seed. A witness may not choose a result that these settle.

use super::channels::Channels;
use super::memory::{Kind, ObjectId};
use super::random::Generator;
use super::{Data, Halt, Machine, Step, Value};
use crate::core::Access;
use std::collections::{BTreeMap, BTreeSet};

const EOF: i128 = -1;
/// These fail if their first argument is empty, since no file or variable has that name.
const NEED_A_NAME: &str =
    "access chdir chmod creat fopen freopen lstat mkdir open readlink remove rmdir setenv stat unlink unsetenv";
const SEEK_CUR: i128 = 1;
const SEEK_END: i128 = 2;
/// A process starts with three descriptors, and can usually have no more than 1024.
const DESCRIPTORS: std::ops::Range<i128> = 3..1024;
const LONGEST_NAME: i64 = 256;

#[derive(Default)]
pub struct LibraryState {
    /// The standard streams have no object, and count as one.
    streams: BTreeMap<Option<ObjectId>, Stream>,
    /// The sources of input that hold one line, each with the bit at which its newline was chosen.
    lines: BTreeMap<usize, Option<i64>>,
    output_has_failed: bool,
    descriptors: BTreeSet<i128>,
    has_moved_in_a_file: bool,
    environment: BTreeMap<Vec<u8>, Value>,
    /// Whether a variable was set, or read under a name that is not a literal.
    environment_is_settled: bool,
    seed: Seed,
    pub(super) channels: Channels,
}

#[derive(Clone, Copy, Default)]
struct Stream {
    next: Next,
    /// What `ftell` gives. With none, a witness may choose.
    position: Option<Value>,
}

/// What reading a stream gives next.
#[derive(Clone, Copy, Default)]
enum Next {
    #[default]
    Anything,
    End,
    Pushed(Value),
    /// A character that `scanf` has refused.
    Refused,
    Unknown,
}

#[derive(Default)]
enum Seed {
    #[default]
    Untouched,
    /// From the clock, for example, so that any result can come.
    Arbitrary,
    Known(Generator),
}

/// The stream that a function reads or moves.
fn stream_of(name: &str, given: &[Value]) -> Option<Option<ObjectId>> {
    match name {
        "getchar" | "scanf" => Some(None),
        _ => stream_argument(name, given).map(object_of),
    }
}

fn stream_argument(name: &str, given: &[Value]) -> Option<Value> {
    let position = match name {
        "getc" | "fgetc" | "fscanf" | "feof" | "ferror" | "clearerr" => 0,
        "fseek" | "fseeko" | "ftell" | "ftello" | "rewind" | "fprintf" => 0,
        "ungetc" | "fputc" | "putc" | "fputs" => 1,
        "fgets" | "getline" | "freopen" => 2,
        "fread" | "fwrite" | "getdelim" => 3,
        _ => return None,
    };
    given.get(position).copied()
}

fn object_of(pointer: Value) -> Option<ObjectId> {
    if let Data::Pointer(id, _) = pointer.data { Some(id) } else { None }
}

impl Stream {
    fn result(self, name: &str) -> Option<Value> {
        match (name, self.next) {
            ("ftell" | "ftello", _) => self.position,
            ("feof", Next::End) => Some(Value::int(1)),
            ("feof" | "ferror", Next::Unknown) => Some(Value::UNKNOWN),
            ("feof" | "ferror", _) => Some(Value::int(0)),
            ("getchar" | "getc" | "fgetc" | "scanf" | "fscanf", Next::End) => Some(Value::int(EOF)),
            ("fgets" | "fread", Next::End) => Some(Value::int(0)),
            ("getchar" | "getc" | "fgetc", Next::Pushed(character)) => Some(character),
            ("getchar" | "getc" | "fgetc", Next::Unknown) => Some(Value::UNKNOWN),
            ("scanf" | "fscanf", Next::Refused) => Some(Value::UNKNOWN),
            ("scanf" | "fscanf" | "fgets" | "fread" | "ungetc", Next::Pushed(_) | Next::Unknown) => {
                Some(Value::UNKNOWN)
            }
            _ => None,
        }
    }

    /// `most` is the result of a call that gets all that it asks for.
    fn note(&mut self, name: &str, given: &[Value], result: Value, most: i128) {
        let number = result.number();
        let is_short = number.is_some_and(|count| count < most);
        let seeks_end = given.get(2).and_then(|whence| whence.number()) == Some(SEEK_END);
        self.position = match name {
            "feof" | "ferror" | "clearerr" => self.position,
            "ftell" | "ftello" => Some(result),
            "fseek" | "fseeko" if seeks_end => None,
            _ => Some(Value::UNKNOWN),
        };
        self.next = match name {
            "feof" | "ferror" | "ftell" | "ftello" | "fwrite" | "fprintf" | "fputc" | "putc" | "fputs" => self.next,
            "fseek" | "fseeko" if number != Some(0) => self.next,
            "fseek" | "fseeko" if seeks_end => Next::Unknown,
            "fseek" | "fseeko" | "rewind" | "freopen" => Next::Anything,
            "clearerr" if matches!(self.next, Next::End) => Next::Anything,
            "clearerr" => self.next,
            // A line that is not known hides nothing of what follows it.
            "getline" | "getdelim" if matches!(self.next, Next::End) => Next::End,
            "getline" | "getdelim" => Next::Anything,
            _ if result.data == Data::Unknown && matches!(self.next, Next::Anything) => Next::Anything,
            _ if result.data == Data::Unknown => Next::Unknown,
            "ungetc" if number == Some(EOF) => self.next,
            "ungetc" => Next::Pushed(result),
            _ if number == Some(EOF) => Next::End,
            "fgets" if number == Some(0) => Next::End,
            "fread" if is_short => Next::End,
            "scanf" | "fscanf" if is_short => Next::Refused,
            _ => Next::Anything,
        };
    }
}

impl Machine<'_> {
    /// The result of a function of the library, if earlier calls leave no choice.
    pub(super) fn result_by_state(&mut self, name: &str, given: &[Value]) -> Step<Option<Value>> {
        // The real call would crash.
        if stream_argument(name, given).is_some_and(|stream| stream.data == Data::Int(0)) {
            return Err(Halt::Ended);
        }
        if self.library.channels.is_read_by(name, stream_of(name, given), given) {
            return Ok(Some(Value::UNKNOWN));
        }
        if name == "ferror" && self.library.output_has_failed {
            return Ok(Some(Value::UNKNOWN));
        }
        if let Some(stream) = stream_of(name, given) {
            return Ok(self.library.streams.get(&stream).copied().unwrap_or_default().result(name));
        }
        Ok(match (name, given) {
            ("rand" | "random", _) => self.draw(),
            (_, [named, ..]) if NEED_A_NAME.split(' ').any(|function| function == name) => {
                let text = self.literal_text(*named)?;
                text.filter(|text| text.first().is_none_or(|byte| *byte == 0)).map(|_| Value::UNKNOWN)
            }
            ("getenv" | "secure_getenv", [variable]) => {
                let variable = self.literal_text(*variable)?;
                let state = &self.library;
                match variable {
                    _ if state.environment_is_settled => Some(Value::UNKNOWN),
                    Some(variable) => state.environment.get(&variable).copied(),
                    None if state.environment.is_empty() => None,
                    None => Some(Value::UNKNOWN),
                }
            }
            ("lseek", [_, _, whence]) if whence.number() == Some(SEEK_CUR) && self.library.has_moved_in_a_file => {
                Some(Value::UNKNOWN)
            }
            _ => None,
        })
    }

    /// Notes what a call tells of later ones, and gives its final result.
    pub(super) fn note_state(&mut self, name: &str, given: &[Value], result: Value, most: i128) -> Step<Value> {
        let state = &mut self.library;
        if let Some(stream) = stream_of(name, given) {
            state.streams.entry(stream).or_default().note(name, given, result, most);
        }
        match (name, given) {
            ("fwrite" | "fflush", _) => state.output_has_failed |= result.number() != Some(most),
            ("fopen" | "fdopen" | "tmpfile" | "popen", _) if object_of(result).is_some() => {
                let opened = Stream { next: Next::Anything, position: Some(Value::UNKNOWN) };
                state.streams.insert(object_of(result), opened);
            }
            ("open" | "openat" | "creat" | "mkstemp" | "dup" | "socket" | "accept", _) => {
                state.has_moved_in_a_file = true;
                return self.new_descriptor(result);
            }
            ("close", [descriptor]) => state.descriptors.retain(|open| Some(*open) != descriptor.number()),
            ("read" | "write" | "lseek", _) => state.has_moved_in_a_file = true,
            ("srand" | "srandom", [seed]) => {
                state.seed = seed.number().map_or(Seed::Arbitrary, |seed| Seed::Known(Generator::new(seed as u32)));
            }
            ("setenv" | "unsetenv", _) => state.environment_is_settled = true,
            ("getenv" | "secure_getenv", [variable]) => match self.literal_text(*variable)? {
                Some(variable) => {
                    self.library.environment.insert(variable, result);
                }
                None => self.library.environment_is_settled = true,
            },
            _ => {}
        }
        Ok(result)
    }

    /// Notes that the newest source of input holds what `fgets` stored.
    pub(super) fn note_line(&mut self) {
        self.library.lines.insert(self.memory.sources.len() - 1, None);
    }

    /// What some bits of a source hold, given the input that was chosen for them. A line ends after its newline.
    pub(super) fn within_line(&mut self, source: usize, at: i64, width: i64, chosen: Value) -> Value {
        let Some(newline) = self.library.lines.get_mut(&source) else { return chosen };
        match *newline {
            Some(end) if at == end + 8 && width == 8 => return Value::int(0),
            Some(end) if at > end => return Value::UNKNOWN,
            _ => {}
        }
        let bytes = chosen.number().unwrap_or(0).to_le_bytes();
        if !bytes.contains(&b'\n') {
            return chosen;
        }
        let has_later_bytes = self.memory.sources[source].cells.range(at..).next().is_some();
        if has_later_bytes || width != 8 {
            return Value::UNKNOWN;
        }
        *newline = Some(at);
        chosen
    }

    /// For a function without a contract.
    pub(super) fn note_unknown_call(&mut self, name: &str, given: &[Value]) {
        let state = &mut self.library;
        state.channels.note_unknown_call(name);
        state.environment_is_settled |= matches!(name, "putenv" | "clearenv");
        if matches!(name, "initstate" | "setstate") {
            state.seed = Seed::Arbitrary;
        }
        for stream in given.iter().filter_map(|argument| object_of(*argument)) {
            if let Some(stream) = state.streams.get_mut(&Some(stream)) {
                stream.position = Some(Value::UNKNOWN);
            }
        }
    }

    /// No two open descriptors are equal.
    fn new_descriptor(&mut self, chosen: Value) -> Step<Value> {
        let open = &mut self.library.descriptors;
        let Some(number @ 0..) = chosen.number() else { return Ok(chosen) };
        if open.insert(number) {
            return Ok(chosen);
        }
        let unused = DESCRIPTORS.into_iter().find(|other| !open.contains(other)).ok_or(Halt::Ended)?;
        open.insert(unused);
        self.fixed(unused);
        Ok(Value::int(unused))
    }

    fn draw(&mut self) -> Option<Value> {
        // The callers of any entry but `main` may have set a seed.
        let starts_at_main = !self.free_globals.0;
        if starts_at_main && matches!(self.library.seed, Seed::Untouched) {
            self.library.seed = Seed::Known(Generator::new(1));
        }
        let Seed::Known(generator) = &mut self.library.seed else { return None };
        let number = i128::from(generator.draw());
        // No two iterations of a loop around this call are alike.
        self.tracer = None;
        Some(Value::int(number))
    }

    pub(super) fn literal_text(&mut self, pointer: Value) -> Step<Option<Vec<u8>>> {
        let Data::Pointer(id, start) = pointer.data else { return Ok(None) };
        if self.memory.object(id).kind != Kind::ReadOnly {
            return Ok(None);
        }
        let mut text = Vec::new();
        for offset in start..start + LONGEST_NAME {
            match self.read(id, offset, Access::BYTE)?.number() {
                Some(0) => return Ok(Some(text)),
                Some(byte) => text.push(byte as u8),
                None => break,
            }
        }
        Ok(None)
    }
}
