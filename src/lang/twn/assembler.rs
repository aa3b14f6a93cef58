//! Assembly to bytecode. Every token but a label's definition becomes one byte, wherever it stands.

use std::collections::HashMap;

use super::bytecode::{OPCODES, Program};
use crate::source::{Fingerprint, Offset, Report, Severity, Source, closest, quoted};

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).flat_map(|line| {
        line.split(';')
            .next()
            .unwrap_or_default()
            .split_whitespace()
    })
}

pub(super) fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(tokens(text).filter(|token| token.bytes().all(|byte| byte.is_ascii_graphic())))
}

enum Token {
    Byte(u8),
    BadHex,
    Definition(String),
    Reference(String),
}

/// In the reference's order, which makes `0x:` bad hex, and `256` a label if one has that name.
fn classify(token: &str) -> Token {
    let mut word = token.to_uppercase();
    if let Some(&(byte, _, _)) = OPCODES.iter().find(|(_, mnemonic, _)| *mnemonic == word) {
        Token::Byte(byte)
    } else if let Some(digits) = word.strip_prefix("0X") {
        u8::from_str_radix(digits, 16).map_or(Token::BadHex, Token::Byte)
    } else if let Ok(byte) = word.parse() {
        Token::Byte(byte)
    } else if word.ends_with(':') {
        word.pop();
        Token::Definition(word)
    } else {
        Token::Reference(word)
    }
}

pub(super) fn assemble(source: &Source, report: &mut Report) -> Program {
    let labels = find_labels(source, report);
    let mut program = Program {
        code: Vec::new(),
        sites: Vec::new(),
    };
    for token in tokens(source.text()) {
        let span = source.span_of(token);
        let byte = match classify(token) {
            Token::Definition(_) => continue,
            Token::Byte(byte) => Some(byte),
            Token::BadHex => None,
            Token::Reference(name) => labels
                .get(&name)
                .and_then(|&address| address.try_into().ok()),
        };
        if byte.is_none() {
            report.add(Severity::Error, span.clone(), || explain(token, &labels));
        }
        program.code.push(byte.unwrap_or(0));
        program.sites.push(Offset::new(span.start));
    }
    program
}

fn find_labels(source: &Source, report: &mut Report) -> HashMap<String, usize> {
    let (mut labels, mut address) = (HashMap::new(), 0);
    for token in tokens(source.text()) {
        let Token::Definition(name) = classify(token) else {
            address += 1;
            continue;
        };
        if labels.insert(name, address).is_some() {
            report.warning(
                source.span_of(token),
                "this label is defined again",
                "every use means the last one; rename the other",
            );
        }
    }
    labels
}

/// Why a token is no byte, and what to do.
fn explain(token: &str, labels: &HashMap<String, usize>) -> (String, String) {
    let (word, shown) = (token.to_uppercase(), quoted(token));
    if let Some(address) = labels.get(&word) {
        let message =
            format!("the label {shown} is at address {address}, and an operand holds 255 at most");
        return (message, "move it into the first 256 bytes".into());
    }
    if word.starts_with("0X") {
        return (
            format!("{shown} is not a hex number from 0 to 255"),
            "write one from 0x00 to 0xFF".into(),
        );
    }
    if word.trim_start_matches(['-', '+']).parse::<f64>().is_ok()
        && word.ends_with(|c: char| c.is_ascii_digit())
    {
        return (
            format!("{shown} is not a whole number from 0 to 255"),
            "every value is one byte".into(),
        );
    }
    let known = labels
        .keys()
        .map(String::as_str)
        .chain(OPCODES.iter().map(|&(_, mnemonic, _)| mnemonic));
    let help = match closest(&word, known) {
        Some(likely) => format!("did you mean {}?", quoted(likely)),
        None => "define it with a colon after its name; a comment starts with `;`".into(),
    };
    (format!("unknown label {shown}"), help)
}
