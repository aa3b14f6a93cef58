//! Finds the integer divisions that a program has spelled out.
//!
//! The language has only a division of Floats, so programs write one of these:
//!
//! ```text
//! (x - x % y) / y            quotient x, y
//! x / y - x / y % 1          quotient x, y
//! x - x % 1                  floor x
//! ```
//!
//! In SSA form they are easy to see, whatever registers, pushes and branches lie
//! between the moves. Each instruction on the right is a
//! [shortcut](crate::lang::modan::ir::Instruction::is_shortcut). It is added after the
//! program's own moves, and [`lower`](super::lower) uses it only if the facts show that it is exact.

use super::definitions::Definitions;
use crate::lang::modan::ir::{Ir, Opcode, Operator, Spelling, Value};

pub(super) fn find(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for block in ir.all_blocks() {
        for instruction in std::mem::take(&mut ir.blocks[block].instructions) {
            let shortcuts = match instruction.opcode {
                Opcode::Arithmetic(_) => shortcuts(ir, &definitions, instruction.results[0]),
                _ => Vec::new(),
            };
            // Each shortcut falls back on the one before it, and the first on the instruction.
            let mut last = instruction;
            for (opcode, operands) in shortcuts {
                let shortcut = ir.take_over_result(&mut last, opcode, &operands);
                let spelled_out = std::mem::replace(&mut last, shortcut);
                ir.blocks[block].instructions.push(spelled_out);
            }
            ir.blocks[block].instructions.push(last);
        }
    }
}

/// The opcode and operands of each shortcut that gives `value`. The best comes last.
fn shortcuts(ir: &Ir, definitions: &Definitions, value: Value) -> Vec<(Opcode, Vec<Value>)> {
    let mut shortcuts = Vec::new();
    if let Some([multiple, divisor]) = definitions.operands(value, Operator::Div)
        && let Some([x, y]) = definitions.less_remainder(multiple)
        && y == divisor
    {
        shortcuts.push((Opcode::Quotient(Spelling::LessRemainder), vec![x, y]));
    }
    if let Some([x, y]) = definitions.less_remainder(value)
        && ir.small_constant(y) == Some(1)
    {
        shortcuts.push((Opcode::Floor, vec![x]));
        if let Some(operands) = definitions.operands(x, Operator::Div) {
            shortcuts.push((Opcode::Quotient(Spelling::LessFraction), operands.into()));
        }
    }
    shortcuts
}
