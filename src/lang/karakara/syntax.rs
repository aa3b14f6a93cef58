//! Finds the instructions in prose, by the reference reader's rules.

use std::ops::Range;

use unicode_normalization::char::compose;

use crate::source::{Fingerprint, Offset, Report, Severity, Source, quoted};

/// The names are those that `デバッグ` prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Zero,
    Inc,
    Dec,
    Push,
    Pop,
    Label,
    Swap,
    Cmp,
    Jz,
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

enum Found {
    Word(Instruction),
    /// A character that could have begun a word, had it not broken off the beginning of another.
    Dropped(Range<usize>),
}

pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let words = read(text, true).filter_map(|found| {
        if let Found::Word(word) = found {
            Some(word.op)
        } else {
            None
        }
    });
    Fingerprint::of(words)
}

pub(super) fn parse(source: &Source, strict: bool, report: &mut Report) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    for found in read(source.text(), !strict) {
        match found {
            Found::Word(instruction) => instructions.push(instruction),
            Found::Dropped(span) => report.add(Severity::Warning, span.clone(), || {
                let message = format!(
                    "{} is dropped, because it breaks off the beginning of a word",
                    quoted(&source.text()[span])
                );
                (
                    message,
                    "if it is meant to count, put a comma or any other such character before it"
                        .into(),
                )
            }),
        }
    }
    instructions
}

fn begins_word(text: &str) -> bool {
    WORDS.iter().any(|(word, _)| word.starts_with(text))
}

fn read(text: &str, composes: bool) -> impl Iterator<Item = Found> {
    let (mut collected, mut start) = (String::new(), 0);
    characters(text, composes)
        .filter(|(character, _)| !character.is_whitespace())
        .filter_map(move |(character, span)| {
            let had_begun = !collected.is_empty();
            start = if had_begun { start } else { span.start };
            collected.push(character);
            let word = WORDS.iter().find(|(word, _)| *word == collected);
            if word.is_none() && begins_word(&collected) {
                return None;
            }
            collected.clear();
            match word {
                Some(&(_, op)) => Some(Found::Word(Instruction {
                    op,
                    site: Offset::new(start),
                })),
                None => (had_begun && begins_word(character.encode_utf8(&mut [0; 4])))
                    .then_some(Found::Dropped(span)),
            }
        })
}

/// Each character and its bytes. If `composes`, a kana and a separate voicing mark count as one.
fn characters(text: &str, composes: bool) -> impl Iterator<Item = (char, Range<usize>)> {
    let mut rest = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, base) = rest.next()?;
        let mark = rest
            .peek()
            .map(|&(_, mark)| mark)
            .filter(|mark| composes && matches!(mark, '\u{3099}' | '\u{309A}'));
        let character = mark
            .and_then(|mark| compose(base, mark))
            .inspect(|_| _ = rest.next())
            .unwrap_or(base);
        Some((
            character,
            start..rest.peek().map_or(text.len(), |&(next, _)| next),
        ))
    })
}
