//! Follows `void *` values, to find the structs that may be written as bytes, made from bytes, or made of zeros.

use crate::core::handles::{self, Fact, Handles, Holder, Origin, Sink};
use crate::core::{Alias, RecordKey, Sym};
use crate::link::{Entry, Program};
use std::collections::{BTreeMap, BTreeSet};

/// What a `void *` can point to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Struct(RecordKey),
    Allocation(Sym),
    /// The same memory, from a holder that can give it out more than once.
    Kept(Sym),
    /// What comes from a holder that users can set. They put back the handles that the library put there.
    Channel(Holder),
    Foreign,
}

#[derive(Clone, Default, PartialEq)]
struct Contents {
    /// The structs that it is used as.
    structs: BTreeSet<RecordKey>,
    may_be_zero: bool,
    has_raw_bytes: bool,
}

#[derive(Default)]
pub struct Findings {
    /// Some bytes in or around these get values by other means than a field's name.
    pub exposed: BTreeSet<RecordKey>,
    pub allocated: BTreeSet<RecordKey>,
    /// These may be all zeros from where no call says so.
    pub zeroed: BTreeSet<RecordKey>,
    /// The calls whose result is a struct that may be all zeros.
    pub makers: BTreeMap<Sym, RecordKey>,
}

#[derive(Default)]
struct Flows {
    sinks: BTreeMap<Holder, Vec<Sink>>,
    /// For a function's result, the calls that get it.
    calls: BTreeMap<Holder, Vec<Sym>>,
    channels: BTreeSet<Holder>,
    /// Those whose value is not made by the running call: globals, fields and parameters.
    keepers: BTreeSet<Holder>,
    /// For an incomplete struct, what it is in the units that define it.
    completions: BTreeMap<Holder, Vec<RecordKey>>,
    reached: BTreeSet<(Target, Sink)>,
    pending: Vec<(Target, Sink)>,
    contents: BTreeMap<Target, Contents>,
    /// The second holds all that the first does.
    heirs: BTreeSet<(Target, Target)>,
}

/// What is known of the code around the flows.
struct Setting<'a> {
    program: &'a Program,
    facts: &'a Handles,
    hidden: &'a BTreeSet<RecordKey>,
    /// The project's own structs, less those whose bytes are exposed. Only their fields can be followed.
    followed: BTreeSet<RecordKey>,
}

pub fn follow(program: &Program, facts: &Handles, hidden: &BTreeSet<RecordKey>) -> Findings {
    let files = program.interfaces.iter().flat_map(|interface| &interface.files);
    let mut own: BTreeSet<RecordKey> = files.flat_map(|file| &file.records).copied().collect();
    own.retain(|record| !facts.contains(&Fact::DefinedElsewhere(*record)));
    let mut setting = Setting { program, facts, hidden, followed: &own - &program.layouts().punned };
    loop {
        let found = follow_once(&setting);
        if found.exposed.is_disjoint(&setting.followed) {
            return found;
        }
        setting.followed.retain(|record| !found.exposed.contains(record));
    }
}

fn follow_once(setting: &Setting) -> Findings {
    let facts = setting.facts;
    let mut flows = Flows::default();
    let mut holders = BTreeSet::from([Holder::Users]);
    for &fact in facts {
        match fact {
            Fact::Flow(origin, sink) => {
                flows.add(origin, sink);
                if let Origin::Held(holder) = origin {
                    holders.insert(holder);
                }
                if let Sink::Held(holder) = sink {
                    holders.insert(holder);
                }
            }
            Fact::MayBeZero(call) => flows.of(Target::Allocation(call)).may_be_zero = true,
            Fact::Returns(call, function) => {
                flows.calls.entry(Holder::Result(function)).or_default().push(call);
                holders.insert(Holder::Result(function));
            }
            _ => {}
        }
    }
    for holder in holders {
        if is_keeper(setting.program, holder) {
            flows.keepers.insert(holder);
        }
        flows.add_outside(setting, holder);
    }
    flows.solve();
    flows.conclude(facts)
}

fn is_keeper(program: &Program, holder: Holder) -> bool {
    match holder {
        Holder::Variable(sym) => program.globals.contains_key(&sym),
        Holder::Result(_) | Holder::Call(_) => false,
        Holder::Param(..) | Holder::Field(_) | Holder::Tag(_) | Holder::Users => true,
    }
}

impl Flows {
    fn of(&mut self, target: Target) -> &mut Contents {
        let target = if let Target::Kept(call) = target { Target::Allocation(call) } else { target };
        self.contents.entry(target).or_default()
    }

    fn add(&mut self, origin: Origin, sink: Sink) {
        match origin {
            Origin::Held(holder) => self.sinks.entry(holder).or_default().push(sink),
            Origin::Struct(record) => self.pending.push((Target::Struct(record), sink)),
            Origin::Allocation(call) => self.pending.push((Target::Allocation(call), sink)),
            Origin::Foreign => self.pending.push((Target::Foreign, sink)),
        }
    }

    /// Adds what code that is not followed does with a holder.
    fn add_outside(&mut self, setting: &Setting, holder: Holder) {
        let Setting { program, facts, .. } = *setting;
        let mut is_written = false;
        let mut is_read = false;
        match holder {
            Holder::Variable(sym) => {
                is_written = program.globals.get(&sym).is_some_and(|global| global.external);
                is_read = is_written;
            }
            Holder::Field(field @ Alias::Field(record, _)) => {
                is_written = !setting.followed.contains(&record)
                    || facts.contains(&Fact::Exposed(field))
                    || facts.contains(&Fact::Array(field));
                is_read = is_written;
                if !is_written && !setting.hidden.contains(&record) {
                    self.channels.insert(holder);
                }
            }
            Holder::Tag(_) => {
                self.channels.insert(holder);
                self.completions.insert(holder, structs_named_by(Target::Channel(holder), facts));
            }
            Holder::Users => {
                self.channels.insert(holder);
            }
            Holder::Param(function, _) => match program.analysed(function) {
                Some(id) => {
                    is_written = facts.contains(&Fact::Addressed(function));
                    if program.linkage[id].entry != Entry::No {
                        self.add(Origin::Held(Holder::Users), Sink::Held(holder));
                    }
                }
                None => {
                    is_written = true;
                    is_read = !handles::manages_memory(program.name(function));
                }
            },
            Holder::Result(function) => match program.analysed(function) {
                Some(id) => {
                    is_read = facts.contains(&Fact::Addressed(function));
                    if program.api.is_public(id) {
                        self.add(Origin::Held(holder), Sink::Held(Holder::Users));
                    }
                }
                None if handles::is_allocator(program.name(function)) => {
                    self.of(Target::Allocation(function)).may_be_zero = true;
                    self.add(Origin::Allocation(function), Sink::Held(holder));
                }
                None => is_written = true,
            },
            Holder::Field(_) | Holder::Call(_) => {}
        }
        if is_written {
            self.add(Origin::Foreign, Sink::Held(holder));
            self.add(Origin::Held(Holder::Users), Sink::Held(holder));
        }
        if is_read {
            self.add(Origin::Held(holder), Sink::Bytes);
        }
    }

    fn solve(&mut self) {
        for &channel in &self.channels {
            let sinks = self.sinks.get(&channel).into_iter().flatten();
            self.pending.extend(sinks.map(|&sink| (Target::Channel(channel), sink)));
        }
        while let Some((target, sink)) = self.pending.pop() {
            if !self.reached.insert((target, sink)) {
                continue;
            }
            match sink {
                Sink::Held(holder) => self.hold(target, holder),
                Sink::Struct(record, _) if matches!(target, Target::Allocation(_) | Target::Kept(_)) => {
                    self.of(target).structs.insert(record);
                }
                Sink::Struct(..) => {}
                Sink::Zeros => self.of(target).may_be_zero = true,
                Sink::Bytes => self.of(target).has_raw_bytes = true,
            }
        }
    }

    fn hold(&mut self, target: Target, holder: Holder) {
        let target = match target {
            Target::Allocation(call) if self.keepers.contains(&holder) => Target::Kept(call),
            _ => target,
        };
        if self.channels.contains(&holder) {
            self.heirs.insert((target, Target::Channel(holder)));
            if let Target::Struct(record) = target {
                self.of(Target::Channel(holder)).structs.insert(record);
            } else if target != Target::Channel(holder) {
                let records = self.completions.get(&holder).into_iter().flatten();
                self.pending.extend(records.map(|&record| (target, Sink::Struct(record, None))));
            }
            if holder == Holder::Users || matches!(target, Target::Struct(_) | Target::Kept(_)) {
                return;
            }
        }
        self.pending.extend(self.sinks.get(&holder).into_iter().flatten().map(|&sink| (target, sink)));
        for &call in self.calls.get(&holder).into_iter().flatten() {
            // Each caller of a wrapper around `malloc` gets memory of its own. The callers of a getter do not.
            let mut result = target;
            if let Target::Allocation(_) = target {
                result = Target::Allocation(call);
                self.heirs.insert((target, result));
            }
            self.pending.push((result, Sink::Held(Holder::Call(call))));
        }
    }

    fn inherit(&mut self) {
        let heirs = std::mem::take(&mut self.heirs);
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for &(from, to) in heirs.iter().filter(|(from, _)| !matches!(from, Target::Foreign | Target::Struct(_))) {
                let given = self.of(from).clone();
                let own = self.of(to);
                let before = own.clone();
                own.structs.extend(given.structs);
                own.may_be_zero |= given.may_be_zero;
                own.has_raw_bytes |= given.has_raw_bytes;
                has_changed |= *own != before;
            }
        }
    }

    fn conclude(mut self, facts: &Handles) -> Findings {
        self.inherit();
        let mut found = Findings::default();
        let handles = self.of(Target::Channel(Holder::Users)).structs.clone();
        for (target, sink) in std::mem::take(&mut self.reached) {
            let contents = self.of(target);
            match (target, sink) {
                (_, Sink::Held(_)) => {}
                (Target::Allocation(_) | Target::Kept(_), Sink::Struct(record, call)) => {
                    found.allocated.insert(record);
                    if contents.has_raw_bytes || contents.structs.len() > 1 {
                        found.exposed.insert(record);
                    }
                    match call {
                        _ if !contents.may_be_zero => {}
                        Some(call) if !facts.contains(&Fact::Indexed(record)) => {
                            found.makers.insert(call, record);
                        }
                        _ => {
                            found.zeroed.insert(record);
                        }
                    }
                }
                (Target::Channel(_), Sink::Struct(record, _))
                    if contents.structs.contains(&record) && !contents.has_raw_bytes =>
                {
                    if contents.may_be_zero {
                        found.zeroed.insert(record);
                    }
                }
                (Target::Struct(own), Sink::Struct(record, _)) if own == record => {}
                (_, Sink::Struct(..) | Sink::Zeros | Sink::Bytes) => {
                    found.exposed.extend(&contents.structs);
                    found.exposed.extend(structs_named_by(target, facts));
                    if let Target::Channel(Holder::Field(_)) = target {
                        found.exposed.extend(&handles);
                    }
                    if let Sink::Struct(record, _) = sink {
                        found.exposed.insert(record);
                    }
                }
            }
        }
        found
    }
}

/// The structs that a target is by its type.
fn structs_named_by(target: Target, facts: &Handles) -> Vec<RecordKey> {
    match target {
        Target::Struct(record) => vec![record],
        Target::Channel(Holder::Tag(tag)) => {
            let all = facts.range(Fact::Tagged(RecordKey(0), Sym(0))..);
            all.filter_map(|fact| match *fact {
                Fact::Tagged(record, own) if own == tag => Some(record),
                _ => None,
            })
            .collect()
        }
        _ => Vec::new(),
    }
}
