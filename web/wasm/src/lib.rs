//! The library as a WebAssembly module. It serves the playground's requests, and
//! uses only what the library makes public.

mod assistance;
mod boundary;
mod choices;
mod describe;
mod jobs;
mod protocol;
mod timeline;
