//! Keeps what is handed to LLVM in bounds, and chooses where the stepper may enter.
//!
//! LLVM's time grows faster than a function does, so a large function is cut into
//! *parts*, with each loop kept whole if it can be. An edge between two parts leaves
//! the one and enters the other. In main that is a direct *hop*, and in a routine it goes
//! by way of the stepper. A long stretch of main that runs only once is in no part at all:
//! the stepper is done with it sooner than LLVM would be.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::lang::modan::ir::{
    Block, BlockId, Edge, Entry, Function, FunctionId, Graph, Instruction, Ir, Loops, Opcode,
    Opening, SnapshotId, Terminator, Transfer, Value,
};

pub(super) fn choose_entries(ir: &mut Ir) {
    for function in ir.functions.indices() {
        let is_main = ir.functions[function].linkage.is_none();
        let graph = Graph::of(ir, function);
        assign_parts(ir, &graph, is_main);
        empty_last_stretches(ir, &graph);
        ir.drop_unreachable_blocks(function);
        mark_entries(ir, &Graph::of(ir, function), is_main);
    }
}

/// What a block will cost, before it is known which checkpoints it keeps.
fn estimate(ir: &Ir, graph: &Graph, position: usize) -> usize {
    let block = &ir.blocks[graph.blocks[position]];
    let stored = |snapshot: SnapshotId| variables(ir, snapshot).count();
    let size_of_each = block.instructions.iter().map(|each| match each.opcode {
        Opcode::Checkpoint(_) => 0,
        Opcode::Call { frame, .. } => 2 + stored(frame),
        Opcode::Arithmetic(_) => 1,
        // It has a few blocks for each way in which its value may lie on the stack.
        Opcode::Pop => 8,
        _ => 2 + each.operands.len(),
    });
    // An edge that closes a loop makes its target an entry, which loads and stores
    // each of its parameters.
    let edges = block
        .terminator
        .edges
        .iter()
        .zip(&graph.successors[position]);
    let size_of_edges = edges.map(|(edge, &target)| match target <= position {
        true => 1 + edge.arguments.len(),
        false => 0,
    });
    size_of_each.chain(size_of_edges).sum::<usize>() + block.terminator.edges.len() / 2
}

fn variables(ir: &Ir, snapshot: SnapshotId) -> impl Iterator<Item = Value> {
    let values = ir.snapshots[snapshot].values();
    values.filter(|&value| !ir.is_constant(value))
}

fn assign_parts(ir: &mut Ir, graph: &Graph, is_main: bool) {
    let loops = graph.loops();
    let positions = 0..graph.blocks.len();
    let sizes: Vec<usize> = positions
        .clone()
        .map(|at| estimate(ir, graph, at))
        .collect();
    let size_of = |blocks: &[usize]| blocks.iter().map(|&at| sizes[at]).sum::<usize>();
    let largest_part = ir.thresholds.largest_part;
    let is_switch = |&at: &usize| {
        matches!(
            ir.blocks[graph.blocks[at]].terminator.kind,
            Transfer::Switch(_)
        )
    };
    let stays_whole = |blocks: &[usize]| {
        let size = size_of(blocks);
        size <= largest_part
            || size <= ir.thresholds.largest_loop_with_switch && blocks.iter().any(is_switch)
    };
    let is_whole: Vec<bool> = loops
        .loops
        .iter()
        .map(|each| stays_whole(&each.blocks))
        .collect();

    let mut is_placed = vec![false; sizes.len()];
    if is_main {
        for stretch in stretches_outside(&loops) {
            if size_of(&stretch) > ir.thresholds.longest_stretch {
                stretch.iter().for_each(|&at| is_placed[at] = true);
            }
        }
    }
    let (mut part, mut load) = (0, 0);
    for position in positions {
        if is_placed[position] {
            continue;
        }
        let unit = match loops.around(position).filter(|&each| is_whole[each]).last() {
            Some(whole) => &loops.loops[whole].blocks[..],
            None => &[position],
        };
        if load > 0 && load + size_of(unit) > largest_part {
            (part, load) = (part + 1, 0);
        }
        load += size_of(unit);
        for &at in unit {
            is_placed[at] = true;
            ir.blocks[graph.blocks[at]].part = Some(part);
        }
    }
    keep_side_blocks_with_their_sources(ir, graph);
}

/// The runs of consecutive blocks that are in no loop.
fn stretches_outside(loops: &Loops) -> Vec<Vec<usize>> {
    let positions: Vec<usize> = (0..loops.innermost.len()).collect();
    let is_outside = |position: usize| loops.innermost[position].is_none();
    let runs = positions.chunk_by(|&first, &second| is_outside(first) == is_outside(second));
    runs.filter(|run| is_outside(run[0]))
        .map(Vec::from)
        .collect()
}

fn keep_side_blocks_with_their_sources(ir: &mut Ir, graph: &Graph) {
    for &source in &graph.blocks {
        for target in ir.blocks[source].successors().collect::<Vec<_>>() {
            if ir.blocks[target].opening == Opening::Side {
                ir.blocks[target].part = ir.blocks[source].part;
            }
        }
    }
}

/// The facts of a stretch that is in no part matter only to the compiled code that it
/// calls or leads to. If there is none, the later passes are spared the stretch.
fn empty_last_stretches(ir: &mut Ir, graph: &Graph) {
    let mut is_last = vec![false; graph.blocks.len()];
    for (position, &id) in graph.blocks.iter().enumerate().rev() {
        let block = &mut ir.blocks[id];
        let calls = |instruction: &Instruction| instruction.callee().is_some();
        is_last[position] = block.part.is_none()
            && !block.instructions.iter().any(calls)
            && graph.successors[position].iter().all(|&next| is_last[next]);
        if is_last[position] && block.opening != Opening::Side {
            // The first checkpoint stays, since an edge into the block leaves by it.
            block.instructions.truncate(1);
            block.terminator = Terminator::ending(Transfer::Unreachable, block.at);
        }
    }
}

/// The entries are the start, each block that closes a cycle, and each that another
/// part leads to.
fn mark_entries(ir: &mut Ir, graph: &Graph, is_main: bool) {
    let part_of = |position: usize| ir.blocks[graph.blocks[position]].part;
    let mut wanted = vec![0];
    let mut is_hopped_to = vec![false; graph.blocks.len()];
    for (source, targets) in graph.successors.iter().enumerate() {
        let needs_entry =
            |&&target: &&usize| target <= source || part_of(target) != part_of(source);
        wanted.extend(targets.iter().filter(needs_entry));
        for &target in targets {
            is_hopped_to[target] |= is_main && part_of(target) != part_of(source);
        }
    }
    let mut seen = BTreeSet::new();
    while let Some(position) = wanted.pop() {
        if !seen.insert(position) {
            continue;
        }
        let block = &ir.blocks[graph.blocks[position]];
        // The stepper finishes a jump by itself, and enters at the label.
        if block.opening != Opening::AtMove {
            wanted.extend(&graph.successors[position]);
        }
        let can_be_entry = match block.opening {
            Opening::AtMove => true,
            Opening::AtDispatcher => is_hopped_to[position],
            Opening::AtReturn | Opening::Side => false,
        };
        if let Some(snapshot) = block.first_snapshot().filter(|_| can_be_entry) {
            let snapshot = ir.snapshots.push(ir.snapshots[snapshot].clone());
            let bystanders = Vec::new();
            ir.blocks[graph.blocks[position]].entry = Some(Entry {
                snapshot,
                bystanders,
            });
        }
    }
}

/// Makes each part a function of its own. The one with the start keeps the number
/// that calls know it by.
pub(super) fn split(ir: &mut Ir) {
    for id in ir.functions.indices() {
        let blocks = std::mem::take(&mut ir.functions[id].blocks);
        let whole = ir.functions[id].clone();
        let mut parts: BTreeMap<usize, Vec<BlockId>> = BTreeMap::new();
        for block in blocks {
            if let Some(part) = ir.blocks[block].part {
                parts.entry(part).or_default().push(block);
            }
        }
        ir.functions[id].start = None;
        ir.functions[id].end = None;
        for (number, mut blocks) in parts {
            close_off(ir, &mut blocks, whole.linkage.is_none());
            let returns = |&&block: &&BlockId| {
                matches!(ir.blocks[block].terminator.kind, Transfer::Return(_))
            };
            let mut part = Function {
                start: whole.start.filter(|&start| start == blocks[0]),
                end: blocks.iter().find(returns).copied(),
                blocks,
                ..whole.clone()
            };
            if part.start.is_some() {
                ir.functions[id] = part;
            } else {
                part.name += &format!(".part{number}");
                ir.functions.push(part);
            }
        }
    }
}

/// Redirects each edge that leads out of a part.
fn close_off(ir: &mut Ir, blocks: &mut Vec<BlockId>, is_main: bool) {
    let mut stubs = FxHashMap::default();
    for source in blocks.clone() {
        let part = ir.blocks[source].part;
        let mut terminator = ir.blocks[source].terminator.clone();
        let is_inside = |ir: &Ir, edge: &Edge| ir.blocks[edge.target].part == part;
        // For a label that it cannot hop to, a `switch` leaves by its last edge.
        let can_hop = |ir: &Ir, edge: &Edge| is_main && ir.blocks[edge.target].part.is_some();
        terminator.retain_arms(|_, edge| is_inside(ir, edge) || can_hop(ir, edge));
        for edge in &mut terminator.edges {
            if !is_inside(ir, edge) {
                edge.target = *stubs.entry(edge.target).or_insert_with(|| {
                    blocks.push(stub_for(ir, edge.target, is_main));
                    blocks[blocks.len() - 1]
                });
            }
        }
        ir.blocks[source].terminator = terminator;
    }
}

/// A block with the parameters of `target`, which leaves or returns at once.
fn stub_for(ir: &mut Ir, target: BlockId, is_main: bool) -> BlockId {
    let original = ir.blocks[target].clone();
    let mut copies = FxHashMap::default();
    let stub = ir.new_block(original.at);
    for &parameter in &original.parameters {
        let copy = ir.new_copy(parameter, ir.values[parameter].fact);
        copies.insert(parameter, copy);
        ir.blocks[stub].parameters.push(copy);
    }
    let opening = original
        .first_snapshot()
        .expect("a side block is in its source's part");
    let mut snapshot = ir.snapshots[opening].clone();
    for value in snapshot.values_mut() {
        *value = copies.get(value).copied().unwrap_or(*value);
    }
    let snapshot = ir.snapshots.push(snapshot);
    let kind = match original.terminator.kind {
        Transfer::Return(_) => Transfer::Return(snapshot),
        _ => Transfer::Leave(snapshot),
    };
    ir.blocks[stub].terminator = Terminator::ending(kind, original.at);
    ir.blocks[stub].terminator.landing = (is_main && original.entry.is_some()).then_some(target);
    stub
}

/// The size of a finished function, with the loads and stores of its entries and
/// exits.
pub fn size_of(ir: &Ir, function: FunctionId) -> usize {
    let size_of_block = |block: &Block| {
        let snapshots = block.snapshots().flat_map(|id| variables(ir, id));
        let instructions = block.instructions.iter().map(|each| match each.opcode {
            Opcode::Boxed { .. } | Opcode::Pop | Opcode::Load(_) | Opcode::Store(_) => 4,
            Opcode::Push => 2 * each.operands.len(),
            _ => 1 + each.checks.len(),
        });
        let edges = block.terminator.edges.iter();
        let arguments = edges.map(|edge| 1 + edge.arguments.len() / 4);
        snapshots.count() + instructions.chain(arguments).sum::<usize>()
    };
    ir.blocks_of(function).map(size_of_block).sum()
}

/// A function and all that it may call, less those that are `known`.
pub fn with_callees(ir: &Ir, root: FunctionId, known: &BTreeSet<FunctionId>) -> Vec<FunctionId> {
    let mut found = BTreeSet::new();
    let mut pending = vec![root];
    while let Some(function) = pending.pop() {
        if !known.contains(&function) && found.insert(function) {
            pending.extend(ir.callees_of(function));
        }
    }
    found.into_iter().collect()
}
