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
//! between the moves. Whether the shortcut is exact depends on types and ranges that
//! are not known yet. So the new instruction keeps the spelled-out result as a last
//! operand, and [`lower`](super::lower) drops one or the other.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{Ir, Opcode, Operator, Spelling, Value};

/// The arithmetic that defines each value.
pub(super) struct Definitions(IndexVec<Value, Option<(Operator, [Value; 2])>>);

impl Definitions {
    pub fn of(ir: &Ir) -> Self {
        let mut definitions = index_vec![None; ir.values.len()];
        for instruction in ir.blocks.iter().flat_map(|block| &block.instructions) {
            if let (&Opcode::Arithmetic(operator), &[x, y]) =
                (&instruction.opcode, &instruction.operands[..])
            {
                definitions[instruction.results[0]] = Some((operator, [x, y]));
            }
        }
        Self(definitions)
    }

    /// The operands, if `value` is the result of `operator`.
    pub fn operands(&self, value: Value, operator: Operator) -> Option<[Value; 2]> {
        let (actual, operands) = (*self.0.get(value)?)?;
        (actual == operator).then_some(operands)
    }

    /// The `x` and `y`, if `value` is `x - x % y`.
    fn less_remainder(&self, value: Value) -> Option<[Value; 2]> {
        let [x, remainder] = self.operands(value, Operator::Sub)?;
        let operands = self.operands(remainder, Operator::Mod)?;
        (operands[0] == x).then_some(operands)
    }
}

pub(super) fn find(ir: &mut Ir) {
    let definitions = Definitions::of(ir);
    for block in ir.all_blocks() {
        for instruction in std::mem::take(&mut ir.blocks[block].instructions) {
            let shortcuts = match instruction.opcode {
                Opcode::Arithmetic(_) => shortcuts(ir, &definitions, instruction.results[0]),
                _ => Vec::new(),
            };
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

/// The other ways to calculate a value, the best last.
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
