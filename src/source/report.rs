//! Collects the diagnostics of one source, and shows only the first few of a kind.

use std::collections::HashMap;
use std::ops::Range;

use super::{Diagnostic, Severity, Source};

const MOST_OF_ONE_KIND: usize = 5;

/// What sort of thing a diagnostic is about, such as `Kind("unmatched-bracket")`.
/// Code tells diagnostics apart by this, and never by their wording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kind(pub &'static str);

/// The diagnostics of a source that has at least one error.
#[derive(Debug)]
pub(crate) struct Rejection(pub Vec<Diagnostic>);

pub(crate) struct Report<'a> {
    source: &'a Source,
    diagnostics: Vec<Diagnostic>,
    /// For each kind, where its diagnostics are in `diagnostics`.
    shown: HashMap<Kind, Vec<usize>>,
}

impl<'a> Report<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            diagnostics: Vec::new(),
            shown: HashMap::new(),
        }
    }

    pub fn error(
        &mut self,
        kind: Kind,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add(Severity::Error, kind, span, || {
            (message.into(), help.into())
        });
    }

    pub fn warning(
        &mut self,
        kind: Kind,
        span: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.add(Severity::Warning, kind, span, || {
            (message.into(), help.into())
        });
    }

    /// Adds a diagnostic whose wording takes time to find. `describe` gives the
    /// message and the help, and is called only if they will be shown.
    pub fn add(
        &mut self,
        severity: Severity,
        kind: Kind,
        span: Range<usize>,
        describe: impl FnOnce() -> (String, String),
    ) {
        let shown = self.shown.entry(kind).or_default();
        if let Some(&last) = shown.get(MOST_OF_ONE_KIND - 1) {
            self.diagnostics[last].count_repeat();
            return;
        }
        shown.push(self.diagnostics.len());
        let (message, help) = describe();
        let diagnostic = Diagnostic::at(severity, kind, self.source, span, message, help);
        self.diagnostics.push(diagnostic);
    }

    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }

    /// The warnings in source order, unless there was an error.
    pub fn finish(mut self) -> Result<Vec<Diagnostic>, Rejection> {
        self.diagnostics.sort_by_key(Diagnostic::position);
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity() == Severity::Error;
        if self.diagnostics.iter().any(is_error) {
            return Err(Rejection(self.diagnostics));
        }
        Ok(self.diagnostics)
    }
}
