//! Scores a line of the search by how well it is placed to print the rest of
//! the text.
//!
//! A character's *chance* sums up the ways to print it soon: a register holds
//! it, or one addition, subtraction or multiplication would give it. A way
//! counts for more if a king can step on the register's file, and if a piece can
//! reach the operation's square. A near miss counts for a little, and that leads
//! the search toward a distant character. Each way is squared before it is added,
//! so that one good way counts for more than many copies of a poor one.
//!
//! The score is in bits. It adds up a reward for each character printed, the
//! logarithms of the next few characters' chances, and a bonus for a board on
//! which much can be played.

use std::array;

use shogi_core::{Color, Hand, PieceKind};
use wide::f32x4;

use crate::games::compose::board::{Operands, QuickBoard, Squares, opponent};
use crate::games::compose::weights::weights;
use crate::games::shogi::Ply;

/// How many of the coming characters are looked at.
const LOOKAHEAD: usize = 4;
/// A number for each of those characters.
type Lanes = f32x4;

/// What any operation counts if there is no board.
const ONE_MOVE_AWAY: f32 = 0.2;

/// What the search aims at once it has printed a certain number of characters.
pub(super) struct Aim {
    /// The codes of the coming characters.
    codes: Lanes,
    /// How much each one's chance counts. It is 0 beyond the end of the text.
    shares: [f32; LOOKAHEAD],
    /// The part of the score that depends on the text alone.
    reward: f32,
    /// How much the board counts, from 1 down to 0.
    board_weight: f32,
}

impl Aim {
    /// The aim before each character, and the one after the last.
    pub fn all(text: &[u32]) -> Vec<Self> {
        let difficulties = difficulties(text);
        let mut earned = 0.0;
        let mut aims = Vec::new();
        for printed in 0..=text.len() {
            aims.push(Self::new(
                &text[printed..],
                &difficulties[printed..],
                earned,
            ));
            if let Some(difficulty) = difficulties.get(printed) {
                earned += weights().character + weights().character_per_bit * difficulty;
            }
        }
        aims
    }

    fn new(coming: &[u32], difficulties: &[f32], earned: f32) -> Self {
        let mut codes = [0.0; LOOKAHEAD];
        let mut shares = [0.0; LOOKAHEAD];
        let mut reward = earned;
        let mut weight = 1.0;
        for (lane, &code) in coming.iter().take(LOOKAHEAD).enumerate() {
            codes[lane] = code as f32;
            shares[lane] = weight;
            // A hard character has a low chance. Without this, the search would
            // put off printing the character before it.
            reward += weight * difficulties[lane];
            weight *= weights().later_character;
        }
        Self {
            codes: codes.into(),
            shares,
            reward,
            board_weight: (coming.len() as f32 / weights().last_characters).min(1.0),
        }
    }

    /// How near a value is to each coming character, times `weight`, squared.
    #[inline(always)]
    fn nearness(&self, value: f32, weight: Lanes) -> Lanes {
        let excess = Lanes::splat(value) - self.codes;
        // Printing drops a fraction.
        let is_hit = excess.simd_ge(Lanes::ZERO) & excess.simd_lt(Lanes::ONE);
        let miss = excess.abs() * weights().miss_per_unit + weights().miss;
        let nearness = weight / is_hit.select(Lanes::ONE, miss);
        nearness * nearness
    }
}

/// About how many moves a text takes: two for each character, and one for each
/// bit of its difficulty.
pub(super) fn expected_moves(text: &[u32]) -> usize {
    2 * text.len() + difficulties(text).iter().sum::<f32>() as usize
}

/// For each character, the bits in its distance from the nearest recent one.
fn difficulties(text: &[u32]) -> Vec<f32> {
    const RECENT: usize = 3;
    let difficulty = |index: usize| {
        let code = text[index];
        let recent = &text[index.saturating_sub(RECENT)..index];
        let distances = recent.iter().map(|&other| code.abs_diff(other));
        let distance = distances.min().unwrap_or(code);
        log2(1.0 + distance as f32 / weights().easy_distance)
    };
    (0..text.len()).map(difficulty).collect()
}

/// The pieces that add, subtract and multiply.
const OPERATORS: [PieceKind; 3] = [PieceKind::Pawn, PieceKind::Gold, PieceKind::Silver];

/// A position and its registers, prepared for scoring each move from there.
pub(super) struct Outlook<'a> {
    aim: &'a Aim,
    registers: [f32; 9],
    /// What each register counts, by how soon a king can print it.
    printable: [Lanes; 9],
    /// By the registers X and Y, what each of the operators counts, by how soon it can be played.
    playable: [[[f32; 3]; 9]; 9],
    /// The bonus for the board.
    bonus: f32,
}

/// The chances that do not depend on one of the registers.
#[derive(Clone, Copy)]
pub(super) struct OtherChances(Lanes);

impl<'a> Outlook<'a> {
    /// `next` is the player who moves after the move that is to be scored.
    pub fn new(aim: &'a Aim, board: &QuickBoard, registers: &[f64; 9], next: Color) -> Self {
        let mut outlook = Self::uniform(aim, registers, weights().king_far, weights().operation);
        outlook.add_king(board, next, 1.0);
        outlook.add_king(board, opponent(next), weights().king_later);
        outlook.add_pieces(board, next, weights().playable_next);
        outlook.add_pieces(board, opponent(next), weights().playable_later);
        outlook
    }

    /// For a program that need not be legal, where any move can come next.
    pub fn without_board(aim: &'a Aim, registers: &[f64; 9]) -> Self {
        Self::uniform(aim, registers, 1.0, ONE_MOVE_AWAY)
    }

    /// With every register counting `print`, and every operation counting `operation`.
    fn uniform(aim: &'a Aim, registers: &[f64; 9], print: f32, operation: f32) -> Self {
        Self {
            aim,
            registers: registers.map(|value| value as f32),
            printable: [Lanes::splat(print); 9],
            playable: [[[operation; 3]; 9]; 9],
            bonus: 0.0,
        }
    }

    fn add_king(&mut self, board: &QuickBoard, player: Color, weight: f32) {
        let file = board.king(player).x() as usize;
        let nearby =
            Lanes::from([0.0, 1.0, 2.0, 3.0]) * weights().king_nearby_later + weights().king_nearby;
        for printable in &mut self.printable[file.saturating_sub(2)..(file + 3).min(9)] {
            *printable += nearby;
        }
        let mut in_reach = [0.0; 9];
        for step in coverage(board, PieceKind::King, player) {
            in_reach[step.x() as usize] = weight;
            self.bonus += weights().king_freedom;
        }
        for (printable, weight) in self.printable.iter_mut().zip(in_reach) {
            *printable += Lanes::splat(weight);
        }
    }

    fn add_pieces(&mut self, board: &QuickBoard, player: Color, weight: f32) {
        let mut choices = 1;
        for (operation, kind) in OPERATORS.into_iter().enumerate() {
            for square in coverage(board, kind, player) {
                self.playable[square.x() as usize][square.y() as usize][operation] += weight;
                choices += 1;
            }
        }
        self.bonus += weights().mobility * log2(choices as f32);
        self.bonus -= weights().starvation / choices as f32;
        let promoted = board.pieces(PieceKind::ProPawn, player);
        self.bonus -= weights().promoted_pawn * promoted.len() as f32;
        for kind in Hand::all_hand_pieces() {
            self.bonus += hand_bonus(kind) * f32::from(board.in_hand(kind, player));
        }
    }

    /// The chances that come from register X alone, if it has this value.
    fn chances_of_register(&self, x: usize, value: f32) -> Lanes {
        let printable = self.printable[x];
        let [add, _, multiply] = self.playable[x][x];
        self.aim.nearness(value, printable)
            + self.aim.nearness(value + value, printable * add)
            + self.aim.nearness(value * value, printable * multiply)
    }

    /// The chances that come from one operation between the registers X and Y,
    /// in either order, if X has this value.
    #[inline(always)]
    fn chances_of_pair(&self, x: usize, value: f32, y: usize) -> Lanes {
        let other = self.registers[y];
        let ([add_x, subtract_x, multiply_x], print_x) = (self.playable[x][y], self.printable[x]);
        let ([add_y, subtract_y, multiply_y], print_y) = (self.playable[y][x], self.printable[y]);
        let sum = print_x * add_x + print_y * add_y;
        let product = print_x * multiply_x + print_y * multiply_y;
        self.aim.nearness(value + other, sum)
            + self.aim.nearness(value * other, product)
            + self.aim.nearness(value - other, print_x * subtract_x)
            + self.aim.nearness(other - value, print_y * subtract_y)
    }

    /// For each register, the chances that do not depend on it.
    pub fn chances_without_each(&self) -> [OtherChances; 9] {
        let mut terms = [[Lanes::ZERO; 9]; 9];
        for (x, &value) in self.registers.iter().enumerate() {
            terms[x][x] = self.chances_of_register(x, value);
            for (y, term) in terms[x][..x].iter_mut().enumerate() {
                *term = self.chances_of_pair(x, value, y);
            }
        }
        // Subtracting from the total would be quicker, but would round a small
        // chance away.
        array::from_fn(|left_out| {
            let mut sum = Lanes::ZERO;
            for (x, row) in terms.iter().enumerate() {
                for (y, &term) in row[..=x].iter().enumerate() {
                    if x != left_out && y != left_out {
                        sum += term;
                    }
                }
            }
            OtherChances(sum)
        })
    }

    /// The score if register X had this value, and the board this much more
    /// bonus.
    pub fn score_with(&self, x: usize, value: f64, others: OtherChances, bonus: f32) -> f32 {
        let value = value as f32;
        let mut chances = others.0 + self.chances_of_register(x, value);
        for y in 0..9 {
            if y != x {
                chances += self.chances_of_pair(x, value, y);
            }
        }
        self.total(chances, bonus)
    }

    /// The score as things stand.
    pub fn score(&self) -> f32 {
        let mut chances = Lanes::ZERO;
        for (x, &value) in self.registers.iter().enumerate() {
            chances += self.chances_of_register(x, value);
            for y in 0..x {
                chances += self.chances_of_pair(x, value, y);
            }
        }
        self.total(chances, 0.0)
    }

    fn total(&self, chances: Lanes, bonus: f32) -> f32 {
        let mut score = self.aim.board_weight * (self.bonus + bonus);
        for (chance, weight) in chances.to_array().into_iter().zip(self.aim.shares) {
            // Halving the logarithm undoes the squaring.
            score += weight * log2(chance) / 2.0;
        }
        score + self.aim.reward
    }
}

/// Every square to which a player can move or drop a piece of this kind.
fn coverage(board: &QuickBoard, kind: PieceKind, player: Color) -> Squares {
    let mut squares = board.drops(kind, player);
    for from in board.pieces(kind, player) {
        squares = squares | board.destinations(kind, player, from);
    }
    squares
}

/// What a move does to the bonus for the board.
pub(super) fn bonus_of(ply: Ply, board: &QuickBoard) -> f32 {
    let captured = board.kind_at(ply.to).map_or(0.0, hand_bonus);
    match ply.from {
        Some(_) if ply.promotes => captured - weights().promoted_pawn,
        Some(_) => captured,
        None => -hand_bonus(ply.piece),
    }
}

/// The bonus for having a piece of this kind in hand, or for capturing one.
fn hand_bonus(kind: PieceKind) -> f32 {
    match kind {
        PieceKind::Rook | PieceKind::Bishop => 0.0,
        PieceKind::ProPawn => weights().in_hand + weights().promoted_pawn,
        _ => weights().in_hand,
    }
}

/// The logarithm to within 0.09, read from the number's bits. The exact one is
/// not the same on every machine, and then the game would not be either.
fn log2(number: f32) -> f32 {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let above_one = number.to_bits() as i32 - 1.0_f32.to_bits() as i32;
    above_one as f32 / (1 << MANTISSA_BITS) as f32
}
