//! The library's values as JSON, in the shapes of `web/src/protocol.ts`.

use std::fmt::Display;

use serde_json::{Value, json};
use shogimodan::games::{Board, ComposeError, Foul, Game, Player};
use shogimodan::watch::{Effect, PlacedPiece, Step};
use shogimodan::{Code, Diagnostic, Error, Position, Reason, Severity, Topic};

pub fn position(position: Position) -> Value {
    json!({ "line": position.line, "column": position.column })
}

pub fn square((file, rank): (u8, u8)) -> Value {
    json!({ "file": file, "rank": rank })
}

pub fn diagnostics(diagnostics: &[Diagnostic]) -> Value {
    diagnostics.iter().map(diagnostic).collect()
}

fn reason(reason: &Reason) -> Value {
    json!({
        "code": reason.code().name(),
        "values": reason.values().collect::<Value>(),
        "message": reason.message(),
        "help": reason.help(),
    })
}

/// A sample reason for each code that the library can give, with each value's name as its
/// value. The tests use these to check that the page has words for every code.
pub fn every_reason() -> Value {
    let sample = |code: Code| {
        let names = code.value_names().iter().map(|name| name as &dyn Display);
        reason(&code.with(&names.collect::<Vec<_>>()))
    };
    let codes = Code::all().filter(|code| code.topic() != Topic::Command);
    codes.map(sample).collect()
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let is_error = diagnostic.severity() == Severity::Error;
    let mut described = reason(diagnostic.reason());
    described["severity"] = json!(if is_error { "error" } else { "warning" });
    described["start"] = json!(diagnostic.span().map(|span| position(span.start)));
    described["end"] = json!(diagnostic.span().map(|span| position(span.end)));
    described
}

/// Any error, as a list of diagnostics.
pub fn refusal(error: &(dyn std::error::Error + 'static)) -> Value {
    let why = match (error.downcast_ref(), error.downcast_ref::<ComposeError>()) {
        (Some(Error::Rejected(found)), _) => return diagnostics(found),
        (Some(error), _) => error.reason(),
        (_, Some(error)) => error.reason(),
        _ => Code::Unsupported.with(&[&error]),
    };
    let mut described = reason(&why);
    described["severity"] = json!("error");
    described["start"] = Value::Null;
    described["end"] = Value::Null;
    json!([described])
}

/// How a run ended: with an exit status, at a fault or at a limit. Any other error is
/// passed on.
pub fn ending(result: Result<u8, Error>) -> Result<Value, Error> {
    Ok(match result {
        Ok(status) => json!({ "kind": "exit", "status": status }),
        Err(Error::Fault(fault)) => {
            let is_limit = fault.is_out_of_memory();
            let mut described = reason(fault.reason());
            described["kind"] = json!(if is_limit { "memoryLimit" } else { "fault" });
            described["position"] = json!(fault.position.map(position));
            described
        }
        // `Error::Output` means that the log's `Outbox` is full, as nothing else can fail
        // to be written.
        Err(Error::OutputLimit(_) | Error::Output(_)) => json!({ "kind": "outputLimit" }),
        Err(error) => return Err(error),
    })
}

pub fn placed_piece(PlacedPiece { file, rank, piece }: PlacedPiece) -> Value {
    json!({ "file": file, "rank": rank, "piece": piece })
}

fn effect(effect: &Effect) -> Value {
    match effect {
        Effect::Assigned { name, value, .. } | Effect::Popped { name, value, .. } => {
            json!({ "kind": "assigned", "name": name, "value": value })
        }
        Effect::Stored {
            name, index, value, ..
        } => {
            json!({ "kind": "assigned", "name": format!("{name}[{index}]"), "value": value })
        }
        Effect::Brainfuck { pointer, value, .. } => {
            json!({ "kind": "assigned", "name": format!("[{pointer}]"), "value": value.to_string() })
        }
        Effect::Pushed { value, .. } => json!({ "kind": "pushed", "value": value }),
        Effect::Jumped { label, .. } => json!({ "kind": "jumped", "label": label }),
        Effect::NotTaken => json!({ "kind": "notTaken" }),
        _ => Value::Null,
    }
}

pub fn step(step: &Step) -> Value {
    let state = &step.state;
    let arrays = state.arrays.iter().map(
        |array| json!({ "register": array.register, "cells": array.cells, "length": array.length }),
    );
    json!({
        "instruction": step.instruction,
        "effect": effect(&step.change),
        "printed": step.printed,
        "logged": step.logged,
        "move": state.last_move.map(placed_piece),
        "state": {
            "registers": state.registers,
            "aliases": state.aliases,
            "arrays": arrays.collect::<Value>(),
            "calls": state.calls,
            "stack": state.stack,
            "hasDeeperStack": state.has_deeper_stack,
            "cells": state.cells,
            "pointer": state.pointer,
        },
    })
}

fn board(board: &Board) -> Value {
    json!({ "sfen": board.sfen(), "isCheck": board.is_check(), "isMate": board.is_mate() })
}

pub fn game(game: &Game, foul: Option<&Foul>) -> Value {
    let mut boards = game.boards().map(|position| board(&position));
    let start = boards.next();
    let moves = game.moves().zip(boards).map(|(played, after)| {
        json!({
            "position": position(played.position),
            "notation": played.notation,
            "from": played.from.map(square),
            "to": square(played.to),
            "after": after,
        })
    });
    let foul = foul.map(|foul| {
        json!({
            "position": position(foul.position),
            "text": foul.text,
            "rule": reason(&foul.violation.code().with(&[])),
        })
    });
    json!({
        "start": start,
        "firstNumber": game.first_move_number(),
        "names": [game.name(Player::Black), game.name(Player::White)],
        "moves": moves.collect::<Value>(),
        "foul": foul,
    })
}
