//! `compose`: a legal game that prints a text.

use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use shogimodan::games::{self, ComposeError, ComposeOptions, ComposeProgress, Format};
use shogimodan::{LoadOptions, printable};

use super::convert::Destination;
use super::progress::{CLEAR_LINE, REFRESH_PERIOD};
use super::stdio::{Stdio, say};

/// The longest text and its line end, if every character took four bytes.
const MOST_INPUT_BYTES: usize = 4 * (games::MAX_TEXT_CHARACTERS + 1);

#[derive(Args)]
pub(super) struct Compose {
    /// What the game prints, before a line end. With `-` it prints standard input, exactly
    text: String,
    #[command(flatten)]
    destination: Destination,
    /// How hard to search. More takes more time, and tends to find fewer moves
    #[arg(long, value_name = "N", default_value_t = ComposeOptions::default().effort)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    effort: u32,
    /// Another seed gives another game
    #[arg(long, value_name = "N", default_value_t = ComposeOptions::default().seed)]
    seed: u64,
}

pub(super) fn compose(arguments: &Compose) -> Result<()> {
    let text = match arguments.text.as_str() {
        "-" => read_text()?,
        line => format!("{line}\n"),
    };
    check_folder_of(&arguments.destination.output)?;
    let mut options = ComposeOptions::default();
    options.effort = arguments.effort;
    options.seed = arguments.seed;

    let mut display = Display::on_terminal();
    let composed = games::compose(&text, &options, &mut |progress| {
        if let Some(display) = &mut display {
            display.show(progress);
        }
        ControlFlow::Continue(())
    });
    if display.is_some() {
        say(CLEAR_LINE);
    }
    let game = composed?;

    let modan = game.text(Format::Modan);
    let name = Path::new("composed.modan");
    arguments
        .destination
        .write(name, modan.as_bytes(), &LoadOptions::default())?;
    if let Some(display) = display {
        let seconds = display.started.elapsed().as_secs_f64();
        say(&format!(
            "composed {} moves in {seconds:.1} s\n",
            game.move_count()
        ));
    }
    Ok(())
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

/// Finds a mistyped folder before the search, and not after it.
fn check_folder_of(output: &Path) -> Result<()> {
    let folder = output.parent().unwrap_or(output);
    ensure!(
        folder.as_os_str().is_empty() || folder.is_dir(),
        "cannot write {}: there is no such folder",
        printable(&output.to_string_lossy())
    );
    Ok(())
}

/// The line that shows how far the search has come.
struct Display {
    started: Instant,
    /// How long after the start it is next drawn.
    next_drawing: Duration,
}

impl Display {
    fn on_terminal() -> Option<Self> {
        io::stderr().is_terminal().then(|| Self {
            started: Instant::now(),
            next_drawing: Duration::ZERO,
        })
    }

    fn show(&mut self, progress: ComposeProgress) {
        let elapsed = self.started.elapsed();
        if elapsed < self.next_drawing {
            return;
        }
        self.next_drawing = elapsed + REFRESH_PERIOD;
        let ComposeProgress {
            moves,
            printed,
            total,
            ..
        } = progress;
        let seconds = elapsed.as_secs_f64();
        say(&format!(
            "{CLEAR_LINE}{printed} of {total} characters in {moves} moves, {seconds:.1} s so far"
        ));
    }
}
