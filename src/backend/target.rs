//! The processor that code is made for. It is always of the architecture that we run on.

use std::sync::Once;

use inkwell::OptimizationLevel;
use inkwell::targets::{self, CodeModel, InitializationConfig, RelocMode, TargetMachine};

use super::{internal_error, toolchain};
use crate::error::Error;
use crate::options::{BuildOptions, OptLevel};

const BASELINE_CPU: &str = if cfg!(target_arch = "x86_64") {
    "x86-64"
} else {
    "generic"
};

pub(crate) struct Target {
    pub(super) machine: TargetMachine,
}

impl Target {
    pub fn new(options: &BuildOptions) -> Result<Self, Error> {
        initialize_llvm();
        let (cpu, features) = match options.cpu.as_deref() {
            None => (BASELINE_CPU.into(), String::new()),
            // A virtual machine's processor may have a name that implies less, or more, than it has.
            Some("native") => (
                BASELINE_CPU.into(),
                TargetMachine::get_host_cpu_features().to_string(),
            ),
            Some(name) => (
                toolchain::check_cpu(name).map_err(Error::Toolchain)?,
                String::new(),
            ),
        };
        let level = match options.optimization {
            OptLevel::O0 => OptimizationLevel::None,
            OptLevel::O1 => OptimizationLevel::Less,
            OptLevel::O2 => OptimizationLevel::Default,
            OptLevel::O3 => OptimizationLevel::Aggressive,
        };
        let triple = TargetMachine::get_default_triple();
        let target = targets::Target::from_triple(&triple).map_err(internal_error)?;
        let machine = target.create_target_machine(
            &triple,
            &cpu,
            &features,
            level,
            RelocMode::PIC,
            CodeModel::Default,
        );
        Ok(Self {
            machine: machine.ok_or_else(|| internal_error("no target machine"))?,
        })
    }

    /// The baseline processor is a very old one, and code should not be tuned for it.
    pub(super) fn tuning(&self) -> &'static str {
        if self.machine.get_cpu().to_string() == BASELINE_CPU {
            "generic"
        } else {
            ""
        }
    }
}

fn initialize_llvm() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let parts = InitializationConfig {
            asm_parser: false,
            disassembler: false,
            ..Default::default()
        };
        #[cfg(target_arch = "x86_64")]
        targets::Target::initialize_x86(&parts);
        #[cfg(target_arch = "aarch64")]
        targets::Target::initialize_aarch64(&parts);
    });
}
