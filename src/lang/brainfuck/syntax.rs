//! Finds the commands in a source, and matches the brackets.

use super::dialect::Dialect;
use crate::reason::{Code, reason};
use crate::source::{Offset, Report, Severity, Source, shortened};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Forward,
    Backward,
    Increment,
    Decrement,
    Output,
    Input,
    Open,
    Close,
    /// A `#`. No token has this command: only `literal.rs` adds it, under
    /// `--show-tape`.
    ShowTape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bracket {
    Opening,
    Closing,
}

impl Command {
    pub fn of(byte: u8) -> Option<Self> {
        Some(match byte {
            b'>' => Self::Forward,
            b'<' => Self::Backward,
            b'+' => Self::Increment,
            b'-' => Self::Decrement,
            b'.' => Self::Output,
            b',' => Self::Input,
            b'[' => Self::Open,
            b']' => Self::Close,
            _ => return None,
        })
    }

    /// The command's name in `--debug` and `--trace`. The eight commands are named as
    /// in the implementation Kaguya.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Backward => "backward",
            Self::Increment => "increment",
            Self::Decrement => "decrement",
            Self::Output => "output",
            Self::Input => "input",
            Self::Open => "branch_ifzero",
            Self::Close => "branch_unlesszero",
            Self::ShowTape => "show_tape",
        }
    }

    pub fn bracket(self) -> Option<Bracket> {
        match self {
            Self::Open => Some(Bracket::Opening),
            Self::Close => Some(Bracket::Closing),
            _ => None,
        }
    }

    /// Whether several in a row make one token.
    fn is_countable(self) -> bool {
        matches!(
            self,
            Self::Forward | Self::Backward | Self::Increment | Self::Decrement
        )
    }
}

/// One command, written `count` times with nothing between. `+++` is one token,
/// but `..` is two: only `>`, `<`, `+` and `-` are counted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub command: Command,
    pub count: u32,
    /// Where the first of the commands is in the source.
    pub site: Offset,
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let bytes = text.as_bytes();
    let mut next = 0;
    std::iter::from_fn(move || {
        let command = loop {
            match Command::of(*bytes.get(next)?) {
                Some(command) => break command,
                None => next += 1,
            }
        };
        let site = Offset::new(next);
        let count = if command.is_countable() {
            let rest = bytes[next..].iter();
            rest.take_while(|&&byte| byte == bytes[next]).count()
        } else {
            1
        };
        next += count;
        Some(Token {
            command,
            count: count as u32,
            site,
        })
    })
}

/// Expands each token into single commands, each with its place in the source.
pub(super) fn single_commands(tokens: &[Token]) -> Vec<(Command, Offset)> {
    let mut commands = Vec::new();
    for token in tokens {
        let start = token.site.index();
        for index in start..start + token.count as usize {
            commands.push((token.command, Offset::new(index)));
        }
    }
    commands
}

/// For each bracket among `items`, the index of the bracket that matches it, which we
/// call its *partner*. Any other item gets its own index.
pub(super) fn partners(items: impl Iterator<Item = Option<Bracket>>) -> Vec<u32> {
    let mut partners = Vec::with_capacity(items.size_hint().0);
    let mut open = Vec::new();
    for (index, item) in items.enumerate() {
        partners.push(index as u32);
        if item == Some(Bracket::Opening) {
            open.push(index);
        } else if item == Some(Bracket::Closing)
            && let Some(start) = open.pop()
        {
            partners.swap(start, index);
        }
    }
    partners
}

/// The brackets that have no partner, in the order of the source.
pub(super) fn unmatched(tokens: impl Iterator<Item = Token>) -> Vec<Token> {
    let mut open = Vec::new();
    let mut stray = Vec::new();
    for token in tokens {
        match token.command {
            Command::Open => open.push(token),
            Command::Close if open.pop().is_none() => stray.push(token),
            _ => {}
        }
    }
    [stray, open].concat()
}

/// Reports unmatched brackets, and in a strict program also comments.
pub(super) fn check(source: &Source, tokens: &[Token], dialect: Dialect, report: &mut Report) {
    for Token { command, site, .. } in unmatched(tokens.iter().copied()) {
        let bracket = if command == Command::Open { '[' } else { ']' };
        let span = site.index()..site.index() + 1;
        report.add(Severity::Error, Code::UnmatchedBracket, span, || {
            reason!(UnmatchedBracket, bracket)
        });
    }
    if dialect.is_strict {
        reject_comments(source, report);
    }
}

fn reject_comments(source: &Source, report: &mut Report) {
    let is_allowed = |character: char| {
        let is_command = character.is_ascii() && Command::of(character as u8).is_some();
        is_command || matches!(character, ' ' | '\n')
    };
    let comments = source.text().split(is_allowed);
    for comment in comments.filter(|comment| !comment.is_empty()) {
        let span = source.span_of(comment);
        report.add(Severity::Error, Code::StrictComment, span, || {
            reason!(StrictComment, shortened(comment))
        });
    }
}
