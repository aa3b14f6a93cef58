//! Puts each answer of the analysis into the protocol's JSON.

use std::ops::Range;

use lsp_server::ErrorCode;
use serde_json::{Value, json};
use shogimodan::Severity;
use shogimodan::analysis::{
    ALL_LINES, Analysis, Completion, Edit, Hint, Point, RenameError, Subject, Symbol, SymbolKind,
    TokenKind,
};

use super::Refusal;
use super::params::Params;

type Answer = Result<Value, Refusal>;

/// The protocol's type for each kind of token. Themes have colours only for its
/// standard types, so those are chosen to tell the kinds apart.
const TOKEN_TYPES: [(&str, &[TokenKind]); 10] = [
    (
        "keyword",
        &[
            TokenKind::Calculation,
            TokenKind::Declaration,
            TokenKind::Move,
        ],
    ),
    ("type", &[TokenKind::Storage, TokenKind::Type]),
    ("string", &[TokenKind::InputOutput, TokenKind::Text]),
    ("macro", &[TokenKind::Jump]),
    ("function", &[TokenKind::Label]),
    ("variable", &[TokenKind::Register]),
    ("enumMember", &[TokenKind::Constant]),
    ("number", &[TokenKind::Number]),
    ("operator", &[TokenKind::Operator]),
    ("comment", &[TokenKind::Comment, TokenKind::Header]),
];

pub(super) fn capabilities() -> Value {
    const WHOLE_TEXTS: u8 = 1;
    json!({
        "serverInfo": { "name": "shogimodan", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": WHOLE_TEXTS },
            "semanticTokensProvider": {
                "legend": { "tokenTypes": TOKEN_TYPES.map(|(name, _)| name), "tokenModifiers": [] },
                "full": true,
                "range": true,
            },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "completionProvider": { "triggerCharacters": ["#", "."] },
            "documentFormattingProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": { "prepareProvider": true },
            "documentSymbolProvider": true,
        },
    })
}

/// The function that answers a request about an open document.
pub(super) fn for_method(method: &str) -> Result<fn(&Analysis, Params) -> Answer, Refusal> {
    Ok(match method {
        "textDocument/semanticTokens/full" => |analysis, _| Ok(tokens(analysis, ALL_LINES)),
        "textDocument/semanticTokens/range" => {
            |analysis, params| Ok(tokens(analysis, params.lines()?))
        }
        "textDocument/hover" => hover,
        "textDocument/inlayHint" => hints,
        "textDocument/completion" => completions,
        "textDocument/formatting" => |analysis, _| Ok(edits(&analysis.formatting())),
        "textDocument/definition" => definition,
        "textDocument/references" => references,
        "textDocument/documentHighlight" => highlights,
        "textDocument/prepareRename" => prepare_rename,
        "textDocument/rename" => rename,
        "textDocument/documentSymbol" => |analysis, _| Ok(outline(analysis)),
        _ => {
            let message = format!("this server has no method `{method}`");
            return Err(Refusal(ErrorCode::MethodNotFound, message));
        }
    })
}

fn position(point: Point) -> Value {
    json!({ "line": point.line, "character": point.column })
}

fn range(range: &Range<Point>) -> Value {
    json!({ "start": position(range.start), "end": position(range.end) })
}

fn edit(edit: &Edit) -> Value {
    json!({ "range": range(&edit.range), "newText": edit.text })
}

fn edits(edits: &[Edit]) -> Value {
    edits.iter().map(edit).collect()
}

pub(super) fn diagnostics(analysis: &Analysis) -> Vec<Value> {
    const ERROR: u8 = 1;
    const WARNING: u8 = 2;
    let diagnostics = analysis.diagnostics().into_iter();
    let described = diagnostics.map(|diagnostic| {
        json!({
            "range": range(&analysis.range_of(&diagnostic)),
            "severity": if diagnostic.severity() == Severity::Error { ERROR } else { WARNING },
            "source": "shogimodan",
            "code": diagnostic.code().name(),
            "message": format!("{}\nhelp: {}", diagnostic.message(), diagnostic.help()),
        })
    });
    described.collect()
}

/// Encodes the tokens as the protocol asks, with five numbers for each: its line and its
/// column, its length, its type and its modifiers. The line is relative to the previous
/// token's, and so is the column if both are on one line.
fn tokens(analysis: &Analysis, lines: Range<u32>) -> Value {
    let mut data = Vec::new();
    let mut previous = Point::default();
    for token in analysis.tokens(lines) {
        let Range { start, end } = token.range;
        let mut types = TOKEN_TYPES.iter();
        let Some(index) = types.position(|(_, kinds)| kinds.contains(&token.kind)) else {
            continue;
        };
        let down = start.line - previous.line;
        let right = start.column - if down == 0 { previous.column } else { 0 };
        data.extend([down, right, end.column - start.column, index as u32, 0]);
        previous = start;
    }
    json!({ "data": data })
}

/// A hover is sent as plain text, since Markdown would read `*7` or `_name_` as emphasis.
fn hover(analysis: &Analysis, params: Params) -> Answer {
    let hover = analysis.hover(params.position()?).map(|hover| {
        let text = format!(
            "{}\n\n{}",
            hover.subject.title(),
            hover.subject.description()
        );
        json!({ "range": range(&hover.range), "contents": { "kind": "plaintext", "value": text } })
    });
    Ok(hover.into())
}

fn hints(analysis: &Analysis, params: Params) -> Answer {
    let describe = |hint: Hint| {
        let label = match hint.instruction.label {
            Some(number) => format!("{} → *{number}", hint.instruction),
            None => hint.instruction.to_string(),
        };
        json!({ "position": position(hint.range.end), "label": label, "paddingLeft": true })
    };
    let hints = analysis.hints(params.lines()?);
    Ok(hints.into_iter().map(describe).collect())
}

fn completions(analysis: &Analysis, params: Params) -> Answer {
    let completions = analysis.completions(params.position()?);
    // As the user types on, an editor filters a complete list by itself, and does not ask
    // again. That does not work for shogi moves: typing `7` matches no move, while `76` and
    // `76f` match different moves. So a list of moves, or an empty list, is marked as
    // incomplete.
    let is_incomplete = completions.iter().all(is_move);
    let items: Value = completions.iter().map(completion).collect();
    Ok(json!({ "isIncomplete": is_incomplete, "items": items }))
}

fn is_move(completion: &Completion) -> bool {
    matches!(&completion.subject, Some(Subject::Instruction(it)) if it.piece.is_some())
}

fn completion(completion: &Completion) -> Value {
    const FUNCTION: u8 = 3;
    const VARIABLE: u8 = 6;
    const KEYWORD: u8 = 14;
    const CONSTANT: u8 = 21;
    let kind = match &completion.subject {
        Some(Subject::Instruction(_)) => KEYWORD,
        Some(Subject::Symbol(symbol)) if symbol.kind == SymbolKind::Constant => CONSTANT,
        Some(Subject::Symbol(symbol)) if is_label(symbol) => FUNCTION,
        _ => VARIABLE,
    };
    let change = &completion.edit;
    let mut item = json!({ "label": change.text, "kind": kind, "textEdit": edit(change) });
    if let Some(subject) = &completion.subject {
        item["detail"] = subject.title().into();
        item["documentation"] = subject.description().into();
    }
    // The editor would drop `▲７六歩` for not resembling `76fu`, so have it compare the
    // typed text with itself.
    if is_move(completion) {
        item["filterText"] = completion.typed.as_str().into();
    }
    item
}

fn is_label(symbol: &Symbol) -> bool {
    use SymbolKind::{Label, LocalLabel, NumberedLabel};
    matches!(symbol.kind, Label | LocalLabel | NumberedLabel)
}

fn location(uri: &str, place: &Range<Point>) -> Value {
    json!({ "uri": uri, "range": range(place) })
}

fn definition(analysis: &Analysis, params: Params) -> Answer {
    let (uri, symbol) = (params.uri()?, analysis.definition(params.position()?));
    Ok(symbol.map(|symbol| location(uri, &symbol.range)).into())
}

fn references(analysis: &Analysis, params: Params) -> Answer {
    let (uri, point) = (params.uri()?, params.position()?);
    let mut places = analysis.references(point);
    if let Some(symbol) = analysis.definition(point)
        && !params.is_true("/context/includeDeclaration")
    {
        places.retain(|place| *place != symbol.range);
    }
    Ok(places.iter().map(|place| location(uri, place)).collect())
}

fn highlights(analysis: &Analysis, params: Params) -> Answer {
    let places = analysis.references(params.position()?).into_iter();
    Ok(places
        .map(|place| json!({ "range": range(&place) }))
        .collect())
}

impl From<RenameError> for Refusal {
    fn from(error: RenameError) -> Self {
        Self(ErrorCode::RequestFailed, error.to_string())
    }
}

fn prepare_rename(analysis: &Analysis, params: Params) -> Answer {
    Ok(range(&analysis.renamable(params.position()?)?))
}

fn rename(analysis: &Analysis, params: Params) -> Answer {
    let changes = analysis.rename(params.position()?, params.text("/newName")?)?;
    Ok(json!({ "changes": { params.uri()?: edits(&changes) } }))
}

/// Each local label is a child of the ordinary label above it.
fn outline(analysis: &Analysis) -> Value {
    let mut entries: Vec<(Symbol, Vec<Symbol>)> = Vec::new();
    let mut last_label: Option<usize> = None;
    for symbol in analysis.outline() {
        match (symbol.kind, last_label) {
            (SymbolKind::LocalLabel, Some(parent)) => {
                entries[parent].1.push(symbol);
                continue;
            }
            (SymbolKind::Label | SymbolKind::NumberedLabel, _) => last_label = Some(entries.len()),
            _ => {}
        }
        entries.push((symbol, Vec::new()));
    }
    let entries = entries.iter();
    entries
        .map(|(symbol, children)| outline_entry(symbol, children))
        .collect()
}

fn outline_entry(symbol: &Symbol, children: &[Symbol]) -> Value {
    const FUNCTION: u8 = 12;
    const VARIABLE: u8 = 13;
    const CONSTANT: u8 = 14;
    const ARRAY: u8 = 18;
    let kind = match symbol.kind {
        SymbolKind::Constant => CONSTANT,
        SymbolKind::Alias => VARIABLE,
        SymbolKind::Array => ARRAY,
        _ => FUNCTION,
    };
    let end = children.last().unwrap_or(symbol).range.end;
    json!({
        "name": symbol.name,
        "detail": symbol.value.as_deref().unwrap_or_default(),
        "kind": kind,
        "range": range(&(symbol.range.start..end)),
        "selectionRange": range(&symbol.range),
        "children": children.iter().map(|child| outline_entry(child, &[])).collect::<Value>(),
    })
}
