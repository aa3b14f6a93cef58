//! Moves a lone checked addition above its branch.
//!
//! ```text
//!     branch v0 >= v1, b1, b2(v2)                v3 = add v2, 1  [overflow]
//! b1: v3 = add v2, 1  [overflow]        →        branch v0 >= v1, b2(v3), b2(v2)
//!     goto b2(v3)
//! ```
//!
//! A C compiler turns `if (a >= b) count++` into a conditional move, with no branch to
//! mispredict. LLVM can do the same for us, but not while the conditional block has a side
//! exit. Once moved, the check may fail on a turn that would have skipped the addition. That
//! is harmless, since the stepper goes on from the checkpoint and takes the right side.

use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{Block, Check, Ir, Opcode, Operator, Transfer};

pub(super) fn hoist(ir: &mut Ir) {
    for function in ir.functions.indices() {
        let graph = ir.graph(function);
        for (position, sources) in graph.predecessors.iter().enumerate() {
            let side = graph.blocks[position];
            let [source] = sources[..] else { continue };
            let source = graph.blocks[source];
            let goes_forward = matches!(graph.successors[position][..], [next] if next > position);
            let branches = matches!(ir.blocks[source].terminator.kind, Transfer::Branch(_));
            if branches && goes_forward && is_lone_addition(ir, &ir.blocks[side]) {
                let addition = std::mem::take(&mut ir.blocks[side].instructions);
                ir.blocks[source].instructions.extend(addition);
            }
        }
    }
}

fn is_lone_addition(ir: &Ir, block: &Block) -> bool {
    let [only] = &block.instructions[..] else {
        return false;
    };
    let is_word = |range: Range| range.fits(Range::I64);
    let adds = matches!(
        only.opcode,
        Opcode::Arithmetic(Operator::Add | Operator::Sub)
    );
    adds && only.checks[..] == [Check::Overflow]
        && ir.fact(only.results[0]).range().is_some_and(is_word)
        && block.parameters.is_empty()
        && block.entry.is_none()
}
