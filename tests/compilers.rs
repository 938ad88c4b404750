//! What a compile database says of the machine, and of where its files are.

mod common;

use common::{Project, Run, SAFE, list, text};
use serde_json::json;

const PRELUDE: &str = "#include <limits.h>\n#include <stddef.h>\n#include <stdint.h>\nenum e { ONLY };\n\
                       #define SPELLING(name) #name\n#define NO(name) (sizeof SPELLING(name) == sizeof #name)\n";

fn with_command(project: &Project, command: &str, files: &[&str]) -> Run {
    let entry = |file: &&str| json!({"directory": ".", "file": file, "command": format!("{command} -c {file}")});
    project.write("compile_commands.json", json!(files.iter().map(entry).collect::<Vec<_>>()).to_string());
    project.check(&["--no-cache"])
}

/// Each problem's message and help.
fn problems(run: &Run) -> Vec<String> {
    let describe = |problem: &serde_json::Value| format!("{} {}", text(&problem["message"]), problem["help"]);
    list(&run.json()["problems"]).iter().map(describe).collect()
}

#[test]
fn each_compiler_gives_its_machine() {
    let project = Project::new(&[
        ("board.h", "#define WIDE 1\n"),
        ("inc/sub/deep.h", "#define DEEP 1\n"),
        ("flags.rsp", "/I\"inc\\sub\"\r\n/FI deep.h\r\n"),
    ]);
    let mut failures = Vec::new();
    for row in include_str!("fixtures/compilers.tsv").lines().filter(|row| !row.starts_with('#')) {
        let cells: Vec<&str> = row.split('\t').collect();
        project.write("f.c", format!("{PRELUDE}_Static_assert({}, \"\");\n", cells[1]));
        let found = problems(&with_command(&project, cells[0], &["f.c"]));
        let wanted: Vec<&str> = cells.get(2).map_or(Vec::new(), |parts| parts.split(", ").collect());
        if found.len() != wanted.len() || wanted.iter().any(|part| found.iter().all(|it| !it.contains(part))) {
            failures.push(format!("{}: {found:?}", cells[0]));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_machine_without_its_library_has_the_usual_headers() {
    let includes =
        ["assert", "ctype", "inttypes", "stdio", "stdlib", "string"].map(|it| format!("#include <{it}.h>\n"));
    let code =
        "int f(int a) { assert(a >= 0 && a < 9); printf(\"%\" PRIu32, (uint32_t)strlen(\"\")); return a + 1; }\n";
    let project = Project::new(&[("f.c", &(includes.concat() + code))]);
    for command in ["cl.exe", "avr-gcc", "iccarm", "emcc"] {
        assert_eq!(with_command(&project, command, &["f.c"]).expect(0, &[]).verdicts(), ["f.c:7 proved"], "{command}");
    }
}

#[test]
fn the_common_keywords_of_a_vendor_parse() {
    for (command, head) in [
        ("sdcc", "__sfr __at(0x80) port; static void tick(void) __interrupt(1) __using(2)"),
        ("icc430", "__no_init unsigned char port; static __interrupt void tick(void)"),
        ("xc16-gcc", "volatile unsigned char port; static void __attribute__((interrupt, no_auto_psv)) tick(void)"),
    ] {
        let project = Project::new(&[("f.c", &format!("{head} {{ port = port * 1000; }}\n"))]);
        let verdicts = with_command(&project, command, &["f.c"]).verdicts();
        assert!(verdicts == ["f.c:1 violated"] || verdicts == ["f.c:1 unknown"], "{command}: {verdicts:?}");
    }
}

#[test]
fn each_cause_is_one_problem_and_its_help_mends_it() {
    let keywords = "__eeprom int a;\nint __far b;\nvoid tick(void) __trap(1) {}\n";
    for (command, source, help, settings) in [
        ("acme-cc16", "", "`target`", "target = 'msp430'"),
        ("nios2-elf-gcc", "", "target = ", "target = 'riscv32-unknown-elf'"),
        ("gcc --colour=red", "", "ignore-flags = ", "ignore-flags = ['--colour']"),
        ("avr-gcc -mint8", "", "ignore-flags = ", "ignore-flags = ['-mint*']"),
        ("iccavr", keywords, "flags = ", "flags = ['-D__eeprom=', '-D__far=', '-D__trap(...)=']"),
    ] {
        let in_both = source.replace("void tick", "static void tick");
        let project = Project::new(&[("a.c", &in_both), ("b.c", &in_both)]);
        let found = problems(&with_command(&project, command, &["a.c", "b.c"]));
        assert_eq!(found.len(), source.lines().count().max(1), "{found:?}");
        assert!(found.iter().all(|problem| problem.contains(help)), "{found:?}");
        project.write("overproof.toml", settings);
        assert_eq!(problems(project.check(&[]).expect(0, &[])), [""; 0], "{command}");
    }
}

#[test]
fn a_chosen_target_keeps_the_habits_of_the_compiler_for_that_machine() {
    let project = Project::new(&[("f.c", "enum e { A }; int f(void) { return 1 / ((int)sizeof(enum e) - 1); }\n")]);
    with_command(&project, "arm-none-eabi-gcc -mcpu=cortex-m4", &["f.c"]).expect(1, &[]);
    project.check(&["--target", "thumbv7em-none-eabi"]).expect(1, &[]);
    assert!(problems(project.check(&["--target", "x86_64-linux-gnu"]).expect(0, &[])).is_empty());
}

#[test]
fn a_database_from_elsewhere_is_followed() {
    let files = [("src/a.c", &*format!("#include <api.h>\n#include <made.h>\n{SAFE}")), ("api/api.h", "")];
    let original = Project::new(&files);
    original.write("src/a.c", "#error the original\n");
    original.write("build/made.h", "");
    let old = original.root.to_string_lossy();
    for (directory, file, flags) in [
        ("/builds/team/app/build", "../src/a.c", "-I/builds/team/app/api -I."),
        ("/out", "/work/src/a.c", "-I /work/api -I/out"),
        ("C:\\app\\build", "c:\\app\\src\\a.c", "-IC:\\app\\api -I."),
        (&format!("{old}/build"), &format!("{old}/src/a.c"), "-I../api -I."),
    ] {
        let project = Project::new(&files);
        project.write("build/made.h", "");
        let entry = json!([{"directory": directory, "file": file, "command": format!("cc {flags} -c {file}")}]);
        project.write("build/compile_commands.json", entry.to_string());
        assert_eq!(project.check(&[]).expect(0, &[]).verdicts(), ["src/a.c:3 proved"], "{directory}");
    }
}
