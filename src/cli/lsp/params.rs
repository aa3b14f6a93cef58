//! Reads the parameters of a message, and names any that is missing or wrong.

use std::ops::Range;

use lsp_server::ErrorCode;
use serde_json::Value;
use shogimodan::analysis::Point;

use super::Refusal;

/// A parameter is named by a JSON pointer, such as `/position/line`.
#[derive(Clone, Copy)]
pub(super) struct Params<'a>(pub &'a Value);

impl<'a> Params<'a> {
    pub fn text(self, pointer: &str) -> Result<&'a str, Refusal> {
        let text = self.0.pointer(pointer).and_then(Value::as_str);
        text.ok_or_else(|| wrong(pointer, "a string"))
    }

    pub fn is_true(self, pointer: &str) -> bool {
        self.0.pointer(pointer) == Some(&Value::Bool(true))
    }

    pub fn uri(self) -> Result<&'a str, Refusal> {
        self.text("/textDocument/uri")
    }

    pub fn version(self) -> Option<i64> {
        self.0["textDocument"]["version"].as_i64()
    }

    pub fn position(self) -> Result<Point, Refusal> {
        self.point("/position")
    }

    /// The lines that the parameter `range` touches.
    pub fn lines(self) -> Result<Range<u32>, Refusal> {
        let (start, end) = (self.point("/range/start")?, self.point("/range/end")?);
        Ok(start.line..end.line.saturating_add(u32::from(end.column > 0)))
    }

    /// The document's new text, from a `didChange`. The server asks for the whole text
    /// with each change, so that its copy can never drift from the editor's.
    pub fn changed_text(self) -> Result<&'a str, Refusal> {
        let changes = self.0["contentChanges"].as_array();
        let last = changes.and_then(|changes| changes.last());
        let whole = last.filter(|change| change["range"].is_null());
        let text = whole.and_then(|change| change["text"].as_str());
        text.ok_or_else(|| wrong("/contentChanges", "a list that ends with the whole text"))
    }

    fn point(self, pointer: &str) -> Result<Point, Refusal> {
        let number = |field: &str| -> Result<u32, Refusal> {
            let pointer = format!("{pointer}/{field}");
            let number = self.0.pointer(&pointer).and_then(Value::as_u64);
            let number = number.ok_or_else(|| wrong(&pointer, "a whole number, from 0"))?;
            Ok(u32::try_from(number).unwrap_or(u32::MAX))
        };
        Ok(Point {
            line: number("line")?,
            column: number("character")?,
        })
    }
}

fn wrong(pointer: &str, wanted: &str) -> Refusal {
    let name = pointer.replace('/', ".");
    let message = format!("params{name} must be {wanted}");
    Refusal(ErrorCode::InvalidParams, message)
}
