//! Orders functions by the call graph, and runs them in parallel as their dependencies finish.

use crate::link::Program;
use petgraph::graph::NodeIndex;
use petgraph::visit::DfsPostOrder;
use std::sync::atomic::{AtomicUsize, Ordering};

/// For each group, those that wait for it and how many it waits for; and the work.
type Shared<'a> = (&'a [Vec<usize>], &'a [AtomicUsize], &'a (dyn Fn(usize) + Sync));

/// A cycle of this many functions gets a fixed point. In a larger one, each function makes do with what
/// the round before found for those after it.
const CYCLE_LIMIT: usize = 4;

pub struct Schedule {
    /// The call graph's strongly connected parts, callees first.
    pub cycles: Vec<Vec<usize>>,
    /// The units of work, callees first.
    pub groups: Vec<Vec<usize>>,
    pub group_of: Vec<usize>,
    /// For each group, the earlier ones that it calls, and the later ones that call it.
    below: Vec<Vec<usize>>,
    above: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    CalleesFirst,
    CallersFirst,
    Any,
}

impl Schedule {
    pub fn new(program: &Program) -> Schedule {
        let mut graph = petgraph::Graph::<(), ()>::new();
        program.functions.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, linkage) in program.linkage.iter().enumerate() {
            graph.extend_with_edges(
                linkage.callees.iter().map(|&callee| (NodeIndex::new(caller), NodeIndex::new(callee))),
            );
        }
        let (mut finished, mut walk, mut clock) = (vec![0; program.functions.len()], DfsPostOrder::empty(&graph), 0..);
        for start in graph.node_indices() {
            walk.move_to(start);
            while let Some(node) = walk.next(&graph) {
                finished[node.index()] = clock.next().unwrap_or_default();
            }
        }
        let mut cycles: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
            .iter()
            .map(|cycle| cycle.iter().map(|node| node.index()).collect())
            .collect();
        cycles.iter_mut().for_each(|cycle| cycle.sort_by_key(|function| finished[*function]));
        let groups: Vec<Vec<usize>> = cycles
            .iter()
            .flat_map(|cycle| cycle.chunks(if cycle.len() > CYCLE_LIMIT { 1 } else { CYCLE_LIMIT }))
            .map(<[_]>::to_vec)
            .collect();
        let mut group_of = vec![0; program.functions.len()];
        groups
            .iter()
            .enumerate()
            .for_each(|(group, members)| members.iter().for_each(|member| group_of[*member] = group));
        let (mut below, mut above) = (vec![Vec::new(); groups.len()], vec![Vec::new(); groups.len()]);
        for (caller, linkage) in program.linkage.iter().enumerate() {
            for (from, to) in linkage
                .callees
                .iter()
                .map(|callee| (group_of[caller], group_of[*callee]))
                .filter(|(from, to)| to < from)
            {
                below[from].push(to);
                above[to].push(from);
            }
        }
        Schedule { cycles, groups, group_of, below, above }
    }

    /// Among the groups that are ready, the heavy ones start first.
    pub fn run(&self, order: Order, weight: impl Fn(usize) -> usize, work: impl Fn(usize) + Sync) {
        let none = vec![Vec::new(); self.groups.len()];
        let (before, after) = match order {
            Order::CalleesFirst => (&self.below, &self.above),
            Order::CallersFirst => (&self.above, &self.below),
            Order::Any => (&none, &none),
        };
        let waiting: Vec<_> = before.iter().map(|groups| AtomicUsize::new(groups.len())).collect();
        fn start<'s>(scope: &rayon::ScopeFifo<'s>, group: usize, shared: &'s Shared) {
            scope.spawn_fifo(move |scope| {
                let (after, waiting, work) = shared;
                work(group);
                after[group]
                    .iter()
                    .filter(|next| waiting[**next].fetch_sub(1, Ordering::AcqRel) == 1)
                    .for_each(|next| start(scope, *next, shared));
            });
        }
        let mut ready: Vec<usize> = (0..self.groups.len()).filter(|group| before[*group].is_empty()).collect();
        ready.sort_by_cached_key(|group| std::cmp::Reverse(weight(*group)));
        let shared = (after.as_slice(), waiting.as_slice(), &work as &(dyn Fn(usize) + Sync));
        rayon::scope_fifo(|scope| ready.into_iter().for_each(|group| start(scope, group, &shared)));
    }
}
