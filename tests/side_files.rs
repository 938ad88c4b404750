//! `--specs`: contracts for code that cannot be edited.

mod common;

use common::{Project, Run};

const NEXT: &str = "int next(int a) { return a + 1; }\n";
const TRIPLE: &str = "int triple(int n)\n{\n    int sum = 0;\n    for (int i = 0; i < 2; i++)\n        ;\n    \
                      for (int i = 0; i < n; i++)\n        sum += 3;\n    return sum;\n}\n";

fn check(program: &str, specs: &str) -> Run {
    Project::new(&[("a.c", program), ("specs.h", specs)]).check(&["a.c", "--specs", "specs.h"])
}

#[track_caller]
fn assert_has(run: &Run, verdict: &str) {
    assert!(run.verdicts().iter().any(|found| found == verdict), "{:?}", run.verdicts());
}

#[test]
fn a_contract_attaches_by_name_and_has_its_own_parameter_names() {
    assert_eq!(check(NEXT, "").expect(1, &[]).verdicts(), ["a.c:1 violated"]);
    let run = check(NEXT, "/*@ requires n < \\inf; @*/\nint next(int n);\n");
    assert_eq!(run.expect(0, &[]).verdicts(), ["a.c:1 proved"]);
}

#[test]
fn a_false_postcondition_is_reported_in_the_side_file() {
    let run = check(NEXT, "/*@ requires n < \\inf;\n    ensures res == n; @*/\nint next(int n);\n");
    assert_has(run.expect(1, &[]), "specs.h:2 violated");
}

#[test]
fn a_function_without_a_body_is_taken_at_its_word() {
    let program = "#define MOST 99\nint level(void);\nint scaled(void) { return level() * 1000; }\n";
    let run = check(program, "#define LEAST 0\n/*@ ensures LEAST <= res <= MOST; @*/ int level(void);\n");
    assert_eq!(run.expect(0, &[]).verdicts(), ["a.c:3 proved"]);
}

#[test]
fn a_loop_is_named_by_its_number() {
    let specs = |factor: u32| {
        format!(
            "/*@ requires 0 <= n <= 1000; ensures res == 3 * n;\n    \
             loop 2 invariant 0 <= i <= n && sum == {factor} * i; @*/\nint triple(int n);\n"
        )
    };
    assert_has(check(TRIPLE, &specs(3)).expect(0, &[]), "specs.h:2 proved");
    assert_has(check(TRIPLE, &specs(4)).expect(1, &[]), "specs.h:2 violated");
}

#[test]
fn a_predicate_may_use_the_programs_structs() {
    let program = "struct node { struct node *next; };\n\
                   int length(struct node *x) { return x ? 1 + length(x->next) : 0; }\n";
    let specs = "/*@ pred ll<n> == self = null & n = 0 or self::node<q> * q::ll<n - 1> inv n >= 0; @*/\n\
                 /*@ requires x::ll<n> & n <= \\inf ensures x::ll<n> & res = n; @*/\n\
                 int length(struct node *x);\n";
    assert_has(check(program, specs).expect(0, &[]), "specs.h:2 proved");
}

#[test]
fn what_matches_nothing_gets_a_warning() {
    check(NEXT, "/*@ requires n < 9; @*/ int nxet(int n);\n").expect(1, &["matches nothing", "`nxet`"]);
    let specs = "/*@ requires n < 9; loop 1 invariant n < 9; @*/ int next(int n);\n";
    check(NEXT, specs).expect(0, &["`next` has 0 loops"]);
}

#[test]
fn a_mistake_is_an_error_and_the_contract_is_not_applied() {
    let run = check(NEXT, "/*@ requires n < 9; ensures res == ; @*/ int next(int n);\n");
    assert_eq!(run.expect(2, &["specs.h", "expected an expression"]).verdicts(), ["a.c:1 violated"]);
    check(NEXT, "/*@ requires n < 9; @*/ int next(int n, int m);\n").expect(2, &["`next` takes 1 parameter"]);
    check(NEXT, "/*@ requires n < 9; @*/\n").expect(2, &["not followed by a prototype"]);
    Project::new(&[("a.c", NEXT)]).check(&["a.c", "--specs", "absent.h"]).expect(2, &["absent.h"]);
}

#[test]
fn editing_a_side_file_outdates_the_cache() {
    let project = Project::new(&[("a.c", NEXT)]);
    for (bound, verdict) in [("< \\inf", "a.c:1 proved"), ("> 0", "a.c:1 violated")] {
        project.write("specs.h", format!("/*@ requires n {bound}; @*/ int next(int n);\n"));
        assert_eq!(project.check(&["a.c", "--specs", "specs.h"]).verdicts(), [verdict]);
    }
}
