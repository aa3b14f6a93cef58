//! Tests the assembler against known encodings, and the quick tier's code against the
//! literal machine.

use proptest::prelude::*;

use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Operand::Memory;
use super::x86::Register::{R8, R12, R15, Rax, Rbx, Rdx, Rsi};
use super::x86::Width::{Byte, Dword, Qword, Word};
use super::x86::{Assembler, Condition, Vector};
use super::*;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::optimize::{self, optimize};
use crate::lang::brainfuck::testing::{BYTES, SHORT_TAPE, STRICT, WORDS, for_random_programs};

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
    assert_eq!(
        hex(|asm| asm.vpand(Vector(1), Vector(2), Memory(Rbx, -3))),
        "c4e16ddb4bfd"
    );
    assert_eq!(
        hex(|asm| asm.broadcast(Vector(2), Rax)),
        "c5f96ed0c4e27d58d2"
    );
    let jumps = |asm: &mut Assembler| {
        let behind = asm.label_here();
        let ahead = asm.new_label();
        asm.jump_if(Condition::Zero, ahead);
        asm.jump_if(Condition::Less, behind);
        asm.bind(ahead);
    };
    assert_eq!(hex(jumps), "0f84020000007cf8");
}

#[test]
#[cfg(target_arch = "x86_64")]
fn random_programs_with_a_safepoint_at_every_turn() {
    let wide = |cell_bits| Dialect { cell_bits, ..BYTES };
    let dialects = [BYTES, WORDS, wide(32), wide(64), STRICT, SHORT_TAPE];
    for_random_programs(1500, &dialects, |sample, expected| {
        for program in [
            sample.program(optimize),
            sample.program(optimize::translate),
        ] {
            let actual = sample.observe(u64::MAX, |host| {
                start_with_fuel(&program, 0).unwrap()(host).map(drop)
            });
            prop_assert_eq!(actual.as_ref(), Some(&expected));
        }
        Ok(())
    });
}
