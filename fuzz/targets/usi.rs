//! The reader of USI.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| shogimodan_fuzz::exercise_game("a.usi", source));
