//! The tests that go through the command or the public library. They are one program, so LLVM is linked once.

mod brainfuck;
#[cfg(feature = "native")]
mod building;
mod check;
mod conformance;
#[cfg(feature = "native")]
mod debugger;
mod diagnostics;
#[cfg(feature = "native")]
mod differential;
#[cfg(feature = "native")]
mod documents;
mod encodings;
mod examples;
mod games;
#[cfg(feature = "native")]
mod handover;
mod hosting;
mod library;
mod limits;
mod mnemonics;
mod options;
mod outputs;
mod packaging;
#[cfg(all(feature = "native", target_os = "linux", target_arch = "x86_64"))]
mod platforms;
#[cfg(target_os = "linux")]
mod restricted;
#[cfg(feature = "native")]
mod stats;
mod streams;
mod support;
mod terminal;
mod untrusted;
mod watch;
mod writing;
