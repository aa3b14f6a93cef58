//! The Japanese words for players, squares, pieces and numbers, which ModanShogi shares with the
//! records of real games. For the terms of shogi, see [the primer](crate::games::shogi).
//!
//! Each `take_` function reads from the start of `rest`. It advances `rest` past what it has
//! read, and leaves `rest` alone if it finds nothing.

use shogi_core::{Color, PieceKind, Square};

/// The files (columns) of the board are numbered with full-width digits.
pub(crate) const FILES: [char; 9] = ['１', '２', '３', '４', '５', '６', '７', '８', '９'];
/// The ranks (rows) are numbered with the kanji for 1 to 9.
pub(crate) const RANKS: [char; 9] = ['一', '二', '三', '四', '五', '六', '七', '八', '九'];

/// Every name of every piece. The first name of each is the one that we write, except in a
/// diagram. `Pro` means promoted.
const PIECE_NAMES: [(&str, PieceKind); 19] = [
    ("歩", PieceKind::Pawn),
    ("香", PieceKind::Lance),
    ("桂", PieceKind::Knight),
    ("銀", PieceKind::Silver),
    ("金", PieceKind::Gold),
    ("角", PieceKind::Bishop),
    ("飛", PieceKind::Rook),
    ("玉", PieceKind::King),
    ("王", PieceKind::King),
    ("と", PieceKind::ProPawn),
    ("成香", PieceKind::ProLance),
    ("杏", PieceKind::ProLance),
    ("成桂", PieceKind::ProKnight),
    ("圭", PieceKind::ProKnight),
    ("成銀", PieceKind::ProSilver),
    ("全", PieceKind::ProSilver),
    ("馬", PieceKind::ProBishop),
    ("龍", PieceKind::ProRook),
    ("竜", PieceKind::ProRook),
];

const PLAYER_MARKS: [(&str, Color); 6] = [
    ("▲", Color::Black),
    ("☗", Color::Black),
    ("▼", Color::Black),
    ("△", Color::White),
    ("☖", Color::White),
    ("▽", Color::White),
];

/// What a record calls the players: 先手 (first mover) and 後手 (second mover), or in a
/// handicap game 下手 (the weaker player) and 上手 (the stronger).
pub(crate) const PLAYER_TITLES: [(&str, Color); 4] = [
    ("先手", Color::Black),
    ("後手", Color::White),
    ("下手", Color::Black),
    ("上手", Color::White),
];

/// The meaning that `table` gives to exactly this word.
pub(crate) fn meaning_of<T: Clone>(table: &[(&str, T)], word: &str) -> Option<T> {
    let (_, meaning) = table.iter().find(|(known, _)| *known == word)?;
    Some(meaning.clone())
}

/// The first word that `table` has for a meaning.
pub(crate) fn word_for<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    let entry = table.iter().find(|(_, other)| *other == meaning);
    entry.expect("a table has a word for every meaning").0
}

pub(crate) fn piece_name(kind: PieceKind) -> &'static str {
    word_for(&PIECE_NAMES, kind)
}

/// A name of one character, as a board diagram needs.
pub(crate) fn short_piece_name(kind: PieceKind) -> &'static str {
    match kind {
        PieceKind::ProLance => "杏",
        PieceKind::ProKnight => "圭",
        PieceKind::ProSilver => "全",
        _ => piece_name(kind),
    }
}

pub(crate) fn player_mark(player: Color) -> &'static str {
    word_for(&PLAYER_MARKS, player)
}

/// A square in the official notation, such as `７六` for file 7, rank 6.
pub(crate) fn square_name(square: Square) -> String {
    let file = FILES[usize::from(square.file() - 1)];
    let rank = RANKS[usize::from(square.rank() - 1)];
    format!("{file}{rank}")
}

/// A square as two ASCII digits, such as `76`.
pub(crate) fn square_digits(square: Square) -> String {
    format!("{}{}", square.file(), square.rank())
}

/// A number of pieces in hand, such as `十七` for 17. A count of one is not written.
pub(crate) fn count_name(count: u8) -> String {
    let unit = |digit: u8| RANKS[usize::from(digit - 1)];
    match count {
        0 | 1 => String::new(),
        2..=9 => unit(count).to_string(),
        10 => "十".into(),
        11..=19 => format!("十{}", unit(count - 10)),
        _ => count.to_string(),
    }
}

/// The value of a narrow or a full-width digit.
pub(crate) fn digit_value(character: char) -> Option<u8> {
    match character {
        '0'..='9' => Some(character as u8 - b'0'),
        '０'..='９' => Some((u32::from(character) - u32::from('０')) as u8),
        _ => None,
    }
}

fn kanji_value(character: char) -> Option<u8> {
    let index = RANKS.iter().position(|&rank| rank == character)?;
    Some(index as u8 + 1)
}

/// Whether the words that stand in a move's place say that the player passes.
pub(crate) fn is_pass(words: &str) -> bool {
    let first = words.split_whitespace().next().unwrap_or_default();
    first.starts_with("パス") || first.eq_ignore_ascii_case("pass")
}

/// Makes a name or a comment safe to write on one line of a file. Each character that could end
/// the line becomes `?`.
pub(crate) fn one_line(text: &str) -> String {
    let may_end_line = |character: char| {
        character != '\t' && character.is_control() || matches!(character, '\u{2028}' | '\u{2029}')
    };
    text.replace(may_end_line, "?")
}

pub(crate) fn take(rest: &mut &str, word: &str) -> bool {
    take_word(rest, &[(word, ())]).is_some()
}

/// Takes the first of the table's words that is there, and gives its meaning.
pub(crate) fn take_word<T: Copy>(rest: &mut &str, table: &[(&str, T)]) -> Option<T> {
    let &(word, meaning) = table.iter().find(|(word, _)| rest.starts_with(word))?;
    *rest = &rest[word.len()..];
    Some(meaning)
}

/// Takes one character, if it has a meaning.
fn take_char<T>(rest: &mut &str, read: impl Fn(char) -> Option<T>) -> Option<T> {
    let mut characters = rest.chars();
    let meaning = read(characters.next()?)?;
    *rest = characters.as_str();
    Some(meaning)
}

pub(crate) fn take_piece(rest: &mut &str) -> Option<PieceKind> {
    take_word(rest, &PIECE_NAMES)
}

pub(crate) fn take_player(rest: &mut &str) -> Option<Color> {
    let player = take_word(rest, &PLAYER_MARKS)?;
    // A variation selector only chooses how the mark is drawn.
    *rest = rest.trim_start_matches(['\u{FE0E}', '\u{FE0F}']);
    Some(player)
}

/// Takes 同 ("same") or a variant of it, which stands for the square of the move before.
pub(crate) fn take_same(rest: &mut &str) -> bool {
    ["同じく", "同", "仝"].iter().any(|word| take(rest, word))
}

/// Takes a square such as `７六`, `7六` or `76`.
pub(crate) fn take_square(rest: &mut &str) -> Option<Square> {
    let mut after = *rest;
    let file = take_char(&mut after, digit_value)?;
    let rank = take_char(&mut after, |rank| kanji_value(rank).or(digit_value(rank)))?;
    let square = Square::new(file, rank)?;
    *rest = after;
    Some(square)
}

/// Takes a number in digits. A number that is too large becomes `usize::MAX`.
pub(crate) fn take_number(rest: &mut &str) -> Option<usize> {
    let mut number = usize::from(take_char(rest, digit_value)?);
    while let Some(digit) = take_char(rest, digit_value) {
        number = number.saturating_mul(10).saturating_add(digit.into());
    }
    Some(number)
}

/// Takes a number of pieces in hand, in kanji or in digits.
pub(crate) fn take_count(rest: &mut &str) -> Option<usize> {
    if take(rest, "十") {
        let units = take_char(rest, kanji_value).unwrap_or(0);
        return Some(10 + usize::from(units));
    }
    let in_kanji = take_char(rest, kanji_value).map(usize::from);
    in_kanji.or_else(|| take_number(rest))
}

/// The start of `text`, up to its tail `rest`: what has been taken so far.
pub(crate) fn text_before<'a>(text: &'a str, rest: &str) -> &'a str {
    &text[..text.len() - rest.len()]
}
