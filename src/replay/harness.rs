//! Writes a witness as C: its objects and globals, stand-ins for outside calls, and a call to the entry.

use super::places::{Presumed, inclusion, quoted};
use super::sequence;
use crate::core::{Instr, Scalar, Subject, Var};
use crate::interp::{Replay, ReplayCall, ReplayCell, ReplayValue};
use crate::link::Program;
use crate::project::HARNESS_START;
use crate::report::{Finding, printable};
use crate::rule::Rule;
use crate::witness::Witness;
use std::collections::BTreeMap;

/// Stands between the place and UBSan's message, when the expected operation fails.
pub const MARK: &str = ": replayed failure: ";
const SUPPORT: &str = include_str!("support.c");
/// A stand-in takes this many words, which covers the arguments of any call that it writes through.
const WORDS: usize = 12;
/// glibc's headers give some functions another symbol.
const SYMBOLS: [(&str, &str); 4] = [("", ""), ("__isoc99_", ""), ("__isoc23_", ""), ("", "64")];

pub struct Harness<'a> {
    program: &'a Program,
    finding: &'a Finding,
    witness: &'a Witness,
    replay: &'a Replay,
    /// UBSan's names for the finding's kind of failure.
    kinds: &'static [&'static str],
    /// By function. The empty name stands for every function pointer that the entry was given.
    calls: BTreeMap<&'a str, Vec<&'a ReplayCall>>,
}

fn comment(text: &str) -> String {
    printable(text).replace("*/", "* /")
}

/// How the harness of a finding starts.
pub fn heading(finding: &Finding) -> String {
    format!("{HARNESS_START}{}:{}: ", comment(&finding.span.file), finding.span.at.line)
}

fn number(value: i128) -> String {
    match value {
        -0x7fff_ffff..=0x7fff_ffff => value.to_string(),
        _ if value.unsigned_abs() < 1 << 63 => format!("{value}LL"),
        _ if value == i64::MIN.into() => format!("({}LL - 1)", value + 1),
        _ if u64::try_from(value).is_ok() => format!("{value}ULL"),
        _ => format!("((unsigned __int128){}ULL << 64 | {}ULL)", (value >> 64) as u64, value as u64),
    }
}

fn value(value: ReplayValue) -> String {
    match value {
        ReplayValue::Int(whole) => number(whole),
        ReplayValue::Float(real) => format!("{real:?}"),
        ReplayValue::Pointer(object, 0) => format!("replay_{object}"),
        ReplayValue::Pointer(object, offset) => format!("(replay_{object} + {})", number(offset.into())),
        ReplayValue::Argument(index) => format!("a{index}"),
        ReplayValue::Unknown => "0".to_owned(),
    }
}

fn stores(base: &str, cells: &[ReplayCell], indent: &str) -> String {
    let store = |&(bit, width, cell): &ReplayCell| match cell {
        ReplayValue::Float(_) => {
            let ty = if width == 32 {
                "float"
            } else if width == 64 {
                "double"
            } else {
                "long double"
            };
            format!("{indent}*({ty} *)({base} + {}) = {};\n", bit / 8, value(cell))
        }
        ReplayValue::Int(whole) if width > 64 => {
            let halves = [
                (bit, 64, ReplayValue::Int((whole as u64).into())),
                (bit + 64, width - 64, ReplayValue::Int(whole >> 64)),
            ];
            stores(base, &halves, indent)
        }
        ReplayValue::Pointer(..) => {
            format!("{indent}replay_put({base}, {bit}, {width}, (replay_word){});\n", value(cell))
        }
        _ => format!("{indent}replay_put({base}, {bit}, {width}, {});\n", value(cell)),
    };
    cells.iter().map(store).collect()
}

fn c_type(ty: Option<Scalar>) -> &'static str {
    match ty {
        Some(Scalar::Float(32)) => "float",
        Some(Scalar::Float(64)) => "double",
        Some(Scalar::Float(_)) => "long double",
        Some(Scalar::Int(ty)) if ty.bits > 64 => "__int128",
        Some(Scalar::Int(ty)) if ty.bits > 32 => "long long",
        _ => "replay_word",
    }
}

impl<'a> Harness<'a> {
    pub fn new(program: &'a Program, finding: &'a Finding, witness: &'a Witness) -> Result<Harness<'a>, &'static str> {
        let check = &program.functions[program.index[&witness.check.0]].body.checks[witness.check.1.index()];
        let kinds: &[&str] = match (finding.rule, &check.subject) {
            (Rule::SignedOverflow, Subject::Operation { .. }) => &["signed-integer-overflow", "invalid-shift-base"],
            (Rule::UnsignedWrap, Subject::Operation { .. }) => &["unsigned-integer-overflow"],
            (Rule::InvalidShift, _) => &["invalid-shift-base", "invalid-shift-exponent"],
            (Rule::DivisionByZero, _) => &["integer-divide-by-zero"],
            (Rule::LossyConversion, _) => &["truncation", "sign-change"],
            _ => return Err("UBSan checks operators only, not calls and contracts"),
        };
        let own = program.declarations.values().filter(|it| !it.in_library && !program.index.contains_key(&it.sym));
        let mut calls: BTreeMap<&str, Vec<_>> = own.map(|it| (it.name.as_str(), Vec::new())).collect();
        for call in &witness.replay.calls {
            calls.entry(&call.function).or_default().push(call);
        }
        if witness.replay.objects.values().any(|object| object.is_function) {
            calls.entry("").or_default();
        }
        Ok(Harness { program, finding, witness, replay: &witness.replay, kinds, calls })
    }

    fn symbols(&self, name: &str) -> Vec<String> {
        let in_library = self.program.declarations.values().any(|it| it.name == name && it.in_library);
        let count = if name.is_empty() {
            0
        } else if in_library {
            SYMBOLS.len()
        } else {
            1
        };
        SYMBOLS[..count].iter().map(|(before, after)| format!("{before}{name}{after}")).collect()
    }

    /// They send each outside call to its stand-in.
    pub fn link_flags(&self) -> impl Iterator<Item = String> {
        self.calls.keys().flat_map(|name| self.symbols(name)).map(|symbol| format!("-Wl,--wrap={symbol}"))
    }

    /// `included` are the files that declare what it calls, and `command` is what compiles the harness.
    pub fn text(&self, included: &[&str], command: &str, place: &Presumed) -> String {
        let mut text = format!(
            "{}{}\n * It exits with 1 while that line fails. Build it with\n *   {}\n */\n\
             #define main replay_main\n{}#undef main\n\n\
             #pragma clang attribute push(__attribute__((no_sanitize(\"integer\"))), apply_to = function)\n",
            heading(self.finding),
            comment(&self.finding.message),
            comment(command),
            included.iter().copied().map(inclusion).collect::<String>(),
        );
        let kinds: Vec<String> = self.kinds.iter().map(|kind| format!("replay_ends_with(kind, \"{kind}\")")).collect();
        let mut support = SUPPORT
            .replace("@LINE@", &place.line.to_string())
            .replace("@KINDS@", &kinds.join(" || "))
            .replace("@MARK@", MARK);
        for name in ["mmap", "calloc", "dprintf", "_exit"] {
            support = support.replace(
                &format!("@{name}@"),
                &format!("{}{name}", if self.calls.contains_key(name) { "__real_" } else { "" }),
            );
        }
        text += &support.replace("@FILE@", &quoted(&place.file));
        text += "\n";
        text.extend(self.replay.objects.keys().map(|id| format!("static char *replay_{id};\n")));
        text.extend(self.calls.iter().map(|(name, calls)| self.stand_in(name, calls)));
        text.extend(self.witness.sequence.iter().map(sequence::definitions));
        text + &self.globals() + &self.main() + "#pragma clang attribute pop\n"
    }

    fn result_type(&self, name: &str) -> &'static str {
        let mut results = self.program.functions.iter().flat_map(|function| {
            function.body.instrs().filter_map(|instr| match instr {
                Instr::Call(call) if call.direct().map_or("", |sym| self.program.name(sym)) == name => {
                    Some(function.body.type_of(call.result?))
                }
                _ => None,
            })
        });
        c_type(results.next())
    }

    /// Gives each call the result that the witness chose. Later calls repeat the last.
    fn stand_in(&self, name: &str, calls: &[&ReplayCall]) -> String {
        let ty = self.result_type(name);
        let words = |prefix: &str| (0..WORDS).map(|index| format!("{prefix}a{index}")).collect::<Vec<_>>().join(", ");
        let mut text = String::from("\n");
        if calls.iter().any(|call| call.result.is_none()) {
            text += &format!("extern {ty} replay_real_{name}({}) __asm__(\"__real_{name}\");\n", words("replay_word "));
        }
        let body = |call: &ReplayCall| {
            let writes = call.writes.iter().filter(|write| (write.0 as usize) < WORDS);
            let writes: String = writes
                .map(|(argument, offset, cells)| stores(&format!("(char *)a{argument} + {offset}"), cells, "    "))
                .collect();
            let result = match call.result {
                Some(result) => value(result),
                None => format!("replay_real_{name}({})", words("")),
            };
            format!("{writes}    return ({ty}){result};\n")
        };
        let mut bodies: Vec<String> = calls.iter().map(|call| body(call)).collect();
        let last = bodies.pop().unwrap_or_else(|| "    return 0;\n".to_owned());
        while bodies.pop_if(|body| *body == last).is_some() {}
        text += &format!(
            "{ty} replay_call_{name}({}) {{\n  static unsigned long replay_count;\n  switch (replay_count++) {{\n",
            words("replay_word ")
        );
        text.extend(bodies.iter().enumerate().map(|(index, body)| format!("  case {index}:\n{body}")));
        text += &format!("  default:\n{last}  }}\n}}\n");
        text.extend(
            self.symbols(name)
                .iter()
                .map(|symbol| format!("void __wrap_{symbol}(void) __attribute__((alias(\"replay_call_{name}\")));\n")),
        );
        text
    }

    /// Defines the globals that the program only declares.
    fn globals(&self) -> String {
        const ROOM: u64 = 1 << 20;
        let missing =
            self.program.globals.values().filter(|global| global.init.is_none() && global.external && !global.system);
        let sizes: BTreeMap<&str, u64> =
            missing.map(|global| (global.name.as_str(), global.bytes.unwrap_or(ROOM))).collect();
        sizes.iter().map(|(name, bytes)| format!("__asm__(\".comm {name}, {bytes}, 16\");\n")).collect()
    }

    fn main(&self) -> String {
        let mut text = String::from("\nint main(void) {\n");
        for (id, object) in &self.replay.objects {
            let address = match &object.global {
                Some(name) if self.program.globals.values().any(|global| global.name == *name && global.external) => {
                    format!("({{ extern char replay_global_{id}[] __asm__(\"{name}\"); replay_global_{id}; }})")
                }
                Some(name) => format!("(char *)&{name}"),
                None if object.is_function => "(char *)replay_call_".to_owned(),
                None if object.is_freed => "replay_allocate(1, 1 << 20)".to_owned(),
                None => "replay_object()".to_owned(),
            };
            text += &format!("  replay_{id} = {address};\n");
        }
        let data = self.replay.objects.iter().filter(|(_, object)| !object.is_function);
        text.extend(data.map(|(id, object)| stores(&format!("replay_{id}"), &object.cells, "  ")));
        text + &format!("  {};\n  return 0;\n}}\n", self.call())
    }

    fn call(&self) -> String {
        if self.witness.sequence.is_some() {
            return format!("{}()", sequence::FUNCTION);
        }
        let entry = &self.program.functions[self.program.index[&self.witness.entry]];
        let name = if entry.name == "main" { "replay_main" } else { &entry.name };
        let signature = &entry.signature;
        let mut types = Vec::new();
        let mut arguments = Vec::new();
        let mut records = String::new();
        for (index, argument) in self.replay.arguments.iter().enumerate() {
            let (ty, text) =
                match (signature.by_value.get(index).copied().flatten(), entry.body.type_of(Var(index as u32))) {
                    (Some(bytes), _) => {
                        records += &format!("struct replay_record_{index} {{ char bytes[{bytes}]; }}; ");
                        (
                            format!("struct replay_record_{index}"),
                            format!("*(struct replay_record_{index} *){}", value(*argument)),
                        )
                    }
                    (None, Scalar::Pointer) => ("void *".to_owned(), format!("(void *){}", value(*argument))),
                    // A K&R definition converts no argument.
                    (None, ty @ Scalar::Int(whole)) if whole.bits > 32 => {
                        (c_type(Some(ty)).to_owned(), format!("({}){}", c_type(Some(ty)), value(*argument)))
                    }
                    (None, Scalar::Int(_)) => ("int".to_owned(), value(*argument)),
                    (None, ty) => (c_type(Some(ty)).to_owned(), value(*argument)),
                };
            types.push(ty);
            arguments.push(text);
        }
        let result = if signature.returns_record && !types.is_empty() {
            (types.remove(0), arguments.remove(0)).0
        } else {
            "void".to_owned()
        };
        if signature.by_value.iter().skip(signature.returns_record.into()).any(Option::is_some) {
            format!("{{ {records}(({result} (*)({})){name})({}); }}", types.join(", "), arguments.join(", "))
        } else {
            format!("{name}({})", arguments.join(", "))
        }
    }
}
