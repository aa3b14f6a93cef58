//! Finds the sums and products that go straight into a `mod`, as in `(a * b + c) % m`.
//!
//! With operands of 128 bits, the product is too long for the processor, but the remainder
//! is not. So one instruction may do all the steps. As in [`quotients`](super::quotients),
//! it keeps the spelled-out result as a last operand until the facts are known.

use super::quotients::Definitions;
use crate::lang::modan::ir::{Instruction, Ir, Opcode, Operator, Value};

pub(super) fn find(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for block in ir.all_blocks() {
        for mut instruction in std::mem::take(&mut ir.blocks[block].instructions) {
            let shortcut = operands_of_shortcut(ir, &definitions, &instruction).map(|operands| {
                ir.take_over_result(&mut instruction, Opcode::ProductModulo, &operands)
            });
            ir.blocks[block].instructions.push(instruction);
            ir.blocks[block].instructions.extend(shortcut);
        }
    }
}

fn operands_of_shortcut(
    ir: &mut Ir,
    definitions: &Definitions,
    instruction: &Instruction,
) -> Option<[Value; 4]> {
    let (Opcode::Arithmetic(Operator::Mod), &[dividend, m]) =
        (&instruction.opcode, &instruction.operands[..])
    else {
        return None;
    };
    // Numbers that are kept below a word have products that fit.
    if ir.small_constant(m).is_some() {
        return None;
    }
    let factors = |value: Value| definitions.operands(value, Operator::Mul);
    if let Some([a, b]) = factors(dividend) {
        return Some([a, b, ir.literal(0), m]);
    }
    let [left, right] = definitions.operands(dividend, Operator::Add)?;
    Some(match (factors(left), factors(right)) {
        (Some([a, b]), _) => [a, b, right, m],
        (None, Some([a, b])) => [a, b, left, m],
        (None, None) => [left, ir.literal(1), right, m],
    })
}
