//! Finds the sealed fields: those of opaque structs that get their values only from the library's own assignments,
//! from zero fills of whole structs, and from copies of whole structs.
//!
//! Unlike privacy, this takes on trust that users leave an opaque struct alone. `flows` follows the pointers that have
//! lost their type, and `relations` chooses the pairs of fields that are worth an invariant.

mod flows;
mod relations;

use super::{Entry, Program};
use crate::core::handles::{self, Fact, Handles, Origin, Sink, Whole};
use crate::core::{Access, Alias, Instr, RecordKey, Unit, fingerprint};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Hash)]
pub struct SealedField {
    pub access: Access,
    pub is_array: bool,
    /// Whether a zero fill can reach it.
    pub may_be_zero: bool,
    /// Whether such a fill can come from where no call is marked.
    pub is_zeroed_unseen: bool,
    /// The fields of its struct that it is compared with.
    pub related: Vec<Alias>,
    /// The constants that it is compared with.
    pub limits: BTreeSet<i128>,
}

#[derive(Debug, Default)]
pub struct Opaque {
    pub fields: BTreeMap<Alias, SealedField>,
    /// For a struct, the sealed fields in it at any depth but in no array, with the offset of their own struct.
    parts: BTreeMap<RecordKey, Vec<(Alias, u64)>>,
    pub hash: u128,
}

impl Opaque {
    pub fn parts(&self, record: RecordKey) -> &[(Alias, u64)] {
        self.parts.get(&record).map_or(&[], Vec::as_slice)
    }
}

/// Which structs lie in which.
#[derive(Default)]
struct Nesting {
    members: BTreeMap<RecordKey, Vec<(RecordKey, Option<u64>)>>,
}

impl Nesting {
    /// The struct and those in it at any depth, each with its offset unless it is in an array.
    fn within(&self, record: RecordKey) -> BTreeSet<(RecordKey, Option<u64>)> {
        let mut found = BTreeSet::new();
        let mut pending = vec![(record, Some(0), 0)];
        while let Some((outer, start, depth)) = pending.pop() {
            // Structs with the same member names share a key, so one can seem to contain itself.
            let start = start.filter(|_| depth <= self.members.len());
            if !found.insert((outer, start)) {
                continue;
            }
            for &(inner, offset) in self.members.get(&outer).into_iter().flatten() {
                let offset = offset.filter(|_| inner != outer);
                pending.push((inner, start.zip(offset).map(|(start, offset)| start + offset), depth + 1));
            }
        }
        found
    }

    fn with_members(&self, records: &BTreeSet<RecordKey>) -> BTreeSet<RecordKey> {
        records.iter().flat_map(|record| self.within(*record)).map(|(inner, _)| inner).collect()
    }
}

pub(super) fn gather(units: &mut [Unit]) -> Handles {
    let mut all = Handles::new();
    for unit in units {
        all.extend(std::mem::take(&mut unit.handles));
        if unit.failed {
            all.insert(Fact::Unclear);
        }
    }
    all
}

/// Needs the entries. Leaves marks only on the calls that matter to a sealed field.
pub(super) fn find(program: &mut Program, mut facts: Handles) {
    let mut makers = BTreeMap::new();
    if is_whole_library(program, &facts) {
        add_implied_flows(program, &mut facts);
        let mut hidden = hidden_records(program);
        hidden.retain(|record| !facts.contains(&Fact::DefinedElsewhere(*record)));
        let found = flows::follow(program, &facts, &hidden);
        program.opaque = seal(program, &facts, &hidden, &found);
        makers = found.makers;
    }
    let has_sealed_fields = !program.opaque.fields.is_empty();
    for function in &mut program.functions {
        for instr in function.body.blocks.iter_mut().flat_map(|block| &mut block.instrs) {
            let Instr::Call(call) = instr else { continue };
            call.whole = call.whole.filter(|whole| match *whole {
                Whole::Makes(record, name) => makers.contains_key(&name) && !program.opaque.parts(record).is_empty(),
                Whole::Clears(..) | Whole::Copies(..) => has_sealed_fields,
            });
        }
    }
}

/// Whether all of a library's code is seen, and is run for all that its users can pass.
fn is_whole_library(program: &Program, facts: &Handles) -> bool {
    let api = &program.api;
    let is_left_out = |id| api.is_public(id) && program.linkage[id].entry == Entry::No;
    if !api.is_library || !program.sees_all_writes || program.functions.keys().any(is_left_out) {
        return false;
    }
    let mut shapes = BTreeMap::new();
    for &fact in facts {
        match fact {
            Fact::Unclear => return false,
            Fact::Declares(function, shape) if shapes.insert(function, shape).is_some() => return false,
            _ => {}
        }
    }
    true
}

/// Whether the project declares a function that no scanned file defines. Its file may include any header.
fn has_unscanned_code(program: &Program) -> bool {
    let analysed = program.functions.iter().filter(|function| program.analysed(function.sym).is_some());
    let defined: BTreeSet<&str> = analysed.map(|function| function.name.as_str()).collect();
    let system = program.declarations.values().filter(|declaration| declaration.system);
    let system: BTreeSet<&str> = system.map(|declaration| declaration.name.as_str()).collect();
    let files = program.interfaces.iter().flat_map(|interface| &interface.files);
    let mut declared = files.filter(|file| !program.api.clients.contains(&file.path)).flat_map(|file| &file.functions);
    declared.any(|function| {
        let name = function.name.as_str();
        function.is_external && !defined.contains(name) && !system.contains(name) && !handles::manages_memory(name)
    })
}

/// The structs whose fields only scanned code can name.
fn hidden_records(program: &Program) -> BTreeSet<RecordKey> {
    let trusts_headers = !has_unscanned_code(program);
    let mut hidden = BTreeSet::new();
    let mut shown = BTreeSet::new();
    for interface in &program.interfaces {
        for (position, file) in interface.files.iter().enumerate() {
            let is_source = position == 0 && !file.path.ends_with(".h");
            for &record in &file.records {
                let is_hidden = if is_source {
                    !program.api.public_headers.contains(&file.path)
                } else {
                    trusts_headers && program.api.hides(record)
                };
                if is_hidden {
                    hidden.insert(record);
                } else {
                    shown.insert(record);
                }
            }
        }
    }
    &hidden - &shown
}

/// Adds the ways to a struct's bytes that only the whole program shows.
fn add_implied_flows(program: &Program, facts: &mut Handles) {
    let mut implied = Vec::new();
    for &fact in facts.iter() {
        let lost = match fact {
            Fact::Shares(function, record) if program.analysed(function).is_none() => Origin::Struct(record),
            Fact::Lends(field @ Alias::Field(record, _), function, position) => {
                implied.push(Fact::Exposed(field));
                if program.analysed(function).is_some() && facts.contains(&Fact::OnlyDereferences(function, position)) {
                    continue;
                }
                Origin::Struct(record)
            }
            Fact::PointsTo(holder, target)
                if facts.contains(&Fact::Union(holder)) || program.layouts().punned.contains(&holder) =>
            {
                target
            }
            _ => continue,
        };
        implied.push(Fact::Flow(lost, Sink::Bytes));
    }
    facts.extend(implied);
}

fn seal(program: &Program, facts: &Handles, hidden: &BTreeSet<RecordKey>, found: &flows::Findings) -> Opaque {
    let mut nesting = Nesting::default();
    let mut exposed = found.exposed.clone();
    let mut zeroed = found.zeroed.clone();
    for &fact in facts {
        match fact {
            Fact::Contains(outer, inner, offset) => nesting.members.entry(outer).or_default().push((inner, offset)),
            Fact::Filled(record) => {
                exposed.insert(record);
            }
            Fact::Zeroed(record) => {
                zeroed.insert(record);
            }
            _ => {}
        }
    }
    // A write to the bytes of a member can run on into the struct around it.
    let layouts = program.layouts();
    exposed.extend(layouts.holders.iter().filter(|(inner, _)| found.exposed.contains(inner)).map(|(_, outer)| *outer));
    exposed.extend(&layouts.unset);
    let allocated = nesting.with_members(&(&found.allocated & hidden));
    let records = &(&allocated & hidden) - &nesting.with_members(&exposed);
    if records.is_empty() {
        return Opaque::default();
    }

    let mut cleared: BTreeSet<RecordKey> = found.makers.values().copied().collect();
    for call in program.functions.iter().flat_map(|function| function.body.calls()) {
        if let Some(Whole::Clears(record, _)) = call.whole {
            cleared.insert(record);
        }
    }
    for (inner, offset) in cleared.iter().flat_map(|record| nesting.within(*record)) {
        if offset.is_none() {
            zeroed.insert(inner);
        }
    }
    let zeroed = nesting.with_members(&zeroed);
    let may_be_zero = &nesting.with_members(&cleared) | &zeroed;

    let mut opaque = Opaque::default();
    for (field, access) in integer_fields(program, &records) {
        let Alias::Field(record, _) = field else { continue };
        if !facts.contains(&Fact::Exposed(field)) && !program.is_specified(field) {
            let sealed = SealedField {
                access,
                is_array: facts.contains(&Fact::Array(field)),
                may_be_zero: may_be_zero.contains(&record),
                is_zeroed_unseen: zeroed.contains(&record),
                related: Vec::new(),
                limits: BTreeSet::new(),
            };
            opaque.fields.insert(field, sealed);
        }
    }
    relations::choose(program, &mut opaque.fields);
    for &outer in &cleared {
        let mut parts = Vec::new();
        for (inner, offset) in nesting.within(outer) {
            let Some(offset) = offset else { continue };
            let fields = opaque.fields.range(Alias::Field(inner, 0)..=Alias::Field(inner, u32::MAX));
            parts.extend(fields.filter(|(_, sealed)| !sealed.is_array).map(|(field, _)| (*field, offset)));
        }
        opaque.parts.insert(outer, parts);
    }
    opaque.hash = fingerprint(&(&opaque.fields, &opaque.parts));
    opaque
}

/// The fields of these structs that the code always accesses as one plain integer type.
fn integer_fields(program: &Program, records: &BTreeSet<RecordKey>) -> BTreeMap<Alias, Access> {
    let mut fields = BTreeMap::new();
    let mut odd = BTreeSet::new();
    for instr in program.functions.iter().flat_map(|function| function.body.instrs()) {
        let (Instr::Load(_, place) | Instr::Store(place, _)) = instr else { continue };
        let access = place.access;
        if !matches!(access.alias, Alias::Field(record, _) if records.contains(&record)) {
            continue;
        }
        let is_plain = !access.volatile && access.ty.int().is_some_and(|ty| ty.limits().is_some());
        if !is_plain || *fields.entry(access.alias).or_insert(access) != access {
            odd.insert(access.alias);
        }
    }
    fields.retain(|field, _| !odd.contains(field));
    fields
}
