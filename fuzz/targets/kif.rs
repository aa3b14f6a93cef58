//! The reader of KIF and KI2, which takes the lines of both.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| shogimodan_fuzz::exercise_game("a.kif", source));
