//! Streams and descriptors that give back what the program put in: pipes, temporary files, streams over memory.
//! What they hold is not followed, and it is no input that a witness may choose.

use super::memory::ObjectId;
use super::{Data, Machine, Step, Value};
use std::collections::BTreeSet;

/// The bits of `open`'s flags on Linux.
const O_WRONLY: i128 = 0o1;
const O_EXCL: i128 = 0o200;
const O_TRUNC: i128 = 0o1000;

/// These tell what a descriptor holds. It is their first argument.
const DESCRIPTOR_READERS: [&str; 6] = ["read", "pread", "recv", "recvfrom", "fstat", "lseek"];
const STREAM_READERS: [&str; 11] =
    ["getchar", "getc", "fgetc", "fgets", "fread", "scanf", "fscanf", "feof", "ferror", "ftell", "ftello"];

/// `None` stands for all those that have no value.
#[derive(Default)]
pub struct Channels {
    streams: BTreeSet<Option<ObjectId>>,
    descriptors: BTreeSet<Option<i128>>,
}

impl Channels {
    /// Whether a call reads from one. `stream` is what it works on, if that is a stream.
    pub fn is_read_by(&self, name: &str, stream: Option<Option<ObjectId>>, given: &[Value]) -> bool {
        match stream {
            Some(stream) => STREAM_READERS.contains(&name) && self.streams.contains(&stream),
            None => DESCRIPTOR_READERS.contains(&name) && given.first().is_some_and(|first| self.has(*first)),
        }
    }

    /// For a function without a contract, whose result has no value.
    pub fn note_unknown_call(&mut self, name: &str) {
        match name {
            "fmemopen" | "open_memstream" | "fopencookie" => {
                self.streams.insert(None);
            }
            "pipe2" | "eventfd" | "mkostemp" | "mkstemps" => {
                self.descriptors.insert(None);
            }
            _ => {}
        }
    }

    fn has(&self, descriptor: Value) -> bool {
        self.descriptors.contains(&descriptor.number())
    }

    fn add_stream(&mut self, stream: Value) {
        if let Data::Pointer(id, _) = stream.data {
            self.streams.insert(Some(id));
            // `fileno` gives no value.
            self.descriptors.insert(None);
        }
    }
}

/// Whether a file that is opened so starts empty, or cannot be read.
fn holds_no_input(flags: Value) -> bool {
    flags.number().is_some_and(|flags| flags & (O_WRONLY | O_EXCL | O_TRUNC) != 0)
}

impl Machine<'_> {
    pub(super) fn note_channel(&mut self, name: &str, given: &[Value], result: Value) -> Step<()> {
        let mut empties = false;
        if let ("fopen" | "freopen", [_, mode, ..]) = (name, given) {
            empties = self.literal_text(*mode)?.is_some_and(|mode| mode.starts_with(b"w"));
        }
        let channels = &mut self.library.channels;
        let descriptor = match (name, given) {
            ("pipe" | "socketpair", _) => None,
            ("mkstemp" | "creat", _) => result.number(),
            ("open", [_, flags, ..]) | ("openat", [_, _, flags, ..]) if holds_no_input(*flags) => result.number(),
            ("dup", [old]) if channels.has(*old) => result.number(),
            ("dup2", [old, new]) if channels.has(*old) => {
                if new.number().is_none_or(|new| new == 0) {
                    channels.streams.insert(None);
                }
                new.number()
            }
            ("fdopen", [old, _]) if channels.has(*old) => {
                channels.add_stream(result);
                return Ok(());
            }
            _ if name == "tmpfile" || empties => {
                channels.add_stream(result);
                return Ok(());
            }
            _ => return Ok(()),
        };
        if descriptor.is_none_or(|number| number >= 0) {
            channels.descriptors.insert(descriptor);
        }
        Ok(())
    }
}
