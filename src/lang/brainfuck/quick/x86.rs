//! An assembler for the few x86-64 instructions that the quick tier uses. Most methods
//! are named as in Intel's manual, and all take the destination first.
//!
//! An instruction is laid out as follows. The fields in brackets are present only where
//! needed.
//!
//! ```text
//! [0x66] [REX] opcode ModRM [SIB] [displacement] [immediate]
//! ```
//!
//! `0x66` selects 16-bit operands. *REX* selects 64-bit operands, and holds the fourth
//! bit of each register's number. *ModRM* names two operands: first a register, and
//! second a register or an address. An instruction that needs no first operand uses its
//! three bits to extend the opcode. *SIB* describes the addresses that ModRM alone
//! cannot.

/// The general registers, in the order of their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[rustfmt::skip]
pub(super) enum Register {
    Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15,
}

/// The size of an instruction's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    Byte,
    Word,
    Dword,
    Qword,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(Register),
    /// The memory this many bytes past the address in the register.
    Memory(Register, i32),
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

/// One of the first four vector registers, by its number.
#[derive(Clone, Copy)]
pub(super) struct Vector(pub u8);

/// VEX, the prefix of vector instructions, has a field for a third operand. An
/// instruction with only two puts this there.
const UNUSED: Vector = Vector(0);
/// How VEX names the two tables of opcodes that Intel's manual calls `0F` and `0F38`.
const TABLE_0F: u8 = 1;
const TABLE_0F38: u8 = 2;

impl From<Vector> for Operand {
    /// ModRM names a vector register in the same way as the general register with the
    /// same number.
    fn from(vector: Vector) -> Self {
        use Register::{Rax, Rbx, Rcx, Rdx};
        Self::Register([Rax, Rcx, Rdx, Rbx][usize::from(vector.0)])
    }
}

/// The arithmetic instructions. They are all encoded alike, and differ only in this
/// number.
#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    Add = 0,
    And = 4,
    Sub = 5,
    Cmp = 7,
}

/// What a conditional jump tests, by its number in the opcode.
#[derive(Clone, Copy)]
pub(super) enum Condition {
    Overflow = 0x0,
    /// Less, for unsigned numbers.
    Below = 0x2,
    Zero = 0x4,
    NotZero = 0x5,
    Less = 0xC,
    Greater = 0xF,
}

/// A place in the code, which jumps may name before it is known.
#[derive(Clone, Copy)]
pub(super) struct Label(u32);

#[derive(Default)]
pub(super) struct Assembler {
    code: Vec<u8>,
    /// The position of each label that has been bound.
    labels: Vec<Option<u32>>,
    /// The end of each jump whose distance is still to be filled in, and its
    /// target.
    forward_jumps: Vec<(u32, Label)>,
}

impl Assembler {
    pub fn position(&self) -> u32 {
        self.code.len() as u32
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as u32 - 1)
    }

    /// Makes `label` stand for the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.position());
    }

    /// A new label that stands for the next instruction.
    pub fn label_here(&mut self) -> Label {
        let label = self.new_label();
        self.bind(label);
        label
    }

    pub fn finish(mut self) -> Vec<u8> {
        for (end, label) in self.forward_jumps {
            let target = self.labels[label.0 as usize].expect("every label is bound");
            let field = &mut self.code[end as usize - 4..end as usize];
            field.copy_from_slice(&(target - end).to_le_bytes());
        }
        self.code
    }

    /// `mov`, or `movzx` if it fills less than 32 bits of the register.
    pub fn load(&mut self, width: Width, to: Register, from: impl Into<Operand>) {
        match width {
            Width::Byte => self.encode(Width::Byte, &[0x0F, 0xB6], to as u8, from.into()),
            Width::Word => self.encode(Width::Dword, &[0x0F, 0xB7], to as u8, from.into()),
            _ => self.encode(width, &[0x8B], to as u8, from.into()),
        }
    }

    /// `mov`, from a register.
    pub fn store(&mut self, width: Width, to: Operand, from: Register) {
        self.encode_sized(width, 0x88, from as u8, to);
    }

    /// `mov`, of a constant to memory.
    pub fn store_constant(&mut self, width: Width, to: Operand, value: i32) {
        self.encode_sized(width, 0xC6, 0, to);
        self.immediate(width, value);
    }

    /// `mov`, of a constant to a whole register.
    pub fn load_constant(&mut self, to: Register, value: i64) {
        let opcode = 0xB8 + (to as u8 & 7);
        // Writing the low half of a register clears its high half.
        if let Ok(low_half) = u32::try_from(value) {
            self.prefix(Width::Dword, 0, to.into());
            self.code.push(opcode);
            self.code.extend(low_half.to_le_bytes());
        } else {
            self.prefix(Width::Qword, 0, to.into());
            self.code.push(opcode);
            self.code.extend(value.to_le_bytes());
        }
    }

    pub fn lea(&mut self, to: Register, address: Operand) {
        self.encode(Width::Qword, &[0x8D], to as u8, address);
    }

    pub fn arithmetic(
        &mut self,
        operation: Arithmetic,
        width: Width,
        left: impl Into<Operand>,
        right: Register,
    ) {
        self.encode_sized(width, 8 * operation as u8, right as u8, left.into());
    }

    pub fn arithmetic_constant(
        &mut self,
        operation: Arithmetic,
        width: Width,
        left: impl Into<Operand>,
        right: i32,
    ) {
        if width != Width::Byte && i8::try_from(right).is_ok() {
            self.encode(width, &[0x83], operation as u8, left.into());
            self.immediate(Width::Byte, right);
        } else {
            self.encode_sized(width, 0x80, operation as u8, left.into());
            self.immediate(width, right);
        }
    }

    /// `test`, of a register with itself.
    pub fn test(&mut self, width: Width, register: Register) {
        self.encode_sized(width, 0x84, register as u8, register.into());
    }

    /// `cmov`, of 32 bits.
    pub fn move_if(&mut self, condition: Condition, to: Register, from: Register) {
        let opcode = [0x0F, 0x40 + condition as u8];
        self.encode(Width::Dword, &opcode, to as u8, from.into());
    }

    pub fn imul(&mut self, width: Width, left: Register, right: Register) {
        self.encode(width, &[0x0F, 0xAF], left as u8, right.into());
    }

    pub fn imul_constant(&mut self, width: Width, to: Register, left: Register, right: i32) {
        self.encode(width, &[0x69], to as u8, left.into());
        self.immediate(width, right);
    }

    /// The number of the lowest bit that is set.
    pub fn bsf(&mut self, to: Register, bits: Register) {
        self.encode(Width::Dword, &[0x0F, 0xBC], to as u8, bits.into());
    }

    /// The number of the highest bit that is set.
    pub fn bsr(&mut self, to: Register, bits: Register) {
        self.encode(Width::Dword, &[0x0F, 0xBD], to as u8, bits.into());
    }

    /// `vpxor`, of a vector with itself.
    pub fn clear_vector(&mut self, vector: Vector) {
        self.encode_vector(TABLE_0F, 0xEF, vector, vector, vector.into());
    }

    /// `vmovd` and `vpbroadcastd`, which repeat 32 bits all over a vector.
    pub fn broadcast(&mut self, to: Vector, from: Register) {
        self.code.extend([0xC5, 0xF9, 0x6E]);
        self.operands(to.0, from.into());
        self.encode_vector(TABLE_0F38, 0x58, to, UNUSED, to.into());
    }

    pub fn vpand(&mut self, to: Vector, left: Vector, right: Operand) {
        self.encode_vector(TABLE_0F, 0xDB, to, left, right);
    }

    pub fn vpaddb(&mut self, to: Vector, left: Vector, right: Vector) {
        self.encode_vector(TABLE_0F, 0xFC, to, left, right.into());
    }

    pub fn vpcmpeq(&mut self, lane: Width, to: Vector, left: Vector, right: Operand) {
        let (table, opcode) = match lane {
            Width::Byte => (TABLE_0F, 0x74),
            Width::Word => (TABLE_0F, 0x75),
            Width::Dword => (TABLE_0F, 0x76),
            Width::Qword => (TABLE_0F38, 0x29),
        };
        self.encode_vector(table, opcode, to, left, right);
    }

    pub fn vpmovmskb(&mut self, to: Register, from: Vector) {
        self.encode_vector(TABLE_0F, 0xD7, Vector(to as u8), UNUSED, from.into());
    }

    /// `vmovupd`, which stores 32 bytes at any address.
    pub fn store_vector(&mut self, to: Operand, from: Vector) {
        self.encode_vector(TABLE_0F, 0x11, from, UNUSED, to);
    }

    /// Code that has used vectors needs this before any call or return. Otherwise the
    /// older SSE instructions in Rust's code may run slowly.
    pub fn vzeroupper(&mut self) {
        self.code.extend([0xC5, 0xF8, 0x77]);
    }

    /// Pads the code with `nop`s to a multiple of `boundary` bytes.
    pub fn align(&mut self, boundary: usize) {
        // Intel's manual recommends these, of one to eight bytes.
        const NOPS: [&[u8]; 8] = [
            &[0x90],
            &[0x66, 0x90],
            &[0x0F, 0x1F, 0],
            &[0x0F, 0x1F, 0x40, 0],
            &[0x0F, 0x1F, 0x44, 0, 0],
            &[0x66, 0x0F, 0x1F, 0x44, 0, 0],
            &[0x0F, 0x1F, 0x80, 0, 0, 0, 0],
            &[0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0],
        ];
        let end = self.code.len().next_multiple_of(boundary);
        while self.code.len() < end {
            let length = (end - self.code.len()).min(NOPS.len());
            self.code.extend_from_slice(NOPS[length - 1]);
        }
    }

    pub fn push(&mut self, register: Register) {
        self.prefix(Width::Dword, 0, register.into());
        self.code.push(0x50 + (register as u8 & 7));
    }

    pub fn pop(&mut self, register: Register) {
        self.prefix(Width::Dword, 0, register.into());
        self.code.push(0x58 + (register as u8 & 7));
    }

    pub fn jump(&mut self, target: Label) {
        self.code.push(0xE9);
        self.distance_to(target);
    }

    /// A short jump backwards takes two bytes and not six. Such a jump ends every tight
    /// loop, whose speed depends on its length in bytes.
    pub fn jump_if(&mut self, condition: Condition, target: Label) {
        let short_end = i64::from(self.position()) + 2;
        if let Some(position) = self.labels[target.0 as usize]
            && let Ok(distance) = i8::try_from(i64::from(position) - short_end)
        {
            self.code.extend([0x70 + condition as u8, distance as u8]);
        } else {
            self.code.extend([0x0F, 0x80 + condition as u8]);
            self.distance_to(target);
        }
    }

    pub fn jump_to_address(&mut self, address: Register) {
        self.encode(Width::Dword, &[0xFF], 4, address.into());
    }

    pub fn call(&mut self, target: Label) {
        self.code.push(0xE8);
        self.distance_to(target);
    }

    pub fn call_address(&mut self, address: Register) {
        self.encode(Width::Dword, &[0xFF], 2, address.into());
    }

    pub fn ret(&mut self) {
        self.code.push(0xC3);
    }

    /// Emits the last four bytes of a jump or a call: the distance from the end of that
    /// instruction to `target`. If `target` is not bound yet, `finish` fills them in.
    fn distance_to(&mut self, target: Label) {
        let end = self.position() + 4;
        let position = self.labels[target.0 as usize].unwrap_or_else(|| {
            self.forward_jumps.push((end, target));
            end
        });
        self.code.extend(position.wrapping_sub(end).to_le_bytes());
    }

    /// Encodes an instruction whose opcode is `for_bytes` for byte operands, and
    /// `for_bytes + 1` for any other width.
    fn encode_sized(&mut self, width: Width, for_bytes: u8, first: u8, second: Operand) {
        let opcode = for_bytes + u8::from(width != Width::Byte);
        self.encode(width, &[opcode], first, second);
    }

    /// Encodes an instruction up to its immediate. `first` is a register's number, or
    /// an extension of the opcode.
    #[inline]
    fn encode(&mut self, width: Width, opcode: &[u8], first: u8, second: Operand) {
        self.prefix(width, first, second);
        self.code.extend_from_slice(opcode);
        self.operands(first, second);
    }

    /// Encodes an AVX2 instruction on 32 bytes, which has a *VEX* prefix in place of
    /// `0x66` and REX. This function can name only the first eight registers of each
    /// kind.
    fn encode_vector(
        &mut self,
        table: u8,
        opcode: u8,
        first: Vector,
        second: Vector,
        third: Operand,
    ) {
        const FULL_WIDTH_INTEGERS: u8 = 0b101;
        let last_of_prefix = (!second.0 & 0xF) << 3 | FULL_WIDTH_INTEGERS;
        self.code
            .extend([0xC4, 0xE0 | table, last_of_prefix, opcode]);
        self.operands(first.0, third);
    }

    fn prefix(&mut self, width: Width, first: u8, second: Operand) {
        if width == Width::Word {
            self.code.push(0x66);
        }
        let (Operand::Register(register) | Operand::Memory(register, _)) = second;
        let is_wide = u8::from(width == Width::Qword);
        let rex = (is_wide << 3) | (first >> 3 << 2) | (register as u8 >> 3);
        // Without REX, the byte registers 4 to 7 would be `ah`, `ch`, `dh` and
        // `bh`.
        let names_high_byte = width == Width::Byte
            && (first >= 4 || matches!(second, Operand::Register(byte) if byte as u8 >= 4));
        if rex != 0 || names_high_byte {
            self.code.push(0x40 | rex);
        }
    }

    /// Emits ModRM, and for an address also the SIB byte and the displacement.
    fn operands(&mut self, first: u8, second: Operand) {
        let (Operand::Register(register) | Operand::Memory(register, _)) = second;
        let numbers = ((first & 7) << 3) | (register as u8 & 7);
        let Operand::Memory(_, displacement) = second else {
            return self.code.push(0b11 << 6 | numbers);
        };
        let (mode, width) = match i8::try_from(displacement) {
            Ok(_) => (0b01, Width::Byte),
            Err(_) => (0b10, Width::Dword),
        };
        self.code.push(mode << 6 | numbers);
        // In ModRM, the number of `rsp` and `r12` means that a SIB byte follows. The
        // SIB byte 0x24 then names that same register, with no index.
        if matches!(register, Register::Rsp | Register::R12) {
            self.code.push(0x24);
        }
        self.immediate(width, displacement);
    }

    /// Emits a constant. A 64-bit instruction has only 32 bits of it, which the
    /// processor sign-extends.
    fn immediate(&mut self, width: Width, value: i32) {
        match width {
            Width::Byte => self.code.push(value as u8),
            Width::Word => self.code.extend((value as u16).to_le_bytes()),
            Width::Dword | Width::Qword => self.code.extend(value.to_le_bytes()),
        }
    }
}
