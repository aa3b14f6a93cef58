//! Reads CSA, the format of the Computer Shogi Association, in its versions 1 to 3. A file is a
//! list of statements, one to a line or with commas between them, and each is known by its first
//! character. `+` is Black and `-` is White. For the terms of shogi, see [the
//! primer](crate::games::shogi).
//!
//! ```text
//! N+Habu      a player's name
//! PI82HI      the even start, less the rook (HI) on 8-2; or P1 to P9 for each rank
//! P+00FU      a pawn (FU) in hand (00), or a piece on a square
//! -           who moves first
//! -3334FU,T1  a move from ３三 to ３四 that leaves a pawn there, and its time
//! '*good      a comment on the game; after ' alone, a remark for shogi apps
//! %TORYO      the end: the player to move resigns
//! ```

use shogi_core::{Color, PartialPosition as Position, Piece, Square};

use super::csa_facts;
use super::csa_servers::{self, SUMMARY, TO_MOVE, is_about_player};
use super::csa_words::{HAND, PIECES, SIGNS, read_move};
use super::evidence::Evidence;
use crate::games::shogi::diagram::squares_of_rank;
use crate::games::shogi::ending::is_code;
use crate::games::shogi::record::{Problem, Record};
use crate::games::shogi::setup::{self, give, give_the_rest};
use crate::games::shogi::written_ending::{Summary, WrittenEnding};
use crate::reason::reason;
use crate::words::{is_pass, take, take_square, take_word};

/// What a line shows about whether its text is CSA.
pub(super) fn evidence(line: &str) -> Evidence {
    // Another format's comment may quote moves, as KIF's `*読み筋 +2726FU,-8384FU` does.
    let starts_as_csa = |c: char| c.is_ascii_uppercase() || "+-%$'/".contains(c);
    if !line.starts_with(starts_as_csa) || line.split(',').take(1).any(is_other_header) {
        Evidence::None
    } else if statements(line).any(|statement| read_move(statement).is_some()) {
        Evidence::Move
    } else if statements(line).any(is_position) {
        Evidence::Setup
    } else if is_header(line) || statements(line).any(|statement| statement.starts_with('\'')) {
        Evidence::Annotation
    } else {
        Evidence::None
    }
}

/// Whether a line starts like a header of KIF, such as `URL：…`, and not like a statement of
/// CSA that may have a colon.
fn is_other_header(start: &str) -> bool {
    start.contains(['：', ':']) && !start.starts_with(['$', '\'', 'N'])
}

/// Whether a statement is a well-formed one of those that set up a position.
fn is_position(statement: &str) -> bool {
    let is_sound = |rest| Reader::default().read_position(statement, rest).is_some();
    statement.strip_prefix('P').is_some_and(is_sound)
}

fn is_version(statement: &str) -> bool {
    statement
        .strip_prefix('V')
        .is_some_and(|number| !number.is_empty() && is_number(number))
}

fn is_name(statement: &str) -> bool {
    statement.starts_with("N+") || statement.starts_with("N-")
}

/// Whether a statement is a well-formed one of those that come before the moves.
fn is_header(statement: &str) -> bool {
    let is_fact = statement.starts_with('$') && statement.contains(':');
    is_fact || is_name(statement) || is_version(statement) || is_position(statement)
}

fn is_number(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_digit() || c == '.')
}

/// Whether the comma before `next` ends `statement`.
///
/// A comma usually does, as in `+7776FU,T1`, but never in a `'` comment. A name or a `$` fact
/// may have commas in it, so it ends only before a well-formed statement. `N+Sente,N-Gote` is
/// two statements, and `$NOTE:eval +120,-35` is one.
fn ends_at_comma(statement: &str, next: &str) -> bool {
    if statement.starts_with('\'') || is_about_player(statement) {
        false
    } else if statement.starts_with("$NOTE") {
        is_header(next)
    } else if statement.starts_with(['N', '$']) {
        is_header(next) || matches!(next, "+" | "-") || read_move(next).is_some()
    } else {
        true
    }
}

/// Cuts a line at its commas.
fn statements(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line.trim_start();
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let is_the_end = |&comma: &usize| {
            let next = rest[comma + 1..].split(',').next().unwrap_or_default();
            ends_at_comma(rest, next.trim_end())
        };
        let mut commas = rest.match_indices(',').map(|(index, _)| index);
        let (statement, after) = match commas.find(is_the_end) {
            Some(comma) => (&rest[..comma], &rest[comma + 1..]),
            None => (rest, ""),
        };
        rest = after.trim_start();
        // Spaces at the end of a rank may be its last squares.
        let is_rank = matches!(statement.as_bytes(), [b'P', b'1'..=b'9', ..]);
        Some(if is_rank {
            statement
        } else {
            statement.trim_end()
        })
    })
}

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    let mut reader = Reader::default();
    for statement in text.lines().flat_map(statements) {
        if is_pass_in_csa(statement) {
            return Err(Problem::pass(statement));
        }
        match reader.read_statement(statement) {
            Err(problem) if reader.record.is_past_header() && !may_hide_move(statement) => {
                reader.record.skip(problem, "CSA");
            }
            result => result?,
        }
    }
    reader.finish()
}

/// Whether a statement is a pass. Shogi apps write `%PASS`, `+PASS`, or a move to no square such
/// as `+0000OU`.
fn is_pass_in_csa(statement: &str) -> bool {
    let rest = statement.trim_start_matches(['%', '+', '-']);
    is_pass(rest) || (rest.len() < statement.len() && rest.starts_with("0000"))
}

/// Whether a statement could be a damaged move: it starts as a move does, or has a square and a
/// piece.
fn may_hide_move(statement: &str) -> bool {
    let starts_as_move = matches!(statement.as_bytes(), [b'+' | b'-', b'0'..=b'9', ..]);
    let has_square_and_piece = |(start, _)| {
        let mut rest = &statement[start..];
        take_square(&mut rest).is_some() && take_word(&mut rest, &PIECES).is_some()
    };
    starts_as_move || statement.char_indices().any(has_square_and_piece)
}

/// The statement at which each game starts, from the second game on. A game starts after a `/`,
/// or where a version or a position follows moves.
pub(super) fn later_games(text: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let mut has_moves = false;
    let mut is_after_slash = false;
    // Names after the moves are those of the next game, if there is one.
    let mut new_name = None;
    let all = text.lines().flat_map(statements);
    for statement in all.filter(|statement| !statement.starts_with('\'')) {
        let is_move = read_move(statement).is_some();
        let starts_game = if is_after_slash {
            is_move || is_header(statement)
        } else {
            has_moves && (is_version(statement) || is_position(statement))
        };
        if statement == "/" {
            is_after_slash = true;
            new_name = None;
        } else if starts_game {
            starts.push(new_name.take().unwrap_or(statement));
            has_moves = false;
            is_after_slash = false;
        } else if is_move {
            new_name = None;
        } else if has_moves && is_name(statement) {
            new_name.get_or_insert(statement);
        }
        has_moves |= is_move;
    }
    starts
}

#[derive(Default)]
struct Reader<'a> {
    record: Record<'a>,
    /// The starting position so far, and the first statement that set it up.
    setup: Option<(Position, &'a str)>,
    /// Which of the ranks P1 to P9 have been read.
    has_rank: [bool; 9],
    to_move: Option<Color>,
    /// The ending in a remark after the last move, such as `'まで9手で封じ手` (adjourned after 9
    /// moves). Our version 0.1 used such a remark for an ending that has no code, and that
    /// version's files must still open.
    remarked_ending: Option<WrittenEnding>,
}

impl<'a> Reader<'a> {
    fn read_statement(&mut self, statement: &'a str) -> Result<(), Problem<'a>> {
        let mut rest = statement;
        if take(&mut rest, "'*") {
            self.record.add_comment(rest, rest);
        } else if let Some(summary) = statement.strip_prefix('\'').and_then(Summary::of) {
            self.remarked_ending = summary.moves.and(summary.ending());
        } else if take(&mut rest, SUMMARY) {
            if let Some(ending) = csa_servers::read_summary(rest, &self.record.names) {
                self.record.end(Some(ending));
            }
        } else if let Some(word) = statement.strip_prefix('#').filter(|word| is_code(word)) {
            self.record.end(csa_servers::read_announcement(word));
        } else if take(&mut rest, "$") || statement.starts_with("'$END_TIME:") {
            let fact = csa_facts::read(rest.trim_start_matches("'$"));
            self.record.add_fact(fact, statement);
        } else if take(&mut rest, TO_MOVE) {
            self.to_move = take_word(&mut rest.trim_start(), &SIGNS);
        } else if statement.strip_prefix('T').is_some_and(is_number) {
            self.record.times.push(statement);
        } else if take(&mut rest, "N+") {
            self.read_name(Color::Black, statement, rest);
        } else if take(&mut rest, "N-") {
            self.read_name(Color::White, statement, rest);
        } else if self.record.moves.is_empty() && take(&mut rest, "P") {
            let damaged = || Problem::new(statement, reason!(BadPosition, "CSA"));
            self.read_position(statement, rest).ok_or_else(damaged)?;
        } else if let Some(player) = take_word(&mut rest, &SIGNS) {
            if rest.is_empty() && self.record.moves.is_empty() {
                self.to_move = Some(player);
            } else {
                self.add_move(statement)?;
            }
        } else if take(&mut rest, "%") {
            self.record
                .end((!rest.is_empty()).then(|| WrittenEnding::of_code(rest)));
        } else if !is_ignored(statement) {
            return Err(Problem::new(statement, reason!(BadLine, "CSA")));
        }
        Ok(())
    }

    /// Reads a player's name. A second name below the moves probably starts another game that
    /// was cut off, so it gets a warning and the first name stays.
    fn read_name(&mut self, player: Color, statement: &'a str, name: &str) {
        let is_named = !self.record.names[player.array_index()].is_empty();
        if is_named && self.record.is_past_header() {
            self.record
                .warn(Problem::new(statement, reason!(RepeatedPlayer)));
        } else {
            self.record.names[player.array_index()] = name.trim_start().into();
        }
    }

    fn add_move(&mut self, statement: &'a str) -> Result<(), Problem<'a>> {
        let Some(written) = read_move(statement) else {
            return Err(Problem::new(statement, reason!(BadMove, "CSA")));
        };
        self.remarked_ending = None;
        self.record.add_move(written)
    }

    /// Adds a `P` statement to the starting position, or gives `None` if it is damaged. `rest`
    /// is what follows the `P`.
    fn read_position(&mut self, statement: &'a str, mut rest: &str) -> Option<()> {
        let is_first = self.setup.is_none();
        let (position, _) = self.setup.get_or_insert((Position::empty(), statement));
        if take(&mut rest, "I") {
            *position = is_first.then(Position::startpos)?;
            return remove_pieces(rest, position);
        }
        if let Some(player) = take_word(&mut rest, &SIGNS) {
            return place_pieces(rest, player, position);
        }
        let (digit, cells) = rest.split_at_checked(1)?;
        let rank = digit.parse::<u8>().ok().filter(|&rank| rank > 0)?;
        let was_given = std::mem::replace(&mut self.has_rank[usize::from(rank) - 1], true);
        if was_given {
            return None;
        }
        read_rank(cells, rank, position)
    }

    fn finish(mut self) -> Result<Record<'a>, Problem<'a>> {
        if let Some((position, at)) = self.setup {
            if self.has_rank.contains(&true)
                && let Some(missing) = self.has_rank.iter().position(|given| !given)
            {
                return Err(Problem::new(at, reason!(MissingRank, missing + 1)));
            }
            self.record.set_starts(vec![setup::finish(&position, at)?]);
        }
        let first_mover = self.record.moves.first().and_then(|first| first.player);
        let to_move = self.to_move.or(first_mover).unwrap_or(Color::Black);
        self.record.start.side_to_move_set(to_move);
        self.record.ending = self.record.ending.or(self.remarked_ending);
        Ok(self.record)
    }
}

/// Whether a statement is a remark, a version, or a server's line about a player.
fn is_ignored(statement: &str) -> bool {
    matches!(statement, "" | "/" | "V")
        || statement.starts_with('\'')
        || is_version(statement)
        || is_about_player(statement)
}

/// Reads a list such as `82HI22KA`, and takes those pieces off the board.
fn remove_pieces(mut rest: &str, position: &mut Position) -> Option<()> {
    while !rest.is_empty() {
        let square = take_square(&mut rest)?;
        if take_word(&mut rest, &PIECES)? != position.piece_at(square)?.piece_kind() {
            return None;
        }
        position.piece_set(square, None);
    }
    Some(())
}

/// Reads a list such as `59OU00FU`. `00AL` is all the pieces that are left.
fn place_pieces(mut rest: &str, player: Color, position: &mut Position) -> Option<()> {
    while !rest.is_empty() {
        if take(&mut rest, "00AL") {
            give_the_rest(position, player);
        } else if take(&mut rest, HAND) {
            give(position, player, take_word(&mut rest, &PIECES)?, 1)?;
        } else {
            let is_empty = |square: &Square| position.piece_at(*square).is_none();
            let square = take_square(&mut rest).filter(is_empty)?;
            let kind = take_word(&mut rest, &PIECES)?;
            position.piece_set(square, Some(Piece::new(kind, player)));
        }
    }
    Some(())
}

fn read_rank(cells: &str, rank: u8, position: &mut Position) -> Option<()> {
    let pieces = read_marked_cells(cells).or_else(|| read_columns(cells))?;
    for (square, piece) in squares_of_rank(rank).zip(pieces) {
        position.piece_set(square, piece);
    }
    Some(())
}

fn take_owned_piece(rest: &mut &str) -> Option<Piece> {
    let player = take_word(rest, &SIGNS)?;
    Some(Piece::new(take_word(rest, &PIECES)?, player))
}

/// Reads a rank in which each empty square has a mark such as `*`. The spaces around the marks
/// may have been changed, as a web page or an editor does.
fn read_marked_cells(mut rest: &str) -> Option<[Option<Piece>; 9]> {
    let mut pieces = [None; 9];
    for piece in &mut pieces {
        rest = rest.trim_start();
        match rest.strip_prefix(['*', '＊', '.', '・']) {
            Some(after) => rest = after,
            None => *piece = Some(take_owned_piece(&mut rest)?),
        }
    }
    rest.trim_end().is_empty().then_some(pieces)
}

/// Reads a rank that has exactly three characters for each square. The standard says that a
/// square which does not start with a sign is empty. But we refuse a square such as ` KY`, which
/// has lost its sign, since a piece would silently vanish.
fn read_columns(cells: &str) -> Option<[Option<Piece>; 9]> {
    let characters: Vec<char> = cells.chars().collect();
    let mut columns = characters.chunks(3).map(String::from_iter);
    let mut pieces = [None; 9];
    for piece in &mut pieces {
        let cell = columns.next()?;
        if cell.contains(|c: char| c.is_ascii_uppercase() || "+-".contains(c)) {
            *piece = Some(take_owned_piece(&mut cell.as_str())?);
        }
    }
    columns.all(|rest| rest.trim().is_empty()).then_some(pieces)
}
