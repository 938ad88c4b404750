//! A real library, from its sources to SARIF in one command.

mod common;

use common::*;

#[test]
fn zlib_is_scanned_with_no_function_skipped() {
    let project = Project::new(&[]);
    let sources = crate_folder("libz-sys").join("src/zlib");
    project.tool("cp", &["-R", sources.to_str().unwrap(), "zlib"]);
    let run = project.sarif(&["--", "-DZ_HAVE_UNISTD_H"]);
    let summary = &run["properties"]["summary"];
    assert_eq!([&summary["skipped"], &summary["failures"]], [0, 0], "{}", run["invocations"]);
    assert!(summary["functions"].as_u64() > Some(100) && summary["proved"].as_u64() > Some(500), "{summary}");
}
