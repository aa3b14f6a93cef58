//! Tells an editor about twn's assembly: its tokens, its labels, what each mnemonic
//! does, and what may be typed next.

use std::collections::HashMap;

use super::assembler::{Token, classify, words};
use crate::lang::Input;
use crate::lang::survey::TokenKind::{Calculation, InputOutput, Jump, Storage};
use crate::lang::survey::{
    About, Mnemonic, Name, Operands, Statement, Suggestion, Survey, SymbolKind, TokenKind,
    word_before,
};
use crate::source::Source;

#[rustfmt::skip]
static MNEMONICS: [Mnemonic; 30] = [
    Mnemonic::new("SYSCALL", InputOutput, "Pops a number: 0 reads a byte, 1 prints a character, 2 shows the state, and 3 exits."),
    Mnemonic::new("PUSH n", Storage, "Pushes $1."),
    Mnemonic::new("POP", Storage, "Drops the top of the stack."),
    Mnemonic::new("DUP", Storage, "Pushes the top of the stack again."),
    Mnemonic::new("SWAP", Storage, "Exchanges the top two values of the stack."),
    Mnemonic::new("ADD", Calculation, "Pops b and a, and pushes a + b, or 255 if that is less."),
    Mnemonic::new("SUB", Calculation, "Pops b and a, and pushes a - b, or 0 if that is more."),
    Mnemonic::new("MUL", Calculation, "Pops b and a, and pushes a × b, or 255 if that is less."),
    Mnemonic::new("DIV", Calculation, "Pops b and a, and pushes a / b, rounded down."),
    Mnemonic::new("MOD", Calculation, "Pops b and a, and pushes the remainder of a / b."),
    Mnemonic::new("ADDI n", Calculation, "Adds $1 to the top of the stack, up to 255."),
    Mnemonic::new("SUBI n", Calculation, "Subtracts $1 from the top of the stack, down to 0."),
    Mnemonic::new("MULI n", Calculation, "Multiplies the top of the stack by $1, up to 255."),
    Mnemonic::new("DIVI n", Calculation, "Divides the top of the stack by $1, and rounds down."),
    Mnemonic::new("MODI n", Calculation, "Replaces the top of the stack with its remainder by $1."),
    Mnemonic::new("EQ", Calculation, "Pops b and a. Pushes 0 if a equals b, and else 1."),
    Mnemonic::new("NEQ", Calculation, "Pops b and a. Pushes 0 if a does not equal b, and else 1."),
    Mnemonic::new("LT", Calculation, "Pops b and a. Pushes 0 if a is less than b, and else 1."),
    Mnemonic::new("LE", Calculation, "Pops b and a. Pushes 0 if a is at most b, and else 1."),
    Mnemonic::new("GT", Calculation, "Pops b and a. Pushes 0 if a is greater than b, and else 1."),
    Mnemonic::new("GE", Calculation, "Pops b and a. Pushes 0 if a is at least b, and else 1."),
    Mnemonic::new("JZ n", Jump, "Pops a value, and goes to $1 if it is 0."),
    Mnemonic::new("JMZ n", Jump, "Goes to $1."),
    Mnemonic::new("STORE", Storage, "Pops an address and then a value, and stores the value there."),
    Mnemonic::new("LOAD", Storage, "Pops an address, and pushes the value that is stored there."),
    Mnemonic::new("STOREI n", Storage, "Pops a value, and stores it at address $1."),
    Mnemonic::new("LOADI n", Storage, "Pushes the value that is stored at address $1."),
    Mnemonic::new("CALL n", Jump, "Calls the routine at $1."),
    Mnemonic::new("RET", Jump, "Returns from the last call."),
    Mnemonic::new("FIN", Jump, "Ends the program."),
];

fn mnemonic_named(word: &str) -> Option<&'static Mnemonic> {
    let word = word.to_uppercase();
    MNEMONICS.iter().find(|mnemonic| mnemonic.name() == word)
}

pub(super) fn survey(_: &Input, source: &Source) -> Survey {
    let mut survey = Survey {
        complete: Some(complete),
        ..Survey::default()
    };
    let labels = add_labels(source, &mut survey);
    let mut wants_operand = false;
    for word in words(source.text()) {
        let mut span = source.span_of(word);
        let token = classify(word);
        if let Token::Definition(_) = token {
            // Leave out the colon.
            span.end -= 1;
        } else if std::mem::take(&mut wants_operand) {
            let statement = survey
                .statements
                .last_mut()
                .expect("a mnemonic came before");
            statement.span.end = span.end;
            statement.operands = Operands::Written(vec![span.clone()]);
        } else if let Some(mnemonic) = mnemonic_named(word) {
            wants_operand = mnemonic.example_operands().next().is_some();
            survey.statements.push(Statement {
                span: span.clone(),
                mnemonic,
                operands: Operands::Written(Vec::new()),
            });
        }
        match token {
            Token::Byte(_) | Token::BadHex => {
                let kind = mnemonic_named(word).map_or(TokenKind::Number, |found| found.kind);
                survey.tokens.push((span, kind));
            }
            Token::Definition(name) | Token::Reference(name) => {
                if let Some(&index) = labels.get(&name) {
                    survey.tokens.push((span.clone(), TokenKind::Label));
                    survey.mentions.push((span, index));
                }
            }
        }
    }
    let lines = source.text().lines();
    let comments = lines.filter_map(|line| Some(source.span_of(&line[line.find(';')?..])));
    (survey.tokens).extend(comments.map(|span| (span, TokenKind::Comment)));
    survey.tokens.sort_by_key(|(span, _)| span.start);
    survey
}

/// Adds each label to the survey's names. Returns their indices there, by the labels'
/// names in upper case.
fn add_labels(source: &Source, survey: &mut Survey) -> HashMap<String, usize> {
    let mut labels = HashMap::new();
    let mut address = 0;
    for word in words(source.text()) {
        let Token::Definition(name) = classify(word) else {
            address += 1;
            continue;
        };
        let written = &word[..word.len() - 1];
        // A colon by itself is a label that nothing can use.
        if written.is_empty() {
            continue;
        }
        // Of two labels with one name, every use means the last.
        labels.insert(name, survey.names.len());
        survey.names.push(Name {
            text: written.into(),
            kind: SymbolKind::Label,
            span: source.span_of(written),
            value: Some(address.to_string()),
        });
    }
    labels
}

/// Suggests labels after a mnemonic that takes an operand, and otherwise mnemonics.
fn complete(survey: &Survey, text: &str, offset: usize) -> Vec<Suggestion> {
    let (before, span) = word_before(text, offset, |c| !c.is_whitespace() && c != ';');
    if before.contains(';') {
        return Vec::new();
    }
    let previous = words(before).last().and_then(mnemonic_named);
    if previous.is_none_or(|mnemonic| mnemonic.example_operands().next().is_none()) {
        let mnemonics = MNEMONICS.iter();
        return mnemonics.map(|each| each.suggest(span.clone())).collect();
    }
    let suggest = |(index, name): (usize, &Name)| Suggestion {
        span: span.clone(),
        text: name.text.clone(),
        about: About::Name(index),
    };
    survey.names.iter().enumerate().map(suggest).collect()
}

#[cfg(test)]
mod tests {
    use super::super::bytecode::Opcode;
    use super::*;

    #[test]
    fn every_opcode_has_a_meaning_and_its_operand() {
        for opcode in Opcode::all() {
            let mnemonic = mnemonic_named(opcode.mnemonic()).unwrap();
            assert_eq!(1 + mnemonic.example_operands().count(), opcode.length());
        }
    }
}
