//! Turns a header's contracts into C that calls each function and evaluates its clauses.

use crate::frontend::ast::Names;
use crate::spec::ast::{Binder, ItemKind, Node, NodeKind, TypeName};
use crate::spec::files::{Entry, SpecFile};
use crate::spec::quote;

pub const HARNESS: &str = concat!(include_str!("harness.c"), include_str!("extremes.c"));

fn defines(name: &str) -> bool {
    HARNESS.contains(&format!("#define {name} "))
}

fn c_type(ty: &TypeName) -> String {
    format!("{} {}", ty.base, "*".repeat(ty.stars as usize))
}

fn built_in(name: &str) -> String {
    format!("spec_{}", name.trim_start_matches('\\'))
}

/// Gathers the values that must be taken before the call.
#[derive(Default)]
struct Translator {
    old_values: Vec<String>,
}

impl Translator {
    /// Keeps the C type, which `sizeof`, `&` and `\inf` need.
    fn place(&mut self, node: &Node) -> String {
        match &node.kind {
            NodeKind::Name(name) => name.clone(),
            NodeKind::Index(array, index) => format!("{}[{}]", self.value(array), self.value(index)),
            NodeKind::Field(record, field) => format!("{}->{field}", self.value(record)),
            NodeKind::Unary("*", pointer) => format!("(*{})", self.value(pointer)),
            _ => self.value(node),
        }
    }

    fn operand(&mut self, node: &Node, other: &Node) -> String {
        match &node.kind {
            NodeKind::Infinity(None) => format!("HIGHEST(__typeof__({}))", self.place(other)),
            NodeKind::Unary("-", inner) if inner.kind == NodeKind::Infinity(None) => {
                format!("LOWEST(__typeof__({}))", self.place(other))
            }
            _ => self.value(node),
        }
    }

    fn value(&mut self, node: &Node) -> String {
        match &node.kind {
            NodeKind::Int(value, _) => format!("WIDE({value})"),
            NodeKind::Name(name) if name.starts_with('\\') || ["null", "true", "false"].contains(&name.as_str()) => {
                built_in(name)
            }
            NodeKind::Name(_) | NodeKind::Index(..) | NodeKind::Field(..) | NodeKind::Unary("*", _) => {
                format!("WIDE({})", self.place(node))
            }
            NodeKind::Infinity(Some(ty)) => format!("HIGHEST({})", c_type(ty)),
            NodeKind::Unary("&", place) => format!("(&{})", self.place(place)),
            NodeKind::Unary(op, inner) => match (*op, &inner.kind) {
                ("-", NodeKind::Infinity(Some(ty))) => format!("LOWEST({})", c_type(ty)),
                _ => format!("({op}{})", self.value(inner)),
            },
            NodeKind::Binary("==>", test, then) => format!("(!{} || {})", self.value(test), self.value(then)),
            NodeKind::Binary(op, a, b) => format!("({} {op} {})", self.operand(a, b), self.operand(b, a)),
            NodeKind::Conditional(test, yes, no) => {
                format!("({} ? {} : {})", self.value(test), self.value(yes), self.value(no))
            }
            NodeKind::Cast(ty, inner) => format!("WIDE(({}){})", c_type(ty), self.value(inner)),
            NodeKind::SizeOf(ty) => format!("WIDE(sizeof({}))", c_type(ty)),
            NodeKind::Call(name, _, arguments) if name == "sizeof" => {
                format!("WIDE(sizeof({}))", self.place(&arguments[0]))
            }
            NodeKind::Call(name, _, arguments) if name == "\\old" => {
                let value = self.value(&arguments[0]);
                self.old_values.push(format!("integer old{} = {value};", self.old_values.len()));
                format!("old{}", self.old_values.len() - 1)
            }
            NodeKind::Call(name, _, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|argument| self.value(argument)).collect();
                format!("{}({})", built_in(name), arguments.join(", "))
            }
            NodeKind::Quantified(true, binders, body) if binders.len() == 1 => {
                let var = &binders[0].name;
                let body = self.value(body);
                format!("({{ int all = 1; for (integer {var} = -300; {var} < 300; {var}++) all &= {body}; all; }})")
            }
            other => panic!("no C stands for {other:?}"),
        }
    }

    fn allowance(&mut self, location: &Node) -> String {
        match &location.kind {
            NodeKind::Name(_) => String::new(),
            NodeKind::Unary("*", pointer) => format!("allow({0}, sizeof *{0});", self.value(pointer)),
            NodeKind::Index(pointer, interval) => {
                let NodeKind::Interval(Some(low), high) = &interval.kind else { panic!("expected a range") };
                let high = high.as_ref().map_or("SLOT / 2".to_owned(), |high| self.value(high));
                format!("allow({0} + {1}, ({high} + 1 - {1}) * sizeof *{0});", self.value(pointer), self.value(low))
            }
            other => panic!("no C stands for {other:?}"),
        }
    }
}

fn declaration(function: &str, Binder { name, ty }: &Binder) -> String {
    let ty = ty.as_ref().unwrap();
    if defines(&format!("DECLARE_{name}")) {
        return format!("DECLARE_{name}");
    }
    let special = [format!("ARG_{function}_{name}"), format!("ARG_{name}")].into_iter().find(|name| defines(name));
    let by_type = match (ty.base.as_str(), ty.stars) {
        ("size_t", 0) => "below(12)",
        (_, 0) => "number()",
        ("char" | "void", 1) => "some_text()",
        _ => "zeroed()",
    };
    format!("{} {name} = {};", c_type(ty), special.as_deref().unwrap_or(by_type))
}

pub fn logic_functions(file: &SpecFile) -> String {
    let define = |kind: ItemKind| {
        let ItemKind::Logic { name, params, body: Some(body), .. } = kind else { return None };
        let params: Vec<String> =
            params.iter().map(|param| format!("{} {}", c_type(param.ty.as_ref().unwrap()), param.name)).collect();
        Some(format!(
            "static integer {}({}) {{ return {}; }}\n",
            built_in(&name),
            params.join(", "),
            Translator::default().value(&body)
        ))
    };
    file.definitions
        .iter()
        .flat_map(|body| file.parse(*body, &Names::default()).0)
        .filter_map(|item| define(item.kind))
        .collect()
}

/// Notes the real result, and each candidate that meets all the conditions.
fn offers(result: &TypeName, conditions: &[String]) -> Vec<String> {
    let ty = c_type(result);
    let allowed = conditions.join(" && ");
    if result.stars > 0 {
        let null = format!("{{ {ty} res = NULL; if ({allowed}) offer(0, 0); }}");
        return vec!["saw(res != NULL);".to_owned(), "offer(1, 1);".to_owned(), null];
    }
    let each = format!("{ty} res = candidate(i, LOWEST({ty}), HIGHEST({ty})); if ({allowed}) offer(i, res);");
    vec!["saw(res);".to_owned(), format!("for (int i = 0; i < CANDIDATES; i++) {{ {each} }}")]
}

fn fixes_result(node: &Node) -> bool {
    node.any(&|part| matches!(&part.kind, NodeKind::Binary("==", left, _) if left.name() == Some("res")))
}

/// The function `try_NAME`, and the statement that runs it if the contract promises something to observe.
pub fn trial(file: &SpecFile, entry: &Entry) -> (String, Option<String>) {
    let name = &entry.name;
    let prototype = file.prototype(entry).unwrap();
    let mut translator = Translator::default();
    let mut guards = Vec::new();
    let mut allowances = Vec::new();
    let mut expectations = Vec::new();
    let mut returns = true;
    let mut writes_are_listed = true;
    let mut has_ensures = false;
    let mut conditions = vec!["1".to_owned()];
    let mut happens = Vec::new();
    let mut is_quiet = false;
    let mut scans = false;
    for item in entry.annotations.iter().flat_map(|body| file.parse(*body, &Names::default()).0) {
        match &item.kind {
            // A second case is the overflow, which must not be run.
            ItemKind::Requires(_) if has_ensures => break,
            ItemKind::Requires(node) => guards.push(format!("if (!{}) return;", translator.value(node))),
            ItemKind::Ensures(node) => {
                has_ensures = true;
                returns = returns && node.name() != Some("false");
                if node.name().is_none() {
                    let clause = quote(&file.source, item.range);
                    let condition = translator.value(node);
                    expectations.push(format!("expect({condition}, {name:?}, {clause:?});"));
                    conditions.push(condition);
                }
            }
            ItemKind::Assigns(nodes) => allowances.extend(nodes.iter().map(|node| translator.allowance(node))),
            ItemKind::Trait(word, nodes) if word == "input" => {
                allowances.extend(nodes.iter().map(|node| translator.allowance(node)))
            }
            ItemKind::Trait(word, _) if word == "callbacks" || word == "overwrites" => writes_are_listed = false,
            ItemKind::Trait(word, nodes) if word == "happens" => happens.extend(nodes.iter().cloned()),
            ItemKind::Trait(word, _) if word == "quiet" => is_quiet = true,
            ItemKind::Trait(word, _) if word == "scans" => scans = true,
            _ => {}
        }
    }
    if is_quiet && !name.starts_with("__builtin_") {
        expectations.insert(0, format!("expect(errno == EDOM, {name:?}, \"quiet\");"));
    }
    // The format bounds the result of `scanf`, not the contract.
    if !happens.is_empty() && !scans {
        for node in &happens {
            let condition = translator.value(node);
            // A function of its arguments alone is compared outright.
            if is_quiet && fixes_result(node) {
                expectations.push(format!("expect({condition}, {name:?}, \"happens\");"));
            }
            conditions.push(condition);
        }
        expectations.extend(offers(&prototype.result, &conditions));
    }
    let promises = returns && (!expectations.is_empty() || allowances.iter().any(|allowance| !allowance.is_empty()));
    if writes_are_listed {
        expectations.push(format!("expect_no_other_write({name:?});"));
    }
    let arguments: Vec<&str> = prototype.params.iter().map(|param| param.name.as_str()).collect();
    let result = if c_type(&prototype.result).trim() == "void" {
        String::new()
    } else {
        format!("{} res = ", c_type(&prototype.result))
    };
    let call = vec![
        "memcpy(before, arena, sizeof arena); errno = EDOM;".to_owned(),
        format!("{result}{name}({});", arguments.join(", ")),
    ];
    let declarations = prototype.params.iter().map(|param| declaration(name, param)).collect();
    let body = [declarations, guards, allowances, translator.old_values, call, expectations].concat().join("\n    ");
    let guard = if defines(&format!("ABSENT_{name}")) { format!("if (!ABSENT_{name}) ") } else { String::new() };
    let run = promises.then(|| format!("    {guard}run({name:?}, try_{name}, drive_{name});\n"));
    let scene = format!("DRIVE_{name}");
    let drive = format!("void drive_{name}(void) {{ {} }}\n", if defines(&scene) { scene.as_str() } else { "" });
    (format!("void try_{name}(void)\n{{\n    {body}\n    completed++;\n}}\n{drive}"), run)
}
