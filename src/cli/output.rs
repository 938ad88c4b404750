//! Standard output, standard error and report files.

use super::{Exit, Outcome};
use crate::report::sources::Sources;
use crate::report::text;
use crate::source::{Problem, Span};
use anstream::{AutoStream, ColorChoice};
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const BUFFER_BYTES: usize = 1 << 16;

pub enum Destination {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    /// Replaced in one step, so that an interrupted run leaves the earlier report whole.
    File(PathBuf),
}

impl Destination {
    /// Fails now, rather than after a long scan, if the file cannot be written.
    pub fn new(path: Option<&str>) -> Result<Destination, Problem> {
        let Some(path) = path.filter(|path| *path != "-").map(Path::new) else { return Ok(Destination::Stdout) };
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(cannot_write(path, &ErrorKind::IsADirectory.into())),
            Ok(found) if !found.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stdout") => {
                Ok(Destination::Stream(path.to_owned()))
            }
            _ => {
                // A symbolic link stays one.
                let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
                // The error's own text names the draft, which means nothing to the user.
                draft_beside(&real).map_err(|error| cannot_write(path, &error.kind().into()))?;
                Ok(Destination::File(real))
            }
        }
    }

    pub fn has_colour(&self) -> bool {
        matches!(self, Destination::Stdout) && AutoStream::choice(&io::stdout()) != ColorChoice::Never
    }

    pub fn write(&self, render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Problem> {
        let fill = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
            render(&mut out).and_then(|()| out.flush())
        };
        let (path, written) = match self {
            Destination::Stdout => (Path::new("standard output"), fill(&mut io::stdout().lock())),
            Destination::Stream(path) => (path.as_path(), File::create(path).and_then(|mut file| fill(&mut file))),
            Destination::File(path) => (path.as_path(), replace(path, fill)),
        };
        match written {
            // A reader such as `head` has seen enough.
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(cannot_write(path, &error)),
            _ => Ok(()),
        }
    }
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = draft_beside(path)?;
    if let Ok(earlier) = fs::metadata(path) {
        draft.as_file().set_permissions(earlier.permissions())?;
    }
    fill(draft.as_file_mut())?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    tempfile::Builder::new().prefix(".overproof").permissions(Permissions::from_mode(0o666)).tempfile_in(folder)
}

fn cannot_write(path: &Path, error: &io::Error) -> Problem {
    let cause =
        if error.kind() == ErrorKind::NotFound { "its folder does not exist".to_owned() } else { error.to_string() };
    Problem::error(Span::whole(&path.to_string_lossy()), format!("cannot write the report: {cause}"))
}

pub fn print(text: &str) -> Outcome {
    Destination::Stdout.write(|out| out.write_all(text.as_bytes())).map(|()| Exit::Clean)
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn print_status(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn print_problems(problems: &[Problem]) {
    let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    print_status(&text::problems(problems, &Sources::default(), colour));
}
