//! ModanShogi: nine registers and a stack, programmed by the moves of a shogi game.
//!
//! Shogi is Japanese chess, on a board of nine columns and nine rows. A *move* is one
//! instruction. Its square names two registers, X and Y, and its piece is the
//! operation. So `▲７六歩`, a pawn to column 7 and row 6, is `add r7 r6`. R1 to R9
//! start as 1 to 9. A value is an *Integer* of any size, or a 64-bit *Float*. Labels
//! are numbers, and a jump goes to the label whose number is in Y. `docs/modanshogi.md`
//! defines the language.
//!
//! A source is in one of two notations, moves (`syntax`) or mnemonics (`asm`). Both are
//! read into a [`Program`], in which `idioms` then finds the array accesses and exact
//! divisions. `interp` runs that program, or `routines`, `passes` and `codegen` compile it.
//! `docs/architecture.md` follows a few programs through those steps.

mod asm;
#[cfg(feature = "native")]
mod blocks;
#[cfg(feature = "native")]
mod codegen;
pub(crate) mod constants;
mod disassemble;
mod dump;
pub(crate) mod flow;
#[cfg(feature = "native")]
mod frame;
#[cfg(feature = "native")]
mod gmp;
pub(crate) mod idioms;
pub(crate) mod interp;
#[cfg(feature = "native")]
mod ir;
pub(crate) mod lint;
mod listing;
pub(crate) mod moves;
mod numbers;
#[cfg(feature = "native")]
mod passes;
pub(crate) mod program;
#[cfg(feature = "native")]
mod routines;
pub(crate) mod syntax;
#[cfg(feature = "native")]
mod thresholds;
mod vocabulary;

use std::io::{self, Write};

use self::program::Program;
use super::{Assembler, Code, Converted, Frontend, Input, Loaded};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Damage, Diagnostic, Report, Source};

pub(crate) static FRONTEND: Frontend = EITHER_NOTATION;

const EITHER_NOTATION: Frontend = Frontend {
    name: "modan",
    extensions: &["modan", MNEMONICS_EXTENSION],
    magic: None,
    // The sources that need the most memory for their size are all labels, or all text
    // to print.
    memory_per_byte: 64,
    decode: |input| Notation::of(input).decode(input),
    load,
    assembler: Some(Assembler {
        output_extension: "modan",
        assemble,
    }),
    format: Some(format),
    survey: Some(|input, source| match Notation::of(input) {
        Notation::Moves => syntax::survey(source, input.options.strict),
        Notation::Mnemonics => asm::survey(source),
    }),
    #[cfg(feature = "native")]
    libraries: &[&gmp::GMP],
};

/// `--lang mdasm`: mnemonics in a file of any name. A `.mdasm` file needs no flag,
/// since [`FRONTEND`] reads it by its extension.
pub(crate) static MNEMONICS: Frontend = Frontend {
    name: MNEMONICS_EXTENSION,
    extensions: &[],
    ..EITHER_NOTATION
};

const MNEMONICS_EXTENSION: &str = "mdasm";

/// Which of its two notations a source is in.
#[derive(Clone, Copy)]
pub(crate) enum Notation {
    Moves,
    Mnemonics,
}

impl Notation {
    pub fn of(input: &Input) -> Self {
        let is_asked_for = input.language().name() == MNEMONICS.name;
        if is_asked_for || input.has_extension(MNEMONICS_EXTENSION) {
            Self::Mnemonics
        } else {
            Self::Moves
        }
    }

    fn decode(self, input: &Input) -> Result<Source, Error> {
        match self {
            Self::Moves => input.decode(Damage::Reject, syntax::fingerprint),
            Self::Mnemonics => input.decode(Damage::InComments, asm::fingerprint),
        }
    }

    pub fn read(self, input: &Input) -> Result<(Source, Program, Vec<Diagnostic>), Error> {
        let source = self.decode(input)?;
        let mut report = Report::new(&source);
        let program = match self {
            Self::Moves => {
                let mut program = syntax::parse(&source, input.options.strict, &mut report);
                idioms::recognise(&mut program);
                program
            }
            Self::Mnemonics => asm::parse(&source, &mut report),
        };
        let warnings = report.finish()?;
        Ok((source, program, warnings))
    }
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let (source, program, warnings) = Notation::of(input).read(input)?;
    Ok(Loaded {
        source,
        code: Box::new(program),
        warnings,
    })
}

fn assemble(input: &Input) -> Result<Converted, Error> {
    let (_, program, warnings) = Notation::Mnemonics.read(input)?;
    Ok(Converted {
        bytes: syntax::write_program(&program).into_bytes(),
        warnings,
    })
}

fn format(input: &Input) -> Result<Converted, Error> {
    let notation = Notation::of(input);
    let (source, _, warnings) = notation.read(input)?;
    let text = match notation {
        Notation::Moves if input.options.strict => source.text().to_owned(),
        Notation::Moves => syntax::respell(source.text()),
        Notation::Mnemonics => {
            // Rewriting would lose the bytes of a comment that are not valid text.
            input.decode(Damage::Reject, asm::fingerprint)?;
            asm::tidy(source.text())
        }
    };
    // Formatting has made the spellings exact, so the warning about them is dropped.
    let still_applies = |warning: &Diagnostic| warning.code() != crate::Code::LooseSpelling;
    Ok(Converted {
        bytes: [source.shebang(), &text].concat().into_bytes(),
        warnings: warnings.into_iter().filter(still_applies).collect(),
    })
}

impl Code for Program {
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop> {
        interp::run(self, host).map(|()| 0)
    }

    #[cfg(feature = "native")]
    fn generate(&self, builder: &crate::backend::Builder) {
        codegen::generate(self, builder);
    }

    #[cfg(feature = "native")]
    fn size(&self) -> usize {
        self.moves.len()
    }

    fn dump(&self, source: &Source, out: &mut dyn Write) -> io::Result<()> {
        dump::dump(self, source, out)
    }

    #[cfg(feature = "native")]
    fn listing_after(&self, pass: &str, source: &Source) -> Result<String, String> {
        passes::listing_after(pass, self, source)
    }

    fn lint(&self, source: &Source, report: &mut Report) {
        lint::lint(self, source, report);
    }

    fn as_modan(&self) -> Option<&Program> {
        Some(self)
    }

    fn disassemble(&self) -> Option<String> {
        Some(disassemble::disassemble(self))
    }
}
