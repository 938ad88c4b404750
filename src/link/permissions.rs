//! Marks the wraps that the project permits away from the operation: in a macro, or in a whole file.

use super::Program;
use super::api::Paths;
use crate::core::{Function, Instr, Intent};
use crate::rule::Rule;
use crate::source::Span;

/// `macros` are the places of the `#define`s that have a `wraps` annotation.
pub(super) fn apply(program: &mut Program, macros: &[Span], files: Option<&Paths>) {
    if macros.is_empty() && files.is_none() {
        return;
    }
    for Function { body, sites, .. } in &mut program.functions {
        for instr in body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            let Instr::Primitive(operation) = instr else { continue };
            let Some(check) = operation.overflow else { continue };
            let check = &mut body.checks[check.index()];
            let definition = sites.macro_definition(check.site);
            let is_defined_at = |place: &Span| {
                definition.as_ref().is_some_and(|it| it.file == place.file && it.start.line == place.start.line)
            };
            if macros.iter().any(is_defined_at) {
                check.intent.get_or_insert(Intent::WrappingMacro);
                operation.wraps = true;
            }
            // A signed overflow is undefined, so no setting for a whole file excuses it.
            let places = [Some(sites.span(check.site)), definition];
            if let Some(wraps) = files
                && check.rule == Rule::UnsignedWrap
                && places.iter().flatten().any(|place| wraps(&place.file))
            {
                check.intent.get_or_insert(Intent::WrappingFile);
            }
        }
    }
}
