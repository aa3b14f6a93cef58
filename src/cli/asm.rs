//! `asm`: turns mnemonics into ModanShogi's moves or twn's bytecode.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use shogimodan::games::{self, Format};
use shogimodan::{Error, Language, LoadOptions, Program};

use super::arguments::AsmArguments;
use super::files::{self, Mode};
use super::{extensions, messages};

pub(super) fn asm(arguments: &AsmArguments) -> Result<()> {
    let file = &arguments.file;
    let options = arguments.reading.options();
    let source = files::read(file)?;
    let language = options
        .language
        .unwrap_or_else(|| Language::detect(file, &source));
    let extension = language
        .assembled_extension()
        .with_context(|| format!("{} has no assembler", language.name()))?;
    let output = match &arguments.output {
        Some(named) => named.clone(),
        None if files::is_standard_stream(file) => file.clone(),
        None => file.with_extension(extension),
    };
    files::refuse_to_overwrite(file, &output)?;
    let assembled = shogimodan::assemble(files::name_of(file), &source, &options)?;
    messages::show(&assembled.warnings);
    if arguments.output.is_none() {
        files::refuse_to_replace_other_work(&output, "asm", |old| {
            let equals_old = |copy: Vec<u8>| copy == old;
            old == assembled.bytes
                || reassemble(&output, old).is_ok_and(equals_old)
                || (language.is_record() && is_written_from_record(old, &assembled.bytes))
        })?;
    }
    files::write(&output, &assembled.bytes, Mode::Data)?;
    extensions::warn_if_misleading(&output, extension);
    Ok(())
}

/// Disassembles a file and assembles the result. That gives back every byte of a file that
/// `asm` wrote. A person's file comes back changed: it loses its comments and suffixes, and
/// `▲５八玉` becomes `▲５五玉`, since that move uses only its first coordinate.
fn reassemble(name: &Path, file: &[u8]) -> Result<Vec<u8>, Error> {
    let program = Program::load(name, file, &LoadOptions::default())?;
    let mut options = LoadOptions::default();
    options.language = Some(program.language());
    let mnemonics = program.disassemble()?;
    Ok(shogimodan::assemble("mnemonics", mnemonics.as_bytes(), &options)?.bytes)
}

/// Whether replacing `old` with `new` would lose none of a person's work: `old` is a game
/// just as we would write it from a game record, and `new` has all its comments.
/// A record's comments become lines that start with `# `.
fn is_written_from_record(old: &[u8], new: &[u8]) -> bool {
    let convert = |name, source: &[u8], format| {
        games::convert(name, source, &LoadOptions::default(), format).map(|game| game.bytes)
    };
    let record = convert("old.modan", old, Format::Kif);
    let Ok(copy) = record.and_then(|record| convert("old.kifu", &record, Format::Modan)) else {
        return false;
    };
    let [old, new, copy] = [old, new, &copy].map(String::from_utf8_lossy);
    let (comments, game): (Vec<_>, Vec<_>) = old.lines().partition(|line| line.starts_with("# "));
    let new_lines: HashSet<&str> = new.lines().collect();
    let words = game.into_iter().flat_map(str::split_whitespace);
    words.eq(copy.split_whitespace()) && comments.iter().all(|line| new_lines.contains(line))
}
