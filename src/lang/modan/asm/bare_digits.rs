//! Finds the digits that look like numbers, and are registers: `add r2 5` adds R5.
//!
//! A source may write all its registers as bare digits, as in `add 2 5`, and that is no
//! mistake. So a digit is suspect only if the source writes some other register as `r2` or
//! by an alias. `check` warns of the digits that are found here.

use super::names::Names;
use super::statement::Instruction;
use super::words::{Words, is_digits};
use crate::lang::modan::listing::{BareDigit, DigitRole};
use crate::source::Source;

#[derive(Default)]
pub(super) struct BareDigitFinder {
    /// The digits that share a statement with a named register, as in `add r2 5`.
    mixed: Vec<BareDigit>,
    /// The digits that are their statement's only register, as in `push 5`.
    lone: Vec<BareDigit>,
    source_has_named_register: bool,
}

impl BareDigitFinder {
    pub fn inspect(
        &mut self,
        words: &Words,
        instruction: &Instruction,
        names: &Names,
        source: &Source,
    ) {
        // The values of a `set` are the one place where bare digits are numbers.
        let count = if words.is("set") {
            1
        } else {
            words.operands.len()
        };
        let registers = (0..count).filter_map(|place| {
            let word = words.operands[place];
            Some((place, word, names.register_named(word)?))
        });
        let (bare, named): (Vec<_>, Vec<_>) = registers.partition(|(_, word, _)| is_digits(word));
        self.source_has_named_register |= !named.is_empty();
        for &(place, word, register) in &bare {
            let digit = BareDigit {
                span: source.span_of(word),
                register,
                role: role_of(instruction, place),
            };
            if !named.is_empty() {
                self.mixed.push(digit);
            } else if bare.len() == 1 && digit.role != DigitRole::Destination {
                self.lone.push(digit);
            }
        }
    }

    /// The suspect digits, in source order.
    pub fn finish(mut self) -> Vec<BareDigit> {
        if self.source_has_named_register {
            self.mixed.append(&mut self.lone);
            self.mixed.sort_by_key(|digit| digit.span.start);
        }
        self.mixed
    }
}

fn role_of(instruction: &Instruction, place: usize) -> DigitRole {
    match (instruction, place) {
        (Instruction::Jump(_) | Instruction::Call(_), _)
        | (Instruction::Branch(..), 1)
        | (Instruction::Compare(..), 2) => DigitRole::Target,
        (_, 0) if instruction.kind().written().is_some() => DigitRole::Destination,
        _ => DigitRole::Input,
    }
}
