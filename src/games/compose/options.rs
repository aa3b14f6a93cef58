//! The options of the composer.

use std::num::NonZeroUsize;

use crate::games::Format;

/// How to compose. Start from `default()` and set the fields that you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComposeOptions {
    /// More effort takes more time, in proportion, and tends to find fewer moves. It is 10
    /// by default. Use 1 for a quick result.
    pub effort: u32,
    /// Another seed gives another game.
    pub seed: u64,
    /// How many threads may search; by default, one for each core. The game
    /// does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// Whether the game goes on to a real checkmate, with moves that print nothing more.
    pub mate: bool,
    /// The format that the game is meant for. Only USI makes a difference, since USI holds
    /// neither a label nor a 王 (`putn`).
    pub format: Format,
    /// Black's name. By default a game record gets a stock name, and ModanShogi gets none.
    pub black: Option<String>,
    /// White's name, with the same default.
    pub white: Option<String>,
}

impl Default for ComposeOptions {
    fn default() -> Self {
        Self {
            effort: 10,
            seed: 0,
            threads: None,
            mate: false,
            format: Format::default(),
            black: None,
            white: None,
        }
    }
}
