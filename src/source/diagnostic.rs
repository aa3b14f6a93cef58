//! One compile-time error or warning, and how it is drawn.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Offset, Position, Source, drives_terminal, printable_path};

/// How many characters of a long line are shown before the mark, inside it, and after it.
const CONTEXT_CHARACTERS: usize = 30;

/// Whether a diagnostic stops the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program runs, but perhaps not as its author meant.
    Warning,
}

/// A compile-time error or warning. It displays as rustc's do, with the line marked and what to do.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    severity: Severity,
    message: String,
    help: String,
    file: String,
    excerpt: Option<Excerpt>,
    /// How many more of its kind were left out.
    repeats: usize,
}

#[derive(Clone, Debug)]
struct Excerpt {
    position: Position,
    line: String,
    mark: Range<usize>,
}

impl Excerpt {
    fn new(source: &Source, span: Range<usize>) -> Self {
        let text = source.text();
        let (before, more_before) = nearby(text[..span.start].chars().rev());
        let (marked, more_marked) = nearby(text[span.clone()].chars());
        let ends_line = more_marked || text[span.clone()].contains('\n');
        let (after, more_after) = if ends_line {
            (String::new(), more_marked)
        } else {
            nearby(text[span.end..].chars())
        };

        let mut line = String::from(if more_before { "..." } else { "" });
        line.extend(before.chars().rev());
        let mark = line.len()..line.len() + marked.len();
        line.extend([&*marked, &after, if more_after { "..." } else { "" }]);
        Self {
            position: source.position(Offset::new(span.start)),
            line,
            mark,
        }
    }
}

/// The first few characters before a line end, made safe to print, and whether the line goes on.
fn nearby(characters: impl Iterator<Item = char>) -> (String, bool) {
    let mut line = characters.take_while(|&c| c != '\n');
    let safe = |c: char| {
        if c != '\t' && drives_terminal(c) {
            char::REPLACEMENT_CHARACTER
        } else {
            c
        }
    };
    (
        line.by_ref().take(CONTEXT_CHARACTERS).map(safe).collect(),
        line.next().is_some(),
    )
}

impl Diagnostic {
    pub(crate) fn at(
        severity: Severity,
        source: &Source,
        span: Range<usize>,
        message: String,
        help: String,
    ) -> Self {
        let excerpt = Some(Excerpt::new(source, span));
        Self(Box::new(Details {
            severity,
            message,
            help,
            file: source.name(),
            excerpt,
            repeats: 0,
        }))
    }

    /// An error in a file as a whole.
    pub(crate) fn in_file(
        path: &Path,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        let (message, help, file) = (message.into(), help.into(), printable_path(path));
        Self(Box::new(Details {
            severity: Severity::Error,
            message,
            help,
            file,
            excerpt: None,
            repeats: 0,
        }))
    }

    pub(super) fn count_repeat(&mut self) {
        self.0.repeats += 1;
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is, unless it is about the file as a whole.
    pub fn position(&self) -> Option<Position> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.position)
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let Details {
            severity,
            message,
            help,
            file,
            excerpt,
            repeats,
        } = &*self.0;
        let level = if *severity == Severity::Error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let mut group = Group::with_title(level.primary_title(message));
        if let Some(Excerpt {
            position,
            line,
            mark,
        }) = excerpt
        {
            let snippet = Snippet::source(line).line_start(position.line as usize);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(mark.clone())));
        }
        group = group.element(Level::HELP.message(help));
        if *repeats > 0 {
            group = group
                .element(Level::NOTE.message(format!("{repeats} more like this are not shown")));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let drawn = renderer.term_width(usize::from(u16::MAX)).render(&[group]);
        // The renderer would count the column in the excerpt, whose line may have lost its start.
        let origin = match self.position() {
            Some(position) => format!(
                "{:1$}--> {file}:{position}",
                "",
                position.line.to_string().len()
            ),
            None => format!(" --> {file}"),
        };
        drawn.replacen('\n', &format!("\n{origin}\n"), 1)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
