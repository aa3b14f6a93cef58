//! Turns a `putc` of a constant into text, which [`tidy`](super::tidy) joins to its
//! neighbours.

use crate::lang::modan::ir::{Instruction, Ir, Opcode, Value};
use crate::lang::modan::moves::Operation;

pub(super) fn find(ir: &mut Ir) {
    for block in ir.all_blocks() {
        for index in 0..ir.blocks[block].instructions.len() {
            let instruction = &ir.blocks[block].instructions[index];
            if instruction.opcode == Opcode::Print(Operation::Putc)
                && let Some(character) = character_of(ir, instruction.operands[0])
            {
                let text = Opcode::Text(character.into());
                let at = instruction.at;
                ir.blocks[block].instructions[index] = Instruction::new(text, &[], &[], at);
            }
        }
    }
}

/// An Integer and a whole Float print the same character.
fn character_of(ir: &Ir, code: Value) -> Option<char> {
    let number = ir.fact(code).range()?.constant()?;
    char::from_u32(number.try_into().ok()?)
}
