//! Frames: what a call leaves on the stack, written without a tag on each
//! value.
//!
//! The language has no calls. A program makes one by pushing what it wants to
//! keep, pushing the label of the next move, and jumping. When such a run of
//! values is written out, a *mark* takes the place of the label. The mark names
//! a [`Frame`], which gives the label and the facts of the values under it. So
//! a return tests one word, and then knows the kind and the range of all of
//! them.
//!
//! A frame takes just as many words as its tagged values would. Any code that
//! does not expect it can therefore have the runtime *open* it, which puts the
//! tags back in place.

use super::facts::{Fact, Kind};
use super::held::position_of_return_label;
use super::range::Range;
use super::tier::Tier;

/// Each return tests for each frame, so their number is bounded. Further ones
/// are written with tags.
const MOST_FRAMES: usize = 48;

/// A frame's ranges are widened after it has changed this often.
const CHANGES_BEFORE_WIDENING: u32 = 3;

/// An index into [`Frames::all`].
pub type FrameId = usize;

pub struct Frame {
    pub tier: Tier,
    pub label: i64,
    /// The values under the label, the deepest first.
    pub values: Vec<Fact>,
    changes: u32,
}

impl Frame {
    /// The frame that some values start with, if they are being written out
    /// with a return label.
    fn at_start_of(tier: Tier, values: &[Fact]) -> Option<Self> {
        let position = position_of_return_label(values)?;
        let under_label = values[..position].iter().map(|&value| of_fixed_size(value));
        Some(Self {
            tier,
            label: values[position].return_label()?,
            values: under_label.collect::<Option<_>>()?,
            changes: 0,
        })
    }

    pub fn label_as_fact(&self) -> Fact {
        Fact::integer(Range::exactly(self.label)).as_return_label()
    }

    fn has_layout_of(&self, other: &Self) -> bool {
        let kinds = self.values.iter().map(|value| value.kind);
        let other_kinds = other.values.iter().map(|value| value.kind);
        self.tier == other.tier && self.label == other.label && kinds.eq(other_kinds)
    }

    fn covers(&self, other: &Self) -> bool {
        let mut pairs = self.values.iter().zip(&other.values);
        self.has_layout_of(other) && pairs.all(|(own, other)| other.range.fits(own.range))
    }
}

/// A value as a frame holds it. Compiled code checks that an Integer takes one
/// word, and writes the whole run with tags if one does not.
fn of_fixed_size(value: Fact) -> Option<Fact> {
    match value.kind {
        Kind::Small => value.narrowed(Range::ONE_WORD),
        Kind::Whole | Kind::Float => Some(value),
        _ => None,
    }
}

#[derive(Default)]
pub struct Frames {
    pub all: Vec<Frame>,
}

impl Frames {
    /// The frame to use for the first of some values that are being written
    /// out.
    pub fn find(&self, tier: Tier, values: &[Fact]) -> Option<FrameId> {
        let wanted = Frame::at_start_of(tier, values)?;
        self.all.iter().position(|frame| frame.covers(&wanted))
    }

    /// Makes or weakens a frame so that [`Self::find`] has one for these
    /// values. Says whether anything changed.
    pub fn allow_for(&mut self, tier: Tier, values: &[Fact]) -> bool {
        let Some(wanted) = Frame::at_start_of(tier, values) else {
            return false;
        };
        let Some(frame) = self
            .all
            .iter_mut()
            .find(|frame| frame.has_layout_of(&wanted))
        else {
            let has_room = self.all.len() < MOST_FRAMES;
            if has_room {
                self.all.push(wanted);
            }
            return has_room;
        };
        if frame.covers(&wanted) {
            return false;
        }
        let merge = if frame.changes < CHANGES_BEFORE_WIDENING {
            Range::union
        } else {
            Range::widened
        };
        for (value, new) in frame.values.iter_mut().zip(wanted.values) {
            *value = value.union(new, merge);
        }
        frame.changes += 1;
        true
    }
}
