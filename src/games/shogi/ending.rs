//! How a game ended, and the words and codes that we write for that.
//! [`WrittenEnding`](super::written_ending::WrittenEnding) reads them.

use shogi_core::Color;

use super::record::is_pass;

/// As in the records, a win or a loss is that of the *mover*: the player who is
/// to move next.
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
    /// A win that none of the others stands for, as when the player who has just
    /// moved loses on time.
    Victory {
        mover_wins: bool,
        reason: Option<Box<Ending>>,
    },
    /// In the record's own words.
    Other(String),
}

/// What CSA writes after `%`. JKF has the same codes.
pub(super) const CODES: [(&str, Ending); 11] = [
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
pub(super) const FOUL_CODES: [&str; 2] = ["+ILLEGAL_ACTION", "-ILLEGAL_ACTION"];

/// Joins a reason to a winner, as in `時間切れにより後手の勝ち`.
pub(super) const BECAUSE: &str = "により";

/// Whether a word has the form of a code, known or not, such as `MATTA`.
pub(super) fn is_code(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
        && word.chars().all(|c| c.is_ascii_uppercase() || c == '_')
}

impl Ending {
    /// The words for KIF's last numbered line. They cannot name a winner, so a
    /// [`Self::Victory`] has none.
    pub(super) fn kif_words(&self) -> Option<&str> {
        Some(match self {
            Self::Resignation => "投了",
            Self::Mate => "詰み",
            Self::NoMate => "不詰",
            Self::Interruption => "中断",
            Self::Repetition => "千日手",
            Self::Impasse => "持将棋",
            Self::Draw => "引き分け",
            Self::MoveLimit => "最大手数",
            Self::TimeUp => "切れ負け",
            Self::Declaration => "入玉勝ち",
            Self::WinByFoul => "反則勝ち",
            Self::LossByFoul => "反則負け",
            Self::WinByDefault => "不戦勝",
            Self::LossByDefault => "不戦敗",
            Self::Victory { .. } => return None,
            Self::Other(words) => words,
        })
    }

    /// What it has of a record's own words.
    pub fn own_words(&self) -> Option<&String> {
        match self {
            Self::Other(words) => Some(words),
            Self::Victory { reason, .. } => reason.as_ref()?.own_words(),
            _ => None,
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
    pub(super) fn code(&self, mover: Color) -> Option<&str> {
        match self {
            Self::WinByFoul => Some(FOUL_CODES[mover.flip().array_index()]),
            Self::Other(word) => (is_code(word) && !is_pass(word)).then_some(word),
            _ => Some(CODES.into_iter().find(|(_, ending)| ending == self)?.0),
        }
    }

    /// The words of a summary. `mover` is the mover's title, such as 先手, and
    /// `other` is the opponent's.
    pub(super) fn describe(&self, mover: &str, other: &str) -> String {
        match self {
            Self::Resignation => format!("{other}の勝ち"),
            Self::TimeUp => format!("{}{BECAUSE}{other}の勝ち", self.as_reason()),
            Self::Declaration => format!("{mover}の入玉勝ち"),
            Self::WinByFoul => format!("{mover}の反則勝ち"),
            Self::LossByFoul => format!("{mover}の反則負け"),
            Self::WinByDefault => format!("{mover}の不戦勝"),
            Self::LossByDefault => format!("{mover}の不戦敗"),
            Self::Victory { mover_wins, reason } => {
                let winner = if *mover_wins { mover } else { other };
                match reason {
                    Some(reason) => format!("{}{BECAUSE}{winner}の勝ち", reason.as_reason()),
                    None => format!("{winner}の勝ち"),
                }
            }
            _ => self.as_reason().into(),
        }
    }

    /// Words for it that say nothing of who has won.
    fn as_reason(&self) -> &str {
        match self {
            Self::TimeUp => "時間切れ",
            Self::Declaration => "入玉宣言",
            _ => self.kif_words().unwrap_or_default(),
        }
    }
}
