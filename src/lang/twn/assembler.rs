//! Assembles source into bytecode.
//!
//! Every token except a label's definition becomes one byte, whether it stands where an
//! opcode or an operand belongs. So `PUSH 5` and `0x01 5` are the same. A first pass
//! finds the labels' addresses, and a second writes the bytes.

use std::collections::HashMap;

use super::bytecode::{Opcode, Program};
use crate::reason::{Code, Reason, reason};
use crate::source::{Fingerprint, Offset, Report, Severity, Source, closest, shortened};

/// The address of each label, by its name in upper case.
type Labels = HashMap<String, usize>;

/// What a word of the source stands for. The names of labels are in upper case.
pub(super) enum Token {
    Byte(u8),
    BadHex,
    /// `NAME:`, which defines a label.
    Definition(String),
    /// Any other word, which is taken for the name of a label.
    Reference(String),
}

pub(super) fn assemble(source: &Source, report: &mut Report) -> Program {
    let labels = find_labels(source, report);
    let mut program = Program::default();
    for word in words(source.text()) {
        let span = source.span_of(word);
        let byte = match classify(word) {
            Token::Definition(_) => continue,
            Token::Byte(byte) => Some(byte),
            Token::BadHex => None,
            Token::Reference(name) => labels
                .get(&name)
                .and_then(|&address| u8::try_from(address).ok()),
        };
        if byte.is_none() {
            let code = code_of_mistake(word, &labels);
            let may_search = report.has_few(code);
            report.add(Severity::Error, code, span.clone(), || {
                explain(code, word, &labels, may_search)
            });
        }
        program.code.push(byte.unwrap_or(0));
        program.sites.push(Offset::new(span.start));
    }
    program
}

/// A hash of the code in `text`. A file's encoding is guessed by decoding the file in
/// several encodings, and comparing these hashes. Only ASCII words count, so that the
/// garbage from a wrong encoding does not look like code.
pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let is_ascii = |word: &&str| word.bytes().all(|byte| byte.is_ascii_graphic());
    Fingerprint::of(words(text).filter(is_ascii))
}

/// The words outside comments.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r'])
        .map(|line| line.split_once(';').map_or(line, |(code, _comment)| code))
        .flat_map(str::split_whitespace)
}

/// Tries the kinds of token in the same order as the reference implementation does. So
/// `0x:` is bad hex rather than a label, and `256` refers to a label of that name.
pub(super) fn classify(word: &str) -> Token {
    let word = word.to_uppercase();
    if let Some(opcode) = Opcode::all().find(|opcode| opcode.mnemonic() == word) {
        Token::Byte(opcode.byte())
    } else if let Some(digits) = word.strip_prefix("0X") {
        u8::from_str_radix(digits, 16).map_or(Token::BadHex, Token::Byte)
    } else if let Ok(byte) = word.parse() {
        Token::Byte(byte)
    } else if let Some(name) = word.strip_suffix(':') {
        Token::Definition(name.into())
    } else {
        Token::Reference(word)
    }
}

fn find_labels(source: &Source, report: &mut Report) -> Labels {
    let mut labels = Labels::new();
    let mut address = 0;
    for word in words(source.text()) {
        let Token::Definition(name) = classify(word) else {
            address += 1;
            continue;
        };
        if labels.insert(name, address).is_some() {
            report.warning(source.span_of(word), reason!(RepeatedLabel));
        }
    }
    labels
}

/// The error code for a word that does not stand for a byte.
fn code_of_mistake(word: &str, labels: &Labels) -> Code {
    let word = word.to_uppercase();
    if labels.contains_key(&word) {
        Code::LabelTooFar
    } else if word.starts_with("0X") {
        Code::BadHex
    } else if looks_like_number(&word) {
        Code::BadByte
    } else {
        Code::UnknownWord
    }
}

/// The full message for a word that does not stand for a byte. Suggesting a similar
/// word takes a search of all the labels, so that is done only if `may_search`. A file
/// with thousands of mistakes would otherwise take quadratic time.
fn explain(code: Code, word: &str, labels: &Labels, may_search: bool) -> Reason {
    let shown = shortened(word);
    let word = word.to_uppercase();
    match code {
        Code::LabelTooFar => reason!(LabelTooFar, shown, labels[&word]),
        Code::UnknownWord if !may_search => reason!(UnknownWord, shown, ""),
        Code::UnknownWord => {
            let mnemonics = Opcode::all().map(|opcode| opcode.mnemonic());
            let known = labels.keys().map(String::as_str).chain(mnemonics);
            let likely = closest(&word, known).unwrap_or_default();
            reason!(UnknownWord, shown, shortened(likely))
        }
        _ => code.with(&[&shown]),
    }
}

/// Whether the word is a number that is no byte, such as `-1`, `300` or `1.5`. It must
/// end in a digit, because `INF` and `NAN` also parse as floats.
fn looks_like_number(word: &str) -> bool {
    let unsigned = word.trim_start_matches(['-', '+']);
    unsigned.parse::<f64>().is_ok() && word.ends_with(|c: char| c.is_ascii_digit())
}
