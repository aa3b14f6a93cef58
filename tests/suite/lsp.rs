//! `shogimodan lsp`, as an editor sees it. `analysis.rs` tests the answers themselves, and
//! `scripts/test-neovim` a real editor.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{CommandExt, Sandbox};

/// A URI as VS Code on Windows writes it. No such file exists.
const MNEMONICS: &str = "file:///c%3A/%E6%A3%8B%20%E8%AD%9C/a.mdasm";
const MOVES: &str = "file:///nowhere/a.modan";

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    _sandbox: Sandbox,
}

impl Editor {
    fn connect(options: &[&str]) -> Self {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command(&["lsp"]);
        command
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        Self {
            replies: BufReader::new(server.stdout.take().unwrap()),
            server,
            _sandbox: sandbox,
        }
    }

    fn start(options: &[&str]) -> Self {
        let mut editor = Self::connect(options);
        editor.request("initialize", json!({ "capabilities": {} }));
        editor.notify("initialized", json!({}));
        editor
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.replies.read_line(&mut header).unwrap(),
                0,
                "the server has ended"
            );
        }
        let length = header.trim().strip_prefix("Content-Length: ").unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        let request = json!({ "jsonrpc": "2.0", "id": method, "method": method, "params": params });
        self.send(&request.to_string());
        let response = self.receive();
        assert_eq!(response["id"], method);
        response
    }

    /// Opens a document, and gives the diagnostics that the server publishes for it.
    fn open(&mut self, uri: &str, language: &str, text: &str) -> Value {
        let document = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let published = self.receive()["params"].take();
        assert_eq!(published["uri"], uri);
        published["diagnostics"].clone()
    }

    fn change(&mut self, uri: &str, version: u32, text: &str) {
        let document = json!({ "uri": uri, "version": version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", params);
    }

    fn ask(&mut self, method: &str, uri: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": uri });
        let mut response = self.request(&format!("textDocument/{method}"), params);
        assert_eq!(response.get("error"), None);
        response["result"].take()
    }

    fn leave(mut self) {
        assert_eq!(
            self.request("shutdown", Value::Null).get("result"),
            Some(&Value::Null)
        );
        self.notify("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

fn at(line: u32, character: u32) -> Value {
    json!({ "position": position(line, character) })
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": position(line, start), "end": position(line, end) })
}

#[test]
fn diagnostics_follow_the_edits() {
    let mut editor = Editor::start(&["--stdio"]);
    assert_eq!(
        editor.open(MNEMONICS, "plaintext", "again:\r\n𠮷: jump agian"),
        json!([{
            "range": range(1, 9, 14),
            "severity": 1,
            "source": "shogimodan",
            "code": "unknown-label",
            "message": "there is no label `agian`\nhelp: did you mean `again`?",
        }])
    );
    // The server may skip any version but the last. The last is an endless loop, which shows
    // that the server does not run the program.
    for version in 2..20 {
        editor.change(MNEMONICS, version, "oops");
    }
    editor.change(MNEMONICS, 20, "again: jump again\nret");
    let mut publications = std::iter::repeat_with(|| editor.receive()["params"].take());
    let last = publications
        .find(|published| published["version"] == 20)
        .unwrap();
    assert_eq!(last["diagnostics"][0]["severity"], 2);
    assert_eq!(last["diagnostics"][0]["range"], range(1, 0, 3));

    editor.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": MNEMONICS } }),
    );
    assert_eq!(
        editor.receive()["params"],
        json!({ "uri": MNEMONICS, "diagnostics": [] })
    );
    editor.leave();
}

#[test]
fn the_language_comes_from_the_editor_or_the_name() {
    let mut editor = Editor::start(&[]);
    for (uri, language, text, complaint) in [
        ("untitled:Untitled-1", "brainfuck", "+[", "unmatched"),
        (
            "git:/a.twn?%7B%22ref%22:%22a.b%22%7D",
            "",
            "PUSH 256",
            "255",
        ),
        ("file:///a.KIF", "modan", "2 ７六歩(77)", "move 1"),
        ("file:///a.bsm", "", "かかも", "dropped"),
    ] {
        let message = editor.open(uri, language, text)[0]["message"].to_string();
        assert!(message.contains(complaint), "{uri}: {message}");
    }
    editor.leave();

    let mut strict = Editor::start(&["--strict"]);
    assert_eq!(
        strict.open("file:///a.bf", "", "+ a")[0]["range"],
        range(0, 2, 3)
    );
    strict.leave();
}

#[test]
fn moves_are_explained_completed_and_formatted() {
    let mut editor = Editor::start(&[]);
    editor.open(MOVES, "modan", "*2 🙂 ▲76銀\n△１二飛 34fu");
    assert_eq!(
        editor.ask("semanticTokens/full", MOVES, json!({}))["data"],
        json!([
            0, 0, 2, 4, 0, 0, 3, 2, 9, 0, 0, 3, 4, 0, 0, 1, 0, 4, 3, 0, 0, 5, 4, 9, 0
        ])
    );
    let second_line = json!({ "range": range(1, 0, 9) });
    assert_eq!(
        editor.ask("semanticTokens/range", MOVES, second_line.clone())["data"],
        json!([1, 0, 4, 3, 0, 0, 5, 4, 9, 0])
    );
    assert_eq!(
        editor.ask("inlayHint", MOVES, second_line),
        json!([{ "position": position(1, 4), "label": "jump_if r1 r2 → *2", "paddingLeft": true }])
    );
    let hover = editor.ask("hover", MOVES, at(0, 7));
    assert_eq!(hover["range"], range(0, 6, 10));
    assert_eq!(
        hover["contents"]["value"],
        "mul r7 r6\n\nMultiplies r7 by r6."
    );
    assert_eq!(editor.ask("hover", MOVES, at(99, 0)), Value::Null);

    let list = editor.ask("completion", MOVES, at(1, 9));
    assert_eq!(list["isIncomplete"], true);
    assert_eq!(list["items"][0]["filterText"], "34fu");
    assert_eq!(
        list["items"][0]["textEdit"],
        json!({ "range": range(1, 5, 9), "newText": "▲３四歩" })
    );
    assert_eq!(
        editor.ask("formatting", MOVES, json!({})),
        json!([{ "range": range(0, 0, 10), "newText": "*2 🙂 ▲７六銀" }])
    );
    editor.leave();
}

#[test]
fn names_are_found_and_renamed() {
    let mut editor = Editor::start(&[]);
    editor.open(MNEMONICS, "mdasm", "top:\n.in: oops\njump top");
    let (defined, used) = (range(0, 0, 3), range(2, 5, 8));
    assert_eq!(
        editor.ask("definition", MNEMONICS, at(2, 6)),
        json!({ "uri": MNEMONICS, "range": defined })
    );
    let mut params = at(0, 0);
    let uses = editor.ask("references", MNEMONICS, params.clone());
    assert_eq!(uses, json!([{ "uri": MNEMONICS, "range": used }]));
    params["context"] = json!({ "includeDeclaration": true });
    assert_eq!(
        editor.ask("references", MNEMONICS, params.clone())[0]["range"],
        defined
    );
    assert_eq!(
        editor.ask("documentHighlight", MNEMONICS, at(0, 0))[1]["range"],
        used
    );

    let outline = editor.ask("documentSymbol", MNEMONICS, json!({}));
    assert_eq!(outline[0]["name"], "top");
    assert_eq!(outline[0]["children"][0]["selectionRange"], range(1, 0, 3));
    assert_eq!(
        editor.ask("completion", MNEMONICS, at(2, 5))["items"][1]["label"],
        ".in"
    );

    assert_eq!(editor.ask("prepareRename", MNEMONICS, at(2, 8)), used);
    params["newName"] = "start".into();
    assert_eq!(
        editor.ask("rename", MNEMONICS, params.clone())["changes"][MNEMONICS],
        json!([{ "range": defined, "newText": "start" }, { "range": used, "newText": "start" }])
    );
    params["newName"] = "r2".into();
    params["textDocument"] = json!({ "uri": MNEMONICS });
    assert_eq!(
        editor.request("textDocument/rename", params)["error"]["code"],
        -32803
    );
    editor.leave();
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_lives_on() {
    let mut editor = Editor::start(&[]);
    editor.open(MOVES, "modan", "▲７六銀");
    let expect = |editor: &mut Editor, id: Value, code: i32| {
        let reply = editor.receive();
        assert_eq!(
            (reply.get("id"), &reply["error"]["code"]),
            (Some(&id), &json!(code))
        );
        assert_eq!(
            editor.ask("hover", MOVES, at(0, 0))["range"],
            range(0, 0, 4)
        );
    };
    let hover = r#"{"id":1,"method":"textDocument/hover","params":"#;
    let document = json!({ "uri": MOVES });
    for (body, id, code) in [
        ("{".into(), Value::Null, -32700),
        ("[".repeat(10_000), Value::Null, -32700),
        ("[]".into(), Value::Null, -32600),
        (r#"{"id":1,"method":5}"#.into(), json!(1), -32600),
        (
            r#"{"id":1.5,"method":"shutdown"}"#.into(),
            json!(1.5),
            -32600,
        ),
        (r#"{"id":1,"method":"initialize"}"#.into(), json!(1), -32600),
        (r#"{"id":1,"method":"unheard/of"}"#.into(), json!(1), -32601),
        (format!("{hover}7}}"), json!(1), -32602),
        (
            format!(r#"{hover}{{"textDocument":{{"uri":"closed"}}}}}}"#),
            json!(1),
            -32602,
        ),
        (
            format!(r#"{hover}{{"textDocument":{document}}}}}"#),
            json!(1),
            -32602,
        ),
    ] {
        editor.send(&body);
        expect(&mut editor, id, code);
    }
    for frame in [
        &b"Content-Length: many\r\n\r\n{}"[..],
        b"Content-Length: 99999999999999\r\n\r\n{}",
        b"Content-Length: 3\r\n\r\n{\"id\": 1}",
        b"Content-Length: 1\r\n\r\n\xFF",
        b"\xFF\n\n",
    ] {
        editor.write(frame);
        expect(&mut editor, Value::Null, -32700);
    }

    let change = json!({ "range": range(0, 0, 1), "text": "" });
    let params = json!({ "textDocument": document, "contentChanges": [change] });
    editor.notify("textDocument/didChange", params);
    assert_eq!(editor.receive()["method"], "window/logMessage");
    assert_eq!(
        editor.ask("hover", MOVES, at(0, 0))["range"],
        range(0, 0, 4)
    );
    editor.leave();
}

#[test]
fn the_server_starts_and_ends_by_the_protocol() {
    let mut editor = Editor::connect(&[]);
    assert_eq!(
        editor.request("shutdown", Value::Null)["error"]["code"],
        -32002
    );
    let started = editor.request("initialize", json!({ "capabilities": {} }));
    assert_eq!(started["result"]["serverInfo"]["name"], "shogimodan");
    editor.request("shutdown", Value::Null);
    assert_eq!(
        editor.request("textDocument/hover", at(0, 0))["error"]["code"],
        -32600
    );
    drop(editor.server.stdin.take());
    assert!(editor.server.wait().unwrap().success());

    let abandoned = Sandbox::new().command(&["lsp"]).feed("");
    abandoned.assert_says(1, &["for an editor to start"]);
}
