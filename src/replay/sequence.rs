//! The parts of a harness that make the calls of a sequence as a user's file would.

use crate::core::Sym;
use crate::link::Program;
use crate::witness::Sequence;

/// The function of the harness that holds the lines.
pub const FUNCTION: &str = "replay_sequence";

/// The public headers that declare its functions. `None` if one is in none, as in a library of a single file.
pub fn headers<'p>(program: &'p Program, sequence: &Sequence) -> Option<Vec<&'p str>> {
    let mut headers = Vec::new();
    for function in &sequence.functions {
        let header = header_of(program, *function)?;
        if !headers.contains(&header) {
            headers.push(header);
        }
    }
    Some(headers)
}

fn header_of(program: &Program, sym: Sym) -> Option<&str> {
    let function = &program.functions[program.index[&sym]];
    let files = program.interfaces.iter().flat_map(|interface| &interface.files);
    let mut public = files.filter(|file| program.api.public_headers.contains(&file.path));
    let file = public.find(|file| {
        file.path == *function.span.file || file.functions.iter().any(|declared| declared.name == function.name)
    })?;
    Some(&file.path)
}

pub fn definitions(sequence: &Sequence) -> String {
    let mut text = String::from("\n#ifndef NULL\n#define NULL ((void *)0)\n#endif\n");
    for callback in &sequence.callbacks {
        text += &format!("{callback}\n");
    }
    text += &format!("\nstatic void {FUNCTION}(void) {{\n");
    for line in &sequence.lines {
        // The program's own `calloc` may have a stand-in, and the headers need not declare it.
        text += &format!("  {}\n", line.replace(" = calloc(", " = replay_allocate("));
    }
    text + "}\n"
}
