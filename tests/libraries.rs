//! Who is taken to call the code, and what that does to levels and to the report.

mod common;

use common::{Project, Run, list, text};
use serde_json::{Value, json};

const HEADER: &str = "int scale(int n);\n";
const SOURCE: &str = "#include \"lib.h\"\nint scale(int n) { return n * 1000; }\n";
const HARMLESS_USE: &str = "#include \"lib.h\"\nint main(void) { return scale(2); }\n";

fn api(files: &[(&str, &str)], arguments: &[&str]) -> Value {
    Project::new(files).check(arguments).json()["api"].take()
}

/// The function and level of each violated check.
fn levels(run: &Run) -> Vec<String> {
    let report = run.json();
    let violated = list(&report["checks"]).iter().filter(|check| check["verdict"] == "violated");
    violated.map(|check| format!("{} {}", text(&check["function"]), text(&check["level"]))).collect()
}

#[test]
fn the_usual_layouts_give_their_public_headers() {
    let helper = "#include \"lib.h\"\nint helper(int n);\nint leftover(int n);\n";
    let source = "#include \"helper.h\"\nint helper(int n) { return n; }\nint leftover(int n) { return n; }\n\
                  int scale(int n) { return helper(n); }\n";
    let under_include = api(&[("include/lib.h", HEADER), ("src/helper.h", helper), ("src/lib.c", source)], &[]);
    assert_eq!(under_include["public_headers"], json!(["include/lib.h"]));
    assert_eq!(under_include["public_functions"], 1);

    let beside = api(&[("lib.h", HEADER), ("helper.h", helper), ("lib.c", source)], &[]);
    assert_eq!(beside["public_headers"], json!(["lib.h"]));

    let single = "int scale(int n);\n#ifdef LIB_IMPLEMENTATION\nint scale(int n) { return n * 1000; }\n#endif\n";
    let single = api(&[("lib.h", single)], &["lib.h", "--", "-DLIB_IMPLEMENTATION"]);
    assert_eq!((&single["public_headers"], &single["public_functions"]), (&json!(["lib.h"]), &json!(1)));

    let amalgamation = api(&[("all.c", "static int a(void) { return 1; }\nint b(void) { return a(); }\n")], &[]);
    assert_eq!((&amalgamation["public_headers"], &amalgamation["public_functions"]), (&json!([]), &json!(1)));
}

#[test]
fn a_clients_calls_do_not_stand_in_for_all_callers() {
    for client in ["tests/use.c", "examples/use.c", "tools/use.c", "lib_test.c", "bench.c"] {
        let run = Project::new(&[("lib.h", HEADER), ("lib.c", SOURCE), (client, HARMLESS_USE)]).check(&[]);
        assert_eq!(run.json()["api"]["clients"], json!([client]));
        assert_eq!(levels(&run), ["scale warning"], "{client}");
    }
}

#[test]
fn a_program_is_judged_from_its_main() {
    let project = Project::new(&[("lib.h", HEADER), ("lib.c", SOURCE), ("main.c", HARMLESS_USE)]);
    project.run(&["check"]).expect(0, &["1 proved", "program: 1 entry"]);
}

#[test]
fn the_settings_correct_the_defaults() {
    let project = Project::new(&[("lib.h", HEADER), ("lib.c", SOURCE), ("main.c", HARMLESS_USE)]);
    project.write("overproof.toml", "[api]\nheaders = [\"lib.h\"]\n");
    project.run(&["check"]).expect(1, &["library: 1 public function in lib.h; 2 entries; 1 client file"]);

    project.write("overproof.toml", "[api]\nheaders = [\"lob.h\"]\n");
    project.run(&["check"]).expect(1, &["`api.headers` matches no header"]);

    project.write("overproof.toml", "[api]\nheader = [\"lib.h\"]\n");
    project.run(&["check"]).expect(2, &["overproof.toml:2:1", "did you mean `headers`?"]);
}

#[test]
fn forged_state_is_a_note_unless_memory_is_said_to_be_free() {
    let source = "typedef struct { unsigned room, used; } sink;\n\
                  void sink_init(sink *s) { s->room = 64; s->used = 0; }\n\
                  unsigned sink_left(const sink *s) { return s->room - s->used; }\n\
                  struct box { int w, h; };\n\
                  int area(const struct box *b) { return b->w * b->h; }\n";
    let project = Project::new(&[("a.c", source)]);
    assert_eq!(levels(&project.check(&[])), ["sink_left note", "area warning"]);
    project.write("overproof.toml", "[api]\ninfer = false\n");
    assert_eq!(levels(&project.check(&[])), ["sink_left warning", "area warning"]);
}

#[test]
fn a_wrap_that_looks_meant_stays_visible_where_it_feeds_a_size() {
    let source = "#include <stdlib.h>\n\
                  unsigned hash_of(unsigned h, unsigned char c) { return h * 31; }\n\
                  void *hash_table(unsigned n) { return malloc(n * 31); }\n";
    let run = Project::new(&[("a.c", source)]).check(&["--disable", "size-overflow"]);
    assert_eq!(levels(&run), ["hash_of note", "hash_table warning"]);
    assert!(text(&run.json()["checks"][0]["help"]).contains("wraps"));
}

#[test]
fn wraps_and_suppressions_cover_a_macros_uses_and_a_file() {
    let uses = "unsigned a(unsigned n) { return NEXT(n); }\nunsigned b(unsigned n) { return n + 2; }\n";
    let project = Project::new(&[("a.c", &format!("/*@ wraps @*/\n#define NEXT(x) ((x) + 1)\n{uses}"))]);
    project.run(&["check"]).expect(1, &["1 violated", "1 intended"]);

    project.write(
        "a.c",
        format!("// overproof: ignore[unsigned-wrap] a sequence number\n#define NEXT(x) ((x) + 1)\n{uses}"),
    );
    project.run(&["check"]).expect(1, &["2 violated", "1 warning, 1 suppressed"]);

    project.write("a.c", "unsigned a(unsigned n) { return n + 1; }\nint b(int n) { return n + 1; }\n");
    project.write("overproof.toml", "wraps = [\"a.c\"]\n");
    project.run(&["check"]).expect(1, &["1 violated", "1 intended", "warning[signed-overflow]"]);
}

#[test]
fn one_cause_is_one_finding_and_the_most_serious_comes_first() {
    let source = "int uses(int n, int pick) {\n\
                  if (pick == 0) return n + 1;\n\
                  if (pick == 1) return n * 2;\n\
                  return n - 3;\n\
                  }\n\
                  int fails(int a) { return a == 2147483647 ? a + 1 : 0; }\n";
    let project = Project::new(&[("a.c", source)]);
    let run = project.run(&["check"]);
    run.expect(1, &["4 violated", "2 more places", "1 error, 1 warning", "start with the error at a.c:6:47"]);
    assert!(run.stdout.starts_with("error["));
    assert_eq!(run.stdout.matches("warning[").count(), 1);
    assert_eq!(list(&project.sarif(&[])["results"]).len(), 4);
}

#[test]
fn a_witness_has_the_smallest_values_of_the_inputs_that_matter() {
    let source = "int f(int idle, int n, int gate) { return gate == 7 ? n * 1000 : idle; }\n";
    let report = Project::new(&[("a.c", source)]).check(&[]).json();
    let inputs = list(&report["checks"][0]["witness"]["inputs"]);
    let inputs: Vec<_> =
        inputs.iter().map(|input| (text(&input["name"]), text(&input["value"]).trim_start_matches('-'))).collect();
    assert_eq!(inputs, [("n", "2147484"), ("gate", "7")]);
}

#[test]
fn a_suggested_requires_is_weak_and_proves_its_check() {
    let functions = [
        ("int f(int low, int high) { return (low + high) / 2; }", "-2147483648 <= low + high <= 2147483647"),
        ("unsigned f(unsigned n, unsigned size) { return n * size; }", "n * size <= 4294967295"),
        ("unsigned f(unsigned a, unsigned b) { return a / b; }", "b != 0"),
        ("unsigned f(int n) { return 1u << n; }", "0 <= n <= 31"),
        ("int f(int a, int b) { return b ? a / b : 0; }", "a != -2147483648 || b != -1"),
        ("int f(int n) { n &= ~1; return n * 16; }", "0 <= n <= 134217727"),
    ];
    for (function, condition) in functions {
        let project = Project::new(&[("a.c", function)]);
        let contract = format!("/*@ requires {condition}; @*/");
        project.run(&["check"]).expect(1, &[&contract]);
        project.write("a.c", format!("{contract}\n{function}"));
        project.run(&["check"]).expect(0, &["0 violated, 0 unknown"]);
    }
}

#[test]
fn a_proof_says_what_it_rests_on() {
    let source = "int f(short a) {\nint k = 6 * 7;\nif (a > 5 && a < 3) return a * a * a;\nreturn a + k;\n}\n";
    let project = Project::new(&[("a.c", source)]);
    let report = project.check(&["--target", "i386-linux-gnu"]).json();
    let bases: Vec<&Value> = list(&report["checks"]).iter().map(|check| &check["basis"]).collect();
    assert_eq!(bases, [&json!(["constant"]), &json!(["unreachable"]), &json!(["unreachable"]), &json!([])]);
    assert!(text(&report["checks"][0]["message"]).ends_with("no operand can vary"));
    assert!(text(&report["targets"][0]).starts_with("i386-"));
    project.run(&["check"]).expect(0, &["100% proved, 0% violated, leaving out 1 check on constants"]);
}
