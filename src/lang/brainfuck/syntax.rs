//! Finds the commands in a source, as runs of the same one, and matches the brackets.

use super::dialect::Dialect;
use crate::error::Error;
use crate::lang::Input;
use crate::source::{
    Damage, Encoding, Fingerprint, Offset, Report, Severity, Source, decode as decode_as, quoted,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Command {
    Forward,
    Backward,
    Increment,
    Decrement,
    Output,
    Input,
    Open,
    Close,
}

impl Command {
    fn of(byte: u8) -> Option<Self> {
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

    /// Its name in Kaguya's instruction sequence.
    pub fn name(self) -> &'static str {
        [
            "forward",
            "backward",
            "increment",
            "decrement",
            "output",
            "input",
            "branch_ifzero",
            "branch_unlesszero",
        ][self as usize]
    }
}

/// One command, written `count` times with nothing between. Only `>`, `<`, `+` and `-` repeat.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub command: Command,
    pub count: u32,
    pub site: Offset,
}

pub(super) fn runs(text: &str) -> impl Iterator<Item = Run> {
    let (bytes, mut next) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        let (start, command) =
            (next..bytes.len()).find_map(|index| Some((index, Command::of(bytes[index])?)))?;
        let repeats = matches!(
            command,
            Command::Forward | Command::Backward | Command::Increment | Command::Decrement
        );
        let count = if repeats {
            bytes[start..]
                .iter()
                .take_while(|&&byte| byte == bytes[start])
                .count()
        } else {
            1
        };
        next = start + count;
        Some(Run {
            command,
            count: count as u32,
            site: Offset::new(start),
        })
    })
}

/// Each command on its own, with its place.
pub(super) fn commands(runs: &[Run]) -> Vec<(Command, Offset)> {
    let spread = |run: &Run| {
        let Run {
            command,
            count,
            site,
        } = *run;
        (0..count as usize).map(move |step| (command, Offset::new(site.index() + step)))
    };
    runs.iter().flat_map(spread).collect()
}

/// For each bracket the index of its partner, given which items open and which close.
pub(super) fn partners(items: impl Iterator<Item = (bool, bool)>) -> Vec<u32> {
    let (mut partners, mut open) = (Vec::new(), Vec::new());
    for (index, (opens, closes)) in (0..).zip(items) {
        partners.push(index);
        if opens {
            open.push(index);
        } else if closes && let Some(start) = open.pop() {
            partners.swap(start as usize, index as usize);
        }
    }
    partners
}

fn fingerprint(text: &str) -> Fingerprint {
    Fingerprint::of(text.bytes().filter(|&byte| Command::of(byte).is_some()))
}

/// Decodes the source. The second byte of a Shift_JIS character can be a bracket: where that matters, the
/// reading whose brackets match is taken. If both match it is the bytes, and the first doubtful place is returned.
pub(super) fn decode(input: &Input) -> Result<(Source, Option<Offset>), Error> {
    let source = input.decode(Damage::Ignore, fingerprint)?;
    if input.options.encoding.is_some() || str::from_utf8(input.bytes).is_ok() {
        return Ok((source, None));
    }
    let Ok(shift_jis) = decode_as(
        input.path,
        input.bytes,
        Encoding::named("shift_jis"),
        Damage::Reject,
        fingerprint,
    ) else {
        return Ok((source, None));
    };
    let theirs = runs(shift_jis.text())
        .map(|run| Some(run.command))
        .chain(std::iter::repeat(None));
    let difference = runs(source.text())
        .zip(theirs)
        .find(|&(ours, theirs)| Some(ours.command) != theirs)
        .map(|(ours, _)| ours);
    let is_bytewise = !shift_jis.text().contains('\0');
    Ok(
        match difference.filter(|_| is_bytewise && unmatched(runs(shift_jis.text())).is_empty()) {
            Some(_) if !unmatched(runs(source.text())).is_empty() => (shift_jis, None),
            doubt => (source, doubt.map(|run| run.site)),
        },
    )
}

fn unmatched(runs: impl Iterator<Item = Run>) -> Vec<Run> {
    let (mut open, mut stray) = (Vec::new(), Vec::new());
    for run in runs {
        match run.command {
            Command::Open => open.push(run),
            Command::Close if open.pop().is_none() => stray.push(run),
            _ => {}
        }
    }
    [stray, open].concat()
}

pub(super) fn parse(
    source: &Source,
    dialect: Dialect,
    doubt: Option<Offset>,
    report: &mut Report,
) -> Vec<Run> {
    let span = |site: Offset| site.index()..site.index() + 1;
    let runs: Vec<Run> = runs(source.text()).collect();
    for Run { command, site, .. } in unmatched(runs.iter().copied()) {
        let (bracket, advice) = if command == Command::Open {
            ('[', "a `]` after")
        } else {
            (']', "a `[` before")
        };
        report.add(Severity::Error, span(site), || {
            (
                format!("unmatched `{bracket}`"),
                format!("add {advice} it, or remove it; brackets count in comments too"),
            )
        });
    }
    if let Some(site) = doubt {
        report.warning(
            span(site),
            "read as Shift_JIS, this file would be another program: some brackets are halves of characters",
            "they are taken as commands; choose with --encoding shift_jis or --encoding latin1",
        );
    }
    if dialect.is_strict {
        let is_comment = |c: char| {
            !matches!(c, ' ' | '\n') && u8::try_from(c).ok().and_then(Command::of).is_none()
        };
        for comment in source
            .text()
            .split(|c| !is_comment(c))
            .filter(|comment| !comment.is_empty())
        {
            report.add(Severity::Error, source.span_of(comment), || {
                (
                    format!("{} is not a command", quoted(comment)),
                    "--strict allows no comments; remove it, or run without --strict".into(),
                )
            });
        }
    }
    runs
}
