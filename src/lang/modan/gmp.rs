//! Tells the back end how to find GMP, the library that does native code's arithmetic on big
//! Integers. An executable links its archive, and the JIT loads its shared library.

use crate::backend::{Library, embedded};

pub(super) static GMP: Library = Library {
    name: "GMP",
    needed_by: "may meet big Integers",
    archive: "libgmp.a",
    archive_variable: "SHOGIMODAN_GMP",
    archive_package: "libgmp-dev",
    archive_binding: embedded!("gmp_static.o"),
    shared: if cfg!(target_os = "macos") {
        c"libgmp.10.dylib"
    } else {
        c"libgmp.so.10"
    },
    shared_package: "libgmp10",
};
