//! The numbers that steer ModanShogi's compiler, each with its reason.
//!
//! None of them may change what a program does. Most are so large that no small
//! program meets them, and so the code behind them would hardly be tested. Those are fields of
//! [`Thresholds`], which tests shrink with a text such as `shrink=7 exit_period=3`.
//! `docs/testing.md` says how to pass one. The rest are constants.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// The most steps by which a routine may calculate its return label. Adding a step copies the
/// formula, so without a bound the search would take quadratic time.
pub(super) const LONGEST_FORMULA: usize = 8;

/// What a call that is not inlined adds to the size of its caller: about its check of the depth,
/// the call itself, and the test of whether the callee has left.
pub(super) const SIZE_OF_A_CALL: usize = 3;

/// A chain of fewer calls than this has no check on the depth of the native stack. The runtime
/// always leaves room for so many.
pub(super) const UNCHECKED_CALLS: usize = 8;

/// Finding loops takes a pass over the blocks for each level of nesting. A loop that is deeper
/// than this is treated as if its blocks belonged to the loop round it.
pub(super) const DEEPEST_LOOP: usize = 16;

/// Widening stops near the numbers that a counter is compared with. It remembers this many for
/// each value, so that its time stays linear.
pub(super) const MOST_BOUNDS: usize = 4;

/// In SSA form a counter is several values: after `j = i + 1`, a test of `j` also tells where `i`
/// ends. A test counts for at most this many of them, which also keeps the time linear.
pub(super) const MOST_NAMES_OF_A_COUNTER: usize = 4;

/// A loop is taken never to make this many turns, which would take hours. So a counter with a
/// short step needs no box, even in generic code.
pub(super) const UNREACHABLE_TURNS: i128 = 1 << 43;

/// A text of up to this many bytes is copied to the output buffer by inline code. A longer one
/// repays the cost of a call.
pub(super) const LONGEST_SHORT_TEXT: usize = 16;

/// The size of a part under `-g`, in moves. gdb's `next` does not stop when control passes to
/// another part, so the whole program should be in one. This is enough for some thousands of
/// statements.
pub(super) const DEBUGGED_PART_SIZE: usize = 1 << 16;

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
    // Blocks.
    /// A longer run of moves is cut into several blocks, so that any block fits into a part.
    longest_block = 100, or [1, 2, 5, 11];
    /// A run with this many pushes and pops is cut too. That bounds how many slots a frame can
    /// gain within one block, and so the size of its snapshots.
    most_stack_moves = 32, or [1, 2, 4];

    // The search for routines.
    /// With 0, no routine is looked for, and the whole program is one function.
    finds_routines = 1, or [0, 1, 1, 1];
    /// The most slots that a frame may have between two blocks. Every block and snapshot lists
    /// them all, so a deeper stack is kept in memory.
    most_slots = 80, or [1, 3, 6, 10];
    /// The most of its caller's slots that a routine may touch. Without a bound, the search would
    /// follow a loop that pops for ever.
    deepest_reach = 32, or [1, 2, 4];
    /// The search tracks which constants a value may be, up to this many. Beyond that the value
    /// is unknown, so that a counter does not keep the search going.
    most_constants = 64, or [1, 2, 3];
    /// A routine may return straight into another, which may do the same. After this
    /// many, the arrival is a plain jump, so that a cycle of them ends.
    longest_chain_of_calls = 4, or [1, 2];
    /// The search counts its visits and edges, and ordinary programs take about ten for each
    /// block. It gives up after `work_per_block` for each block, plus `spare_work`. That keeps
    /// its time linear in the size of the program.
    work_per_block = 100, or [10, 30];
    spare_work = 100_000, or [0, 200];

    // Inlining.
    /// A routine of up to this many operations is copied into its callers. For a larger one, the
    /// call costs little beside the work.
    largest_to_inline = 40, or [0, 5, 400];
    /// A copy with a constant argument may fold away, so it may be larger.
    largest_with_a_constant = 120, or [0, 10];
    /// One function grows by at most this many inlined operations, which bounds LLVM's work.
    most_growth = 1000, or [10, 50];
    /// No call is inlined into a frame with more slots than this. A copy puts its own slots on
    /// top of its caller's, so nested copies would otherwise make ever larger snapshots.
    most_inlined_slots = 64, or [1, 4];
    /// The IR stops growing at about this many values and items of snapshots, which bounds the
    /// compiler's memory. What has not been translated by then is left to the stepper.
    largest_ir = 4_000_000, or [400, 2000, 10_000];

    // Parts and entries.
    /// The size of a part, in instructions of our IR. Each makes two or three of LLVM's. Up to
    /// about this size, LLVM's time is in proportion to a function's size.
    largest_part = 3000, or [1, 4, 9, 20, 50];
    /// A loop with a computed jump stays whole up to this size. A plain loop crosses each cut
    /// only once a turn. A loop with a computed jump crosses cuts at nearly every jump.
    largest_loop_with_switch = 24_000, or [0, 0, 50];
    /// Boxed arithmetic has inline code for small Integers, unless a function has more boxed
    /// calculations than this. Each adds blocks, and LLVM's register allocator takes quadratic
    /// time in those.
    most_inline_boxed = 200, or [0, 2];
    /// A longer stretch of main that is in no loop is left to the stepper, which runs it
    /// sooner than LLVM could compile it.
    longest_stretch = 300, or [0, 4, 15];
    /// A loop of up to this many turns has no entry, so that LLVM can unroll it.
    most_turns_to_unroll = 16, or [0, 2, 100];

    // Inference.
    /// A range that grows round a cycle is widened at once. Any other is widened after it has
    /// grown this often, so that a block with many ways in is not visited once for each.
    free_growths = 24, or [0, 3];

    // What LLVM gets. These bound the time to compile, and the stepper runs the rest.
    /// The functions may have this total size, and `budget_per_move` more for each move of the
    /// program, up to `largest_budget`.
    base_budget = 20_000, or [100, 400];
    budget_per_move = 2, or [0];
    largest_budget = 300_000, or [150, 600];
    /// `-O0` hands every move to LLVM. A longer program goes through our passes even then.
    most_direct_moves = 300_000, or [0];

    // The run.
    /// How many turns generic code makes before it offers the run to fast code. A turn takes a
    /// nanosecond or more, and the offer about 100, so the offers add at most a tenth.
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
