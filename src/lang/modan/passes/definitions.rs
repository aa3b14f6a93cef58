//! Looks up the calculation that defines a value. Passes use it to match patterns such as
//! `x - x % y`, which in SSA form may be spread over many blocks.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{Ir, Opcode, Operator, Value};

/// The operator and operands of each value that an `Arithmetic` instruction defines.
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

    /// The `x` and `step`, if `value` is `x + step` or `x - step`.
    pub fn step(&self, value: Value) -> Option<[Value; 2]> {
        self.operands(value, Operator::Add)
            .or(self.operands(value, Operator::Sub))
    }

    /// The `x` and `y`, if `value` is `x - x % y`.
    pub fn less_remainder(&self, value: Value) -> Option<[Value; 2]> {
        let [x, remainder] = self.operands(value, Operator::Sub)?;
        let operands = self.operands(remainder, Operator::Mod)?;
        (operands[0] == x).then_some(operands)
    }
}
