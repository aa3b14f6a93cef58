//! Writes the skeleton of a function: its ways in, its blocks, and the edges between the blocks.
//!
//! A block of our IR has parameters, and each edge passes arguments to them. LLVM has *phis* in
//! their place, which list the incoming values at the top of the block:
//!
//! ```text
//! b0:  goto b1(100)               b0:  br label %b1
//! b1(v0):                         b1:  %v0 = phi i64 [100, %b0], [%v1, %b2]
//! ```
//!
//! An *entry* is a block at which the runtime's stepper may start the function, usually the head
//! of a loop. That is known as *on-stack replacement*. The stepper passes the entry's number, and
//! the function begins with a `switch` on it.

use std::collections::BTreeSet;

use inkwell::IntPredicate::{EQ, NE, SGE, SGT, SLE, SLT, UGE, UGT, ULE, ULT};
use inkwell::{FloatPredicate, IntPredicate};
use rustc_hash::FxHashSet;

use super::abi::Call;
use super::datum::{Datum, component_types};
use super::generator::{Generator, Head, Module};
use super::ranged::{Ranged, width_of};
use super::signature::Signature;
use super::tables::{CodeTables, entries_of};
use crate::backend::{Block, Builder, Function, Int};
use crate::lang::modan::ir::{
    self, BlockId, Edge, Fact, FunctionId, Ir, Relation, Terminator, Transfer,
};
use crate::lang::modan::program::Program;

impl<'a, 'ctx> Module<'a, 'ctx> {
    /// Declares all the functions, so that they can call each other before they are defined.
    pub fn declare(
        builder: &'a Builder<'ctx>,
        program: &'a Program,
        ir: &'a Ir,
        tables: &'a CodeTables,
        functions: &BTreeSet<FunctionId>,
    ) -> Self {
        let leaving = functions_that_may_leave(ir);
        let declare = |&id: &FunctionId| {
            let function = &ir.functions[id];
            let start = function.start.iter().map(|&start| &ir.blocks[start]);
            let parameters = start.flat_map(|start| &start.parameters);
            let signature = Signature::declare(
                builder,
                &format!("modan.{}", function.name),
                parameters.map(|&value| ir.fact(value)).collect(),
                function.results.clone(),
                entries_of(ir, id).any(|(number, _)| number != 0),
                leaving.contains(&id),
            );
            (id, signature)
        };
        Self {
            builder,
            program,
            ir,
            tables,
            signatures: functions.iter().map(declare).collect(),
        }
    }

    /// Writes a function, and returns the wrapper through which the stepper enters it.
    pub fn define(&self, id: FunctionId) -> Function<'ctx> {
        let signature = &self.signatures[&id];
        self.builder.begin_function(signature.function);
        let mut arguments = signature.function.get_param_iter();
        let entry = signature.takes_entry.then(|| arguments.next()).flatten();
        let entry = entry.map_or(self.builder.int(32, 0), |entry| entry.into_int_value());
        let parameter = |&fact: &Fact| Datum::from_components(self.builder, fact, &mut arguments);
        let parameters: Vec<Datum> = signature.parameters.iter().map(parameter).collect();
        Generator::new(self, id, entry).body(&parameters);
        self.define_way_in(id)
    }

    /// Each function has its own signature, but the stepper can only call a
    /// `void (int32_t entry)`. This writes a wrapper of that type. It loads the arguments from
    /// `sm_transfer` and makes the call. If the function returns normally, the wrapper records
    /// the results as a snapshot.
    fn define_way_in(&self, id: FunctionId) -> Function<'ctx> {
        let builder = self.builder;
        let function = &self.ir.functions[id];
        let name = format!("modan.{}.enter", function.name);
        let way_in = builder.start_function(&name, None, &[("entry", builder.int_type(32).into())]);
        let entry = way_in.get_params()[0].into_int_value();
        let mut generator = Generator::new(self, id, entry);
        let arguments = function.start.map(|start| generator.load_parameters(start));
        let returned = self.signatures[&id].call(builder, entry, &arguments.unwrap_or_default());
        if let Some(end) = function.end.map(|end| &self.ir.blocks[end]) {
            builder.if_unlikely(returned.has_left, "left", || builder.ret_void());
            generator.define_all(&end.parameters, &returned.results);
            let snapshot = end.terminator.snapshot().expect("the block returns");
            let number = generator.store_snapshot(snapshot);
            builder.call(Call::Record, &[number.into()]);
        }
        builder.ret_void();
        way_in
    }
}

/// The functions that may leave compiled code, themselves or through a callee.
fn functions_that_may_leave(ir: &Ir) -> FxHashSet<FunctionId> {
    let leaves = |block: &ir::Block| {
        let mut instructions = block.instructions.iter();
        let has_check = instructions.any(|each| each.checkpoint.is_some());
        has_check || matches!(block.terminator.kind, Transfer::Leave(_))
    };
    let functions = ir.functions.indices();
    let leaving = functions.filter(|&id| ir.blocks_of(id).any(leaves));
    ir.with_callers(leaving.collect())
}

impl<'ctx> Generator<'_, 'ctx> {
    fn body(mut self, parameters: &[Datum<'ctx>]) {
        let builder = self.builder;
        let blocks = &self.ir.functions[self.id].blocks;
        self.prepare_stack();
        // All the phis are made first, since an edge may lead to a block that is written later.
        let first = builder.current_block();
        for &block in blocks {
            self.add_head(block);
        }
        builder.position_at_end(first);
        self.enter(parameters);
        for &id in blocks {
            let block = &self.ir.blocks[id];
            builder.position_at_end(self.heads[&id].block);
            for instruction in &block.instructions {
                self.set_location(instruction.at);
                self.instruction(instruction);
            }
            self.set_location(block.terminator.at);
            self.terminator(block);
        }
        self.finish_exits();
    }

    fn set_location(&self, at: usize) {
        let instruction = self.module.program.moves.get(at);
        self.builder.set_location(instruction.map(|each| each.site));
    }

    /// Makes the LLVM block for a block of our IR, with the phis for its parameters.
    fn add_head(&mut self, id: BlockId) {
        let builder = self.builder;
        let block = builder.append_block(&self.module.program.name_of(self.ir.blocks[id].at));
        builder.position_at_end(block);
        let mut phis = Vec::new();
        for &parameter in &self.ir.blocks[id].parameters {
            let fact = self.ir.fact(parameter);
            if fact.is_constant() {
                continue;
            }
            let first = phis.len();
            let types = component_types(builder, fact).into_iter();
            phis.extend(types.map(|kind| builder.phi(kind, self.name_of(parameter))));
            let mut components = phis[first..].iter().map(|phi| phi.as_basic_value());
            let datum = Datum::from_components(builder, fact, &mut components);
            self.define_all(&[parameter], &[datum]);
        }
        self.heads.insert(id, Head { block, phis });
    }

    /// Writes the jump to the start block, or to the entry whose number the stepper has passed.
    ///
    /// The stepper negates the number if it has set aside a *bystander*: a value that the loop
    /// carries but never uses, and that does not fit its parameter. The number and its negation
    /// lead to the same block, and the loop tests the sign when it ends.
    fn enter(&self, parameters: &[Datum<'ctx>]) {
        let builder = self.builder;
        let enter_at_a_loop = || {
            let mut cases = Vec::new();
            for (number, id) in entries_of(self.ir, self.id).filter(|&(number, _)| number != 0) {
                let block = builder.append_block("enter");
                builder.fill_block(block, || self.jump(id, &self.load_parameters(id)));
                cases.push((number, block));
                let entry = self.ir.blocks[id].entry.as_ref();
                if entry.is_some_and(|entry| !entry.bystanders.is_empty()) {
                    cases.push((-number, block));
                }
            }
            // The stepper passes no other number, so the last case can be the default.
            let (_, last) = cases.pop().expect("the function has such an entry");
            builder.switch(self.entry, &cases, last);
        };
        match self.ir.functions[self.id].start {
            Some(start) => {
                let is_resumed = builder.compare_const(NE, self.entry, 0);
                builder.if_unlikely(is_resumed, "resume", enter_at_a_loop);
                self.jump(start, parameters);
            }
            None => enter_at_a_loop(),
        }
    }

    /// Ends the current block with a jump, and adds the arguments to the target's phis.
    fn jump(&self, target: BlockId, arguments: &[Datum<'ctx>]) {
        let head = &self.heads[&target];
        let pairs = arguments.iter().zip(&self.ir.blocks[target].parameters);
        let components =
            pairs.flat_map(|(datum, &value)| datum.components(self.builder, self.ir.fact(value)));
        for (&phi, component) in head.phis.iter().zip(components) {
            self.builder.add_incoming(phi, component);
        }
        self.builder.jump(head.block);
    }

    /// The LLVM block to branch to for an edge. A phi tells edges apart only by the block that
    /// they come from, but both edges of a branch may go to one target with different
    /// arguments. So an edge that passes any arguments gets a block of its own.
    fn block_for(&self, edge: &Edge) -> Block<'ctx> {
        let head = &self.heads[&edge.target];
        if head.phis.is_empty() {
            return head.block;
        }
        let jump = || self.jump(edge.target, &self.get_all(&edge.arguments));
        self.builder
            .fill_block(self.builder.insert_block("edge"), jump)
    }

    /// Like `block_for`, for an edge of a `switch`. Here LLVM must be kept from removing the block.
    /// LLVM cannot put copies between the processor's registers on the edges of a jump table, so
    /// without the block it would set the phis of all the targets before every jump.
    fn block_for_arm(&self, edge: &Edge) -> Block<'ctx> {
        let builder = self.builder;
        builder.fill_block(builder.insert_block("arm"), || {
            if !edge.arguments.is_empty() {
                builder.keep_block();
            }
            self.jump(edge.target, &self.get_all(&edge.arguments));
        })
    }

    fn terminator(&mut self, block: &ir::Block) {
        let builder = self.builder;
        let Terminator {
            kind,
            operands,
            edges,
            landing,
            at,
        } = &block.terminator;
        match kind {
            Transfer::Goto => self.jump(edges[0].target, &self.get_all(&edges[0].arguments)),
            &Transfer::Branch(relation) => {
                let holds = self.compare(relation, self.get(operands[0]), self.get(operands[1]));
                builder.branch(holds, self.block_for(&edges[0]), self.block_for(&edges[1]));
            }
            Transfer::Switch(labels) => {
                let label = match self.get(operands[0]) {
                    Datum::Whole { number, .. } => number.value,
                    other => builder.call_int(Call::LabelNumber, &other.boxed(), "label"),
                };
                let mut targets = edges.iter().map(|edge| self.block_for_arm(edge));
                let cases: Vec<_> = labels.iter().copied().zip(&mut targets).collect();
                builder.switch(label, &cases, targets.next().expect("a last edge follows"));
            }
            Transfer::Return(_) => {
                self.publish_top();
                self.signature()
                    .ret(builder, &self.get_all(&block.parameters));
            }
            &Transfer::Leave(snapshot) => {
                match landing.and_then(|entry| self.module.tables.landing(entry)) {
                    Some(landing) => self.hop(snapshot, landing),
                    None => self.leave_onward(snapshot, *at),
                }
            }
            Transfer::Unreachable => builder.unreachable(),
        }
    }

    /// The condition of a branch. A double or a boxed value is only ever tested for `!= 0` or
    /// `>= 0`, so `right` matters only for whole numbers.
    fn compare(&self, relation: Relation, left: Datum<'ctx>, right: Datum<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let (predicate, function) = match relation {
            // NaN counts as `!= 0`, but not as `>= 0`.
            Relation::NotEqual => (FloatPredicate::UNE, Call::IsNonzero),
            _ => (FloatPredicate::OGE, Call::IsNonnegative),
        };
        match left {
            Datum::Whole { number, .. } => compare_whole(builder, relation, number, right.whole()),
            Datum::Double { number, .. } => builder.compare_float_with_zero(predicate, number),
            Datum::Boxed { .. } => builder.call_int(function, &left.boxed(), ""),
        }
    }
}

fn compare_whole<'ctx>(
    builder: &Builder<'ctx>,
    relation: Relation,
    left: Ranged<'ctx>,
    right: Ranged<'ctx>,
) -> Int<'ctx> {
    let both = left.range.union(right.range);
    let [signed, unsigned]: [IntPredicate; 2] = match relation {
        Relation::Equal => [EQ, EQ],
        Relation::NotEqual => [NE, NE],
        Relation::Less => [SLT, ULT],
        Relation::LessOrEqual => [SLE, ULE],
        Relation::Greater => [SGT, UGT],
        Relation::GreaterOrEqual => [SGE, UGE],
    };
    let predicate = if both.has_negatives() {
        signed
    } else {
        unsigned
    };
    // If one operand may be negative and the other needs all of 128 bits, no 128-bit type holds
    // both operands. A fact would box such a range.
    let is_too_wide = Fact::whole(ir::Type::Integer, both).is_boxed();
    let width = if is_too_wide { 192 } else { width_of(both) };
    let [left, right] = [left, right].map(|operand| operand.resized(builder, width));
    builder.compare(predicate, left, right)
}
