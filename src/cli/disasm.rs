//! `disasm`: prints a ModanShogi or twn program as mnemonics.

use anyhow::Result;

use super::arguments::DisasmArguments;
use super::{files, stdio};

pub(super) fn disasm(arguments: &DisasmArguments) -> Result<()> {
    let program = files::load(&arguments.file, &arguments.reading.options())?;
    stdio::print(program.disassemble()?.as_bytes())
}
