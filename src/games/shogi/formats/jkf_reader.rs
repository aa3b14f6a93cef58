//! Reads JKF, the JSON kifu format. A *kifu* is a game record. For the terms of shogi, see [the
//! primer](crate::games::shogi). Pieces and endings have CSA's names: `FU` is a pawn, and `TORYO`
//! a resignation.
//!
//! ```text
//! {"header": {"先手": "甲"},
//!  "initial": {"preset": "HIRATE"},
//!  "moves": [
//!   {"comments": ["before the first move"]},
//!   {"move": {"color": 0, "from": {"x": 7, "y": 7}, "to": {"x": 7, "y": 6}, "piece": "FU"}},
//!   {"special": "TORYO"}]}
//! ```
//!
//! The outer objects and lists are read as `RawValue`s, which are slices of the text. So each
//! move and comment has a place in the text for errors, and variations (`forks`) are skipped
//! without being built, however deeply they nest.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Deserializer, Map, Value};
use shogi_core::{Color, PartialPosition as Position, Piece, PieceKind, Square};

use super::csa_words::PIECES;
use crate::games::shogi::game::Fact;
use crate::games::shogi::handicaps::handicaps_named;
use crate::games::shogi::notation::read_suffixes;
use crate::games::shogi::record::{Action, Problem, Record, WrittenMove};
use crate::games::shogi::setup::{self, give};
use crate::games::shogi::written_ending::WrittenEnding;
use crate::reason::{Reason, reason};
use crate::words::{PLAYER_TITLES, is_pass, meaning_of};

/// Each named starting position (`preset`), and its name in
/// [`handicaps`](crate::games::shogi::handicaps).
pub(super) const PRESETS: [(&str, &str); 16] = [
    ("HIRATE", "平手"),
    ("KY", "香落ち"),
    ("KY_R", "右香落ち"),
    ("KA", "角落ち"),
    ("HI", "飛車落ち"),
    ("HIKY", "飛香落ち"),
    ("2", "二枚落ち"),
    ("3", "三枚落ち"),
    ("4", "四枚落ち"),
    ("5", "五枚落ち"),
    ("5_L", "左五枚落ち"),
    ("6", "六枚落ち"),
    ("7_L", "左七枚落ち"),
    ("7_R", "右七枚落ち"),
    ("8", "八枚落ち"),
    ("10", "十枚落ち"),
];

/// The letters of `relative`, and the suffixes that they are in KI2: left, straight, right,
/// forward, sideways, backward, and a drop.
pub(super) const RELATIVE: [(char, char); 7] = [
    ('L', '左'),
    ('C', '直'),
    ('R', '右'),
    ('U', '上'),
    ('M', '寄'),
    ('D', '引'),
    ('H', '打'),
];

const HANDICAP: &str = "手合割";

type Fields<'a> = BTreeMap<String, &'a RawValue>;

pub(super) fn is_jkf(text: &str) -> bool {
    const KEY: &str = "\"moves\"";
    let starts_list = |(start, _)| {
        let mut rest = text[start + KEY.len()..]
            .chars()
            .filter(|c| !c.is_whitespace());
        matches!(
            [(); 3].map(|()| rest.next()),
            [Some(':'), Some('['), Some('{' | ']')]
        )
    };
    text.trim_start().starts_with('{') && text.match_indices(KEY).any(starts_list)
}

/// The second and later games, if the text has several JSON objects one after another.
pub(super) fn later_games(text: &str) -> Vec<&str> {
    let values = Deserializer::from_str(text).into_iter::<&RawValue>();
    let sound = values.map_while(Result::ok).map(RawValue::get);
    sound
        .skip(1)
        .filter(|value| value.starts_with('{'))
        .collect()
}

pub(super) fn read(text: &str) -> Result<Record<'_>, Problem<'_>> {
    let whole: &RawValue = serde_json::from_str(text).map_err(|error| bad_json(text, &error))?;
    let game = fields(whole).ok_or_else(|| wrong(whole, reason!(BadJkfGame)))?;
    let moves = *game
        .get("moves")
        .ok_or_else(|| wrong(whole, reason!(BadJkfGame)))?;
    let entries = list(moves).ok_or_else(|| wrong(moves, reason!(BadJkfMoves)))?;

    let mut record = Record::default();
    let header = game.get("header").map_or(Value::Null, |&raw| value(raw));
    for (title, player) in PLAYER_TITLES {
        if let Some(name) = header[title].as_str() {
            record.names[player.array_index()] = name.trim().into();
        }
    }
    if let Some(&raw) = game.get("header") {
        read_facts(&header, raw, &mut record);
    }
    if let Some(&initial) = game.get("initial") {
        read_start(initial, &mut record)?;
    } else if let Some(name) = header[HANDICAP].as_str() {
        record.set_starts(handicaps_named(name.trim(), game["header"].get())?);
    }
    for entry in entries {
        read_entry(entry, &mut record)?;
    }
    mark_drops(&mut record);
    Ok(record)
}

/// Whether a key of the header gives a player's name or the handicap. Any other key is that of
/// a [`Fact`].
pub(super) fn is_own_key(key: &str) -> bool {
    key == HANDICAP || meaning_of(&PLAYER_TITLES, key).is_some()
}

/// Adds the header's facts to the record. `raw` is the same header as a slice of the text.
fn read_facts<'a>(header: &Value, raw: &'a RawValue, record: &mut Record<'a>) {
    let places = fields(raw).unwrap_or_default();
    for (key, value) in header.as_object().into_iter().flatten() {
        if let Some(place) = places.get(key).filter(|_| !is_own_key(key)) {
            let text = value.as_str().unwrap_or(place.get());
            record.add_fact(Fact::new(key, text), place.get());
        }
    }
}

/// Turns a syntax error into a problem at the character where the JSON goes wrong.
fn bad_json<'a>(text: &'a str, error: &serde_json::Error) -> Problem<'a> {
    let earlier_lines = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let offset = earlier_lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let start = text.floor_char_boundary(offset);
    let at = &text[start..text.ceil_char_boundary(start + 1)];
    // Remove the line and column from serde's message. Serde counts columns in bytes, and would
    // contradict the column that we give.
    let explanation = error.to_string();
    let cause = explanation.split(" at line ").next().unwrap_or_default();
    Problem::new(at, reason!(BadJson, cause))
}

fn wrong<'a>(at: &'a RawValue, reason: Reason) -> Problem<'a> {
    Problem::new(at.get(), reason)
}

/// The fields of an object, less those that are null.
fn fields(raw: &RawValue) -> Option<Fields<'_>> {
    let mut fields: Fields = serde_json::from_str(raw.get()).ok()?;
    fields.retain(|_, value| value.get() != "null");
    Some(fields)
}

/// Parses a small value in full. Gives null if it is nested too deeply for serde, as no valid
/// value is.
fn value(raw: &RawValue) -> Value {
    serde_json::from_str(raw.get()).unwrap_or_default()
}

fn read_start<'a>(raw: &'a RawValue, record: &mut Record<'a>) -> Result<(), Problem<'a>> {
    let damaged = || wrong(raw, reason!(BadPosition, "JKF"));
    let initial = value(raw);
    let preset = initial["preset"].as_str().unwrap_or_default();
    let starts = match meaning_of(&PRESETS, preset) {
        Some(name) if initial["data"].is_null() => handicaps_named(name, raw.get())?,
        _ => {
            let position = read_position(&initial["data"]).ok_or_else(damaged)?;
            vec![setup::finish(&position, raw.get())?]
        }
    };
    record.set_starts(starts);
    Ok(())
}

fn read_position(data: &Value) -> Option<Position> {
    let mut position = Position::empty();
    position.side_to_move_set(read_color(&data["color"])?);
    let nine = |list| Value::as_array(list).filter(|items| items.len() == 9);
    for (file, cells) in (1..).zip(nine(&data["board"])?) {
        for (rank, cell) in (1..).zip(nine(cells)?) {
            if !is_empty_square(cell) {
                let kind = read_piece(cell["kind"].as_str()?)?;
                let piece = Piece::new(kind, read_color(&cell["color"])?);
                position.piece_set(Square::new(file, rank)?, Some(piece));
            }
        }
    }
    for player in Color::all() {
        for (name, count) in data["hands"][player.array_index()].as_object()? {
            let count = optional(count, Value::as_u64)?.unwrap_or(0);
            let count = usize::try_from(count).ok()?;
            give(&mut position, player, read_piece(name)?, count)?;
        }
    }
    Some(position)
}

/// Whether a square is empty. Shogi apps write `{}`, `null`, or `{"color": null, "kind": null}`.
fn is_empty_square(cell: &Value) -> bool {
    let has_no_value = |fields: &Map<String, Value>| fields.values().all(Value::is_null);
    cell.is_null() || cell.as_object().is_some_and(has_no_value)
}

fn read_entry<'a>(raw: &'a RawValue, record: &mut Record<'a>) -> Result<(), Problem<'a>> {
    let damaged = || wrong(raw, reason!(BadJkfEntry));
    let entry = fields(raw).ok_or_else(damaged)?;
    let is_annotation =
        |key: &String| matches!(&key[..], "comments" | "comment" | "time" | "forks");
    let is_move_or_ending = entry.contains_key("move") || entry.contains_key("special");
    if !is_move_or_ending && !entry.keys().all(is_annotation) {
        return Err(damaged());
    }
    if let Some(&played) = entry.get("move") {
        let written = read_move(played).ok_or_else(|| wrong(played, reason!(BadMove, "JKF")))?;
        record.add_move(written)?;
    }
    if let Some(&special) = entry.get("special") {
        let code = value(special);
        let code = code.as_str().ok_or_else(damaged)?;
        if is_pass(code) {
            return Err(Problem::pass(special.get()));
        }
        record.end(Some(WrittenEnding::of_code(code)));
    }
    for &comments in ["comments", "comment"]
        .iter()
        .filter_map(|&key| entry.get(key))
    {
        read_comments(comments, record)?;
    }
    record
        .times
        .extend(entry.get("time").map(|time| time.get()));
    let forks = entry.get("forks").and_then(|forks| list(forks));
    record
        .variations
        .extend(forks.into_iter().flatten().map(RawValue::get));
    Ok(())
}

fn list(raw: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(raw.get()).ok()
}

/// Reads a list of comments, or the single string that some shogi apps write in its place.
fn read_comments<'a>(raw: &'a RawValue, record: &mut Record<'a>) -> Result<(), Problem<'a>> {
    let damaged = || wrong(raw, reason!(BadJkfComments));
    for comment in list(raw).unwrap_or_else(|| vec![raw]) {
        for line in value(comment).as_str().ok_or_else(damaged)?.split('\n') {
            record.add_comment(line, comment.get());
        }
    }
    Ok(())
}

fn read_move(raw: &RawValue) -> Option<WrittenMove<'_>> {
    let played = value(raw);
    let piece = read_piece(played["piece"].as_str()?)?;
    let promotes = optional(&played["promote"], Value::as_bool)?.unwrap_or(false);
    let to = optional(&played["to"], read_square)?;
    let says_same = played["same"] == true;
    if to.is_none() && !says_same {
        return None;
    }
    let action = match optional(&played["from"], read_square)? {
        Some(from) => Action::From {
            from,
            piece: Some(piece),
            promotes,
        },
        None => {
            let letters = optional(&played["relative"], Value::as_str)?.unwrap_or_default();
            let as_kanji = |letter| Some(RELATIVE.iter().find(|pair| pair.0 == letter)?.1);
            let mut suffixes: String = letters.chars().map(as_kanji).collect::<Option<_>>()?;
            suffixes.extend(promotes.then_some('成'));
            let mut rest = suffixes.as_str();
            let action = read_suffixes(&mut rest, piece);
            rest.is_empty().then_some(action)?
        }
    };
    Some(WrittenMove {
        text: raw.get(),
        player: optional(&played["color"], read_color)?,
        to,
        says_same,
        action,
        is_ou: false,
    })
}

/// Decides which of the moves that have no origin are drops.
///
/// Normally all of them are, even if a piece on the board could make the same move. But JKF
/// that was converted from KI2 has no origins at all, and its moves must be read as KI2's are.
/// We take a record for that kind if no move has an origin, and some move cannot be a drop.
fn mark_drops(record: &mut Record) {
    let has_origin = |written: &WrittenMove| matches!(written.action, Action::From { .. });
    if !record.moves.iter().any(has_origin) && !could_all_be_drops(record) {
        return;
    }
    for written in &mut record.moves {
        if let Some(piece) = droppable_piece(written) {
            written.action = Action::Drop(piece);
        }
    }
}

/// The piece of a move that could be a drop, because it has no origin, no suffix and no
/// promotion.
fn droppable_piece(written: &WrittenMove) -> Option<PieceKind> {
    match written.action {
        Action::Described {
            piece,
            hints,
            promotes: false,
        } if hints == Default::default() => Some(piece),
        _ => None,
    }
}

/// Whether every move of the record could be a drop. Drops capture nothing, so each piece would
/// have to be in hand from the start.
fn could_all_be_drops(record: &Record) -> bool {
    let mut position = record.start.clone();
    let mut take_from_hand = |written: &WrittenMove| {
        let player = written.player.unwrap_or(position.side_to_move());
        position.side_to_move_set(player.flip());
        let hand = position.hand_of_a_player_mut(player);
        *hand = hand.removed(droppable_piece(written)?)?;
        Some(())
    };
    record
        .moves
        .iter()
        .all(|written| take_from_hand(written).is_some())
}

/// Reads a field that may be absent. Gives `Some(None)` if it is absent, and `None` if it is
/// damaged.
fn optional<'a, T>(field: &'a Value, read: fn(&'a Value) -> Option<T>) -> Option<Option<T>> {
    if field.is_null() {
        Some(None)
    } else {
        read(field).map(Some)
    }
}

fn read_square(square: &Value) -> Option<Square> {
    let coordinate = |name| square[name].as_u64()?.try_into().ok();
    Square::new(coordinate("x")?, coordinate("y")?)
}

fn read_color(color: &Value) -> Option<Color> {
    Color::all()
        .into_iter()
        .find(|player| *color == player.array_index())
}

fn read_piece(name: &str) -> Option<PieceKind> {
    meaning_of(&PIECES, name)
}
