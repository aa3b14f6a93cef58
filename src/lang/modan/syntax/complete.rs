//! Suggests moves to an editor from ASCII, since typing a move takes a Japanese input
//! method.
//!
//! ```text
//! 76fu         a square, and the piece's name or the start of it    ▲７六歩
//! dougin       `dou` is 同, "the same square"                       ▲同　銀
//! add r7 r6    an instruction, also as `add 7 6`                    ▲７六歩
//! ```

use super::scan::{Square, TokenKind, tokens};
use super::write::spell_square_and_piece;
use crate::lang::modan::moves::{Move, Operation, Register};
use crate::lang::modan::vocabulary::statement_of;
use crate::lang::survey::{About, Operands, Suggestion, Survey, word_before};
use crate::source::Offset;

/// Each piece's name in Latin letters. The codes that CSA game records use, such as
/// `FU` and `KY`, are prefixes of these names, and so work too.
const READINGS: [(&str, Operation); 12] = [
    ("fu", Operation::Add),
    ("kyou", Operation::Mod),
    ("kei", Operation::Div),
    ("gin", Operation::Mul),
    ("kin", Operation::Sub),
    ("kaku", Operation::JumpIfp),
    ("hisha", Operation::JumpIf),
    ("gyoku", Operation::Putc),
    ("ou", Operation::Putn),
    ("tokin", Operation::Mov),
    ("uma", Operation::Pop),
    ("ryuu", Operation::Push),
];

/// A move that the typed text may mean.
type Candidate = (Square, Operation);

pub(super) fn complete(survey: &Survey, text: &str, offset: usize) -> Vec<Suggestion> {
    let is_typed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | ' ' | ',');
    let (_, typed) = word_before(text, offset, is_typed);
    let (skipped, candidates) = candidates(&text[typed.clone()].to_ascii_lowercase());
    let mut start = typed.start + skipped;
    // Digits after a star are a label, as in `*12`, and no square.
    if text[..start].ends_with(['*', '＊']) {
        return Vec::new();
    }

    let earlier = (survey.statements).partition_point(|statement| statement.span.end <= start);
    let previous = survey.statements[..earlier].last();
    let player = match text[..start].chars().next_back() {
        Some(mark @ ('▲' | '△' | '☗' | '☖')) => {
            start -= mark.len_utf8();
            mark
        }
        _ => opponent_of(previous.map_or("", |previous| &text[previous.span.clone()])),
    };
    let suggest = |(square, operation): Candidate| {
        let (x, y) = match (square.column, &previous.map(|previous| &previous.operands)) {
            (Some(x), _) => (x, square.row?),
            (None, Some(Operands::Square { piece, .. })) => (
                Register::numbered(piece.file.into())?,
                Register::numbered(piece.rank.into())?,
            ),
            (None, _) => return None,
        };
        let mv = Move::new(operation, x, y, Offset::new(start));
        Some(Suggestion {
            span: start..offset,
            text: format!("{player}{}", spell_square_and_piece(square, operation)),
            about: About::Instruction(statement_of(&mv, start..offset, None).instruction(text)),
        })
    };
    candidates.into_iter().filter_map(suggest).collect()
}

/// The mark of the player who moves next, in the style of the previous move's mark.
fn opponent_of(previous_move: &str) -> char {
    match tokens(previous_move, false).next().map(|token| token.kind) {
        Some(TokenKind::Move { player: '▲', .. }) => '△',
        Some(TokenKind::Move { player: '☗', .. }) => '☖',
        Some(TokenKind::Move { player: '☖', .. }) => '☗',
        _ => '▲',
    }
}

/// The moves that the last one to three words of `typed` may mean, with the offset in
/// `typed` at which those words start.
fn candidates(typed: &str) -> (usize, Vec<Candidate>) {
    let words = typed.rsplit([' ', ',']).filter(|word| !word.is_empty());
    let mut last_words: Vec<&str> = words.take(3).collect();
    last_words.reverse();
    for first in 0..last_words.len() {
        let found = match last_words[first..] {
            [word] if typed.ends_with(word) => by_reading(word),
            ref words => by_mnemonic(words),
        };
        if let Some(found) = found {
            let start = last_words[first].as_ptr().addr() - typed.as_ptr().addr();
            return (start, found);
        }
    }
    (typed.len(), Vec::new())
}

/// The moves for a word such as `76fu` or `dougin`.
fn by_reading(word: &str) -> Option<Vec<Candidate>> {
    let (square, start_of_name) = match word.strip_prefix("dou") {
        Some(rest) => (Square::SAME, rest),
        None => {
            let square = square(register(word.get(..1)?)?, register(word.get(1..2)?)?);
            (square, &word[2..])
        }
    };
    let readings = READINGS.into_iter();
    let fitting = readings.filter(|(reading, _)| reading.starts_with(start_of_name));
    Some(fitting.map(|(_, operation)| (square, operation)).collect())
}

/// The moves for words such as `add r7 r6`. If Y is still missing, there is one for each Y.
fn by_mnemonic(words: &[&str]) -> Option<Vec<Candidate>> {
    let (mnemonic, operands) = words.split_first()?;
    let operation = Operation::with_mnemonic(mnemonic)?;
    let x = register(operands.first()?)?;
    let rows = match (&operands[1..], operation.uses_y()) {
        ([], false) => vec![x],
        ([] | ["r"], true) => Register::ALL.into(),
        ([y], true) => vec![register(y)?],
        _ => return None,
    };
    let moves = rows.into_iter().map(|y| (square(x, y), operation));
    Some(moves.collect())
}

fn register(word: &str) -> Option<Register> {
    Register::numbered(word.strip_prefix('r').unwrap_or(word).parse().ok()?)
}

fn square(x: Register, y: Register) -> Square {
    Square {
        column: Some(x),
        row: Some(y),
    }
}
