//! Brainfuck: a tape of cells, a pointer into it, and eight commands. `>` and `<` move
//! the pointer. `+` and `-` change the cell, `.` writes it and `,` reads into it.
//! `[...]` repeats while the cell is not zero. So `[->+<]` adds a cell to its
//! neighbour.
//!
//! Cells usually wrap round. A *strict* program, run with `--strict`, follows the rules
//! of the implementation called Kaguya instead, in which they do not.
//! `docs/brainfuck.md` lists the differences.
//!
//! A program goes through these modules:
//!
//! ```text
//! bytes → decode → syntax → tokens → optimize → ir ─┬→ interp
//!                             ↓                     └→ lower ─┬→ quick   (x86-64 code)
//!                          literal                            └→ codegen (LLVM's IR)
//! ```
//!
//! `literal` runs the tokens as they are written, and so defines the language. `lower`
//! allocates registers and lays out loops for both compilers. `optimize/mod.rs` defines
//! the terms that all of these modules use, such as *base pointer*, *counter* and
//! *turn*, and `tape.rs` shows the tape's *range* and *margins*.

#[cfg(feature = "native")]
mod codegen;
mod decode;
mod dialect;
mod dump;
mod interp;
mod io;
mod ir;
mod lint;
mod literal;
#[cfg(feature = "native")]
mod lower;
mod machine;
mod optimize;
#[cfg(feature = "native")]
mod quick;
mod survey;
mod syntax;
mod tape;
#[cfg(test)]
mod testing;
mod vectors;
mod walk;

use std::io::Write;

use self::dialect::{Dialect, Side};
use self::io::Io;
use self::ir::{Instruction, Optimized};
use self::syntax::Token;
use super::{Code, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop, try_reserve};
use crate::reason::reason;
use crate::source::{Report, Source};

pub(super) static FRONTEND: Frontend = Frontend {
    name: "brainfuck",
    extensions: &["bf", "b", "brainfuck"],
    magic: None,
    // Most bytes may be comments, so `load` asks for more once it has counted the commands.
    memory_per_byte: 16,
    decode: |input| Ok(decode::decode(input)?.source),
    load,
    assembler: None,
    format: None,
    survey: Some(survey::survey),
    #[cfg(feature = "native")]
    libraries: &[],
};

/// The memory that the optimiser may need for each token. While a pass runs, a token's
/// instruction may be in two lists, and each list may have grown to twice its length.
const OPTIMIZER_BYTES_PER_TOKEN: usize = 4 * size_of::<Instruction>();

struct Program {
    dialect: Dialect,
    tokens: Vec<Token>,
    optimized: Optimized,
    /// Under `--bang`, the input that follows a `!` in the source.
    embedded_input: Option<Vec<u8>>,
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let dialect = Dialect::new(input.options);
    let decoded = decode::decode(input)?;
    let source = decoded.source;
    let tokens = collect_tokens(&source, input)?;

    let mut report = Report::new(&source);
    syntax::check(&source, &tokens, dialect, &mut report);
    if let Some(site) = decoded.doubtful_bracket {
        report.warning(site.index()..site.index() + 1, reason!(DoubtfulBracket));
    }
    let warnings = report.finish()?;

    // On a tape with ends, each instruction may get a bounds check as well.
    let has_ends = dialect.end(Side::Left).is_some();
    let copies = if has_ends { 2 } else { 1 };
    input.need_memory(copies * tokens.len() * OPTIMIZER_BYTES_PER_TOKEN)?;
    let program = Program {
        dialect,
        optimized: optimize::optimize(&tokens, dialect),
        tokens,
        embedded_input: decoded.embedded_input,
    };
    Ok(Loaded {
        source,
        code: Box::new(program),
        warnings,
    })
}

/// Collects the source's tokens. Their number cannot be estimated beforehand, since
/// most of a file may be comments. So this returns an error if the system refuses
/// memory for the list.
fn collect_tokens(source: &Source, input: &Input) -> Result<Vec<Token>, Error> {
    let mut tokens = Vec::new();
    for token in syntax::tokens(source.text()) {
        if try_reserve(&mut tokens, 1).is_err() {
            input.need_memory(2 * size_of_val(&tokens[..]))?;
        }
        tokens.push(token);
    }
    Ok(tokens)
}

impl Program {
    fn io(&self) -> Io<'_> {
        Io::new(self.dialect, self.embedded_input.as_deref())
    }
}

impl Code for Program {
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop> {
        match self.dialect.cell_bits {
            _ if host.tracing || host.options.show_tape => literal::run(self, host)?,
            8 => interp::run::<u8>(self, host)?,
            16 => interp::run::<u16>(self, host)?,
            32 => interp::run::<u32>(self, host)?,
            _ => interp::run::<u64>(self, host)?,
        }
        Ok(0)
    }

    #[cfg(feature = "native")]
    fn generate(&self, builder: &crate::backend::Builder) {
        if builder.optimizes() {
            codegen::generate_program(self, &self.optimized, builder);
        } else {
            let unoptimized = optimize::translate(&self.tokens, self.dialect);
            codegen::generate_program(self, &unoptimized, builder);
        }
    }

    #[cfg(feature = "native")]
    fn size(&self) -> usize {
        self.optimized.instructions.len()
    }

    #[cfg(feature = "native")]
    fn start_quick_tier(&self) -> Option<super::QuickRun<'_>> {
        quick::start(self)
    }

    fn lint(&self, _: &Source, report: &mut Report) {
        lint::lint(&self.tokens, self.dialect, report);
    }

    fn dump(&self, _: &Source, out: &mut dyn Write) -> std::io::Result<()> {
        dump::dump(&self.tokens, &self.optimized.instructions, out)
    }
}
