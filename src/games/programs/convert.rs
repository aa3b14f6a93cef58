//! Writes a game in another format, and warns of what that format loses.
//!
//! The game is first *replayed* on a board, which fills in what one format says
//! and another leaves out, such as the square that a piece came from. Here a
//! format of `None` is ModanShogi.

use std::ops::Range;

use super::charset::Charset;
use super::instructions::label_in;
use super::load::{Contents, GameFile, Replayed};
use super::modan::write_game;
use crate::error::Error;
use crate::games::shogi::{Ending, Format, Game, Standard, Unwritable};
use crate::lang::modan::moves::Move;
use crate::lang::modan::program::Program;
use crate::lang::modan::syntax;
use crate::lang::{Converted, Input};
use crate::reason::{Reason, reason};
use crate::source::{Diagnostic, Report, Severity, printable};

/// At most this many characters get a warning that the encoding changes them.
const MOST_CHANGED_CHARACTERS: usize = 5;

/// Writes a game that is known to be legal. That cannot fail, since a format refuses only
/// illegal moves.
pub(crate) fn write_legal(game: &Game, format: Option<Format>) -> String {
    match format {
        None => write_game(game),
        Some(format) => format
            .write(game, Charset::Utf8.name())
            .expect("the game is legal"),
    }
}

pub(crate) fn convert(
    input: &Input,
    format: Option<Format>,
    charset: Charset,
) -> Result<Converted, Error> {
    let file = GameFile::open(input)?;
    let Some(format) = format else {
        return to_modan(&file);
    };
    let replayed = file.replay_whole_game(Standard::Followable)?;
    let conversion = Conversion {
        file: &file,
        replayed: &replayed,
        format,
        charset,
    };
    let text = format
        .write(&replayed.game, charset.name())
        .map_err(|unwritable| conversion.refuse(&unwritable))?;
    let losses = [
        conversion.lost_label(),
        conversion.lost_ou(),
        conversion.changed_same(),
        left_out(&file, &replayed, format),
    ];
    let mut warnings = replayed.warnings.clone();
    warnings.extend(losses.into_iter().flatten());
    warnings.extend(conversion.changed_characters());
    let bytes = charset.encode(text);
    Ok(Converted { bytes, warnings })
}

fn to_modan(file: &GameFile) -> Result<Converted, Error> {
    let replayed = file.replay(Standard::Followable);
    if let Ok(replayed) = &replayed {
        file.expect_game(replayed)?;
    }
    let replayed = replayed.and_then(Replayed::whole);
    let Contents::Modan {
        program,
        warnings,
        strict,
    } = &file.contents
    else {
        let replayed = replayed?;
        // ModanShogi uses KIF's header, so it loses the same facts as KIF does.
        let omission = left_out(file, &replayed, Format::Kif);
        return Ok(Converted {
            bytes: write_game(&replayed.game).into_bytes(),
            warnings: replayed.warnings.into_iter().chain(omission).collect(),
        });
    };
    // The source is ModanShogi already. If it cannot be followed on a board, or if writing its
    // game would change the program, keep the text and only correct its spelling. Under
    // `--strict` a loosely spelled move is a comment, so it is not corrected either.
    let keeps_program = |replayed: &Replayed| first_difference(file, program, replayed).is_none();
    let (text, warnings) = match replayed.ok().filter(keeps_program) {
        Some(replayed) => (write_game(&replayed.game), replayed.warnings),
        None if *strict => (file.source.text().to_owned(), warnings.clone()),
        None => (syntax::respell(file.source.text()), warnings.clone()),
    };
    let bytes = text.into_bytes();
    Ok(Converted { bytes, warnings })
}

/// One warning that counts the times, the variations, and the headers that `format`
/// has no place for. It points at the first of them.
fn left_out(file: &GameFile, replayed: &Replayed, format: Format) -> Option<Diagnostic> {
    let facts = replayed.game.facts.iter().zip(&replayed.fact_spans);
    let unheld = facts.filter(|(fact, _)| !format.holds(fact));
    let fact_spans: Vec<_> = unheld.map(|(_, span)| span.clone()).collect();
    let kinds = [&fact_spans, &replayed.time_spans, &replayed.variation_spans];
    let firsts = kinds.iter().filter_map(|spans| spans.first());
    let first = firsts.min_by_key(|span| span.start)?.clone();
    let [headers, times, variations] = kinds.map(Vec::len);
    let reason = reason!(LeftOut, headers, times, variations);
    Some(Diagnostic::at(
        Severity::Warning,
        &file.source,
        first,
        reason,
    ))
}

/// The first move of the game's program whose registers are not those in `program`, which is
/// the same text read as ModanShogi. They can differ only in what 同 means: see
/// [`Conversion::changed_same`].
fn first_difference(file: &GameFile, program: &Program, replayed: &Replayed) -> Option<Move> {
    let of_game = replayed.program(&mut Report::new(&file.source));
    let mut pairs = program.moves.iter().zip(of_game.moves);
    let (_, different) = pairs.find(|(one, other)| (one.x, one.y) != (other.x, other.y))?;
    Some(different)
}

/// One game on its way to a record's format. Each `lost_` method gives a
/// warning at the first place where that kind of thing is lost.
struct Conversion<'a> {
    file: &'a GameFile,
    replayed: &'a Replayed,
    format: Format,
    charset: Charset,
}

impl Conversion<'_> {
    fn warning(&self, span: &Range<usize>, reason: Reason) -> Diagnostic {
        Diagnostic::at(Severity::Warning, &self.file.source, span.clone(), reason)
    }

    fn refuse(&self, unwritable: &Unwritable) -> Diagnostic {
        let span = self.replayed.move_spans[unwritable.index].clone();
        let reason = reason!(UnwritableMove, self.format, unwritable.violation.code());
        Diagnostic::at(Severity::Error, &self.file.source, span, reason)
    }

    fn lost_label(&self) -> Option<Diagnostic> {
        if self.format.holds_comments() {
            return None;
        }
        let mut comments = self.replayed.game.comments.iter();
        let index = comments.position(|comment| label_in(&comment.text).is_some())?;
        let span = &self.replayed.comment_spans[index];
        Some(self.warning(span, reason!(LostLabel, self.format)))
    }

    /// The king has two spellings, which are two instructions: 王 (*ou*) and 玉.
    fn lost_ou(&self) -> Option<Diagnostic> {
        if self.format.holds_comments() {
            return None;
        }
        let moves = &self.replayed.game.moves;
        let index = moves.iter().position(|played| played.is_ou)?;
        let span = &self.replayed.move_spans[index];
        Some(self.warning(span, reason!(LostOu, self.format)))
    }

    /// Warns if a 同 changes its meaning. In a record it is the square of the move before. In
    /// ModanShogi it is the square of the last move that has an instruction. So the two differ
    /// after a move of a promoted lance, knight or silver.
    fn changed_same(&self) -> Option<Diagnostic> {
        let Contents::Modan { program, .. } = &self.file.contents else {
            return None;
        };
        let changed = first_difference(self.file, program, self.replayed)?;
        let mut spans = self.replayed.move_spans.iter();
        let span = spans.find(|span| span.start == changed.site.index())?;
        Some(self.warning(span, reason!(ChangedSame)))
    }

    /// A warning for each of the first few characters that the encoding changes.
    fn changed_characters(&self) -> Vec<Diagnostic> {
        let game = &self.replayed.game;
        let comments = game.comments.iter().map(|comment| &comment.text);
        let facts = game.facts.iter().flat_map(|fact| [&fact.key, &fact.value]);
        let ending = game.ending.as_ref().and_then(Ending::own_words);
        let texts = game.names.iter().chain(facts).chain(comments).chain(ending);
        let mut changes = Vec::new();
        for character in texts.flat_map(|text| text.chars()) {
            let change = self
                .charset
                .substitute(character)
                .map(|other| (character, other));
            if changes.len() < MOST_CHANGED_CHARACTERS {
                changes.extend(change.filter(|change| !changes.contains(change)));
            }
        }
        let warn = |(character, other): (char, char)| {
            // JKF may have the character as a `\u` escape. Then it is not found, and the
            // warning points at the start of the file.
            let start = self.file.source.text().find(character);
            let span = start.map_or(0..0, |start| start..start + character.len_utf8());
            let shown = printable(&character.to_string()).into_owned();
            self.warning(&span, reason!(ChangedCharacter, shown, other))
        };
        changes.into_iter().map(warn).collect()
    }
}
