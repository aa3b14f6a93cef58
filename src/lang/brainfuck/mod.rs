//! Brainfuck: the common dialect, and Kaguya's as `--strict`.

#[cfg(feature = "native")]
mod codegen;
mod dialect;
mod dump;
mod interp;
mod ir;
mod literal;
mod optimize;
mod syntax;
mod tape;

use std::io::{self, Write};

use self::dialect::Dialect;
use self::ir::Optimized;
use self::syntax::Run;
use super::{Code, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Report, Source};

pub(super) static FRONTEND: Frontend = Frontend {
    name: "brainfuck",
    extensions: &["bf", "b"],
    magic: None,
    load,
    assembler: None,
    format: None,
};

/// A run, and its instruction in the two growing lists that a pass has at once.
const BYTES_PER_RUN: usize = 2 * size_of::<Run>() + 4 * size_of::<ir::Instruction>();

struct Program {
    dialect: Dialect,
    runs: Vec<Run>,
    optimized: Optimized,
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let dialect = Dialect::new(input.options);
    let (source, doubt) = syntax::decode(input)?;
    input.need_memory(syntax::runs(source.text()).count() * BYTES_PER_RUN)?;
    let mut report = Report::new(&source);
    let runs = syntax::parse(&source, dialect, doubt, &mut report);
    let warnings = report.finish()?;
    let optimized = optimize::optimize(&runs, dialect);
    Ok(Loaded {
        source,
        code: Box::new(Program {
            dialect,
            runs,
            optimized,
        }),
        warnings,
    })
}

impl Code for Program {
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop> {
        match host.tracing {
            true => literal::run(&self.runs, self.dialect, host),
            false => interp::run(&self.optimized, self.dialect, host),
        }
        .map(|()| 0)
    }

    #[cfg(feature = "native")]
    fn generate(&self, builder: &crate::backend::Builder) {
        match builder.optimizes() {
            true => codegen::generate(&self.optimized, self.dialect, builder),
            false => codegen::generate(
                &optimize::translate(&self.runs, self.dialect),
                self.dialect,
                builder,
            ),
        }
    }

    #[cfg(feature = "native")]
    fn size(&self) -> usize {
        self.optimized.instructions.len()
    }

    fn dump(&self, _: &Source, out: &mut dyn Write) -> io::Result<()> {
        dump::dump(&self.runs, &self.optimized.instructions, out)
    }
}
