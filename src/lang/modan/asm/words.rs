//! Cuts a source into labels and statements, and statements into words. This step gives no
//! word a meaning, and so finds no errors.

/// A line has any number of labels, and then at most one statement.
pub(super) enum Entry<'a> {
    /// The word that defines a label, with its colon.
    Label(&'a str),
    Statement(Words<'a>),
}

pub(super) struct Words<'a> {
    pub mnemonic: &'a str,
    pub operands: Vec<&'a str>,
    /// The source from the first word to the last.
    pub text: &'a str,
}

impl<'a> Words<'a> {
    /// The source from `operand`, which is one of this statement's, to the statement's end.
    pub fn text_from(&self, operand: &str) -> &'a str {
        &self.text[operand.as_ptr().addr() - self.text.as_ptr().addr()..]
    }

    pub fn is(&self, mnemonic: &str) -> bool {
        self.mnemonic.eq_ignore_ascii_case(mnemonic)
    }
}

pub(super) fn entries(text: &str) -> impl Iterator<Item = Entry<'_>> {
    text.lines().flat_map(entries_of_line)
}

fn entries_of_line(line: &str) -> impl Iterator<Item = Entry<'_>> {
    let mut words = words(line);
    std::iter::from_fn(move || {
        let first = words.next()?;
        if first.ends_with(':') {
            return Some(Entry::Label(first));
        }
        let operands: Vec<&str> = words.by_ref().collect();
        let last = operands.last().unwrap_or(&first);
        let offset_of = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
        Some(Entry::Statement(Words {
            mnemonic: first,
            text: &line[offset_of(first)..offset_of(last) + last.len()],
            operands,
        }))
    })
}

/// The words of a line, before any comment.
pub(crate) fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_separator);
        let (word, after) = rest.split_at(first_word_length(rest).unwrap_or(rest.len()));
        rest = after;
        (!word.is_empty()).then_some(word)
    })
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ','
}

/// The length of the first word, or `None` if that takes all of `text`. `"a b"`, `';'` and
/// `#' '` are one word each. `=` and brackets are words even with no spaces around them.
fn first_word_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'"' | b'\'', ..] => quoted_length(text),
        [b'#', b'"' | b'\'', ..] => Some(1 + quoted_length(&text[1..])?),
        [b'=' | b'[' | b']' | b'(' | b')', ..] => Some(1),
        _ => {
            // A quote after an operator starts a new word. Otherwise the `;` in `1+';'`
            // would be taken for a comment.
            let follows_operator = |at| text[..at].ends_with(['+', '-', '*', '/', '%']);
            let mut ends = text.match_indices(|c| is_separator(c) || ";=[]()'".contains(c));
            let end = ends.find(|&(at, found)| found != "'" || follows_operator(at));
            end.map(|(at, _)| at)
        }
    }
}

/// The length of the quotation that `text` starts with, both quotes included.
/// `None` if it is not closed.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    let (&quote, inside) = text.as_bytes().split_first()?;
    let mut is_escaped = false;
    for (index, &byte) in inside.iter().enumerate() {
        if byte == quote && !is_escaped {
            return Some(index + 2);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

pub(super) fn is_digits(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a word that has the form of a register, such as `r7` or a bare `7`. The
/// number may be out of range, as in `r10`.
pub(super) fn register_digits(word: &str) -> Option<&str> {
    let digits = word.strip_prefix(['r', 'R']).unwrap_or(word);
    is_digits(digits).then_some(digits)
}

/// Whether a word is a name with a dot before it.
pub(super) fn is_local_label(word: &str) -> bool {
    word.strip_prefix('.').is_some_and(is_name)
}

/// Whether a word may be the name of a label, a constant, an alias or an array.
pub(crate) fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
        && register_digits(word).is_none()
}
