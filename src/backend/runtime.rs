//! The C runtime, as `build.rs` compiled it, and the names of its functions.
//! Their signatures come from the prelude's bitcode, so they are written once, in C.

use inkwell::context::AsContextRef;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

macro_rules! embedded {
    ($file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $file))
    };
}

/// Inline functions and declarations: what every module starts from.
pub(super) const PRELUDE: &[u8] = embedded!("prelude.bc");
/// The whole runtime, for outputs that must stand alone.
pub(super) const BITCODE: &[u8] = embedded!("runtime.bc");
/// The whole runtime again, already compiled, so that executables and the JIT never wait for it.
pub(super) const OBJECT: &[u8] = embedded!("runtime.o");
pub(super) const OBJECT_FOR_JIT: &[u8] = embedded!("runtime_for_jit.o");
/// Binds the runtime to a statically linked GMP.
pub(super) const STATIC_GMP_OBJECT: &[u8] = embedded!("gmp_static.o");

/// The function that holds a program, and returns its exit status.
pub(super) const PROGRAM_SYMBOL: &str = "sm_program";

pub(super) fn parse<'ctx>(bitcode: &[u8], context: impl AsContextRef<'ctx>) -> Module<'ctx> {
    let buffer = MemoryBuffer::create_from_memory_range_copy(bitcode, "runtime");
    Module::parse_bitcode_from_buffer(&buffer, context)
        .expect("this version of LLVM wrote the bitcode")
}

pub(crate) trait RuntimeFunction: Copy {
    fn symbol(self) -> &'static str;
}

/// Declares an enum of runtime functions. Each language has one for its own part of the runtime.
macro_rules! runtime_functions {
    ($visibility:vis enum $name:ident { $($variant:ident = $symbol:literal,)* }) => {
        #[derive(Clone, Copy)]
        $visibility enum $name { $($variant,)* }

        impl $crate::backend::RuntimeFunction for $name {
            fn symbol(self) -> &'static str {
                match self { $(Self::$variant => $symbol,)* }
            }
        }
    };
}
pub(crate) use runtime_functions;

runtime_functions! {
    pub(crate) enum Runtime {
        Main = "sm_main",
        Fail = "sm_fail_with",
        Grow = "sm_grow",
        GetByte = "sm_get_byte",
        PutByte = "sm_put_byte",
        PutUtf8 = "sm_put_utf8",
        PutCharacterInline = "sm_put_character",
        PutInteger = "sm_put_integer",
        PutFloat = "sm_put_float",
    }
}
