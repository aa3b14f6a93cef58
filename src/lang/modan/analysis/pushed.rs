//! What a `pop` from memory should be ready for: a summary of everything that
//! the program pushes.
//!
//! This is only a guess, since the stepper can push anything, and so the `pop`
//! tests what it finds.

use super::facts::{Fact, Kind};
use super::range::Range;
use super::tier::Tier;

/// A range is rounded up to the first of these that holds it. That keeps the
/// test cheap, and the summary from changing often.
const SMALL_RANGES: [Range; 3] = [Range::unsigned(31), Range::unsigned(62), Range::ONE_WORD];
const WIDE_RANGES: [Range; 3] = [Range::U64, Range::unsigned(124), Range::TWO_WORDS];
const WHOLE_RANGES: [Range; 2] = [Range::between(0, 1 << 53), Range::EXACT_AS_FLOAT];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Summary {
    /// Integers of one word.
    small: Option<Range>,
    /// Integers of two words.
    wide: Option<Range>,
    whole: Option<Range>,
    float: bool,
    big: bool,
}

impl Summary {
    fn add(&mut self, value: Fact) {
        match value.kind {
            Kind::Whole => include(&mut self.whole, value.range, &WHOLE_RANGES),
            Kind::Float => self.float = true,
            _ => {
                if let Some(small) = value.range.intersection(Range::ONE_WORD) {
                    include(&mut self.small, small, &SMALL_RANGES);
                }
                if value.kind.is_wide() {
                    include(&mut self.wide, value.range, &WIDE_RANGES);
                }
                self.big |= value.kind.is_boxed();
                self.float |= value.kind == Kind::Any;
            }
        }
    }
}

fn include(summary: &mut Option<Range>, range: Range, choices: &[Range]) {
    let needed = summary.map_or(range, |old| old.union(range));
    let rounded = choices.iter().find(|&&choice| needed.fits(choice));
    *summary = rounded.or(choices.last()).copied();
}

/// For each tier, a summary of what is pushed there and in the tiers before it.
#[derive(Default)]
pub struct Pushed([Summary; Tier::ALL.len()]);

impl Pushed {
    /// Accounts for a `push`, and says whether that changed anything.
    pub fn add(&mut self, tier: Tier, value: Fact) -> bool {
        let before = self.0;
        self.add_from(tier, value);
        // An `i64` may need two words too, but is not expected to unless it
        // must.
        if value.kind == Kind::Small && !value.range.fits(Range::ONE_WORD) {
            let must = value.range.intersection(Range::ONE_WORD).is_none();
            let tier = if must { tier } else { tier.max(Tier::Wide) };
            self.add_from(tier, Fact::new(Kind::Wide, value.range));
        }
        self.0 != before
    }

    fn add_from(&mut self, tier: Tier, value: Fact) {
        for summary in &mut self.0[tier as usize..] {
            summary.add(value);
        }
    }

    /// The values to be ready for in a tier, in the order to test them.
    pub fn expected(&self, tier: Tier) -> Vec<Fact> {
        let mut summary = self.0[tier as usize];
        if !tier.has_whole_floats() {
            summary.float |= summary.whole.take().is_some();
        }
        if tier >= Tier::Big {
            summary.big |= summary.wide.take().is_some();
        }
        let choices = [
            summary.small.map(|range| Fact::new(Kind::Small, range)),
            summary.wide.map(|range| Fact::new(Kind::Wide, range)),
            summary.whole.map(|range| Fact::new(Kind::Whole, range)),
            summary.float.then(|| Fact::of(Kind::Float)),
            summary.big.then(|| Fact::of(Kind::Integer)),
        ];
        choices.into_iter().flatten().collect()
    }

    /// The first later tier that is ready for more than `tier` is.
    pub fn fallback(&self, tier: Tier) -> Option<Tier> {
        let choices = [Tier::Wide, Tier::Fractional, Tier::Big];
        let mut later = choices.into_iter().filter(|&other| other > tier);
        later.find(|&other| self.0[other as usize] != self.0[tier as usize])
    }
}
