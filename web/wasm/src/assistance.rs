//! What the editor asks about a text: its colours, a meaning, and completions.

use std::ops::Range;

use serde_json::{Value, json};
use shogimodan::analysis::{Analysis, Point, Subject};

use crate::describe;

pub fn tokens(analysis: &Analysis, within: Range<Point>) -> Value {
    let tokens = analysis.tokens(within.start.line..within.end.line + 1);
    // A wrapped line may be far longer than the view, so leave out the tokens that are
    // not in view.
    let in_view = tokens
        .iter()
        .filter(|token| within.start < token.range.end && token.range.start < within.end);
    in_view
        .map(|token| json!({ "range": range(&token.range), "kind": format!("{:?}", token.kind) }))
        .collect()
}

pub fn hover(analysis: &Analysis, at: Point) -> Value {
    let hover = analysis.hover(at);
    json!(hover.map(|it| json!({ "range": range(&it.range), "subject": subject(&it.subject) })))
}

pub fn completions(analysis: &Analysis, at: Point) -> Value {
    let completions = analysis.completions(at).into_iter().map(|completion| {
        json!({
            "range": range(&completion.edit.range),
            "text": completion.edit.text,
            "subject": completion.subject.as_ref().map(subject),
        })
    });
    completions.collect()
}

fn subject(subject: &Subject) -> Value {
    let mut described = json!({ "title": subject.title(), "description": subject.description() });
    match subject {
        Subject::Instruction(instruction) => {
            described["instruction"] = json!({
                "mnemonic": instruction.mnemonic,
                "operands": instruction.operands,
                "move": instruction.piece.map(describe::placed_piece),
            });
        }
        Subject::Symbol(symbol) => described["line"] = json!(symbol.range.start.line + 1),
        _ => {}
    }
    described
}

fn range(range: &Range<Point>) -> Value {
    json!([range.start, range.end].map(|point| [point.line, point.column]))
}
