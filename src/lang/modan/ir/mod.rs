//! The intermediate representation (IR) that the [passes](super::passes) work on.
//!
//! It is in *static single assignment* form (SSA): each value is defined once, by
//! an instruction or as a parameter of a block. Registers and stack slots are gone,
//! so `mov`, `push` and `pop` usually leave no trace. This loop counts down from 100:
//!
//! ```text
//! b1(v0: Integer 1..100): entry at label1 {r1: 1, r2: v0}
//!     putn v0
//!     v1: Integer 0..99 = sub v0, 1
//!     branch v0 != 1, b1(v1), b2
//! ```
//!
//! # Terms
//!
//! - A [*fact*](Fact) is what is known of a value: its type, and how the processor holds
//!   it. `Integer 1..100` is a fact.
//! - A [*check*](Check) tests at run time what could not be proved, such as that a sum fits
//!   64 bits. When it fails, the run *leaves* compiled code by a *side exit*, and the
//!   runtime's *stepper* goes on one move at a time. This is *deoptimisation*.
//! - A [*snapshot*](Snapshot), printed in braces, says which value is in each register and
//!   stack slot, and which move comes next. The runtime rebuilds the machine from it.
//! - A *checkpoint* is an instruction that holds the snapshot for later checks to leave by.
//!   It may lie some moves before the check, if nothing is printed or stored in between.
//!   The stepper then makes those moves a second time.
//! - An [*entry*](Entry) is a block at which the stepper can hand the run back to compiled
//!   code, even in mid-loop. This is *on-stack replacement*. The entry's snapshot says which
//!   register goes into which parameter, and the parameters' facts are its *preconditions*:
//!   above, the stepper enters only if R1 is 1 and R2 is from 1 to 100. Since the stepper
//!   supplies nothing else, code after an entry never uses a value from before it.
//!
//! A block has two numbers. Its [`BlockId`] finds it in [`Ir::blocks`]. Its *position* is its index
//! in its function's list, which is in reverse postorder, and is what a [`Graph`] knows it by.

mod block;
mod fact;
mod graph;
mod instruction;
mod print;
pub(super) mod range;
mod snapshot;
mod validate;
mod walks;

use std::cell::OnceCell;
use std::rc::Rc;

use dashu_int::IBig;
use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(super) use self::block::{Block, Edge, Entry, Opening, Terminator, Transfer};
pub(super) use self::fact::{Fact, Form, Literal, Relation, Type};
pub(super) use self::graph::{Graph, Loop, cycles};
pub(super) use self::instruction::{Check, Effect, Instruction, Opcode, Operator, Spelling};
use self::range::{Number, Range};
pub(super) use self::snapshot::{Item, Snapshot};
pub(super) use self::validate::validate;
pub(super) use self::walks::Visit;
use super::frame::Location;
use super::moves::Register;
use super::thresholds::Thresholds;

define_index_type! { pub struct Value = u32; }
define_index_type! { pub struct BlockId = u32; }
define_index_type! { pub struct FunctionId = u32; }
define_index_type! { pub struct SnapshotId = u32; }

pub(super) type Values = SmallVec<[Value; 4]>;

/// A whole program.
#[derive(Clone, Default)]
pub(super) struct Ir {
    pub functions: IndexVec<FunctionId, Function>,
    pub blocks: IndexVec<BlockId, Block>,
    pub values: IndexVec<Value, ValueData>,
    pub snapshots: IndexVec<SnapshotId, Snapshot>,
    /// For `--stats`: the first move of each routine that is no function, and why it is not.
    pub rejections: Vec<(usize, &'static str)>,
    pub has_looked_for_routines: bool,
    pub thresholds: Thresholds,
    literals: FxHashMap<Number, Value>,
}

#[derive(Clone, Default)]
pub(super) struct ValueData {
    /// `None` before inference. It stays `None` if no run reaches the value's definition.
    pub fact: Option<Fact>,
    /// The fact that inference gave the same value in the other [variant](Variant).
    pub fact_in_twin: Option<Fact>,
    /// The register that first held the value. It gives the value its name in LLVM's IR.
    pub register: Option<Register>,
    /// Set for a parameter that is the same on every turn of its loop. It is the value
    /// from before the loop that the parameter always equals.
    pub carries: Option<Value>,
    /// Whether the value only flows into a `mod`, as the product in `a * b % m` does.
    pub is_reduced: bool,
    /// Whether the value is used where programs have whole numbers, such as for an index.
    pub is_used_as_whole: bool,
}

#[derive(Clone)]
pub(super) struct Function {
    pub name: String,
    /// A block comes after every block that defines a value which it uses.
    pub blocks: Vec<BlockId>,
    /// Where [`Ir::graph`] keeps its result.
    pub graph: OnceCell<Rc<Graph>>,
    /// For a generic function, its fast variant. `None` for a fast function.
    pub twin: Option<FunctionId>,
    /// `None` for main, which nothing calls.
    pub linkage: Option<Linkage>,
    /// Where a call starts, and the block that returns. Their parameters are the
    /// function's arguments and results.
    pub start: Option<BlockId>,
    pub end: Option<BlockId>,
    pub results: Vec<Fact>,
    /// The most stack slots that it ever holds as values. On a side exit these are all
    /// pushed, so the runtime keeps room for them.
    pub most_slots: usize,
    pub is_recursive: bool,
}

impl Function {
    pub fn is_main(&self) -> bool {
        self.linkage.is_none()
    }

    pub fn variant(&self) -> Variant {
        match self.twin {
            None => Variant::Fast,
            Some(_) => Variant::Generic,
        }
    }
}

/// How a routine is called.
#[derive(Clone)]
pub(super) struct Linkage {
    /// Where a caller puts the *ticket*: the constant, usually a label, that tells the routine
    /// where to return to.
    pub ticket: Location,
    /// The ticket of every call, with the move that the call returns to. Sorted by ticket.
    pub callers: Vec<(i64, usize)>,
    /// Whether the routine pushes onto the real stack in memory, as one that builds a list
    /// does. A call then first pushes a *fence*, a mark that no `pop` gets past. The routine
    /// can return only when the fence is on top again.
    pub uses_memory: bool,
    /// How many of the caller's slots, from the top, the routine may touch.
    pub reach: usize,
    /// The registers and slots whose values the routine hands back unchanged.
    pub preserved: Vec<Location>,
}

/// The two ways in which a function is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variant {
    /// It guesses that numbers stay small and whole, and checks that they do.
    Fast,
    /// It boxes what it cannot prove. It runs for a while after a guess has failed.
    Generic,
}

impl Ir {
    pub fn new(thresholds: Thresholds) -> Self {
        Self {
            thresholds,
            ..Self::default()
        }
    }

    pub fn new_value(&mut self, register: Option<Register>) -> Value {
        self.values.push(ValueData {
            register,
            ..ValueData::default()
        })
    }

    /// A new value that stands for the same number as `original`.
    pub fn new_copy(&mut self, original: Value, fact: Option<Fact>) -> Value {
        let copy = self.new_value(self.values[original].register);
        self.values[copy].fact = fact;
        copy
    }

    /// Makes a [shortcut](Instruction::is_shortcut) for the instruction `spelled_out`. The
    /// shortcut takes over the result, so that the result's users need no change:
    ///
    /// ```text
    /// v3 = div v2, 3        →        v4 = div v2, 3
    ///                                v3 = quotient v0, 3, v4
    /// ```
    pub fn take_over_result(
        &mut self,
        spelled_out: &mut Instruction,
        opcode: Opcode,
        operands: &[Value],
    ) -> Instruction {
        let result = spelled_out.results[0];
        spelled_out.results[0] = self.new_copy(result, None);
        let operands = [operands, &spelled_out.results].concat();
        Instruction::new(opcode, &operands, &[result], spelled_out.at)
    }

    /// The value for a constant Integer. No instruction defines it: its fact says it all.
    pub fn literal(&mut self, number: i64) -> Value {
        self.wide_literal(number.into())
    }

    fn wide_literal(&mut self, number: Number) -> Value {
        *self.literals.entry(number).or_insert_with(|| {
            self.values.push(ValueData {
                fact: Some(Fact::whole(Type::Integer, Range::exactly(number))),
                ..ValueData::default()
            })
        })
    }

    /// The value for a constant of any length. `index` is its place in `Program::constants`.
    pub fn long_literal(&mut self, index: usize, number: &IBig) -> Value {
        let signed = i128::try_from(number).map(Number::from);
        if let Ok(wide) = signed.or(u128::try_from(number).map(Number::from)) {
            return self.wide_literal(wide);
        }
        let fact = match *number == IBig::ONE << 128 {
            true => Fact::TWO_TO_THE_128,
            false => Fact::new(Type::Integer, Form::Literal(Literal::of_constant(index))),
        };
        self.values.push(ValueData {
            fact: Some(fact),
            ..ValueData::default()
        })
    }

    pub fn is_constant(&self, value: Value) -> bool {
        self.values[value].fact.is_some_and(Fact::is_constant)
    }

    /// The values of a snapshot that are not constants, and so must be stored or loaded.
    pub fn variables_of(&self, snapshot: SnapshotId) -> impl Iterator<Item = Value> {
        let values = self.snapshots[snapshot].values();
        values.filter(|&value| !self.is_constant(value))
    }

    pub fn fact(&self, value: Value) -> Fact {
        self.values[value].fact.expect("the value has a fact")
    }

    /// The number, if a value's fact leaves no doubt about it or its type.
    pub fn constant(&self, value: Value) -> Option<Number> {
        self.values[value].fact?.constant()
    }

    /// The number, if a value is a constant Integer that fits 64 bits.
    pub fn small_constant(&self, value: Value) -> Option<i64> {
        let fact = self.values[value].fact?;
        let number = fact.constant().filter(|_| fact.kind == Type::Integer)?;
        number.try_into().ok()
    }

    /// The value itself, or the one that it [carries](ValueData::carries) round a loop. Two
    /// values with one identity are always equal.
    pub fn identity(&self, value: Value) -> Value {
        self.values[value].carries.unwrap_or(value)
    }

    /// Makes an empty [side block](Opening::Side) that is in no function yet.
    pub fn new_block(&mut self, at: usize) -> BlockId {
        self.blocks.push(Block {
            at,
            opening: Opening::Side,
            parameters: Vec::new(),
            instructions: Vec::new(),
            terminator: Terminator::ending(Transfer::Unreachable, at),
            entry: None,
            part: None,
        })
    }

    /// The functions that have blocks. One has none if all of it is left to the stepper, or
    /// if it is a generic function that would equal its fast variant.
    pub fn compiled_functions(&self) -> impl Iterator<Item = FunctionId> {
        let ids = self.functions.indices();
        ids.filter(|&id| !self.functions[id].blocks.is_empty())
    }

    /// The blocks of every function.
    pub fn all_blocks(&self) -> Vec<BlockId> {
        let lists = self.functions.iter().map(|function| &function.blocks);
        lists.flatten().copied().collect()
    }

    pub fn blocks_of(&self, function: FunctionId) -> impl Iterator<Item = &Block> {
        let blocks = self.functions[function].blocks.iter();
        blocks.map(|&block| &self.blocks[block])
    }

    pub fn instructions_of(&self, function: FunctionId) -> impl Iterator<Item = &Instruction> {
        self.blocks_of(function)
            .flat_map(|block| &block.instructions)
    }

    pub fn callees_of(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.instructions_of(function)
            .filter_map(Instruction::callee)
    }

    /// The functions that call each function.
    pub fn callers(&self) -> IndexVec<FunctionId, Vec<FunctionId>> {
        let mut callers = index_vec![Vec::new(); self.functions.len()];
        for caller in self.functions.indices() {
            for callee in self.callees_of(caller) {
                callers[callee].push(caller);
            }
        }
        callers
    }

    /// The given functions, and all that call one of them, directly or not.
    pub fn with_callers(&self, mut pending: Vec<FunctionId>) -> FxHashSet<FunctionId> {
        let mut callers = self.callers();
        let mut found = FxHashSet::default();
        while let Some(function) = pending.pop() {
            found.insert(function);
            pending.append(&mut callers[function]);
        }
        found
    }

    /// Puts `replacement(v)` wherever a value `v` is read, in snapshots too.
    pub fn replace_values(&mut self, replacement: impl Fn(Value) -> Value) {
        let operands = self.blocks.iter_mut().flat_map(Block::operands_mut);
        let items = self.snapshots.iter_mut().flat_map(Snapshot::values_mut);
        for value in operands.chain(items) {
            *value = replacement(*value);
        }
    }

    /// Adds instructions that run only when a certain edge is taken. `make` is called for
    /// each edge, with the block that it leaves and its index among that block's edges. If
    /// the block has other edges too, the instructions go into a new block on the edge.
    pub fn insert_on_edges(
        &mut self,
        function: FunctionId,
        mut make: impl FnMut(&mut Self, BlockId, usize) -> Vec<Instruction>,
    ) {
        let mut blocks = Vec::new();
        for source in self.functions[function].blocks.clone() {
            blocks.push(source);
            for index in 0..self.blocks[source].terminator.edges.len() {
                let instructions = make(self, source, index);
                if self.blocks[source].terminator.kind == Transfer::Goto {
                    self.blocks[source].instructions.extend(instructions);
                } else if !instructions.is_empty() {
                    let block = self.split_edge(source, index);
                    self.blocks[block].instructions = instructions;
                    blocks.push(block);
                }
            }
        }
        if blocks.len() > self.functions[function].blocks.len() {
            self.functions[function].blocks = blocks;
            self.forget_graph(function);
        }
    }

    fn split_edge(&mut self, source: BlockId, index: usize) -> BlockId {
        let at = self.blocks[source].terminator.at;
        let block = self.new_block(at);
        let edge = &mut self.blocks[source].terminator.edges[index];
        let edge = std::mem::replace(edge, Edge::to(block));
        self.blocks[block].terminator = Terminator::goto(edge, at);
        self.blocks[block].part = self.blocks[source].part;
        block
    }
}
