//! The questions about names: what a source defines, where each name is used, and how to
//! rename it. A *mention* is any place where a name is defined or used.

use std::ops::Range;

use super::{Analysis, Edit, Point, at_cursor};
use crate::lang::survey::{Span, SymbolKind};
use crate::source::quoted;

/// Something that a source defines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name as a statement would write it, such as `again`, `.next` or `*7`.
    pub name: String,
    /// What it is.
    pub kind: SymbolKind,
    /// Where the name is written in its definition.
    pub range: Range<Point>,
    /// A named label's number or address, a constant's value, an alias's register, or an
    /// array's register and type, as in `r7 u8`. This is `None` if the definition has an
    /// error, or if the constant is very long.
    pub value: Option<String>,
}

/// Why a name cannot be changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenameError {
    /// Nothing that the source defines is at that point.
    #[error("there is no name here; put the cursor on a label, a constant, an alias or an array")]
    NoName,
    /// The name is a [`SymbolKind::NumberedLabel`].
    #[error("a program may calculate this label's number, so change it by hand")]
    Numbered,
    /// The source already defines the new name.
    #[error("{} is defined already; choose another name", quoted(.0))]
    Taken(String),
    /// With the new name, the source would be read in another way.
    #[error("{} would not be read as this name; choose another of letters, digits and `_`", quoted(.0))]
    Unfit(String),
}

impl Analysis {
    /// All that the source defines, in order.
    pub fn outline(&self) -> Vec<Symbol> {
        let indices = 0..self.survey().names.len();
        indices.map(|index| self.symbol(index)).collect()
    }

    /// The definition of the name at a point. For a move, this is the label that the move
    /// is known to jump to.
    pub fn definition(&self, point: Point) -> Option<Symbol> {
        Some(self.symbol(self.mention_at(point)?.1))
    }

    /// Every mention of the name at a point, its definition included.
    pub fn references(&self, point: Point) -> Vec<Range<Point>> {
        let Some(&(_, name)) = self.mention_at(point) else {
            return Vec::new();
        };
        let spans = self.mentions_of(name);
        spans.map(|span| self.range(span)).collect()
    }

    /// The range of the name at a point, if [`Self::rename`] can change that name.
    pub fn renamable(&self, point: Point) -> Result<Range<Point>, RenameError> {
        Ok(self.range(&self.renamable_mention(point)?.0))
    }

    /// The edits that change the name at a point, wherever it means the same.
    ///
    /// # Errors
    ///
    /// If there is no such name, or if `new_name` would change what any name stands for.
    pub fn rename(&self, point: Point, new_name: &str) -> Result<Vec<Edit>, RenameError> {
        let &(_, name) = self.renamable_mention(point)?;
        if !self.survives_renaming(name, new_name) {
            let mut names = self.survey().names.iter();
            if names.any(|other| other.text.eq_ignore_ascii_case(new_name)) {
                return Err(RenameError::Taken(new_name.into()));
            }
            return Err(RenameError::Unfit(new_name.into()));
        }
        let edit = |span| Edit {
            range: self.range(span),
            text: new_name.into(),
        };
        Ok(self.mentions_of(name).map(edit).collect())
    }

    pub(super) fn symbol(&self, index: usize) -> Symbol {
        let name = &self.survey().names[index];
        Symbol {
            name: name.text.clone(),
            kind: name.kind,
            range: self.range(&name.span),
            value: name.value.clone(),
        }
    }

    pub(super) fn mention_at(&self, point: Point) -> Option<&(Span, usize)> {
        let mentions = &self.survey().mentions;
        at_cursor(mentions, |(span, _)| span, self.offset(point)?)
    }

    fn mentions_of(&self, name: usize) -> impl Iterator<Item = &Span> {
        let mentions = self.survey().mentions.iter();
        mentions.filter_map(move |(span, other)| (*other == name).then_some(span))
    }

    fn renamable_mention(&self, point: Point) -> Result<&(Span, usize), RenameError> {
        let mention = self.mention_at(point).ok_or(RenameError::NoName)?;
        match self.survey().names[mention.1].kind {
            SymbolKind::NumberedLabel => Err(RenameError::Numbered),
            _ => Ok(mention),
        }
    }

    /// Whether the name with the index `name` can become `new_name`. This renames it in a
    /// copy of the text, and surveys the copy. The new name is acceptable if every
    /// mention still refers to the same definition. That way, no language has to state
    /// its rules for names and scopes a second time.
    fn survives_renaming(&self, name: usize, new_name: &str) -> bool {
        let (text, survey) = (self.source.text(), self.survey());
        let mut renamed = String::new();
        let mut copied = 0;
        let mut expected = Vec::new();
        for (span, meant) in &survey.mentions {
            renamed += &text[copied..span.start];
            let start = renamed.len();
            renamed += match *meant == name {
                true => new_name,
                false => &text[span.clone()],
            };
            expected.push((start..renamed.len(), *meant));
            copied = span.end;
        }
        renamed += &text[copied..];

        let trial = Self::new(&self.name, renamed, &self.options);
        let found = trial.survey();
        // There may be more mentions than before, if the new name mends a misspelling.
        // So look for the expected ones, in order, among all that were found.
        let mut mentions = found.mentions.iter();
        let is_found = |wanted| mentions.any(|mention| mention == wanted);
        !new_name.is_empty()
            && found.names.len() == survey.names.len()
            && found.names[name].kind != SymbolKind::NumberedLabel
            && expected.iter().all(is_found)
    }
}
