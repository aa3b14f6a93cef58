//! Reads how a game ended, from the words and codes that records have for that.
//!
//! An ending has a *reason* and a *winner*, and a record may give them in different places. For
//! example, KIF has `切れ負け` (lost on time) on its last numbered line, and may name the
//! winner in a [`Summary`] below that. So each place is read by itself, and the results are
//! [combined](WrittenEnding::followed_by).
//!
//! A phrase is understood only if every word of it is, because a guess from one word can
//! reverse the winner. `打ち歩詰め` contains `詰` (mate), but it is the foul of mating with a
//! dropped pawn, and the player who gave that mate loses.

use shogi_core::Color;

use super::ending::{BECAUSE, CODES, Ending, FOUL_CODES};
use super::game::Game;
use super::rules::is_in_check;
use crate::words::{PLAYER_TITLES, meaning_of, take, take_number, take_word};

/// An ending as a record has it. It becomes an [`Ending`] only after the replay, because an
/// `Ending` is relative to the player who is to move, and only the board shows who that is.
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
    /// The player who was checked in a *perpetual check*: a repetition in which one player
    /// gives check with every move. That is a foul by the player who gives it.
    Checked,
}

/// What one word of a phrase means.
enum Word {
    Reason(Ending),
    PerpetualCheck,
    Wins,
    Loses,
}

/// The first match is taken, so a word must come before any shorter word that it starts with.
/// Words with the same meaning are synonyms or other spellings.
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

/// Words that only join others, such as "because of" and "of".
const PARTICLES: [&str; 8] = [BECAUSE, "による", "にて", "ため", "成立", "の", "で", "が"];
const PUNCTUATION: &str = " 　、。,.!！()（）";

/// Words that certainly end a game, though they may have no [`Ending`] of their own: a sealed
/// move (an adjournment), a win by the "try" rule, two words for a lost connection, and a
/// default with no winner.
const OTHER_ENDINGS: [&str; 5] = ["封じ手", "トライ", "接続切れ", "切断", "不戦"];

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
            } else if let Some(player) = take_word(&mut rest, &PLAYER_TITLES) {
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

    /// The reason that the phrase gives, or `Some(None)` if it gives none. Gives `None` if it
    /// has several that do not fit together. "Draw" fits with any other, as in "a draw by
    /// repetition".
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

    /// What the whole phrase says, or `None` if that is unclear.
    fn meaning(&self) -> Option<WrittenEnding> {
        use Ending::{Declaration, LossByDefault, LossByFoul, Mate, Resignation, TimeUp};
        let reason = self.reason()?;
        let winner = match (self.winner, self.subject, &reason) {
            (Some(named @ Winner::Named(_)), ..) => Some(named),
            // A bare `勝ち` (win) or `詰み勝ち` (win by mate) does not say whose win it is.
            (Some(_), _, None | Some(Mate | Resignation)) => return None,
            (Some(winner), ..) => Some(winner),
            // `先手の時間切れ` (Black's time ran out) names the loser without the word "loses".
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
    /// Reads words such as `投了` (resigns) or `後手の反則勝ち` (White wins by a foul). Words
    /// that are not understood are kept as an [`Ending::Other`].
    pub(super) fn of_words(words: &str) -> Self {
        let understand = |phrase| Phrase::read(phrase)?.meaning();
        // In `通信障害により先手の勝ち` (Black wins because of a network failure) the winner is
        // clear, though we do not know the reason's words.
        let with_unknown_reason = || {
            let (reason, verdict) = words.rsplit_once(BECAUSE)?;
            let verdict = understand(verdict).filter(|verdict| verdict.reason.is_none())?;
            Some(Self::from(Ending::Other(reason.into())).followed_by(verdict))
        };
        let understood = understand(words).or_else(with_unknown_reason);
        understood.unwrap_or_else(|| Ending::Other(words.into()).into())
    }

    /// Reads a code of CSA or JKF, such as `TORYO` (resigns).
    pub(super) fn of_code(code: &str) -> Self {
        if let Some(index) = FOUL_CODES.iter().position(|&foul| foul == code) {
            return Self::from(Ending::LossByFoul).won_by(Color::all()[index].flip());
        }
        match meaning_of(&CODES, code) {
            Some(ending) => ending.into(),
            // "Repetition by perpetual check".
            None if code == "OUTE_SENNICHITE" => Self::of_words("連続王手の千日手"),
            None => Ending::Other(code.into()).into(),
        }
    }

    pub(super) fn won_by(self, player: Color) -> Self {
        let winner = Some(Winner::Named(player));
        Self { winner, ..self }
    }

    /// Whether this is certainly an ending. If not, its words only stood where an ending could,
    /// and may be a damaged move or a credit.
    pub(super) fn is_known(&self) -> bool {
        match &self.reason {
            Some(Ending::Other(words)) if self.winner.is_none() => {
                OTHER_ENDINGS.iter().any(|word| words.starts_with(word))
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

    /// Combines this ending with what a later line says.
    ///
    /// A record may end twice, as with 投了 (resigns) after 詰み (mate), and then the first
    /// reason counts. But a later line that names the winner or a foul is a ruling, which
    /// overrides what came before. For example, a player declares a win, and the server then
    /// rules that the declaration was false.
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

    /// The ending that this stands for after the last move of `game`.
    pub(super) fn resolve(self, game: &Game) -> Option<Ending> {
        let mover_wins = match self.winner {
            None => return self.reason,
            Some(Winner::Named(player)) => player == game.next_player(),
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
            // A win with no reason is a resignation: that is how KI2 writes a resignation.
            (None, false) => Ending::Resignation,
            (reason, mover_wins) => Ending::Victory {
                mover_wins,
                reason: reason.map(Box::new),
            },
        })
    }
}

/// Whether the last move was an escape from check, and gave no check itself. The record of a
/// perpetual check may stop after a check or after the escape, and this tells which player has
/// been checking.
fn has_just_left_check(game: &Game) -> bool {
    let last = game.turns().last();
    last.is_some_and(|turn| is_in_check(&turn.before) && !is_in_check(&turn.after()))
}

/// A *summary*: the line that closes a KIF or KI2 record, such as `まで131手で先手の勝ち`
/// ("after 131 moves, Black wins").
pub(crate) struct Summary<'a> {
    pub moves: Option<usize>,
    /// What follows the number of moves.
    words: &'a str,
}

impl<'a> Summary<'a> {
    /// Reads a trimmed text, if it is a summary.
    pub fn of(text: &'a str) -> Option<Self> {
        // まで is "up to", 手 is "moves", and で or にて is "with".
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
