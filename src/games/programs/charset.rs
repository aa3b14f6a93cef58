//! The encodings that records are written in. Japanese shogi software expects Shift_JIS, which
//! lacks many characters, so this also says what becomes of those.

use encoding_rs::SHIFT_JIS;

/// Japanese printers put this in place of a character that they lack.
const MISSING_CHARACTER: char = '〓';

/// Signs that Shift_JIS has once and Unicode twice. The JIS standard maps each to the first
/// code point of its pair, but `encoding_rs`, like Windows, encodes only the second.
const TWO_CODE_POINTS: [(char, char); 5] = [
    ('\u{301C}', '\u{FF5E}'), // 〜
    ('\u{2016}', '\u{2225}'), // ‖
    ('¢', '￠'),
    ('£', '￡'),
    ('¬', '￢'),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Utf8,
    ShiftJis,
}

impl Charset {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::ShiftJis => "Shift_JIS",
        }
    }

    /// What a character becomes when it is written and read back, or `None` if it survives. In
    /// Shift_JIS, `¥` becomes `\`.
    pub(super) fn substitute(self, character: char) -> Option<char> {
        if self == Self::Utf8 || character.is_ascii() {
            return None;
        }
        let known = as_encoder_knows(character);
        let mut buffer = [0; 4];
        let (bytes, _, is_lacking) = SHIFT_JIS.encode(known.encode_utf8(&mut buffer));
        if is_lacking {
            return Some(MISSING_CHARACTER);
        }
        let (read_back, _) = SHIFT_JIS.decode_without_bom_handling(&bytes);
        read_back.chars().next().filter(|&other| other != known)
    }

    pub(super) fn encode(self, text: String) -> Vec<u8> {
        if self == Self::Utf8 {
            return text.into_bytes();
        }
        let encodable = |character| {
            self.substitute(character)
                .unwrap_or(as_encoder_knows(character))
        };
        let text: String = text.chars().map(encodable).collect();
        SHIFT_JIS.encode(&text).0.into_owned()
    }
}

fn as_encoder_knows(character: char) -> char {
    let pair = TWO_CODE_POINTS
        .into_iter()
        .find(|&(standard, _)| standard == character);
    pair.map_or(character, |(_, known)| known)
}
