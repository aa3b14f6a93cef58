//! An error in a line of mnemonics, on its way to the report.

use crate::reason::{Code, Reason};
use crate::source::{Report, Severity, Source, closest, shortened};

/// An error that does not have its line and column yet.
pub(super) struct Problem<'a> {
    /// The slice of the source that is at fault. The position is found from its address.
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

    /// A problem whose message quotes `text`, and has no other value.
    pub fn about(text: &'a str, code: Code) -> Self {
        debug_assert_eq!(code.value_names(), ["word"]);
        Self::new(text, code.with(&[&shortened(text)]))
    }

    /// A problem with a name that nothing defines. [`Self::report`] adds the name that was
    /// probably meant.
    pub fn unknown_name(name: &'a str, code: Code) -> Self {
        debug_assert_eq!(code.value_names(), ["word", "likely"]);
        Self {
            is_unknown_name: true,
            ..Self::new(name, code.with(&[]))
        }
    }

    /// Adds the error to a report. `names` are the candidates for a misspelt name. They are
    /// searched only for the first few errors, or the time would be quadratic.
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
