//! Follows the moves of one block, on a frame of SSA values.

use super::{Cursor, Translator, computed};
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::ir::{Item, Opcode, Operator, Value};
use crate::lang::modan::moves::{Operation, Register};
use crate::lang::modan::routines::LocationSet;

impl Translator<'_> {
    /// Writes a block's actions, with a checkpoint after each that has an effect. `live` has the
    /// locations that are live at the block's end.
    pub(super) fn write_actions(
        &mut self,
        cursor: &mut Cursor,
        block: BlockId,
        mut live: LocationSet,
    ) {
        let actions = self.code.actions(block);
        let first_moves = self.code.first_moves(block);
        let mut live_after = vec![live; actions.len()];
        for (index, action) in actions.iter().enumerate().rev() {
            live_after[index] = live;
            live = live.before(action);
        }
        for (index, action) in actions.iter().enumerate() {
            cursor.at = first_moves[index];
            let has_effect = match *action {
                Action::Move(_) => self.write_move(cursor),
                Action::Intrinsic(kind) => self.write_intrinsic(cursor, kind),
            };
            if has_effect {
                self.checkpoint_at(cursor, first_moves[index + 1], live_after[index]);
            }
        }
    }

    /// Writes one move. Returns whether it prints or pops from memory, and so needs a checkpoint
    /// after it.
    fn write_move(&mut self, cursor: &mut Cursor) -> bool {
        let instruction = self.program.moves[cursor.at];
        let (operation, x, y) = (instruction.operation, instruction.x, instruction.y);
        match operation {
            Operation::Mov => cursor.frame.registers[x] = cursor.frame.registers[y],
            Operation::Push => {
                cursor.frame.slots.push(cursor.frame.registers[x]);
                self.note_depth(cursor);
            }
            Operation::Pop => {
                let held = cursor.frame.slots.pop();
                cursor.frame.registers[x] = held.unwrap_or_else(|| self.pop(cursor, Some(x)));
                return held.is_none();
            }
            Operation::Putc | Operation::Putn => {
                self.emit(cursor, Opcode::Print(operation), &[cursor.read(x)], &[]);
                return true;
            }
            Operation::JumpIf | Operation::JumpIfp => {}
            _ => {
                let operands = [cursor.read(x), cursor.read(y)];
                cursor.frame.registers[x] = computed(self.calculate(cursor, operands));
            }
        }
        false
    }

    fn calculate(&mut self, cursor: &Cursor, operands: [Value; 2]) -> Value {
        let instruction = self.program.moves[cursor.at];
        if let [Some(x), Some(y)] = operands.map(|operand| self.ir.small_constant(operand))
            && let Some(result) = small_arithmetic(instruction.operation, x, y)
        {
            return self.ir.literal(result);
        }
        let result = self.ir.new_value(Some(instruction.x));
        let opcode = Opcode::Arithmetic(Operator::of(instruction.operation));
        self.emit(cursor, opcode, &operands, &[result]);
        result
    }

    pub(super) fn pop(&mut self, cursor: &Cursor, register: Option<Register>) -> Item {
        let value = self.ir.new_value(register);
        self.emit(cursor, Opcode::Pop, &[], &[value]);
        computed(value)
    }
}
