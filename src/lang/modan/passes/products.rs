//! Finds the sums and products that go straight into a `mod`, as in `(a * b + c) % m`.
//!
//! With operands of 128 bits, the product is too long for the processor, but the remainder
//! is not. One instruction that does all the steps can therefore avoid a big Integer. It is a
//! [shortcut](Instruction::is_shortcut), which [`lower`](super::lower) uses only if the facts
//! show that it is needed.

use super::definitions::Definitions;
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

/// The `a`, `b`, `c` and `m`, if an instruction is the `mod` of `(a * b + c) % m`. A plain
/// product has 0 for `c`, and a plain sum has 1 for `b`.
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
    // With a modulus of 64 bits, the factors are usually remainders by it. Their product
    // then fits 128 bits, and needs no shortcut.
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
