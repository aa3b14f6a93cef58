//! Lays out an error or a warning as one line, for people or for programs.

use std::fmt::Display;

use clap::ValueEnum;
use serde_json::{Map, Value, json};

use super::Reason;
use crate::source::{Position, Severity};

/// How errors and warnings are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum MessageFormat {
    /// With the source's line, where there is one to show
    #[default]
    Human,
    /// One line, as in `FILE:LINE:COLUMN: error: MESSAGE; HELP`
    Short,
    /// One line of JSON, with a stable code
    Json,
}

/// The contents of one line.
pub(crate) struct Line<'a> {
    pub severity: Severity,
    pub file: Option<&'a str>,
    pub position: Option<Position>,
    pub reason: &'a Reason,
    /// How many later messages with the same code were left out.
    pub repeats: usize,
}

impl MessageFormat {
    /// An error or a warning that has no source to show, without a line end.
    ///
    /// ```
    /// use shogimodan::{Code, MessageFormat, Severity};
    ///
    /// let reason = Code::OutputLimit.with(&[&80]);
    /// assert_eq!(
    ///     MessageFormat::Short.line(Severity::Error, Some("a.bf"), None, &reason),
    ///     "a.bf: error: output limit of 80 bytes reached; raise it with --max-output",
    /// );
    /// ```
    pub fn line(
        self,
        severity: Severity,
        file: Option<&str>,
        position: Option<Position>,
        reason: &Reason,
    ) -> String {
        self.lay_out(&Line {
            severity,
            file,
            position,
            reason,
            repeats: 0,
        })
    }

    pub(crate) fn lay_out(self, line: &Line) -> String {
        let file = match self {
            // A message such as `cannot read a.bf` has its file as a value. JSON repeats
            // that under `file`, but a line for people would only name the file twice.
            Self::Json => line.file.or(line.reason.value("file")),
            Self::Human | Self::Short => line.file,
        };
        let position = line.position.map(|at| [at.line, at.column]);
        self.prefix(file, position) + &self.body(line.severity, line.reason, line.repeats)
    }

    /// The start of a line, which has the file and the position. It is made separately
    /// from the [body](Self::body), because an executable has templates for both, and
    /// joins them at run time.
    pub(super) fn prefix(self, file: Option<&str>, position: Option<[impl Display; 2]>) -> String {
        match (self, file, position) {
            (Self::Json, _, Some([line, column])) => {
                format!(
                    r#"{{"file":{},"line":{line},"column":{column},"#,
                    json!(file)
                )
            }
            (Self::Json, _, None) => {
                format!(r#"{{"file":{},"line":null,"column":null,"#, json!(file))
            }
            (_, Some(file), Some([line, column])) => format!("{file}:{line}:{column}: "),
            (_, Some(file), None) => format!("{file}: "),
            (_, None, _) => String::new(),
        }
    }

    /// The remainder of a line, after its [prefix](Self::prefix).
    pub(super) fn body(self, severity: Severity, reason: &Reason, repeats: usize) -> String {
        let severity = match severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        match self {
            Self::Human => format!("{severity}: {reason}"),
            Self::Short => {
                let line = format!("{severity}: {reason}").replace('\n', " ");
                match repeats {
                    0 => line,
                    _ => format!("{line} ({repeats} more like this are not shown)"),
                }
            }
            Self::Json => {
                let values = reason
                    .values()
                    .map(|(name, value)| (name.into(), value.into()));
                let object = json!({
                    "severity": severity,
                    "code": reason.code().name(),
                    "message": reason.message(),
                    "help": reason.help(),
                    "values": values.collect::<Map<String, Value>>(),
                    "repeats": repeats,
                });
                // Drop the `{`, since the prefix has already opened the object.
                object.to_string().split_off(1)
            }
        }
    }
}
