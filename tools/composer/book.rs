//! Writes the book of openings, `openings.txt`.
//!
//! For each entry of the book, beam searches propose some openings of that kind and length,
//! each with slightly different weights in its evaluation function. The corpus is then
//! composed after each proposal, and the opening that gives the shortest games is kept. The
//! book's present entry competes too, unless `FRESH=1`.

use std::fs;
use std::ops::ControlFlow;

use shogi_core::{Color, Hand, PieceKind, Square, ToUsi};

use super::opening::{BOOK, Opening};
use super::pieces::{fixtures, is_idler, may_promote, walks};
use super::planner::Planner;
use super::portfolio::find;
use crate::games::compose::board::{QuickBoard, Squares, opponent};
use crate::games::compose::random::Rng;
use crate::games::compose::search::{Problem, Settings, Successor, search};
use crate::games::compose::tools::corpus::{
    mean_size, programs, project_file, setting, size_of_game,
};
use crate::games::compose::tuning::Policy;
use crate::games::compose::workers::Workers;
use crate::games::programs::instruction_of;
use crate::games::shogi::{GameMove, Ply, mix};
use crate::lang::modan::constants::{self, Constants, fold};
use crate::lang::modan::moves::Operation;

/// The lengths of the book's skipped openings, and of its harmless ones.
const SKIPPED: [usize; 8] = [18, 21, 24, 28, 32, 38, 44, 60];
const HARMLESS: [usize; 4] = [32, 38, 45, 57];

/// The weights of the evaluation function for an opening, in moves.
struct BoardWeights {
    /// The bonus for the dragon, and for the horse.
    slider: f32,
    /// The bonus for a player's first idler. Each further idler is worth a little less.
    idler: f32,
    /// The bonus for each kind of piece that a player holds.
    kind_in_hand: f32,
    /// The penalty for each loose piece on the board.
    clutter: f32,
    /// The penalty for each move between a loose piece and the nearest enemy idler.
    walk: f32,
}

impl BoardWeights {
    /// Weights that are each within 40% of their usual value.
    fn random(rng: &mut Rng) -> Self {
        let mut about = |usual: f32| usual * (0.6 + 0.8 * rng.fraction());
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
            let loose = board.of_side(opponent(side)) & !fixtures(board);
            for (kind, square) in board.each_piece(loose) {
                let importance = match kind {
                    PieceKind::Pawn => 0.7,
                    PieceKind::Rook | PieceKind::Bishop => 2.0,
                    _ => 1.0,
                };
                let distance = f32::from(walks[square.array_index()].min(8));
                score -= importance * (self.clutter + self.walk * distance);
            }
        }
        score
    }
}

/// The search problem of one opening. Each move is a unit of work.
struct Proposal {
    is_skipped: bool,
    length: usize,
    weights: BoardWeights,
}

#[derive(Clone)]
struct Node {
    board: QuickBoard,
    moves: usize,
    /// The registers after a harmless opening's moves so far. `None` is a Float.
    numbers: Constants,
    stack: Vec<Option<i64>>,
}

impl Node {
    /// Runs a move's instruction. It returns `None` if that might print, jump or fail.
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

    /// How many things keep this from being a usable opening. It needs a dragon, a horse,
    /// an idler for each side and a 1 in some register. It may leave no check, no Float and
    /// nothing on the stack.
    fn defects(&self) -> usize {
        let (board, numbers) = (&self.board, &self.numbers.0);
        let sliders = [PieceKind::ProRook, PieceKind::ProBishop].map(|kind| board.of_kind(kind));
        let idlers = Color::all().map(|side| board.idlers() & board.of_side(side));
        let needed = sliders.into_iter().chain(idlers);
        let missing = needed.filter(|pieces| pieces.is_empty()).count();
        let floats = numbers.iter().filter(|number| number.is_none()).count();
        let is_in_check = board.is_in_check(board.mover);
        let lacks_one = !numbers.contains(&Some(1));
        missing + floats + usize::from(is_in_check) + usize::from(lacks_one) + self.stack.len()
    }

    /// Waiting moves change no score, and would fill the beam. So the key holds only the
    /// score, the dragon and the horse, the depth of the stack and the signs of the
    /// registers. The rest of the board picks one of four buckets.
    fn transposition_key(&self, score: f32) -> u64 {
        let board = &self.board;
        let sliders = board.of_kind(PieceKind::ProRook) | board.of_kind(PieceKind::ProBishop);
        let signs = self
            .numbers
            .0
            .map(|number| number.map_or(2, i64::signum) as u64);
        let machine = signs.into_iter().fold(self.stack.len() as u64, mix);
        let bucket = mix(score.to_bits().into(), board.key % 4);
        mix(sliders.hash(machine), bucket)
    }
}

impl Problem for Proposal {
    type Node = Node;
    /// After the last move comes `None`, which only a node with no defect may choose.
    type Choice = Option<Ply>;

    /// Every move makes progress, so the search never stalls.
    const POLICY: Policy = Policy {
        noise: 0.3,
        noise_per_stall: 0.0,
        noise_per_backtrack: 0.0,
        reward_per_stall: 0.0,
        most_stalled_moves: 1,
        backtrack_cycle: 1,
        nodes_per_thread: 16,
    };

    fn start(&self) -> Node {
        Node {
            board: QuickBoard::start(),
            moves: 0,
            numbers: constants::at_start(),
            stack: Vec::new(),
        }
    }

    fn total(&self) -> usize {
        self.length + 1
    }

    fn done(node: &Node) -> usize {
        node.moves
    }

    fn position_key(node: &Node) -> u64 {
        node.board.key
    }

    fn successors(
        &self,
        node: &Node,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Successor<Option<Ply>>),
    ) {
        let mut consider = |chosen| {
            let Some(next) = self.after(node, chosen) else {
                return;
            };
            // A defect matters more as the moves to mend it run out.
            let urgency = 0.3 + 12.0 / (self.total() + 1 - next.moves) as f32;
            let score = self.weights.score(&next.board);
            offer(Successor {
                chosen,
                score: score - urgency * next.defects() as f32,
                done: next.moves,
                transposition_key: next.transposition_key(score),
            });
        };
        if node.moves == self.length {
            consider(None);
        } else if node.moves == 0 && self.is_skipped {
            let jump = Ply::step(Color::Black, PieceKind::Rook, Square::SQ_2H, Square::SQ_7H);
            consider(Some(jump));
        } else {
            let room = |kind| Squares::all_if(kind != PieceKind::King);
            node.board.for_each_ply(room, |ply| consider(Some(ply)));
        }
    }

    fn after(&self, node: &Node, chosen: Option<Ply>) -> Option<Node> {
        let mut next = node.clone();
        next.moves += 1;
        let Some(ply) = chosen else {
            return (node.defects() == 0).then_some(next);
        };
        // Only one rook and one bishop may promote. The others are needed for jumps.
        let is_first_slider = matches!(ply.piece, PieceKind::Rook | PieceKind::Bishop)
            && node.board.of_kind(ply.piece_after()).is_empty();
        let is_spare_idler = is_idler(ply.piece_after()) && may_promote(&node.board, ply.piece);
        if ply.promotes && !is_first_slider && !is_spare_idler {
            return None;
        }
        if !self.is_skipped {
            next.run(ply)?;
        }
        next.board = node.board.legally_after(ply)?;
        Some(next)
    }
}

/// An opening in USI, unless the search finds none.
fn propose(is_skipped: bool, length: usize, seed: u64) -> Option<String> {
    let weights = BoardWeights::random(&mut Rng(seed));
    let settings = Settings {
        width: setting("WIDTH", 3000) as usize,
        seed,
        workers: Workers(1),
        most_backtracks: 0,
    };
    let proposal = Proposal {
        is_skipped,
        length,
        weights,
    };
    let carry_on = &mut |_, _| ControlFlow::Continue(());
    let moves = search(&proposal, settings, carry_on).unwrap()?;
    let words: Vec<String> = moves
        .into_iter()
        .flatten()
        .map(|ply| ply.to_move().to_usi_owned())
        .collect();
    Some(words.join(" "))
}

/// The mean size of the corpus's games if they start with this opening.
fn size_after(usi: &str, planners: &[Planner]) -> f64 {
    let opening = &*Box::leak(Box::new(Opening::read(usi)));
    let size_for = |planner: &Planner, seed| {
        let mut config = planner.configs(1, seed)[0];
        // A program with a computed jump cannot use a skipped opening.
        if opening.label.is_some() && config.opening.label.is_none() {
            return None;
        }
        config.opening = opening;
        let carry_on = &mut |_, _| ControlFlow::Continue(());
        let found = find(planner, config, 6, Workers(1), 2, carry_on);
        Some(size_of_game(found.unwrap().map(|found| found.length())))
    };
    mean_size(|seed| {
        planners
            .iter()
            .filter_map(|planner| size_for(planner, seed))
            .collect()
    })
}

#[test]
#[ignore = "a tool"]
fn write_book() {
    let programs = programs();
    let codes = programs
        .iter()
        .filter_map(|program| program.loaded.code.as_modan());
    let planners: Vec<_> = codes.map(|code| Planner::new(code, true)).collect();
    let skipped = SKIPPED.map(|length| (true, length));
    let harmless = HARMLESS.map(|length| (false, length));
    let is_fresh = setting("FRESH", 0) != 0;
    let mut present = BOOK.lines().filter(|_| !is_fresh).map(String::from);

    let mut book = String::new();
    for (is_skipped, length) in skipped.into_iter().chain(harmless) {
        let seeds = (0..setting("PROPOSALS", 8)).map(|number| mix(number, length as u64));
        let proposals = seeds.filter_map(|seed| propose(is_skipped, length, seed));
        let mut tried = Vec::new();
        for usi in present.next().into_iter().chain(proposals) {
            let size = size_after(&usi, &planners);
            let moves = (size / 100.0).exp();
            println!("{length} moves, then games of {moves:.1}: {usi}");
            tried.push((size, usi));
        }
        let best = tried
            .into_iter()
            .min_by(|one, other| one.0.total_cmp(&other.0));
        let (_, usi) = best.expect("an opening is found; raise WIDTH");
        book += &(usi + "\n");
    }
    fs::write(project_file("src/games/compose/program/openings.txt"), book).unwrap();
}
