//! Finds the calculations that may be removed although they have checks.
//!
//! When lowering turns `a - b != 0` into `a != b`, the `sub` is left behind, with its check for
//! overflow. So are the steps of `(x - x % y) / y` when that becomes one division. Removing dead
//! code would not touch them, since a check is an [`Effect`](crate::lang::modan::ir::Effect).
//! This pass marks such a calculation as *spare* if no instruction reads its result, and it cannot
//! end the run with an error. The pass `dead-code` then removes it, unless a snapshot needs it.
//!
//! The pass is sound only straight after lowering. At that point, an instruction that relies
//! on the fact of a value still has that value as an operand. So if nothing reads a value,
//! nothing relies on the check that proves its fact. Later this is no longer so. Suppose that
//! `v1` is known to be 65 only because its check has passed. The pass `texts` turns `putc v1`,
//! which prints that character, into `print "A"`. Nothing reads `v1` then, but its check must stay.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode, Operator, Value};

pub(super) fn mark(ir: &mut Ir) {
    let mut is_relied_on: IndexVec<Value, bool> = index_vec![false; ir.values.len()];
    // Going backwards meets every use before its definition. Only an edge carries a value to an
    // earlier block, and an edge's arguments always count as relied on.
    for id in ir.all_blocks().into_iter().rev() {
        let block = &mut ir.blocks[id];
        for value in block.terminator.values_mut() {
            is_relied_on[*value] = true;
        }
        for instruction in block.instructions.iter_mut().rev() {
            let is_unread = !instruction.results.iter().any(|&each| is_relied_on[each]);
            // A spare instruction relies only on the operands that prove it harmless. Any other
            // instruction relies on all its operands.
            let (is_spare, relied_on) = match proof_of_harmlessness(instruction) {
                Some(proof) if is_unread => (true, proof),
                _ => (false, &instruction.operands[..]),
            };
            for &value in relied_on {
                is_relied_on[value] = true;
            }
            instruction.is_spare = is_spare;
        }
    }
}

/// `Some` if the instruction's move cannot end the run with an error, so that skipping it
/// changes nothing. The slice has the operands whose facts prove that, and whose own checks
/// must therefore stay. For example, `x % y` is harmless only because `y` is known not to be 0.
fn proof_of_harmlessness(instruction: &Instruction) -> Option<&[Value]> {
    let operands = &instruction.operands[..];
    match instruction.opcode {
        _ if instruction.checks.contains(&Check::ZeroDivisor) => None,
        Opcode::Arithmetic(Operator::Mod | Operator::FloorDiv) | Opcode::Quotient(_) => {
            Some(&operands[1..])
        }
        // A product of big Integers may reach the memory limit, so a boxed `mul` is never spare.
        // These are unboxed, and the facts of their operands prove them too short for that.
        Opcode::Arithmetic(Operator::Mul) | Opcode::ProductModulo => Some(operands),
        Opcode::Arithmetic(_) | Opcode::Floor | Opcode::Narrow(_) | Opcode::Convert => Some(&[]),
        Opcode::Boxed {
            operator: Operator::Add | Operator::Sub,
            ..
        } => Some(&[]),
        _ => None,
    }
}
