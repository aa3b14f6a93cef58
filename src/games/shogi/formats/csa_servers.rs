//! The lines that game servers add to CSA.
//!
//! ```text
//! To_Move:+                                81Dojo: who moves first
//! I+1200,10,x                              81Dojo: a player's rating and the like
//! #TIME_UP                                 what the server told the players
//! 'summary:illegal kachi:aa lose:bb win    shogi-server: the result
//! ```
//!
//! 81Dojo and shogi-server are two such servers. Their lines matter because they may be all
//! that a file says of the result. A player's `%KACHI` ("I win") is only a claim, which the
//! server may reject, and no player announces their own foul or loss on time.

use shogi_core::Color;

use crate::games::shogi::ending::{BECAUSE, Ending};
use crate::games::shogi::written_ending::WrittenEnding;
use crate::words::meaning_of;

pub(super) const TO_MOVE: &str = "To_Move:";
pub(super) const SUMMARY: &str = "'summary:";

/// The reasons in a summary. The last four are particular fouls: mate by a dropped pawn, a check that was
/// ignored, a king that was captured, and a perpetual check.
const REASONS: [(&str, Ending); 12] = [
    ("toryo", Ending::Resignation),
    ("time up", Ending::TimeUp),
    ("kachi", Ending::Declaration),
    ("sennichite", Ending::Repetition),
    ("jishogi", Ending::Impasse),
    ("max_moves", Ending::MoveLimit),
    ("illegal move", Ending::LossByFoul),
    ("illegal kachi", Ending::LossByFoul),
    ("uchifuzume", Ending::LossByFoul),
    ("oute_kaihimore", Ending::LossByFoul),
    ("outori", Ending::LossByFoul),
    ("oute_sennichite", Ending::LossByFoul),
];

/// Whether a statement describes a player. Such a statement takes its whole line, commas too.
pub(super) fn is_about_player(statement: &str) -> bool {
    statement.starts_with("I+") || statement.starts_with("I-")
}

/// Reads the word after `#`. `WIN` and `LOSE` give `None`, since the file does not say which
/// player they were sent to.
pub(super) fn read_announcement(word: &str) -> Option<WrittenEnding> {
    Some(match word {
        "WIN" | "LOSE" => return None,
        "SENTE_WIN" => WrittenEnding::default().won_by(Color::Black),
        "GOTE_WIN" => WrittenEnding::default().won_by(Color::White),
        "RESIGN" => Ending::Resignation.into(),
        "DRAW" => Ending::Draw.into(),
        _ => WrittenEnding::of_code(word),
    })
}

/// Reads what follows [`SUMMARY`], such as `toryo:aa lose:bb win`. `names` are Black's and
/// White's. The summary may list the players in either order, so their names tell whose verdict
/// is the last.
pub(super) fn read_summary(text: &str, names: &[String; 2]) -> Option<WrittenEnding> {
    let (reason, players) = text.split_once(':')?;
    let (_, last_verdict) = players.rsplit_once(' ')?;
    let comes_first = |name: &String| players.starts_with(&format!("{name} "));
    let last_player = match names.each_ref().map(comes_first) {
        [false, true] => Color::Black,
        _ => Color::White,
    };
    let known = meaning_of(&REASONS, reason);
    let winner = match (last_verdict, known.clone()) {
        ("win", _) => last_player,
        ("lose", _) => last_player.flip(),
        ("draw", Some(ending)) => return Some(ending.into()),
        ("draw", None) => return Some(Ending::Other(format!("{reason}{BECAUSE}引き分け")).into()),
        _ => return None,
    };
    let ending = known.unwrap_or_else(|| Ending::Other(reason.into()));
    Some(WrittenEnding::from(ending).won_by(winner))
}
