//! Does what a request asks.

use std::num::NonZeroUsize;
use std::ops::{ControlFlow, Range};
use std::path::Path;

use serde_json::{Value, json};
use shogimodan::games::{self, ComposeOptions, ComposeProgress, Format, Game, Target};
use shogimodan::{Error, Language, LoadOptions, Program};

use crate::boundary::Channel;
use crate::protocol::{Job, Limits, Request};
use crate::{choices, describe};

/// A browser has one thread to search with, and someone waiting. So the composer
/// tries less hard than it does on the command line.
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
        Job::Run { limits } => file.run(input, limits)?,
        Job::Record {
            limits,
            first,
            count,
        } => file.record(input, limits, first..first + count)?,
        Job::Choices { limits, played } => file.choices(played, limits)?,
        Job::Compose => compose(str::from_utf8(source)?)?,
        Job::Legalize => legalize(&file.load()?)?,
        Job::Kif => file.send_as_kif()?,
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

    fn has_extension(&self, extension: &str) -> bool {
        let own = self.name.extension().unwrap_or_default();
        own.eq_ignore_ascii_case(extension)
    }

    fn is_mnemonics(&self) -> bool {
        self.has_extension("mdasm")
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
        // The moves of mnemonics are not in their source, so there is no game to follow.
        let replayed = Game::replay(self.name, self.bytes, &self.options).ok();
        let replayed = replayed.filter(|_| !self.is_mnemonics());
        Ok(json!({
            "diagnostics": describe::diagnostics(&diagnostics),
            "game": replayed.map(|(game, foul)| describe::game(&game, foul.as_ref())),
        }))
    }

    fn choices(&self, played: usize, limits: Limits) -> Result<Value, Refusal> {
        let (mut game, foul) = Game::replay(self.name, self.bytes, &self.options)?;
        let is_at_end = foul.is_none() && played >= game.move_count();
        game.truncate(played);
        // Where a move can simply be added, the user's own text is kept.
        let source = if is_at_end && self.has_extension("modan") {
            str::from_utf8(self.bytes)?.to_owned()
        } else {
            let text = game.text(Format::Modan);
            // The even start needs no header, once it has a move.
            text.strip_prefix(EVEN_START).unwrap_or(&text).to_owned()
        };
        Ok(choices::try_each(&game, &source, limits)?)
    }

    fn run(&self, mut input: &[u8], limits: Limits) -> Result<Value, Error> {
        let mut output = Channel::Output.writer(limits.output);
        let mut log = Channel::Log.writer(limits.output);
        let options = limits.run_options();
        let result = self
            .load()?
            .run(&options, &mut input, &mut output, &mut log);
        describe::ending(result.map(|outcome| outcome.status))
    }

    fn record(&self, mut input: &[u8], limits: Limits, steps: Range<u64>) -> Result<Value, Error> {
        let mut output = Channel::Output.writer(limits.output);
        let options = limits.run_options();
        let recording = self
            .load()?
            .record(steps, &options, &mut input, &mut output);
        let steps: Value = recording.steps.iter().map(describe::step).collect();
        let ending = recording.result.map(describe::ending).transpose()?;
        Channel::Log.send(recording.log.as_bytes());
        Ok(json!({ "steps": steps, "taken": recording.count, "ending": ending }))
    }

    fn send_as_kif(&self) -> Result<Value, Error> {
        let target = Target::for_file("game.kif", None);
        let kif = games::convert(self.name, self.bytes, &self.options, target)?;
        Channel::Output.send(&kif.bytes);
        Ok(json!({ "warnings": describe::diagnostics(&kif.warnings) }))
    }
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
    options.threads = Some(NonZeroUsize::MIN);
    options
}

/// The page cancels a search by ending its worker, so this never has to.
fn report(progress: ComposeProgress) -> ControlFlow<()> {
    let progress = json!({ "done": progress.done, "total": progress.total });
    Channel::Progress.send(progress.to_string().as_bytes());
    ControlFlow::Continue(())
}
