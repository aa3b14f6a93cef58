//! Writes the lines above and below the moves of a KIF, KI2 or ModanShogi record.

use shogi_core::Color;

use super::kif_header::is_lishogis_name;
use super::kif_lines;
use crate::games::shogi::diagram;
use crate::games::shogi::game::Game;
use crate::games::shogi::handicaps::handicap_name;

/// Writes a game's header. `as_text` escapes each name and fact, so that the format does not
/// read it as anything else, such as a move.
pub(crate) fn write_header(game: &Game, as_text: fn(&str) -> String) -> String {
    let facts = game.facts.iter().filter(|fact| kif_lines::holds(fact));
    let mut header: String = facts.map(|fact| as_text(&fact.line()) + "\n").collect();
    header += &match start_name(game) {
        Some(name) => format!("手合割：{name}\n"),
        None => diagram::draw(&game.start),
    };
    if game.earlier_moves > 0 {
        header += &format!("手数＝{}\n", game.earlier_moves);
    }
    for (title, name) in titles(game).into_iter().zip(&game.names) {
        if !name.is_empty() {
            header += &format!("{title}：{}\n", as_text(name));
        }
    }
    header
}

/// Writes the line that says how a game ended, such as `まで3手で中断` (suspended after 3 moves),
/// or nothing if it has not. `as_text` escapes the ending's words.
pub(crate) fn write_summary(game: &Game, as_text: fn(&str) -> String) -> String {
    let Some(ending) = &game.ending else {
        return String::new();
    };
    let title = |player: Color| titles(game)[player.array_index()];
    let to_move = game.next_player();
    let words = ending.describe(title(to_move), title(to_move.flip()));
    let moves = game.earlier_moves.saturating_add(game.moves.len());
    format!("まで{moves}手で{}\n", as_text(&words))
}

/// The handicap's name to write for the start, or `None` if it needs a diagram. Two kinds of game
/// need a diagram even though their position has a name: a game that starts in its middle, and a
/// game whose header would [change the name's meaning](is_lishogis_name).
fn start_name(game: &Game) -> Option<&'static str> {
    handicap_name(&game.start)
        .filter(|name| game.earlier_moves == 0 && !is_lishogis_name(name, &game.facts))
}

/// What Black and White are called, which is different in a handicap game.
pub(super) fn titles(game: &Game) -> [&'static str; 2] {
    if start_name(game).is_some() && game.start.side_to_move() == Color::White {
        ["下手", "上手"]
    } else {
        ["先手", "後手"]
    }
}
