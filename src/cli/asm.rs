//! `asm`.

use anyhow::{Context, Result};
use shogimodan::Language;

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
    files::write(&output, &assembled.bytes, Mode::Data)?;
    extensions::warn_if_misleading(&output, extension);
    Ok(())
}
