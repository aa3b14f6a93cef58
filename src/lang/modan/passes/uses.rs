//! Marks the values that are likely to be wide, and those that are likely to be whole,
//! from how they are used. The guesses of [`arithmetic`](super::arithmetic) follow the marks.

use index_vec::{IndexVec, index_vec};

use crate::lang::modan::ir::{
    BlockId, Instruction, Ir, Opcode, Operator, Spelling, Transfer, Value,
};

pub(super) fn classify(ir: &mut Ir) {
    mark_reduced(ir);
    mark_used_as_whole(ir);
}

/// Marks each sum, difference or product that is *reduced*: it is read only as the dividend of a
/// `mod` or a `floor_div`, or by another reduced calculation. In `(a * b + c) % m`, the product and
/// the sum are. Such a value may well outgrow 64 bits, and giving it 128 is cheap, since the
/// division soon makes it small again. Other values may get the mark too, but nothing asks them.
fn mark_reduced(ir: &mut Ir) {
    let mut has_other_use = index_vec![false; ir.values.len()];
    for id in ir.all_blocks().into_iter().rev() {
        let block = &mut ir.blocks[id];
        for value in block.terminator.values_mut() {
            has_other_use[*value] = true;
        }
        for instruction in block.instructions.iter().rev() {
            // How many of the operands, from the first, this instruction reduces.
            let reduced_operands = match instruction.opcode {
                Opcode::Arithmetic(Operator::Mod | Operator::FloorDiv) => 1,
                Opcode::Arithmetic(Operator::Add | Operator::Sub | Operator::Mul) => {
                    let result = &mut ir.values[instruction.results[0]];
                    result.is_reduced &= !has_other_use[instruction.results[0]];
                    if result.is_reduced { 2 } else { 0 }
                }
                _ => 0,
            };
            for (index, &operand) in instruction.operands.iter().enumerate() {
                ir.values[operand].is_reduced |= index < reduced_operands;
                has_other_use[operand] |= index >= reduced_operands;
            }
        }
    }
}

/// Marks each value that flows into a `mod`, an index or a cell, or that names a label.
/// Fast code guesses that a `div` or a `pop` with this mark gives a whole number. In the
/// Collatz sequence, for example, `n / 2` goes into the next `n % 2`.
fn mark_used_as_whole(ir: &mut Ir) {
    // The mark starts at the `pending` values, and spreads back to each value's `sources`:
    // the values that it is calculated or passed from.
    let mut sources: IndexVec<Value, Vec<Value>> = index_vec![Vec::new(); ir.values.len()];
    let mut add_sources = |targets: &[Value], inputs: &[Value]| {
        for (&target, &input) in targets.iter().zip(inputs) {
            sources[target].push(input);
        }
    };
    let parameters = |block: Option<BlockId>| block.map_or(&[][..], |id| &ir.blocks[id].parameters);
    let mut pending: Vec<Value> = Vec::new();
    for block in ir.all_blocks().into_iter().map(|id| &ir.blocks[id]) {
        for instruction in &block.instructions {
            let Instruction {
                operands, results, ..
            } = instruction;
            match instruction.opcode {
                // A remainder by 1 is there to find a fraction.
                Opcode::Arithmetic(Operator::Mod) if ir.small_constant(operands[1]) == Some(1) => {}
                Opcode::Arithmetic(Operator::Mod | Operator::FloorDiv) => pending.extend(operands),
                Opcode::Load(_) | Opcode::Store(_) => pending.extend(&operands[1..]),
                // The `x` and `y` of `x / y - x / y % 1`. The other spelling of an integer
                // division has `x % y`, which marks them above.
                Opcode::Quotient(Spelling::LessFraction) => pending.extend(&operands[..2]),
                Opcode::Arithmetic(_) => add_sources(&[results[0]; 2], operands),
                // A guard's operand is a label to return to, or the 1 that an intrinsic needs.
                Opcode::Guard => pending.extend(operands),
                Opcode::Narrow(_) => add_sources(results, operands),
                Opcode::Call { callee, .. } => {
                    add_sources(parameters(ir.functions[callee].start), operands);
                    add_sources(results, parameters(ir.functions[callee].end));
                }
                _ => {}
            }
        }
        for edge in &block.terminator.edges {
            add_sources(parameters(Some(edge.target)), &edge.arguments);
        }
        if let Transfer::Switch(_) = block.terminator.kind {
            pending.extend(&block.terminator.operands);
        }
    }
    while let Some(value) = pending.pop() {
        ir.values[value].is_used_as_whole = true;
        pending.append(&mut sources[value]);
    }
}
