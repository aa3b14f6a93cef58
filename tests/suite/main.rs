//! The tests that go through the command or the public library. They are one program, so LLVM is linked once.

#[cfg(feature = "native")]
mod building;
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
#[cfg(feature = "native")]
mod handover;
mod library;
mod limits;
mod options;
mod streams;
mod support;
mod terminal;
mod writing;
