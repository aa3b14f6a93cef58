//! Removes instructions whose results nothing reads.

use index_vec::index_vec;

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode};
use crate::lang::modan::program::Operation;

/// Removes what lowering has made needless, checks and all: the subtraction of a
/// comparison, and the steps of a spelled-out division.
///
/// This must come before any branch is folded. A fact may hold only thanks to a check,
/// and once the fact has been used to drop code, the check has to stay.
pub(super) fn remove_bypassed(ir: &mut Ir) {
    remove(ir, |_, instruction, is_read| {
        // A product stays, because squaring can reach the memory limit in a few moves.
        let may_end_the_run = match instruction.opcode {
            Opcode::Boxed { operation, .. } => {
                !matches!(operation, Operation::Add | Operation::Sub)
            }
            Opcode::Arithmetic(Operation::Mul) => !instruction.checks.is_empty(),
            _ => instruction.checks.contains(&Check::ZeroDivisor),
        };
        !is_read && !may_end_the_run
    });
}

/// Removes what has no check, if its result is not read or is a constant.
pub(super) fn remove_unchecked(ir: &mut Ir) {
    remove(ir, |ir, instruction, is_read| {
        let is_needed = is_read && ir.constant(instruction.results[0]).is_none();
        let is_boxed = matches!(instruction.opcode, Opcode::Boxed { .. });
        !is_needed && instruction.checks.is_empty() && !is_boxed
    });
}

/// `is_dead` gets each instruction that only calculates, and whether its result is read.
fn remove(ir: &mut Ir, is_dead: impl Fn(&Ir, &Instruction, bool) -> bool) {
    let mut is_read = index_vec![false; ir.values.len()];
    // A value is defined before it is used, so one pass from the end is enough.
    for id in ir.all_blocks().into_iter().rev() {
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        let block = &ir.blocks[id];
        let stored = block
            .snapshots()
            .flat_map(|each| ir.snapshots[each].values());
        stored
            .chain(block.operands())
            .for_each(|value| is_read[value] = true);

        instructions.reverse();
        instructions.retain(|instruction| {
            if only_calculates(instruction)
                && is_dead(ir, instruction, is_read[instruction.results[0]])
            {
                return false;
            }
            let snapshot = instruction.snapshot().map(|each| &ir.snapshots[each]);
            let stored = snapshot.into_iter().flat_map(|each| each.values());
            let read = stored.chain(instruction.operands.iter().copied());
            read.for_each(|value| is_read[value] = true);
            true
        });
        instructions.reverse();
        ir.blocks[id].instructions = instructions;
    }
}

fn only_calculates(instruction: &Instruction) -> bool {
    matches!(
        instruction.opcode,
        Opcode::Arithmetic(_)
            | Opcode::Boxed { .. }
            | Opcode::Quotient(_)
            | Opcode::Floor
            | Opcode::Narrow(_)
            | Opcode::Convert
    )
}
