//! Pictures of games, as SVG that has no script and needs no other file.
//!
//! A picture is a list of *frames*. A position is one frame, and an animation has one for each
//! move that it shows. [`story`] chooses the frames, by running the game's program. [`table`]
//! draws the board, and [`panel`] draws what is beside it. Both give the *pose* of each element
//! in every frame, which is its place or whether it is visible, and [`film`] turns the poses
//! into CSS animations.

mod film;
mod panel;
mod story;
mod table;
mod text;

use std::path::Path;

use self::film::Film;
use self::story::{Frame, Story};
use super::programs::GameFile;
use super::shogi::{Game, Standard};
use crate::Program;
use crate::error::Error;
use crate::lang::{Converted, Input, LoadOptions};
use crate::source::Encoding;

/// The space around the table and the panel, and between them.
const MARGIN: i32 = 20;

/// Draws a game as one animated SVG, in which the moves are played and the output
/// appears. The arguments are those of [`Program::load`].
///
/// It follows the program's run for at most a minute and a half, and then shows its end.
/// A game that fails as a program is simply played through.
///
/// ```
/// let source = "▲７六歩 △５二王".as_bytes();
/// let picture = shogimodan::games::animate("a.modan", source, &Default::default())?;
/// assert!(picture.bytes.starts_with(b"<svg"));
/// # Ok::<(), shogimodan::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Rejected`] if the source is damaged, has no game in it, or cannot be
/// followed on a board. [`Error::Unsupported`] for another language.
pub fn animate(
    name: impl AsRef<Path>,
    source: &[u8],
    options: &LoadOptions,
) -> Result<Converted, Error> {
    let input = Input::new(name.as_ref(), source, options)?;
    let file = GameFile::open(&input)?;
    let replayed = file.replay_whole_game(Standard::Followable)?;
    let positions = file.move_positions(&replayed);

    let story = Story::of(&replayed.game, &program_in(&file, &input)?, &positions);
    let mut film = Film::new(story.frames.iter().map(|frame| frame.seconds));
    let table = table::draw(&replayed.game, &story.frames, &mut film);
    let panel = panel::draw(&replayed.game, &story, &mut film);
    let left = table::WIDTH + MARGIN;
    let body = format!("{table}<g transform=\"translate({left})\">\n{panel}</g>\n");
    Ok(Converted {
        bytes: document(&replayed.game, left + panel::WIDTH, &film, &body).into_bytes(),
        warnings: input
            .warning()
            .into_iter()
            .chain(replayed.warnings)
            .collect(),
    })
}

/// Loads the program from the very text that the game was read from, so that a step of the run
/// and a move of the game can be matched by their positions. For a `.mdasm` file, that text is
/// the assembled ModanShogi.
fn program_in(file: &GameFile, input: &Input) -> Result<Program, Error> {
    let options = LoadOptions {
        language: Some(input.language()).filter(|language| language.is_record()),
        encoding: Encoding::named("utf-8"),
        ..input.options.clone()
    };
    Program::load("game.modan", file.source.text().as_bytes(), &options)
}

/// Draws the last position of a game, without animation.
pub(super) fn still(game: &Game) -> String {
    let frame = Frame::after(game.moves.len());
    let mut film = Film::new([frame.seconds]);
    let table = table::draw(game, &[frame], &mut film);
    document(game, table::WIDTH, &film, &table)
}

/// Makes a whole SVG file of a drawing. Its background is an opaque card, so that it can be
/// read on a page of any colour.
fn document(game: &Game, width: i32, film: &Film, body: &str) -> String {
    let (width, height) = (width + 2 * MARGIN, table::HEIGHT + 2 * MARGIN);
    let [black, white] = table::names(game).map(text::escaped);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" xml:lang=\"ja\">\n\
         <title>A game of shogi between {black} and {white}</title>\n\
         <style>\n{}{}</style>\n\
         <rect class=\"card\" x=\".5\" y=\".5\" width=\"{}\" height=\"{}\" rx=\"14\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\">\n{body}</g>\n\
         </svg>\n",
        include_str!("style.css"),
        film.style(),
        width - 1,
        height - 1,
    )
}
