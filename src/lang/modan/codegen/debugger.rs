//! Lets gdb show a program in the terms of its source, at `-O0` with `-g`. It is all done with
//! debug information and ordinary functions, because gdb runs a program's own script only if the
//! user has allowed that.
//!
//! - `print total`: each register and each alias is a global variable.
//! - `print cells`: the name of an array shows its first cells.
//! - `break factorial`: gdb can break at a function by name, but not at a place
//!   inside a function. So each named label calls an empty function of that name.
//! - `call show_stack()`: `runtime-c/modan/debugger.c` does the work.

use super::abi::{Call, DEBUG_WORDS, WORDS_PER_DEBUG_REGISTER, WORDS_PER_VALUE};
use crate::backend::{Builder, Member, Pointer};
use crate::lang::modan::listing::LabelName;
use crate::lang::modan::moves::Register;
use crate::lang::modan::program::Program;

/// The fields of an `sm_debug_register` that the debugger shows. `integer` and `real` are the
/// same word, and `type` says which field has the value.
const MEMBERS: [Member; 4] = [
    Member::Choice {
        name: "type",
        word: 0,
        choices: &["Integer", "Float", "BigInteger", "Array"],
    },
    Member::Integer {
        name: "integer",
        word: 1,
        words: 1,
    },
    Member::Float {
        name: "real",
        word: 1,
    },
    Member::Integer {
        name: "big",
        word: WORDS_PER_VALUE as u64,
        words: DEBUG_WORDS as u64,
    },
];

/// The address of a register's `sm_debug_register`. That struct starts with the value, so this
/// is the address of an `sm_value` too.
pub(super) fn address_of<'ctx>(builder: &Builder<'ctx>, register: Register) -> Pointer<'ctx> {
    let registers = builder.runtime_global("sm_debug_registers");
    builder.offset(64, registers, WORDS_PER_DEBUG_REGISTER * register as i64)
}

/// Writes what runs before the first move.
pub(super) fn start(builder: &Builder, program: &Program) {
    builder.call(Call::DebugStart, &[]);

    // An array's name is an alias too, but it is to show the cells and not the register.
    let own_names = Register::ALL.map(|register| (register.name(), register));
    let arrays = &program.listing.arrays;
    let aliases = program.listing.aliases.iter();
    let aliases = aliases.filter(|(name, _)| arrays.iter().all(|array| array.name != *name));
    let aliases = aliases.map(|(name, register)| (name.as_str(), *register));
    let names = own_names.into_iter().chain(aliases);
    let records = names.map(|(name, register)| (name, address_of(builder, register)));
    builder.describe_records(records, &MEMBERS);
    for array in arrays {
        let register = address_of(builder, array.register);
        let bits = builder.i64(array.cell.bits.into());
        let is_signed = builder.i64(array.cell.is_signed.into());
        let arguments = [register.into(), bits.into(), is_signed.into()];
        builder.call(Call::DebugDeclareArray, &arguments);
        let cells = builder.offset(64, register, WORDS_PER_VALUE + DEBUG_WORDS);
        builder.describe_words(&array.name, cells, DEBUG_WORDS, array.cell.is_signed);
    }

    for (name, call) in [
        ("show_stack", Call::ShowStack),
        ("show_registers", Call::ShowRegisters),
    ] {
        let command = builder.debugger_function(name, None, || builder.call(call, &[]));
        // Only the debugger calls the function, so keep the linker from dropping it.
        builder.hold("command", builder.address_of(command));
    }
}

/// Calls the empty function of each named label before move number `at`. The calls belong to no
/// line of the source, so gdb's `next` does not stop at them.
pub(super) fn pass_labels(builder: &Builder, program: &Program, at: usize) {
    for label in program.labels_at(at) {
        if let Some(LabelName::Written(name)) = program.label_name(label) {
            let function = builder.debugger_function(name, Some(label.site), || {});
            builder.call_function(function, &[], "");
        }
    }
}
