//! The texts and programs that the tools compose, and the measure by which they compare the
//! games.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::Program;
use crate::games::compose::random::Rng;
use crate::games::{ComposeOptions, ComposeProgress, compose, compose_program};

/// A search is stopped once it has made this many moves, including those that it took back.
/// It then counts as a game of this length.
const MOST_MOVES: usize = 1200;

pub fn project_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// The whole number in an environment variable, or else `default`.
pub fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

pub enum Corpus {
    Texts(Vec<String>),
    Programs(Vec<Program>),
}

impl Corpus {
    pub fn texts() -> Self {
        let texts = fs::read_to_string(project_file("tools/composer/texts.txt")).unwrap();
        Self::Texts(texts.split_inclusive('\n').map(String::from).collect())
    }

    pub fn programs() -> Self {
        Self::Programs(programs())
    }

    /// The [size](size_of_game) of the game for each text or program.
    pub fn sizes(&self, seed: u64) -> Vec<f64> {
        let options = ComposeOptions {
            effort: setting("EFFORT", 0) as u32,
            seed,
            // The weights on trial are this thread's alone.
            threads: Some(1.try_into().unwrap()),
            ..ComposeOptions::default()
        };
        let games: Vec<_> = match self {
            Self::Texts(texts) => texts
                .iter()
                .map(|text| compose(text, &options, &mut move_limit()))
                .collect(),
            Self::Programs(programs) => programs
                .iter()
                .map(|program| compose_program(program, &options, &mut move_limit()))
                .collect(),
        };
        let lengths = games
            .into_iter()
            .map(|game| game.ok().map(|game| game.move_count()));
        lengths.map(size_of_game).collect()
    }
}

/// A game's *size*: the natural logarithm of its length, times 100, so that a difference of
/// 1 is about 1%. `moves` is `None` if the search failed.
pub fn size_of_game(moves: Option<usize>) -> f64 {
    100.0 * (moves.unwrap_or(MOST_MOVES) as f64).ln()
}

pub fn mean(numbers: &[f64]) -> f64 {
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

/// The mean size over the corpus, where `sizes_for` gives the size of each game for one
/// seed. For each game only the better half of the seeds count, because the composer too
/// tries several times and keeps the best.
pub fn mean_size(sizes_for: impl Fn(u64) -> Vec<f64>) -> f64 {
    // Fitting uses the seeds from 0 up. Their complements keep this measure apart from
    // those.
    let by_seed: Vec<_> = (0..setting("SEEDS", 6))
        .map(|seed| sizes_for(!seed))
        .collect();
    let of_game = |index: usize| {
        let mut sizes: Vec<f64> = by_seed.iter().map(|sizes| sizes[index]).collect();
        sizes.sort_by(f64::total_cmp);
        mean(&sizes[..sizes.len().div_ceil(2)])
    };
    mean(&Vec::from_iter((0..by_seed[0].len()).map(of_game)))
}

/// A progress callback that stops a search after [`MOST_MOVES`].
fn move_limit() -> impl FnMut(ComposeProgress) -> ControlFlow<()> {
    let mut moves = 0;
    move |_| {
        moves += 1;
        if moves < MOST_MOVES {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}

/// The corpus of programs: assembled examples, which mostly build numbers, and random
/// programs, which have no register to spare.
pub fn programs() -> Vec<Program> {
    let examples = [
        "hello",
        "fizzbuzz",
        "fibonacci",
        "primes",
        "bottles",
        "mandelbrot",
        "pi",
        "queens",
    ];
    let read = |name| fs::read_to_string(project_file(&format!("examples/{name}.mdasm"))).unwrap();
    let sources = examples
        .into_iter()
        .map(read)
        .chain((0..6).map(random_program));
    let load =
        |source: String| Program::load("a.mdasm", source.as_bytes(), &Default::default()).unwrap();
    sources.map(load).collect()
}

/// A program of random instructions. All nine registers are unknown and live, so its jumps
/// are computed.
fn random_program(seed: u64) -> String {
    const BINARY: [&str; 8] = [
        "mov", "add", "sub", "mul", "div", "mod", "jump_if", "jump_ifp",
    ];
    const UNARY: [&str; 4] = ["push", "pop", "putc", "putn"];
    let operations = [&BINARY[..], &UNARY[..]].concat();
    let mut rng = Rng(seed);
    // A value that has been through the stack is no longer a known constant.
    let mut lines: Vec<String> = (1..=9).map(|x| format!("push r{x} \n pop r{x}")).collect();
    for index in 0..30 {
        if index % 10 == 0 {
            lines.push(format!("{index}:"));
        }
        let operation = rng.pick(&operations);
        let (x, y) = (rng.below(9) + 1, rng.below(9) + 1);
        lines.push(match BINARY.contains(&operation) {
            true => format!("{operation} r{x} r{y}"),
            false => format!("{operation} r{x}"),
        });
    }
    lines.extend((1..=9).map(|x| format!("putn r{x}")));
    lines.join("\n")
}
