//! Collects the diagnostics of one source. Only the first few with each code are kept,
//! and the rest are counted.

use std::collections::HashMap;
use std::ops::Range;

use super::{Diagnostic, Severity, Source};
use crate::reason::{Code, Reason};

const MOST_OF_ONE_CODE: usize = 5;
/// In a terminal, many diagnostics of one code would push the others out of sight. An
/// editor shows each at its own place, so it can be given more.
const MOST_OF_ONE_CODE_IN_EDITOR: usize = 100;

/// The diagnostics of a source that has at least one error.
#[derive(Debug)]
pub(crate) struct Rejection(pub Vec<Diagnostic>);

pub(crate) struct Report<'a> {
    source: &'a Source,
    diagnostics: Vec<Diagnostic>,
    /// For each code, where its diagnostics are in `diagnostics`.
    shown: HashMap<Code, Vec<usize>>,
}

impl<'a> Report<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            diagnostics: Vec::new(),
            shown: HashMap::new(),
        }
    }

    pub fn error(&mut self, span: Range<usize>, reason: Reason) {
        self.add(Severity::Error, reason.code(), span, || reason);
    }

    pub fn warning(&mut self, span: Range<usize>, reason: Reason) {
        self.add(Severity::Warning, reason.code(), span, || reason);
    }

    /// Adds a diagnostic whose values are costly to work out. `describe` must return a
    /// reason with this code. It is not called for a diagnostic that is only counted.
    pub fn add(
        &mut self,
        severity: Severity,
        code: Code,
        span: Range<usize>,
        describe: impl FnOnce() -> Reason,
    ) {
        let most = match self.source.is_in_editor {
            true => MOST_OF_ONE_CODE_IN_EDITOR,
            false => MOST_OF_ONE_CODE,
        };
        let shown = self.shown.entry(code).or_default();
        if shown.len() == most {
            // The last diagnostic that is shown says how many more there were.
            self.diagnostics[shown[most - 1]].count_repeat();
            return;
        }
        shown.push(self.diagnostics.len());
        let diagnostic = Diagnostic::at(severity, self.source, span, describe());
        self.diagnostics.push(diagnostic);
    }

    /// Whether the next diagnostic with this code is among the first five. Callers offer
    /// a "did you mean" only for those, because each suggestion takes a search of all the
    /// names.
    pub fn has_few(&self, code: Code) -> bool {
        self.shown.get(&code).map_or(0, Vec::len) < MOST_OF_ONE_CODE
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
