//! Does what a request asks.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::Path;

use serde_json::{Value, json};
use shogimodan::analysis::Analysis;
use shogimodan::games::{self, ComposeOptions, ComposeProgress, Format, Foul, Game, Target};
use shogimodan::{Converted, Error, Language, LoadOptions, Program};

use crate::boundary::{Channel, Outbox};
use crate::protocol::{Job, Limits, Request, Route};
use crate::{assistance, choices, describe, timeline};

/// The composer has only one thread in a browser, and the user is waiting. So it searches
/// with less effort than on the command line.
const COMPOSING_EFFORT: u32 = 3;

const EVEN_START: &str = "手合割：平手\n";

/// Why a job has no answer.
type Refusal = Box<dyn std::error::Error>;

pub fn serve(header: &[u8], source: &[u8], input: &[u8]) -> Value {
    match perform(header, source, input) {
        Ok(answer) => json!({ "answer": answer }),
        Err(refusal) => json!({ "refusal": describe::refusal(&*refusal) }),
    }
}

fn perform(header: &[u8], source: &[u8], input: &[u8]) -> Result<Value, Refusal> {
    let request: Request = serde_json::from_slice(header)?;
    let file = File {
        name: Path::new(&request.name),
        bytes: source,
        options: request.options.load_options()?,
    };
    Ok(match request.job {
        Job::Open => file.open()?,
        Job::Check => file.check()?,
        Job::Tokens { from, to } => assistance::tokens(&file.analysis()?, from.into()..to.into()),
        Job::Hover { at } => assistance::hover(&file.analysis()?, at.into()),
        Job::Complete { at } => assistance::completions(&file.analysis()?, at.into()),
        Job::Run { limits } => file.run(input, limits)?,
        Job::Walk { limits, route } => file.walk(input, limits, &route)?,
        Job::Choices { limits, played } => file.choices(played, limits)?,
        Job::Compose => compose(str::from_utf8(source)?)?,
        Job::Legalize => legalize(&file.load()?)?,
        Job::Reasons => describe::every_reason(),
        Job::Kif => send(&file.as_kif()?),
        Job::Picture => send(&games::animate(file.name, file.bytes, &file.options)?),
    })
}

struct File<'a> {
    name: &'a Path,
    bytes: &'a [u8],
    options: LoadOptions,
}

impl File<'_> {
    fn load(&self) -> Result<Program, Error> {
        Program::load(self.name, self.bytes, &self.options)
    }

    fn analysis(&self) -> Result<Analysis, Refusal> {
        let text = str::from_utf8(self.bytes)?;
        Ok(Analysis::new(self.name, text, &self.options))
    }

    fn has_extension(&self, extension: &str) -> bool {
        let own = self.name.extension().unwrap_or_default();
        own.eq_ignore_ascii_case(extension)
    }

    fn is_mnemonics(&self) -> bool {
        self.has_extension("mdasm")
    }

    fn game(&self) -> Option<(Game, Option<Foul>)> {
        // A `.mdasm` source does not spell out its moves, so it has no game to show on
        // the board.
        if self.is_mnemonics() {
            return None;
        }
        Game::replay(self.name, self.bytes, &self.options).ok()
    }

    fn open(&self) -> Result<Value, Error> {
        let text = match shogimodan::decode(self.name, self.bytes, &self.options) {
            // Bytecode has no text of its own.
            Err(Error::Unsupported(_)) => self.load()?.disassemble()?,
            decoded => decoded?,
        };
        let extension = match Language::detect(self.name, self.bytes).name() {
            "modan" if self.is_mnemonics() => "mdasm",
            "brainfuck" => "bf",
            "karakara" => "bsm",
            name => name,
        };
        Ok(json!({ "text": text, "extension": extension }))
    }

    fn check(&self) -> Result<Value, Error> {
        let program = self.load()?;
        let diagnostics = [program.warnings(), &program.check()].concat();
        Ok(json!({
            "diagnostics": describe::diagnostics(&diagnostics),
            "game": self.game().map(|(game, foul)| describe::game(&game, foul.as_ref())),
        }))
    }

    fn choices(&self, played: usize, limits: Limits) -> Result<Value, Refusal> {
        let (mut game, foul) = Game::replay(self.name, self.bytes, &self.options)?;
        let is_at_end = foul.is_none() && played >= game.move_count();
        game.truncate(played);
        // If the new move goes at the end of a `.modan` text, keep the user's own text,
        // with its comments. Otherwise write the game out as ModanShogi.
        let source = if is_at_end && self.has_extension("modan") {
            str::from_utf8(self.bytes)?.to_owned()
        } else {
            let text = game.text(Format::Modan);
            // The usual starting position needs no header, since a move is about to be
            // added.
            text.strip_prefix(EVEN_START).unwrap_or(&text).to_owned()
        };
        Ok(choices::try_each(&game, &source, limits)?)
    }

    fn run(&self, mut input: &[u8], limits: Limits) -> Result<Value, Error> {
        let output = Outbox::new(Channel::Output, limits.output);
        let log = Outbox::new(Channel::Log, limits.output);
        let options = limits.run_options();
        let result = self
            .load()?
            .run(&options, &mut input, &mut &output, &mut &log);
        describe::ending(result.map(|outcome| outcome.status))
    }

    fn walk(&self, input: &[u8], limits: Limits, route: &Route) -> Result<Value, Error> {
        let moves = self.game().map(|(game, _)| game.moves().collect());
        timeline::walk(
            &self.load()?,
            moves.unwrap_or_default(),
            input,
            limits,
            route,
        )
    }

    fn as_kif(&self) -> Result<Converted, Error> {
        let target = Target::for_file("game.kif", None);
        games::convert(self.name, self.bytes, &self.options, target)
    }
}

/// Sends a converted file on the output channel, and returns its warnings.
fn send(file: &Converted) -> Value {
    Channel::Output.send(&file.bytes);
    json!({ "warnings": describe::diagnostics(&file.warnings) })
}

fn compose(text: &str) -> Result<Value, Refusal> {
    let game = games::compose(text, &composing(), &mut report)?;
    Ok(json!({ "text": game.text(Format::Modan) }))
}

fn legalize(program: &Program) -> Result<Value, Refusal> {
    let game = games::compose_program(program, &composing(), &mut report)?;
    Ok(json!({ "text": game.text(Format::Modan) }))
}

fn composing() -> ComposeOptions {
    let mut options = ComposeOptions::default();
    options.effort = COMPOSING_EFFORT;
    options.mate = true;
    options.threads = Some(NonZeroUsize::MIN);
    options
}

/// Sends the composer's progress to the page. This never asks the composer to stop,
/// because the page cancels a search by terminating the worker.
fn report(progress: ComposeProgress) -> ControlFlow<()> {
    let progress = json!({ "kind": "progress", "done": progress.done, "total": progress.total });
    Channel::Progress.send(progress.to_string().as_bytes());
    ControlFlow::Continue(())
}
