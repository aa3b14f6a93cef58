//! Calls of other compiled functions.

use inkwell::IntPredicate::EQ;
use inkwell::values::InstructionOpcode::And;

use super::datum::{Datum, part_types};
use super::function::Generator;
use crate::backend::{Int, Pointer, Value};
use crate::lang::modan::ir::{self, FunctionId, Instruction, SnapshotId};

impl<'ctx> Generator<'_, 'ctx> {
    pub fn call(
        &mut self,
        callee: FunctionId,
        frame: SnapshotId,
        fence: Option<i64>,
        arguments: &[Datum<'ctx>],
    ) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        // A fence moves the top, even if the callee's pushes are all in its other parts.
        let moves_top = fence.is_some() || self.module.stack_users.contains(&callee);
        match fence {
            Some(ticket) => self.put_fence(ticket),
            None if moves_top => self.publish_top(),
            None => {}
        }
        let returned = self.module.signatures[&callee].call(builder, builder.int(32, 0), arguments);
        self.leave_if(returned.has_left, frame, !moves_top);
        returned.results
    }

    /// Makes the call unless it was last made with the same arguments.
    pub fn call_or_recall(
        &mut self,
        instruction: &Instruction,
        callee: FunctionId,
        frame: SnapshotId,
    ) -> Vec<Datum<'ctx>> {
        let builder = self.builder;
        let arguments = self.get_all(&instruction.operands);
        // The last key tells a call that has been made from the zeros before it.
        let parts = self.parts_of(&instruction.operands, &arguments).into_iter();
        let keys: Vec<Int> =
            (parts.map(|part| self.bits(part)).chain([builder.int(1, 1)])).collect();
        let last_keys: Vec<Pointer> = keys
            .iter()
            .map(|key| builder.zeroed_alloca(key.get_type(), ""))
            .collect();
        let facts = instruction.results.iter().map(|&value| self.ir.fact(value));
        let types: Vec<_> = facts
            .clone()
            .flat_map(|fact| part_types(builder, fact))
            .collect();
        let last_results: Vec<Pointer> =
            types.iter().map(|&kind| builder.alloca(kind, "")).collect();

        let mut is_known = builder.int(1, 1);
        for (&key, &last) in keys.iter().zip(&last_keys) {
            let last = builder.load(key.get_type(), last, "").into_int_value();
            is_known = builder.binary(And, is_known, builder.compare(EQ, key, last), "");
        }
        let [done, call] = ["called", "call"].map(|name| builder.insert_block(name));
        builder.branch(is_known, done, call);

        builder.position_at_end(call);
        let results = self.call(callee, frame, None, &arguments);
        let results = self.parts_of(&instruction.results, &results);
        let parts = keys.into_iter().map(Value::from).chain(results);
        for (part, &address) in parts.zip(last_keys.iter().chain(&last_results)) {
            builder.store(address, part);
        }
        builder.jump(done);

        builder.position_at_end(done);
        let mut parts = types
            .into_iter()
            .zip(last_results)
            .map(|(kind, at)| builder.load(kind, at, ""));
        facts
            .map(|fact| Datum::from_parts(builder, fact, &mut parts))
            .collect()
    }

    fn parts_of(&self, values: &[ir::Value], data: &[Datum<'ctx>]) -> Vec<Value<'ctx>> {
        let pairs = values.iter().zip(data);
        let parts =
            pairs.flat_map(|(&value, datum)| datum.parts(self.builder, self.ir.fact(value)));
        parts.collect()
    }

    fn bits(&self, part: Value<'ctx>) -> Int<'ctx> {
        match part {
            Value::FloatValue(double) => self.builder.float_bits(double),
            int => int.into_int_value(),
        }
    }
}
