//! Writes moves in the exact spelling, which the reference reads.

use super::scan::{Square, TokenKind, tokens};
use super::{SAME, WIDE_SPACE};
use crate::lang::modan::moves::{Move, Operation};
use crate::lang::modan::program::{Item, Program};
use crate::words::{FILES, RANKS};

const WORDS_PER_LINE: usize = 8;

/// Lays out moves a few to a line. A label starts a line.
#[derive(Default)]
pub(crate) struct Page {
    text: String,
    words_on_line: usize,
}

impl Page {
    pub fn add_word(&mut self, word: &str) {
        if self.words_on_line > 0 {
            self.text.push(' ');
        }
        self.text.push_str(word);
        self.words_on_line += 1;
        if self.words_on_line == WORDS_PER_LINE {
            self.end_line();
        }
    }

    pub fn add_label(&mut self, number: impl std::fmt::Display) {
        self.end_line();
        self.add_word(&format!("*{number}"));
    }

    pub fn end_line(&mut self) {
        if self.words_on_line > 0 {
            self.text.push('\n');
            self.words_on_line = 0;
        }
    }

    pub fn finish(mut self) -> String {
        self.end_line();
        self.text
    }
}

pub(super) fn spell_square_and_piece(square: Square, operation: Operation) -> String {
    let column = square
        .column
        .map_or(SAME.into(), |x| FILES[x as usize].to_string());
    let row = square
        .row
        .map_or(WIDE_SPACE.into(), |y| RANKS[y as usize].to_string());
    format!("{column}{row}{}", operation.piece())
}

/// Spells a move without its player, as in `７六歩`.
pub(crate) fn spell(instruction: &Move) -> String {
    let square = Square {
        column: Some(instruction.x),
        row: Some(instruction.y),
    };
    spell_square_and_piece(square, instruction.operation)
}

/// Writes a whole program as a game record. The players alternate, and a repeated
/// square is written as 同, "the same".
pub(crate) fn write_program(program: &Program) -> String {
    let mut page = Page::default();
    let mut players = ['▲', '△'];
    let mut last_square = None;
    for item in program.items() {
        let instruction = match item {
            Item::Move(instruction) => instruction,
            Item::Label(label) => {
                page.add_label(&label.number);
                continue;
            }
        };
        let &Move {
            operation, x, y, ..
        } = instruction;
        let is_same = |(last_x, last_y)| last_x == x && (last_y == y || !operation.uses_y());
        let spelled = if last_square.is_some_and(is_same) {
            spell_square_and_piece(Square::SAME, operation)
        } else {
            last_square = Some((x, y));
            spell(instruction)
        };
        page.add_word(&format!("{}{spelled}", players[0]));
        players.reverse();
    }
    page.finish()
}

/// The text with each loose spelling made exact, and nothing else changed.
pub(crate) fn respell(text: &str) -> String {
    let mut exact = String::with_capacity(text.len());
    let mut copied = 0;
    for token in tokens(text, false).filter(|token| token.is_loose) {
        let spelling = match token.kind {
            TokenKind::Move {
                player,
                square,
                operation,
            } => {
                format!("{player}{}", spell_square_and_piece(square, operation))
            }
            TokenKind::Label(digits) => format!("*{digits}"),
            TokenKind::IdleMove { .. }
            | TokenKind::UnknownPiece
            | TokenKind::RowLeftOut
            | TokenKind::SameInWords => {
                continue;
            }
        };
        exact.push_str(&text[copied..token.span.start]);
        exact.push_str(&spelling);
        copied = token.span.end;
    }
    exact + &text[copied..]
}
