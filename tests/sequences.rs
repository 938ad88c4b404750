//! Witnesses that are sequences of public calls, and the names of a witness's inputs.

mod common;

use common::{Project, Run, list, text};
use serde_json::Value;

const HEADER: &str = "\
struct meter;
struct meter *meter_new(void);
int meter_set_rate(struct meter *m, int rate);
void meter_set_label(struct meter *m, int label);
int meter_charge(const struct meter *m, unsigned short units);
";
const LIBRARY: &str = "\
#include <stdlib.h>
#include \"include/meter.h\"
struct meter { int rate, label; };
struct meter *meter_new(void) { return calloc(1, sizeof(struct meter)); }
int meter_set_rate(struct meter *m, int rate) { if (rate < 1 || rate > 1000000) return -1; m->rate = rate; return 0; }
void meter_set_label(struct meter *m, int label) { m->label = label; }
int meter_charge(const struct meter *m, unsigned short units) { return m->label < 0 ? 0 : m->rate * units; }
";

fn meter() -> Project {
    Project::new(&[("include/meter.h", HEADER), ("meter.c", LIBRARY)])
}

fn violated(run: &Run) -> Vec<Value> {
    list(&run.json()["checks"]).iter().filter(|check| check["verdict"] == "violated").cloned().collect()
}

fn lines(check: &Value) -> Vec<&str> {
    list(&check["witness"]["sequence"]).iter().map(text).collect()
}

#[test]
fn a_sequence_has_only_the_calls_that_matter() {
    let checks = violated(&meter().check(&["meter.c"]));
    let [check] = &checks[..] else { panic!("{checks:?}") };
    assert_eq!(check["level"], "warning");
    assert_eq!(check["witness"]["entry"], "meter_charge");
    let [create, test, configure, fail] = lines(check)[..] else { panic!("{check}") };
    assert_eq!(create, "struct meter *m = meter_new();");
    assert_eq!(test, "if (!m) return;");
    let number = |line: &str, start: &str| -> i64 {
        line.strip_prefix(start).and_then(|rest| rest.strip_suffix(");")).unwrap().parse().unwrap()
    };
    let rate = number(configure, "meter_set_rate(m, ");
    assert!(rate <= 1_000_000 && rate * number(fail, "meter_charge(m, ") > i32::MAX.into());
}

#[test]
fn every_format_shows_the_lines() {
    let project = meter();
    for format in ["text", "sarif", "html"] {
        let run = project.run(&["check", "--format", format, "meter.c"]);
        assert!(run.stdout.contains("struct meter *m = meter_new();"), "{format}: {run:?}");
    }
}

#[test]
fn a_cached_sequence_goes_when_its_setter_is_mended() {
    let project = meter();
    let first = project.check(&["meter.c"]);
    assert_eq!(violated(&first), violated(&project.check(&["meter.c"])));
    project.write("meter.c", LIBRARY.replace("1000000", "1000"));
    for check in violated(&project.check(&["meter.c"])) {
        assert_eq!(check["level"], "note");
        assert!(check["witness"]["sequence"].is_null());
    }
}

#[test]
fn a_call_that_feeds_itself_is_repeated() {
    let library = "\
#include <stdlib.h>
struct bits { unsigned held, count; };
struct bits *bits_new(void) { return calloc(1, sizeof(struct bits)); }
int bits_push(struct bits *b, unsigned count, unsigned char value) {
    if (count > 16 || b->count + count > 32) return -1;
    b->held |= (unsigned)value << b->count;
    b->count += count;
    return 0;
}
";
    let checks = violated(&Project::new(&[("bits.c", library)]).check(&["bits.c"]));
    let shift = checks.iter().find(|check| check["rule"] == "invalid-shift").unwrap();
    assert_eq!(lines(shift)[2..], ["bits_push(b, 16, 0);", "bits_push(b, 16, 0);", "bits_push(b, 0, 0);"]);
}

#[test]
fn replay_includes_the_public_header_alone() {
    let project = meter();
    project.run(&["replay", "--keep", "kept", "meter.c"]).expect(0, &["1 reproduced"]);
    let kept = std::fs::read_dir(project.root.join("kept")).unwrap().next().unwrap().unwrap();
    let harness = std::fs::read_to_string(kept.path()).unwrap();
    let included: Vec<&str> = harness.lines().filter(|line| line.starts_with("#include \"")).collect();
    assert_eq!(included, ["#include \"include/meter.h\""]);
    assert!(harness.contains("  meter_set_rate(m, "), "{harness}");
}

#[test]
fn every_kind_of_argument_and_creator_replays() {
    let sources = [include_str!("../c-tests/sequences/arguments.c"), include_str!("../c-tests/sequences/creators.c")];
    for source in sources {
        let project = Project::new(&[("library.c", source)]);
        for check in violated(&project.check(&["library.c"])) {
            assert!(check["level"] == "note" || !lines(&check).is_empty());
        }
        project.run(&["replay", "library.c"]).expect(0, &[" 0 not reproduced"]);
    }
}

#[test]
fn a_string_is_no_literal_if_it_is_written_or_could_be_shared() {
    let library = "\
#include <stdlib.h>
struct pair { int differs; };
struct pair *pair_new(void) { return calloc(1, sizeof(struct pair)); }
void pair_set(struct pair *p, const char *a, const char *b) { if (a != b && *a == 'x' && *b == 'x') p->differs = 1; }
int pair_get(const struct pair *p) { return 2147483647 + p->differs; }
struct word { int first; };
struct word *word_new(void) { return calloc(1, sizeof(struct word)); }
void word_take(struct word *w, const char *text) { w->first = *text; *(char *)text = 0; }
int word_get(const struct word *w) { return 2147483647 + w->first; }
";
    let project = Project::new(&[("library.c", library)]);
    for check in violated(&project.check(&["library.c"])) {
        assert!(!lines(&check).is_empty());
    }
    project.run(&["replay", "library.c"]).expect(0, &["2 reproduced"]);
}

#[test]
fn inputs_are_named_by_their_members() {
    let types = "\
struct pos { int line, pos; };
union value { float real; int whole; struct { short low, high; } halves; };
struct file { struct pos x; union value v; struct pos marks[4]; int counts[3]; struct file *next; };
struct base { int kind, size; };
struct other { int sort, count; };
struct pos origin, table[4];
static int twice(struct pos *p) { return p->pos * 2; }
";
    let cases = [
        ("struct file *file", "file->x.pos + 1", "file->x.pos"),
        ("struct file *file", "twice(&file->next->x)", "file->next->x.pos"),
        ("struct file *file", "file->v.whole + 1", "file->v.whole"),
        ("struct file *file", "file->v.halves.high * 100000", "file->v.halves.high"),
        ("struct file *file", "file->marks[2].pos + 1", "file->marks[2].pos"),
        ("struct file *file", "file->counts[1] + 1", "file->counts[1]"),
        ("struct base *b", "((struct other *)b)->count + 1", "b->count"),
        ("void *p", "((struct file *)p)->x.line + 1", "p->x.line"),
        ("struct pos *p", "p[3].pos + 1", "p[3].pos"),
        ("struct pos p", "p.pos + 1", "p.pos"),
        ("int *p", "p[2] + 1", "p[2]"),
        ("void", "origin.pos + 1", "origin.pos"),
        ("void", "table[0].line + 1", "table[0].line"),
    ];
    let mut source = types.to_owned();
    for (index, (params, value, _)) in cases.iter().enumerate() {
        source += &format!("int f{index}({params}) {{ return {value}; }}\n");
    }
    let checks = violated(&Project::new(&[("names.c", &source)]).check(&["names.c"]));
    for (index, (_, _, name)) in cases.iter().enumerate() {
        let check = checks.iter().find(|check| check["witness"]["entry"] == format!("f{index}")).unwrap();
        assert_eq!(check["witness"]["inputs"][0]["name"], *name);
    }
}
