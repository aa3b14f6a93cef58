//! The assembler against known encodings, the choice of hot loops, and the
//! quick tier's code against the commands as they are written.

use proptest::prelude::*;

use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Operand::Memory;
use super::x86::Register::{R8, R12, R15, Rax, Rbx, Rdx, Rsi};
use super::x86::Width::{Byte, Dword, Qword, Word};
use super::x86::{Assembler, Condition};
use super::*;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::optimize::{self, optimize};
use crate::lang::brainfuck::testing::{
    BYTES, SHORT_TAPE, STRICT, Sample, WORDS, for_random_programs,
};

#[test]
fn encodings() {
    let hex = |assemble: fn(&mut Assembler)| {
        let mut asm = Assembler::default();
        assemble(&mut asm);
        hex::encode(asm.finish())
    };
    assert_eq!(hex(|asm| asm.load(Byte, R8, Memory(Rbx, -1))), "440fb643ff");
    assert_eq!(
        hex(|asm| asm.load(Qword, Rax, Memory(R12, 8))),
        "498b442408"
    );
    assert_eq!(hex(|asm| asm.store(Byte, Memory(Rbx, 0), Rsi)), "40887300");
    assert_eq!(
        hex(|asm| asm.store(Word, Memory(Rbx, 128), R15)),
        "664489bb80000000"
    );
    assert_eq!(
        hex(|asm| asm.arithmetic(Cmp, Byte, Memory(Rbx, 1), Rdx)),
        "385301"
    );
    assert_eq!(
        hex(|asm| asm.arithmetic_constant(Sub, Qword, R12, 3)),
        "4983ec03"
    );
    assert_eq!(
        hex(|asm| asm.arithmetic_constant(Add, Dword, Rsi, 128)),
        "81c680000000"
    );
    assert_eq!(hex(|asm| asm.load_constant(R8, -2)), "49b8feffffffffffffff");
    let jumps = |asm: &mut Assembler| {
        let behind = asm.label_here();
        let ahead = asm.new_label();
        asm.jump_if(Condition::Zero, ahead);
        asm.jump_if(Condition::Less, behind);
        asm.bind(ahead);
    };
    assert_eq!(hex(jumps), "0f84020000007cf8");
}

/// The loops that have at least `enough` samples, in a program with one loop
/// around two.
fn hot_after(samples: &[LoopId], enough: u64) -> Vec<LoopId> {
    let sample = Sample {
        text: ",[,[.,],[.,],]".into(),
        input: Vec::new(),
        dialect: BYTES,
    };
    let loops = find_loops(&sample.program(optimize).optimized.instructions);
    let mut profile = Profile::new(&loops);
    for &sample in samples {
        profile.add_sample(&loops, sample, 1);
    }
    profile.hot_loops(&loops, |_, fuel| fuel >= enough)
}

#[test]
fn a_loop_in_its_first_turn_leaves_the_choice_to_its_inner_loops() {
    assert_eq!(hot_after(&[1, 1, 1, 2, 2, 2], 2), [1, 2]);
    assert_eq!(hot_after(&[1, 1, 1, 2, 2, 2], 3), [1]);
}

#[test]
fn a_loop_that_turns_is_chosen_with_its_inner_loops() {
    assert_eq!(hot_after(&[1, 2, 1, 2, 1, 2], 6), [0]);
    assert!(hot_after(&[1, 2, 1, 2, 1, 2], 7).is_empty());
}

#[test]
#[cfg(target_arch = "x86_64")]
fn random_programs_that_pause_at_every_turn() {
    let wide = |cell_bits| Dialect { cell_bits, ..BYTES };
    let dialects = [BYTES, WORDS, wide(32), wide(64), STRICT, SHORT_TAPE];
    for_random_programs(1500, &dialects, |sample, expected| {
        for program in [
            sample.program(optimize),
            sample.program(optimize::translate),
        ] {
            let actual = sample.observe(u64::MAX, |host| {
                let mut run = start(&program).unwrap();
                while let Resumed::Paused(_) = run.resume(0, host)? {}
                Ok(())
            });
            prop_assert_eq!(actual.as_ref(), Some(&expected));
        }
        Ok(())
    });
}
