//! アル中カラカラ, "Karakara": an accumulator machine whose instructions hide in Japanese prose.

#[cfg(feature = "native")]
mod codegen;
mod interp;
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
    load,
    assembler: None,
    format: None,
};

const SHORT_STACK: &str = "まじぇまじぇ needs two values on the stack; push them with かも";

struct Program {
    instructions: Vec<Instruction>,
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let source = input.decode(Damage::Reject, syntax::fingerprint)?;
    input.need_memory(source.text().len() * 4 * size_of::<Instruction>())?;
    let mut report = Report::new(&source);
    let instructions = syntax::parse(&source, input.options.strict, &mut report);
    let warnings = report.finish()?;
    Ok(Loaded {
        source,
        code: Box::new(Program { instructions }),
        warnings,
    })
}

/// What the run of `!` and `?` at the start of `instructions` adds to A, and its length.
fn fold_steps(instructions: &[Instruction]) -> (u8, usize) {
    let amounts = instructions
        .iter()
        .map_while(|instruction| match instruction.op {
            Op::Inc => Some(1),
            Op::Dec => Some(u8::MAX),
            _ => None,
        });
    amounts.fold((0, 0), |(sum, length), amount| {
        (sum.wrapping_add(amount), length + 1)
    })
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
            let (amount, length) = fold_steps(&self.instructions[position..]);
            match length {
                0 => writeln!(out, "{position}: {op:?}")?,
                _ => writeln!(out, "{position}: Add {}", amount as i8)?,
            }
            position += length.max(1);
        }
        Ok(())
    }
}
