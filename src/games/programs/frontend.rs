//! The four formats of game records, as languages that every command can load.

use super::convert::{Charset, convert};
use super::load::GameFile;
use crate::error::Error;
use crate::games::shogi::{Format, Standard};
use crate::lang::{Assembler, Converted, Frontend, Input, Loaded};
use crate::source::Diagnostic;

pub(crate) static KIF: Frontend = frontend(Format::Kif);
pub(crate) static KI2: Frontend = frontend(Format::Ki2);
pub(crate) static CSA: Frontend = frontend(Format::Csa);
pub(crate) static USI: Frontend = frontend(Format::Usi);

const fn frontend(format: Format) -> Frontend {
    Frontend {
        name: format.name(),
        extensions: format.extensions(),
        magic: None,
        decode: |input| Ok(GameFile::open(input)?.source),
        load,
        assembler: Some(Assembler {
            output_extension: "modan",
            assemble: |input| convert(input, None, Charset::Utf8),
        }),
        format: Some(refuse_to_format),
        // ModanShogi's own front end lists them.
        #[cfg(feature = "native")]
        libraries: &[],
    }
}

fn load(input: &Input) -> Result<Loaded, Error> {
    let file = GameFile::open(input)?;
    let replayed = file.replay(Standard::Followable)?;
    Ok(Loaded {
        source: file.source,
        code: Box::new(replayed.program),
        warnings: replayed.warnings,
    })
}

fn refuse_to_format(input: &Input) -> Result<Converted, Error> {
    let message = "this is a record for shogi software, which `fmt` does not rewrite";
    let help = "`shogimodan convert` writes it as ModanShogi, or in another format";
    Err(Diagnostic::in_file(input.path, message, help).into())
}

/// The name of the format that a text seems to be in, and a line that shows it.
pub(crate) fn sign_of_record(text: &str) -> Option<(&'static str, &str)> {
    // KI2 comes after KIF, because it is known by the header that they share.
    let formats = [Format::Kif, Format::Csa, Format::Usi, Format::Ki2];
    formats.into_iter().find_map(|format| {
        let mut lines = text.lines().map(str::trim);
        Some((format.name(), lines.find(|line| format.recognizes(line))?))
    })
}
