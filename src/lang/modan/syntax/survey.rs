//! Tells an editor about the moves and labels of a ModanShogi source or a game record:
//! where each is, what it does, and which label each jump goes to.

use std::collections::HashMap;

use dashu_int::UBig;

use super::complete::complete;
use super::scan::{self, tokens};
use super::{parse, respell};
use crate::lang::modan::constants::fold;
use crate::lang::modan::flow::Flow;
use crate::lang::modan::program::{Item, Program};
use crate::lang::modan::vocabulary::statement_of;
use crate::lang::survey::{Name, Span, Survey, SymbolKind, TokenKind};
use crate::source::{Report, Source};

pub(crate) fn survey(source: &Source, strict: bool) -> Survey {
    let text = source.text();
    let program = parse(source, strict, &mut Report::new(source));
    let mut spans = Vec::new();
    let mut has_row = false;
    for token in tokens(text, strict) {
        match token.kind {
            scan::TokenKind::Label(_) => spans.push(token.span),
            scan::TokenKind::Move {
                square, operation, ..
            } => {
                if square.column.is_some() {
                    has_row = square.row.is_some();
                }
                // Leave out a move that needs a row and has none. The parser has made one
                // up, only so that it could go on after the error.
                if has_row || !operation.uses_y() {
                    spans.push(token.span);
                }
            }
            _ => {}
        }
    }
    let mut survey = survey_program(&program, &spans);
    survey.fill_with_comments(text);
    survey.complete = Some(complete);
    survey.tidy = (!strict).then_some(respell);
    survey
}

/// `spans` says where the moves and labels are written, in order. A move or a label that
/// has no span there is left out.
pub(crate) fn survey_program(program: &Program, spans: &[Span]) -> Survey {
    let span_at = |start: usize| {
        let index = spans.binary_search_by_key(&start, |span| span.start).ok()?;
        Some(spans[index].clone())
    };
    let mut survey = Survey::default();
    let mut names_by_number: HashMap<&UBig, usize> = HashMap::new();
    let mut labels_of_jumps = known_labels(program).into_iter();
    let mut jumps = Vec::new();
    for item in program.items() {
        match item {
            Item::Label(label) => {
                let Some(span) = span_at(label.site.index()) else {
                    continue;
                };
                // Of two labels with one number, jumps go to the last.
                names_by_number.insert(&label.number, survey.names.len());
                survey.mentions.push((span.clone(), survey.names.len()));
                survey.tokens.push((span.clone(), TokenKind::Label));
                survey.names.push(Name {
                    text: format!("*{}", label.number),
                    kind: SymbolKind::NumberedLabel,
                    span,
                    value: None,
                });
            }
            Item::Move(mv) => {
                let label = labels_of_jumps.next().flatten();
                let Some(span) = span_at(mv.site.index()) else {
                    continue;
                };
                jumps.extend(label.map(|number| (span.clone(), number)));
                let statement = statement_of(mv, span.clone(), label);
                survey.tokens.push((span, statement.mnemonic.kind));
                survey.statements.push(statement);
            }
        }
    }
    for (span, number) in jumps {
        let name = (UBig::try_from(number).ok()).and_then(|n| names_by_number.get(&n).copied());
        survey.mentions.extend(name.map(|name| (span, name)));
    }
    survey.mentions.sort_by_key(|(span, _)| span.start);
    survey
}

/// For each move, the number of its label if it is a jump that has the same label in every
/// run.
fn known_labels(program: &Program) -> Vec<Option<i64>> {
    let flow = Flow::new(program);
    let mut labels = vec![None; program.moves.len()];
    for (id, block) in flow.blocks.iter().enumerate() {
        if !block.is_reachable {
            continue;
        }
        let mut constants = flow.constants_on_entry(id);
        for at in block.moves.clone() {
            let mv = &program.moves[at];
            if mv.operation.is_jump() {
                labels[at] = constants[mv.y];
            } else if mv.operation.writes_x() {
                constants[mv.x] = fold(mv, &constants);
            }
        }
    }
    labels
}
