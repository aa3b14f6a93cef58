//! What is wrong with a line of mnemonics.

use crate::reason::{Code, Reason};
use crate::source::{Report, Severity, Source, closest, shortened};

/// An error, before it has a position.
pub(super) struct Problem<'a> {
    /// The part of the source that is at fault.
    text: &'a str,
    reason: Reason,
    /// Whether `text` is a name that nothing defines, and so may be a misspelling.
    is_unknown_name: bool,
}

impl<'a> Problem<'a> {
    pub fn new(text: &'a str, reason: Reason) -> Self {
        Self {
            text,
            reason,
            is_unknown_name: false,
        }
    }

    /// A problem whose one value is `text`.
    pub fn about(text: &'a str, code: Code) -> Self {
        debug_assert_eq!(code.value_names(), ["word"]);
        Self::new(text, code.with(&[&shortened(text)]))
    }

    /// A problem whose values are the name and, later, the name that was likely meant.
    pub fn unknown_name(name: &'a str, code: Code) -> Self {
        debug_assert_eq!(code.value_names(), ["word", "likely"]);
        Self {
            is_unknown_name: true,
            ..Self::new(name, code.with(&[]))
        }
    }

    /// `names` are those that the source defines. They are searched only for the
    /// first few errors, or the time would be quadratic.
    pub fn report(self, source: &Source, names: impl Iterator<Item = &'a str>, to: &mut Report) {
        let span = source.span_of(self.text);
        if !self.is_unknown_name {
            return to.error(span, self.reason);
        }
        let code = self.reason.code();
        let likely = to.has_few(code).then(|| closest(self.text, names));
        to.add(Severity::Error, code, span, || {
            let likely = likely.flatten().unwrap_or_default();
            code.with(&[&shortened(self.text), &shortened(likely)])
        });
    }
}
