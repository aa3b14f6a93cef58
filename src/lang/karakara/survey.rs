//! Tells an editor which words are instructions, so that they stand out from the prose.

use super::syntax::{Op, words};
use crate::lang::Input;
use crate::lang::survey::{Survey, TokenKind};
use crate::source::Source;

pub(super) fn survey(input: &Input, source: &Source) -> Survey {
    let mut survey = Survey::default();
    for (op, span) in words(source.text(), input.options.strict) {
        let kind = match op {
            Op::Zero | Op::Inc | Op::Dec | Op::Cmp => TokenKind::Calculation,
            Op::Push | Op::Pop | Op::Swap => TokenKind::Storage,
            Op::OutChar | Op::OutNum | Op::Debug => TokenKind::InputOutput,
            Op::Jz | Op::Jnz => TokenKind::Jump,
            Op::Label => TokenKind::Label,
        };
        survey.tokens.push((span, kind));
    }
    survey.fill_with_comments(source.text());
    survey
}
