//! Detecting a record's format from its content, and picking one of its games. A text
//! with a line of plain moves must be taken for ModanShogi, whatever else it says.
#![no_main]

use std::num::NonZeroUsize;

use shogimodan::LoadOptions;
use shogimodan::games::Format;

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    shogimodan_fuzz::exercise_game("a.txt", source);

    let mut options = LoadOptions::default();
    options.game = NonZeroUsize::new(1 + source.len() % 3);
    shogimodan_fuzz::exercise("a.txt", source, &options);

    let text = String::from_utf8_lossy(source);
    assert_eq!(Format::detect(&format!("{text}\n▲７六銀 △同　王")), None);
});
