//! How run-time errors cross to and from native code, which has no English of its own.
//!
//! Native code fails with a *record*: a code's name and its values, with a tab before each
//! value. The JIT reads that back into a [`Reason`]. An executable has no Rust, so it is
//! built with a *template* for each code, which `runtime-c/main.c` fills in:
//!
//! ```text
//! record      unset-memory⇥7⇥0x02
//! template    unset-memory⇥error: read of unset memory $1 at $2; store to it first
//! ```
//!
//! The values are numbers and the names of labels, so JSON needs none of them escaped.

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

/// What an executable makes its error's line from. `$1` is the first value, and `$$` is `$`.
pub(crate) struct Templates {
    /// The start of the line, whose values are the line and the column.
    pub at_position: String,
    /// The same for an error with no position.
    pub in_file: String,
    /// The rest of it: a line for each code, after the code's name and a tab.
    pub errors: String,
}

impl Templates {
    pub fn new(format: MessageFormat, file: &str) -> Self {
        let file = file.replace('$', "$$");
        let template = |code: Code| {
            let rest = format.rest(Severity::Error, &with_holes(code), 0);
            format!("{code}\t{rest}\n")
        };
        let codes = Code::all().filter(|code| code.topic() == Topic::Running);
        Self {
            at_position: format.place(Some(&file), Some(["$1", "$2"])),
            in_file: format.place(Some(&file), None::<[&str; 2]>),
            errors: codes.map(template).collect(),
        }
    }
}

fn with_holes(code: Code) -> Reason {
    let holes = (1..=code.value_names().len()).map(|number| format!("${number}"));
    let values = holes.collect();
    Reason { code, values }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    /// The literal of each call of `sm_fail` and `report` in the C files of a folder.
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
