//! Tells an editor which characters are commands, and of which kind.

use super::syntax::{Command, tokens};
use crate::lang::Input;
use crate::lang::survey::{Survey, TokenKind};
use crate::source::Source;

pub(super) fn survey(_: &Input, source: &Source) -> Survey {
    let mut survey = Survey::default();
    for token in tokens(source.text()) {
        let kind = match token.command {
            Command::Increment | Command::Decrement => TokenKind::Calculation,
            Command::Forward | Command::Backward => TokenKind::Storage,
            Command::Output | Command::Input => TokenKind::InputOutput,
            Command::Open | Command::Close => TokenKind::Jump,
            Command::ShowTape => continue,
        };
        let start = token.site.index();
        (survey.tokens).push((start..start + token.count as usize, kind));
    }
    survey.fill_with_comments(source.text());
    survey
}
