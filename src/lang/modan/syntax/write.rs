//! Writes moves in the exact spelling, which the reference reads.

use super::scan::{Square, TokenKind, tokens};
use super::{COLUMNS, ROWS, SAME, WIDE_SPACE};
use crate::lang::modan::program::{Item, Move, Operation, Program};

const MOVES_PER_LINE: usize = 8;

fn spell_square(square: Square, operation: Operation) -> String {
    let column = square.column.map_or(SAME, |x| COLUMNS[x as usize]);
    let row = square.row.map_or(WIDE_SPACE, |y| ROWS[y as usize]);
    [column, row, operation.piece()].iter().collect()
}

/// A move without its player.
pub(in crate::lang::modan) fn spell(step: &Move) -> String {
    spell_square(
        Square {
            column: Some(step.x),
            row: Some(step.y),
        },
        step.operation,
    )
}

/// The program as a game record: the players alternate, and a repeated square is 同.
pub(in crate::lang::modan) fn write_record(program: &Program) -> String {
    let mut lines: Vec<Vec<String>> = Vec::new();
    let mut players = ['▲', '△'].into_iter().cycle();
    let mut last_square = None;
    for item in program.items() {
        let step = match item {
            Item::Label(label) => {
                lines.push(vec![format!("*{}", label.number)]);
                continue;
            }
            Item::Move(step) => step,
        };
        let repeats = last_square
            .is_some_and(|(x, y)| x == step.x && (y == step.y || !step.operation.uses_y()));
        let square = if repeats {
            spell_square(
                Square {
                    column: None,
                    row: None,
                },
                step.operation,
            )
        } else {
            spell(step)
        };
        if !repeats {
            last_square = Some((step.x, step.y));
        }
        let word: String = players.next().into_iter().chain(square.chars()).collect();
        match lines.last_mut().filter(|line| line.len() < MOVES_PER_LINE) {
            Some(line) => line.push(word),
            None => lines.push(vec![word]),
        }
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

/// The text with each loose spelling made exact, and nothing else changed.
pub(in crate::lang::modan) fn respell(text: &str) -> String {
    let (mut exact, mut copied) = (String::with_capacity(text.len()), 0);
    for token in tokens(text).filter(|token| token.is_loose) {
        let spelling = match token.kind {
            TokenKind::Move {
                player,
                square,
                operation,
            } => format!("{player}{}", spell_square(square, operation)),
            TokenKind::Label(digits) => format!("*{digits}"),
            TokenKind::UnknownPiece | TokenKind::RowLeftOut => continue,
        };
        exact.extend([&text[copied..token.span.start], &spelling]);
        copied = token.span.end;
    }
    exact + &text[copied..]
}
