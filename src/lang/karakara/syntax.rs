//! Finds the instructions in prose, by the same rules as the reference implementation.
//! The [parent module](super) describes the machine.
//!
//! A *word* is the spelling of an instruction, such as `かも` for `Push`. The reader
//! skips white space, and collects characters for as long as they could still become a
//! word. When a character makes that impossible, the reader throws away all that it has
//! collected, and that character too.
//!
//! So `あかも` has no instruction. The `あ` is collected, because it could begin
//! `あつい`. No word begins with `あか`, so both characters are thrown away, and `も`
//! alone is no word.

use std::ops::Range;

use unicode_normalization::char::compose;

use crate::reason::{Code, reason};
use crate::source::{Fingerprint, Offset, Report, Severity, Source};

/// What an instruction does. A is the accumulator. The `Debug` instruction prints these
/// names, so they must stay as the reference has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Zero,
    Inc,
    Dec,
    Push,
    Pop,
    /// Enters its own position in the jump table, under the value of A.
    Label,
    /// Exchanges the top two values of the stack.
    Swap,
    /// Sets the flag to whether A equals the top of the stack. Only `Jz` and `Jnz` act
    /// on the flag.
    Cmp,
    /// Jumps if the flag is set and the table has a label for A.
    Jz,
    /// Jumps if the flag is clear and the table has a label for A.
    Jnz,
    OutChar,
    OutNum,
    Debug,
}

const WORDS: [(&str, Op); 21] = [
    ("アル中", Op::Zero),
    ("!", Op::Inc),
    ("！", Op::Inc),
    ("?", Op::Dec),
    ("？", Op::Dec),
    ("かも", Op::Push),
    ("おいしー", Op::Pop),
    ("あつい", Op::Label),
    ("あっつい", Op::Label),
    ("あづい", Op::Label),
    ("あっづい", Op::Label),
    ("まじぇまじぇ", Op::Swap),
    ("ぷはー", Op::Cmp),
    ("ぷっはー", Op::Cmp),
    ("ふう", Op::Jz),
    ("またね", Op::Jnz),
    ("できた", Op::OutChar),
    ("でぎだ", Op::OutChar),
    ("b", Op::OutNum),
    ("ｂ", Op::OutNum),
    ("デバッグ", Op::Debug),
];

#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub op: Op,
    pub site: Offset,
}

/// What the reader finds.
enum Found {
    Word(Op, Range<usize>),
    /// A character that could have begun a word, but was thrown away with the
    /// unfinished word before it.
    Dropped(Range<usize>),
}

/// How to read a Japanese letter whose accent is a separate character. `で` (de) is
/// `て` (te) with a *voicing mark*, and some macOS tools save it as `て` and U+3099.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marks {
    /// As one character, `で`.
    Compose,
    /// As two characters, which is what the reference does.
    KeepApart,
}

impl Marks {
    /// `strict` is the option `--strict`, which asks for the reference's reading.
    fn new(strict: bool) -> Self {
        if strict {
            Self::KeepApart
        } else {
            Self::Compose
        }
    }
}

/// A hash of the instructions in `text`. A file's encoding is guessed by decoding the
/// file in several encodings, such as UTF-8 and Shift_JIS, and comparing these hashes.
/// `--strict` has no say here, so it cannot change the guess.
pub(super) fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(words(text, false).map(|(op, _)| op))
}

/// Each instruction, with the bytes that it takes in the text.
pub(super) fn words(text: &str, strict: bool) -> impl Iterator<Item = (Op, Range<usize>)> {
    read(text, Marks::new(strict)).filter_map(|found| match found {
        Found::Word(op, span) => Some((op, span)),
        Found::Dropped(_) => None,
    })
}

pub(super) fn parse(source: &Source, strict: bool, report: &mut Report) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    for found in read(source.text(), Marks::new(strict)) {
        match found {
            Found::Word(op, span) => {
                let site = Offset::new(span.start);
                instructions.push(Instruction { op, site });
            }
            Found::Dropped(span) => {
                let character = &source.text()[span.clone()];
                report.add(Severity::Warning, Code::DroppedText, span, || {
                    reason!(DroppedText, character)
                });
            }
        }
    }
    instructions
}

fn read(text: &str, marks: Marks) -> impl Iterator<Item = Found> {
    let mut reader = Reader::default();
    characters(text, marks)
        .filter(|(character, _)| !character.is_whitespace())
        .filter_map(move |(character, span)| reader.take(character, span))
}

#[derive(Default)]
struct Reader {
    /// The beginning of a word, or nothing.
    collected: String,
    /// Where in the text the collected characters start.
    start: usize,
}

impl Reader {
    /// Reads one more character, and returns what that completes, if anything.
    fn take(&mut self, character: char, span: Range<usize>) -> Option<Found> {
        if self.collected.is_empty() {
            self.start = span.start;
        }
        self.collected.push(character);
        if let Some(&(_, op)) = WORDS.iter().find(|(word, _)| *word == self.collected) {
            self.collected.clear();
            return Some(Found::Word(op, self.start..span.end));
        }
        let is_unfinished = |(word, _): &(&str, Op)| word.starts_with(&self.collected);
        if WORDS.iter().any(is_unfinished) {
            return None;
        }
        self.collected.clear();
        // A character that begins a word gets this far only after an unfinished word.
        // By itself, it would have passed one of the two tests above.
        let begins_a_word = WORDS.iter().any(|(word, _)| word.starts_with(character));
        begins_a_word.then_some(Found::Dropped(span))
    }
}

/// Each character, with the bytes that it takes in the text.
fn characters(text: &str, marks: Marks) -> impl Iterator<Item = (char, Range<usize>)> {
    const VOICING_MARKS: [char; 2] = ['\u{3099}', '\u{309A}'];
    let mut rest = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, mut character) = rest.next()?;
        if marks == Marks::Compose
            && let Some(&(_, mark)) = rest.peek()
            && VOICING_MARKS.contains(&mark)
            && let Some(voiced) = compose(character, mark)
        {
            character = voiced;
            rest.next();
        }
        let end = rest.peek().map_or(text.len(), |&(next, _)| next);
        Some((character, start..end))
    })
}
