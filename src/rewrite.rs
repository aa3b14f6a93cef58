//! Turns one source file into another: assembling, formatting and decoding.

use std::path::Path;

use crate::error::Error;
use crate::lang::{Converted, Converter, Input, LoadOptions};
use crate::reason::reason;
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, printable_path};

/// Assembles ModanShogi's mnemonics into moves, or twn's into bytecode.
///
/// ```
/// let assembled = shogimodan::assemble("a.mdasm", b"mul r7 r6", &Default::default())?;
/// assert_eq!(assembled.bytes, "▲７六銀\n".as_bytes());
/// # Ok::<(), shogimodan::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rejected`] for an invalid source or a result that is too long to
/// load, and [`Error::Unsupported`] for another language.
pub fn assemble(
    name: impl AsRef<Path>,
    source: &[u8],
    options: &LoadOptions,
) -> Result<Converted, Error> {
    let input = Input::new(name.as_ref(), source, options)?;
    match &input.language().frontend().assembler {
        Some(assembler) => rewrite(&input, assembler.assemble),
        None => Err(lacks("assembler", &input)),
    }
}

/// Rewrites ModanShogi in its exact spelling and UTF-8, and keeps its comments. Here the square
/// `76` gets a full-width digit and a kanji, and the comment 好手, "good move", stays.
///
/// ```
/// let formatted = shogimodan::format("a.modan", "▲76歩 好手".as_bytes(), &Default::default())?;
/// assert_eq!(formatted.bytes, "▲７六歩 好手".as_bytes());
/// # Ok::<(), shogimodan::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rejected`] for an invalid source or a result that is too long to
/// load, and [`Error::Unsupported`] for another language.
pub fn format(
    name: impl AsRef<Path>,
    source: &[u8],
    options: &LoadOptions,
) -> Result<Converted, Error> {
    let input = Input::new(name.as_ref(), source, options)?;
    match input.language().frontend().format {
        Some(format) => rewrite(&input, format),
        None => Err(lacks("formatter", &input)),
    }
}

/// The text of a source, in the encoding that loading it would find, and with
/// `\n` for each line end. It need not be a valid program.
///
/// ```
/// let shift_jis = b"\x81\xA3\x82\x56\x98\x5A\x95\xE0";
/// assert_eq!(shogimodan::decode("a.modan", shift_jis, &Default::default())?, "▲７六歩");
/// # Ok::<(), shogimodan::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rejected`] if the bytes are not text, and [`Error::Unsupported`] if
/// they are bytecode.
pub fn decode(
    name: impl AsRef<Path>,
    source: &[u8],
    options: &LoadOptions,
) -> Result<String, Error> {
    let input = Input::new(name.as_ref(), source, options)?;
    let source = (input.language().frontend().decode)(&input)?;
    Ok([source.shebang(), source.text()].concat())
}

fn rewrite(input: &Input, converter: Converter) -> Result<Converted, Error> {
    let mut converted = converter(input)?;
    if converted.bytes.len() > MAX_SOURCE_BYTES {
        return Err(too_long(input).into());
    }
    converted.warnings.splice(..0, input.warning());
    Ok(converted)
}

/// Converting a text to UTF-8 can triple its size. `fmt` must not replace a source that we
/// can read with a result that is too large for us to read.
fn too_long(input: &Input) -> Diagnostic {
    Diagnostic::in_file(input.path, reason!(ResultTooLarge, MAX_SOURCE_BYTES >> 20))
}

fn lacks(tool: &str, input: &Input) -> Error {
    let file = printable_path(input.path);
    let language = input.language().name();
    Error::Unsupported(format!("{file} is {language}, which has no {tool}"))
}
