//! For tests: gives compiled code a reason to leave at every checkpoint.
//!
//! Real checks seldom fail, so most snapshots would never be tested. With `exit_period=N`, this
//! puts a guard after every checkpoint, and every Nth guard that the run meets fails. Each
//! snapshot then gets used, at any depth of calls and on any turn of a loop.

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode};

pub(super) fn insert(ir: &mut Ir) {
    if ir.thresholds.exit_period == 0 {
        return;
    }
    for block in ir.all_blocks() {
        let instructions = &mut ir.blocks[block].instructions;
        for instruction in std::mem::take(instructions) {
            let is_checkpoint = matches!(instruction.opcode, Opcode::Checkpoint(_));
            let guard = Instruction::guard(Check::Forced, instruction.at);
            instructions.push(instruction);
            instructions.extend(is_checkpoint.then_some(guard));
        }
    }
}
