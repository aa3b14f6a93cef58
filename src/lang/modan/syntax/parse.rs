//! Makes a program of a text's tokens, and reports the tokens that look like mistakes.

use std::collections::HashSet;
use std::ops::Range;

use shogi_core::PieceKind;

use super::scan::{Square, Token, TokenKind, tokens};
use crate::lang::modan::moves::{Move, Operation, Register};
use crate::lang::modan::program::Program;
use crate::reason::reason;
use crate::source::{Fingerprint, Offset, Report, Source};
use crate::words::piece_name;

/// Hashes and counts the moves and labels in a text. A file's encoding is chosen by
/// decoding the file in several encodings, such as UTF-8 and Shift_JIS, and comparing
/// the results of this function.
pub(crate) fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(tokens(text, false).map(|token| token.kind))
}

/// Reads a program. If `strict`, loose spellings are skipped, as the reference skips them.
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
    if parser.program.items().next().is_none() {
        warn_of_no_moves(source, parser.report);
    }
    parser.program
}

/// A text with no moves would run and do nothing in silence. So it gets a warning,
/// unless it is blank or another message already explains it.
fn warn_of_no_moves(source: &Source, report: &mut Report) {
    let mut lines = source.text().lines().map(str::trim);
    if report.is_empty()
        && let Some(line) = lines.find(|line| !line.is_empty())
    {
        report.warning(source.span_of(line), reason!(NoMoves));
    }
}

/// Which [spellings](super::scan) the moves and labels so far have had.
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

    /// Warns if loose and exact spellings are mixed. The reference skips the loose ones,
    /// and so would run a different program. With no exact move it would run nothing at
    /// all, which nobody could mistake for this program's result.
    fn warn_if_mixed(self, report: &mut Report) {
        let Some(span) = self.first_loose.filter(|_| self.has_exact_move) else {
            return;
        };
        report.warning(span, reason!(LooseSpelling, self.loose_count));
    }
}

struct Parser<'a, 'source> {
    program: Program,
    /// What 同, "the same square", stands for: a column, and a row unless that was a
    /// space.
    last_square: Option<(Register, Option<Register>)>,
    text: &'a str,
    /// The promoted pieces that earlier moves have made. In `▲２三銀成`, the 成 turns a
    /// silver (銀) into a promoted silver (成銀), which is no instruction. A text with
    /// such a move is a real game, so a later move of 成銀 is no mistake, and gets no
    /// warning.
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

    /// Notes whether a move ends in 成, which promotes its piece. `end` is the offset just
    /// after the name of the piece.
    fn note_promotion(&mut self, operation: Operation, end: usize) {
        let promoted = match operation {
            Operation::Mul => PieceKind::ProSilver,
            Operation::Div => PieceKind::ProKnight,
            Operation::Mod => PieceKind::ProLance,
            _ => return,
        };
        // These say which of two like pieces moves, such as the right or the left one.
        // They stand between the piece and the 成.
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
