//! Assembly to bytecode. Every token but a label's definition becomes one byte,
//! wherever it stands. A first pass finds the labels, and a second writes the bytes.

use std::collections::HashMap;

use super::bytecode::{Opcode, Program};
use crate::source::{Fingerprint, Kind, Offset, Report, Severity, Source, closest, quoted};

/// The address of each label, by its name in upper case.
type Labels = HashMap<String, usize>;

pub(super) enum Token {
    Byte(u8),
    BadHex,
    Definition(String),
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
            let kind = Kind("invalid-token");
            report.add(Severity::Error, kind, span.clone(), || {
                explain(word, &labels)
            });
        }
        program.code.push(byte.unwrap_or(0));
        program.sites.push(Offset::new(span.start));
    }
    program
}

/// Sums up the code in `text`, so that two decodings of a file can be compared.
pub(super) fn fingerprint(text: &str) -> Fingerprint {
    let is_plain = |word: &&str| word.bytes().all(|byte| byte.is_ascii_graphic());
    Fingerprint::of(words(text).filter(is_plain))
}

/// The words outside comments.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r'])
        .map(|line| line.split_once(';').map_or(line, |(code, _comment)| code))
        .flat_map(str::split_whitespace)
}

/// Tries the kinds of token in the same order as the reference does. So `0x:`
/// is bad hex rather than a label, and `256` refers to a label of that name.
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
            report.warning(
                Kind("repeated-label"),
                source.span_of(word),
                "this label is defined again",
                "every use means the last one; rename the other",
            );
        }
    }
    labels
}

/// The message and the help for a word that does not stand for a byte.
fn explain(word: &str, labels: &Labels) -> (String, String) {
    let shown = quoted(word);
    let word = word.to_uppercase();
    if let Some(address) = labels.get(&word) {
        let message =
            format!("the label {shown} is at address {address}, and an operand holds 255 at most");
        return (message, "move it into the first 256 bytes".into());
    }
    if word.starts_with("0X") {
        let message = format!("{shown} is not a hex number from 0 to 255");
        return (message, "write one from 0x00 to 0xFF".into());
    }
    if looks_like_number(&word) {
        let message = format!("{shown} is not a whole number from 0 to 255");
        return (message, "every value is one byte".into());
    }
    let mnemonics = Opcode::all().map(|opcode| opcode.mnemonic());
    let known = labels.keys().map(String::as_str).chain(mnemonics);
    let help = match closest(&word, known) {
        Some(likely) => format!("did you mean {}?", quoted(likely)),
        None => "define it with a colon after its name; a comment starts with `;`".into(),
    };
    (format!("unknown label {shown}"), help)
}

/// The test for a last digit rules out `INF` and `NAN`, which parse as well.
fn looks_like_number(word: &str) -> bool {
    let unsigned = word.trim_start_matches(['-', '+']);
    unsigned.parse::<f64>().is_ok() && word.ends_with(|c: char| c.is_ascii_digit())
}
