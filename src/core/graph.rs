//! What the shape of a body tells: its loops, in an order to run them in, and which registers are live.

use super::{BlockId, Body, Instr, Slot, Spec, Var};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

/// One step of a weak topological order. Every edge goes forward, or to the head of a loop around it.
#[derive(Debug)]
pub enum Step {
    Block(BlockId),
    Loop(Loop),
}

#[derive(Debug)]
pub struct Loop {
    pub head: BlockId,
    /// Without the head.
    pub steps: Vec<Step>,
    /// With the head and inner loops, sorted.
    pub blocks: Vec<BlockId>,
    /// 1 for a loop with none inside.
    pub depth: u32,
}

#[derive(Debug)]
pub struct Graph {
    pub steps: Vec<Step>,
    pub successors: Vec<Vec<BlockId>>,
    pub is_head: FixedBitSet,
    /// For a register that outlives a block, its index in a state. The others are temporaries.
    pub slots: Vec<Option<Slot>>,
    pub slot_vars: Vec<Var>,
    /// The slots that are live at the start of each block.
    pub live: Vec<FixedBitSet>,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    pub fn instrs<'b>(&self, body: &'b Body) -> impl Iterator<Item = &'b Instr> {
        self.blocks.iter().flat_map(|block| &body.blocks[block.index()].instrs)
    }
}

impl Graph {
    pub fn new(body: &Body) -> Graph {
        let successors: Vec<_> = body.blocks.iter().map(|block| block.exit.targets()).collect();
        let order = reverse_postorder(&successors);
        let mut is_head = FixedBitSet::with_capacity(successors.len());
        let steps = nest(&order, &successors, &mut is_head);
        let mut graph =
            Graph { steps, successors, is_head, slots: Vec::new(), slot_vars: Vec::new(), live: Vec::new() };
        graph.find_live(body, &order);
        graph
    }

    pub fn is_back_edge(&self, from: BlockId, head: BlockId) -> bool {
        fn within(steps: &[Step], from: BlockId, head: BlockId) -> bool {
            steps.iter().any(|step| {
                matches!(step, Step::Loop(inner)
                if inner.contains(from) && (inner.head == head || within(&inner.steps, from, head)))
            })
        }
        within(&self.steps, from, head)
    }

    pub fn is_live(&self, var: Var, block: BlockId) -> bool {
        self.slots[var.index()].is_some_and(|slot| self.live[block.index()].contains(slot.index()))
    }

    fn find_live(&mut self, body: &Body, order: &[BlockId]) {
        // Annotations may read a register anywhere, under any label.
        let mut pinned = Vec::new();
        body.specs(&mut |spec| {
            if let Spec::Var(var) = spec {
                pinned.push(*var);
            }
        });
        let mut defined_in = vec![usize::MAX; body.vars.len()];
        let mut reads = vec![Vec::new(); body.blocks.len()];
        for (index, block) in body.blocks.iter().enumerate() {
            for instr in &block.instrs {
                instr.uses(&mut |var| {
                    if defined_in[var.index()] != index {
                        reads[index].push(var);
                    }
                });
                for var in instr.defines() {
                    defined_in[var.index()] = index;
                }
            }
            let mut read = |var: Var| {
                if defined_in[var.index()] != index {
                    reads[index].push(var);
                }
            };
            block.exit.exprs(&mut |expr| expr.vars(&mut read));
        }
        // A named register can be assigned twice in a block, which a temporary's storage cannot hold
        // once states have split there.
        let mut definitions = vec![0u32; body.vars.len()];
        for var in body.instrs().flat_map(|instr| instr.defines()) {
            definitions[var.index()] += 1;
        }
        let reassigned = (0..body.vars.len() as u32).map(Var).filter(|var| definitions[var.index()] > 1);
        self.slots = vec![None; body.vars.len()];
        let params = (0..body.params).map(Var);
        for var in params.chain(pinned.iter().copied()).chain(reads.iter().flatten().copied()).chain(reassigned) {
            if self.slots[var.index()].is_none() {
                self.slots[var.index()] = Some(Slot::from(self.slot_vars.len()));
                self.slot_vars.push(var);
            }
        }
        let slots = &self.slots;
        let slot = |var: &Var| slots[var.index()].map(Slot::index);
        let mut live = vec![FixedBitSet::with_capacity(self.slot_vars.len()); body.blocks.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for block in order.iter().rev().map(|block| block.index()) {
                let mut now = FixedBitSet::with_capacity(self.slot_vars.len());
                for next in &self.successors[block] {
                    now.union_with(&live[next.index()]);
                }
                let written = body.blocks[block].instrs.iter().flat_map(|instr| instr.defines());
                for slot in written.filter_map(|var| slot(&var)) {
                    now.remove(slot);
                }
                now.extend(reads[block].iter().chain(&pinned).filter_map(slot));
                changed |= now != live[block];
                live[block] = now;
            }
        }
        self.live = live;
    }
}

pub fn reverse_postorder(successors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let mut order = Vec::new();
    let mut seen = FixedBitSet::with_capacity(successors.len());
    let mut stack = Vec::new();
    if !successors.is_empty() {
        seen.insert(0);
        stack.push((BlockId(0), successors[0].iter().rev()));
    }
    while let Some((block, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&next) if !seen.put(next.index()) => stack.push((next, successors[next.index()].iter().rev())),
            Some(_) => {}
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

/// Splits blocks, given in reverse postorder, into strongly connected parts, and each part again
/// without its first block.
fn nest(blocks: &[BlockId], successors: &[Vec<BlockId>], is_head: &mut FixedBitSet) -> Vec<Step> {
    let rank: FxHashMap<BlockId, usize> = blocks.iter().enumerate().map(|(rank, &block)| (block, rank)).collect();
    let mut graph = petgraph::Graph::<(), ()>::with_capacity(blocks.len(), blocks.len() * 2);
    let nodes: Vec<_> = blocks.iter().map(|_| graph.add_node(())).collect();
    for (from, block) in blocks.iter().enumerate() {
        for to in successors[block.index()].iter().filter_map(|next| rank.get(next)) {
            graph.add_edge(nodes[from], nodes[*to], ());
        }
    }
    let parts = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
    parts
        .map(|mut part| {
            part.sort();
            let mut part: Vec<BlockId> = part.iter().map(|node| blocks[node.index()]).collect();
            let head = part[0];
            if part.len() == 1 && !successors[head.index()].contains(&head) {
                return Step::Block(head);
            }
            is_head.insert(head.index());
            let steps = nest(&part[1..], successors, is_head);
            let inner = steps.iter().map(|step| if let Step::Loop(inner) = step { inner.depth } else { 0 }).max();
            part.sort();
            Step::Loop(Loop { head, steps, blocks: part, depth: inner.unwrap_or(0) + 1 })
        })
        .collect()
}
