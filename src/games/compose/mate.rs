//! Plays a finished game on to checkmate, with moves that do not change what it prints.
//!
//! Both players work for the mate, as in the kind of chess puzzle that is called a helpmate. The
//! registers are of no use any more, so any move will do that cannot print, jump or fail. That
//! rules out moves of the kings, so the loser's king stays on its square throughout.
//!
//! The evaluation function aims at the simplest mate: a gold beside the king, on a *mating
//! square* that another piece supports. The search accepts any other mate that turns up.

use std::collections::HashSet;

use shogi_core::{Color, PieceKind, Square};

use super::board::{KINDS, QuickBoard, SQUARES, Squares, attacks, opponent, promotions};
use super::error::ComposeError;
use super::options::ComposeOptions;
use super::record::GameRecord;
use super::search::{Problem, Report, Settings, Successor, search};
use super::tuning::Policy;
use super::tuning::mate::{EFFORTS, FAR, MOST_BACKTRACKS, POLICY, WIDTH_PER_EFFORT};
use super::workers::Workers;
use crate::games::shogi::Ply;

/// Searches for a mate of each king, and adds the moves of the shorter mate to the game.
pub(super) fn play_to_mate(
    record: &mut GameRecord,
    options: &ComposeOptions,
    progress: Report,
) -> Result<(), ComposeError> {
    let effort = options.effort.clamp(*EFFORTS.start(), *EFFORTS.end());
    let settings = Settings {
        width: WIDTH_PER_EFFORT * effort as usize,
        seed: options.seed,
        workers: Workers::of(options),
        most_backtracks: MOST_BACKTRACKS,
    };
    let played = record.bare().moves.len();
    let mut report = |moves, done| progress(played + moves, done);
    let mut mates = Vec::new();
    for loser in Color::all() {
        let problem = Helpmate::new(record, loser);
        mates.extend(search(&problem, settings, &mut report)?);
    }
    let shortest = mates.into_iter().min_by_key(Vec::len);
    for ply in shortest.ok_or_else(ComposeError::dead_end)? {
        record.add_move(ply, None);
    }
    Ok(())
}

/// Whether a piece may move on the way to the mate. A king prints, a rook and a bishop jump, and
/// a lance (`mod`) and a horse (`pop`) may fail. A silver (`mul`) could square a program's huge
/// Integer until the memory runs out.
fn may_move(kind: PieceKind) -> bool {
    use PieceKind::{Bishop, King, Lance, ProBishop, Rook, Silver};
    !matches!(kind, King | Rook | Bishop | Lance | ProBishop | Silver)
}

/// By kind and square, how many moves a piece needs on an empty board.
type Distances = [[u8; Square::NUM]; KINDS];

/// A square from which a gold would give check to the loser's king.
struct MatingSquare {
    square: Square,
    /// How far a piece is from standing there, as a piece that attacks all that a gold
    /// does.
    to_occupy: Distances,
    /// How far a piece is from attacking the square.
    to_support: Distances,
}

/// The search problem of mating one given side. A node is just a board.
struct Helpmate {
    start: QuickBoard,
    loser: Color,
    /// The keys of the game's earlier positions. The search counts repetitions only among
    /// its own moves, so it must not return to any of these.
    passed: HashSet<u64>,
    mating_squares: Vec<MatingSquare>,
}

impl Helpmate {
    fn new(record: &GameRecord, loser: Color) -> Self {
        let mut problem = Self {
            start: record.last_board(),
            loser,
            passed: record.boards().map(|board| board.key).collect(),
            mating_squares: Vec::new(),
        };
        let king = problem.start.king(loser);
        let reach = |kind, from| attacks(kind, opponent(loser), from, Squares::NONE);
        for square in attacks(PieceKind::Gold, loser, king, Squares::NONE) {
            let is_like_gold =
                |kind| (reach(PieceKind::Gold, square) & !reach(kind, square)).is_empty();
            problem.mating_squares.push(MatingSquare {
                square,
                to_occupy: problem.distances(|kind, on| on == square && is_like_gold(kind)),
                to_support: problem.distances(|kind, on| reach(kind, on).contains(square)),
            });
        }
        problem
    }

    /// For a piece of the winner's on any square, the number of moves to a kind and a
    /// square that satisfy `has_arrived`. The piece may promote on the way.
    fn distances(&self, has_arrived: impl Fn(PieceKind, Square) -> bool) -> Distances {
        let side = opponent(self.loser);
        let mut distances = [[FAR; Square::NUM]; KINDS];
        let mut kinds = PieceKind::all().to_vec();
        kinds.retain(|&kind| may_move(kind));
        // Relax all distances `FAR` times, as in the Bellman-Ford algorithm.
        for &kind in (0..FAR).flat_map(|_| &kinds) {
            for from in SQUARES {
                let steps = attacks(kind, side, from, Squares::NONE);
                let after = |kind: PieceKind, squares: Squares| {
                    let all = squares.map(|to| 1 + distances[kind as usize][to.array_index()]);
                    all.fold(FAR, u8::min)
                };
                let promoting = steps & promotions(kind, side, from);
                let promoted = after(kind.promote().unwrap_or(kind), promoting);
                let staying = if has_arrived(kind, from) { 0 } else { FAR };
                let least = staying.min(after(kind, steps)).min(promoted);
                distances[kind as usize][from.array_index()] = least;
            }
        }
        distances
    }

    /// The heuristic: about how many moves the mate still needs, by the best mating square.
    /// To the moves that bring up the pieces it adds one for each square to which the king
    /// could escape, and one for each piece that defends the mating square.
    fn moves_left(&self, board: &QuickBoard) -> usize {
        let (loser, winner) = (self.loser, opponent(self.loser));
        let king = board.king(loser);
        let mut escapes = board.destinations(PieceKind::King, loser, king);
        for (kind, from) in board.each_piece(board.of_side(winner)) {
            escapes = escapes & !attacks(kind, winner, from, board.occupied());
        }
        let by_way_of = |mating: &MatingSquare| {
            let covered = attacks(PieceKind::Gold, winner, mating.square, Squares::NONE);
            let open = escapes & !covered & !Squares::only(mating.square);
            let defenders = board.attackers(loser, mating.square) & !Squares::only(king);
            usize::from(self.moves_to_occupy(board, mating)) + open.len() + defenders.len()
        };
        self.mating_squares
            .iter()
            .map(by_way_of)
            .min()
            .unwrap_or(usize::MAX)
    }

    /// About how many moves it takes for one piece to support a mating square, and another
    /// to occupy it. A gold in hand occupies it in one move, and a second gold or a knight
    /// in hand supports it in one.
    fn moves_to_occupy(&self, board: &QuickBoard, mating: &MatingSquare) -> u8 {
        let winner = opponent(self.loser);
        let distance = |table: &Distances, (kind, on): (PieceKind, Square)| {
            table[kind as usize][on.array_index()].max(1)
        };
        let holds = |kind| board.in_hand(kind, winner);
        let (golds, mut others) = (holds(PieceKind::Gold), board.of_side(winner));
        let pieces = board.each_piece(others);
        let mut taking = 1;
        if golds == 0
            && let Some(nearest) = pieces.min_by_key(|&piece| distance(&mating.to_occupy, piece))
        {
            taking = distance(&mating.to_occupy, nearest);
            others.toggle(nearest.1);
        }
        let has_spare = golds > 1 || holds(PieceKind::Knight) > 0;
        let to_support = |piece| distance(&mating.to_support, piece);
        let supporting = match board.attackers(winner, mating.square) & others {
            Squares::NONE if has_spare => 1,
            Squares::NONE => board.each_piece(others).map(to_support).fold(FAR, u8::min),
            _ => 0,
        };
        taking + supporting
    }
}

impl Problem for Helpmate {
    type Node = QuickBoard;
    type Choice = Ply;

    const POLICY: Policy = POLICY;

    fn start(&self) -> QuickBoard {
        self.start.clone()
    }

    fn total(&self) -> usize {
        1
    }

    fn done(board: &QuickBoard) -> usize {
        usize::from(board.is_mate())
    }

    fn position_key(board: &QuickBoard) -> u64 {
        board.key
    }

    fn successors(
        &self,
        board: &QuickBoard,
        _: usize,
        _: impl Fn(u64) -> bool,
        mut offer: impl FnMut(Successor<Ply>),
    ) {
        let room = |kind| Squares::all_if(may_move(kind));
        board.for_each_ply(room, |ply| {
            let Some(next) = self.after(board, ply) else {
                return;
            };
            // The loser has many waiting moves, which would fill the beam. So the key
            // leaves out where the loser's pieces stand.
            let moves_left = self.moves_left(&next);
            let winners = next.of_side(opponent(self.loser));
            offer(Successor {
                chosen: ply,
                score: -(moves_left as f32),
                done: Self::done(&next),
                transposition_key: winners.hash(moves_left as u64),
            });
        });
    }

    fn after(&self, board: &QuickBoard, ply: Ply) -> Option<QuickBoard> {
        let next = board.legally_after(ply)?;
        (!self.passed.contains(&next.key)).then_some(next)
    }
}
