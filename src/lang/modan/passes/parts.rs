//! Decides which *part* of its function each block is compiled in.
//!
//! LLVM's time grows faster than the size of a function does. So a large function is cut
//! into parts of bounded size, and the pass [`split`](super::split) later makes each a function
//! of its own. Crossing from one part to another costs time, so a loop is kept whole if it can be.
//!
//! A long *stretch* of main, a run of blocks outside every loop, is put in no part at all. It
//! runs only once, and the stepper is done with it sooner than LLVM could compile it.

use crate::lang::modan::ir::{Graph, Instruction, Ir, Loop, Opcode, Opening, Terminator, Transfer};

pub(super) fn assign(ir: &mut Ir) {
    for function in ir.functions.indices() {
        let graph = ir.graph(function);
        let is_main = ir.functions[function].is_main();
        fill_parts(ir, &graph, is_main);
        keep_side_blocks_with_their_sources(ir, &graph);
        empty_last_stretches(ir, &graph);
        ir.drop_unreachable_blocks(function);
    }
}

/// Goes through the blocks in order, and starts a new part whenever the current one is full.
fn fill_parts(ir: &mut Ir, graph: &Graph, is_main: bool) {
    let loops = graph.loops();
    let count = graph.blocks.len();
    let sizes: Vec<usize> = (0..count).map(|at| estimate(ir, graph, at)).collect();
    let size_of = |blocks: &[usize]| blocks.iter().map(|&at| sizes[at]).sum::<usize>();
    let fits = |each: &Loop| size_of(&each.blocks) <= largest_whole(ir, graph, each);
    let stays_whole: Vec<bool> = loops.loops.iter().map(fits).collect();

    let mut is_placed = vec![false; count];
    if is_main {
        for stretch in stretches(graph) {
            if size_of(&stretch) > ir.thresholds.longest_stretch {
                stretch.iter().for_each(|&at| is_placed[at] = true);
            }
        }
    }

    let mut part = 0;
    let mut size_of_part = 0;
    for position in 0..count {
        if is_placed[position] {
            continue;
        }
        // A block brings along the outermost loop round it that stays whole.
        let whole_loops = loops.around(position).filter(|&each| stays_whole[each]);
        let group = match whole_loops.last() {
            Some(outermost) => &loops.loops[outermost].blocks[..],
            None => &[position],
        };
        if size_of_part > 0 && size_of_part + size_of(group) > ir.thresholds.largest_part {
            part += 1;
            size_of_part = 0;
        }
        size_of_part += size_of(group);
        for &at in group {
            is_placed[at] = true;
            ir.blocks[graph.blocks[at]].part = Some(part);
        }
    }
}

/// The size up to which a loop is not cut.
fn largest_whole(ir: &Ir, graph: &Graph, each: &Loop) -> usize {
    let mut blocks = each.blocks.iter().map(|&at| &ir.blocks[graph.blocks[at]]);
    let has_switch = blocks.any(|block| matches!(block.terminator.kind, Transfer::Switch(_)));
    let largest_part = ir.thresholds.largest_part;
    match has_switch {
        true => largest_part.max(ir.thresholds.largest_loop_with_switch),
        false => largest_part,
    }
}

/// Roughly how many instructions a block will come to. Its checkpoints count for nothing,
/// since most of them will be removed.
fn estimate(ir: &Ir, graph: &Graph, position: usize) -> usize {
    let block = &ir.blocks[graph.blocks[position]];
    let mut size = block.terminator.edges.len() / 2;
    for instruction in &block.instructions {
        size += match instruction.opcode {
            Opcode::Checkpoint(_) => 0,
            Opcode::Call { frame, .. } => 2 + ir.variables_of(frame).count(),
            Opcode::Arithmetic(_) => 1,
            // A `pop` needs a few blocks for each way in which a value may lie on the stack.
            Opcode::Pop => 8,
            _ => 2 + instruction.operands.len(),
        };
    }
    // An edge that closes a loop makes its target an entry, which loads each of its parameters.
    for edge in &block.terminator.edges {
        if graph.position(edge.target) <= position {
            size += 1 + edge.arguments.len();
        }
    }
    size
}

/// The runs of consecutive blocks that are in no loop.
fn stretches(graph: &Graph) -> Vec<Vec<usize>> {
    let innermost = &graph.loops().innermost;
    let positions: Vec<usize> = (0..innermost.len()).collect();
    let is_outside = |position: usize| innermost[position].is_none();
    let runs = positions.chunk_by(|&first, &second| is_outside(first) == is_outside(second));
    runs.filter(|run| is_outside(run[0]))
        .map(Vec::from)
        .collect()
}

/// A side block uses the values of its one predecessor, so no cut may come between the two.
fn keep_side_blocks_with_their_sources(ir: &mut Ir, graph: &Graph) {
    for &source in &graph.blocks {
        for target in ir.blocks[source].successors().collect::<Vec<_>>() {
            if ir.blocks[target].opening == Opening::Side {
                ir.blocks[target].part = ir.blocks[source].part;
            }
        }
    }
}

/// A stretch that is in no part is never compiled. It is still in the IR, so that inference
/// learns what it passes on to compiled code. If no compiled code can follow it, this empties
/// it, which saves the later passes their work.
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
