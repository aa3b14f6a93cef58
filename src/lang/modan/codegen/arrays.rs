//! Loads and stores of cells. `runtime-c/modan/array.h` has the instructions, and LLVM
//! keeps just those that the constant tags and widths leave.

use inkwell::values::InstructionOpcode::{AShr, Shl};

use super::abi::Call;
use super::datum::Datum;
use super::function::Generator;
use super::ranged::Ranged;
use crate::backend::Value;
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::ir::Instruction;
use crate::lang::modan::ir::range::Range;

impl<'ctx> Generator<'_, 'ctx> {
    pub fn load_cell(
        &self,
        instruction: &Instruction,
        cell: CellType,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let name = self.name_of(instruction.results[0]);
        let bits = builder.i64(cell.bits.into());
        let mut word = if let Datum::Whole { number: array, .. } = operands[0] {
            let index = operands[1].whole().value;
            let arguments = [
                array.low_word(builder),
                array.high_word(builder),
                index,
                bits,
            ];
            builder.call_int(Call::CellOfWords, &arguments.map(Value::from), name)
        } else {
            let rest = [bits.into(), self.site(instruction)];
            let arguments = [&operands[0].boxed()[..], &operands[1].boxed(), &rest].concat();
            builder.call_int(Call::LoadCell, &arguments, name)
        };
        if cell.is_signed {
            let unused = 64 - i64::from(cell.bits);
            word = builder.binary_const(
                AShr,
                builder.binary_const(Shl, word, unused, ""),
                unused,
                name,
            );
        }
        Datum::Whole {
            number: Ranged::new(builder, word, Range::of_cell(cell)),
            is_float: builder.int(1, 0),
        }
    }

    pub fn store_cell(
        &self,
        instruction: &Instruction,
        cell: CellType,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let bits = Value::from(builder.i64(cell.bits.into()));
        let mut arguments = [operands[0].boxed(), operands[1].boxed()].concat();
        let function = if let Datum::Whole { number, .. } = operands[2] {
            arguments.extend([number.low_word(builder).into(), bits]);
            Call::StoreCell
        } else {
            arguments.extend(operands[2].boxed());
            arguments.extend([bits, builder.int(1, cell.is_signed.into()).into()]);
            Call::StoreValue
        };
        arguments.push(self.site(instruction));
        let name = self.name_of(instruction.results[0]);
        Datum::array(builder, builder.call_int(function, &arguments, name))
    }
}
