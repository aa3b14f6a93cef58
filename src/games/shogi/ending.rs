//! How a game ended, and the words and codes that records have for that.

use shogi_core::Color;

use super::header::PLAYERS;
use crate::words::{take, take_number};

/// As in the records, a win or a loss is that of the player who is to move next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Resignation,
    Mate,
    /// A mating problem has no solution.
    NoMate,
    Interruption,
    Repetition,
    Impasse,
    Draw,
    MoveLimit,
    TimeUp,
    /// A player whose king has entered the enemy's camp claims the win.
    Declaration,
    WinByFoul,
    LossByFoul,
    WinByDefault,
    LossByDefault,
    /// The record does not say why.
    Win,
    /// In the record's own words.
    Other(String),
}

/// An ending as a record has it. One that names the winner takes a board to
/// understand, since only the board knows who is to move.
#[derive(Clone)]
pub(crate) enum WrittenEnding {
    Plain(Ending),
    Victory { winner: Color, how: Ending },
}

/// What KIF writes in place of a move. Shogi software knows all of these.
const KIF_WORDS: [(&str, Ending); 12] = [
    ("投了", Ending::Resignation),
    ("中断", Ending::Interruption),
    ("千日手", Ending::Repetition),
    ("持将棋", Ending::Impasse),
    ("不詰", Ending::NoMate),
    ("詰み", Ending::Mate),
    ("切れ負け", Ending::TimeUp),
    ("反則勝ち", Ending::WinByFoul),
    ("反則負け", Ending::LossByFoul),
    ("入玉勝ち", Ending::Declaration),
    ("不戦勝", Ending::WinByDefault),
    ("不戦敗", Ending::LossByDefault),
];

/// Parts of the words that some programs write.
const OTHER_WORDS: [(&str, Ending); 11] = [
    ("Resign", Ending::Resignation),
    ("詰", Ending::Mate),
    ("時間切れ", Ending::TimeUp),
    ("Time-up", Ending::TimeUp),
    ("反則勝", Ending::WinByFoul),
    ("反則", Ending::LossByFoul),
    ("入玉", Ending::Declaration),
    ("宣言", Ending::Declaration),
    ("引き分け", Ending::Draw),
    ("引分", Ending::Draw),
    ("最大手数", Ending::MoveLimit),
];

/// Words that plainly end a game, and have no more to tell us.
const PLAIN_WORDS: [&str; 5] = ["封じ手", "トライ", "接続切れ", "切断", "不戦"];

/// What CSA writes after `%`. JKF has the same codes.
const CODES: [(&str, Ending); 11] = [
    ("TORYO", Ending::Resignation),
    ("CHUDAN", Ending::Interruption),
    ("SENNICHITE", Ending::Repetition),
    ("JISHOGI", Ending::Impasse),
    ("FUZUMI", Ending::NoMate),
    ("TSUMI", Ending::Mate),
    ("TIME_UP", Ending::TimeUp),
    ("ILLEGAL_MOVE", Ending::LossByFoul),
    ("KACHI", Ending::Declaration),
    ("HIKIWAKE", Ending::Draw),
    ("MAX_MOVES", Ending::MoveLimit),
];

/// The codes for a foul by Black, and by White.
const FOUL_CODES: [&str; 2] = ["+ILLEGAL_ACTION", "-ILLEGAL_ACTION"];

impl WrittenEnding {
    /// Reads words such as `投了` or `後手の反則勝ち`.
    pub(super) fn of_words(words: &str) -> Self {
        let mut known = KIF_WORDS.into_iter().chain(OTHER_WORDS);
        let ending = known.find_map(|(word, ending)| words.contains(word).then_some(ending));
        match (ending, winner_in(words)) {
            (how, Some(winner)) => Self::victory(winner, how.unwrap_or(Ending::Win)),
            (Some(ending), None) => Self::Plain(ending),
            (None, None) => Self::Plain(Ending::Other(words.into())),
        }
    }

    /// Reads a code such as `TORYO`.
    pub(super) fn of_code(code: &str) -> Self {
        if let Some(index) = FOUL_CODES.iter().position(|&foul| foul == code) {
            return Self::victory(Color::all()[index].flip(), Ending::WinByFoul);
        }
        let known = CODES.into_iter().find(|(known, _)| *known == code);
        Self::Plain(known.map_or_else(|| Ending::Other(code.into()), |(_, ending)| ending))
    }

    fn victory(winner: Color, how: Ending) -> Self {
        Self::Victory { winner, how }
    }

    /// Whether it is surely an ending, and not just words in the place of one.
    pub(super) fn is_known(&self) -> bool {
        match self {
            Self::Plain(Ending::Other(words)) => {
                PLAIN_WORDS.iter().any(|word| words.starts_with(word))
            }
            _ => true,
        }
    }

    /// `to_move` is whose turn it is after the last move. If the reason does not go
    /// with the winner, as when the player who has just moved loses on time, the winner
    /// is kept.
    pub(super) fn resolve(self, to_move: Color) -> Ending {
        let (mover_wins, how) = match self {
            Self::Plain(ending) => return ending,
            Self::Victory { winner, how } => (winner == to_move, how),
        };
        match (how, mover_wins) {
            (Ending::WinByFoul | Ending::LossByFoul, true) => Ending::WinByFoul,
            (Ending::WinByFoul | Ending::LossByFoul, false) => Ending::LossByFoul,
            (Ending::WinByDefault | Ending::LossByDefault, true) => Ending::WinByDefault,
            (Ending::WinByDefault | Ending::LossByDefault, false) => Ending::LossByDefault,
            (Ending::Declaration, true) => Ending::Declaration,
            (how @ (Ending::TimeUp | Ending::Mate), false) => how,
            (_, true) => Ending::Win,
            // KI2 has no other way to write a resignation.
            (_, false) => Ending::Resignation,
        }
    }
}

/// Who wins by words such as `先手の勝ち` or `上手の反則負け`.
fn winner_in(words: &str) -> Option<Color> {
    let named = PLAYERS
        .iter()
        .filter_map(|&(title, player)| Some((words.rfind(title)?, player)));
    let (start, player) = named.max_by_key(|&(start, _)| start)?;
    let verdict = &words[start..];
    if verdict.contains('勝') {
        Some(player)
    } else {
        verdict.contains(['負', '敗']).then_some(player.flip())
    }
}

/// The line that closes a KIF or KI2 record, such as `まで131手で先手の勝ち`.
pub(crate) struct Summary<'a> {
    pub moves: Option<usize>,
    /// What follows the number of moves.
    words: &'a str,
}

impl<'a> Summary<'a> {
    /// `text` is trimmed.
    pub fn of(text: &'a str) -> Option<Self> {
        let mut rest = text.strip_prefix("まで")?.trim_start_matches(['、', ' ']);
        let moves = take_number(&mut rest);
        take(&mut rest, "手");
        take(&mut rest, "で");
        let words = rest.trim_start_matches('、').trim_start();
        Some(Self { moves, words })
    }

    pub fn ending(&self) -> Option<WrittenEnding> {
        (!self.words.is_empty()).then(|| WrittenEnding::of_words(self.words))
    }
}

impl Ending {
    /// The words for KIF's last numbered line. Only a summary can name a winner.
    pub(super) fn kif_words(&self) -> Option<&str> {
        match self {
            Self::Other(words) => Some(words),
            _ => self
                .spelling_in(KIF_WORDS)
                .or(self.spelling_in(OTHER_WORDS)),
        }
    }

    /// Whether all shogi software can read its summary. Some refuses the others.
    pub(super) fn has_common_summary(&self) -> bool {
        !matches!(
            self,
            Self::Draw
                | Self::MoveLimit
                | Self::Declaration
                | Self::WinByDefault
                | Self::LossByDefault
                | Self::Other(_)
        )
    }

    /// The code in CSA and JKF, unless they have none.
    pub(super) fn code(&self, to_move: Color) -> Option<&'static str> {
        match self {
            Self::WinByFoul => Some(FOUL_CODES[to_move.flip().array_index()]),
            _ => self.spelling_in(CODES),
        }
    }

    fn spelling_in<const N: usize>(
        &self,
        table: [(&'static str, Self); N],
    ) -> Option<&'static str> {
        let (spelling, _) = table.into_iter().find(|(_, ending)| ending == self)?;
        Some(spelling)
    }

    /// The words of a summary. `mover` is the title of the player who is to
    /// move, such as 先手, and `other` is the opponent's.
    pub(super) fn describe(&self, mover: &str, other: &str) -> String {
        match self {
            Self::Resignation => format!("{other}の勝ち"),
            Self::Win => format!("{mover}の勝ち"),
            Self::TimeUp => format!("時間切れにより{other}の勝ち"),
            Self::Declaration => format!("{mover}の入玉勝ち"),
            Self::WinByFoul => format!("{mover}の反則勝ち"),
            Self::LossByFoul => format!("{mover}の反則負け"),
            Self::WinByDefault => format!("{mover}の不戦勝"),
            Self::LossByDefault => format!("{mover}の不戦敗"),
            Self::Mate => "詰み".into(),
            Self::NoMate => "不詰".into(),
            Self::Interruption => "中断".into(),
            Self::Repetition => "千日手".into(),
            Self::Impasse => "持将棋".into(),
            Self::Draw => "引き分け".into(),
            Self::MoveLimit => "最大手数".into(),
            Self::Other(words) => words.clone(),
        }
    }
}
