//! twn: a stack machine of bytes, as assembly (`.twn`) or bytecode (`.twnd`).

mod assembler;
mod bytecode;
#[cfg(feature = "native")]
mod codegen;
#[cfg(feature = "native")]
mod depths;
mod disassembler;
mod fault;
mod interp;

use std::io::{self, Write};

use self::bytecode::Program;
use super::{Assembler, Code, Converted, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Damage, Diagnostic, Report, Source};

const MAGIC: &[u8] = b"\0TWN";
const BYTECODE_EXTENSION: &str = "twnd";

pub(super) static FRONTEND: Frontend = Frontend {
    name: "twn",
    extensions: &["twn", BYTECODE_EXTENSION],
    magic: Some(MAGIC),
    load,
    assembler: Some(Assembler {
        output_extension: BYTECODE_EXTENSION,
        assemble,
    }),
    format: None,
};

fn read(input: &Input) -> Result<(Source, Program, Vec<Diagnostic>), Error> {
    input.need_memory(input.bytes.len() * 32)?;
    if let Some(code) = input.bytes.strip_prefix(MAGIC) {
        return Ok((
            Source::new(input.path, String::new()),
            Program {
                code: code.to_vec(),
                sites: Vec::new(),
            },
            Vec::new(),
        ));
    }
    if input.has_extension(BYTECODE_EXTENSION) {
        let message = "this is not twn bytecode: it does not start with the bytes 00 54 57 4E";
        return Err(Diagnostic::in_file(
            input.path,
            message,
            "make it with `shogimodan asm`; assembly goes in a .twn file",
        )
        .into());
    }
    let source = input.decode(Damage::Reject, assembler::fingerprint)?;
    let mut report = Report::new(&source);
    let program = assembler::assemble(&source, &mut report);
    let warnings = report.finish()?;
    Ok((source, program, warnings))
}

fn load(input: &Input) -> Result<Loaded, Error> {
    read(input).map(|(source, program, warnings)| Loaded {
        source,
        code: Box::new(program),
        warnings,
    })
}

fn assemble(input: &Input) -> Result<Converted, Error> {
    read(input).map(|(_, program, warnings)| Converted {
        bytes: [MAGIC, &program.code].concat(),
        warnings,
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
        write!(
            out,
            "=== AST ===\n{}=== ISEQ ===\n",
            disassembler::disassemble(self)
        )?;
        let reachable = self.reachable();
        (0..self.code.len())
            .filter(|&at| reachable[at])
            .try_for_each(|at| writeln!(out, "0x{at:02X}  {}", self.decode(at)))
    }

    fn disassemble(&self) -> Option<String> {
        Some(disassembler::disassemble(self))
    }
}
