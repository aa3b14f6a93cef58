//! Makes the *survey* of a record: the tokens and statements from which an editor gets its
//! colours and its answers.
//!
//! A survey must not fail, but a record's reader stops at the first error, and after that the
//! board is unknown. So the moves above the error get their instructions, and each line from
//! there on gets only a colour, which is guessed from its form.

use super::instructions::label_in;
use super::load::{Contents, GameFile, Replayed};
use crate::games::shogi::{Evidence, Format, Standard};
use crate::lang::Input;
use crate::lang::modan::syntax::{self, survey_program};
use crate::lang::survey::{Span, Survey, TokenKind};
use crate::source::{Report, Source};

/// How often to try reading a record. Cutting the record short at one error may cause another
/// error, as when the cut falls inside a diagram.
const MOST_ATTEMPTS: usize = 3;

pub(super) fn survey(input: &Input, source: &Source) -> Survey {
    let format = Format::named(input.language().name());
    let format = format.expect("only a record is surveyed here");
    let mut survey = match replay_above_error(input, source, format) {
        Some(replayed) => survey_game(&replayed, source),
        None => Survey::default(),
    };
    add_other_lines(&mut survey, source, format);
    survey
}

/// Replays the record, or if it has an error, the lines above that.
fn replay_above_error(input: &Input, source: &Source, format: Format) -> Option<Replayed> {
    let mut text = source.text();
    for _ in 0..MOST_ATTEMPTS {
        let number = input.options.game;
        let file = GameFile {
            source: Source::new(input.path, text.into()),
            contents: Contents::Record { format, number },
        };
        match file.replay(Standard::Followable) {
            Ok(replayed) => return Some(replayed),
            Err(error) => {
                let sound_lines = error.position()?.line as usize - 1;
                let lines = text.split_inclusive('\n').take(sound_lines);
                text = &text[..lines.map(str::len).sum()];
            }
        }
    }
    None
}

fn survey_game(replayed: &Replayed, source: &Source) -> Survey {
    let program = replayed.program(&mut Report::new(source));
    let comments = replayed.game.comments.iter().zip(&replayed.comment_spans);
    let labels = comments.filter(|(comment, _)| label_in(&comment.text).is_some());
    let mut spans: Vec<Span> = labels.map(|(_, span)| span.clone()).collect();
    spans.extend(replayed.move_spans.iter().cloned());
    spans.sort_by_key(|span| span.start);

    let mut survey = survey_program(&program, &spans);
    // JSON may have a move's comments before the move.
    survey
        .statements
        .sort_by_key(|statement| statement.span.start);
    for (spans, kind) in [
        (&replayed.move_spans, TokenKind::Move),
        (&replayed.comment_spans, TokenKind::Comment),
        (&replayed.fact_spans, TokenKind::Header),
        (&replayed.time_spans, TokenKind::Number),
    ] {
        (survey.tokens).extend(spans.iter().map(|span| (span.clone(), kind)));
    }
    drop_overlaps(&mut survey);
    survey
}

/// Colours the lines that have no token yet.
fn add_other_lines(survey: &mut Survey, source: &Source, format: Format) {
    // Colour KI2 as KIF. One reader takes both, and only KIF gives evidence for a line.
    let format = match format {
        Format::Ki2 => Format::Kif,
        other => other,
    };
    let mut more = Vec::new();
    for line in source.text().lines() {
        let span = source.span_of(line);
        let next = (survey.tokens).partition_point(|(token, _)| token.end <= span.start);
        if (survey.tokens.get(next)).is_some_and(|(token, _)| token.start < span.end) {
            continue;
        }
        let starts_with_move = || line.trim_start().starts_with(syntax::STARTS);
        let kind = match format.evidence(line) {
            Evidence::Move => TokenKind::Move,
            Evidence::Setup => TokenKind::Header,
            _ if format == Format::Kif && Format::is_kif_header(line) => TokenKind::Header,
            Evidence::Annotation => TokenKind::Comment,
            Evidence::None if format == Format::Kif && starts_with_move() => TokenKind::Move,
            Evidence::None => continue,
        };
        more.push((span, kind));
    }
    survey.tokens.append(&mut more);
    drop_overlaps(survey);
}

/// Sorts the tokens, and drops each that overlaps an earlier one. Of two that start together,
/// the one that was added first stays.
fn drop_overlaps(survey: &mut Survey) {
    survey.tokens.sort_by_key(|(span, _)| span.start);
    (survey.tokens).dedup_by(|(later, _), (earlier, _)| later.start < earlier.end);
}
