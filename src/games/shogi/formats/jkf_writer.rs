//! Writes JKF. [`jkf_reader`](super::jkf_reader) shows an example.

use serde_json::{Map, Value, json};
use shogi_core::{Color, PartialPosition as Position, Square};

use super::csa_words::PIECES;
use super::jkf_reader::{PRESETS, RELATIVE, is_own_key};
use super::kif_header_writer::titles;
use crate::games::shogi::board::in_hand;
use crate::games::shogi::diagram::HAND_ORDER;
use crate::games::shogi::game::{Entry, Game, Turn};
use crate::games::shogi::handicaps::handicap_name;
use crate::games::shogi::notation::spell_suffixes;
use crate::games::shogi::rules::may_promote;
use crate::words::{one_line, word_for};

/// Writes a game, with each move on a line of its own.
pub(super) fn write(game: &Game) -> String {
    let named = titles(game)
        .into_iter()
        .zip(&game.names)
        .filter(|(_, name)| !name.is_empty());
    let facts = game.facts.iter().filter(|fact| !is_own_key(&fact.key));
    let facts = facts.map(|fact| (fact.key.as_str(), fact.value.clone()));
    let names = named.map(|(title, name)| (title, one_line(name)));
    let header: Value = names.chain(facts).collect();
    let initial = write_start(&game.start);

    // The first entry has no move. It holds the comments on the start.
    let mut entries = vec![json!({})];
    for entry in game.entries() {
        match entry {
            Entry::Move(turn) => entries.push(json!({ "move": write_move(&turn) })),
            Entry::Comment(comment) => {
                let last = entries.last_mut().expect("there is a first entry");
                match &mut last["comments"] {
                    Value::Array(comments) => comments.push(one_line(comment).into()),
                    absent => *absent = json!([one_line(comment)]),
                }
            }
        }
    }
    entries.extend(game.ending_code().map(|code| json!({ "special": code })));

    let lines: Vec<String> = entries.iter().map(Value::to_string).collect();
    let moves = lines.join(",\n");
    format!("{{\"header\":{header},\n\"initial\":{initial},\n\"moves\":[\n{moves}\n]}}\n")
}

fn write_start(position: &Position) -> Value {
    if let Some(name) = handicap_name(position) {
        return json!({ "preset": word_for(&PRESETS, name) });
    }
    let cell =
        |file, rank| match Square::new(file, rank).and_then(|square| position.piece_at(square)) {
            Some(piece) => json!({
                "color": piece.color().array_index(),
                "kind": word_for(&PIECES, piece.piece_kind()),
            }),
            None => json!({}),
        };
    let cells_of_file = |file| (1..=9).map(|rank| cell(file, rank)).collect::<Value>();
    let hand = |player| {
        let group = |kind| (word_for(&PIECES, kind), in_hand(position, player, kind));
        Value::from_iter(HAND_ORDER.map(group))
    };
    let data = json!({
        "color": position.side_to_move().array_index(),
        "board": (1..=9).map(cells_of_file).collect::<Value>(),
        "hands": Color::all().map(hand),
    });
    json!({ "preset": "OTHER", "data": data })
}

/// Writes a move with its optional fields too. Viewers need `capture` to take the move back,
/// and `same`, `promote` and `relative` to show it in the official notation.
fn write_move(turn: &Turn) -> Map<String, Value> {
    let ply = turn.played.ply;
    let square = |square: Square| json!({ "x": square.file(), "y": square.rank() });
    let captured = turn.before.piece_at(ply.to).map(|piece| piece.piece_kind());
    let suffixes = spell_suffixes(&turn.before, ply).unwrap_or_default();
    let as_letter = |kanji| Some(RELATIVE.iter().find(|pair| pair.1 == kanji)?.0);
    let relative: String = suffixes.chars().filter_map(as_letter).collect();
    let promote = (ply.promotes || may_promote(ply)).then_some(ply.promotes);
    let capture = captured.map(|kind| word_for(&PIECES, kind));
    let relative = (!relative.is_empty()).then_some(relative);
    let fields: [(&str, Option<Value>); 8] = [
        ("color", Some(ply.player.array_index().into())),
        ("from", ply.from.map(square)),
        ("to", Some(square(ply.to))),
        ("piece", Some(word_for(&PIECES, ply.piece).into())),
        ("same", turn.repeats_square().then_some(true.into())),
        ("promote", promote.map(Value::from)),
        ("capture", capture.map(Value::from)),
        ("relative", relative.map(Value::from)),
    ];
    let present = fields
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), value?)));
    present.collect()
}
