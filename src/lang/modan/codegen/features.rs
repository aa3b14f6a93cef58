//! Turns on the runtime's optional features: the report of `--stats`, and the printing of Floats.
//!
//! The runtime reaches each feature only through a pointer that its `sm_enable_…` function sets.
//! So if a program does not call that function, the linker drops the feature's code.

use super::abi::Call;
use super::stats;
use crate::backend::Builder;
use crate::lang::modan::ir::Ir;
use crate::lang::modan::moves::Operation;
use crate::lang::modan::program::Program;

/// Writes the calls, which must come before the first move. `ir` is `None` at `-O0`.
pub(super) fn enable(builder: &Builder, program: &Program, ir: Option<&Ir>) {
    stats::enable(builder, program, ir);
    // Only `div` makes a Float out of Integers.
    let mut moves = program.moves.iter();
    if moves.any(|mv| mv.operation == Operation::Div) {
        builder.call(Call::EnableFloats, &[]);
    }
}
