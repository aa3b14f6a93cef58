//! The ways out of compiled code, and the loads for the ways in.
//!
//! To leave, a function stores the variable parts of a snapshot in `sm_transfer`, has
//! the runtime record them, and returns a flag. Its caller sees the flag and does the
//! same with its own frame, and so on out to the stepper.

use inkwell::values::InstructionOpcode::{LShr, Or, Shl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::{self, Call};
use super::datum::{Datum, part_widths};
use super::function::Generator;
use super::stats;
use crate::backend::{Block, Int, Phi, Pointer, Recursion, Value};
use crate::lang::modan::ir::{BlockId, Check, Instruction, SnapshotId};

#[derive(Default)]
pub(super) struct Exits<'ctx> {
    /// The block that leaves by each checkpoint.
    checkpoints: FxHashMap<SnapshotId, Block<'ctx>>,
    /// The block where all exits meet, and its phi for the number of the snapshot.
    meeting: Option<(Block<'ctx>, Phi<'ctx>)>,
}

impl<'ctx> Generator<'_, 'ctx> {
    pub fn checkpoint(&mut self, snapshot: SnapshotId) {
        let top = self.current_top();
        let here = self.builder.current_block();
        let block = self.builder.append_block("exit");
        self.builder.position_at_end(block);
        self.leave(snapshot, top);
        self.builder.position_at_end(here);
        self.exits.checkpoints.insert(snapshot, block);
    }

    /// Leaves if the instruction has this check, and `fails` gives true.
    pub fn check(
        &self,
        instruction: &Instruction,
        check: Check,
        fails: impl FnOnce() -> Int<'ctx>,
    ) {
        if instruction.checks.contains(&check) {
            self.builder
                .if_unlikely(fails(), "failed", || self.fail(instruction, check));
        }
    }

    pub fn fail(&self, instruction: &Instruction, check: Check) {
        if check == Check::Depth && self.builder.recursion == Recursion::Shallow {
            self.builder.call(Call::GiveUpRecursion, &[]);
            return self.builder.unreachable();
        }
        for &value in &instruction.abandoned {
            self.builder.call(Call::Release, &self.get(value).boxed());
        }
        self.count_exit(instruction.at, check.reason(), stats::explanation(check));
        let checkpoint = instruction.checkpoint.expect("a check has a checkpoint");
        self.builder.jump(self.exits.checkpoints[&checkpoint]);
    }

    fn count_exit(&self, at: usize, reason: &str, explanation: &str) {
        let builder = self.builder;
        if builder.keeps_stats() {
            let site = builder.site(self.module.program.moves[at].site);
            let [reason, explanation] =
                [reason, explanation].map(|text| builder.string("reason", text).into());
            builder.call(Call::CountExit, &[site, reason, explanation]);
        }
    }

    pub fn leave_onward(&mut self, snapshot: SnapshotId, at: usize) {
        let end = self.module.program.moves.len() as i64;
        if self.ir.small_constant(self.ir.snapshots[snapshot].next) != Some(end) {
            self.count_exit(at, "end of compiled part", stats::END_OF_PART);
        }
        self.leave(snapshot, self.current_top());
    }

    /// Hands a snapshot's values to an entry of another part, as its parameters.
    pub fn hop(&self, snapshot: SnapshotId, landing: [i64; 2]) {
        let builder = self.builder;
        self.publish_top();
        self.store_snapshot(snapshot);
        builder.call(Call::Hop, &landing.map(|number| builder.i64(number).into()));
        self.module.signatures[&self.id].ret_having_left(builder);
    }

    /// Leaves as well if a callee has. Unless this function `knows_top`, the runtime's top of
    /// the stack is the right one already.
    pub fn leave_if(&mut self, has_left: Int<'ctx>, frame: SnapshotId, knows_top: bool) {
        let builder = self.builder;
        builder.if_unlikely(has_left, "left", || {
            self.leave(frame, self.current_top().filter(|_| knows_top));
        });
    }

    fn leave(&mut self, snapshot: SnapshotId, top: Option<Pointer<'ctx>>) {
        let builder = self.builder;
        if let Some(top) = top {
            builder.store(abi::stack_top(builder), top);
        }
        let number = self.store_snapshot(snapshot);
        let &mut (block, phi) = self.exits.meeting.get_or_insert_with(|| {
            let here = builder.current_block();
            let block = builder.append_block("leave");
            builder.position_at_end(block);
            let phi = builder.phi(builder.int_type(32), "snapshot");
            builder.position_at_end(here);
            (block, phi)
        });
        builder.add_incoming(phi, number);
        builder.jump(block);
    }

    pub fn finish_exits(&self) {
        if let Some((block, number)) = self.exits.meeting {
            self.builder.move_to_end(block);
            self.builder.position_at_end(block);
            self.builder.set_location(None);
            self.builder.call(Call::Record, &[number.as_basic_value()]);
            self.module.signatures[&self.id].ret_having_left(self.builder);
        }
    }

    /// Stores a snapshot's values, each part in one word or two, and returns its number.
    pub fn store_snapshot(&self, snapshot: SnapshotId) -> Int<'ctx> {
        let builder = self.builder;
        let mut words: Vec<Value> = Vec::new();
        let mut seen = FxHashSet::default();
        for value in self.ir.snapshots[snapshot].values() {
            let fact = self.ir.fact(value);
            // The runtime takes a reference for each item, and the value owns just one.
            if fact.is_counted() && !seen.insert(value) {
                builder.call(Call::Retain, &self.get(value).boxed());
            }
            for part in self.get(value).parts(builder, fact) {
                let Value::IntValue(int) = part else {
                    words.push(part);
                    continue;
                };
                words.push(builder.zext_or_trunc(int, 64).into());
                if int.get_type().get_bit_width() == 128 {
                    let high = builder.binary_const(LShr, int, 64, "");
                    words.push(builder.zext_or_trunc(high, 64).into());
                }
            }
        }
        for (index, word) in words.into_iter().enumerate() {
            builder.store(abi::transfer(builder, index), word);
        }
        builder.int(32, self.module.tables.number_of(snapshot))
    }

    /// Loads the parameters of an entry, which the stepper has stored in the same way.
    pub fn load_parameters(&self, entry: BlockId) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        let mut addresses = (0..).map(|index| abi::transfer(builder, index));
        let mut next = || addresses.next().expect("there is no end to them");
        let mut load = |width: Option<u32>| match width {
            None => builder.load(builder.float_type(), next(), ""),
            Some(128) => {
                let words = [next(), next()].map(|at| builder.load_int(64, at, ""));
                let [low, high] = words.map(|word| builder.zext_or_trunc(word, 128));
                builder
                    .binary(Or, low, builder.binary_const(Shl, high, 64, ""), "")
                    .into()
            }
            Some(bits) => builder
                .zext_or_trunc(builder.load_int(64, next(), ""), bits)
                .into(),
        };
        let facts = self.ir.blocks[entry]
            .parameters
            .iter()
            .map(|&value| self.ir.fact(value));
        let datum = |fact| {
            let parts: Vec<Value> = part_widths(fact).into_iter().map(&mut load).collect();
            Datum::from_parts(builder, fact, &mut parts.into_iter())
        };
        facts.map(datum).collect()
    }
}
