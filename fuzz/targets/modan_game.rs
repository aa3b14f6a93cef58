//! The reader of ModanShogi as a game of shogi.
#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| shogimodan_fuzz::exercise_game("a.modan", source));
