//! The formats of game records, as languages that every command can load.

use super::charset::Charset;
use super::convert::convert;
use super::load::GameFile;
use super::survey::survey;
use crate::error::Error;
use crate::games::shogi::{Format, Standard};
use crate::lang::{Assembler, Converted, Frontend, Input, Loaded};
use crate::reason::reason;
use crate::source::{Diagnostic, Report};

pub(crate) static KIF: Frontend = frontend(Format::Kif);
pub(crate) static KI2: Frontend = frontend(Format::Ki2);
pub(crate) static CSA: Frontend = frontend(Format::Csa);
pub(crate) static USI: Frontend = frontend(Format::Usi);
pub(crate) static JKF: Frontend = frontend(Format::Jkf);

const fn frontend(format: Format) -> Frontend {
    Frontend {
        name: format.name(),
        extensions: format.extensions(),
        magic: None,
        // In USI, five bytes become a move as written, as played, and as an instruction.
        memory_per_byte: 64,
        decode: |input| Ok(GameFile::open(input)?.source),
        load,
        assembler: Some(Assembler {
            output_extension: "modan",
            assemble: |input| convert(input, None, Charset::Utf8),
        }),
        format: Some(refuse_to_format),
        survey: Some(survey),
        // ModanShogi's own front end lists them.
        #[cfg(feature = "native")]
        libraries: &[],
    }
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let file = GameFile::open(input)?;
    let replayed = file.replay(Standard::Followable)?.whole()?;
    let mut report = Report::new(&file.source);
    let program = replayed.program(&mut report);
    if replayed.game.moves.is_empty() && replayed.warnings.is_empty() {
        report.warning(0..0, reason!(EmptyRecord));
    }
    let mut warnings = report.finish()?;
    warnings.extend(replayed.warnings);
    warnings.sort_by_key(Diagnostic::position);
    Ok(Loaded {
        source: file.source,
        code: Box::new(program),
        warnings,
    })
}

fn refuse_to_format(input: &Input) -> Result<Converted, Error> {
    Err(Diagnostic::in_file(input.path, reason!(RecordNotFormatted)).into())
}
