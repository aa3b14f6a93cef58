//! Collects the diagnostics of one source, and caps repeats.

use std::collections::HashMap;
use std::ops::Range;
use std::panic::Location;

use super::{Diagnostic, Severity, Source};
use crate::error::Error;

const MOST_OF_ONE_KIND: usize = 5;

pub(crate) struct Report<'a> {
    source: &'a Source,
    diagnostics: Vec<Diagnostic>,
    /// Diagnostics are of one kind when the same line of our code reports them.
    shown: HashMap<&'static Location<'static>, Vec<usize>>,
}

impl<'a> Report<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            diagnostics: Vec::new(),
            shown: HashMap::new(),
        }
    }

    #[track_caller]
    pub fn error(
        &mut self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add(Severity::Error, span, || (message.into(), help.into()));
    }

    #[track_caller]
    pub fn warning(
        &mut self,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add(Severity::Warning, span, || (message.into(), help.into()));
    }

    /// `describe` gives the message and the help. It is called only for a diagnostic that will be shown.
    #[track_caller]
    pub fn add(
        &mut self,
        severity: Severity,
        span: Range<usize>,
        describe: impl FnOnce() -> (String, String),
    ) {
        let shown = self.shown.entry(Location::caller()).or_default();
        if let Some(&last) = shown.get(MOST_OF_ONE_KIND - 1) {
            return self.diagnostics[last].count_repeat();
        }
        shown.push(self.diagnostics.len());
        let (message, help) = describe();
        self.diagnostics
            .push(Diagnostic::at(severity, self.source, span, message, help));
    }

    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    /// The warnings in source order, unless there was an error.
    pub fn finish(mut self) -> Result<Vec<Diagnostic>, Error> {
        self.diagnostics.sort_by_key(Diagnostic::position);
        if self
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity() == Severity::Error)
        {
            return Err(Error::Rejected(self.diagnostics));
        }
        Ok(self.diagnostics)
    }
}
