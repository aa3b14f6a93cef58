//! Cuts a large module into *units* that are optimised and compiled on several
//! threads at once.
//!
//! A unit is a set of whole functions, and becomes one object file. (Cutting up a single
//! function is the job of [`parts`](super::parts).) An LLVM context serves only one thread, so
//! each unit parses its own copy of the whole module, and drops the bodies of the functions
//! that belong to other units. The cut depends on nothing but the module, and not on the number
//! of cores, so the output is the same on any machine.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use inkwell::GlobalVisibility;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::GlobalValue;

use super::builder::is_generated;
use super::optimize::run_passes;
use super::thread::{STACK_BYTES, address_space_is_limited};
use super::{Function, Target, runtime};
use crate::error::Error;
use crate::options::BuildOptions;

/// A module gets one unit for every `SMALLEST_UNIT` LLVM instructions, up to `MOST_UNITS`.
const SMALLEST_UNIT: usize = 4000;
/// Each unit parses the whole module again, so many units would waste time.
const MOST_UNITS: usize = 4;

pub(crate) struct Units {
    bitcode: Vec<u8>,
    /// The unit of each generated function, in the module's order.
    owners: Vec<usize>,
    pub count: usize,
}

impl Units {
    /// `None` if the module is too small to be worth cutting, or is for a debugger.
    pub fn cut(module: &Module) -> Option<Self> {
        // Unit 0 gets all the variables, and a debugger would not find them from the others.
        if module.get_flag("Debug Info Version").is_some() {
            return None;
        }
        let sizes: Vec<usize> = generated_functions(module).map(instruction_count).collect();
        let count = (sizes.iter().sum::<usize>() / SMALLEST_UNIT).min(MOST_UNITS);
        if count < 2 {
            return None;
        }
        let owners = spread_evenly(&sizes, count);
        for function in generated_functions(module) {
            share(function.as_global_value());
        }
        variables(module).for_each(share);
        Some(Self {
            bitcode: module.write_bitcode_to_memory().as_slice().to_vec(),
            owners,
            count,
        })
    }

    /// Calls `compile` on each unit, and returns the results in order. It uses a thread for
    /// each core, except for `spared_cores`.
    pub fn compile_each(
        &self,
        spared_cores: usize,
        options: &BuildOptions,
        compile: impl Fn(&Module, &Target) -> Result<Vec<u8>, Error> + Sync,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let compile_unit = |unit: usize| {
            let context = Context::create();
            let target = Target::new(options)?;
            let module = self.extract(unit, &context, &target)?;
            compile(&module, &target)
        };
        let results: Vec<OnceLock<_>> = (0..self.count).map(|_| OnceLock::new()).collect();
        let next_unit = AtomicUsize::new(0);
        let work = || loop {
            let unit = next_unit.fetch_add(1, Ordering::Relaxed);
            let Some(result) = results.get(unit) else {
                break;
            };
            result.get_or_init(|| compile_unit(unit));
        };
        thread::scope(|scope| {
            for _ in 1..usable_cores(spared_cores).min(self.count) {
                // If no thread can be had, this one does all the work.
                _ = thread::Builder::new()
                    .stack_size(STACK_BYTES)
                    .spawn_scoped(scope, work);
            }
            work();
        });
        results
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect()
    }

    /// The module, with what other units define left as declarations. Unit 0 defines all the
    /// global variables.
    fn extract<'ctx>(
        &self,
        unit: usize,
        context: &'ctx Context,
        target: &Target,
    ) -> Result<Module<'ctx>, Error> {
        let module = runtime::parse(&self.bitcode, context);
        // This linkage says that a definition is elsewhere, and the pass drops it.
        let disown = |global: GlobalValue| global.set_linkage(Linkage::AvailableExternally);
        for (function, &owner) in generated_functions(&module).zip(&self.owners) {
            if owner != unit {
                disown(function.as_global_value());
            }
        }
        if unit != 0 {
            variables(&module).for_each(disown);
        }
        run_passes(&module, target, "elim-avail-extern")?;
        Ok(module)
    }
}

fn instruction_count(function: Function) -> usize {
    let blocks = function.get_basic_block_iter();
    blocks.map(|block| block.get_instructions().count()).sum()
}

/// Chooses a unit for each function, given the functions' sizes. Each function in turn goes to the
/// unit that is smallest so far.
fn spread_evenly(sizes: &[usize], units: usize) -> Vec<usize> {
    let mut loads = vec![0; units];
    let mut owners = Vec::new();
    for size in sizes {
        let lightest = (0..units).min_by_key(|&unit| loads[unit]).unwrap_or(0);
        loads[lightest] += size;
        owners.push(lightest);
    }
    owners
}

fn usable_cores(spared: usize) -> usize {
    // Our estimate of LLVM's memory allows for one thread only.
    if address_space_is_limited() {
        return 1;
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    cores.saturating_sub(spared)
}

fn generated_functions<'ctx>(module: &Module<'ctx>) -> impl Iterator<Item = Function<'ctx>> {
    module
        .get_functions()
        .filter(|&function| is_generated(function))
}

/// The module's variables, which the units must share. Constants need no sharing:
/// each unit keeps a copy of those that it uses.
fn variables<'ctx>(module: &Module<'ctx>) -> impl Iterator<Item = GlobalValue<'ctx>> {
    module
        .get_globals()
        .filter(|global| !global.is_declaration() && !global.is_constant())
}

/// Makes a private symbol visible to the other units, under a name that nothing
/// in C can have.
fn share(global: GlobalValue) {
    if global.get_linkage() == Linkage::Internal {
        global.set_name(&format!("{}.shared", global.get_name().to_string_lossy()));
        global.set_linkage(Linkage::External);
        global.set_visibility(GlobalVisibility::Hidden);
    }
}
