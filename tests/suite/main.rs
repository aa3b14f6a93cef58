//! The tests that go through the command or the public library. They are one program, so LLVM is linked once.
//!
//! Built for Windows, the suite has only the conformance cases and the tests of records, composing and files.

mod analysis;
#[cfg(unix)]
mod brainfuck;
#[cfg(feature = "native")]
mod building;
#[cfg(unix)]
mod check;
mod conformance;
#[cfg(feature = "native")]
mod debugger;
#[cfg(unix)]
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
mod help;
#[cfg(unix)]
mod hosting;
#[cfg(unix)]
mod library;
#[cfg(unix)]
mod limits;
#[cfg(feature = "native")]
mod litter;
mod lsp;
#[cfg(unix)]
mod messages;
#[cfg(unix)]
mod mnemonics;
#[cfg(unix)]
mod options;
mod outputs;
#[cfg(unix)]
mod packaging;
#[cfg(all(feature = "native", target_os = "linux", target_arch = "x86_64"))]
mod platforms;
#[cfg(target_os = "linux")]
mod restricted;
#[cfg(feature = "native")]
mod stats;
#[cfg(unix)]
mod streams;
mod support;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod untrusted;
#[cfg(unix)]
mod watch;
#[cfg(target_os = "linux")]
mod windows;
#[cfg(unix)]
mod writing;
