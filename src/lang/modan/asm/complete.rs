//! Suggests completions to an editor: a mnemonic at the start of a statement, and after
//! that the names that suit the next operand.

use super::words::{Entry, Words, entries, words};
use crate::lang::modan::moves::Register;
use crate::lang::modan::vocabulary::{self, MNEMONICS};
use crate::lang::survey::SymbolKind::{
    self, Alias, Array, Constant, Label, LocalLabel, NumberedLabel,
};
use crate::lang::survey::{About, Span, Suggestion, Survey, word_before};

const LABELS: &[SymbolKind] = &[Label, LocalLabel, NumberedLabel];
const NUMBERS: &[SymbolKind] = &[Constant, Label, LocalLabel];
const REGISTERS: &[SymbolKind] = &[Alias, Array];

pub(super) fn complete(survey: &Survey, text: &str, offset: usize) -> Vec<Suggestion> {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.');
    let (mut before, mut span) = word_before(text, offset, is_in_name);
    if !starts_a_word(before) {
        return Vec::new();
    }
    let is_immediate = before.ends_with('#');
    let has_star = before.ends_with('*');
    before = before.strip_suffix(['#', '*']).unwrap_or(before);
    let Some(Entry::Statement(statement)) = entries(before).last() else {
        let mnemonics = MNEMONICS.iter();
        return mnemonics.map(|each| each.suggest(span.clone())).collect();
    };

    let kinds = match is_immediate {
        true => NUMBERS,
        false => kinds_for_next_operand(&statement),
    };
    if has_star && kinds == LABELS {
        // The suggestion replaces the typed `*` too, since a numbered label has its
        // own.
        span.start -= 1;
    }
    let mut suggestions = names_of_kinds(survey, kinds, &span);
    if kinds == REGISTERS {
        suggestions.extend(Register::ALL.map(|register| Suggestion {
            span: span.clone(),
            text: register.name().into(),
            about: About::Register,
        }));
    }
    suggestions
}

/// Whether a letter typed after `before` would be code, and not inside a comment or quotes.
fn starts_a_word(before: &str) -> bool {
    // Type a letter, and see whether it ends up in a word that has no quotes.
    let probe = format!("{before}x");
    words(&probe).last().is_some_and(|word| {
        let reaches_the_end =
            word.as_bytes().as_ptr_range().end == probe.as_bytes().as_ptr_range().end;
        reaches_the_end && !word.contains(['"', '\''])
    })
}

/// The kinds of name that may come next. Most are read off the mnemonic's example in the
/// vocabulary: `jump_if r2 name` takes a register and then a label.
fn kinds_for_next_operand(statement: &Words) -> &'static [SymbolKind] {
    let place = statement.operands.len();
    let Some(mnemonic) = vocabulary::named(statement.mnemonic) else {
        return &[];
    };
    let example = mnemonic.example_operands().nth(place);
    match (mnemonic.name(), place, example) {
        ("const", 2.., _) => &[Constant],
        ("set", 1.., _) => NUMBERS,
        ("array", 0, _) => &[],
        (_, _, Some("name")) => LABELS,
        (_, _, Some("cells")) => &[Array],
        (_, _, Some(example)) if example.starts_with('r') => REGISTERS,
        _ => &[],
    }
}

/// The names of these kinds that are known at `span`. A local label is known only between
/// the ordinary labels above and below it.
fn names_of_kinds(survey: &Survey, kinds: &[SymbolKind], span: &Span) -> Vec<Suggestion> {
    let names = &survey.names;
    let next = names.partition_point(|name| name.span.start < span.start);
    let opens_scope = |&index: &usize| matches!(names[index].kind, Label | NumberedLabel);
    let scope_start = (0..next).rfind(opens_scope).unwrap_or(0);
    let scope_end = (next..names.len()).find(opens_scope).unwrap_or(names.len());
    let scope = scope_start..scope_end;
    let fits = |index: &usize| {
        let kind = names[*index].kind;
        kinds.contains(&kind) && (kind != LocalLabel || scope.contains(index))
    };
    let suggest = |index: usize| Suggestion {
        span: span.clone(),
        text: names[index].text.clone(),
        about: About::Name(index),
    };
    (0..names.len()).filter(fits).map(suggest).collect()
}
