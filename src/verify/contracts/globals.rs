//! A function that is given no heap owns globals without asking for them. No global may get two owners that way.

use crate::core::{Atom, Case, Object, Spec, Sym};
use crate::verify::symbolic::{Chunk, Context, Origin, State, Write};

/// The globals that the case's `ensures` hands over by name, if it owns them without asking.
fn handed_over(case: &Case) -> Option<Vec<Sym>> {
    if case.requires.0.iter().all(|disjunct| !disjunct.heap.is_empty()) {
        return None;
    }
    let mut globals = Vec::new();
    let disjuncts = case.ensures.iter().flat_map(|clause| &clause.formula.0);
    for (atom, _) in disjuncts.flat_map(|disjunct| &disjunct.heap) {
        let roots = match atom {
            Atom::Cell { root, .. } | Atom::Bytes { root, .. } => std::slice::from_ref(root),
            Atom::Instance(_, arguments) => arguments,
        };
        for root in roots {
            add_global_at(root, &mut globals);
        }
    }
    Some(globals)
}

fn add_global_at(address: &Spec, globals: &mut Vec<Sym>) {
    match address {
        Spec::Addr(Object::Global(sym)) => globals.push(*sym),
        Spec::Arith(_, inner, _) | Spec::At(_, inner) => add_global_at(inner, globals),
        _ => {}
    }
}

fn global_of(cx: &Context, chunk: &Chunk) -> Option<Sym> {
    if let Origin::Global(sym) = cx.origin_of(chunk.root())? { Some(sym) } else { None }
}

/// At a return: a global that the `ensures` does not name cannot be a part of its heap.
pub(super) fn withhold_unnamed(cx: &mut Context, state: &mut State, case: &Case) {
    let Some(named) = handed_over(case) else { return };
    for chunk in std::mem::take(&mut state.chunks) {
        if global_of(cx, &chunk).is_none_or(|sym| named.contains(&sym)) {
            state.chunks.push(chunk);
        } else if let Chunk::Cell { addr, access, value } = chunk {
            // The clauses may still read it.
            state.memory = cx.write(state.memory, Write::Store(addr, access, value));
        }
    }
}

/// At a call: the caller gives up the globals that it is about to be handed.
pub(super) fn give_up_named(cx: &mut Context, state: &mut State, case: &Case) {
    for sym in handed_over(case).unwrap_or_default() {
        let is_at_hand = state.chunks.iter().any(|chunk| global_of(cx, chunk) == Some(sym));
        if is_at_hand {
            state.chunks.retain(|chunk| global_of(cx, chunk) != Some(sym));
        } else {
            // It may be inside an instance, or behind a pointer.
            state
                .chunks
                .retain(|chunk| !matches!(chunk, Chunk::Instance { .. }) && cx.origin_of(chunk.root()).is_some());
        }
    }
}
