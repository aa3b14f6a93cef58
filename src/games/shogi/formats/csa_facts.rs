//! CSA's statements for a header's [`Fact`]s, such as `$EVENT:名人戦`, which names the
//! tournament.

use crate::games::shogi::game::Fact;
use crate::words::{digit_value, meaning_of, take_number};

/// The keys that CSA and KIF both have: CSA's, and then KIF's.
const KEYS: [(&str, &str); 7] = [
    ("EVENT", "棋戦"),
    ("SITE", "場所"),
    ("START_TIME", "開始日時"),
    ("END_TIME", "終了日時"),
    ("TIME_LIMIT", "持ち時間"),
    ("OPENING", "戦型"),
    ("NOTE", "備考"),
];

/// Reads a fact from what follows the `$`.
pub(super) fn read(text: &str) -> Option<Fact> {
    let (key, value) = text.split_once(':')?;
    Fact::new(meaning_of(&KEYS, key).unwrap_or(key), value)
}

/// A fact's key and value in CSA, or `None` if CSA has no place for it. KIF allows any words
/// for a date or a time limit, but CSA has one fixed form for each.
pub(super) fn write(fact: &Fact) -> Option<(&str, String)> {
    let known = KEYS.into_iter().find(|&(_, kif)| kif == fact.key);
    let key = known.map_or(fact.key.as_str(), |(csa, _)| csa);
    let is_of_key = |c: char| c.is_ascii_uppercase() || "_+-".contains(c);
    let value = match key {
        "START_TIME" | "END_TIME" => write_date(&fact.value)?,
        "TIME_LIMIT" if !is_time_limit(&fact.value) => return None,
        _ => fact.value.clone(),
    };
    key.chars().all(is_of_key).then_some((key, value))
}

/// `2026/1/2(金) 9:05` becomes `2026/01/02 09:05:00`.
fn write_date(text: &str) -> Option<String> {
    // Give up on "PM", 午後 (afternoon) or a time zone, which change what the numbers mean.
    if text.contains(|c: char| c.is_ascii_alphabetic() || "午+".contains(c)) {
        return None;
    }
    let groups = text.split(|c| digit_value(c).is_none());
    let numbers: Vec<usize> = groups
        .filter_map(|mut group| take_number(&mut group))
        .collect();
    let &[
        year @ 1000..=9999,
        month @ 1..=12,
        day @ 1..=31,
        ref time @ ..,
    ] = &numbers[..]
    else {
        return None;
    };
    let time = match time {
        [] => String::new(),
        [hour, minute] => format!(" {hour:02}:{minute:02}:00"),
        [hour, minute, second] => format!(" {hour:02}:{minute:02}:{second:02}"),
        _ => return None,
    };
    Some(format!("{year}/{month:02}/{day:02}{time}"))
}

/// Whether a time limit is in CSA's form. `00:25+30` is 25 minutes, and then 30 seconds for
/// each move.
fn is_time_limit(text: &str) -> bool {
    text.replace(|c: char| c.is_ascii_digit(), "") == ":+"
}
