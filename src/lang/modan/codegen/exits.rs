//! The ways back to the stepper: side exits, and edges that leave the region.
//!
//! All of a function's exits meet in one block, which stores the unboxed values
//! and returns their kinds. The runtime's `transfer.c` boxes them. So an exit
//! costs a few phi operands, and nothing on the path that does not take it.

use std::collections::BTreeMap;

use inkwell::values::InstructionOpcode::Xor;

use super::abi;
use super::function::Generator;
use super::values::{Datum, Values};
use crate::backend::{Block, Int, Pointer};
use crate::lang::modan::analysis::arithmetic::Check;
use crate::lang::modan::analysis::facts::{Fact, Kind};
use crate::lang::modan::analysis::regions::Place;
use crate::lang::modan::analysis::register_set::RegisterSet;
use crate::lang::modan::analysis::tier::Tier;
use crate::lang::modan::analysis::walk::Step;

/// One word of `sm_transfer`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Word {
    place: Place,
    /// 0 for the low word, and 1 for the high one.
    index: i64,
}

/// What one exit hands over.
pub(super) struct Exit<'ctx> {
    block: Block<'ctx>,
    words: BTreeMap<Word, Int<'ctx>>,
    /// The `sm_exit` to return.
    description: i64,
    top: Option<Pointer<'ctx>>,
}

impl<'a, 'ctx> Generator<'a, 'ctx> {
    /// Takes a side exit if `fails`, and otherwise goes on. `values` are those
    /// before the step, since the stepper makes its move from the start.
    pub fn check(&self, values: &Values<'a, 'ctx>, step: &Step, check: Check, fails: Int<'ctx>) {
        self.builder.if_unlikely(fails, &step.exit_name(check), || {
            self.side_exit(values, step.at, step.checks.fallback);
        });
    }

    /// Ends the current block by leaving the move at `at` to the stepper.
    pub fn side_exit(&self, values: &Values<'a, 'ctx>, at: usize, fallback: Option<Tier>) {
        // A guess that failed outside any loop says nothing of the next loop.
        let tier = fallback
            .filter(|_| self.region.loops)
            .unwrap_or(Tier::Expected);
        let next_move = self.builder.int(32, !(at as i64));
        self.leave(values, next_move, self.plan.usage.live_before(at), tier);
    }

    /// The same for a jump whose index may be known only at run time.
    pub fn side_exit_at_jump(&self, values: &Values<'a, 'ctx>, jump: Int<'ctx>) {
        let next_move = self.builder.binary_const(Xor, jump, -1, "");
        self.leave(values, next_move, RegisterSet::ALL, Tier::Expected);
    }

    /// Ends the current block by going on at a move that is not in this
    /// function.
    pub fn leave_for(&self, values: &Values<'a, 'ctx>, at: usize) {
        let next_move = self.builder.int(32, at as i64);
        self.leave(
            values,
            next_move,
            self.plan.usage.live_before(at),
            Tier::Expected,
        );
    }

    fn leave(
        &self,
        values: &Values<'a, 'ctx>,
        next_move: Int<'ctx>,
        live: RegisterSet,
        tier: Tier,
    ) {
        let builder = self.builder;
        let mut exit = Exit {
            block: builder.current_block(),
            words: BTreeMap::new(),
            description: abi::packed_tier(tier),
            top: values.top,
        };
        let changed = self
            .region
            .written
            .iter()
            .filter(|&register| live.contains(register));
        let held = (0..values.held.len()).map(Place::Held);
        for place in changed.map(Place::Register).chain(held) {
            self.hand_over(&mut exit, place, values.get(place));
        }
        // Were this a phi too the block would be empty. LLVM would then remove
        // it, and set up every phi's value on the hot path.
        builder.store(abi::next_move(builder), next_move);
        builder.jump(self.leave);
        self.exits.borrow_mut().push(exit);
    }

    fn hand_over(&self, exit: &mut Exit<'ctx>, place: Place, datum: Datum<'ctx>) {
        let builder = self.builder;
        let (kind, low) = match datum {
            Datum::InMemory => return,
            Datum::Integer(number) => (Fact::integer(number.range).kind, number.low_word(builder)),
            Datum::Whole(number) => (Kind::Whole, number.value),
            Datum::Float(float) => (Kind::Float, builder.float_bits(float)),
        };
        exit.description |= abi::packed_kind(abi::place_number(place), kind);
        exit.words.insert(Word { place, index: 0 }, low);
        if let Some(wide) = datum.number().filter(|_| kind.is_wide()) {
            exit.words
                .insert(Word { place, index: 1 }, wide.high_word(builder));
        }
    }

    /// Writes the block where all the exits meet, now that we know what they
    /// need.
    pub fn finish_exits(&self) {
        let builder = self.builder;
        let exits = self.exits.take();
        builder.move_to_end(self.leave);
        builder.position_at_end(self.leave);
        builder.set_location(None);
        if exits.is_empty() {
            return builder.unreachable();
        }
        let word_type = builder.int_type(64);
        let description = builder.phi(word_type, "exit");
        let top = self.top_phi();
        let mut phis = BTreeMap::new();
        for &word in exits.iter().flat_map(|exit| exit.words.keys()) {
            phis.entry(word)
                .or_insert_with(|| builder.phi(word_type, word.place.name()));
        }

        for (word, phi) in &phis {
            let address = builder.offset(64, abi::transfer(builder, word.place), word.index);
            builder.store(address, phi.as_basic_value());
        }
        if let Some(top) = top {
            builder.store(abi::stack_top(builder), top.as_basic_value());
        }
        builder.ret(description.as_basic_value());

        for exit in exits {
            builder.position_at_end(exit.block);
            builder.add_incoming(description, builder.i64(exit.description));
            for (word, &phi) in &phis {
                let value = exit.words.get(word).copied();
                builder.add_incoming(phi, value.unwrap_or(builder.i64(0)));
            }
            if let (Some(phi), Some(top)) = (top, exit.top) {
                builder.add_incoming(phi, top);
            }
        }
    }
}
