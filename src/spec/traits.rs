//! Reads the clauses that only a function without a body can have.

use super::ast::Node;
use super::resolve::Resolver;
use super::{Error, Range, Result};
use crate::core::Traits;

pub(super) fn read(
    traits: &mut Traits,
    resolver: &mut Resolver,
    word: &str,
    operands: &[Node],
    range: Range,
) -> Result<()> {
    match (word, operands) {
        ("input", _) => traits.input = true,
        ("loose", _) => traits.loose = true,
        ("callbacks", _) => traits.calls_back = true,
        ("retains", _) => traits.retains = true,
        ("quiet", _) => traits.quiet = true,
        ("waits", _) => traits.waits = true,
        ("overwrites", _) => traits.overwrites = true,
        ("reuses", []) => traits.reuses = true,
        ("reuses", [stream]) => {
            traits.reuses = true;
            traits.stream = Some(parameter(resolver, stream)?);
        }
        ("happens", [condition]) => {
            resolver.in_ensures = true;
            traits.happens.push(resolver.condition(condition)?);
        }
        ("delivers", _) => {
            resolver.in_ensures = true;
            traits.delivers.extend(resolver.locations(operands)?);
        }
        ("sizes", _) => traits.sizes = operands.iter().map(|node| parameter(resolver, node)).collect::<Result<_>>()?,
        ("frees", []) => {}
        ("frees", [pointer]) => traits.frees = Some(resolver.elements_of(pointer)?.0),
        ("prints", [format]) => traits.prints = Some(parameter(resolver, format)?),
        ("scans", [format]) => traits.scans = Some((parameter(resolver, format)?, None)),
        ("scans", [format, text, ..]) => {
            traits.scans = Some((parameter(resolver, format)?, Some(parameter(resolver, text)?)))
        }
        _ => return Err(Error::new(range, format!("`{word}` has the wrong number of operands"))),
    }
    Ok(())
}

/// Whether the clause is an `assigns` too.
pub(super) fn names_written_memory(word: &str, operands: &[Node]) -> bool {
    word == "input" && operands.iter().any(|node| !matches!(node.name(), Some("res" | "\\result")))
}

fn parameter(resolver: &Resolver, node: &Node) -> Result<u32> {
    match node.name().and_then(|name| resolver.variables.get(name)?.entry) {
        Some(var) => Ok(var.0),
        None => Err(Error::new(node.range, "expected the name of a parameter")),
    }
}
