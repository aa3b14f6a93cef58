//! Reads how a game ended, from the words and codes that records have for that.
//!
//! An ending has a *reason* and a *winner*, and a record may give them in
//! different places. KIF has `切れ負け` on its last numbered line, and may name the
//! winner in a summary below it. So each place is read by itself, and the parts
//! are [put together](WrittenEnding::followed_by).
//!
//! A phrase is understood only if each of its words is. `打ち歩詰め` is a foul, and
//! to find the `詰` of "mate" in it would reverse the winner.

use shogi_core::Color;

use super::ending::{BECAUSE, CODES, Ending, FOUL_CODES};
use super::game::Game;
use super::header::PLAYERS;
use super::rules::is_in_check;
use crate::words::{take, take_number, take_word};

/// An ending as a record has it. It takes a board to understand, since only the
/// board knows who is to move.
#[derive(Clone, Default)]
pub(crate) struct WrittenEnding {
    reason: Option<Ending>,
    winner: Option<Winner>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Winner {
    Named(Color),
    /// The player who is to move next.
    Mover,
    /// The player who has just moved.
    Opponent,
    /// The player who suffered a perpetual check, which is a foul.
    Checked,
}

enum Word {
    Reason(Ending),
    PerpetualCheck,
    Wins,
    Loses,
}

/// A word comes before any shorter one that it starts with.
const WORDS: [(&str, Word); 32] = [
    ("投了", Word::Reason(Ending::Resignation)),
    ("Resigns", Word::Reason(Ending::Resignation)),
    ("Resign", Word::Reason(Ending::Resignation)),
    ("中断", Word::Reason(Ending::Interruption)),
    ("千日手", Word::Reason(Ending::Repetition)),
    ("持将棋", Word::Reason(Ending::Impasse)),
    ("不詰み", Word::Reason(Ending::NoMate)),
    ("不詰", Word::Reason(Ending::NoMate)),
    ("詰み", Word::Reason(Ending::Mate)),
    ("詰", Word::Reason(Ending::Mate)),
    ("時間切れ", Word::Reason(Ending::TimeUp)),
    ("切れ", Word::Reason(Ending::TimeUp)),
    ("Time-up", Word::Reason(Ending::TimeUp)),
    ("反則手", Word::Reason(Ending::LossByFoul)),
    ("反則", Word::Reason(Ending::LossByFoul)),
    ("入玉", Word::Reason(Ending::Declaration)),
    ("宣言", Word::Reason(Ending::Declaration)),
    ("不戦", Word::Reason(Ending::LossByDefault)),
    ("引き分け", Word::Reason(Ending::Draw)),
    ("引分け", Word::Reason(Ending::Draw)),
    ("引分", Word::Reason(Ending::Draw)),
    ("最大手数超過", Word::Reason(Ending::MoveLimit)),
    ("最大手数", Word::Reason(Ending::MoveLimit)),
    ("連続王手", Word::PerpetualCheck),
    ("王手連続", Word::PerpetualCheck),
    ("王手千日手", Word::PerpetualCheck),
    ("勝ち", Word::Wins),
    ("勝利", Word::Wins),
    ("勝", Word::Wins),
    ("負け", Word::Loses),
    ("敗北", Word::Loses),
    ("敗", Word::Loses),
];

/// Words that only join others.
const PARTICLES: [&str; 8] = [BECAUSE, "による", "にて", "ため", "成立", "の", "で", "が"];
const PUNCTUATION: &str = " 　、。,.!！()（）";

/// Words that plainly end a game, and have no more to tell us.
const PLAIN_WORDS: [&str; 5] = ["封じ手", "トライ", "接続切れ", "切断", "不戦"];

/// The meanings of a phrase's words, gathered from left to right.
#[derive(Default)]
struct Phrase {
    reasons: Vec<Ending>,
    is_perpetual_check: bool,
    /// The player who was named last.
    subject: Option<Color>,
    winner: Option<Winner>,
}

impl Phrase {
    /// `None` if a word is unknown, or if two contradict each other.
    fn read(mut rest: &str) -> Option<Self> {
        let mut phrase = Self::default();
        loop {
            rest = rest.trim_start_matches(|c| PUNCTUATION.contains(c));
            if rest.is_empty() {
                return Some(phrase);
            } else if let Some(player) = take_word(&mut rest, &PLAYERS) {
                phrase.subject = Some(player);
            } else if !PARTICLES.iter().any(|word| take(&mut rest, word)) {
                let (_, word) = WORDS.into_iter().find(|(word, _)| take(&mut rest, word))?;
                phrase.add(word)?;
            }
        }
    }

    fn add(&mut self, word: Word) -> Option<()> {
        match word {
            Word::Reason(reason) if self.reasons.contains(&reason) => {}
            Word::Reason(reason) => self.reasons.push(reason),
            Word::PerpetualCheck => self.is_perpetual_check = true,
            Word::Wins | Word::Loses => {
                let winner = match (self.subject, word) {
                    (Some(player), Word::Wins) => Winner::Named(player),
                    (Some(player), _) => Winner::Named(player.flip()),
                    (None, Word::Wins) => Winner::Mover,
                    (None, _) => Winner::Opponent,
                };
                return (*self.winner.get_or_insert(winner) == winner).then_some(());
            }
        }
        Some(())
    }

    /// Its one reason, if it has any. The outer `None` is for several.
    fn reason(&self) -> Option<Option<Ending>> {
        use Ending::{Draw, LossByFoul, Repetition};
        if self.is_perpetual_check {
            let fits = |reason| matches!(reason, &Repetition | &LossByFoul);
            return self.reasons.iter().all(fits).then_some(Some(LossByFoul));
        }
        match &self.reasons[..] {
            [] => Some(None),
            [reason] | [reason, Draw] | [Draw, reason] => Some(Some(reason.clone())),
            _ => None,
        }
    }

    fn meaning(&self) -> Option<WrittenEnding> {
        use Ending::{Declaration, LossByDefault, LossByFoul, Mate, Resignation, TimeUp};
        let reason = self.reason()?;
        let winner = match (self.winner, self.subject, &reason) {
            (Some(named @ Winner::Named(_)), ..) => Some(named),
            // A bare `勝ち` or `詰み勝ち` does not say whose it is.
            (Some(_), _, None | Some(Mate | Resignation)) => return None,
            (Some(winner), ..) => Some(winner),
            // `先手の時間切れ` needs no `負け`.
            (None, Some(player), Some(Resignation | TimeUp | LossByFoul)) => {
                Some(Winner::Named(player.flip()))
            }
            (None, Some(player), Some(Declaration)) => Some(Winner::Named(player)),
            (None, Some(_), _) | (None, None, None | Some(LossByDefault)) => return None,
            (None, None, Some(_)) => self.is_perpetual_check.then_some(Winner::Checked),
        };
        Some(WrittenEnding { reason, winner })
    }
}

impl From<Ending> for WrittenEnding {
    fn from(reason: Ending) -> Self {
        Self {
            reason: Some(reason),
            winner: None,
        }
    }
}

impl WrittenEnding {
    /// Reads words such as `投了` or `後手の反則勝ち`.
    pub(super) fn of_words(words: &str) -> Self {
        let understand = |phrase| Phrase::read(phrase)?.meaning();
        // In `通信障害により先手の勝ち` the winner is plain, whatever the reason means.
        let with_unknown_reason = || {
            let (reason, verdict) = words.rsplit_once(BECAUSE)?;
            let verdict = understand(verdict).filter(|verdict| verdict.reason.is_none())?;
            Some(Self::from(Ending::Other(reason.into())).followed_by(verdict))
        };
        let understood = understand(words).or_else(with_unknown_reason);
        understood.unwrap_or_else(|| Ending::Other(words.into()).into())
    }

    /// Reads a code such as `TORYO`.
    pub(super) fn of_code(code: &str) -> Self {
        if let Some(index) = FOUL_CODES.iter().position(|&foul| foul == code) {
            return Self::from(Ending::LossByFoul).won_by(Color::all()[index].flip());
        }
        match CODES.into_iter().find(|(known, _)| *known == code) {
            Some((_, ending)) => ending.into(),
            None if code == "OUTE_SENNICHITE" => Self::of_words("連続王手の千日手"),
            None => Ending::Other(code.into()).into(),
        }
    }

    pub(super) fn won_by(self, player: Color) -> Self {
        let winner = Some(Winner::Named(player));
        Self { winner, ..self }
    }

    /// Whether it is surely an ending, and not just words in the place of one.
    pub(super) fn is_known(&self) -> bool {
        match &self.reason {
            Some(Ending::Other(words)) if self.winner.is_none() => {
                PLAIN_WORDS.iter().any(|word| words.starts_with(word))
            }
            _ => true,
        }
    }

    fn has_known_reason(&self) -> bool {
        !matches!(self.reason, None | Some(Ending::Other(_)))
    }

    fn is_foul(&self) -> bool {
        matches!(self.reason, Some(Ending::WinByFoul | Ending::LossByFoul))
    }

    /// Adds what a later line says. A game may end twice, as with 投了 after 詰み,
    /// and then the first reason counts. But a later line that names the winner, or
    /// a foul, is a ruling on what came before: a declaration may have been false.
    pub(super) fn followed_by(self, later: Self) -> Self {
        let names_winner = matches!(later.winner, Some(Winner::Named(_)));
        let is_ruling = names_winner || (later.is_foul() && !self.is_foul());
        let is_clearer = later.has_known_reason() && (is_ruling || !self.has_known_reason());
        if is_clearer || self.reason.is_none() {
            Self {
                reason: later.reason,
                winner: later.winner.or(self.winner.filter(|_| !is_ruling)),
            }
        } else if names_winner {
            let winner = later.winner;
            Self { winner, ..self }
        } else {
            self
        }
    }

    /// What it means after the last move of `game`.
    pub(super) fn resolve(self, game: &Game) -> Option<Ending> {
        let mover_wins = match self.winner {
            None => return self.reason,
            Some(Winner::Named(player)) => player == game.last_position().side_to_move(),
            Some(Winner::Mover) => true,
            Some(Winner::Opponent) => false,
            Some(Winner::Checked) => !has_just_left_check(game),
        };
        Some(match (self.reason, mover_wins) {
            (Some(Ending::WinByFoul | Ending::LossByFoul), true) => Ending::WinByFoul,
            (Some(Ending::WinByFoul | Ending::LossByFoul), false) => Ending::LossByFoul,
            (Some(Ending::LossByDefault), true) => Ending::WinByDefault,
            (Some(Ending::Declaration), true) => Ending::Declaration,
            (
                Some(
                    loss @ (Ending::Resignation
                    | Ending::Mate
                    | Ending::TimeUp
                    | Ending::LossByDefault),
                ),
                false,
            ) => loss,
            // KI2 has no other way to write a resignation.
            (None, false) => Ending::Resignation,
            (reason, mover_wins) => Ending::Victory {
                mover_wins,
                reason: reason.map(Box::new),
            },
        })
    }
}

/// A perpetual check may end with a check, or with the escape from one.
fn has_just_left_check(game: &Game) -> bool {
    let last = game.turns().last();
    last.is_some_and(|turn| is_in_check(&turn.before) && !is_in_check(&turn.after()))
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
        _ = take(&mut rest, "で") || take(&mut rest, "にて");
        let words = rest.trim_start_matches('、').trim_start();
        Some(Self { moves, words })
    }

    pub fn ending(&self) -> Option<WrittenEnding> {
        (!self.words.is_empty()).then(|| WrittenEnding::of_words(self.words))
    }
}
