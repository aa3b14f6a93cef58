//! One game in progress, and the moves that could continue it.
//!
//! Rooks and bishops are jumps, which need a label, and their promoted forms
//! use the stack. A promoted lance, knight or silver does nothing. So none of
//! those ever moves here.

use std::array;

use shogi_core::PieceKind;

use super::estimate::{Outlook, bonus_of};
use super::task::{Task, calculate, register_hash, state_of};
use crate::games::compose::board::{Operands, QuickBoard, Squares, opponent};
use crate::games::compose::search::{Goal, Offer, Temper};
use crate::games::shogi::Ply;

/// A legal game that prints a text.
pub(super) struct LegalText(pub Task);

impl Goal for LegalText {
    type Line = TextLine;
    type Choice = Ply;

    const TEMPER: Temper = Temper {
        noise: 0.16,
        heat: 0.02,
        urgency: 0.18,
        restlessness: 0.0,
        patience: 200,
        retreat_lengths: 24,
        smallest_share: 128,
    };

    fn start(&self) -> TextLine {
        TextLine {
            board: QuickBoard::start(),
            registers: array::from_fn(|index| index as f64 + 1.0),
            printed: 0,
        }
    }

    fn total(&self) -> usize {
        self.0.codes.len()
    }

    fn done(line: &TextLine) -> usize {
        line.printed
    }

    fn position_key(line: &TextLine) -> u64 {
        line.board.key
    }

    fn offer(
        &self,
        line: &TextLine,
        _: usize,
        may_occur: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<Ply>),
    ) {
        line.offer_prints(&self.0, may_occur, &mut offer);
        line.offer_calculations(&self.0, &mut offer);
    }

    fn after(&self, line: &TextLine, chosen: Ply) -> Option<TextLine> {
        line.after(chosen)
    }
}

/// A legal game from the even start, whose program has printed the start of the
/// text.
#[derive(Clone)]
pub(super) struct TextLine {
    board: QuickBoard,
    registers: [f64; 9],
    /// How many characters it has printed.
    printed: usize,
}

impl TextLine {
    /// This line and one more move, if that is legal.
    fn after(&self, ply: Ply) -> Option<Self> {
        let mut next = Self {
            board: self.board.legally_after(ply)?,
            registers: self.registers,
            printed: self.printed + usize::from(ply.piece == PieceKind::King),
        };
        next.registers[ply.to.x() as usize] = self.result_of(ply);
        Some(next)
    }

    /// What a move leaves in X.
    fn result_of(&self, ply: Ply) -> f64 {
        let [x, y] = [ply.to.x(), ply.to.y()].map(|register| self.registers[register as usize]);
        calculate(ply.piece, x, y)
    }

    /// Offers each move of the king that prints the next character.
    fn offer_prints(
        &self,
        task: &Task,
        may_occur: impl Fn(u64) -> bool,
        offer: &mut impl FnMut(Offer<Ply>),
    ) {
        let (player, king) = (self.board.mover, self.board.king(self.board.mover));
        let code = f64::from(task.codes[self.printed]);
        for to in self.board.destinations(PieceKind::King, player, king) {
            let ply = Ply::step(player, PieceKind::King, king, to);
            // Printing drops a fraction.
            if (code..code + 1.0).contains(&self.result_of(ply))
                && let Some(next) = self.after(ply)
                && may_occur(next.board.key)
            {
                let aim = &task.aims[next.printed];
                let outlook = Outlook::new(aim, &next.board, &next.registers, next.board.mover);
                offer(Offer {
                    chosen: ply,
                    score: outlook.score(),
                    done: next.printed,
                    state: state_of(&next.registers, next.printed),
                });
            }
        }
    }

    /// Offers each move that calculates. A few may be illegal: judging takes
    /// longer than scoring, so it waits until a move has been selected.
    fn offer_calculations(&self, task: &Task, offer: &mut impl FnMut(Offer<Ply>)) {
        use PieceKind::{Gold, Knight, Lance, Pawn, ProPawn, Silver};
        let board = &self.board;
        let aim = &task.aims[self.printed];
        let outlook = Outlook::new(aim, board, &self.registers, opponent(board.mover));
        let chances_without = outlook.chances_without_each();
        let state = state_of(&self.registers, self.printed);
        // In check most moves are illegal, and they would crowd out the rest.
        let must_judge = board.is_in_check(board.mover);

        let calculates = |kind| matches!(kind, Pawn | Gold | Silver | Knight | Lance | ProPawn);
        let room = |kind| Squares::all_if(calculates(kind));
        board.for_each_ply(room, |ply| {
            let x = ply.to.x() as usize;
            let (old, new) = (self.registers[x], self.result_of(ply));
            // Any piece but a pawn would lose its instruction by promoting.
            if (ply.promotes && ply.piece != Pawn)
                || !task.admits(new)
                || (must_judge && board.legally_after(ply).is_none())
            {
                return;
            }
            offer(Offer {
                chosen: ply,
                score: outlook.score_with(x, new, chances_without[x], bonus_of(ply, board)),
                done: self.printed,
                state: state ^ register_hash(x, old) ^ register_hash(x, new),
            });
        });
    }
}
