//! Writes the book of openings, `openings.txt`.
//!
//! For each entry of the book, a beam search proposes some openings of that kind and length,
//! each by a slightly different taste in boards. The corpus is then composed after each,
//! and the opening that gives the shortest games is kept. The book's present entry competes
//! too, unless `FRESH=1`.

use std::fs;
use std::ops::ControlFlow;

use shogi_core::{Color, Hand, PieceKind, Square, ToUsi};

use super::contest::find;
use super::dice::Dice;
use super::idlers::{fixtures, is_idler, walks};
use super::line::can_spare;
use super::opening::{BOOK, Opening};
use super::strategy::Strategist;
use crate::games::compose::board::{QuickBoard, Squares, opponent};
use crate::games::compose::search::{Breadth, Goal, Offer, Temper, search};
use crate::games::compose::tools::corpus::{
    programs, project_file, setting, size_of_game, steady_size,
};
use crate::games::compose::workers::Workers;
use crate::games::programs::instruction_of;
use crate::games::shogi::{GameMove, Ply, mix};
use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::program::Operation;

/// The lengths of the book's skipped openings, and of its harmless ones.
const SKIPPED: [usize; 8] = [18, 21, 24, 28, 32, 38, 44, 60];
const HARMLESS: [usize; 4] = [32, 38, 45, 57];

/// What the search values in a board, in moves.
struct Taste {
    /// For the dragon, and for the horse.
    slider: f32,
    /// For a player's first idler. Each further one is worth a little less.
    idler: f32,
    /// For holding a kind of piece.
    kind_in_hand: f32,
    /// Against each loose piece on the board, and each move between it and an idler.
    clutter: f32,
    walk: f32,
}

impl Taste {
    fn random(dice: &mut Dice) -> Self {
        let mut about = |usual: f32| usual * (0.6 + 0.8 * dice.fraction());
        Self {
            slider: about(7.0),
            idler: about(4.5),
            kind_in_hand: about(0.8),
            clutter: about(0.8),
            walk: about(0.08),
        }
    }

    fn score(&self, board: &QuickBoard) -> f32 {
        let sliders = board.of_kind(PieceKind::ProRook) | board.of_kind(PieceKind::ProBishop);
        let mut score = self.slider * sliders.len() as f32;
        for side in Color::all() {
            let idlers = (board.idlers() & board.of_side(side)).len();
            score += (0..idlers)
                .map(|earlier| self.idler / (1.0 + 0.3 * earlier as f32))
                .sum::<f32>();
            let held = Hand::all_hand_pieces().filter(|&kind| board.in_hand(kind, side) > 0);
            score += self.kind_in_hand * held.count() as f32;
            let walks = walks(board, side);
            for (kind, square) in board.each_piece(board.of_side(opponent(side)) & !fixtures(board))
            {
                let importance = match kind {
                    PieceKind::Pawn => 0.7,
                    PieceKind::Rook | PieceKind::Bishop => 2.0,
                    _ => 1.0,
                };
                score -= importance
                    * (self.clutter + self.walk * f32::from(walks[square.array_index()].min(8)));
            }
        }
        score
    }
}

/// The search for one opening.
struct Proposal {
    is_skipped: bool,
    length: usize,
    taste: Taste,
}

#[derive(Clone)]
struct Line {
    board: QuickBoard,
    moves: usize,
    /// What a harmless opening has computed. `None` is a Float.
    numbers: Constants,
    stack: Vec<Option<i64>>,
}

impl Line {
    /// Runs a move, unless it might print, jump or fail.
    fn run(&mut self, ply: Ply) -> Option<()> {
        let Some(instruction) = instruction_of(GameMove { ply, is_ou: false }, Default::default())
        else {
            return Some(());
        };
        let (operation, x) = (instruction.operation, instruction.x);
        match operation {
            Operation::Push => self.stack.push(self.numbers[x]),
            Operation::Pop => self.numbers[x] = self.stack.pop()?,
            Operation::JumpIf | Operation::JumpIfp if !operation.jumps_on(self.numbers[x]?) => {}
            Operation::Div | Operation::Mov => self.numbers[x] = fold(&instruction, &self.numbers),
            _ if operation.is_arithmetic() => {
                self.numbers[x] = Some(fold(&instruction, &self.numbers)?)
            }
            _ => return None,
        }
        Some(())
    }

    /// How many things a program would still miss, or notice.
    fn faults(&self) -> usize {
        let board = &self.board;
        let needed = [PieceKind::ProRook, PieceKind::ProBishop].map(|kind| board.of_kind(kind));
        let idlers = Color::all().map(|side| board.idlers() & board.of_side(side));
        needed
            .into_iter()
            .chain(idlers)
            .filter(|pieces| pieces.is_empty())
            .count()
            + usize::from(board.is_in_check(board.mover))
            + usize::from(!self.numbers.0.contains(&Some(1)))
            + self
                .numbers
                .0
                .iter()
                .filter(|number| number.is_none())
                .count()
            + self.stack.len()
    }
}

impl Goal for Proposal {
    type Line = Line;
    /// After the last move comes `None`, which only a line with no fault may choose.
    type Choice = Option<Ply>;

    const TEMPER: Temper = Temper {
        noise: 0.3,
        heat: 0.0,
        restlessness: 0.0,
        urgency: 0.0,
        patience: 1,
        retreat_lengths: 1,
        smallest_share: 16,
    };

    fn start(&self) -> Line {
        Line {
            board: QuickBoard::start(),
            moves: 0,
            numbers: constants::at_start(),
            stack: Vec::new(),
        }
    }

    fn total(&self) -> usize {
        self.length + 1
    }

    fn done(line: &Line) -> usize {
        line.moves
    }

    fn position_key(line: &Line) -> u64 {
        line.board.key
    }

    fn offer(
        &self,
        line: &Line,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Offer<Option<Ply>>),
    ) {
        let mut consider = |chosen| {
            let Some(next) = self.after(line, chosen) else {
                return;
            };
            // A fault matters more as the moves to mend it run out.
            let urgency = 0.3 + 12.0 / (self.total() + 1 - next.moves) as f32;
            let score = self.taste.score(&next.board);
            // Waiting moves change no score. They share a state, or they would fill the beam.
            let sliders =
                next.board.of_kind(PieceKind::ProRook) | next.board.of_kind(PieceKind::ProBishop);
            let signs = next
                .numbers
                .0
                .iter()
                .fold(next.stack.len() as u64, |key, number| {
                    mix(key, number.map_or(2, i64::signum) as u64)
                });
            offer(Offer {
                chosen,
                score: score - urgency * next.faults() as f32,
                done: next.moves,
                state: mix(
                    sliders.hash(signs),
                    mix(score.to_bits().into(), next.board.key % 4),
                ),
            });
        };
        if line.moves == self.length {
            consider(None);
        } else if line.moves == 0 && self.is_skipped {
            consider(Some(Ply::step(
                Color::Black,
                PieceKind::Rook,
                Square::SQ_2H,
                Square::SQ_7H,
            )));
        } else {
            let room = |kind| Squares::all_if(kind != PieceKind::King);
            line.board.for_each_ply(room, |ply| consider(Some(ply)));
        }
    }

    fn after(&self, line: &Line, chosen: Option<Ply>) -> Option<Line> {
        let mut next = line.clone();
        next.moves += 1;
        let Some(ply) = chosen else {
            return (line.faults() == 0).then_some(next);
        };
        // One rook and one bishop must stay as they are, to jump.
        let is_first_slider = matches!(ply.piece, PieceKind::Rook | PieceKind::Bishop)
            && line.board.of_kind(ply.piece_after()).is_empty();
        if ply.promotes
            && !(is_first_slider
                || is_idler(ply.piece_after()) && can_spare(&line.board, ply.piece))
        {
            return None;
        }
        if !self.is_skipped {
            next.run(ply)?;
        }
        next.board = line.board.legally_after(ply)?;
        Some(next)
    }
}

/// An opening in USI, unless the search finds none.
fn propose(is_skipped: bool, length: usize, seed: u64) -> Option<String> {
    let taste = Taste::random(&mut Dice(seed));
    let breadth = Breadth {
        width: setting("WIDTH", 3000) as usize,
        seed,
        workers: Workers(1),
        most_retreats: 0,
    };
    let moves = search(
        &Proposal {
            is_skipped,
            length,
            taste,
        },
        breadth,
        &mut |_, _| ControlFlow::Continue(()),
    )
    .unwrap()?;
    let words: Vec<String> = moves
        .into_iter()
        .flatten()
        .map(|ply| ply.to_move().to_usi_owned())
        .collect();
    Some(words.join(" "))
}

/// How long the games are that start with this opening, as the corpus measures it.
fn size_after(usi: &str, strategists: &[Strategist]) -> f64 {
    let opening = &*Box::leak(Box::new(Opening::read(usi)));
    let size_for = |strategist: &Strategist, seed| {
        let mut approach = strategist.approaches(1, seed)[0];
        // A program with a computed jump cannot use a skipped opening.
        if opening.label.is_some() && approach.opening.label.is_none() {
            return None;
        }
        approach.opening = opening;
        let carry_on = &mut |_, _| ControlFlow::Continue(());
        let found = find(strategist, approach, 6, Workers(1), 2, carry_on);
        Some(size_of_game(found.unwrap().map(|found| found.length())))
    };
    steady_size(|seed| {
        strategists
            .iter()
            .filter_map(|strategist| size_for(strategist, seed))
            .collect()
    })
}

#[test]
#[ignore = "a tool"]
fn write_book() {
    let programs = programs();
    let moves = programs
        .iter()
        .filter_map(|program| program.loaded.code.as_modan());
    let strategists: Vec<_> = moves
        .map(|program| Strategist::new(program, true))
        .collect();
    let entries = SKIPPED
        .map(|length| (true, length))
        .into_iter()
        .chain(HARMLESS.map(|length| (false, length)));
    let mut present = BOOK
        .lines()
        .filter(|_| setting("FRESH", 0) == 0)
        .map(String::from);
    let mut book = String::new();
    for (is_skipped, length) in entries {
        let proposals = (0..setting("PROPOSALS", 8))
            .filter_map(|seed| propose(is_skipped, length, mix(seed, length as u64)));
        let tried = present
            .next()
            .into_iter()
            .chain(proposals)
            .map(|usi| (size_after(&usi, &strategists), usi));
        let shown = tried.inspect(|(games, usi)| {
            println!(
                "{length} moves, then games of {:.1}: {usi}",
                (games / 100.0).exp()
            )
        });
        let (_, best) = shown
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .expect("an opening is found; raise WIDTH");
        book += &(best + "\n");
    }
    fs::write(project_file("src/games/compose/program/openings.txt"), book).unwrap();
}
