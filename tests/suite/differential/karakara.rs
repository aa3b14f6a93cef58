//! Karakara: single words, and counting loops.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Sample, engines_agree};

/// Every instruction but `デバッグ`. Those that should come up more often are listed twice.
const WORDS: &str = "アル中 ! ! ? ? !!! かも かも おいしー あつい あつい まじぇまじぇ ぷはー ふう またね できた b b";
/// Pushes the accumulator as a counter, and makes label 0.
const LOOP_START: &str = "かもアル中あつい";
/// Prints the counter, takes one from it, and goes to label 0 unless it is zero.
const LOOP_END: &str = "おいしーb?かもアル中ぷはーまたね";

fn code(most_phrases: usize) -> impl Strategy<Value = String> {
    let phrase = prop_oneof![
        40 => select(WORDS.split(' ').collect::<Vec<_>>()),
        4 => Just(LOOP_START),
        4 => Just(LOOP_END),
        1 => Just("デバッグ"),
    ];
    vec(phrase, 0..=most_phrases).prop_map(|phrases| phrases.join("、"))
}

#[test]
fn random_programs() {
    let samples = code(24).prop_map(|text| Sample::new("random.bsm", text));
    engines_agree(150, samples);
}

/// The padding puts a label and its jump in different functions.
#[test]
fn large_programs() {
    let sample = |(before, padding, after): (String, usize, String)| {
        let padding = "!?".repeat(padding);
        let text = format!("!かも!{LOOP_START}{before}{padding}{after}{LOOP_END}");
        Sample::new("large.bsm", text)
    };
    engines_agree(10, (code(3), 500..530usize, code(3)).prop_map(sample));
}
