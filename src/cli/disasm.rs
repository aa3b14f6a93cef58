//! `disasm`.

use anyhow::{Context, Result};

use super::arguments::Disasm;
use super::{files, stdio};

pub(super) fn disasm(arguments: &Disasm) -> Result<()> {
    let program = files::load(&arguments.file, &arguments.reading.options())?;
    let language = program.language().name();
    let text =
        program.loaded.code.disassemble().with_context(|| {
            format!("{language} has no mnemonics; --debug shows its instructions")
        })?;
    stdio::print(text.as_bytes())
}
