//! Reads and writes USI, the protocol in which an app tells a game to a *shogi engine*, a program
//! that plays shogi. For the terms of shogi, see [the primer](crate::games::shogi).
//!
//! ```text
//! position startpos moves 7g7f 3c3d
//! position sfen 4k4/9/4P4/9/9/9/9/9/4K4 b G 1 moves G*5b
//! ```
//!
//! `startpos` is the usual starting position. `7g7f` moves the piece on file (column) 7, rank
//! (row) g, to file 7, rank f. `G*5b` drops a gold.
//!
//! Any other starting position is given in *SFEN*, which has four words: the board, whose turn it
//! is (`b` or `w`), the pieces in hand, and the number of the next move. The board lists its nine
//! ranks from the top. A digit counts empty squares, and a capital is a piece of Black's.

use shogi_core::{Move, PartialPosition as Position, Piece, ToUsi};
use shogi_usi_parser::FromUsi;

use super::evidence::Evidence;
use super::unwritable::Unwritable;
use crate::games::shogi::ending::Ending;
use crate::games::shogi::game::Game;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::games::shogi::setup::{self, give};
use crate::games::shogi::written_ending::WrittenEnding;
use crate::reason::reason;
use crate::words::{is_pass, meaning_of, take_number};

/// The words that may follow the last move. A win or a loss is that of the player whose turn it
/// is. A repetition (`rep_`) is a draw, unless one player gave check throughout, which is a foul.
const ENDINGS: [(&str, Ending); 10] = [
    ("resign", Ending::Resignation),
    ("lose", Ending::Resignation),
    ("win", Ending::Declaration),
    ("draw", Ending::Draw),
    ("rep_draw", Ending::Repetition),
    ("rep_win", Ending::WinByFoul),
    ("rep_lose", Ending::LossByFoul),
    ("timeout", Ending::TimeUp),
    ("break", Ending::Interruption),
    ("mate", Ending::Mate),
];

/// The first words of the other lines that a shogi engine and its app send. Moves in those lines
/// are only suggestions, and do not belong to the game.
const COMMANDS: &str = "usi id option usiok setoption isready readyok usinewgame \
                        go info bestmove checkmate ponderhit stop gameover quit";

/// What a line shows about whether its text is USI. A position counts as [`Evidence::Move`] too,
/// since USI puts the moves on the position's line.
pub(super) fn evidence(line: &str) -> Evidence {
    // The first few words are enough to tell, and a line may hold a whole game.
    let words: Vec<&str> = line.split_whitespace().take(4).collect();
    let is_position_or_moves = match words.strip_prefix(&["position"]).unwrap_or(&words) {
        ["startpos"] | ["startpos", "moves", ..] => true,
        ["sfen", board, ..] | [board, "b" | "w", ..] => {
            // Testing the characters rejects a KIF comment that quotes a position, such as
            // `*4k4/9/…`, by the `*` that starts it.
            let is_of_sfen = |c: char| c.is_ascii_alphanumeric() || "/+".contains(c);
            is_board(board) && board.chars().all(is_of_sfen)
        }
        ["moves", first, ..] => is_move(first),
        [] => false,
        moves => moves.iter().all(|word| is_move(word)),
    };
    if is_position_or_moves {
        Evidence::Move
    } else if is_remark_or_command(line) {
        Evidence::Annotation
    } else {
        Evidence::None
    }
}

fn first_word(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}

fn starts_position(line: &str) -> bool {
    let first = first_word(line);
    matches!(first, "position" | "startpos" | "sfen") || is_board(first)
}

/// Whether a word looks like SFEN's board: nine ranks, with a `/` between each two.
fn is_board(word: &str) -> bool {
    word.matches('/').count() == 8
}

fn is_move(word: &str) -> bool {
    Move::from_usi(word).is_ok()
}

/// The trimmed lines, without blank lines, `#` remarks and [`COMMANDS`].
fn significant_lines(text: &str) -> impl Iterator<Item = &str> {
    let trimmed = text.lines().map(str::trim);
    trimmed.filter(|line| !line.is_empty() && !is_remark_or_command(line))
}

fn is_remark_or_command(line: &str) -> bool {
    line.starts_with('#')
        || COMMANDS
            .split(' ')
            .any(|command| command == first_word(line))
}

/// The ending in a shogi engine's last answer, if any. The engine resigns with `bestmove resign`,
/// and claims a win with `bestmove win`.
fn ending_by_engine(text: &str) -> Option<Ending> {
    let mut answers = text.lines().filter(|line| first_word(line) == "bestmove");
    ending_named(answers.next_back()?.split_whitespace().nth(1)?)
}

fn is_pass_in_usi(word: &str) -> bool {
    is_pass(word) || matches!(word, "null" | "0000")
}

/// The line on which each game starts, from the second game on. A game starts at a position, or
/// at a line that begins with `moves` and does not continue the position above:
///
/// ```text
/// position startpos    the first game
/// moves 7g7f           still the first, whose position had no moves yet
/// moves 2g2f           the second game
/// ```
pub(super) fn later_games(text: &str) -> Vec<&str> {
    let mut starts = Vec::new();
    let mut awaits_moves = false;
    for line in significant_lines(text) {
        if starts_position(line) || (first_word(line) == "moves" && !awaits_moves) {
            starts.push(line);
            awaits_moves = true;
        }
        if line.split_whitespace().any(|word| word == "moves") {
            awaits_moves = false;
        }
    }
    starts.into_iter().skip(1).collect()
}

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    let mut record = Record::default();
    let lines: Vec<&str> = significant_lines(text).collect();
    let (above, game, below) = split_around_game(&lines);
    for line in above.iter().chain(below) {
        let problem = Problem::new(line, reason!(BadLine, "USI"));
        record.skip(problem, "USI");
    }

    let words: Vec<&str> = game
        .iter()
        .copied()
        .flat_map(str::split_whitespace)
        .collect();
    let (start_words, mut moves) = match words.iter().position(|&word| word == "moves") {
        Some(index) => (&words[..index], &words[index + 1..]),
        None if words.first().is_some_and(|word| is_move(word)) => (&[][..], &words[..]),
        None => (&words[..], &[][..]),
    };
    read_start(start_words, &mut record)?;
    let ending = moves.last().and_then(|last| ending_named(last));
    if ending.is_some() {
        moves = &moves[..moves.len() - 1];
    }
    for word in moves {
        record.add_move(read_move(word)?)?;
    }
    let ending = ending.or_else(|| ending_by_engine(text));
    record.end(ending.map(WrittenEnding::from));
    Ok(record)
}

fn ending_named(name: &str) -> Option<Ending> {
    meaning_of(&ENDINGS, name)
}

/// Splits lines into those above the game, the game itself, and those below it. The lines above
/// and below, such as a title, name no square and are no keyword of USI.
fn split_around_game<'a, 'b>(
    lines: &'b [&'a str],
) -> (&'b [&'a str], &'b [&'a str], &'b [&'a str]) {
    let has_square = |line: &str| {
        let is_square = |pair: &[u8]| matches!(pair, [b'1'..=b'9', b'a'..=b'i']);
        line.as_bytes().windows(2).any(is_square)
    };
    let is_of_game = |line: &&str| {
        let first = first_word(line);
        let is_keyword = matches!(first, "moves" | "b" | "w") || ending_named(line).is_some();
        is_keyword || is_pass_in_usi(line) || starts_position(line) || has_square(line)
    };
    let start = lines.iter().position(is_of_game).unwrap_or(0);
    let end = lines
        .iter()
        .rposition(is_of_game)
        .map_or(lines.len(), |last| last + 1);
    (&lines[..start], &lines[start..end], &lines[end..])
}

/// Reads the words before `moves`.
fn read_start<'a>(words: &[&'a str], record: &mut Record<'a>) -> Result<(), Problem<'a>> {
    match words.strip_prefix(&["position"]).unwrap_or(words) {
        [] => {}
        ["startpos"] => record.set_starts(vec![Position::startpos()]),
        ["startpos", extra, ..] => return Err(no_moves_keyword(extra)),
        ["sfen", board, rest @ ..] => read_sfen(board, rest, record)?,
        [board, rest @ ..] if board.contains('/') => read_sfen(board, rest, record)?,
        [first, ..] => return Err(Problem::new(first, reason!(BadUsiStart))),
    }
    Ok(())
}

fn no_moves_keyword(at: &str) -> Problem<'_> {
    Problem::new(at, reason!(MissingMovesKeyword))
}

fn read_sfen<'a>(
    board: &'a str,
    rest: &[&'a str],
    record: &mut Record<'a>,
) -> Result<(), Problem<'a>> {
    let damaged = || Problem::new(board, reason!(BadPosition, "SFEN"));
    let &[to_move, hands, ref after @ ..] = rest else {
        return Err(damaged());
    };
    // The move's number is optional, and nothing may follow it.
    let number = after.first().and_then(|word| as_number(word));
    let unread = if number.is_some() { &after[1..] } else { after };
    if let Some(extra) = unread.first() {
        return Err(no_moves_keyword(extra));
    }
    // `-` is empty hands, which `read_hands` then fills.
    let parsed = Position::from_usi(&format!("sfen {board} {to_move} -"));
    let mut position = parsed.map_err(|_| damaged())?;
    if read_hands(hands, &mut position).is_none() {
        return Err(Problem::new(hands, reason!(BadHand, "SFEN")));
    }
    record.set_starts(vec![setup::finish(&position, board)?]);
    record.earlier_moves = number.unwrap_or(1).saturating_sub(1);
    Ok(())
}

fn as_number(mut word: &str) -> Option<usize> {
    take_number(&mut word).filter(|_| word.is_empty())
}

/// Reads the hands of SFEN, such as `RG13p`: a rook and a gold for Black, and 13 pawns for White.
/// We do not use `shogi_usi_parser` for this, since that crate silently ignores a king in hand,
/// and lets a large count overflow.
fn read_hands(list: &str, position: &mut Position) -> Option<()> {
    let mut rest = if list == "-" { "" } else { list };
    while !rest.is_empty() {
        let count = take_number(&mut rest).unwrap_or(1);
        let (letter, after) = rest.split_at_checked(1).filter(|_| count > 0)?;
        let (kind, player) = Piece::from_usi(letter).ok()?.to_parts();
        give(position, player, kind, count)?;
        rest = after;
    }
    Some(())
}

/// Reads a move such as `7g7f`, or a drop from the hand such as `G*5b`. USI does not name the
/// player, and has neither 同 (`says_same`) nor the king's second spelling 王 (`is_ou`).
fn read_move(word: &str) -> Result<WrittenMove<'_>, Problem<'_>> {
    if is_pass_in_usi(word) {
        return Err(Problem::pass(word));
    }
    let Ok(parsed) = Move::from_usi(word) else {
        return Err(Problem::new(word, reason!(BadMove, "USI")));
    };
    let action = match parsed {
        Move::Drop { piece, .. } => Action::Drop(piece.piece_kind()),
        Move::Normal { from, promote, .. } => Action::From {
            from,
            piece: None,
            promotes: promote,
        },
    };
    Ok(WrittenMove {
        text: word,
        player: None,
        to: Some(parsed.to()),
        says_same: false,
        action,
        is_ou: false,
    })
}

/// A position in SFEN, in which the next move has this number.
pub(crate) fn sfen(position: &Position, move_number: usize) -> String {
    let text = position.to_sfen_owned();
    let (without_number, _) = text.rsplit_once(' ').expect("SFEN ends in a number");
    format!("{without_number} {move_number}")
}

/// Writes a game without its ending, which shogi engines do not expect. Fails if a player moves
/// out of turn.
pub(super) fn write(game: &Game) -> Result<String, Unwritable> {
    let mut text = if game.start == Position::startpos() && game.earlier_moves == 0 {
        String::from("position startpos")
    } else {
        format!("position sfen {}", sfen(&game.start, game.move_number(0)))
    };
    if !game.moves.is_empty() {
        text += " moves";
    }
    for turn in game.turns() {
        Unwritable::check_turn(&turn)?;
        let ply = turn.played.ply;
        text += " ";
        text += &ply.to_move().to_usi_owned();
    }
    Ok(text + "\n")
}
