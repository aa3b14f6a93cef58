//! Reads a game record into a program, and writes one out.

mod other_formats;
mod scan;
mod write;

pub(super) use write::{respell, spell, write_record};

use self::scan::{Square, Token, TokenKind, tokens};
use super::program::{Move, Operation, Program, Register};
use crate::source::{Fingerprint, Offset, Report, Source};

const COLUMNS: [char; 9] = ['１', '２', '３', '４', '５', '６', '７', '８', '９'];
const ROWS: [char; 9] = ['一', '二', '三', '四', '五', '六', '七', '八', '九'];
const SAME: char = '同';
const WIDE_SPACE: char = '\u{3000}';

/// How the warning about loose spellings begins.
pub(super) const LOOSE_SPELLING: &str = "this is spelled loosely";

pub(super) fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(tokens(text).map(|token| token.kind))
}

pub(super) fn parse(source: &Source, strict: bool, report: &mut Report) -> Program {
    let mut parser = Parser {
        program: Program::default(),
        last_square: None,
        report,
    };
    let (mut first_loose, mut loose_count, mut has_exact_move, mut has_label) =
        (None, 0, false, false);
    for token in tokens(source.text()).filter(|token| !(strict && token.is_loose)) {
        if token.is_loose && matches!(token.kind, TokenKind::Move { .. } | TokenKind::Label(_)) {
            first_loose.get_or_insert(token.span.clone());
            loose_count += 1;
        }
        has_exact_move |= !token.is_loose && matches!(token.kind, TokenKind::Move { .. });
        has_label |= matches!(token.kind, TokenKind::Label(_));
        parser.add(token);
    }
    let program = parser.program;

    // With no exact move the reference would have run nothing, so there is nothing to disagree with.
    if let Some(span) = first_loose.filter(|_| has_exact_move) {
        report.warning(
            span,
            format!("{LOOSE_SPELLING} ({loose_count} in this file), and the original ModanShogi would skip it"),
            "it is read here; `shogimodan fmt` spells everything exactly, and --strict skips as the original does",
        );
    }
    if program.moves.is_empty() {
        other_formats::explain_lack_of_moves(source, has_label, report);
    }
    program
}

struct Parser<'a, 'source> {
    program: Program,
    last_square: Option<(Register, Option<Register>)>,
    report: &'a mut Report<'source>,
}

impl Parser<'_, '_> {
    fn add(&mut self, Token { span, kind, .. }: Token) {
        match kind {
            TokenKind::Move { square, operation, .. } => self.add_move(span, square, operation),
            TokenKind::Label(digits) => {
                self.program.define_label(digits.parse().expect("the scanner took only digits"), span, self.report);
            }
            TokenKind::UnknownPiece => self.report.warning(
                span,
                "no piece follows this square, so it is a comment",
                "the pieces are と 歩 金 銀 桂 香 龍 馬 玉 王 飛 角",
            ),
            TokenKind::RowLeftOut => self.report.warning(
                span,
                "this has no row, so it is a comment",
                "put a row (一 to 九) after the column, or a full-width space if the piece does not use one",
            ),
        }
    }

    fn add_move(&mut self, span: std::ops::Range<usize>, square: Square, operation: Operation) {
        self.last_square = square
            .column
            .map(|column| (column, square.row))
            .or(self.last_square);
        let Some((x, y)) = self.last_square else {
            return self.report.error(
                span,
                "同 repeats the square of the move before it, and there is none",
                "write a column and a row, as in ▲７六歩",
            );
        };
        if y.is_none() && operation.uses_y() {
            let message = format!(
                "{} ({}) needs a row, and this square has none",
                operation.piece(),
                operation.mnemonic()
            );
            self.report.error(
                span.clone(),
                message,
                "write a column and a row (一 to 九), as in ▲７六歩",
            );
        }
        self.program.moves.push(Move::new(
            operation,
            x,
            y.unwrap_or(x),
            Offset::new(span.start),
        ));
    }
}
