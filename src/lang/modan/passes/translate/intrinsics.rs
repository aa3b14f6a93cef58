//! Writes an [intrinsic](crate::lang::modan::idioms) as one instruction.

use super::{Cursor, Translator, computed};
use crate::lang::modan::idioms::IntrinsicKind;
use crate::lang::modan::ir::{Check, Instruction, Opcode, Operator, Value};
use crate::lang::modan::listing::ONE;

impl Translator<'_> {
    /// Returns whether the intrinsic is a `store`, which needs a checkpoint after it.
    pub(super) fn write_intrinsic(&mut self, cursor: &mut Cursor, kind: IntrinsicKind) -> bool {
        self.expect_one(cursor);
        let opcode = match kind {
            IntrinsicKind::Set { x, constant } => {
                let literal = self
                    .ir
                    .long_literal(constant, &self.program.constants[constant]);
                cursor.frame.registers[x] = computed(literal);
                return false;
            }
            IntrinsicKind::FloorDiv { .. } => Opcode::Arithmetic(Operator::FloorDiv),
            IntrinsicKind::Load { cell, .. } => Opcode::Load(cell),
            IntrinsicKind::Store { cell, .. } => Opcode::Store(cell),
        };
        let operands: Vec<Value> = kind.read().map(|register| cursor.read(register)).collect();
        let result = self.ir.new_value(Some(kind.written()));
        self.emit(cursor, opcode, &operands, &[result]);
        cursor.frame.registers[kind.written()] = computed(result);
        matches!(kind, IntrinsicKind::Store { .. })
    }

    /// An intrinsic stands for its moves only while R1 holds 1, which is nearly always known.
    fn expect_one(&mut self, cursor: &Cursor) {
        let one = cursor.read(ONE);
        if self.ir.small_constant(one) != Some(1) {
            let guard = Instruction::new(Opcode::Guard, &[one], &[], cursor.at);
            let instructions = &mut self.ir.blocks[cursor.block].instructions;
            instructions.push(guard.checking([Check::One]));
        }
    }
}
