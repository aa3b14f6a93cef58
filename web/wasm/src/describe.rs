//! The library's values as JSON, in the shapes of `web/src/protocol.ts`.

use serde_json::{Value, json};
use shogimodan::games::{Foul, Game, Player};
use shogimodan::watch::Step;
use shogimodan::{Diagnostic, Error, Position, Severity};

fn position(position: Position) -> Value {
    json!({ "line": position.line, "column": position.column })
}

pub fn square((file, rank): (u8, u8)) -> Value {
    json!({ "file": file, "rank": rank })
}

pub fn diagnostics(diagnostics: &[Diagnostic]) -> Value {
    diagnostics.iter().map(diagnostic).collect()
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let is_error = diagnostic.severity() == Severity::Error;
    json!({
        "severity": if is_error { "error" } else { "warning" },
        "message": diagnostic.message(),
        "help": diagnostic.help(),
        "start": diagnostic.span().map(|span| position(span.start)),
        "end": diagnostic.span().map(|span| position(span.end)),
    })
}

/// Any error, as a list of diagnostics.
pub fn refusal(error: &(dyn std::error::Error + 'static)) -> Value {
    if let Some(Error::Rejected(found)) = error.downcast_ref() {
        return diagnostics(found);
    }
    let message = error.to_string();
    json!([{ "severity": "error", "message": message, "help": "", "start": null, "end": null }])
}

/// How a run ended. An error that is not the program's own doing stays an error.
pub fn ending(result: Result<u8, Error>) -> Result<Value, Error> {
    Ok(match result {
        Ok(status) => json!({ "kind": "exit", "status": status }),
        Err(Error::Fault(fault)) => json!({
            "kind": if fault.is_out_of_memory() { "memoryLimit" } else { "fault" },
            "message": fault.message,
            "position": fault.position.map(position),
        }),
        // The log fails to be written only when it is full.
        Err(Error::OutputLimit(_) | Error::Output(_)) => json!({ "kind": "outputLimit" }),
        Err(error) => return Err(error),
    })
}

pub fn step(step: &Step) -> Value {
    let state = &step.state;
    let last_move = state
        .last_move
        .map(|played| json!({ "file": played.file, "rank": played.rank, "piece": played.piece }));
    json!({
        "position": step.position.map(position),
        "instruction": step.instruction,
        "effect": step.effect,
        "printed": step.printed,
        "logged": step.logged,
        "move": last_move,
        "state": {
            "registers": state.registers,
            "aliases": state.aliases,
            "calls": state.calls,
            "stack": state.stack,
            "hasDeeperStack": state.has_deeper_stack,
            "cells": state.cells,
            "pointer": state.pointer,
        },
    })
}

pub fn game(game: &Game, foul: Option<&Foul>) -> Value {
    let mut boards = game.boards().map(|board| board.sfen());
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
            "rule": format!("{:?}", foul.violation),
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
