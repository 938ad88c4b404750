//! Writes the run of a script as lines of C.

use super::Sequence;
use crate::core::Function;
use crate::interp::script::{Argument, Creation, Element, Made, Script, ScriptCall, Success};
use crate::interp::{Contents, Data, Given, Machine};
use crate::link::Program;
use rustc_hash::{FxHashMap, FxHashSet};

/// A buffer of more bytes than the first is static, and of more than the second is allocated.
const LARGEST_ON_STACK: u64 = 1 << 12;
const LARGEST_STATIC: u64 = 1 << 24;
/// A witness that sets more elements of a buffer cannot be read.
const MOST_ELEMENTS: usize = 256;

struct Writer<'w, 'a> {
    program: &'w Program,
    script: &'w Script,
    machine: &'w Machine<'a>,
    sequence: Sequence,
    taken: FxHashSet<String>,
    /// By the index of its call, a pointer to each object.
    objects: FxHashMap<usize, String>,
    /// The strings passed so far, without their quotes.
    literals: Vec<String>,
}

/// `elsewhere` tells what the world outside the program has to do. `None` if no user could pass these arguments.
pub fn write(program: &Program, script: &Script, machine: &Machine, elsewhere: &[String]) -> Option<Sequence> {
    let taken = script.calls.iter().map(|call| program.name(call.function).to_owned()).collect();
    let mut writer = Writer {
        program,
        script,
        machine,
        sequence: Sequence::default(),
        taken,
        objects: FxHashMap::default(),
        literals: Vec::new(),
    };
    for (index, given) in machine.script.calls.iter().enumerate() {
        if let Some(given) = given {
            writer.call(index, given)?;
        }
    }
    if !elsewhere.is_empty() {
        writer.sequence.lines.push(format!("/* where {} */", elsewhere.join(", ").replace("*/", "* /")));
    }
    Some(writer.sequence)
}

impl Writer<'_, '_> {
    fn call(&mut self, index: usize, given: &[Given]) -> Option<()> {
        let call = &self.script.calls[index];
        let function = &self.program.functions[self.program.index[&call.function]];
        let signature = &function.signature;
        let first = usize::from(signature.returns_record);
        let values = self.values(&call.arguments.iter().collect::<Vec<_>>()[first..], &given[first..])?;
        let mut passed = Vec::new();
        for (value, ty) in values.iter().zip(&signature.params[first..]) {
            passed.push(if ty.record().is_some() { target_of(value) } else { value.clone() });
        }
        let text = format!("{}({})", function.name, passed.join(", "));
        self.sequence.functions.push(call.function);
        if index + 1 == self.machine.script.calls.len() || call.is_optional {
            self.sequence.lines.push(format!("{text};"));
            return Some(());
        }
        self.creating_call(index, call, function, &text, &values)
    }

    fn creating_call(
        &mut self,
        index: usize,
        call: &ScriptCall,
        function: &Function,
        text: &str,
        values: &[String],
    ) -> Option<()> {
        let first = usize::from(function.signature.returns_record);
        let mut line = match call.success {
            Success::Always => format!("{text};"),
            Success::Zero => format!("if ({text} != 0) return;"),
            Success::Positive => format!("if ({text} <= 0) return;"),
            Success::NotNegative => format!("if ({text} < 0) return;"),
        };
        let object = match call.creates {
            None => String::new(),
            Some(Creation::Argument(position)) if position >= first => values[position - first].clone(),
            Some(Creation::Through(position)) => target_of(&values[position - first]),
            Some(creation) => {
                let name = self.fresh_name(self.name_in_use(index));
                line = format!("{} = {text};", declaration(&function.signature.result.as_ref()?.name, &name));
                if creation == Creation::Result { name } else { format!("&{name}") }
            }
        };
        self.sequence.lines.push(line);
        let is_tested = call.success != Success::Always || object.starts_with('&');
        if call.creates.is_some() && !is_tested {
            self.sequence.lines.push(format!("if (!{object}) return;"));
        }
        self.objects.insert(index, object);
        Some(())
    }

    /// What later calls name the object of this one.
    fn name_in_use(&self, index: usize) -> String {
        let mut arguments = self.script.calls.iter().flat_map(|call| &call.arguments);
        let user = arguments.find(|argument| matches!(argument.made, Made::Object(creator) if creator == index));
        user.map_or(String::new(), |argument| argument.name.clone())
    }

    fn fresh_name(&mut self, wanted: String) -> String {
        let stem = if wanted.is_empty() { "object".to_owned() } else { wanted.replace('.', "_") };
        let mut name = stem.clone();
        let mut count = 1;
        while !self.taken.insert(name.clone()) {
            count += 1;
            name = format!("{stem}{count}");
        }
        name
    }

    /// An expression for each. The variables that they need are declared first.
    fn values(&mut self, arguments: &[&Argument], given: &[Given]) -> Option<Vec<String>> {
        let mut values = Vec::new();
        for (index, (Argument { name, made }, own)) in arguments.iter().copied().zip(given).enumerate() {
            values.push(match (made, own) {
                (_, Given::Number(data)) => number(*data)?,
                (_, Given::Null) => "NULL".to_owned(),
                (Made::Object(creator), _) => self.objects.get(creator)?.clone(),
                (Made::Buffer(element), Given::Buffer(buffer)) => {
                    let mut contents = self.machine.contents(*buffer, element)?;
                    if let Some(Argument { made: Made::Length(_), .. }) = arguments.get(index + 1)
                        && let Given::Number(Data::Int(length)) = given[index + 1]
                    {
                        contents.length = contents.length.max(length.try_into().ok()?);
                    }
                    self.buffer(name, element, contents)?
                }
                (Made::Callback { result, params }, _) => self.callback(name, result, params),
                (Made::Variable { ty, fields, .. }, Given::Variable(inner)) => {
                    let fields: Vec<&Argument> = fields.iter().map(|field| &field.value).collect();
                    self.variable(name, ty, &fields, inner)?
                }
                _ => return None,
            });
        }
        Some(values)
    }

    fn variable(&mut self, name: &str, ty: &str, fields: &[&Argument], given: &[Given]) -> Option<String> {
        let name = self.fresh_name(name.to_owned());
        let mut set = Vec::new();
        for (field, value) in fields.iter().zip(self.values(fields, given)?) {
            if value != "0" && value != "NULL" {
                set.push(format!(".{} = {value}", field.name));
            }
        }
        let value = if ty.ends_with('*') { "NULL".to_owned() } else { braced(&set) };
        self.sequence.lines.push(format!("{} = {value};", declaration(ty, &name)));
        Some(format!("&{name}"))
    }

    fn callback(&mut self, name: &str, result: &str, params: &[String]) -> String {
        let name = self.fresh_name(format!("my_{name}"));
        let params: Vec<String> =
            params.iter().enumerate().map(|(at, ty)| declaration(ty, &format!("a{at}"))).collect();
        let params = if params.is_empty() { "void".to_owned() } else { params.join(", ") };
        let body = if result == "void" { "{}" } else { "{ return 0; }" };
        self.sequence.callbacks.push(format!("static {result} {name}({params}) {body}"));
        name
    }

    /// The run kept all buffers apart, but a linker may put one literal in the end of another.
    fn may_share_memory(&self, text: &str) -> bool {
        self.literals.iter().any(|other| other.ends_with(text) || text.ends_with(other.as_str()))
    }

    fn buffer(&mut self, name: &str, element: &Element, mut contents: Contents) -> Option<String> {
        contents.elements.retain(|_, data| *data != Data::Int(0));
        if contents.elements.len() > MOST_ELEMENTS {
            return None;
        }
        if element.is_const
            && element.name == "char"
            && !contents.is_written
            && let Some(text) = literal(&contents)
            && !self.may_share_memory(&text)
        {
            let quoted = format!("\"{text}\"");
            self.literals.push(text);
            return Some(quoted);
        }
        let name = self.fresh_name(name.to_owned());
        let ty = &element.name;
        let length = contents.length.max(1);
        let bytes = length.checked_mul(element.bytes)?;
        let lines = &mut self.sequence.lines;
        if bytes > LARGEST_STATIC {
            lines.push(format!("{ty} *{name} = calloc({length}, sizeof *{name});"));
            for (index, data) in contents.elements {
                lines.push(format!("{name}[{index}] = {};", number(data)?));
            }
            return Some(name);
        }
        let mut set = Vec::new();
        let mut next = 0;
        for (index, data) in contents.elements {
            set.push(if index == next { number(data)? } else { format!("[{index}] = {}", number(data)?) });
            next = index + 1;
        }
        let storage = if bytes > LARGEST_ON_STACK { "static " } else { "" };
        lines.push(format!("{storage}{ty} {name}[{length}] = {};", braced(&set)));
        Some(name)
    }
}

/// The buffer as the inside of a string literal, if it is one and nothing more.
fn literal(contents: &Contents) -> Option<String> {
    if contents.length > contents.elements.len() as u64 + 1 {
        return None;
    }
    let mut text = String::new();
    for index in 0..contents.elements.len() as u64 {
        let Data::Int(value) = contents.elements.get(&index)? else { return None };
        let byte = *value as u8;
        if (byte.is_ascii_graphic() || byte == b' ') && !b"\"\\?`".contains(&byte) {
            text.push(byte.into());
        } else {
            text += &format!("\\{byte:03o}");
        }
    }
    Some(text)
}

fn braced(items: &[String]) -> String {
    if items.is_empty() { "{0}".to_owned() } else { format!("{{{}}}", items.join(", ")) }
}

fn target_of(pointer: &str) -> String {
    pointer.strip_prefix('&').map_or_else(|| format!("*{pointer}"), str::to_owned)
}

fn declaration(ty: &str, name: &str) -> String {
    match ty.split_once("(*") {
        Some((before, after)) => format!("{before}(*{name}{after}"),
        None if ty.ends_with('*') => format!("{ty}{name}"),
        None => format!("{ty} {name}"),
    }
}

fn number(data: Data) -> Option<String> {
    match data {
        Data::Int(value) if value == i64::MIN.into() => Some(format!("{} - 1", value + 1)),
        Data::Int(value) if value > i64::MAX.into() => Some(format!("{}u", u64::try_from(value).ok()?)),
        Data::Int(value) => Some(i64::try_from(value).ok()?.to_string()),
        Data::Float(value) if value.is_finite() => Some(format!("{value:?}")),
        _ => None,
    }
}
