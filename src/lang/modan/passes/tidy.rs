//! Simplifies the control flow that the other passes have left behind: it skips empty
//! blocks, and joins blocks that always run one after the other.

use crate::lang::modan::ir::{
    Block, Edge, FunctionId, Instruction, Ir, Opcode, Terminator, Transfer,
};

pub(super) fn tidy(ir: &mut Ir) {
    for function in ir.functions.indices() {
        skip_empty_blocks(ir, function);
        ir.drop_unreachable_blocks(function);
        join_blocks(ir, function);
        for block in ir.functions[function].blocks.clone() {
            ir.blocks[block].instructions.dedup_by(join_texts);
        }
    }
}

fn does_nothing(block: &Block) -> bool {
    block.parameters.is_empty() && block.instructions.is_empty() && block.entry.is_none()
}

/// Sends each edge past a block that holds nothing but a `goto`. Also turns a branch into a
/// `goto` if its other side is `unreachable`.
fn skip_empty_blocks(ir: &mut Ir, function: FunctionId) {
    // From the end, so that a chain of such blocks has already been shortened.
    for source in ir.functions[function].blocks.clone().into_iter().rev() {
        let mut terminator = ir.blocks[source].terminator.clone();
        for edge in &mut terminator.edges {
            let target = &ir.blocks[edge.target];
            if does_nothing(target) && target.terminator.kind == Transfer::Goto {
                *edge = target.terminator.edges[0].clone();
            }
        }
        let is_possible = |edge: &&Edge| {
            let target = &ir.blocks[edge.target];
            !(does_nothing(target) && target.terminator.kind == Transfer::Unreachable)
        };
        let possible: Vec<&Edge> = terminator.edges.iter().filter(is_possible).collect();
        if let [only] = possible[..] {
            terminator = Terminator::goto(only.clone(), terminator.at);
        }
        ir.blocks[source].terminator = terminator;
    }
}

/// Appends block B to block A, if A always goes to B and nothing else does.
fn join_blocks(ir: &mut Ir, function: FunctionId) {
    let graph = ir.graph(function);
    let end = ir.functions[function].end;
    let mut is_joined = vec![false; graph.blocks.len()];
    let mut kept = Vec::new();
    for (position, &id) in graph.blocks.iter().enumerate() {
        if is_joined[position] {
            continue;
        }
        kept.push(id);
        while ir.blocks[id].terminator.kind == Transfer::Goto {
            let next = ir.blocks[id].terminator.edges[0].target;
            let block = &mut ir.blocks[next];
            let has_other_way_in =
                block.entry.is_some() || graph.predecessors[graph.position(next)].len() > 1;
            if has_other_way_in || !block.parameters.is_empty() || Some(next) == end {
                break;
            }
            is_joined[graph.position(next)] = true;
            let instructions = std::mem::take(&mut block.instructions);
            ir.blocks[id].terminator = block.terminator.clone();
            ir.blocks[id].instructions.extend(instructions);
        }
    }
    if kept.len() < graph.blocks.len() {
        ir.functions[function].blocks = kept;
        ir.forget_graph(function);
    }
}

/// Adds a text to the one just before it, and says whether it did.
fn join_texts(later: &mut Instruction, earlier: &mut Instruction) -> bool {
    let (Opcode::Text(rest), Opcode::Text(text)) = (&later.opcode, &mut earlier.opcode) else {
        return false;
    };
    text.push_str(rest);
    true
}
