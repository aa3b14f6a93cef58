//! アル中カラカラ, "Karakara": an accumulator machine whose instructions hide in Japanese prose.
//!
//! The machine has one byte, the accumulator A, with a stack of bytes, a flag and a
//! jump table. For example, `アル中！！！ ｂ` clears A, adds 1 three times, and prints
//! the 3 that results.
//!
//! Labels are made at run time. Executing a label enters its position in the table
//! under the value of A, and a jump looks A up there. A *position* is an index into the
//! program's instructions. `docs/karakara.md` defines the language, and *the reference*
//! is its author's interpreter.

#[cfg(feature = "native")]
mod codegen;
mod interp;
mod survey;
mod syntax;

use std::io::{self, Write};

use self::syntax::{Instruction, Op};
use super::{Code, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Damage, Report, Source};

pub(super) static FRONTEND: Frontend = Frontend {
    name: "karakara",
    extensions: &["bsm"],
    magic: None,
    memory_per_byte: 32,
    decode,
    load,
    assembler: None,
    format: None,
    survey: Some(survey::survey),
    #[cfg(feature = "native")]
    libraries: &[],
};

struct Program {
    instructions: Vec<Instruction>,
}

fn decode(input: &Input) -> Result<Source, Error> {
    input.decode(Damage::Reject, syntax::fingerprint)
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let source = decode(input)?;
    let mut report = Report::new(&source);
    let instructions = syntax::parse(&source, input.options.strict, &mut report);
    let warnings = report.finish()?;
    Ok(Loaded {
        source,
        code: Box::new(Program { instructions }),
        warnings,
    })
}

/// A run of `!` and `?`, which add and subtract 1. The interpreter and compiled code
/// execute the run as one addition.
#[derive(Clone, Copy, Default)]
struct Addition {
    /// What the run adds to the accumulator, modulo 256.
    amount: u8,
    /// The number of instructions in the run.
    length: u32,
}

impl Addition {
    /// The run of `!` and `?` at the start of `instructions`, if there is one.
    fn at_start_of(instructions: &[Instruction]) -> Option<Self> {
        let mut sum = Self::default();
        for instruction in instructions {
            sum.amount = match instruction.op {
                Op::Inc => sum.amount.wrapping_add(1),
                Op::Dec => sum.amount.wrapping_sub(1),
                _ => break,
            };
            sum.length += 1;
        }
        (sum.length > 0).then_some(sum)
    }
}

impl Code for Program {
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop> {
        interp::run(&self.instructions, host).map(|()| 0)
    }

    #[cfg(feature = "native")]
    fn generate(&self, builder: &crate::backend::Builder) {
        codegen::generate(&self.instructions, builder);
    }

    #[cfg(feature = "native")]
    fn size(&self) -> usize {
        self.instructions.len()
    }

    fn dump(&self, source: &Source, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "=== AST ===")?;
        for Instruction { op, site } in &self.instructions {
            writeln!(out, "{:>8}  {op:?}", source.position(*site).to_string())?;
        }
        writeln!(out, "=== ISEQ ===")?;
        let mut position = 0;
        while let Some(Instruction { op, .. }) = self.instructions.get(position) {
            if let Some(addition) = Addition::at_start_of(&self.instructions[position..]) {
                writeln!(out, "{position}: Add {}", addition.amount as i8)?;
                position += addition.length as usize;
            } else {
                writeln!(out, "{position}: {op:?}")?;
                position += 1;
            }
        }
        Ok(())
    }
}
