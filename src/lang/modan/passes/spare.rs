//! Finds the calculations that [`lower`](super::lower) has made needless, checks and all.
//!
//! It leaves the `sub` behind when `a - b != 0` becomes `a != b`, and the steps of
//! `(x - x % y) / y` when that becomes one division. Their checks would keep them for ever,
//! since a check is an [`Effect`](crate::lang::modan::ir::Effect). So they are marked as
//! *spare*, and may then go unless a snapshot has their results.
//!
//! This is sound only straight after lowering. Every use of a fact is then still a use of
//! its value, so nothing rests on the fact of a value that no instruction reads.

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

/// The operands whose facts show that an instruction only calculates, and cannot end the
/// run with an error. `None` if it may do more.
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
