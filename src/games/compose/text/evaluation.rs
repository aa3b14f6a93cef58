//! The evaluation function for a text: how well a node is placed to print the rest of it.
//!
//! A character's *chance* adds up the ways to print it soon: a register holds its code, or
//! one addition, subtraction or multiplication would give it. A way counts for more if a
//! king can step on the register's file, and if a piece can reach the operation's square. A
//! near miss counts for a little, which leads the search toward a distant character. Each
//! way is squared before it is added, so that one good way counts for more than many poor
//! ones. A chance is a weight, and not a true probability.
//!
//! For example, `H` is 72. At the start R8 and R9 hold 8 and 9, so `mul r8 r9` and `mul r9 r8`
//! are ways to it. They count for little until a silver, the piece that multiplies, can reach
//! file 8, rank 9 or file 9, rank 8, and a king is near that file to print the result.
//!
//! The score is in bits. It adds up a reward for each character printed, the logarithms of the
//! next few characters' chances, and a bonus for a board on which many operations can be played.
//! A character's *difficulty* is the logarithm of the distance from its code to the nearest
//! recent code, and a harder character has a larger reward.

use std::array;

use shogi_core::{Color, Hand, PieceKind};
use wide::f32x4;

use crate::games::compose::board::{Operands, QuickBoard, Squares, opponent};
use crate::games::compose::tuning::text::{ONE_MOVE_AWAY, RECENT_CHARACTERS};
use crate::games::compose::weights::weights;
use crate::games::shogi::Ply;

/// How many of the coming characters are looked at: one for each lane of a SIMD vector.
const LOOKAHEAD: usize = 4;
/// A number for each of those characters.
type Lanes = f32x4;

/// What the evaluation looks for once a certain number of characters has been printed.
pub(super) struct Target {
    /// The codes of the coming characters.
    codes: Lanes,
    /// The weight of each coming character's chance. It is 0 beyond the end of the text.
    shares: [f32; LOOKAHEAD],
    /// The term of the score that depends only on how much of the text is printed.
    reward: f32,
    /// The weight of the bonus for the board. It falls from 1 to 0 at the end of the text.
    board_weight: f32,
}

impl Target {
    /// The target before each character, and one more for the end of the text.
    pub fn all(text: &[u32]) -> Vec<Self> {
        let difficulties = difficulties(text);
        let mut earned = 0.0;
        let mut targets = Vec::new();
        for printed in 0..=text.len() {
            targets.push(Self::new(
                &text[printed..],
                &difficulties[printed..],
                earned,
            ));
            if let Some(difficulty) = difficulties.get(printed) {
                earned += weights().character + weights().character_per_bit * difficulty;
            }
        }
        targets
    }

    fn new(coming: &[u32], difficulties: &[f32], earned: f32) -> Self {
        let mut codes = [0.0; LOOKAHEAD];
        let mut shares = [0.0; LOOKAHEAD];
        let mut reward = earned;
        let mut weight = 1.0;
        for (lane, &code) in coming.iter().take(LOOKAHEAD).enumerate() {
            codes[lane] = code as f32;
            shares[lane] = weight;
            // A hard character has a low chance, so the score would drop when it comes into
            // view. This makes up for the drop. Otherwise the search would put off printing
            // the character before it.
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

    /// What one way that gives `value` adds to each coming character's chance.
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

/// The difficulty of each character, in bits. The first character is measured from 0.
fn difficulties(text: &[u32]) -> Vec<f32> {
    let difficulty = |index: usize| {
        let code = text[index];
        let recent = &text[index.saturating_sub(RECENT_CHARACTERS)..index];
        let distances = recent.iter().map(|&other| code.abs_diff(other));
        let distance = distances.min().unwrap_or(code);
        log2(1.0 + distance as f32 / weights().easy_distance)
    };
    (0..text.len()).map(difficulty).collect()
}

/// The pieces that add, subtract and multiply.
const OPERATORS: [PieceKind; 3] = [PieceKind::Pawn, PieceKind::Gold, PieceKind::Silver];

/// The weights that one position gives to each register and operation. They are computed
/// once for a node, and then used to score all its successors.
pub(super) struct Evaluator<'a> {
    target: &'a Target,
    registers: [f32; 9],
    /// The weight of each register, which is higher the sooner a king can print it.
    printable: [Lanes; 9],
    /// By the registers X and Y, the weight of each of the [`OPERATORS`], which is higher
    /// the sooner it can be played.
    playable: [[[f32; 3]; 9]; 9],
    /// The bonus for the board.
    bonus: f32,
}

/// The sum of the ways that do not involve one given register. A move changes only one
/// register, so this sum is the same for all the moves that write to it.
#[derive(Clone, Copy)]
pub(super) struct OtherChances(Lanes);

impl<'a> Evaluator<'a> {
    /// `next` is the player who moves after the move that is to be scored.
    pub fn new(target: &'a Target, board: &QuickBoard, registers: &[f64; 9], next: Color) -> Self {
        let mut evaluator =
            Self::uniform(target, registers, weights().king_far, weights().operation);
        evaluator.add_king(board, next, 1.0);
        evaluator.add_king(board, opponent(next), weights().king_later);
        evaluator.add_pieces(board, next, weights().playable_next);
        evaluator.add_pieces(board, opponent(next), weights().playable_later);
        evaluator
    }

    /// For a program that need not be legal, where any move can come next.
    pub fn without_board(target: &'a Target, registers: &[f64; 9]) -> Self {
        Self::uniform(target, registers, 1.0, ONE_MOVE_AWAY)
    }

    /// An evaluator in which every register has the weight `print`, and every operation the
    /// weight `operation`.
    fn uniform(target: &'a Target, registers: &[f64; 9], print: f32, operation: f32) -> Self {
        Self {
            target,
            registers: registers.map(|value| value as f32),
            printable: [Lanes::splat(print); 9],
            playable: [[[operation; 3]; 9]; 9],
            bonus: 0.0,
        }
    }

    /// Adds weight to the registers whose files this player's king is near or can step on.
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

    /// Adds weight to the operations that this player can play, and adds the player's
    /// bonus.
    fn add_pieces(&mut self, board: &QuickBoard, player: Color, weight: f32) {
        let mut choices = 1;
        for (operation, kind) in OPERATORS.into_iter().enumerate() {
            for square in coverage(board, kind, player) {
                self.playable[square.x() as usize][square.y() as usize][operation] += weight;
                choices += 1;
            }
        }
        self.bonus += weights().mobility * log2(choices as f32);
        self.bonus -= weights().no_operation / choices as f32;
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
        self.target.nearness(value, printable)
            + self.target.nearness(value + value, printable * add)
            + self.target.nearness(value * value, printable * multiply)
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
        self.target.nearness(value + other, sum)
            + self.target.nearness(value * other, product)
            + self.target.nearness(value - other, print_x * subtract_x)
            + self.target.nearness(other - value, print_y * subtract_y)
    }

    /// For each register, the sum of the ways that do not involve it.
    pub fn chances_without_each(&self) -> [OtherChances; 9] {
        let mut terms = [[Lanes::ZERO; 9]; 9];
        for (x, &value) in self.registers.iter().enumerate() {
            terms[x][x] = self.chances_of_register(x, value);
            for (y, term) in terms[x][..x].iter_mut().enumerate() {
                *term = self.chances_of_pair(x, value, y);
            }
        }
        // Subtracting a register's ways from the total would be quicker, but rounding would
        // lose a small chance beside a large one.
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

    /// The score after a move that puts `value` in register X, and adds `bonus` to the
    /// bonus for the board. `others` is X's entry of [`Self::chances_without_each`].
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

    /// The score of the node itself.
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
        let mut score = self.target.board_weight * (self.bonus + bonus);
        for (chance, weight) in chances.to_array().into_iter().zip(self.target.shares) {
            // Halving the logarithm undoes the squaring.
            score += weight * log2(chance) / 2.0;
        }
        score + self.target.reward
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

/// How a move changes the bonus for the board, by capturing, dropping or promoting.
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

/// The binary logarithm to within 0.09, read from the number's bits. The standard library's
/// logarithm differs between machines, and would make the games differ too.
fn log2(number: f32) -> f32 {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let above_one = number.to_bits() as i32 - 1.0_f32.to_bits() as i32;
    above_one as f32 / (1 << MANTISSA_BITS) as f32
}
