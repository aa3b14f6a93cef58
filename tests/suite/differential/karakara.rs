//! Karakara: single words, and counting loops.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Sample, engines_agree};

fn phrase() -> impl Strategy<Value = String> {
    let words = "アル中 ! ! ? ? !!! かも かも おいしー あつい あつい まじぇまじぇ ぷはー ふう またね できた b b";
    prop_oneof![
        40 => select(words.split(' ').collect::<Vec<_>>()).prop_map(String::from),
        4 => Just("おいしーb?かもアル中ぷはーまたね".into()),
        4 => Just("かもアル中あつい".into()),
        1 => Just("デバッグ".into()),
    ]
}

#[test]
fn random_programs() {
    engines_agree(
        300,
        vec(phrase(), 0..25).prop_map(|phrases| Sample::new("random.bsm", phrases.join("、"))),
    );
}

/// The padding puts a label and its jump in different functions.
#[test]
fn large_programs() {
    let sample = |(before, padding, after): (Vec<String>, usize, Vec<String>)| {
        let (padding, again) = ("!?".repeat(padding), "おいしーb?かもアル中ぷはーまたね");
        Sample::new(
            "large.bsm",
            format!(
                "!かも!かもアル中あつい{}{padding}{}{again}",
                before.concat(),
                after.concat()
            ),
        )
    };
    engines_agree(
        10,
        (vec(phrase(), 0..4), 500..530usize, vec(phrase(), 0..4)).prop_map(sample),
    );
}
