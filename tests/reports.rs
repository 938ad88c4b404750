//! Text, JSON, SARIF and HTML.

mod common;

use common::*;
use serde_json::{Value, json};

const THROUGH_A_CALL: &str = "\
#define NEXT(x) ((x) + 1)
static int next(int a) {
    return NEXT(a);
}
int last(int a) { return a == 2147483647 ? next(a) : 0; }
int widen(short a) { return a + 1; }
";

/// Markup, a link, a placeholder and a terminal escape.
const HOSTILE_NAME: &str = "<img src=x onerror=alert(1)> [a](b) {0} #\x1b[31m.c";
const HOSTILE_COMMENT: &str = "/* </script><script>document.title = 'run'</script> \x1b[2J */";

#[test]
fn text_shows_the_operands_the_witness_and_the_macro() {
    let run = Project::new(&[("a.c", THROUGH_A_CALL)]).run(&["check"]);
    // Suggested contracts depend on the search's tuning, and the target on the machine.
    let lines: Vec<_> =
        run.stdout.lines().filter(|line| !line.contains("= help:") && !line.starts_with("target:")).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn text_shows_repeats_once() {
    let either = "#define EITHER(c, x) ((c) ? (x) + 1 : (x) + 1)\n\
                  int f(int c, int a) { return a == 2147483647 ? EITHER(c, a) : 0; }\n";
    let project =
        Project::new(&[("a.c", either), ("b.c", &"// overproof: ignore[unsigned-wrap] stale\n;\n".repeat(50))]);
    let run = project.run(&["check"]);
    run.expect(1, &["2 violated", "1 error", "49 more places"]);
    assert_eq!((run.stdout.matches("error[").count(), run.stdout.matches("matches nothing").count()), (1, 1));
}

#[test]
fn json_lists_every_check_and_function() {
    let report =
        Project::new(&[("a.c", THROUGH_A_CALL), ("b.c", "int broken(void) { return 1 +; }\n")]).check(&[]).json();
    let violated = &report["checks"][0];
    let proved = &report["checks"][1];
    let expected = json!({"file": "a.c", "line": 3, "column": 12, "end_line": 3, "end_column": 19, "function": "next",
                          "rule": "signed-overflow", "verdict": "violated", "level": "error"});
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&violated[key], value, "{key}");
    }
    assert_eq!(violated["witness"]["inputs"], json!([{"name": "a", "value": "2147483647"}]));
    assert_eq!(violated["related"][0]["line"], 1);
    assert_eq!((&report["version"], &proved["verdict"], &proved["level"]), (&json!(1), &json!("proved"), &Value::Null));
    assert_eq!(report["functions"][0], json!({"name": "next", "file": "a.c", "line": 2, "status": "analyzed"}));
    assert_eq!(report["functions"][3]["status"], "skipped");
    assert!(text(&report["functions"][3]["reason"]).contains("expected expression"));
    assert_eq!((&report["summary"]["checks"], &report["summary"]["skipped"]), (&json!(2), &json!(1)));
}

#[test]
fn sarif_has_what_dashboards_need() {
    let project = Project::new(&[("src/a.c", THROUGH_A_CALL), ("src/b.c", "int broken(void) { return 1 +; }\n")]);
    let run = project.sarif(&[project.root.join("src").to_str().unwrap(), "gone.c"]);
    let result = &run["results"][0];
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((text(&rule["id"]), text(&result["ruleId"])), ("signed-overflow", "signed-overflow"));
    assert!(["shortDescription", "fullDescription", "help"].iter().all(|key| !text(&rule[key]["text"]).is_empty()));
    assert_eq!(rule["properties"]["security-severity"], "7.5");
    assert!(
        ["external/cwe/cwe-190", "cwe-190"].iter().all(|tag| list(&rule["properties"]["tags"]).contains(&json!(tag)))
    );
    let region = json!({"startLine": 3, "startColumn": 12, "endLine": 3, "endColumn": 19});
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "src/a.c"}, "region": region})
    );
    assert!(text(&result["partialFingerprints"]["primaryLocationLineHash"]).ends_with(":1"));
    let steps = list(&result["codeFlows"][0]["threadFlows"][0]["locations"]).iter();
    assert_eq!(
        steps.map(|step| &step["location"]["physicalLocation"]["region"]["startLine"]).collect::<Vec<_>>(),
        [5, 5, 3]
    );
    let notifications = run["invocations"][0]["toolExecutionNotifications"].to_string();
    assert!(notifications.contains("gone.c") && notifications.contains("`broken` is skipped"), "{notifications}");

    project.tool(python_tool("sarif"), &["csv", "report.sarif", "--output", "read.csv"]);
    let table = project.read("read.csv");
    assert!(table.contains("overproof,error,signed-overflow") && table.contains("src/a.c,3"), "{table}");

    let below = Run::of(project.command(&["check", "--format", "sarif", "a.c"]).current_dir(project.root.join("src")));
    assert_eq!(&below.json()["runs"][0]["results"][0], result);
}

#[test]
fn sarif_keeps_the_worst_findings_and_short_messages() {
    let long = "n".repeat(3000);
    let project =
        Project::new(&[("a.c", "int twice(int a) { return a * 2; }\n"), ("z.c", &OVERFLOWS.replace("next", &long))]);
    let run = project.sarif(&["--max-results", "1"]);
    assert_eq!((list(&run["results"]).len(), text(&run["results"][0]["level"])), (1, "error"));
    assert!(text(&run["results"][0]["message"]["text"]).chars().count() <= 2048);
    assert!(run["invocations"].to_string().contains("left out 1 finding"));
}

#[test]
fn source_text_and_names_stay_text_on_the_terminal_and_in_sarif() {
    let source = format!("{HOSTILE_COMMENT} {OVERFLOWS}#error [click](evil) {{0}} \x1b[2J\n");
    let project = Project::new(&[
        (HOSTILE_NAME, &source),
        ("a.c", &format!("{HOSTILE_COMMENT} {}", OVERFLOWS.replace("next", "other"))),
    ]);
    assert!(!project.run(&["check"]).expect(2, &["onerror", "</script>", "[click](evil)"]).stdout.contains('\x1b'));
    let notification = project.sarif(&[])["invocations"][0]["toolExecutionNotifications"][0].take();
    assert!(text(&notification["message"]["text"]).starts_with("\\[click\\](evil) {{0}}"), "{notification}");
    let uri = text(&notification["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]);
    assert!(uri.starts_with("%3Cimg%20src") && uri.ends_with("%23%1B%5B31m.c"), "{uri}");
}

/// Loads the report in headless Chromium, and gives the value of a script that is run after the page's own.
fn in_browser(project: &Project, script: &str) -> Value {
    let probe = format!(
        "<script>const probe = () => {{ {script} }};
         document.body.textContent = 'RESULT' + encodeURIComponent(JSON.stringify(probe()))</script>"
    );
    project.write("probe.html", project.read("report.html") + &probe);
    let is_installed = |name: &&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap()).any(|folder| folder.join(name).exists())
    };
    let browser = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(is_installed)
        .expect("run scripts/setup --dev");
    let profile = format!("--user-data-dir={}", project.root.join(".profile").display());
    let page = format!("file://{}", project.root.join("probe.html").display());
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                 --disable-component-update --disable-sync --dump-dom";
    let mut arguments: Vec<&str> = flags.split_whitespace().chain([profile.as_str(), &page]).collect();
    if rustix::process::geteuid().is_root() {
        arguments.push("--no-sandbox");
    }
    let dom = project.tool(browser, &arguments).stdout;
    let encoded = dom.split_once("<body>RESULT").expect("the page's script failed").1.split('<').next().unwrap();
    let mut parts = encoded.trim().split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for part in parts {
        bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
        bytes.extend(part[2..].bytes());
    }
    serde_json::from_slice(&bytes).unwrap()
}

#[test]
fn html_colours_operations_and_shows_the_witness_on_click() {
    let project = Project::new(&[
        (HOSTILE_NAME, &format!("{THROUGH_A_CALL}{HOSTILE_COMMENT}\n")),
        ("b.c", "int b(short a) { return /* é😀 */ a - 1; }\n"),
    ]);
    project.run(&["check", "--format", "html", "-o", "report.html"]).expect(1, &["1 violated"]);
    let seen = in_browser(
        &project,
        "const all = (query) => [...document.querySelectorAll(query)];
         const texts = (query) => all(query).map((it) => it.textContent);
         const seen = {marks: texts('.operation'), shares: texts('.share'), names: texts('.name')};
         seen.last = texts('.line').at(-1);
         seen.colours = new Set(all('.operation').map((it) => getComputedStyle(it).backgroundColor)).size;
         all('.operation.violated')[0].click();
         seen.detail = texts('#detail')[0];
         all('input[value=violated]')[0].click();
         seen.filtered = texts('.operation');
         all('#files button')[1].click();
         seen.foreign = all('img, [src], [href]').length;
         return {...seen, other: texts('.operation'), title: document.title};",
    );
    assert_eq!(
        (&seen["marks"], &seen["filtered"], &seen["other"]),
        (&json!(["NEXT", "+"]), &json!(["+"]), &json!(["-"]))
    );
    assert_eq!((&seen["shares"], &seen["colours"]), (&json!(["50% of 2", "100% of 1"]), &json!(2)));
    assert!(text(&seen["detail"]).contains("a = 2147483647") && text(&seen["detail"]).contains("last calls next"));
    assert_eq!(
        (&seen["title"], &seen["foreign"], &seen["names"][0]),
        (&json!("overproof report"), &json!(0), &json!(HOSTILE_NAME))
    );
    assert!(text(&seen["last"]).contains("</script><script>"));
}
