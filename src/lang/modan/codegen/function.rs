//! The skeleton of a function: its ways in, its blocks, and the edges between those.

use std::collections::{BTreeMap, BTreeSet};

use inkwell::IntPredicate::{EQ, NE, SGE, SGT, SLE, SLT, UGE, UGT, ULE, ULT};
use inkwell::{FloatPredicate, IntPredicate};
use rustc_hash::{FxHashMap, FxHashSet};

use super::abi::Call;
use super::datum::{Datum, part_types};
use super::exits::Exits;
use super::ranged::{Ranged, width_of};
use super::signature::Signature;
use super::stack::{MemoryStack, stack_users};
use super::tables::{CodeTables, entries_of};
use crate::backend::{Block, Builder, Function, Int, Phi, Pointer};
use crate::lang::modan::ir::{
    self, BlockId, Edge, Fact, FunctionId, Ir, Relation, Terminator, Transfer, Value,
};
use crate::lang::modan::program::Program;

/// What all the functions of one LLVM module share.
pub(super) struct Module<'a, 'ctx> {
    pub builder: &'a Builder<'ctx>,
    pub program: &'a Program,
    pub ir: &'a Ir,
    pub tables: &'a CodeTables,
    pub signatures: BTreeMap<FunctionId, Signature<'ctx>>,
    /// The functions that use the stack in memory, or may come to call one that does.
    pub stack_users: FxHashSet<FunctionId>,
}

/// Writes one function. Its methods are spread over this folder by subject.
pub(super) struct Generator<'a, 'ctx> {
    pub module: &'a Module<'a, 'ctx>,
    pub builder: &'a Builder<'ctx>,
    pub ir: &'a Ir,
    pub id: FunctionId,
    /// The number of the entry that it was started at.
    pub entry: Int<'ctx>,
    values: FxHashMap<Value, Datum<'ctx>>,
    heads: FxHashMap<BlockId, Head<'ctx>>,
    pub exits: Exits<'ctx>,
    /// `None` if the function does not use the stack in memory.
    pub stack: Option<MemoryStack<'ctx>>,
    /// Whether boxed arithmetic has an inline path for small Integers.
    pub inlines_boxed: bool,
    /// Where the runtime puts a boxed result.
    pub result: Option<Pointer<'ctx>>,
}

/// The start of a block, with a phi for each part of each parameter.
struct Head<'ctx> {
    block: Block<'ctx>,
    phis: Vec<Phi<'ctx>>,
}

impl<'a, 'ctx> Module<'a, 'ctx> {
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
            stack_users: stack_users(ir),
            signatures: functions.iter().map(declare).collect(),
        }
    }

    /// Writes a function, and returns the one by which the stepper enters it.
    pub fn define(&self, id: FunctionId) -> Function<'ctx> {
        let signature = &self.signatures[&id];
        self.builder.begin_function(signature.function);
        let mut arguments = signature.function.get_param_iter();
        let entry = signature.takes_entry.then(|| arguments.next()).flatten();
        let entry = entry.map_or(self.builder.int(32, 0), |entry| entry.into_int_value());
        let parameter = |&fact: &Fact| Datum::from_parts(self.builder, fact, &mut arguments);
        let parameters: Vec<Datum> = signature.parameters.iter().map(parameter).collect();
        self.generator(id, entry).body(&parameters);
        self.define_way_in(id)
    }

    /// The stepper can call only one type of function. This one passes on the values
    /// that the stepper has left in memory, and puts the results there.
    fn define_way_in(&self, id: FunctionId) -> Function<'ctx> {
        let builder = self.builder;
        let function = &self.ir.functions[id];
        let name = format!("modan.{}.enter", function.name);
        let way_in = builder.start_function(&name, None, &[("entry", builder.int_type(32).into())]);
        let entry = way_in.get_params()[0].into_int_value();
        let mut generator = self.generator(id, entry);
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

    fn generator(&'a self, id: FunctionId, entry: Int<'ctx>) -> Generator<'a, 'ctx> {
        let is_boxed = |each: &&ir::Instruction| matches!(each.opcode, ir::Opcode::Boxed { .. });
        let boxed = self.ir.instructions_of(id).filter(is_boxed).count();
        Generator {
            module: self,
            builder: self.builder,
            ir: self.ir,
            id,
            entry,
            values: FxHashMap::default(),
            heads: FxHashMap::default(),
            exits: Exits::default(),
            stack: None,
            inlines_boxed: boxed <= self.ir.thresholds.most_inline_boxed,
            result: None,
        }
    }
}

fn functions_that_may_leave(ir: &Ir) -> FxHashSet<FunctionId> {
    let leaves = |block: &ir::Block| {
        matches!(block.terminator.kind, Transfer::Leave(_))
            || block
                .instructions
                .iter()
                .any(|each| each.checkpoint.is_some())
    };
    let functions = ir.functions.indices();
    ir.with_callers(
        functions
            .filter(|&id| ir.blocks_of(id).any(leaves))
            .collect(),
    )
}

impl<'ctx> Generator<'_, 'ctx> {
    pub fn get(&self, value: Value) -> Datum<'ctx> {
        let fact = self.ir.fact(value);
        match fact.is_constant() {
            true => Datum::from_parts(self.builder, fact, &mut std::iter::empty()),
            false => self.values[&value],
        }
    }

    pub fn get_all(&self, values: &[Value]) -> Vec<Datum<'ctx>> {
        values.iter().map(|&value| self.get(value)).collect()
    }

    pub fn define_all(&mut self, values: &[Value], data: &[Datum<'ctx>]) {
        self.values
            .extend(values.iter().copied().zip(data.iter().copied()));
    }

    pub fn name_of(&self, value: Value) -> &'static str {
        self.ir.values[value]
            .register
            .map_or("", |register| register.name())
    }

    fn body(mut self, parameters: &[Datum<'ctx>]) {
        let builder = self.builder;
        let blocks = &self.ir.functions[self.id].blocks;
        self.prepare_stack();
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
            let types = part_types(builder, fact).into_iter();
            phis.extend(types.map(|kind| builder.phi(kind, self.name_of(parameter))));
            let mut parts = phis[first..].iter().map(|phi| phi.as_basic_value());
            let datum = Datum::from_parts(builder, fact, &mut parts);
            self.values.insert(parameter, datum);
        }
        self.heads.insert(id, Head { block, phis });
    }

    /// Goes to the start, or to the entry whose number the stepper has passed. A negative
    /// number means that it has set bystanders aside.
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

    fn jump(&self, target: BlockId, arguments: &[Datum<'ctx>]) {
        let head = &self.heads[&target];
        let pairs = arguments.iter().zip(&self.ir.blocks[target].parameters);
        let parts =
            pairs.flat_map(|(datum, &value)| datum.parts(self.builder, self.ir.fact(value)));
        for (&phi, part) in head.phis.iter().zip(parts) {
            self.builder.add_incoming(phi, part);
        }
        self.builder.jump(head.block);
    }

    /// The block to branch to for an edge. Two edges may pass different values to one
    /// target, so an edge that passes any gets a block of its own.
    fn block_for(&self, edge: &Edge) -> Block<'ctx> {
        let head = &self.heads[&edge.target];
        if head.phis.is_empty() {
            return head.block;
        }
        let jump = || self.jump(edge.target, &self.get_all(&edge.arguments));
        self.builder
            .fill_block(self.builder.insert_block("edge"), jump)
    }

    /// The same for an edge of a `switch`. LLVM cannot put moves on the edges of a jump table.
    /// Without a block for each, it sets the phis of every target before each jump.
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
                self.module.signatures[&self.id].ret(builder, &self.get_all(&block.parameters));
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

    /// Only whole numbers are compared with anything but zero.
    fn compare(&self, relation: Relation, left: Datum<'ctx>, right: Datum<'ctx>) -> Int<'ctx> {
        let builder = self.builder;
        let (predicate, function) = match relation {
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
    // One may need a sign, and the other all 128 bits.
    let is_too_wide = Fact::whole(ir::Type::Integer, both).is_boxed();
    let width = if is_too_wide { 192 } else { width_of(both) };
    let [left, right] = [left, right].map(|operand| operand.resized(builder, width));
    builder.compare(predicate, left, right)
}
