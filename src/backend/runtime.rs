//! The C runtime as `build.rs` compiled it, and the boundary between it and Rust.
//!
//! The C headers alone define that boundary, and Rust follows them in two ways:
//!
//! - Generated code takes each function's signature and each struct's fields
//!   from the prelude's bitcode. The builder refuses a call or a struct with the
//!   wrong number of values, and LLVM's verifier refuses wrong types.
//! - Where Rust has to repeat a constant, a size or an offset, [`agrees_with_c`]
//!   stands beside it, and a test has clang check the two against each other.

use inkwell::context::AsContextRef;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;

use super::Destination;

/// A file that `build.rs` made for each destination.
pub(crate) struct Embedded {
    pub host: &'static [u8],
    pub foreign: &'static [u8],
}

impl Embedded {
    pub fn bytes(&self, destination: Destination) -> &'static [u8] {
        match destination {
            Destination::Host => self.host,
            Destination::Foreign => self.foreign,
        }
    }
}

macro_rules! embedded {
    ($file:literal) => {
        $crate::backend::Embedded {
            host: include_bytes!(concat!(env!("OUT_DIR"), "/host/", $file)),
            foreign: include_bytes!(concat!(env!("OUT_DIR"), "/foreign/", $file)),
        }
    };
}
pub(crate) use embedded;

/// Inline functions and declarations: what every module starts from.
pub(super) static PRELUDE: Embedded = embedded!("prelude.bc");
/// The whole runtime, for outputs that must stand alone.
pub(super) static BITCODE: Embedded = embedded!("runtime.bc");
/// The whole runtime as an object file, so that building an executable need not compile it.
pub(super) static OBJECT: Embedded = embedded!("runtime.o");
/// The object file with few sections, and not one for each function. The JIT links that faster.
pub(super) const OBJECT_FOR_JIT: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/host/runtime_for_jit.o"));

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

/// Declares an enum of runtime functions, and a test that the prelude has them
/// all. Each language has such an enum for its own runtime functions.
macro_rules! runtime_functions {
    ($visibility:vis enum $name:ident { $($variant:ident = $symbol:literal,)* }) => {
        #[derive(Clone, Copy)]
        $visibility enum $name { $($variant,)* }

        impl $crate::backend::RuntimeFunction for $name {
            fn symbol(self) -> &'static str {
                match self { $(Self::$variant => $symbol,)* }
            }
        }

        #[test]
        fn the_prelude_has_these_functions() {
            $crate::backend::boundary::assert_declared(&[$($symbol),*]);
        }
    };
}
pub(crate) use runtime_functions;

/// Declares a test that each C expression, read at the end of `runtime.c`, has
/// the value that Rust gives it:
///
/// ```text
/// agrees_with_c! {
///     "SM_OUTPUT" => OUTPUT_STREAM,
///     "offsetof(sm_host, read)" => offset_of!(RawHost, read),
/// }
/// ```
macro_rules! agrees_with_c {
    ($($c:expr => $rust:expr,)*) => {
        #[test]
        fn agrees_with_c() {
            let complaints = $crate::backend::boundary::disagreements(&[$(($c, $rust as i64)),*]);
            assert!(complaints.is_empty(), "{complaints}");
        }
    };
}
pub(crate) use agrees_with_c;

runtime_functions! {
    pub(crate) enum Runtime {
        Main = "sm_main",
        Poll = "sm_poll",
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
