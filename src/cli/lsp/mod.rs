//! `lsp`: a language server on standard input and output.
//!
//! The library's `analysis` knows the answers. This file keeps the open documents,
//! `transport` carries the messages, and `answers` writes the protocol's JSON. That is
//! plain `serde_json`, since `lsp-types` would add much to the time of a first build.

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
    /// Some editors add this, and it is the only way there is
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    reading: Reading,
}

/// Why a message is refused.
struct Refusal(ErrorCode, String);

pub(super) fn lsp(arguments: &Lsp) -> Result<()> {
    let mut server = Server {
        options: arguments.reading.options(),
        phase: Phase::Starting,
        documents: HashMap::new(),
    };
    let inbox = transport::listen()?;
    loop {
        // Diagnostics wait until no message does. So of several quick edits, only the
        // last is checked.
        let incoming = match inbox.try_recv() {
            Err(TryRecvError::Empty) => {
                server.publish_diagnostics()?;
                inbox.recv().ok()
            }
            waiting => waiting.ok(),
        };
        match incoming {
            Some(Incoming::Sound(Message::Request(request))) => server.answer(request)?,
            Some(Incoming::Sound(Message::Notification(notice))) if notice.method != "exit" => {
                server.take_notice(notice)?;
            }
            // The server asks nothing, so it has no use for a response.
            Some(Incoming::Sound(Message::Response(_))) => {}
            Some(Incoming::Malformed { id, refusal }) => transport::refuse(&id, refusal)?,
            Some(Incoming::Failed(error)) => bail!("cannot read from the editor: {error}"),
            Some(Incoming::Sound(Message::Notification(_))) | None => break,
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
    /// By URI. The server opens no file, so a URI is only a key, on every system.
    documents: HashMap<String, Document>,
}

struct Document {
    options: LoadOptions,
    analysis: Analysis,
    version: Option<i64>,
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

/// The last part of a URI's path, whose extension may tell the language.
fn file_name(uri: &str) -> &str {
    let path = uri.split(['?', '#']).next().unwrap_or(uri);
    path.rsplit('/').next().unwrap_or(path)
}

impl Server {
    fn answer(&mut self, request: Request) -> Result<()> {
        let result = survive(|| self.result_of(&request.method, Params(&request.params)));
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

    /// A notification has no response, so a faulty one is reported in the editor's log.
    fn take_notice(&mut self, notice: Notification) -> Result<()> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        let params = Params(&notice.params);
        let result = survive(|| match notice.method.as_str() {
            "textDocument/didOpen" => self.open(params),
            "textDocument/didChange" => self.change(params),
            "textDocument/didClose" => self.close(params),
            _ => Ok(None),
        });
        let reply = result.unwrap_or_else(|refusal| Some(complaint(&notice.method, refusal)));
        reply.map_or(Ok(()), transport::send)
    }

    fn open(&mut self, params: Params) -> Result<Option<Notification>, Refusal> {
        let (uri, text) = (params.uri()?, params.text("/textDocument/text")?);
        // ModanShogi is what any file is read as by default. So an editor that names
        // it does not overrule a record's extension or content.
        let named = params.text("/textDocument/languageId").ok();
        let named = named.and_then(Language::named);
        let mut options = self.options.clone();
        options.language = (options.language).or(named.filter(|&it| it != Language::default()));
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

    /// An editor would go on showing the diagnostics of a closed file.
    fn close(&mut self, params: Params) -> Result<Option<Notification>, Refusal> {
        let uri = params.uri()?;
        self.documents.remove(uri);
        Ok(Some(publication(uri, None, Vec::new())))
    }

    fn publish_diagnostics(&mut self) -> Result<()> {
        for (uri, document) in &mut self.documents {
            if self.phase == Phase::Running && !document.has_published {
                document.has_published = true;
                transport::send(
                    match survive(|| Ok(answers::diagnostics(&document.analysis))) {
                        Ok(diagnostics) => publication(uri, document.version, diagnostics),
                        Err(refusal) => complaint(uri, refusal),
                    },
                )?;
            }
        }
        Ok(())
    }
}

fn publication(uri: &str, version: Option<i64>, diagnostics: Vec<Value>) -> Notification {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        params["version"] = version.into();
    }
    Notification::new("textDocument/publishDiagnostics".into(), params)
}

fn complaint(subject: &str, Refusal(_, message): Refusal) -> Notification {
    const ERROR: u8 = 1;
    let params = json!({ "type": ERROR, "message": format!("{subject}: {message}") });
    Notification::new("window/logMessage".into(), params)
}

/// Turns a bug of ours into an error, so that one odd text does not end the user's session.
fn survive<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message = "this is a bug in shogimodan; please report it, with the text";
        Err(Refusal(ErrorCode::InternalError, message.into()))
    })
}
