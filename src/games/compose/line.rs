//! One game in progress, and the moves that could continue it.

use std::array;

use shogi_core::{CompactMove, Move, PartialPosition as Position, Piece, PieceKind, Square};

use super::estimate::{Goal, Outlook, hand_bonus, promotion_cost};
use super::history::{Settled, Tail};
use super::moves::{CALCULATORS, calculate, destinations, drop_squares, operands};
use crate::games::shogi::{Ply, is_in_check, is_stuck, judge, may_promote, mix, position_key};

/// A smaller fraction is of no use. Refusing it also keeps `mod` clear of
/// underflow.
const SMALLEST_FRACTION: f64 = 1e-3;
/// How many times the text's largest code a register may hold. Little could
/// bring a larger value back.
const HEADROOM: f64 = 4.0;

/// The text to print, and what follows from it.
pub(super) struct Task<'a> {
    pub text: &'a [char],
    /// By the number of characters printed.
    goals: Vec<Goal>,
    largest_value: f64,
}

impl<'a> Task<'a> {
    pub fn new(text: &'a [char]) -> Self {
        let largest = text
            .iter()
            .fold('\u{FF}', |largest, &next| largest.max(next));
        Self {
            text,
            goals: Goal::all(text),
            largest_value: HEADROOM * f64::from(u32::from(largest)),
        }
    }

    /// Whether a register may take this value. It may not be infinite or NaN.
    fn admits(&self, value: f64) -> bool {
        value == 0.0 || (SMALLEST_FRACTION..=self.largest_value).contains(&value.abs())
    }
}

/// A move that could continue a line.
pub(super) struct Offer {
    pub chosen: Move,
    pub score: f32,
    /// How many characters the line would have printed.
    pub printed: usize,
    /// A hash of that number and of the registers after the move.
    pub state: u64,
}

/// A legal game from the even start, whose program has printed the start of the
/// text.
#[derive(Clone)]
pub(super) struct Line {
    position: Position,
    pub position_key: u64,
    registers: [f64; 9],
    /// How many characters it has printed.
    pub printed: usize,
    pub tail: Tail,
}

impl Line {
    pub fn start() -> Self {
        let position = Position::startpos();
        Self {
            position_key: position_key(&position),
            position,
            registers: array::from_fn(|index| index as f64 + 1.0),
            printed: 0,
            tail: Tail::EMPTY,
        }
    }

    /// This line and one more move, if that is legal.
    pub fn after(&self, chosen: CompactMove, settled: &Settled) -> Option<Self> {
        let ply = Ply::new(&self.position, chosen.into())?;
        judge(&self.position, ply).ok()?;
        let mut next = self.clone();
        ply.play(&mut next.position);
        next.position_key = position_key(&next.position);
        next.tail.push(self.position_key, chosen);
        let (x, y) = operands(ply.to);
        next.registers[x] = calculate(ply.piece, self.registers[x], self.registers[y]);
        next.printed += usize::from(ply.piece == PieceKind::King);
        settled
            .allows(&next.tail, next.position_key)
            .then_some(next)
    }

    /// See [`Offer::state`]. One register's part in it can be swapped for
    /// another.
    fn state(&self) -> u64 {
        let mut state = mix(0, self.printed as u64);
        for (x, &value) in self.registers.iter().enumerate() {
            state ^= register_hash(x, value);
        }
        state
    }

    /// Offers each move of the king that prints the next character.
    pub fn offer_prints(&self, task: &Task, settled: &Settled, offer: &mut impl FnMut(Offer)) {
        let player = self.position.side_to_move();
        let king = Piece::new(PieceKind::King, player);
        let code = f64::from(u32::from(task.text[self.printed]));
        // Printing drops a fraction.
        let prints_it = |&to: &Square| (code..code + 1.0).contains(&self.registers[operands(to).0]);
        for from in self.position.piece_bitboard(king) {
            for to in destinations(&self.position, king, from).filter(prints_it) {
                let chosen = Ply::step(player, PieceKind::King, from, to).to_move();
                let Some(next) = self.after(chosen.into(), settled) else {
                    continue;
                };
                let goal = &task.goals[next.printed];
                let outlook = Outlook::new(goal, &next.position, &next.registers, player.flip());
                offer(Offer {
                    chosen,
                    score: outlook.score(),
                    printed: next.printed,
                    state: next.state(),
                });
            }
        }
    }

    /// Offers each move that calculates. A few may be illegal: judging takes
    /// longer than scoring, so it waits until a move has been selected.
    pub fn offer_calculations(&self, task: &Task, offer: &mut impl FnMut(Offer)) {
        let position = &self.position;
        let goal = &task.goals[self.printed];
        let outlook = Outlook::new(
            goal,
            position,
            &self.registers,
            position.side_to_move().flip(),
        );
        let chances_without = outlook.chances_without_each();
        let state = self.state();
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
                chosen: ply.to_move(),
                score: outlook.score_with(x, new, chances_without[x], bonus),
                printed: self.printed,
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
                            bonus - promotion_cost(),
                        );
                    }
                }
            }
        }
    }
}

fn register_hash(x: usize, value: f64) -> u64 {
    mix(mix(0, value.to_bits()), x as u64)
}
