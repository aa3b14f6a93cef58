//! The processor that code is made for.

use std::ffi::{CStr, c_int};
use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::targets::{
    self, CodeModel, InitializationConfig, RelocMode, TargetMachine, TargetTriple,
};

use super::{Destination, internal_error, toolchain};
use crate::error::Error;
use crate::options::{BuildOptions, OptLevel};

pub(crate) struct Target {
    pub(super) destination: Destination,
    pub(super) machine: TargetMachine,
    // `machine` has these two strings too, but inkwell leaks a copy each time it returns one.
    pub(super) cpu: String,
    pub(super) features: String,
}

impl Target {
    pub fn new(options: &BuildOptions) -> Result<Self, Error> {
        let destination = Destination::of(options.target)?;
        initialize_llvm();
        let mut cpu = baseline_cpu(destination).to_owned();
        let mut features = String::new();
        if let Some(name) = &options.cpu {
            toolchain::check_cpu(name, destination)?;
            if name == "native" {
                // A virtual machine's processor may have a name that implies fewer or more
                // features than it has. So pass on its features, and not its name.
                features = TargetMachine::get_host_cpu_features().to_string();
            } else {
                cpu.clone_from(name);
            }
        }
        let level = match options.optimization {
            OptLevel::O0 => OptimizationLevel::None,
            OptLevel::O1 => OptimizationLevel::Less,
            OptLevel::O2 => OptimizationLevel::Default,
            OptLevel::O3 => OptimizationLevel::Aggressive,
        };
        let triple = match destination {
            Destination::Host => TargetMachine::get_default_triple(),
            Destination::Foreign => TargetMachine::normalize_triple(&TargetTriple::create(
                destination.platform().triple(),
            )),
        };
        let machine = targets::Target::from_triple(&triple)
            .map_err(internal_error)?
            .create_target_machine(
                &triple,
                &cpu,
                &features,
                level,
                RelocMode::PIC,
                CodeModel::Default,
            )
            .ok_or_else(|| internal_error("no target machine"))?;
        Ok(Self {
            destination,
            machine,
            cpu,
            features,
        })
    }

    /// The value for LLVM's `tune-cpu`. Code for the *baseline*, the oldest processor of an
    /// architecture, runs on all the others. So it is tuned for processors in general.
    pub(super) fn tuning(&self) -> &'static str {
        if self.cpu == baseline_cpu(self.destination) {
            "generic"
        } else {
            ""
        }
    }
}

fn baseline_cpu(destination: Destination) -> &'static str {
    if destination.is_aarch64() {
        "generic"
    } else {
        "x86-64"
    }
}

/// Registers both architectures at once, because LLVM's list of them must not
/// change while another thread reads it.
fn initialize_llvm() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let components = InitializationConfig {
            asm_parser: false,
            disassembler: false,
            ..Default::default()
        };
        targets::Target::initialize_x86(&components);
        targets::Target::initialize_aarch64(&components);
        copy_short_tails();
    });
}

/// Lets LLVM's tail duplication replace a jump to a block with a copy of the block, if that
/// has up to six instructions. The default is two. Recursive code is mostly such short blocks,
/// and the fewer jumps it takes, the better the processor predicts the remaining ones.
fn copy_short_tails() {
    let arguments = [c"shogimodan", c"-tail-dup-placement-threshold=6"].map(CStr::as_ptr);
    // SAFETY: the strings are static and end in a zero. LLVM's options are
    // global, and this runs before any target machine exists to read them.
    #[allow(unsafe_code)]
    unsafe {
        LLVMParseCommandLineOptions(arguments.len() as c_int, arguments.as_ptr(), c"".as_ptr());
    }
}
