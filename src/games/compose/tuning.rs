//! The composer's numbers that are set by hand, each with its reason: budgets of time and
//! memory, limits, and the settings of each search. The numbers that a tool fits are in
//! [`weights`](super::weights).
//!
//! No game's correctness rests on these numbers. They decide which game is found, and how
//! soon.

/// How a search shakes itself loose when it makes no progress. Scores, noise and rewards
/// are in the units of the problem's evaluation function.
///
/// A beam can circle for ever around a high score that leads nowhere. So each *stalled*
/// move, which is a move without progress, adds noise to the scores and raises the reward
/// for progress. If that does not help, the search backtracks.
pub(super) struct Policy {
    /// Each score gets a random addition of up to this. That is how a seed changes the game.
    pub noise: f32,
    /// What each stalled move adds to the noise.
    pub noise_per_stall: f32,
    /// What each backtrack adds to the noise, until the search gets further than before.
    pub noise_per_backtrack: f32,
    /// What each stalled move adds to the reward for the next unit of work.
    pub reward_per_stall: f32,
    /// A beam that stalls for more moves than this is at a dead end.
    pub most_stalled_moves: usize,
    /// Each backtrack in a row goes twice as far as the last. After this many, the
    /// distance and the noise start small again.
    pub backtrack_cycle: u32,
    /// Expanding fewer nodes than this is not worth starting a thread.
    pub nodes_per_thread: usize,
}

/// For the beam search itself.
pub(super) mod search {
    /// The first backtrack goes to this many moves before the last progress, because the
    /// mistake that led to a dead end was usually made before the beam stalled.
    pub const FIRST_BACKTRACK: usize = 16;
    /// Making a move takes far less time than finding it, so a thread needs this many.
    pub const MOVES_PER_THREAD: usize = 256;
    /// The most moves that a node stores by itself. The nodes of a beam can differ only in
    /// this many last moves, and every node that is made copies them.
    pub const TAIL_MOVES: usize = 48;
    /// How many moves leave a full tail at a time, so that tails are not shifted every round.
    pub const COMMITTED_AT_ONCE: usize = 8;
    /// The size of the table that counts repeated positions. Even the longest game leaves
    /// most of it unused, so collisions are rare.
    pub const SHORT_KEYS: u64 = 1 << 20;
}

/// For a text. Scores are in bits.
pub(super) mod text {
    use super::Policy;

    /// A text has no other way to be played, so its search stalls long before it backtracks.
    pub const POLICY: Policy = Policy {
        noise: 0.16,
        noise_per_stall: 0.02,
        noise_per_backtrack: 0.0,
        reward_per_stall: 0.18,
        most_stalled_moves: 200,
        backtrack_cycle: 24,
        nodes_per_thread: 128,
    };
    /// Without a board a node has far more successors, so fewer nodes are worth a thread.
    pub const FREE_POLICY: Policy = Policy {
        nodes_per_thread: 32,
        ..POLICY
    };
    /// The search gives up after one whole cycle of backtracks.
    pub const MOST_BACKTRACKS: u32 = POLICY.backtrack_cycle;

    /// About how many nodes each unit of effort expands. This sets the time that it buys.
    pub const NODES_PER_EFFORT: usize = 205_000;
    /// The same without a board, where a node takes longer to expand.
    pub const FREE_NODES_PER_EFFORT: usize = 50_000;
    /// Those nodes are shared among the game's expected moves and this many more. Otherwise
    /// a short text would get a beam far wider than it can use.
    pub const SPARE_MOVES: usize = 150;
    /// A narrower beam would often come to a dead end.
    pub const NARROWEST: u64 = 64;
    /// A wider beam would take more than a gigabyte. Further effort buys further searches.
    pub const WIDEST: u64 = 200_000;
    /// Each thread selects as many candidates as the beam is wide. To bound their memory,
    /// the width times the number of threads stays within this.
    pub const MOST_CANDIDATES: usize = 3_200_000;

    /// No register may hold a smaller fraction. It would be of no use, and `mod` could
    /// underflow on it.
    pub const SMALLEST_FRACTION: f64 = 1e-3;
    /// No register may hold more than this many times the text's largest code, because
    /// few moves could bring such a value back into range.
    pub const HEADROOM: f64 = 4.0;
    /// A longer number takes more moves to build than to print in two pieces.
    pub const MOST_DIGITS: usize = 4;
    /// This many recent characters are taken to be still in the registers, so that the
    /// next character can be calculated from one of them.
    pub const RECENT_CHARACTERS: usize = 3;
    /// Without a board, the weight of being one operation away from a character, where
    /// holding it has the weight 1. Every operation can be played, so one weight serves.
    pub const ONE_MOVE_AWAY: f32 = 0.2;
}

/// For the mate. Scores are in moves.
pub(super) mod mate {
    use std::ops::RangeInclusive;

    use super::Policy;

    /// Scores are whole numbers, so at first the noise only breaks ties. The mate is the
    /// only unit of work, so there is no earlier progress to reward.
    pub const POLICY: Policy = Policy {
        noise: 0.5,
        noise_per_stall: 0.025,
        noise_per_backtrack: 0.5,
        reward_per_stall: 0.0,
        most_stalled_moves: 40,
        backtrack_cycle: 5,
        nodes_per_thread: 16,
    };
    /// The search gives up soon, because the other king may be easier to mate.
    pub const MOST_BACKTRACKS: u32 = 4;
    /// The beam's width for each unit of effort. A mate is short, so its length plays no role.
    pub const WIDTH_PER_EFFORT: usize = 15;
    /// The effort is clamped to this, so that the beam is neither too narrow to find a mate
    /// nor wider than a few moves can use.
    pub const EFFORTS: RangeInclusive<u32> = 4..=200;
    /// The distance, in moves, of a piece that will never arrive. It also bounds the rounds
    /// that compute distances.
    pub const FAR: u8 = 12;
}

/// For a program. Scores and costs are in moves.
pub(super) mod program {
    use std::ops::{Range, RangeInclusive};

    use super::Policy;

    // The search.

    /// A step takes only a few moves, so the search soon calls a stall a dead end. Its
    /// heuristic is slow, so a few nodes are worth a thread.
    pub const POLICY: Policy = Policy {
        noise: 0.1,
        noise_per_stall: 0.04,
        noise_per_backtrack: 0.2,
        reward_per_stall: 0.6,
        most_stalled_moves: 50,
        backtrack_cycle: 5,
        nodes_per_thread: 4,
    };
    /// A step may take this many times its forecast before the beam counts as stalled.
    /// Building a large constant takes many moves, and that is no dead end.
    pub const GRACE_FACTOR: usize = 2;
    /// One in this many nodes of a beam may have the same registers and kings. A few such
    /// variants let the idlers try several routes, and more would crowd out other ideas.
    pub const NODES_PER_VARIANT: usize = 12;
    /// One more variant is allowed after each run of this many moves without a step,
    /// because a beam that is held up mostly needs its idlers to try other routes.
    pub const MOVES_PER_VARIANT: usize = 5;
    /// The most values that auxiliary moves keep on the stack. To copy R2 into a live R5
    /// takes two: `push r5` saves it, and `push r2` and `pop r5` follow. The third is spare.
    pub const MOST_PUSHED: usize = 3;
    /// Symbolic labels get numbers below this. Every node has a table of that size.
    pub const LABEL_NUMBERS: usize = 128;

    // The portfolio.

    /// About how many nodes each unit of effort expands. The first unit is not counted: it
    /// buys one search of the least width.
    pub const NODES_PER_EFFORT: usize = 10_000;
    /// The width of the first round, and the least of any search. It is small so that many
    /// configurations can be compared.
    pub const NARROWEST: usize = 6;
    /// A wider beam would take too much memory.
    pub const WIDEST: usize = 50_000;
    /// Each round keeps one in this many configurations, and widens the beam by the same
    /// factor. So all rounds take about the same time.
    pub const REDUCTION: usize = 4;
    /// The most rounds before the final search. Further effort makes each round larger.
    pub const MOST_ROUNDS: u32 = 3;
    /// A final search gives up after this many backtracks in a row, and another style is tried.
    pub const MOST_BACKTRACKS: u32 = 10;
    /// The cautious style tries for longer, since it can only be started again from the top.
    pub const MOST_CAUTIOUS_BACKTRACKS: u32 = 100;
    /// Added to a game's expected moves when the width is chosen, because even the shortest
    /// search takes some time.
    pub const SPARE_MOVES: usize = 30;
    /// What a jump near a king is expected to cost, including the risk of a dead end.
    pub const CRAMPED_JUMP_MOVES: usize = 12;
    /// Forecasts are rough, so a style is tried if it expects at most this many moves for
    /// each 100 of the best style's.
    pub const CONTENDER_PERCENT: usize = 120;
    /// A game that expects more moves always gets the longest opening, whose better board
    /// it has time to repay.
    pub const LONG_GAME: usize = 400;

    // Constants and registers.

    /// Each jump may use up a small number as its label. With more jumps than this, the
    /// program's own labels are easier to build than the numbers that are left.
    pub const MOST_RENUMBERED_JUMPS: usize = 40;
    /// A program with more large constants is not folded, because the distance table of
    /// each may take a third of a megabyte.
    pub const MOST_LARGE_CONSTANTS: usize = 400;
    /// With more pinned constants, few registers are left to build other numbers in.
    pub const MOST_PINNED: usize = 5;
    /// How many of the registers that could be pinned are left free. Each configuration
    /// draws from this list, since the best number depends on the program.
    pub const LEFT_UNPINNED: [usize; 4] = [0, 1, 1, 2];
    /// These are worth pinning even if the program never uses them. They are cheap to set,
    /// and help to build other numbers.
    pub const CHEAP_CONSTANTS: RangeInclusive<i64> = 2..=9;
    /// A longer constant takes longer to build, so pinning it saves a move for each run of
    /// this many bits.
    pub const BITS_PER_MOVE: f32 = 4.0;
    /// For R1 to R9, the cost of one use. The outer ranks are near a king, and so hard to
    /// play on. The outer files are far from the kings, and so hard to print from.
    pub const EDGE_COSTS: [f32; 9] = [2.0, 1.2, 0.4, 0.0, 0.0, 0.0, 0.4, 1.2, 2.0];
    /// Every distance table covers these numbers, in an array. Registers mostly hold them.
    pub const SMALL_NUMBERS: Range<i64> = -128..1024;
    /// Of the other numbers at one distance, a table keeps only this many of the smallest.
    /// Otherwise it would grow exponentially.
    pub const MOST_LARGE_NUMBERS: usize = 192;
    /// A table follows large numbers for this many moves after it has reached a small one,
    /// since the first route that it finds need not be the best from every register.
    pub const DETOUR: u8 = 3;

    // The heuristic.

    /// How many steps are costed, including the next. Each takes time in every node.
    pub const LOOKAHEAD: usize = 4;
    /// The cost of what cannot be done on the present board. It is above any real cost,
    /// and finite, so that two such nodes can still be compared.
    pub const NEVER: f32 = 200.0;
    /// The cost of a later step whose square is not known yet: a move for each player.
    pub const UNKNOWN_SQUARE_MOVES: f32 = 2.0;
    /// A jump that costs less can be played at once, so no other square is looked at.
    pub const CHEAP_JUMP: f32 = 2.0;
    /// Taken off the cost of a capture, whose last move needs no waiting move in reply.
    pub const CAPTURE_DISCOUNT: f32 = 0.5;
    /// Idlers are slow, so they are drawn toward the squares of this many coming steps.
    pub const COVERED_STEPS: usize = 8;
    /// Each of those steps counts this many times as much as the step before it.
    pub const COVERAGE_DECAY: f32 = 0.85;
    /// The distance of the two sides' idlers from a square, added up, that costs nothing.
    /// Steps without a known square are taken to be this near.
    pub const NEUTRAL_COVERAGE: f32 = 4.0;
    /// A player should hold this many pawns, because numbers are mostly built by `add`.
    pub const WANTED_PAWNS: u8 = 3;
    /// A king that is further from a print costs no more than at this many files. By then
    /// it is quicker to copy the value to a file near the king.
    pub const MOST_FILES_TO_PRINT: u8 = 2;
}
