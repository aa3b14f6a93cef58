//! Tests that `spell` and `recognise` agree, and that nothing else is taken for an idiom.

use dashu_int::IBig;

use super::{CellType, IntrinsicKind, recognise, spell};
use crate::lang::modan::moves::Move;
use crate::lang::modan::moves::Operation::{self, Mul};
use crate::lang::modan::moves::Register::{self, R1, R2, R3, R7, R9};
use crate::lang::modan::numbers::{self, BareMove};
use crate::lang::modan::program::Program;
use crate::source::Offset;

const LABEL: i64 = 37;

fn program_of(moves: &[BareMove], label_at: usize) -> Program {
    let mut program = Program::default();
    let placed = |&(operation, x, y)| Move::new(operation, x, y, Offset::new(0));
    program.moves = moves.iter().map(placed).collect();
    program.small_labels.insert(LABEL, label_at);
    recognise(&mut program);
    program
}

fn kinds_in(moves: &[BareMove], label_at: usize) -> Vec<IntrinsicKind> {
    let intrinsics = program_of(moves, label_at).intrinsics;
    intrinsics.iter().map(|intrinsic| intrinsic.kind).collect()
}

fn kinds(cell: CellType, x: Register, y: Register) -> [IntrinsicKind; 3] {
    let (array, index, value) = (R7, y, x);
    [
        IntrinsicKind::FloorDiv { x, y },
        IntrinsicKind::Load {
            x,
            array,
            index,
            cell,
        },
        IntrinsicKind::Store {
            array,
            index,
            value,
            cell,
        },
    ]
}

#[test]
fn what_is_spelt_is_recognised() {
    let cells = (1..=64).flat_map(|bits| [false, true].map(|sign| CellType::new(bits, sign)));
    for cell in cells.flatten() {
        for (x, y) in [(R2, R3), (R2, R2), (R7, R7), (R9, R1)] {
            for kind in kinds(cell, x, y) {
                let spelling = spell(kind, LABEL);
                assert_eq!(kinds_in(&spelling.moves, spelling.label_at), [kind]);
            }
        }
    }
}

#[test]
fn no_change_to_a_move_or_the_label_goes_unnoticed() {
    for kind in kinds(CellType::new(5, true).unwrap(), R2, R3) {
        let spelling = spell(kind, LABEL);
        assert_eq!(kinds_in(&spelling.moves, spelling.label_at + 1), []);
        for (at, &(operation, x, y)) in spelling.moves.iter().enumerate() {
            let operations = Operation::ALL.map(|(other, ..)| (other, x, y));
            let xs = Register::ALL.map(|other| (operation, other, y));
            let ys = Register::ALL.map(|other| (operation, x, other));
            let ys = ys.into_iter().filter(|_| operation.uses_y());
            for changed in operations.into_iter().chain(xs).chain(ys) {
                let mut moves = spelling.moves.clone();
                moves[at] = changed;
                let found = kinds_in(&moves, spelling.label_at);
                // A changed move may build the same number: 2 × 2 is 2 + 2, and while X is
                // 1, adding R1 is the same as doubling.
                let is_in_number =
                    matches!(changed, (Operation::Add | Mul, x, y) if y == x || y == R1);
                assert!(changed == spelling.moves[at] || is_in_number || found != [kind]);
            }
        }
    }
}

#[test]
fn a_long_number_is_one_intrinsic() {
    let long = IBig::from(3).pow(5000);
    for number in [IBig::from(u64::MAX), IBig::from(i64::MIN) - 1, -&long, long] {
        let moves = numbers::set(R2, &number);
        let program = program_of(&moves, 0);
        assert_eq!(program.constants, [number]);
        assert_eq!(program.intrinsics[0].moves, 0..moves.len());
    }
    assert_eq!(kinds_in(&numbers::set(R2, &i64::MIN.into()), 0), []);
}

#[test]
fn squaring_is_followed_only_so_far() {
    let mut moves = numbers::set(R2, &3.into());
    moves.extend([(Mul, R2, R2); 100]);
    assert_eq!(program_of(&moves, 0).constants, [IBig::from(3).pow(2048)]);
}
