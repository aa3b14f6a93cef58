//! A ModanShogi program: its moves, and the labels between them. The [parent
//! module](super) introduces the language.
//!
//! A label has a *number*, by which jumps name it, and a *target*, which is the index
//! of the move after it.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Bound::{Excluded, Unbounded};
use std::ops::Range;

use dashu_int::{IBig, UBig};

use super::idioms::Intrinsic;
use super::listing::{LabelName, Listing, StatementKind};
use super::moves::Move;
use crate::reason::{Reason, reason};
use crate::source::{Offset, Report};

pub(crate) struct Label {
    pub number: UBig,
    /// The index of the move after the label.
    pub target: usize,
    pub site: Offset,
}

pub(crate) enum Item<'a> {
    Label(&'a Label),
    Move(&'a Move),
}

#[derive(Default)]
pub(crate) struct Program {
    pub moves: Vec<Move>,
    /// In source order, with every definition of a number that is defined more than once.
    labels: Vec<Label>,
    /// The target of each label, by its number. If a number is defined twice, the last
    /// definition counts. Numbers that fit an `i64` are in `small_labels`, and the rest
    /// in `big_labels`.
    pub small_labels: BTreeMap<i64, usize>,
    pub big_labels: BTreeMap<UBig, usize>,
    /// The runs of moves that can be done in one step, as [`idioms`](super::idioms)
    /// explains. They are in order. No two overlap.
    pub intrinsics: Vec<Intrinsic>,
    /// The long numbers that intrinsics set.
    pub constants: Vec<IBig>,
    pub listing: Listing,
}

impl Program {
    /// Adds a label after the moves so far.
    pub fn define_label(&mut self, number: UBig, span: Range<usize>, report: &mut Report) {
        let target = self.moves.len();
        let replaced = match i64::try_from(&number) {
            Ok(small) => self.small_labels.insert(small, target),
            Err(_) => self.big_labels.insert(number.clone(), target),
        };
        self.labels.push(Label {
            number,
            target,
            site: Offset::new(span.start),
        });
        if replaced.is_some() {
            report.warning(span, reason!(RepeatedLabel));
        }
    }

    /// The intrinsic that starts with move `at`.
    pub fn intrinsic_at(&self, at: usize) -> Option<&Intrinsic> {
        let found = (self.intrinsics).binary_search_by_key(&at, |intrinsic| intrinsic.moves.start);
        found.ok().map(|index| &self.intrinsics[index])
    }

    pub fn is_in_intrinsic(&self, at: usize) -> bool {
        let next = (self.intrinsics).partition_point(|intrinsic| intrinsic.moves.end <= at);
        (self.intrinsics.get(next)).is_some_and(|intrinsic| intrinsic.moves.contains(&at))
    }

    /// The labels that stand before any of these moves.
    pub fn labels_in(&self, moves: Range<usize>) -> &[Label] {
        let before = |at| self.labels.partition_point(|label| label.target < at);
        &self.labels[before(moves.start)..before(moves.end)]
    }

    /// The index of the first move that has a label, or else of the end. The moves before
    /// it run at most once.
    pub fn first_label(&self) -> usize {
        (self.labels.first()).map_or(self.moves.len(), |label| label.target)
    }

    /// The first move after move `at` that has a label, or else the end.
    pub fn next_label_after(&self, at: usize) -> usize {
        let next = self.labels.partition_point(|label| label.target <= at);
        (self.labels.get(next)).map_or(self.moves.len(), |label| label.target)
    }

    /// The labels and moves, in source order.
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        let mut labels = self.labels.iter().peekable();
        let mut next_move = 0;
        std::iter::from_fn(move || {
            if let Some(label) = labels.next_if(|label| label.target == next_move) {
                return Some(Item::Label(label));
            }
            let instruction = self.moves.get(next_move)?;
            next_move += 1;
            Some(Item::Move(instruction))
        })
    }

    pub fn label_name(&self, label: &Label) -> Option<&LabelName> {
        let number = i64::try_from(&label.number).ok()?;
        self.listing.label_names.get(&number)
    }

    /// The labels just before a move.
    #[cfg(feature = "native")]
    pub fn labels_at(&self, at: usize) -> &[Label] {
        self.labels_in(at..at + 1)
    }

    /// What to call the place before a move: by its label, if it has one.
    #[cfg(feature = "native")]
    pub fn name_of(&self, at: usize) -> String {
        // Prefer a name from the source. Just after a `call`, such a name belongs to
        // the second label, because the assembler's own label comes first.
        let labels = self.labels_at(at);
        let names = labels
            .iter()
            .take(2)
            .filter_map(|label| self.label_name(label));
        let best_name = names.min_by_key(|name| !matches!(name, LabelName::Written(_)));
        match (best_name, labels.first()) {
            (Some(name), _) => name.to_string(),
            (None, Some(label)) => format!("label{}", label.number),
            _ if at == self.moves.len() => "end".into(),
            _ => format!("move{}", at + 1),
        }
    }

    /// The error for a `jump` that has found no label for `value`. It names the labels on
    /// each side of `floor`, which is the value rounded down. `runtime-c/modan/labels.c`
    /// gives the same error in native code.
    pub fn missing_label(&self, jump: &Move, value: impl fmt::Display, floor: i64) -> Reason {
        if self.listing.kind_of(jump) == Some(StatementKind::Ret) {
            reason!(BadReturn, value)
        } else if self.small_labels.is_empty() {
            reason!(NoLabels, value)
        } else {
            reason!(NoSuchLabel, value, self.nearest_labels(floor))
        }
    }

    /// The labels on each side of `floor`, with a comma between them.
    pub fn nearest_labels(&self, floor: i64) -> String {
        let below = self.small_labels.range(..=floor).next_back();
        let above = self.small_labels.range((Excluded(floor), Unbounded)).next();
        let describe = |(&number, _): (&i64, _)| self.listing.describe_label(number);
        let nearest: Vec<String> = below.into_iter().chain(above).map(describe).collect();
        nearest.join(", ")
    }
}
