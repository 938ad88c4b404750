//! Chooses the pairs of sealed fields that the code compares or subtracts, and finds the constants that it compares
//! them with. A wrong choice only costs time or proofs.

use super::SealedField;
use crate::core::{Alias, Body, Expr, Instr, Op, Var};
use crate::link::Program;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// How many fields one register is taken to come from, and how many others one field is related to.
const SOURCES: usize = 3;
const RELATED: usize = 4;

/// For each register, the fields that it is computed from or is stored in.
#[derive(Default)]
struct Sources(FxHashMap<Var, BTreeSet<Alias>>);

impl Sources {
    fn of_body(body: &Body, fields: &BTreeMap<Alias, SealedField>) -> Sources {
        let is_scalar = |field: Alias| fields.get(&field).is_some_and(|sealed| !sealed.is_array);
        let mut sources = Sources::default();
        for instr in body.instrs() {
            match instr {
                Instr::Load(var, place) if is_scalar(place.access.alias) => sources.add(*var, [place.access.alias]),
                Instr::Store(place, value) if is_scalar(place.access.alias) => {
                    value.vars(&mut |var| sources.add(var, [place.access.alias]))
                }
                Instr::Assign(var, value) => sources.add(*var, sources.of(value)),
                Instr::Primitive(primitive) => {
                    for (operand, _) in &primitive.args {
                        sources.add(primitive.result, sources.of(operand));
                    }
                }
                _ => {}
            }
        }
        sources
    }

    fn add(&mut self, var: Var, fields: impl IntoIterator<Item = Alias>) {
        for field in fields {
            let known = self.0.entry(var).or_default();
            if known.len() < SOURCES {
                known.insert(field);
            }
        }
    }

    fn of(&self, expr: &Expr) -> BTreeSet<Alias> {
        let mut fields = BTreeSet::new();
        expr.vars(&mut |var| fields.extend(self.0.get(&var).into_iter().flatten()));
        fields
    }
}

fn are_neighbours(a: Alias, b: Alias) -> bool {
    matches!((a, b), (Alias::Field(own, _), Alias::Field(other, _)) if own == other && a != b)
}

pub(super) fn choose(program: &Program, fields: &mut BTreeMap<Alias, SealedField>) {
    let mut counts: BTreeMap<(Alias, Alias), u32> = BTreeMap::new();
    for body in program.functions.iter().map(|function| &function.body) {
        let sources = Sources::of_body(body, fields);
        if sources.0.is_empty() {
            continue;
        }
        let mut relate = |left: &Expr, right: &Expr| {
            for a in sources.of(left) {
                for b in sources.of(right).into_iter().filter(|b| are_neighbours(a, *b)) {
                    *counts.entry((a.min(b), a.max(b))).or_default() += 1;
                }
            }
        };
        body.exprs(&mut |expr| {
            expr.walk(&mut |part| {
                if let Expr::Compare(_, _, left, right) = part {
                    relate(left, right);
                    if let (value, Expr::Int(limit)) | (Expr::Int(limit), value) = (&**left, &**right) {
                        for field in sources.of(value) {
                            fields.entry(field).and_modify(|sealed| sealed.limits.extend([*limit]));
                        }
                    }
                }
            })
        });
        for instr in body.instrs() {
            if let Instr::Primitive(primitive) = instr
                && matches!(primitive.op, Op::Sub | Op::Rem)
                && let [(left, _), (right, _)] = &primitive.args[..]
            {
                relate(left, right);
            }
        }
    }
    let mut pairs: Vec<_> = counts.into_iter().collect();
    pairs.sort_by_key(|(_, count)| Reverse(*count));
    for ((a, b), _) in pairs {
        if fields[&a].related.len() < RELATED && fields[&b].related.len() < RELATED {
            fields.entry(a).and_modify(|sealed| sealed.related.push(b));
            fields.entry(b).and_modify(|sealed| sealed.related.push(a));
        }
    }
}
