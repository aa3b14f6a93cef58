//! The ways out of compiled code, and the loads for the ways in.
//!
//! When a check fails, compiled code *leaves*, and the runtime's stepper goes on move by move. This
//! is known as *deoptimisation*, and the path that it takes as a *side exit*. The stepper needs the
//! registers and the stack back, and a *snapshot* says which value belongs where. Most of a
//! snapshot is constant, and is in the [tables](super::tables). So a side exit has little to do:
//!
//! ```text
//! failed:     go to the exit of the check's checkpoint
//! exit:       store the snapshot's values in sm_transfer; go to leave
//! leave:      sm_record(the snapshot's number); return, with the flag "has left"
//! ```
//!
//! `sm_transfer` is the runtime's buffer for values on their way in or out. Checks with the same
//! checkpoint share an `exit`, and a function has one `leave`. The function's caller sees the flag
//! and records its own snapshot in the same way, and so on out to the stepper.

use inkwell::values::InstructionOpcode::{LShr, Or, Shl};
use rustc_hash::FxHashSet;

use super::abi::{self, Call};
use super::datum::{Datum, component_widths};
use super::generator::Generator;
use super::stats;
use super::tables::Landing;
use crate::backend::{Int, Pointer, Recursion, Value};
use crate::lang::modan::ir::{BlockId, Check, Instruction, SnapshotId};

impl<'ctx> Generator<'_, 'ctx> {
    /// Writes the block that leaves by this snapshot, for later checks to jump to. The usual
    /// path gets no code.
    pub fn checkpoint(&mut self, snapshot: SnapshotId) {
        let top = self.current_top();
        let here = self.builder.current_block();
        let block = self.builder.append_block("exit");
        self.builder.position_at_end(block);
        self.leave(snapshot, top);
        self.builder.position_at_end(here);
        self.exit_blocks.insert(snapshot, block);
    }

    /// If the instruction has this check, writes a side exit that is taken when the condition
    /// from `fails` is true. Otherwise it writes nothing, and `fails` is not called.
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

    /// Writes what happens once a check has failed, and ends the current block.
    pub fn fail(&self, instruction: &Instruction, check: Check) {
        // Under `Shallow`, a recursion that is too deep ends the run. The engine then compiles the
        // program again, without native calls.
        if check == Check::Depth && self.builder.recursion == Recursion::Shallow {
            self.builder.call(Call::GiveUpRecursion, &[]);
            return self.builder.unreachable();
        }
        // These boxes are not in the snapshot, so nothing else would free them.
        for &value in &instruction.abandoned {
            self.builder.call(Call::Release, &self.get(value).boxed());
        }
        self.count_exit(instruction.at, check.reason(), stats::explanation(check));
        let checkpoint = instruction.checkpoint.expect("a check has a checkpoint");
        self.builder.jump(self.exit_blocks[&checkpoint]);
    }

    /// Counts an exit at move `at`, if `--stats` is on.
    fn count_exit(&self, at: usize, reason: &str, explanation: &str) {
        let builder = self.builder;
        if builder.keeps_stats() {
            let site = builder.site(self.module.program.moves[at].site);
            let [reason, explanation] =
                [reason, explanation].map(|text| builder.string("reason", text).into());
            builder.call(Call::CountExit, &[site, reason, explanation]);
        }
    }

    /// Leaves although nothing has failed: the program has ended, or what follows is not
    /// compiled with this function.
    pub fn leave_onward(&mut self, snapshot: SnapshotId, at: usize) {
        let end = self.module.program.moves.len() as i64;
        if self.ir.small_constant(self.ir.snapshots[snapshot].next) != Some(end) {
            self.count_exit(at, "end of compiled part", stats::END_OF_PART);
        }
        self.leave(snapshot, self.current_top());
    }

    /// Goes on at an entry of another *part*, a piece of the same large function that is compiled
    /// by itself. The snapshot's values are that entry's parameters already. So the runtime just
    /// calls the other part once this part has returned, and rebuilds nothing.
    pub fn hop(&self, snapshot: SnapshotId, landing: Landing) {
        let builder = self.builder;
        self.publish_top();
        self.store_snapshot(snapshot);
        let arguments = [landing.function, landing.entry].map(|number| builder.i64(number).into());
        builder.call(Call::Hop, &arguments);
        self.signature().ret_having_left(builder);
    }

    /// Ends the current block by leaving with `snapshot`. `top` is the top of the stack in
    /// memory, or `None` if the runtime has the right one already.
    pub fn leave(&mut self, snapshot: SnapshotId, top: Option<Pointer<'ctx>>) {
        let builder = self.builder;
        if let Some(top) = top {
            builder.store(abi::stack_top(builder), top);
        }
        let number = self.store_snapshot(snapshot);
        let &mut (block, phi) = self.common_exit.get_or_insert_with(|| {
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

    /// Fills in the block where all exits meet, if there is any exit.
    pub fn finish_exits(&self) {
        if let Some((block, number)) = self.common_exit {
            self.builder.move_to_end(block);
            self.builder.position_at_end(block);
            self.builder.set_location(None);
            self.builder.call(Call::Record, &[number.as_basic_value()]);
            self.signature().ret_having_left(self.builder);
        }
    }

    /// Stores a snapshot's values in `sm_transfer`, and returns the snapshot's number. Each
    /// [component](super::datum) takes one word, or two if it has 128 bits.
    pub fn store_snapshot(&self, snapshot: SnapshotId) -> Int<'ctx> {
        let builder = self.builder;
        let mut words: Vec<Value> = Vec::new();
        let mut seen = FxHashSet::default();
        for value in self.ir.snapshots[snapshot].values() {
            let fact = self.ir.fact(value);
            // The runtime takes over a reference for each register or slot, but a value owns only
            // one. So a box that is in several places needs one more reference for each further
            // place.
            if fact.is_reference_counted() && !seen.insert(value) {
                builder.call(Call::Retain, &self.get(value).boxed());
            }
            for component in self.get(value).components(builder, fact) {
                let Value::IntValue(int) = component else {
                    words.push(component);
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

    /// Loads the parameters of an entry from `sm_transfer`, where they lie as `store_snapshot`
    /// would have put them.
    pub fn load_parameters(&self, entry: BlockId) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        let mut addresses = (0..).map(|index| abi::transfer(builder, index));
        let mut next = || addresses.next().expect("there is no end to them");
        let mut load = |width: Option<u32>| match width {
            None => builder.load(builder.float_type(), next(), ""),
            Some(128) => {
                let words = [next(), next()].map(|at| builder.load_int(64, at, ""));
                let [low, high] = words.map(|word| builder.zext_or_trunc(word, 128));
                let high = builder.binary_const(Shl, high, 64, "");
                builder.binary(Or, low, high, "").into()
            }
            Some(bits) => {
                let word = builder.load_int(64, next(), "");
                builder.zext_or_trunc(word, bits).into()
            }
        };
        let parameters = self.ir.blocks[entry].parameters.iter();
        let facts = parameters.map(|&value| self.ir.fact(value));
        let datum = |fact| {
            let components: Vec<Value> =
                component_widths(fact).into_iter().map(&mut load).collect();
            Datum::from_components(builder, fact, &mut components.into_iter())
        };
        facts.map(datum).collect()
    }
}
