//! Finds the calculations that [`lower`](super::lower) has made needless, checks and all.
//!
//! When lowering turns `a - b != 0` into `a != b`, the `sub` is left behind, with its check for
//! overflow. So are the steps of `(x - x % y) / y` when that becomes one division. Removing dead
//! code would not touch them, since a check is an [`Effect`](crate::lang::modan::ir::Effect).
//! This pass marks them as *spare*, which lets them go unless a snapshot names their results.
//!
//! The pass is sound only straight after lowering. At that point, an instruction that relies
//! on the fact of a value still has that value as an operand. So if nothing reads a value,
//! nothing relies on the check that proves its fact. Later passes break this: `texts`
//! replaces `putc v1` by a constant text, although only a check may have made `v1` constant.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode, Operator, Value};

pub(super) fn mark(ir: &mut Ir) {
    let mut is_relied_on: IndexVec<Value, bool> = index_vec![false; ir.values.len()];
    for id in ir.all_blocks().into_iter().rev() {
        let block = &mut ir.blocks[id];
        for value in block.terminator.values_mut() {
            is_relied_on[*value] = true;
        }
        for instruction in block.instructions.iter_mut().rev() {
            let is_unread = !instruction.results.iter().any(|&each| is_relied_on[each]);
            let proof = proof_of_harmlessness(instruction).filter(|_| is_unread);
            let is_spare = proof.is_some();
            for &value in proof.unwrap_or(&instruction.operands) {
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
        // Repeated squaring soon reaches the memory limit, unless the factors are short.
        Opcode::Arithmetic(Operator::Mul) | Opcode::ProductModulo => Some(operands),
        Opcode::Arithmetic(_) | Opcode::Floor | Opcode::Narrow(_) | Opcode::Convert => Some(&[]),
        Opcode::Boxed {
            operator: Operator::Add | Operator::Sub,
            ..
        } => Some(&[]),
        _ => None,
    }
}
