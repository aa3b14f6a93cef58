//! The decoder. The first byte chooses the language, and an encoding or detection.
#![no_main]

use shogimodan::{Encoding, LoadOptions};

const NAMES: [&str; 5] = ["a.modan", "a.mdasm", "a.bf", "a.twn", "a.bsm"];
const ENCODINGS: [&str; 6] = [
    "utf-8",
    "utf-16le",
    "utf-16be",
    "shift_jis",
    "euc-jp",
    "iso-2022-jp",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, source)) = bytes.split_first() else {
        return;
    };
    let mut options = LoadOptions::default();
    options.encoding = ENCODINGS
        .get(usize::from(choice >> 4))
        .copied()
        .and_then(Encoding::named);
    shogimodan_fuzz::exercise(NAMES[usize::from(choice) % NAMES.len()], source, &options);
});
