//! Cuts a large module into units that are optimised and compiled on several threads at once.
//! How it is cut depends on the module alone, so the output is the same on any machine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use inkwell::GlobalVisibility;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::GlobalValue;

use super::builder::is_generated;
use super::optimize::run_passes;
use super::{Function, LLVM_STACK_BYTES, Target, runtime};
use crate::error::Error;
use crate::options::BuildOptions;

/// In LLVM instructions. Each unit reads the whole module again, so there are few.
const SMALLEST_UNIT: usize = 4000;
const MOST_UNITS: usize = 4;

pub(crate) struct Units {
    bitcode: Vec<u8>,
    /// The unit of each generated function, in the module's order.
    owners: Vec<usize>,
    pub count: usize,
}

impl Units {
    /// `None` if the module is too small to be worth cutting.
    pub fn cut(module: &Module) -> Option<Self> {
        let length = |function: Function| {
            function
                .get_basic_block_iter()
                .flat_map(|b| b.get_instructions())
                .count()
        };
        let sizes: Vec<usize> = generated_functions(module).map(length).collect();
        let count = (sizes.iter().sum::<usize>() / SMALLEST_UNIT).min(MOST_UNITS);
        if count < 2 {
            return None;
        }
        let mut loads = vec![0; count];
        let assign = |&size: &usize| {
            let lightest = (0..count).min_by_key(|&unit| loads[unit]).unwrap_or(0);
            loads[lightest] += size;
            lightest
        };
        let owners = sizes.iter().map(assign).collect();
        generated_functions(module)
            .map(Function::as_global_value)
            .chain(variables(module))
            .for_each(share);
        Some(Self {
            bitcode: module.write_bitcode_to_memory().as_slice().to_vec(),
            owners,
            count,
        })
    }

    /// What `compile` makes of each unit, in order. It leaves `spared_cores` to other work.
    pub fn compile_each(
        &self,
        spared_cores: usize,
        options: &BuildOptions,
        compile: impl Fn(&Module, &Target) -> Result<Vec<u8>, Error> + Sync,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let compile_unit = |unit: usize| {
            let (context, target) = (Context::create(), Target::new(options)?);
            compile(&self.extract(unit, &context, &target)?, &target)
        };
        let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let work = || {
            while let Some(unit) =
                Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&unit| unit < self.count)
            {
                let result = compile_unit(unit);
                results
                    .lock()
                    .expect("no worker panics")
                    .push((unit, result));
            }
        };
        thread::scope(|scope| {
            let cores = thread::available_parallelism()
                .map_or(1, usize::from)
                .saturating_sub(spared_cores);
            for _ in 1..cores.min(self.count) {
                // If no thread can be had, this one does all the work.
                _ = thread::Builder::new()
                    .stack_size(LLVM_STACK_BYTES)
                    .spawn_scoped(scope, work);
            }
            work();
        });
        let mut results = results.into_inner().expect("no worker panics");
        results.sort_by_key(|&(unit, _)| unit);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// The module, with what other units define left as declarations. The first unit has the variables.
    fn extract<'ctx>(
        &self,
        unit: usize,
        context: &'ctx Context,
        target: &Target,
    ) -> Result<Module<'ctx>, Error> {
        let module = runtime::parse(&self.bitcode, context);
        let functions = generated_functions(&module)
            .map(Function::as_global_value)
            .zip(self.owners.iter().copied());
        for (global, _) in functions
            .chain(variables(&module).map(|v| (v, 0)))
            .filter(|&(_, owner)| owner != unit)
        {
            global.set_linkage(Linkage::AvailableExternally);
        }
        run_passes(&module, target, "elim-avail-extern")?;
        Ok(module)
    }
}

fn generated_functions<'ctx>(module: &Module<'ctx>) -> impl Iterator<Item = Function<'ctx>> {
    module
        .get_functions()
        .filter(|&function| is_generated(function))
}

/// Constants need no sharing: each unit keeps a copy of those that it uses.
fn variables<'ctx>(module: &Module<'ctx>) -> impl Iterator<Item = GlobalValue<'ctx>> {
    module
        .get_globals()
        .filter(|global| !global.is_declaration() && !global.is_constant())
}

/// Makes a private symbol visible to the other units, under a name that nothing in C can have.
fn share(global: GlobalValue) {
    if global.get_linkage() == Linkage::Internal {
        global.set_name(&format!("{}.shared", global.get_name().to_string_lossy()));
        global.set_linkage(Linkage::External);
        global.set_visibility(GlobalVisibility::Hidden);
    }
}
