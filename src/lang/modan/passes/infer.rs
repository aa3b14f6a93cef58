//! Infers the fact of every value, across the whole program.
//!
//! This is *abstract interpretation*: the program is run on facts in place of numbers.
//! An instruction's fact follows from its operands', by [`arithmetic`]. A parameter's
//! is the *join* of its *inputs*, the values that edges or calls pass to it: the join of
//! `0..5` and `8..9` is `0..9`. Blocks are visited again until no fact changes.
//!
//! A counter's range would grow for ever, so a range that grows round a cycle is
//! *widened* to a far bound. That may overshoot: `x = (7 * x + 1) % 1000` is widened to
//! `0..2^31-1`. So afterwards each parameter is worked out afresh from its inputs, which
//! brings `x` back to `0..999`. The usual name for that is *narrowing*.
//!
//! A parameter's range may be too narrow without harm: [`lower`](super::lower) checks
//! each argument that might not fit it. Types, and the facts of instructions, must be
//! right, since checks are left out and code is removed because of them.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{self, join};
use super::definitions::Definitions;
use crate::lang::modan::ir::range::Range;
use crate::lang::modan::ir::{
    BlockId, Check, Fact, Form, FunctionId, Instruction, Ir, Opcode, Terminator, Transfer, Type,
    Value, Variant,
};
use crate::lang::modan::thresholds::{MOST_BOUNDS, MOST_NAMES_OF_A_COUNTER};

/// The order in which queued blocks are visited: by function, and then by position. Later
/// functions come first. They are the callees, whose results the callers are waiting for.
type Rank = (Reverse<FunctionId>, usize);

/// Sets the facts, and cuts off what they show that no run reaches.
pub(super) fn infer(ir: &mut Ir, variant: Variant) {
    let mut inference = Inference::new(ir, variant);
    let start = inference.ir.functions[0].start.expect("main has a start");
    inference.reach(start);
    inference.ascend();
    inference.descend();
    // Shrinking may have left a parameter narrower than an input, so settle again.
    for block in inference.reached_blocks() {
        inference.queue.insert((inference.ranks[block], block));
    }
    inference.ascend();
    inference.prune();
}

struct Inference<'a> {
    ir: &'a mut Ir,
    variant: Variant,
    ranks: IndexVec<BlockId, Rank>,
    /// The blocks to visit again when a value's fact changes.
    users: IndexVec<Value, Vec<BlockId>>,
    /// The blocks that call each function.
    callers: IndexVec<FunctionId, Vec<BlockId>>,
    /// The stack in memory is treated as one imaginary parameter. Every value that is pushed
    /// anywhere is an input of it, and a `pop` may give any of them.
    pushed: Value,
    /// Another such parameter, whose inputs are only the whole numbers that are pushed.
    pushed_whole: Value,
    /// What each parameter is compared with.
    bounds: FxHashMap<Value, Vec<Value>>,
    is_reached: IndexVec<BlockId, bool>,
    /// The values that are passed to each parameter, and the same as a set of pairs.
    inputs: IndexVec<Value, Vec<Value>>,
    known_inputs: FxHashSet<(Value, Value)>,
    /// How often each parameter's range has grown.
    growths: IndexVec<Value, usize>,
    queue: BTreeSet<(Rank, BlockId)>,
    /// Whether a fact that a block reads has changed since it was last evaluated.
    is_stale: IndexVec<BlockId, bool>,
    /// The index of the instruction in each block that no run gets past.
    dead_ends: IndexVec<BlockId, Option<usize>>,
}

impl<'a> Inference<'a> {
    fn new(ir: &'a mut Ir, variant: Variant) -> Self {
        let memory = [ir.new_value(None), ir.new_value(None)];
        let mut ranks = index_vec![(Reverse(FunctionId::new(0)), 0); ir.blocks.len()];
        let mut users = index_vec![Vec::new(); ir.values.len()];
        let mut callers = index_vec![Vec::new(); ir.functions.len()];
        for (function, data) in ir.functions.iter_enumerated() {
            for (position, &id) in data.blocks.iter().enumerate() {
                ranks[id] = (Reverse(function), position);
                let block = &ir.blocks[id];
                let mut instructions = block.instructions.iter();
                let pops = instructions.any(|each| each.opcode == Opcode::Pop);
                let read = memory.into_iter().filter(|_| pops).chain(block.operands());
                for value in read.chain(block.parameters.iter().copied()) {
                    if users[value].last() != Some(&id) && !ir.is_constant(value) {
                        users[value].push(id);
                    }
                }
                for callee in block.instructions.iter().filter_map(Instruction::callee) {
                    callers[callee].push(id);
                }
            }
        }
        Self {
            variant,
            ranks,
            users,
            callers,
            pushed: memory[0],
            pushed_whole: memory[1],
            bounds: bounds_of_counters(ir),
            is_reached: index_vec![false; ir.blocks.len()],
            inputs: index_vec![Vec::new(); ir.values.len()],
            known_inputs: FxHashSet::default(),
            growths: index_vec![0; ir.values.len()],
            queue: BTreeSet::new(),
            is_stale: index_vec![true; ir.blocks.len()],
            dead_ends: index_vec![None; ir.blocks.len()],
            ir,
        }
    }

    fn reached_blocks(&self) -> Vec<BlockId> {
        let mut blocks = self.ir.all_blocks();
        blocks.retain(|&block| self.is_reached[block]);
        blocks
    }

    fn function_of(&self, block: BlockId) -> FunctionId {
        self.ranks[block].0.0
    }

    fn reach(&mut self, block: BlockId) {
        if !std::mem::replace(&mut self.is_reached[block], true) {
            self.enqueue(block);
        }
    }

    fn enqueue(&mut self, block: BlockId) {
        self.is_stale[block] = true;
        if self.is_reached[block] {
            self.queue.insert((self.ranks[block], block));
        }
    }

    /// Sets a fact. If it has changed, the blocks that use the value are queued. The block
    /// that is being evaluated, `visiting`, will see the new fact anyway, and is left out.
    fn set(&mut self, value: Value, fact: Fact, visiting: Option<BlockId>) {
        if self.ir.values[value].fact.replace(fact) != Some(fact) {
            for index in 0..self.users[value].len() {
                let user = self.users[value][index];
                if Some(user) != visiting {
                    self.enqueue(user);
                }
            }
        }
    }

    /// Visits queued blocks until no fact changes. A parameter's fact only grows here.
    fn ascend(&mut self) {
        while let Some((_, block)) = self.queue.pop_first() {
            self.evaluate(block);
            self.pass_operands(block);
            if self.dead_ends[block].is_none() {
                self.follow_edges(block);
            }
        }
    }

    /// Works every fact out again from its inputs, so that a widened range may shrink.
    fn descend(&mut self) {
        for block in self.reached_blocks() {
            for parameter in self.ir.blocks[block].parameters.clone() {
                self.recompute(parameter);
            }
            self.evaluate(block);
        }
        self.recompute(self.pushed);
        self.recompute(self.pushed_whole);
    }

    fn recompute(&mut self, parameter: Value) {
        let facts = self.inputs[parameter]
            .iter()
            .map(|&input| self.ir.fact(input))
            // A value that was whole when it was first pushed may have become a double since.
            .filter(|fact| parameter != self.pushed_whole || fact.range().is_some());
        if let Some(fact) = facts.reduce(|all, fact| join(all, fact, self.variant)) {
            self.set(parameter, fact, None);
        }
    }

    /// Works out the facts of a block's instructions, as far as a run can get.
    fn evaluate(&mut self, block: BlockId) {
        if !std::mem::take(&mut self.is_stale[block]) {
            return;
        }
        let instructions = std::mem::take(&mut self.ir.blocks[block].instructions);
        self.dead_ends[block] = instructions
            .iter()
            .position(|instruction| self.define_results(block, instruction).is_none());
        self.ir.blocks[block].instructions = instructions;

        // The parameters of a function's last block are the results of its calls.
        let function = self.function_of(block);
        if self.ir.functions[function].end == Some(block) {
            for caller in self.callers[function].clone() {
                self.enqueue(caller);
            }
        }
    }

    /// Passes the operands of a block's calls to their callees, and those of its pushes
    /// to the memory.
    fn pass_operands(&mut self, block: BlockId) {
        let instructions = std::mem::take(&mut self.ir.blocks[block].instructions);
        let reached = self.dead_ends[block].map_or(instructions.len(), |last| last + 1);
        for instruction in &instructions[..reached] {
            match instruction.opcode {
                Opcode::Call { callee, .. } => self.call(block, callee, &instruction.operands),
                Opcode::Push => self.push(&instruction.operands),
                _ => {}
            }
        }
        self.ir.blocks[block].instructions = instructions;
    }

    fn call(&mut self, block: BlockId, callee: FunctionId, arguments: &[Value]) {
        let caller = &self.ir.functions[self.function_of(block)];
        let callee = &self.ir.functions[callee];
        let closes_cycle = caller.is_recursive && callee.is_recursive;
        let start = callee.start.expect("a callee has a start");
        self.pass(arguments, start, closes_cycle);
    }

    fn push(&mut self, values: &[Value]) {
        for &value in values {
            // What is popped may be pushed again, so the memory is always part of a cycle.
            self.merge(self.pushed, value, true);
            if self.ir.fact(value).range().is_some() {
                self.merge(self.pushed_whole, value, true);
            }
        }
    }

    /// Sets the facts of an instruction's results. `None` if no run gets past it: a `mod`
    /// by zero, an impossible `narrow`, a `pop` with nothing pushed, or a call that never
    /// returns.
    fn define_results(&mut self, block: BlockId, instruction: &Instruction) -> Option<()> {
        let operand = |index: usize| self.ir.fact(instruction.operands[index]);
        let choose = || arithmetic::choose(self.ir, instruction, self.variant);
        let fact = match instruction.opcode {
            Opcode::Arithmetic(_) => choose()?.result,
            Opcode::Load(cell) => Fact::whole(Type::Integer, Range::of_cell(cell)),
            Opcode::Store(_) => Fact::ARRAY,
            _ if instruction.is_shortcut() => {
                let spelled_out = operand(instruction.operands.len() - 1);
                choose().map_or(spelled_out, |method| method.result)
            }
            Opcode::Narrow(relation) => match (operand(0).range(), operand(1).range()) {
                (Some(left), Some(right)) => {
                    Fact::whole(operand(0).kind, relation.narrow(left, right)?)
                }
                _ => operand(0),
            },
            Opcode::Pop => self.popped(instruction.results[0])?,
            Opcode::Call { callee, .. } => {
                let end = self.ir.functions[callee].end;
                let end = end.filter(|&end| self.is_reached[end])?;
                for (index, &result) in instruction.results.iter().enumerate() {
                    let fact = self.ir.fact(self.ir.blocks[end].parameters[index]);
                    self.set(result, fact, Some(block));
                }
                return Some(());
            }
            _ => return Some(()),
        };
        self.set(instruction.results[0], fact, Some(block));
        Some(())
    }

    /// A `pop` from memory may find anything that was pushed there. If its result is
    /// used as whole numbers are, fast code guesses that it finds one of those.
    fn popped(&self, result: Value) -> Option<Fact> {
        let any = self.ir.values[self.pushed].fact;
        let whole = self.ir.values[self.pushed_whole].fact;
        let guesses = self.variant == Variant::Fast && self.ir.values[result].is_used_as_whole;
        let fact = whole.filter(|_| guesses).or(any)?;
        Some(match fact.form {
            Form::Whole(range) if range.fits(Range::TWO_WORDS) => fact,
            Form::Double => fact,
            _ if fact.kind == Type::Integer => Fact::new(Type::Integer, Form::Boxed),
            _ => Fact::new(Type::Either, Form::Boxed),
        })
    }

    fn follow_edges(&mut self, block: BlockId) {
        let function = self.function_of(block);
        let terminator = self.ir.blocks[block].terminator.clone();
        for (index, edge) in terminator.edges.iter().enumerate() {
            if is_feasible(self.ir, &terminator, index) {
                let data = &self.ir.functions[function];
                let closes_cycle = self.ranks[edge.target] <= self.ranks[block]
                    || (data.is_recursive && data.end == Some(edge.target));
                self.pass(&edge.arguments, edge.target, closes_cycle);
            }
        }
    }

    fn pass(&mut self, arguments: &[Value], target: BlockId, closes_cycle: bool) {
        for (index, &value) in arguments.iter().enumerate() {
            let parameter = self.ir.blocks[target].parameters[index];
            self.merge(parameter, value, closes_cycle);
        }
        self.reach(target);
    }

    /// Joins an input's fact into a parameter's. If that makes the range grow, and it may go on
    /// growing, the range is widened.
    fn merge(&mut self, parameter: Value, input: Value, closes_cycle: bool) {
        if self.known_inputs.insert((parameter, input)) {
            self.inputs[parameter].push(input);
        }
        let new = self.ir.fact(input);
        let Some(old) = self.ir.values[parameter].fact else {
            return self.set(parameter, new, None);
        };
        let mut joined = join(old, new, self.variant);
        if let (Some(old), Some(grown)) = (old.range(), joined.range())
            && old != grown
        {
            self.growths[parameter] += 1;
            if closes_cycle || self.growths[parameter] > self.ir.thresholds.free_growths {
                joined = Fact::whole(joined.kind, old.widened(grown, &self.stops(parameter)));
            }
        }
        self.set(parameter, joined, None);
    }

    /// Extra places for widening to stop. A counter that is tested against 12 probably ends
    /// at 11, 12 or 13.
    fn stops(&self, parameter: Value) -> Vec<Range> {
        let bounds = self.bounds.get(&parameter).into_iter().flatten();
        let numbers = bounds.filter_map(|&bound| self.ir.constant(bound));
        let near = numbers.flat_map(|number| [number - 1, number, number + 1]);
        near.map(Range::exactly).collect()
    }

    /// Removes the blocks, instructions and edges that no run reaches.
    fn prune(&mut self) {
        for block in self.ir.all_blocks() {
            if !self.is_reached[block] {
                let block = &mut self.ir.blocks[block];
                block.entry = None;
                block.instructions.clear();
                block.terminator = Terminator::ending(Transfer::Unreachable, block.at);
            } else if let Some(stop) = self.dead_ends[block] {
                cut_off(self.ir, block, stop);
            } else {
                drop_infeasible_arms(self.ir, block);
            }
        }
        for id in self.ir.functions.indices() {
            let function = &mut self.ir.functions[id];
            function.start = function.start.filter(|&start| self.is_reached[start]);
            let end = function.end.filter(|&end| self.is_reached[end]);
            let results = end.iter().flat_map(|&end| &self.ir.blocks[end].parameters);
            self.ir.functions[id].results = results.map(|&value| self.ir.fact(value)).collect();
            self.ir.drop_unreachable_blocks(id);
        }
    }
}

/// Whether the range of a `switch`'s operand allows an edge. A branch needs no such test: an
/// edge that it cannot take leads to a `narrow` with an empty range, which is a dead end.
fn is_feasible(ir: &Ir, terminator: &Terminator, edge: usize) -> bool {
    let Transfer::Switch(labels) = &terminator.kind else {
        return true;
    };
    let range = ir.fact(terminator.operands[0]).range();
    match (labels.get(edge), range) {
        (Some(&label), Some(range)) => range.contains(label),
        _ => true,
    }
}

fn drop_infeasible_arms(ir: &mut Ir, block: BlockId) {
    let terminator = &ir.blocks[block].terminator;
    if let Transfer::Switch(_) = terminator.kind
        && let Some(range) = ir.fact(terminator.operands[0]).range()
    {
        let terminator = &mut ir.blocks[block].terminator;
        terminator.retain_arms(|label, _| range.contains(label));
    }
}

/// Ends a block at an instruction that no run gets past. An impossible `narrow` means
/// that the edge into the block is never taken. A call that never returns is still
/// made. A `pop` or a `mod` by zero becomes a guard that always leaves, and the
/// stepper makes the move.
fn cut_off(ir: &mut Ir, block: BlockId, stop: usize) {
    let block = &mut ir.blocks[block];
    let mut last = block.instructions[stop].clone();
    block.instructions.truncate(stop);
    block.terminator = Terminator::ending(Transfer::Unreachable, last.at);
    last.results.clear();
    match last.opcode {
        Opcode::Narrow(_) => block.instructions.clear(),
        Opcode::Call { .. } => block.instructions.push(last),
        Opcode::Pop => (block.instructions).push(Instruction::guard(Check::Popped, last.at)),
        _ => (block.instructions).push(Instruction::guard(Check::ZeroDivisor, last.at)),
    }
}

/// Finds what each value is compared with. After `j = i + 1`, a test of `j` against 12
/// counts for `i` too, so that widening can stop near 12.
fn bounds_of_counters(ir: &Ir) -> FxHashMap<Value, Vec<Value>> {
    let definitions = Definitions::of(ir);
    let mut narrowed = FxHashMap::default();
    let mut bounds: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    for block in ir.all_blocks() {
        for instruction in &ir.blocks[block].instructions {
            let (Opcode::Narrow(_), &[counter, bound]) =
                (&instruction.opcode, &instruction.operands[..])
            else {
                continue;
            };
            narrowed.insert(instruction.results[0], counter);
            let earlier = |&value: &Value| {
                let stepped = definitions.step(value).map(|[from, _]| from);
                stepped
                    .or(narrowed.get(&value).copied())
                    .or(ir.values[value].carries)
            };
            let names = std::iter::successors(Some(counter), earlier);
            for value in names.take(MOST_NAMES_OF_A_COUNTER) {
                let known = bounds.entry(value).or_default();
                if known.len() < MOST_BOUNDS && !known.contains(&bound) {
                    known.push(bound);
                }
            }
        }
    }
    bounds
}
