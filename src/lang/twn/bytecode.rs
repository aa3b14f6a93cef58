//! The opcodes, and how to decode an instruction at any address.

use std::fmt;

use crate::source::Offset;

/// The size of the stack, of the call stack and of memory.
pub(super) const CAPACITY: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    Neq,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)] // A plain tag is quicker to dispatch on than a packed one.
pub(super) enum Opcode {
    Syscall,
    Push,
    Pop,
    Dup,
    Swap,
    /// On the top two of the stack.
    Binary(Arithmetic),
    /// On the top of the stack and the operand.
    Immediate(Arithmetic),
    Jz,
    Jmz,
    Store,
    Load,
    StoreI,
    LoadI,
    Call,
    Ret,
    Fin,
}

pub(super) const OPCODES: [(u8, &str, Opcode); 30] = {
    use Arithmetic::*;
    use Opcode::*;
    [
        (0x00, "SYSCALL", Syscall),
        (0x01, "PUSH", Push),
        (0x02, "POP", Pop),
        (0x03, "DUP", Dup),
        (0x04, "SWAP", Swap),
        (0x10, "ADD", Binary(Add)),
        (0x11, "SUB", Binary(Sub)),
        (0x12, "MUL", Binary(Mul)),
        (0x13, "DIV", Binary(Div)),
        (0x14, "MOD", Binary(Mod)),
        (0x15, "ADDI", Immediate(Add)),
        (0x16, "SUBI", Immediate(Sub)),
        (0x17, "MULI", Immediate(Mul)),
        (0x18, "DIVI", Immediate(Div)),
        (0x19, "MODI", Immediate(Mod)),
        (0x1A, "EQ", Binary(Eq)),
        (0x1B, "NEQ", Binary(Neq)),
        (0x1C, "LT", Binary(Lt)),
        (0x1D, "LE", Binary(Le)),
        (0x1E, "GT", Binary(Gt)),
        (0x1F, "GE", Binary(Ge)),
        (0x20, "JZ", Jz),
        (0x21, "JMZ", Jmz),
        (0x30, "STORE", Store),
        (0x31, "LOAD", Load),
        (0x32, "STOREI", StoreI),
        (0x33, "LOADI", LoadI),
        (0x40, "CALL", Call),
        (0x41, "RET", Ret),
        (0xFF, "FIN", Fin),
    ]
};

const BY_BYTE: [Option<Opcode>; 256] = {
    let (mut table, mut index) = ([None; 256], 0);
    while index < OPCODES.len() {
        table[OPCODES[index].0 as usize] = Some(OPCODES[index].2);
        index += 1;
    }
    table
};

impl Opcode {
    pub fn mnemonic(self) -> &'static str {
        OPCODES
            .iter()
            .find(|&&(_, _, opcode)| opcode == self)
            .map_or("", |&(_, mnemonic, _)| mnemonic)
    }

    pub fn jumps(self) -> bool {
        matches!(self, Self::Jz | Self::Jmz | Self::Call)
    }

    pub fn has_operand(self) -> bool {
        self.jumps()
            || matches!(
                self,
                Self::Push | Self::Immediate(_) | Self::StoreI | Self::LoadI
            )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syscall {
    Read,
    Print,
    Dump,
    Exit,
}

impl Syscall {
    /// In the order of their numbers.
    pub const ALL: [Self; 4] = [Self::Read, Self::Print, Self::Dump, Self::Exit];
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Instruction {
    /// The operand is 0 if the opcode has none.
    Whole(Opcode, u8),
    /// The code ends before its operand.
    Truncated(Opcode),
    Unknown(u8),
}

impl Instruction {
    pub fn length(self) -> usize {
        if matches!(self, Self::Whole(opcode, _) if opcode.has_operand()) {
            2
        } else {
            1
        }
    }

    pub fn target(self) -> Option<usize> {
        if let Self::Whole(opcode, operand) = self {
            opcode.jumps().then_some(operand.into())
        } else {
            None
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Whole(opcode, operand) if opcode.has_operand() => {
                write!(formatter, "{} {operand}", opcode.mnemonic())
            }
            Self::Whole(opcode, _) | Self::Truncated(opcode) => {
                formatter.write_str(opcode.mnemonic())
            }
            Self::Unknown(byte) => write!(formatter, "0x{byte:02X}"),
        }
    }
}

pub(super) struct Program {
    pub code: Vec<u8>,
    /// The token that made each byte. Bytecode has none.
    pub sites: Vec<Offset>,
}

impl Program {
    pub fn site(&self, address: usize) -> Option<Offset> {
        self.sites.get(address).copied()
    }

    #[inline]
    pub fn decode(&self, address: usize) -> Instruction {
        match BY_BYTE[usize::from(self.code[address])] {
            None => Instruction::Unknown(self.code[address]),
            Some(opcode) if !opcode.has_operand() => Instruction::Whole(opcode, 0),
            Some(opcode) => self
                .code
                .get(address + 1)
                .map_or(Instruction::Truncated(opcode), |&operand| {
                    Instruction::Whole(opcode, operand)
                }),
        }
    }

    /// Whether an instruction may start at each address. A jump can land in an operand, so they may overlap.
    pub fn reachable(&self) -> Vec<bool> {
        let (mut reachable, mut pending) = (vec![false; self.code.len()], vec![0]);
        while let Some(address) = pending.pop() {
            if reachable
                .get_mut(address)
                .is_some_and(|seen| !std::mem::replace(seen, true))
            {
                let instruction = self.decode(address);
                let goes_on = matches!(instruction, Instruction::Whole(opcode, _) if !matches!(opcode, Opcode::Jmz | Opcode::Ret | Opcode::Fin));
                pending.extend(
                    instruction
                        .target()
                        .into_iter()
                        .chain(goes_on.then_some(address + instruction.length())),
                );
            }
        }
        reachable
    }
}
