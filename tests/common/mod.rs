//! Runs the real binary in a temporary folder.

// Each test file uses a part of it.
#![allow(dead_code)]

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_overproof");

/// One line with one finding, an error, whose witness can have only one value.
pub const OVERFLOWS: &str = "int next(int a) { return a == 2147483647 ? a + 1 : 0; }\n";
/// One line with one check, which is proved.
pub const SAFE: &str = "int widen(short a) { return a + 1; }\n";

/// A folder of files, with a cache of its own beside it.
pub struct Project {
    folder: TempDir,
    pub root: PathBuf,
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Project {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap().join("project");
        // It marks the top of the project, so that nothing above it counts.
        std::fs::create_dir_all(root.join(".git")).unwrap();
        let project = Project { folder, root };
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub fn cache(&self) -> PathBuf {
        self.folder.path().join("cache")
    }

    /// Any program, set to run in the project.
    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.root).env("OVERPROOF_CACHE_DIR", self.cache());
        for name in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "RUST_BACKTRACE"] {
            command.env_remove(name);
        }
        command
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.program(BINARY, arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Runs `check --format json`.
    pub fn check(&self, arguments: &[&str]) -> Run {
        self.run(&[&["check", "--format", "json"], arguments].concat())
    }

    /// Runs another program, which must succeed.
    pub fn tool(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Run {
        let run = Run::of(&mut self.program(program, arguments));
        assert_eq!(run.code, 0, "{arguments:?} failed:\n{}{}", run.stdout, run.stderr);
        run
    }

    /// Runs `check --format sarif -o report.sarif`, and gives the report's one run once the schema accepts it.
    pub fn sarif(&self, arguments: &[&str]) -> Value {
        self.run(&[&["check", "--format", "sarif", "-o", "report.sarif"], arguments].concat());
        let schema = crate_folder("serde-sarif").join("src/schema.json");
        let validate = "import json, jsonschema, sys\n\
                        report, schema = (json.load(open(path, encoding='utf-8')) for path in sys.argv[1:])\n\
                        jsonschema.Draft7Validator(schema, format_checker=jsonschema.FormatChecker()).validate(report)";
        self.tool(python_tool("python"), &["-c", validate, "report.sarif", schema.to_str().unwrap()]);
        serde_json::from_str::<Value>(&self.read("report.sarif")).unwrap()["runs"][0].take()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; run scripts/setup --dev"));
        Run::from(output)
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    /// The checks of a JSON report, each as "file:line verdict".
    pub fn verdicts(&self) -> Vec<String> {
        let describe =
            |check: &Value| format!("{}:{} {}", text(&check["file"]), check["line"], text(&check["verdict"]));
        list(&self.json()["checks"]).iter().map(describe).collect()
    }

    /// Asserts the exit code, and that each part is in the output or the errors.
    #[track_caller]
    pub fn expect(&self, code: i32, parts: &[&str]) -> &Run {
        let all = format!("{}{}", self.stdout, self.stderr);
        let shown: String = all.chars().take(6000).collect();
        assert_eq!(self.code, code, "{shown}");
        assert!(!all.contains("panicked"), "{shown}");
        for part in parts {
            assert!(all.contains(part), "`{part}` is not in:\n{shown}");
        }
        self
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Run {
        let decode = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap_or(-1), stdout: decode(output.stdout), stderr: decode(output.stderr) }
    }
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub fn python_tool(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/venv/bin").join(name);
    assert!(path.exists(), "{} is missing: run scripts/setup --dev", path.display());
    path
}

/// The sources of a crate in Cargo.lock.
pub fn crate_folder(name: &str) -> PathBuf {
    static METADATA: OnceLock<Value> = OnceLock::new();
    let metadata = METADATA.get_or_init(|| {
        let mut cargo = Command::new(env!("CARGO"));
        Run::of(cargo.args(["metadata", "--format-version", "1", "--locked"]).current_dir(env!("CARGO_MANIFEST_DIR")))
            .json()
    });
    let package = list(&metadata["packages"]).iter().find(|package| package["name"] == name).unwrap();
    Path::new(text(&package["manifest_path"])).parent().unwrap().to_owned()
}

/// A text as Windows editors save "Unicode".
pub fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}
