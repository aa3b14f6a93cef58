//! Bytecode to assembly that assembles to the same bytes, data and overlapping instructions included.

use std::collections::BTreeSet;

use super::bytecode::{Instruction, Program};

pub(super) fn disassemble(program: &Program) -> String {
    let (reachable, length) = (program.reachable(), program.code.len());
    let targets = (0..length)
        .filter(|&address| reachable[address])
        .filter_map(|address| program.decode(address).target());
    let labelled: BTreeSet<usize> = targets.filter(|&target| target <= length).collect();
    let label = |address: usize| {
        labelled
            .contains(&address)
            .then(|| format!("L{address:02X}"))
    };
    let definition = |address: usize| label(address).map(|name| name + ":\n").unwrap_or_default();

    let (mut text, mut address) = (String::new(), 0);
    while address < length {
        let instruction = if reachable[address] {
            program.decode(address)
        } else {
            Instruction::Unknown(program.code[address])
        };
        let line = match instruction {
            Instruction::Whole(opcode, operand) if opcode.has_operand() => {
                let operand = instruction
                    .target()
                    .and_then(label)
                    .unwrap_or_else(|| operand.to_string());
                // A token is a byte wherever it stands, so a label can come between an opcode and its operand.
                match label(address + 1) {
                    Some(inside) => format!("{}\n{inside}:\n    {operand}", opcode.mnemonic()),
                    None => format!("{} {operand}", opcode.mnemonic()),
                }
            }
            _ => instruction.to_string(),
        };
        text += &format!("{}    {line}\n", definition(address));
        address += instruction.length();
    }
    text + &definition(length)
}
