//! `lsp`: a language server on standard input and output.
//!
//! The answers come from the library's `analysis`. This file keeps the open documents,
//! `transport` reads and writes messages, `params` reads their parameters, and `answers`
//! writes the protocol's JSON. The JSON is built with plain `serde_json`, since the crate
//! `lsp-types` would add much to the time of a first build.

mod answers;
mod params;
mod transport;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::TryRecvError;

use anyhow::{Result, bail, ensure};
use clap::Args;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use shogimodan::analysis::Analysis;
use shogimodan::{Language, LoadOptions};

use self::params::Params;
use self::transport::Incoming;
use super::reading::Reading;

#[derive(Args)]
pub(super) struct Lsp {
    /// Has no effect. Some editors pass it, and standard I/O is the only transport
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    reading: Reading,
}

/// Why a message is refused: the protocol's error code, and a sentence for the user.
struct Refusal(ErrorCode, String);

pub(super) fn lsp(arguments: &Lsp) -> Result<()> {
    let mut server = Server {
        options: arguments.reading.options(),
        phase: Phase::Starting,
        documents: HashMap::new(),
    };
    let inbox = transport::listen()?;
    loop {
        // Work out diagnostics only when no message is waiting. When several edits come
        // in quick succession, only the last is then checked.
        let incoming = match inbox.try_recv() {
            Err(TryRecvError::Empty) => {
                server.publish_diagnostics()?;
                inbox.recv().ok()
            }
            waiting => waiting.ok(),
        };
        match incoming {
            Some(Incoming::Valid(Message::Request(request))) => server.answer(request)?,
            Some(Incoming::Valid(Message::Notification(notification)))
                if notification.method != "exit" =>
            {
                server.handle_notification(notification)?;
            }
            // The server asks nothing, so it has no use for a response.
            Some(Incoming::Valid(Message::Response(_))) => {}
            Some(Incoming::Malformed { id, refusal }) => transport::refuse(&id, refusal)?,
            Some(Incoming::Failed(error)) => bail!("cannot read from the editor: {error}"),
            // The editor has sent `exit`, or closed our input.
            Some(Incoming::Valid(Message::Notification(_))) | None => break,
        }
    }
    ensure!(
        server.phase == Phase::ShutDown,
        "the editor left without asking for a shutdown; \
         `shogimodan lsp` is for an editor to start, as docs/editors.md shows"
    );
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    options: LoadOptions,
    phase: Phase,
    /// The open documents, by URI. The server reads no file itself, so it never has to
    /// turn a URI into a path.
    documents: HashMap<String, Document>,
}

struct Document {
    options: LoadOptions,
    analysis: Analysis,
    version: Option<i64>,
    /// Whether the editor has been sent the diagnostics of this version.
    has_published: bool,
}

impl Document {
    fn new(uri: &str, text: &str, version: Option<i64>, options: LoadOptions) -> Self {
        Self {
            analysis: Analysis::new(file_name(uri), text, &options),
            options,
            version,
            has_published: false,
        }
    }
}

/// The file name in a URI, whose extension may tell the language.
fn file_name(uri: &str) -> &str {
    let path = uri.split(['?', '#']).next().unwrap_or(uri);
    path.rsplit('/').next().unwrap_or(path)
}

impl Server {
    fn answer(&mut self, request: Request) -> Result<()> {
        let result = catch_panic(|| self.result_of(&request.method, Params(&request.params)));
        transport::send(match result {
            Ok(value) => Response {
                id: request.id,
                response_result: Ok(value),
            },
            Err(Refusal(code, message)) => Response::new_err(request.id, code as i32, message),
        })
    }

    fn result_of(&mut self, method: &str, params: Params) -> Result<Value, Refusal> {
        let refuse = |code, message: &str| Err(Refusal(code, message.into()));
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                Ok(answers::capabilities())
            }
            (Phase::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "send `initialize` first")
            }
            (Phase::Running, "initialize") => {
                refuse(ErrorCode::InvalidRequest, "the server has started already")
            }
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, _) => {
                let answer = answers::for_method(method)?;
                answer(&self.document(params)?.analysis, params)
            }
            (Phase::ShutDown, _) => refuse(
                ErrorCode::InvalidRequest,
                "the server has shut down; send `exit`",
            ),
        }
    }

    fn document(&self, params: Params) -> Result<&Document, Refusal> {
        let uri = params.uri()?;
        self.documents.get(uri).ok_or_else(|| {
            let message = format!("{uri} is not open; send `textDocument/didOpen` first");
            Refusal(ErrorCode::InvalidParams, message)
        })
    }

    /// The protocol has no response to a notification, so an error goes to the editor's
    /// log.
    fn handle_notification(&mut self, notification: Notification) -> Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        let params = Params(&notification.params);
        let result = catch_panic(|| match notification.method.as_str() {
            "textDocument/didOpen" => self.open(params),
            "textDocument/didChange" => self.change(params),
            "textDocument/didClose" => self.close(params),
            _ => Ok(None),
        });
        let reply = result.unwrap_or_else(|refusal| Some(log_error(&notification.method, refusal)));
        reply.map_or(Ok(()), transport::send)
    }

    fn open(&mut self, params: Params) -> Result<Option<Notification>, Refusal> {
        let (uri, text) = (params.uri()?, params.text("/textDocument/text")?);
        // Ignore a `languageId` that names ModanShogi. That is the default anyway, and naming
        // it would stop a game record from being known by its extension or its content.
        let named = params.text("/textDocument/languageId").ok();
        let named = named.and_then(Language::named);
        let named = named.filter(|&language| language != Language::default());
        let mut options = self.options.clone();
        options.language = options.language.or(named);
        let document = Document::new(uri, text, params.version(), options);
        self.documents.insert(uri.into(), document);
        Ok(None)
    }

    fn change(&mut self, params: Params) -> Result<Option<Notification>, Refusal> {
        let options = self.document(params)?.options.clone();
        let (uri, text) = (params.uri()?, params.changed_text()?);
        let document = Document::new(uri, text, params.version(), options);
        self.documents.insert(uri.into(), document);
        Ok(None)
    }

    /// Forgets a document, and clears its diagnostics, which an editor would otherwise go
    /// on showing.
    fn close(&mut self, params: Params) -> Result<Option<Notification>, Refusal> {
        let uri = params.uri()?;
        self.documents.remove(uri);
        Ok(Some(diagnostics_notification(uri, None, Vec::new())))
    }

    fn publish_diagnostics(&mut self) -> Result<()> {
        for (uri, document) in &mut self.documents {
            if self.phase == Phase::Running && !document.has_published {
                document.has_published = true;
                let result = catch_panic(|| Ok(answers::diagnostics(&document.analysis)));
                transport::send(match result {
                    Ok(diagnostics) => diagnostics_notification(uri, document.version, diagnostics),
                    Err(refusal) => log_error(uri, refusal),
                })?;
            }
        }
        Ok(())
    }
}

fn diagnostics_notification(
    uri: &str,
    version: Option<i64>,
    diagnostics: Vec<Value>,
) -> Notification {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        params["version"] = version.into();
    }
    Notification::new("textDocument/publishDiagnostics".into(), params)
}

fn log_error(subject: &str, Refusal(_, message): Refusal) -> Notification {
    const ERROR: u8 = 1;
    let params = json!({ "type": ERROR, "message": format!("{subject}: {message}") });
    Notification::new("window/logMessage".into(), params)
}

/// Turns a panic into an error, so that a bug with one text does not end the server.
fn catch_panic<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message = "this is a bug in shogimodan; please report it, with the text";
        Err(Refusal(ErrorCode::InternalError, message.into()))
    })
}
