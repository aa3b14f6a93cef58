//! Writes an optimised module as IR, bitcode, assembly or an object.

use inkwell::module::{Linkage, Module};
use inkwell::targets::FileType;
use inkwell::values::GlobalValue;

use super::optimize::run_passes;
use super::{Target, internal_error, runtime};
use crate::error::Error;
use crate::options::Emit;

/// A compiled module.
pub(crate) struct Object {
    /// One, unless it was cut into units.
    pub files: Vec<Vec<u8>>,
    /// Whether the program may meet an Integer that does not fit a machine word.
    pub needs_gmp: bool,
}

/// For an executable this is the program's object alone, still to be linked with the runtime's.
pub(crate) fn emit(module: &Module, target: &Target, kind: Emit) -> Result<Vec<u8>, Error> {
    if kind != Emit::Executable {
        include_runtime(module, target)?;
    }
    let file_type = match kind {
        Emit::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
        Emit::Bitcode => return Ok(module.write_bitcode_to_memory().as_slice().to_vec()),
        Emit::Assembly => FileType::Assembly,
        Emit::Object | Emit::Executable => FileType::Object,
    };
    Ok(target
        .machine
        .write_to_memory_buffer(module, file_type)
        .map_err(internal_error)?
        .as_slice()
        .to_vec())
}

/// Links in the parts of the runtime that the program uses.
fn include_runtime(module: &Module, target: &Target) -> Result<(), Error> {
    let context = module.get_context();
    module
        .link_in_module(runtime::parse(runtime::BITCODE, context))
        .map_err(internal_error)?;
    let functions = module
        .get_functions()
        .map(|function| function.as_global_value());
    let is_private =
        |global: &GlobalValue| !global.is_declaration() && global.get_name() != c"main";
    for global in functions.chain(module.get_globals()).filter(is_private) {
        global.set_linkage(Linkage::Internal);
    }
    run_passes(module, target, "globaldce")
}
