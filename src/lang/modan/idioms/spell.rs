//! Fills in an idiom, for the assembler.

use dashu_int::IBig;

use super::IntrinsicKind;
use super::sequences::{Idiom, Role, Step};
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::Register;
use crate::lang::modan::numbers::{self, BareMove};

pub(crate) struct Spelling {
    pub moves: Vec<BareMove>,
    /// The index of the move that the label must stand before.
    pub label_at: usize,
}

/// The moves that do what `kind` says. `label` is a number that no other label has.
pub(crate) fn spell(kind: IntrinsicKind, label: i64) -> Spelling {
    let mut registers = [ONE; Role::COUNT];
    let mut assign = |operands: &[(Role, Register)]| {
        for &(role, register) in operands {
            registers[role as usize] = register;
        }
    };
    let (idiom, bits) = match kind {
        IntrinsicKind::Set { .. } => unreachable!("`numbers::set` builds a number of any size"),
        IntrinsicKind::FloorDiv { x, y } => {
            assign(&[(Role::X, x), (Role::Y, y)]);
            (Idiom::FloorDiv, 0)
        }
        IntrinsicKind::Load {
            x,
            array,
            index,
            cell,
        } => {
            assign(&[(Role::X, x), (Role::Array, array), (Role::Index, index)]);
            let is_signed = cell.is_signed;
            (Idiom::Load { is_signed }, cell.bits)
        }
        IntrinsicKind::Store {
            array,
            index,
            value,
            cell,
        } => {
            assign(&[(Role::Array, array), (Role::Index, index)]);
            assign(&[(Role::Value, value)]);
            let is_signed = cell.is_signed;
            (Idiom::Store { is_signed }, cell.bits)
        }
    };
    // Borrow the lowest registers that are free. R1 and three operands leave five, which is
    // just enough.
    let taken = registers;
    let free = Register::ALL.into_iter().filter(|one| !taken.contains(one));
    for (role, register) in Role::BORROWED.into_iter().zip(free) {
        registers[role as usize] = register;
    }

    let register = |role: Role| registers[role as usize];
    let mut moves = Vec::new();
    let mut label_at = 0;
    for step in idiom.steps() {
        match step {
            Step::Move(operation, x, y) => moves.push((operation, register(x), register(y))),
            Step::Base(x) => moves.extend(numbers::set_power_of_two(register(x), bits.into())),
            Step::LabelNumber(x) => moves.extend(numbers::set(register(x), &IBig::from(label))),
            Step::Label => label_at = moves.len(),
        }
    }
    Spelling { moves, label_at }
}
