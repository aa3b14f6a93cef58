//! How run-time errors cross to and from native code, which has no English of its own.
//!
//! Native code fails with a *record* (no relation to a game record): the name of a [`Code`] and
//! its values, with a tab before each value. The JIT reads that back into a [`Reason`]. An
//! executable has no Rust, so it is built with a *template* for each code, which
//! `runtime-c/main.c` fills in:
//!
//! ```text
//! record      unset-memory⇥7⇥0x02
//! template    unset-memory⇥error: read of unset memory $1 at $2; store to it first
//! ```
//!
//! The values are numbers, names of labels and types, and the C library's descriptions of
//! errors. None has a quote or a backslash, so they go into JSON without escaping.

use std::fmt::Display;

use super::{Code, MessageFormat, Reason, Topic};
use crate::source::Severity;

impl Reason {
    pub(crate) fn to_record(&self) -> String {
        let values = self.values.iter().map(|value| format!("\t{value}"));
        self.code.name().to_owned() + &values.collect::<String>()
    }

    pub(crate) fn from_record(record: &str) -> Self {
        let mut fields = record.split('\t');
        let code = fields.next().and_then(Code::named);
        let values: Vec<&str> = fields.collect();
        let values: Vec<&dyn Display> = values.iter().map(|value| value as _).collect();
        code.expect("a test checks the runtime's codes")
            .with(&values)
    }
}

/// The templates from which an executable makes the line for an error. In a template,
/// `$1` stands for the first value, and `$$` for a `$`.
pub(crate) struct Templates {
    /// The start of the line. `$1` is the line number, and `$2` is the column.
    pub at_position: String,
    /// The start of the line for an error that has no position.
    pub in_file: String,
    /// The rest of the line, for every run-time code. Each entry is the code's name, a
    /// tab, its template and a line end.
    pub errors: String,
}

impl Templates {
    pub fn new(format: MessageFormat, file: &str) -> Self {
        let file = file.replace('$', "$$");
        let template = |code: Code| {
            let body = format.body(Severity::Error, &with_placeholders(code), 0);
            format!("{code}\t{body}\n")
        };
        let codes = Code::all().filter(|code| code.topic() == Topic::Running);
        Self {
            at_position: format.prefix(Some(&file), Some(["$1", "$2"])),
            in_file: format.prefix(Some(&file), None::<[&str; 2]>),
            errors: codes.map(template).collect(),
        }
    }
}

/// A reason whose values are `$1`, `$2` and so on. Its English is the code's template.
fn with_placeholders(code: Code) -> Reason {
    let placeholders = (1..=code.value_names().len()).map(|number| format!("${number}"));
    let values = placeholders.collect();
    Reason { code, values }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    /// The string literal in each call of `sm_fail` and `report_end` in the C files of a
    /// folder.
    fn records_in(folder: &Path) -> Vec<String> {
        let mut records = Vec::new();
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            if path.is_dir() {
                records.extend(records_in(&path));
                continue;
            }
            let text = fs::read_to_string(path).unwrap();
            let calls = text.split("sm_fail(").skip(1);
            for call in calls.chain(text.split("report_end(").skip(1)) {
                let arguments = call.split(';').next().unwrap();
                let literal = arguments
                    .split('"')
                    .nth(1)
                    .filter(|_| !arguments.contains('{'));
                records.extend(literal.map(|literal| literal.replace(r"\t", "\t")));
            }
        }
        records
    }

    #[test]
    fn each_record_of_the_runtime_has_a_run_time_code_and_its_values() {
        let records = records_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-c"));
        assert!(records.contains(&"empty-stack".to_owned()));
        for record in records {
            let reason = Reason::from_record(&record);
            assert_eq!(reason.code().topic(), Topic::Running, "{record}");
            assert_eq!(reason.to_record(), record);
        }
    }
}
