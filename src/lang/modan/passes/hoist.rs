//! Moves a checked addition or subtraction above its branch, if it is alone in its arm.
//!
//! ```text
//!     c0: checkpoint                             c0: checkpoint
//!                                                v3 = add v2, 1  [overflow -> c0]
//!     branch v0 >= v1, b1, b2(v2)       →        branch v0 >= v1, b1, b2(v2)
//! b1: v3 = add v2, 1  [overflow -> c0]       b1:
//!     goto b2(v3)                                goto b2(v3)
//! ```
//!
//! A C compiler turns `if (a >= b) count++` into a conditional move, with no branch to
//! mispredict. LLVM can do the same for us, but not while the conditional block has a side
//! exit. Once moved, the check may fail on a turn that would have skipped the addition. That
//! is harmless. The arm has no checkpoint of its own, so the check leaves by one from before the
//! branch, and the stepper makes the branch again.

use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{Block, Check, Ir, Opcode, Operator, Transfer};

pub(super) fn hoist(ir: &mut Ir) {
    for function in ir.functions.indices() {
        let graph = ir.graph(function);
        for (position, predecessors) in graph.predecessors.iter().enumerate() {
            let [predecessor] = predecessors[..] else {
                continue;
            };
            let [above, arm] = [predecessor, position].map(|at| graph.blocks[at]);
            let branches = matches!(ir.blocks[above].terminator.kind, Transfer::Branch(_));
            // An arm that jumps back to a loop's header cannot become a conditional move.
            let goes_forward = matches!(graph.successors[position][..], [next] if next > position);
            if branches && goes_forward && is_lone_addition(ir, &ir.blocks[arm]) {
                let addition = std::mem::take(&mut ir.blocks[arm].instructions);
                ir.blocks[above].instructions.extend(addition);
            }
        }
    }
}

fn is_lone_addition(ir: &Ir, block: &Block) -> bool {
    let [only] = &block.instructions[..] else {
        return false;
    };
    // The moved instruction runs on every turn, so it has to be as cheap as one machine word.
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
