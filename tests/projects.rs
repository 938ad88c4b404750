//! Compile databases, folders, `overproof.toml`, suppressions and baselines.

mod common;

use common::*;
use serde_json::json;

/// Parses only with the build's flags, and is proved only across files.
fn built_project(build_files: &[(&str, &str)]) -> Project {
    let main = "#include <scale.h>\n\
                int main(int count, char **words) { return scale(count > 0 && count < LIMIT ? count : 0); }\n";
    let project = Project::new(&[
        ("src/main.c", main),
        ("src/scale.c", "#include <scale.h>\nint scale(int a) { return a * 1000; }\n"),
        ("src/unbuilt.c", OVERFLOWS),
        ("src/extra.cpp", "int extra() { return 0; }\n"),
        ("api/scale.h", "int scale(int a);\n"),
    ]);
    for (name, text) in build_files {
        project.write(name, text);
    }
    project
}

fn assert_follows_the_build(project: &Project) {
    for arguments in [&[][..], &["."], &["src"], &["src/main.c", "src/scale.c"]] {
        assert_eq!(project.check(arguments).expect(0, &[]).verdicts(), ["src/scale.c:2 proved"], "{arguments:?}");
    }
    project.run(&["check"]).expect(0, &["passed over 1 command for C++"]);
}

#[test]
fn reads_what_cmake_writes() {
    let lists = "cmake_minimum_required(VERSION 3.13)\nproject(p C CXX)\n\
                 add_executable(p src/main.c src/scale.c src/extra.cpp)\n\
                 target_include_directories(p PRIVATE api)\n\
                 target_compile_definitions(p PRIVATE LIMIT=100 NAME=\"a b\")\n";
    let project = built_project(&[("CMakeLists.txt", lists)]);
    project.tool("cmake", &["-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]);
    assert_follows_the_build(&project);
    assert_eq!(project.check(&["-p", "build"]).verdicts(), ["src/scale.c:2 proved"]);
}

#[test]
fn reads_what_meson_writes() {
    let build = "project('p', 'c', 'cpp')\n\
                 executable('p', 'src/main.c', 'src/scale.c', 'src/extra.cpp', \
                 include_directories: 'api', c_args: '-DLIMIT=100')\n";
    let project = built_project(&[("meson.build", build)]);
    project.tool("meson", &["setup", "builddir"]);
    assert_follows_the_build(&project);
}

#[test]
fn reads_what_bear_writes() {
    let makefile = "all:\n\tcd src && cc -I ../api -DLIMIT=100 -MMD -c main.c scale.c\n\tc++ -c src/extra.cpp\n";
    let project = built_project(&[("Makefile", makefile)]);
    project.tool("bear", &["--", "make"]);
    assert_follows_the_build(&project);
}

#[test]
fn reads_response_files_and_drops_flags_that_are_not_about_c() {
    let project = built_project(&[("out/flags.rsp", "-I ../api\r\n@more.rsp"), ("out/more.rsp", "'-DLIMIT=( 100 )'")]);
    let hostile = "-fplugin=./evil.so -Xclang -load -Xclang ./evil.so \
                   -fconserve-stack -mindirect-branch=thunk -march=nocpu -MD -MF deps.d";
    let command = format!("ccache gcc @flags.rsp {hostile} -std=gnu23 -c ../src/main.c");
    let database = json!([
        {"directory": ".", "file": "../src/main.c", "command": command},
        {"directory": ".", "file": "../src/scale.c", "arguments": ["gcc", "-I../api", "-c", "../src/scale.c"]},
        {"directory": "../src", "file": "scale.c", "arguments": ["gcc", "-I../api", "-DSHARED", "-c", "scale.c"]},
        {"directory": ".", "file": "start.S", "command": "gcc -c start.S"},
        {"directory": ".", "file": "../src/unbuilt.c", "command": "gcc -x c++ -c ../src/unbuilt.c"},
    ]);
    project.write("out/compile_commands.json", utf16(&database.to_string()));
    let run = project.check(&[]);
    assert_eq!(run.expect(0, &["passed over 2 commands", "1 file listed again"]).verdicts(), ["src/scale.c:2 proved"]);
    assert!(!project.root.join("deps.d").exists() && !project.root.join("out/deps.d").exists());
}

#[test]
fn a_cross_compiler_sets_the_target() {
    let project = Project::new(&[("a.c", SAFE)]);
    let with = |command: &str, options: &[&str]| {
        project.write(
            "compile_commands.json",
            json!([{"directory": project.root, "file": "a.c", "command": command}]).to_string(),
        );
        project.check(options)
    };
    assert_eq!(with("/opt/bin/avr-gcc -mmcu=atmega328p -c a.c", &[]).verdicts(), ["a.c:1 violated"]);
    assert_eq!(
        with("arm-none-eabi-gcc-12 -mcpu=cortex-m4 -mthumb -c a.c", &[]).expect(0, &[]).verdicts(),
        ["a.c:1 proved"]
    );
    assert_eq!(with("gcc -m64 -march=x86-64 -c a.c", &["--target", "msp430"]).verdicts(), ["a.c:1 violated"]);
    with("nios2-elf-gcc -c a.c", &[]).expect(0, &["does not know the target `nios2-elf`"]);
}

#[test]
fn a_bad_database_is_located_and_a_bad_entry_costs_only_itself() {
    let project =
        Project::new(&[("a.c", SAFE), ("compile_commands.json", "[\n{\"file\": 3}]"), ("loop.rsp", "@loop.rsp")]);
    project.run(&["check"]).expect(2, &["not a compile database", "compile_commands.json:2:"]);
    project.run(&["check", "-p", "gone.json"]).expect(2, &["gone.json"]);
    let entry = |file: &str, command: &str| json!({"directory": ".", "file": file, "command": command});
    let entries = json!([
        entry("a.c", "cc a.c"),
        entry("b.c", "cc 'b.c"),
        entry("c.c", "cc @loop.rsp"),
        entry("d.c", "cc @gone.rsp")
    ]);
    project.write("compile_commands.json", entries.to_string());
    project.run(&["check"]).expect(2, &["unclosed quote", "name each other", "gone.rsp", "1 proved"]);
    Project::new(&[]).run(&["check"]).expect(2, &["found no C files"]);
}

#[test]
fn a_folder_without_a_database_finds_its_headers() {
    let project = Project::new(&[
        (
            "src/a.c",
            "#include <stdio.h>\n#include <lib/api.h>\n#include \"part.c\"\nint f(short a) { return a * FACTOR; }\n",
        ),
        ("src/part.c", "static int part(void) { return FACTOR; }\n"),
        ("include/lib/api.h", "#include \"settings.h\"\n"),
        ("config/settings.h", "#define FACTOR 2\n"),
        ("compat/stdio.h", "#error not for this platform\n"),
        (".hidden/b.c", OVERFLOWS),
    ]);
    assert_eq!(project.check(&[]).expect(0, &[]).verdicts(), ["src/a.c:4 proved"]);
}

#[test]
fn programs_and_static_names_stay_apart() {
    let main = |value| {
        format!(
            "int scale(int);\nstatic int pick(void) {{ return {value}; }}\nint main(void) {{ return scale(pick()); }}\n"
        )
    };
    let scale = "int scale(int a) { return a * 1000; }\n";
    let project = Project::new(&[
        ("big/main.c", &main("3000000")),
        ("big/scale.c", scale),
        ("small/main.c", &main("3")),
        ("small/scale.c", scale),
    ]);
    assert_eq!(project.check(&[]).verdicts(), ["big/scale.c:1 violated", "small/scale.c:1 proved"]);
}

#[test]
fn a_contract_in_one_file_binds_callers_in_another() {
    let callee = "/*@ requires a < 10; @*/\nint next(int a) { return a + 1; }\n";
    let project =
        Project::new(&[("callee.c", callee), ("main.c", "int next(int);\nint main(void) { return next(10); }\n")]);
    assert_eq!(project.check(&[]).expect(1, &["precondition"]).verdicts(), ["callee.c:2 proved", "main.c:2 violated"]);
}

#[test]
fn the_config_of_the_first_release_still_applies() {
    let source = "#include <step.h>\n#include \"vendor/inline.h\"\nlong wide(int a) { return (long)a + STEP; }\n\
                  char narrow(int a) { return a; }\nint bounded(int a) { return a + 1; }\n";
    let config = include_str!("fixtures/overproof.toml");
    let project = Project::new(&[
        ("src/a.c", source),
        ("src/a_test.c", "#error excluded\n"),
        ("src/vendor/b.c", "#error excluded\n"),
        ("src/vendor/inline.h", "int vendored(int a) { return a * a; }\n"),
        ("other/c.c", "#error not under `paths`\n"),
        ("headers/step.h", ""),
        ("contracts.h", "/*@ requires a < 5; @*/ int bounded(int a);\n"),
        ("commands.json", "[]"),
    ]);
    for saved in
        [config.as_bytes().to_vec(), utf16(config), format!("\u{feff}{}", config.replace('\n', "\r\n")).into_bytes()]
    {
        project.write("overproof.toml", saved);
        let run = project.check(&[]);
        assert_eq!(run.expect(0, &[]).verdicts(), ["src/a.c:3 violated", "src/a.c:4 violated", "src/a.c:5 proved"]);
        assert_eq!(run.json()["checks"][1]["level"], "note");
    }
    let below = Run::of(project.command(&["check", "--fail-on", "warning"]).current_dir(project.root.join("src")));
    below.expect(1, &["--> a.c:3:"]);
    std::fs::rename(project.root.join("overproof.toml"), project.root.join("other.toml")).unwrap();
    assert_eq!(
        project.check(&["--config", "other.toml", "--target", "x86_64-linux-gnu"]).verdicts()[0],
        "src/a.c:3 proved"
    );
}

#[test]
fn mistakes_in_the_config_are_located() {
    let project = Project::new(&[("a.c", SAFE)]);
    for (line, message) in [
        ("exclued = []", "did you mean `exclude`?"),
        ("disable = [\"unsigned-warp\"]", "did you mean `unsigned-wrap`?"),
        ("levels = { signed-overflow = \"eror\" }", "did you mean `error`?"),
        ("effort = 0", "nonzero"),
        ("exclude = [\"a[\"]", "unclosed"),
        ("flags = [\"-fplugin=evil.so\"]", "not allowed"),
        ("paths = [", "error"),
    ] {
        project.write("overproof.toml", format!("# settings\n{line}"));
        project.run(&["check"]).expect(2, &[message, "overproof.toml:2:"]);
    }
}

#[test]
fn suppressions_hide_findings_and_warn_when_idle() {
    let source = "int f(int a) { return a + 1; } // overproof: ignore[signed-overflow] a is an index\n\
                  /* overproof: ignore[signed-overflow, division-by-zero] checked by callers */\n\n\
                  int g(int a, int b) { return a / b; }\n\
                  const char *s = \"// overproof: ignore[nothing]\";\n";
    let project = Project::new(&[("a.c", source)]);
    assert!(!project.run(&["check"]).expect(0, &["3 suppressed"]).stdout.contains("warning"));
    let check = &project.check(&[]).json()["checks"][0];
    assert_eq!((text(&check["verdict"]), text(&check["suppressed"])), ("violated", "a is an index"));
    assert!(list(&project.sarif(&[])["results"]).is_empty());

    project.write(
        "a.c",
        format!(
            "// overproof: ignore[signed-overflow] stale\n{SAFE}// overproof: ignore[signed-overflw] typo\n{OVERFLOWS}"
        ),
    );
    project.run(&["check"]).expect(1, &["matches nothing", "a.c:1:1", "did you mean `signed-overflow`?", "1 error"]);
}

#[test]
fn a_baseline_survives_moved_lines_and_shows_what_is_new() {
    let project = Project::new(&[("a.c", OVERFLOWS)]);
    project.sarif(&[]);
    project.write("stored.sarif", include_str!("fixtures/baseline.sarif"));
    project.write("a.c", format!("// A new header\r\n\r\n{SAFE}\t{}", OVERFLOWS.replace(" + ", "+")));
    for baseline in ["report.sarif", "stored.sarif"] {
        project.run(&["check", "--baseline", baseline]).expect(0, &["1 in the baseline"]);
    }
    assert_eq!(project.check(&["--baseline", "stored.sarif"]).json()["checks"][1]["baselined"], true);

    project.write("a.c", OVERFLOWS.replace("next", "other") + OVERFLOWS);
    let results = project.sarif(&["--baseline", "stored.sarif"])["results"].take();
    assert_eq!((list(&results).len(), text(&results[0]["properties"]["function"])), (1, "other"));
    project.run(&["check", "--baseline", "a.c"]).expect(2, &["not a SARIF report", "a.c:1:"]);
}
