//! Turns bytecode into source that assembles to the same bytes, even where those are
//! data or where instructions overlap. Bytes that no run can reach are written as
//! numbers.

use std::collections::BTreeMap;

use super::bytecode::{Instruction, Program};

/// The name of the label at each address that a jump leads to.
type Labels = BTreeMap<usize, String>;

pub(super) fn disassemble(program: &Program) -> String {
    let labels = name_targets(program);
    let reachable = program.reachable();
    let mut text = String::new();
    let mut address = 0;
    loop {
        if let Some(name) = labels.get(&address) {
            text += &format!("{name}:\n");
        }
        let instruction = match reachable.get(address) {
            Some(true) => program.decode(address),
            Some(false) => Instruction::Unknown(program.code[address]),
            None => return text,
        };
        text += &format!("    {}\n", write(instruction, address, &labels));
        address += instruction.length();
    }
}

/// Names each address that a jump leads to. A label can stand at the end of the code
/// but not beyond it, so a jump that goes further keeps its number.
fn name_targets(program: &Program) -> Labels {
    program
        .instructions()
        .filter_map(|(_, instruction)| instruction.target())
        .filter(|&target| target <= program.code.len())
        .map(|target| (target, format!("L{target:02X}")))
        .collect()
}

fn write(instruction: Instruction, address: usize, labels: &Labels) -> String {
    let (mnemonic, operand) = match instruction {
        Instruction::Whole(opcode, operand) if opcode.has_operand() => (opcode.mnemonic(), operand),
        _ => return instruction.to_string(),
    };
    let operand = match instruction.target().and_then(|target| labels.get(&target)) {
        Some(name) => name.clone(),
        None => operand.to_string(),
    };
    // A jump may land on the operand. The label then stands between the mnemonic and
    // the operand.
    match labels.get(&(address + 1)) {
        Some(name) => format!("{mnemonic}\n{name}:\n    {operand}"),
        None => format!("{mnemonic} {operand}"),
    }
}
