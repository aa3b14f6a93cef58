//! Carries messages to and from the editor. Each is JSON after a header:
//!
//! ```text
//! Content-Length: 33
//!
//! {"jsonrpc":"2.0","method":"exit"}
//! ```
//!
//! `lsp_server::Connection` would do this, but it ends at the first malformed message,
//! and trusts any length. This reader reports such a message, and finds the next one.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use anyhow::{Context, Result};
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use shogimodan::{Error, MAX_SOURCE_BYTES};

use super::Refusal;
use crate::cli::stdio::{self, Stdio};

/// The largest source fits, even if JSON spells each of its bytes with six, as in `\u0000`.
const LONGEST_MESSAGE: u64 = 7 * MAX_SOURCE_BYTES as u64;

pub(super) enum Incoming {
    Valid(Message),
    /// A message that cannot be understood. `id` is its id, or null if that cannot be
    /// read.
    Malformed {
        id: Value,
        refusal: Refusal,
    },
    Failed(io::Error),
}

/// Reads standard input on a thread of its own, so that the server can tell whether a
/// message is waiting. The channel closes when the input ends.
pub(super) fn listen() -> Result<Receiver<Incoming>> {
    let (sender, receiver) = mpsc::channel();
    let reader = move || {
        let mut input = BufReader::with_capacity(1 << 16, Stdio(io::stdin()));
        while let Some(incoming) = read(&mut input).transpose() {
            let has_failed = incoming.is_err();
            let sent = sender.send(incoming.unwrap_or_else(Incoming::Failed));
            if has_failed || sent.is_err() {
                break;
            }
        }
    };
    let thread = thread::Builder::new().spawn(reader);
    thread.context("cannot start the thread that listens to the editor")?;
    Ok(receiver)
}

/// Reads one message, or returns `None` at the end of the input.
fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        if line.trim_ascii().is_empty() {
            break;
        }
        length = length_in(&line).or(length);
    }
    let Some(length) = length else {
        let message = "a message needs a header that gives its Content-Length in bytes";
        return Ok(Some(malformed(Value::Null, ErrorCode::ParseError, message)));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(parse(&body)))
}

/// The Content-Length in a line of a header. If the previous message stated too short a
/// length, the rest of its body stands in front of this header. So the field is looked
/// for anywhere in the line.
fn length_in(line: &[u8]) -> Option<u64> {
    let line = String::from_utf8_lossy(line).to_ascii_lowercase();
    let length = line.rsplit_once("content-length:")?.1.trim().parse().ok()?;
    (length <= LONGEST_MESSAGE).then_some(length)
}

fn parse(body: &[u8]) -> Incoming {
    // Neovim sends a buffer's bytes as they are, even if some are not UTF-8.
    let json: Value = match serde_json::from_str(&String::from_utf8_lossy(body)) {
        Ok(json) => json,
        Err(error) => {
            let message = format!("this message is not JSON: {error}");
            return malformed(Value::Null, ErrorCode::ParseError, &message);
        }
    };
    let id = json["id"].clone();
    match serde_json::from_value(json) {
        // A request with an invalid id, such as 1.5, is parsed as a notification. Refuse
        // it, or the editor would wait for a response for ever.
        Ok(Message::Notification(_)) if !id.is_null() => {}
        Ok(message) => return Incoming::Valid(message),
        Err(_) => {}
    }
    let message = "a message is an object with a string as its `method`, \
                   and a request's `id` is a string or a 32-bit integer";
    malformed(id, ErrorCode::InvalidRequest, message)
}

fn malformed(id: Value, code: ErrorCode, message: &str) -> Incoming {
    let refusal = Refusal(code, message.into());
    Incoming::Malformed { id, refusal }
}

pub(super) fn send(message: impl Into<Message>) -> Result<()> {
    let mut output = BufWriter::new(Stdio(io::stdout()));
    let written = message.into().write(&mut output);
    let flushed = written.and_then(|()| output.flush());
    Ok(flushed.map_err(Error::Output)?)
}

/// Answers a malformed message. The JSON is written by hand, because the id may be null
/// or invalid, and a `Message` cannot hold such an id.
pub(super) fn refuse(id: &Value, Refusal(code, message): Refusal) -> Result<()> {
    let error = json!({ "code": code as i32, "message": message });
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    stdio::print(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
}
