//! The page's requests. `web/src/protocol.ts` describes them, and the answers.

use serde::Deserialize;
use shogimodan::analysis::Point;
use shogimodan::{CellBits, Encoding, EndOfInput, Language, LoadOptions, RunOptions};

#[derive(Deserialize)]
pub struct Request {
    #[serde(flatten)]
    pub job: Job,
    pub name: String,
    pub options: Options,
}

#[derive(Deserialize)]
#[serde(tag = "job", rename_all = "camelCase")]
pub enum Job {
    Open,
    Check,
    Tokens { from: Place, to: Place },
    Hover { at: Place },
    Complete { at: Place },
    Run { limits: Limits },
    Walk { limits: Limits, route: Route },
    Choices { limits: Limits, played: usize },
    Compose,
    Legalize,
    Reasons,
    Kif,
    Picture,
}

/// A line and a column, as the editor counts.
#[derive(Deserialize)]
pub struct Place(u32, u32);

impl From<Place> for Point {
    fn from(Place(line, column): Place) -> Self {
        Self { line, column }
    }
}

/// Where a walk along the timeline stops, and which moments it describes.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Route {
    /// Describe every moment from this one on.
    pub describe_from: Option<u64>,
    /// Stop at this moment at the latest.
    pub until: Option<u64>,
    /// Stop at the first moment that has this many moves on the board.
    pub until_played: Option<usize>,
    /// Stop where the run enters one of these lines, but only after the moment `after`.
    pub breakpoints: Vec<u32>,
    pub after: u64,
    /// Whether to send the current moment now and then, so that the page can show
    /// progress.
    pub reports: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Limits {
    pub memory: u64,
    pub output: u64,
}

impl Limits {
    pub fn run_options(self) -> RunOptions {
        let mut options = RunOptions::default();
        options.max_memory = self.memory;
        options.max_output = Some(self.output);
        options
    }
}

/// How to read a source. The fields and their values are those of the command's options.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Options {
    lang: Option<String>,
    encoding: Option<String>,
    strict: bool,
    game: Option<String>,
    cell_bits: Option<String>,
    eof: Option<String>,
    tape_size: Option<String>,
    bang: bool,
}

impl Options {
    pub fn load_options(&self) -> Result<LoadOptions, String> {
        let mut options = LoadOptions::default();
        options.language = parse(&self.lang, Language::named)?;
        options.encoding = parse(&self.encoding, Encoding::named)?;
        options.strict = self.strict;
        options.game = parse(&self.game, |text| text.parse().ok())?;
        options.cell_bits = parse(&self.cell_bits, cell_bits)?.unwrap_or_default();
        options.end_of_input = parse(&self.eof, end_of_input)?.unwrap_or_default();
        options.tape_size = parse(&self.tape_size, |text| text.parse().ok())?;
        options.bang = self.bang;
        Ok(options)
    }
}

fn parse<T>(text: &Option<String>, read: fn(&str) -> Option<T>) -> Result<Option<T>, String> {
    let Some(text) = text else {
        return Ok(None);
    };
    match read(text) {
        None => Err(format!("`{text}` is not a value of its option")),
        value => Ok(value),
    }
}

fn cell_bits(text: &str) -> Option<CellBits> {
    match text {
        "8" => Some(CellBits::Eight),
        "16" => Some(CellBits::Sixteen),
        "32" => Some(CellBits::ThirtyTwo),
        "64" => Some(CellBits::SixtyFour),
        _ => None,
    }
}

fn end_of_input(text: &str) -> Option<EndOfInput> {
    match text {
        "unchanged" => Some(EndOfInput::Unchanged),
        "zero" => Some(EndOfInput::Zero),
        "minus-one" => Some(EndOfInput::MinusOne),
        _ => None,
    }
}
