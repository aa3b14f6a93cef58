//! Writes an optimised module as IR, bitcode, assembly or an object.

use inkwell::module::{Linkage, Module};
use inkwell::targets::FileType;
use inkwell::values::GlobalValue;

use super::optimize::run_passes;
use super::{Library, Target, internal_error, runtime};
use crate::error::Error;
use crate::options::{BuildOptions, Emit};

/// A compiled module.
pub(crate) struct Object {
    /// The output for each unit. A module that was not cut into units has one file.
    pub files: Vec<Vec<u8>>,
    /// What its code needs beyond the C library.
    pub libraries: Vec<&'static Library>,
}

/// Writes the kind of file that `options` ask for. For an executable this is
/// the program's object alone, which is still to be linked with the runtime's.
pub(crate) fn emit(
    module: &Module,
    target: &Target,
    options: &BuildOptions,
) -> Result<Vec<u8>, Error> {
    match options.emit {
        Emit::Executable => {}
        _ if options.lacks_runtime() => {
            // This drops the declarations that optimising has left unused.
            run_passes(module, target, "globaldce")?;
        }
        _ => include_runtime(module, target)?,
    }
    let file_type = match options.emit {
        Emit::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
        Emit::Bitcode => return Ok(module.write_bitcode_to_memory().as_slice().to_vec()),
        Emit::Assembly => FileType::Assembly,
        Emit::Object | Emit::Executable => FileType::Object,
    };
    let file = target.machine.write_to_memory_buffer(module, file_type);
    Ok(file.map_err(internal_error)?.as_slice().to_vec())
}

/// Links the runtime into the module, and drops whatever the program does not use of it.
fn include_runtime(module: &Module, target: &Target) -> Result<(), Error> {
    let bitcode = runtime::BITCODE.bytes(target.destination);
    module
        .link_in_module(runtime::parse(bitcode, module.get_context()))
        .map_err(internal_error)?;
    let functions = module
        .get_functions()
        .map(|function| function.as_global_value());
    let may_be_private =
        |global: &GlobalValue| !global.is_declaration() && global.get_name() != c"main";
    for global in functions.chain(module.get_globals()).filter(may_be_private) {
        global.set_linkage(Linkage::Internal);
    }
    run_passes(module, target, "globaldce")
}
