//! Finds the moves and labels in a text. Everything else is a comment.

use std::ops::Range;

use super::{COLUMNS, ROWS, SAME, WIDE_SPACE};
use crate::lang::modan::program::{Operation, Register};

pub(super) struct Token {
    pub span: Range<usize>,
    pub kind: TokenKind,
    /// Spelled in a way that the reference skips.
    pub is_loose: bool,
}

#[derive(Hash)]
pub(super) enum TokenKind {
    Move {
        player: char,
        square: Square,
        operation: Operation,
    },
    /// In ASCII digits.
    Label(String),
    /// A player and a square, and then no piece.
    UnknownPiece,
    /// A player, a column and a piece, with nothing where the row belongs.
    RowLeftOut,
}

#[derive(Clone, Copy, Hash)]
pub(super) struct Square {
    /// `None` for 同.
    pub column: Option<Register>,
    /// `None` for a space.
    pub row: Option<Register>,
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut next = 0;
    std::iter::from_fn(move || {
        loop {
            let start = next + text[next..].find(['▲', '△', '☗', '☖', '▼', '▽', '*', '＊'])?;
            let mut cursor = Cursor {
                rest: &text[start..],
                is_loose: false,
            };
            let found = if cursor.rest.starts_with(['*', '＊']) {
                cursor.label()
            } else {
                cursor.game_move()
            };
            next = text.len() - cursor.rest.len();
            if let Some(kind) = found {
                return Some(Token {
                    span: start..next,
                    kind,
                    is_loose: cursor.is_loose,
                });
            }
        }
    })
}

struct Cursor<'a> {
    rest: &'a str,
    is_loose: bool,
}

impl Cursor<'_> {
    /// Takes the next character if one of the two readers knows it.
    fn take<T>(
        &mut self,
        exact: impl Fn(char) -> Option<T>,
        loose: impl Fn(char) -> Option<T>,
    ) -> Option<T> {
        let character = self.rest.chars().next()?;
        let meaning =
            exact(character).or_else(|| loose(character).inspect(|_| self.is_loose = true))?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(meaning)
    }

    fn label(&mut self) -> Option<TokenKind> {
        self.take(|c| (c == '*').then_some(()), |c| (c == '＊').then_some(()))?;
        // After an exact label, a wide digit is a comment, as it is to the reference.
        let is_exact = !self.is_loose && self.rest.starts_with(|c: char| c.is_ascii_digit());
        let narrow = |c: char| c.is_ascii_digit().then_some(c);
        let wide = |c: char| {
            wide_digit(c)
                .filter(|_| !is_exact)
                .and_then(|digit| char::from_digit(digit, 10))
        };
        let digits: String = std::iter::from_fn(|| self.take(narrow, wide)).collect();
        (!digits.is_empty()).then_some(TokenKind::Label(digits))
    }

    fn game_move(&mut self) -> Option<TokenKind> {
        let player = self.take(
            |c| "▲△☗☖".contains(c).then_some(c),
            |c| Some(if c == '▼' { '▲' } else { '△' }),
        )?;
        self.take(
            |_| None,
            |c| matches!(c, '\u{FE0E}' | '\u{FE0F}').then_some(()),
        );
        let column = self.take(
            |c| {
                if c == SAME {
                    Some(None)
                } else {
                    register_in(&COLUMNS, c).map(Some)
                }
            },
            |c| Register::numbered(c.to_digit(10)?).map(Some),
        )?;
        let row = self.take(
            |c| {
                if c == WIDE_SPACE {
                    Some(None)
                } else {
                    register_in(&ROWS, c).map(Some)
                }
            },
            |c| {
                if c == ' ' {
                    Some(None)
                } else {
                    Register::numbered(c.to_digit(10).or(wide_digit(c))?).map(Some)
                }
            },
        );
        self.is_loose |= row.is_none();
        let operation = self.take(
            |c| {
                Operation::ALL
                    .iter()
                    .find(|&&(_, piece, _)| piece == c)
                    .map(|&(operation, _, _)| operation)
            },
            |c| (c == '竜').then_some(Operation::Push),
        );
        match (column, row, operation) {
            (Some(_), None, Some(_)) => Some(TokenKind::RowLeftOut),
            (_, _, Some(operation)) => Some(TokenKind::Move {
                player,
                square: Square {
                    column,
                    row: row.flatten(),
                },
                operation,
            }),
            (Some(_), Some(Some(_)), None) | (None, Some(_), None) => Some(TokenKind::UnknownPiece),
            (None, None, None) if self.rest.starts_with('成') => Some(TokenKind::UnknownPiece),
            _ => None,
        }
    }
}

fn register_in(spellings: &[char; 9], character: char) -> Option<Register> {
    spellings
        .iter()
        .position(|&c| c == character)
        .map(|index| Register::ALL[index])
}

fn wide_digit(character: char) -> Option<u32> {
    ('０'..='９')
        .contains(&character)
        .then(|| character as u32 - '０' as u32)
}
