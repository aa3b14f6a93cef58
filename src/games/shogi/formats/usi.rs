//! Reads and writes USI, the line that tells a shogi engine a game:
//! `position startpos moves 7g7f 3c3d`, or `position sfen …` from another start.

use shogi_core::{Move, PartialPosition as Position, ToUsi};
use shogi_usi_parser::FromUsi;

use super::Unwritable;
use crate::games::shogi::game::Game;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::games::shogi::setup;

/// What engines and their hosts write after the last move.
const ENDINGS: [&str; 10] = [
    "resign", "win", "lose", "draw", "rep_draw", "rep_win", "rep_lose", "timeout", "break", "mate",
];

const START: &str = "a game starts with `position startpos`, or `position sfen` and a position";
const SFEN: &str = "a position is a board, b or w, the hands and a move number, \
                    as in `4k4/9/4P4/9/9/9/9/9/9 b G2r 1`";

pub(super) fn starts_game(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    matches!(first, "position" | "startpos" | "sfen") || is_board(first)
}

fn is_board(word: &str) -> bool {
    word.matches('/').count() == 8
}

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    let lines = || {
        text.lines()
            .map(str::trim)
            .filter(|line| !line.starts_with('#'))
    };
    let mut games = lines().filter(|line| starts_game(line));
    if let Some(second) = games.nth(1) {
        return Err(Problem::several_games(second, 2 + games.count()));
    }

    let words: Vec<&str> = lines().flat_map(str::split_whitespace).collect();
    let mut parts = words.splitn(2, |&word| word == "moves");
    let opening = parts.next().unwrap_or_default();
    let mut moves = parts.next().unwrap_or_default();
    if let [before @ .., last] = moves
        && ENDINGS.contains(last)
    {
        moves = before;
    }
    let mut record = Record::default();
    if let Some(first) = words.first() {
        record.start = read_start(opening, first)?;
    }
    record.moves = moves
        .iter()
        .copied()
        .map(read_move)
        .collect::<Result<_, _>>()?;
    Ok(record)
}

/// Reads the words before `moves`. `first` is the file's first word.
fn read_start<'a>(words: &[&'a str], first: &'a str) -> Result<Position, Problem<'a>> {
    let words = words.strip_prefix(&["position"]).unwrap_or(words);
    match words {
        ["startpos"] => Ok(Position::startpos()),
        ["startpos", extra, ..] => Err(no_moves_keyword(extra)),
        ["sfen", board, rest @ ..] => read_sfen(board, rest),
        [board, rest @ ..] if board.contains('/') => read_sfen(board, rest),
        _ => {
            let at = words.first().unwrap_or(&first);
            Err(Problem::new(
                at,
                "this is not the start of a game in USI",
                START,
            ))
        }
    }
}

fn no_moves_keyword(at: &str) -> Problem<'_> {
    let help = "write the position, `moves` and the moves, as in `startpos moves 7g7f`";
    Problem::new(at, "`moves` was expected here", help)
}

fn read_sfen<'a>(board: &'a str, rest: &[&'a str]) -> Result<Position, Problem<'a>> {
    let damaged = |at| Problem::new(at, "this is not a position in SFEN", SFEN);
    let &[to_move, hands, ref after @ ..] = rest else {
        return Err(damaged(board));
    };
    let has_number = after
        .first()
        .is_some_and(|word| word.parse::<u32>().is_ok());
    if let Some(extra) = after.get(usize::from(has_number)) {
        return Err(no_moves_keyword(extra));
    }
    // The crate would drop a king in hand without a word.
    if hands.contains(['K', 'k']) {
        return Err(damaged(hands));
    }
    let position = Position::from_usi(&format!("sfen {board} {to_move} {hands}"));
    setup::finish(&position.map_err(|_| damaged(board))?, board)
}

fn read_move(word: &str) -> Result<WrittenMove<'_>, Problem<'_>> {
    let Ok(parsed) = Move::from_usi(word) else {
        let help = "a move is written as in 7g7f, 8h2b+ or P*5e";
        return Err(Problem::new(word, "this is not a move in USI", help));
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
        action,
        is_ou: false,
    })
}

pub(super) fn write(game: &Game) -> Result<String, Unwritable> {
    let mut text = if game.start == Position::startpos() {
        String::from("position startpos")
    } else {
        format!("position sfen {}", game.start.to_sfen_owned())
    };
    if !game.moves.is_empty() {
        text += " moves";
    }
    for turn in game.turns() {
        Unwritable::check_turn(&turn)?;
        text += " ";
        text += &turn.played.ply.to_move().to_usi_owned();
    }
    Ok(text + "\n")
}
