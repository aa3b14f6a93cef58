//! Makes generated code stoppable, for a run with a time limit or a cancellation.
//!
//! A *poll* is a call of the runtime's `sm_poll`, which inlines to a test of one
//! flag. Code can run for ever only by going round a loop or by calling, so it
//! is enough to poll on each loop's back edge and in each function. The polls are added to
//! LLVM's IR, so no language has to know about them. They are added after optimising, because
//! LLVM moves no access to memory across a poll.

use std::collections::{HashMap, HashSet};

use inkwell::module::{Linkage, Module};
use inkwell::values::Operand;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{DfsPostOrder, Walker};

use super::builder::is_generated;
use super::optimize::run_passes;
use super::{Block, Function, Runtime, RuntimeFunction, Target, optimize};
use crate::error::Error;
use crate::options::OptLevel;

/// Does what [`optimize()`] does, and adds the polls.
pub(crate) fn optimize_with_polls(
    module: &Module,
    target: &Target,
    level: OptLevel,
) -> Result<(), Error> {
    let poll = module.get_function(Runtime::Poll.symbol());
    let poll = poll.expect("the prelude has it");
    // Nothing calls `sm_poll` yet, so the optimiser would drop it if it were private.
    poll.set_linkage(Linkage::External);
    optimize(module, target, level)?;
    poll.set_linkage(Linkage::Internal);
    insert_polls(module, poll);
    run_passes(module, target, "always-inline,globaldce")
}

fn insert_polls<'ctx>(module: &Module<'ctx>, poll: Function<'ctx>) {
    let builder = module.get_context().create_builder();
    for function in module.get_functions().filter(|&f| is_generated(f)) {
        let blocks = function.get_basic_blocks();
        // Poll on entry and not before returning, since nothing may follow a tail call.
        let start = blocks[0].get_first_instruction();
        let back_edges = latches(function).into_iter().map(Block::get_terminator);
        for instruction in back_edges.chain([start]).flatten() {
            builder.position_before(&instruction);
            builder
                .build_call(poll, &[], "")
                .expect("it has a position");
        }
    }
}

/// The blocks at which a back edge starts. Every cycle contains such a block, even a cycle
/// with several entries.
fn latches(function: Function) -> Vec<Block> {
    let blocks = function.get_basic_blocks();
    let numbers: HashMap<Block, usize> = blocks.iter().copied().zip(0..).collect();
    let mut graph = DiGraphMap::<usize, ()>::new();
    graph.add_node(0);
    for (number, &block) in blocks.iter().enumerate() {
        for successor in successors(block) {
            graph.add_edge(number, numbers[&successor], ());
        }
    }
    // A depth-first search finishes a block after all of its successors, except for those
    // on the path to the block. So an edge to an unfinished block is a back edge.
    let mut finished = HashSet::new();
    let mut latches = Vec::new();
    for number in DfsPostOrder::new(&graph, 0).iter(&graph) {
        if graph
            .neighbors(number)
            .any(|next| !finished.contains(&next))
        {
            latches.push(blocks[number]);
        }
        finished.insert(number);
    }
    latches
}

fn successors(block: Block) -> impl Iterator<Item = Block> {
    let terminator = block.get_terminator().expect("the module is verified");
    terminator
        .get_operands()
        .flatten()
        .filter_map(Operand::block)
}
