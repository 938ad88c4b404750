//! `overproof replay` on odd names and places.

mod common;

use common::{OVERFLOWS, Project};

#[test]
fn any_file_name_can_be_replayed() {
    for name in ["a\"b.c", "a\\n'b.c", "a*/b.c", "a\nb.c", "a\">b.c"] {
        let project = Project::new(&[(name, &format!("#include \"near.h\"\n{OVERFLOWS}"))]);
        project.write(&name.replace(name.rsplit('/').next().unwrap(), "near.h"), "");
        project.run(&["replay", name]).expect(0, &["1 reproduced"]);
    }
}

#[test]
fn a_kept_harness_builds_with_its_own_command() {
    let project = Project::new(&[("a*/it's.c", "int other(void) { return 0; }\n"), ("b c.c", OVERFLOWS)]);
    project.run(&["replay", "--keep", "kept here"]).expect(0, &["1 reproduced"]);
    let harness = project.read("kept here/b_c-1-46-signed-overflow.c");
    project.tool("sh", &["-c", harness.lines().nth(2).unwrap().trim_start_matches(" *")]);
}

#[test]
fn kept_harnesses_do_not_replace_each_other() {
    let project = Project::new(&[("a/b.c", OVERFLOWS), ("a_b.c", &OVERFLOWS.replace("next", "more"))]);
    let count = |folder: &str| std::fs::read_dir(project.root.join(folder)).unwrap().count();
    for _ in 0..2 {
        project.run(&["replay", "--keep", "together"]).expect(0, &["2 reproduced"]);
        assert_eq!(count("together"), 2);
    }
    for place in ["a/b.c:1", "a_b.c:1"] {
        project.run(&["replay", "--keep", "apart", "--at", place]).expect(0, &["1 reproduced"]);
    }
    assert_eq!(count("apart"), 2);
}

#[test]
fn a_failure_after_a_line_directive_is_reproduced() {
    for directives in [
        "#line 100\n",
        "#line 7 \"src/grammar.y\"\n\n",
        "# 40 \"a\\\\b.in\"\n",
        "#define BASE 500\n#line BASE\n#if 0\n#line 9 \"never.y\"\n#endif\n",
    ] {
        let project = Project::new(&[("a.c", &format!("{directives}{OVERFLOWS}"))]);
        project.run(&["replay"]).expect(0, &["1 reproduced"]);
    }
}
