//! How a game ended, and the words and codes that we write for that.
//! [`WrittenEnding`](super::written_ending::WrittenEnding) reads them.

use shogi_core::Color;

use crate::words::is_pass;

/// How a game ended. As in the records, a win or a loss is that of the *mover*: the player
/// whose turn it is after the last move. So `Resignation` means that the mover resigned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Resignation,
    Mate,
    /// A mating problem, a puzzle in which one player must force mate, has no solution.
    NoMate,
    Interruption,
    /// The same position occurred four times.
    Repetition,
    /// Both kings have entered the enemy's camp, the three furthest ranks, where they can hardly
    /// be mated.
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
    /// A win that no other variant describes, as when the player who has just moved loses on
    /// time.
    Victory {
        mover_wins: bool,
        reason: Option<Box<Ending>>,
    },
    /// An ending that we do not understand, in the record's own words.
    Other(String),
}

/// The codes for endings, which CSA writes after `%` and JKF as a `special` entry.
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

/// "Because of". It joins a reason to a winner, as in `時間切れにより後手の勝ち`: "White wins
/// because time ran out".
pub(super) const BECAUSE: &str = "により";

/// Whether a word has the form of a code, known or not, such as `MATTA`.
pub(super) fn is_code(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
        && word.chars().all(|c| c.is_ascii_uppercase() || c == '_')
}

impl Ending {
    /// The words that KIF puts in place of a move on its last numbered line. That line cannot
    /// name a winner, so a [`Self::Victory`] has no such words.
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

    /// The words that were copied from a record without being understood, if there are any.
    pub fn own_words(&self) -> Option<&String> {
        match self {
            Self::Other(words) => Some(words),
            Self::Victory { reason, .. } => reason.as_ref()?.own_words(),
            _ => None,
        }
    }

    /// Whether all shogi software can read this ending in a
    /// [summary](super::written_ending::Summary). Some shogi apps refuse a file whose summary has
    /// any other ending.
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

    /// The code in CSA and JKF, or `None` if they have no code for this ending.
    pub(super) fn code(&self, mover: Color) -> Option<&str> {
        match self {
            Self::WinByFoul => Some(FOUL_CODES[mover.flip().array_index()]),
            Self::Other(word) => (is_code(word) && !is_pass(word)).then_some(word),
            _ => Some(CODES.into_iter().find(|(_, ending)| ending == self)?.0),
        }
    }

    /// The words for this ending in a summary, such as `先手の勝ち` ("Black wins"). `mover` is
    /// the mover's title, such as 先手, and `other` is the opponent's.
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

    /// Words for this ending that do not say who has won.
    fn as_reason(&self) -> &str {
        match self {
            Self::TimeUp => "時間切れ",
            Self::Declaration => "入玉宣言",
            _ => self.kif_words().unwrap_or_default(),
        }
    }
}
