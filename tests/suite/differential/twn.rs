//! twn bytecode: any bytes at all, and bytes that are mostly instructions.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use shogimodan::Engine;

use super::{Sample, engines_agree};
use crate::support::{on_engine, run};

const SYSCALL: u8 = 0x00;
const PUSH: u8 = 0x01;
const POP: u8 = 0x02;
const DUP: u8 = 0x03;
const SWAP: u8 = 0x04;
const ADDI: u8 = 0x15;
const SUBI: u8 = 0x16;
const NEQ: u8 = 0x1B;
const JZ: u8 = 0x20;
const JMZ: u8 = 0x21;
const STORE: u8 = 0x30;
const LOAD: u8 = 0x31;
const STOREI: u8 = 0x32;
const LOADI: u8 = 0x33;
const CALL: u8 = 0x40;
const RET: u8 = 0x41;

/// Sets the first cells of memory, and leaves a few values on the stack.
const PROLOGUE: &[u8] = &[
    PUSH, 9, DUP, STOREI, 0, DUP, STOREI, 1, DUP, STOREI, 2, DUP, DUP, DUP,
];
const PRINT_TOP: &[u8] = &[DUP, PUSH, 1, SYSCALL];
const DUMP: &[u8] = &[PUSH, 2, SYSCALL];

fn samples(code: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = Sample> {
    let input = vec(any::<u8>(), 0..4);
    (code, input).prop_map(|(code, input)| Sample {
        input,
        ..Sample::new("random.twnd", [b"\0TWN", &code[..]].concat())
    })
}

/// One instruction, or a few that belong together.
fn phrase() -> impl Strategy<Value = Vec<u8>> {
    let value = || prop_oneof![0..4u8, any::<u8>()];
    let target = || 0..80u8;
    let plain = select(vec![POP, DUP, DUP, SWAP, STORE, LOAD, RET]);
    let arithmetic_or_comparison = prop_oneof![0x10..=0x14u8, 0x1A..=0x1Fu8];
    let immediate = prop_oneof![0x15..=0x19u8, STOREI..=LOADI];
    let jump = select(vec![JZ, JZ, JMZ, CALL]);
    let count_down = |target| vec![SUBI, 1, DUP, PUSH, 0, NEQ, JZ, target];
    let read_dump_or_exit = select(vec![0, 0, 0, 2, 2, 3]);
    prop_oneof![
        12 => value().prop_map(|value| vec![PUSH, value]),
        6 => vec(plain, 1),
        6 => vec(arithmetic_or_comparison, 1),
        6 => (immediate, value()).prop_map(|(opcode, value)| vec![opcode, value]),
        4 => (jump, target()).prop_map(|(opcode, target)| vec![opcode, target]),
        2 => target().prop_map(count_down),
        4 => Just(PRINT_TOP.to_vec()),
        2 => read_dump_or_exit.prop_map(|call| vec![PUSH, call, SYSCALL]),
        1 => vec(any::<u8>(), 1),
    ]
}

fn code(most_phrases: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(phrase(), 0..=most_phrases).prop_map(|phrases| phrases.concat())
}

#[test]
fn random_programs() {
    let programs = code(40).prop_map(|code| [PROLOGUE, &code, DUMP].concat());
    engines_agree(150, samples(programs));
}

#[test]
fn any_bytes() {
    let byte = prop_oneof![any::<u8>(), SYSCALL..=SWAP, 0x10..=RET];
    engines_agree(150, samples(vec(byte, 0..300)));
}

/// The padding makes the compiler split the program into several functions, and the calls
/// cross from one to another.
#[test]
fn large_programs() {
    let program = |(subroutine, padding, tail): (Vec<u8>, usize, Vec<u8>)| {
        let start = PROLOGUE.len() as u8 + 2;
        let end = start + subroutine.len() as u8 + 1;
        let mut code = [PROLOGUE, &[JMZ, end], &subroutine, &[RET]].concat();
        for _ in 0..4 {
            code.extend([ADDI, 1].repeat(padding));
            code.extend([DUP, CALL, start]);
        }
        [&code, &tail, DUMP].concat()
    };
    let programs = (code(2), 120..180usize, code(5)).prop_map(program);
    engines_agree(10, samples(programs));
}

/// Random programs seldom fill a stack, so these walk up to each limit and over it.
#[test]
fn both_stacks_hold_256() {
    for depth in 255..=257 {
        let pushes = [&[PUSH, 7].repeat(depth)[..], &[POP], DUMP].concat();
        // Three calls lead to a subroutine that calls itself until its counter is 0.
        let start = [PUSH, (depth - 2) as u8, CALL, 4, CALL, 6, CALL, 8];
        let subroutine = [SUBI, 1, DUP, JZ, 15, CALL, 8];
        let calls = [&start[..], &subroutine, DUMP].concat();
        for code in [pushes, calls] {
            let sample = Sample::new("full.twnd", [b"\0TWN", &code[..]].concat());
            let program = sample.load();
            let interpreted = run(&program, &on_engine(Engine::Interpreter), b"");
            assert_eq!(interpreted.status == 0, depth <= 256, "{interpreted:?}");
            sample.compare(&program, &interpreted).unwrap();
        }
    }
}
