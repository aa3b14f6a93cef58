//! The opcodes, and how to decode an instruction at any address.

use std::fmt;

use crate::source::Offset;

/// The size of the stack, of the call stack and of memory.
pub(super) const CAPACITY: usize = 256;

/// What an instruction does. A name that ends in `I`, for "immediate", has an operand
/// in place of the first value that the form without the `I` pops: `ADDI 5` is
/// `PUSH 5 ADD`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opcode {
    Syscall,
    Push,
    Pop,
    Dup,
    Swap,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    AddI,
    SubI,
    MulI,
    DivI,
    ModI,
    Eq,
    Neq,
    Lt,
    Le,
    Gt,
    Ge,
    /// Jumps if a popped value is zero.
    Jz,
    /// Jumps always, despite the `Z` in its name.
    Jmz,
    Store,
    Load,
    StoreI,
    LoadI,
    Call,
    Ret,
    Fin,
}

/// Each opcode with its byte and its mnemonic, in the order of the enum.
const OPCODES: [(Opcode, u8, &str); 30] = [
    (Opcode::Syscall, 0x00, "SYSCALL"),
    (Opcode::Push, 0x01, "PUSH"),
    (Opcode::Pop, 0x02, "POP"),
    (Opcode::Dup, 0x03, "DUP"),
    (Opcode::Swap, 0x04, "SWAP"),
    (Opcode::Add, 0x10, "ADD"),
    (Opcode::Sub, 0x11, "SUB"),
    (Opcode::Mul, 0x12, "MUL"),
    (Opcode::Div, 0x13, "DIV"),
    (Opcode::Mod, 0x14, "MOD"),
    (Opcode::AddI, 0x15, "ADDI"),
    (Opcode::SubI, 0x16, "SUBI"),
    (Opcode::MulI, 0x17, "MULI"),
    (Opcode::DivI, 0x18, "DIVI"),
    (Opcode::ModI, 0x19, "MODI"),
    (Opcode::Eq, 0x1A, "EQ"),
    (Opcode::Neq, 0x1B, "NEQ"),
    (Opcode::Lt, 0x1C, "LT"),
    (Opcode::Le, 0x1D, "LE"),
    (Opcode::Gt, 0x1E, "GT"),
    (Opcode::Ge, 0x1F, "GE"),
    (Opcode::Jz, 0x20, "JZ"),
    (Opcode::Jmz, 0x21, "JMZ"),
    (Opcode::Store, 0x30, "STORE"),
    (Opcode::Load, 0x31, "LOAD"),
    (Opcode::StoreI, 0x32, "STOREI"),
    (Opcode::LoadI, 0x33, "LOADI"),
    (Opcode::Call, 0x40, "CALL"),
    (Opcode::Ret, 0x41, "RET"),
    (Opcode::Fin, 0xFF, "FIN"),
];

const BY_BYTE: [Option<Opcode>; 256] = {
    let mut table = [None; 256];
    let mut index = 0;
    while index < OPCODES.len() {
        let (opcode, byte, _) = OPCODES[index];
        table[byte as usize] = Some(opcode);
        index += 1;
    }
    table
};

impl Opcode {
    pub fn all() -> impl Iterator<Item = Self> {
        OPCODES.iter().map(|&(opcode, _, _)| opcode)
    }

    fn from_byte(byte: u8) -> Option<Self> {
        BY_BYTE[usize::from(byte)]
    }

    pub fn byte(self) -> u8 {
        OPCODES[self as usize].1
    }

    pub fn mnemonic(self) -> &'static str {
        OPCODES[self as usize].2
    }

    /// Whether the operand is an address in the code.
    pub fn has_target(self) -> bool {
        matches!(self, Self::Jz | Self::Jmz | Self::Call)
    }

    pub fn has_operand(self) -> bool {
        use Opcode::*;
        self.has_target()
            || matches!(
                self,
                Push | AddI | SubI | MulI | DivI | ModI | StoreI | LoadI
            )
    }

    /// The instruction's length in bytes, including its operand.
    pub fn length(self) -> usize {
        if self.has_operand() { 2 } else { 1 }
    }

    /// Whether control can reach the next instruction, either directly or when a call
    /// returns.
    fn falls_through(self) -> bool {
        !matches!(self, Self::Jmz | Self::Ret | Self::Fin)
    }
}

/// The system calls, by the number that `SYSCALL` pops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SystemCall {
    Read = 0,
    Print = 1,
    Dump = 2,
    Exit = 3,
}

impl SystemCall {
    const ALL: [Self; 4] = [Self::Read, Self::Print, Self::Dump, Self::Exit];

    pub fn numbered(number: u8) -> Option<Self> {
        Self::ALL.get(usize::from(number)).copied()
    }

    /// The calls that a `SYSCALL` may make: the one with this number if the number is
    /// known at compile time, and otherwise all four.
    #[cfg(feature = "native")]
    pub fn possible(known_number: Option<u8>) -> impl Iterator<Item = Self> {
        let fits = move |&call: &Self| known_number.is_none_or(|number| number == call as u8);
        Self::ALL.into_iter().filter(fits)
    }
}

/// What the bytes at an address mean. Bytes that are no valid instruction are an error
/// only if they are executed.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    /// An opcode and its operand, which is 0 if the opcode takes none.
    Whole(Opcode, u8),
    /// The code ends before the operand.
    Truncated(Opcode),
    Unknown(u8),
}

impl Instruction {
    /// The instruction's length in bytes.
    pub fn length(self) -> usize {
        match self {
            Self::Whole(opcode, _) => opcode.length(),
            _ => 1,
        }
    }

    /// The address that the instruction may jump to.
    pub fn target(self) -> Option<usize> {
        match self {
            Self::Whole(opcode, operand) if opcode.has_target() => Some(operand.into()),
            _ => None,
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

#[derive(Default)]
pub(super) struct Program {
    pub code: Vec<u8>,
    /// For each byte of the code, where its token is in the source. Empty for a
    /// bytecode file.
    pub sites: Vec<Offset>,
}

impl Program {
    pub fn site(&self, address: usize) -> Option<Offset> {
        self.sites.get(address).copied()
    }

    pub fn decode(&self, address: usize) -> Instruction {
        let byte = self.code[address];
        let Some(opcode) = Opcode::from_byte(byte) else {
            return Instruction::Unknown(byte);
        };
        if !opcode.has_operand() {
            return Instruction::Whole(opcode, 0);
        }
        match self.code.get(address + 1) {
            Some(&operand) => Instruction::Whole(opcode, operand),
            None => Instruction::Truncated(opcode),
        }
    }

    /// Whether an instruction may start at each address. A jump can land on an
    /// operand, so two instructions may overlap.
    pub fn reachable(&self) -> Vec<bool> {
        let mut reachable = vec![false; self.code.len()];
        let mut worklist = vec![0];
        while let Some(address) = worklist.pop() {
            if address >= self.code.len() || reachable[address] {
                continue;
            }
            reachable[address] = true;
            let instruction = self.decode(address);
            worklist.extend(instruction.target());
            if let Instruction::Whole(opcode, _) = instruction
                && opcode.falls_through()
            {
                worklist.push(address + instruction.length());
            }
        }
        reachable
    }

    /// The reachable instructions, each with its address, in order.
    pub fn instructions(&self) -> impl Iterator<Item = (usize, Instruction)> {
        let reachable = self.reachable();
        (0..self.code.len())
            .filter(move |&address| reachable[address])
            .map(|address| (address, self.decode(address)))
    }
}
