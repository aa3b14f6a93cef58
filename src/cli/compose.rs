//! `compose`: a legal game that prints a text or does what a program does, or a
//! short program that prints a text.

use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use shogimodan::games::{
    self, ComposeError, ComposeOptions, ComposeProgress, Format, Game, Target,
};
use shogimodan::{Code, Diagnostic, LoadOptions};

use super::convert::Destination;
use super::files::{self, Mode, printable_path};
use super::messages;
use super::progress::{CLEAR_LINE, REFRESH_PERIOD};
use super::reading::Reading;
use super::stdio::{Stdio, say};

/// The size of the longest text with its line end, if every character took four bytes.
const MOST_INPUT_BYTES: usize = 4 * (games::MAX_TEXT_CHARACTERS + 1);

#[derive(Args)]
#[command(mut_group("Reading", |group| group.conflicts_with("text")))]
pub(super) struct Compose {
    /// What the game prints, before a line end. With `-` it prints standard input, exactly
    #[arg(required_unless_present = "program")]
    text: Option<String>,
    /// Turn this ModanShogi program, loops and all, into a game that does the same
    #[arg(long, value_name = "FILE", conflicts_with = "text")]
    program: Option<PathBuf>,
    /// Find the shortest ModanShogi that prints TEXT, whether or not it is a legal game
    #[arg(long, conflicts_with = "program")]
    free: bool,
    #[command(flatten)]
    destination: Destination,
    /// Play on to a real checkmate, and print nothing more
    #[arg(long, conflicts_with = "free")]
    mate: bool,
    /// The name of the player who moves first
    #[arg(long, value_name = "NAME", conflicts_with = "free")]
    black: Option<String>,
    /// The name of the player who moves second
    #[arg(long, value_name = "NAME", conflicts_with = "free")]
    white: Option<String>,
    /// How hard to search. More takes more time, and tends to find fewer moves
    #[arg(long, value_name = "N", default_value_t = ComposeOptions::default().effort)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
    /// Another seed gives another game
    #[arg(long, value_name = "N", default_value_t = ComposeOptions::default().seed)]
    seed: u64,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn compose(arguments: &Compose) -> Result<()> {
    let destination = &arguments.destination;
    files::check_writable(&destination.output)?;
    let mut options = ComposeOptions::default();
    options.effort = arguments.effort;
    options.seed = arguments.seed;
    options.mate = arguments.mate;
    // A picture is drawn from the KIF, which has the names and the result.
    options.format = destination.target().map_or(Format::Kif, Target::format);
    options.black.clone_from(&arguments.black);
    options.white.clone_from(&arguments.white);
    if options.format == Format::Usi && (options.black.is_some() || options.white.is_some()) {
        messages::warn(&Code::LostNames.with(&[]));
    }
    let text = || text_of(arguments.text.as_deref().unwrap_or_default());

    let mut display = ProgressLine::new(arguments.program.is_some());
    let moves = if let Some(file) = &arguments.program {
        files::refuse_to_overwrite(file, &destination.output)?;
        let program = files::load(file, &arguments.reading.options())?;
        let game = display.during(|show| games::compose_program(&program, &options, show))?;
        write_game(&game, options.format, destination)?
    } else if arguments.free {
        ensure!(
            options.format == Format::Modan,
            "--free finds a program that is no game, so it can only be written as ModanShogi; \
             write a .modan file, or leave out --free"
        );
        let text = text()?;
        let modan = display.during(|show| games::compose_free(&text, &options, show))?;
        files::write(&destination.output, modan.as_bytes(), Mode::Data)?;
        // Each move starts with its player's mark.
        modan.matches(['▲', '△']).count()
    } else {
        let text = text()?;
        let game = display.during(|show| games::compose(&text, &options, show))?;
        write_game(&game, options.format, destination)?
    };
    display.conclude(moves);
    Ok(())
}

/// What the game is to print.
fn text_of(argument: &str) -> Result<String> {
    let path = Path::new(argument);
    if files::is_standard_stream(path) {
        return read_text();
    }
    if path.is_file() {
        messages::warn(&Code::TextIsAFile.with(&[&printable_path(path)]));
    }
    Ok(format!("{argument}\n"))
}

/// Reads standard input, but no further than it takes to see that it is too long.
fn read_text() -> Result<String> {
    let mut bytes = Vec::new();
    let mut input = Stdio(io::stdin()).take(MOST_INPUT_BYTES as u64 + 1);
    input
        .read_to_end(&mut bytes)
        .context("cannot read standard input")?;
    ensure!(bytes.len() <= MOST_INPUT_BYTES, ComposeError::TooLong);
    String::from_utf8(bytes).context("standard input must be text in UTF-8")
}

/// Writes the game to its destination, and returns the number of its moves.
fn write_game(game: &Game, format: Format, destination: &Destination) -> Result<usize> {
    let name = format!("composed.{}", format.name());
    let text = game.text(format);
    // Converting warns if the output's encoding lacks a character of a player's name. Show
    // the warning without its position, which is in a text that the user never sees.
    let show = |warnings: &[Diagnostic]| {
        for warning in warnings {
            messages::warn(warning.reason());
        }
    };
    destination.write(
        Path::new(&name),
        text.as_bytes(),
        &LoadOptions::default(),
        show,
    )?;
    Ok(game.move_count())
}

/// On a terminal, the line that shows how far the search has come.
struct ProgressLine {
    is_shown: bool,
    is_of_program: bool,
    started: Instant,
    /// How long after `started` the line is next drawn.
    next_drawing: Duration,
}

impl ProgressLine {
    fn new(is_of_program: bool) -> Self {
        Self {
            is_shown: io::stderr().is_terminal(),
            is_of_program,
            started: Instant::now(),
            next_drawing: Duration::ZERO,
        }
    }

    fn during<T>(
        &mut self,
        search: impl FnOnce(&mut dyn FnMut(ComposeProgress) -> ControlFlow<()>) -> T,
    ) -> T {
        self.started = Instant::now();
        let result = search(&mut |progress| {
            self.show(progress);
            ControlFlow::Continue(())
        });
        if self.is_shown {
            say(CLEAR_LINE);
        }
        result
    }

    fn show(&mut self, progress: ComposeProgress) {
        let elapsed = self.started.elapsed();
        if !self.is_shown || elapsed < self.next_drawing {
            return;
        }
        self.next_drawing = elapsed + REFRESH_PERIOD;
        let ComposeProgress {
            moves, done, total, ..
        } = progress;
        let work = match self.is_of_program {
            true => format!("{}% of the search", 100 * done / total),
            false => format!("{done} of {total} characters in {moves} moves"),
        };
        let seconds = elapsed.as_secs_f64();
        say(&format!("{CLEAR_LINE}{work}, {seconds:.1} s so far"));
    }

    fn conclude(&self, moves: usize) {
        if self.is_shown {
            let seconds = self.started.elapsed().as_secs_f64();
            say(&format!("composed {moves} moves in {seconds:.1} s\n"));
        }
    }
}
