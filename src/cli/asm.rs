//! `asm`.

use anyhow::{Context, Result};

use super::arguments::Asm;
use super::files::{self, Mode};
use super::messages;
use crate::lang::Input;

pub(super) fn asm(arguments: &Asm) -> Result<()> {
    let (file, options) = (&arguments.file, arguments.reading.options());
    let bytes = files::read(file)?;
    let input = Input::new(files::name_of(file), &bytes, &options)?;
    let language = input.language();
    let assembler = language
        .frontend()
        .assembler
        .as_ref()
        .with_context(|| format!("{} has no assembler", language.name()))?;
    let beside_source = || {
        if files::is_standard_stream(file) {
            file.clone()
        } else {
            file.with_extension(assembler.output_extension)
        }
    };
    let output = arguments.output.clone().unwrap_or_else(beside_source);
    files::refuse_to_overwrite(file, &output)?;
    let assembled = (assembler.assemble)(&input)?;
    messages::show(&assembled.warnings);
    files::write(&output, &assembled.bytes, Mode::Data)
}
