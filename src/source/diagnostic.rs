//! One compile-time error or warning, and how it is drawn.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::wording::{drives_terminal, printable_path};
use super::{Offset, Position, Source};
use crate::reason::{Code, Line, MessageFormat, Reason};

/// How many characters of a long line are shown before the *mark*, which is the underlined
/// text. As many are shown inside the mark, and after it.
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

/// A compile-time error or warning. It displays as rustc's do, with the line
/// marked and what to do.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    severity: Severity,
    reason: Reason,
    /// The English of `reason`.
    message: String,
    help: String,
    file: String,
    excerpt: Option<Excerpt>,
    /// How many later diagnostics with the same code were left out.
    repeats: usize,
}

/// The piece of source that a diagnostic shows.
#[derive(Clone, Debug)]
struct Excerpt {
    span: Range<Position>,
    /// The span's first line, cut short at both ends if it is long.
    line: String,
    /// The bytes of `line` that are underlined.
    mark: Range<usize>,
}

impl Excerpt {
    fn new(source: &Source, span: Range<usize>) -> Self {
        let text = source.text();
        // The text before the mark is taken backwards from the mark, and then reversed.
        let before = Fragment::take(text[..span.start].chars().rev());
        let marked = Fragment::take(text[span.clone()].chars());

        let mut line = String::from(before.ellipsis());
        line.extend(before.text.chars().rev());
        let mark = line.len()..line.len() + marked.text.len();
        line.push_str(&marked.text);
        line.push_str(marked.ellipsis());
        if !marked.is_cut && !text[span.clone()].contains('\n') {
            let after = Fragment::take(text[span.end..].chars());
            line.push_str(&after.text);
            line.push_str(after.ellipsis());
        }

        let start = source.position(Offset::new(span.start));
        let end = source.position(Offset::new(span.end));
        Self {
            span: start..end,
            line,
            mark,
        }
    }
}

/// A few characters of one line, made safe to print.
struct Fragment {
    text: String,
    /// Whether the line goes on beyond these characters.
    is_cut: bool,
}

impl Fragment {
    fn take(characters: impl Iterator<Item = char>) -> Self {
        let mut line = characters.take_while(|&character| character != '\n');
        let mut text = String::new();
        for character in line.by_ref().take(CONTEXT_CHARACTERS) {
            let is_safe = character == '\t' || !drives_terminal(character);
            text.push(if is_safe {
                character
            } else {
                char::REPLACEMENT_CHARACTER
            });
        }
        let is_cut = line.next().is_some();
        Self { text, is_cut }
    }

    fn ellipsis(&self) -> &'static str {
        if self.is_cut { "..." } else { "" }
    }
}

impl Diagnostic {
    /// A diagnostic about the bytes `span` of a source's text.
    pub(crate) fn at(
        severity: Severity,
        source: &Source,
        span: Range<usize>,
        reason: Reason,
    ) -> Self {
        let mut diagnostic = Self::about_file(severity, &source.path, reason);
        diagnostic.0.excerpt = Some(Excerpt::new(source, span));
        diagnostic
    }

    /// An error in a file as a whole.
    pub(crate) fn in_file(path: &Path, reason: Reason) -> Self {
        Self::about_file(Severity::Error, path, reason)
    }

    pub(super) fn about_file(severity: Severity, path: &Path, reason: Reason) -> Self {
        Self(Box::new(Details {
            severity,
            message: reason.message(),
            help: reason.help(),
            reason,
            file: printable_path(path),
            excerpt: None,
            repeats: 0,
        }))
    }

    pub(super) fn count_repeat(&mut self) {
        self.0.repeats += 1;
    }

    /// What kind of thing is wrong.
    pub fn code(&self) -> Code {
        self.0.reason.code()
    }

    /// The diagnostic's code, and the values in its message.
    pub fn reason(&self) -> &Reason {
        &self.0.reason
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> &str {
        &self.0.help
    }

    /// Where it starts, unless it is about the file as a whole.
    pub fn position(&self) -> Option<Position> {
        Some(self.span()?.start)
    }

    /// The text that it is about, from the first character to just past the last.
    pub fn span(&self) -> Option<Range<Position>> {
        Some(self.0.excerpt.as_ref()?.span.clone())
    }

    /// The diagnostic as it displays, in a terminal's colours.
    pub fn to_colored_string(&self) -> String {
        self.render(Renderer::styled())
    }

    /// The diagnostic in a format, without a line end or colours.
    pub fn to_format(&self, format: MessageFormat) -> String {
        if format == MessageFormat::Human {
            return self.to_string();
        }
        format.lay_out(&Line {
            severity: self.0.severity,
            file: Some(&self.0.file),
            position: self.position(),
            reason: &self.0.reason,
            repeats: self.0.repeats,
        })
    }

    fn render(&self, renderer: Renderer) -> String {
        let details = &*self.0;
        let level = match details.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&details.message));
        if let Some(excerpt) = &details.excerpt {
            let snippet = Snippet::source(&excerpt.line)
                .line_start(excerpt.span.start.line as usize)
                .annotation(AnnotationKind::Primary.span(excerpt.mark.clone()));
            group = group.element(snippet);
        }
        group = group.element(Level::HELP.message(&details.help));
        if details.repeats > 0 {
            let note = format!("{} more like this are not shown", details.repeats);
            group = group.element(Level::NOTE.message(note));
        }
        let drawn = renderer.term_width(usize::from(u16::MAX)).render(&[group]);
        // Put the origin under the title, which is the first line.
        drawn.replacen('\n', &format!("\n{}\n", self.origin()), 1)
    }

    /// The `--> FILE:LINE:COLUMN` line. The renderer could draw this line, but it would
    /// count the column within the excerpt, which is wrong if the start of a long line
    /// has been cut off.
    fn origin(&self) -> String {
        let file = &self.0.file;
        let Some(position) = self.position() else {
            return format!(" --> {file}");
        };
        let margin = " ".repeat(position.line.to_string().len());
        format!("{margin}--> {file}:{position}")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(Renderer::plain()))
    }
}
