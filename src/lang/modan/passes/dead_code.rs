//! Removes instructions whose results nothing reads.

use index_vec::index_vec;

use crate::lang::modan::ir::{Check, Instruction, Ir, Opcode};
use crate::lang::modan::program::Operation;

/// Removes unread calculations, even checked ones. [`lower`](super::lower) leaves these
/// behind: the `sub` when `a - b != 0` becomes `a != b`, and the steps of
/// `(x - x % y) / y` when that becomes one division.
///
/// A check may also be needed for what it proves. Suppose that one proves `a + b < 2^63`.
/// Then `c % (a + b - 2^63)` has no check for a zero divisor, so the sum must stay even
/// if the remainder is unread. For the same reason, this comes before
/// [`tidy`](super::tidy) folds away a branch on such a fact.
pub(super) fn remove_bypassed(ir: &mut Ir) {
    remove(ir, |_, instruction, is_read| {
        // Two calculations can end the run with an error: a `mod` by zero, and a
        // product that reaches the memory limit, as repeated squaring soon does.
        match instruction.opcode {
            _ if is_read || instruction.checks.contains(&Check::ZeroDivisor) => Fate::Stays,
            Opcode::Boxed { operation, .. } => match operation {
                Operation::Add | Operation::Sub => Fate::Goes,
                _ => Fate::Stays,
            },
            Opcode::Arithmetic(Operation::Mul) => Fate::Stays,
            Opcode::Arithmetic(Operation::Mod) => Fate::GoesButDivisorStays,
            _ => Fate::Goes,
        }
    });
}

/// Removes what cannot fail, if its result is not read. The readers of a constant use
/// the number itself, so they do not count.
pub(super) fn remove_unchecked(ir: &mut Ir) {
    remove(ir, |ir, instruction, is_read| {
        let is_needed = is_read && ir.constant(instruction.results[0]).is_none();
        // The runtime's arithmetic reports its own errors, so it fails without a check.
        let is_boxed = matches!(instruction.opcode, Opcode::Boxed { .. });
        if is_needed || is_boxed || !instruction.checks.is_empty() {
            Fate::Stays
        } else {
            Fate::Goes
        }
    });
}

/// What becomes of a calculation.
enum Fate {
    Stays,
    Goes,
    /// For a `mod`. Its divisor's checks may be all that proves the divisor is not zero.
    GoesButDivisorStays,
}

/// `fate_of` gets each instruction that only calculates, and whether its result is read.
fn remove(ir: &mut Ir, fate_of: impl Fn(&Ir, &Instruction, bool) -> Fate) {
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
            if only_calculates(instruction) {
                match fate_of(ir, instruction, is_read[instruction.results[0]]) {
                    Fate::Stays => {}
                    Fate::Goes => return false,
                    Fate::GoesButDivisorStays => {
                        is_read[instruction.operands[1]] = true;
                        return false;
                    }
                }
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
