//! twn: a stack machine of bytes, as assembly (`.twn`) or bytecode (`.twnd`).
//!
//! The machine has a stack, a call stack and a memory, each with 256 places. Arithmetic
//! saturates at 0 and 255. For example, `PUSH 60 ADDI 5 PUSH 1 SYSCALL` pushes 65 and
//! prints it as `A`.
//!
//! An instruction is an opcode of one byte, and may have an operand of one byte. An
//! *address* is an index into those bytes, unless it is said to be of memory.
//! `docs/twn.md` defines the language, and *the reference* is its original
//! implementation.

mod assembler;
mod bytecode;
#[cfg(feature = "native")]
mod codegen;
mod disassembler;
mod fault;
mod interp;
mod survey;

use std::io::{self, Write};

use self::bytecode::Program;
use super::{Assembler, Code, Converted, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::reason::reason;
use crate::source::{Damage, Diagnostic, Report, Source};

/// The first bytes of a bytecode file.
const MAGIC: &[u8] = b"\0TWN";
const BYTECODE_EXTENSION: &str = "twnd";

pub(super) static FRONTEND: Frontend = Frontend {
    name: "twn",
    extensions: &["twn", BYTECODE_EXTENSION],
    magic: Some(MAGIC),
    memory_per_byte: 32,
    decode,
    load,
    assembler: Some(Assembler {
        output_extension: BYTECODE_EXTENSION,
        assemble,
    }),
    format: None,
    survey: Some(survey::survey),
    #[cfg(feature = "native")]
    libraries: &[],
};

/// A program as read from assembly or from bytecode.
struct Parsed {
    source: Source,
    program: Program,
    warnings: Vec<Diagnostic>,
}

fn decode(input: &Input) -> Result<Source, Error> {
    if input.bytes.starts_with(MAGIC) {
        let message = "twn bytecode has no text; disassemble it";
        return Err(Error::Unsupported(message.into()));
    }
    if input.has_extension(BYTECODE_EXTENSION) {
        return Err(Diagnostic::in_file(input.path, reason!(NotBytecode)).into());
    }
    input.decode(Damage::InComments, assembler::fingerprint)
}

fn read(input: &Input) -> Result<Parsed, Error> {
    if let Some(code) = input.bytes.strip_prefix(MAGIC) {
        return Ok(Parsed {
            source: Source::new(input.path, String::new()),
            program: Program {
                code: code.to_vec(),
                sites: Vec::new(),
            },
            warnings: Vec::new(),
        });
    }
    let source = decode(input)?;
    let mut report = Report::new(&source);
    let program = assembler::assemble(&source, &mut report);
    let warnings = report.finish()?;
    Ok(Parsed {
        source,
        program,
        warnings,
    })
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let parsed = read(input)?;
    Ok(Loaded {
        source: parsed.source,
        code: Box::new(parsed.program),
        warnings: parsed.warnings,
    })
}

fn assemble(input: &Input) -> Result<Converted, Error> {
    let parsed = read(input)?;
    Ok(Converted {
        bytes: [MAGIC, &parsed.program.code].concat(),
        warnings: parsed.warnings,
    })
}

impl Code for Program {
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop> {
        interp::run(self, host)
    }

    #[cfg(feature = "native")]
    fn generate(&self, builder: &crate::backend::Builder) {
        codegen::generate(self, builder);
    }

    #[cfg(feature = "native")]
    fn size(&self) -> usize {
        self.code.len()
    }

    fn dump(&self, _: &Source, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "=== AST ===")?;
        write!(out, "{}", disassembler::disassemble(self))?;
        writeln!(out, "=== ISEQ ===")?;
        for (address, instruction) in self.instructions() {
            writeln!(out, "0x{address:02X}  {instruction}")?;
        }
        Ok(())
    }

    fn disassemble(&self) -> Option<String> {
        Some(disassembler::disassemble(self))
    }
}
