//! Which instruction each move of a game is, and the reverse.

use dashu_int::UBig;
use shogi_core::{PieceKind, Square};

use crate::games::shogi::GameMove;
use crate::lang::modan::moves::{Move, Operation, Register};
use crate::source::Offset;
use crate::words::digit_value;

pub(crate) fn piece_of(operation: Operation) -> PieceKind {
    match operation {
        Operation::Mov => PieceKind::ProPawn,
        Operation::Add => PieceKind::Pawn,
        Operation::Sub => PieceKind::Gold,
        Operation::Mul => PieceKind::Silver,
        Operation::Div => PieceKind::Knight,
        Operation::Mod => PieceKind::Lance,
        Operation::Push => PieceKind::ProRook,
        Operation::Pop => PieceKind::ProBishop,
        Operation::Putc | Operation::Putn => PieceKind::King,
        Operation::JumpIf => PieceKind::Rook,
        Operation::JumpIfp => PieceKind::Bishop,
    }
}

/// The operation of a move. A promoted lance, knight or silver has none.
pub(super) fn operation_of(played: GameMove) -> Option<Operation> {
    match played.ply.piece {
        PieceKind::King if played.is_ou => Some(Operation::Putn),
        PieceKind::King => Some(Operation::Putc),
        piece => {
            let mut operations = Operation::ALL
                .into_iter()
                .map(|(operation, _, _)| operation);
            operations.find(|&operation| piece_of(operation) == piece)
        }
    }
}

/// The destination of an instruction whose registers are `x` and `y`.
pub(super) fn board_square(x: Register, y: Register) -> Square {
    Square::new(x.number() as u8, y.number() as u8).expect("there are nine registers")
}

/// The instruction of a move, if it has one. `site` is where the move is written.
pub(crate) fn instruction_of(played: GameMove, site: Offset) -> Option<Move> {
    let register = |number: u8| Register::ALL[usize::from(number - 1)];
    let to = played.ply.to;
    Some(Move::new(
        operation_of(played)?,
        register(to.file()),
        register(to.rank()),
        site,
    ))
}

/// The label's number, if a comment is nothing but digits.
pub(super) fn label_in(comment: &str) -> Option<UBig> {
    let narrow = |digit| digit_value(digit).map(|value| char::from(b'0' + value));
    let digits: String = comment.chars().map(narrow).collect::<Option<_>>()?;
    digits.parse().ok()
}
