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
//! which much can be played. The weights were fitted by composing English,
//! Japanese and random text.

use std::array;

use shogi_core::{Color, PartialPosition as Position, Piece, PieceKind};
use wide::f32x4;

use super::moves::{CALCULATORS, coverage, operands};
use crate::games::shogi::in_hand;

/// How many of the coming characters are looked at.
const LOOKAHEAD: usize = 4;
/// A number for each of those characters.
type Lanes = f32x4;

/// The reward for printing a character.
const REWARD: f32 = 4.5;
/// What each bit of the character's difficulty adds to that.
const REWARD_PER_BIT: f32 = 1.2;
/// A character this near to a recent one is about as easy as any.
const EASY_DISTANCE: f32 = 5.2;
/// How much each character's chance counts, against that of the one before it.
const DECAY: f32 = 0.54;

/// A result that is off by `e` counts `1 / (MISS + MISS_PER_UNIT * e)` of a hit.
const MISS: f32 = 17.0;
const MISS_PER_UNIT: f32 = 5.0;
/// What being one operation from a character counts, where holding it counts 1.
const ADDITION: f32 = 0.016;
const SUBTRACTION: f32 = 0.045;
const MULTIPLICATION: f32 = 0.024;
/// What holding a later character counts, against holding the one before it.
const HOLDING_LATER: f32 = 1.2;
/// What is added to that if the next player, or the other, can play it.
const PLAYABLE_NEXT: f32 = 0.23;
const PLAYABLE_LATER: f32 = 0.097;

/// Without a board: what any operation counts, and what any register counts.
const ONE_MOVE_AWAY: f32 = 0.2;
const FREE_PRINT: f32 = 1.0;

/// What a file counts if the next player's king, or the other's, can step on it.
const KING_NEXT: f32 = 1.0;
const KING_LATER: f32 = 0.78;
/// What a file within two of a king counts for the next character.
const KING_NEARBY: f32 = 0.016;
/// What each later character adds to that, as the king will have moved by then.
const KING_NEARBY_LATER: f32 = 0.19;
/// What any file counts.
const KING_FAR: f32 = 0.0047;

/// The bonus for each doubling of the number of operations that can be played.
const MOBILITY: f32 = 0.28;
/// What it costs if a player can play none. With more, it soon fades.
const STARVATION: f32 = 1.5;
/// The bonus for each square that a king can step on.
const KING_FREEDOM: f32 = 0.041;
/// The bonus for holding a piece, which can be dropped almost anywhere.
const PAWN_IN_HAND: f32 = 0.42;
const GOLD_IN_HAND: f32 = 0.63;
const OTHER_IN_HAND: f32 = 0.28;
/// What a promoted pawn costs, since it can no longer add.
pub(super) const PROMOTED_PAWN: f32 = 0.39;
/// The bonuses fade over this many characters at the end of the text.
const ENDGAME_CHARACTERS: f32 = 7.5;

/// What the search aims at once it has printed a certain number of characters.
pub(super) struct Aim {
    /// The codes of the coming characters.
    codes: Lanes,
    /// How much each one's chance counts. It is 0 beyond the end of the text.
    weights: [f32; LOOKAHEAD],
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
                earned += REWARD + REWARD_PER_BIT * difficulty;
            }
        }
        aims
    }

    fn new(coming: &[u32], difficulties: &[f32], earned: f32) -> Self {
        let mut codes = [0.0; LOOKAHEAD];
        let mut weights = [0.0; LOOKAHEAD];
        let mut reward = earned;
        let mut weight = 1.0;
        for (lane, &code) in coming.iter().take(LOOKAHEAD).enumerate() {
            codes[lane] = code as f32;
            weights[lane] = weight;
            // A hard character has a low chance. Without this, the search would
            // put off printing the character before it.
            reward += weight * difficulties[lane];
            weight *= DECAY;
        }
        Self {
            codes: codes.into(),
            weights,
            reward,
            board_weight: (coming.len() as f32 / ENDGAME_CHARACTERS).min(1.0),
        }
    }

    /// How near a value is to each coming character, times `weight`, squared.
    #[inline(always)]
    fn nearness(&self, value: f32, weight: Lanes) -> Lanes {
        let excess = Lanes::splat(value) - self.codes;
        // Printing drops a fraction.
        let is_hit = excess.simd_ge(Lanes::ZERO) & excess.simd_lt(Lanes::ONE);
        let miss = excess.abs() * MISS_PER_UNIT + MISS;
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
        log2(1.0 + distance as f32 / EASY_DISTANCE)
    };
    (0..text.len()).map(difficulty).collect()
}

/// What each operation on one square counts, by how soon it can be played.
#[derive(Clone, Copy)]
struct Playable {
    add: f32,
    subtract: f32,
    multiply: f32,
}

/// A position and its registers, prepared for scoring each move from there.
pub(super) struct Outlook<'a> {
    aim: &'a Aim,
    registers: [f32; 9],
    /// What each register counts, by how soon a king can print it.
    printable: [Lanes; 9],
    /// By the registers X and Y.
    playable: [[Playable; 9]; 9],
    /// The bonus for the board.
    bonus: f32,
}

/// The chances that do not depend on one of the registers.
#[derive(Clone, Copy)]
pub(super) struct OtherChances(Lanes);

impl<'a> Outlook<'a> {
    /// `next` is the player who moves after the move that is to be scored.
    pub fn new(aim: &'a Aim, position: &Position, registers: &[f64; 9], next: Color) -> Self {
        let out_of_reach = Playable {
            add: ADDITION,
            subtract: SUBTRACTION,
            multiply: MULTIPLICATION,
        };
        let mut outlook = Self {
            aim,
            registers: registers.map(|value| value as f32),
            printable: [Lanes::splat(KING_FAR); 9],
            playable: [[out_of_reach; 9]; 9],
            bonus: 0.0,
        };
        outlook.add_king(position, next, KING_NEXT);
        outlook.add_king(position, next.flip(), KING_LATER);
        outlook.add_pieces(position, next, PLAYABLE_NEXT);
        outlook.add_pieces(position, next.flip(), PLAYABLE_LATER);
        outlook
    }

    /// For a program that need not be legal, where any move can come next.
    pub fn without_board(aim: &'a Aim, registers: &[f64; 9]) -> Self {
        let anywhere = Playable {
            add: ONE_MOVE_AWAY,
            subtract: ONE_MOVE_AWAY,
            multiply: ONE_MOVE_AWAY,
        };
        Self {
            aim,
            registers: registers.map(|value| value as f32),
            printable: [Lanes::splat(FREE_PRINT); 9],
            playable: [[anywhere; 9]; 9],
            bonus: 0.0,
        }
    }

    fn add_king(&mut self, position: &Position, player: Color, weight: f32) {
        let king = position
            .king_position(player)
            .expect("an even game has both kings");
        let (file, _) = operands(king);
        let nearby = Lanes::from([0.0, 1.0, 2.0, 3.0]) * KING_NEARBY_LATER + KING_NEARBY;
        for printable in &mut self.printable[file.saturating_sub(2)..(file + 3).min(9)] {
            *printable += nearby;
        }
        let mut in_reach = [0.0; 9];
        for step in coverage(position, Piece::new(PieceKind::King, player)) {
            in_reach[operands(step).0] = weight;
            self.bonus += KING_FREEDOM;
        }
        for (printable, weight) in self.printable.iter_mut().zip(in_reach) {
            *printable += Lanes::splat(weight);
        }
    }

    fn add_pieces(&mut self, position: &Position, player: Color, weight: f32) {
        let mut choices = 1;
        let mut add_kind = |kind, operation: fn(&mut Playable) -> &mut f32| {
            for square in coverage(position, Piece::new(kind, player)) {
                let (x, y) = operands(square);
                *operation(&mut self.playable[x][y]) += weight;
                choices += 1;
            }
        };
        add_kind(PieceKind::Pawn, |playable| &mut playable.add);
        add_kind(PieceKind::Gold, |playable| &mut playable.subtract);
        add_kind(PieceKind::Silver, |playable| &mut playable.multiply);
        self.bonus += MOBILITY * log2(choices as f32) - STARVATION / choices as f32;

        for kind in CALCULATORS {
            self.bonus += hand_bonus(kind) * f32::from(in_hand(position, player, kind));
        }
        let promoted = position.piece_bitboard(Piece::new(PieceKind::ProPawn, player));
        self.bonus -= PROMOTED_PAWN * f32::from(promoted.count());
    }

    /// The chances that come from register X alone, if it has this value.
    fn chances_of_register(&self, x: usize, value: f32) -> Lanes {
        let printable = self.printable[x];
        let playable = self.playable[x][x];
        self.aim.nearness(value, printable * powers(HOLDING_LATER))
            + self.aim.nearness(value + value, printable * playable.add)
            + self
                .aim
                .nearness(value * value, printable * playable.multiply)
    }

    /// The chances that come from one operation between the registers X and Y,
    /// in either order, if X has this value.
    #[inline(always)]
    fn chances_of_pair(&self, x: usize, value: f32, y: usize) -> Lanes {
        let other = self.registers[y];
        let (into_x, print_x) = (self.playable[x][y], self.printable[x]);
        let (into_y, print_y) = (self.playable[y][x], self.printable[y]);
        let sum = print_x * into_x.add + print_y * into_y.add;
        let product = print_x * into_x.multiply + print_y * into_y.multiply;
        self.aim.nearness(value + other, sum)
            + self.aim.nearness(value * other, product)
            + self.aim.nearness(value - other, print_x * into_x.subtract)
            + self.aim.nearness(other - value, print_y * into_y.subtract)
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
        for (chance, weight) in chances.to_array().into_iter().zip(self.aim.weights) {
            // Halving the logarithm undoes the squaring.
            score += weight * log2(chance) / 2.0;
        }
        score + self.aim.reward
    }
}

/// The bonus for having a piece of this kind in hand, or for capturing one.
pub(super) fn hand_bonus(kind: PieceKind) -> f32 {
    match kind {
        PieceKind::Pawn => PAWN_IN_HAND,
        PieceKind::ProPawn => PAWN_IN_HAND + PROMOTED_PAWN,
        PieceKind::Gold => GOLD_IN_HAND,
        PieceKind::Silver | PieceKind::Knight | PieceKind::Lance => OTHER_IN_HAND,
        _ => 0.0,
    }
}

/// 1 for the next character, and `base` times as much for each after it.
fn powers(base: f32) -> Lanes {
    Lanes::from([1.0, base, base * base, base * base * base])
}

/// The logarithm to within 0.09, read from the number's bits. The exact one is
/// not the same on every machine, and then the game would not be either.
fn log2(number: f32) -> f32 {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let above_one = number.to_bits() as i32 - 1.0_f32.to_bits() as i32;
    above_one as f32 / (1 << MANTISSA_BITS) as f32
}
