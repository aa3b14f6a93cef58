//! Makes a program of a text's tokens, and reports those that are not right.

use std::collections::HashSet;
use std::ops::Range;

use shogi_core::PieceKind;

use super::other_formats::explain_lack_of_moves;
use super::scan::{Square, Token, TokenKind, tokens};
use crate::lang::modan::program::{Move, Operation, Program, Register};
use crate::source::{Fingerprint, Kind, Offset, Report, Source};
use crate::words::piece_name;

/// The warning that `fmt` makes needless.
pub(crate) const LOOSE_SPELLING: Kind = Kind("loose-spelling");
/// The warning that does not apply where the text is read as a game.
pub(crate) const IDLE_MOVE: Kind = Kind("idle-move");

const PIECES: &str = "the pieces are と 歩 金 銀 桂 香 龍 馬 玉 王 飛 角";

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
        let message = format!(
            "this is spelled loosely ({} in this file), \
             and the original ModanShogi would skip it",
            self.loose_count
        );
        let help = "it is read here; `shogimodan fmt` spells everything exactly, \
                    and --strict skips as the original does";
        report.warning(LOOSE_SPELLING, span, message, help);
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
                let name = piece_name(piece);
                let message = format!("{name} has no instruction, so this is a comment");
                self.report.warning(IDLE_MOVE, span, message, PIECES);
            }
            TokenKind::UnknownPiece => {
                let message = "no piece follows this square, so it is a comment";
                self.report
                    .warning(Kind("unknown-piece"), span, message, PIECES);
            }
            TokenKind::SameInWords => {
                let message = "ModanShogi does not read 同じく, so this is a comment";
                let help = "to make it a move, write 同 and a full-width space, as in △同　銀";
                self.report
                    .warning(Kind("same-in-words"), span, message, help);
            }
            TokenKind::RowLeftOut => {
                let message = "this has no row, so it is a comment";
                let help = "put a row (一 to 九) after the column, \
                            or a full-width space if the piece does not use one";
                self.report
                    .warning(Kind("row-left-out"), span, message, help);
            }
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
            let message = "同 repeats the square of the move before it, and there is none";
            let help = "write a column and a row, as in ▲７六歩";
            self.report
                .error(Kind("no-previous-square"), span, message, help);
            return;
        };
        let site = Offset::new(span.start);
        if y.is_none() && operation.uses_y() {
            let piece = operation.piece();
            let mnemonic = operation.mnemonic();
            let message = format!("{piece} ({mnemonic}) needs a row, and this square has none");
            let help = "write a column and a row (一 to 九), as in ▲７六歩";
            self.report.error(Kind("missing-row"), span, message, help);
        }
        self.program
            .moves
            .push(Move::new(operation, x, y.unwrap_or(x), site));
    }
}
