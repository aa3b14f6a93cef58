//! twn bytecode: any bytes at all, and bytes that are mostly instructions.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Sample, engines_agree};

fn samples(code: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Sample> {
    let sample = |(code, input): (Vec<u8>, _)| Sample {
        input,
        ..Sample::new("random.twnd", [b"\0TWN", &code[..]].concat())
    };
    (code, vec(any::<u8>(), 0..4)).prop_map(sample)
}

fn instruction() -> impl Strategy<Value = Vec<u8>> {
    let value = || prop_oneof![0..4u8, any::<u8>()];
    prop_oneof![
        12 => value().prop_map(|value| vec![0x01, value]),
        6 => select(vec![0x02, 0x03, 0x03, 0x04, 0x30, 0x31, 0x41]).prop_map(|opcode| vec![opcode]),
        6 => prop_oneof![0x10..=0x14u8, 0x1A..=0x1Fu8].prop_map(|opcode| vec![opcode]),
        6 => (prop_oneof![0x15..=0x19u8, 0x32..=0x33u8], value()).prop_map(|(opcode, value)| vec![opcode, value]),
        4 => (select(vec![0x20, 0x20, 0x21, 0x40]), 0..80u8).prop_map(|(opcode, target)| vec![opcode, target]),
        2 => (0..80u8).prop_map(|target| vec![0x16, 1, 0x03, 0x01, 0, 0x1B, 0x20, target]),
        4 => Just(vec![0x03, 0x01, 1, 0x00]),
        2 => select(vec![0, 0, 0, 2, 2, 3]).prop_map(|call| vec![0x01, call, 0x00]),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ]
}

/// Sets the first cells of memory, and leaves a few values on the stack.
const PROLOGUE: &[u8] = &[1, 9, 3, 0x32, 0, 3, 0x32, 1, 3, 0x32, 2, 3, 3, 3];
const DUMP: &[u8] = &[1, 2, 0];

#[test]
fn random_programs() {
    engines_agree(
        300,
        samples(
            vec(instruction(), 0..40).prop_map(|code| [PROLOGUE, &code.concat(), DUMP].concat()),
        ),
    );
}

#[test]
fn any_bytes() {
    engines_agree(
        150,
        samples(vec(prop_oneof![any::<u8>(), 0..5u8, 0x10..0x42u8], 0..300)),
    );
}

/// A run of calls and counting carries the program over the border between two functions.
#[test]
fn large_programs() {
    let program = |(subroutine, padding, tail): (Vec<Vec<u8>>, usize, Vec<Vec<u8>>)| {
        let subroutine = [subroutine.concat(), vec![0x41]].concat();
        let (start, after) = (
            PROLOGUE.len() as u8 + 2,
            PROLOGUE.len() as u8 + 2 + subroutine.len() as u8,
        );
        let filler = [&[0x15, 1].repeat(padding)[..], &[0x03, 0x40, start]].concat();
        [
            PROLOGUE,
            &[0x21, after],
            &subroutine,
            &filler.repeat(4),
            &tail.concat(),
            DUMP,
        ]
        .concat()
    };
    engines_agree(
        10,
        samples(
            (
                vec(instruction(), 0..3),
                120..180usize,
                vec(instruction(), 0..6),
            )
                .prop_map(program),
        ),
    );
}
