//! What is wrong with a line of mnemonics.

use crate::source::{Kind, Report, Severity, Source, closest, quoted};

/// An error, before it has a position.
pub(super) struct Problem<'a> {
    /// The part of the source that is at fault.
    text: &'a str,
    message: String,
    help: String,
    /// Whether `text` is a name that nothing defines, and so may be a misspelling.
    is_unknown_name: bool,
}

impl<'a> Problem<'a> {
    pub fn new(text: &'a str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            text,
            message: message.into(),
            help: help.into(),
            is_unknown_name: false,
        }
    }

    /// A problem whose message starts by quoting `text`.
    pub fn about(text: &'a str, predicate: &str, help: impl Into<String>) -> Self {
        Self::new(text, format!("{} {predicate}", quoted(text)), help)
    }

    /// `wanted` says what the name should have been, such as "label".
    pub fn unknown_name(name: &'a str, wanted: &str, help: impl Into<String>) -> Self {
        Self {
            is_unknown_name: true,
            ..Self::new(name, format!("there is no {wanted} {}", quoted(name)), help)
        }
    }

    /// `names` are those that the source defines. They are searched only for the
    /// few errors that are shown, or the time would be quadratic.
    pub fn report(self, source: &Source, names: impl Iterator<Item = &'a str>, to: &mut Report) {
        let span = source.span_of(self.text);
        if !self.is_unknown_name {
            return to.error(Kind("invalid-statement"), span, self.message, self.help);
        }
        to.add(Severity::Error, Kind("unknown-name"), span, || {
            let likely = closest(self.text, names);
            let suggestion = likely.map(|likely| format!("did you mean {}?", quoted(likely)));
            (self.message, suggestion.unwrap_or(self.help))
        });
    }
}
