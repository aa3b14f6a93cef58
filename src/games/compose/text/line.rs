//! One game in progress, and the moves that could continue it.

use std::array;

use shogi_core::{CompactMove, PartialPosition as Position, Piece, PieceKind, Square};

use super::estimate::{Outlook, PROMOTED_PAWN, hand_bonus};
use super::moves::{CALCULATORS, calculate, destinations, drop_squares, operands};
use super::task::{Task, register_hash, state_of};
use crate::games::compose::search::{Goal, Offer, Temper};
use crate::games::shogi::{Ply, is_in_check, is_stuck, judge, may_promote, position_key};

/// A legal game that prints a text.
pub(super) struct LegalText(pub Task);

impl Goal for LegalText {
    type Line = TextLine;
    type Choice = CompactMove;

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
        let position = Position::startpos();
        TextLine {
            position_key: position_key(&position),
            position,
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
        line.position_key
    }

    fn offer(
        &self,
        line: &TextLine,
        _: usize,
        may_occur: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<CompactMove>),
    ) {
        line.offer_prints(&self.0, may_occur, &mut offer);
        line.offer_calculations(&self.0, &mut offer);
    }

    fn after(&self, line: &TextLine, chosen: CompactMove) -> Option<TextLine> {
        line.after(chosen)
    }
}

/// A legal game from the even start, whose program has printed the start of the
/// text.
#[derive(Clone)]
pub(super) struct TextLine {
    position: Position,
    position_key: u64,
    registers: [f64; 9],
    /// How many characters it has printed.
    printed: usize,
}

impl TextLine {
    /// This line and one more move, if that is legal.
    fn after(&self, chosen: CompactMove) -> Option<Self> {
        let ply = Ply::new(&self.position, chosen.into())?;
        judge(&self.position, ply).ok()?;
        let mut next = self.clone();
        ply.play(&mut next.position);
        next.position_key = position_key(&next.position);
        let (x, y) = operands(ply.to);
        next.registers[x] = calculate(ply.piece, self.registers[x], self.registers[y]);
        next.printed += usize::from(ply.piece == PieceKind::King);
        Some(next)
    }

    /// Offers each move of the king that prints the next character.
    fn offer_prints(
        &self,
        task: &Task,
        may_occur: impl Fn(u64) -> bool,
        offer: &mut impl FnMut(Offer<CompactMove>),
    ) {
        let player = self.position.side_to_move();
        let king = Piece::new(PieceKind::King, player);
        let code = f64::from(task.codes[self.printed]);
        // Printing drops a fraction.
        let prints_it = |&to: &Square| (code..code + 1.0).contains(&self.registers[operands(to).0]);
        for from in self.position.piece_bitboard(king) {
            for to in destinations(&self.position, king, from).filter(prints_it) {
                let chosen = Ply::step(player, PieceKind::King, from, to)
                    .to_move()
                    .into();
                let Some(next) = self
                    .after(chosen)
                    .filter(|next| may_occur(next.position_key))
                else {
                    continue;
                };
                let aim = &task.aims[next.printed];
                let outlook = Outlook::new(aim, &next.position, &next.registers, player.flip());
                offer(Offer {
                    chosen,
                    score: outlook.score(),
                    done: next.printed,
                    state: state_of(&next.registers, next.printed),
                });
            }
        }
    }

    /// Offers each move that calculates. A few may be illegal: judging takes
    /// longer than scoring, so it waits until a move has been selected.
    fn offer_calculations(&self, task: &Task, offer: &mut impl FnMut(Offer<CompactMove>)) {
        let position = &self.position;
        let aim = &task.aims[self.printed];
        let outlook = Outlook::new(
            aim,
            position,
            &self.registers,
            position.side_to_move().flip(),
        );
        let chances_without = outlook.chances_without_each();
        let state = state_of(&self.registers, self.printed);
        // In check most moves are illegal, and they would crowd out the rest.
        let must_judge = is_in_check(position);

        self.for_each_calculation(|ply, bonus| {
            let (x, y) = operands(ply.to);
            let old = self.registers[x];
            let new = calculate(ply.piece, old, self.registers[y]);
            if !task.admits(new) || (must_judge && judge(position, ply).is_err()) {
                return;
            }
            offer(Offer {
                chosen: ply.to_move().into(),
                score: outlook.score_with(x, new, chances_without[x], bonus),
                done: self.printed,
                state: state ^ register_hash(x, old) ^ register_hash(x, new),
            });
        });
    }

    /// Visits each move of a piece that calculates, with what it does to the
    /// board's bonus. Checks are not looked at.
    fn for_each_calculation(&self, mut visit: impl FnMut(Ply, f32)) {
        let position = &self.position;
        let player = position.side_to_move();
        for kind in CALCULATORS {
            let piece = Piece::new(kind, player);
            for to in drop_squares(position, piece) {
                visit(Ply::drop(player, kind, to), -hand_bonus(kind));
            }
            for from in position.piece_bitboard(piece) {
                for to in destinations(position, piece, from) {
                    let captured = position.piece_at(to);
                    let bonus = captured.map_or(0.0, |piece| hand_bonus(piece.piece_kind()));
                    let ply = Ply::step(player, kind, from, to);
                    if !is_stuck(kind, player, to) {
                        visit(ply, bonus);
                    }
                    // Any other piece would lose its instruction by promoting.
                    if kind == PieceKind::Pawn && may_promote(ply) {
                        visit(
                            Ply {
                                promotes: true,
                                ..ply
                            },
                            bonus - PROMOTED_PAWN,
                        );
                    }
                }
            }
        }
    }
}
