//! What is wrong with a line of mnemonics.

/// An error, before it has a position.
pub(super) struct Problem<'a> {
    /// The part of the source that is at fault.
    pub text: &'a str,
    pub message: String,
    pub help: String,
}

impl<'a> Problem<'a> {
    pub fn new(text: &'a str, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            text,
            message: message.into(),
            help: help.into(),
        }
    }
}
