//! The search problem of a legal game that prints a text.
//!
//! Only the kings and the pieces that calculate ever move. Rooks and bishops are jumps,
//! which need a label, and their promoted forms use the stack. A promoted lance, knight or
//! silver does nothing, and would waste a move.

use shogi_core::PieceKind;

use super::evaluation::{Evaluator, bonus_of};
use super::task::{START_REGISTERS, Task, calculate, register_hash, registers_key};
use crate::games::compose::board::{Operands, QuickBoard, Squares, opponent};
use crate::games::compose::search::{Problem, Successor};
use crate::games::compose::tuning::Policy;
use crate::games::compose::tuning::text::POLICY;
use crate::games::shogi::Ply;

/// A legal game that prints a text.
pub(super) struct LegalText(pub Task);

impl Problem for LegalText {
    type Node = TextNode;
    type Choice = Ply;

    const POLICY: Policy = POLICY;

    fn start(&self) -> TextNode {
        TextNode {
            board: QuickBoard::start(),
            registers: START_REGISTERS,
            printed: 0,
        }
    }

    fn total(&self) -> usize {
        self.0.codes.len()
    }

    fn done(node: &TextNode) -> usize {
        node.printed
    }

    fn position_key(node: &TextNode) -> u64 {
        node.board.key
    }

    fn successors(
        &self,
        node: &TextNode,
        _: usize,
        may_occur: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Successor<Ply>),
    ) {
        node.offer_prints(&self.0, may_occur, &mut offer);
        node.offer_calculations(&self.0, &mut offer);
    }

    fn after(&self, node: &TextNode, chosen: Ply) -> Option<TextNode> {
        node.after(chosen)
    }
}

/// A legal game from the even start, whose program has printed a prefix of the text.
#[derive(Clone)]
pub(super) struct TextNode {
    board: QuickBoard,
    registers: [f64; 9],
    /// How many characters it has printed.
    printed: usize,
}

impl TextNode {
    /// The node after one more move, if that move is legal.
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
        offer: &mut impl FnMut(Successor<Ply>),
    ) {
        let (player, king) = (self.board.mover, self.board.king(self.board.mover));
        for to in self.board.destinations(PieceKind::King, player, king) {
            let ply = Ply::step(player, PieceKind::King, king, to);
            if task.prints(self.result_of(ply), self.printed)
                && let Some(next) = self.after(ply)
                && may_occur(next.board.key)
            {
                let target = &task.targets[next.printed];
                let evaluator =
                    Evaluator::new(target, &next.board, &next.registers, next.board.mover);
                offer(Successor {
                    chosen: ply,
                    score: evaluator.score(),
                    done: next.printed,
                    transposition_key: registers_key(&next.registers, next.printed),
                });
            }
        }
    }

    /// Offers each pseudo-legal move that calculates. Testing legality takes longer than
    /// scoring, so it waits until a move has been selected. To save more time, all the
    /// moves are scored on the board as it is before the move.
    fn offer_calculations(&self, task: &Task, offer: &mut impl FnMut(Successor<Ply>)) {
        use PieceKind::{Gold, Knight, Lance, Pawn, ProPawn, Silver};
        let board = &self.board;
        let target = &task.targets[self.printed];
        let evaluator = Evaluator::new(target, board, &self.registers, opponent(board.mover));
        let chances_without = evaluator.chances_without_each();
        let key = registers_key(&self.registers, self.printed);
        // In check most moves are illegal, and they would crowd the legal ones out of the
        // beam. So then each is tested at once.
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
            offer(Successor {
                chosen: ply,
                score: evaluator.score_with(x, new, chances_without[x], bonus_of(ply, board)),
                done: self.printed,
                transposition_key: key ^ register_hash(x, old) ^ register_hash(x, new),
            });
        });
    }
}
