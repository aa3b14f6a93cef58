//! A thin builder over inkwell, so that a language's codegen reads like its
//! semantics. This file has the module and its functions; the others have
//! instructions by kind.

mod arithmetic;
mod calls;
mod control;
mod debugging;
mod memory;

use std::cell::RefCell;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::builder::BuilderError;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum};

pub(crate) use inkwell::basic_block::BasicBlock as Block;
pub(crate) use inkwell::values::{
    BasicValueEnum as Value, FloatValue as Float, FunctionValue as Function, IntValue as Int,
    PhiValue as Phi, PointerValue as Pointer,
};

use super::debug_info::DebugInfo;
use super::{Library, Runtime, Target, internal_error, runtime};
use crate::error::Error;
use crate::options::{BuildOptions, OptLevel};
use crate::reason::native::Templates;
use crate::source::{Offset, Position, Severity, Source};

/// What generated code may do about a program that recurses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recursion {
    /// Use native calls. If they go too deep, move their frames to the program's stack and go on.
    Native,
    /// Use native calls, but end the run if they go too deep. `auto` then compiles
    /// the program again, as `Flat`.
    Shallow,
    /// Use no native calls.
    Flat,
}

pub(crate) struct Builder<'ctx> {
    context: &'ctx Context,
    // These two refer to the module, so they are dropped before it.
    debug_info: Option<DebugInfo<'ctx>>,
    inner: inkwell::builder::Builder<'ctx>,
    module: Module<'ctx>,
    source: &'ctx Source,
    options: &'ctx BuildOptions,
    target: &'ctx Target,
    pub recursion: Recursion,
    libraries: RefCell<Vec<&'static Library>>,
    /// Why no code could be generated.
    refusal: RefCell<Option<String>>,
}

/// inkwell fails only when it is misused, which no source program can cause.
#[track_caller]
fn built<T>(result: Result<T, BuilderError>) -> T {
    result.expect("codegen uses the builder correctly")
}

/// Whether a function is the program's own, and not one of the prelude's. Each function of the
/// prelude either has no body, or has been marked `alwaysinline`.
pub(super) fn is_generated(function: Function) -> bool {
    let inline = function.get_enum_attribute(
        AttributeLoc::Function,
        Attribute::get_named_enum_kind_id("alwaysinline"),
    );
    function.count_basic_blocks() > 0 && inline.is_none()
}

impl<'ctx> Builder<'ctx> {
    pub fn new(
        context: &'ctx Context,
        target: &'ctx Target,
        source: &'ctx Source,
        options: &'ctx BuildOptions,
    ) -> Self {
        let module = runtime::parse(runtime::PRELUDE.bytes(target.destination), context);
        module.set_name("program");
        module.set_source_file_name(&source.name());
        let debug_info = options
            .debug_info
            .then(|| DebugInfo::new(&module, source, options.optimization));
        let inner = context.create_builder();
        let builder = Self {
            context,
            debug_info,
            inner,
            module,
            source,
            options,
            target,
            recursion: Recursion::Native,
            libraries: RefCell::default(),
            refusal: RefCell::default(),
        };
        builder.make_prelude_disposable();
        builder
    }

    /// Makes the prelude's functions inline, and all that the prelude defines private. LLVM
    /// then drops whatever the program does not use.
    fn make_prelude_disposable(&self) {
        for function in self
            .module
            .get_functions()
            .filter(|function| function.count_basic_blocks() > 0)
        {
            function.set_linkage(Linkage::Internal);
            self.add_attribute(function, "alwaysinline");
            self.aim_at_target(function);
        }
        for list in ["sm_declarations", "sm_layouts"] {
            let list = self.module.get_global(list).expect("prelude.c has it");
            list.set_linkage(Linkage::Internal);
        }
    }

    fn add_main(&self, program: Function<'ctx>) {
        let main = self
            .module
            .add_function("main", self.int_type(32).fn_type(&[], false), None);
        self.aim_at_target(main);
        self.skip_optimizing(main);
        self.inner.unset_current_debug_location();
        self.position_at_end(self.context.append_basic_block(main, "start"));
        let settings = self.settings();
        let status = self.call_int(
            Runtime::Main,
            &[self.address_of(program).into(), settings.into()],
            "status",
        );
        self.ret(status);
    }

    /// Adds `main` if this is a whole program, and checks the module with
    /// LLVM's verifier.
    pub fn finish(self) -> Result<Module<'ctx>, Error> {
        if let Some(problem) = self.refusal.take() {
            return Err(Error::Toolchain(problem));
        }
        if let Some(program) = self.module.get_function(runtime::PROGRAM_SYMBOL) {
            self.add_main(program);
        }
        let Self {
            debug_info, module, ..
        } = self;
        drop(debug_info);
        module.verify().map_err(internal_error)?;
        Ok(module)
    }

    /// The `sm_settings` that `main` gives the runtime. The fields are in the order of
    /// `runtime-c/runtime.h`.
    fn settings(&self) -> Pointer<'ctx> {
        let options = self.options;
        let file = self.source.name();
        let format = options.message_format;
        let (nanoseconds, message) = match options.time_limit {
            Some(limit) => {
                let reason = Error::TimeLimit(limit).reason();
                let line = format.line(Severity::Error, Some(&file), None, &reason);
                // The runtime takes 0 to mean that there is no limit.
                let nanoseconds = limit.as_nanos().clamp(1, u64::MAX.into()) as u64;
                (nanoseconds, line + "\n")
            }
            None => (0, String::new()),
        };
        let mut templates = Templates::new(format, &file);
        if options.lacks_runtime() {
            // Only the runtime reads the messages, and they would bury a short program's IR.
            templates.errors.clear();
        }
        let number = |value: u64| self.i64(value as i64).into();
        let fields = [
            self.string("at_position", &templates.at_position).into(),
            self.string("in_file", &templates.in_file).into(),
            self.string("errors", &templates.errors).into(),
            number(options.max_memory),
            number(options.max_output.unwrap_or(u64::MAX)),
            number(nanoseconds),
            self.string("time_limit_message", &message).into(),
            number(options.parent_process.unwrap_or(0).into()),
            number(options.unbuffered_input.into()),
        ];
        self.constant("settings", self.runtime_struct("sm_settings", &fields))
    }

    pub fn optimizes(&self) -> bool {
        self.options.optimization != OptLevel::O0
    }

    /// The changes to a language's thresholds that a test or a benchmark has asked for.
    pub fn tuning(&self) -> &str {
        &self.options.tuning
    }

    /// Makes the compilation fail with this message.
    pub fn refuse(&self, problem: String) {
        self.refusal.replace(Some(problem));
    }

    pub fn keeps_stats(&self) -> bool {
        self.options.stats
    }

    pub fn file_name(&self) -> String {
        self.source.name()
    }

    /// Says that the program may call into a library. Call this once for each library.
    pub fn require(&self, library: &'static Library) {
        self.libraries.borrow_mut().push(library);
    }

    pub fn required_libraries(&self) -> Vec<&'static Library> {
        self.libraries.borrow().clone()
    }

    /// Begins the function that runs the program. It takes nothing, and returns
    /// the exit status as an `i32`.
    pub fn start_program(&self) {
        self.start_function(runtime::PROGRAM_SYMBOL, Some(self.int_type(32).into()), &[])
            .set_linkage(Linkage::External);
    }

    /// Begins a private function with named parameters, and goes to its first
    /// block.
    pub fn start_function(
        &self,
        name: &str,
        result: Option<BasicTypeEnum<'ctx>>,
        parameters: &[(&str, BasicTypeEnum<'ctx>)],
    ) -> Function<'ctx> {
        let function = self.declare_function(name, result, parameters);
        self.begin_function(function);
        function
    }

    /// Adds a private function, which can be called before it is begun.
    pub fn declare_function(
        &self,
        name: &str,
        result: Option<BasicTypeEnum<'ctx>>,
        parameters: &[(&str, BasicTypeEnum<'ctx>)],
    ) -> Function<'ctx> {
        let types: Vec<BasicMetadataTypeEnum> =
            parameters.iter().map(|&(_, kind)| kind.into()).collect();
        let signature = match result {
            Some(result) => result.fn_type(&types, false),
            None => self.context.void_type().fn_type(&types, false),
        };
        let function = self
            .module
            .add_function(name, signature, Some(Linkage::Internal));
        function
            .get_param_iter()
            .zip(parameters)
            .for_each(|(parameter, (name, _))| parameter.set_name(name));
        self.add_attribute(function, "nounwind");
        // A large program is cut into functions to keep LLVM fast (see `parts.rs`), and
        // inlining would join them again.
        self.add_attribute(function, "noinline");
        self.aim_at_target(function);
        function
    }

    pub fn begin_function(&self, function: Function<'ctx>) {
        if let Some(debug_info) = &self.debug_info {
            debug_info.describe_function(function, &function.get_name().to_string_lossy(), None);
        }
        self.position_at_end(self.context.append_basic_block(function, "start"));
        self.set_location(None);
    }

    /// Spends the least possible compile time on a function that hardly runs.
    pub fn skip_optimizing(&self, function: Function<'ctx>) {
        self.add_attribute(function, "noinline");
        self.add_attribute(function, "optnone");
    }

    /// Sets the processor that a function is compiled for. Every function gets the very same
    /// attributes, since LLVM takes milliseconds to set up for each different combination.
    fn aim_at_target(&self, function: Function<'ctx>) {
        function.remove_string_attribute(AttributeLoc::Function, "min-legal-vector-width");
        for (key, value) in [
            ("target-cpu", self.target.cpu.as_str()),
            ("target-features", &self.target.features),
            ("tune-cpu", self.target.tuning()),
        ] {
            function.remove_string_attribute(AttributeLoc::Function, key);
            if !value.is_empty() {
                function.add_attribute(
                    AttributeLoc::Function,
                    self.context.create_string_attribute(key, value),
                );
            }
        }
    }

    fn add_attribute(&self, function: Function<'ctx>, name: &str) {
        let attribute = self
            .context
            .create_enum_attribute(Attribute::get_named_enum_kind_id(name), 0);
        function.add_attribute(AttributeLoc::Function, attribute);
    }

    fn current_function(&self) -> Function<'ctx> {
        self.current_block()
            .get_parent()
            .expect("blocks belong to functions")
    }

    pub fn position(&self, offset: Offset) -> Position {
        self.source.position(offset)
    }

    /// A place in the source, as the runtime takes it: an `sm_site`.
    pub fn site(&self, offset: impl Into<Option<Offset>>) -> Value<'ctx> {
        let position = offset.into().map(|offset| self.position(offset));
        let packed = position.map_or(0, |at| i64::from(at.line) << 32 | i64::from(at.column));
        self.i64(packed).into()
    }

    /// Attributes the instructions that follow to a place in the source, or to
    /// none, for a debugger.
    pub fn set_location(&self, offset: impl Into<Option<Offset>>) {
        if let Some(debug_info) = &self.debug_info {
            let position = offset.into().map(|offset| self.position(offset));
            self.inner.set_current_debug_location(debug_info.location(
                self.context,
                self.current_function(),
                position,
            ));
        }
    }
}
