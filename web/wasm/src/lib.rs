//! The library as a WebAssembly module. It serves the playground's requests, and uses
//! only what the library makes public.
//!
//! `boundary` receives a request, `protocol` parses it, and `jobs` does what it asks,
//! with the help of `assistance`, `choices` and `timeline`. `describe` turns the results
//! into JSON.

mod assistance;
mod boundary;
mod choices;
mod describe;
mod jobs;
mod protocol;
mod timeline;
