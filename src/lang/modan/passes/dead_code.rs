//! Removes instructions whose results nothing reads.

use index_vec::index_vec;

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode};
use crate::lang::modan::program::Operation;

/// Removes unread calculations, even checked ones. [`lower`](super::lower) leaves these
/// behind: the `sub` when `a - b != 0` becomes `a != b`, and the steps of
/// `(x - x % y) / y` when that becomes one division.
///
/// This must come before [`tidy`](super::tidy) folds any branch. Suppose that a check
/// proves `a + b < 2^63`, and a branch on just that is folded away. The sum is then
/// unread, but without its check a larger sum would take the wrong path.
pub(super) fn remove_bypassed(ir: &mut Ir) {
    remove(ir, |_, instruction, is_read| {
        // Whatever could end the run with an error stays. That is a `mod` by zero, or a
        // product that reaches the memory limit, as repeated squaring soon does.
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

/// Removes what cannot fail, if its result is not read. The readers of a constant use
/// the number itself, so they do not count.
pub(super) fn remove_unchecked(ir: &mut Ir) {
    remove(ir, |ir, instruction, is_read| {
        let is_needed = is_read && ir.constant(instruction.results[0]).is_none();
        // The runtime's arithmetic reports its own errors, so it fails without a check.
        let is_boxed = matches!(instruction.opcode, Opcode::Boxed { .. });
        !is_needed && instruction.checks.is_empty() && !is_boxed
    });
}

/// `is_dead` gets each instruction that only calculates, and whether its result is read.
fn remove(ir: &mut Ir, is_dead: impl Fn(&Ir, &Instruction, bool) -> bool) {
    let mut is_read = index_vec![false; ir.values.len()];
    // The list has each definition before its uses, and an edge's arguments always
    // count as read. So one pass from the end is enough, even for loops.
    for id in ir.all_blocks().into_iter().rev() {
        let mut instructions = std::mem::take(&mut ir.blocks[id].instructions);
        let block = &ir.blocks[id];
        let in_snapshots = block
            .snapshots()
            .flat_map(|each| ir.snapshots[each].values());
        in_snapshots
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
            let in_snapshots = snapshot.into_iter().flat_map(|each| each.values());
            let read = in_snapshots.chain(instruction.operands.iter().copied());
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
