//! The Japanese words for players, squares, pieces and numbers, which
//! ModanShogi shares with the records of real games.
//!
//! Each `take_` function reads from the start of `rest`. It moves `rest` past
//! what it has read, and leaves it alone if it finds nothing.

use shogi_core::{Color, PieceKind, Square};

pub(crate) const FILES: [char; 9] = ['１', '２', '３', '４', '５', '６', '７', '８', '９'];
pub(crate) const RANKS: [char; 9] = ['一', '二', '三', '四', '五', '六', '七', '八', '九'];

/// Every name of every piece. The first for each is the one that we write.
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

/// Such as `７六`.
pub(crate) fn square_name(square: Square) -> String {
    let file = FILES[usize::from(square.file() - 1)];
    let rank = RANKS[usize::from(square.rank() - 1)];
    format!("{file}{rank}")
}

/// A number of pieces in hand, such as `十七`. A count of one is not written.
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

/// Makes a name or a comment safe to write on one line of a file.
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
fn take_char<T>(rest: &mut &str, meaning_of: impl Fn(char) -> Option<T>) -> Option<T> {
    let mut characters = rest.chars();
    let meaning = meaning_of(characters.next()?)?;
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

/// Takes a word for the square of the move before.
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

/// Takes a number in digits. One that is too large becomes the largest.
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

/// The part of `text` that has been taken, if `rest` is what is left of it.
pub(crate) fn taken<'a>(text: &'a str, rest: &str) -> &'a str {
    &text[..text.len() - rest.len()]
}
