//! Writes `load` and `store`. An array is an Integer whose bits are read as *cells* of a fixed
//! width, as `docs/arrays.md` explains.
//!
//! Each access is a call of an inline function in `runtime-c/modan/array.h`, which can deal with
//! any operands. But the width is a constant here, and the tags mostly are too. So once LLVM has
//! inlined the call, a load of a 32-bit cell is one comparison with the array's length and one
//! read.

use inkwell::values::InstructionOpcode::{AShr, Shl};

use super::abi::Call;
use super::datum::Datum;
use super::generator::Generator;
use super::ranged::Ranged;
use crate::backend::Value;
use crate::lang::modan::idioms::CellType;
use crate::lang::modan::ir::Instruction;
use crate::lang::modan::ir::range::Range;

impl<'ctx> Generator<'_, 'ctx> {
    /// The operands are the array and the index.
    pub fn load_cell(
        &self,
        instruction: &Instruction,
        cell: CellType,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let name = self.result_name(instruction);
        let bits = builder.i64(cell.bits.into());
        // An array that is short enough may be an unboxed number, with no memory to read.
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
        // The runtime gives the bare bits of the cell, so extend its sign.
        if cell.is_signed {
            let unused = 64 - i64::from(cell.bits);
            let at_top = builder.binary_const(Shl, word, unused, "");
            word = builder.binary_const(AShr, at_top, unused, name);
        }
        Datum::Whole {
            number: Ranged::new(builder, word, Range::of_cell(cell)),
            is_float: builder.int(1, 0),
        }
    }

    /// The operands are the array, the index and the value. The result is the changed array.
    pub fn store_cell(
        &self,
        instruction: &Instruction,
        cell: CellType,
        operands: &[Datum<'ctx>],
    ) -> Datum<'ctx> {
        let builder = self.builder;
        let bits = Value::from(builder.i64(cell.bits.into()));
        let mut arguments = [operands[0].boxed(), operands[1].boxed()].concat();
        // The passes have made sure that an unboxed value fits the cell. The runtime has to test
        // a boxed value.
        let function = if let Datum::Whole { number, .. } = operands[2] {
            arguments.extend([number.low_word(builder).into(), bits]);
            Call::StoreCell
        } else {
            arguments.extend(operands[2].boxed());
            arguments.extend([bits, builder.int(1, cell.is_signed.into()).into()]);
            Call::StoreValue
        };
        arguments.push(self.site(instruction));
        let name = self.result_name(instruction);
        Datum::array(builder, builder.call_int(function, &arguments, name))
    }
}
