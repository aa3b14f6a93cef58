//! Makes a program of a text's tokens, and reports those that are not right.

use std::collections::HashSet;
use std::ops::Range;

use shogi_core::PieceKind;

use super::other_formats::explain_lack_of_moves;
use super::scan::{Square, Token, TokenKind, tokens};
use crate::lang::modan::program::{Move, Operation, Program, Register};
use crate::reason::reason;
use crate::source::{Fingerprint, Offset, Report, Source};
use crate::words::piece_name;

/// How much program a text holds, which is how its encoding is chosen.
pub(crate) fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(tokens(text, false).map(|token| token.kind))
}

/// If `strict`, it reads only what the reference reads.
pub(crate) fn parse(source: &Source, strict: bool, report: &mut Report) -> Program {
    let mut parser = Parser {
        program: Program::default(),
        last_square: None,
        text: source.text(),
        promoted: HashSet::new(),
        spellings: Spellings::default(),
        report,
    };
    for token in tokens(source.text(), strict) {
        parser.add(token);
    }
    parser.spellings.warn_if_mixed(parser.report);
    if parser.program.moves.is_empty() {
        let has_label = parser.program.items().next().is_some();
        explain_lack_of_moves(source, has_label, parser.report);
    }
    parser.program
}

/// How the moves and labels so far were spelled.
#[derive(Default)]
struct Spellings {
    first_loose: Option<Range<usize>>,
    loose_count: usize,
    has_exact_move: bool,
}

impl Spellings {
    fn note(&mut self, token: &Token) {
        match (&token.kind, token.is_loose) {
            (TokenKind::Move { .. } | TokenKind::Label(_), true) => {
                self.first_loose.get_or_insert(token.span.clone());
                self.loose_count += 1;
            }
            (TokenKind::Move { .. }, false) => self.has_exact_move = true,
            _ => {}
        }
    }

    /// Warns if the reference would run a different program. With no exact move
    /// it would run nothing, so there is nothing to disagree with.
    fn warn_if_mixed(self, report: &mut Report) {
        let Some(span) = self.first_loose.filter(|_| self.has_exact_move) else {
            return;
        };
        report.warning(span, reason!(LooseSpelling, self.loose_count));
    }
}

struct Parser<'a, 'source> {
    program: Program,
    /// What 同 stands for: a column, and a row unless that was a space.
    last_square: Option<(Register, Option<Register>)>,
    text: &'a str,
    /// The kinds of piece that a move has promoted, as `▲２三銀成` does. Such a
    /// text is a game, and a later move of 成銀 in it is no slip.
    promoted: HashSet<PieceKind>,
    spellings: Spellings,
    report: &'a mut Report<'source>,
}

impl Parser<'_, '_> {
    fn add(&mut self, token: Token) {
        self.spellings.note(&token);
        let span = token.span;
        match token.kind {
            TokenKind::Move {
                square, operation, ..
            } => {
                self.note_promotion(operation, span.end);
                self.add_move(span, square, operation);
            }
            TokenKind::Label(digits) => {
                let number = digits.parse().expect("the scanner took only digits");
                self.program.define_label(number, span, self.report);
            }
            TokenKind::IdleMove { piece, .. } if self.promoted.contains(&piece) => {}
            TokenKind::IdleMove { piece, .. } => {
                self.report
                    .warning(span, reason!(IdleMove, piece_name(piece)));
            }
            TokenKind::UnknownPiece => self.report.warning(span, reason!(UnknownPiece)),
            TokenKind::SameInWords => self.report.warning(span, reason!(SameInWords)),
            TokenKind::RowLeftOut => self.report.warning(span, reason!(RowLeftOut)),
        }
    }

    /// `end` is where the move's piece ends, and its suffixes start.
    fn note_promotion(&mut self, operation: Operation, end: usize) {
        let promoted = match operation {
            Operation::Mul => PieceKind::ProSilver,
            Operation::Div => PieceKind::ProKnight,
            Operation::Mod => PieceKind::ProLance,
            _ => return,
        };
        let hints = ['右', '左', '直', '上', '引', '寄'];
        if self.text[end..].trim_start_matches(hints).starts_with('成') {
            self.promoted.insert(promoted);
        }
    }

    fn add_move(&mut self, span: Range<usize>, square: Square, operation: Operation) {
        if let Some(column) = square.column {
            self.last_square = Some((column, square.row));
        }
        let Some((x, y)) = self.last_square else {
            self.report.error(span, reason!(NoPreviousSquare));
            return;
        };
        let site = Offset::new(span.start);
        if y.is_none() && operation.uses_y() {
            let reason = reason!(MissingRow, operation.piece(), operation.mnemonic());
            self.report.error(span, reason);
        }
        self.program
            .moves
            .push(Move::new(operation, x, y.unwrap_or(x), site));
    }
}
