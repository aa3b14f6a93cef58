//! Writes a call of another compiled function, by [its signature](super::signature).
//!
//! A callee may [leave compiled code](super::exits) instead of returning. So each call has a
//! snapshot, its `frame`, with the values that the caller needs afterwards, and the call is
//! followed by a test:
//!
//! ```text
//! results, has_left = callee(arguments)
//! if has_left: record the frame, and leave too
//! ```

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::And;

use super::datum::{Datum, component_types};
use super::generator::Generator;
use crate::backend::{Int, Pointer, Value};
use crate::lang::modan::ir::{self, FunctionId, Instruction, SnapshotId};

impl<'ctx> Generator<'_, 'ctx> {
    /// For a callee that keeps slots in memory, `fence` is the ticket to put in its
    /// [fence](super::stack).
    pub fn call(
        &mut self,
        callee: FunctionId,
        frame: SnapshotId,
        fence: Option<i64>,
        arguments: &[Datum<'ctx>],
    ) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        match fence {
            Some(ticket) => self.put_fence(ticket),
            None => self.publish_top(),
        }
        // Entry 0 is the callee's start.
        let returned = self.module.signatures[&callee].call(builder, builder.int(32, 0), arguments);
        builder.if_unlikely(returned.has_left, "left", || {
            // The runtime has the right top of the stack already. This function's own copy is out
            // of date if the callee has pushed or popped.
            self.leave(frame, None);
        });
        returned.results
    }

    /// Writes a call that is skipped if its arguments are the same as the last time. The passes ask
    /// for this only where the results depend on the arguments alone. The cache is in local
    /// variables:
    ///
    /// ```text
    /// if arguments != last_arguments:
    ///     last_results = callee(arguments)
    ///     last_arguments = arguments
    /// results = last_results
    /// ```
    pub fn memoised_call(
        &mut self,
        instruction: &Instruction,
        callee: FunctionId,
        frame: SnapshotId,
    ) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        let arguments = self.get_all(&instruction.operands);
        let components = self.components_of(&instruction.operands, &arguments);
        let mut keys: Vec<Int> = components.into_iter().map(|each| self.bits(each)).collect();
        // The cache starts as zeros. One more key, which is always 1, makes the first call miss.
        keys.push(builder.int(1, 1));
        let last_keys: Vec<Pointer> = keys
            .iter()
            .map(|key| builder.zeroed_alloca(key.get_type(), ""))
            .collect();
        let facts = instruction.results.iter().map(|&value| self.ir.fact(value));
        let types: Vec<_> = facts
            .clone()
            .flat_map(|fact| component_types(builder, fact))
            .collect();
        let last_results: Vec<Pointer> =
            types.iter().map(|&kind| builder.alloca(kind, "")).collect();

        let mut is_hit = builder.int(1, 1);
        for (&key, &last) in keys.iter().zip(&last_keys) {
            let last = builder.load(key.get_type(), last, "").into_int_value();
            is_hit = builder.binary(And, is_hit, builder.compare(EQ, key, last), "");
        }
        let [done, call] = ["called", "call"].map(|name| builder.insert_block(name));
        builder.branch(is_hit, done, call);

        builder.position_at_end(call);
        let results = self.call(callee, frame, None, &arguments);
        let results = self.components_of(&instruction.results, &results);
        let components = keys.into_iter().map(Value::from).chain(results);
        for (component, &address) in components.zip(last_keys.iter().chain(&last_results)) {
            builder.store(address, component);
        }
        builder.jump(done);

        builder.position_at_end(done);
        let mut components = types
            .into_iter()
            .zip(last_results)
            .map(|(kind, at)| builder.load(kind, at, ""));
        facts
            .map(|fact| Datum::from_components(builder, fact, &mut components))
            .collect()
    }

    fn components_of(&self, values: &[ir::Value], data: &[Datum<'ctx>]) -> Vec<Value<'ctx>> {
        let pairs = values.iter().zip(data);
        let components =
            pairs.flat_map(|(&value, datum)| datum.components(self.builder, self.ir.fact(value)));
        components.collect()
    }

    /// A component as an integer. Doubles are compared by their bits, which tells 0.0 from
    /// -0.0.
    fn bits(&self, component: Value<'ctx>) -> Int<'ctx> {
        match component {
            Value::FloatValue(double) => self.builder.float_bits(double),
            int => int.into_int_value(),
        }
    }
}
