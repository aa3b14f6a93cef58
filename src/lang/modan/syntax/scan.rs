//! Finds the moves and labels in a text. Everything else is a comment.
//!
//! A move has four fields: a player, a column, a row and a piece, as the [parent
//! module](super) shows. Each field has an *exact* spelling, which *the reference* (the
//! original interpreter, in Ruby) reads, and some *loose* ones, which people type and the
//! reference skips. `▲７六歩`, with a full-width digit and a Japanese numeral, is exact.
//! `▲76歩` is loose. A token is loose if any of its fields is.

use std::ops::Range;

use shogi_core::PieceKind;

use super::{SAME, WIDE_SPACE};
use crate::lang::modan::moves::{Operation, Register};
use crate::words::{FILES, RANKS, digit_value, take, take_piece};

/// The characters that a token can start with.
pub(crate) const STARTS: [char; 8] = ['▲', '△', '☗', '☖', '▼', '▽', '*', '＊'];

pub(crate) struct Token {
    pub span: Range<usize>,
    pub kind: TokenKind,
    pub is_loose: bool,
}

#[derive(Hash)]
pub(crate) enum TokenKind {
    Move {
        player: char,
        square: Square,
        operation: Operation,
    },
    /// The label's number, in ASCII digits.
    Label(String),
    /// A move of a promoted lance, knight or silver, which has no instruction.
    IdleMove {
        player: char,
        square: Square,
        piece: PieceKind,
    },
    /// A player and a square, and then no piece.
    UnknownPiece,
    /// A player, a column and a piece, with nothing where the row belongs.
    RowLeftOut,
    /// A move as it is read aloud, as in `△同じく銀`, "likewise silver". The written
    /// form is `△同　銀`.
    SameInWords,
}

#[derive(Clone, Copy, Hash)]
pub(crate) struct Square {
    /// `None` for 同, which means "the same square".
    pub column: Option<Register>,
    /// `None` for a space, or for nothing at all after 同. A space may also follow a column, as
    /// in `▲７　王`, if the piece's instruction uses only one register.
    pub row: Option<Register>,
}

impl Square {
    pub const SAME: Self = Self {
        column: None,
        row: None,
    };

    /// Whether the square is 同, or has both a column and a row, as a square in shogi does.
    fn is_complete(self) -> bool {
        self.column.is_none() || self.row.is_some()
    }
}

/// The tokens of a text. If `strict`, which is the option `--strict`, loose tokens are
/// left out.
pub(crate) fn tokens(text: &str, strict: bool) -> impl Iterator<Item = Token> {
    let mut scanned = 0;
    std::iter::from_fn(move || {
        loop {
            let start = scanned + text[scanned..].find(STARTS)?;
            let mut cursor = Cursor {
                rest: &text[start..],
                is_loose: false,
            };
            let found = cursor.token();
            scanned = text.len() - cursor.rest.len();
            if let Some(kind) = found
                && !(strict && cursor.is_loose)
            {
                return Some(Token {
                    span: start..scanned,
                    kind,
                    is_loose: cursor.is_loose,
                });
            }
        }
    })
}

/// Reads the fields of one token. Each method consumes its field if that comes next.
struct Cursor<'a> {
    rest: &'a str,
    /// Whether any field so far was spelled loosely.
    is_loose: bool,
}

impl Cursor<'_> {
    /// Consumes the next character if `meaning_of` gives it a meaning.
    fn exact<T>(&mut self, meaning_of: impl Fn(char) -> Option<T>) -> Option<T> {
        let mut characters = self.rest.chars();
        let meaning = meaning_of(characters.next()?)?;
        self.rest = characters.as_str();
        Some(meaning)
    }

    /// As [`Self::exact`], but a match makes the token loose.
    fn loose<T>(&mut self, meaning_of: impl Fn(char) -> Option<T>) -> Option<T> {
        let meaning = self.exact(meaning_of)?;
        self.is_loose = true;
        Some(meaning)
    }

    fn token(&mut self) -> Option<TokenKind> {
        if self.exact(one_of("*")).is_some() || self.loose(one_of("＊")).is_some() {
            self.label()
        } else {
            self.game_move()
        }
    }

    fn label(&mut self) -> Option<TokenKind> {
        let narrow = one_of("0123456789");
        let either_width = |digit| digit_value(digit).map(|value| char::from(b'0' + value));
        let mut digits = String::new();
        if !self.is_loose {
            digits.extend(std::iter::from_fn(|| self.exact(&narrow)));
        }
        // The reference reads `*1２` as label 1 and a comment, so we do too. Full-width
        // digits count only if the label does not start with ASCII's `*` and an ASCII
        // digit.
        if digits.is_empty() {
            digits.extend(std::iter::from_fn(|| self.loose(either_width)));
        }
        (!digits.is_empty()).then_some(TokenKind::Label(digits))
    }

    fn game_move(&mut self) -> Option<TokenKind> {
        let player = self.player()?;
        let column = self.column()?;
        let row = self.row();
        let lacks_row = row.is_none();
        self.is_loose |= lacks_row;
        let square = Square {
            column,
            row: row.flatten(),
        };

        if let Some(operation) = self.operation() {
            // People leave out the space after 同, as in 同歩. But a column with no
            // row and no space, as in ７歩, is a mistake.
            if lacks_row && column.is_some() {
                return Some(TokenKind::RowLeftOut);
            }
            return Some(TokenKind::Move {
                player,
                square,
                operation,
            });
        }
        if !square.is_complete() {
            return None;
        }
        // The pieces that have an instruction were taken above.
        if let Some(piece) = take_piece(&mut self.rest) {
            return Some(TokenKind::IdleMove {
                player,
                square,
                piece,
            });
        }
        if lacks_row && take(&mut self.rest, "じく") {
            return take_piece(&mut self.rest).map(|_| TokenKind::SameInWords);
        }
        // With no space after it, 同 may just start an ordinary Japanese word.
        (!lacks_row).then_some(TokenKind::UnknownPiece)
    }

    /// Reads the player's mark, and returns its exact spelling.
    fn player(&mut self) -> Option<char> {
        let upright = |mark| match mark {
            '▼' => Some('▲'),
            '▽' => Some('△'),
            _ => None,
        };
        let mark = self.exact(one_of("▲△☗☖")).or_else(|| self.loose(upright))?;
        // A variation selector only chooses how the mark is drawn.
        self.loose(one_of("\u{FE0E}\u{FE0F}"));
        Some(mark)
    }

    /// Reads a column. `Some(None)` means 同.
    fn column(&mut self) -> Option<Option<Register>> {
        if self.exact(one_of(SAME)).is_some() {
            return Some(None);
        }
        let exact = self.exact(|column| register_in(&FILES, column));
        exact.or_else(|| self.loose(register_numbered)).map(Some)
    }

    /// Reads a row. `Some(None)` means a space.
    fn row(&mut self) -> Option<Option<Register>> {
        if self.exact(one_of(WIDE_SPACE)).is_some() || self.loose(one_of(" ")).is_some() {
            return Some(None);
        }
        let exact = self.exact(|row| register_in(&RANKS, row));
        exact.or_else(|| self.loose(register_numbered)).map(Some)
    }

    fn operation(&mut self) -> Option<Operation> {
        // 竜 and 龍 are two ways to write the dragon.
        let other_dragon = |piece| (piece == '竜').then_some(Operation::Push);
        self.exact(operation_of)
            .or_else(|| self.loose(other_dragon))
    }
}

fn one_of(characters: &'static str) -> impl Fn(char) -> Option<char> {
    move |character| characters.chars().find(|&one| one == character)
}

fn register_in(spellings: &[char; 9], character: char) -> Option<Register> {
    let index = spellings
        .iter()
        .position(|&spelling| spelling == character)?;
    Some(Register::ALL[index])
}

fn register_numbered(digit: char) -> Option<Register> {
    Register::numbered(digit_value(digit)?.into())
}

fn operation_of(character: char) -> Option<Operation> {
    let (operation, _, _) = Operation::ALL
        .into_iter()
        .find(|&(_, piece, _)| piece == character)?;
    Some(operation)
}
