//! Every number that steers the compiler, in one value.
//!
//! None of them may change what a program does. But most are so large that no small
//! program meets them, and so the code behind them would hardly be tested. Tests
//! therefore shrink them, with a text such as `shrink=7 exit_period=3`.
//! `docs/testing.md` says how to pass one.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Finding loops takes a pass over the blocks for each level of nesting. A loop that is deeper
/// than this is treated as if its blocks belonged to the loop round it.
pub(super) const DEEPEST_LOOP: usize = 16;

/// Each line gives a name, its usual value, and the values that it may shrink to.
macro_rules! thresholds {
    ($($(#[$doc:meta])* $name:ident = $usual:expr, or $small:expr;)*) => {
        #[derive(Clone, Copy)]
        pub(super) struct Thresholds {
            $($(#[$doc])* pub $name: usize,)*
        }

        impl Default for Thresholds {
            fn default() -> Self {
                Self { $($name: $usual,)* }
            }
        }

        impl Thresholds {
            fn named(&mut self, name: &str) -> Option<&mut usize> {
                match name {
                    $(stringify!($name) => Some(&mut self.$name),)*
                    _ => None,
                }
            }

            fn shrink(&mut self, seed: usize) {
                $(self.$name = draw(seed, stringify!($name), &$small).unwrap_or(self.$name);)*
            }
        }
    };
}

thresholds! {
    /// A longer run of moves is cut, so that a part of bounded size can hold any block.
    longest_block = 100, or [1, 2, 5, 11];
    /// So is one with this many pushes and pops. That bounds how far the stack's height
    /// can change within a block.
    most_stack_moves = 32, or [1, 2, 4];

    /// With 0, no routine is looked for, and the whole program is one `switch`.
    finds_routines = 1, or [0, 1, 1, 1];
    /// The most slots that a frame may have between two blocks.
    most_slots = 80, or [1, 3, 6, 10];
    /// The most of its caller's slots that a routine may touch.
    deepest_reach = 32, or [1, 2, 4];
    /// A value that may be more constants than this is unknown.
    most_constants = 64, or [1, 2, 3];
    /// A routine may return straight into another, which may do the same. After this
    /// many, the arrival is a plain jump, so that a cycle of them ends.
    longest_chain_of_calls = 4, or [1, 2];
    /// The search for routines counts its visits and edges. Ordinary programs take about
    /// ten for each block. It gives up after this many for each, and the spare ones.
    work_per_block = 100, or [10, 30];
    spare_work = 100_000, or [0, 200];

    /// A routine of up to this many operations is copied into its callers.
    largest_to_inline = 40, or [0, 5, 400];
    /// A copy with a constant argument may fold away, so it may be larger.
    largest_with_a_constant = 120, or [0, 10];
    /// One function takes in no more than this, which keeps LLVM's work in bounds.
    most_growth = 1000, or [10, 50];
    /// No call is inlined into a frame that is deeper than this.
    most_inlined_slots = 64, or [1, 4];
    /// The IR stops growing at about this many values and items of snapshots. What has
    /// not been translated by then is left to the stepper.
    largest_ir = 4_000_000, or [400, 2000, 10_000];

    /// The size of a part, in instructions of our IR. Each makes two or three of LLVM's.
    largest_part = 3000, or [1, 4, 9, 20, 50];
    /// A loop with a computed jump stays whole up to this size. A plain loop crosses each
    /// cut once a turn, but such a one crosses two at nearly every jump.
    largest_loop_with_switch = 24_000, or [0, 0, 50];
    /// A function with more boxed calculations than this calls the runtime for each. Inline,
    /// each has blocks of its own, and LLVM's register allocator takes quadratic time in those.
    most_inline_boxed = 200, or [0, 2];
    /// A longer stretch of main that is in no loop is left to the stepper.
    longest_stretch = 300, or [0, 4, 15];
    /// A loop of up to this many turns has no entry, so that LLVM can unroll it.
    most_turns_to_unroll = 16, or [0, 2, 100];

    /// A range is widened once edges that close a cycle have made it grow this often,
    /// or once any edges have made it grow `free_growths` times.
    free_growths_in_cycle = 2, or [0, 1];
    free_growths = 24, or [0, 3];
    /// How often the ranges are worked out afresh after widening.
    narrowing_passes = 2, or [0, 1];

    /// LLVM gets functions of at most this total size, and `budget_per_move` more for
    /// each move, up to `largest_budget`. The stepper runs the rest.
    base_budget = 20_000, or [100, 400];
    budget_per_move = 2, or [0];
    largest_budget = 300_000, or [150, 600];
    /// `-O0` hands every move to LLVM. A longer program goes through our passes even then.
    most_direct_moves = 300_000, or [0];

    /// How many turns generic code makes before it offers the run to fast code. A turn
    /// takes a nanosecond or more, and going by way of the stepper takes about 100.
    most_generic_turns = 1024, or [1, 2, 7];
    /// Unless this is 0, compiled code leaves at one in so many of the checkpoints that
    /// it passes, as if a check had failed there.
    exit_period = 0, or [1, 2, 3, 5, 7, 13, 29, 61];
}

/// One of `choices` for about two seeds in five. The others keep the usual value, since
/// a compiler with every threshold shrunk at once would compile next to nothing.
fn draw(seed: usize, name: &str, choices: &[usize]) -> Option<usize> {
    let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one((seed, name)) as usize;
    (hash % 5 < 2).then(|| choices[hash / 5 % choices.len()])
}

impl Thresholds {
    /// The usual values, changed by each word of `SHOGIMODAN_TUNING` and then of `tuning`.
    /// A word is `NAME=NUMBER`,
    /// or `shrink=SEED`.
    pub fn tuned(tuning: &str) -> Result<Self, String> {
        let mut thresholds = Self::default();
        let from_outside = std::env::var("SHOGIMODAN_TUNING").unwrap_or_default();
        for word in from_outside
            .split_whitespace()
            .chain(tuning.split_whitespace())
        {
            thresholds.change(word).ok_or_else(|| {
                format!("cannot tune the compiler by `{word}`; write a threshold's name, `=` and a number")
            })?;
        }
        Ok(thresholds)
    }

    fn change(&mut self, word: &str) -> Option<()> {
        let (name, number) = word.split_once('=')?;
        let number = number.parse().ok()?;
        match name {
            "shrink" => self.shrink(number),
            _ => *self.named(name)? = number,
        }
        Some(())
    }
}
