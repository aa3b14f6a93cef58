//! twn's assembler, and its bytecode.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| shogimodan_fuzz::exercise_both_ways("a.twn", source));
