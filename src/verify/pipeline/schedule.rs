//! Orders functions by the call graph, and runs them in parallel as their dependencies finish.

use crate::core::{ByFunction, FunctionId};
use crate::link::Program;
use petgraph::graph::NodeIndex;
use petgraph::visit::DfsPostOrder;
use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A cycle of this many functions gets a fixed point. In a larger one, each function makes do with what
/// the round before found for those after it.
const CYCLE_LIMIT: usize = 4;

/// A unit of work. Callees have the lower numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GroupId(usize);

struct Group {
    members: Vec<FunctionId>,
    is_recursive: bool,
    size: usize,
    /// The earlier groups that it calls, and the later ones that call it.
    callees: Vec<GroupId>,
    callers: Vec<GroupId>,
}

pub(super) struct Schedule {
    /// The call graph's strongly connected parts, callees first.
    pub cycles: Vec<Vec<FunctionId>>,
    groups: Vec<Group>,
    group_of: ByFunction<GroupId>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    CalleesFirst,
    CallersFirst,
    Any,
}

/// The groups of one round.
struct Tasks<'a> {
    groups: &'a [Group],
    order: Order,
    /// For each group, how many it still waits for.
    waiting: Vec<AtomicUsize>,
    work: &'a (dyn Fn(GroupId) + Sync),
}

impl Group {
    fn new(program: &Program, members: &[FunctionId]) -> Group {
        Group {
            members: members.to_vec(),
            is_recursive: members.len() > 1 || program.linkage[members[0]].callees.contains(&members[0]),
            size: members.iter().map(|member| program.functions[*member].body.size()).sum(),
            callees: Vec::new(),
            callers: Vec::new(),
        }
    }

    /// The groups that it waits for, and those that wait for it.
    fn neighbours(&self, order: Order) -> (&[GroupId], &[GroupId]) {
        match order {
            Order::CalleesFirst => (&self.callees, &self.callers),
            Order::CallersFirst => (&self.callers, &self.callees),
            Order::Any => (&[], &[]),
        }
    }
}

impl Schedule {
    pub fn new(program: &Program) -> Schedule {
        let cycles = cycles(program);
        let mut groups = Vec::new();
        let mut group_of = program.by_function(GroupId(0));
        for cycle in &cycles {
            for members in cycle.chunks(if cycle.len() > CYCLE_LIMIT { 1 } else { CYCLE_LIMIT }) {
                for &member in members {
                    group_of[member] = GroupId(groups.len());
                }
                groups.push(Group::new(program, members));
            }
        }
        for (caller, linkage) in program.linkage.iter_enumerated() {
            for &callee in &linkage.callees {
                let from = group_of[caller];
                let to = group_of[callee];
                if to < from {
                    groups[from.0].callees.push(to);
                    groups[to.0].callers.push(from);
                }
            }
        }
        Schedule { cycles, groups, group_of }
    }

    pub fn members(&self, group: GroupId) -> &[FunctionId] {
        &self.groups[group.0].members
    }

    /// Whether a group calls itself.
    pub fn is_recursive(&self, group: GroupId) -> bool {
        self.groups[group.0].is_recursive
    }

    /// For a caller or callee of a group, whether the order has it done before the group starts.
    pub fn comes_before(&self, order: Order, function: FunctionId, group: GroupId) -> bool {
        match order {
            Order::CalleesFirst => self.group_of[function] < group,
            Order::CallersFirst => self.group_of[function] > group,
            Order::Any => false,
        }
    }

    /// Among the groups that are ready, the large ones start first.
    pub fn run(&self, order: Order, work: impl Fn(GroupId) + Sync) {
        let mut waiting = Vec::new();
        let mut ready = Vec::new();
        for (index, group) in self.groups.iter().enumerate() {
            let (before, _) = group.neighbours(order);
            waiting.push(AtomicUsize::new(before.len()));
            if before.is_empty() {
                ready.push(GroupId(index));
            }
        }
        ready.sort_by_key(|group| Reverse(self.groups[group.0].size));
        let tasks = Tasks { groups: &self.groups, order, waiting, work: &work };
        rayon::scope_fifo(|scope| {
            for group in ready {
                tasks.start(scope, group);
            }
        });
    }
}

impl Tasks<'_> {
    fn start<'s>(&'s self, scope: &rayon::ScopeFifo<'s>, group: GroupId) {
        scope.spawn_fifo(move |scope| {
            (self.work)(group);
            let (_, after) = self.groups[group.0].neighbours(self.order);
            for &next in after {
                if self.waiting[next.0].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, next);
                }
            }
        });
    }
}

/// Within a cycle too, callees come first as far as they can.
fn cycles(program: &Program) -> Vec<Vec<FunctionId>> {
    let mut graph = petgraph::Graph::<(), ()>::new();
    let nodes: ByFunction<NodeIndex> = program.functions.iter().map(|_| graph.add_node(())).collect();
    for (caller, linkage) in program.linkage.iter_enumerated() {
        for &callee in &linkage.callees {
            graph.add_edge(nodes[caller], nodes[callee], ());
        }
    }
    let mut finished = vec![0; nodes.len()];
    let mut clock = 0;
    let mut walk = DfsPostOrder::empty(&graph);
    for &start in &nodes {
        walk.move_to(start);
        while let Some(node) = walk.next(&graph) {
            finished[node.index()] = clock;
            clock += 1;
        }
    }
    let mut cycles = Vec::new();
    for mut cycle in petgraph::algo::kosaraju_scc(&graph) {
        cycle.sort_by_key(|node| finished[node.index()]);
        cycles.push(cycle.iter().map(|node| FunctionId::from(node.index())).collect());
    }
    cycles
}
